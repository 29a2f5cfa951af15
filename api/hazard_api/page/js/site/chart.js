// VT against Ae: the band, the threshold of Section 32.5.2, and this site.

import { el, svg, createTable } from "../common/dom.js";
import { toDisplayUnits, formatValue, formatRange, getUnitName, formatQuantity } from "../common/units.js";
import { formatCompact, VERDICTS } from "../common/labels.js";

const [WIDTH, HEIGHT] = [430, 178];
const PLOT = { left: 30, right: WIDTH - 14, top: 16, bottom: HEIGHT - 32 };

/** Returns the speed that passes both steps 3 and 4. It is a range while V or the exposure is uncertain. */
function getThresholdRangeMph(steps) {
  const getMax = (name) => Math.max(...steps.map((step) => step[name] ?? 0));
  return [getMax("threshold_low_mph"), getMax("threshold_high_mph")];
}

/** Returns the site's fractional index in the sizes, which are evenly spaced: 2.5 is between the third and fourth. */
function getSiteIndex(result, isInterpolated) {
  const sizes = result.vt_by_area.map((size) => size.ae_ft2);
  const upperIndex = sizes.indexOf(result.ae_mapped_ft2);
  if (!isInterpolated || upperIndex < 1) return upperIndex;
  const fraction = Math.log(result.ae_ft2 / sizes[upperIndex - 1]) / Math.log(sizes[upperIndex] / sizes[upperIndex - 1]);
  return upperIndex - 1 + Math.min(fraction, 1);
}

function createScales(result, speedsMph) {
  const roundMph = getUnitName("mph") === "mph" ? 20 : 10 / toDisplayUnits(1, "mph");
  const stepMph = Math.max(...speedsMph) - Math.min(...speedsMph) > 110 ? 2 * roundMph : roundMph;
  const lowMph = Math.floor((Math.min(...speedsMph) - 8) / stepMph) * stepMph;
  const highMph = Math.ceil(Math.max(...speedsMph) / stepMph) * stepMph;
  return {
    x: (index) => PLOT.left + 8 + (index / (result.vt_by_area.length - 1)) * (PLOT.right - PLOT.left - 8),
    y: (mph) => PLOT.bottom - ((mph - lowMph) / (highMph - lowMph)) * (PLOT.bottom - PLOT.top),
    ticksMph: Array.from({ length: Math.round((highMph - lowMph) / stepMph) + 1 }, (_, tick) => lowMph + tick * stepMph),
  };
}

const drawText = (content, x, y, anchor, className) => svg("text", { x, y, "text-anchor": anchor, class: className }, content);

const drawAxes = ({ x, y, ticksMph }, sizes) => [
  ticksMph.map((mph) => [
    svg("line", { class: "grid", x1: PLOT.left, x2: PLOT.right, y1: y(mph), y2: y(mph) }),
    drawText(Math.round(toDisplayUnits(mph, "mph")), PLOT.left - 6, y(mph) + 4, "end"),
  ]),
  sizes.map((size, index) => drawText(formatCompact(toDisplayUnits(size.ae_ft2, "ft2")), x(index), PLOT.bottom + 14, "middle")),
  drawText(getUnitName("mph"), PLOT.left - 6, 8, "end"),
  drawText(`Mapped plan area Ae, ${getUnitName("ft2")}`, WIDTH / 2, HEIGHT - 3, "middle"),
];

/** @param {any} scale @param {number[]} limitsMph */
const drawThreshold = ({ y }, [lowMph, highMph]) => [
  svg("path", { class: "threshold", d: `M${PLOT.left} ${y(lowMph)}H${PLOT.right}m0 ${y(highMph) - y(lowMph)}H${PLOT.left}`, "fill-opacity": 0 }),
  svg("rect", { class: "threshold", style: "stroke: none", x: PLOT.left, width: PLOT.right - PLOT.left, y: y(highMph), height: y(lowMph) - y(highMph) }),
  drawText(`Threshold ${formatRange(lowMph, highMph, "mph")} ${getUnitName("mph")}`, PLOT.right, y(lowMph) + 13, "end", "label limit"),
];

function drawCurve({ x, y }, entries) {
  const listPoints = (name) => entries.map((size) => `${x(size.index)},${y(size[name])}`);
  return [
    svg("polygon", { class: "band", points: [...listPoints("vt_high_mph"), ...listPoints("vt_low_mph").reverse()].join(" ") }),
    svg("polyline", { class: "curve", points: listPoints("vt_mph").join(" ") }),
    entries.map((size) =>
      svg("circle", { class: "dot", cx: x(size.index), cy: y(size.vt_mph), r: 3 },
        svg("title", {}, `${formatQuantity(size.ae_ft2, "ft2")}: ${formatQuantity(size.vt_mph, "mph")}`))),
  ];
}

function drawSiteMarker({ x, y }, result, index) {
  const anchor = index < 1 ? "start" : index > 5 ? "end" : "middle";
  const name = result.vt_source === "user" ? "Your VT" : "This site";
  return [
    svg("circle", { class: "here", cx: x(index), cy: y(result.vt_mph), r: 6 }),
    drawText(name, x(index), y(result.vt_mph) - 11, anchor, "label"),
  ];
}

const renderTable = (entries) =>
  el("details", {},
    el("summary", { class: "quiet" }, "The chart as a table"),
    createTable([`Ae, ${getUnitName("ft2")}`, `VT, ${getUnitName("mph")}`, "Band", "Source", "Tornado design"], entries.map((size) => [
      formatValue(size.ae_ft2, "ft2"), formatValue(size.vt_mph, "mph"), formatRange(size.vt_low_mph, size.vt_high_mph, "mph"),
      size.vt_source, VERDICTS[size.tornado_design].name,
    ])));

export function renderChart(result, isInterpolated) {
  const entries = result.vt_by_area.map((size, index) => ({ ...size, index })).filter((size) => size.vt_mph != null);
  const limitsMph = getThresholdRangeMph(result.steps);
  const speedsMph = [...entries.flatMap((size) => [size.vt_low_mph, size.vt_high_mph]), ...limitsMph, result.vt_mph];
  const scale = createScales(result, speedsMph.filter(Boolean));
  const index = getSiteIndex(result, isInterpolated);
  const label = `VT runs from ${formatValue(entries[0].vt_mph, "mph")} to ${formatQuantity(entries.at(-1).vt_mph, "mph")} over the mapped sizes.`;
  return [
    svg("svg", { class: "chart", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": label },
      drawAxes(scale, result.vt_by_area),
      limitsMph[0] > 0 && drawThreshold(scale, limitsMph),
      drawCurve(scale, entries),
      index >= 0 && result.vt_mph != null && drawSiteMarker(scale, result, index)),
    renderTable(entries),
  ];
}
