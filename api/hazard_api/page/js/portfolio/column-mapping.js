// How each table was read, with controls for its columns and units, and for the file's options.

import { createButton, el, formById, setChildren } from "../common/dom.js";
import { capitalize, replaceUnderscores } from "../common/labels.js";
import { subscribe } from "../store/current.js";
import { getTableId, portfolio } from "./state.js";

const ROLE_LABELS = {
  lat: "Latitude", lon: "Longitude", x: "X, or easting", y: "Y, or northing", crs: "CRS of each row", zip: "ZIP code",
  ae: "Ae", area: "Plan area", vt: "Supplied VT", v: "Supplied V", facility_id: "Facility", geometry: "Geometry",
  ae_unit: "Ae's unit", clue: "Name or description", buildings: "Number of buildings", use: "Occupancy",
  use_scheme: "Occupancy code scheme", storeys: "Stories", pupils: "Enrollment",
};
const TEXT_FILE_NAME = /\.(csv|tsv|txt)(\.gz)?$/i;
const EMPTY_EXPLANATION = { datasets: [], options: {} };

const form = formById("reading");

const getExplanation = () => portfolio.state.explanation ?? EMPTY_EXPLANATION;
const getDatasetId = (dataset) => getTableId(dataset, getExplanation().options.layer);
const getChoices = (dataset) => portfolio.state.columnChoices[getDatasetId(dataset)] ?? {};
const toEntries = (names) => names.map((name) => [name, name]);

function formatRole(role) {
  const [, baseRole, number] = role.match(/^(.*?)(?:_(\d+))?$/);
  const label = ROLE_LABELS[baseRole] ?? capitalize(replaceUnderscores(baseRole));
  return number ? `${label} ${number}` : label;
}

const createSelect = (attributes, entries, selectedValue) =>
  el("select", attributes, entries.map(([value, text]) => new Option(text, value, false, value === (selectedValue ?? ""))));

function addChoices(dataset, choices) {
  portfolio.update({ columnChoices: { ...portfolio.state.columnChoices, [getDatasetId(dataset)]: { ...getChoices(dataset), ...choices } } });
}

/** Runs `change`, and then reports it as a control would. The button that calls this will be removed. */
function applyChange(change) {
  change();
  form.querySelector("summary").focus();
  form.dispatchEvent(new Event("change"));
}

function copyChoicesToAllTables(source) {
  const choices = Object.entries(getChoices(source));
  for (const dataset of getExplanation().datasets) {
    addChoices(dataset, Object.fromEntries(choices.filter(([, { column }]) => column === null || dataset.columns.includes(column))));
  }
}

function createRoleRow(dataset, { role, column: detectedColumn = null, unit: detectedUnit = null, samples = [] }) {
  // A choice is shown at once, although the server may apply it only with another, as it does a latitude.
  const { column, unit } = getChoices(dataset)[role] ?? { column: detectedColumn, unit: undefined };
  const units = getExplanation().units[role];
  const columnSelect = createSelect(
    { "aria-label": `Column for ${formatRole(role)}`, oninput: ({ target }) => addChoices(dataset, { [role]: { column: target.value || null } }) },
    [["", "(none)"], ...toEntries(dataset.columns)],
    column);
  const unitSelect = column && units && createSelect(
    { "aria-label": `Unit of ${formatRole(role)}`, oninput: ({ target }) => addChoices(dataset, { [role]: { column: columnSelect.value || null, unit: target.value } }) },
    [["", unit || !detectedUnit ? "Detect" : detectedUnit], ...toEntries(units.filter((name) => unit || name !== detectedUnit))],
    unit);
  const parsedSamples = samples.map(({ text, value }) => (text === value || !text ? value : `${text} → ${value}`));
  return el("tr", {},
    el("th", { scope: "row" }, formatRole(role)),
    el("td", {}, role === "geometry" ? "From the file" : columnSelect),
    el("td", {}, unitSelect || detectedUnit),
    el("td", { class: "samples", title: parsedSamples.join("\n") }, parsedSamples.join(" · ")));
}

function createRolesTable(dataset) {
  const detectedRoles = dataset.roles.map(({ role }) => role);
  const pendingRoles = Object.keys(getChoices(dataset)).filter((role) => !detectedRoles.includes(role));
  const unusedRoles = getExplanation().roles.filter((role) => !detectedRoles.includes(role) && !pendingRoles.includes(role));
  const body = el("tbody", {}, [...dataset.roles, ...pendingRoles.map((role) => ({ role }))].map((entry) => createRoleRow(dataset, entry)));
  const addRole = ({ target }) => {
    body.append(createRoleRow(dataset, { role: target.value }));
    target.selectedOptions[0].remove();
    target.value = "";
    body.lastElementChild.querySelector("select").focus();
  };
  const headers = ["Role", "Column", "Unit", "First values, as read"].map((text) => el("th", { scope: "col" }, text));
  return [
    el("table", { class: "roles" }, el("thead", {}, el("tr", {}, headers)), body),
    createSelect({ name: "columns", "aria-label": "Give a column a role", onchange: addRole },
      [["", "Give another column a role…"], ...unusedRoles.map((role) => [role, formatRole(role)])]),
  ];
}

function createDatasetView(dataset) {
  const hasSeveralTables = getExplanation().datasets.length > 1;
  const canCopy = hasSeveralTables && Object.keys(getChoices(dataset)).length > 0;
  const rejections = dataset.near_misses.map(({ column, role, reason }) => el("li", {}, el("b", {}, column), ` is not used as ${formatRole(role)}: ${reason}`));
  return el("div", { class: "group", "data-table": dataset.title },
    hasSeveralTables && el("p", {},
      el("b", {}, dataset.title),
      canCopy && [" · ", createButton("Apply its choices to every table", () => applyChange(() => copyChoicesToAllTables(dataset)), "link")]),
    dataset.columns.length > 0 && createRolesTable(dataset),
    rejections.length > 0 && el("ul", { class: "notices near-misses" }, rejections));
}

function createFileOptions() {
  const { files, readOptions } = portfolio.state;
  const { datasets } = getExplanation();
  const createField = (label, control) => el("label", { class: "field" }, label, control);
  const bindOption = (name) => ({
    name,
    oninput: ({ target }) => portfolio.update({ readOptions: { ...portfolio.state.readOptions, [name]: target.value.trim() } }),
  });
  const createInput = (name, placeholder) => el("input", { ...bindOption(name), value: readOptions[name], placeholder });
  const layers = [...new Set(datasets.flatMap((dataset) => dataset.layers))];
  const layerControl = layers.length > 0
    ? createSelect(bindOption("layer"), [["", "Detect"], ...toEntries(layers), ["all", "All of them"]], readOptions.layer)
    : (datasets.length === 0 || readOptions.layer) && createInput("layer", "If several");
  return el("div", { class: "form-grid" },
    layerControl && createField("Sheet or layer", layerControl),
    createField("CRS", createInput("crs", datasets[0]?.crs ?? "Such as EPSG:2267")),
    files.some(({ name }) => TEXT_FILE_NAME.test(name)) && [
      createField("Encoding", createInput("encoding", "Detect")),
      createField("Decimal separator", createSelect(bindOption("decimal"), [["", "Detect"], [".", "Point"], [",", "Comma"]], readOptions.decimal)),
    ]);
}

function summarizeRoles() {
  const { datasets, units } = getExplanation();
  const describeRole = ({ role, column, unit }) => {
    if (role === "geometry") return "its geometry";
    return unit && units[role] ? `${formatRole(role)}: ${column} (${unit})` : `${formatRole(role)}: ${column}`;
  };
  return (datasets[0]?.roles ?? []).filter(({ role }) => !role.startsWith("clue")).map(describeRole).join(" · ");
}

/** Returns a key that identifies a control from one rendering to the next. */
const getControlKey = (control) => [control.closest("[data-table]")?.dataset.table, control.name, control.ariaLabel].join("\n");

/** Returns the run's error if this form may be able to correct it. */
function getReadError() {
  const { error } = portfolio.state;
  return ["columns", "layer", "crs", "encoding", "decimal", "file"].includes(error?.field) ? error : null;
}

function renderForm() {
  const { explanation, columnChoices } = portfolio.state;
  if (!explanation && !getReadError()) return setChildren(form);
  const focusedControl = form.querySelector(":is(input, select):focus");
  const focusedKey = focusedControl && getControlKey(focusedControl);
  const isOpen = getReadError() || form.querySelector("details")?.open;
  const resetChoices = () => applyChange(() => portfolio.update({ columnChoices: {} }));
  setChildren(form, el("details", { open: isOpen ? "" : null },
    el("summary", {}, el("b", {}, "How the file was read "), el("span", { class: "quiet" }, summarizeRoles())),
    getExplanation().datasets.map(createDatasetView),
    createFileOptions(),
    Object.keys(columnChoices).length > 0 && el("div", {}, createButton("Detect the columns again", resetChoices, "link"))));
  const controls = /** @type {HTMLElement[]} */ ([...form.querySelectorAll("input, select")]);
  controls.find((control) => getControlKey(control) === focusedKey)?.focus({ preventScroll: true });
}

subscribe(() => [portfolio.state.files, portfolio.state.explanation], renderForm);
// Clearing the error must not replace the controls, one of which the user has just changed.
subscribe(() => [getReadError()], () => getReadError() && renderForm());
