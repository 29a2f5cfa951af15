"""Terminal output of `hazard lookup`."""

from typing import Any

from rich.table import Table
from rich.text import Text

from hazard.assessment.messages import SOURCE_NAMES
from hazard.assessment.results.lookup_result import LookupResult, SpeedAtSize
from hazard.cli.console import (
    VERDICT_STYLES,
    format_data_source,
    print_dangers,
    print_other_notices,
    print_warning,
    sanitize_text,
    stdout_console,
)

_STEP_STYLES = {"yes": "bold", "no": "bold", "maybe": "yellow", "skipped": "dim"}
_REGIONS = {
    "tornado_prone": "tornado-prone",
    "hurricane_prone": "hurricane-prone",
    "special_wind_region": "special wind region",
}


def show_lookup(result: LookupResult) -> None:
    """Print the verdict, the inputs, the steps of Section 32.5.2, VT by area, and the notices."""
    verdict = result.tornado_design
    is_uncertain = verdict == "confirm"
    label = f"{verdict} ({result.outlook})" if is_uncertain else verdict
    heading = Text.assemble("Tornado design: ", (label, VERDICT_STYLES[verdict]))
    stdout_console.print(heading, style="bold")
    print_dangers(result.notices)
    headline = str(result.headline)
    # For a definite verdict, the headline's first sentence repeats the heading.
    stdout_console.print(headline if is_uncertain else headline.partition(". ")[2], end="\n\n")
    stdout_console.print(_build_summary_table(result))
    stdout_console.print("\nSection 32.5.2", style="bold")
    stdout_console.print(_build_steps_table(result))
    if result.reason not in headline:
        prefix = "Why confirmation is needed: " if is_uncertain else ""
        stdout_console.print(prefix + result.reason)
    if result.vt_by_area:
        title = f"VT by area, {result.vt_mri_yr:,} years"
        if any(size["vt_source"] == "estimate" for size in result.vt_by_area):
            title += " (estimate)"
        stdout_console.print(f"\n{title}", style="bold")
        stdout_console.print(_build_area_table(result, result.vt_by_area))
    if result.ae_trigger_ft2 and result.vt_source != "user":
        stdout_console.print(
            f"Tornado design may be required for the {result.ae_trigger_ft2:,} ft² map and larger."
        )
    stdout_console.print()
    print_other_notices(result.notices)
    if result.problem:
        print_warning(result.problem)


def _build_summary_table(result: LookupResult) -> Table:
    table = Table.grid(padding=(0, 2))
    table.add_column(style="bold")
    table.add_column()
    table.add_row("VT", format_vt(result))
    table.add_row("V", format_v(result.v_mph, result.v_source))
    table.add_row("Ae", _format_area(result) + _format_basis(result.ae_basis))
    categories = " to ".join(dict.fromkeys([str(result.risk_category_low), result.risk_category]))
    essential = ", essential facility" if result.essential else ""
    table.add_row("Risk Category", f"{categories}{essential}{_format_basis(result.risk_basis)}")
    missing_exposure = "undetermined" if result.exposure_basis else "not given"
    exposure = result.exposure or missing_exposure
    table.add_row("Exposure", exposure + _format_basis(result.exposure_basis))
    if result.site_lat is not None:
        table.add_row("Site", format_location(result))
    if regions := format_regions(result):
        table.add_row("Regions", regions)
    if result.site_county:
        table.add_row("County", result.site_county)
    if result.shelter:
        table.add_row("Shelter", f"{result.shelter}. {result.shelter_note}")
    if result.code_note:
        table.add_row("Code", sanitize_text(result.code_note))
    table.add_row("Data", sanitize_text(format_data_source(result)))
    return table


def _format_area(result: LookupResult) -> str:
    if result.ae_ft2:
        decimals = 0 if result.ae_ft2 >= 1 else 2
        return f"{result.ae_ft2:,.{decimals}f} ft², on the {result.ae_mapped_ft2:,} ft² map"
    if result.vt_source and not result.vt_mph:
        return "not given, so all eight mapped areas are checked"
    return "not given"


def format_location(result: Any) -> str:
    """Format the locality, coordinates and geocoding method of a lookup or a survey."""
    locality = f"{sanitize_text(result.place)}: " if result.place else ""
    return f"{locality}{result.site_lat:.4f}, {result.site_lon:.4f} (by {result.located_by})"


def format_v(v_mph: float | None, source: str | None) -> str:
    """Format a basic wind speed with its source."""
    return f"{v_mph:.1f} mph  ({SOURCE_NAMES[source]})" if source else "none"


def _format_basis(basis: str | None) -> str:
    return "" if basis in (None, "stated") else f"  ({basis})"


def format_regions(result: Any) -> str:
    """List the hazard regions that contain the site of a lookup or a survey."""
    return ", ".join(name for attribute, name in _REGIONS.items() if getattr(result, attribute))


def format_vt(result: Any) -> str:
    """Format VT with its range and source, from a lookup or from one risk category of a survey."""
    if result.vt_source is None:
        return "none"
    vt_range = f"{result.vt_low_mph:.1f} to {result.vt_high_mph:.1f}"
    if result.vt_mph is None:
        speed = f"{vt_range} mph over all mapped areas"
    elif result.vt_low_mph == result.vt_high_mph:
        speed = f"{result.vt_mph:g} mph"
    else:
        speed = f"{result.vt_mph:.1f} mph, range {vt_range}"
    return f"{speed}  ({SOURCE_NAMES[result.vt_source]})"


def _build_steps_table(result: LookupResult) -> Table:
    table = Table.grid(padding=(0, 2))
    for step in result.steps:
        outcome = Text(step["result"], style=_STEP_STYLES.get(step["result"], ""))
        is_comparison = step["step"] > 2 and step["result"] in ("yes", "no", "maybe")
        text = step["detail"] if is_comparison else f"{step['test']}? {step['detail']}"
        table.add_row(str(step["step"]), outcome, text)
    return table


def _build_area_table(result: LookupResult, sizes: list[SpeedAtSize]) -> Table:
    table = Table(box=None, pad_edge=False, header_style="dim")
    for heading in ("Ae ft²", "VT mph", "Range"):
        table.add_column(heading, justify="right")
    for heading in ("Source", "Tornado design", ""):
        table.add_column(heading)
    for size in sizes:
        is_selected = size["ae_ft2"] == result.ae_mapped_ft2 and result.vt_source != "user"
        has_range = size["vt_low_mph"] != size["vt_high_mph"]
        table.add_row(
            f"{size['ae_ft2']:,}",
            f"{size['vt_mph']:.1f}" if size["vt_source"] else "none",
            f"{size['vt_low_mph']:.0f} to {size['vt_high_mph']:.0f}" if has_range else "",
            size["vt_source"],
            size["tornado_design"],
            "< this site" if is_selected else "",
            style="bold" if is_selected else None,
        )
    return table
