// Reports and files. Each is created from the inputs at the time of its button's click.

import { checkReadable, post, Problem, request } from "../common/api.js";
import { byId, createActionButton, setChildren, showToast } from "../common/dom.js";
import { createReportButtons, downloadBlob, MAX_BUILDING_FILE_BYTES, toFileStem } from "../common/files.js";
import { showTab } from "../common/tabs.js";
import { applyEdit, store, subscribe, waitForResults } from "../store/current.js";
import { loadBuildingFile } from "../store/edits.js";
import { pick } from "../store/paths.js";
import { buildBuildingFile } from "../store/requests.js";
import { hasBuilding, hasStructure } from "../store/selectors.js";
import { createSiteReportButtons } from "../survey/survey.js";

const ZONE_FORMAT_LABELS = { geojson: "GeoJSON", gpkg: "GeoPackage", dxf: "DXF" };
const UTF8_BOM = "\ufeff"; // without it, Excel misreads non-ASCII text

const buildFileName = (suffix) => `${toFileStem(store.inputs.file.project?.name, "building")}${suffix}`;

async function fetchOutput(options) {
  const { inputs, view, siteLookup, siteResult } = await waitForResults();
  if (!siteResult) throw new Problem("The site has no result yet. See the Site tab.");
  const response = await post(`v1/pressures?${new URLSearchParams({ ...options, ...pick(view, ["si", "asd"]) })}`, buildBuildingFile(inputs, siteLookup.value));
  return response.blob();
}

/** Saves the building file, even if it cannot be calculated yet. */
async function saveBuildingFile() {
  const { inputs, siteLookup, site } = await waitForResults();
  const file = siteLookup.value ? buildBuildingFile(inputs, siteLookup.value) : { ...inputs.file, site };
  downloadBlob(new Blob([JSON.stringify(file, null, 2)]), buildFileName(".json"));
}

export async function openBuildingFile([file]) {
  showTab("pressures");
  try {
    if (file.size > MAX_BUILDING_FILE_BYTES) throw new Problem("It is too large to be a building file.");
    await checkReadable([file]);
    const content = await (await request("v1/page/building-file", { method: "POST", body: file })).json();
    applyEdit((inputs) => loadBuildingFile(inputs, content), { pushHistory: true, zoomToSite: "always" });
  } catch (error) {
    store.setInputs(store.inputs, { notes: [{ message: `${file.name} was not opened. ${error.message}` }] });
  }
}

const createCalculationButtons = (label, detail, suffix, className = null) =>
  createReportButtons(label, () => fetchOutput({ format: "html", report_detail: detail }), () => buildFileName(suffix), className);
const createCsvButton = (label, format, suffix) =>
  createActionButton(label, async () => downloadBlob(new Blob([UTF8_BOM, await (await fetchOutput({ format })).text()]), buildFileName(suffix)), "link");
const createZoneButton = ([format, label]) =>
  createActionButton(label, async () => downloadBlob(await fetchOutput({ format }), buildFileName(`-zones.${format}`)), "link");

const storyLoadsButton = createCsvButton("story loads", "storeys", "-stories.csv");
setChildren(byId("reports"),
  createCalculationButtons("Summary report", "summary", "-summary.html", "primary"),
  createCalculationButtons("Full report", "full", "-report.html"),
  createSiteReportButtons());
setChildren(byId("table-saves"), "Save as CSV: ", createCsvButton("pressures", "csv", "-pressures.csv"), storyLoadsButton);
setChildren(byId("zone-saves"), "The zones: ", Object.entries(ZONE_FORMAT_LABELS).map(createZoneButton));
byId("save-building").addEventListener("click", () => saveBuildingFile().catch((error) => showToast(error.message)));

subscribe(({ inputs }) => [inputs.file], ({ inputs: { file } }) => {
  byId("save-building").hidden = !hasStructure(file);
  byId("zone-saves").hidden = !hasBuilding(file);
  storyLoadsButton.hidden = !file.building?.storey_heights_ft;
});
