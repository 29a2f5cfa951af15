// The building's loads, which follow the editor: the governing values first, beside the drawings.

import { announce, byId, createButton, el, getEventControl, inputById, setChildren } from "../common/dom.js";
import { formatPath } from "../common/field-names.js";
import { replaceUnderscores, SOURCES, VERDICTS } from "../common/labels.js";
import { renderFailure, renderNotices, renderProgress } from "../common/notices.js";
import { formatQuantity, formatValue, getUnitName, localizeUnits } from "../common/units.js";
import { buildingForm } from "../editor/editor.js";
import { createAsceButton, createEstimateTag } from "../site/estimate.js";
import { renderFigure } from "../site/figures.js";
import { renderLookupFailure, renderLookupProgress } from "../site/online-options.js";
import { queryForm } from "../site/query.js";
import { formatLocation } from "../site/result.js";
import { editValue, store, subscribe } from "../store/current.js";
import { getOpenSections } from "../store/selectors.js";
import { renderFacts, renderSectionContent } from "./sections.js";

const DRAWING_SECTION_IDS = ["axonometric", "plan", "elevations"];
// Each of these keys of `site` names a file or an online service, which may be unavailable.
const OPTIONAL_SOURCE_KEYS = ["dem", "land_cover", "source"];
const forms = [queryForm, buildingForm];
const [pane, statusPanel, leadPanel, sectionsPanel] = ["loads", "loads-status", "loads-lead", "sheets"].map(byId);

const createPressureFigure = (id, name, pressurePsf, details, isEstimate = false) =>
  renderFigure({ id, name, value: pressurePsf == null ? null : formatValue(pressurePsf, "psf"), unit: getUnitName("psf"), details, isEstimate });

function renderVelocityPressures({ qh_psf, qht_psf, v_mph, vt_mph, v_source, vt_source, enclosure, shelter, assumed_inputs, notices }) {
  const createAssumedTag = (name) => {
    const assumed = assumed_inputs.find((input) => input.name === name);
    return assumed && el("span", { class: "tag" }, `${assumed.symbol} assumed`);
  };
  const describeSpeed = (symbol, speedMph, hazard) => {
    const classification = enclosure?.segments?.length > 0 ? "enclosure by segment" : enclosure?.[hazard];
    return [`${symbol} ${formatQuantity(speedMph, "mph")}`, classification && `, ${replaceUnderscores(classification)}`];
  };
  const isEstimate = vt_source === "estimate";
  const isUpperBound = notices.some(({ code }) => code === "vt_upper_bound");
  const tornadoSource = isEstimate ? [createEstimateTag(), isUpperBound && " Upper bound"] : SOURCES[vt_source];
  const tornadoDetails = vt_mph == null ? ["Tornado design is not required"] : [describeSpeed("VT", vt_mph, "tornado"), tornadoSource];
  return el("dl", { class: "speeds pair" },
    createPressureFigure("qh", "Wind, qh", qh_psf, [describeSpeed("V", v_mph, "wind"), SOURCES[v_source], createAssumedTag("v_mph"), createAssumedTag("kzt")]),
    createPressureFigure("qht", "Tornado, qhT", qht_psf, [...tornadoDetails, createAssumedTag("vt_mph")], isEstimate),
    shelter && createPressureFigure("shelter-q", "Storm shelter, greater of qh and qhT", Math.max(shelter.qh_psf, shelter.qht_psf),
      [`${formatQuantity(shelter.speed_mph, "mph")}, on ${shelter.level ?? "the whole building"}`, createEstimateTag()], true));
}

/** Lists the assumed inputs and the items that were not calculated, each with a link to its control. */
function renderPreliminaryNote({ preliminary, assumed_inputs, uncovered_items = [], vt_source }) {
  const notices = [...assumed_inputs, ...uncovered_items].map(({ field, text }) => ({ code: "assumed", level: "info", field, text }));
  return preliminary && el("div", { id: "preliminary" },
    el("b", {}, "Preliminary, and not for construction documents. The report has no seal block until these are resolved."),
    renderNotices(notices, forms).info,
    vt_source === "estimate" && createAsceButton());
}

/** Renders a collapsible section of the report. Only the open ones are requested. */
function renderSection(section) {
  const onclick = (event) => {
    event.preventDefault();
    const openIds = getOpenSections(store.inputs);
    store.updateView({ sections: openIds.includes(section.id) ? openIds.filter((id) => id !== section.id) : [...openIds, section.id] });
  };
  return el("details", { id: `sheet-${section.id}`, open: getOpenSections(store.inputs).includes(section.id) ? "" : null },
    el("summary", { onclick }, section.title), el("div", { class: "group" }, renderSectionContent(section)));
}

function renderLoads(loads) {
  const { danger, check, info } = renderNotices(loads.notices, forms);
  const { facts, remarks, sections } = loads.sheets;
  const governingSection = sections.find(({ id }) => id === "governing");
  const drawingSections = sections.filter(({ id }) => DRAWING_SECTION_IDS.includes(id));
  const otherSections = sections.filter((section) => section !== governingSection && !drawingSections.includes(section));
  const focusedSectionId = sectionsPanel.contains(document.activeElement) && document.activeElement.closest("details")?.id;
  const verdict = loads.site.tornado_design;
  setChildren(leadPanel,
    el("p", {}, el("span", { class: "mark", "data-verdict": verdict }), el("b", {}, VERDICTS[verdict].headline)),
    danger,
    renderPreliminaryNote(loads));
  setChildren(sectionsPanel,
    el("div", { class: "side-by-side" },
      el("div", { class: "stack" },
        renderVelocityPressures(loads),
        el("div", { id: "governing", class: "group" }, governingSection && renderSectionContent(governingSection, true)),
        check),
      el("div", { class: "stack" }, drawingSections.map(renderSection))),
    el("div", {}, otherSections.map(renderSection)),
    el("div", { class: "group" }, el("h3", {}, "Design data"), renderFacts(facts)),
    remarks.length > 0 && el("ul", { class: "notices" }, remarks.map((text) => el("li", {}, localizeUnits(text)))),
    info);
  if (focusedSectionId) byId(focusedSectionId)?.querySelector("summary").focus({ preventScroll: true });
  announce("The pressures are ready.");
}

/** @param {import("../store/current.js").State} state */
function renderStatus({ site, siteLookup, siteResult, loads }) {
  const removeSource = (key) => editValue(`site.${key}`, undefined);
  if (siteLookup.isPending) return renderLookupProgress();
  if (siteLookup.error) return renderLookupFailure(siteLookup.error);
  if (loads.isPending) {
    const sourceKey = OPTIONAL_SOURCE_KEYS.find((key) => site[key]);
    return renderProgress("Calculating", sourceKey && (() => removeSource(sourceKey)));
  }
  if (loads.error) {
    const failedKey = OPTIONAL_SOURCE_KEYS.find((key) => [key, `site.${key}`].includes(loads.error.field));
    return renderFailure(loads.error, forms, failedKey && createButton(`Continue without “${formatPath(failedKey)}”`, () => removeSource(failedKey)));
  }
  if (!siteResult) return el("p", {}, "First look up a site, or enter both VT and V, and choose the risk category.");
  return !loads.value && el("p", {}, "Describe the building. Its pressures update as you type.");
}

/** A conflict or a conservative default can make the design values in `loads` differ from the site's inputs. */
function describeSite(site, siteResult, loads) {
  if (!siteResult) return "No site and risk category yet.";
  const missingExposure = site.land_cover ? "exposure from land cover" : "no exposure chosen yet";
  const exposure = site.exposure ? `Exposure ${loads?.exposure ?? site.exposure}` : missingExposure;
  return `${formatLocation(siteResult)}. Risk Category ${siteResult.risk_category}${(loads ?? siteResult).essential ? ", essential" : ""}, ${exposure}.`;
}

subscribe(({ lookup, loads, site, view }) => [lookup, loads, site.risk_category, site.use, view.si], (state) => {
  const { lookup, loads, inputs } = state;
  const isPending = Boolean(lookup.isPending || loads.isPending);
  // While a result is pending, the last one's headings keep the layout still. The style sheet hides its values.
  pane.ariaBusy = String(isPending);
  setChildren(statusPanel, renderStatus(state));
  setChildren(byId("loads-title"), inputs.file.project?.name ?? "Design pressures");
  if (loads.value) renderLoads(loads.value);
  else if (!isPending) for (const panel of [leadPanel, sectionsPanel]) setChildren(panel);
  byId("loads-files").hidden = !sectionsPanel.hasChildNodes();
});

subscribe(({ site, lookup, loads }) => [site, lookup, loads], ({ site, siteResult, lookup, loads }) => {
  if (!lookup.isPending) setChildren(byId("pressures-site"), describeSite(site, siteResult, loads.value));
});

subscribe(({ view, lookup }) => [view, lookup], ({ view, lookup }) => {
  for (const name of ["si", "asd"]) inputById(name).checked = Boolean(view[name]);
  // Until there is a site, the map is more useful than an empty result.
  const hasSite = lookup.value || lookup.error || lookup.isPending;
  document.body.dataset.pane = view.pane ?? (hasSite ? "loads" : "map");
  pane.hidden = view.tab !== "pressures";
});

for (const name of ["si", "asd"]) byId(name).addEventListener("change", (event) => store.updateView({ [name]: getEventControl(event).checked || undefined }));
byId("show-map").addEventListener("click", () => {
  store.updateView({ pane: "map" });
  byId("map").focus();
});
buildingForm.addEventListener("submit", (event) => {
  event.preventDefault();
  store.updateView({ pane: undefined });
  if (event.submitter === document.activeElement) byId("loads-title").focus();
});
