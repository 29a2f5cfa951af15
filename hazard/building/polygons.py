"""Polygon utilities for plans: validation, rotation, principal axes and least width."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from hazard.errors import InputError

CoordinateArray = NDArray[np.float64]
Vertices = Sequence[Sequence[float]]

MAX_SPAN_FT = 20_000.0
# A vertex this close to the line through its neighbors is redundant.
_COLLINEAR_TOLERANCE_FT = 0.01
# Digitizing leaves tiny loops. A loop with more than this fraction of the area is an error.
_MAX_LOOP_AREA_FRACTION = 0.002
_PARALLEL_TOLERANCE_RAD = math.radians(2)
# A ring with more self-intersections than this is rejected without a slow attempt at repair.
_MAX_CROSSINGS = 100


class MinRectangle(NamedTuple):
    """The minimum-area bounding rectangle: the angle of one side, and the shorter side."""

    angle_rad: float
    width_ft: float


def build_key_error(key: str, cause: str) -> InputError:
    """Return an `InputError` for the building file's `key`, with the key before `cause`."""
    return InputError(f"{key}: {cause}", key)


def extract_polygons(geometry: BaseGeometry, least_ft2: float = 1e-7) -> BaseGeometry:
    """Return the polygons of `geometry` that are larger than `least_ft2`.

    This drops the lines, points and slivers that an overlay operation leaves.
    """
    if isinstance(geometry, shapely.Polygon) and geometry.area > least_ft2:
        return geometry
    parts = shapely.get_parts(shapely.get_parts(geometry))
    polygons = parts[shapely.area(parts) > least_ft2]
    return polygons[0] if len(polygons) == 1 else shapely.MultiPolygon(list(polygons))


def extract_rings(area: BaseGeometry) -> list[CoordinateArray]:
    """Return the vertices of each closed ring of `area`, with the interior on the left."""
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(area)))
    return [shapely.get_coordinates(ring) for ring in rings]


def build_rotation_matrix(angle_rad: float) -> CoordinateArray:
    """Return the matrix M for which `points @ M` rotates rows of points counterclockwise.

    The entries are rounded, so that multiples of 90° are exact.
    """
    cos = round(math.cos(angle_rad), 15)
    sin = round(math.sin(angle_rad), 15)
    return np.array([[cos, sin], [-sin, cos]])


def rotate_geometry(geometry: BaseGeometry, angle_rad: float) -> BaseGeometry:
    """Rotate `geometry` counterclockwise about the origin."""
    if not angle_rad:
        return geometry
    return shapely.transform(geometry, lambda points: points @ build_rotation_matrix(angle_rad))


def simplify_polygons(area: BaseGeometry) -> BaseGeometry:
    """Return the polygons of `area` without their collinear vertices."""
    return extract_polygons(shapely.simplify(area, _COLLINEAR_TOLERANCE_FT))


def build_polygon(vertices: Vertices | CoordinateArray, key: str, fix: str) -> BaseGeometry:
    """Build the area inside a ring, which may touch itself but not cross itself.

    Args:
        vertices: The vertices in ft.
        key: The building file's key for the ring, for errors.
        fix: The sentence that ends the error for a self-intersection.

    Returns:
        A valid polygon or multipolygon.

    Raises:
        InputError: The ring is too large, encloses no area, or crosses itself.
    """
    points = np.asarray(vertices, float)
    span_ft = np.ptp(points, axis=0).max()
    if span_ft > MAX_SPAN_FT:
        raise build_key_error(
            key, f"it is {span_ft:,.0f} ft across. Check that its vertices are in feet."
        )
    polygon = shapely.Polygon(points)
    if polygon.is_valid:
        return polygon
    if _count_crossings(points) <= _MAX_CROSSINGS:
        repaired = extract_polygons(shapely.make_valid(polygon))
        if repaired.is_empty:
            raise build_key_error(
                key, "it encloses no area. Give three or more non-collinear vertices."
            )
        # A crossing makes the signed area differ from the covered area. A spike or a slit does not.
        if abs(repaired.area - polygon.area) <= _MAX_LOOP_AREA_FRACTION * repaired.area:
            return repaired
    location = ""
    if key.startswith("building"):  # a footprint's projected coordinates mean nothing to the user
        # GEOS gives the reason as "Self-intersection[x y]".
        x, y = shapely.is_valid_reason(polygon).rstrip("]").rpartition("[")[2].split()[:2]
        location = f" near [{float(x):.1f}, {float(y):.1f}]"
    raise build_key_error(key, f"the outline crosses itself{location}. {fix}")


def _count_crossings(points: CoordinateArray) -> int:
    """Count the pairs of edges that cross, stopping soon after `_MAX_CROSSINGS`."""
    edges = shapely.linestrings(np.stack([points, np.roll(points, -1, axis=0)], axis=1))
    tree = shapely.STRtree(edges)
    match_count = 0  # each crossing matches twice, once from each edge
    for start in range(0, len(edges), 20):
        match_count += tree.query(edges[start : start + 20], "crosses").shape[1]
        if match_count > 2 * _MAX_CROSSINGS:
            break
    return match_count // 2


def _measure_edges(rings: list[CoordinateArray]) -> tuple[CoordinateArray, CoordinateArray]:
    """Return the length in ft of each edge, and its angle in radians modulo 90°."""
    vectors = np.concatenate([np.diff(ring, axis=0) for ring in rings])
    return np.hypot(*vectors.T), np.arctan2(vectors[:, 1], vectors[:, 0]) % (math.pi / 2)


def _compute_extents_ft(points: CoordinateArray, angle_rad: float) -> tuple[float, float]:
    """Return the extent of `points` parallel and normal to the direction `angle_rad`."""
    cos = math.cos(angle_rad)
    sin = math.sin(angle_rad)
    return float(np.ptp(points @ (cos, sin))), float(np.ptp(points @ (-sin, cos)))


def find_min_rectangle(area: BaseGeometry) -> MinRectangle:
    """Find the minimum-area rectangle around `area`.

    Where several tie, as for a triangle, return the widest, which gives the widest C&C zones.
    """
    [hull] = extract_rings(area.convex_hull)
    _, angles_rad = _measure_edges([hull])
    sides_ft = np.array([_compute_extents_ft(hull - hull[0], angle) for angle in angles_rad])
    areas_ft2 = sides_ft.prod(axis=1)
    widths_ft = np.where(areas_ft2 <= areas_ft2.min() * (1 + 1e-7), sides_ft.min(axis=1), 0)
    return MinRectangle(float(angles_rad[widths_ft.argmax()]), float(widths_ft.max()))


def compute_length_angle_rad(area: BaseGeometry) -> float:
    """Compute the direction of a plan's length, counterclockwise from x, from -45° to 135°.

    The axes are those of the minimum-area rectangle, unless most of the walls follow other axes,
    as in a cruciform plan.
    """
    angle_rad = find_min_rectangle(area).angle_rad
    lengths_ft, angles_rad = _measure_edges(extract_rings(shapely.simplify(area, 1.0)))

    def compute_aligned_fraction(axis_rad: float) -> float:
        skew_rad = (angles_rad - axis_rad + math.pi / 4) % (math.pi / 2) - math.pi / 4
        is_aligned = abs(skew_rad) < _PARALLEL_TOLERANCE_RAD
        return float(lengths_ft[is_aligned].sum() / lengths_ft.sum())

    longest_edges_rad = angles_rad[np.argsort(-lengths_ft)[:20]]
    walls_rad = float(max(longest_edges_rad, key=compute_aligned_fraction))
    if compute_aligned_fraction(angle_rad) < 0.5 < compute_aligned_fraction(walls_rad):
        angle_rad = walls_rad
    if angle_rad > math.pi / 4:
        angle_rad -= math.pi / 2
    parallel_ft, normal_ft = _compute_extents_ft(shapely.get_coordinates(area), angle_rad)
    if normal_ft > parallel_ft + _COLLINEAR_TOLERANCE_FT:
        angle_rad += math.pi / 2
    return angle_rad
