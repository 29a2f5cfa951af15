// Keep the URL and the browser's history in step with the store.

import { store, subscribe, waitForResults } from "../store/current.js";
import { fromLink, toLink } from "../store/link-values.js";
import { pick } from "../store/paths.js";
import { getQuery } from "../store/selectors.js";
import { isEqual } from "../store/store.js";
import { offered } from "./api.js";
import { byId, showToast } from "./dom.js";

const MAX_QUERY_LENGTH = 7500; // proxies commonly reject a URL of 8 kB
const SITE_KEYS = Object.keys(offered.building_schema.$defs.Site.properties);
const SOURCE_KEYS = ["source", "geocoder", "footprints", "dem", "land_cover"];
const OFFLINE_SOURCES = ["bundled", "offline", "local"];
/** @type {WeakSet<import("../store/store.js").EditOptions>} The edits that have been written to the history. */
const savedEdits = new WeakSet();

/** Returns the link's query, or null if it is too long. Part of a building would give another result, so none is omitted. */
function buildQueryString(inputs) {
  const queryString = new URLSearchParams(toLink(inputs)).toString();
  return queryString.length <= MAX_QUERY_LENGTH ? queryString : null;
}

function saveToHistory({ inputs, editOptions }) {
  const state = { ...toLink(inputs), ...pick(inputs, ["snapshots"]) };
  if (isEqual(state, history.state)) return;
  const isNewEntry = editOptions.pushHistory && !savedEdits.has(editOptions);
  savedEdits.add(editOptions);
  const queryString = buildQueryString(inputs);
  history[isNewEntry ? "pushState" : "replaceState"](state, "", queryString ? `?${queryString}` : location.pathname);
}

function readLinkInputs() {
  if (!history.state) return fromLink(Object.fromEntries(new URLSearchParams(location.search)), SITE_KEYS);
  return { ...fromLink(history.state, SITE_KEYS), ...pick(history.state, ["snapshots"]) };
}

function usesOnlineSource(inputs) {
  const sources = [getQuery(inputs), inputs.survey].flatMap((table) => SOURCE_KEYS.map((key) => table[key]));
  return offered.is_default_source_online || sources.some((source) => source && !OFFLINE_SOURCES.includes(source));
}

/** Discards a link from another site that would cause an outbound call, unless the user confirms it. The server adds `cross_site`. */
async function confirmCrossSiteLink() {
  if (!new URLSearchParams(location.search).has("cross_site") || !usesOnlineSource(readLinkInputs())) return;
  const dialog = /** @type {HTMLDialogElement} */ (byId("link-dialog"));
  dialog.showModal();
  await new Promise((resolve) => dialog.addEventListener("close", resolve, { once: true }));
  if (dialog.returnValue !== "open") history.replaceState(null, "", location.pathname);
}

async function copyLink() {
  // A link has no snapshots, so their provenance must be recorded first.
  if (store.inputs.snapshots) await waitForResults();
  const queryString = buildQueryString(store.inputs);
  if (queryString === null) return showToast("This footprint or building is too detailed for a link. Share its file.");
  const caveat = store.inputs.view.tab === "portfolio" ? " It does not include the portfolio: share that as a file." : "";
  try {
    await navigator.clipboard.writeText(new URL(`?${queryString}`, location.href).href);
    showToast(`Link copied.${caveat}`);
  } catch {
    showToast(`Copy the link from the address bar.${caveat}`);
  }
}

export async function initLink() {
  await confirmCrossSiteLink();
  byId("copy-link").addEventListener("click", copyLink);
  window.addEventListener("popstate", () => store.setInputs(readLinkInputs()));
  store.setInputs(readLinkInputs(), { amend: true, zoomToSite: true, scrollToResult: true });
  subscribe(({ inputs }) => [inputs], saveToHistory);
}
