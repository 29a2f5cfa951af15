// Select an outline or a segment on the map, and move or delete it by its handle or with the keyboard.

import { byId, setChildren, showToast } from "../common/dom.js";
import { onTabChange } from "../common/tabs.js";
import { getState, store, subscribe } from "../store/current.js";
import { getVertices, measureOffsetFt } from "./geometry.js";
import { L, map, mapFrame, showBounds } from "./map.js";
import { createGeometryLayer } from "./site-layer.js";

/**
 * @typedef {object} Feature
 * @property {string} name
 * @property {string} [path] A segment's path in the building file.
 * @property {any} geometry GeoJSON, in WGS 84.
 * @property {(offsetFt: number[], editOptions: import("../store/store.js").EditOptions) => void} move Moves it east and north.
 * @property {() => void} remove
 */

const STYLE = { color: "#f0c020", weight: 4, fillOpacity: 0.15, className: "selected" };
const DIRECTION_BY_KEY = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const LONG_STEP_FT = 10;
const MIN_EDITING_ZOOM = 16;
const highlightLayer = L.layerGroup().addTo(map);
const handle = L.marker([0, 0], { icon: L.divIcon({ className: "handle", html: "✥", iconSize: [32, 32] }), draggable: true, zIndexOffset: 1000, title: "Move it" });
/** `getFeatures` returns the selectable features of a state, and is null without a selection. `opener` regains the focus. */
const selection = store.defineSlice("selection", { getFeatures: null, index: 0, opener: null });

const getBounds = ({ geometry }) => L.latLngBounds(getVertices(geometry));
/** @returns {Feature[]} */
const listFeatures = () => selection.state.getFeatures?.(getState()) ?? [];
const getSelectedFeature = () => listFeatures()[selection.state.index];
const focusHandle = () => handle.getElement().focus({ preventScroll: true });
export const hasSelection = () => Boolean(getSelectedFeature());

function renderSelection() {
  const feature = getSelectedFeature();
  highlightLayer.clearLayers();
  byId("selection").hidden = !feature;
  document.body.classList.toggle("has-selection", Boolean(feature));
  if (!feature) return handle.remove();
  highlightLayer.addLayer(createGeometryLayer(feature.geometry, STYLE));
  handle.setLatLng(getBounds(feature).getCenter()).addTo(map);
  setChildren(byId("selected-name"), feature.name);
  byId("select-next").hidden = listFeatures().length < 2;
}

export function clearSelection() {
  const opener = mapFrame.contains(document.activeElement) && selection.state.opener;
  selection.update({ getFeatures: null, opener: null });
  if (opener) opener.focus({ preventScroll: true });
}

/** Returns the index of the smallest feature whose bounds contain `latlng`, or -1. */
function findFeatureIndex(features, latlng) {
  const sizes = features.map(getBounds).map((bounds) => (bounds.contains(latlng) ? bounds.getNorthEast().distanceTo(bounds.getSouthWest()) : Infinity));
  return sizes.some(Number.isFinite) ? sizes.indexOf(Math.min(...sizes)) : -1;
}

/** Selects the feature at `latlng`, or without that the last one. Returns whether there is one. */
export function selectFeature(getFeatures, latlng) {
  const features = getFeatures(getState());
  const index = latlng ? findFeatureIndex(features, latlng) : features.length - 1;
  if (index < 0) return false;
  selection.update({ getFeatures, index, opener: selection.state.opener ?? document.activeElement });
  map.invalidateSize({ animate: false });
  if (!latlng && (map.getZoom() < MIN_EDITING_ZOOM || !map.getBounds().contains(getBounds(features[index])))) {
    showBounds(L.latLngBounds(features.flatMap(({ geometry }) => getVertices(geometry))).pad(0.4), 19);
  }
  mapFrame.scrollIntoView({ block: "nearest" });
  focusHandle();
  return true;
}

export const moveSelectionTo = (latlng) => selectFeature(selection.state.getFeatures, latlng) || clearSelection();

function deleteSelectedFeature() {
  const feature = getSelectedFeature();
  clearSelection();
  feature.remove();
  showToast(`${feature.name} is deleted. Undo restores it.`);
}

handle.on("dragend", () => {
  const feature = getSelectedFeature();
  feature.move(measureOffsetFt(getBounds(feature).getCenter(), handle.getLatLng()), { pushHistory: true });
});
mapFrame.addEventListener("keydown", (event) => {
  if (!hasSelection()) return;
  const direction = event.target === handle.getElement() && DIRECTION_BY_KEY[event.key];
  const stepFt = event.shiftKey ? LONG_STEP_FT : 1;
  if (direction) getSelectedFeature().move(direction.map((component) => component * stepFt), { coalesceKey: `move ${selection.state.index}` });
  else if (event.key === "Delete") deleteSelectedFeature();
  else if (event.key === "Escape") clearSelection();
  else return;
  event.preventDefault();
  event.stopPropagation();
}, true);
byId("select-next").addEventListener("click", () => {
  selection.update({ index: (selection.state.index + 1) % listFeatures().length });
  focusHandle();
});
byId("delete-selected").addEventListener("click", deleteSelectedFeature);
byId("clear-selection").addEventListener("click", clearSelection);
subscribe(({ inputs, lookup }) => [selection.state, inputs, lookup], renderSelection);
onTabChange(clearSelection);
