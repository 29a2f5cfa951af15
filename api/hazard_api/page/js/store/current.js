// The page's store, the results of its inputs, and the subscriptions of its views.

import { offered, postJson } from "../common/api.js";
import { setValue } from "./edits.js";
import { omit, pick } from "./paths.js";
import { dependsOnPlan, mergePlanLookup } from "./plan-lookup.js";
import { getConditions, preserveProvenance, recordProvenance, resolveSnapshot } from "./provenance.js";
import { buildLoadsRequest, buildLookupRequest, buildSurveyRequest, isAreaCheckDeferred } from "./requests.js";
import { ResultCache } from "./result-cache.js";
import { getSite, hasCategory, INITIAL_INPUTS, usesPlanArea } from "./selectors.js";
import { Store } from "./store.js";
import { Subscriptions } from "./subscriptions.js";

/**
 * @typedef {import("./store.js").Inputs} Inputs
 * @typedef {import("./result-cache.js").Result} Result
 * @typedef {ReturnType<typeof getState>} State
 */

const SITE_URL = "v1/views/site";
const LOADS_URL = "v1/views/loads";
// Aborting a calculation costs the service a worker process, so a superseded one may finish first.
const LOADS_ABORT_DELAY_MS = 5000;
const MAX_PAUSE_MS = 1500;
// The notices of a result that an online service's failure made less precise.
const DEGRADED_NOTICE_CODES = ["geocoder_down", "special_wind_unknown"];
// A lookup needs speeds or a location. These do not affect the risk category of an occupancy.
const PLACEHOLDER_SPEEDS = { vt_mph: 100, v_mph: 100 };
export const LOCAL_SOURCE = "local";
/** A survey reads the operator's files by default, and never an online source. */
export const DEFAULT_SURVEY_SOURCES = Object.fromEntries(["dem", "land_cover"].map((name) => [name, offered[name].includes(LOCAL_SOURCE) && LOCAL_SOURCE]));

const subscriptions = new Subscriptions(getState);
const notifyViews = () => subscriptions.notify();
export const store = new Store(INITIAL_INPUTS, notifyViews);

/** Returns a cache of `load`'s results by request, which notifies the views when one arrives. */
export const createResultCache = (load, options = {}) => new ResultCache(load, notifyViews, options);

const isDegraded = ({ notices }) => notices.some(({ code }) => DEGRADED_NOTICE_CODES.includes(code));
const createPostCache = (url, options = {}) => createResultCache((request, signal) => postJson(url, request, signal), { isDegraded, ...options });
const lookupCache = createPostCache(SITE_URL);
const loadsCache = createPostCache(LOADS_URL, { abortDelayMs: LOADS_ABORT_DELAY_MS });
const surveyCache = createPostCache("v1/survey");
const snapshotCache = createResultCache(fetchSnapshotConditions);
/** @type {WeakMap<Result, Result>} Views compare results by identity. */
const planLookupByLoads = new WeakMap();

/** Evaluates the conditions of earlier inputs. One that those inputs leave invalid or unavailable is omitted. */
async function fetchSnapshotConditions({ file, query }, signal) {
  const fetchIfValid = (url, request) =>
    request && postJson(url, request, signal).catch((error) => ([422, 502].includes(error.status) ? null : Promise.reject(error)));
  const site = omit(file.site, ["read_for", "source"]);
  const inputs = { ...INITIAL_INPUTS, file: { ...file, site }, query };
  const lookup = await fetchIfValid(SITE_URL, buildLookupRequest(inputs, offered.lookup_inputs));
  if (!lookup) return getConditions(inputs, await fetchIfValid(SITE_URL, site.use && { use: site.use, ...PLACEHOLDER_SPEEDS }));
  const loadsRequest = buildLoadsRequest(inputs, lookup);
  const needsLoads = loadsRequest && (site.kzt != null || usesPlanArea(inputs));
  return getConditions(inputs, lookup, needsLoads ? await fetchIfValid(LOADS_URL, { ...loadsRequest, sections: [] }) : null);
}

/** Returns the lookup at the plan's Ae if the loads use that, so that every tab shows the same verdict. @returns {Result} */
function selectLookup(inputs, siteLookup, loads) {
  if (loads.isPending || loads.error?.field === "site.vt_mph") return loads;
  if (loads.error && isAreaCheckDeferred(inputs)) return loads;
  if (!loads.value || !dependsOnPlan(siteLookup.value, loads.value)) return siteLookup;
  if (!planLookupByLoads.has(loads)) planLookupByLoads.set(loads, { value: mergePlanLookup(siteLookup.value, loads.value) });
  return planLookupByLoads.get(loads);
}

/** Returns the inputs, and the results of exactly those inputs. */
export function getState() {
  const { inputs, editOptions } = store;
  const site = getSite(inputs);
  const snapshot = snapshotCache.get(inputs.snapshots?.[0]);
  /** @type {Result} The lookup without the plan. It waits for the provenance, which can change its verdict. */
  const siteLookup = inputs.snapshots ? omitValue(snapshot) : lookupCache.get(buildLookupRequest(inputs, offered.lookup_inputs));
  const loads = loadsCache.get(buildLoadsRequest(inputs, siteLookup.value));
  const lookup = selectLookup(inputs, siteLookup, loads);
  // As in the load request, a supplied value without provenance is for the site's Ae, not the plan's.
  const surveyInputs = recordProvenance(inputs, getConditions(inputs, siteLookup.value));
  const surveyRequest = loads.isPending ? null : buildSurveyRequest(surveyInputs, lookup.value, loads.value, DEFAULT_SURVEY_SOURCES);
  return {
    inputs,
    editOptions,
    site,
    view: inputs.view,
    snapshot,
    siteLookup,
    lookup,
    /** The lookup's value, once the site has a risk category. */
    siteResult: hasCategory(site) ? lookup.value : undefined,
    loads,
    surveyRequest,
    survey: surveyCache.get(inputs.view.tab === "survey" && surveyRequest),
  };
}

/** A snapshot's value is not a lookup, so the lookup is still pending when it arrives. @returns {Result} */
const omitValue = (result) => (result.value ? { isPending: true } : result);

/**
 * Calls `render` whenever one of the values that `select` returns changes identity.
 * @param {(state: State) => unknown[]} select @param {(state: State) => void} render
 * @returns {() => void} A function that ends the subscription.
 */
export const subscribe = (select, render) => subscriptions.add(select, render);
export const startViews = () => subscriptions.start();

/** @returns {Promise<State>} The state, once no result of the current inputs is pending. */
export async function waitForResults() {
  const isPending = ({ lookup, loads, survey }) => Boolean(lookup.isPending || loads.isPending || survey.isPending);
  while (isPending(getState())) {
    const { promise, resolve } = Promise.withResolvers();
    const unsubscribe = subscribe((state) => [isPending(state)], (state) => isPending(state) || resolve(state));
    await promise;
    unsubscribe();
  }
  return getState();
}

export function retryRequests() {
  for (const cache of [snapshotCache, lookupCache, loadsCache, surveyCache]) cache.retry();
  notifyViews();
}

/** Returns the known conditions of the current inputs: the location, the risk category, Ae and the roof height. */
export function getCurrentConditions() {
  const { inputs, siteLookup, loads } = getState();
  return getConditions(inputs, siteLookup.value, loads.value);
}

/** Returns the conditions of the displayed result. Its Ae is the plan's if that conflicts with the site's. */
export const getResultConditions = () => ({ ...getCurrentConditions(), ...pick(getState().lookup.value ?? {}, ["ae_ft2"]) });

/**
 * Edits the inputs, after preserving the provenance of the user-supplied values.
 * @param {(inputs: Inputs) => Inputs} edit @param {import("./store.js").EditOptions} options
 */
export function applyEdit(edit, options = {}) {
  const { inputs, siteLookup, loads } = getState();
  const hasResults = Boolean(siteLookup.value) && !loads.isPending;
  store.setInputs(edit(store.isCoalesced(options) ? inputs : preserveProvenance(inputs, getCurrentConditions(), hasResults)), options);
}

export const editValue = (path, value, options = {}) => applyEdit((inputs) => setValue(inputs, path, value), options);

subscribe(({ inputs, snapshot }) => [inputs.snapshots, snapshot], ({ inputs, snapshot }) => {
  if (snapshot.value) store.amendInputs(resolveSnapshot(inputs, snapshot.value));
});

// Pressing a button blurs the focused field, which commits its text. Rendering that edit could remove the button before its
// click, so rendering pauses until the click. It resumes before the click's handlers, which may focus what they add.
window.addEventListener("mousedown", ({ target }) => {
  const isButton = target instanceof Element && target.closest("button, summary, a, label:has([type=checkbox], [type=radio])");
  if (!isButton || !(document.activeElement instanceof HTMLInputElement)) return;
  subscriptions.pause();
  setTimeout(() => subscriptions.resume(), MAX_PAUSE_MS);
}, true);
window.addEventListener("click", ({ target }) => {
  // Rendering would reset a checkbox or a radio button before its change event.
  if (!(target instanceof HTMLInputElement)) subscriptions.resume();
}, true);
window.addEventListener("mouseup", () => setTimeout(() => subscriptions.resume()), true);
