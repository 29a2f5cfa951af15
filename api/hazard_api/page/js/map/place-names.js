// Localities and counties for the view, so that the map has landmarks without a basemap.

import { getJson, latestOnly } from "../common/api.js";
import { createDebouncer } from "../common/debounce.js";
import { byId, setChildren } from "../common/dom.js";
import { formatLocality } from "../common/labels.js";
import { setPlaceLabels } from "./labels.js";
import { CLOSE_ZOOM, getViewQuery, L, map, mapOptions } from "./map.js";

const MIN_ZOOM = { localities: 5.75, countyLines: 7, countyNames: 8, caption: 10 };
const COUNTY_STYLE = { color: "#1f2230", weight: 0.6, opacity: 0.25, fill: false };
const DEBOUNCE_MS = 120;
const countyLayer = L.layerGroup().addTo(map);
const createSignal = latestOnly();

async function loadPlaceNames() {
  const signal = createSignal();
  const zoom = map.getZoom();
  const isNeeded = zoom >= MIN_ZOOM.localities && !mapOptions.elements.basemap.value;
  const response = isNeeded ? await getJson(`v1/page/names?${getViewQuery()}`, signal).catch(() => null) : null;
  if (signal.aborted) return;
  const { localities = [], counties = [], center } = response ?? {};
  countyLayer.clearLayers();
  if (zoom >= MIN_ZOOM.countyLines) {
    countyLayer.addLayer(L.geoJSON(counties.map(({ outline }) => outline), { pane: "outlines", interactive: false, style: COUNTY_STYLE }));
  }
  setPlaceLabels(localities, zoom >= MIN_ZOOM.countyNames ? counties : []);
  setChildren(byId("map-caption"), center && zoom >= MIN_ZOOM.caption && formatLocality(center));
}

export function initPlaceNames() {
  // At zooms with no names, a grid shows that the map is moving.
  L.gridLayer({ pane: "land", className: "ground-grid", tileSize: 64, minZoom: CLOSE_ZOOM + 2, maxZoom: 21, zIndex: 300 }).addTo(map);
  map.attributionControl.addAttribution('Towns: <a href="https://www.geonames.org/" target="_blank" rel="noreferrer">GeoNames</a>');
  const debouncer = createDebouncer(loadPlaceNames, DEBOUNCE_MS);
  map.on("moveend", () => debouncer.schedule());
  mapOptions.elements.basemap.addEventListener("change", () => debouncer.schedule());
}
