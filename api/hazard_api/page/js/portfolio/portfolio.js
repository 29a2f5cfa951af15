// The Portfolio tab: open files, screen them again when an option changes, and show the run's status.

import { offered } from "../common/api.js";
import { markInvalid, markMoreInUse, readFormValues, writeForm } from "../common/controls.js";
import { byId, createButton, el, formById, setChildren } from "../common/dom.js";
import { formatCount, formatInteger } from "../common/labels.js";
import { renderError } from "../common/notices.js";
import { getCurrentTab, revealResults, showTab } from "../common/tabs.js";
import { readQuery } from "../site/query.js";
import { subscribe } from "../store/current.js";
import { hasLocation } from "../store/selectors.js";
import { isEqual } from "../store/store.js";
import "./column-mapping.js";
import "./filters.js";
import "./groups.js";
import "./occupancy-map.js";
import { cancelScreening, isSmallUpload, startScreening } from "./screening.js";
import { getViews, retryViews } from "./selection.js";
import { formatFileNames, getFinishedJob, INITIAL_FILE_STATE, isRunStale, portfolio } from "./state.js";
import { getOptionForms } from "./summary.js";
import "./table.js";

export { selectRowAt } from "./points.js";

const SERVICE_LABELS = { source: "ASCE's values", geocoder: "the Census geocoder", footprints: "building footprints", land_cover: "land cover" };

const form = formById("screening");
const statusView = byId("portfolio-status");
const summaryView = byId("portfolio-summary");
const rowsView = byId("portfolio-rows");

export function openPortfolio(files) {
  const query = readQuery();
  // Options that were set before any site or file are meant for this file.
  if (portfolio.state.files.length > 0) writeForm(form, {}, { all: true });
  else if (getCurrentTab() !== "portfolio" && !hasLocation(query)) writeForm(form, query);
  const formOptions = readFormValues(form);
  cancelScreening();
  portfolio.update({ files, formOptions, ...INITIAL_FILE_STATE });
  setChildren(byId("portfolio-name"), formatFileNames());
  byId("portfolio-start").hidden = true;
  document.body.classList.add("has-portfolio");
  showTab("portfolio");
  revealResults();
  startScreening();
}

function screenIfChanged() {
  const { files, run } = portfolio.state;
  if (files.length > 0 && (!run || isRunStale())) startScreening();
}

function screenByOccupancy() {
  portfolio.update({ formOptions: { ...portfolio.state.formOptions, risk_category: "by-use" } });
  startScreening();
}

const createScreenButton = (label, className) => createButton(label, () => startScreening(), className);
const getViewError = () => Object.values(getViews()).find(({ error }) => error)?.error;

function renderProgress() {
  const { job } = portfolio.state;
  const { rows: rowCount, total_rows: totalRowCount } = job?.progress ?? {};
  let text = `Screening ${formatFileNames()}`;
  if (job?.status === "queued") text += ": queued";
  if (totalRowCount) text += `: ${formatInteger(rowCount)} of ${formatCount(totalRowCount, "row")}`;
  setChildren(byId("progress-text"), `${text}… `);
  const progressBar = byId("portfolio-progress").querySelector("progress");
  if (totalRowCount) progressBar.value = rowCount / totalRowCount;
  else progressBar.removeAttribute("value");
}

function createErrorView(error) {
  const lacksCategory = error.field === "risk_category" && !portfolio.state.formOptions.risk_category;
  return [
    renderError(error, getOptionForms()),
    el("div", { class: "actions" },
      lacksCategory && createButton("Take each row's category from its occupancy", screenByOccupancy, "primary"),
      error.status !== 422 && createScreenButton("Try again")),
  ];
}

function createStatusView() {
  const { files, run, error, serviceErrors } = portfolio.state;
  if (files.length === 0) return null;
  if (!run) return el("div", { class: "actions" }, createScreenButton(`Screen ${formatFileNames()}`, "primary"));
  if (isRunStale()) return el("p", { class: "stale", role: "status" }, "These results are for the earlier options. ", createScreenButton("Screen again"));
  if (error) return createErrorView(error);
  const viewError = getViewError();
  if (viewError) {
    const isJobLost = [404, 409].includes(viewError.status);
    return [renderError(viewError), el("div", { class: "actions" }, isJobLost ? createScreenButton("Screen again") : createButton("Try again", retryViews))];
  }
  return serviceErrors.map(({ field, message }) => renderError({ message: `These results are without ${SERVICE_LABELS[field]}. ${message}` }));
}

function renderStatus() {
  const { run, error } = portfolio.state;
  const hasResult = getFinishedJob() !== null;
  const progressView = byId("portfolio-progress");
  // The progress bar takes the summary's height, so that the controls below it do not move.
  if (!summaryView.hidden) progressView.style.minHeight = `${summaryView.offsetHeight}px`;
  progressView.hidden = !run || hasResult || Boolean(error);
  setChildren(statusView, createStatusView());
  markInvalid(getOptionForms(), error?.field);
  for (const view of [summaryView, rowsView]) {
    view.hidden = !hasResult;
    view.inert = isRunStale();
  }
}

/** Dims the results until all of them are for the current selection. */
function renderBusyState() {
  const isCurrent = Boolean(getViews().points.value) || !getFinishedJob();
  byId("portfolio").classList.toggle("is-outdated", !isCurrent);
  byId("results").ariaBusy = String(!isCurrent && !getViewError());
}

function renderOptions() {
  const { formOptions } = portfolio.state;
  if (!isEqual(formOptions, readFormValues(form))) writeForm(form, formOptions, { all: true });
  markMoreInUse(form);
}

function showOfferedSources() {
  const sources = {
    geocoder: offered.geocoders.find((name) => name === "census"),
    source: offered.sources.find((name) => name === "asce"),
    footprints: offered.footprints[0],
    land_cover: offered.land_cover[0],
  };
  for (const [name, source] of Object.entries(sources)) {
    if (!source) continue;
    const checkbox = form.elements[name];
    checkbox.value = source;
    checkbox.parentElement.hidden = false;
    if (source !== "local") checkbox.parentElement.append(" (online)");
  }
}

function readOptions({ target }) {
  if (target.name === "risk_category") writeForm(form, { essential: target.value === "IV" ? "true" : "" });
  portfolio.update({ formOptions: readFormValues(form) });
}

form.addEventListener("input", readOptions);
for (const optionForm of getOptionForms()) {
  // A large file is not uploaded again until the user has set every option.
  optionForm.addEventListener("change", () => isSmallUpload() && screenIfChanged());
  optionForm.addEventListener("submit", (event) => {
    event.preventDefault();
    screenIfChanged();
  });
}
byId("cancel-screening").addEventListener("click", cancelScreening);
showOfferedSources();

subscribe(() => [portfolio.state.formOptions], renderOptions);
subscribe(() => [portfolio.state.run, portfolio.state.error, getFinishedJob(), isRunStale(), getViewError()], renderStatus);
subscribe(() => [portfolio.state.run, portfolio.state.job], () => portfolio.state.run && renderProgress());
subscribe(() => [getFinishedJob(), getViews().points.value, getViewError()], renderBusyState);
