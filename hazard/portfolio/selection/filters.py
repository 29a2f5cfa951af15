"""Filter rows with the options `where`, `search` and `bbox`."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa

from hazard.array_types import BoolArray
from hazard.errors import ErrorCollector, InputError
from hazard.io.tables.batch import Batch
from hazard.notices import filter as filter_notices
from hazard.notices.notice import Notice
from hazard.portfolio.options import ScreeningOptions
from hazard.portfolio.screened_rows import Columns, RowIndices, take_cells, take_columns
from hazard.portfolio.selection.columns import (
    ColumnCatalog,
    ColumnReference,
    encode_texts,
    format_suggestions,
)
from hazard.portfolio.selection.conditions import (
    BoundingBox,
    Comparison,
    Condition,
    Equality,
    NameSearch,
    parse_where,
)
from hazard.text import quote_value

_MAX_SAMPLE_VALUES = 5_000


@dataclass
class FilterStatistics:
    """What a filter has matched so far, for the summary and for error messages.

    Attributes:
        excluded_count: The number of rows that the filter removed.
        matched_conditions: The equalities whose value occurs in some row.
        sample_values: Some values of each column with an unmatched equality, as suggestions.
        incomparable_counts: By column name, the rows that had no value for a comparison.
    """

    excluded_count: int = 0
    matched_conditions: set[Equality] = field(default_factory=set)
    sample_values: dict[ColumnReference, set[str]] = field(default_factory=dict)
    incomparable_counts: Counter[str] = field(default_factory=Counter)

    def add_sample_values(self, column: ColumnReference, texts: Iterable[str]) -> None:
        """Record values of a column, up to a limit."""
        values = sorted({*self.sample_values.get(column, ()), *texts})
        self.sample_values[column] = set(values[:_MAX_SAMPLE_VALUES])

    def merge_part(self, other: FilterStatistics) -> None:
        """Add the statistics of another part of the input."""
        self.excluded_count += other.excluded_count
        self.matched_conditions |= other.matched_conditions
        self.incomparable_counts += other.incomparable_counts
        for column, texts in other.sample_values.items():
            self.add_sample_values(column, texts)


class RowFilter:
    """The options that exclude rows, resolved against a table's columns.

    A row passes if it meets every comparison and, in every column with equalities, it has one of
    the requested values and none of the negated ones. The conditions on inputs apply first, so that
    the rows that they exclude need not be screened.

    Args:
        options: The screening options.
        catalog: The table's columns.

    Attributes:
        conditions: The conditions of `where`.

    Raises:
        InputError: A condition or `bbox` is malformed, or a column is unknown.
    """

    def __init__(self, options: ScreeningOptions, catalog: ColumnCatalog) -> None:
        collector = ErrorCollector()
        with collector.capture_error():
            self.conditions = parse_where(options.where, catalog)
        self._catalog = catalog
        self._searches: list[NameSearch | BoundingBox] = []
        if options.search and options.search.strip():
            self._searches.append(NameSearch(options.search))
        if options.bbox is not None:
            with collector.capture_error():
                self._searches.append(BoundingBox(options.bbox))
        collector.raise_errors()

    def __str__(self) -> str:
        values_by_test = defaultdict(list)
        comparisons = []
        for condition in self.conditions:
            subject = self._catalog.describe_column(condition.column)
            if isinstance(condition, Comparison):
                comparisons.append(f"{subject} is {condition.phrase}")
            else:
                operator = "is not" if condition.is_negated else "is"
                values_by_test[f"{subject} {operator}"].append(condition.value or "blank")
        equalities = [f"{test} {' or '.join(values)}" for test, values in values_by_test.items()]
        return " and ".join([*equalities, *comparisons, *map(str, self._searches)])

    @property
    def keys(self) -> set[str]:
        """The keys of the columns that the filter reads."""
        search_keys = {key for search in self._searches for key in search.keys}
        return {condition.column.key for condition in self.conditions} | search_keys

    @property
    def has_result_conditions(self) -> bool:
        """Whether rows must be screened before they can be filtered."""
        return not all(condition.column.is_input for condition in self.conditions)

    def filter_inputs(
        self, batch: Batch, statistics: FilterStatistics, decimal_comma: bool | None
    ) -> tuple[Batch, RowIndices]:
        """Apply the conditions on input columns to rows that are not screened yet.

        Args:
            batch: The rows.
            statistics: The filter's statistics, which are updated.
            decimal_comma: Whether the input's decimal separator is a comma.

        Returns:
            The rows that pass, and their indices in `batch`.
        """
        columns = {
            column.key: batch.columns.get(column.name, pa.nulls(batch.row_count))
            for column in self._group_conditions(on_inputs=True)
        }
        rows = self._apply_conditions(columns, batch.row_count, statistics, decimal_comma, True)
        return _take_batch_rows(batch, rows), rows

    def filter_results(
        self, columns: Columns, row_count: int, statistics: FilterStatistics
    ) -> RowIndices:
        """Return the indices of the screened rows that pass all but the conditions on inputs."""
        return self._apply_conditions(columns, row_count, statistics, False, on_inputs=False)

    def filter_columns(
        self,
        columns: Columns,
        row_count: int,
        statistics: FilterStatistics,
        decimal_comma: bool | None,
    ) -> RowIndices:
        """Return the indices of the screened rows that pass every condition."""
        rows = self._apply_conditions(columns, row_count, statistics, decimal_comma, True)
        remaining = take_columns({key: columns[key] for key in self.keys}, rows)
        return rows[self.filter_results(remaining, len(rows), statistics)]

    def list_notices(self, statistics: FilterStatistics) -> list[Notice]:
        """Return notices for values that match no row, and for cells that cannot be compared."""
        notices = [
            filter_notices.VALUE_NOT_FOUND.fill_placeholders(sentence=sentence)
            for sentence in self._describe_unmatched(statistics)
        ]
        for name, row_count in (+statistics.incomparable_counts).items():
            notices.append(
                filter_notices.NOT_COMPARABLE.fill_placeholders(
                    name=quote_value(name), row_count=row_count
                )
            )
        return notices

    def create_empty_result_error(self, statistics: FilterStatistics) -> InputError:
        """Return the error for a filter that excludes every row."""
        sentences = [notice.text for notice in self.list_notices(statistics)]
        if not self._describe_unmatched(statistics):
            sentences.append(f"No row meets every condition: {self}. Remove a condition.")
        return InputError(
            f"The filter excludes all {statistics.excluded_count:,} rows. {' '.join(sentences)}",
            "where",
        )

    def _group_conditions(self, on_inputs: bool) -> dict[ColumnReference, list[Condition]]:
        conditions_by_column = defaultdict(list)
        for condition in self.conditions:
            if condition.column.is_input == on_inputs:
                conditions_by_column[condition.column].append(condition)
        return conditions_by_column

    def _apply_conditions(
        self,
        columns: Columns,
        row_count: int,
        statistics: FilterStatistics,
        decimal_comma: bool | None,
        on_inputs: bool,
    ) -> RowIndices:
        passes = np.ones(row_count, bool)
        if not on_inputs:
            for search in self._searches:
                passes &= search.match_rows(columns)
        comparisons = []
        for column, conditions in self._group_conditions(on_inputs).items():
            comparisons += [test for test in conditions if isinstance(test, Comparison)]
            if equalities := [test for test in conditions if isinstance(test, Equality)]:
                passes &= _match_equalities(columns[column.key], equalities, statistics)
        for comparison in comparisons:
            outcomes = comparison.compare_cells(columns[comparison.column.key], decimal_comma)
            incomparable_count = np.count_nonzero(passes & outcomes.is_null().to_numpy(False))
            statistics.incomparable_counts[comparison.column.name] += int(incomparable_count)
            passes &= outcomes.fill_null(False).to_numpy(False)
        rows = np.flatnonzero(passes)
        statistics.excluded_count += row_count - len(rows)
        return rows

    def _describe_unmatched(self, statistics: FilterStatistics) -> list[str]:
        descriptions = []
        for condition in self.conditions:
            column = condition.column
            if isinstance(condition, Comparison) or condition in statistics.matched_conditions:
                continue
            if not statistics.sample_values.get(column):
                continue
            suggestions = format_suggestions(
                condition.value, sorted(statistics.sample_values[column])
            )
            description = (
                f"No row has {quote_value(condition.value)} in {quote_value(column.name)}. "
                f"Closest values: {suggestions}."
            )
            if "," in condition.value:
                description += " Use a separate condition for each value."
            descriptions.append(description)
        return descriptions


def _match_equalities(
    cells: pa.Array, equalities: Sequence[Equality], statistics: FilterStatistics
) -> BoolArray:
    """Return a mask of the cells that have a requested value and no negated one."""
    texts, indices = encode_texts(cells)
    is_present = np.bincount(indices, minlength=len(texts)) > 0
    is_included = np.full(len(texts), all(equality.is_negated for equality in equalities))
    is_excluded = np.zeros(len(texts), bool)
    for equality in equalities:
        is_equal = equality.match_texts(texts, cells.type == pa.bool_()) & is_present
        if equality.is_negated:
            is_excluded |= is_equal
        else:
            is_included |= is_equal
        if is_equal.any():
            statistics.matched_conditions.add(equality)
    if not statistics.matched_conditions.issuperset(equalities):
        present_texts = texts.filter(is_present)[:_MAX_SAMPLE_VALUES]
        statistics.add_sample_values(equalities[0].column, present_texts.to_pylist())
    return (is_included & ~is_excluded)[indices]


def _take_batch_rows(batch: Batch, rows: RowIndices) -> Batch:
    if len(rows) == batch.row_count:
        return batch
    row_errors = {}
    if batch.row_errors:
        new_indices = {row: index for index, row in enumerate(rows.tolist())}
        row_errors = {
            new_indices[row]: error for row, error in batch.row_errors.items() if row in new_indices
        }
    return replace(
        batch,
        row_count=len(rows),
        columns=take_columns(batch.columns, rows),
        geometry=None if batch.geometry is None else take_cells(batch.geometry, rows),
        row_errors=row_errors,
    )
