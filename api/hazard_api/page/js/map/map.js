// The Leaflet map itself, and its basemap switch.

import * as L from "../../../leaflet/leaflet-src.esm.js";
import { offered } from "../common/api.js";
import { byId, el, formById, showToast } from "../common/dom.js";
import { store, subscribe } from "../store/current.js";

export { L };
export const CLOSE_ZOOM = 12; // from here on the simplified outlines would mislead
export const mapOptions = formById("map-options");
export const mapFrame = byId("map-frame");

const CONTERMINOUS_US = L.latLngBounds([24.4, -124.8], [49.4, -66.9]);
const LOCAL_ZOOM = 7.5; // from here on the names matter more than the colors
const LEGEND_PX = 125;
const prefersReducedMotion = matchMedia("(prefers-reduced-motion: reduce)").matches;

export const map = L.map("map", {
  minZoom: 2,
  maxZoom: 21,
  zoomSnap: 0.25,
  zoomControl: false,
  doubleClickZoom: false, // a click picks a site or a vertex
  zoomAnimation: !prefersReducedMotion,
  worldCopyJump: true,
});
L.control.zoom({ position: "topright" }).addTo(map);
L.control.scale({ position: "bottomright", metric: false }).addTo(map);
map.attributionControl.setPrefix(false);

// The basemap is not in the inputs, because a link would then fetch it without the user's request.
const basemapGroup = L.layerGroup().addTo(map);
const fadeReasons = store.defineSlice("fadeReasons", /** @type {Record<string, boolean>} */ ({}));

// Bottom to top. Leaflet's own overlay pane, for the site, is at 400 and its tiles at 200.
for (const [name, zIndex] of Object.entries({ land: 150, speeds: 250, contours: 260, outlines: 300, labels: 350, names: 360 })) {
  Object.assign(map.createPane(name).style, { zIndex, pointerEvents: "none" });
}

export function showBounds(bounds, maxZoom) {
  map.invalidateSize({ animate: false });
  map.fitBounds(bounds, { paddingTopLeft: [12, 48], paddingBottomRight: [12, LEGEND_PX], maxZoom, animate: false });
}

/** The view's edges, as a query. */
export function getViewQuery() {
  const [west, south, east, north] = map.getBounds().toBBoxString().split(",");
  return new URLSearchParams({ west, south, east, north });
}

export const getMapView = () => ({ center: map.getCenter(), zoom: map.getZoom() });

export function setView({ center, zoom }) {
  map.invalidateSize({ animate: false });
  map.setView(center, zoom, { animate: false });
}

/** Adds `content` to `layerGroup` as a label that is centered on `latlng`. */
export function addLabel(layerGroup, latlng, className, content, pane = "markerPane") {
  L.marker(latlng, { icon: L.divIcon({ className, html: content, iconSize: [0, 0] }), pane, interactive: false, keyboard: false }).addTo(layerGroup);
}

/** Fades the speeds while any `reason` needs something to be seen through them. */
export function fadeSpeeds(reason, isFaded) {
  if (Boolean(fadeReasons.state[reason]) !== isFaded) fadeReasons.update({ [reason]: isFaded });
}

/** The operator's credit is text. OpenStreetMap's terms ask that its name link to its copyright page. */
function formatAttribution(credit) {
  const link = { href: "https://www.openstreetmap.org/copyright", target: "_blank", rel: "noreferrer" };
  const parts = credit.split(/(OpenStreetMap)/).map((part, index) => (index % 2 ? el("a", link, part) : part));
  return el("span", {}, parts).innerHTML;
}

function switchBasemap({ target }) {
  basemapGroup.clearLayers();
  const basemapSettings = offered.basemaps[target.value];
  fadeSpeeds("basemap", Boolean(basemapSettings));
  if (!basemapSettings) return;
  const basemap = L.tileLayer(basemapSettings.tiles, { attribution: formatAttribution(basemapSettings.credit), maxNativeZoom: basemapSettings.max_zoom, maxZoom: 21 });
  basemap.once("tileerror", () => showToast("The basemap did not load. It needs the internet."));
  basemap.addTo(basemapGroup);
}

const basemapSelect = mapOptions.elements.basemap;
const BASEMAP_NAMES = { street: "Streets", imagery: "Imagery" };
basemapSelect.append(...Object.keys(offered.basemaps).map((name) => new Option(BASEMAP_NAMES[name], name)));
basemapSelect.hidden = basemapSelect.length === 1;
basemapSelect.addEventListener("change", switchBasemap);

subscribe(() => [fadeReasons.state], () => mapFrame.classList.toggle("is-faded", Object.values(fadeReasons.state).some(Boolean)));
byId("whole-map").addEventListener("click", () => showBounds(CONTERMINOUS_US));
map.on("zoomend", () => {
  mapFrame.classList.toggle("is-close", map.getZoom() >= CLOSE_ZOOM);
  mapFrame.classList.toggle("is-local", map.getZoom() >= LOCAL_ZOOM);
  fadeSpeeds("close", map.getZoom() >= CLOSE_ZOOM);
});
// Enter stands in for a click on the cross in the middle.
map.on("keydown", ({ originalEvent: event }) => {
  if (event.key !== "Enter" || event.target !== map.getContainer()) return;
  event.preventDefault(); // or it would also press whatever the click gives the focus to
  map.fire("click", { latlng: map.getCenter() });
});
new ResizeObserver(() => map.invalidateSize({ animate: false })).observe(mapFrame);
showBounds(CONTERMINOUS_US);
