// The portfolio's slice of the store, and the screening options that are derived from it.

import { formatCount } from "../common/labels.js";
import { store } from "../store/current.js";
import { omitEmpty } from "../store/paths.js";

/**
 * @typedef {{ values?: string[], min?: string, max?: string }} ColumnFilter
 * @typedef {object} Selection The rows that the table, counts, map, reports and downloads all use.
 * @property {Record<string, ColumnFilter>} filters By column name.
 * @property {string} search
 * @property {boolean} isLimitedToMap
 * @property {string} groupBy A column name, or "".
 * @property {{ key: string, isDescending: boolean }} sort `key` identifies a column of the table.
 * @property {number} offset The index of the table's first row.
 */

/** The state that a new file resets. */
export const INITIAL_FILE_STATE = {
  /** `layer`, `crs`, `encoding` and `decimal`. @type {Record<string, string>} */
  readOptions: {},
  /** By table ID and role. A null column disables the role. @type {Record<string, Record<string, { column: string | null, unit?: string }>>} */
  columnChoices: {},
  /** @type {File | null} */
  useMapFile: null,
  /** @type {Record<string, { category: string, rowCount: number }>} */
  occupancyChoices: {},
  /** Row counts by occupancy text, from the last job. @type {Record<string, number>} */
  unrecognizedOccupancies: {},
  /** The last response of /v1/screen/explain, and the options that it was for. @type {any} */
  explanation: null,
  /** @type {Selection} */
  selection: { filters: {}, search: "", isLimitedToMap: false, groupBy: "", sort: { key: "priority", isDescending: true }, offset: 0 },
  /** The map's center, zoom and bbox. Other tabs move the same map. @type {any} */
  mapView: null,
};

/** The state that each screening run resets. */
export const INITIAL_RUN_STATE = {
  /** The run in progress or on display. @type {{ optionsKey: string, controller: AbortController } | null} */
  run: null,
  /** The last response of /v1/jobs/{job_id}. @type {any} */
  job: null,
  /** @type {any} */
  error: null,
  /** The failures of online services, without which the run was repeated. @type {any[]} */
  serviceErrors: [],
  /** The `id` of the feature that was last clicked. @type {number | null} */
  currentRowId: null,
  /** The row that is open on the Site tab, and the site inputs made from it. @type {any} */
  openedRow: null,
  /** The column whose list of values is open. @type {string | null} */
  openFilterColumn: null,
};

export const portfolio = store.defineSlice("portfolio", {
  /** @type {File[]} */
  files: [],
  /** The values of the options form. @type {Record<string, string>} */
  formOptions: {},
  ...INITIAL_FILE_STATE,
  ...INITIAL_RUN_STATE,
});

/** Returns the job if it has succeeded, or else null. */
export const getFinishedJob = () => (portfolio.state.job?.status === "succeeded" ? portfolio.state.job : null);

export function formatFileNames() {
  const { files } = portfolio.state;
  return files.length > 1 ? formatCount(files.length, "file") : files[0].name;
}

/** Returns the form fields of a job, except `columns`, which depends on the tables that are read. */
export function getScreeningOptions() {
  const { formOptions, readOptions, useMapFile, occupancyChoices } = portfolio.state;
  const categories = Object.entries(occupancyChoices).map(([occupancy, { category }]) => [occupancy, category]);
  const useMap = useMapFile ?? (categories.length > 0 && JSON.stringify(Object.fromEntries(categories)));
  return { ...formOptions, ...omitEmpty(readOptions), ...(useMap && { use_map: useMap }) };
}

/** Returns a string that is equal for equal options. JSON alone would make all files equal. */
export const serializeOptions = (options) =>
  JSON.stringify(options, (_, value) => (value instanceof File ? [value.name, value.size, value.lastModified] : value));

export const getOptionsKey = () => serializeOptions([getScreeningOptions(), portfolio.state.columnChoices]);

/** Returns whether an option has changed since the current run started. */
export const isRunStale = () => portfolio.state.run !== null && portfolio.state.run.optionsKey !== getOptionsKey();

/** Returns an ID that is the same whether a worksheet is read alone or with all the others. */
export function getTableId({ title, layers }, layer) {
  const isReadAlone = layer && layer !== "all" && layers.length > 0;
  return isReadAlone ? `${title} (${layer})` : title;
}
