"""Render the calculation report as one self-contained, printable HTML document."""

from typing import Any, Literal, NamedTuple, get_args

from hazard.assessment.results.lookup_result import LookupResult
from hazard.errors import InputError
from hazard.reports.calculation import summary
from hazard.reports.calculation.appendices import APPENDICES
from hazard.reports.calculation.assumptions import PRELIMINARY_HEADLINE, format_preliminary_reasons
from hazard.reports.calculation.drawings.svg import render_svg
from hazard.reports.calculation.sections import (
    CHECKLIST_SECTION,
    GOVERNING_SECTION,
    NOTES_SECTION,
    ReportSection,
    list_sections,
)
from hazard.reports.calculation.tables import build_flag_legend, join_nonempty, truncate_text
from hazard.reports.calculation.unit_formatter import UnitFormatter
from hazard.reports.rendering import format_version_and_date, render_template
from hazard.results import Calculation

ReportDetail = Literal["summary", "full"]

_MAX_FOOTER_LENGTH = 40


class _PrintedSection(NamedTuple):
    """A numbered section. `macro` names the macro of `calculation_sections.html` for `content`."""

    id: str
    title: str
    macro: str
    content: dict[str, Any]


def _format_footer(project_name: str | None) -> str:
    """Return the footer for a CSS string, with every character escaped to prevent injection."""
    text = truncate_text(project_name or "Wind and tornado loads, ASCE 7-22", _MAX_FOOTER_LENGTH)
    return "".join(f"\\{ord(character):06x}" for character in text)


def _format_location(result: Calculation) -> str:
    site = result.site
    name = result.inputs.get("site", {}).get("address") or site["place"]
    coordinates = None
    if site["site_lat"] is not None:
        coordinates = f"{site['site_lat']:.5f}, {site['site_lon']:.5f}"
    return join_nonempty(name, coordinates, separator="; ")


def _get_requested_ids(result: Calculation) -> list[str] | None:
    return result.inputs.get("report", {}).get("sections")


def _select_section_ids(result: Calculation, detail: ReportDetail | None) -> list[str]:
    """Return the IDs to print, in order. The notes are always first, and the checklist last."""
    requested_ids = _get_requested_ids(result)
    if requested_ids is not None:
        section_ids = [*requested_ids, "trace"] if detail == "full" else requested_ids
    elif detail == "summary":
        sections = [section for section in list_sections(result) if section.is_in_summary(result)]
        section_ids = [*(section.id for section in sections), "applicability"]
    else:
        section_ids = [*(section.id for section in list_sections(result)), *APPENDICES]
    distinct_ids = dict.fromkeys([NOTES_SECTION.id, *section_ids])
    distinct_ids.pop(CHECKLIST_SECTION.id, None)
    return [*distinct_ids, CHECKLIST_SECTION.id]


def _build_section_content(
    section: ReportSection, result: Calculation, units: UnitFormatter, is_summary: bool
) -> dict[str, Any]:
    """Return the arguments of the `render_section` macro, or {} if there is nothing to print."""
    drawings = section.build_drawings(result, units)
    build_tables = section.build_tables
    if is_summary and section.build_summary_tables:
        build_tables = section.build_summary_tables
    tables = build_tables(result, units)
    # A section that the file lists is printed in full if its summary is empty.
    if not (drawings or tables) and _get_requested_ids(result):
        tables = section.build_tables(result, units)
    if not (drawings or tables):
        return {}
    return {"section": section, "drawings": drawings, "tables": tables}


def _build_sections(
    result: Calculation,
    site: LookupResult | None,
    units: UnitFormatter,
    detail: ReportDetail | None,
) -> list[_PrintedSection]:
    is_summary = detail == "summary"
    sections_by_id = {section.id: section for section in list_sections(result)}
    printed_sections = []
    for section_id in _select_section_ids(result, detail):
        if appendix := APPENDICES.get(section_id):
            content = appendix.build_content(result, None if is_summary else site, units)
            printed_sections.append(
                _PrintedSection(section_id, appendix.title, f"render_{section_id}", content)
            )
        elif section := sections_by_id.get(section_id):
            content = _build_section_content(section, result, units, is_summary)
            printed_sections.append(
                _PrintedSection(section_id, section.title, "render_section", content)
            )
    return [section for section in printed_sections if section.content]


def render_calculation_report(
    result: Calculation, site: LookupResult | None, si: bool, detail: ReportDetail | None
) -> str:
    """Render the calculation report.

    Args:
        result: The calculation.
        site: The site lookup, for the location map and the footprint. It is None for a result
            that was loaded from JSON, whose report omits those drawings.
        si: Display SI units.
        detail: "summary" for the design values, or "full" to add their calculation trace. None
            is like "full", but adds no trace to the sections that the building file lists.

    Returns:
        An HTML document with no external resources.

    Raises:
        InputError: `detail` is not one of those values.
    """
    if detail is not None and detail not in get_args(ReportDetail):
        raise InputError(f"report_detail is {detail!r}. Use 'summary' or 'full'.", "report_detail")
    units = UnitFormatter(si)
    project = result.inputs.get("project", {})
    verified_notices, other_notices = summary.partition_verified(
        summary.format_printed_notices(result, units)
    )
    return render_template(
        "calculation.html",
        result=result,
        site=result.site,
        project=project,
        units=units,
        add_si_units=units.add_si_units,
        render_svg=render_svg,
        build_flag_legend=build_flag_legend,
        footer=_format_footer(project.get("name")),
        location=_format_location(result),
        generated_by=format_version_and_date(),
        verdict=summary.VERDICT_LABELS[result.site["tornado_design"]],
        preliminary_headline=PRELIMINARY_HEADLINE,
        preliminary_reasons=format_preliminary_reasons(result),
        verified_notices=verified_notices,
        other_notices=other_notices,
        enclosure_remarks=summary.list_enclosure_remarks(result),
        governing_tables=GOVERNING_SECTION.build_tables(result, units),
        design_data=summary.list_design_data(result, units),
        sections=_build_sections(result, site, units, detail),
    )
