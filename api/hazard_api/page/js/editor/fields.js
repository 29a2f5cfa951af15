// Bind each of the editor's controls to its value in the store.

import { el } from "../common/dom.js";
import { applyEdit } from "../store/current.js";
import { ROOF_DETAIL_KEYS, setRoof, setValue } from "../store/edits.js";
import { getIn, getKey, getSiblingPath, isUnder } from "../store/paths.js";
import { getRectangle, setRectangleValue } from "../store/segments.js";
import { isEqual } from "../store/store.js";
import { createLabeledControl } from "./controls.js";
import { getSchema } from "./schema.js";

/** @typedef {import("../store/store.js").Inputs} Inputs */

// These are not keys of the file: they edit a segment's `outline_ft`.
const RECTANGLE_SCHEMAS = {
  length_ft: { type: "number", minimum: 0, description: "The size of a rectangular segment along x, which is the building's length." },
  width_ft: { type: "number", minimum: 0, description: "The size of a rectangular segment along y, which is the building's width." },
  x_offset_ft: { type: "number", default: 0, description: "The x of the segment's lower left corner in the plan. The building's length runs from x = 0." },
  y_offset_ft: { type: "number", default: 0, description: "The y of the segment's lower left corner in the plan. The building's width runs from y = 0." },
};

/** @type {WeakMap<Element, ReturnType<typeof createLabeledControl> & { getValue: (inputs: Inputs) => any }>} */
const fieldByElement = new WeakMap();

/** Returns the keys of the details that a roof shape uses. A flat roof may slope, but not by a gable's slope. */
function listRoofDetailKeys(roof = "flat") {
  return roof === "flat" ? [] : (getSchema("building.roof")["x-takes"][roof] ?? ROOF_DETAIL_KEYS);
}

/** @param {(inputs: Inputs) => any} getValue @param {(inputs: Inputs, value: any) => Inputs} setFieldValue */
function createBoundField(schema, name, getValue, setFieldValue) {
  const control = createLabeledControl(schema, name);
  const isText = control.element.type.startsWith("text");
  fieldByElement.set(control.element, { ...control, getValue });
  control.element.addEventListener("input", () => {
    const value = control.read();
    applyEdit((inputs) => setFieldValue(inputs, value), isText ? { coalesceKey: name } : {});
  });
  return control.label;
}

/** Returns the labeled control for the key at `path`. */
export function createField(path) {
  const setFieldValue = (inputs, value) => (getKey(path) === "roof" ? setRoof(inputs, path, value, listRoofDetailKeys(value)) : setValue(inputs, path, value));
  return createBoundField(getSchema(path), path, (inputs) => getIn(inputs.file, path), setFieldValue);
}

/** Returns the controls for the size and offset of the segment at `path`. */
export function createRectangleFields(path) {
  const fields = Object.entries(RECTANGLE_SCHEMAS).map(([key, schema]) =>
    createBoundField(schema, `${path}.${key}`, (inputs) => getRectangle(inputs, path)[key], (inputs, value) => setRectangleValue(inputs, path, key, value)));
  return el("div", { class: "form-grid rectangle" }, fields);
}

function isUnusedRoofDetail(path, file) {
  const roofPath = getSiblingPath(path, "roof");
  return ROOF_DETAIL_KEYS.includes(getKey(path)) && Boolean(getSchema(roofPath)) && !listRoofDetailKeys(getIn(file, roofPath)).includes(getKey(path));
}

/** Shows the value of the control `element`. Text that already parses to it is left as typed. */
export function updateField(element, inputs, invalidPaths) {
  const { read, write, label, getValue } = fieldByElement.get(element);
  const value = getValue(inputs);
  if (!isEqual(read(), value)) write(value);
  label.hidden = value === undefined && element !== document.activeElement && isUnusedRoofDetail(element.name, inputs.file);
  element.ariaInvalid = String(value !== undefined && invalidPaths.some((path) => isUnder(path, element.name)));
}
