"""Tabulate the comparison of ASCE 7-22 with international wind codes."""

from hazard.reports.calculation.tables import (
    ReportTable,
    TableCell,
    build_cells,
    build_flag_cell,
    group_pairs,
    join_nonempty,
)
from hazard.reports.calculation.unit_formatter import UnitFormatter
from hazard.results import DIRECTION_LABELS, Calculation
from hazard.results.code_comparison import ComparedValue


def _format_value(value: float | None, unit: str, units: UnitFormatter) -> str:
    if unit == "lb" and value is not None:
        return units.format_number(value / 1000, "kip")
    return units.format_number(value, unit)


def _build_code_cells(compared: ComparedValue, units: UnitFormatter) -> list[TableCell]:
    """Return one code's unfactored and factored cells. A value with no unit is the load factor."""
    if not compared.unit:
        return build_cells("", f"×{compared.value:g}")
    return build_cells(
        _format_value(compared.value, compared.unit, units),
        _format_value(compared.factored, compared.unit, units),
    )


def build_comparison_tables(result: Calculation, units: UnitFormatter) -> list[ReportTable]:
    """Build a table with an unfactored and a factored column per code, if codes were compared."""
    comparison = result.comparison
    if not comparison:
        return []
    column_names = [""]
    for code in comparison.bases:
        short_name = code.split()[0]
        column_names += [short_name, f"{short_name}\nfactored"]
    column_names.append("")

    rows = []
    previous_direction = None
    values_by_row = group_pairs(
        ((compared.direction, compared.quantity), compared) for compared in comparison.values
    )
    for (direction, quantity_name), values in values_by_row.items():
        if direction != previous_direction:
            previous_direction = direction
            subheading = TableCell(f"Wind {DIRECTION_LABELS[direction or '']}", governs=True)
            rows.append([subheading, *[TableCell("")] * (2 * len(values) + 1)])
        unit_label = units.get_label(values[0].unit.replace("lb", "kip"))
        label_cell = TableCell(join_nonempty(quantity_name.capitalize(), unit_label))
        value_cells = [cell for compared in values for cell in _build_code_cells(compared, units)]
        rows.append([label_cell, *value_cells, build_flag_cell(*values)])
    notes = [f"{code}: {basis}." for code, basis in comparison.bases.items()] + comparison.notes
    return [
        ReportTable(
            "Equivalent rectangular building under four codes", column_names, rows, 1, notes
        )
    ]


def build_narrow_comparison_tables(result: Calculation, units: UnitFormatter) -> list[ReportTable]:
    """Split the comparison into an unfactored and a factored table, to fit 80 columns."""
    tables = []
    for table in build_comparison_tables(result, units):
        flag_index = len(table.column_names) - 1
        unfactored = table.select_columns([0, *range(1, flag_index, 2), flag_index])
        factored = table.select_columns([0, *range(2, flag_index, 2), flag_index])
        tables.append(unfactored._replace(title=f"{table.title}, before load factors", notes=()))
        tables.append(factored._replace(title=f"{table.title}, after load factors"))
    return tables
