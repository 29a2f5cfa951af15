// The survey's eight sectors on the map.

import { el } from "../common/dom.js";
import { addLabel, L, map, showBounds } from "../map/map.js";
import { computeDestination } from "../map/geometry.js";

const WIDTH_DEG = 45;
const COLORS = { B: "#009e73", C: "#e69f00", D: "#0072b2" };
const LINE_STYLE = { color: "#1f2230", weight: 1, interactive: false };
const sectorLayer = L.layerGroup().addTo(map);

export const formatExposure = ({ exposure_low: low, exposure_high: high }) => low && (low === high ? low : `${low} to ${high}`);

function drawSector(center, sector, index) {
  const bearingDeg = index * WIDTH_DEG;
  const arc = Array.from({ length: 10 }, (_, step) => computeDestination(center, bearingDeg + (step / 9 - 0.5) * WIDTH_DEG, sector.fetch_d_ft));
  const fillColor = COLORS[sector.exposure_high];
  L.polygon([center, ...arc], { ...LINE_STYLE, className: "sector", fillColor, fillOpacity: fillColor ? 0.3 : 0 }).addTo(sectorLayer);
  const labelContent = [el("b", {}, [sector.direction, formatExposure(sector)].filter(Boolean).join(": ")), sector.kzt > 1 && el("i", {}, `Kzt ${sector.kzt.toFixed(2)}`)];
  addLabel(sectorLayer, computeDestination(center, bearingDeg, sector.fetch_d_ft * 0.78), "sector-label", el("span", { "aria-hidden": true }, labelContent));
}

/** `survey` may be null. */
export function drawSectors(survey) {
  sectorLayer.clearLayers();
  if (!survey?.dem && !survey?.land_cover) return;
  const center = L.latLng(survey.site_lat, survey.site_lon);
  const [{ fetch_b_ft, fetch_d_ft }] = survey.sectors;
  for (const [index, sector] of survey.sectors.entries()) drawSector(center, sector, index);
  const ring = Array.from({ length: 72 }, (_, step) => computeDestination(center, step * 5, fetch_b_ft));
  L.polygon(ring, { ...LINE_STYLE, dashArray: "4 4", fill: false }).addTo(sectorLayer);
  showBounds(L.latLngBounds([0, 90, 180, 270].map((bearingDeg) => computeDestination(center, bearingDeg, fetch_d_ft))), 17);
}
