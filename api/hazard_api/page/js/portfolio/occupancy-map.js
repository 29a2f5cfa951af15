// The user's risk categories for occupancies: an uploaded table, or a choice for each unrecognized text.

import { createButton, el, formById, inputById, setChildren } from "../common/dom.js";
import { formatCount, RISK_CATEGORIES } from "../common/labels.js";
import { subscribe } from "../store/current.js";
import { omit } from "../store/paths.js";
import { getFinishedJob, portfolio } from "./state.js";

const form = formById("uses");
const fileInput = inputById("use-map-file");

function setUseMapFile(useMapFile) {
  portfolio.update({ useMapFile, occupancyChoices: {}, unrecognizedOccupancies: {} });
  form.dispatchEvent(new Event("change"));
}

function setCategory(occupancy, rowCount, category) {
  const otherChoices = omit(portfolio.state.occupancyChoices, [occupancy]);
  portfolio.update({ occupancyChoices: category ? { ...otherChoices, [occupancy]: { category, rowCount } } : otherChoices });
}

/** Returns [text, row count] pairs, most frequent first. A text stays listed after a choice has made it recognized. */
function listOccupancies() {
  const { occupancyChoices, unrecognizedOccupancies } = portfolio.state;
  const rowCounts = new Map(Object.entries(unrecognizedOccupancies));
  for (const [occupancy, { rowCount }] of Object.entries(occupancyChoices)) rowCounts.set(occupancy, rowCount);
  return [...rowCounts].toSorted(([firstText, firstCount], [secondText, secondCount]) => secondCount - firstCount || firstText.localeCompare(secondText));
}

function createChoice([occupancy, rowCount]) {
  const { useMapFile, occupancyChoices } = portfolio.state;
  const label = el("span", {}, `${occupancy} `, el("span", { class: "quiet" }, formatCount(rowCount, "row")));
  if (useMapFile) return el("p", {}, label);
  const createOption = (category) =>
    new Option(category === "IV" ? "IV, essential" : category, category, false, occupancyChoices[occupancy]?.category === category);
  return el("label", { class: "field" }, label,
    el("select", { "data-occupancy": occupancy, oninput: ({ target }) => setCategory(occupancy, rowCount, target.value) },
      new Option("Not known", ""), Object.keys(RISK_CATEGORIES).map(createOption)));
}

function renderForm() {
  const { useMapFile, occupancyChoices, unrecognizedOccupancies, formOptions } = portfolio.state;
  const choiceCount = Object.keys(occupancyChoices).length;
  const unrecognizedCount = Object.keys(unrecognizedOccupancies).length;
  const isRelevant = useMapFile || choiceCount > 0 || (getFinishedJob() && formOptions.risk_category === "by-use");
  if (!isRelevant) return setChildren(form);
  const focusedOccupancy = form.querySelector("select:focus")?.getAttribute("data-occupancy");
  const status = [useMapFile?.name, choiceCount > 0 && `${choiceCount} chosen`, unrecognizedCount > 0 && `${unrecognizedCount} not recognized`];
  const occupancies = listOccupancies();
  setChildren(form, el("details", { open: form.querySelector("details")?.open ? "" : null },
    el("summary", {}, el("b", {}, "Your occupancies "), el("span", { class: "quiet" }, status.filter(Boolean).join(" · "))),
    occupancies.length > 0 && el("div", { class: "form-grid" }, occupancies.map(createChoice)),
    el("div", {}, useMapFile
      ? [`${useMapFile.name} overrides the built-in occupancies. `, createButton("Remove it", () => setUseMapFile(null), "link")]
      : [createButton("Open an occupancy table", () => fileInput.click(), "link"), ", with an occupancy and its risk category in each row."])));
  [...form.querySelectorAll("select")].find(({ dataset }) => dataset.occupancy === focusedOccupancy)?.focus({ preventScroll: true });
}

fileInput.addEventListener("change", () => {
  if (fileInput.files.length > 0) setUseMapFile(fileInput.files[0]);
  fileInput.value = "";
});
// Each finished job replaces `unrecognizedOccupancies`.
subscribe(() => [portfolio.state.files, portfolio.state.useMapFile, portfolio.state.unrecognizedOccupancies], renderForm);
