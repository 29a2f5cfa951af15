// The site's footprint: drawn, read from files, and edited one outline at a time.

import { postJson, Problem, screenFiles } from "../common/api.js";
import { byId, showToast } from "../common/dom.js";
import { readText } from "../common/files.js";
import { formatCoordinates, formatCount } from "../common/labels.js";
import { getCurrentTab, showTab } from "../common/tabs.js";
import { startDrawing } from "../map/draw.js";
import { getVertices, isSameOutline, measureDistanceFt, translateGeometry } from "../map/geometry.js";
import { selectFeature } from "../map/selection.js";
import { extractGeometries, getOutlines, getSiteLocation } from "../map/site-layer.js";
import { applyEdit, getState, store, waitForResults } from "../store/current.js";
import { setLocation, setValue } from "../store/edits.js";
import { toGeoJson } from "../store/requests.js";
import { isFootprintPath } from "../store/selectors.js";
import { moveTo } from "./query.js";

const MAX_FEATURE_COUNT = 2000;
const SAME_SITE_DISTANCE_FT = 1640; // 500 m
const TEXT_FILE_NAME = /\.(wkt|txt|(geo)?json)$/i;
const SHAPEFILE_NAME = /\.shp$/i;

/** Converts any format or CRS by screening it to GeoJSON. The verdicts are unused. */
async function convertFiles(files) {
  showToast(`Reading ${files[0].name}…`);
  const response = await screenFiles(files, { format: "geojson", output_crs: "EPSG:4326", risk_category: "I" });
  return extractGeometries(await response.json());
}

function parseGeoJson(text) {
  try {
    return extractGeometries(JSON.parse(text));
  } catch {
    return null;
  }
}

async function readFile(file) {
  const text = TEXT_FILE_NAME.test(file.name) ? (await readText(file)).trim() : "";
  const isWkt = /^[A-Z]/i.test(text);
  if (isWkt) return (await postJson("v1/views/site", { footprint: text, risk_category: "I" })).outlines;
  return parseGeoJson(text) ?? convertFiles([file]);
}

/** Returns the geometries in `files`, as GeoJSON in WGS 84. */
export async function readGeometries(files) {
  const [{ name }] = files;
  // A shapefile needs its sidecar files in the same request.
  const hasShapefile = files.some((file) => SHAPEFILE_NAME.test(file.name));
  const geometries = (hasShapefile ? [await convertFiles(files)] : await Promise.all(files.map(readFile))).flatMap((parts) => parts ?? []);
  if (geometries.length === 0) throw new Problem(`${name} has no geometry.`);
  if (geometries.length > MAX_FEATURE_COUNT) throw new Problem(`${name} has too many features for one site. Open it under Portfolio.`);
  return geometries;
}

/** Returns whether any of `geometries` is near the site's point or one of its outlines. */
export function isAtSite(geometries) {
  const sitePoints = [getSiteLocation(), ...getOutlines(getState()).flatMap(getVertices)].filter(Boolean);
  return geometries.map((geometry) => getVertices(geometry)[0]).some((vertex) => sitePoints.some((point) => measureDistanceFt(point, vertex) < SAME_SITE_DISTANCE_FT));
}

/** Returns the inputs with `outlines` as the footprint of the same site. With none, the site becomes its center point. */
export function setOutlines(inputs, outlines) {
  if (outlines.length > 0) return setLocation(inputs, { footprint: toGeoJson(outlines) });
  const center = getSiteLocation();
  return setValue(setLocation(inputs, { address: center && formatCoordinates(center.lat, center.lng) }), "site.structure", undefined);
}

/** A first footprint gives Ae, in place of a typed one. */
function clearTypedArea() {
  if (!getState().site.ae_ft2) return;
  applyEdit((inputs) => setValue(inputs, "site.ae_ft2", undefined), { ...store.editOptions, amend: true, pushHistory: false });
  showToast("The footprint now gives Ae, in place of the typed value.", true);
}

/** Adds `outlines` to the footprint, as a facility's support buildings are. Outlines that are far from the site start a new one. */
export async function addOutlines(outlines) {
  await waitForResults();
  const state = getState();
  const existing = getOutlines(state);
  const editOptions = { pushHistory: true, zoomToSite: true, scrollToResult: true };
  if (getCurrentTab() !== "pressures") showTab("site");

  if (isFootprintPath(state.site)) return applyEdit((inputs) => setOutlines(inputs, outlines), editOptions);
  if (state.site.footprint && existing.length === 0) return showToast("The footprint is invalid, so nothing can be added to it. Correct or remove it first.");
  if (!isAtSite(outlines)) {
    moveTo({ footprint: toGeoJson(outlines) });
    if (existing.length > 0) showToast("That outline is over 500 m from the last footprint, so it replaces it. Undo restores the last site.", true);
    return clearTypedArea();
  }
  const added = outlines.filter((outline) => !existing.some((other) => isSameOutline(outline, other)));
  if (added.length === 0) return showToast("The footprint already has that outline.");
  applyEdit((inputs) => setOutlines(inputs, [...existing, ...added]), editOptions);
  if (existing.length === 0) return clearTypedArea();
  showToast(`The footprint now has ${formatCount(existing.length + added.length, "outline")}. To replace one instead, choose “move or delete one”.`);
}

export async function openFootprint(files) {
  try {
    await addOutlines(await readGeometries(files));
  } catch (error) {
    showToast(error.message);
  }
}

/** @returns {import("../map/selection.js").Feature[]} */
function getOutlineFeatures(state) {
  const outlines = getOutlines(state);
  return outlines.map((geometry, index) => ({
    name: `Outline ${index + 1} of ${outlines.length}`,
    geometry,
    move: (offsetFt, editOptions) => applyEdit((inputs) => setOutlines(inputs, outlines.with(index, translateGeometry(geometry, offsetFt))), editOptions),
    remove: () => applyEdit((inputs) => setOutlines(inputs, outlines.toSpliced(index, 1)), { pushHistory: true }),
  }));
}

export const selectOutline = (latlng = undefined) => selectFeature(getOutlineFeatures, latlng);

byId("draw").addEventListener("click", () => startDrawing((polygon) => addOutlines([polygon])));
byId("edit-footprint").addEventListener("click", () => selectOutline());
byId("remove-footprint").addEventListener("click", () => {
  applyEdit((inputs) => setOutlines(inputs, []), { pushHistory: true });
  byId("draw").focus();
});
