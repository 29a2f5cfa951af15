// Keep references by name valid when a segment or a component is renamed.

import { getDraft, setDraft } from "./drafts.js";
import { getIn, getParentPath, omit } from "./paths.js";

export const SEGMENTS_PATH = "building.levels";
const MAIN_ROOF_NAME = "main roof";

/** Returns a copy of `value` in which each of `keys` that equals `oldName` is `newName`. */
function replaceName(value, keys, oldName, newName) {
  if (Array.isArray(value)) return value.map((item) => replaceName(item, keys, oldName, newName));
  if (value?.constructor !== Object) return value;
  const replaceEntry = ([name, item]) => [name, keys.includes(name) && item === oldName ? newName : replaceName(item, keys, oldName, newName)];
  return Object.fromEntries(Object.entries(value).map(replaceEntry));
}

/** Returns the keys that refer to the entry at `entryPath`, and the names of the other entries that they can refer to. */
function findNamespace(file, entryPath) {
  const entry = getIn(file, entryPath);
  const listOtherNames = (entries) => entries.filter((other) => other !== entry).map((other) => other.name);
  if (entryPath.startsWith(SEGMENTS_PATH)) return { keys: ["level", "diaphragm"], otherNames: [MAIN_ROOF_NAME, ...listOtherNames(getIn(file, SEGMENTS_PATH))] };
  const loadedItems = Object.values(omit(file, ["loads"])).filter(Array.isArray).flat();
  return loadedItems.includes(entry) ? { keys: ["applies_to"], otherNames: listOtherNames(loadedItems) } : null;
}

/**
 * Points the references to an entry at its `newName`, before the name at `namePath` changes.
 * While a name is empty or duplicated, as it can be between keystrokes, they keep the last unique one.
 * @param {import("./store.js").Inputs} inputs @returns {import("./store.js").Inputs}
 */
export function updateReferences(inputs, namePath, newName) {
  const entryPath = getParentPath(namePath);
  const namespace = findNamespace(inputs.file, entryPath);
  if (!namespace) return inputs;
  const isUnique = (name) => Boolean(name) && !namespace.otherNames.includes(name);
  const oldName = [getDraft(inputs, entryPath, "name"), getIn(inputs.file, namePath)].find(isUnique);
  if (!isUnique(newName)) return setDraft(inputs, entryPath, "name", oldName);
  const tables = oldName ? replaceName(omit(inputs.file, ["site"]), namespace.keys, oldName, newName) : {};
  return setDraft({ ...inputs, file: { ...inputs.file, ...tables } }, entryPath, "name", undefined);
}
