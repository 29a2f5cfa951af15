"""The plan of a building: the outline under each roof, and the transforms between its axes.

User axes are those of the outlines in the building file, or feet east and north for a footprint.
Plan axes have x parallel to the building's length, with the origin at the lower left of its
bounding box.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import shapely
from shapely.geometry.base import BaseGeometry

from hazard.building.polygons import (
    MAX_SPAN_FT,
    CoordinateArray,
    Vertices,
    build_key_error,
    build_polygon,
    build_rotation_matrix,
    compute_length_angle_rad,
    extract_polygons,
    find_min_rectangle,
    rotate_geometry,
    simplify_polygons,
)
from hazard.building.roofs.registry import ROOFS
from hazard.building.schema.building_file import Building, Level
from hazard.errors import ErrorCollector

SINGLE_ROOF_NAME = "roof"
MAIN_ROOF_NAME = "main roof"
# Segments that are drawn to meet may have a gap or an overlap this wide.
ADJACENCY_TOLERANCE_FT = 0.5
_MIN_WIDTH_FT = 1.0
_CROSSING_FIX = "List the vertices in order around the building."

PlanSource = Literal["sides", "outline", "levels", "footprint"]


class PlanPart(NamedTuple):
    """The outline under one roof.

    Attributes:
        name: The name in the results.
        outline: The wall line.
        level: Its entry in `building.levels`, or None for the building's main roof.
    """

    name: str
    outline: BaseGeometry
    level: Level | None = None

    @property
    def is_separate(self) -> bool:
        """Whether it is a separate structure, with its own MWFRS."""
        return bool(self.level and self.level.separate_structure)


class Georeference(NamedTuple):
    """The location of the user axes' origin, and the angle of x counterclockwise from east."""

    lat: float
    lon: float
    x_axis_deg: float = 0.0


def merge_outlines(areas: Sequence[BaseGeometry]) -> BaseGeometry:
    """Return the union of `areas`, with any gap up to `ADJACENCY_TOLERANCE_FT` wide closed."""
    if len(areas) == 1:
        return areas[0]
    dilated = shapely.union_all(
        shapely.buffer(areas, ADJACENCY_TOLERANCE_FT / 2, join_style="mitre")
    )
    closed = dilated.buffer(-ADJACENCY_TOLERANCE_FT / 2, join_style="mitre")
    return simplify_polygons(shapely.union_all([closed, *areas], grid_size=1e-6))


@dataclass(frozen=True)
class Plan:
    """A building's plan, in plan axes.

    Attributes:
        source: The input that it was built from.
        parts: The outline under each roof. They do not overlap.
        min_width_ft: The least horizontal dimension.
        angle_rad: The angle of the plan's x axis, counterclockwise from the user's.
        origin_ft: The origin of the plan axes, in user axes rotated by that angle.
        georeference: Its location on the earth, if a footprint gives one.
        is_round: Whether the outline approximates a circle or an ellipse.
        has_unmapped_edges: Whether it is the bounding rectangle of an outline with other edges.
    """

    source: PlanSource
    parts: tuple[PlanPart, ...]
    min_width_ft: float
    angle_rad: float = 0.0
    origin_ft: tuple[float, float] = (0.0, 0.0)
    georeference: Georeference | None = None
    is_round: bool = False
    has_unmapped_edges: bool = False

    @classmethod
    def from_sides(cls, length_ft: float, width_ft: float) -> Plan:
        """Build a rectangular plan."""
        rectangle = shapely.box(0, 0, length_ft, width_ft)
        return cls("sides", (PlanPart(SINGLE_ROOF_NAME, rectangle),), min(length_ft, width_ft))

    @classmethod
    def from_parts(
        cls, source: PlanSource, parts: Sequence[PlanPart], key: str, angle_rad: float | None = None
    ) -> Plan:
        """Build a plan from outlines in user axes.

        Args:
            source: The input that the parts come from.
            parts: The outline under each roof.
            key: The building file's key for that input, for errors.
            angle_rad: The direction of the length. By default, it follows the main structure.

        Returns:
            The plan, with its parts in plan axes.

        Raises:
            InputError: The plan is too narrow or too large to be in feet.
        """
        union = shapely.union_all([part.outline for part in parts])
        min_width_ft = find_min_rectangle(union).width_ft
        min_x, min_y, max_x, max_y = union.bounds
        if min_width_ft < _MIN_WIDTH_FT or max_x - min_x > MAX_SPAN_FT:
            size = f"{max_x - min_x:,.4g} by {max_y - min_y:,.4g} ft"
            raise build_key_error(key, f"the plan spans {size}. Check its units.")
        if angle_rad is None:
            main_outlines = [part.outline for part in parts if not part.is_separate]
            is_mixed = 0 < len(main_outlines) < len(parts)
            main_outline = shapely.union_all(main_outlines) if is_mixed else union
            angle_rad = compute_length_angle_rad(main_outline)
        origin_ft = rotate_geometry(union, -angle_rad).bounds[:2]
        plan = cls(source, (), round(min_width_ft, 6), angle_rad, origin_ft)
        plan_parts = (part._replace(outline=plan.from_user_axes(part.outline)) for part in parts)
        return replace(plan, parts=tuple(plan_parts))

    @cached_property
    def outline(self) -> BaseGeometry:
        """The union of the parts."""
        return merge_outlines([part.outline for part in self.parts])

    @cached_property
    def length_ft(self) -> float:
        """The extent along x."""
        return float(self.outline.bounds[2])

    @cached_property
    def width_ft(self) -> float:
        """The extent along y."""
        return float(self.outline.bounds[3])

    @property
    def angle_deg(self) -> float:
        """The angle of the plan's x axis, counterclockwise from the user's."""
        return math.degrees(self.angle_rad)

    def _replace_outline(self, outline: BaseGeometry) -> Plan:
        """Return a plan with one part, whose `outline` has the same bounds as this plan."""
        parts = (self.parts[0]._replace(outline=outline),)
        return replace(self, parts=parts, min_width_ft=min(self.length_ft, self.width_ft))

    def to_rectangle(self) -> Plan:
        """Return the plan of the bounding rectangle."""
        return self._replace_outline(self.outline.envelope)

    def to_ellipse(self) -> Plan:
        """Return the plan of the ellipse inscribed in the bounding rectangle."""
        unit_circle = shapely.Point(1, 1).buffer(1, quad_segs=12)
        semi_axes_ft = (self.length_ft / 2, self.width_ft / 2)
        ellipse = shapely.transform(unit_circle, lambda points: points * semi_axes_ft)
        return replace(self._replace_outline(ellipse), is_round=True)

    def extract_parts(self, parts: Sequence[PlanPart], angle_rad: float | None = None) -> Plan:
        """Return a plan of only `parts`, with axes of its own unless `angle_rad` is given."""
        user_parts = [part._replace(outline=self.to_user_axes(part.outline)) for part in parts]
        return Plan.from_parts(self.source, user_parts, "building.levels", angle_rad)

    def from_user_axes(self, geometry: BaseGeometry) -> BaseGeometry:
        """Transform a geometry from user axes to plan axes."""
        rotated = rotate_geometry(geometry, -self.angle_rad)
        translated = shapely.transform(rotated, lambda points: points - self.origin_ft)
        # Snap to a grid, so that a wall drawn parallel to an axis is exactly parallel to it.
        return shapely.set_precision(shapely.set_precision(translated, 1e-6), 0)

    def to_user_axes(self, geometry: BaseGeometry) -> BaseGeometry:
        """Transform a geometry from plan axes to user axes."""
        return shapely.transform(geometry, self.transform_points_to_user_axes)

    def transform_points_to_user_axes(self, points: CoordinateArray) -> CoordinateArray:
        """Transform rows of (x, y) from plan axes to user axes."""
        return (points + self.origin_ft) @ build_rotation_matrix(self.angle_rad)

    def compute_hull_area_ft2(self, overhang_ft: float) -> float:
        """Compute the area of the convex hull of the roof, including an overhang on all sides."""
        if self.is_round:
            return math.pi * (self.length_ft / 2 + overhang_ft) * (self.width_ft / 2 + overhang_ft)
        return float(self.outline.buffer(overhang_ft, join_style="mitre").convex_hull.area)


def _build_outline(
    key: str, outline_ft: Vertices, courtyards_ft: Sequence[Vertices]
) -> BaseGeometry:
    area = build_polygon(outline_ft, f"{key}.outline_ft", _CROSSING_FIX)
    for index, vertices in enumerate(courtyards_ft):
        courtyard_key = f"{key}.courtyards_ft[{index}]"
        courtyard = build_polygon(vertices, courtyard_key, _CROSSING_FIX)
        if not area.covers(courtyard.buffer(-ADJACENCY_TOLERANCE_FT / 10)):
            cause = "it must be inside the outline, and must not overlap another courtyard."
            raise build_key_error(courtyard_key, cause)
        area -= courtyard
    area = simplify_polygons(area)
    if area.is_empty:
        raise build_key_error(f"{key}.outline_ft", "it encloses no area. Check that it is in feet.")
    return area


def _subtract_outlines(area: BaseGeometry, others: Sequence[BaseGeometry]) -> BaseGeometry:
    """Return `area` minus `others`, without slivers along their shared edges."""
    remainder = area - shapely.union_all(others)
    if area.area - remainder.area < 1e-9:
        return area
    eroded = remainder.buffer(-ADJACENCY_TOLERANCE_FT / 2, join_style="mitre")
    opened = eroded.buffer(ADJACENCY_TOLERANCE_FT * 0.501, join_style="mitre")
    return simplify_polygons(extract_polygons(remainder & opened))


def _build_segment_part(key: str, level: Level, earlier_parts: list[PlanPart]) -> PlanPart:
    area = _build_outline(key, level.outline_ft, level.courtyards_ft)
    for other in earlier_parts:
        overlap = area & other.outline
        if overlap.buffer(-ADJACENCY_TOLERANCE_FT / 2).area or overlap.area > area.area / 2:
            raise build_key_error(
                f"{key}.outline_ft",
                f'"{level.name}" overlaps "{other.name}" by {overlap.area:,.0f} ft². Outline '
                "only each segment's own roof, or give the roof that the others rise from as "
                "building.outline_ft.",
            )
    outline = _subtract_outlines(area, [other.outline for other in earlier_parts])
    if outline.is_empty:
        raise build_key_error(f"{key}.outline_ft", "it is too narrow to be a roof.")
    return PlanPart(level.name, outline, level)


def _build_segment_parts(building: Building) -> list[PlanPart]:
    errors = ErrorCollector()
    parts: list[PlanPart] = []
    for index, level in enumerate(building.levels):
        with errors.capture_error():
            parts.append(_build_segment_part(f"building.levels[{index}]", level, parts))
    errors.raise_errors()
    return parts


def _build_main_part(
    building: Building, base_outline: BaseGeometry, segment_parts: list[PlanPart]
) -> PlanPart | None:
    """Return the part of the building's outline that no segment covers, if there is any."""
    remainder = _subtract_outlines(base_outline, [part.outline for part in segment_parts])
    if remainder.is_empty:
        return None
    if building.mean_roof_height_ft is None and building.eave_height_ft is None:
        raise build_key_error(
            "building.mean_roof_height_ft",
            f"the segments leave {remainder.area:,.0f} ft² of the plan uncovered. Give the height "
            "of that roof.",
        )
    if any(part.name == MAIN_ROOF_NAME for part in segment_parts):
        raise build_key_error(
            "building.levels",
            f'"{MAIN_ROOF_NAME}" is reserved for the part of the plan that no segment covers. Use '
            "another name.",
        )
    return PlanPart(MAIN_ROOF_NAME, remainder)


def build_plan(building: Building) -> Plan | None:
    """Build the plan from the sides, the outline or the segments in a building file.

    Args:
        building: The file's `[building]` table.

    Returns:
        The plan, or None if the table has none of them.

    Raises:
        InputError: An outline is invalid, or segments overlap.
    """
    base_outline = None
    if building.length_ft and building.width_ft:
        if not building.levels:
            plan = Plan.from_sides(building.length_ft, building.width_ft)
            return plan.to_ellipse() if ROOFS[building.roof].plan_is_round else plan
        base_outline = shapely.box(0, 0, building.length_ft, building.width_ft)
    if building.outline_ft:
        base_outline = _build_outline("building", building.outline_ft, building.courtyards_ft)
        if not building.levels:
            part = PlanPart(SINGLE_ROOF_NAME, base_outline)
            return Plan.from_parts("outline", [part], "building.outline_ft")
    parts = _build_segment_parts(building)
    if not parts:
        return None
    main_part = _build_main_part(building, base_outline, parts) if base_outline else None
    if main_part:
        parts.insert(0, main_part)
    return Plan.from_parts("levels", parts, "building.levels")
