// The initial inputs, and values derived from the inputs alone.

import { omit } from "./paths.js";
import { isEqual } from "./store.js";

/**
 * @typedef {import("./store.js").Inputs} Inputs
 * @typedef {import("./store.js").Table} Table
 */

/** @type {Inputs} */
export const INITIAL_INPUTS = { file: { building: { enclosure: "enclosed" } }, query: {}, survey: {}, view: { tab: "site" } };
export const LOCATION_KEYS = ["address", "lat", "lon", "footprint", "crs", "layer"];
export const QUERY_KEYS = ["geocoder", "footprints"];
const NON_STRUCTURE_KEYS = ["site", "project", "options", "report"];
const DEFAULT_OPEN_SECTIONS = ["plan", "axonometric", "elevations"];
const EMPTY_SITE = Object.freeze({});

/** @param {Inputs} inputs @returns {Table} */
export const getSite = ({ file }) => file.site ?? EMPTY_SITE;
/** Returns the site with its lookup options. @param {Inputs} inputs @returns {Table} */
export const getQuery = (inputs) => ({ ...getSite(inputs), ...inputs.query });
export const getOpenSections = ({ view }) => view.sections ?? DEFAULT_OPEN_SECTIONS;

export const hasLocation = (site) => Boolean(site.address || site.footprint || site.lat != null);
export const hasCategory = (site) => Boolean(site.risk_category || site.use);
/** Returns whether `site.footprint` names a file instead of holding a geometry. */
export const isFootprintPath = (site) => typeof site.footprint === "string" && !/[({]/.test(site.footprint);
export const hasBuilding = (file) => Boolean(file.building) && !isEqual(file.building, INITIAL_INPUTS.file.building);
/** Returns whether the file describes a building or anything else that has loads. */
export const hasStructure = (file) => hasBuilding(file) || Object.keys(omit(file, [...NON_STRUCTURE_KEYS, "building"])).length > 0;

/** Returns whether the only source of Ae is the plan, which only the load calculation measures. */
export function usesPlanArea(inputs) {
  const { ae_ft2, wall_length_ft, footprint, footprints } = getQuery(inputs);
  return hasStructure(inputs.file) && !(ae_ft2 || wall_length_ft || footprint || footprints);
}

/** Returns the mean roof height from `loads`, or without that result the greatest height in the file. */
export function getRoofHeightFt({ file }, loads) {
  const building = file.building ?? {};
  const segmentHeightsFt = (building.levels ?? []).map((segment) => segment.roof_height_ft ?? segment.eave_height_ft);
  const heightsFt = [building.mean_roof_height_ft, building.eave_height_ft, ...segmentHeightsFt].filter(Number.isFinite);
  return loads?.height_ft ?? (Math.max(0, ...heightsFt) || undefined);
}
