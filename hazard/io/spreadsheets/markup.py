"""Parse HTML tables and Excel 2003 XML, which many web applications export as .xls."""

import re
from dataclasses import dataclass, field
from html.parser import HTMLParser
from pathlib import Path
from typing import override

from hazard.errors import InputError
from hazard.io.header import MAX_COLUMNS
from hazard.io.spreadsheets.extent import WorksheetExtent, check_extents
from hazard.io.spreadsheets.worksheet import Worksheet

_ROW_TAGS = ("tr", "row")
_CELL_TAGS = ("td", "th", "cell")
_SKIPPED_TAGS = ("script", "style", "comment")
_LINE_BREAK_TAGS = ("br", "p", "div", "li")
_CDATA_PREFIX = "CDATA["
_MAX_ROW_SPAN = 65_534  # as in the HTML standard
_CHUNK_CHARACTERS = 2**20


class MarkupWorkbook:
    """The tables of a markup file that have several cells, with the interface of `Workbook`.

    Args:
        path: The file, in UTF-8.
        file_name: Its name in error messages.
        max_bytes: The limit on the size of an input.

    Raises:
        InputError: The file ends inside a table.
        LimitError: Its tables span too many cells.
    """

    def __init__(self, path: Path, file_name: str, max_bytes: int) -> None:
        parser = _TableParser(file_name, max_bytes)
        with path.open(encoding="utf-8-sig") as file:
            while chunk := file.read(_CHUNK_CHARACTERS):
                parser.feed(chunk)
        parser.close()  # `feed` defers parsing after a tag that is longer than a chunk
        if parser.open_tables and not parser.has_document_end:
            raise InputError(f"{file_name} is truncated: it ends inside a table. Export it again.")
        self._tables = {
            table.worksheet.name: table for table in parser.tables if table.extent.value_count > 1
        }
        self.sheet_names = self.visible_sheet_names = list(self._tables)

    def count_values(self, name: str) -> int:
        """Count the values of the table `name`."""
        return self._tables[name].extent.value_count

    def load_sheet(self, name: str) -> Worksheet:
        """Return the table `name`. Every value is text."""
        return self._tables[name].worksheet

    def load_sheet_values(self, name: str, row_count: int | None) -> Worksheet:
        """Return the first `row_count` rows of the table `name`."""
        worksheet = self.load_sheet(name)
        return Worksheet(name, worksheet.rows[:row_count], worksheet.merged_ranges)


@dataclass
class _Table:
    """A table that is being parsed."""

    worksheet: Worksheet
    extent: WorksheetExtent
    row: int = -1
    column: int = 0
    next_column: int = 0
    cell_text: list[str] | None = None  # None between cells
    last_spanned_rows: dict[int, int] = field(default_factory=dict)  # by column

    def start_cell(self, attributes: dict[str, str | None]) -> None:
        """Start a cell in the next column that no cell of an earlier row spans."""
        self.row = max(self.row, 0)
        self.column = _parse_count(attributes, "ss:index", self.next_column + 1) - 1
        while self.last_spanned_rows.get(self.column, -1) >= self.row:
            self.column += 1
        width = _parse_count(attributes, "colspan", 1) + _parse_count(attributes, "ss:mergeacross")
        height = _parse_count(attributes, "rowspan", 1) + _parse_count(attributes, "ss:mergedown")
        self.next_column = self.column + min(width, MAX_COLUMNS)
        last_row = self.row + min(height, _MAX_ROW_SPAN) - 1
        if width * height > 1:
            last_cell = (last_row, self.next_column - 1)
            self.worksheet.merged_ranges.append(((self.row, self.column), last_cell))
        if height > 1:
            columns = range(self.column, min(self.next_column, MAX_COLUMNS))
            self.last_spanned_rows |= dict.fromkeys(columns, last_row)
        self.cell_text = []


class _TableParser(HTMLParser):
    """Collects tables. A nested table is separate from the one that contains it."""

    def __init__(self, file_name: str, max_bytes: int) -> None:
        super().__init__()
        self._file_name = file_name
        self._max_bytes = max_bytes
        self._sheet_name: str | None = None
        self._is_skipping = False
        self._total_extent = WorksheetExtent(file_name)  # of all tables, one below the other
        self.tables: list[_Table] = []
        self.open_tables: list[_Table] = []
        self.has_document_end = False  # whether </body> or </html> follows the last row

    @override
    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.removeprefix("ss:")
        attributes = dict(attrs)
        if tag in _SKIPPED_TAGS:
            self._is_skipping = True
        elif tag == "worksheet":
            self._sheet_name = attributes.get("ss:name")
        elif tag == "table":
            name = self._sheet_name or f"Table {len(self.tables) + 1}"
            self._sheet_name = None
            self.tables.append(_Table(Worksheet(name, [], []), WorksheetExtent(name)))
            self.open_tables.append(self.tables[-1])
        elif tag in _LINE_BREAK_TAGS:
            self.handle_data(" ")
        elif self.open_tables and tag in _ROW_TAGS:
            self.has_document_end = False
            table = self.open_tables[-1]
            self._end_cell(table)  # HTML's end tags are optional
            table.row = max(_parse_count(attributes, "ss:index") - 1, table.row + 1)
            table.next_column = 0
        elif self.open_tables and tag in _CELL_TAGS:
            self._end_cell(self.open_tables[-1])
            self.open_tables[-1].start_cell(attributes)

    @override
    def handle_endtag(self, tag: str) -> None:
        tag = tag.removeprefix("ss:")
        if tag in _SKIPPED_TAGS:
            self._is_skipping = False
        elif tag in _LINE_BREAK_TAGS:
            self.handle_data(" ")
        elif tag in ("body", "html"):
            # As in a browser, the tables stay open for any rows that follow.
            self.has_document_end = True
            for table in self.open_tables:
                self._end_cell(table)
        elif self.open_tables and tag == "table":
            self._end_cell(self.open_tables.pop())
        elif self.open_tables and tag in _CELL_TAGS:
            self._end_cell(self.open_tables[-1])

    @override
    def handle_data(self, data: str) -> None:
        if self.open_tables and not self._is_skipping:
            cell_text = self.open_tables[-1].cell_text
            if cell_text is not None:
                cell_text.append(data)

    @override
    def unknown_decl(self, data: str) -> None:
        if data.startswith(_CDATA_PREFIX):
            self.handle_data(data.removeprefix(_CDATA_PREFIX))

    def _end_cell(self, table: _Table) -> None:
        text = " ".join("".join(table.cell_text or ()).split())
        table.cell_text = None
        if not text:
            return
        added_row_count = max(table.row + 1 - table.extent.row_count, 0)
        table.extent.add_values(table.row + 1, table.column + 1, 1)
        total = self._total_extent
        total.add_values(total.row_count + added_row_count, table.column + 1, 1)
        if added_row_count or table.column + 1 == total.column_count:
            check_extents([total], self._file_name, self._max_bytes)
        table.worksheet.set_value(table.row, table.column, text)


def _parse_count(attributes: dict[str, str | None], name: str, default: int = 0) -> int:
    """Return a positive integer attribute, or `default` if it is missing or invalid."""
    match = re.fullmatch(r"\s*0*([1-9][0-9]{0,8})\s*", attributes.get(name) or "")
    return int(match[1]) if match else default
