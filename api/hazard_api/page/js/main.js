// Start the page.

import { connect } from "./common/api.js";
import { byId, inputById, setChildren, showToast } from "./common/dom.js";
import { acceptFiles } from "./common/files.js";
import { formatCoordinates } from "./common/labels.js";
import { initLink } from "./common/link.js";
import { renderError } from "./common/notices.js";
import { getCurrentTab, showTab } from "./common/tabs.js";
import { openSegmentFiles, selectSegment } from "./editor/segments.js";
import { addVertex, isDrawing } from "./map/draw.js";
import { initLayers } from "./map/hazard-layers.js";
import { CLOSE_ZOOM, map } from "./map/map.js";
import { initPlaceNames } from "./map/place-names.js";
import { hasSelection, moveSelectionTo } from "./map/selection.js";
import { openPortfolio, selectRowAt } from "./portfolio/portfolio.js";
import "./pressures/pressures.js";
import { openBuildingFile } from "./pressures/saving.js";
import { openFootprint, selectOutline } from "./site/footprints.js";
import { moveTo, readQuery } from "./site/query.js";
import "./site/site.js";
import "./site/suggestions.js";
import { startViews, store, subscribe } from "./store/current.js";

function handleMapClick({ latlng }) {
  if (isDrawing()) return addVertex(latlng);
  if (hasSelection()) return moveSelectionTo(latlng);
  if (getCurrentTab() === "portfolio" && selectRowAt(latlng)) return;
  const isClose = map.getZoom() >= CLOSE_ZOOM;
  if (isClose && ((getCurrentTab() === "pressures" && selectSegment(latlng)) || selectOutline(latlng))) return;
  if (readQuery().footprint) return showToast("The footprint sets the site. To pick a point instead, choose “remove” beside Footprint.");
  moveTo({ address: formatCoordinates(latlng.lat, latlng.wrap().lng) }, { zoomToSite: false });
  showTab("site");
}

function initUndo() {
  byId("undo").addEventListener("click", () => store.undo());
  subscribe(() => [store.canUndo, getCurrentTab()], () => {
    inputById("undo").disabled = !store.canUndo || getCurrentTab() === "portfolio";
  });
  window.addEventListener("keydown", (event) => {
    const isInTextField = event.target instanceof Element && event.target.matches("textarea, input:not([type=checkbox], [type=radio])");
    if ((event.ctrlKey || event.metaKey) && event.key === "z" && !isInTextField && !isDrawing()) byId("undo").click();
  });
}

try {
  initLayers(await connect());
  initPlaceNames();
  map.on("click", handleMapClick);
  acceptFiles({ footprint: openFootprint, building: openBuildingFile, segments: openSegmentFiles, portfolio: openPortfolio });
  initUndo();
  await initLink();
  startViews();
} catch (error) {
  setChildren(byId("site"), renderError(error));
}
