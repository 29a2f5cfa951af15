// Notices, errors and progress. A message about an input links to that input's control.

import { applyEdit, getCurrentConditions, getResultConditions, retryRequests, store } from "../store/current.js";
import { getKey, splitPath } from "../store/paths.js";
import { confirmValue, getVerifiedName, recordProvenance, setVerified } from "../store/provenance.js";
import { isEqual } from "../store/store.js";
import { offered } from "./api.js";
import { findControl, focusControl, getControlLabel, revealBuildingField } from "./controls.js";
import { createButton, el, setChildren } from "./dom.js";
import { addUnitsToLimits, collectSchemaTerms, formatPath, replaceKeysWithLabels } from "./field-names.js";
import { capitalize, formatCount } from "./labels.js";
import { isSi, localizeUnits } from "./units.js";

// The page labels an estimate beside the value itself.
const HIDDEN_NOTICE_CODES = ["vt_estimate"];
const VERIFY_HINT = / Correct it, or list (\w+) in verified\./;
const PROGRESS_DELAY_MS = 400;
const SCHEMA = offered.building_schema;
const SCHEMA_TERMS = collectSchemaTerms(SCHEMA);

const isEditor = (form) => form.id === "building";
const createLink = (label, onClick) => createButton(label, onClick, "link");

/** Returns the path in the building file that `field` names, or null. */
function findBuildingPath(field) {
  if (Object.hasOwn(SCHEMA.$defs.Site.properties, field)) return `site.${field}`;
  return Object.hasOwn(SCHEMA.properties, splitPath(field)[0]) && /[.[]/.test(field) ? field : null;
}

/** The editor creates its controls on demand, so one of those is revealed by its path. */
function createControlLink(field, forms) {
  const control = findControl(field, forms.filter((form) => !isEditor(form)));
  if (control) return createLink(`Go to “${getControlLabel(control)}”`, () => focusControl(control));
  const path = field && forms.some(isEditor) && findBuildingPath(field);
  return path && createLink(`Go to “${formatPath(path)}”`, () => revealBuildingField(path));
}

/** Replaces keys with the page's labels. A portfolio's column names can look like keys, so there only `field` is replaced. */
function formatMessage(text, field, forms) {
  if (forms.some(isEditor)) return localizeUnits(replaceKeysWithLabels(text.replace(/^building: (.)/gm, (_, initial) => capitalize(initial)), SCHEMA_TERMS));
  const keys = findControl(field, forms) && !/column/i.test(text) ? [field] : [];
  return localizeUnits(replaceKeysWithLabels(text, { keys: new Set(keys), choices: new Set() }));
}

/** Offers to record a stale value for the current conditions, unless that would change nothing. */
function createConfirmationLink(field) {
  const confirm = (inputs) => confirmValue(inputs, getKey(field), getResultConditions());
  const recordedInputs = recordProvenance(store.inputs, getCurrentConditions());
  return !isEqual(confirm(recordedInputs), recordedInputs) && createLink("It still holds", () => applyEdit(confirm));
}

function createVerificationLink(text) {
  const [, name] = text.match(VERIFY_HINT) ?? [];
  return name && createLink("I have verified it", () => applyEdit((inputs) => setVerified(inputs, name, true)));
}

const joinLinks = (links) => links.filter(Boolean).map((link, index) => [index === 0 ? " " : " · ", link]);

function renderNoticeContent({ code, field, text, rows }, forms) {
  if (rows) {
    // A row's location is corrected in its file.
    const link = !["address", "lat", "lon"].includes(field) && createControlLink(field, forms);
    return [`${formatCount(rows, "row")}. `, formatMessage(text, field, forms), joinLinks([link])];
  }
  const withdraw = () => applyEdit((inputs) => setVerified(inputs, getVerifiedName(field), false));
  return [
    formatMessage(text.replace(VERIFY_HINT, ""), field, forms),
    joinLinks([
      createControlLink(field, forms),
      field && code.startsWith("stale_") && createConfirmationLink(field),
      createVerificationLink(text),
      field && code.endsWith("_verified") && createLink("Withdraw verification", withdraw),
      code === "geocoder_down" && createLink("Try again", retryRequests),
    ]),
  ];
}

export const createWarning = (...content) => el("p", { class: "danger" }, el("b", {}, "Warning. "), content);

/** Returns the notices by level. `danger` belongs before any number, `check` after the result, and `info` last. */
export function renderNotices(notices, forms) {
  const renderLevel = (level) =>
    notices.filter((notice) => notice.level === level && !HIDDEN_NOTICE_CODES.includes(notice.code)).map((notice) => renderNoticeContent(notice, forms));
  const renderList = (level) => {
    const items = renderLevel(level).map((content) => el("li", {}, content));
    return items.length > 0 && el("ul", { class: `notices ${level}-notices` }, items);
  };
  return { danger: renderLevel("danger").map((content) => createWarning(content)), check: renderList("check"), info: renderList("info") };
}

/** Returns the `field` and `detail` of each invalid input in an error. */
export function listErrors({ message, field = null, errors = [] }) {
  return errors.length > 1 ? errors : [{ field, detail: message }];
}

function renderErrorContent({ field, detail }, forms) {
  // A stale speed is an error instead of a notice if the site has no location.
  const verificationLink = forms.some(isEditor) && createVerificationLink(detail);
  const text = verificationLink ? detail.replace(VERIFY_HINT, "").replace(/^site\.\w+: /, "") : detail;
  return [
    formatMessage(addUnitsToLimits(text, field, isSi()), field, forms),
    joinLinks([createControlLink(field, forms), verificationLink && createConfirmationLink(field), verificationLink]),
  ];
}

/** Renders an error, with one line for each invalid input. */
export const renderError = (error, forms = []) =>
  el("div", { class: "error", role: "alert" }, listErrors(error).map((item) => el("p", {}, renderErrorContent(item, forms))));

/** Renders the error of a cached result, with `actions`. One that is not about the inputs can be retried. */
export const renderFailure = (error, forms, ...actions) => [
  renderError(error, forms),
  el("div", { class: "actions" }, ![413, 422].includes(error.status) && createButton("Try again", retryRequests), actions),
];

/** Renders a progress bar, which stays empty during a short wait. */
export function renderProgress(label, onCancel) {
  const container = el("div", { class: "waiting" });
  const content = [el("p", {}, `${label}… `, onCancel && createLink("Cancel", onCancel)), el("progress", { "aria-label": label })];
  setTimeout(() => setChildren(container, content), PROGRESS_DELAY_MS);
  return container;
}
