// Numbers as they are typed and shown, in US or SI units. A key's ending is its unit, and the store holds US ones.

export const M_PER_FT = 0.3048;
const N_PER_LB = 4.4482216152605;

/** @type {Record<string, [us: string, si?: string, siPerUs?: number]>} */
const UNITS = {
  ft: ["ft", "m", M_PER_FT],
  ft2: ["ft²", "m²", M_PER_FT ** 2],
  ft3: ["ft³", "m³", M_PER_FT ** 3],
  in: ["in", "mm", 25.4],
  mph: ["mph", "m/s", 0.44704],
  psf: ["psf", "Pa", N_PER_LB / M_PER_FT ** 2],
  lb: ["lb", "N", N_PER_LB],
  deg: ["degrees"],
  hz: ["Hz"],
  yr: ["years"],
};
const NUMBER = /^[-+]?((\d{1,3}(,\d{3})+|\d+)(\.\d*)?|\.\d+)(e[-+]?\d{1,2})?$/i;
const FEET_AND_INCHES = /^(\d+)['′’](?: ?-? ?(\d+(?:\.\d+)?)(?: (\d+)\/([1-9]\d?))?["″”])?$/;
const IN_PROSE = /(?<![\w.,])(\d(?:[\d,]*\d)?(?:\.\d+)?)(?:( to | by )(\d(?:[\d,]*\d)?(?:\.\d+)?))? (mph|psf|ft²|ft)(?![\w³-]| \[)/g;

const getSuffix = (key) => /_([a-z0-9]+)$/.exec(key)?.[1];
const getUnits = (key) => (Object.hasOwn(UNITS, getSuffix(key)) ? UNITS[getSuffix(key)] : undefined);
const getFactor = (key, si) => (si && getUnits(key)?.[2]) || 1;

export const getUnitLabel = (key, si) => (si && getUnits(key)?.[1]) || getUnits(key)?.[0];
export const stripUnit = (key) => (getUnits(key) ? key.slice(0, key.lastIndexOf("_")) : key);
export const convertValue = (value, key, si) => value * getFactor(key, si);

/** Text that is no plain number stays text, for the service to read or refuse. */
export function parseNumber(text, key = "", si = false) {
  const trimmed = text.trim().replace("−", "-");
  const [, feet, inches = 0, numerator = 0, denominator = 1] = (getSuffix(key) === "ft" && FEET_AND_INCHES.exec(trimmed)) || [];
  if (feet) return Number(feet) + (Number(inches) + Number(numerator) / Number(denominator)) / 12;
  if (!NUMBER.test(trimmed)) return trimmed || undefined;
  const number = Number(trimmed.replaceAll(",", ""));
  // Rounded, so that 18.288 m is 60 ft exactly, and falls on the same side of the standard's limits.
  return getFactor(key, si) === 1 ? number : Number((number / getFactor(key, si)).toPrecision(12));
}

/** "14,12,12" is three numbers, and "8,000, 900" is two. */
export function parseNumbers(text, key = "", si = false) {
  const tokens = text.replace(/(['′’]) ?-? ?(?=[\d.]+["″”])/g, "$1").split(/,?[\s;]+|,$/).flatMap((token) => (NUMBER.test(token) ? token : token.split(",")));
  return tokens.filter(Boolean).map((token) => parseNumber(token, key, si));
}

export function formatNumber(value, key = "", si = false) {
  if (typeof value !== "number") return String(value ?? "");
  return String(getFactor(key, si) === 1 ? value : Number(convertValue(value, key, si).toPrecision(10)));
}

/** The standard's limits are in US units, so a sentence keeps them and adds SI, as the report does. */
export function addSiValues(text) {
  return text.replace(IN_PROSE, (match, first, token, second, unit) => {
    const key = `_${unit.replace("²", "2")}`;
    const formatSi = (numberText) => convertValue(Number(numberText.replaceAll(",", "")), key, true).toLocaleString("en-US", { maximumFractionDigits: unit === "ft" ? 2 : 1 });
    return `${match} [${[first, second].filter(Boolean).map(formatSi).join(token)} ${getUnitLabel(key, true)}]`;
  });
}
