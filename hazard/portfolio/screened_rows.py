"""A batch of screened rows as columns: what filters, totals and outputs are computed from."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from hazard.assessment.results.result_arrays import ResultArrays
from hazard.portfolio.inputs.parts import PortfolioPart

RowIndices = NDArray[np.intp]
# Arrow arrays by key. A key is from `get_input_key` or `get_result_key`, or is one of those below.
Columns = dict[str, pa.Array]

ROW_NUMBER = "row_number"  # in the row's input, whose first data row is 1
NAME = "name"  # the text of the column that has the role `name`
ERROR_CAUSE = "error_cause"  # a key of `ScreenSummary.problems`
UNRECOGNIZED_OCCUPANCIES = "unrecognized_occupancies"  # lists of texts, which may have nulls
GEOMETRY = "geometry"  # the input's WKB, in its own CRS; only if the output has geometry
EXACT_INPUTS = "exact_inputs"  # a struct of the worklist's inputs; only if it may be written


def get_input_key(name: str) -> str:
    """Return the key of an input column."""
    return f"input:{name}"


def get_result_key(field: str) -> str:
    """Return the key of a result field."""
    return f"result:{field}"


@dataclass
class ScreenedRows:
    """Rows of one part, which were just screened or were read from a stored result.

    Attributes:
        part: The input that the rows are from.
        columns: The input cells, the result fields and the other values of each row.
        results: The results as codes, with the notices and the values behind the priority.
    """

    part: PortfolioPart
    columns: Columns
    results: ResultArrays

    def __len__(self) -> int:
        return len(self.results.tornado_design)

    def take_rows(self, rows: RowIndices) -> ScreenedRows:
        """Return the rows with the ascending indices `rows`."""
        if len(rows) == len(self):
            return self
        return replace(self, columns=take_columns(self.columns, rows), results=self.results[rows])


def take_columns(columns: Columns, rows: RowIndices) -> Columns:
    """Return the cells of each column at the indices `rows`."""
    return {key: take_cells(cells, rows) for key, cells in columns.items()}


def take_cells(cells: pa.Array, rows: RowIndices) -> pa.Array:
    """Return the cells at the indices `rows`."""
    try:
        return cells.take(rows)
    except pa.ArrowNotImplementedError:  # string views have no `take` kernel
        return pa.array(np.array(cells.to_pylist(), object)[rows], cells.type)


def stack_text_columns(columns: Collection[pa.Array], row_count: int) -> pa.ListArray:
    """Return, for each row, a list of its cell in each of `columns`."""
    cells = pa.concat_arrays([pa.array([], pa.string()), *columns])
    row_major_indices = np.arange(len(cells)).reshape(len(columns), row_count).T.ravel()
    offsets = np.arange(row_count + 1, dtype=np.int32) * len(columns)
    return pa.ListArray.from_arrays(offsets, cells.take(row_major_indices))


def count_texts(cells: pa.Array) -> dict[str, int]:
    """Return the number of cells with each text that is not null, in order of first occurrence."""
    texts: Iterable[str]
    texts, counts = (part.to_pylist() for part in cells.drop_null().value_counts().flatten())
    return dict(zip(texts, counts, strict=True))
