// The page's labels, and its formats for numbers and text.

export const RISK_CATEGORIES = {
  I: { meaning: "Little risk to life", examples: "Barns, minor storage" },
  II: { meaning: "Most buildings", examples: "Homes, offices, shops" },
  III: { meaning: "Substantial risk to life", examples: "Schools, theaters, power plants" },
  IV: { meaning: "Essential facilities", examples: "Hospitals, fire stations, shelters" },
};

export const VERDICTS = {
  required: { name: "Required", headline: "Tornado design is required", sign: "!" },
  confirm: { name: "Confirm", headline: "Confirm: it may be required", sign: "?" },
  not_required: { name: "Not required", headline: "Tornado design is not required", sign: "✓" },
  unknown: { name: "Unknown", headline: "Unknown: no data for this site", sign: "–" },
};

/** The middle three are the ways that a `confirm` leans. */
export const OUTLOOKS = { required: "Required", likely: "Likely", toss_up: "Toss-up", unlikely: "Unlikely", not_required: "Not required", unknown: "Unknown" };

export const STATES = {
  AL: "Alabama", AK: "Alaska", AZ: "Arizona", AR: "Arkansas", CA: "California", CO: "Colorado", CT: "Connecticut", DE: "Delaware",
  DC: "District of Columbia", FL: "Florida", GA: "Georgia", HI: "Hawaii", ID: "Idaho", IL: "Illinois", IN: "Indiana", IA: "Iowa",
  KS: "Kansas", KY: "Kentucky", LA: "Louisiana", ME: "Maine", MD: "Maryland", MA: "Massachusetts", MI: "Michigan", MN: "Minnesota",
  MS: "Mississippi", MO: "Missouri", MT: "Montana", NE: "Nebraska", NV: "Nevada", NH: "New Hampshire", NJ: "New Jersey", NM: "New Mexico",
  NY: "New York", NC: "North Carolina", ND: "North Dakota", OH: "Ohio", OK: "Oklahoma", OR: "Oregon", PA: "Pennsylvania",
  RI: "Rhode Island", SC: "South Carolina", SD: "South Dakota", TN: "Tennessee", TX: "Texas", UT: "Utah", VT: "Vermont", VA: "Virginia",
  WA: "Washington", WV: "West Virginia", WI: "Wisconsin", WY: "Wyoming", AS: "American Samoa", GU: "Guam", MP: "Northern Mariana Islands",
  PR: "Puerto Rico", VI: "US Virgin Islands",
};

/** What the service fetches from outside, each only when asked. */
export const ONLINE_SERVICES = {
  source: "ASCE's values",
  geocoder: "The street address",
  footprints: "The footprint",
  land_cover: "The land cover",
};

export const SOURCES = {
  estimate: "Estimate",
  digitised: "Digitized from the printed map",
  asce: "ASCE's map service",
  imported: "Imported layer",
  user: "Your value",
};

export const LOCATED_BY = {
  footprint: "center of the footprint",
  street: "street address",
  zip: "center of the ZIP code",
  city: "center of the city",
};

export const formatInteger = (number) => Math.round(number).toLocaleString("en-US").replace("-", "−");
export const formatTenths = (number) => number.toFixed(1).replace("-", "−");
export const formatCompact = new Intl.NumberFormat("en-US", { notation: "compact" }).format;
export const replaceUnderscores = (name) => name.replaceAll("_", " ");
export const formatCount = (count, noun) => `${formatInteger(count)} ${noun}${count === 1 ? "" : "s"}`;
export const formatCoordinates = (lat, lon) => `${lat.toFixed(5)}, ${lon.toFixed(5)}`;
export const formatList = (names) => new Intl.ListFormat("en-GB").format(names); // en-GB has no serial comma
export const capitalize = (text) => text[0].toUpperCase() + text.slice(1);

/** A town is located by its center alone, so a point is only said to be near it. */
export const formatLocality = ({ town, county, state }) =>
  state && [town && `Near ${town}`, county !== town && county, state].filter(Boolean).join(", ");

export const isAeARange = ({ ae_basis }) => /or more|from one/.test(ae_basis ?? "");
