// One page of the selected rows.

import { byId, createActionButton, createButton, el, inputById, setChildren } from "../common/dom.js";
import { formatCount, formatInteger, isAeARange, OUTLOOKS } from "../common/labels.js";
import { getCurrentTab } from "../common/tabs.js";
import { formatRange, formatValue, getUnitName } from "../common/units.js";
import { subscribe } from "../store/current.js";
import { openRow } from "./opened-row.js";
import { highlightRow } from "./points.js";
import { getColumnName, getOffPageRow, getResultFields, getViews, PAGE_ROW_COUNT, updateSelection } from "./selection.js";
import { getFinishedJob, portfolio } from "./state.js";
import { createOutlookMark } from "./summary.js";

const DEFINITIONS = {
  priority: "a ranking score, probability × tornado-to-wind load ratio × (occupants + 500 if essential)",
  ae_ft2: "effective plan area",
  vt_mph: "tornado speed; a range if Ae is unknown",
  v_mph: "basic wind speed",
  tornado_over_wind: "the greater of the roof and wall suction ratios, for an enclosed, flat-roofed box on level terrain, at the highest VT that the row allows; over 1, the tornado governs",
};

const formatOptional = (format) => (value, row) => (value == null ? "–" : format(value, row));
const formatMeasure = (unit) => formatOptional((value) => formatValue(value, unit));
const formatPriority = (priority) => (priority > 0 && priority < 1 ? "< 1" : formatInteger(priority));
const formatCategory = (high, { risk_category_low: low }) => (low && low !== high ? `${low}–${high}` : high);
const formatArea = (areaFt2, row) => `${isAeARange(row) ? "≥ " : ""}${formatValue(areaFt2, "ft2")}`;

function formatTornadoSpeed(vtMph, { vt_low_mph: lowMph, vt_high_mph: highMph, vt_source: source }) {
  if (lowMph == null) return "–";
  const speed = vtMph == null ? formatRange(lowMph, highMph, "mph") : formatValue(vtMph, "mph");
  return [el("span", { class: "unbroken" }, speed), source === "estimate" && [" ", el("abbr", { title: "Estimate, not ASCE's value" }, "est.")]];
}

const formatOutlook = (outlook, row) => [
  el("span", { class: "unbroken" }, createOutlookMark(outlook), OUTLOOKS[outlook]),
  row.tornado_design === "confirm" && el("span", { class: "quiet" }, ` ${Math.round(100 * row.chance_required)}%`),
  row.notice_level === "danger" && el("span", { class: "row-warning", title: row.warnings }, " Warning"),
  row.problem && el("span", { class: "quiet row-problem" }, row.problem),
];

// A phone omits the `wide` columns. An optional column appears if the job has its field.
const COLUMNS = [
  { key: "input_row", label: "Row", format: formatInteger, className: "wide" },
  { key: "name", label: "Site", className: "text" },
  { key: "site_state", label: "State", format: formatOptional(String), className: "text wide" },
  { key: "outlook", label: "Tornado design", format: formatOutlook, className: "text" },
  { key: "priority", label: "Priority", format: formatOptional(formatPriority), className: "wide", startsDescending: true },
  { key: "risk_category", label: "Risk", format: formatOptional(formatCategory), className: "wide" },
  { key: "ae_ft2", label: "Ae", unit: "ft2", format: formatOptional(formatArea), className: "wide" },
  { key: "vt_mph", label: "VT", unit: "mph", format: formatTornadoSpeed, className: "speed" },
  { key: "v_mph", label: "V", unit: "mph", format: formatMeasure("mph"), className: "wide" },
  { key: "roof_wind_psf", label: "Roof wind", unit: "psf", format: formatMeasure("psf"), className: "wide", isOptional: true },
  { key: "roof_tornado_psf", label: "Roof tornado", unit: "psf", format: formatMeasure("psf"), className: "wide", isOptional: true },
  { key: "tornado_over_wind", label: "Tornado / wind", format: formatOptional((ratio) => ratio.toFixed(2)), isOptional: true, startsDescending: true },
];

const table = /** @type {HTMLTableElement} */ (byId("results"));
const [headerRow] = table.tHead.rows;
const [body] = table.tBodies;

const listColumns = () => COLUMNS.filter(({ key, isOptional }) => !isOptional || getColumnName(key));

function sortByColumn({ key, startsDescending = false }) {
  const { sort } = portfolio.state.selection;
  updateSelection({ sort: { key, isDescending: key === sort.key ? !sort.isDescending : startsDescending } });
}

function renderHeader() {
  if (!getFinishedJob()) return;
  const columns = listColumns();
  table.classList.toggle("has-pressures", columns.some(({ isOptional }) => isOptional));
  setChildren(headerRow, columns.map((column) => {
    const label = column.unit ? `${column.label}, ${getUnitName(column.unit)}` : column.label;
    const attributes = { scope: "col", class: column.className, title: DEFINITIONS[column.key], "data-key": column.key };
    return el("th", attributes, createButton(label, () => sortByColumn(column), "link"));
  }));
  setChildren(byId("column-definitions"),
    columns.filter(({ key }) => key in DEFINITIONS).map(({ key, label }) => [el("b", {}, label), `: ${DEFINITIONS[key]}. `]));
  renderSortIndicator();
}

function renderSortIndicator() {
  const { key, isDescending } = portfolio.state.selection.sort;
  const direction = isDescending ? "descending" : "ascending";
  for (const header of headerRow.cells) header.ariaSort = header.dataset.key === key ? direction : null;
}

function createNameCell(feature, isLocated) {
  const label = feature.name || `Row ${formatInteger(feature.input_row)}`;
  const hasSeveralInputs = Object.keys(getFinishedJob().summary.columns).length > 1;
  const content = isLocated ? createActionButton(label, () => openRow(feature), "link") : label;
  return el("th", { scope: "row", class: "text", title: hasSeveralInputs ? feature.input : null }, content);
}

function createRow(feature) {
  const row = Object.assign(getResultFields(feature), { input_row: feature.input_row });
  const isLocated = row.site_lat != null;
  const highlightMarker = () => highlightRow(feature.id);
  const forwardClick = ({ target, currentTarget }) => target.closest("button") || currentTarget.querySelector("button")?.click();
  const attributes = { "data-row-id": feature.id, class: isLocated ? "opens" : null, onmouseenter: highlightMarker, onfocusin: highlightMarker, onclick: forwardClick };
  return el("tr", attributes, listColumns().map(({ key, format, className }) =>
    (key === "name" ? createNameCell(feature, isLocated) : el("td", { class: className }, format(row[key], row)))));
}

function renderRows() {
  if (!getFinishedJob()) return setChildren(body);
  const page = getViews().page.value;
  if (!page) return;
  const offPageRow = getOffPageRow();
  const pinnedRow = offPageRow && createRow(offPageRow);
  pinnedRow?.classList.add("pinned");
  setChildren(body, pinnedRow, page.features.map(createRow));

  const { offset } = portfolio.state.selection;
  const range = `${formatInteger(offset + 1)}–${formatInteger(offset + page.numberReturned)}`;
  setChildren(byId("row-count"), page.numberMatched > 0 ? `${range} of ${formatCount(page.numberMatched, "row")}` : "No row passes these filters.");
  const isPaged = page.numberMatched > PAGE_ROW_COUNT;
  Object.assign(inputById("previous-page"), { hidden: !isPaged, disabled: offset === 0 });
  Object.assign(inputById("next-page"), { hidden: !isPaged, disabled: offset + PAGE_ROW_COUNT >= page.numberMatched });
}

/** Marks the row that was last clicked, and moves the focus to it. */
function revealCurrentRow() {
  for (const row of body.rows) {
    const isCurrent = Number(row.dataset.rowId) === portfolio.state.currentRowId;
    row.ariaCurrent = isCurrent ? "true" : null;
    if (isCurrent && getCurrentTab() === "portfolio") {
      row.querySelector("button")?.focus({ preventScroll: true });
      row.scrollIntoView({ block: "center" });
    }
  }
}

for (const [id, step] of Object.entries({ "previous-page": -PAGE_ROW_COUNT, "next-page": PAGE_ROW_COUNT })) {
  // The page on display determines whether there is another, so a click during a request is ignored.
  byId(id).addEventListener("click", () => getViews().page.value && updateSelection({ offset: portfolio.state.selection.offset + step }));
}
body.addEventListener("mouseleave", () => highlightRow(portfolio.state.currentRowId));
subscribe(({ view }) => [getFinishedJob(), view.si], renderHeader);
subscribe(() => [portfolio.state.selection.sort], renderSortIndicator);
subscribe(({ view }) => [getFinishedJob(), getViews().page.value, getOffPageRow(), view.si], renderRows);
subscribe(({ view }) => [portfolio.state.currentRowId, getOffPageRow(), getCurrentTab(), view.si], revealCurrentRow);
