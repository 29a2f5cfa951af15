// The site on the map: its pin, or its footprint and hull.

import { el } from "../common/dom.js";
import { getCurrentTab, onTabChange } from "../common/tabs.js";
import { formatQuantity } from "../common/units.js";
import { getState, store, subscribe } from "../store/current.js";
import { getVertices } from "./geometry.js";
import { L, map, setView, showBounds } from "./map.js";

const FOOTPRINT_STYLE = { color: "#1f2230", weight: 1.5, fillColor: "#45306b", fillOpacity: 0.45, className: "footprint" };
const HULL_STYLE = { color: "#b84600", weight: 2, dashArray: "6 4", fillOpacity: 0.08, className: "hull" };
const MAX_PIN_ZOOM = 14; // above this, the footprint itself is visible
const ZOOM_BY_LOCATION_METHOD = { city: 9, zip: 10, coordinates: 10, street: 16 };
const siteLayer = L.layerGroup().addTo(map);
const pin = L.marker([0, 0], { icon: L.divIcon({ className: "site-pin", iconSize: [16, 16] }), interactive: false, keyboard: false });
/** The site's extent and the edit's options when the map last followed the site. */
const followed = store.defineSlice("followedSite", { extent: "", editOptions: {} });

function flattenGeometry(geojson) {
  const members = geojson.features ?? geojson.geometries ?? (geojson.type === "Feature" && [geojson.geometry]);
  if (members) return members.filter(Boolean).flatMap(flattenGeometry);
  return geojson.type === "MultiPolygon" ? geojson.coordinates.map((coordinates) => ({ type: "Polygon", coordinates })) : [geojson];
}

/** Returns the parts of GeoJSON in WGS 84, or null for anything else, such as WKT or projected coordinates. */
export function extractGeometries(geojson) {
  try {
    const parts = flattenGeometry(geojson);
    const isGeographic = ({ lat, lng }) => Math.abs(lat) <= 90 && Math.abs(lng) <= 180;
    return parts.flatMap(getVertices).every(isGeographic) ? parts : null;
  } catch {
    return null;
  }
}

/** Returns the footprint's outlines. The lookup provides those that are not GeoJSON. @param {import("../store/current.js").State} state */
export const getOutlines = ({ site, siteLookup }) => (!site.crs && extractGeometries(site.footprint)) || (siteLookup.value?.outlines ?? []);

function getFootprintBounds() {
  const outlines = getOutlines(getState());
  return outlines.length > 0 ? L.latLngBounds(outlines.flatMap(getVertices)) : undefined;
}

export function getSiteLocation() {
  const { site_lat, site_lon } = getState().siteLookup.value ?? {};
  return site_lat == null ? getFootprintBounds()?.getCenter() : L.latLng(site_lat, site_lon);
}

export const createGeometryLayer = (geojson, style) =>
  L.geoJSON(geojson, { style, interactive: false, pointToLayer: (_, latlng) => L.circleMarker(latlng, { radius: 3 }) });

const updatePinOpacity = () => pin.setOpacity(getFootprintBounds() && map.getZoom() > MAX_PIN_ZOOM ? 0 : 1);

function drawHull({ hull, ae_ft2 }) {
  const bounds = createGeometryLayer(hull, HULL_STYLE).addTo(siteLayer).getBounds();
  if (!ae_ft2) return;
  const label = L.tooltip({ permanent: true, direction: "top", offset: [0, -4] }).setContent(el("span", {}, `Ae ${formatQuantity(ae_ft2, "ft2")}`));
  siteLayer.addLayer(label.setLatLng([bounds.getNorth(), bounds.getCenter().lng]));
}

/** @param {import("../store/current.js").State} state */
function drawSite(state) {
  const location = getSiteLocation();
  siteLayer.clearLayers();
  if (state.siteLookup.value?.hull) drawHull(state.siteLookup.value);
  createGeometryLayer(getOutlines(state), FOOTPRINT_STYLE).addTo(siteLayer);
  if (location) pin.setLatLng(location).addTo(siteLayer);
  updatePinOpacity();
}

/** Shows `bounds` if there are any. Otherwise, centers `location` at `zoom`, or without that only if it is out of view. */
function bringIntoView(location, bounds = undefined, zoom = undefined) {
  const isInView = map.getBounds().contains(bounds ?? location);
  if (bounds && !(isInView && map.getZoom() > MAX_PIN_ZOOM)) return showBounds(bounds.pad(0.4), 19);
  if (zoom && !bounds) setView({ center: location, zoom });
  else if (!isInView) map.setView(location, Math.min(map.getZoom(), 7), { animate: false });
}

/** @param {import("../store/current.js").State} state */
function followSite({ siteLookup, editOptions }) {
  if (siteLookup.isPending) return;
  const [location, bounds] = [getSiteLocation(), getFootprintBounds()];
  const extent = bounds?.toBBoxString() ?? String(location);
  const isRequested = editOptions.zoomToSite === "always" && editOptions !== followed.state.editOptions;
  if (location && (extent !== followed.state.extent || isRequested) && getCurrentTab() !== "portfolio") {
    bringIntoView(location, bounds, editOptions.zoomToSite && ZOOM_BY_LOCATION_METHOD[siteLookup.value?.located_by]);
  }
  followed.update({ extent, editOptions });
}

subscribe(({ site, siteLookup, view }) => [site.footprint, siteLookup, view.si], drawSite);
subscribe(({ siteLookup, editOptions }) => [siteLookup, editOptions], followSite);
// A portfolio has the map to itself.
onTabChange((tab) => {
  if (tab === "portfolio") return siteLayer.remove();
  if (map.hasLayer(siteLayer)) return;
  siteLayer.addTo(map);
  const location = getSiteLocation();
  if (location) bringIntoView(location);
});
map.on("zoomend", updatePinOpacity);
