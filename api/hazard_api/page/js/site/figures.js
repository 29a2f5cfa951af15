// A site's main values: one VT, the Ae that it is for, and V.

import { el } from "../common/dom.js";
import { capitalize, SOURCES } from "../common/labels.js";
import { formatQuantity, formatValue, getUnitName } from "../common/units.js";
import { DEFAULT_MAP, findMappedArea } from "../map/hazard-layers.js";
import { createEstimateTag } from "./estimate.js";

const LONG_VALUE_LENGTH = 7;

/** Renders a labeled value for a `dl.speeds`. Each of `details` is a line below it. */
export const renderFigure = ({ name, value = null, unit, details = [], isEstimate = false, id = null }) =>
  el("div", { id, class: isEstimate ? "estimated" : null },
    el("dt", {}, name),
    el("dd", { class: value?.length >= LONG_VALUE_LENGTH ? "value long" : "value" }, el("b", {}, value ?? "–"), value && ` ${unit}`),
    details.filter(Boolean).map((line) => el("dd", {}, line)));

/** Returns the Ae for which to show VT while the site has none. */
export const getExampleAreaFt2 = (result) => result?.typical_ae_ft2 ?? DEFAULT_MAP.areaFt2;

/** Returns the site's VT and its Ae, or with no Ae, the mapped VT for the example. */
function selectTornadoSpeed(result) {
  if (result.vt_mph != null) return { ...result, areaText: result.ae_ft2 && `at Ae = ${formatQuantity(Math.max(result.ae_ft2, 1), "ft2")}` };
  const areaFt2 = getExampleAreaFt2(result);
  const mapped = result.vt_by_area?.find((entry) => entry.ae_ft2 === findMappedArea(areaFt2));
  return { ...mapped, areaText: `if Ae is ${formatQuantity(areaFt2, "ft2")}` };
}

function renderTornadoSpeed(result) {
  const { vt_mph, vt_source, areaText } = selectTornadoSpeed(result);
  const figure = { id: "vt", name: "Tornado speed VT", unit: getUnitName("mph") };
  if (vt_mph == null) return renderFigure({ ...figure, details: ["None for this site and risk category"] });
  const isEstimate = vt_source === "estimate";
  return renderFigure({
    ...figure,
    value: formatValue(vt_mph, "mph"),
    unit: [figure.unit, areaText].filter(Boolean).join(" "),
    details: [isEstimate ? [createEstimateTag(), " Not ASCE's value, and not for construction documents"] : SOURCES[vt_source]],
    isEstimate,
  });
}

function renderPlanArea(result, isInterpolated) {
  const { ae_ft2, ae_mapped_ft2, ae_basis, vt_source } = result;
  const figure = { id: "ae", name: "Effective plan area Ae", unit: getUnitName("ft2") };
  if (!ae_ft2) {
    return renderFigure({ ...figure, details: ["Not given, so the verdict covers every size"] });
  }
  const isMapped = vt_source && vt_source !== "user";
  const mapNote = isInterpolated ? "VT is interpolated" : `VT is from the ${formatQuantity(ae_mapped_ft2, "ft2")} map`;
  const basis = ae_basis === "stated" ? SOURCES.user : ae_basis && capitalize(ae_basis);
  return renderFigure({ ...figure, value: formatValue(Math.max(ae_ft2, 1), "ft2"), details: [basis, isMapped && mapNote] });
}

const renderWindSpeed = ({ v_mph, v_source }) =>
  renderFigure({ id: "v", name: "Basic wind speed V", unit: getUnitName("mph"), value: v_mph && formatValue(v_mph, "mph"), details: [SOURCES[v_source] ?? "None in this source"] });

export const renderSiteFigures = (result, query) =>
  el("dl", { class: "speeds pair" }, renderTornadoSpeed(result), renderPlanArea(result, query.interpolate), renderWindSpeed(result));
