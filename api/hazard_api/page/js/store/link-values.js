// Convert the inputs to a link's query parameters, and back.

import { parseNumber, parseNumbers } from "../common/quantities.js";
import { omit, omitEmpty, pick, setIn } from "./paths.js";
import { getQuery, INITIAL_INPUTS, QUERY_KEYS } from "./selectors.js";
import { isEqual } from "./store.js";

const BOOLEAN_KEYS = ["essential", "interpolate"];
const TEXT_KEYS = ["address", "use", "speed_source"];
const NUMBER_KEY = /_(ft2?|m2|mph|yr)$|^(kzt|lat|lon)$/;
// Links of the first release have these keys under "b.", in the display units, and all others in "b.kept".
const LEGACY_KEYS = {
  building: "length_ft width_ft mean_roof_height_ft roof roof_slope_deg parapet_height_ft enclosure storey_heights_ft glazing_protected".split(" "),
  site: ["kzt", "elevation_ft"],
  project: ["name", "number", "engineer", "checked_by", "date"],
};
const LEGACY_REPLACED_KEYS = { mean_roof_height_ft: "eave_height_ft", length_ft: "outline_ft", kzt: "hill" };

const serializeValue = (value) => (typeof value === "object" ? JSON.stringify(value) : String(value));

/** Returns the JSON object in `text`, or undefined if it has none. */
function parseTable(text) {
  try {
    const value = JSON.parse(text);
    return value?.constructor === Object ? value : undefined;
  } catch {
    return undefined;
  }
}

/** @param {import("./store.js").Inputs} inputs @returns {Record<string, string>} */
export function toLink(inputs) {
  const { tab, speed, si, asd } = inputs.view;
  const file = omit(inputs.file, ["site"]);
  const values = omitEmpty({
    ...getQuery(inputs),
    tab: tab === INITIAL_INPUTS.view.tab ? null : tab,
    speed,
    si: si || null,
    asd: asd || null,
    file: isEqual(file, INITIAL_INPUTS.file) ? null : file,
    survey: inputs.survey,
    axes: inputs.axes,
  });
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [name, serializeValue(value)]));
}

function parseSiteValue(key, text) {
  if (BOOLEAN_KEYS.includes(key)) return { true: true, false: false }[text];
  if (key === "verified") return text.match(/\w+/g) ?? undefined;
  if (NUMBER_KEY.test(key)) return parseNumber(text);
  return TEXT_KEYS.includes(key) ? text : (parseTable(text) ?? text);
}

function parseLegacyValue(tableName, key, text, si) {
  if (key === "glazing_protected") return text === "true";
  if (tableName === "project" || ["roof", "enclosure"].includes(key)) return text === "by_openings" ? undefined : text;
  return (key === "storey_heights_ft" ? parseNumbers : parseNumber)(text, key, si);
}

function parseLegacyFile(link, site) {
  const otherTables = parseTable(link["b.kept"]) ?? {};
  const hasNoBuilding = otherTables.building === null && !link["b.mean_roof_height_ft"];
  let file = omitEmpty({ ...otherTables, site: { ...site, ...otherTables.site }, building: { ...INITIAL_INPUTS.file.building, ...otherTables.building } });
  for (const [tableName, keys] of Object.entries(LEGACY_KEYS)) {
    for (const key of keys.filter((name) => link[`b.${name}`])) {
      file = setIn(file, `${tableName}.${key}`, parseLegacyValue(tableName, key, link[`b.${key}`], link["b.si"] === "true"));
      if (key in LEGACY_REPLACED_KEYS) file = setIn(file, `${tableName}.${LEGACY_REPLACED_KEYS[key]}`, undefined);
    }
  }
  if (!file.building?.roof || file.building.roof === "flat") file = setIn(file, "building.roof_slope_deg", otherTables.building?.roof_slope_deg);
  const surveyedHeightFt = Number(link["b.surveyed_ft"]);
  for (const key of ["kzt", "exposure"].filter((name) => surveyedHeightFt && file.site?.[name])) {
    file = setIn(file, `site.read_for.${key}.height_ft`, surveyedHeightFt);
  }
  return hasNoBuilding ? { ...file, ...INITIAL_INPUTS.file } : file;
}

/**
 * `siteKeys` names the keys of a building file's `site`. Unknown parameters are ignored.
 * @param {Record<string, string>} link @param {string[]} siteKeys @returns {import("./store.js").Inputs}
 */
export function fromLink(link, siteKeys) {
  const parseValues = (keys) => omitEmpty(Object.fromEntries(Object.entries(pick(link, keys)).map(([key, text]) => [key, parseSiteValue(key, text)])));
  const parseFlag = (name) => [link[name], link[`b.${name}`]].includes("true") || null;
  const site = omit(parseValues(siteKeys), link.lat && link.lon ? ["address"] : []);
  const file = parseTable(link.file);
  return {
    file: file ? omitEmpty({ ...file, site }) : parseLegacyFile(link, site),
    query: parseValues(QUERY_KEYS),
    survey: parseTable(link.survey) ?? {},
    view: { ...INITIAL_INPUTS.view, ...omitEmpty({ tab: link.tab, speed: link.speed, si: parseFlag("si"), asd: parseFlag("asd") }) },
    ...omitEmpty({ axes: parseTable(link.axes) }),
  };
}
