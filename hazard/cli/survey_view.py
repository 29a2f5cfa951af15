"""Terminal output of `hazard survey`."""

from rich.table import Table

from hazard.cli.console import (
    format_data_source,
    print_dangers,
    print_other_notices,
    sanitize_text,
    stdout_console,
)
from hazard.cli.lookup_view import format_location, format_regions, format_v, format_vt
from hazard.public_api.survey import SurveyResult
from hazard.site.terrain.analysis import WindSector

_UNKNOWN = "unknown"


def show_survey(result: SurveyResult) -> None:
    """Print the site, its speeds for each risk category, and its terrain in each direction."""
    print_dangers(result.notices)
    stdout_console.print(_build_summary_table(result), "", _build_speeds_table(result), sep="\n")
    if any(sector.kzt or sector.exposure_low for sector in result.sectors):
        stdout_console.print("", _build_directions_table(result), sep="\n")
    stdout_console.print()
    print_other_notices(result.notices)


def _format_exposure_range(result: SurveyResult | WindSector) -> str:
    """Return text such as "B to C" or "C", or an empty string if the exposure is unknown."""
    return " to ".join(dict.fromkeys(filter(None, (result.exposure_low, result.exposure_high))))


def _build_summary_table(result: SurveyResult) -> Table:
    table = Table.grid(padding=(0, 2))
    table.add_column(style="bold")
    table.add_row("Site", format_location(result))
    if regions := format_regions(result):
        table.add_row("Regions", regions)
    if result.ae_ft2:
        table.add_row("Ae", f"{result.ae_ft2:,.0f} ft²  ({result.ae_basis})")

    exposure = kzt = ke = _UNKNOWN
    if exposure_range := _format_exposure_range(result):
        exposure = f"{exposure_range}  ({result.exposure_basis})"
    if result.kzt:
        wind = f"wind from the {result.kzt_direction}" if result.kzt_direction else "all directions"
        kzt = f"{result.kzt:.2f} at {result.height_ft:g} ft  ({wind})"
    if result.ke:
        ke = f"{result.ke:.3f}  (ground elevation {result.elevation_ft:,.0f} ft)"
    table.add_row("Exposure", exposure)
    table.add_row("Kzt", kzt)
    table.add_row("Ke", ke)
    sources = (format_data_source(result), result.dem, result.land_cover)
    table.add_row("Data", sanitize_text("; ".join(filter(None, sources))))
    return table


def _build_speeds_table(result: SurveyResult) -> Table:
    table = Table("Risk", "V", "VT", box=None, pad_edge=False, header_style="dim")
    for category, vt in result.vt_by_risk.items():
        v_text = format_v(result.v_mph_by_risk[category], result.v_source_by_risk[category])
        table.add_row(category, v_text, format_vt(vt) if vt else "none")
    return table


def _build_directions_table(result: SurveyResult) -> Table:
    table = Table("Wind from", box=None, pad_edge=False, header_style="dim")
    if result.land_cover:
        table.add_column("Exposure")
    if result.dem:
        table.add_column("Kzt")
        table.add_column("Feature")
        for column_name in ("H ft", "Lh ft", "x ft"):
            table.add_column(column_name, justify="right")
    for sector in result.sectors:
        cells: list[str] = [sector.direction]
        if result.land_cover:
            cells.append(_format_exposure_range(sector) or _UNKNOWN)
        if result.dem:
            cells.append(f"{sector.kzt:.2f}" if sector.kzt else _UNKNOWN)
        if feature := sector.feature:
            sizes_ft = (feature.height_ft, feature.half_length_ft, feature.x_ft)
            cells += [feature.shape, *(f"{round(size_ft):,}" for size_ft in sizes_ft)]
        is_governing = sector.direction == result.kzt_direction
        table.add_row(*cells, style="bold" if is_governing else None)
    return table
