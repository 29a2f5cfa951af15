// Derive the HTTP requests from the inputs. Null means that there is nothing to request.

import { getIn, omit, omitEmpty, pick, setIn } from "./paths.js";
import { PLAN_AE_BASIS } from "./plan-lookup.js";
import { getConditions, recordProvenance } from "./provenance.js";
import {
  getOpenSections, getQuery, getRoofHeightFt, getSite, hasBuilding, hasCategory, hasLocation, hasStructure, LOCATION_KEYS, QUERY_KEYS, usesPlanArea,
} from "./selectors.js";

const SURVEY_SITE_KEYS = ["exposure", "ae_ft2", "interpolate", "read_for", "source", "verified"];

export const isApproximateLocation = ({ located_by }) => ["zip", "city"].includes(located_by);

/** Returns one geometry as it is, and several as a FeatureCollection. */
export function toGeoJson(geometries) {
  if (geometries.length === 1) return geometries[0];
  return { type: "FeatureCollection", features: geometries.map((geometry) => ({ type: "Feature", properties: {}, geometry })) };
}

/**
 * Returns whether only the load calculation compares Ae with the one for which VT was read.
 * Without a location, the lookup would reject that VT before the plan is measured.
 */
export const isAreaCheckDeferred = (inputs) =>
  usesPlanArea(inputs) && !hasLocation(getSite(inputs)) && getIn(inputs.file, "site.read_for.vt_mph.ae_ft2") != null;

/** `lookupKeys` names the inputs that a lookup accepts. Without a risk category, the lookup only locates the site. */
export function buildLookupRequest(inputs, lookupKeys) {
  let query = pick(getQuery(inputs), lookupKeys);
  if (!hasLocation(query) && !(query.vt_mph && query.v_mph)) return null;
  if (isAreaCheckDeferred(inputs)) query = setIn(query, "read_for.vt_mph.ae_ft2", undefined);
  return hasCategory(query) ? query : { ...omit(query, ["read_for"]), risk_category: "I" };
}

/** Returns the location keys, with any result of an online service in place of its query, so that the file works offline. */
function resolveLocation(site, { located_by, site_lat, site_lon, outlines }) {
  if (!site.footprint && outlines.length > 0) return { footprint: toGeoJson(outlines) };
  return located_by === "street" ? { lat: site_lat, lon: site_lon } : pick(site, LOCATION_KEYS);
}

/** Returns the building file that is saved, calculated and reported. `lookup` is the site's result. */
export function buildBuildingFile(inputs, lookup) {
  const { file } = recordProvenance(inputs, getConditions(inputs, lookup));
  const site = file.site ?? {};
  // The lookup has parsed any value that was typed with a unit.
  const getNumber = (key, isParsed) => (typeof site[key] === "string" && isParsed ? (lookup[key] ?? site[key]) : site[key]);
  return omitEmpty({
    ...file,
    building: hasBuilding(file) ? file.building : null,
    site: omitEmpty({
      ...resolveLocation(site, lookup),
      ...omit(site, LOCATION_KEYS),
      ae_ft2: getNumber("ae_ft2", true),
      vt_mph: getNumber("vt_mph", lookup.vt_source === "user"),
      v_mph: getNumber("v_mph", lookup.v_source === "user"),
    }),
  });
}

export function buildLoadsRequest(inputs, lookup) {
  if (!lookup || !hasCategory(getSite(inputs)) || !hasStructure(inputs.file)) return null;
  return { file: buildBuildingFile(inputs, lookup), sections: ["governing", ...getOpenSections(inputs)], ...pick(inputs.view, ["si", "asd"]) };
}

/** Returns a survey's location and Ae. They are the site's inputs where possible, so that the report names their true basis. */
function buildSurveyLocation(inputs, lookup) {
  const query = getQuery(inputs);
  const location = pick(query, [...LOCATION_KEYS, ...QUERY_KEYS]);
  // A survey measures only the hull of a footprint.
  const isDerivedArea = lookup.ae_ft2 && !query.ae_ft2 && (query.structure || query.wall_length_ft || usesPlanArea(inputs));
  const isPlanArea = lookup.ae_basis === PLAN_AE_BASIS;
  if (!isDerivedArea && !isPlanArea) return location;
  const point = lookup.outlines.length > 0 ? { lat: lookup.site_lat, lon: lookup.site_lon } : location;
  return { ...point, ae_ft2: lookup.ae_ft2, ae_basis: query.wall_length_ft && !isPlanArea ? "the wall's length" : lookup.ae_basis };
}

/** `defaultSources` has the DEM and land cover to use unless the user has chosen others. */
export function buildSurveyRequest(inputs, lookup, loads, defaultSources) {
  if (lookup?.site_lat == null) return null;
  const site = getSite(inputs);
  return omitEmpty({
    ...pick(site, SURVEY_SITE_KEYS),
    ...buildSurveyLocation(inputs, lookup),
    ...(hasCategory(site) && { risk_category: lookup.risk_category, ...pick(site, ["vt_mph", "v_mph"]) }),
    height_ft: getRoofHeightFt(inputs, loads),
    ...defaultSources,
    ...inputs.survey,
  });
}
