"""Limit the memory that a workbook takes, before calamine loads it.

calamine allocates 32 bytes for every cell of a sheet's bounding rectangle, empty or not.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from hazard.errors import LimitError
from hazard.text import quote_value

MAX_CELLS = 60_000_000
MAX_SPARSE_CELLS = 10_000_000
MAX_CELLS_PER_VALUE = 10  # a larger sheet than MAX_SPARSE_CELLS must be at least this dense


@dataclass
class WorksheetExtent:
    """The rectangle from A1 that contains every value of a sheet."""

    sheet_name: str
    row_count: int = 0
    column_count: int = 0
    value_count: int = 0

    @property
    def cell_count(self) -> int:
        """The number of cells in the rectangle, empty or not."""
        return self.row_count * self.column_count

    def add_values(self, row_count: int, column_count: int, value_count: int) -> None:
        """Add `value_count` values that lie within the first rows and columns."""
        self.row_count = max(self.row_count, row_count)
        self.column_count = max(self.column_count, column_count)
        self.value_count += value_count


def check_extents(extents: Sequence[WorksheetExtent], file_name: str, max_bytes: int) -> None:
    """Reject sheets that would take too much memory when loaded together.

    Args:
        extents: The sheets that calamine holds in memory at the same time.
        file_name: The workbook's name, for the error message.
        max_bytes: The caller's limit on the uncompressed size of an input.

    Raises:
        LimitError: The sheets span too many cells, in all or for the values that they contain.
    """
    value_count = sum(extent.value_count for extent in extents)
    max_cells = max(MAX_SPARSE_CELLS, MAX_CELLS_PER_VALUE * value_count)
    max_cells = min(max_cells, MAX_CELLS, max_bytes // 16)
    if sum(extent.cell_count for extent in extents) <= max_cells:
        return
    largest = max(extents, key=lambda extent: extent.cell_count)
    raise LimitError(
        f"{file_name} is over the limit of {max_cells:,} cells: sheet {quote_value(largest.sheet_name)} "
        f"spans {largest.row_count:,} rows by {largest.column_count:,} columns and contains "
        f"{largest.value_count:,} values. Delete stray cells outside the table (Ctrl+End goes to "
        "the last cell), or save the table as CSV."
    )
