"""Tabulate the loads of the Chapter 28 envelope procedure beside those of Chapter 27."""

from hazard.reports.calculation.tables import (
    ReportTable,
    TableCell,
    build_cells,
    build_flag_cell,
    format_title,
)
from hazard.reports.calculation.unit_formatter import UnitFormatter
from hazard.results import Calculation, PressureRow
from hazard.results.envelope import EnvelopeCase


def _format_kips(force_lb: float | None, units: UnitFormatter) -> str:
    return "" if force_lb is None else units.format_number(force_lb / 1000, "kip")


def _build_case_row(case: EnvelopeCase, units: UnitFormatter) -> list[TableCell]:
    cells = build_cells(
        case.case,
        case.direction.removeprefix("along_").replace("_", ", "),
        _format_kips(case.shear_lb, units),
        _format_kips(case.directional_shear_lb, units),
        _format_kips(case.uplift_lb, units),
        _format_kips(case.directional_uplift_lb, units),
        units.format_number(case.torque_lb_ft / 1000, "kip-ft"),
    )
    return [*cells, build_flag_cell(case)]


def _build_pressure_row(row: PressureRow, units: UnitFormatter) -> list[TableCell]:
    factors = row.working["wind_min"].factors
    gcpf = next((factor.value for factor in factors if factor.symbol.startswith("GCpf")), None)
    cells = build_cells(
        (row.part or "all").removeprefix("case "),
        row.name,
        row.zone or "",
        "" if gcpf is None else f"{gcpf:+.2f}",
        units.format_signed(row.wind_min_psf, "psf"),
        units.format_signed(row.wind_max_psf, "psf"),
    )
    return [*cells, build_flag_cell(row)]


def build_envelope_tables(result: Calculation, units: UnitFormatter) -> list[ReportTable]:
    """Build the tables of resultants and zone pressures, if the envelope procedure was run."""
    envelope = result.envelope
    if not envelope:
        return []
    force_columns = ["Shear\nCh. 28", "Shear\nCh. 27", "Uplift\nCh. 28", "Uplift\nCh. 27"]
    force_table = ReportTable(
        format_title("Base shear and uplift for wind", "kip", result, units),
        ["Case", "Wind\naxis", *force_columns, f"MT\n{units.get_label('kip-ft')}", ""],
        [_build_case_row(case, units) for case in envelope.load_cases],
        2,
        [units.add_si_units(note) for note in envelope.notes],
    )
    note = f"qh = {envelope.qh_psf:.2f} psf at strength level, and a = {envelope.a_ft:.1f} ft."
    pressure_table = ReportTable(
        format_title("Pressures by zone", "psf", result, units),
        ["Case", "Surface", "Zone", "GCpf", "With\n+GCpi", "With\n-GCpi", ""],
        [_build_pressure_row(row, units) for row in envelope.rows],
        3,
        [units.add_si_units(note)],
    )
    return [force_table, pressure_table]
