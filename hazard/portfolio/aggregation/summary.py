"""Accumulate the summary of a screening run, one batch at a time."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa

from hazard.array_types import FloatArray
from hazard.assessment.codes import Verdict
from hazard.assessment.messages import OUTLOOKS, VERDICTS
from hazard.notices.notice import Notice, sort_by_severity
from hazard.portfolio.aggregation.groups import GroupCounter, GroupCounts
from hazard.portfolio.aggregation.overview import PortfolioOverview, count_labels
from hazard.portfolio.screened_rows import (
    ERROR_CAUSE,
    UNRECOGNIZED_OCCUPANCIES,
    ScreenedRows,
    count_texts,
    get_result_key,
)
from hazard.portfolio.selection.filters import FilterStatistics
from hazard.speed_maps.source import SPEED_SOURCES, SourceInfo

_MAX_MAP_POINTS = 20_000
_MAX_LISTED_OCCUPANCIES = 20
_MAX_COUNTED_OCCUPANCIES = 10_000
# A map point's label is its outlook, or its verdict if `fields` omits the outlook.
_POINT_LABELS = (*VERDICTS, *OUTLOOKS)


@dataclass(frozen=True)
class SummaryNotice(Notice):
    """A notice, and the number of rows that have it. `rows` is None for a notice about a file."""

    rows: int | None


@dataclass(frozen=True)
class ScreenSummary:
    """The totals of a screening run.

    Attributes:
        rows: The number of rows that pass `where`. All the counts are of these rows.
        verdicts: The row count for each value of `tornado_design`.
        problems: The row count for each cause of an `unknown` verdict.
        vt_sources: The row count for each source of VT.
        columns: For each input, the column that was used for each role.
        notices: The run's notices, most severe first.
        pack_name: The name of the data source.
        pack_version: The version of the data source.
        retrieved: When ASCE's values were retrieved, if the source has them.
        map_points: A uniform sample of the rows, as (latitude, longitude, verdict).
        unrecognised_uses: The row counts of the most frequent unrecognized occupancies.
        units: For each input, the unit of each numeric role.
        outlooks: The row count for each `outlook`. Empty if that field was not computed.
        groups: The row counts for each value of `group_by`.
        left_out: The number of rows that `where` excluded, which `rows` does not count.
        rows_written: The number of rows in the output if `top` limits them, or else None.
    """

    rows: int
    verdicts: dict[str, int]
    problems: dict[str, int]
    vt_sources: dict[str, int]
    columns: dict[str, dict[str, str]]
    notices: list[SummaryNotice]
    pack_name: str
    pack_version: str
    retrieved: str | None
    map_points: list[tuple[float, float, str]] = field(repr=False)
    unrecognised_uses: dict[str, int] = field(default_factory=dict)
    units: dict[str, dict[str, str]] = field(default_factory=dict)
    outlooks: dict[str, int] = field(default_factory=dict)
    groups: list[GroupCounts] = field(default_factory=list)
    left_out: int = 0
    rows_written: int | None = None

    def to_dict(self) -> dict[str, Any]:
        """Return the summary as JSON-compatible values, without `map_points`."""
        content = {name: value for name, value in vars(self).items() if name != "map_points"}
        return content | {"notices": [notice.to_dict() for notice in self.notices]}


@dataclass
class SummaryAccumulator:
    """The running totals of a run, or of one part of a distributed run.

    Attributes:
        notice_row_counts: The number of rows that have each notice code.
        first_notices: The first notice with each code.
        varying_codes: The notice codes whose text differs between rows.
        first_error: The message of the first row that has an error.
        has_usable_row: Whether any row has a location, or has a verdict without one.
        top_row_count: The number of rows that `top` has kept, or None if it was not applied.
        points: The map sample. Its columns are hash, latitude, longitude and label index.
        groups: The counts for `group_by`, if it is set.
        overview: The data for reports, if one is requested.
    """

    row_count: int = 0
    verdicts: Counter[str] = field(default_factory=Counter)
    outlooks: Counter[str] = field(default_factory=Counter)
    vt_sources: Counter[str] = field(default_factory=Counter)
    error_causes: Counter[str] = field(default_factory=Counter)
    unrecognized_occupancies: Counter[str] = field(default_factory=Counter)
    notice_row_counts: Counter[str] = field(default_factory=Counter)
    first_notices: dict[str, Notice] = field(default_factory=dict)
    varying_codes: set[str] = field(default_factory=set)
    first_error: str | None = None
    has_usable_row: bool = False
    top_row_count: int | None = None
    points: FloatArray = field(default_factory=lambda: np.empty((0, 4)))
    filter_statistics: FilterStatistics = field(default_factory=FilterStatistics)
    groups: GroupCounter | None = None
    overview: PortfolioOverview | None = None

    def add_rows(self, rows: ScreenedRows, file_notices: Collection[Notice]) -> None:
        """Count rows. Their `file_notices` are not counted: the summary lists them by file."""
        results = rows.results
        verdicts = results.tornado_design
        self.verdicts.update(count_labels(verdicts, VERDICTS))
        self.vt_sources.update(count_labels(results.vt_source, SPEED_SOURCES))
        point_labels = verdicts
        if results.has_column("outlook"):
            self.outlooks.update(count_labels(results.outlook, OUTLOOKS))
            point_labels = results.outlook + len(VERDICTS)
        self.error_causes.update(count_texts(rows.columns[ERROR_CAUSE]))
        self._count_occupancies(count_texts(rows.columns[UNRECOGNIZED_OCCUPANCIES].flatten()))
        # In order of first occurrence, so that a notice's example is from its first row.
        group_codes, row_counts = pa.array(results.notices.codes).value_counts().flatten()
        for group_code, row_count in zip(
            group_codes.to_pylist(), row_counts.to_pylist(), strict=True
        ):
            group = results.notices.groups[group_code]
            row_notices = {notice.code: notice for notice in group if notice not in file_notices}
            for code, notice in row_notices.items():
                self.notice_row_counts[code] += row_count
                self._record_notice(notice)
        problems = rows.columns[get_result_key("problem")]
        if self.first_error is None and problems.null_count < len(problems):
            self.first_error = problems.drop_null()[0].as_py()
        located = np.flatnonzero(~np.isnan(results.site_lat))
        self.has_usable_row |= len(located) > 0 or bool((verdicts != Verdict.UNKNOWN).any())
        self._sample_points(
            results.site_lat[located], results.site_lon[located], point_labels[located]
        )
        self.row_count += len(verdicts)

    def merge_part(self, other: SummaryAccumulator) -> None:
        """Add the totals of the next part of the input."""
        self.row_count += other.row_count
        self.verdicts.update(other.verdicts)
        self.outlooks.update(other.outlooks)
        self.vt_sources.update(other.vt_sources)
        self.error_causes.update(other.error_causes)
        self._count_occupancies(other.unrecognized_occupancies)
        self.notice_row_counts.update(other.notice_row_counts)
        self.varying_codes |= other.varying_codes
        for notice in other.first_notices.values():
            self._record_notice(notice)
        self.first_error = self.first_error or other.first_error
        self.has_usable_row |= other.has_usable_row
        self._merge_points(other.points)
        self.filter_statistics.merge_part(other.filter_statistics)
        if self.groups is not None and other.groups is not None:
            self.groups.merge_counts(other.groups)
        if self.overview and other.overview:
            self.overview.merge_part(other.overview)

    def list_map_points(self) -> list[tuple[float, float, str]]:
        """Return the map sample as (latitude, longitude, outlook or verdict), in a stable order."""
        points = self.points[np.lexsort(self.points.T[::-1])].tolist()
        return [(lat, lon, _POINT_LABELS[int(label)]) for _, lat, lon, label in points]

    def build_summary(
        self,
        columns: dict[str, dict[str, str]],
        units: dict[str, dict[str, str]],
        run_notices: list[Notice],
        source_info: SourceInfo,
    ) -> ScreenSummary:
        """Build the public summary.

        Args:
            columns: For each input, the column that was used for each role.
            units: For each input, the unit of each numeric role.
            run_notices: The notices that are not about individual rows.
            source_info: The wind speed source.

        Returns:
            The summary of the rows so far.
        """
        row_counts = {}
        for code, notice in self.first_notices.items():
            if code in self.varying_codes:
                notice = notice.prefix_text("For example")
            row_counts[notice] = self.notice_row_counts[code]
        outlooks = {}
        if self.outlooks:
            outlooks = {outlook: self.outlooks[outlook] for outlook in OUTLOOKS}
        return ScreenSummary(
            rows=self.row_count,
            verdicts={verdict: self.verdicts[verdict] for verdict in VERDICTS},
            problems=dict(self.error_causes.most_common()),
            vt_sources=dict(self.vt_sources),
            columns=columns,
            notices=[
                SummaryNotice(**notice.to_dict(), rows=row_counts.get(notice))
                for notice in sort_by_severity([*run_notices, *row_counts])
            ],
            pack_name=source_info.name,
            pack_version=source_info.version,
            retrieved=source_info.retrieved,
            map_points=[
                (lat, lon, label if label in VERDICTS else "confirm")
                for lat, lon, label in self.list_map_points()
            ],
            unrecognised_uses=dict(
                self.unrecognized_occupancies.most_common(_MAX_LISTED_OCCUPANCIES)
            ),
            units=units,
            outlooks=outlooks,
            groups=[] if self.groups is None else self.groups.list_top_groups(),
            left_out=self.filter_statistics.excluded_count,
            rows_written=self.top_row_count,
        )

    def _count_occupancies(self, row_counts: Mapping[str, int]) -> None:
        self.unrecognized_occupancies.update(row_counts)
        # Bound the memory, because free text could differ in every row.
        if len(self.unrecognized_occupancies) > 2 * _MAX_COUNTED_OCCUPANCIES:
            most_common = self.unrecognized_occupancies.most_common(_MAX_COUNTED_OCCUPANCIES)
            self.unrecognized_occupancies = Counter(dict(most_common))

    def _record_notice(self, notice: Notice) -> None:
        if self.first_notices.setdefault(notice.code, notice) != notice:
            self.varying_codes.add(notice.code)

    def _sample_points(self, lat: FloatArray, lon: FloatArray, labels: np.ndarray) -> None:
        """Keep the points with the lowest hashes: a uniform sample, whatever the order of rows."""
        hashes = _hash_floats(lat * 1000 + lon)
        max_hash = self.points[:, 0].max() if len(self.points) == _MAX_MAP_POINTS else np.inf
        is_candidate = hashes < max_hash
        columns = [column[is_candidate] for column in (hashes, lat, lon, labels)]
        self._merge_points(np.column_stack(columns))

    def _merge_points(self, points: FloatArray) -> None:
        self.points = np.vstack([self.points, points])
        if len(self.points) > _MAX_MAP_POINTS:
            lowest = np.argpartition(self.points[:, 0], _MAX_MAP_POINTS)[:_MAX_MAP_POINTS]
            self.points = self.points[lowest]


def _hash_floats(numbers: FloatArray) -> FloatArray:
    """Hash each number's bits with the finalizer of SplitMix64."""
    bits = numbers.view(np.uint64)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
        bits = (bits ^ (bits >> shift)) * np.uint64(factor)
    return bits.astype(np.float64)
