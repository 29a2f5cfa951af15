"""Tabulate a storm shelter's criteria and estimated loads beside the ordinary loads."""

from hazard.asce7.coefficient import PressureSign
from hazard.loads.trace.load_collector import SIGNS
from hazard.reports.calculation.pressure_tables import format_row_name, format_row_zone
from hazard.reports.calculation.tables import (
    ReportTable,
    TableCell,
    build_cells,
    build_flag_cell,
    collect_notes,
    format_title,
    get_confidence_flag,
    group_pairs,
    join_nonempty,
)
from hazard.reports.calculation.unit_formatter import UnitFormatter
from hazard.results import DIRECTION_LABELS, Calculation
from hazard.results.shelter import ShelterForce, ShelterLoads, ShelterRow

_METHOD_LABELS = {"strength": "Strength", "allowable_stress": "Allowable stress"}
_COLUMN_NOTE = (
    "Each chapter's column applies its equations at the shelter design speed. The Code column is "
    "the more severe of the ordinary wind and tornado loads. The governing value is highlighted."
)


def describe_velocity_pressures(shelter: ShelterLoads, units: UnitFormatter) -> str:
    """Format qh and qhT at the shelter design speed."""
    pressures_psf = {"qh": shelter.qh_psf, "qhT": shelter.qht_psf}
    return ", ".join(
        f"{symbol} = {units.format_quantity(pressure_psf, 'psf')}"
        for symbol, pressure_psf in pressures_psf.items()
        if pressure_psf
    )


def describe_roof_live_load(shelter: ShelterLoads, units: UnitFormatter) -> str:
    """Format the minimum roof live load."""
    if shelter.roof_live_load_psf is None:
        return ""
    load = units.format_quantity(shelter.roof_live_load_psf, "psf")
    return f"at least {load}"


def _build_combination_table(shelter: ShelterLoads) -> ReportTable:
    formulas_by_method = group_pairs(
        ((combination.method, combination.mark), combination.formula)
        for combination in shelter.combinations
    )
    rows = [
        build_cells(_METHOD_LABELS[method], "; ".join(formulas), get_confidence_flag(confidence))
        for (method, confidence), formulas in formulas_by_method.items()
    ]
    note = "Wt is the shelter wind load at strength level, and Lrt is the shelter roof live load."
    return ReportTable("Shelter load combinations", ["Method", "Combinations", ""], rows, 2, [note])


def _build_criteria_table(shelter: ShelterLoads, units: UnitFormatter) -> ReportTable:
    def format_count(count: int | None) -> str:
        return f"{count:,}" if count else ""

    def format_area(area_ft2: float | None) -> str:
        return units.format_area(area_ft2) if area_ft2 else ""

    speed = units.format_quantity(shelter.speed_mph, "mph")
    criteria = {
        "Design speed": f"{speed} ({units.add_si_units(shelter.speed_basis)})",
        "Building segment": shelter.level,
        "Occupant load": format_count(shelter.occupants),
        "Wheelchair spaces": format_count(shelter.wheelchairs),
        "Beds": format_count(shelter.beds),
        "Usable floor area": format_area(shelter.usable_area_ft2),
        "Gross floor area": format_area(shelter.gross_area_ft2),
        "Floor area basis": units.add_si_units(shelter.area_basis or ""),
        "Test missile": units.add_si_units(shelter.missile),
        "Velocity pressure": describe_velocity_pressures(shelter, units),
        "Roof live load Lrt": describe_roof_live_load(shelter, units),
    }
    rows = [build_cells(label, text) for label, text in criteria.items() if text]
    notes = [units.add_si_units(text) for text in (shelter.label, *shelter.notes)]
    return ReportTable("Shelter design criteria", ["Item", "Value"], rows, 2, notes)


def _build_value_cells(
    shelter_values: list[float | None],
    ordinary_value: float | None,
    sign: PressureSign,
    unit: str,
    units: UnitFormatter,
) -> list[TableCell]:
    """Return cells for the two chapters' loads and the ordinary load, with the extreme highlighted."""
    multiplier = 1 if sign == "max" else -1
    values = [*shelter_values, ordinary_value]
    magnitude = max((multiplier * value for value in values if value is not None), default=0.0)
    has_shelter_load = any(multiplier * (value or 0.0) > 0 for value in shelter_values)
    return [
        TableCell(
            units.format_number(value, unit), has_shelter_load and value == multiplier * magnitude
        )
        for value in values
    ]


def _build_pressure_rows(
    rows: list[ShelterRow], include_segment: bool, units: UnitFormatter
) -> list[list[TableCell]]:
    rows_by_label = group_pairs(
        ((format_row_name(row, include_segment), format_row_zone(row)), row) for row in rows
    )
    table_rows = []
    for labels, zone_rows in rows_by_label.items():
        for index, row in enumerate(zone_rows):
            label_cells = build_cells(*labels) if index == 0 else build_cells("", "")
            max_psf: list[float | None] = [row.max_psf, row.chapter_32_max_psf]
            min_psf: list[float | None] = [row.min_psf, row.chapter_32_min_psf]
            table_rows.append(
                [
                    *label_cells,
                    TableCell(units.format_length(row.height_ft if row.direction else None)),
                    TableCell(units.format_number(row.area_ft2, "ft²", trim=True)),
                    *_build_value_cells(max_psf, row.host_max_psf, "max", "psf", units),
                    *_build_value_cells(min_psf, row.host_min_psf, "min", "psf", units),
                    build_flag_cell(row),
                ]
            )
    return table_rows


def _build_pressure_tables(
    shelter: ShelterLoads, result: Calculation, units: UnitFormatter
) -> list[ReportTable]:
    label_columns = [
        "Surface",
        "Zone",
        f"z\n{units.get_label('ft')}",
        f"Area\n{units.get_label('ft²')}",
    ]
    tables = []
    for direction, rows in group_pairs((row.direction, row) for row in shelter.rows).items():
        subject = f"MWFRS, wind {DIRECTION_LABELS[direction]}" if direction else "C&C"
        title = format_title(f"Shelter estimate: {subject}", "psf", result, units)
        sources = ("Ch. 27" if direction else "Ch. 30", "Ch. 32", "Code")
        value_columns = [f"{source}\n{sign}" for sign in SIGNS for source in sources]
        table_rows = _build_pressure_rows(rows, not shelter.level, units)
        notes = collect_notes(rows, units)
        if not shelter.forces:
            notes.insert(0, _COLUMN_NOTE)
        tables.append(
            ReportTable(title, [*label_columns, *value_columns, ""], table_rows, 2, notes)
        )
    return tables


def _build_force_row(force: ShelterForce, units: UnitFormatter) -> list[TableCell]:
    structure_name = None if force.name == "shelter" else force.name
    name = join_nonempty(structure_name, force.part, DIRECTION_LABELS[force.direction or ""])
    values_lb = [force.force_lb, force.chapter_32_lb]
    value_cells = _build_value_cells(values_lb, force.host_lb, "max", "lb", units)
    return [TableCell(name), *value_cells, build_flag_cell(force)]


def build_shelter_criteria_tables(result: Calculation, units: UnitFormatter) -> list[ReportTable]:
    """Build the tables of the shelter's criteria and load combinations, if there is a shelter."""
    shelter = result.shelter
    if not shelter:
        return []
    tables = [_build_criteria_table(shelter, units), _build_combination_table(shelter)]
    return [table.drop_empty_columns() for table in tables if table.rows]


def build_shelter_tables(result: Calculation, units: UnitFormatter) -> list[ReportTable]:
    """Build the tables of criteria, combinations, forces and pressures, if there is a shelter."""
    shelter = result.shelter
    if not shelter:
        return []
    force_table = ReportTable(
        format_title("Shelter estimate: forces", "lb", result, units),
        ["Force", "Ch. 27", "Ch. 32", "Code", ""],
        [_build_force_row(force, units) for force in shelter.forces],
        1,
        [_COLUMN_NOTE, *collect_notes(shelter.forces, units)],
    )
    tables = [
        *build_shelter_criteria_tables(result, units),
        force_table,
        *_build_pressure_tables(shelter, result, units),
    ]
    return [table.drop_empty_columns() for table in tables if table.rows]
