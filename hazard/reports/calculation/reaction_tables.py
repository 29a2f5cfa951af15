"""Tabulate the base reactions of tanks, stacks, signs and other freestanding structures."""

from hazard.reports.calculation.tables import (
    NOT_COVERED,
    ReportTable,
    TableCell,
    build_cells,
    build_flag_cell,
    collect_notes,
    format_title,
    group_pairs,
)
from hazard.reports.calculation.unit_formatter import UnitFormatter
from hazard.results import BaseReaction, Calculation

_UNIT_BY_FIELD = {
    "shear_lb": "lb",
    "overturning_lb_ft": "lb-ft",
    "uplift_lb": "lb",
    "anchorage_uplift_lb": "lb",
}


def _build_value_cell(
    reaction: BaseReaction, field_name: str, reactions: list[BaseReaction], units: UnitFormatter
) -> TableCell:
    """Format one value, highlighted if it is the first maximum among a structure's `reactions`."""
    value = getattr(reaction, field_name)
    if value is None:
        return TableCell(NOT_COVERED if reaction.uplift_lb is None else "see note")
    governing = max(reactions, key=lambda other: getattr(other, field_name) or 0)
    governs = len(reactions) > 1 and value > 0 and reaction is governing
    return TableCell(units.format_number(value, _UNIT_BY_FIELD[field_name]), governs)


def build_reaction_tables(result: Calculation, units: UnitFormatter) -> list[ReportTable]:
    """Build the table of each structure's base shear, overturning moment and uplift, if any."""
    if not result.base_reactions:
        return []
    reactions_by_name = group_pairs((reaction.name, reaction) for reaction in result.base_reactions)
    rows = [
        [
            *build_cells("" if index else name, reaction.part, reaction.hazard),
            *(_build_value_cell(reaction, field, reactions, units) for field in _UNIT_BY_FIELD),
            build_flag_cell(reaction),
        ]
        for name, reactions in reactions_by_name.items()
        for index, reaction in enumerate(reactions)
    ]
    column_names = [
        "Structure",
        "Case",
        "Load",
        "Base\nshear",
        f"Overturning\n{units.get_label('lb-ft')}",
        "Net\nuplift",
        "Anchorage\nuplift",
        "",
    ]
    title = format_title("Base reactions", "lb", result, units)
    notes = collect_notes(result.base_reactions, units)
    return [ReportTable(title, column_names, rows, 3, notes).drop_empty_columns()]
