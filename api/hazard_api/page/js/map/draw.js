// Draw one outline: by clicks, or by moving the map under the crosshair and pressing Enter.

import { byId, el, inputById, setChildren, showToast } from "../common/dom.js";
import { formatCount } from "../common/labels.js";
import { onTabChange } from "../common/tabs.js";
import { formatQuantity } from "../common/units.js";
import { getState, store, subscribe } from "../store/current.js";
import { getVertices, measureAreaFt2, measureDistanceFt, toGeoJsonPosition } from "./geometry.js";
import { addLabel, CLOSE_ZOOM, L, map, mapFrame } from "./map.js";
import { clearSelection } from "./selection.js";
import { getOutlines, getSiteLocation } from "./site-layer.js";

const DRAWING_ZOOM = 18;
const SNAP_DISTANCE_PX = 9;
const ALIGN_DISTANCE_PX = 3;
const PAN_STEP_PX = { drawing: 20, default: 80 };
const MIN_LABELED_SIDE_PX = 24;
const STYLE = { color: "#45306b", weight: 2, interactive: false };
const sketchLayer = L.layerGroup().addTo(map);
/** `vertices` is null unless an outline is being drawn. `opener` is the element that regains the focus. */
const drawing = store.defineSlice("drawing", { vertices: null, snapTargets: [], onFinish: null, opener: null });

export const isDrawing = () => drawing.state.vertices !== null;

/** Draws the outline so far, with a last vertex at `pointer` if there is one. */
function drawSketch(pointer = undefined) {
  sketchLayer.clearLayers();
  const { vertices } = drawing.state;
  if (!vertices) return;
  const ring = pointer ? [...vertices, pointer] : vertices;
  L.polygon(ring, STYLE).addTo(sketchLayer);
  for (const vertex of vertices) L.circleMarker(vertex, { ...STYLE, radius: 4, fillColor: "#fff", fillOpacity: 1 }).addTo(sketchLayer);
  for (const [index, vertex] of ring.entries()) {
    if (index > 0 || ring.length > 2) labelSide(ring.at(index - 1), vertex);
  }
  setChildren(byId("drawing-area"), ring.length > 2 && `Area ${formatQuantity(measureAreaFt2(ring), "ft2")}`);
}

function labelSide(start, end) {
  if (map.project(start).distanceTo(map.project(end)) < MIN_LABELED_SIDE_PX) return;
  addLabel(sketchLayer, L.latLngBounds(start, end).getCenter(), "side-label", el("span", {}, formatQuantity(measureDistanceFt(start, end), "ft")));
}

function renderDrawing() {
  const { vertices } = drawing.state;
  drawSketch();
  byId("drawing").hidden = !vertices;
  document.body.classList.toggle("is-drawing", Boolean(vertices));
  /** @type {any} */ (map.keyboard)._setPanDelta(vertices ? PAN_STEP_PX.drawing : PAN_STEP_PX.default); // Leaflet has no public setter
  if (!vertices) return;
  inputById("finish-drawing").disabled = vertices.length < 3;
  inputById("undo-vertex").disabled = vertices.length === 0;
  const firstHint = "Click each corner. Or move the map under the cross with the arrow keys, and press Enter.";
  const nextHint = vertices.length < 3 ? "Backspace undoes, Esc cancels." : "Finish, or pick the first corner again.";
  setChildren(byId("drawing-status"), vertices.length > 0 ? `${formatCount(vertices.length, "corner")}. ${nextHint}` : firstHint);
}

function stopDrawing() {
  drawing.update({ vertices: null });
  drawing.state.opener.focus({ preventScroll: true });
}

function finishDrawing() {
  const { vertices, onFinish } = drawing.state;
  stopDrawing();
  onFinish({ type: "Polygon", coordinates: [[...vertices, vertices[0]].map((vertex) => toGeoJsonPosition(vertex.wrap()))] });
}

/** Aligns `point` with an earlier vertex, parallel or normal to the first wall, if it is within `ALIGN_DISTANCE_PX`. */
function alignWithWalls(point) {
  const earlierPoints = drawing.state.vertices.map((vertex) => map.project(vertex));
  if (earlierPoints.length < 2) return point;
  const [first, second] = earlierPoints;
  const direction = second.subtract(first).divideBy(second.distanceTo(first));
  return [direction, L.point(-direction.y, direction.x)].reduce((aligned, axis) => {
    const offsetsPx = earlierPoints.map((earlier) => (earlier.x - aligned.x) * axis.x + (earlier.y - aligned.y) * axis.y);
    return aligned.add(axis.multiplyBy(offsetsPx.find((offsetPx) => Math.abs(offsetPx) <= ALIGN_DISTANCE_PX) ?? 0));
  }, point);
}

/** Snaps `latlng` to a nearby vertex or wall of another outline, so that segments touch. */
function snapVertex(latlng) {
  const point = map.project(latlng);
  const rings = drawing.state.snapTargets.map((geometry) => getVertices(geometry).map((vertex) => map.project(vertex)));
  const wallPoints = rings.flatMap((ring) => ring.slice(1).map((end, index) => L.LineUtil.closestPointOnSegment(point, ring[index], end)));
  const findNearest = (candidates) =>
    candidates.filter((candidate) => candidate.distanceTo(point) < SNAP_DISTANCE_PX).sort((first, second) => first.distanceTo(point) - second.distanceTo(point))[0];
  return map.unproject(findNearest(rings.flat()) ?? findNearest(wallPoints) ?? alignWithWalls(point));
}

export function addVertex(latlng) {
  const { vertices } = drawing.state;
  const isNear = (vertex) => vertex && map.project(vertex).distanceTo(map.project(latlng)) < SNAP_DISTANCE_PX;
  if (!isNear(vertices[0]) && !isNear(vertices.at(-1))) drawing.update({ vertices: [...vertices, snapVertex(latlng)] });
  else if (vertices.length >= 3) finishDrawing();
}

const undoVertex = () => drawing.update({ vertices: drawing.state.vertices.slice(0, -1) });

/** `onFinish` receives the GeoJSON polygon. Its vertices snap to the footprint and to `snapTargets`. */
export function startDrawing(onFinish, snapTargets = []) {
  const isClose = map.getZoom() >= CLOSE_ZOOM;
  const site = getSiteLocation();
  if (!isClose && !site) return showToast("Find the site first: look it up, or zoom in to it.");
  if (map.getZoom() < DRAWING_ZOOM - 2) {
    map.setView(site && (!isClose || map.getBounds().contains(site)) ? site : map.getCenter(), DRAWING_ZOOM, { animate: false });
  }
  const opener = document.activeElement;
  clearSelection();
  drawing.update({ vertices: [], snapTargets: [...snapTargets, ...getOutlines(getState())], onFinish, opener });
  mapFrame.scrollIntoView({ block: "nearest" });
  map.getContainer().focus();
}

subscribe(() => [drawing.state], renderDrawing);
onTabChange((tab) => tab === "portfolio" && drawing.update({ vertices: null }));
map.on("mousemove", ({ latlng }) => drawSketch(latlng));
map.on("mouseout", () => drawSketch());
map.on("move", () => drawSketch(map.getCenter()));
mapFrame.addEventListener("keydown", ({ key }) => isDrawing() && { Escape: stopDrawing, Backspace: undoVertex }[key]?.(), true);
byId("add-vertex").addEventListener("click", () => addVertex(map.getCenter()));
byId("undo-vertex").addEventListener("click", undoVertex);
byId("cancel-drawing").addEventListener("click", stopDrawing);
byId("finish-drawing").addEventListener("click", finishDrawing);
