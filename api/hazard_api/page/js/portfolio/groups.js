// The selected rows' counts by outlook, for each value of a column.

import { byId, createButton, el, inputById, setChildren } from "../common/dom.js";
import { formatCount, formatInteger, OUTLOOKS } from "../common/labels.js";
import { subscribe } from "../store/current.js";
import { createColumnOptions, formatColumnValue, getColumnLabel } from "./columns.js";
import { getViews, isValueSelected, toggleFilterValue, updateSelection } from "./selection.js";
import { getFinishedJob, portfolio } from "./state.js";
import { createOutlookBar, createOutlookMark } from "./summary.js";

const INITIAL_GROUP_COUNT = 8;
const MAX_GROUP_COUNT = 500;
const BLANK_GROUP_NAME = "(blank)";

const groupSelect = inputById("group-by");
const container = byId("grouped");

function createGroupRow(column, { name, rows, outlooks }) {
  const value = name === BLANK_GROUP_NAME ? "" : name;
  const attributes = { type: "button", class: "link", value, "aria-pressed": isValueSelected(column, value), onclick: () => toggleFilterValue(column, value) };
  return el("tr", {},
    el("th", { scope: "row" }, el("button", attributes, formatColumnValue(column, value))),
    el("td", {}, formatInteger(rows)),
    Object.keys(OUTLOOKS).map((outlook) => el("td", { class: "wide" }, outlooks[outlook] ? formatInteger(outlooks[outlook]) : "–")),
    el("td", {}, createOutlookBar(outlooks)));
}

function createGroupsTable(column, groups) {
  const createRows = (count) => groups.slice(0, count).map((group) => createGroupRow(column, group));
  const createHeader = (content, className = null) => el("th", { scope: "col", class: className }, content);
  const body = el("tbody", {}, createRows(INITIAL_GROUP_COUNT));
  const showMoreGroups = ({ target }) => {
    setChildren(body, createRows(MAX_GROUP_COUNT));
    body.rows[INITIAL_GROUP_COUNT].querySelector("button").focus();
    target.remove();
  };
  const moreLabel = groups.length > MAX_GROUP_COUNT ? `Show the first ${MAX_GROUP_COUNT} groups` : `Show all ${formatCount(groups.length, "group")}`;
  return [
    el("table", { id: "groups", "aria-label": "Groups" },
      el("thead", {}, el("tr", {},
        createHeader(getColumnLabel(column)),
        createHeader("Rows"),
        Object.entries(OUTLOOKS).map(([outlook, label]) => createHeader([createOutlookMark(outlook), label], "wide")),
        createHeader("Proportion"))),
      body),
    groups.length > INITIAL_GROUP_COUNT && createButton(moreLabel, showMoreGroups, "link"),
  ];
}

function renderGroups() {
  const summary = getViews().summary.value;
  if (!summary) return;
  const focusedButton = /** @type {HTMLButtonElement} */ (container.querySelector(":focus"));
  setChildren(container, summary.groups.length > 0 && createGroupsTable(portfolio.state.selection.groupBy, summary.groups));
  [...container.querySelectorAll("button")].find(({ value }) => value === focusedButton?.value)?.focus({ preventScroll: true });
}

groupSelect.addEventListener("change", () => updateSelection({ groupBy: groupSelect.value }));
subscribe(() => [getFinishedJob()], () => {
  setChildren(container);
  if (!getFinishedJob()) return;
  setChildren(groupSelect, new Option("Group by…", ""), createColumnOptions());
  groupSelect.value = portfolio.state.selection.groupBy;
});
subscribe(() => [getViews().summary.value], renderGroups);
