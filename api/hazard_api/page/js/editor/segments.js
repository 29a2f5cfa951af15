// The building's segments on the map: traced, read from a file, moved and deleted.

import { checkReadable, Problem, request } from "../common/api.js";
import { revealBuildingField } from "../common/controls.js";
import { byId, el, showToast } from "../common/dom.js";
import { showTab } from "../common/tabs.js";
import { isSi } from "../common/units.js";
import { startDrawing } from "../map/draw.js";
import {
  computeBoundsCenter, isSameOutline, measureDistanceFt, rotateVector, toGeoJsonPosition, toLatLng, toPlanCoordinates, toPoint, translateGeometry,
} from "../map/geometry.js";
import { addLabel, L, map } from "../map/map.js";
import { selectFeature } from "../map/selection.js";
import { createGeometryLayer, getOutlines, getSiteLocation } from "../map/site-layer.js";
import { addOutlines, isAtSite, readGeometries, setOutlines } from "../site/footprints.js";
import { applyEdit, getState, store, subscribe, waitForResults } from "../store/current.js";
import { getIn } from "../store/paths.js";
import { SEGMENTS_PATH } from "../store/references.js";
import { appendSegment, getSegments, hasPlan, materializePlan, removeSegment, setPlan, translateSegment } from "../store/segments.js";

const STYLE = { color: "#45306b", weight: 2, fillColor: "#fff", fillOpacity: 0.35, className: "segment" };
const MAX_ORIGIN_DISTANCE_FT = 10_000; // a site grid's origin can be too far away to measure from
const MIN_ZOOM = 16;
const segmentLayer = L.layerGroup().addTo(map);

/**
 * Returns the plan's georeference: as it was traced, as the library fits it to the footprint, or else centered on the site with x to the east.
 * @param {import("../store/current.js").State} state @returns {import("../map/geometry.js").Axes}
 */
function getAxes({ inputs, loads }) {
  const { origin_lat: lat, origin_lon: lng, x_axis_deg } = loads.value?.plan ?? {};
  const site = getSiteLocation();
  if (inputs.axes || !site) return inputs.axes;
  const angleDeg = x_axis_deg ?? 0;
  if (lat != null && measureDistanceFt(site, { lat, lng }) < MAX_ORIGIN_DISTANCE_FT) return { at: { lat, lng }, atFt: [0, 0], angleDeg };
  const vertices = getSegments(inputs.file).flatMap(({ rings }) => rings[0]);
  return { at: { lat: site.lat, lng: site.lng }, atFt: vertices.length > 0 ? computeBoundsCenter(vertices) : [0, 0], angleDeg };
}

const dropClosingVertex = (ring) => (String(ring[0]) === String(ring.at(-1)) ? ring.slice(0, -1) : ring);
const toPlanRings = (axes, { coordinates }) => coordinates.map((ring) => dropClosingVertex(ring).map((position) => toPlanCoordinates(axes, toPoint(position))));
const toPolygon = (axes, rings) => ({
  type: "Polygon",
  coordinates: rings.map((ring) => [...dropClosingVertex(ring), ring[0]].map((vertex) => toGeoJsonPosition(toLatLng(axes, vertex)))),
});
const filterPolygons = (geometries) => geometries.filter(({ type }) => type === "Polygon");

/** Returns the rings of each polygon of the footprint, on the plan's axes. */
function getFootprintRings(state) {
  const { plan } = state.loads.value ?? {};
  if (plan) return plan.polygons_ft.map((rings) => rings.map(dropClosingVertex));
  return filterPolygons(getOutlines(state)).map((polygon) => toPlanRings(getAxes(state), polygon));
}

function focusLastSegment() {
  const lastIndex = (getIn(store.inputs.file, SEGMENTS_PATH)?.length ?? 1) - 1;
  revealBuildingField(`${SEGMENTS_PATH}[${lastIndex}].roof_height_ft`);
}

/** Adds `segments`, whose rings, if any, are on the file's axes. */
export async function addSegments(segments) {
  const { inputs: { file }, site } = getState();
  // Only a plan that comes from the footprint depends on a response.
  const needsResults = !hasPlan(file) && (site.footprint || store.inputs.query.footprints);
  const state = needsResults ? await waitForResults() : getState();
  applyEdit((inputs) => segments.reduce(appendSegment, materializePlan(inputs, getFootprintRings(state))));
  focusLastSegment();
}

/** Adds polygons in WGS 84 as segments. Each also joins any footprint, so that Ae covers it. */
async function addPolygons(polygons) {
  const state = await waitForResults();
  const outlines = getOutlines(state);
  if (!hasPlan(state.inputs.file) && outlines.length === 0) {
    await addOutlines(polygons.slice(0, 1));
    return polygons.length > 1 && addPolygons(polygons.slice(1));
  }
  if (!isAtSite(polygons)) return showToast("That outline is over 500 m from the site, so it is not a segment of this building.");
  const axes = getAxes(state);
  const segments = polygons.map((polygon) => ({ rings: toPlanRings(axes, polygon) }));
  applyEdit((inputs) => {
    const edited = segments.reduce(appendSegment, materializePlan(inputs, getFootprintRings(state)));
    return { ...(outlines.length > 0 ? setOutlines(edited, [...outlines, ...polygons]) : edited), axes };
  }, { pushHistory: true });
  focusLastSegment();
}

async function addDxfOutlines(file) {
  await checkReadable([file]);
  const response = await request(`v1/views/cad-outlines?si=${isSi()}`, { method: "POST", body: file });
  const { blocks: segments, unit } = await response.json();
  if (hasPlan(store.inputs.file)) await addSegments(segments);
  else applyEdit((inputs) => setPlan(inputs, segments));
  if (segments.length > 1) focusLastSegment();
  const courtyardNote = segments.some(({ rings }) => rings.length > 1) ? " An outline inside another on the same layer is a courtyard." : "";
  showToast(`${file.name} is read in ${unit}: check the plan's size.${courtyardNote}`);
}

export async function openSegmentFiles(files) {
  showTab("pressures");
  try {
    if (/\.dxf$/i.test(files[0].name)) return await addDxfOutlines(files[0]);
    const polygons = filterPolygons(await readGeometries(files));
    if (polygons.length === 0) throw new Problem(`${files[0].name} has no polygons.`);
    await addPolygons(polygons);
  } catch (error) {
    showToast(error.message);
  }
}

/** Returns the segments on the map. An edit also applies to the footprint's matching outline. @returns {import("../map/selection.js").Feature[]} */
export function getSegmentFeatures(state) {
  const axes = getAxes(state);
  if (!axes) return [];
  return getSegments(state.inputs.file).map((segment) => {
    const geometry = toPolygon(axes, segment.rings);
    /** `replaceOutline` maps the matching outline to a list of its replacements. */
    const editFootprint = (inputs, replaceOutline) => {
      const outlines = getOutlines(state);
      const index = outlines.findLastIndex((outline) => isSameOutline(outline, geometry));
      return { ...(index < 0 ? inputs : setOutlines(inputs, outlines.toSpliced(index, 1, ...replaceOutline(outlines[index])))), axes };
    };
    const move = (offsetFt, editOptions) => applyEdit((inputs) => {
      const edited = editFootprint(inputs, (outline) => [translateGeometry(outline, offsetFt)]);
      return translateSegment(edited, segment, rotateVector(offsetFt, -axes.angleDeg));
    }, editOptions);
    const remove = () => applyEdit((inputs) => removeSegment(editFootprint(inputs, () => []), segment.path));
    return { name: segment.name ?? "Segment", path: segment.path, geometry, move, remove };
  });
}

export const selectSegment = (latlng = undefined) => selectFeature(getSegmentFeatures, latlng);

function drawSegments() {
  const state = getState();
  // The pending result may move the axes.
  if (state.loads.isPending && !state.inputs.axes) return;
  segmentLayer.clearLayers();
  if (state.view.tab !== "pressures" || map.getZoom() < MIN_ZOOM) return;
  for (const { name, geometry } of getSegmentFeatures(state)) {
    const center = createGeometryLayer(geometry, STYLE).addTo(segmentLayer).getBounds().getCenter();
    addLabel(segmentLayer, center, "side-label", el("span", { "aria-hidden": true }, name));
  }
}

subscribe(({ inputs, loads }) => [inputs, loads], drawSegments);
map.on("zoomend", drawSegments);
byId("trace-segment").addEventListener("click", () => {
  startDrawing((polygon) => addPolygons([polygon]), getSegmentFeatures(getState()).map(({ geometry }) => geometry));
});
byId("move-segment").addEventListener("click", () => {
  if (!selectSegment()) showToast("There is no segment to move yet. Enter the plan's size or corners, or trace one.");
});
