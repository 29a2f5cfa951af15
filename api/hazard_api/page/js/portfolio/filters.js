// The controls that select rows: the name search, a list of values for any column, and the map's extent.

import { byId, createButton, el, inputById, setChildren } from "../common/dom.js";
import { formatInteger } from "../common/labels.js";
import { renderError } from "../common/notices.js";
import { subscribe } from "../store/current.js";
import { createColumnOptions, findColumn, formatColumnValue, getColumnLabel } from "./columns.js";
import { getColumnName, getFilter, getFilterChoices, getFilterValues, hasFilters, isSameValue, isValueSelected, toggleFilterValue, updateFilter, updateSelection } from "./selection.js";
import { getFinishedJob, portfolio } from "./state.js";

const DEFAULT_FILTER_FIELDS = ["site_state", "site_county", "occupancy_class", "outlook"];
const MAX_LISTED_VALUES = 200;
const collator = new Intl.Collator("en", { numeric: true });

const searchInput = inputById("row-search");
const mapCheckbox = inputById("limit-to-map");
const columnSelect = inputById("filter-column");
const filterButtons = byId("filter-buttons");
const popover = byId("filter-popover");
const valueSearchInput = inputById("value-search");
const rangeInputs = { min: inputById("filter-min"), max: inputById("filter-max") };

function formatFilter(column) {
  const { values = [], min, max } = getFilter(column);
  const parts = [...values.map((value) => formatColumnValue(column, value)), min && `≥ ${min}`, max && `≤ ${max}`].filter(Boolean);
  return parts.length > 0 ? `${getColumnLabel(column)}: ${parts.join(", ")}` : getColumnLabel(column);
}

const findFilterButton = (column) => [...filterButtons.querySelectorAll("button")].find(({ value }) => value === column);

function openFilter(column) {
  portfolio.update({ openFilterColumn: column });
}

function closeFilter() {
  const column = portfolio.state.openFilterColumn;
  portfolio.update({ openFilterColumn: null });
  (findFilterButton(column) ?? columnSelect).focus();
}

/** Keeps each existing button, so that one that is being pressed still receives its click. */
function renderFilterButtons() {
  if (!getFinishedJob()) return setChildren(filterButtons);
  const { selection, openFilterColumn } = portfolio.state;
  const columns = new Set([...DEFAULT_FILTER_FIELDS.map(getColumnName), ...Object.keys(selection.filters), openFilterColumn].filter(Boolean));
  for (const button of filterButtons.querySelectorAll("button")) if (!columns.has(button.value)) button.remove();
  for (const column of columns) {
    const togglePopover = () => (portfolio.state.openFilterColumn === column ? closeFilter() : openFilter(column));
    const button = findFilterButton(column) ?? filterButtons.appendChild(el("button", { type: "button", value: column, "aria-controls": popover.id, onclick: togglePopover }));
    Object.assign(button, { textContent: formatFilter(column), title: formatFilter(column), ariaExpanded: String(column === openFilterColumn) });
    button.classList.toggle("in-use", Object.hasOwn(selection.filters, column));
  }
}

function renderPopover() {
  const column = portfolio.state.openFilterColumn;
  popover.hidden = column === null;
  if (column === null) return;
  popover.ariaLabel = `Filter by ${getColumnLabel(column)}`;
  valueSearchInput.value = "";
  byId("filter-range").hidden = !findColumn(column).is_numeric;
  for (const [bound, input] of Object.entries(rangeInputs)) input.value = getFilter(column)[bound] ?? "";
  valueSearchInput.focus();
}

/** Returns the values to offer, with their labels. One that is selected, or typed but not listed, has no count. */
function listChoices(column, { values, distinct_count: distinctCount }) {
  const typedText = valueSearchInput.value.trim();
  const isTruncated = distinctCount > values.length;
  const choices = [...values];
  for (const value of [...getFilterValues(column), ...(isTruncated && typedText ? [typedText] : [])]) {
    if (!choices.some((choice) => isSameValue(choice.value, value))) choices.push({ value, count: null });
  }
  return choices
    .map((choice) => ({ ...choice, label: formatColumnValue(column, choice.value) }))
    .filter(({ value, label }) => isSameValue(value, typedText) || label.toLowerCase().includes(typedText.toLowerCase()))
    .toSorted((first, second) => collator.compare(first.label, second.label));
}

function renderChoices() {
  const column = portfolio.state.openFilterColumn;
  const { value: counts, error } = getFilterChoices();
  const list = byId("filter-values");
  if (!counts) return setChildren(list, error ? renderError(error) : el("progress", { "aria-label": "Loading the values" }));
  const choices = listChoices(column, counts);
  const listedChoices = choices.filter(({ value }, index) => index < MAX_LISTED_VALUES || isValueSelected(column, value));
  const createCheckbox = ({ value, label, count }) =>
    el("label", { class: "check" },
      el("input", { type: "checkbox", checked: isValueSelected(column, value) ? "" : null, onchange: () => toggleFilterValue(column, value) }),
      el("span", {}, label),
      count !== null && el("span", { class: "quiet" }, formatInteger(count)));
  setChildren(list,
    listedChoices.map(createCheckbox),
    choices.length === 0 && el("p", { class: "hint" }, "No value matches."),
    choices.length > listedChoices.length && el("p", { class: "hint" }, "Type to find the other values."));
}

function clearOpenFilter() {
  updateFilter(portfolio.state.openFilterColumn, { values: [], min: "", max: "" });
  closeFilter();
}

function clearAllFilters() {
  updateSelection({ filters: {}, search: "", isLimitedToMap: false });
  searchInput.focus();
}

byId("filter-actions").append(createButton("Clear", clearOpenFilter), createButton("Done", closeFilter, "primary"));
byId("clear-filters").addEventListener("click", clearAllFilters);
searchInput.addEventListener("input", () => updateSelection({ search: searchInput.value }));
mapCheckbox.addEventListener("change", () => updateSelection({ isLimitedToMap: mapCheckbox.checked }));
valueSearchInput.addEventListener("input", renderChoices);
columnSelect.addEventListener("change", () => {
  openFilter(columnSelect.value);
  columnSelect.value = "";
});
for (const [bound, input] of Object.entries(rangeInputs)) {
  input.addEventListener("input", () => updateFilter(portfolio.state.openFilterColumn, { [bound]: input.value }));
}
popover.addEventListener("keydown", ({ key }) => key === "Escape" && closeFilter());
document.addEventListener("click", (event) => {
  const isInside = event.composedPath().some((target) => [popover, filterButtons, columnSelect].includes(/** @type {HTMLElement} */ (target)));
  if (!isInside && portfolio.state.openFilterColumn !== null) portfolio.update({ openFilterColumn: null });
}, true);

subscribe(() => [getFinishedJob()], () => {
  if (getFinishedJob()) setChildren(columnSelect, new Option("Any column…", ""), createColumnOptions());
});
subscribe(() => [portfolio.state.selection], () => {
  const { search, isLimitedToMap } = portfolio.state.selection;
  if (searchInput.value !== search) searchInput.value = search;
  mapCheckbox.checked = isLimitedToMap;
  byId("clear-filters").hidden = !hasFilters();
});
subscribe(() => [getFinishedJob(), portfolio.state.selection.filters, portfolio.state.openFilterColumn], renderFilterButtons);
subscribe(() => [portfolio.state.openFilterColumn], renderPopover);
subscribe(() => [getFilterChoices()], renderChoices);
