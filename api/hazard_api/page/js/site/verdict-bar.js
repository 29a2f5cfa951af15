// On a phone the verdict can be scrolled off the screen. A bar at the bottom then repeats it.

import { byId, el, setChildren } from "../common/dom.js";
import { revealResults } from "../common/tabs.js";
import { formatCount, VERDICTS } from "../common/labels.js";

const bar = byId("verdict-bar");
const observer = new IntersectionObserver((changes) => (bar.hidden = changes.at(-1).intersectionRatio > 0.9), { threshold: 0.9 });

export function renderVerdictBar(result) {
  observer.disconnect();
  bar.hidden = true;
  if (!result) return;
  const warningCount = result.notices.filter(({ level }) => level === "danger").length;
  const hasCaveat = warningCount > 0 || byId("site").querySelector(".danger");
  bar.dataset.verdict = result.tornado_design;
  setChildren(bar, VERDICTS[result.tornado_design].headline, hasCaveat && el("span", {}, ` · ${formatCount(warningCount || 1, "warning")}`));
  observer.observe(byId("site").querySelector(".verdict h2"));
}

bar.addEventListener("click", revealResults);
