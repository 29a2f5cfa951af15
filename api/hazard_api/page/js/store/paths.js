// Read and replace a value by its path in the building file, such as `building.levels[0].name`.

export const splitPath = (path) => (path.match(/[^.[\]]+/g) ?? []).map((step) => (/^\d+$/.test(step) ? Number(step) : step));
export const getKey = (path) => String(splitPath(path).findLast((step) => typeof step === "string") ?? "");
export const getParentPath = (path) => path.replace(/\.?[^.]+$/, "");
export const getSiblingPath = (path, key) => path.replace(/[^.]+$/, key);
export const isUnder = (path, tablePath) => path === tablePath || path.startsWith(`${tablePath}.`) || path.startsWith(`${tablePath}[`);

export const getIn = (table, path) => splitPath(path).reduce((value, step) => value?.[step], table);

const isEmpty = (value) => value == null || value === "" || (typeof value === "object" && Object.keys(value).length === 0);

/** Returns `table` without null values, empty strings, empty lists and empty tables. */
export const omitEmpty = (table) => Object.fromEntries(Object.entries(table).filter(([, value]) => !isEmpty(value)));
export const pick = (table, keys) => omitEmpty(Object.fromEntries(keys.map((key) => [key, table[key]])));
export const omit = (table, keys) => Object.fromEntries(Object.entries(table).filter(([key]) => !keys.includes(key)));

/** @param {any} table @param {(string | number)[]} steps */
function replaceAt(table, [step, ...remainingSteps], value) {
  const child = remainingSteps.length > 0 ? replaceAt(table?.[step], remainingSteps, value) : value;
  if (typeof step === "string") return isEmpty(child) ? omit(table ?? {}, [step]) : { ...table, [step]: child };
  return (table ?? []).toSpliced(step, 1, ...(child === undefined ? [] : [child]));
}

/** Returns a copy with `value` at `path`. `undefined` removes the key or the list entry, and any table that becomes empty. */
export const setIn = (table, path, value) => replaceAt(table, splitPath(path), value);
