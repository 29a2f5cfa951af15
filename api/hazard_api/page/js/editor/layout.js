// The editor's layout: the main inputs, and a collapsible group for everything else in the schema.

import { revealBuildingField } from "../common/controls.js";
import { byId, createButton, el, getControls, setChildren } from "../common/dom.js";
import { formatEntryName, formatKey } from "../common/field-names.js";
import { capitalize } from "../common/labels.js";
import { queryForm } from "../site/query.js";
import { applyEdit, getState, store } from "../store/current.js";
import { DEFAULT_SHELTER, removeTable, ROOF_DETAIL_KEYS, setFileValue } from "../store/edits.js";
import { getIn, getKey } from "../store/paths.js";
import { SEGMENTS_PATH } from "../store/references.js";
import { createUniqueName } from "../store/segments.js";
import { createField, createRectangleFields } from "./fields.js";
import { getSchema, isTable, isTableList, listChildPaths } from "./schema.js";
import { addSegments, getSegmentFeatures } from "./segments.js";

// These lists name only what comes first or belongs together. Every other key of the schema follows in its own order.
const MAIN_PATHS = [
  ...["length_ft", "width_ft", "parapet_height_ft", "outline_ft", "mean_roof_height_ft", "eave_height_ft", "roof", ...ROOF_DETAIL_KEYS].map((key) => `building.${key}`),
  "building.enclosure", "site.kzt", "site.elevation_ft", "building.storey_heights_ft", "building.glazing_protected",
];
const GROUPS = [
  { paths: [SEGMENTS_PATH] },
  { paths: ["building.openings"] },
  { paths: ["components"] },
  { title: "Rooftop items", paths: ["equipment", "solar", "pavers"] },
  { paths: ["building.gust"] },
  { paths: ["loads"] },
  { title: "Other structures", paths: ["signs", "frames", "chimneys", "towers", "tanks"] },
  { paths: ["shelter"] },
];
const PATHS_WITHOUT_FIELD = ["format_version", "site.lat", "site.lon", "site.ae_m2", ...getControls(queryForm).map(({ name }) => `site.${name}`)];
const ASSIGNED_PATHS = [...MAIN_PATHS, ...GROUPS.flatMap(({ paths }) => paths), ...PATHS_WITHOUT_FIELD];
// The optional keys that a list entry shows outside its More group.
const COMMON_KEYS = [
  "roof", "enclosure", "roof_height_ft", "eave_height_ft", "parapet_height_ft", "area_ft2", "open_area_ft2", "glazing_area_ft2", "door_area_ft2", "level",
  "tilt_deg", "chord_ft", "dead", "applies_to", "zone", ...ROOF_DETAIL_KEYS,
];
const MAX_UNGROUPED_KEY_COUNT = 7;

/** `openGroupIds` survives the rebuilding of the form. */
export const editorState = store.defineSlice("editor", { openGroupIds: /** @type {string[]} */ ([]) });
/** @type {WeakMap<Element, { paths: string[], open: () => void }>} */
export const groupByElement = new WeakMap();

const getValue = (path) => getIn(store.inputs.file, path);
const listUnassignedPaths = (path) => listChildPaths(path).filter((childPath) => !ASSIGNED_PATHS.includes(childPath));

function renderHint(path) {
  const [firstLine] = getSchema(path).description?.split("\n") ?? [];
  return firstLine && el("p", { class: "hint" }, firstLine.replaceAll("`", "").replace(/_ft2?\b/g, "").replaceAll("_", " "));
}

/** Renders a collapsible group for `paths`. `renderContent` is called when it is first opened. */
function renderGroup(title, paths, renderContent) {
  const id = `${title} ${paths[0]}`;
  const body = el("div", { class: "group-body" });
  const details = el("details", {}, el("summary", {}, title, " ", el("span", { class: "count" })), body);
  const open = () => {
    details.open = true;
    if (!body.hasChildNodes()) setChildren(body, renderContent());
  };
  const saveOpenState = () => {
    const otherIds = editorState.state.openGroupIds.filter((otherId) => otherId !== id);
    editorState.update({ openGroupIds: details.open ? [...otherIds, id] : otherIds });
  };
  const openAndSave = () => {
    open();
    saveOpenState();
  };
  details.addEventListener("toggle", () => (details.open ? openAndSave() : saveOpenState()));
  groupByElement.set(details, { paths, open: openAndSave });
  if (editorState.state.openGroupIds.includes(id)) open();
  return details;
}

const renderNestedGroup = (path) => renderGroup(formatKey(getKey(path)), [path], () => (isTableList(path) ? renderList(path) : renderTable(path)));

function renderFields(paths) {
  const isNested = (path) => isTable(path) || isTableList(path);
  const fields = paths.filter((path) => !isNested(path)).map(createField);
  return [fields.length > 0 && el("div", { class: "form-grid" }, fields), paths.filter(isNested).map(renderNestedGroup)];
}

/** Renders a table with a button that clears it. The editor shows each button with `data-table` only if it applies. */
function renderTable(path) {
  const name = formatKey(getKey(path)).toLowerCase();
  const createEditButton = (label, edit, needsValue) => {
    const button = createButton(label, () => {
      applyEdit(edit);
      button.closest("details").querySelector("summary").focus();
    });
    Object.assign(button.dataset, { table: path, needsValue });
    return button;
  };
  const isShelter = path === "shelter";
  const buttons = [
    isShelter && createEditButton(`Add a ${name}`, (inputs) => setFileValue(inputs, path, DEFAULT_SHELTER), false),
    createEditButton(isShelter ? `Remove the ${name}` : "Clear these values", (inputs) => removeTable(inputs, path), true),
  ];
  return [renderHint(path), renderFields(listChildPaths(path)), el("div", { class: "actions" }, buttons)];
}

function renderEntryFields(path) {
  const paths = listChildPaths(path);
  if (paths.length <= MAX_UNGROUPED_KEY_COUNT) return renderFields(paths);
  const commonKeys = [...(getSchema(path).required ?? []), ...COMMON_KEYS];
  const commonPaths = paths.filter((childPath) => commonKeys.includes(getKey(childPath)));
  const otherPaths = paths.filter((childPath) => !commonPaths.includes(childPath));
  const isArray = (childPath) => getSchema(childPath).type === "array";
  return [
    renderFields(commonPaths.filter((childPath) => !isArray(childPath))),
    commonPaths.includes(`${path}.outline_ft`) && createRectangleFields(path),
    renderFields(commonPaths.filter(isArray)),
    renderGroup("More", otherPaths, () => renderFields(otherPaths)),
  ];
}

function addEntry(listPath, noun) {
  if (listPath === SEGMENTS_PATH) return addSegments([{}]);
  const entries = getValue(listPath) ?? [];
  const entryPath = `${listPath}[${entries.length}]`;
  const entry = getSchema(`${entryPath}.name`) ? { name: createUniqueName(entries, capitalize(noun)) } : {};
  applyEdit((inputs) => setFileValue(inputs, entryPath, entry));
  revealBuildingField(listChildPaths(entryPath)[0]);
}

function removeEntry(listPath, index) {
  const entryPath = `${listPath}[${index}]`;
  // A segment on the map also removes its outline from the footprint.
  const segment = getSegmentFeatures(getState()).find(({ path }) => path === entryPath);
  if (segment) segment.remove();
  else applyEdit((inputs) => removeTable(inputs, entryPath));
  byId(`add-${listPath}`).focus();
}

function renderList(path) {
  const noun = formatEntryName(getKey(path));
  const entries = [getValue(path) ?? []].flat().map((_, index) =>
    el("fieldset", { class: "entry" },
      el("legend", {}, `${capitalize(noun)} ${index + 1}`),
      Object.assign(createButton("Remove", () => removeEntry(path, index), "link"), { ariaLabel: `Remove ${noun} ${index + 1}` }),
      renderEntryFields(`${path}[${index}]`)));
  const article = /^(?!uni)[aeiou]/.test(noun) ? "an" : "a";
  const addButton = Object.assign(createButton(`Add ${article} ${noun}`, () => addEntry(path, noun)), { id: `add-${path}` });
  return [renderHint(`${path}[0]`), entries, el("div", { class: "actions" }, addButton)];
}

export function renderLayout() {
  const renderRemainder = (path) => renderGroup(`More about the ${path}`, listUnassignedPaths(path), () => renderFields(listUnassignedPaths(path)));
  const otherTablePaths = listUnassignedPaths("").filter((path) => !["building", "site", "project", "report"].includes(path));
  setChildren(byId("main-fields"), MAIN_PATHS.map(createField));
  setChildren(
    byId("grouped-fields"),
    GROUPS.map(({ title, paths }) => (title ? renderGroup(title, paths, () => renderFields(paths)) : renderNestedGroup(paths[0]))),
    otherTablePaths.map(renderNestedGroup),
    ["building", "site"].map(renderRemainder),
    ["project", "report"].map(renderNestedGroup),
  );
}
