// Run the job that screens the portfolio, and delete it when it is replaced.

import { getJson, Problem, request, uploadFiles } from "../common/api.js";
import { announce } from "../common/dom.js";
import { formatCount, ONLINE_SERVICES } from "../common/labels.js";
import { omit } from "../store/paths.js";
import { removeAbsentColumns } from "./selection.js";
import { getOptionsKey, getScreeningOptions, getTableId, INITIAL_RUN_STATE, portfolio, serializeOptions } from "./state.js";

const EXPLAINED_OPTIONS = ["risk_category", "use", "use_map", "address", "pressures", "columns", "layer", "crs", "encoding", "decimal"];
const MAX_SMALL_UPLOAD_BYTES = 20 * 2 ** 20;
const FIRST_POLL_DELAY_MS = 100;
const MAX_POLL_DELAY_MS = 1000;
const POLL_DELAY_FACTOR = 1.25;

export const isSmallUpload = () => portfolio.state.files.reduce((sum, file) => sum + file.size, 0) < MAX_SMALL_UPLOAD_BYTES;

/** If the request fails, the job expires on the server instead. */
const deleteJob = (job) => request(`v1/jobs/${job.job_id}`, { method: "DELETE", keepalive: true }).catch(() => {});

/** Stops the current run, and deletes its job. */
export function cancelScreening() {
  const { run, job } = portfolio.state;
  run?.controller.abort();
  if (job) deleteJob(job);
  portfolio.update(INITIAL_RUN_STATE);
}

/** Replaces the current run with one for the current options. */
export async function startScreening(serviceErrors = []) {
  cancelScreening();
  const controller = new AbortController();
  const options = getScreeningOptions();
  portfolio.update({ run: { optionsKey: getOptionsKey(), controller }, serviceErrors });
  try {
    const columns = await resolveColumns(options, controller.signal);
    const job = await runJob({ ...options, columns }, controller.signal);
    const selection = removeAbsentColumns(portfolio.state.selection, job.columns);
    portfolio.update({ job, selection, unrecognizedOccupancies: job.summary.unrecognised_uses });
    announce(`Screened ${formatCount(job.summary.rows, "row")}.`);
  } catch (error) {
    if (controller.signal.aborted) return;
    const isServiceError = Object.hasOwn(ONLINE_SERVICES, error.field) && options[error.field];
    if (!isServiceError) return portfolio.update({ error });
    portfolio.update({ formOptions: omit(portfolio.state.formOptions, [error.field]) });
    startScreening([...serviceErrors, error]);
  }
}

/** Updates the explanation, and returns the `columns` option. Throws the first error that would stop a job. */
async function resolveColumns(options, signal) {
  const { explanation, columnChoices } = portfolio.state;
  // A column choice names its table, and another `layer` has other tables.
  const hasChoices = Object.keys(columnChoices).length > 0;
  if (hasChoices && explanation?.options.layer !== options.layer) await updateExplanation(options, signal);
  const columns = buildColumnsOption(portfolio.state.explanation?.datasets ?? [], columnChoices, options.layer);
  await updateExplanation({ ...options, columns }, signal);
  const [missingInput] = portfolio.state.explanation.datasets.flatMap((dataset) => dataset.missing);
  if (missingInput) throw new Problem(missingInput.text, missingInput.field, 422);
  return columns;
}

function buildColumnsOption(datasets, columnChoices, layer) {
  const columns = {};
  for (const dataset of datasets) {
    for (const [role, { column, unit }] of Object.entries(columnChoices[getTableId(dataset, layer)] ?? {})) {
      columns[role] = { ...columns[role], [dataset.title]: unit ? `${column}:${unit}` : column };
    }
  }
  return Object.keys(columns).length > 0 ? JSON.stringify(columns) : undefined;
}

async function updateExplanation(allOptions, signal) {
  const options = Object.fromEntries(EXPLAINED_OPTIONS.map((name) => [name, allOptions[name]]));
  if (serializeOptions(options) === serializeOptions(portfolio.state.explanation?.options)) return;
  const explanation = await (await uploadFiles("v1/screen/explain", portfolio.state.files, options, signal)).json();
  signal.throwIfAborted();
  portfolio.update({ explanation: { ...explanation, options } });
}

/** Creates a job, and returns it once it has succeeded. The slice has its progress until then. */
async function runJob(options, signal) {
  // An aborted request may still create its job, which could then not be deleted.
  const uploadSignal = isSmallUpload() ? undefined : signal;
  let job = await (await uploadFiles("v1/jobs", portfolio.state.files, options, uploadSignal)).json();
  if (signal.aborted) deleteJob(job);
  let delayMs = FIRST_POLL_DELAY_MS;
  for (;;) {
    signal.throwIfAborted();
    if (job.status === "succeeded") return job;
    portfolio.update({ job });
    if (job.status === "failed") throw Problem.fromDetails(job.error);
    await new Promise((resolve) => setTimeout(resolve, delayMs));
    delayMs = Math.min(delayMs * POLL_DELAY_FACTOR, MAX_POLL_DELAY_MS);
    job = await getJson(`v1/jobs/${job.job_id}`, signal);
  }
}

window.addEventListener("pagehide", cancelScreening);
