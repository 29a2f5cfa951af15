// The label of an estimated speed, and the ways to obtain ASCE's.

import { offered } from "../common/api.js";
import { createButton, el } from "../common/dom.js";
import { readQuery, updateQuery } from "./query.js";

const createExternalLink = (label, href) => el("a", { href, target: "_blank", rel: "noreferrer" }, label);

export const createEstimateTag = () => el("span", { class: "tag" }, "Estimate");
export const createHazardToolLink = () => createExternalLink("ASCE Hazard Tool", "https://ascehazardtool.org/");

/** Returns the button that fetches ASCE's speeds, or null if the service does not offer them or they are in use. */
export function createAsceButton() {
  if (!offered.sources.includes("asce") || readQuery().source === "asce") return null;
  const termsLink = createExternalLink("ASCE's terms", "https://www.asce.org/publications-and-news/asce-hazard-tool/terms");
  return el("p", {}, createButton("Get ASCE's values", () => updateQuery({ source: "asce" })), " under ", termsLink);
}
