// The selection of a job's rows, and the server's views of it. The page filters and sorts nothing itself.

import { getJson, request } from "../common/api.js";
import { createResultCache } from "../store/current.js";
import { omit, omitEmpty } from "../store/paths.js";
import { getFinishedJob, INITIAL_FILE_STATE, portfolio } from "./state.js";

/** @typedef {import("./state.js").Selection} Selection */

export const PAGE_ROW_COUNT = 50;
// Aborting a request costs the server a worker process, so a superseded one may finish.
const ABORT_DELAY_MS = 5000;

const createViewCache = () => createResultCache((url, signal) => getJson(url, signal), { abortDelayMs: ABORT_DELAY_MS });
const caches = { page: createViewCache(), summary: createViewCache(), points: createViewCache(), values: createViewCache(), row: createViewCache() };

/** Returns the name of a result field's column, which has a prefix if the input has that name too. */
export const getColumnName = (field) => getFinishedJob()?.columns.find((column) => column.field === field)?.name;

/** Returns a feature's result values by field, without its input columns. */
export function getResultFields({ properties }) {
  const resultColumns = getFinishedJob().columns.filter(({ field }) => field);
  return Object.fromEntries(resultColumns.map(({ name, field }) => [field, properties[name]]));
}

/** @param {Partial<Selection>} changes */
export function updateSelection(changes) {
  portfolio.update({ selection: { ...portfolio.state.selection, offset: 0, ...changes }, currentRowId: null });
}

/** A column may have the name of an inherited property, such as "constructor". */
export function getFilter(column) {
  const { filters } = portfolio.state.selection;
  return Object.hasOwn(filters, column) ? filters[column] : {};
}

/** @param {string} column @param {import("./state.js").ColumnFilter} changes */
export function updateFilter(column, changes) {
  const { filters } = portfolio.state.selection;
  const filter = omitEmpty({ ...getFilter(column), ...changes });
  updateSelection({ filters: Object.keys(filter).length > 0 ? { ...filters, [column]: filter } : omit(filters, [column]) });
}

export const isSameValue = (first, second) => first.toLowerCase() === second.toLowerCase();
export const getFilterValues = (column) => getFilter(column).values ?? [];
export const isValueSelected = (column, value) => getFilterValues(column).some((selected) => isSameValue(selected, value));

export function toggleFilterValue(column, value) {
  const otherValues = getFilterValues(column).filter((selected) => !isSameValue(selected, value));
  updateFilter(column, { values: isValueSelected(column, value) ? otherValues : [...otherValues, value] });
}

export function hasFilters() {
  const { filters, search, isLimitedToMap } = portfolio.state.selection;
  return Object.keys(filters).length > 0 || search !== "" || isLimitedToMap;
}

/** Returns `selection` for a new job, without the references to columns that the job lacks. @param {Selection} selection */
export function removeAbsentColumns(selection, columns) {
  const hasColumn = (name) => columns.some((column) => column.name === name);
  const canSort = ["input_row", "name"].includes(selection.sort.key) || columns.some(({ field }) => field === selection.sort.key);
  return {
    ...selection,
    filters: Object.fromEntries(Object.entries(selection.filters).filter(([name]) => hasColumn(name))),
    groupBy: hasColumn(selection.groupBy) ? selection.groupBy : "",
    sort: canSort ? selection.sort : INITIAL_FILE_STATE.selection.sort,
    offset: 0,
  };
}

/** Returns the query parameters that select rows, optionally without one column's filter. */
function listFilterParameters(ignoredColumn = null) {
  const { selection, mapView } = portfolio.state;
  const parameters = [];
  for (const [column, { values = [], min, max }] of Object.entries(selection.filters)) {
    if (column === ignoredColumn) continue;
    parameters.push(...values.map((value) => ["where", `${column}="${value}"`]));
    if (min) parameters.push(["where", `${column}>=${min}`]);
    if (max) parameters.push(["where", `${column}<=${max}`]);
  }
  if (selection.search.trim()) parameters.push(["search", selection.search]);
  if (selection.isLimitedToMap && mapView) parameters.push(["bbox", mapView.bbox]);
  return parameters;
}

function listSortKeys() {
  const { key, isDescending } = portfolio.state.selection.sort;
  // A row with no Ae has only a range of VT.
  const keys = key === "vt_mph" ? [key, "vt_high_mph", "vt_low_mph"] : [key];
  return keys.map((name) => `${getColumnName(name) ?? name}:${isDescending ? "desc" : "asc"}`);
}

/** An array in `parameters` repeats its name. */
function buildUrl(prefix, view, parameters, filterParameters = listFilterParameters()) {
  const query = new URLSearchParams(filterParameters);
  for (const [name, values] of Object.entries(omitEmpty(parameters))) {
    for (const value of [values].flat()) query.append(name, value);
  }
  return `${prefix}/jobs/${getFinishedJob().job_id}/${view}?${query}`;
}

/**
 * Returns the table's page, the counts and the markers of the current selection, each as `{ value }`, `{ error }` or `{ isPending }`.
 * Each request waits for the one before, so that one worker process serves all three.
 */
export function getViews() {
  const hasJob = getFinishedJob() !== null;
  const { offset, groupBy } = portfolio.state.selection;
  const page = caches.page.get(hasJob && buildUrl("v1", "rows", { sort: listSortKeys(), limit: PAGE_ROW_COUNT, offset }));
  const summary = caches.summary.get(page.value && buildUrl("v1", "summary", { group_by: groupBy }));
  const points = caches.points.get(summary.value && buildUrl("v1/views", "points", {}));
  return { page, summary, points };
}

/** Returns the values of the open filter's column, among the rows that pass the other filters. */
export function getFilterChoices() {
  const column = getFinishedJob() && portfolio.state.openFilterColumn;
  return caches.values.get(column && buildUrl("v1/views", "values", { column }, listFilterParameters(column)));
}

/** Returns the feature of the current row if the table's page lacks it, as after a click on the map. */
export function getOffPageRow() {
  const { currentRowId } = portfolio.state;
  const features = getViews().page.value?.features;
  const isOffPage = features && currentRowId !== null && !features.some(({ id }) => id === currentRowId);
  return caches.row.get(isOffPage && buildUrl("v1/views", "row", { row_id: currentRowId }, [])).value;
}

export function retryViews() {
  for (const cache of Object.values(caches)) cache.retry();
  portfolio.update({});
}

/** Fetches the selected rows as a "result" file, a "brief" or a "report". */
export async function fetchExport(view, parameters = {}) {
  const { groupBy } = portfolio.state.selection;
  return (await request(buildUrl("v1", view, { sort: listSortKeys(), group_by: groupBy, ...parameters }))).blob();
}
