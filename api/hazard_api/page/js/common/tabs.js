// The Site, Survey, Pressures and Portfolio tabs.

import { store, subscribe } from "../store/current.js";
import { hasLocation } from "../store/selectors.js";
import { byId } from "./dom.js";

const TAB_NAMES = ["site", "survey", "pressures", "portfolio"];
const getTabButton = (name) => byId(`tab-${name}`);

export const getCurrentTab = () => (TAB_NAMES.includes(store.inputs.view.tab) ? store.inputs.view.tab : TAB_NAMES[0]);
export const onTabChange = (listener) => subscribe(() => [getCurrentTab()], () => listener(getCurrentTab()));
export const showTab = (tab) => tab === getCurrentTab() || store.updateView({ tab });

export function goToTab(name) {
  showTab(name);
  getTabButton(name).focus();
}

/** On a phone the results are below the map: bring their top into view, with the map above. */
export function revealResults() {
  const topPx = byId("panel").getBoundingClientRect().top;
  const targetPx = window.innerHeight * 0.35;
  if (topPx > targetPx || topPx < 0) window.scrollBy({ top: topPx - targetPx });
}

onTabChange((currentTab) => {
  for (const name of TAB_NAMES) {
    getTabButton(name).ariaSelected = String(name === currentTab);
    getTabButton(name).tabIndex = name === currentTab ? 0 : -1;
    byId(name).hidden = name !== currentTab;
  }
  // A portfolio has options of its own, so that a site's never reach its rows.
  byId("query").hidden = currentTab === "portfolio";
  byId("screening").hidden = currentTab !== "portfolio";
  document.body.dataset.tab = currentTab;
  byId("panel").scrollTop = 0;
});
subscribe(({ site }) => [site, getCurrentTab()], ({ site }) => {
  getTabButton("survey").hidden = !hasLocation(site) && getCurrentTab() !== "survey";
});

for (const name of TAB_NAMES) {
  getTabButton(name).addEventListener("click", () => showTab(name));
  getTabButton(name).addEventListener("keydown", ({ key }) => {
    const visibleTabs = TAB_NAMES.filter((tab) => !getTabButton(tab).hidden);
    const step = { ArrowRight: 1, ArrowLeft: visibleTabs.length - 1 }[key];
    if (step) goToTab(visibleTabs[(visibleTabs.indexOf(name) + step) % visibleTabs.length]);
  });
}
