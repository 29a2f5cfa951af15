// Read and write forms, and find the control for an input that the service names.

import { byId, getControls } from "./dom.js";
import { showTab } from "./tabs.js";

const CONTROL_ALIASES = { lat: "address", lon: "address", ae_m2: "ae_ft2" };

/** Returns a form's non-empty values. */
export const readFormValues = (form) =>
  Object.fromEntries([...new FormData(form)].map(([name, value]) => [name, String(value)]).filter(([, value]) => value.trim()));

/** Sets the controls that `values` names. With `all`, the other controls are cleared. */
export function writeForm(form, values, { all = false } = {}) {
  for (const control of form.querySelectorAll("[name]")) {
    if (!all && !(control.name in values)) continue;
    const value = String(values[control.name] ?? "");
    if (["radio", "checkbox"].includes(control.type)) control.checked = control.value === value;
    else control.value = value;
    if (control.selectedIndex < 0) control.selectedIndex = 0;
  }
}

/** Returns the control for the `field` of a notice or an error, such as `vt_mph` or `site.kzt`. */
export function findControl(field, forms) {
  const key = field?.replace(/^site\./, "");
  const names = [field, CONTROL_ALIASES[key] ?? key];
  return forms.flatMap(getControls).find((control) => names.includes(control.name) && !control.closest("label[hidden]"));
}

export function getControlLabel(control) {
  const label = control.type === "radio" ? control.closest("fieldset").firstElementChild : control.labels[0];
  const texts = [...(label?.childNodes ?? [])].filter((node) => node !== control).map((node) => node.textContent);
  return control.ariaLabel ?? texts.join("").trim();
}

/** Shows and focuses a control. The focus ring is forced, because a browser hides it after a click. */
export function focusControl(control) {
  const panel = control.closest("[role=tabpanel]");
  if (panel) showTab(panel.id);
  const details = control.closest("details");
  if (details) details.open = true;
  control.focus({ focusVisible: true });
}

/** Expands the building editor to the control for `path`, and focuses it. */
export const revealBuildingField = (path) => byId("building").dispatchEvent(new CustomEvent("reveal", { detail: path }));

/** Marks the controls for `fields` as invalid, and all others as valid. */
export function markInvalid(forms, ...fields) {
  const invalidNames = fields.map((field) => findControl(field, forms)?.name);
  for (const control of forms.flatMap(getControls)) control.ariaInvalid = String(invalidNames.includes(control.name));
}

/** Highlights the collapsed More menu if a control in it has a value. */
export function markMoreInUse(form) {
  const menu = form.querySelector("details.more");
  const values = readFormValues(form);
  menu.classList.toggle("in-use", getControls(menu).some(({ name }) => name in values));
}

for (const menu of /** @type {NodeListOf<HTMLDetailsElement>} */ (document.querySelectorAll("details.more"))) {
  menu.addEventListener("keydown", ({ key }) => {
    if (key !== "Escape") return;
    menu.open = false;
    menu.querySelector("summary").focus();
  });
  document.addEventListener("click", (event) => {
    menu.open &&= event.composedPath().includes(menu);
  }, true);
}
