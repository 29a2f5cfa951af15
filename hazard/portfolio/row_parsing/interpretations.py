"""The combined meaning of a row's occupancy cells, which is computed once for each combination."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from hazard.site.occupancy.occupancy_types import UNKNOWN_OCCUPANCY, Occupancy
from hazard.site.occupancy.use_map import UseMapEntry

Indices = NDArray[np.integer]


class Interpretation(NamedTuple):
    """The combined meaning of the cells read so far. Many rows share one."""

    occupancy: Occupancy | None = None
    mapped: UseMapEntry | None = None
    # The highest minimum risk category among the cells that are not in `use_map`, and its column.
    unmapped_minimum: tuple[int, str] = (0, "")
    contradicting_column: str = ""
    type_is_from_name: bool = False  # a name gave the probable type

    @property
    def is_blank(self) -> bool:
        """Whether no cell has described the occupancy."""
        return not (self.occupancy or self.mapped)

    @property
    def max_category(self) -> int:
        """The highest risk category that the cells allow."""
        if self.mapped:
            return self.mapped.max_category
        return (self.occupancy or UNKNOWN_OCCUPANCY).confirmed_type.max_category


class RowInterpretations:
    """The distinct interpretations of a batch, and each row's index into them."""

    def __init__(self, row_count: int) -> None:
        self.distinct = [Interpretation()]
        self.indices: Indices = np.zeros(row_count, np.intp)

    def merge_column(
        self,
        distinct_values: list[Any],
        value_indices: Indices,
        combine: Callable[[Interpretation, Any], Interpretation],
    ) -> None:
        """Combine each row's interpretation with its value, once for each distinct pair."""
        value_count = len(distinct_values)
        pairs = pa.array(self.indices * value_count + value_indices).dictionary_encode()
        combined: dict[Interpretation, int] = {}
        pair_indices = []
        for pair in pairs.dictionary.to_pylist():
            index, value_index = divmod(pair, value_count)
            interpretation = combine(self.distinct[index], distinct_values[value_index])
            pair_indices.append(combined.setdefault(interpretation, len(combined)))
        self.distinct = list(combined) or self.distinct
        self.indices = np.array(pair_indices, np.intp).take(pairs.indices.to_numpy())

    def merge_rows(
        self,
        rows: Indices,
        distinct_values: list[Any],
        value_indices: Indices,
        combine: Callable[[Interpretation, Any], Interpretation],
    ) -> None:
        """Call `merge_column` with the values of `rows`, and with None for the other rows."""
        indices = np.zeros(len(self.indices), np.intp)
        indices[rows] = value_indices + 1
        self.merge_column([None, *distinct_values], indices, combine)

    def map_rows(self, function: Callable[[Interpretation], Any]) -> NDArray[Any]:
        """Return the value of `function` for each row's interpretation."""
        return np.array(list(map(function, self.distinct))).take(self.indices)

    def find_rows(self, predicate: Callable[[Interpretation], bool]) -> Indices:
        """Return the indices of the rows whose interpretation satisfies `predicate`."""
        return np.flatnonzero(self.map_rows(predicate))
