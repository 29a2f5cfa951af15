"""Order rows with the option `sort`, and keep the first with `top`."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hazard.assessment.messages import OUTLOOKS
from hazard.notices.notice import NOTICE_LEVELS
from hazard.portfolio.options import ScreeningOptions
from hazard.portfolio.screened_rows import Columns, RowIndices
from hazard.portfolio.selection.columns import (
    MAX_EXACT_NUMBER_LENGTH,
    ColumnCatalog,
    ColumnReference,
    encode_texts,
    parse_encoded_numbers,
    read_numbers,
)
from hazard.portfolio.selection.external_sort import SortKey, append_positions, sort_batches

_DIRECTION = re.compile(r"(.+):\s*(asc|desc)(ending)?\s*", re.IGNORECASE | re.DOTALL)
# Result fields whose labels sort by rank. Risk categories are in alphabetical order already.
_RANKED_LABELS = {"outlook": OUTLOOKS, "notice_level": NOTICE_LEVELS}
_GROUP = "sort:group"
_INDEX = "index"
_POSITION = "sort:position"


@dataclass(frozen=True)
class SortColumn:
    """One column of `sort`. In either direction, numbers precede text, and blanks are last."""

    column: ColumnReference
    is_descending: bool = False

    def build_keys(self, cells: pa.Array, decimal_comma: bool | None) -> tuple[pa.Array, pa.Array]:
        """Return each cell's number and its lowercase text. At most one is set, except for IDs."""
        if cells.type == pa.float64():
            return read_numbers(cells, decimal_comma), pa.nulls(len(cells), pa.string())
        texts, indices = encode_texts(cells)
        if labels := _RANKED_LABELS.get(self.column.result_field or ""):
            numbers = pc.index_in(texts, pa.array(labels)).cast(pa.float64()).take(indices)
        else:
            numbers = parse_encoded_numbers(cells, texts, indices, decimal_comma)
        lengths = pc.binary_length(texts).take(indices)
        min_length = pc.if_else(numbers.is_valid(), MAX_EXACT_NUMBER_LENGTH, 0)
        lowercase_texts = pc.utf8_lower(texts).take(indices)
        return numbers, pc.if_else(pc.greater(lengths, min_length), lowercase_texts, None)


class RowOrder:
    """The options `sort` and `top`, resolved against a table's columns.

    Without `sort`, `top` keeps the rows with the highest priority, and lists them by group.

    Args:
        options: The screening options.
        catalog: The table's columns.
        group_column: The `group_by` column, within whose groups `top` applies.

    Attributes:
        sort_columns: The columns to sort by. If there are none, the rows keep their order.
        top: The number of rows to keep, or None for all.

    Raises:
        InputError: A column is not in the input or the results.
    """

    def __init__(
        self,
        options: ScreeningOptions,
        catalog: ColumnCatalog,
        group_column: ColumnReference | None,
    ) -> None:
        self.top = options.top
        self.sort_columns = _parse_sort(options.sort or (), catalog)
        self._group_column = group_column if self.top else None
        self._is_listed_by_group = not self.sort_columns
        if self.top and not self.sort_columns:
            self.sort_columns = [SortColumn(catalog.get_result_column("priority"), True)]

    def __str__(self) -> str:
        return ", then ".join(
            f"{'highest' if sort.is_descending else 'lowest'} {sort.column.name}"
            for sort in self.sort_columns
        )

    def build_keys(self, columns: Columns, decimal_comma: bool | None) -> Columns:
        """Return the key columns that each batch must have for `order_batches`."""
        keys = {}
        for index, sort in enumerate(self.sort_columns):
            number_key, text_key = _get_key_names(index)
            cells = columns[sort.column.key]
            keys[number_key], keys[text_key] = sort.build_keys(cells, decimal_comma)
        if self._group_column:
            texts, indices = encode_texts(columns[self._group_column.key])
            keys[_GROUP] = pc.if_else(pc.equal(texts, ""), None, texts).take(indices)
        return keys

    def order_batches(self, batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        """Sort rows that have the columns of `build_keys`, and keep the first, in bounded memory."""
        keys: list[SortKey] = [
            (name, "descending" if sort.is_descending else "ascending")
            for index, sort in enumerate(self.sort_columns)
            for name in _get_key_names(index)
        ]
        if not keys:
            return iter(batches)
        if not self.top:
            return sort_batches(batches, keys)
        if not self._group_column:
            return self._select_top(batches, keys)
        group_keys: list[SortKey] = [(_GROUP, "ascending"), *keys]
        if self._is_listed_by_group:
            return self._select_top(batches, group_keys)
        # The second sort mixes the groups again, so it needs the input order to break ties.
        top_rows = self._select_top(append_positions(batches, _POSITION), group_keys)
        return sort_batches(top_rows, [*keys, (_POSITION, "ascending")])

    def order_indices(self, batches: Iterable[tuple[RowIndices, Columns]]) -> RowIndices:
        """Return the indices of the rows to keep, in order, given indices and their `build_keys`."""
        indexed = (pa.record_batch({_INDEX: indices} | keys) for indices, keys in batches)
        ordered = [batch[_INDEX] for batch in self.order_batches(indexed)]
        return pa.chunked_array(ordered, pa.int64()).to_numpy()

    def _select_top(
        self, batches: Iterable[pa.RecordBatch], keys: list[SortKey]
    ) -> Iterator[pa.RecordBatch]:
        top = self.top or 0
        rows = sort_batches(batches, keys, lambda run: _GroupLimiter(top).limit_rows(run))
        return filter(len, map(_GroupLimiter(top).limit_rows, rows))


class _GroupLimiter:
    """Keeps the first rows of each group, across batches that are sorted by group."""

    def __init__(self, limit: int) -> None:
        self._limit = limit
        self._last_group = ""
        self._last_group_count = 0

    def limit_rows(self, batch: pa.RecordBatch) -> pa.RecordBatch:
        """Return the rows of the next batch that are among the first of their group."""
        groups = pa.repeat("", len(batch))
        if _GROUP in batch.schema.names:
            groups = batch[_GROUP].fill_null("")
        previous = pa.concat_arrays([pa.array([self._last_group]), groups[:-1]])
        is_first = pc.not_equal(groups, previous).to_numpy(False)
        positions = np.arange(len(batch))
        starts = np.maximum.accumulate(np.where(is_first, positions, -self._last_group_count))
        ranks = positions - starts
        self._last_group = groups[-1].as_py()
        self._last_group_count = int(ranks[-1]) + 1
        return batch.filter(ranks < self._limit)


def _get_key_names(index: int) -> tuple[str, str]:
    return f"sort:number:{index}", f"sort:text:{index}"


def _parse_sort(sort: Iterable[str], catalog: ColumnCatalog) -> list[SortColumn]:
    """Parse each COLUMN, COLUMN:asc or COLUMN:desc. A repeated column is ignored."""
    sort_columns: dict[ColumnReference, SortColumn] = {}
    for text in sort:
        name, direction = text, "asc"
        match = _DIRECTION.fullmatch(text)
        if match and not catalog.has_column(text):
            name, direction = match[1], match[2].lower()
        column = catalog.find_column(name, "sort")
        sort_columns.setdefault(column, SortColumn(column, direction == "desc"))
    return list(sort_columns.values())
