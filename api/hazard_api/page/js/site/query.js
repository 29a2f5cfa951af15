// The bar across the top: a view of the site's inputs. Its controls have the API's names.

import { markMoreInUse } from "../common/controls.js";
import { byId, formById, getControls, getEventControl, setChildren, showToast } from "../common/dom.js";
import { formatList, RISK_CATEGORIES } from "../common/labels.js";
import { formatNumber, parseNumber } from "../common/quantities.js";
import { showTab } from "../common/tabs.js";
import { getUnitName, isSi } from "../common/units.js";
import { applyEdit, getState, retryRequests, store, subscribe } from "../store/current.js";
import { moveSite, replaceSite, setSiteValues } from "../store/edits.js";
import { getQuery, usesPlanArea } from "../store/selectors.js";
import { isEqual } from "../store/store.js";

const SPEED_KEYS = ["vt_mph", "v_mph"];
const NUMBER_KEYS = ["ae_ft2", ...SPEED_KEYS];
const SITE_VALUE_LABELS = {
  footprint: "footprint", footprints: "matched footprint", vt_mph: "VT", v_mph: "V", exposure: "exposure",
  kzt: "Kzt", hill: "hill", elevation_ft: "elevation", shelter_speed_mph: "shelter zone",
};
const TABLE_VALUE_LABELS = { shelter: "speed for the shelter", beyond_code: "speeds beyond the code", comparison: "speeds for other codes" };
const NEW_SITE_OPTIONS = { pushHistory: true, zoomToSite: true, scrollToResult: true };

export const queryForm = formById("query");
const { elements } = queryForm;
const surveyedRangeOption = /** @type {HTMLOptionElement} */ (byId("surveyed-exposure"));
/** `names` lists the text fields that have uncommitted keystrokes. */
const typing = store.defineSlice("typing", { names: /** @type {string[]} */ ([]) });

const isTextField = ({ type }) => ["text", "search"].includes(type);
const isEssentialByDefault = (siteResult) => siteResult?.risk_category === "IV";

export const readQuery = () => getQuery(store.inputs);
export const updateQuery = (values, options = {}) => applyEdit((inputs) => setSiteValues(inputs, values), { pushHistory: true, zoomToSite: true, ...options });

/** Applies an edit that starts a new site, and tells the user which values it cleared. */
function changeSite(edit, options) {
  const previous = store.inputs;
  applyEdit(edit, { ...NEW_SITE_OPTIONS, ...options });
  const clearedKeys = Object.keys(SITE_VALUE_LABELS).filter((key) => key in getQuery(previous) && !(key in readQuery()));
  const changedTables = Object.keys(TABLE_VALUE_LABELS).filter((name) => !isEqual(previous.file[name], store.inputs.file[name]));
  const labels = [...clearedKeys.map((key) => SITE_VALUE_LABELS[key]), ...changedTables.map((name) => TABLE_VALUE_LABELS[name])];
  if (labels.length > 0) showToast(`A new site, so the last one's ${formatList(labels)} ${labels.length > 1 ? "are" : "is"} cleared. Undo restores it.`);
}

export const moveTo = (location, options = {}) => changeSite((inputs) => moveSite(inputs, location), options);
export const replaceQuery = (values) => changeSite((inputs) => replaceSite(inputs, values), { zoomToSite: "always" });

function formatFieldText(name, query) {
  if (name === "address") return query.address ?? [query.lat, query.lon].filter((coordinate) => coordinate != null).join(", ");
  const text = formatNumber(query[name], name, isSi());
  return name === "ae_ft2" && typeof query[name] === "number" ? Number(text).toLocaleString("en-US", { maximumFractionDigits: 3 }) : text;
}

/** A survey's range has an option of its own, so that choosing its upper bound is a change. */
function renderExposure(query) {
  const { exposure, land_cover, read_for } = query;
  const lowerBound = read_for?.exposure?.exposure_low;
  const isRange = Boolean(exposure && lowerBound) && lowerBound !== exposure;
  Object.assign(surveyedRangeOption, { hidden: !isRange, disabled: !isRange, value: exposure ?? "", text: `${lowerBound} to ${exposure} (survey)` });
  surveyedRangeOption.selected ||= isRange;
  elements.exposure.options[0].text = land_cover ? "From land cover" : "Not known";
}

/** @param {import("../store/current.js").State} state */
function renderForm({ inputs, siteResult }) {
  const query = getQuery(inputs);
  for (const control of getControls(queryForm)) {
    const value = String(query[control.name] ?? "");
    if (["radio", "checkbox"].includes(control.type)) control.checked = control.value === value;
    else if (!isTextField(control)) control.value = value;
    else if (!typing.state.names.includes(control.name)) control.value = formatFieldText(control.name, query);
  }
  renderExposure(query);
  // An occupancy that is essential leaves nothing to choose.
  elements.essential.disabled = Boolean(query.use && !query.essential && siteResult?.essential);
  elements.essential.checked ||= elements.essential.disabled || (query.essential == null && isEssentialByDefault(siteResult));
  const hasFootprint = Boolean(query.footprint || query.footprints);
  elements.ae_ft2.placeholder = (hasFootprint && "From footprint") || (usesPlanArea(inputs) && "From plan") || "Not known";
  byId("has-footprint").hidden = !hasFootprint;
  markMoreInUse(queryForm);
  const categoryHint = query.use ? `Occupancy: ${query.use}` : (RISK_CATEGORIES[query.risk_category]?.examples ?? "None is assumed: choose one");
  setChildren(byId("risk-hint"), categoryHint);
  for (const label of queryForm.querySelectorAll("[data-unit]")) setChildren(label, getUnitName(label.getAttribute("data-unit")));
}

/** @param {HTMLInputElement} control */
function readControl({ name, type, checked, value }) {
  if (NUMBER_KEYS.includes(name)) return parseNumber(value, name, isSi());
  if (name === "shelter_speed_mph") return parseNumber(value);
  // Only where the default is essential does an unchecked box state anything.
  if (name === "essential" && !checked && isEssentialByDefault(getState().siteResult)) return false;
  return (type === "checkbox" ? checked : value.trim()) || undefined;
}

/** Commits the typed text. A speed is committed even if it is unchanged, because retyping it renews its provenance. */
function commitTypedText() {
  if (typing.state.names.length === 0) return;
  const query = readQuery();
  const values = {};
  for (const name of typing.state.names) {
    if (elements[name].value !== formatFieldText(name, query)) values[name] = readControl(elements[name]);
    else if (SPEED_KEYS.includes(name)) values[name] = query[name];
  }
  typing.update({ names: [] });
  const { address, ...otherValues } = values;
  if ("address" in values) moveTo({ address }, { scrollToResult: false });
  if (Object.keys(otherValues).length > 0) updateQuery(otherValues);
}

subscribe(({ site, inputs, siteResult, editOptions }) => [site, inputs.query, inputs.view.si, siteResult, editOptions, typing.state], renderForm);
subscribe(({ lookup }) => [typing.state, lookup], ({ lookup }) => {
  document.body.classList.toggle("is-typing", typing.state.names.length > 0 && Boolean(lookup.value || lookup.isPending));
});

queryForm.addEventListener("input", (event) => {
  const control = getEventControl(event);
  if (isTextField(control) && !typing.state.names.includes(control.name)) typing.update({ names: [...typing.state.names, control.name] });
});
queryForm.addEventListener("focusout", commitTypedText);
queryForm.addEventListener("change", (event) => {
  const control = getEventControl(event);
  if (isTextField(control)) return;
  const value = readControl(control);
  // The text was typed for the inputs before this choice.
  commitTypedText();
  updateQuery({ [control.name]: value });
});
queryForm.addEventListener("submit", (event) => {
  event.preventDefault();
  const isLookUp = document.activeElement === elements.address || document.activeElement === event.submitter;
  commitTypedText();
  store.setInputs(store.inputs, { ...store.editOptions, amend: true, pushHistory: false, scrollToResult: true, zoomToSite: isLookUp ? "always" : true });
  retryRequests();
  if (isLookUp) showTab("site");
});
