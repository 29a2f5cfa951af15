// The labels of a job's columns and of their values.

import { el } from "../common/dom.js";
import { OUTLOOKS, STATES, VERDICTS } from "../common/labels.js";
import { getFinishedJob } from "./state.js";

const FIELD_LABELS = {
  site_state: "State",
  site_county: "County",
  occupancy_class: "Occupancy",
  outlook: "Outlook",
  tornado_design: "Verdict",
  risk_category: "Risk category",
  notice_level: "Notice level",
  settled_by: "Input to confirm first",
};

export const findColumn = (name) => getFinishedJob().columns.find((column) => column.name === name);
export const getColumnLabel = (name) => FIELD_LABELS[findColumn(name).field] ?? name;

export function formatColumnValue(name, value) {
  if (value === "") return "(blank)";
  const labels = { site_state: STATES[value], outlook: OUTLOOKS[value], tornado_design: VERDICTS[value]?.name };
  return labels[findColumn(name).field] ?? value;
}

/** Returns the option groups of a select element that lists every column. */
export function createColumnOptions() {
  const { columns } = getFinishedJob();
  const createGroup = (label, members) =>
    el("optgroup", { label }, members.map(({ name }) => new Option(getColumnLabel(name), name)));
  return [
    createGroup("Main results", Object.keys(FIELD_LABELS).flatMap((field) => columns.filter((column) => column.field === field))),
    createGroup("Your columns", columns.filter(({ field }) => !field)),
    createGroup("Other results", columns.filter(({ field }) => field && !Object.hasOwn(FIELD_LABELS, field))),
  ];
}
