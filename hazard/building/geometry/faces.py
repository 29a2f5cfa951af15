"""The exposed faces of a building's walls, gables, parapets and roofs."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np
import shapely

from hazard.building.geometry.plan import ADJACENCY_TOLERANCE_FT
from hazard.building.geometry.segment import BuildingSegment
from hazard.building.polygons import (
    CoordinateArray,
    build_rotation_matrix,
    extract_polygons,
    extract_rings,
)
from hazard.building.roofs.base import Profile, compute_area_vector

_MIN_FACE_AREA_FT2 = 1e-3


class WallFace(NamedTuple):
    """An exposed vertical face.

    Attributes:
        segment: The segment that it belongs to, which is on the left from `start` to `end`.
        surface: "wall" below the eave, "gable" above it, or "parapet".
        start: One end, in plan axes.
        end: The other end.
        vertices: (distance from `start`, height) in ft, counterclockwise as seen from outside.
    """

    segment: BuildingSegment
    surface: Literal["wall", "gable", "parapet"]
    start: tuple[float, float]
    end: tuple[float, float]
    vertices: Profile

    @property
    def length_ft(self) -> float:
        """The length in plan."""
        return math.dist(self.start, self.end)

    @property
    def normal(self) -> tuple[float, float]:
        """The outward unit normal, in plan axes."""
        start_x, start_y = self.start
        end_x, end_y = self.end
        return (end_y - start_y) / self.length_ft, (start_x - end_x) / self.length_ft

    @property
    def bottom_ft(self) -> float:
        """The height of the lowest point."""
        return min(z_ft for _, z_ft in self.vertices)

    @property
    def top_ft(self) -> float:
        """The height of the highest point."""
        return max(z_ft for _, z_ft in self.vertices)

    def compute_area_above_ft2(self, base_ft: float) -> float:
        """Compute the area in ft² above the height `base_ft`."""
        ring = [(x_ft, max(z_ft, base_ft)) for x_ft, z_ft in (*self.vertices, self.vertices[0])]
        return sum((x0 - x1) * (z0 + z1) / 2 for (x0, z0), (x1, z1) in pairwise(ring))


class SharedWall(NamedTuple):
    """A wall between two segments. `segment` is on the left from `start` to `end`, in plan axes."""

    segment: BuildingSegment
    neighbor: BuildingSegment
    start: CoordinateArray
    end: CoordinateArray


class _Contact(NamedTuple):
    """An interval along an edge where another segment adjoins it."""

    start_ft: float
    end_ft: float
    neighbor: BuildingSegment


class _EdgeInterval(NamedTuple):
    """An interval along an edge, with the highest segment that adjoins it, if any."""

    start_ft: float
    end_ft: float
    neighbor: BuildingSegment | None


def _split_edge(length_ft: float, contacts: list[_Contact]) -> list[_EdgeInterval]:
    """Split an edge wherever its neighbor changes. A tiny gap joins the interval before it."""
    limits_ft = [limit for contact in contacts for limit in (contact.start_ft, contact.end_ft)]
    cuts_ft = [0.0]
    for limit_ft in sorted(limits_ft):
        if min(limit_ft - cuts_ft[-1], length_ft - limit_ft) > ADJACENCY_TOLERANCE_FT * 1.05:
            cuts_ft.append(limit_ft)
    intervals: list[_EdgeInterval] = []
    for start_ft, end_ft in pairwise([*cuts_ft, length_ft]):
        middle_ft = (start_ft + end_ft) / 2
        neighbors = [
            contact.neighbor
            for contact in contacts
            if contact.start_ft <= middle_ft <= contact.end_ft
        ]
        neighbor = max(neighbors, key=lambda segment: segment.eave_ft, default=None)
        if intervals and intervals[-1].neighbor is neighbor:
            start_ft = intervals.pop().start_ft
        intervals.append(_EdgeInterval(start_ft, end_ft, neighbor))
    return intervals


def _close_profile(top: Profile, base_ft: float) -> Profile:
    """Return the vertices of the polygon between the height `base_ft` and the profile `top`."""
    length_ft = top[-1][0]
    return [(0.0, base_ft), (length_ft, base_ft), *reversed(top)]


def _iter_faces(
    segment: BuildingSegment,
    start: CoordinateArray,
    end: CoordinateArray,
    neighbor: BuildingSegment | None,
) -> Iterator[WallFace]:
    """Yield the wall, gable and parapet faces that `neighbor` leaves exposed on one interval."""
    ends = ((float(start[0]), float(start[1])), (float(end[0]), float(end[1])))
    eave_ft = segment.eave_ft
    top = segment.compute_wall_top_profile(start, end)
    length_ft = top[-1][0]
    eave_line = [(0.0, eave_ft), (length_ft, eave_ft)]
    if neighbor:
        neighbor_top = neighbor.compute_wall_top_profile(start, end)
    else:
        neighbor_top = [(0.0, 0.0), (length_ft, 0.0)]

    base_ft = min(z_ft for _, z_ft in neighbor_top)
    if base_ft < eave_ft - 1e-6:
        yield WallFace(segment, "wall", *ends, _close_profile(eave_line, base_ft))

    if max(z_ft for _, z_ft in top) > eave_ft + 1e-4:
        # Close both profiles below ground, so that neither polygon is degenerate.
        elevation = shapely.make_valid(shapely.Polygon(_close_profile(top, -1)))
        hidden = shapely.make_valid(shapely.Polygon(_close_profile(neighbor_top, -1)))
        gables = elevation - hidden - shapely.box(-1, -2, length_ft + 1, eave_ft)
        for ring in extract_rings(extract_polygons(gables, _MIN_FACE_AREA_FT2)):
            yield WallFace(
                segment, "gable", *ends, [(x_ft, z_ft) for x_ft, z_ft in ring[:-1].tolist()]
            )

    is_roof_edge = not neighbor or (
        (neighbor.eave_ft, neighbor.parapet_ft) < (eave_ft, segment.parapet_ft)
    )
    if segment.parapet_ft and is_roof_edge:
        base = top if segment.parapet_follows_slope else eave_line
        coping = [(x_ft, z_ft + segment.parapet_ft) for x_ft, z_ft in reversed(base)]
        yield WallFace(segment, "parapet", *ends, base + coping)


def _find_contacts(
    segments: Sequence[BuildingSegment],
    edges: CoordinateArray,
    directions: CoordinateArray,
    segment_indexes: np.ndarray,
) -> dict[int, list[_Contact]]:
    """Find where other segments adjoin each edge, keyed by the edge's index.

    Args:
        segments: All the segments.
        edges: The start and end of each edge, with shape (n, 2, 2).
        directions: The unit vector along each edge.
        segment_indexes: The index of the segment that each edge belongs to.
    """
    if len(segments) == 1:
        return {}
    # Probe just outside each edge, beyond any gap between segments that were drawn to meet.
    outward_normals = directions[:, ::-1] * (1, -1)
    probes = shapely.linestrings(edges + (outward_normals * ADJACENCY_TOLERANCE_FT * 1.01)[:, None])
    outlines = np.array([segment.outline for segment in segments])
    edge_indexes, neighbor_indexes = shapely.STRtree(outlines).query(probes, "intersects")
    is_other_segment = segment_indexes[edge_indexes] != neighbor_indexes
    edge_indexes = edge_indexes[is_other_segment]
    neighbor_indexes = neighbor_indexes[is_other_segment]

    overlaps = probes[edge_indexes] & outlines[neighbor_indexes]
    lines, pair_indexes = shapely.get_parts(overlaps, return_index=True)
    contacts = defaultdict(list)
    for line, pair_index in zip(lines, pair_indexes, strict=True):
        edge_index = int(edge_indexes[pair_index])
        stations_ft = (shapely.get_coordinates(line) - edges[edge_index, 0]) @ directions[
            edge_index
        ]
        if len(stations_ft):
            neighbor = segments[neighbor_indexes[pair_index]]
            contacts[edge_index].append(_Contact(stations_ft.min(), stations_ft.max(), neighbor))
    return contacts


def _iter_wall_lines(
    segments: Sequence[BuildingSegment],
) -> Iterator[tuple[BuildingSegment, CoordinateArray, CoordinateArray, BuildingSegment | None]]:
    """Yield each straight length of wall: its segment, its ends, and any adjoining segment."""
    rings = [
        (index, ring)
        for index, segment in enumerate(segments)
        for ring in extract_rings(segment.outline)
    ]
    segment_indexes = np.concatenate([np.full(len(ring) - 1, index) for index, ring in rings])
    edges = np.concatenate([np.stack([ring[:-1], ring[1:]], axis=1) for _, ring in rings])
    vectors = edges[:, 1] - edges[:, 0]
    lengths_ft = np.hypot(*vectors.T)
    directions = vectors / np.maximum(lengths_ft, 1e-12)[:, None]
    contacts = _find_contacts(segments, edges, directions, segment_indexes)

    for edge_index in np.flatnonzero(lengths_ft > 1e-6).tolist():
        segment = segments[segment_indexes[edge_index]]
        for interval in _split_edge(lengths_ft[edge_index], contacts.get(edge_index, [])):
            start = edges[edge_index, 0] + directions[edge_index] * interval.start_ft
            end = edges[edge_index, 0] + directions[edge_index] * interval.end_ft
            yield segment, start, end, interval.neighbor


def find_exposed_walls(segments: Sequence[BuildingSegment]) -> list[WallFace]:
    """Find the vertical faces of `segments` that no adjoining segment hides."""
    return [face for line in _iter_wall_lines(segments) for face in _iter_faces(*line)]


def find_shared_walls(segments: Sequence[BuildingSegment]) -> list[SharedWall]:
    """Find the walls between adjoining `segments`. Each is listed once from each side."""
    if len(segments) == 1:
        return []
    return [
        SharedWall(segment, neighbor, start, end)
        for segment, start, end, neighbor in _iter_wall_lines(segments)
        if neighbor
    ]


def iter_roof_facets(
    segment: BuildingSegment, overhang_ft: float
) -> Iterator[list[CoordinateArray]]:
    """Yield each plane of a segment's roof, including its overhang.

    Args:
        segment: The building segment.
        overhang_ft: The overhang beyond the walls.

    Yields:
        The rings of one plane as rows of (x, y, z) in plan axes, with the exterior ring first.
    """
    if segment.has_flat_roof:
        for part in shapely.get_parts(segment.roof):
            yield [np.insert(ring[:-1], 2, segment.eave_ft, axis=1) for ring in extract_rings(part)]
        return
    roof = segment.roof_shape
    extended_roof = replace(
        roof, length_ft=roof.length_ft + 2 * overhang_ft, width_ft=roof.width_ft + 2 * overhang_ft
    )
    drop_ft = extended_roof.rise_ft - roof.rise_ft
    if not roof.is_symmetric:  # half of the added rise is at the high edge
        drop_ft /= 2
    origin = (*np.subtract(segment.roof_origin_ft, overhang_ft), segment.eave_ft - drop_ft)
    roof_limit = segment.roof.buffer(1e-6, join_style="mitre")
    for facet in extended_roof.compute_facets():
        points = np.add(facet, origin)
        points[:, :2] = points[:, :2] @ build_rotation_matrix(segment.ridge_rad)
        normal = compute_area_vector(points)
        projection = shapely.Polygon(points[:, :2])
        if normal[2] < 1e-6 or roof_limit.covers(projection):
            yield [points]
            continue
        # Clip the facet to the roof in plan, and project each vertex back onto its plane.
        for part in shapely.get_parts(
            extract_polygons(projection & roof_limit, _MIN_FACE_AREA_FT2)
        ):
            rings = []
            for closed_ring in extract_rings(part):
                ring = closed_ring[:-1]
                falls_ft = (ring - points[0, :2]) @ normal[:2] / normal[2]
                rings.append(np.c_[ring, points[0, 2] - falls_ft])
            yield rings
