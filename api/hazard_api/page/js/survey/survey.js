// The Survey tab. It reads the operator's files by default, and an online source only on request.

import { offered, post, Problem } from "../common/api.js";
import { markInvalid } from "../common/controls.js";
import { announce, byId, createButton, el, formById, getEventControl, setChildren, showToast } from "../common/dom.js";
import { createReportButtons } from "../common/files.js";
import { formatList } from "../common/labels.js";
import { renderFailure, renderProgress } from "../common/notices.js";
import { formatNumber, parseNumber } from "../common/quantities.js";
import { formatValue, getUnitName, isSi } from "../common/units.js";
import { renderLookupFailure, renderLookupProgress } from "../site/online-options.js";
import { queryForm } from "../site/query.js";
import { formatLocation } from "../site/result.js";
import { applyEdit, DEFAULT_SURVEY_SOURCES, LOCAL_SOURCE, subscribe, waitForResults } from "../store/current.js";
import { applySurvey } from "../store/edits.js";
import { omit, omitEmpty, pick } from "../store/paths.js";
import { getRoofHeightFt } from "../store/selectors.js";
import { drawSectors } from "./sectors.js";
import { renderSurvey } from "./view.js";

const DATA_LABELS = { dem: "terrain", land_cover: "land cover" };
const DATA_KEYS = Object.keys(DATA_LABELS);
const SOURCE_LABELS = { [LOCAL_SOURCE]: "Local file", usgs: "USGS online", worldcover: "ESA online" };
const DEFAULT_HEIGHT_FT = 30;
const form = formById("surveying");
const forms = [form, queryForm];
const resultPanel = byId("survey-result");

const findOnlineSource = (key) => offered[key].find((source) => source !== LOCAL_SOURCE);
const listOnlineKeys = ({ survey }) => DATA_KEYS.filter((key) => survey[key] && survey[key] !== LOCAL_SOURCE);
const formatDataKeys = (keys) => formatList(keys.map((key) => DATA_LABELS[key]));
const setSurveyOptions = (inputs, values) => ({ ...inputs, survey: omitEmpty({ ...inputs.survey, ...values }) });
const removeSources = (keys, editOptions = {}) => applyEdit((inputs) => ({ ...inputs, survey: omit(inputs.survey, keys) }), editOptions);

async function fetchSiteReport() {
  const { surveyRequest } = await waitForResults();
  if (!surveyRequest) throw new Problem("A site report needs the site's location.");
  return (await post("v1/survey.html", surveyRequest)).blob();
}

export const createSiteReportButtons = () => createReportButtons("Site report", fetchSiteReport, () => "site-report.html");

/** Returns the label of each value in a survey's `for_building`. */
const listValueLabels = ({ exposure, kzt, elevation_ft }) =>
  [exposure && `Exposure ${exposure}`, kzt != null && `Kzt ${kzt.toFixed(2)}`, elevation_ft != null && "the elevation"].filter(Boolean);

async function applySurveyValues() {
  const values = (await waitForResults()).survey.value?.for_building;
  if (!values) return;
  applyEdit((inputs) => applySurvey(inputs, values), { pushHistory: true });
  showToast(`Now using ${formatList(listValueLabels(values))}.`);
}

function renderActions(survey, request) {
  const fetchableKeys = DATA_KEYS.filter((key) => !request[key] && findOnlineSource(key));
  const onlineSources = Object.fromEntries(fetchableKeys.map((key) => [key, findOnlineSource(key)]));
  const fetchOnline = () => applyEdit((inputs) => setSurveyOptions(inputs, onlineSources));
  const valueLabels = listValueLabels(survey.for_building);
  return el("div", { class: "actions" },
    valueLabels.length > 0 && createButton(`Use ${formatList(valueLabels)}`, applySurveyValues, "primary wraps"),
    fetchableKeys.length > 0 && createButton(`Fetch the ${formatDataKeys(fetchableKeys)}`, fetchOnline, valueLabels.length > 0 ? null : "primary"),
    createSiteReportButtons());
}

/** @param {import("../store/current.js").State} state */
function renderContent({ inputs, lookup, loads, survey, surveyRequest }) {
  const onlineKeys = listOnlineKeys(inputs);
  if (inputs.view.tab !== "survey") return null;
  if (lookup.isPending) return renderLookupProgress();
  if (lookup.error) return renderLookupFailure(lookup.error);
  if (survey.isPending && onlineKeys.length > 0) return renderProgress(`Fetching the ${formatDataKeys(onlineKeys)}`, () => removeSources(onlineKeys));
  if (survey.isPending || loads.isPending) return renderProgress("Surveying");
  if (survey.error) return renderFailure(survey.error, forms);
  return survey.value && renderSurvey(survey.value, forms, renderActions(survey.value, surveyRequest));
}

// An online source that fails is removed, and the other stays.
subscribe(({ survey }) => [survey.error], ({ inputs, survey: { error }, editOptions }) => {
  const failedKey = listOnlineKeys(inputs).find((key) => key === error?.field);
  if (!failedKey) return;
  const note = {
    message: `The ${DATA_LABELS[failedKey]} could not be fetched. The survey uses everything else. ${error.message}`,
    retry: (current) => setSurveyOptions(current, pick(inputs.survey, [failedKey])),
  };
  removeSources([failedKey], { amend: true, notes: [...(editOptions.notes ?? []), note] });
});

subscribe(({ lookup, loads, survey, view }) => [lookup, view.tab, loads.isPending, survey, view.si], (state) => {
  const { lookup, survey } = state;
  const hadFocus = resultPanel.contains(document.activeElement);
  setChildren(resultPanel, renderContent(state));
  if (hadFocus) byId("tab-survey").focus({ preventScroll: true });
  markInvalid([form], survey.error?.field);
  if (!lookup.isPending) setChildren(byId("survey-site"), lookup.value?.site_lat == null ? "Look up a site first." : formatLocation(lookup.value));
  drawSectors(survey.value);
  if (survey.value) announce("The survey is ready.");
});

subscribe(({ inputs, loads }) => [inputs.survey, inputs.view.si, getRoofHeightFt(inputs, loads.value)], ({ inputs, loads }) => {
  const heightField = form.elements.height_ft;
  const heightFt = inputs.survey.height_ft;
  if (parseNumber(heightField.value, "height_ft", isSi()) !== heightFt) heightField.value = formatNumber(heightFt, "height_ft", isSi());
  heightField.placeholder = formatValue(getRoofHeightFt(inputs, loads.value) ?? DEFAULT_HEIGHT_FT, "ft");
  setChildren(form.querySelector("[data-unit]"), getUnitName("ft"));
  for (const key of DATA_KEYS) form.elements[key].value = (inputs.survey[key] ?? DEFAULT_SURVEY_SOURCES[key]) || "";
});

for (const key of DATA_KEYS) {
  form.elements[key].append(...offered[key].map((source) => new Option(SOURCE_LABELS[source], source)));
  form.elements[key].parentElement.hidden = offered[key].length === 0;
}
byId("no-survey-data").hidden = DATA_KEYS.some((key) => offered[key].length > 0);
form.addEventListener("input", (event) => {
  const { name, value } = getEventControl(event);
  // False overrides the operator's default file.
  const parsedValue = name === "height_ft" ? parseNumber(value, name, isSi()) : value || false;
  applyEdit((inputs) => setSurveyOptions(inputs, { [name]: parsedValue }), { coalesceKey: `survey ${name}` });
});
form.addEventListener("submit", (event) => event.preventDefault());
