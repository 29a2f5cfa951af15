// The plan's segments, in feet on the file's axes: the building's outline, then each entry of `building.levels`.

import { computeRingArea, roundToHundredths } from "../map/geometry.js";
import { getDraft, setDraft } from "./drafts.js";
import { removeTable, ROOF_DETAIL_KEYS, setFileValue, setValue } from "./edits.js";
import { getIn, omit, omitEmpty, pick } from "./paths.js";
import { SEGMENTS_PATH } from "./references.js";

/** @typedef {import("./store.js").Inputs} Inputs */

const PLAN_KEYS = ["length_ft", "width_ft", "outline_ft", "courtyards_ft"];

const isVertex = (vertex) => Array.isArray(vertex) && vertex.length === 2 && vertex.every(Number.isFinite);
const isRing = (ring) => Array.isArray(ring) && ring.length > 2 && ring.every(isVertex);
const toPlanKeys = (rings) => omitEmpty({ outline_ft: rings[0], courtyards_ft: rings.slice(1) });
const buildRectangleRing = (x, y, length, width) => [[x, y], [x + length, y], [x + length, y + width], [x, y + width]];
// Removes the floating-point error of a sum or a difference of typed lengths.
const roundLength = (lengthFt) => Number(lengthFt.toFixed(8));

export const hasPlan = ({ building = {} }) => [...PLAN_KEYS, "levels"].some((key) => key in building);

/** Returns the segments whose vertices are valid. `rings` has the outline, then any courtyards. */
export function getSegments(file) {
  const building = file.building ?? {};
  const { length_ft, width_ft, outline_ft = buildRectangleRing(0, 0, length_ft, width_ft), levels = [] } = building;
  return [{ ...building, name: "Main roof", outline_ft }, ...levels]
    .map((segment, index) => ({
      name: segment.name,
      path: index === 0 ? "building" : `${SEGMENTS_PATH}[${index - 1}]`,
      rings: [segment.outline_ft].concat(segment.courtyards_ft ?? []),
    }))
    .filter(({ rings }) => rings.every(isRing));
}

/** Returns `preferredName` if no entry has it. Otherwise, returns it or `noun` with an unused number. */
export function createUniqueName(entries, noun, preferredName = undefined) {
  let name = preferredName;
  for (let number = entries.length + 1; !name || entries.some((entry) => entry.name === name); number += 1) name = `${preferredName ?? noun} ${number}`;
  return name;
}

export function appendSegment(inputs, { name = undefined, rings = [], ...values }) {
  const segments = getIn(inputs.file, SEGMENTS_PATH) ?? [];
  return setFileValue(inputs, SEGMENTS_PATH, [...segments, { name: createUniqueName(segments, "Segment", name), ...toPlanKeys(rings), ...values }]);
}

/** Sets the plan. The largest of `segments` becomes the building's outline. */
export function setPlan(inputs, segments) {
  const [largest, ...others] = segments.toSorted((first, second) => computeRingArea(second.rings[0]) - computeRingArea(first.rings[0]));
  if (!largest) return inputs;
  const building = { ...omit(inputs.file.building ?? {}, PLAN_KEYS), ...toPlanKeys(largest.rings) };
  return others.reduce(appendSegment, setFileValue(inputs, "building", building));
}

/** If the plan is the footprint, writes its `polygons` to the file with the building's roof, so that a segment can be added. */
export function materializePlan(inputs, polygons) {
  if (hasPlan(inputs.file)) return inputs;
  const building = inputs.file.building ?? {};
  const roof = pick({ ...building, roof_height_ft: building.mean_roof_height_ft }, ["roof_height_ft", "eave_height_ft", "roof", ...ROOF_DETAIL_KEYS]);
  return setPlan(inputs, polygons.map((rings) => ({ rings, ...roof })));
}

/** @param {Inputs} inputs @param {{ path: string, rings: number[][][] }} segment @param {number[]} offsetFt */
export function translateSegment(inputs, { path, rings }, [dx, dy]) {
  const translated = rings.map((ring) => ring.map(([x, y]) => [roundToHundredths(x + dx), roundToHundredths(y + dy)]));
  return Object.entries(toPlanKeys(translated)).reduce((edited, [key, value]) => setValue(edited, `${path}.${key}`, value), inputs);
}

export function removeSegment(inputs, path) {
  if (path === "building") return setFileValue(inputs, path, omit(inputs.file.building, PLAN_KEYS));
  return removeTable(inputs, path);
}

/** Returns the size and offset of `ring`, or null unless it is a rectangle that is parallel to the axes. */
function measureRectangle(ring) {
  if (!isRing(ring)) return null;
  const [xs, ys] = [0, 1].map((axis) => [...new Set(ring.map((vertex) => vertex[axis]))].sort((first, second) => first - second));
  if (xs.length !== 2 || ys.length !== 2) return null;
  const [length_ft, width_ft] = [xs, ys].map(([min, max]) => roundLength(max - min));
  // A triangle or a self-intersecting ring can have the same bounds.
  return computeRingArea(ring) > 0.99 * length_ft * width_ft ? { length_ft, width_ft, x_offset_ft: xs[0], y_offset_ft: ys[0] } : null;
}

/** Returns the size and offset of the segment at `path` as typed, or else as measured. It is empty for any other shape. */
export const getRectangle = (inputs, path) => getDraft(inputs, path, "rectangle") ?? measureRectangle(getIn(inputs.file, path)?.outline_ft) ?? {};

/**
 * Sets one dimension of the segment at `path`, and its outline once the size is complete.
 * An outline of another shape moves to a draft, and is restored when every dimension is empty.
 * @param {Inputs} inputs @returns {Inputs}
 */
export function setRectangleValue(inputs, path, key, value) {
  const previous = getRectangle(inputs, path);
  const rectangle = omitEmpty({ ...previous, [key]: value });
  const replacedOutline = Object.keys(previous).length === 0 ? getIn(inputs.file, `${path}.outline_ft`) : getDraft(inputs, path, "outline");
  if (Object.keys(rectangle).length === 0) return setDraft(setValue(inputs, `${path}.outline_ft`, replacedOutline), path, "outline", undefined);

  const { length_ft, width_ft, x_offset_ft = 0, y_offset_ft = 0 } = rectangle;
  const isComplete = Object.values(rectangle).every(Number.isFinite) && length_ft > 0 && width_ft > 0;
  const outline = isComplete ? buildRectangleRing(x_offset_ft, y_offset_ft, length_ft, width_ft).map((vertex) => vertex.map(roundLength)) : undefined;
  const edited = setDraft(setValue(inputs, `${path}.outline_ft`, outline), path, "outline", replacedOutline);
  return setDraft(edited, path, "rectangle", rectangle);
}
