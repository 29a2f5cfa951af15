"""Reduce the double-line walls of a floor plan to their exterior faces. Lengths are in feet."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

import hazard

_MAX_WALL_THICKNESS_FT = 3
_MAX_OPENING_FT = 16  # a double garage door
# A smaller room that stands apart from the exterior walls is a stair or a shaft.
_MIN_COURTYARD_FT2 = 400
# A smaller wall that encloses nothing is a column or a screen wall.
_MIN_OPEN_WALL_FT2 = 100
_TOLERANCE_FT = 0.05


class _Jamb(NamedTuple):
    """The end of a wall. `is_pier` means that the wall is as short as a column."""

    start: complex
    end: complex
    is_pier: bool


def _is_wall(face: shapely.Polygon) -> bool:
    return bool(face.buffer(-_MAX_WALL_THICKNESS_FT / 2).is_empty)


def _fill_rooms(walls: shapely.Geometry) -> shapely.Geometry:
    """Return the spaces that `walls` enclose, with the walls around them."""
    filled = shapely.union_all(
        shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(walls)))
    )
    radius_ft = _MAX_WALL_THICKNESS_FT / 2
    eroded = filled.buffer(-radius_ft, join_style="mitre")
    return eroded.buffer(radius_ft + _TOLERANCE_FT, join_style="mitre")


def _iter_jambs(rings: NDArray[np.object_]) -> Iterator[_Jamb]:
    """Yield each edge at which a wall ends. Each ring has its wall on the left."""
    for ring in rings:
        vertices = shapely.get_coordinates(ring) @ (1, 1j)
        edges = np.diff(vertices)
        previous_edges, next_edges = np.roll(edges, 1), np.roll(edges, -1)
        is_convex = ((edges / previous_edges).imag > 0) & ((next_edges / edges).imag > 0)
        is_pier = np.maximum(abs(previous_edges), abs(next_edges)) <= _MAX_WALL_THICKNESS_FT
        for index in np.flatnonzero(is_convex & (abs(edges) <= _MAX_WALL_THICKNESS_FT)):
            yield _Jamb(vertices[index], vertices[index + 1], is_pier[index])


def _to_coordinates(*points: complex) -> list[tuple[float, float]]:
    return [(point.real, point.imag) for point in points]


def _extend_wall_ends(walls: shapely.Geometry) -> shapely.Geometry:
    """Continue each wall that ends outside a room across its opening, to the opposite jamb."""
    simplified = shapely.orient_polygons(walls.simplify(_TOLERANCE_FT))
    rings = shapely.get_rings(shapely.get_parts(simplified))
    edges = np.concatenate(
        [
            shapely.linestrings(np.stack([vertices[:-1], vertices[1:]], axis=1))
            for vertices in map(shapely.get_coordinates, rings)
        ]
    )
    edge_tree = shapely.STRtree(edges)
    rooms = _fill_rooms(walls)
    shapely.prepare(rooms)
    extensions = []
    for start, end, is_pier in _iter_jambs(rings):
        outward = -1j * (end - start) / abs(end - start)
        origin = (start + end) / 2 + _TOLERANCE_FT * outward
        ray = shapely.LineString(_to_coordinates(origin, origin + _MAX_OPENING_FT * outward))
        crossed_edges = edges[edge_tree.query(ray, "intersects")]
        if is_pier:  # A freestanding column must not be joined to the face of a wall.
            crossed_edges = crossed_edges[shapely.length(crossed_edges) <= _MAX_WALL_THICKNESS_FT]
        if len(crossed_edges) and not rooms.covers(ray):
            crossings = shapely.intersection(crossed_edges, ray)
            opening_ft = shapely.distance(crossings, shapely.get_point(ray, 0)).min()
            near = -_TOLERANCE_FT * outward
            far = (opening_ft + 2 * _TOLERANCE_FT) * outward
            corners = _to_coordinates(start + near, start + far, end + far, end + near)
            extensions.append(shapely.Polygon(corners))
    return shapely.union_all([walls, *extensions])


def _close_openings(walls: shapely.Geometry) -> shapely.Geometry:
    """Bridge the openings whose jambs do not face each other, as in a curved wall."""
    radius_ft = _MAX_OPENING_FT / 2 + _TOLERANCE_FT
    closed = walls.buffer(radius_ft, join_style="mitre").buffer(-radius_ft, join_style="mitre")
    return closed.union(walls)


def _list_enclosing_walls(walls: shapely.Geometry) -> list[shapely.Polygon]:
    parts = shapely.get_parts(walls)
    enclosing = [part for part in parts if part.interiors]
    filled = shapely.union_all([shapely.Polygon(part.exterior) for part in enclosing])
    broken = [part for part in parts if not filled.covers(part)]
    closed_parts = shapely.get_parts(_close_openings(shapely.union_all(broken)))
    return enclosing + [part for part in closed_parts if _encloses_space(part, walls)]


def _encloses_space(closed: shapely.Polygon, walls: shapely.Geometry) -> bool:
    """Return whether bridged walls have a room, which may be so small that bridging filled it."""
    return bool(closed.interiors) or (
        not _is_wall(closed) and closed.area > 2 * walls.intersection(closed).area
    )


def trace_exterior_faces(faces: list[shapely.Polygon]) -> list[shapely.LinearRing] | None:
    """Return the rings of a plan's exterior faces and courtyards, or None if it has no walls.

    Args:
        faces: Every area that the lines of one layer enclose.

    Raises:
        InputError: A wall encloses no space, even with its openings closed.
    """
    wall_faces = [face for face in faces if _is_wall(face)]
    if not wall_faces:
        return None
    walls = shapely.union_all(wall_faces)
    enclosing_walls = _list_enclosing_walls(_extend_wall_ends(walls))
    footprint = shapely.union_all([shapely.Polygon(wall.exterior) for wall in enclosing_walls])
    rings = [part.exterior for part in shapely.get_parts(footprint)]
    for wall in enclosing_walls:
        if footprint.contains_properly(wall):
            spaces = map(shapely.Polygon, wall.interiors)
            rings += [space.exterior for space in spaces if space.area >= _MIN_COURTYARD_FT2]

    # The rest is drawn in single lines: other segments, and courtyards.
    rooms = [face for face in faces if not _is_wall(face)]
    for room in rooms:
        if not footprint.contains(room.representative_point()) or (
            room.area >= _MIN_COURTYARD_FT2 and room.distance(walls) > _TOLERANCE_FT
        ):
            rings.append(room.exterior)
    _reject_open_walls(walls, shapely.union_all([_fill_rooms(footprint), *rooms]))
    return rings


def _reject_open_walls(walls: shapely.Geometry, outlined: shapely.Geometry) -> None:
    for wall in shapely.get_parts(walls - outlined.buffer(_MAX_WALL_THICKNESS_FT)):
        if wall.area >= _MIN_OPEN_WALL_FT2:
            x_ft, y_ft = wall.exterior.coords[0]
            raise hazard.InputError(
                f"The double-line wall at ({x_ft:,.0f}, {y_ft:,.0f}) ft encloses no space. Close its "
                f"openings that are over {_MAX_OPENING_FT} ft wide, or turn off its layer."
            )
