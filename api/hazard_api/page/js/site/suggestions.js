// Suggest localities while the address is typed, as an ARIA combobox.

import { getJson, latestOnly } from "../common/api.js";
import { createDebouncer } from "../common/debounce.js";
import { byId, el, inputById, setChildren } from "../common/dom.js";
import { store, subscribe } from "../store/current.js";

const DEBOUNCE_MS = 120;
const MIN_TEXT_LENGTH = 2;
const input = inputById("address");
const list = byId("suggestions");
const createSignal = latestOnly();
const suggestions = store.defineSlice("suggestions", { matches: [], activeIndex: -1 });
const debouncer = createDebouncer(fetchSuggestions, DEBOUNCE_MS);

async function fetchSuggestions() {
  const signal = createSignal();
  const text = input.value.trim();
  const matches = text.length < MIN_TEXT_LENGTH ? [] : await getJson(`v1/page/suggestions?${new URLSearchParams({ text })}`, signal).catch(() => []);
  if (!signal.aborted) suggestions.update({ matches, activeIndex: -1 });
}

function closeList() {
  debouncer.cancel();
  createSignal(); // aborts the request in flight
  suggestions.update({ matches: [], activeIndex: -1 });
}

function acceptSuggestion(index) {
  input.value = suggestions.state.matches[index].address;
  input.form.requestSubmit();
}

subscribe(() => [suggestions.state], () => {
  const { matches, activeIndex } = suggestions.state;
  setChildren(list, matches.map(({ address, county }, index) =>
    el("li", { role: "option", id: `suggestion-${index}`, "aria-selected": index === activeIndex, onclick: () => acceptSuggestion(index) },
      address, " ", el("span", { class: "quiet" }, county))));
  list.hidden = matches.length === 0;
  input.ariaExpanded = String(!list.hidden);
  if (activeIndex < 0) input.removeAttribute("aria-activedescendant");
  else input.setAttribute("aria-activedescendant", `suggestion-${activeIndex}`);
});

input.addEventListener("input", () => {
  suggestions.update({ activeIndex: -1 });
  debouncer.schedule();
});
input.addEventListener("keydown", (event) => {
  const { matches, activeIndex } = suggestions.state;
  if (matches.length === 0) return;
  if (event.key === "ArrowDown") suggestions.update({ activeIndex: (activeIndex + 1) % matches.length });
  else if (event.key === "ArrowUp") suggestions.update({ activeIndex: (activeIndex < 1 ? matches.length : activeIndex) - 1 });
  else if (event.key === "Escape") closeList();
  else if (event.key === "Enter" && activeIndex >= 0) acceptSuggestion(activeIndex);
  else return;
  event.preventDefault();
});
// The service loads its gazetteer on first use, so request that before the first keystroke.
input.addEventListener("focus", () => getJson("v1/page/suggestions?text=").catch(() => null), { once: true });
input.addEventListener("blur", closeList);
input.form.addEventListener("submit", closeList);
list.addEventListener("mousedown", (event) => event.preventDefault()); // keeps the focus in the field
