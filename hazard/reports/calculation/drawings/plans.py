"""Draw the zone layout in plan, on the true outline, at a standard scale and with dimensions."""

import cmath
import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from hazard.reports.calculation.drawings.elevation_views import (
    describe_direction,
    list_elevation_views,
)
from hazard.reports.calculation.drawings.geometry import (
    BoundingBox,
    Polyline,
    extract_points,
    to_polygon,
)
from hazard.reports.calculation.drawings.model import DrawingModel, ModelFace
from hazard.reports.calculation.drawings.plan_dimensions import add_plan_dimensions
from hazard.reports.calculation.drawings.sketch import (
    LINE_HEIGHT_PX,
    PAGE_WIDTH_PX,
    DrawingLegendEntry,
    Sketch,
    estimate_text_width_px,
    select_standard_scale,
)
from hazard.reports.calculation.drawings.svg import get_zone_style
from hazard.reports.calculation.pressure_tables import format_zone_dimensions
from hazard.reports.calculation.story_tables import has_towers
from hazard.reports.calculation.structures import split_structures
from hazard.reports.calculation.tables import group_pairs, join_nonempty, truncate_text
from hazard.reports.calculation.unit_formatter import UnitFormatter
from hazard.reports.calculation.zone_pressures import format_zone_pressures
from hazard.results import RoofLevel, Zone

_MAX_PLAN_WIDTH_PX = PAGE_WIDTH_PX - 170
_MAX_PLAN_HEIGHT_PX = 330
# Two Chapter 28 plans fit side by side.
_MAX_ENVELOPE_WIDTH_PX = 225
_MAX_ENVELOPE_HEIGHT_PX = 170
# The largest scale of a detail plan, relative to that of the entire building.
_MAX_DETAIL_MAGNIFICATION = 2.1
_LABEL_RADIUS_PX = 4.5
_HATCH_SPACING_PX = 9
_OTHER_SURFACE_TITLES = {"underside": "Underside zones", "solar": "Tilted solar zones"}
# By the last character of a Chapter 28 zone's name: E for an end zone, and T for torsion.
_ENVELOPE_ZONE_STYLES = {"E": "zone 3", "T": "zone 1'"}
# A roof with more faces than this is curved, and its shallow edges are not ridges or valleys.
_MAX_PLANAR_ROOF_FACE_COUNT = 8
_MAX_RIDGE_COSINE = math.cos(math.radians(18))


class _LabelLocation(NamedTuple):
    """A point inside a polygon, with the radius of the polygon's largest inscribed circle."""

    center: complex
    radius_ft: float


def _compute_max_px_per_ft(rings: list[Polyline]) -> float:
    bounds = BoundingBox.from_rings(rings)
    return min(_MAX_PLAN_WIDTH_PX / bounds.width, _MAX_PLAN_HEIGHT_PX / bounds.height)


def _create_sketch(
    model: DrawingModel, title: str, rings: list[Polyline], units: UnitFormatter
) -> Sketch:
    building_px_per_ft = _compute_max_px_per_ft(model.transform_rings(model.plan.polygons_ft))
    max_px_per_ft = min(
        _compute_max_px_per_ft(rings), _MAX_DETAIL_MAGNIFICATION * building_px_per_ft
    )
    return Sketch(title, select_standard_scale(max_px_per_ft, model.px_per_inch, units), units)


def _list_rings(model: DrawingModel, areas: Sequence[Zone | RoofLevel]) -> list[Polyline]:
    return [ring for area in areas for ring in model.transform_rings(area.polygons_ft)]


def _is_ridge_or_valley(point: complex, first: ModelFace, second: ModelFace) -> bool:
    """Return whether two faces meet at `point` with a step or a distinct change of slope."""
    horizontal_product = (first.normal_xy * second.normal_xy.conjugate()).real
    cosine = horizontal_product + first.normal_z * second.normal_z
    is_step = abs(first.compute_height_ft(point) - second.compute_height_ft(point)) > 0.1
    return is_step or cosine < _MAX_RIDGE_COSINE


def _list_ridge_lines(model: DrawingModel, segment_name: str) -> list[Polyline]:
    """Return the ridge, hip and valley lines: the edges that two faces of a roof share."""
    faces = model.roof_faces.get(segment_name, [])
    is_curved = len(faces) > _MAX_PLANAR_ROOF_FACE_COUNT
    faces_by_edge = group_pairs(
        (frozenset(complex(round(point.real, 2), round(point.imag, 2)) for point in edge), face)
        for face in faces
        for edge in pairwise(face.rings[0])
    )
    lines = []
    for edge, edge_faces in faces_by_edge.items():
        if len(edge) != 2 or len(edge_faces) != 2:
            continue
        line = list(edge)
        if not is_curved or _is_ridge_or_valley(line[0], *edge_faces):
            lines.append(line)
    return lines


def _add_hatching(sketch: Sketch, area: BaseGeometry) -> None:
    """Fill `area` with lines at 45°."""
    left, bottom, right, top = area.bounds
    start_xs = np.arange(left - (top - bottom), right, _HATCH_SPACING_PX * sketch.pixel_ft)
    lines = shapely.multilinestrings([[(x, bottom), (x + top - bottom, top)] for x in start_xs])
    clipped = shapely.get_parts(area & lines)
    clipped = clipped[shapely.length(clipped) > 0]
    starts = extract_points(shapely.get_point(clipped, 0))
    ends = extract_points(shapely.get_point(clipped, -1))
    sketch.add_lines([[start, end] for start, end in zip(starts, ends, strict=True)], "hatch")


def _find_label_locations(polygons: list[BaseGeometry], pixel_ft: float) -> list[_LabelLocation]:
    """Return each polygon's centroid if that is clear of its edges, or else its clearest point."""
    # Shapely returns each circle as a line from its center to its edge.
    radius_lines = shapely.maximum_inscribed_circle(polygons, pixel_ft / 2)
    radii_ft = shapely.length(radius_lines)
    centroids = shapely.centroid(polygons)
    clearances_ft = shapely.distance(centroids, shapely.boundary(polygons))
    is_centroid_clear = shapely.contains(polygons, centroids) & (clearances_ft > 0.9 * radii_ft)
    centers = np.where(is_centroid_clear, centroids, shapely.get_point(radius_lines, 0))
    return list(map(_LabelLocation, extract_points(centers), radii_ft, strict=True))


def _label_zones(
    sketch: Sketch, model: DrawingModel, zones: list[Zone], obstacles: Sequence[BoundingBox] = ()
) -> None:
    """Write the zone's name in each of its polygons that has space outside `obstacles`."""
    names = [zone.zone for zone in zones for _ in zone.polygons_ft]
    if not names:
        return
    polygons = np.array([part for zone in zones for part in model.build_polygons(zone.polygons_ft)])
    if obstacles:
        obstructed = shapely.union_all([to_polygon([box.to_ring()]) for box in obstacles])
        is_obstructed = shapely.intersects(polygons, obstructed)
        polygons[is_obstructed] = shapely.difference(polygons[is_obstructed], obstructed)
    label_radius_ft = _LABEL_RADIUS_PX * sketch.pixel_ft
    indexes = np.flatnonzero(shapely.area(polygons) > (2 * label_radius_ft) ** 2)
    if not len(indexes):
        return
    locations = _find_label_locations(list(polygons[indexes]), sketch.pixel_ft)
    for index, location in zip(indexes, locations, strict=True):
        if location.radius_ft >= label_radius_ft:
            sketch.add_label(location.center, names[index], "middle strong")


def _draw_zones(
    sketch: Sketch, model: DrawingModel, zones: list[Zone], segments: list[RoofLevel]
) -> None:
    """Paint the roof zones, the hatching at steps, the outlines and the wall zones, in that order."""
    for zone in zones:
        if zone.polygons_ft and zone.surface != "step":
            sketch.add_area(
                model.transform_rings(zone.polygons_ft), get_zone_style(zone.zone), zone
            )
    for zone in zones:
        if zone.surface == "step":
            _add_hatching(sketch, model.build_geometry(zone.polygons_ft))
            sketch.add_area(model.transform_rings(zone.polygons_ft), "band", zone)
    for segment in segments:
        sketch.add_lines(_list_ridge_lines(model, segment.name), "fold")
        sketch.add_area(model.transform_rings(segment.outline_ft or segment.polygons_ft), "outline")
    for zone in zones:
        if zone.lines_ft:
            lines = [model.transform_line(line) for line in zone.lines_ft]
            sketch.add_lines(lines, "corner" if zone.zone == "5" else "thin", zone)


def _label_segments(
    sketch: Sketch, model: DrawingModel, markers: list[BoundingBox]
) -> list[BoundingBox]:
    """Add a callout for each segment, clear of `markers`, and return the callouts' boxes."""
    pixel_ft = sketch.pixel_ft
    segments = model.plan.levels
    roofs = [
        max(model.build_polygons(segment.polygons_ft), key=shapely.area) for segment in segments
    ]
    locations = _find_label_locations(roofs, pixel_ft)
    callouts = []
    for segment, roof, (center, _) in zip(segments, roofs, locations, strict=True):
        left, bottom, right, top = roof.bounds
        lines = [truncate_text(segment.name)]
        if top - bottom >= 4 * LINE_HEIGHT_PX * pixel_ft:
            lines.append(f"h = {sketch.units.format_quantity(segment.roof_height_ft, 'ft')}")
        half_height_px = LINE_HEIGHT_PX * len(lines) / 2
        # A callout that would hide a small roof goes above it.
        if estimate_text_width_px(lines[0]) * 3 * LINE_HEIGHT_PX * pixel_ft**2 > roof.area:
            center = complex((left + right) / 2, top + (half_height_px + 4) * pixel_ft)
        x_clearance_ft = (estimate_text_width_px(*lines) / 2 + 11) * pixel_ft
        y_clearance_ft = (half_height_px + 8) * pixel_ft
        for marker in markers:
            gap = center - marker.center
            if abs(gap.real) < x_clearance_ft and abs(gap.imag) < y_clearance_ft:
                y_ft = marker.center.imag + math.copysign(y_clearance_ft, gap.imag)
                center = complex(center.real, y_ft)
        callouts.append(sketch.add_callout(center, *lines))
    return callouts


def _label_elevations(sketch: Sketch, model: DrawingModel) -> list[BoundingBox]:
    """Write each elevation's letter beside its widest wall, and return the labels' boxes."""
    boxes: list[BoundingBox] = []
    pixel_ft = sketch.pixel_ft
    for view in list_elevation_views(model):
        widest = max(view.walls, key=lambda wall: wall.bounds.width)
        midpoint = BoundingBox.from_points(widest.face.rings[0]).center
        anchor = midpoint + view.normal * 10 * pixel_ft
        if all(abs(anchor - box.center) > 14 * pixel_ft for box in boxes):
            sketch.add_label(anchor, f"({view.name})", "middle faint")
            boxes.append(BoundingBox.from_center(anchor, (8 + 6j) * pixel_ft))
    return boxes


def _list_tower_points_ft(model: DrawingModel) -> dict[str, list[float]]:
    """Return the reference point of each diaphragm's top floor, if the building has towers."""
    if not has_towers(model.result):
        return {}
    return {
        diaphragm.name: diaphragm.reference_point_ft
        for story in model.result.storeys
        for diaphragm in story.diaphragms
    }


def _mark_reference_points(sketch: Sketch, model: DrawingModel) -> list[BoundingBox]:
    """Mark each structure's reference point for torsion, and return the markers' boxes."""
    points_ft = [
        structure.result.reference_point_ft for structure in split_structures(model.result)
    ]
    points_ft += _list_tower_points_ft(model).values()
    boxes = []
    for point in dict.fromkeys(
        model.transform_line([point_ft for point_ft in points_ft if point_ft])
    ):
        sketch.add_point_marker(point)
        boxes.append(BoundingBox.from_center(point, (7 + 7j) * sketch.pixel_ft))
    return boxes


def _add_axes(sketch: Sketch, model: DrawingModel) -> None:
    """Draw the length and width axes, the file's x and y axes, and north, left of the plan."""
    pixel_ft = sketch.pixel_ft
    lower_left, upper_right = sketch.bounds
    origin = lower_left + (-34 + 20j) * pixel_ft
    sketch.add_arrow(origin, origin + 26 * pixel_ft)
    sketch.add_label(origin + (12 - 9j) * pixel_ft, "length", "middle faint")
    sketch.add_arrow(origin, origin + 26j * pixel_ft)
    sketch.add_label(origin + (-9 + 14j) * pixel_ft, "width", "middle faint upright")

    directions = {"x": model.rotation, "y": model.rotation * 1j}
    if model.plan.x_axis_deg is not None:
        directions["N"] = directions["y"] * cmath.rect(1, -math.radians(model.plan.x_axis_deg))
    y_ft = max(upper_right.imag - 30 * pixel_ft, origin.imag + 64 * pixel_ft)
    origin = complex(origin.real + 4 * pixel_ft, y_ft)
    # Axes with nearly the same direction share an arrow.
    names_by_angle = group_pairs(
        (round(cmath.phase(direction), 1), name) for name, direction in directions.items()
    )
    for names in names_by_angle.values():
        direction = directions[names[0]]
        text = ", ".join(names)
        label_distance_px = 22 + estimate_text_width_px(text) / 2
        sketch.add_arrow(origin, origin + 18 * pixel_ft * direction, "thin")
        sketch.add_label(origin + label_distance_px * pixel_ft * direction, text)


def _add_scale_bar(sketch: Sketch) -> None:
    pixel_ft = sketch.pixel_ft
    units_per_ft = sketch.units.convert_value(1, "ft")
    round_lengths = (base * 10.0**power for power in range(-3, 6) for base in (1, 2, 5))
    length = max(length for length in round_lengths if length / units_per_ft <= 120 * pixel_ft)
    half_length_ft = length / units_per_ft / 2
    start = sketch.bounds.lower_left - 12j * pixel_ft
    middle = start + half_length_ft
    end = start + 2 * half_length_ft
    thickness = 4j * pixel_ft
    sketch.add_area([BoundingBox(start, middle + thickness).to_ring()], "solid")
    sketch.add_area([BoundingBox(middle, end + thickness).to_ring()], "thin")
    unit = sketch.units.get_label("ft")
    text = f"{length:,g} {unit}. Dimensions are in {unit}."
    sketch.add_label(end + (4 + 2j) * pixel_ft, text, "")


def _build_zone_legend(
    model: DrawingModel, zones: list[Zone], units: UnitFormatter
) -> list[DrawingLegendEntry]:
    """Return an entry with the governing pressures for each zone, except wall zone 4."""
    shelter = model.result.shelter
    shelter_segment = shelter.level if shelter and shelter.plan else None
    zone_groups = group_pairs(
        ((zone.surface, zone.zone, zone.level == shelter_segment), zone) for zone in zones
    )
    entries = []
    for (surface, zone_name, on_shelter), group in zone_groups.items():
        if (surface, zone_name) == ("wall", "4"):
            continue
        if surface == "wall":
            style, text = DrawingLegendEntry("corner", "Wall zone 5")
        elif surface == "step":
            style, text = DrawingLegendEntry("hatch", "Low roof at step")
        else:
            style, text = DrawingLegendEntry(get_zone_style(zone_name), f"Zone {zone_name}")
        if on_shelter:
            text = f"Shelter, {text[0].lower()}{text[1:]}"
        rows = [row for zone in group for row in model.pressures.get_zone_rows(zone)]
        if rows:
            text += f": {format_zone_pressures(rows, units)}"
        entries.append(DrawingLegendEntry(style, text))

    def get_sort_key(entry: DrawingLegendEntry) -> tuple[bool, bool, str]:
        return entry.text.startswith("Shelter"), not entry.text.startswith("Zone"), entry.text

    return sorted(entries, key=get_sort_key)


def _list_zone_notes(
    model: DrawingModel, zones: list[Zone], segments: list[RoofLevel], units: UnitFormatter
) -> list[str]:
    """Return the caption's sentences on the figures, the overhang, the slope and the pressures."""
    notes = []
    area_zones = [zone for zone in zones if zone.polygons_ft and zone.surface != "step"]
    if area_zones:
        figures = dict.fromkeys(name for zone in area_zones for name in zone.figure.split(" and "))
        dimensions = format_zone_dimensions(zones, units) if len(segments) < 2 else None
        notes.append(f"Fig. {join_nonempty(', '.join(figures), dimensions, separator=': ')}.")
        if any(segment.outline_ft not in ([], segment.polygons_ft) for segment in segments):
            notes.append(
                "Zones are measured from the edge of the overhang. The heavy line is the wall."
            )
    else:
        notes.append("The roof zones are not covered.")
    faces = [face for segment in segments for face in model.roof_faces.get(segment.name, ())]
    if len(faces) == 1 and abs(faces[0].normal_xy) > 1e-3:
        notes.append(
            f"The roof slopes down toward {describe_direction(model, faces[0].normal_xy)}."
        )
    if any(model.pressures.get_zone_rows(zone) for zone in zones):
        segment_names = {zone.level for zone in zones}
        notes.append(model.pressures.format_caption(units, segment_names))
    return notes


def _draw_detail_plan(
    model: DrawingModel,
    title: str,
    zones: list[Zone],
    segments: list[RoofLevel],
    units: UnitFormatter,
) -> Sketch:
    rings = _list_rings(model, [*zones, *segments])
    sketch = _create_sketch(model, title, rings, units)
    _draw_zones(sketch, model, zones, segments)
    _label_zones(sketch, model, [zone for zone in zones if zone.surface != "step"])
    add_plan_dimensions(sketch, rings)
    sketch.notes += _list_zone_notes(model, zones, segments, units)
    sketch.add_legend(_build_zone_legend(model, zones, units))
    return sketch


def draw_roof_plan(model: DrawingModel, units: UnitFormatter) -> Sketch:
    """Draw the roof plan. The zones are dimensioned only if there is a single segment."""
    segments = model.plan.levels
    roof_zones = model.list_zones("roof")
    wall_zones = model.list_zones("wall")
    zones = [*roof_zones, *model.list_zones("step"), *wall_zones]
    rings = _list_rings(model, segments)
    sketch = _create_sketch(model, "Roof plan", rings, units)
    _draw_zones(sketch, model, zones, segments)
    markers = _mark_reference_points(sketch, model)
    callouts = _label_segments(sketch, model, markers) if model.has_several_segments else []
    elevation_labels = _label_elevations(sketch, model)
    _label_zones(sketch, model, roof_zones, callouts + markers + elevation_labels)
    if not model.has_several_segments:
        rings += _list_rings(model, roof_zones)
    add_plan_dimensions(sketch, rings)
    _add_axes(sketch, model)

    sketch.notes += _list_zone_notes(model, zones, segments, units)
    if model.has_several_segments and roof_zones:
        sketch.notes.append("Each value is the most severe of all segments.")
    if wall_zones:
        sketch.notes.append("A letter in parentheses identifies a wall's elevation.")
    building = model.result.inputs["building"]
    if any(table.get("openings") for table in (building, *building.get("levels", ()))):
        sketch.notes.append("Side 1 is at the bottom and end 1 is on the left.")

    legend = _build_zone_legend(model, zones, units)
    if model.result.reference_point_ft:
        x, y = map(units.format_length, model.result.reference_point_ft)
        legend.append(DrawingLegendEntry("point", f"Reference point for torsion: x = {x}, y = {y}"))
    for name, point_ft in _list_tower_points_ft(model).items():
        x, y = map(units.format_length, point_ft)
        legend.append(
            DrawingLegendEntry("point", f"Diaphragm {truncate_text(name)}: x = {x}, y = {y}")
        )
    sketch.add_legend(legend, _MAX_PLAN_WIDTH_PX)
    _add_scale_bar(sketch)
    return sketch


def _draw_segment_plans(model: DrawingModel, units: UnitFormatter) -> list[Sketch]:
    """Draw the zones of each segment's roof. Identical plans are drawn once."""
    plans = []
    for segment in model.plan.levels:
        zones = model.list_zones("roof", segment.name) + model.list_zones("step", segment.name)
        if zones:
            sketch = _draw_detail_plan(model, "", zones, [segment], units)
            key = (segment.roof_height_ft, sketch.build_comparison_key())
            plans.append((key, (segment.name, sketch)))
    sketches = []
    for (h_ft, _), identical_plans in group_pairs(plans).items():
        names = " and ".join(name for name, _ in identical_plans)
        _, sketch = identical_plans[0]
        sketch.title = f"Zones of {names}, h = {units.format_quantity(h_ft, 'ft')}"
        sketches.append(sketch)
    return sketches


def draw_detail_plans(model: DrawingModel, units: UnitFormatter) -> list[Sketch]:
    """Draw each segment's roof if there are several, then any underside and solar zones."""
    sketches = _draw_segment_plans(model, units) if model.has_several_segments else []
    for surface, title in _OTHER_SURFACE_TITLES.items():
        if zones := model.list_zones(surface):
            sketches.append(_draw_detail_plan(model, title, zones, [], units))
    return sketches


def _draw_envelope_wall_zone(
    sketch: Sketch, model: DrawingModel, zone: Zone, plan_center: complex
) -> None:
    lines = [model.transform_line(line) for line in zone.lines_ft]
    sketch.add_lines(lines, "corner" if "E" in zone.zone else "outline")
    for start, *_, end in lines:
        midpoint = (start + end) / 2
        normal = 1j * (end - start) / abs(end - start)
        outward = normal * math.copysign(1, ((midpoint - plan_center) / normal).real)
        sketch.add_label(midpoint + outward * 10 * sketch.pixel_ft, zone.zone, "middle strong")


def _draw_envelope_plan(
    model: DrawingModel, title: str, zones: list[Zone], units: UnitFormatter
) -> Sketch:
    rings = _list_rings(model, zones)
    bounds = BoundingBox.from_rings(rings)
    max_px_per_ft = min(
        _MAX_ENVELOPE_WIDTH_PX / bounds.width, _MAX_ENVELOPE_HEIGHT_PX / bounds.height
    )
    sketch = Sketch(title, select_standard_scale(max_px_per_ft, model.px_per_inch, units), units)
    for zone in zones:
        style = _ENVELOPE_ZONE_STYLES.get(zone.zone[-1], "zone 1")
        sketch.add_area(model.transform_rings(zone.polygons_ft), style)
    _label_zones(sketch, model, zones)
    for zone in zones:
        if zone.lines_ft:
            _draw_envelope_wall_zone(sketch, model, zone, bounds.center)
    add_plan_dimensions(sketch, rings, clearance_px=24)
    dimensions = format_zone_dimensions(zones, units)
    sketch.notes.append(f"Fig. {join_nonempty(zones[0].figure, dimensions)}.")
    return sketch


def draw_envelope_plans(model: DrawingModel, units: UnitFormatter) -> list[Sketch]:
    """Draw the Chapter 28 zones for each load case, if the envelope procedure was run."""
    envelope = model.result.envelope
    if not envelope:
        return []
    # A Chapter 28 zone's `extent` describes its load case.
    zones_by_case = group_pairs(
        (zone.extent, zone) for zone in envelope.zones if zone.polygons_ft or zone.lines_ft
    )
    return [_draw_envelope_plan(model, case, zones, units) for case, zones in zones_by_case.items()]
