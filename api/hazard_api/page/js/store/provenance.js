// The conditions for which a user-supplied value was entered (`site.read_for`), and its verification (`site.verified`).

import { getIn, getKey, isUnder, omit, omitEmpty, pick, setIn } from "./paths.js";
import { getQuery, getSite, hasLocation, hasStructure, usesPlanArea } from "./selectors.js";

/**
 * @typedef {import("./store.js").Inputs} Inputs
 * @typedef {import("./store.js").Table} Table
 *
 * @typedef {object} Snapshot The inputs before an edit, if no response gave their conditions in time.
 * @property {string[]} names The values whose provenance is to be recorded from these inputs.
 * @property {Table} file
 * @property {Table} query
 */

const CONDITIONS_BY_VALUE = {
  vt_mph: ["lat", "lon", "risk_category", "ae_ft2"],
  v_mph: ["lat", "lon", "risk_category"],
  kzt: ["lat", "lon", "height_ft"],
};
// The keys that `site.verified` lists under another name.
const VERIFIED_NAMES = { "site.hill": "kzt", "site.use": "risk_category", "shelter.speed_mph": "shelter_speed_mph", "building.tornado_enclosure": "enclosure" };
// The verifications that end when an input changes, besides its own.
const DEPENDENT_VERIFICATIONS = [
  { path: /^site\.(risk_category|use)$/, names: ["vt_mph", "v_mph"] },
  { path: /^site\.(ae_ft2|structure|interpolate)$/, names: ["vt_mph"] },
  { path: /^site\.footprint$/, names: ["vt_mph", "ae_ft2", "exposure", "kzt", "elevation_ft"] },
  { path: /^site\.exposure$/, names: ["kzt"] },
  { path: /^building\.(levels\[\d+\]\.)?(mean_roof|roof|eave)_height_ft$/, names: ["exposure", "kzt"] },
];
const PLAN_PATH = /^building\.(levels\[\d+\]\.)?(length|width|outline)_ft$/;

const setSiteKey = (inputs, key, value) => ({ ...inputs, file: setIn(inputs.file, `site.${key}`, value) });
const getRecord = (inputs, name) => getIn(inputs.file, `site.read_for.${name}`) ?? {};
const setSnapshots = (inputs, snapshots) => /** @type {Inputs} */ ({ ...omit(inputs, ["snapshots"]), ...omitEmpty({ snapshots }) });

/** Returns the conditions that a supplied value's record lacks. */
function listMissingConditions(inputs, name) {
  if (getSite(inputs)[name] == null) return [];
  return CONDITIONS_BY_VALUE[name].filter((condition) => !(condition in getRecord(inputs, name)));
}

/** Returns the known conditions of `inputs`. `lookup` and `loads` are their results, if available. */
export function getConditions(inputs, lookup, loads) {
  const site = getSite(inputs);
  return omitEmpty({
    lat: lookup?.site_lat,
    lon: lookup?.site_lon,
    risk_category: site.risk_category ?? (site.use && lookup?.risk_category),
    ae_ft2: typeof site.ae_ft2 === "number" ? site.ae_ft2 : (lookup?.ae_ft2 ?? loads?.site.ae_ft2),
    exposure: site.exposure,
    height_ft: loads?.height_ft,
  });
}

/** Adds `conditions` to the records of the supplied values `names`, without replacing a recorded one. @returns {Inputs} */
export function recordProvenance(inputs, conditions, names = Object.keys(CONDITIONS_BY_VALUE)) {
  return names.reduce((edited, name) => {
    const additions = pick(conditions, listMissingConditions(edited, name));
    if (Object.keys(additions).length === 0) return edited;
    return setSiteKey(edited, `read_for.${name}`, { ...getRecord(edited, name), ...additions });
  }, inputs);
}

/** Returns whether the inputs determine `condition`, but only the service can evaluate it. */
function needsResponse(inputs, condition) {
  const query = getQuery(inputs);
  if (condition === "risk_category") return Boolean(query.use) && !query.risk_category;
  if (condition === "height_ft") return hasStructure(inputs.file);
  if (condition === "ae_ft2") return typeof query.ae_ft2 !== "number" && Boolean(query.ae_ft2 || query.footprint || query.footprints || hasStructure(inputs.file));
  return hasLocation(query);
}

/**
 * Preserves the provenance of the supplied values before an edit changes the inputs.
 * @param {Inputs} inputs
 * @param {Table} conditions The known conditions of `inputs`.
 * @param {boolean} hasResults Whether `conditions` includes everything that the service can evaluate.
 * @returns {Inputs} The inputs with the conditions recorded, or with a snapshot from which to record them later.
 */
export function preserveProvenance(inputs, conditions, hasResults) {
  const names = Object.keys(CONDITIONS_BY_VALUE).filter((name) => listMissingConditions(inputs, name).length > 0);
  const isUnknown = (condition) => !hasResults && !(condition in conditions) && needsResponse(inputs, condition);
  // Earlier snapshots take precedence, so nothing is recorded ahead of them.
  const needsSnapshot = inputs.snapshots || names.some((name) => listMissingConditions(inputs, name).some(isUnknown));
  if (!needsSnapshot || names.length === 0) return recordProvenance(inputs, conditions);
  return setSnapshots(inputs, [...(inputs.snapshots ?? []), { names, file: inputs.file, query: inputs.query }]);
}

/** Records the `conditions` of the oldest snapshot, and removes it. @returns {Inputs} */
export function resolveSnapshot(inputs, conditions) {
  const [{ names }, ...laterSnapshots] = inputs.snapshots;
  return setSnapshots(recordProvenance(inputs, conditions, names), laterSnapshots);
}

/** Deletes the provenance of a value that was entered again. @returns {Inputs} */
export function resetProvenance(inputs, name) {
  const snapshots = (inputs.snapshots ?? []).map((snapshot) => ({ ...snapshot, names: snapshot.names.filter((other) => other !== name) }));
  return setSnapshots(setSiteKey(inputs, `read_for.${name}`, undefined), snapshots.filter(({ names }) => names.length > 0));
}

/** Updates a value's record to the current `conditions`. A condition that is now unknown keeps its recorded value. @returns {Inputs} */
export function confirmValue(inputs, name, conditions) {
  const record = getRecord(inputs, name);
  return setSiteKey(inputs, `read_for.${name}`, { ...record, ...pick(conditions, Object.keys(record)) });
}

/** Returns the name under which `site.verified` lists the key at `path`. */
export const getVerifiedName = (path) => VERIFIED_NAMES[Object.keys(VERIFIED_NAMES).find((aliased) => isUnder(path, aliased))] ?? getKey(path);

/** Adds an input's name to `site.verified`, or removes it. @param {Inputs} inputs @returns {Inputs} */
export function setVerified(inputs, name, isVerified) {
  const names = [getSite(inputs).verified ?? []].flat();
  if (names.includes(name) === isVerified) return inputs;
  return setSiteKey(inputs, "verified", isVerified ? [...names, name] : names.filter((other) => other !== name));
}

/** Ends the verifications that an edit at `path` outdates: a verification covers one value under one set of conditions. @returns {Inputs} */
export function expireVerifications(inputs, path) {
  const names = [getVerifiedName(path), ...(DEPENDENT_VERIFICATIONS.find((rule) => rule.path.test(path))?.names ?? [])];
  if (PLAN_PATH.test(path)) names.push(usesPlanArea(inputs) ? "vt_mph" : "ae_ft2");
  return names.reduce((edited, name) => setVerified(edited, name, false), inputs);
}
