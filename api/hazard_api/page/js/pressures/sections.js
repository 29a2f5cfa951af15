// The library's drawings and tables, as they come. A new result needs nothing here.

import { createButton, byId, el, setChildren } from "../common/dom.js";

const HALF_PAGE_WIDTH = 400; // in a drawing's own units
const SHORT_TEXT_LENGTH = 8;

/** With `isNarrow`, a line's second text stands under its first. */
function renderTable({ title, headings, text_columns, lines, governs, notes }, isNarrow) {
  const governing = new Set(governs.map(String));
  const isStacked = isNarrow && text_columns > 2;
  const renderCell = (texts, line, column) => {
    const text = texts[column];
    if (column >= text_columns) return el("td", { class: governing.has(`${line},${column}`) ? "governs" : null }, text.replaceAll("-", "−"));
    if (isStacked && column === 0) return el("td", { class: "text" }, el("span", {}, text), " ", el("span", { class: "quiet" }, texts[1]));
    return el("td", { class: text.length > SHORT_TEXT_LENGTH ? "text" : "text short" }, text);
  };
  const columns = [...headings.keys()].filter((column) => !(isStacked && column === 1));
  const renderHeading = (column) => el("th", { scope: "col", class: column < text_columns ? "text" : null }, headings[column] || el("span", { class: "unseen" }, "Marks"));
  return el("div", { class: "group" },
    el("div", { class: "scrolls", tabindex: 0, role: "group", "aria-label": title },
      el("table", { class: "sheet" },
        el("caption", {}, title),
        el("thead", {}, el("tr", {}, columns.map(renderHeading))),
        el("tbody", {}, lines.map((texts, line) => el("tr", {}, columns.map((column) => renderCell(texts, line, column))))))),
    notes.map((note) => el("p", { class: "quiet" }, note)));
}

function renderDrawing({ id, svg, caption }) {
  const container = el("div", { onclick: () => enlarge() });
  container.innerHTML = svg; // the library has escaped the user's text, and the page's policy runs no inline script
  const drawing = container.querySelector("svg");
  const enlarge = () => {
    setChildren(byId("enlarged"), drawing.cloneNode(true));
    byId("enlarged").closest("dialog").showModal();
  };
  return el("figure", { "data-drawing": id, class: drawing.viewBox.baseVal.width > HALF_PAGE_WIDTH ? "whole" : null },
    container,
    el("figcaption", { class: "quiet" }, caption, " ", createButton("Enlarge", enlarge, "link")));
}

export const renderSectionContent = ({ lead, drawings, tables }, isNarrow = false) => [
  lead && el("p", { class: "quiet" }, lead),
  drawings.length > 0 && el("div", { class: "drawings" }, drawings.map(renderDrawing)),
  tables.map((table) => renderTable(table, isNarrow)),
];

export const renderFacts = (facts) =>
  el("dl", { class: "facts" }, facts.map(([label, text]) => el("div", {}, el("dt", {}, label), el("dd", {}, text))));
