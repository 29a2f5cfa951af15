"""Lay out the C&C drawing at full size, with plans, elevations, notes and schedules, as DXF."""

import io
import math
import textwrap
from collections.abc import Iterable, Iterator
from dataclasses import replace

import pyproj
from ezdxf.layouts import Modelspace

from hazard.reports.calculation import summary
from hazard.reports.calculation.assumptions import PRELIMINARY_HEADLINE
from hazard.reports.calculation.drawings.axonometric import draw_axonometric_views
from hazard.reports.calculation.drawings.elevations import draw_elevations
from hazard.reports.calculation.drawings.geometry import BoundingBox, extract_polylines
from hazard.reports.calculation.drawings.model import DrawingModel
from hazard.reports.calculation.drawings.plans import (
    draw_detail_plans,
    draw_envelope_plans,
    draw_roof_plan,
)
from hazard.reports.calculation.drawings.sketch import PAGE_WIDTH_PX, Sketch
from hazard.reports.calculation.drawings.svg import get_zone_style
from hazard.reports.calculation.sections import list_engineer_notes, list_sections
from hazard.reports.calculation.tables import list_footnotes
from hazard.reports.calculation.unit_formatter import UnitFormatter
from hazard.reports.rendering import render_template
from hazard.reports.zone_exports.dxf_sheet import SHEET_PX_PER_INCH, SheetView, add_sheet
from hazard.reports.zone_exports.dxf_writer import DxfWriter, create_modelspace, format_layer_name
from hazard.reports.zone_exports.features import build_attributes, list_cladding_features
from hazard.results import BuildingPlan, Calculation

# The report sections whose tables become schedules.
_SCHEDULE_SECTION_IDS = ("cladding", "items", "elevations", "shelter", "envelope")
# The columns of drawings to the right of the roof plan, by layer prefix.
_DRAWING_COLUMNS = {
    "DETAIL": draw_detail_plans,
    "ELEVATION": draw_elevations,
    "MODEL": draw_axonometric_views,
    "ENVELOPE": draw_envelope_plans,
}
_WRAP_CHARACTER_WIDTH_PX = 5.6
_MIN_CAPTION_WIDTH_PX = 300
_VIEW_PADDING_PX = 4
_ROW_GAP_PX = 24
_COLUMN_GAP_PX = 150


def _wrap_paragraphs(paragraphs: Iterable[str], width_px: float = PAGE_WIDTH_PX) -> list[str]:
    """Wrap paragraphs into lines that fit `width_px`."""
    character_count = int(width_px / _WRAP_CHARACTER_WIDTH_PX)
    return [line for text in paragraphs for line in textwrap.wrap(text, character_count)]


def _create_view(boxes: Iterable[BoundingBox], pixel_ft: float) -> SheetView:
    lower_left, upper_right = BoundingBox.from_rings(map(list, boxes))
    padding = (1 + 1j) * _VIEW_PADDING_PX * pixel_ft
    return SheetView(BoundingBox(lower_left - padding, upper_right + padding), pixel_ft)


def _get_point_below(view: SheetView) -> complex:
    """Return where the next item in a column of model space starts."""
    return view.bounds.lower_left + (_VIEW_PADDING_PX - 1j * _ROW_GAP_PX) * view.pixel_ft


def _find_right_edge_ft(views: list[SheetView], min_ft: float) -> float:
    return max([min_ft, *(view.bounds.upper_right.real for view in views)])


def _add_caption(writer: DxfWriter, sketch: Sketch, bounds: BoundingBox) -> SheetView:
    """Caption a sketch that occupies `bounds` in model space, and return the view of both."""
    scale = f"Scale {sketch.scale.label}." if sketch.scale.label else "Not to scale."
    width_px = max(bounds.width / sketch.pixel_ft, _MIN_CAPTION_WIDTH_PX)
    lines = _wrap_paragraphs([sketch.title, " ".join([*sketch.notes, scale])], width_px)
    caption = writer.add_text_lines(bounds.lower_left - 6j * sketch.pixel_ft, lines, "LABELS")
    return _create_view([bounds, caption], sketch.pixel_ft)


def _iter_general_notes(
    result: Calculation, plan: BuildingPlan, units: UnitFormatter
) -> Iterator[str]:
    yield "WIND AND TORNADO DESIGN DATA (ASCE 7-22; IBC 2024, Section 1603.1.4)"
    if project_name := result.inputs.get("project", {}).get("name"):
        yield project_name
    yield f"{summary.VERDICT_LABELS[result.site['tornado_design']]}."
    if result.preliminary:
        yield PRELIMINARY_HEADLINE.upper()
        for assumed in result.assumed_inputs:
            yield assumed.text
    for label, text in summary.list_design_data(result, units):
        yield f"{label}: {text}"
    yield (
        f"Dimensions are in {units.get_label('ft')}. Governing pressures are in "
        f"{units.get_label('psf')} at {summary.LOAD_LEVEL_LABELS[result.load_level]}. Positive pressure "
        "acts toward the surface. An asterisk (*) marks a governing value. In an elevation, zone 5 "
        "is the strip at a corner, and zone 4 is the rest of the wall."
    )
    if plan.origin_lat is not None:
        yield (
            f"The origin is at {plan.origin_lat:.7f}, {plan.origin_lon:.7f} (WGS 84), and the x "
            f"axis is {plan.x_axis_deg or 0:z.2f} degrees counterclockwise from east."
        )
    for text in result.not_covered:
        yield f"NOT COVERED: {units.add_si_units(text)}"
    for notice in summary.format_printed_notices(result, units):
        yield f"{'DANGER' if notice.level == 'danger' else 'Note'}: {notice.text}"
    for text in summary.list_enclosure_remarks(result):
        yield units.add_si_units(text)
    for number, note in enumerate(list_engineer_notes(result), start=1):
        yield from f"Engineer's note {number}: {note.strip()}".splitlines()


def _add_zones(writer: DxfWriter, result: Calculation) -> None:
    """Add the C&C zones in plan coordinates, each on its layer with its attributes as XDATA."""
    for feature in list_cladding_features(result):
        zone = feature.zone
        layer = format_layer_name(f"{zone.surface} zone {zone.zone}")
        polylines = extract_polylines(feature.geometry)
        attributes = build_attributes(feature, result, writer.units.si)
        xdata = [f"{name}={value}" for name, value in attributes.items() if value not in (None, "")]
        writer.add_layer(layer, get_zone_style(zone.zone))
        writer.add_polylines(polylines, not zone.lines_ft, layer, xdata)
        if zone.surface == "roof":
            writer.add_hatches(polylines, layer)


def _add_schedules(writer: DxfWriter, cursor: complex, result: Calculation) -> list[SheetView]:
    """Stack the schedules downward, and return the views of those that a summary report has."""
    views = []
    for section in list_sections(result):
        if section.id not in _SCHEDULE_SECTION_IDS:
            continue
        tables = section.build_tables(result, writer.units)
        sheet_tables = tables
        if section.build_summary_tables:
            sheet_tables = section.build_summary_tables(result, writer.units)
        for table in tables:
            table_box = writer.add_table(cursor, table)
            footnotes = _wrap_paragraphs(list_footnotes(table))
            footnote_box = writer.add_text_lines(table_box.lower_left, footnotes, "SCHEDULE")
            view = _create_view([table_box, footnote_box], writer.pixel_ft)
            cursor = _get_point_below(view)
            if table in sheet_tables:
                views.append(view)
    return views


def _add_sketch_column(
    writer: DxfWriter, cursor: complex, sketches: list[Sketch], layer_prefix: str
) -> list[SheetView]:
    """Stack captioned sketches downward from `cursor`, and return their views."""
    views = []
    for sketch in sketches:
        bounds = sketch.bounds
        offset = cursor - bounds.upper_left
        scaled_writer = replace(writer, pixel_ft=sketch.pixel_ft)
        replace(scaled_writer, origin=offset).add_sketch(sketch, layer_prefix)
        placed_bounds = BoundingBox(bounds.lower_left + offset, bounds.upper_right + offset)
        views.append(_add_caption(scaled_writer, sketch, placed_bounds))
        # The gap is at the plan's scale, which is the smallest, so that no two views overlap.
        cursor = _get_point_below(views[-1]._replace(pixel_ft=writer.pixel_ft))
    return views


def _add_geolocation(modelspace: Modelspace, lat: float, lon: float, x_axis_deg: float) -> None:
    """Georeference the origin in its UTM zone.

    ezdxf accepts no scale factor, and UTM's scale error is at most 1 part in 1,000.
    """
    utm_zone = int((lon + 180) % 360 // 6) + 1
    is_south = lat < 0
    epsg = (32700 if is_south else 32600) + utm_zone
    projection = pyproj.Proj(f"EPSG:{epsg}")
    # Grid north is clockwise from true north by the meridian convergence.
    convergence_deg = projection.get_factors(lon, lat).meridian_convergence
    rotation_rad = math.radians(x_axis_deg + convergence_deg)
    modelspace.new_geodata().setup_local_grid(
        design_point=(0, 0),
        reference_point=projection(lon, lat),
        north_direction=(math.sin(rotation_rad), math.cos(rotation_rad)),
        crs=render_template("calculation_grid.xml", zone=utm_zone, is_south=is_south, epsg=epsg),
    )


def export_dxf(result: Calculation, plan: BuildingPlan, si: bool) -> bytes:
    """Export the zones, drawings, notes and schedules as a DXF file, with one sheet to plot.

    Args:
        result: The calculation.
        plan: Its plan. The roof plan keeps these coordinates, so it overlays the user's drawings.
        si: Use m and Pa instead of ft and psf.

    Returns:
        The file's content.
    """
    units = UnitFormatter(si)
    model = DrawingModel(result, plan, SHEET_PX_PER_INCH)
    roof_plan = draw_roof_plan(model, units)
    pixel_ft = roof_plan.pixel_ft
    writer = DxfWriter(create_modelspace(units), units, pixel_ft)
    # The sketch has the building's length along x, so it is rotated back to plan coordinates.
    bounds = BoundingBox.from_points(point / model.rotation for point in roof_plan.bounds.to_ring())
    _add_zones(writer, result)
    roof_plan.shapes = [shape for shape in roof_plan.shapes if not shape.zone]
    replace(writer, rotation=1 / model.rotation).add_sketch(roof_plan, "PLAN")

    plan_view = _add_caption(writer, roof_plan, bounds)
    notes = _wrap_paragraphs(_iter_general_notes(result, plan, units))
    notes_box = writer.add_text_lines(_get_point_below(plan_view), notes, "NOTES")
    notes_view = _create_view([notes_box], pixel_ft)
    schedule_views = _add_schedules(writer, _get_point_below(notes_view), result)

    views = [notes_view, plan_view]
    right_ft = _find_right_edge_ft([*views, *schedule_views], bounds.upper_right.real)
    for layer_prefix, draw_sketches in _DRAWING_COLUMNS.items():
        top_left = complex(right_ft + _COLUMN_GAP_PX * pixel_ft, bounds.upper_right.imag)
        column_views = _add_sketch_column(
            writer, top_left, draw_sketches(model, units), layer_prefix
        )
        right_ft = _find_right_edge_ft(column_views, right_ft)
        # The model views are for checking the input, and not for construction.
        if layer_prefix != "MODEL":
            views += column_views

    if plan.origin_lat is not None and plan.origin_lon is not None:
        _add_geolocation(
            writer.modelspace, plan.origin_lat, plan.origin_lon, plan.x_axis_deg or 0.0
        )
    document = writer.modelspace.doc
    add_sheet(document, [*views, *schedule_views], result, units)
    view_center = bounds.center * units.convert_value(1, "ft")
    view_height = units.convert_value(2 * bounds.height, "ft")
    document.set_modelspace_vport(view_height, (view_center.real, view_center.imag))
    buffer = io.StringIO()
    document.write(buffer)
    return buffer.getvalue().encode()
