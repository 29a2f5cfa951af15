// One site's result: the verdict, one VT and one next step, and then the supporting detail.

import { offered } from "../common/api.js";
import { createButton, createGroup, el } from "../common/dom.js";
import { formatCoordinates, formatInteger, formatLocality, LOCATED_BY, OUTLOOKS, VERDICTS } from "../common/labels.js";
import { renderNotices } from "../common/notices.js";
import { goToTab } from "../common/tabs.js";
import { formatQuantity, localizeUnits } from "../common/units.js";
import { store } from "../store/current.js";
import { isApproximateLocation } from "../store/requests.js";
import { renderChart } from "./chart.js";
import { createAsceButton, createEstimateTag } from "./estimate.js";
import { renderSiteFigures } from "./figures.js";
import { createPressuresButton, findNextInput, renderNextStep } from "./next-step.js";
import { formatOptions, listOnlineOptions, removeOptions } from "./online-options.js";
import { updateQuery } from "./query.js";

const REGION_NAMES = {
  tornado_prone: "tornado-prone region",
  hurricane_prone: "hurricane-prone region",
  special_wind_region: "special wind region",
};
const CODE_STATUSES = { adopted: "Adopted", scheduled: "Scheduled", older_edition: "An older edition applies", local: "Left to each city" };
const FOOTPRINT_BUTTON_LABELS = { local: "Find its footprint", fema: "Find FEMA's footprint" };
const STREET_ADDRESS = /^\d+\S*\s+\S+.*[\s,]/;

export function formatLocation(result) {
  if (result.site_lat == null) return "No location given";
  const name = result.place || formatLocality(result.near) || formatCoordinates(result.site_lat, result.site_lon);
  const method = LOCATED_BY[result.located_by];
  return method ? `${name} (${method})` : name;
}

function formatCategory({ risk_category, risk_category_low, essential }) {
  const range = risk_category_low === risk_category ? risk_category : `${risk_category_low} to ${risk_category}`;
  return `Risk Category ${range}${essential ? ", essential" : ""}`;
}

const renderVerdict = (result) =>
  el("div", { class: "verdict", "data-verdict": result.tornado_design },
    el("span", { class: "badge", "aria-hidden": true }, VERDICTS[result.tornado_design].sign),
    el("h2", {}, VERDICTS[result.tornado_design].headline),
    el("p", { class: "quiet" }, `${formatLocation(result)}. ${formatCategory(result)}.`));

/** Renders the probability of a `confirm`, or else the reason for a verdict other than `required`. */
function renderLikelihood({ tornado_design, outlook, chance_required, reason }) {
  if (tornado_design === "required") return null;
  if (tornado_design !== "confirm") return el("p", { id: "reason" }, localizeUnits(reason));
  const percent = Math.round(100 * chance_required);
  return el("div", { id: "likelihood", "data-outlook": outlook },
    el("p", {}, el("b", {}, OUTLOOKS[outlook]), ` ${percent}%`),
    el("div", { class: "chance", "aria-hidden": true }, el("i", { style: `width: ${percent}%` })),
    el("p", { class: "quiet" }, "By our unvalidated model"));
}

function renderCodeFacts({ shelter, shelter_note, code_status, code_note }) {
  const renderFact = (id, name, status, note) => el("div", { id }, el("dt", {}, name), el("dd", {}, el("b", {}, `${status}. `), localizeUnits(note)));
  return (shelter || code_status) && el("dl", { class: "facts" },
    shelter && renderFact("shelter", "Storm shelter", VERDICTS[shelter].name, shelter_note),
    code_status && renderFact("code-status", "ASCE 7-22 here", CODE_STATUSES[code_status], code_note));
}

const renderStep = ({ test, result, detail, threshold_low_mph }) =>
  el("li", { class: result },
    el("span", { class: "result" }, result),
    el("span", {}, `${localizeUnits(test)} `,
      el("span", { class: threshold_low_mph && result !== "skipped" ? "quiet compared" : "quiet" }, localizeUnits(detail))));

function renderSpeedsByArea(result, query) {
  const isEstimate = result.vt_by_area.some((entry) => entry.vt_source === "estimate");
  const minAreaFt2 = result.vt_source !== "user" && result.ae_trigger_ft2;
  return createGroup(
    [`VT by area, ${formatInteger(result.vt_mri_yr)} years `, isEstimate && createEstimateTag()],
    renderChart(result, Boolean(query.interpolate)),
    minAreaFt2 > 0 && el("p", {}, `Tornado design can apply here ${minAreaFt2 === 1 ? "at any size" : `from the ${formatQuantity(minAreaFt2, "ft2")} map up`}.`),
  );
}

/** Renders the inputs that the service inferred, with their evidence. */
function renderInferredInputs(result, query) {
  const { risk_category, risk_category_low, risk_basis, exposure, exposure_basis } = result;
  const isCategoryInferred = !query.risk_category || risk_category !== risk_category_low;
  return [
    isCategoryInferred && el("p", {}, el("b", {}, `${formatCategory(result)}. `), `${risk_basis}.`),
    exposure_basis?.startsWith("land cover") && el("p", {}, el("b", {}, `Exposure ${exposure ?? exposure_basis.split(": ")[1]}. `), "From the land cover."),
  ];
}

/** Renders the determination, whose ranges of VT would compete with the one VT above. It stays as the user left it. */
function renderDetermination(result, query) {
  const ontoggle = ({ target }) => target.isConnected && store.updateView({ isDeterminationOpen: target.open });
  return el("details", { id: "determination", open: store.inputs.view.isDeterminationOpen ? "" : null, ontoggle },
    el("summary", {}, "The four steps of Section 32.5.2, and VT by area"),
    el("div", { class: "stack" },
      el("ol", { class: "steps" }, result.steps.map(renderStep)),
      el("p", { id: "headline", class: "quiet" }, localizeUnits(result.headline)),
      result.vt_by_area && renderSpeedsByArea(result, query)));
}

/** Renders the actions besides the next step. Nothing is fetched online until its button is pressed. */
function renderOtherActions(result, query) {
  const createOffer = (label, name, value) => query[name] !== value && createButton(label, () => updateQuery({ [name]: value }));
  const canGeocode = offered.geocoders.includes("census") && isApproximateLocation(result) && STREET_ADDRESS.test(query.address);
  const canFindFootprint = ["coordinates", "street"].includes(result.located_by) && !query.ae_ft2 && !result.hull;
  const hasUnofficialSpeed = result.vt_source === "estimate" || [null, "digitised"].includes(result.v_source);
  const onlineOptions = listOnlineOptions(query);
  const actions = [
    findNextInput(result) && createPressuresButton(),
    result.site_lat != null && createButton("Survey the site", () => goToTab("survey")),
    canGeocode && createOffer("Find the street address", "geocoder", "census"),
    canFindFootprint && offered.footprints.map((source) => createOffer(FOOTPRINT_BUTTON_LABELS[source], "footprints", source)),
    hasUnofficialSpeed && result.site_lat != null && createAsceButton(),
    onlineOptions.length > 0 && createButton(`Remove ${formatOptions(onlineOptions)}`, () => removeOptions(onlineOptions, { pushHistory: true })),
  ];
  return el("div", { class: "actions" }, actions);
}

function renderDataSource(result) {
  const regions = Object.keys(REGION_NAMES).filter((key) => result[key]).map((key) => REGION_NAMES[key]);
  return el("p", { class: "quiet" },
    result.site_lat != null && `${[formatCoordinates(result.site_lat, result.site_lon), ...regions].join(", ")}. `,
    `Data: ${result.pack_name} ${result.pack_version}${result.retrieved ? `, retrieved ${result.retrieved}` : ""}.`);
}

export function renderResult(result, query, forms) {
  const { danger, check, info } = renderNotices(result.notices, forms);
  return [
    renderVerdict(result),
    danger,
    renderLikelihood(result),
    renderSiteFigures(result, query),
    result.problem && el("p", { class: "error" }, result.problem),
    renderNextStep(result),
    renderOtherActions(result, query),
    renderDetermination(result, query),
    renderInferredInputs(result, query),
    check,
    renderCodeFacts(result),
    info,
    renderDataSource(result),
  ];
}
