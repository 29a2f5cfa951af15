"""The sections of a result, in the order that the report, the terminal and the page show them."""

from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from hazard.reports.calculation import mwfrs_tables, pressure_tables, story_tables, summary
from hazard.reports.calculation.checklist import CHECKLIST_TITLE, build_checklist_tables
from hazard.reports.calculation.comparison_tables import (
    build_comparison_tables,
    build_narrow_comparison_tables,
)
from hazard.reports.calculation.drawings import plans
from hazard.reports.calculation.drawings.axonometric import draw_axonometric_views
from hazard.reports.calculation.drawings.elevations import draw_elevations
from hazard.reports.calculation.drawings.model import DrawingModel
from hazard.reports.calculation.drawings.pressure_diagrams import draw_pressure_diagrams
from hazard.reports.calculation.drawings.sketch import Sketch
from hazard.reports.calculation.drawings.svg import render_svg
from hazard.reports.calculation.envelope_tables import build_envelope_tables
from hazard.reports.calculation.governing_loads import build_governing_tables
from hazard.reports.calculation.reaction_tables import build_reaction_tables
from hazard.reports.calculation.return_period_tables import build_return_period_tables
from hazard.reports.calculation.shelter_tables import (
    build_shelter_criteria_tables,
    build_shelter_tables,
)
from hazard.reports.calculation.structures import (
    TableBuilder,
    repeat_per_structure,
    split_structures,
)
from hazard.reports.calculation.tables import ReportTable, build_cells, list_footnotes
from hazard.reports.calculation.unit_formatter import UnitFormatter
from hazard.reports.drawing import Drawing
from hazard.results import Calculation

DrawingBuilder = Callable[[Calculation, UnitFormatter], list[Drawing]]


def _build_nothing(result: Calculation, units: UnitFormatter) -> list[Any]:
    return []


def _return_true(result: Calculation) -> bool:
    return True


def _return_false(result: Calculation) -> bool:
    return False


class ReportSection(NamedTuple):
    """One section of the report.

    Attributes:
        id: The public identifier, as in `to_sheets(only=...)`.
        title: The section's heading.
        is_present: Returns a true value if a result has this section. It must be cheap to call.
        build_tables: Builds the tables.
        build_drawings: Builds the drawings.
        introduction: The text under the heading.
        build_terminal_tables: Builds tables for an 80-column terminal, if they differ from the report's.
        build_summary_tables: Builds the tables of the summary report, if they differ from the full one's.
        is_in_summary: Returns a true value if the summary report has this section by default.
    """

    id: str
    title: str
    is_present: Callable[[Calculation], object]
    build_tables: TableBuilder = _build_nothing
    build_drawings: DrawingBuilder = _build_nothing
    introduction: str = ""
    build_terminal_tables: TableBuilder | None = None
    build_summary_tables: TableBuilder | None = None
    is_in_summary: Callable[[Calculation], object] = _return_true


def _wrap_sketches(
    draw_sketches: Callable[[DrawingModel, UnitFormatter], list[Sketch]],
) -> DrawingBuilder:
    """Adapt a function that draws to scale into one that returns page drawings."""

    def build_drawings(result: Calculation, units: UnitFormatter) -> list[Drawing]:
        if not result.plan:
            return []
        sketches = draw_sketches(DrawingModel(result, result.plan), units)
        return [sketch.to_drawing() for sketch in sketches]

    return build_drawings


def _draw_all_pressure_diagrams(result: Calculation, units: UnitFormatter) -> list[Drawing]:
    return [
        replace(drawing, caption=structure.add_name_prefix(drawing.caption))
        for structure in split_structures(result)
        for drawing in draw_pressure_diagrams(structure.result, units)
    ]


def _has_mwfrs_field(field_name: str, result: Calculation) -> bool:
    return any(getattr(structure, field_name) for structure in (result, *result.structures))


def _has_listed_items(result: Calculation) -> bool:
    return any(row.listed or row.system not in ("cc", "mwfrs") for row in result.rows)


def _has_no_story_forces(result: Calculation) -> bool:
    return not result.storeys


def list_engineer_notes(result: Calculation) -> list[str]:
    """Return the notes of the building file's `[report]` table."""
    return result.inputs.get("report", {}).get("notes", [])


def _build_note_tables(result: Calculation, units: UnitFormatter) -> list[ReportTable]:
    notes = enumerate(list_engineer_notes(result), start=1)
    rows = [build_cells(f"{number}.", note.strip()) for number, note in notes]
    return [ReportTable(NOTES_SECTION.title, ["No.", "Note"], rows, 2)]


NOTES_SECTION = ReportSection("notes", "Engineer's notes", list_engineer_notes, _build_note_tables)
CHECKLIST_SECTION = ReportSection(
    "checklist", CHECKLIST_TITLE, _return_true, build_checklist_tables
)
GOVERNING_SECTION = ReportSection(
    "governing",
    "Governing loads",
    lambda result: result.forces or result.zones,
    build_governing_tables,
)
_SECTIONS = (
    NOTES_SECTION,
    ReportSection(
        "plan",
        "Roof plan",
        lambda result: result.plan,
        build_drawings=_wrap_sketches(lambda model, units: [plans.draw_roof_plan(model, units)]),
    ),
    ReportSection(
        "axonometric",
        "Building model",
        lambda result: result.plan and result.plan.faces,
        mwfrs_tables.build_segment_tables,
        _wrap_sketches(draw_axonometric_views),
    ),
    ReportSection(
        "cladding",
        "C&C pressures",
        lambda result: result.zones,
        pressure_tables.build_governing_cladding_tables,
        build_terminal_tables=partial(
            pressure_tables.build_governing_cladding_tables, is_stacked=True
        ),
    ),
    ReportSection("items", "Listed items", _has_listed_items, pressure_tables.build_item_tables),
    ReportSection(
        "zones",
        "Zone layout",
        lambda result: result.zones,
        pressure_tables.build_zone_tables,
        _wrap_sketches(plans.draw_detail_plans),
        build_summary_tables=pressure_tables.build_zone_summary_tables,
    ),
    ReportSection(
        "elevations",
        "Wall elevations",
        lambda result: result.wall_bands,
        pressure_tables.build_wall_tables,
        _wrap_sketches(draw_elevations),
        "Each wall is viewed from outside, with the governing C&C pressures for each zone and "
        "story. Zone 5 is the darker strip at a corner. Parapets are gray, and a notch is where "
        "another segment adjoins. The roof plan has each elevation's letter.",
        build_terminal_tables=_build_nothing,
        build_summary_tables=pressure_tables.build_wall_summary_tables,
    ),
    ReportSection(
        "frame",
        "MWFRS pressures",
        partial(_has_mwfrs_field, "pressure_sets"),
        repeat_per_structure(mwfrs_tables.build_pressure_set_tables),
        _draw_all_pressure_diagrams,
        "Net pressures, positive toward the surface, for the cases with maximum (left) and minimum "
        "(right) roof uplift. A structure's diagrams share one pressure scale. The building is not "
        "to scale, and wall pressures are drawn beside the section.",
        is_in_summary=_return_false,
    ),
    ReportSection(
        "forces",
        "Forces",
        partial(_has_mwfrs_field, "forces"),
        repeat_per_structure(mwfrs_tables.build_force_tables),
        build_summary_tables=mwfrs_tables.build_item_force_tables,
    ),
    ReportSection(
        "reactions", "Base reactions", lambda result: result.base_reactions, build_reaction_tables
    ),
    ReportSection(
        "load_cases",
        "Load cases",
        partial(_has_mwfrs_field, "load_cases"),
        repeat_per_structure(mwfrs_tables.build_load_case_tables),
        is_in_summary=_has_no_story_forces,
    ),
    ReportSection(
        "storeys",
        "Story forces",
        partial(_has_mwfrs_field, "storeys"),
        repeat_per_structure(story_tables.build_story_tables, story_tables.build_story_case_tables),
        build_terminal_tables=repeat_per_structure(story_tables.build_story_tables),
        build_summary_tables=repeat_per_structure(story_tables.build_story_summary_tables),
    ),
    ReportSection(
        "combinations",
        "Load combinations",
        lambda result: result.combinations,
        pressure_tables.build_combination_tables,
    ),
    ReportSection(
        "envelope",
        "Envelope procedure (Chapter 28)",
        lambda result: result.envelope,
        build_envelope_tables,
        _wrap_sketches(plans.draw_envelope_plans),
        "The plans show one windward corner. Apply the loads with each of the four corners as the "
        "windward corner in turn. End zones (E) are orange on the roof and red on the walls.",
    ),
    ReportSection(
        "shelter",
        "Storm shelter (estimate)",
        lambda result: result.shelter,
        build_shelter_tables,
        build_summary_tables=build_shelter_criteria_tables,
    ),
    ReportSection(
        "beyond_code",
        "Extended return period",
        lambda result: result.beyond_code,
        build_return_period_tables,
    ),
    ReportSection(
        "comparison",
        "International codes",
        lambda result: result.comparison,
        build_comparison_tables,
        build_terminal_tables=build_narrow_comparison_tables,
        is_in_summary=_return_false,
    ),
    ReportSection(
        "pressures",
        "C&C pressures by hazard",
        lambda result: result.zones and (result.vt_mph or result.shelter),
        pressure_tables.build_cladding_tables_by_hazard,
        build_terminal_tables=_build_nothing,
        is_in_summary=_return_false,
    ),
    CHECKLIST_SECTION,
)


def list_sections(result: Calculation) -> list[ReportSection]:
    """Return the sections that `result` has, other than the governing loads."""
    return [section for section in _SECTIONS if section.is_present(result)]


def _serialize_table(table: ReportTable) -> dict[str, Any]:
    return {
        "title": table.title,
        "headings": table.column_names,
        "text_columns": table.text_column_count,
        "lines": [[cell.text for cell in row] for row in table.rows],
        "governs": [
            [row_index, column_index]
            for row_index, row in enumerate(table.rows)
            for column_index, cell in enumerate(row)
            if cell.governs
        ],
        "notes": list_footnotes(table),
    }


def _serialize_section(
    section: ReportSection, result: Calculation, units: UnitFormatter, is_requested: bool
) -> dict[str, Any]:
    drawings = section.build_drawings(result, units) if is_requested else []
    tables = section.build_tables(result, units) if is_requested else []
    return {
        "id": section.id,
        "title": section.title,
        "lead": section.introduction,
        "drawings": [
            {"id": f"{section.id}-{number}", "caption": drawing.caption, "svg": render_svg(drawing)}
            for number, drawing in enumerate(drawings, start=1)
        ],
        "tables": [_serialize_table(table) for table in tables],
    }


def serialize_report(
    result: Calculation, units: UnitFormatter, only: Collection[str] | None
) -> dict[str, Any]:
    """Convert the report's content to JSON-compatible values, for a client to lay out.

    Args:
        result: The calculation.
        units: The display units.
        only: The ids of the sections to fill, or None for all. The others are listed without
            drawings or tables.

    Returns:
        The verdict, the design data, the remarks, the sections and the assumed inputs.
    """
    return {
        "verdict": summary.VERDICT_LABELS[result.site["tornado_design"]],
        "facts": [list(entry) for entry in summary.list_design_data(result, units)],
        "remarks": summary.list_remarks(result, units),
        "sections": [
            _serialize_section(section, result, units, only is None or section.id in only)
            for section in (GOVERNING_SECTION, *list_sections(result))
        ],
        "preliminary": result.preliminary,
        "assumed_inputs": [assumed.model_dump() for assumed in result.assumed_inputs],
    }
