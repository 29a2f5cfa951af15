// Lengths and areas of a building on the ground, by WGS 84's radii of curvature there.

import { M_PER_FT } from "../common/quantities.js";

/**
 * @typedef {{ lat: number, lng: number }} Point
 * @typedef {{ at: Point, atFt: number[], angleDeg: number }} Axes A point on the earth and in a plan, and the plan's x from east.
 */

const EQUATORIAL_RADIUS_FT = 6378137 / M_PER_FT;
const ECCENTRICITY_SQUARED = 0.00669438;
const SAME_VERTEX_DISTANCE_FT = 1;
const RADIANS = Math.PI / 180;

function computeFeetPerDegree(lat) {
  const curvatureTerm = 1 - ECCENTRICITY_SQUARED * Math.sin(lat * RADIANS) ** 2;
  const primeVerticalFt = (EQUATORIAL_RADIUS_FT * RADIANS) / Math.sqrt(curvatureTerm);
  return { east: primeVerticalFt * Math.cos(lat * RADIANS), north: (primeVerticalFt * (1 - ECCENTRICITY_SQUARED)) / curvatureTerm };
}

/** Returns the offset east and north. */
export function measureOffsetFt(from, to) {
  const { east, north } = computeFeetPerDegree((from.lat + to.lat) / 2);
  return [(to.lng - from.lng) * east, (to.lat - from.lat) * north];
}

/** @param {Point} from @param {number[]} offsetFt */
function translatePoint(from, [eastFt, northFt]) {
  const { east, north } = computeFeetPerDegree(from.lat + northFt / computeFeetPerDegree(from.lat).north / 2);
  return { lat: from.lat + northFt / north, lng: from.lng + eastFt / east };
}

export const measureDistanceFt = (from, to) => Math.hypot(...measureOffsetFt(from, to));

/** Returns the area of a ring of [x, y] pairs, by the shoelace formula. */
export const computeRingArea = (ring) => Math.abs(ring.reduce((sum, [x, y], index) => sum + ring.at(index - 1)[0] * y - x * ring.at(index - 1)[1], 0)) / 2;

export const measureAreaFt2 = (vertices) => computeRingArea(vertices.map((vertex) => measureOffsetFt(vertices[0], vertex)));

/** Returns the point at a bearing, clockwise from north, and a distance. */
export const computeDestination = (center, bearingDeg, distanceFt) => translatePoint(center, rotateVector([0, distanceFt], -bearingDeg));

/** Rotates counterclockwise. @param {number[]} vector */
export function rotateVector([x, y], angleDeg) {
  const [cos, sin] = [Math.cos(angleDeg * RADIANS), Math.sin(angleDeg * RADIANS)];
  return [x * cos - y * sin, x * sin + y * cos];
}

export const roundToHundredths = (number) => Math.round(number * 100) / 100 + 0;

/** @param {Axes} axes @param {Point} point */
export const toPlanCoordinates = ({ at, atFt, angleDeg }, point) => rotateVector(measureOffsetFt(at, point), -angleDeg).map((ft, axis) => roundToHundredths(ft + atFt[axis]));
/** @param {Axes} axes @param {number[]} vertex */
export const toLatLng = ({ at, atFt, angleDeg }, [x, y]) => translatePoint(at, rotateVector([x - atFt[0], y - atFt[1]], angleDeg));

export const toPoint = ([lng, lat]) => ({ lat, lng });
export const toGeoJsonPosition = ({ lat, lng }) => [lng, lat].map((degrees) => Number(degrees.toFixed(8)));

const mapCoordinates = (coordinates, transform) => (Array.isArray(coordinates[0]) ? coordinates.map((item) => mapCoordinates(item, transform)) : transform(coordinates));

/** Returns all vertices of a GeoJSON geometry. */
export function getVertices({ coordinates }) {
  const points = [];
  mapCoordinates(coordinates, (position) => points.push(toPoint(position)));
  return points;
}

export const translateGeometry = (geometry, offsetFt) => ({
  ...geometry,
  coordinates: mapCoordinates(geometry.coordinates, (position) => toGeoJsonPosition(translatePoint(toPoint(position), offsetFt))),
});

/** Returns whether every vertex of each geometry coincides with one of the other. */
export function isSameOutline(first, second) {
  const covers = (vertices, others) => others.every((other) => vertices.some((vertex) => measureDistanceFt(vertex, other) < SAME_VERTEX_DISTANCE_FT));
  const [firstVertices, secondVertices] = [getVertices(first), getVertices(second)];
  return covers(firstVertices, secondVertices) && covers(secondVertices, firstVertices);
}

/** Returns the center of the bounding box of [x, y] pairs. */
export const computeBoundsCenter = (pairs) => [0, 1].map((axis) => (Math.min(...pairs.map((pair) => pair[axis])) + Math.max(...pairs.map((pair) => pair[axis]))) / 2);
