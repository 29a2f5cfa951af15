// The lookup's online options. One that fails or is canceled is removed, and the others stay.

import { createButton, byId, formById } from "../common/dom.js";
import { capitalize, formatList } from "../common/labels.js";
import { renderFailure, renderProgress } from "../common/notices.js";
import { applyEdit, store, subscribe } from "../store/current.js";
import { setSiteValues } from "../store/edits.js";
import { pick } from "../store/paths.js";
import { getQuery, isFootprintPath } from "../store/selectors.js";
import { queryForm, readQuery } from "./query.js";

const OPTION_LABELS = { source: "ASCE's values", geocoder: "the street address", footprints: "the footprint", land_cover: "the land cover" };
const OFFLINE_VALUES = ["bundled", "offline"];
const forms = [queryForm, formById("building")];
/** `names` lists the options of the last successful lookup. */
const fetchedOptions = store.defineSlice("fetchedOptions", { names: /** @type {string[]} */ ([]) });

export const listOnlineOptions = (query) => Object.keys(OPTION_LABELS).filter((name) => query[name] && !OFFLINE_VALUES.includes(query[name]));
export const formatOptions = (names) => formatList(names.map((name) => OPTION_LABELS[name]));

export function removeOptions(names, editOptions = {}) {
  const values = Object.fromEntries(names.map((name) => [name, undefined]));
  applyEdit((inputs) => setSiteValues(inputs, values), { zoomToSite: true, ...editOptions });
}

/** Returns the options that a pending lookup can be waiting for. */
function listPendingOptions() {
  const names = listOnlineOptions(readQuery());
  const newNames = names.filter((name) => !fetchedOptions.state.names.includes(name));
  if (newNames.length > 0) return newNames;
  // The service caches what it fetched for this location. Only the speeds depend on the category and Ae too.
  return names.includes("source") ? ["source"] : names;
}

export function renderLookupProgress() {
  const names = listPendingOptions();
  return names.length > 0 ? renderProgress(`Fetching ${formatOptions(names)}`, () => removeOptions(names)) : renderProgress("Looking up the site");
}

export function renderLookupFailure(error) {
  const query = readQuery();
  if (isFootprintPath(query)) {
    const message = `The building file takes its footprint from ${query.footprint}, which the page cannot reach.`;
    return renderFailure({ message, status: error.status }, forms, createButton("Open that file", () => byId("open-footprint").click(), "primary"));
  }
  const names = listOnlineOptions(query);
  return renderFailure(error, forms, error.status !== 422 && names.length > 0 && createButton("Use offline data", () => removeOptions(names)));
}

subscribe(({ siteLookup }) => [siteLookup], ({ inputs, siteLookup: { value, error }, editOptions }) => {
  const query = getQuery(inputs);
  const names = listOnlineOptions(query);
  if (value) fetchedOptions.update({ names });
  const failedName = names.find((name) => name === error?.field || (name === "geocoder" && error?.field === "address"));
  if (!failedName) return;
  const note = {
    message: `${capitalize(OPTION_LABELS[failedName])} could not be fetched. The result uses everything else. ${error.message}`,
    retry: error.status === 502 ? (current) => setSiteValues(current, pick(query, [failedName])) : undefined,
  };
  removeOptions([failedName], { amend: true, scrollToResult: true, notes: [...(editOptions.notes ?? []), note] });
});
