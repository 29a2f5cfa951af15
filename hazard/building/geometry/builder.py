"""Build and validate a building's geometry from the building file and its plan."""

import math
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import cast

import shapely
from shapely.geometry.base import BaseGeometry

from hazard.asce7.cladding import MAX_LOW_RISE_HEIGHT_FT
from hazard.asce7.coefficient import NotCoveredError
from hazard.building.geometry.adjacency import find_flow_segments, find_rooftop_structures
from hazard.building.geometry.building_geometry import FLOOR_TOLERANCE_FT, BuildingGeometry
from hazard.building.geometry.faces import find_shared_walls
from hazard.building.geometry.plan import ADJACENCY_TOLERANCE_FT, Plan, PlanPart
from hazard.building.geometry.segment import BuildingSegment
from hazard.building.polygons import (
    build_key_error,
    compute_length_angle_rad,
    extract_polygons,
    rotate_geometry,
)
from hazard.building.roofs.base import RoofShape
from hazard.building.roofs.registry import ROOFS
from hazard.building.schema.building_file import Building, Options
from hazard.errors import ErrorCollector
from hazard.notices import building as building_notices
from hazard.notices.notice import Notice

# The story heights may total this much more or less than the height of the roof.
_STORY_TOLERANCE_FT = 1.0
# A ridge that is further than this from the plan's axes gets a notice.
_MAX_RIDGE_SKEW_DEG = 10.0


def _get_table_key(building: Building, part: PlanPart) -> str:
    if part.level:
        return f"building.levels[{building.levels.index(part.level)}]"
    return "building"


def _build_roof_shape(building: Building, part: PlanPart, outline: BaseGeometry) -> RoofShape:
    """Build the part's roof over the bounds of `outline`, with the ridge parallel to x."""
    keys = building.resolve_roof_keys(part.level)
    min_x, min_y, max_x, max_y = outline.bounds
    return ROOFS[keys.roof](
        length_ft=round(max_x - min_x, 6),
        width_ft=round(max_y - min_y, 6),
        slope_deg=keys.roof_slope_deg or 0.0,
        user_rise_ft=keys.roof_rise_ft or 0.0,
        span_count=keys.roof_spans or 1,
    )


def _is_rectangle(outline: BaseGeometry, roof: RoofShape) -> bool:
    """Ignore holes, such as the one that a higher segment makes in the roof."""
    tolerance_ft = max(1.0, 0.02 * min(roof.length_ft, roof.width_ft))
    exterior_rings = shapely.get_exterior_ring(shapely.get_parts(outline))
    filled_outline = shapely.union_all(shapely.polygons(exterior_rings))
    return bool(filled_outline.covers(outline.envelope.buffer(-tolerance_ft)))


def _is_round(outline: BaseGeometry) -> bool:
    """Accept an octagon or a closer fit to an ellipse. The roof checks that it is a circle."""
    fill_fraction = outline.area / outline.envelope.area
    is_convex = outline.convex_hull.area < 1.02 * outline.area
    return bool(0.7 < fill_fraction < 0.85 and is_convex)


def _fit_plan_to_roof(building: Building, plan: Plan, notices: list[Notice]) -> Plan:
    """Give a building with one roof the round or rectangular plan that the roof's figures need."""
    if plan.source == "levels":
        return plan
    roof = _build_roof_shape(building, plan.parts[0], plan.outline)
    if roof.plan_is_round:
        return plan.to_ellipse()
    if roof.zones_follow_outline or plan.source == "sides":
        return plan
    sides = {"length_ft": plan.length_ft, "width_ft": plan.width_ft}
    if _is_rectangle(plan.outline, roof) and not shapely.get_num_interior_rings(plan.outline):
        notices.append(building_notices.RIDGE_ASSUMED.fill_placeholders(**sides))
        return plan.to_rectangle()
    notices.append(building_notices.SLOPED_ROOF_NOT_RECTANGLE.fill_placeholders(**sides))
    return replace(plan.to_rectangle(), has_unmapped_edges=True)


def _resolve_ridge_rad(
    building: Building, plan: Plan, part: PlanPart, notices: list[Notice]
) -> float:
    """Return the angle of the part's ridge, counterclockwise from the plan's x axis."""
    roof = _build_roof_shape(building, part, part.outline)
    if plan.source != "levels" or not roof.rise_ft or roof.plan_is_round:
        return 0.0
    subject = {"name": part.name, "key": _get_table_key(building, part)}
    if part.level and part.level.ridge_angle_deg is not None:
        user_axes_deg = part.level.ridge_angle_deg
    elif not part.level and building.length_ft:
        user_axes_deg = 0.0  # the main roof's ridge is parallel to length_ft
    else:
        user_axes_deg = math.degrees(compute_length_angle_rad(plan.to_user_axes(part.outline)))
        if part.level:
            angle_deg = round(user_axes_deg, 1) + 0.0  # adding 0.0 turns -0.0 into 0.0
            notices.append(
                building_notices.SEGMENT_RIDGE_ASSUMED.fill_placeholders(
                    angle_deg=angle_deg, **subject
                )
            )
    ridge_deg = round(user_axes_deg - plan.angle_deg, 4)
    skew_deg = abs((ridge_deg + 45) % 90 - 45)
    if skew_deg > _MAX_RIDGE_SKEW_DEG:
        notices.append(building_notices.RIDGE_SKEWED.fill_placeholders(off_deg=skew_deg, **subject))
    return math.radians(ridge_deg)


def _validate_roof(roof: RoofShape, part: PlanPart, table_key: str, h_ft: float | None) -> None:
    """Check a roof's dimensions and eave height. `h_ft` is None if the file gives the eave."""
    try:
        roof.validate_dimensions()
    except NotCoveredError as error:
        key = error.field or "roof"
        if part.level and key == "length_ft":  # a segment's length follows from its ridge angle
            key = "ridge_angle_deg"
        field = f"{table_key}.{key}"
        raise NotCoveredError(f"{field}: {error}", field) from None

    min_eave_ft = 0.0 if roof.may_spring_from_ground else 0.01
    if roof.eave_ft >= min_eave_ft - 1e-9:
        return
    if h_ft is None:
        cause = f"{roof.format_name()} needs walls under it. Give a height above 0."
        raise build_key_error(f"{table_key}.eave_height_ft", cause)
    height_key = "roof_height_ft" if part.level else "mean_roof_height_ft"
    raise build_key_error(
        f"{table_key}.{height_key}",
        f"the roof rises {roof.rise_ft:.1f} ft over its width of {roof.width_ft:g} ft, so a mean "
        f"height of {h_ft:g} ft puts the eave below grade. Check the height, slope and width.",
    )


def _build_segment(
    building: Building, plan: Plan, part: PlanPart, notices: list[Notice]
) -> BuildingSegment:
    level = part.level
    table_key = _get_table_key(building, part)
    ridge_rad = _resolve_ridge_rad(building, plan, part, notices)
    rotated_outline = rotate_geometry(part.outline, -ridge_rad)
    roof = _build_roof_shape(building, part, rotated_outline)
    if roof.plan_is_round and not _is_round(rotated_outline):
        raise build_key_error(
            f"{table_key}.outline_ft",
            f"{roof.format_name()} needs a round outline. Draw its circle as a segment, and give the "
            "surrounding plan a separate roof.",
        )
    fits_figures = (
        roof.zones_follow_outline or roof.plan_is_round or _is_rectangle(rotated_outline, roof)
    )
    if not fits_figures:
        sides = {"length_ft": roof.length_ft, "width_ft": roof.width_ft}
        notices.append(
            building_notices.SLOPED_ROOF_NOT_RECTANGLE.fill_placeholders(**sides).prefix_text(
                part.name
            )
        )

    # The schema requires exactly one of the two heights.
    h_ft = level.roof_height_ft if level else building.mean_roof_height_ft
    eave_ft = level.eave_height_ft if level else building.eave_height_ft
    if eave_ft is None:
        eave_ft = cast(float, h_ft) - roof.h_above_eave_ft
    roof = replace(roof, eave_ft=eave_ft)
    _validate_roof(roof, part, table_key, h_ft)
    notices += roof.list_notices()

    parapet_ft = building.parapet_height_ft
    if level and level.parapet_height_ft is not None:
        parapet_ft = level.parapet_height_ft
    return BuildingSegment(
        name=part.name,
        outline=part.outline,
        roof=part.outline,
        h_ft=h_ft or eave_ft + roof.h_above_eave_ft,
        eave_ft=max(eave_ft, 0.0),
        roof_shape=roof,
        parapet_ft=parapet_ft,
        parapet_follows_slope=building.parapet_follows_slope and parapet_ft > 0,
        is_separate=part.is_separate,
        ridge_rad=ridge_rad,
        roof_origin_ft=rotated_outline.bounds[:2],
        is_rooftop_structure=level.rooftop_structure if level else None,
        has_unmapped_edges=plan.has_unmapped_edges or not fits_figures,
        diaphragm_name=level.diaphragm if level else None,
    )


def _add_overhangs(segments: list[BuildingSegment], overhang_ft: float) -> list[BuildingSegment]:
    """Extend each roof by the overhang, which stops at any segment that is at least as high."""
    if not overhang_ft:
        return segments
    extended: list[BuildingSegment] = []
    for segment in segments:
        obstructions = [
            other.outline
            for other in segments
            if other is not segment and other.eave_ft >= segment.eave_ft
        ]
        obstructions += [other.roof for other in extended if other.eave_ft == segment.eave_ft]
        roof = segment.outline.buffer(overhang_ft, join_style="mitre")
        extended.append(
            segment._replace(roof=extract_polygons(roof - shapely.union_all(obstructions)))
        )
    return extended


def _assemble_geometry(
    building: Building, plan: Plan, options: Options, notices: list[Notice]
) -> BuildingGeometry:
    errors = ErrorCollector()
    segments = []
    for part in plan.parts:
        with errors.capture_error():
            segments.append(_build_segment(building, plan, part, notices))
    errors.raise_errors()
    segments = _add_overhangs(segments, building.overhang_ft)
    attached_segments = [segment for segment in segments if not segment.is_separate]
    main_segments = attached_segments or segments
    flow_segments = find_flow_segments(segments)
    candidates = [*main_segments, *(flow_segments[segment.name] for segment in main_segments)]
    highest = max(candidates, key=lambda segment: segment.h_ft)
    return BuildingGeometry(
        plan=plan,
        segments=segments,
        segment=highest,
        h_ft=highest.h_ft,
        overhang_ft=building.overhang_ft,
        underside_ft=building.elevated.underside_height_ft if building.elevated else 0.0,
        story_heights_ft=building.storey_heights_ft,
        reference_point_ft=(plan.length_ft / 2, plan.width_ft / 2),
        tall_cladding=highest.h_ft > MAX_LOW_RISE_HEIGHT_FT and not options.low_rise_cladding,
        flow_heights_ft={name: segment.h_ft for name, segment in flow_segments.items()},
        rooftop_structures=find_rooftop_structures(attached_segments),
    )


def _matches_roof_height(story_heights_ft: list[float], segment: BuildingSegment) -> bool:
    total_ft = sum(story_heights_ft)
    return (
        segment.eave_ft - _STORY_TOLERANCE_FT <= total_ft <= segment.ridge_ft + _STORY_TOLERANCE_FT
    )


def _validate_story_heights(
    story_heights_ft: list[float], segments: list[BuildingSegment], table_key: str, roof_label: str
) -> None:
    """Check that the stories end at the roof of one of `segments`. An error names the first."""
    if not story_heights_ft:
        return
    if any(_matches_roof_height(story_heights_ft, segment) for segment in segments):
        return
    label = roof_label if segments[0].has_flat_roof else "the eave"
    raise build_key_error(
        f"{table_key}.storey_heights_ft",
        f"they add up to {sum(story_heights_ft):g} ft, but {label} is at "
        f"{segments[0].eave_ft:g} ft. Give the height of each story, from the ground up.",
    )


def _truncate_stories(story_heights_ft: list[float], segment: BuildingSegment) -> list[float]:
    """Return the building's story heights up to the eave of a segment that may be lower."""
    if not story_heights_ft or _matches_roof_height(story_heights_ft, segment):
        return story_heights_ft
    max_floor_ft = segment.eave_ft - _STORY_TOLERANCE_FT
    floors_ft = [z_ft for z_ft in accumulate(story_heights_ft) if z_ft < max_floor_ft]
    return [top - bottom for bottom, top in pairwise([0.0, *floors_ft, segment.eave_ft])]


def _split_structures(
    building: Building, geometry: BuildingGeometry, options: Options
) -> tuple[BuildingGeometry, ...]:
    """Return the main structure and then each separate one, or nothing if there is only one.

    If every segment is separate, the highest is the main structure.
    """
    parts = geometry.plan.parts
    main_parts = [part for part in parts if not part.is_separate]
    if not main_parts:
        main_parts = [part for part in parts if part.name == geometry.segment.name]
    if len(main_parts) == len(parts):
        return ()
    separate_parts = [[part] for part in parts if part.is_separate and part is not main_parts[0]]
    building_stories_ft = geometry.story_heights_ft
    structures = []
    for group in [main_parts, *separate_parts]:
        structure = _assemble_geometry(building, geometry.plan.extract_parts(group), options, [])
        level = group[0].level
        story_heights_ft = level.storey_heights_ft if level else []
        if story_heights_ft:
            table_key = _get_table_key(building, group[0])
            _validate_story_heights(story_heights_ft, [structure.segment], table_key, "its roof")
        elif group is main_parts or _matches_roof_height(building_stories_ft, structure.segment):
            story_heights_ft = _truncate_stories(building_stories_ft, structure.segment)
        elif building_stories_ft:
            story_heights_ft = [structure.eave_ft]
        structure = replace(structure, story_heights_ft=story_heights_ft)
        if group is not main_parts:
            structure = replace(structure, default_diaphragm_name=group[0].name)
        structures.append(structure)
    return tuple(structures)


def build_isolated_segment(
    building: Building, geometry: BuildingGeometry, segment: BuildingSegment, options: Options
) -> BuildingGeometry:
    """Build the geometry of one segment as if it had no neighbors.

    Args:
        building: The file's `[building]` table.
        geometry: The geometry of the whole building.
        segment: One of its segments.
        options: The file's `[options]` table.

    Returns:
        The segment's geometry, with axes parallel to the building's.
    """
    if len(geometry.segments) == 1:
        return geometry
    parts = [part for part in geometry.plan.parts if part.name == segment.name]
    plan = geometry.plan.extract_parts(parts, geometry.plan.angle_rad)
    isolated = _assemble_geometry(building, plan, options, [])
    story_heights_ft = _truncate_stories(geometry.story_heights_ft, isolated.segment)
    return replace(isolated, story_heights_ft=story_heights_ft, default_diaphragm_name=segment.name)


def _set_reference_point(
    geometry: BuildingGeometry, point_ft: list[float] | None
) -> BuildingGeometry:
    if point_ft is None:
        return geometry
    point = geometry.plan.from_user_axes(shapely.Point(point_ft))
    distance_ft = point.distance(geometry.plan.outline)
    if distance_ft > 10 * geometry.length_ft + 1000:
        raise build_key_error(
            "building.reference_point_ft",
            f"it is {distance_ft:,.0f} ft from the building. Give it in the axes of the outlines.",
        )
    return replace(geometry, reference_point_ft=(point.x, point.y))


def _check_segments_connected(geometry: BuildingGeometry) -> list[Notice]:
    """Return a notice if segments of one structure do not touch."""
    polygons = shapely.get_parts(geometry.plan.outline)
    if len(polygons) < 2 or len(geometry.segments) < 2:
        return []

    def find_segment_name(polygon: BaseGeometry) -> str:
        return next(
            segment.name
            for segment in geometry.segments
            if segment.outline.dwithin(polygon, ADJACENCY_TOLERANCE_FT / 4)
        )

    first_name = find_segment_name(polygons[0])
    second_name = find_segment_name(polygons[1])
    if first_name == second_name:
        return []
    return [
        building_notices.SEGMENTS_DISCONNECTED.fill_placeholders(one=first_name, other=second_name)
    ]


def _validate_diaphragm_names(building: Building, geometry: BuildingGeometry) -> None:
    """Check that adjoining segments of equal height do not name different diaphragms."""
    if not any(segment.diaphragm_name for segment in geometry.segments):
        return
    for wall in find_shared_walls(geometry.segments):
        first, second = wall.segment, wall.neighbor
        names = {first.diaphragm_name, second.diaphragm_name} - {None}
        if len(names) > 1 and abs(first.eave_ft - second.eave_ft) <= FLOOR_TOLERANCE_FT:
            index = [level.name for level in building.levels].index(second.name)
            raise build_key_error(
                f"building.levels[{index}].diaphragm",
                f'"{first.name}" and "{second.name}" adjoin at every floor, so they share one '
                "diaphragm. Give them the same name. For an expansion joint, set separate_structure "
                f"= true, or draw a gap of more than {ADJACENCY_TOLERANCE_FT:g} ft.",
            )


def _check_building_height_used(building: Building, geometry: BuildingGeometry) -> list[Notice]:
    """Return a notice if the building's own height matches no roof."""
    user_height_ft = building.mean_roof_height_ft or building.eave_height_ft
    has_main_roof = any(part.level is None for part in geometry.plan.parts)
    if not user_height_ft or has_main_roof:
        return []
    if any(user_height_ft in (segment.h_ft, segment.eave_ft) for segment in geometry.segments):
        return []
    return [
        building_notices.HEIGHT_UNUSED.fill_placeholders(
            given_ft=user_height_ft, h_ft=geometry.h_ft
        )
    ]


def _validate_heights(geometry: BuildingGeometry, building: Building, options: Options) -> None:
    """Check the keys that are limited by the building's height."""
    lowest = min(geometry.segments, key=lambda segment: segment.eave_ft)
    if geometry.underside_ft and geometry.underside_ft >= lowest.eave_ft:
        eave = f'the eave of "{lowest.name}"' if len(geometry.segments) > 1 else "the eave"
        raise build_key_error(
            "building.elevated.underside_height_ft",
            f"{geometry.underside_ft:g} ft must be below {eave}, at {lowest.eave_ft:g} ft.",
        )
    heights_ft = {
        "building.lowest_opening_ft": building.lowest_opening_ft,
        "building.highest_opening_ft": building.highest_opening_ft or 0,
        "options.wall_heights_ft": max(options.wall_heights_ft, default=0),
    }
    for key, height_ft in heights_ft.items():
        if height_ft > geometry.ridge_ft:
            cause = f"{height_ft:g} ft is above the roof. Give {geometry.ridge_ft:g} ft or less."
            raise build_key_error(key, cause)
    h_ft = geometry.h_ft
    is_ineligible = h_ft > MAX_LOW_RISE_HEIGHT_FT and (h_ft >= 90 or h_ft > geometry.min_width_ft)
    if options.low_rise_cladding and is_ineligible:
        raise NotCoveredError(
            "options.low_rise_cladding: allowed only where h is under 90 ft and no more than the "
            f"least plan dimension, but h is {h_ft:g} ft. Omit it.",
            "options.low_rise_cladding",
        )


def build_geometry(
    building: Building, plan: Plan, options: Options, notices: list[Notice]
) -> BuildingGeometry:
    """Build a building's geometry.

    Args:
        building: The file's `[building]` table.
        plan: The plan, from the file or the footprint.
        options: The file's `[options]` table.
        notices: The list to append notices to.

    Returns:
        The geometry, with any separate structures in `structures`.

    Raises:
        InputError: The dimensions are inconsistent, or outside the scope of the figures.
    """
    plan = _fit_plan_to_roof(building, plan, notices)
    geometry = _assemble_geometry(building, plan, options, notices)
    notices += _check_building_height_used(building, geometry)

    main, *others = _split_structures(building, geometry, options) or (geometry,)
    top_segments = [
        main.segment,
        max(geometry.segments, key=lambda segment: segment.h_ft),
        max(main.segments, key=lambda segment: segment.eave_ft),
    ]
    roof_label = "the highest roof" if len(geometry.segments) > 1 else "the roof"
    errors = ErrorCollector()
    with errors.capture_error():
        _validate_heights(geometry, building, options)
    with errors.capture_error():
        _validate_story_heights(building.storey_heights_ft, top_segments, "building", roof_label)
    with errors.capture_error():
        _validate_diaphragm_names(building, main)
    errors.raise_errors()
    notices += _check_segments_connected(main)
    for structure in main.rooftop_structures:
        notices.append(building_notices.ROOFTOP_STRUCTURE.fill_placeholders(name=structure.name))
    main = _set_reference_point(main, building.reference_point_ft)
    return replace(geometry, structures=(main, *others)) if others else main
