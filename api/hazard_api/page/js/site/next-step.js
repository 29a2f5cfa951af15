// The one step that most advances a site's result.

import { findControl, focusControl } from "../common/controls.js";
import { createButton, el } from "../common/dom.js";
import { goToTab } from "../common/tabs.js";
import { createHazardToolLink } from "./estimate.js";
import { queryForm } from "./query.js";

// The button's label and the explanation for each input.
const STEPS = {
  address: ["Enter the exact location", "The verdict depends on where the building is."],
  risk_category: ["Choose the risk category", "The occupancy and the occupant load determine it (IBC Table 1604.5)."],
  ae_ft2: ["Enter the plan area", "VT rises with Ae, the area of the footprint's convex hull. You can also draw the footprint."],
  exposure: ["Choose the exposure", "VT is compared with 0.5V in Exposure B, 0.6V in C and 0.67V in D."],
  vt_mph: ["Enter the official VT", "Read it for this risk category and Ae"],
  v_mph: ["Enter the official V", "Read it for this risk category"],
};
const SPEED_KEYS = ["vt_mph", "v_mph"];
const KEY_BY_DECIDING_INPUT = { position: "address", risk_category: "risk_category", ae: "ae_ft2", exposure: "exposure" };
const OFFICIAL_SOURCES = ["asce", "imported", "user"];

/** Returns the input to supply next for the speeds, or null if they are official. VT is read for an Ae, so that comes first. */
function findMissingSpeedInput({ vt_source, v_source, ae_ft2 }) {
  if (!v_source) return "v_mph";
  if (vt_source && vt_source !== "user" && !ae_ft2) return "ae_ft2";
  if (!OFFICIAL_SOURCES.includes(vt_source)) return "vt_mph";
  return OFFICIAL_SOURCES.includes(v_source) ? null : "v_mph";
}

/** Returns the key of the input to supply next, or null if the next step is the pressures. */
export function findNextInput(result) {
  if (result.tornado_design === "not_required") return result.v_source ? null : "v_mph";
  const conflict = result.notices.find(({ level, field }) => level === "danger" && SPEED_KEYS.includes(field));
  // `settled_by` is "vt" for either speed.
  return KEY_BY_DECIDING_INPUT[result.settled_by] ?? conflict?.field ?? findMissingSpeedInput(result);
}

function renderInputStep(key) {
  const [label, explanation] = STEPS[key];
  return [
    createButton(label, () => focusControl(findControl(key, [queryForm])), "primary"),
    el("p", { class: "quiet" }, explanation, SPEED_KEYS.includes(key) && [" in the ", createHazardToolLink(), "."]),
  ];
}

export const createPressuresButton = (className = null) => createButton("Design pressures →", () => goToTab("pressures"), className);

export function renderNextStep(result) {
  const key = findNextInput(result);
  return el("div", { id: "next-step" }, el("h3", {}, "Next step"), key ? renderInputStep(key) : createPressuresButton("primary"));
}
