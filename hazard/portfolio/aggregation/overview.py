"""Accumulate the data that only the brief, the report and a workbook's extra sheets show."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from hazard.array_types import MISSING, FloatArray
from hazard.asce7.verdict import RiskCategory
from hazard.assessment.messages import OUTLOOKS, SETTLED_BY, SHELTERS
from hazard.assessment.results.headline import format_priority_note
from hazard.assessment.results.lookup_result import FLAT_FIELDS
from hazard.assessment.sites import STATES
from hazard.portfolio.aggregation.groups import count_by_outlook
from hazard.portfolio.result_fields import WORKLIST_FIELDS
from hazard.portfolio.screened_rows import NAME, ROW_NUMBER, ScreenedRows
from hazard.speed_maps.counties import COUNTIES, COUNTY_FIPS

# The result fields that an overview needs, whatever the output has.
OVERVIEW_FIELDS = frozenset((*WORKLIST_FIELDS, "site_state", "shelter"))
_MAX_TOP_ROWS = 200
_MAX_PRESSURE_ROWS = 25
_LABEL_FIELDS = ("outlook", "site_county", "site_state", "vt_source", "shelter")
_NUMERIC_FIELD_SUFFIXES = (
    "_lat",
    "_lon",
    "ae_ft2",
    "_mph",
    "_psf",
    "_wind",
    "priority",
    "chance_required",
)

# A row's result fields, `name` and `priority_note`, and its `row` number in its `input`.
TopRow = dict[str, Any]


def _create_counts(labels: tuple[str, ...], *other_dimensions: int) -> NDArray[np.int64]:
    """Return zeros, with an entry for each label, and a last one for rows that have none."""
    shape = (len(labels) + 1, *other_dimensions)
    return np.zeros(shape, np.int64)


@dataclass
class RowRanking:
    """The rows with the highest positive values of a result field. Ties go by priority, then order.

    Attributes:
        result_field: The field to rank by.
        max_row_count: The number of rows to keep.
        rows: The rows so far, in descending order.
    """

    result_field: str
    max_row_count: int
    rows: list[TopRow] = field(default_factory=list)

    def add_rows(self, rows: ScreenedRows, input_label: str) -> None:
        """Rank the next rows. `input_label` names their input, or is "" if there is only one."""
        values = getattr(rows.results, self.result_field)
        priorities = np.nan_to_num(rows.results.priority)
        is_candidate = values > 0
        if len(self.rows) == self.max_row_count:
            min_value, min_priority = self._get_rank(self.rows[-1])
            is_candidate = (values > min_value) | (values == min_value) & (
                priorities > min_priority
            )
        indices = np.flatnonzero(is_candidate)
        indices = indices[np.lexsort((-priorities[indices], -values[indices]))]
        self.merge_rows(
            _extract_row(rows, index) | {"input": input_label}
            for index in indices[: self.max_row_count].tolist()
        )

    def merge_rows(self, rows: Iterable[TopRow]) -> None:
        """Rank rows that follow those so far in the input."""
        ranked = sorted([*self.rows, *rows], key=self._get_rank, reverse=True)
        self.rows = ranked[: self.max_row_count]

    def _get_rank(self, row: TopRow) -> tuple[float, float]:
        return row[self.result_field], row["priority"] or 0


@dataclass
class PortfolioOverview:
    """The counts by state and county, the rows with the highest priority, and the worklist.

    Attributes:
        by_state: Row counts, with shape (states + 1, outlooks). The last is for no location.
        by_county: Row counts, with shape (counties + 1, outlooks).
        county_percent_sums: Each county's sum of probabilities, as integer percentages so that
            the sum does not depend on the order of rows.
        county_in_scope_counts: Each county's assessed rows that may be in Risk Category III or IV.
        county_max_priorities: Each county's highest priority.
        settled_by: The number of `confirm` rows for each deciding input.
        shelters: The number of rows with each storm shelter verdict.
        tornado_governs_count: The number of rows whose tornado suction exceeds the wind suction.
        by_priority: The rows with the highest priority.
        by_load_ratio: The rows with the highest ratio of tornado to wind suction.
        worklist_entries: The entries of the `confirm` rows in each batch of a workbook.
    """

    by_state: NDArray[np.int64] = field(
        default_factory=partial(_create_counts, STATES, len(OUTLOOKS))
    )
    by_county: NDArray[np.int64] = field(
        default_factory=partial(_create_counts, COUNTIES, len(OUTLOOKS))
    )
    county_percent_sums: NDArray[np.int64] = field(
        default_factory=partial(_create_counts, COUNTIES)
    )
    county_in_scope_counts: NDArray[np.int64] = field(
        default_factory=partial(_create_counts, COUNTIES)
    )
    county_max_priorities: FloatArray = field(default_factory=partial(np.zeros, len(COUNTIES) + 1))
    settled_by: Counter[str] = field(default_factory=Counter)
    shelters: Counter[str] = field(default_factory=Counter)
    tornado_governs_count: int = 0
    by_priority: RowRanking = field(default_factory=partial(RowRanking, "priority", _MAX_TOP_ROWS))
    by_load_ratio: RowRanking = field(
        default_factory=partial(RowRanking, "tornado_over_wind", _MAX_PRESSURE_ROWS)
    )
    worklist_entries: list[pa.StructArray] = field(default_factory=list)

    def add_rows(self, rows: ScreenedRows, input_label: str) -> None:
        """Count rows. `input_label` names their input, or is "" if the run has only one."""
        results = rows.results
        counties = results.site_county
        self.by_state += count_by_outlook(results.site_state, len(self.by_state), results.outlook)
        self.by_county += count_by_outlook(counties, len(self.by_county), results.outlook)
        percents = np.nan_to_num(100 * results.chance_required).round().astype(np.int64)
        np.add.at(self.county_percent_sums, counties, percents)
        in_scope = (results.risk_category >= RiskCategory.III) & ~np.isnan(results.chance_required)
        np.add.at(self.county_in_scope_counts, counties[in_scope], 1)
        np.maximum.at(self.county_max_priorities, counties, np.nan_to_num(results.priority))
        self.settled_by.update(count_labels(results.settled_by, SETTLED_BY))
        self.shelters.update(count_labels(results.shelter, SHELTERS))
        if results.has_column("tornado_over_wind"):
            self.tornado_governs_count += int((results.tornado_over_wind > 1).sum())
            self.by_load_ratio.add_rows(rows, input_label)
        self.by_priority.add_rows(rows, input_label)

    def merge_part(self, other: PortfolioOverview) -> None:
        """Add the totals of the next part of the input."""
        self.by_priority.merge_rows(other.by_priority.rows)
        self.by_load_ratio.merge_rows(other.by_load_ratio.rows)
        self.by_state += other.by_state
        self.by_county += other.by_county
        self.county_percent_sums += other.county_percent_sums
        self.county_in_scope_counts += other.county_in_scope_counts
        self.county_max_priorities = np.maximum(
            self.county_max_priorities, other.county_max_priorities
        )
        self.tornado_governs_count += other.tornado_governs_count
        self.settled_by.update(other.settled_by)
        self.shelters.update(other.shelters)

    def pop_worklist(self) -> pa.Table:
        """Remove and return the `confirm` rows in descending order of priority, with a `rank`."""
        table = pa.Table.from_struct_array(pa.chunked_array(self.worklist_entries))
        self.worklist_entries.clear()  # or the sorted copy would double their memory
        table = table.sort_by([("priority", "descending")])
        return table.add_column(0, "rank", pa.array(np.arange(1, len(table) + 1)))

    def build_county_totals(self) -> pa.Table:
        """Return the totals of each county that has rows, in order of FIPS code.

        `expected_required` is the sum of the rows' probabilities that tornado design is required.
        """
        counts = self.by_county[:-1]
        table = pa.table(
            {
                "county_fips": COUNTY_FIPS,
                "site_county": COUNTIES,
                "rows": counts.sum(axis=1),
                **dict(zip(OUTLOOKS, counts.T, strict=True)),
                "expected_required": self.county_percent_sums[:-1] / 100,
                "max_priority": self.county_max_priorities[:-1],
            }
        )
        return table.filter(counts.any(axis=1)).sort_by("county_fips")


def count_labels(codes: NDArray, labels: Iterable[str]) -> dict[str, int]:
    """Return the number of rows with each label that occurs. `codes` are indices into `labels`."""
    counts = np.bincount(codes[codes >= 0]).tolist()
    return {label: count for label, count in zip(labels, counts, strict=False) if count}


def _extract_row(rows: ScreenedRows, row: int) -> TopRow:
    results = rows.results
    values: TopRow = {
        "row": rows.columns[ROW_NUMBER][row].as_py(),
        "name": rows.columns[NAME][row].as_py(),
        "priority_note": format_priority_note(results, row),
    }
    for name, column in results.get_columns().items():
        if name.endswith(_NUMERIC_FIELD_SUFFIXES) and column.ndim == 1:
            values[name] = None if np.isnan(column[row]) else float(column[row])
    for name in _LABEL_FIELDS:
        labels: Any = FLAT_FIELDS[name]
        code = getattr(results, name)[row]
        values[name] = "" if code == MISSING else labels[code]
    return values
