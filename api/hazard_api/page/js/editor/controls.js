// One control for one value of the building file, created from its JSON schema.

import { el } from "../common/dom.js";
import { formatKeyLabel } from "../common/field-names.js";
import { capitalize, replaceUnderscores } from "../common/labels.js";
import { formatNumber, parseNumber, parseNumbers } from "../common/quantities.js";
import { isSi } from "../common/units.js";
import { getKey } from "../store/paths.js";
import { resolveSchema } from "./schema.js";

/**
 * @typedef {object} Control
 * @property {HTMLInputElement} element
 * @property {() => any} read
 * @property {(value: any) => void} write
 */

// What an empty control means, where the schema's default does not say.
const PLACEHOLDERS = {
  "building.enclosure": "By its openings",
  "building.storey_heights_ft": "For story loads, such as 14, 12, 12",
  "building.eave_height_ft": "Or give this",
  "site.kzt": "Assumed 1",
  "site.elevation_ft": "Ke = 1",
  "site.verified": "None, or such as vt_mph, kzt",
};
const BOOLEAN_LABELS = { true: "Yes", false: "No" };
const SECTION_LABELS = { axonometric: "Building model", cladding: "C&C", frame: "MWFRS", storeys: "Story forces", trace: "Calculation trace" };
// By the number of list levels around a number.
const NESTED_PLACEHOLDERS = ["", "Numbers, separated by commas", "One corner on each line: x, y", "One corner on each line, and an empty line between outlines"];
const SEPARATORS = {
  1: { text: ", " },
  2: { text: "\n", pattern: /[\n;]|\]\s*,\s*\[/ },
  3: { text: "\n\n", pattern: /\n\s*\n|\]\s*\]\s*,\s*\[\s*\[/ },
};
const MAX_NAME_LENGTH = 120; // longer strings are prose

/** Returns the number of list levels around a number, or NaN if the innermost type is not a number. */
function getNumberDepth(schema) {
  if (schema.type === "array") return 1 + getNumberDepth(resolveSchema(schema.items ?? schema.prefixItems[0]));
  return ["number", "integer"].includes(schema.type) ? 0 : Number.NaN;
}

function parseNested(text, key, depth) {
  if (depth === 0) return parseNumber(text, key, isSi());
  if (depth === 1) return parseNumbers(text.replace(/[[\]()]/g, " "), key, isSi());
  const parts = text.split(SEPARATORS[depth].pattern).filter((part) => /[^\s[\],]/.test(part));
  // Here "100,200" is a vertex, not a number with a thousands separator.
  const separateCoordinates = (part) => (depth === 2 && !/\d,? +[-\d]|\t/.test(part) ? part.replaceAll(",", " ") : part);
  return parts.map((part) => parseNested(separateCoordinates(part), key, depth - 1));
}

function formatNested(value, key, depth) {
  if (!Array.isArray(value)) return formatNumber(value, key, isSi());
  return value.map((item) => formatNested(item, key, depth - 1)).join(SEPARATORS[depth]?.text ?? ", ");
}

function parseJsonOrText(text) {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

const formatChoice = (value, path) => (path === "report.sections" && SECTION_LABELS[value]) || BOOLEAN_LABELS[value] || capitalize(replaceUnderscores(String(value)));

/** @returns {Control} */
const createTextControl = (element, parse, format) => ({
  element,
  read: () => (element.value.trim() ? parse(element.value) : undefined),
  write: (value) => {
    element.value = value == null ? "" : format(value);
  },
});

/** @returns {Control} */
function createSelect(choices, schema, path) {
  const hasDefault = choices.includes(schema.default);
  const values = hasDefault ? choices : [undefined, ...choices];
  const emptyLabel = PLACEHOLDERS[path] ?? ("default" in schema ? "Default" : "Choose…");
  const element = el("select", {}, values.map((value) => (value === undefined ? new Option(emptyLabel, "") : new Option(formatChoice(value, path), value))));
  return {
    element,
    read: () => values[element.selectedIndex],
    write: (value) => {
      element.selectedIndex = values.indexOf(value ?? (hasDefault ? schema.default : undefined));
    },
  };
}

/** @returns {Control} */
function createCheckbox(defaultValue) {
  const element = el("input", { type: "checkbox" });
  return {
    element,
    read: () => (element.checked === defaultValue ? undefined : element.checked),
    write: (value) => {
      element.checked = value ?? defaultValue;
    },
  };
}

/** @returns {Control} */
function createCheckboxGroup(choices, path) {
  const checkboxes = choices.map(() => el("input", { type: "checkbox" }));
  const labels = checkboxes.map((checkbox, index) => el("label", { class: "check" }, checkbox, formatChoice(choices[index], path)));
  let writtenTexts = [];
  // The list's order can matter, so a written value keeps its position and a new one goes last.
  const getRank = (choice) => (writtenTexts.includes(String(choice)) ? writtenTexts.indexOf(String(choice)) : writtenTexts.length);
  return {
    element: el("fieldset", { class: "choices wide", tabindex: -1 }, labels),
    read: () => choices.filter((_, index) => checkboxes[index].checked).sort((first, second) => getRank(first) - getRank(second)),
    write: (values) => {
      writtenTexts = [values ?? []].flat().map(String);
      for (const [index, checkbox] of checkboxes.entries()) checkbox.checked = writtenTexts.includes(String(choices[index]));
    },
  };
}

/** @returns {Control} */
function createNumberControl(schema, path, depth) {
  const key = getKey(path);
  const defaultText = NESTED_PLACEHOLDERS[depth] || formatNumber(schema.default, key, isSi());
  const placeholder = PLACEHOLDERS[path] ?? (defaultText || (schema.acceptsText ? "18.4 or 4:12" : null));
  // A phone's number pad has no minus sign, comma or colon.
  const fitsNumberPad = depth === 0 && schema.minimum >= 0 && !schema.acceptsText;
  const element = depth > 1 ? el("textarea", { placeholder, rows: 2 }) : el("input", { placeholder, inputmode: fitsNumberPad ? "decimal" : null });
  return createTextControl(element, (text) => parseNested(text, key, depth), (value) => formatNested(value, key, depth));
}

/** @returns {Control} */
function createStringListControl(itemSchema, path) {
  if (itemSchema.enum) return createCheckboxGroup(itemSchema.enum, path);
  const isProse = itemSchema.maxLength > MAX_NAME_LENGTH;
  const element = isProse ? el("textarea", { rows: 3, placeholder: "An empty line separates two entries" }) : el("input", { placeholder: PLACEHOLDERS[path] });
  const parse = (text) => text.split(isProse ? /\n\s*\n/ : /[\s,;]+/).map((item) => item.trim()).filter(Boolean);
  return createTextControl(element, parse, (value) => [value].flat().join(isProse ? "\n\n" : ", "));
}

/** @returns {Control} */
function createControl(schema, path) {
  if (schema.enum) return createSelect(schema.enum, schema, path);
  if (schema.type === "boolean") return schema.default == null ? createSelect([true, false], schema, path) : createCheckbox(schema.default);
  const depth = getNumberDepth(schema);
  if (depth >= 0) return createNumberControl(schema, path, depth);
  if (schema.type === "string") {
    return createTextControl(el("input", { maxlength: schema.maxLength, list: getKey(path) === "level" ? "segment-names" : null }), (text) => text.trim(), String);
  }
  const itemSchema = schema.items && resolveSchema(schema.items);
  if (itemSchema?.enum || itemSchema?.type === "string") return createStringListControl(itemSchema, path);
  return createTextControl(el("textarea", { rows: 3 }), parseJsonOrText, (value) => (typeof value === "string" ? value : JSON.stringify(value)));
}

function wrapWithLabel(element, text, schema) {
  if (element.type === "checkbox") return el("label", { class: "check wide" }, element, text);
  if (element.type === "fieldset") {
    element.prepend(el("legend", {}, text, el("span", { class: "quiet" }, " (all, if none is checked)")));
    return element;
  }
  const isWide = element.type === "textarea" || schema.type === "array" || schema.maxLength > MAX_NAME_LENGTH;
  return el("label", { class: isWide ? "field wide" : "field" }, el("span", {}, text), element);
}

/** Returns a control whose name is `path`, and its `label` element, which contains it. */
export function createLabeledControl(schema, path) {
  const control = createControl(schema, path);
  Object.assign(control.element, { name: path, ariaDescription: schema.description?.replaceAll("`", "") ?? null });
  return { ...control, label: wrapWithLabel(control.element, formatKeyLabel(getKey(path), isSi()), schema) };
}
