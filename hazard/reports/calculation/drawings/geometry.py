"""Plane geometry for drawings. A point or a direction is the complex number x + iy.

Dividing a point by a unit direction rotates it into that direction's axes: the real part is the
distance along the direction, and the imaginary part is the distance to its left.
"""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import shapely
from shapely.geometry.base import BaseGeometry

Polyline = list[complex]
# The start and end of an interval, in ft.
Interval = tuple[float, float]


class BoundingBox(NamedTuple):
    """An axis-aligned rectangle, with y increasing upward."""

    lower_left: complex
    upper_right: complex

    @classmethod
    def from_points(cls, points: Iterable[complex]) -> BoundingBox:
        """Create the smallest box that contains one or more points."""
        vertices = list(points)
        xs = [vertex.real for vertex in vertices]
        ys = [vertex.imag for vertex in vertices]
        return cls(complex(min(xs), min(ys)), complex(max(xs), max(ys)))

    @classmethod
    def from_rings(cls, rings: Iterable[Polyline]) -> BoundingBox:
        """Create the smallest box that contains one or more rings."""
        return cls.from_points(point for ring in rings for point in ring)

    @classmethod
    def from_center(cls, center: complex, half_size: complex) -> BoundingBox:
        """Create a box from its center and half of its width + i height."""
        return cls(center - half_size, center + half_size)

    @property
    def width(self) -> float:
        """The extent in x."""
        return self.upper_right.real - self.lower_left.real

    @property
    def height(self) -> float:
        """The extent in y."""
        return self.upper_right.imag - self.lower_left.imag

    @property
    def center(self) -> complex:
        """The midpoint."""
        return (self.lower_left + self.upper_right) / 2

    @property
    def upper_left(self) -> complex:
        """The vertex with the minimum x and the maximum y."""
        return complex(self.lower_left.real, self.upper_right.imag)

    def to_ring(self) -> Polyline:
        """Return the closed, counterclockwise boundary."""
        lower_right = complex(self.upper_right.real, self.lower_left.imag)
        return [self.lower_left, lower_right, self.upper_right, self.upper_left, self.lower_left]


def is_counterclockwise(ring: Polyline) -> bool:
    """Return whether `ring` has a positive area by the shoelace formula."""
    edges = pairwise([*ring, ring[0]])
    return sum((start.conjugate() * end).imag for start, end in edges) > 0


def to_polygon(rings: Sequence[Polyline]) -> BaseGeometry:
    """Convert an exterior ring and its holes to a Shapely polygon."""
    exterior, *holes = ([(point.real, point.imag) for point in ring] for ring in rings)
    return shapely.polygons(exterior, [shapely.linearrings(hole) for hole in holes] or None)


def extract_points(geometry: object) -> Polyline:
    """Return the vertices of a Shapely geometry, or of an array of geometries."""
    points: Polyline = (shapely.get_coordinates(geometry) @ (1, 1j)).tolist()
    return points


def extract_polylines(geometry: BaseGeometry) -> list[Polyline]:
    """Return a geometry's lines and rings, with exteriors counterclockwise and holes clockwise."""
    if hasattr(geometry, "geoms"):
        return [line for part in geometry.geoms for line in extract_polylines(part)]
    if geometry.is_empty or isinstance(geometry, shapely.Point):
        return []
    if not isinstance(geometry, shapely.Polygon):
        return [extract_points(geometry)]
    exterior = extract_points(geometry.exterior)
    rings = [exterior if is_counterclockwise(exterior) else exterior[::-1]]
    for hole in map(extract_points, geometry.interiors):
        rings.append(hole[::-1] if is_counterclockwise(hole) else hole)
    return rings


def merge_intervals(intervals: Iterable[Interval], max_gap_ft: float = 0.01) -> list[Interval]:
    """Sort intervals, and merge those that overlap or are at most `max_gap_ft` apart."""
    merged: list[Interval] = []
    for start_ft, end_ft in sorted(intervals):
        if merged and start_ft <= merged[-1][1] + max_gap_ft:
            previous_start_ft, previous_end_ft = merged[-1]
            merged[-1] = (previous_start_ft, max(end_ft, previous_end_ft))
        else:
            merged.append((start_ft, end_ft))
    return merged
