"""The header of a CSV file or a worksheet, and the column names that it gives."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from hazard.errors import InputError, LimitError
from hazard.io.column_names import deduplicate_names
from hazard.notices import files as files_notices
from hazard.notices.notice import Notice
from hazard.text import quote_value

HEADER_SEARCH_ROW_COUNT = 100
MAX_COLUMNS = 1_900  # a GeoPackage holds 2,000, which must include the result columns


class HeaderScore(NamedTuple):
    """The evidence that a row is the header, strongest first."""

    has_location_name: bool = False
    known_name_count: int = 0
    filled_cell_count: int = 0


@dataclass(frozen=True)
class Header:
    """The position and the text of a table's header."""

    row_index: int  # of its last row; without a header, of the row before the data
    cells: Sequence[str]
    score: HeaderScore = field(default_factory=HeaderScore)
    row_count: int = 1  # 0 if the table has no header
    data_rows_above: Sequence[int] = ()  # row indexes, as when a sort included the header
    has_location_values: bool = False  # set only if no column name indicates a location
    is_second_table: bool = False  # a separate table of sites is above it

    @property
    def has_locations(self) -> bool:
        """Whether the column names or the values indicate locations."""
        return self.score.has_location_name or self.has_location_values

    def get_preamble(self, rows: Sequence[Sequence[str]]) -> list[Sequence[str]]:
        """Return the titles and notes among `rows`, the rows in which the header was found."""
        rows_above = rows[: self.row_index + 1 - self.row_count]
        return [
            cells for index, cells in enumerate(rows_above) if index not in self.data_rows_above
        ]

    def check_single_table(self, display_name: str) -> None:
        """Raise InputError if skipping the rows above the header would drop another table."""
        if self.is_second_table:
            raise InputError(
                f"{display_name} contains two tables of sites with different columns, one above "
                "the other. Put each in its own file or sheet, or merge them under one header."
            )

    def build_column_names(
        self, display_name: str, column_count: int
    ) -> tuple[list[str], list[Notice]]:
        """Build a unique name for each column.

        Args:
            display_name: The file's name, for the error message.
            column_count: The width of the table, which may exceed that of the header.

        Returns:
            The names, and notices of renamed columns and of a missing or misplaced header.

        Raises:
            LimitError: `column_count` exceeds `MAX_COLUMNS`.
        """
        check_column_count(display_name, column_count)
        original_names = [*self.cells, *[""] * column_count][:column_count]
        names = deduplicate_names(original_names)
        notices = [
            files_notices.COLUMN_REPEATED.fill_placeholders(
                old=quote_value(original_name), new=quote_value(name)
            )
            for original_name, name in zip(original_names, names, strict=True)
            if original_name != name and original_name.strip()
        ]
        if not self.row_count:
            notices.append(files_notices.HEADER_MISSING)
        if self.data_rows_above:
            notices.append(
                files_notices.ROWS_ABOVE_HEADER.fill_placeholders(count=len(self.data_rows_above))
            )
        return names, notices


def check_column_count(display_name: str, column_count: int) -> None:
    """Raise LimitError if `column_count` exceeds `MAX_COLUMNS`."""
    if column_count > MAX_COLUMNS:
        raise LimitError(
            f"{display_name} has {column_count:,} columns, over the limit of {MAX_COLUMNS:,}. "
            "Delete the columns that you do not need."
        )


def get_filled_cells(cells: Sequence[str]) -> list[str]:
    """Return the stripped text of the cells that are not blank."""
    return list(filter(None, map(str.strip, cells[: MAX_COLUMNS + 1])))


def measure_row_width(cells: Sequence[object]) -> int:
    """Return the number of cells up to and including the last that is not blank."""
    for width in range(len(cells), 0, -1):
        cell = cells[width - 1]
        if cell is not None and str(cell).strip():
            return width
    return 0
