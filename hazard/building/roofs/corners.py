"""Find the outside corners of an outline, which have corner zones, and the edges beside them."""

import cmath
import math
from bisect import bisect_left, bisect_right
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from hazard.building.polygons import CoordinateArray, extract_rings

# A corner with an interior angle of 135° or more deflects by 45° or less, and has no corner zone.
_MAX_IGNORED_DEFLECTION_DEG = 45.0
_ANGLE_TOLERANCE_DEG = 0.1
_LENGTH_TOLERANCE_FT = 1e-6
# Consecutive points along an outline, as x + iy, with the building on the left.
Polyline = list[complex]


class _StationedRing:
    """A closed ring with the building on its left. A station is a distance along it, in ft."""

    def __init__(self, points: CoordinateArray) -> None:
        self.points: Polyline = (points @ (1, 1j)).tolist()
        self.edge_lengths_ft = [abs(end - start) for start, end in pairwise(self.points)]
        self.stations_ft = [0.0, *accumulate(self.edge_lengths_ft)]
        self.length_ft = self.stations_ft[-1]

    def _compute_deflections_deg(self, chord_lengths_ft: list[float]) -> NDArray[np.float64]:
        """Return the left deflection between the chords before and after each vertex.

        The result has a row for each chord length, which is measured along the ring.
        """
        vertices = np.array(self.points[:-1])
        offsets_ft = np.multiply.outer((-1, 1), chord_lengths_ft)[..., None]
        chord_ends_ft = (self.stations_ft[:-1] + offsets_ft) % self.length_ft
        before, after = np.interp(chord_ends_ft, self.stations_ft, self.points)
        deflections_deg = np.angle((after - vertices) * (vertices - before).conj(), deg=True)
        # Around the tip of a thin projection, the deflection can exceed 180° and wrap.
        return np.where(deflections_deg < -150, deflections_deg + 360, deflections_deg)

    def _is_local_max(
        self, deflections_deg: NDArray[np.float64], window_ft: float, tolerance_deg: float
    ) -> NDArray[np.bool_]:
        """Return, for each vertex, whether no vertex within `window_ft` deflects more."""
        stations_ft = np.array(self.stations_ft[:-1])
        # Repeat the ring three times, so that a window can cross its start.
        unrolled_ft = np.concatenate(
            [stations_ft - self.length_ft, stations_ft, stations_ft + self.length_ft]
        )
        unrolled_deg = np.append(np.tile(deflections_deg, 3), 0)
        window_limits = np.searchsorted(unrolled_ft, stations_ft[:, None] + (-window_ft, window_ft))
        max_deg = np.maximum.reduceat(unrolled_deg, window_limits.ravel())[::2]
        return np.asarray(deflections_deg >= max_deg - tolerance_deg)

    def find_corner_stations_ft(self, a_ft: float) -> list[float]:
        """Return the stations of the outside corners.

        The deflection is measured between chords 2a long. A chamfered or rounded corner then counts
        as one corner, digitizing noise does not count, and a bay counts only if it projects by
        more than a.
        """
        long_chord_ft = min(2 * a_ft, self.length_ft / 8)
        short_chord_ft = long_chord_ft / 4
        deflections_deg = self._compute_deflections_deg([1e-3, long_chord_ft, short_chord_ft])
        vertex_deg = deflections_deg[0]
        long_deg, short_deg = np.where(vertex_deg > 0, deflections_deg[1:], 0.0)

        # At exactly the limit, only a vertex that is sharp by itself counts.
        tolerance_deg = np.where(vertex_deg > 60, -_ANGLE_TOLERANCE_DEG, _ANGLE_TOLERANCE_DEG)
        is_corner = long_deg > _MAX_IGNORED_DEFLECTION_DEG + tolerance_deg
        if min(self.edge_lengths_ft) < long_chord_ft:
            # The vertices near a corner share its long-chord deflection. Keep the greatest, and any
            # that is also a corner at a smaller scale.
            is_greatest = self._is_local_max(long_deg, long_chord_ft * 0.999, 0.01)
            is_small_corner = (vertex_deg > 10) & (short_deg > 35)
            is_small_corner &= self._is_local_max(short_deg, short_chord_ft, 2)
            is_sharp_vertex = (vertex_deg > 80) & (short_deg > 60)
            is_sharp_vertex &= self._is_local_max(vertex_deg, short_chord_ft, 10)
            is_corner &= is_greatest | is_small_corner | is_sharp_vertex
        return [self.stations_ft[index] for index in np.flatnonzero(is_corner)]

    def _interpolate_point(self, station_ft: float) -> complex:
        station_ft %= self.length_ft
        index = min(bisect_right(self.stations_ft, station_ft), len(self.edge_lengths_ft)) - 1
        start, end = self.points[index : index + 2]
        distance_ft = station_ft - self.stations_ft[index]
        return start + (end - start) * distance_ft / self.edge_lengths_ft[index]

    def extract_polyline(self, start_ft: float, end_ft: float) -> Polyline:
        """Return the part of the ring between two stations, which may wrap past its start."""
        vertices = []
        for shift_ft in (-self.length_ft, 0.0, self.length_ft):
            first = bisect_right(self.stations_ft, start_ft - shift_ft + _LENGTH_TOLERANCE_FT)
            last = bisect_left(self.stations_ft, end_ft - shift_ft - _LENGTH_TOLERANCE_FT)
            vertices += self.points[first : min(last, len(self.edge_lengths_ft))]
        return [self._interpolate_point(start_ft), *vertices, self._interpolate_point(end_ft)]


class OutsideCorner(NamedTuple):
    """A corner on a ring, with its station and those of the previous and next corners."""

    ring: _StationedRing
    previous_ft: float
    station_ft: float
    next_ft: float

    def extract_legs(self, leg_ft: float) -> list[Polyline]:
        """Return the two edges within `leg_ft` of the corner. Each stops at the next corner."""
        start_ft = max(self.station_ft - leg_ft, self.previous_ft)
        end_ft = min(self.station_ft + leg_ft, self.next_ft)
        return [
            self.ring.extract_polyline(start_ft, self.station_ft),
            self.ring.extract_polyline(self.station_ft, end_ft),
        ]


class SplitBoundary(NamedTuple):
    """A boundary as two multilines: away from its corners, and near them."""

    away_from_corners: BaseGeometry
    near_corners: BaseGeometry


def _find_ring_corners(ring: _StationedRing, a_ft: float) -> list[OutsideCorner]:
    stations_ft = ring.find_corner_stations_ft(a_ft)
    if not stations_ft:
        return []
    wrapped_ft = [stations_ft[-1] - ring.length_ft, *stations_ft, stations_ft[0] + ring.length_ft]
    return [
        OutsideCorner(ring, *wrapped_ft[index : index + 3]) for index in range(len(stations_ft))
    ]


def find_outside_corners(area: BaseGeometry, a_ft: float) -> list[OutsideCorner]:
    """Find the outside corners of `area` and its courtyards, at the scale of the zone width a."""
    rings = map(_StationedRing, extract_rings(area))
    return [corner for ring in rings for corner in _find_ring_corners(ring, a_ft)]


def _to_multiline(polylines: list[Polyline]) -> BaseGeometry:
    if not polylines:
        return shapely.MultiLineString()
    points = np.concatenate(polylines).view(float).reshape(-1, 2)
    line_indexes = np.repeat(range(len(polylines)), [len(polyline) for polyline in polylines])
    return shapely.multilinestrings(shapely.linestrings(points, indices=line_indexes))


def split_at_corners(area: BaseGeometry, a_ft: float, leg_ft: float) -> SplitBoundary:
    """Split the boundary of an area by distance from its outside corners.

    Args:
        area: The polygons.
        a_ft: The zone width a, which is the scale at which corners are detected.
        leg_ft: The distance along the boundary that is near a corner.

    Returns:
        The lines away from the corners, and the lines near them.
    """
    away_lines = []
    near_lines = []
    for ring in map(_StationedRing, extract_rings(area)):
        corners = _find_ring_corners(ring, a_ft)
        if not corners:
            away_lines.append(ring.points)
        for corner in corners:
            start_ft = corner.station_ft
            end_ft = corner.next_ft
            if end_ft - start_ft > 2 * leg_ft + _LENGTH_TOLERANCE_FT:
                near_lines.append(ring.extract_polyline(start_ft, start_ft + leg_ft))
                away_lines.append(ring.extract_polyline(start_ft + leg_ft, end_ft - leg_ft))
                start_ft = end_ft - leg_ft
            near_lines.append(ring.extract_polyline(start_ft, end_ft))
    return SplitBoundary(_to_multiline(away_lines), _to_multiline(near_lines))


def _simplify_polyline(polyline: Polyline, tolerance_ft: float) -> tuple[Polyline, float]:
    """Return the simplified polyline, and an upper bound on its deviation in ft."""
    if len(polyline) == 2:
        return polyline, 0.0
    line = _to_multiline([polyline])
    simplified = shapely.simplify(line, tolerance_ft, preserve_topology=False)
    points = (shapely.get_coordinates(simplified) @ (1, 1j)).tolist()
    return points, 1.05 * shapely.hausdorff_distance(line, simplified)


def build_edge_strips(polylines: list[Polyline], depth_ft: float) -> NDArray[np.object_]:
    """Build rectangles that cover the strip on the building's side of some edges.

    Args:
        polylines: The edges. Each is simplified first, so that digitizing noise does not skew
            the ends of its strip.
        depth_ft: The depth of the strip, measured normal to the edges.

    Returns:
        An array of polygons, one for each straight edge.
    """
    rectangles = []
    for polyline in polylines:
        points, deviation_ft = _simplify_polyline(polyline, depth_ft / 5)
        edges = [(start, end) for start, end in pairwise(points) if start != end]
        directions = [(end - start) / abs(end - start) for start, end in edges]
        inward = 1j * (depth_ft + deviation_ft)
        outward = -1j * (deviation_ft + _LENGTH_TOLERANCE_FT)
        # At a reentrant vertex, extend both rectangles until they meet.
        extensions_ft = [0.0]
        for direction, next_direction in pairwise(directions):
            deflection_rad = min(max(-cmath.phase(next_direction / direction), 0), math.pi / 2)
            extensions_ft.append(abs(inward) * math.tan(deflection_rad / 2))
        extensions_ft.append(0.0)
        for index, (start, end) in enumerate(edges):
            direction = directions[index]
            start -= direction * extensions_ft[index]
            end += direction * extensions_ft[index + 1]
            vertices = ((start, outward), (end, outward), (end, inward), (start, inward))
            rectangles.append([point + direction * shift for point, shift in vertices])
    return np.asarray(shapely.polygons(np.array(rectangles, complex).view(float).reshape(-1, 4, 2)))
