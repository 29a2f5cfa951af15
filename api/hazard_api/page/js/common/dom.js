// Build elements. A string child becomes a text node, so users' text is never read as markup.

import { createDebouncer } from "./debounce.js";

export const byId = (id) => document.getElementById(id);

/** @typedef {HTMLFormElement & { elements: Record<string, HTMLInputElement & HTMLSelectElement & RadioNodeList> }} Form */
export const formById = (id) => /** @type {Form} */ (byId(id));
export const inputById = (id) => /** @type {HTMLInputElement} */ (byId(id));
/** @returns {HTMLInputElement[]} */
export const getControls = (parent) => [...parent.querySelectorAll("[name]")];
export const getEventControl = (event) => /** @type {HTMLInputElement} */ (event.target);

const flattenChildren = (children) => children.flat(Infinity).filter((child) => child || child === 0);

function populateElement(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value != null) element.setAttribute(name, value);
  }
  element.append(...flattenChildren(children));
  return element;
}

export const el = (tag, attributes = {}, ...children) =>
  populateElement(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  populateElement(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** The same text again changes nothing, so that a view can redraw at every keystroke. */
export function setChildren(parent, ...children) {
  const nodes = flattenChildren(children);
  const isSameText = !parent.firstElementChild && !nodes.some((node) => node instanceof Node) && nodes.join("") === parent.textContent;
  if (!isSameText) parent.replaceChildren(...nodes);
}

export const createButton = (label, onclick, className) =>
  el("button", { type: "button", class: className, onclick }, label);

export const createGroup = (title, ...children) =>
  el("div", { class: "group" }, el("h3", {}, title), children);

export const createTable = (headings, rows) =>
  el(
    "table",
    {},
    el("thead", {}, el("tr", {}, headings.map((text) => el("th", { scope: "col" }, text)))),
    el("tbody", {}, rows.map(([name, ...cells]) =>
      el("tr", {}, el("th", { scope: "row" }, name),
        cells.map((cell) => (cell instanceof Element ? cell : el("td", {}, cell)))))),
  );

/** Returns a button for the asynchronous `run`. A toast reports its failure. */
export const createActionButton = (label, run, className) =>
  createButton(label, async ({ currentTarget: button }) => {
    button.ariaBusy = "true";
    await run().catch((error) => error.name === "AbortError" || showToast(error.message));
    button.ariaBusy = "false";
  }, className);

const toastTimer = createDebouncer(() => setChildren(byId("toast")));

/** Shows `text` for long enough to read it. With `shouldAppend`, it follows the current toast. */
export function showToast(text, shouldAppend = false) {
  const message = shouldAppend ? `${byId("toast").textContent} ${text}`.trim() : text;
  byId("toast").textContent = message;
  toastTimer.schedule(2500 + 50 * message.length);
}

/** Announces `message` to screen readers. */
export const announce = (message) => setChildren(byId("spoken"), message);
