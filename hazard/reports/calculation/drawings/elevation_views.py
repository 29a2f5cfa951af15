"""Assign walls to elevations. Each shows one segment's non-overlapping walls in one direction."""

import cmath
import math
from dataclasses import dataclass, field
from itertools import count, product
from string import ascii_uppercase
from typing import NamedTuple

from hazard.reports.calculation.drawings.geometry import BoundingBox
from hazard.reports.calculation.drawings.model import CONTACT_TOLERANCE_FT, DrawingModel, ModelFace
from hazard.reports.calculation.tables import group_pairs

_AXIS_NORMALS = (-1j, 1 + 0j, 1j, -1 + 0j)
_MAX_NORMAL_COUNT = 12
# The distance between two unit normals that get separate elevations: about 6°.
_MIN_NORMAL_SEPARATION = 0.1
# A skewed wall gets its own direction if it has this fraction of the total wall length.
_MIN_SKEWED_LENGTH_FRACTION = 0.03
# A hidden wall that is narrower than this does not start another elevation.
_MIN_HIDDEN_WALL_WIDTH_FT = 3.0
# Counterclockwise from +x, in steps of 45°.
_COMPASS_LABELS = (
    "east",
    "northeast",
    "north",
    "northwest",
    "west",
    "southwest",
    "south",
    "southeast",
)
_PLAN_SIDE_LABELS = (
    "right",
    "top right",
    "top",
    "top left",
    "left",
    "bottom left",
    "bottom",
    "bottom right",
)


class ProjectedWall(NamedTuple):
    """A wall with its extent in an elevation."""

    face: ModelFace
    bounds: BoundingBox


@dataclass
class ElevationView:
    """The walls of one elevation.

    Attributes:
        segment_name: The building segment that the walls belong to.
        normal: The outward normal of the walls, which points toward the viewer.
        name: The elevation's letter.
        walls: The walls, from the nearest to the farthest.
    """

    segment_name: str
    normal: complex
    name: str = ""
    walls: list[ProjectedWall] = field(default_factory=list)

    @property
    def bounds(self) -> BoundingBox:
        """The extent of all of the walls."""
        return BoundingBox.from_points(vertex for wall in self.walls for vertex in wall.bounds)

    @property
    def foreshortening(self) -> float:
        """The fraction of the walls' true length that the projection loses."""
        projected_ft = sum(wall.bounds.width for wall in self.walls)
        true_ft = sum(_measure_width_ft(wall.face) for wall in self.walls)
        return 1 - projected_ft / true_ft

    def can_show(self, bounds: BoundingBox) -> bool:
        """Return whether a wall with these bounds overlaps none of this elevation's walls."""
        lower, upper = bounds
        for _, (other_lower, other_upper) in self.walls:
            x_overlap_ft = min(upper.real, other_upper.real) - max(lower.real, other_lower.real)
            if x_overlap_ft <= CONTACT_TOLERANCE_FT:
                continue
            z_overlap_ft = min(upper.imag, other_upper.imag) - max(lower.imag, other_lower.imag)
            if z_overlap_ft > CONTACT_TOLERANCE_FT:
                return False
        return True


def _get_octant(direction: complex, rotation_deg: float = 0.0) -> int:
    return round((math.degrees(cmath.phase(direction)) + rotation_deg) / 45) % 8


def get_direction_label(model: DrawingModel, direction: complex) -> str:
    """Return a compass point if the plan is georeferenced, or else a side of the plan."""
    if model.plan.x_axis_deg is None:
        return _PLAN_SIDE_LABELS[_get_octant(direction)]
    return _COMPASS_LABELS[_get_octant(direction / model.rotation, model.plan.x_axis_deg)]


def describe_direction(model: DrawingModel, direction: complex) -> str:
    """Name a direction in a sentence, such as `north` or `the top of the plan`."""
    label = get_direction_label(model, direction)
    return f"the {label} of the plan" if model.plan.x_axis_deg is None else label


def _measure_width_ft(wall: ModelFace) -> float:
    return BoundingBox.from_points(wall.project_to_elevation(wall.normal_xy)[0]).width


def _list_view_normals(walls: list[ModelFace]) -> list[complex]:
    """Return the four axis directions, then the normals of the major skewed walls."""
    normals = list(_AXIS_NORMALS)

    def is_new_direction(wall: ModelFace) -> bool:
        return min(abs(wall.normal_xy - normal) for normal in normals) > _MIN_NORMAL_SEPARATION

    skewed_walls = [wall for wall in walls if is_new_direction(wall)]
    if not skewed_walls:
        return normals
    min_width_ft = _MIN_SKEWED_LENGTH_FRACTION * sum(map(_measure_width_ft, walls))
    for wall in sorted(skewed_walls, key=_measure_width_ft, reverse=True):
        if _measure_width_ft(wall) > min_width_ft and is_new_direction(wall):
            normals.append(wall.normal_xy / abs(wall.normal_xy))
    return normals[:_MAX_NORMAL_COUNT]


def find_nearest_normal(normals: list[complex], wall: ModelFace) -> complex:
    """Return the one of `normals` that is closest to the wall's outward normal."""
    return min(normals, key=lambda normal: abs(wall.normal_xy - normal))


def _assign_walls(normal: complex, walls: list[ModelFace]) -> list[ElevationView]:
    """Put each wall, from the nearest to the farthest, in the first view that can show it."""
    views: list[ElevationView] = []
    for wall in sorted(walls, key=lambda wall: -(wall.origin / normal).real):
        bounds = BoundingBox.from_points(wall.project_to_elevation(normal)[0])
        view = next((view for view in views if view.can_show(bounds)), None)
        if view is None:
            if views and _measure_width_ft(wall) < _MIN_HIDDEN_WALL_WIDTH_FT:
                continue
            view = ElevationView(wall.segment_name, normal)
            views.append(view)
        view.walls.append(ProjectedWall(wall, bounds))
    return views


def list_elevation_views(model: DrawingModel) -> list[ElevationView]:
    """Return the elevations that together show every wall, named A to Z and then AA onward."""
    walls_by_segment = group_pairs(
        (face.segment_name, face) for face in model.elevation_faces if face.surface == "wall"
    )
    views = []
    for walls in walls_by_segment.values():
        normals = _list_view_normals(walls)
        walls_by_normal = group_pairs((find_nearest_normal(normals, wall), wall) for wall in walls)
        for normal in normals:
            views += _assign_walls(normal, walls_by_normal.get(normal, []))
    names = (
        "".join(letters)
        for length in count(1)
        for letters in product(ascii_uppercase, repeat=length)
    )
    for view in views:
        view.name = next(names)
    return views
