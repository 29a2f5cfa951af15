"""A completed run, as the brief, the report and a workbook's summary describe it."""

from dataclasses import dataclass

import pyarrow as pa

from hazard.assessment.messages import PROBABILITY_CAVEAT
from hazard.notices.notice import Notice
from hazard.portfolio.aggregation.overview import PortfolioOverview
from hazard.portfolio.aggregation.summary import ScreenSummary, SummaryAccumulator
from hazard.portfolio.options import ScreeningOptions
from hazard.portfolio.run_record import RunRecord
from hazard.portfolio.selection.row_selection import RowSelection

# Every `confirm` outlook has a warm color, to distinguish `unlikely` from `not_required`.
OUTLOOK_COLORS = {
    "required": "#8c2d04",
    "likely": "#e6731c",
    "toss_up": "#f0c020",
    "unlikely": "#f7efc6",
    "not_required": "#0065a3",
    "unknown": "#666a75",
}


@dataclass
class CompletedRun:
    """The data and the shared text of a run's reports.

    Attributes:
        summary: The public summary.
        accumulator: The running totals, which also have the map's sample of points.
        overview: The counts by state and county, the top rows and the worklist.
        selection: The filter, the grouping and the order.
        record: How the rows were screened.
        options: The screening options.
        file_notices: One notice for each code, from `summarize_file_notices`.
    """

    summary: ScreenSummary
    accumulator: SummaryAccumulator
    overview: PortfolioOverview
    selection: RowSelection
    record: RunRecord
    options: ScreeningOptions
    file_notices: list[Notice]

    @property
    def title(self) -> str:
        """The name of the first input, and the number of others."""
        first_title, *other_titles = self.summary.columns
        if other_titles:
            return f"{first_title} and {len(other_titles):,} more"
        return first_title

    @property
    def group_count(self) -> int:
        """The total number of groups. The summary may list fewer."""
        return len(self.accumulator.groups or ())

    @property
    def county_totals(self) -> pa.Table | None:
        """The totals by county, from `build_county_totals`, if the rows are grouped by county."""
        return self.overview.build_county_totals() if self.options.groups_by_county else None

    @property
    def filter_note(self) -> str:
        """A sentence that describes the filter, or "" if there is none."""
        filters = (self.record.filter_text, str(self.selection.filter))
        if not any(filters):
            return ""
        conditions = " and ".join(filter(None, filters))
        return f"Filter: {conditions}. Rows excluded: {self.summary.left_out:,}."

    @property
    def top_note(self) -> str:
        """A sentence that says what the totals cover if `top` limited the output, or else ""."""
        if self.summary.rows_written is None:
            return ""
        return (
            f"These totals cover all {self.summary.rows:,} rows. "
            f"The output has the top {self.summary.rows_written:,}."
        )

    @property
    def defaults_note(self) -> str:
        """A sentence that lists the options that supply default values, or "" if none does."""
        defaults = self.record.defaults
        if not defaults:
            return ""
        return f"Defaults for rows with no value: {', '.join(defaults)}."

    @property
    def data_note(self) -> str:
        """A sentence that names the data pack."""
        text = f"Data: {self.summary.pack_name} {self.summary.pack_version}"
        if self.summary.retrieved:
            text += f", with ASCE's values retrieved {self.summary.retrieved}"
        return f"{text}."

    @property
    def caveat(self) -> str:
        """The limits of the results."""
        sentences = []
        if estimated_count := self.summary.vt_sources.get("estimate"):
            subject = "The tornado speed (VT)"
            if estimated_count < self.summary.rows:
                subject += f" in {estimated_count:,} of these rows"
            sentences.append(f"{subject} is an estimate, not ASCE's value.")
        if self.summary.verdicts["confirm"]:
            sentences.append(PROBABILITY_CAVEAT)
        sentences.append("For screening only, not for construction documents.")
        return " ".join(sentences)
