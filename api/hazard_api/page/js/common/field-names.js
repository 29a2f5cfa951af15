// The building file's keys in plain words, for labels and for the service's messages.

import { getKey, splitPath } from "../store/paths.js";
import { convertValue, getUnitLabel, stripUnit } from "./quantities.js";
import { capitalize, replaceUnderscores } from "./labels.js";

// Only where the key's own words would not do.
const KEY_LABELS = {
  lat: "latitude", lon: "longitude", dem: "terrain", mri: "return period", levels: "segments", outline: "corners",
  openings: "openings and doors", solar: "solar panels", equipment: "rooftop equipment", signs: "walls and signs",
  frames: "open signs and frames", loads: "loads to combine", storey_heights: "story heights, from the ground up",
  parapet_height: "parapet", roof_slope: "slope", glazing_protected: "the glazing is protected from debris",
  engineer: "prepared by", project: "project details", report: "report contents", envelope: "envelope method, Chapter 28", shelter: "storm shelter",
  read_for: "what the values were read for", overrides: "coefficients to override", essential: "essential facility",
  beyond_code: "a longer return period", comparison: "values for other countries' codes", compare_codes: "compare with other countries' codes",
};
const ENTRY_LABELS = {
  levels: "segment", equipment: "unit", solar: "solar array", signs: "wall or sign", frames: "open sign or frame", loads: "member",
};
const SYMBOLS = "X Y Ae V VT Kz KzTor Kzt Ke Kd KdT KvT G GT Ri Cp Cf CN GCp GCpi GCpiT GCpn GCr GCrn CRS DEM NBCC".split(" ");
const KEY_IN_TEXT = /(?<![\w'"“‘./-])[a-z][a-z0-9_]*(?:\[\d+\]|\.[a-z][a-z0-9_]*)*(?![\w"”’])/g;

const toSymbol = (word) => SYMBOLS.find((symbol) => symbol.toLowerCase() === word) ?? word;
const describeKey = (key) => KEY_LABELS[stripUnit(key)] ?? replaceUnderscores(stripUnit(key)).split(" ").map(toSymbol).join(" ");

export const formatKey = (key) => capitalize(describeKey(key));
export const formatEntryName = (key) => ENTRY_LABELS[key] ?? replaceUnderscores(key).replace(/s$/, "");
export const formatKeyLabel = (key, si) => (getUnitLabel(key, si) ? `${formatKey(key)} (${getUnitLabel(key, si)})` : formatKey(key));

/** `building.levels[1].roof_height_ft` is "Segment 2, roof height". */
export function formatPath(path) {
  const steps = splitPath(path);
  const isEntry = (index) => typeof steps[index + 1] === "number" && !getUnitLabel(steps[index]);
  const entries = steps.flatMap((step, index) => (typeof step === "string" && isEntry(index) ? `${formatEntryName(step)} ${steps[index + 1] + 1}` : []));
  return capitalize([...entries, ...(isEntry(steps.lastIndexOf(getKey(path))) ? [] : [describeKey(getKey(path))])].join(", "));
}

/** Every key and every choice that a JSON schema has. */
export function collectSchemaTerms(schema) {
  const terms = { keys: new Set(), choices: new Set() };
  JSON.stringify(schema, (name, value) => {
    if (name === "properties") for (const key of Object.keys(value)) terms.keys.add(key);
    if (name === "enum") for (const choice of value) terms.choices.add(choice);
    return value;
  });
  return terms;
}

/** A message with the page's names for the keys. What is in quotes is the user's, and stays. */
export function replaceKeysWithLabels(text, { keys, choices }) {
  return text
    .replace(KEY_IN_TEXT, (word) => {
      if (!/[_.[]/.test(word)) return word;
      if (keys.has(getKey(word))) return `“${formatPath(word)}”`;
      return choices.has(word) ? replaceUnderscores(word) : word;
    })
    .replace(/, with no quotes or unit/g, "")
    .replace(/[^.]*\bHAZARD_[A-Z_]+.*/s, " Ask whoever runs this page to check its settings for that service.");
}

/** A limit's bare numbers, as in "may be 3,000 at most, not 3280", are in the key's US unit. */
export function addUnitsToLimits(text, field, si) {
  const key = getKey(field ?? "");
  const appendUnit = (_, prefix, number) => `${prefix} ${Number(convertValue(Number(number.replaceAll(",", "")), key, si).toPrecision(6))} ${getUnitLabel(key, si)}`;
  if (!getUnitLabel(key)) return text;
  return text
    .replace(/(\bunder|may be|at least|, not) (-?\d[\d,]*?(?:\.\d+)?)(?=, |\.$|\.\s| at most)/g, appendUnit)
    .replace(/^'(-?\d+(?:\.\d+)?)'/, (match, number) => (si ? appendUnit(match, "", number).trim() : match))
    .replace(`, in ${getUnitLabel(key)}`, `, in ${getUnitLabel(key, si)}`);
}
