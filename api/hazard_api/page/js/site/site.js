// The Site tab, the notes above the tabs, and the hazard map that suits the site.

import { markInvalid } from "../common/controls.js";
import { announce, byId, createButton, formById, setChildren } from "../common/dom.js";
import { VERDICTS } from "../common/labels.js";
import { listErrors, renderError } from "../common/notices.js";
import { getCurrentTab, revealResults } from "../common/tabs.js";
import { findMappedArea, selectHazardMap } from "../map/hazard-layers.js";
import { renderOpenedRow } from "../portfolio/opened-row.js";
import { applyEdit, subscribe } from "../store/current.js";
import { getQuery } from "../store/selectors.js";
import { getExampleAreaFt2 } from "./figures.js";
import { renderLookupFailure, renderLookupProgress } from "./online-options.js";
import { queryForm } from "./query.js";
import { formatLocation, renderResult } from "./result.js";
import { renderStartView } from "./start-view.js";
import { renderVerdictBar } from "./verdict-bar.js";

const TITLE = document.title;
const panel = byId("site");
const forms = [queryForm, formById("building")];
/** @type {WeakSet<import("../store/store.js").EditOptions>} The edits whose result has been scrolled into view. */
const revealedEdits = new WeakSet();

function announceResult(result) {
  const warnings = result.notices.filter(({ level }) => level === "danger").map(({ text }) => ` Warning. ${text}`);
  const caveat = result.vt_source === "estimate" ? " VT is an estimate." : "";
  announce(`${VERDICTS[result.tornado_design].headline}.${warnings.join("")}${caveat}`);
}

/** @param {import("../store/current.js").State} state */
function renderContent({ inputs, lookup, siteResult }) {
  if (lookup.isPending) return renderLookupProgress();
  if (lookup.error) return renderLookupFailure(lookup.error);
  return siteResult ? renderResult(siteResult, getQuery(inputs), forms) : renderStartView(getQuery(inputs), lookup.value);
}

/** @param {import("../store/current.js").State} state */
function renderPanel(state) {
  const { inputs, lookup, siteResult } = state;
  const hadFocus = panel.contains(document.activeElement);
  // The panel keeps its height while it waits, so that a phone's page does not jump.
  panel.style.minHeight = lookup.isPending ? `${panel.offsetHeight}px` : "";
  setChildren(panel, renderOpenedRow(getQuery(inputs), siteResult), renderContent(state));
  panel.ariaBusy = String(Boolean(lookup.isPending));
  if (hadFocus) byId("tab-site").focus({ preventScroll: true });
  renderVerdictBar(siteResult);
  if (!lookup.isPending) document.title = siteResult ? `${formatLocation(siteResult)} · ${TITLE}` : TITLE;
  if (getCurrentTab() !== "site") return;
  if (siteResult) announceResult(siteResult);
  else if (lookup.value) announce("Site found. Now choose a risk category.");
}

/** @param {import("../store/store.js").Note} note */
function renderNote({ message, retry }) {
  const note = renderError({ message });
  if (retry) note.append(createButton("Try again", () => applyEdit(retry, { zoomToSite: true })));
  return note;
}

subscribe(({ lookup, site, view }) => [lookup, site.risk_category, site.use, view.si], renderPanel);
subscribe(({ lookup, loads }) => [lookup.error, loads.error], ({ lookup, loads }) => {
  const error = lookup.error ?? loads.error;
  markInvalid([queryForm], ...(error ? listErrors(error).map(({ field }) => field) : []));
});
subscribe(({ lookup, site }) => [lookup, site], ({ lookup, site, siteResult }) => {
  if (lookup.isPending) return;
  const areaFt2 = lookup.value?.ae_mapped_ft2 ?? findMappedArea(site.ae_ft2) ?? findMappedArea(getExampleAreaFt2(siteResult));
  selectHazardMap(siteResult?.risk_category ?? site.risk_category, areaFt2);
});
subscribe(({ editOptions }) => [editOptions.notes], ({ editOptions }) => setChildren(byId("note"), (editOptions.notes ?? []).map(renderNote)));
subscribe(({ lookup, editOptions }) => [lookup, editOptions], ({ lookup, editOptions }) => {
  if (!editOptions.scrollToResult || revealedEdits.has(editOptions) || !(lookup.value || lookup.error)) return;
  revealedEdits.add(editOptions);
  revealResults();
});
