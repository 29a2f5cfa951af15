"""Use the site's footprint as the plan, or to georeference a plan from the building file."""

import math
from dataclasses import replace
from typing import NamedTuple

import shapely
from shapely import affinity
from shapely.geometry.base import BaseGeometry

from hazard.building.geometry.local_projection import from_local_ft, to_local_ft
from hazard.building.geometry.plan import (
    SINGLE_ROOF_NAME,
    Georeference,
    Plan,
    PlanPart,
    merge_outlines,
)
from hazard.building.polygons import (
    build_polygon,
    compute_length_angle_rad,
    extract_polygons,
    simplify_polygons,
)
from hazard.building.schema.building_file import MAX_VERTICES
from hazard.errors import InputError, LimitError
from hazard.notices import building as building_notices
from hazard.notices.notice import Notice

_KEY = "site.footprint"
_CROSSING_FIX = "Repair it, or give the plan as building.outline_ft or by its sides."
# Two polygons are the same building if their intersection over union (IoU) is at least this.
_MIN_IOU = 0.85
_MAX_CANDIDATE_POLYGONS = 5


class _Alignment(NamedTuple):
    """A rotation about the user axes' origin, then a translation, and the IoU that they give."""

    iou: float
    angle_deg: float
    offset_ft: tuple[float, float]


def _build_footprint_area(footprint_ft: BaseGeometry) -> BaseGeometry:
    """Return the union of the footprint's polygons and closed lines. CAD draws walls as lines."""
    parts = shapely.get_parts(shapely.get_parts(footprint_ft))
    simplified_parts = shapely.simplify(parts, 0.01, preserve_topology=False)
    vertex_count = int(shapely.get_num_coordinates(simplified_parts).sum()) - len(parts)
    if vertex_count > MAX_VERTICES:
        raise LimitError(
            f"{_KEY} has {vertex_count:,} vertices, and the limit is {MAX_VERTICES:,}. Simplify "
            "it, or give the plan as building.outline_ft or by its sides.",
            _KEY,
        )
    areas = []
    for part in parts:
        rings = shapely.get_rings(part) if part.geom_type == "Polygon" else [part]
        ring_areas = [
            build_polygon(shapely.get_coordinates(ring), _KEY, _CROSSING_FIX)
            for ring in rings
            if shapely.is_closed(ring) and ring.convex_hull.area
        ]
        if ring_areas:
            exterior, *holes = ring_areas
            areas.append(exterior - shapely.union_all(holes))
    return simplify_polygons(merge_outlines(areas)) if areas else shapely.MultiPolygon()


def build_plan_from_footprint(
    footprint: BaseGeometry, origin: Georeference, notices: list[Notice]
) -> Plan | None:
    """Build a plan from a footprint. One with no polygon gives its bounding rectangle.

    Args:
        footprint: The footprint, in longitude and latitude.
        origin: The site's location, which becomes the origin of the user axes.
        notices: The list to append notices to.

    Returns:
        The plan, or None if the footprint covers less than 1 ft².

    Raises:
        InputError: The footprint crosses itself or has too many vertices.
    """
    footprint_ft = to_local_ft(footprint, origin.lat, origin.lon)
    area = _build_footprint_area(footprint_ft)
    outline = extract_polygons(footprint_ft.convex_hull) if area.is_empty else area
    if outline.area < 1:
        return None
    plan = Plan.from_parts("footprint", [PlanPart(SINGLE_ROOF_NAME, outline)], _KEY)
    plan = replace(plan, georeference=origin)
    sides = {"length_ft": plan.length_ft, "width_ft": plan.width_ft}
    if area.is_empty:
        notices.append(building_notices.PLAN_FROM_BOUNDING_RECTANGLE.fill_placeholders(**sides))
        return replace(plan.to_rectangle(), has_unmapped_edges=True)
    notices.append(
        building_notices.PLAN_FROM_FOOTPRINT.fill_placeholders(area_ft2=area.area, **sides)
    )
    polygon_count = shapely.get_num_geometries(area)
    if polygon_count > 1:
        notices.append(building_notices.PLAN_MULTIPART.fill_placeholders(count=polygon_count))
    return plan


def _compute_iou(first: BaseGeometry, second: BaseGeometry) -> float:
    intersection_ft2 = (first & second).area
    return float(intersection_ft2 / (first.area + second.area - intersection_ft2))


def _align_plan(plan: Plan, target: BaseGeometry) -> _Alignment:
    """Find the best of the four alignments of the plan's axes and centroid with those of `target`.

    A symmetric plan has several. The one that keeps its y axis nearest to north is returned.
    """
    outline = plan.to_user_axes(plan.outline)
    base_angle_deg = math.degrees(compute_length_angle_rad(target)) - plan.angle_deg
    alignments = []
    for quarter_turns in range(4):
        angle_deg = (base_angle_deg + 90 * quarter_turns + 180) % 360 - 180
        rotated = affinity.rotate(outline, angle_deg, (0, 0))
        offset_x_ft = target.centroid.x - rotated.centroid.x
        offset_y_ft = target.centroid.y - rotated.centroid.y
        iou = _compute_iou(affinity.translate(rotated, offset_x_ft, offset_y_ft), target)
        alignments.append(_Alignment(iou, angle_deg, (offset_x_ft, offset_y_ft)))
    best_iou = max(alignment.iou for alignment in alignments)
    ties = [alignment for alignment in alignments if alignment.iou > best_iou - 0.01]
    return min(ties, key=lambda alignment: abs(alignment.angle_deg))


def georeference_plan(
    plan: Plan, footprint: BaseGeometry, origin: Georeference, notices: list[Notice]
) -> Plan:
    """Align a plan from the building file with the footprint, or with one of its polygons.

    Args:
        plan: The plan from the file.
        footprint: The footprint, in longitude and latitude.
        origin: The site's location.
        notices: The list to append notices to.

    Returns:
        The plan, with a georeference if it matches. If it is only the bounding rectangle of a
        polygon, `has_unmapped_edges` is set.
    """
    try:
        area = _build_footprint_area(to_local_ft(footprint, origin.lat, origin.lon))
    except InputError:  # The plan is usable without a georeference.
        area = shapely.MultiPolygon()
    polygons = sorted(
        shapely.get_parts(area), key=lambda polygon: abs(polygon.area - plan.outline.area)
    )[:_MAX_CANDIDATE_POLYGONS]
    targets = [area, *polygons] if len(polygons) > 1 else polygons
    alignments = [_align_plan(plan, target) for target in targets]
    if plan.source == "sides":
        for polygon in polygons:
            rectangle = shapely.oriented_envelope(polygon)
            if polygon.area >= 0.97 * rectangle.area:
                continue
            alignment = _align_plan(plan, rectangle)
            if alignment.iou > _MIN_IOU:
                fill_percent = 100 * polygon.area / rectangle.area
                notices.append(
                    building_notices.SIDES_OMIT_OUTLINE.fill_placeholders(fill_percent=fill_percent)
                )
                alignments.append(alignment)
                plan = replace(plan, has_unmapped_edges=True)

    best = max(alignments, key=lambda alignment: alignment.iou, default=None)
    if best is None or best.iou < _MIN_IOU:
        if footprint.area:
            notices.append(
                building_notices.PLAN_NOT_GEOREFERENCED.fill_placeholders(
                    plan_ft2=plan.outline.area
                )
            )
        return plan
    plan_origin = from_local_ft(shapely.Point(best.offset_ft), origin.lat, origin.lon)
    angle_deg = round(best.angle_deg, 1) + 0.0  # adding 0.0 turns -0.0 into 0.0
    notices.append(building_notices.PLAN_GEOREFERENCED.fill_placeholders(angle_deg=angle_deg))
    return replace(plan, georeference=Georeference(plan_origin.y, plan_origin.x, best.angle_deg))
