// Open a portfolio's row on the Site tab, with the inputs that reproduce its result.

import { postJson } from "../common/api.js";
import { createButton, el } from "../common/dom.js";
import { formatCoordinates, formatInteger, OUTLOOKS, VERDICTS } from "../common/labels.js";
import { createWarning } from "../common/notices.js";
import { goToTab, showTab } from "../common/tabs.js";
import { replaceQuery } from "../site/query.js";
import { subscribe } from "../store/current.js";
import { omitEmpty } from "../store/paths.js";
import { isApproximateLocation } from "../store/requests.js";
import { isEqual } from "../store/store.js";
import { getResultFields } from "./selection.js";
import { portfolio } from "./state.js";

const COUNT_NOUNS = { beds: "beds", pupils: "students", occupants: "occupants" };

const getLowCategory = (result) => result.risk_category_low ?? result.risk_category;

/** Returns the row's occupancy with its counts, such as "hospital, 25 beds", or "" if it has none. */
function formatOccupancy(site) {
  if (!site.use) return "";
  const counts = Object.entries(COUNT_NOUNS).filter(([key]) => site[key]).map(([key, noun]) => `${Math.round(site[key])} ${noun}`);
  return [site.use, ...counts].join(", ");
}

/**
 * Returns the inputs that give the row's risk category. A site has a range only through its occupancy, and other
 * columns may have widened the row's, so the lookup is tested. Failing that, the site takes the highest category.
 */
async function resolveCategoryInputs(row, site) {
  const use = formatOccupancy(site);
  const isRange = getLowCategory(row) !== row.risk_category;
  const candidates = use ? [use, `probably ${use}`] : [];
  if (isRange && !use) candidates.push("unknown");
  if (candidates.length > 0) {
    const sites = candidates.map((text) => omitEmpty({ lat: row.site_lat, lon: row.site_lon, ae_ft2: site.ae_ft2, use: text }));
    const { results } = await postJson("v1/lookup/batch", { sites });
    const index = results.findIndex((result) => result.risk_category === row.risk_category && getLowCategory(result) === getLowCategory(row));
    if (index >= 0) return { use: candidates[index] };
  }
  return { use, risk_category: row.risk_category };
}

export async function openRow(feature) {
  const { formOptions, job } = portfolio.state;
  const { site } = feature;
  const row = getResultFields(feature);
  // The verdict of such a row covers two locations, so a lookup of one of them could contradict it.
  const isLocationUncertain = site.latitude === null && row.tornado_design === "confirm";
  const query = omitEmpty({
    address: isLocationUncertain ? null : formatCoordinates(row.site_lat, row.site_lon),
    ...(await resolveCategoryInputs(row, site)),
    essential: site.essential === "yes" || null,
    exposure: row.exposure,
    ae_ft2: site.ae_ft2 && Number(site.ae_ft2.toFixed(2)),
    interpolate: Boolean(formOptions.interpolate) || null,
    vt_mph: row.vt_source === "user" ? row.vt_mph : null,
    v_mph: row.v_source === "user" ? row.v_mph : null,
    source: formOptions.source,
    verified: formOptions.verified?.split(/[\s,]+/).filter(Boolean),
  });
  if (portfolio.state.job !== job) return;
  portfolio.update({ currentRowId: feature.id, openedRow: { feature, row, query } });
  replaceQuery(query);
  goToTab("site");
}

/** Returns the warning of a row that was opened without its uncertain location, and a button that accepts it. */
function createLocationChoice(openedRow) {
  const { row } = openedRow;
  const query = { ...openedRow.query, address: formatCoordinates(row.site_lat, row.site_lon) };
  const acceptLocation = () => {
    portfolio.update({ openedRow: { ...openedRow, query } });
    replaceQuery(query);
  };
  return [
    createWarning(`${row.reason} `, row.warnings),
    el("p", {}, "Enter the correct location above, or ", createButton(`use ${query.address}`, acceptLocation, "link"), "."),
  ];
}

/** Returns the Site tab's note about the opened row, or null if `query` is for another site. */
export function renderOpenedRow(query, siteResult) {
  const { openedRow } = portfolio.state;
  if (!openedRow || query.address !== openedRow.query.address) return null;
  const { feature, row } = openedRow;
  const isContradicted = isEqual(query, openedRow.query) && siteResult && siteResult.tornado_design !== row.tornado_design;
  const isNarrowed = openedRow.query.risk_category && getLowCategory(row) !== row.risk_category;
  return el("div", { class: "from-row" },
    el("p", {},
      createButton("← Back to the portfolio", () => showTab("portfolio"), "link"),
      el("span", { class: "quiet" },
        ` Row ${formatInteger(feature.input_row)} of ${feature.input}${feature.name ? `: ${feature.name}` : ""}.`,
        isNarrowed && ` Its risk category is ${row.risk_category_low} to ${row.risk_category}, and the highest is used here.`,
        row.tornado_design === "confirm" && ` In the portfolio it is “${OUTLOOKS[row.outlook]}”, at ${Math.round(100 * row.chance_required)}%.`,
        isApproximateLocation(row) && ` It was located by its ${row.located_by === "zip" ? "ZIP code" : "city"}, not its building.`)),
    !query.address && createLocationChoice(openedRow),
    query.address && (isContradicted || row.notice_level === "danger") &&
      createWarning(
        isContradicted && `In the portfolio this row is “${VERDICTS[row.tornado_design].name}”, from inputs that this form cannot hold. ${row.reason} `,
        row.warnings));
}

subscribe(() => [portfolio.state.run], () => document.querySelector(".from-row")?.remove());
