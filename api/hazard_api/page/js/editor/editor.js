// The building editor: a view of the building file, with a control for every key of its schema.

import { focusControl } from "../common/controls.js";
import { byId, formById, getControls, getEventControl, setChildren } from "../common/dom.js";
import { listErrors } from "../common/notices.js";
import { subscribe } from "../store/current.js";
import { getDraft } from "../store/drafts.js";
import { getIn, isUnder } from "../store/paths.js";
import { SEGMENTS_PATH } from "../store/references.js";
import { updateField } from "./fields.js";
import { editorState, groupByElement, renderLayout } from "./layout.js";
import { isTableList } from "./schema.js";

export const buildingForm = formById("building");

/** Returns the path and length of each list of tables in `table`. Only a change in those requires other controls. */
function describeLists(table, parentPath = "") {
  return Object.entries(table).flatMap(([key, value]) => {
    const path = parentPath + key;
    if (value?.constructor === Object && key !== "site") return describeLists(value, `${path}.`);
    if (!Array.isArray(value) || value[0]?.constructor !== Object) return [];
    return [`${path}:${value.length}`, ...value.flatMap((entry, index) => describeLists(entry, `${path}[${index}].`))];
  });
}

/** Marks each group that holds a value, because a collapsed one still affects the loads. */
function updateGroups(file) {
  const countValues = (path) => (isTableList(path) ? (getIn(file, path)?.length ?? 0) : Number(getIn(file, path) !== undefined));
  for (const details of buildingForm.querySelectorAll("details")) {
    const { paths } = groupByElement.get(details);
    const count = paths.reduce((sum, path) => sum + countValues(path), 0);
    setChildren(details.querySelector(".count"), count > 0 && (paths.every(isTableList) ? count : "in use"));
  }
  for (const button of /** @type {NodeListOf<HTMLElement>} */ (buildingForm.querySelectorAll("[data-table]"))) {
    button.hidden = String(countValues(button.dataset.table) > 0) !== button.dataset.needsValue;
  }
}

/** Says where the plan comes from in each of its empty controls. */
function updatePlanPlaceholders(inputs) {
  const { building = {}, site = {} } = inputs.file;
  const source = (building.outline_ft && "From corners") || (building.levels && "From segments") || (site.footprint && "From footprint");
  for (const key of ["length_ft", "width_ft"]) buildingForm.elements[`building.${key}`].placeholder = source || "";
  const hasReplacedOutline = getDraft(inputs, "building", "plan")?.outline_ft;
  buildingForm.elements["building.outline_ft"].placeholder = hasReplacedOutline
    ? "Replaced by Length and Width. Clear both to restore the corners."
    : "Or, for any other shape, one corner on each line: x, y";
}

/** @param {import("../store/current.js").State} state */
function updateValues({ inputs, loads }) {
  const invalidPaths = loads.error ? listErrors(loads.error).map(({ field }) => field).filter(Boolean) : [];
  for (const element of getControls(buildingForm)) updateField(element, inputs, invalidPaths);
  updateGroups(inputs.file);
  updatePlanPlaceholders(inputs);
}

/** Opens the groups around `path`, and focuses its control, or else its group. */
function revealPath(path) {
  const listGroups = (selector) =>
    [...buildingForm.querySelectorAll(selector)].filter((details) => groupByElement.get(details).paths.some((groupPath) => isUnder(path, groupPath)));
  // Opening a group creates the groups inside it.
  while (listGroups("details:not([open])").length > 0) groupByElement.get(listGroups("details:not([open])")[0]).open();
  const controls = getControls(buildingForm);
  const control = controls.find(({ name }) => isUnder(path, name)) ?? controls.find(({ name }) => isUnder(name, path));
  focusControl(control ?? listGroups("details").at(-1)?.querySelector("summary") ?? controls[0]);
}

subscribe(({ inputs, view }) => [describeLists(inputs.file).sort().join(), view.si], renderLayout);
subscribe(({ inputs, view, loads }) => [inputs.file, inputs.drafts, view.si, loads.error, editorState.state], updateValues);
subscribe(({ inputs }) => [getIn(inputs.file, SEGMENTS_PATH)], ({ inputs }) => {
  setChildren(byId("segment-names"), (getIn(inputs.file, SEGMENTS_PATH) ?? []).map(({ name }) => new Option(name)));
});
buildingForm.addEventListener("focusin", (event) => setChildren(byId("field-hint"), getEventControl(event).closest("[name]")?.ariaDescription));
buildingForm.addEventListener("focusout", () => setChildren(byId("field-hint")));
buildingForm.addEventListener("reveal", (event) => revealPath(/** @type {CustomEvent} */ (event).detail));
