"""The cells of one worksheet, with the properties that its file stores for them."""

from dataclasses import dataclass, field
from typing import Any

from hazard.io.spreadsheets.number_formats import format_cell_value

type CellIndex = tuple[int, int]  # zero-based row and column

# The text of an uncalculated formula whose expression is not stored in its own cell as text.
FORMULA_PLACEHOLDER = "=UNCALCULATED()"


@dataclass
class Worksheet:
    """A worksheet. An error cell holds its code, and an uncalculated formula its expression."""

    name: str
    rows: list[list[Any]]  # from A1; an empty cell is None, and a row may omit trailing ones
    merged_ranges: list[tuple[CellIndex, CellIndex]]  # the first and last cell of each
    number_formats: dict[int, str] = field(default_factory=dict)  # by column
    uncalculated_count: int = 0  # formulas that were saved without a result
    hidden_rows: list[range] = field(default_factory=list)  # filtered rows included
    hidden_columns: list[range] = field(default_factory=list)

    def get_value(self, row: int, column: int) -> Any:
        """Return the value of a cell, or None if it is empty."""
        if row < len(self.rows) and column < len(self.rows[row]):
            return self.rows[row][column]
        return None

    def set_value(self, row: int, column: int, value: Any) -> None:
        """Set the value of a cell, extending the worksheet if necessary."""
        self.rows.extend([] for _ in range(row + 1 - len(self.rows)))
        cells = self.rows[row]
        cells.extend([None] * (column + 1 - len(cells)))
        cells[column] = value

    def set_uncalculated(self, row: int, column: int, expression: str) -> None:
        """Store the expression of a formula that has no result. `expression` may be empty."""
        self.set_value(row, column, f"={expression}" if expression else FORMULA_PLACEHOLDER)
        self.uncalculated_count += 1

    def apply_number_format(self, row: int, column: int, format_code: str) -> None:
        """Apply an Excel number format to a cell, if it is numeric."""
        value = self.get_value(row, column)
        if type(value) not in (int, float):
            return
        self.rows[row][column] = format_cell_value(value, format_code)
        # A column keeps a format only if its numbers agree on one.
        if self.number_formats.setdefault(column, format_code) != format_code:
            self.number_formats[column] = "General"
