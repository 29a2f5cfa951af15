// Queries on the building file's JSON schema.

import { offered } from "../common/api.js";
import { splitPath } from "../store/paths.js";

const SCHEMA = offered.building_schema;

/** Follows a reference, and unwraps an optional type. Of a number or its text, such as a slope or a pitch, it takes the number. */
export function resolveSchema(schema) {
  const { $ref, anyOf, ...annotations } = schema;
  if ($ref) return { ...SCHEMA.$defs[$ref.split("/").at(-1)], ...annotations };
  const variants = anyOf?.filter(({ type }) => type !== "null") ?? [];
  if (variants.length === 1) return { ...resolveSchema(variants[0]), ...annotations };
  const isNumberOrText = variants.map(({ type }) => type).join() === "number,string";
  return isNumberOrText ? { ...variants[0], ...annotations, acceptsText: true } : schema;
}

/** Returns the schema of the value at `path`, or undefined if there is no such key. */
export function getSchema(path) {
  return splitPath(path).reduce((schema, step) => {
    const child = typeof step === "number" ? schema?.items : schema?.properties?.[step];
    return child && resolveSchema(child);
  }, SCHEMA);
}

export const isTable = (path) => Boolean(getSchema(path)?.properties);
export const isTableList = (path) => isTable(`${path}[0]`);
export const listChildPaths = (path) => Object.keys(getSchema(path).properties).map((key) => (path ? `${path}.${key}` : key));
