// The selected rows on the map. They share one canvas, because there may be hundreds of thousands.

import { byId, el, setChildren } from "../common/dom.js";
import { getCurrentTab } from "../common/tabs.js";
import { fadeSpeeds, getMapView, L, map, setView, showBounds } from "../map/map.js";
import { store, subscribe } from "../store/current.js";
import { getViews, updateSelection } from "./selection.js";
import { getFinishedJob, isRunStale, portfolio } from "./state.js";

const DIAMOND = [[0, -1.35], [1.35, 0], [0, 1.35], [-1.35, 0]];
const TRIANGLE = [[0, -1.35], [1.25, 1], [-1.25, 1]];
// Shape distinguishes the outlooks as well as color. Later ones are drawn on top.
const MARKER_VERTICES = {
  unknown: [[-1, -1], [1, -1], [1, 1], [-1, 1]],
  not_required: Array.from({ length: 10 }, (_, index) => [Math.cos(index * Math.PI / 5), Math.sin(index * Math.PI / 5)]),
  unlikely: DIAMOND,
  toss_up: DIAMOND,
  likely: TRIANGLE,
  required: TRIANGLE,
};
const CLICK_TOLERANCE_PX = 12;
const MAX_UNTHINNED_MARKERS = 5000;
const MAX_FITTED_ZOOM = 16;
const CONTERMINOUS_US = L.latLngBounds([24, -126], [50, -66]);

const canvas = el("canvas", { class: "portfolio-points leaflet-zoom-hide", hidden: "" });
map.getPane("overlayPane").append(canvas);
const ring = L.marker([0, 0], { icon: L.divIcon({ className: "row-ring", iconSize: [24, 24] }), interactive: false, keyboard: false });

/** The last response of the points view, with each point's pixel coordinates at zoom 0. It stays while the next one loads. */
const markers = store.defineSlice("portfolioMarkers", { /** @type {any} */ points: null });

const isVisible = () => markers.state.points !== null && getCurrentTab() === "portfolio" && !isRunStale();

function projectPoints(points) {
  const xs = new Float64Array(points.id.length);
  const ys = new Float64Array(points.id.length);
  for (const [index, lat] of points.lat.entries()) {
    ({ x: xs[index], y: ys[index] } = map.project([lat, points.lon[index]], 0));
  }
  return { ...points, xs, ys };
}

/** Calls `visit(index, x, y)` for each point in the map's view, with its container coordinates in pixels. */
function visitPointsInView(visit) {
  const { xs, ys } = markers.state.points;
  const scale = 2 ** map.getZoom();
  const { min, max } = map.getPixelBounds();
  for (let index = 0; index < xs.length; index += 1) {
    const x = xs[index] * scale;
    const y = ys[index] * scale;
    if (x >= min.x && x < max.x && y >= min.y && y < max.y) visit(index, x - min.x, y - min.y);
  }
}

function countPointsInView() {
  let count = 0;
  visitPointsInView(() => (count += 1));
  return count;
}

function drawMarkers() {
  canvas.hidden = !isVisible();
  fadeSpeeds("portfolio", isVisible());
  if (!isVisible()) return void ring.remove();
  const { outlook: outlookCodes, outlooks } = markers.state.points;
  const size = map.getSize();
  L.DomUtil.setPosition(canvas, map.containerPointToLayerPoint([0, 0]));
  Object.assign(canvas, { width: size.x * devicePixelRatio, height: size.y * devicePixelRatio });
  canvas.style.width = `${size.x}px`;
  const context = canvas.getContext("2d");
  context.scale(devicePixelRatio, devicePixelRatio);
  const pointCount = countPointsInView();
  const radiusPx = Math.max(2, Math.min(6, Math.sqrt((size.x * size.y) / pointCount) / 3.5));
  // Each grid cell has one marker of each outlook, because others would be covered.
  const isThinned = pointCount > MAX_UNTHINNED_MARKERS;
  const cellPx = isThinned ? 2 * radiusPx : 1;
  const cellsByCode = outlooks.map(() => new Map());
  visitPointsInView((index, x, y) => cellsByCode[outlookCodes[index]].set(Math.floor(y / cellPx) * size.x + Math.floor(x / cellPx), [x, y]));
  Object.assign(context, { strokeStyle: "#1f2230aa", lineWidth: radiusPx / 4 });
  for (const [outlook, vertices] of Object.entries(MARKER_VERTICES)) {
    context.fillStyle = getComputedStyle(canvas).getPropertyValue(`--outlook-${outlook}`);
    for (const [x, y] of cellsByCode[outlooks.indexOf(outlook)].values()) {
      context.beginPath();
      for (const [offsetX, offsetY] of vertices) context.lineTo(x + offsetX * radiusPx, y + offsetY * radiusPx);
      context.closePath();
      if (!isThinned || outlook === "unlikely") context.stroke(); // its fill alone is too pale
      context.fill();
    }
  }
}

function zoomToPoints() {
  const { lat, lon } = markers.state.points ?? { lat: [], lon: [] };
  const locations = lat.map((latitude, index) => L.latLng(latitude, lon[index]));
  // A few sites in Guam or Alaska would make the others too small to see.
  const conterminous = locations.filter((location) => CONTERMINOUS_US.contains(location));
  const fitted = conterminous.length > locations.length / 2 ? conterminous : locations;
  if (fitted.length > 0) showBounds(L.latLngBounds(fitted).pad(0.03), MAX_FITTED_ZOOM);
}

/** Draws a ring around the marker of the feature `rowId`, or removes the ring if there is none. */
export function highlightRow(rowId) {
  const { points } = markers.state;
  const index = isVisible() ? points.id.indexOf(rowId) : -1;
  if (index < 0) ring.remove();
  else ring.setLatLng([points.lat[index], points.lon[index]]).addTo(map);
}

/** Makes the row nearest to a click the current one. Returns false if no portfolio is open. */
export function selectRowAt(latlng) {
  if (!isVisible()) return portfolio.state.files.length > 0;
  const click = map.latLngToContainerPoint(latlng);
  let nearest = { rowId: null, distancePx: CLICK_TOLERANCE_PX };
  visitPointsInView((index, x, y) => {
    const distancePx = Math.hypot(x - click.x, y - click.y);
    if (distancePx < nearest.distancePx) nearest = { rowId: markers.state.points.id[index], distancePx };
  });
  portfolio.update({ currentRowId: nearest.rowId });
  return true;
}

function saveMapView() {
  if (!isVisible()) return;
  const bbox = map.getBounds().toBBoxString();
  if (bbox === portfolio.state.mapView?.bbox) return;
  portfolio.update({ mapView: { view: getMapView(), bbox } });
  if (portfolio.state.selection.isLimitedToMap) updateSelection({}); // returns to the first page
}

/** Restores the portfolio's view of the map, or fits the map to the points if that view shows none. */
function restoreMapView() {
  if (!isVisible()) return;
  const { mapView, selection } = portfolio.state;
  if (mapView) setView(mapView.view);
  if (!mapView || !(selection.isLimitedToMap || countPointsInView() > 0)) zoomToPoints();
  saveMapView();
}

map.on("moveend resize", () => {
  drawMarkers();
  saveMapView();
});
byId("zoom-to-rows").addEventListener("click", zoomToPoints);
subscribe(() => [getFinishedJob()], () => markers.update({ points: null }));
subscribe(() => [getViews().points.value], () => {
  const points = getViews().points.value;
  if (points && points.id !== markers.state.points?.id) markers.update({ points: projectPoints(points) });
});
subscribe(() => [markers.state.points], () => {
  const step = markers.state.points?.step;
  setChildren(byId("map-sample-note"), step > 1 && `The map shows 1 in ${step} of these rows. Filter them to see all.`);
});
subscribe(() => [isVisible()], restoreMapView);
subscribe(() => [isVisible(), markers.state.points], drawMarkers);
subscribe(() => [portfolio.state.currentRowId], () => highlightRow(portfolio.state.currentRowId));
