// Pure functions that edit the inputs. The library validates the result.

import { M_PER_FT } from "../common/quantities.js";
import { clearDrafts, getDraft, resolveAlternatives, setDraft } from "./drafts.js";
import { getIn, getKey, getParentPath, omit, omitEmpty, pick, setIn } from "./paths.js";
import { expireVerifications, resetProvenance } from "./provenance.js";
import { updateReferences } from "./references.js";
import { getSite, hasLocation, INITIAL_INPUTS, LOCATION_KEYS, QUERY_KEYS } from "./selectors.js";

/** @typedef {import("./store.js").Inputs} Inputs */

export const ROOF_DETAIL_KEYS = ["roof_slope_deg", "roof_rise_ft", "roof_spans"];
// The keys of `site` that describe the building, and so apply at any location.
const BUILDING_SITE_KEYS = ["risk_category", "use", "essential", "ae_ft2", "interpolate"];
// The values outside `site` that apply to one location only.
const LOCATION_SPECIFIC_PATHS = [
  "beyond_code.vt_mph", "beyond_code.v_mph", "comparison.v50_mph", "comparison.as_nzs_speed_mph", "shelter.speed_mph", "shelter.exposure", "shelter.kzt",
];
const CATEGORY_KEYS = ["risk_category", "use"];
// An empty table is removed from the file, so a shelter always states its default kind.
export const DEFAULT_SHELTER = { kind: "community" };

/** Sets the value at `path`, with no effect on other values. @returns {Inputs} */
export const setFileValue = (inputs, path, value) => ({ ...inputs, file: setIn(inputs.file, path, value) });

/** Sets a value, but keeps the shelter even if that was its last one. */
function setValueKeepingShelter(inputs, path, value) {
  const edited = setFileValue(inputs, path, value);
  return inputs.file.shelter && !edited.file.shelter ? setFileValue(edited, "shelter", DEFAULT_SHELTER) : edited;
}

/** Sets `risk_category` or `use` in place of the other. Category IV is essential until the user says otherwise. */
function setCategory(inputs, key, value) {
  const site = { ...omit(getSite(inputs), [...CATEGORY_KEYS, "essential"]), [key]: value };
  return setFileValue(inputs, "site", value === "IV" ? { ...site, essential: true } : site);
}

/** Sets the value at `path`, and updates every value that depends on it. @param {Inputs} inputs @param {string} path @returns {Inputs} */
export function setValue(inputs, path, value) {
  const key = getKey(path);
  const isSiteKey = path === `site.${key}`;
  if (isSiteKey && QUERY_KEYS.includes(key)) return { ...inputs, query: setIn(inputs.query, key, value) };
  if (key === "name") return setFileValue(updateReferences(inputs, path, value), path, value);

  const isCategory = isSiteKey && CATEGORY_KEYS.includes(key) && value !== undefined;
  let edited = isCategory ? setCategory(inputs, key, value) : resolveAlternatives(setValueKeepingShelter(inputs, path, value), path);
  if (isSiteKey) edited = resetProvenance(edited, key);
  if (key === "outline_ft") edited = setDraft(edited, getParentPath(path), "rectangle", undefined);
  return expireVerifications(edited, path);
}

/** @param {Inputs} inputs @returns {Inputs} */
export const setSiteValues = (inputs, values) => Object.entries(values).reduce((edited, [key, value]) => setValue(edited, `site.${key}`, value), inputs);

/** Removes a table, or an entry of a list. The list's drafts are cleared, because its indices shift. @returns {Inputs} */
export const removeTable = (inputs, path) => clearDrafts(setFileValue(inputs, path, undefined), path.replace(/\[\d+\]$/, ""));

/** Sets a roof's shape. Details that are not in `detailKeys` move to a draft, until a shape uses them again. @returns {Inputs} */
export function setRoof(inputs, path, roof, detailKeys) {
  const tablePath = getParentPath(path);
  const table = getIn(inputs.file, tablePath) ?? {};
  const details = { ...getDraft(inputs, tablePath, "roof"), ...pick(table, ROOF_DETAIL_KEYS) };
  const edited = setFileValue(inputs, tablePath, { ...omit(table, ROOF_DETAIL_KEYS), ...pick(details, detailKeys) });
  return setDraft(setValue(edited, path, roof), tablePath, "roof", omit(details, detailKeys));
}

/** Replaces the location of the same site, as when a footprint replaces its point. @returns {Inputs} */
export function setLocation(inputs, location) {
  const edited = setFileValue(inputs, "site", { ...omit(getSite(inputs), LOCATION_KEYS), ...omitEmpty(location) });
  const relocated = { ...edited, query: {}, axes: undefined };
  return hasLocation(getSite(inputs)) ? expireVerifications(relocated, "site.footprint") : relocated;
}

/** Returns the inputs with a new `site` table, and no other value that applied to the previous location. */
function resetSite(inputs, site) {
  const cleared = LOCATION_SPECIFIC_PATHS.reduce((edited, path) => setValueKeepingShelter(edited, path, undefined), inputs);
  return { file: setIn(cleared.file, "site", omitEmpty(site)), query: {}, survey: pick(inputs.survey, ["height_ft"]), view: inputs.view };
}

/** Moves the building to another site. Values that were entered before any location are kept. @returns {Inputs} */
export function moveSite(inputs, location) {
  if (!hasLocation(getSite(inputs))) return setLocation(inputs, location);
  return resetSite(inputs, { ...pick(getSite(inputs), BUILDING_SITE_KEYS), ...location });
}

/** Replaces all of the site's inputs, as for an example or a portfolio's row. @returns {Inputs} */
export const replaceSite = (inputs, values) => ({ ...resetSite(inputs, omit(values, QUERY_KEYS)), query: pick(values, QUERY_KEYS) });

/** @returns {Inputs} */
export function loadBuildingFile({ view }, { format_version: _, site = {}, ...tables }) {
  const { ae_m2, ...otherValues } = /** @type {import("./store.js").Table} */ (site);
  const convertedSite = omitEmpty({ ae_ft2: ae_m2 && ae_m2 / M_PER_FT ** 2, ...otherValues });
  return { ...INITIAL_INPUTS, file: omitEmpty({ ...INITIAL_INPUTS.file, ...tables, site: convertedSite }), view };
}

/** Applies a survey's `for_building` table. @returns {Inputs} */
export function applySurvey(inputs, { read_for, ...values }) {
  const edited = setSiteValues(inputs, values);
  return setFileValue(edited, "site.read_for", { ...getSite(edited).read_for, ...read_for });
}
