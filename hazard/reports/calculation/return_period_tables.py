"""Tabulate the speeds and loads at the code return period and at an extended return period."""

from typing import get_args

from hazard.assessment.messages import SOURCE_NAMES
from hazard.reports.calculation.tables import NOT_COVERED, ReportTable, TableCell, build_cells
from hazard.reports.calculation.unit_formatter import UnitFormatter
from hazard.results import Calculation, Hazard
from hazard.results.return_periods import BeyondCode, ReturnSpeed

# The prefixes of a compared load's fields, with their labels.
_BASIS_LABELS = {"code": "code", "chosen": "extended"}


def _build_speed_row(speed: ReturnSpeed, units: UnitFormatter) -> list[TableCell]:
    probability = speed.chance_in_50_yr
    source = speed.source
    if source.startswith(SOURCE_NAMES["estimate"]) and not source.endswith("assumed"):
        source += "; assumed"
    return build_cells(
        f"{speed.hazard.capitalize()}, {_BASIS_LABELS[speed.basis]}",
        source,
        f"{speed.mri_yr:,}" if speed.mri_yr else "unknown",
        units.format_number(speed.speed_mph, "mph") or "unknown",
        "unknown" if probability is None else f"{100 * probability:.2g}%",
    )


def _build_speed_table(comparison: BeyondCode, units: UnitFormatter) -> ReportTable:
    column_names = [
        "Speed",
        "Source",
        "Return\nperiod, yr",
        f"Speed\n{units.get_label('mph')}",
        "Exceedance\nin 50 yr",
    ]
    rows = [_build_speed_row(speed, units) for speed in comparison.speeds]
    notes = [units.add_si_units(note) for note in comparison.notes]
    return ReportTable("Design speeds", column_names, rows, 2, notes)


def _build_load_table(comparison: BeyondCode, units: UnitFormatter) -> ReportTable:
    value_columns = {
        f"{basis}_{hazard}": f"{label.capitalize()}\n{hazard}"
        for basis, label in _BASIS_LABELS.items()
        for hazard in get_args(Hazard)
    }
    calculated_fields = {"code_wind"} | {
        field for field in value_columns if any(getattr(load, field) for load in comparison.loads)
    }
    rows = []
    for load in comparison.loads:
        values = [units.format_number(getattr(load, field), load.unit) for field in value_columns]
        if not any(values):
            values = [NOT_COVERED if field in calculated_fields else "" for field in value_columns]
        rows.append(build_cells(load.name, units.get_label(load.unit), *values))
    title = "Loads at the code and extended return periods, strength level"
    return ReportTable(title, ["Load", "Unit", *value_columns.values()], rows, 2)


def build_return_period_tables(result: Calculation, units: UnitFormatter) -> list[ReportTable]:
    """Build the tables of speeds and loads, or none if no extended return period was requested."""
    comparison = result.beyond_code
    if not comparison:
        return []
    tables = [_build_speed_table(comparison, units), _build_load_table(comparison, units)]
    return [table.drop_empty_columns() for table in tables if table.rows]
