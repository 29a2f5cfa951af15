// Combine the site's lookup with that of the load calculation, which alone knows the plan.

import { omit } from "./paths.js";

export const PLAN_AE_BASIS = "the building's plan";
// The building file has coordinates in place of a street address, so only the site's lookup describes the location.
const LOCATION_RESULT_KEYS = ["located_by", "place"];
const isAboutLocation = ({ code, field }) => field === "address" || code === "geocoder_down";
const isAboutArea = ({ field }) => field === "site.ae_ft2";

/** Returns whether the plan supplied Ae, or conflicts with the site's. */
export const dependsOnPlan = (siteLookup, loads) => Math.round(loads.site.ae_ft2 ?? 0) !== Math.round(siteLookup.ae_ft2 ?? 0);

export function mergePlanLookup(siteLookup, loads) {
  const notices = [...loads.site.notices, ...loads.notices.filter(isAboutArea), ...siteLookup.notices.filter(isAboutLocation)];
  return {
    ...siteLookup,
    ...omit(loads.site, LOCATION_RESULT_KEYS),
    ae_basis: PLAN_AE_BASIS,
    notices: notices.filter((notice, index) => notices.findIndex(({ text }) => text === notice.text) === index),
  };
}
