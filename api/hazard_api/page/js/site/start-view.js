// The Site tab's content until there is a site and a risk category.

import { createButton, createGroup, el } from "../common/dom.js";
import { RISK_CATEGORIES } from "../common/labels.js";
import { replaceQuery, updateQuery } from "./query.js";
import { formatLocation } from "./result.js";

const EXAMPLES = {
  "A hospital in Tulsa": { address: "Tulsa, OK", risk_category: "IV", essential: true, exposure: "B", ae_ft2: 50_000 },
  "A school in Atlanta": { address: "Atlanta, GA", risk_category: "III" },
  "A fire station in Boise": { address: "Boise, ID", risk_category: "IV", essential: true, exposure: "C", ae_ft2: 9000 },
};

function renderCategoryButtons(selectedCategory) {
  const buttons = Object.entries(RISK_CATEGORIES).map(([category, { meaning, examples }]) => {
    const onclick = () => updateQuery({ risk_category: category }, { scrollToResult: true });
    return el("button", { type: "button", "aria-pressed": category === selectedCategory, onclick },
      el("b", {}, category), el("span", {}, meaning), el("span", { class: "quiet" }, examples));
  });
  return el("div", { class: "categories" }, buttons);
}

function renderOccupancyForm() {
  const input = el("input", { placeholder: "Such as nursing home, or school of 600", required: "" });
  const onsubmit = (event) => {
    event.preventDefault();
    updateQuery({ use: input.value }, { scrollToResult: true });
  };
  return el("form", { class: "joined labelled", onsubmit, "aria-label": "Category from occupancy" },
    el("label", { class: "field" }, "Or enter the occupancy", input), el("button", {}, "Find the category"));
}

/** `lookup` is the result that located the site, if there is one. */
export function renderStartView(query, lookup) {
  const categoryButtons = renderCategoryButtons(query.risk_category);
  if (lookup) {
    return [
      el("div", {}, el("h2", {}, "What is the risk category?"), el("p", { class: "quiet" }, formatLocation(lookup))),
      el("p", {}, "The verdict depends on it, so none is assumed."),
      categoryButtons,
      renderOccupancyForm(),
    ];
  }
  const exampleButtons = Object.entries(EXAMPLES).map(([name, values]) => createButton(name, () => replaceQuery(values)));
  return [
    el("h2", {}, "Does your building need tornado design?"),
    el("p", {}, "Type an address or coordinates, click the map, or drop a footprint on the page. Then choose a risk category."),
    createGroup("Risk categories", categoryButtons),
    createGroup("Or try an example", el("div", { class: "actions" }, exampleButtons)),
  ];
}
