// Labels for states, localities, counties and contours, positioned for each view so that none overlaps.

import { el } from "../common/dom.js";
import { formatContourSpeed } from "../common/units.js";
import { store, subscribe } from "../store/current.js";
import { addLabel, L, map } from "./map.js";

const CHARACTER_WIDTH_PX = 7;
const MIN_GAP_PX = { x: 12, y: 20 };
const MIN_REPEAT_DISTANCE_PX = 420; // between two labels of one contour
const MIN_STATE_WIDTH_PX = 30;
const AREA_PER_LOCALITY_PX2 = 20_000;
// The county seat's label is often at the center already.
const COUNTY_OFFSETS_PX = [0, 22, -22];
const labelLayer = L.layerGroup().addTo(map);
const labels = store.defineSlice("mapLabels", { contours: [], states: [], localities: [], counties: [] });

function isOverlapping(first, second) {
  if (first.text === second.text && first.point.distanceTo(second.point) < MIN_REPEAT_DISTANCE_PX) return true;
  const minDistanceXPx = ((first.text.length + second.text.length) * CHARACTER_WIDTH_PX) / 2 + MIN_GAP_PX.x;
  return Math.abs(first.point.y - second.point.y) < MIN_GAP_PX.y && Math.abs(first.point.x - second.point.x) < minDistanceXPx;
}

function drawLabels() {
  const { contours, states, localities, counties } = labels.state;
  const visibleBounds = map.getBounds().pad(-0.05);
  const drawnLabels = [];
  const tryAddLabel = (latlng, text, className, pane = "labels") => {
    if (!visibleBounds.contains(latlng)) return false;
    const label = { point: map.latLngToContainerPoint(latlng), text };
    if (drawnLabels.some((other) => isOverlapping(label, other))) return false;
    drawnLabels.push(label);
    addLabel(labelLayer, latlng, className, el("span", { "aria-hidden": true }, text), pane);
    return true;
  };

  labelLayer.clearLayers();
  const maxLocalityCount = Math.max(12, (map.getSize().x * map.getSize().y) / AREA_PER_LOCALITY_PX2);
  for (const { name, lat, lon } of localities) {
    if (drawnLabels.length < maxLocalityCount) tryAddLabel([lat, lon], name, "town-label", "names");
  }
  for (const { code, center, bounds } of states) {
    const widthPx = map.project(bounds.getNorthEast()).x - map.project(bounds.getSouthWest()).x;
    if (widthPx > MIN_STATE_WIDTH_PX) tryAddLabel(center, code, "state-label");
  }
  for (const { name, lat, lon } of counties) {
    const center = map.project([lat, lon]);
    COUNTY_OFFSETS_PX.some((offsetPx) => tryAddLabel(map.unproject(center.add([0, offsetPx])), name, "county-label"));
  }
  for (const { mph, points } of contours) {
    for (const [lon, lat] of points) tryAddLabel([lat, lon], formatContourSpeed(mph), "contour-label", "names");
  }
}

export function setPlaceLabels(localities, counties) {
  const isUnchanged = [localities, counties, labels.state.localities, labels.state.counties].every((list) => list.length === 0);
  if (!isUnchanged) labels.update({ localities, counties });
}

export function setContourLabels(features) {
  const contours = features.map(({ geometry, properties }) => {
    const lines = geometry.type === "LineString" ? [geometry.coordinates] : geometry.coordinates;
    // Candidates start from the middle of the longest line, because its ends are on a coast or a border.
    const points = lines
      .filter((line) => line.length > 5)
      .sort((first, second) => second.length - first.length)
      .flatMap((line) => [...line.slice(line.length >> 1, -2), ...line.slice(2, line.length >> 1)]);
    return { mph: properties.mph, points };
  });
  labels.update({ contours });
}

export function setStateLabels(features) {
  const measureDiagonal = (polygon) => polygon.getBounds().getNorthEast().distanceTo(polygon.getBounds().getSouthWest());
  const states = features.map(({ geometry, properties }) => {
    const parts = geometry.type === "Polygon" ? [geometry.coordinates] : geometry.coordinates;
    const polygons = parts.map(([ring]) => L.polygon(L.GeoJSON.coordsToLatLngs(ring)));
    const mainland = polygons.reduce((largest, polygon) => (measureDiagonal(polygon) > measureDiagonal(largest) ? polygon : largest));
    return { code: properties.state, center: L.PolyUtil.polygonCenter(mainland.getLatLngs()[0], map.options.crs), bounds: mainland.getBounds() };
  });
  labels.update({ states });
}

subscribe(({ view }) => [labels.state, view.si], drawLabels);
map.on("moveend", drawLabels);
