// Values that an edit removed from the building file, or that are too incomplete for it.
// They are kept in `inputs.drafts`, so that reverting the edit by hand restores them.

import { getIn, isUnder, omit, omitEmpty, pick, setIn } from "./paths.js";

/** @typedef {import("./store.js").Inputs} Inputs */

// Each quantity has two mutually exclusive sets of keys.
const ALTERNATIVES = {
  plan: [["length_ft", "width_ft"], ["outline_ft", "courtyards_ft"]],
  height: [["mean_roof_height_ft", "roof_height_ft"], ["eave_height_ft"]],
  topography: [["kzt"], ["hill"]],
};
const TABLE_AND_KEY = /^(site|building\.levels\[\d+\]|building)\.(\w+)/;

const setDrafts = (inputs, drafts) => /** @type {Inputs} */ ({ ...omit(inputs, ["drafts"]), ...omitEmpty({ drafts }) });

export const getDraft = (inputs, tablePath, name) => inputs.drafts?.[`${tablePath}.${name}`];

/** Stores `value` as the draft `name` of a table. `undefined` deletes the draft. @returns {Inputs} */
export const setDraft = (inputs, tablePath, name, value) => setDrafts(inputs, omitEmpty({ ...inputs.drafts, [`${tablePath}.${name}`]: value }));

/** Deletes the drafts of the table or list at `path`. @returns {Inputs} */
export const clearDrafts = (inputs, path) => setDrafts(inputs, omit(inputs.drafts ?? {}, Object.keys(inputs.drafts ?? {}).filter((key) => isUnder(key, path))));

/**
 * Applies the exclusion between alternative keys, after the value at `path` has changed.
 * A value moves the alternative's keys to a draft, and clearing the value restores them.
 * @param {Inputs} inputs @param {string} path @returns {Inputs}
 */
export function resolveAlternatives(inputs, path) {
  const [, tablePath, key] = TABLE_AND_KEY.exec(path) ?? [];
  const quantity = Object.keys(ALTERNATIVES).find((name) => ALTERNATIVES[name].flat().includes(key));
  // A courtyard belongs to an outline, but does not define a plan.
  if (!quantity || key === "courtyards_ft") return inputs;
  const editedKeys = ALTERNATIVES[quantity].find((keys) => keys.includes(key));
  const otherKeys = ALTERNATIVES[quantity].find((keys) => keys !== editedKeys);
  const table = getIn(inputs.file, tablePath) ?? {};
  const setTable = (values, draft) => setDraft({ ...inputs, file: setIn(inputs.file, tablePath, values) }, tablePath, quantity, draft);

  if (otherKeys.some((otherKey) => otherKey in table)) return key in table ? setTable(omit(table, otherKeys), pick(table, otherKeys)) : inputs;
  if (editedKeys.some((editedKey) => editedKey in table)) return inputs;
  return setTable({ ...table, ...pick(getDraft(inputs, tablePath, quantity) ?? {}, otherKeys) }, undefined);
}
