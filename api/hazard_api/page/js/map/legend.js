// The legend: which map this is, where it came from, and its colors.

import { byId, el, setChildren, svg } from "../common/dom.js";
import { formatContourSpeed, formatRange, getUnitName, formatQuantity } from "../common/units.js";
import { SOURCES, formatInteger } from "../common/labels.js";

const drawSwatch = ({ color, weight, dashArray, fillColor, fillOpacity }) =>
  svg("svg", { width: 20, height: 10, "aria-hidden": true },
    svg("rect", {
      x: 1, y: 1, width: 18, height: 8,
      stroke: color, "stroke-width": weight, "stroke-dasharray": dashArray,
      fill: fillColor ?? "none", "fill-opacity": fillOpacity,
    }));

function renderRamp(layer, localView) {
  const range = localView && `${formatRange(localView.low_mph, localView.high_mph, "mph")} ${getUnitName("mph")}`;
  if (localView?.levels_mph.length === 0) return el("p", { class: "ramp plateau" }, el("b", {}, range), "throughout this view: no contours");
  return [
    el("div", { class: "ramp" }, (localView ?? layer).legend.map(({ colour, from_mph }) => el("i", { style: `background: ${colour}` }, from_mph && el("span", {}, formatContourSpeed(from_mph))))),
    localView && el("p", { class: "quiet" }, `Stretched to this view: ${range}`),
  ];
}

/** `localView` has the levels of this view, where they are not the layer's own. */
export function renderLegend(layer, regions, localView = null) {
  const isTornado = layer.kind === "vt";
  const source = layer.source === "estimate"
    ? el("span", { class: "tag" }, "Estimate, not ASCE's")
    : el("span", { class: "quiet" }, SOURCES[layer.source]);
  const size = isTornado ? `, ${formatQuantity(layer.ae_ft2, "ft2")}` : "";
  setChildren(
    byId("legend"),
    el("p", {}, el("b", {}, `${isTornado ? "Tornado speed VT" : "Wind speed V"}, ${getUnitName("mph")} `), source),
    el("p", { class: "quiet" }, `Risk Category ${layer.risk_category} (${formatInteger(layer.mri_yr)} years)${size}`),
    renderRamp(layer, localView),
    el("p", { class: "keys" }, regions.map(({ name, style }) => el("span", {}, drawSwatch(style), name))),
  );
}
