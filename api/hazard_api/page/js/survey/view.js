// The terrain analysis, and the speeds for every risk category.

import { el, createGroup, createTable } from "../common/dom.js";
import { renderNotices } from "../common/notices.js";
import { formatValue, formatRange, getUnitName, formatQuantity } from "../common/units.js";
import { capitalize, SOURCES } from "../common/labels.js";
import { renderFigure } from "../site/figures.js";
import { createEstimateTag } from "../site/estimate.js";
import { formatExposure } from "./sectors.js";

// The page offers terrain and land cover itself, or says why it cannot.
const HIDDEN_NOTICE_CODES = ["no_dem", "no_land_cover"];

const renderTerrainFigures = (survey) =>
  el("dl", { class: "speeds" },
    renderFigure({ id: "survey-exposure", name: "Exposure", value: formatExposure(survey), unit: "", details: [{ stated: "Your value", "land cover": "From land cover" }[survey.exposure_basis] ?? "Needs land cover"] }),
    renderFigure({ id: "survey-kzt", name: "Kzt", value: survey.kzt?.toFixed(2), unit: "", details: [survey.kzt == null ? "Needs terrain" : `At ${formatQuantity(survey.height_ft, "ft")}`, survey.kzt_direction && `Wind from the ${survey.kzt_direction}`] }),
    renderFigure({ name: "Elevation", value: survey.elevation_ft == null ? null : formatValue(survey.elevation_ft, "ft"), unit: getUnitName("ft"), details: [survey.ke ? `Ke ${survey.ke.toFixed(2)}` : "Needs terrain"] }));

const formatFeature = (feature) =>
  feature ? `${capitalize(feature.shape)}, H ${formatQuantity(feature.height_ft, "ft")}, Lh ${formatQuantity(feature.half_length_ft, "ft")}` : "–";

const renderSectorTable = ({ sectors }) =>
  createGroup("By wind direction",
    createTable(["From", "Exposure", "Kzt", "Feature"], sectors.map((sector) =>
      [sector.direction, formatExposure(sector) ?? "–", sector.kzt?.toFixed(2) ?? "–", el("td", { class: "wraps" }, formatFeature(sector.feature))])),
    el("p", { class: "quiet" }, `On the map, the dashed ring is the fetch for Exposure B, ${formatQuantity(sectors[0].fetch_b_ft, "ft")}, and the edge is that for D, ${formatQuantity(sectors[0].fetch_d_ft, "ft")}.`));

function renderSpeedTable({ v_mph_by_risk, v_source_by_risk, vt_by_risk, ae_ft2 }) {
  const formatTornadoSpeed = (vt) => (vt?.vt_source ? [vt.vt_mph == null ? formatRange(vt.vt_low_mph, vt.vt_high_mph, "mph") : formatValue(vt.vt_mph, "mph"), " ", { estimate: createEstimateTag(), user: "(yours)" }[vt.vt_source]] : "–");
  const windSources = [...new Set(Object.values(v_source_by_risk))].filter(Boolean).map((source) => SOURCES[source]);
  return createGroup("Speeds by risk category",
    createTable(["Category", `V, ${getUnitName("mph")}`, `VT ${ae_ft2 ? `at ${formatQuantity(ae_ft2, "ft2")}` : "over all sizes"}, ${getUnitName("mph")}`], Object.entries(v_mph_by_risk).map(([risk, mph]) =>
      [risk, mph == null ? "–" : `${formatValue(mph, "mph")}${v_source_by_risk[risk] === "user" ? " (yours)" : ""}`, el("td", {}, formatTornadoSpeed(vt_by_risk[risk]))])),
    windSources.length > 0 && el("p", { class: "quiet" }, `V: ${windSources.join("; ")}.`));
}

export function renderSurvey(survey, forms, actions) {
  const { danger, check, info } = renderNotices(survey.notices.filter(({ code }) => !HIDDEN_NOTICE_CODES.includes(code)), forms);
  const hasTerrainData = survey.dem || survey.land_cover;
  return [
    danger,
    hasTerrainData && renderTerrainFigures(survey),
    actions,
    check,
    hasTerrainData && renderSectorTable(survey),
    renderSpeedTable(survey),
    info,
    survey.credits.length > 0 && el("p", { class: "quiet" }, survey.credits.join(" ")),
  ];
}
