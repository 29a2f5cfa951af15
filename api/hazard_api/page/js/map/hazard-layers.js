// The speeds, contours, regions and states on the map.

import { apiKey, getJson, latestOnly } from "../common/api.js";
import { createDebouncer } from "../common/debounce.js";
import { getControls, showToast } from "../common/dom.js";
import { store, subscribe } from "../store/current.js";
import { setContourLabels, setStateLabels } from "./labels.js";
import { renderLegend } from "./legend.js";
import { getViewQuery, L, map, mapFrame, mapOptions } from "./map.js";

// Shown until the site selects another. The legend always names the map.
export const DEFAULT_MAP = { riskCategory: "IV", areaFt2: 100_000 };
const MIN_LOCAL_CONTOUR_ZOOM = 6.5;
const DEBOUNCE_MS = 120;
const TILE_OPTIONS = { pane: "speeds", maxNativeZoom: 13, maxZoom: 21, noWrap: true, bounds: L.latLngBounds([-20, -180], [72, 180]) };
const REGIONS = [
  { id: "tornado_prone", speed: "vt", name: "Tornado-prone region", style: { color: "#1f2230", weight: 1.3, dashArray: "5 4" } },
  { id: "hurricane_prone", speed: "v", name: "Hurricane-prone region", style: { color: "#b84600", weight: 1.3, dashArray: "5 4" } },
  { id: "special_wind_regions", speed: "v", name: "Special wind region", style: { color: "#5b6072", weight: 0.8, fillColor: "#5b6072", fillOpacity: 0.35 } },
];

const [tornadoRadio, windRadio] = getControls(mapOptions);
const [tileGroup, contourGroup, regionGroup] = [L.layerGroup(), L.layerGroup(), L.layerGroup()].map((group) => group.addTo(map));
/** @type {Map<string, Promise<any>>} */
const featureCache = new Map();
const createSignal = latestOnly();
/** `catalog` lists the service's layers. `localView` has the levels of the map's extent, if they are not the layer's own. */
const hazardMap = store.defineSlice("hazardMap", { ...DEFAULT_MAP, catalog: [], tileUrl: null, contours: [], localView: null });

const listRegions = (layer) => REGIONS.filter(({ speed }) => speed === layer.kind);

function findLayer(kind) {
  const { catalog, riskCategory, areaFt2 } = hazardMap.state;
  return catalog.find((layer) => layer.kind === kind && layer.risk_category === riskCategory && (kind === "v" || layer.ae_ft2 === areaFt2));
}

// Risk Categories I and II have no tornado map.
const getActiveLayer = () => (store.inputs.view.speed !== "v" && findLayer("vt")) || findLayer("v");

async function fetchFeatures(layerId) {
  if (!featureCache.has(layerId)) featureCache.set(layerId, getJson(`v1/layers/${layerId}/features.geojson`));
  try {
    return (await featureCache.get(layerId)).features;
  } catch (error) {
    featureCache.delete(layerId);
    showToast(`Part of the map did not load. ${error.message}`);
    return [];
  }
}

const createFeatureLayer = (features, pane, style) => L.geoJSON(features, { pane, interactive: false, style: { fill: Boolean(style.fillColor), ...style } });

function setLayers(group, layers) {
  group.clearLayers();
  for (const layer of layers) group.addLayer(layer);
}

/** Loads the active layer's tiles and contours. At a high zoom its own contours are too far apart, so the view gets finer ones. */
async function loadSpeeds() {
  const [layer, signal] = [getActiveLayer(), createSignal()];
  if (!layer) return;
  const isLocal = map.getZoom() >= MIN_LOCAL_CONTOUR_ZOOM;
  const localView = isLocal ? await getJson(`v1/layers/${layer.id}/view?${getViewQuery()}`, signal).catch(() => null) : null;
  const contours = localView?.features ?? (await fetchFeatures(layer.id));
  if (signal.aborted) return;
  const query = new URLSearchParams((localView?.levels_mph ?? []).map((levelMph) => ["level", levelMph]));
  if (apiKey()) query.append("api_key", apiKey());
  hazardMap.update({ tileUrl: `v1/layers/${layer.id}/tiles/{z}/{x}/{y}.png?${query}`, contours, localView });
}

async function loadLayer() {
  const layer = getActiveLayer();
  if (!layer) return;
  regionGroup.clearLayers();
  hazardMap.update({ tileUrl: null, contours: [], localView: null });
  loadSpeeds();
  const regionLayers = await Promise.all(listRegions(layer).map(async ({ id, style }) => createFeatureLayer(await fetchFeatures(id), "outlines", style)));
  if (layer === getActiveLayer()) setLayers(regionGroup, regionLayers);
}

function drawContours() {
  const { contours, localView } = hazardMap.state;
  mapFrame.classList.toggle("is-plateau", localView?.levels_mph.length === 0);
  setLayers(contourGroup, [createFeatureLayer(contours, "contours", { color: "#fff", weight: localView ? 1.5 : 1, opacity: 0.75, className: "contour" })]);
  setContourLabels(contours);
}

/** Shows the map of a risk category, and of an `areaFt2` that is one of the mapped sizes. */
export const selectHazardMap = (riskCategory, areaFt2) => hazardMap.update({ riskCategory: riskCategory ?? DEFAULT_MAP.riskCategory, areaFt2 });

/** Returns the mapped size that `areaFt2` rounds up to, or null if it is not a positive number. */
export function findMappedArea(areaFt2) {
  const sizesFt2 = hazardMap.state.catalog.map((layer) => layer.ae_ft2).filter(Boolean);
  return areaFt2 > 0 ? Math.min(...sizesFt2.filter((sizeFt2) => sizeFt2 >= areaFt2), Math.max(...sizesFt2)) : null;
}

export async function initLayers(catalog) {
  hazardMap.update({ catalog });
  subscribe(() => [getActiveLayer()], loadLayer);
  subscribe(() => [getActiveLayer(), findLayer("vt")], () => {
    (getActiveLayer()?.kind === "vt" ? tornadoRadio : windRadio).checked = true;
    tornadoRadio.disabled = !findLayer("vt");
  });
  subscribe(() => [hazardMap.state.tileUrl], () => {
    const { tileUrl } = hazardMap.state;
    setLayers(tileGroup, tileUrl ? [L.tileLayer(tileUrl, TILE_OPTIONS)] : []);
  });
  subscribe(() => [hazardMap.state.contours], drawContours);
  subscribe(({ view }) => [getActiveLayer(), hazardMap.state.localView, view.si], () => {
    const layer = getActiveLayer();
    if (layer) renderLegend(layer, listRegions(layer), hazardMap.state.localView);
  });
  for (const radio of [tornadoRadio, windRadio]) radio.addEventListener("change", () => store.updateView({ speed: windRadio.checked ? "v" : undefined }));
  const debouncer = createDebouncer(loadSpeeds, DEBOUNCE_MS);
  map.on("moveend", () => debouncer.schedule());

  const states = await fetchFeatures("states");
  createFeatureLayer(states, "land", { stroke: false, fillColor: "#fbfaf6", fillOpacity: 1 }).addTo(map);
  createFeatureLayer(states, "outlines", { color: "#1f2230", weight: 0.6, opacity: 0.4 }).addTo(map);
  setStateLabels(states);
}
