"""Render a screening run's brief and full report, each as one self-contained HTML file."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hazard.assessment.messages import DECIDING_INPUT_NAMES, OUTLOOK_NAMES, OUTLOOKS
from hazard.assessment.probability.priority import ESSENTIAL_SERVICE_OCCUPANTS
from hazard.assessment.sites import STATES
from hazard.io.atomic_output import OutputTransaction
from hazard.portfolio.aggregation.completed_run import OUTLOOK_COLORS, CompletedRun
from hazard.portfolio.aggregation.county_shades import COUNTY_SHADES
from hazard.portfolio.aggregation.groups import GroupCounts, create_group, rank_group
from hazard.reports.portfolio.brief_layout import compute_brief_layout
from hazard.reports.portfolio.maps import (
    BRIEF_MAP_SIZE,
    draw_county_map,
    draw_site_map,
    format_marker_path,
)
from hazard.reports.rendering import format_version_and_date, render_template
from hazard.site.geocoding.states import STATE_NAMES
from hazard.speed_maps.counties import COUNTIES

_STATE_NAMES = [STATE_NAMES[code] for code in STATES]
# The singular and plural predicate for each outlook. {design} is "tornado design" or "it".
_OUTLOOK_PHRASES = {
    "required": ("requires {design}", "require {design}"),
    "likely": ("probably requires {design}", "probably require {design}"),
    "toss_up": ("may or may not require {design}", "may or may not require {design}"),
    "unlikely": (
        "probably does not require {design}, pending confirmation",
        "probably do not require {design}, pending confirmation",
    ),
    "not_required": ("does not require {design}", "do not require {design}"),
    "unknown": ("could not be assessed", "could not be assessed"),
}


def stage_reports(run: CompletedRun, transaction: OutputTransaction) -> None:
    """Stage the report and the brief, at the paths in the run's options."""
    if run.options.report is not None:
        transaction.write_bytes(Path(run.options.report), render_portfolio_report(run).encode())
    if run.options.brief is not None:
        transaction.write_bytes(Path(run.options.brief), render_portfolio_brief(run).encode())


def render_portfolio_report(run: CompletedRun) -> str:
    """Return the full report as HTML: counts, a map, notices, and the rows by priority."""
    return _render_page(
        "portfolio.html",
        run,
        marker_paths={outlook: format_marker_path(outlook, radius=5) for outlook in OUTLOOKS},
        drawing=draw_site_map(run),
        state_groups=_list_groups(_STATE_NAMES, run.overview.by_state),
        group_column=run.selection.group_column,
        group_label=run.selection.grouped_by,
        essential_service_occupants=ESSENTIAL_SERVICE_OCCUPANTS,
        has_pressures=run.options.pressures,
        file_notices=run.file_notices,
    )


def render_portfolio_brief(run: CompletedRun) -> str:
    """Return the brief as HTML that prints on one Letter or A4 page."""
    overview = run.overview
    layout = compute_brief_layout(run)
    top_rows = overview.by_priority.rows[: layout.building_count]
    if run.summary.groups:
        group_label = run.selection.grouped_by
        groups = run.summary.groups
    elif _count_occupied_areas(overview.by_state) > 1:
        group_label = "state"
        groups = _list_groups(_STATE_NAMES, overview.by_state)
    else:
        group_label = "county"
        groups = _list_groups(COUNTIES, overview.by_county)
    # A map of one county would not distinguish its buildings.
    shows_sites = (
        _count_occupied_areas(overview.by_county) == 1 and overview.by_county[:-1].sum() > 1
    )
    draw_map = draw_site_map if shows_sites else draw_county_map
    return _render_page(
        "brief.html",
        run,
        headline=_format_headline(run.summary.outlooks),
        top_rows=top_rows,
        layout=layout,
        drawing=draw_map(run, top_rows, BRIEF_MAP_SIZE),
        shows_sites=shows_sites,
        county_shades=COUNTY_SHADES,
        group_label=group_label,
        groups=sorted(groups, key=rank_group),
    )


def _render_page(template: str, run: CompletedRun, **values: Any) -> str:
    return render_template(
        template,
        title=run.title,
        summary=run.summary,
        overview=run.overview,
        total_group_count=run.group_count,
        filter_note=run.filter_note,
        top_note=run.top_note,
        defaults_note=run.defaults_note,
        data_note=run.data_note,
        caveat=run.caveat,
        generator=format_version_and_date(),
        outlooks=OUTLOOKS,
        outlook_names=OUTLOOK_NAMES,
        outlook_colors=OUTLOOK_COLORS,
        next_steps=DECIDING_INPUT_NAMES,
        **values,
    )


def _count_occupied_areas(counts: NDArray[np.int64]) -> int:
    """Return the number of states or counties with rows. The last entry is for no location."""
    return int(np.count_nonzero(counts[:-1].any(axis=1)))


def _list_groups(names: Sequence[str], counts: NDArray[np.int64]) -> list[GroupCounts]:
    """Return the groups that have rows, sorted by name, and then the rows with no location."""
    *area_counts, unlocated_counts = counts.tolist()
    entries = [*sorted(zip(names, area_counts, strict=True)), ("No location", unlocated_counts)]
    return [create_group(name, row_counts) for name, row_counts in entries if any(row_counts)]


def _format_headline(outlook_counts: dict[str, int]) -> str:
    """Return one sentence with the number of buildings for each outlook."""
    clauses: list[tuple[int, str]] = []
    for outlook, count in outlook_counts.items():
        if count:
            singular, plural = _OUTLOOK_PHRASES[outlook]
            phrase = singular if count == 1 else plural
            clauses.append((count, phrase.format(design="it" if clauses else "tornado design")))
    total = sum(outlook_counts.values())
    if total == 1:
        return f"This building {clauses[0][1]}."
    if outlook_counts["not_required"] == total:
        return f"None of the {total:,} buildings requires tornado design."
    if len(clauses) == 1:
        return f"All {total:,} buildings {clauses[0][1]}."
    return (
        f"Of {total:,} buildings, {'; '.join(f'{count:,} {phrase}' for count, phrase in clauses)}."
    )
