"""What calamine omits from ODS: extents, merges, displayed text, formulas and hidden ranges."""

import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from hazard.io.spreadsheets.extent import WorksheetExtent
from hazard.io.spreadsheets.number_formats import find_unit, format_cell_value
from hazard.io.spreadsheets.worksheet import CellIndex, Worksheet

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_IDENTIFIER_TEXT = re.compile(r"0\d+|[A-Za-z(][A-Za-z -]*\d[\d)\s-]*|\d+(-\d+)+")
_ERROR_TEXT = re.compile(r"#[^\W\d].*|Err:\d+")


class _CellText(NamedTuple):
    rows: range
    columns: range
    text: str


@dataclass
class _OdsTable:
    extent: WorksheetExtent
    merged_ranges: list[tuple[CellIndex, CellIndex]] = field(default_factory=list)
    error_cells: list[_CellText] = field(default_factory=list)
    uncalculated_cells: list[_CellText] = field(default_factory=list)
    formatted_numbers: list[_CellText] = field(default_factory=list)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)

    def add_row(self, element: ElementTree.Element, rows: range) -> None:
        if _is_hidden(element):
            self.hidden_rows.append(rows)
        columns = range(0)
        for cell in element:
            columns = range(columns.stop, columns.stop + _get_count(cell, "columns-repeated"))
            has_value = any(key.startswith(_OFFICE) for key in cell.attrib)
            if len(cell) or has_value or f"{_TABLE}formula" in cell.attrib:
                self._add_cell(cell, rows, columns)

    def _add_cell(self, cell: ElementTree.Element, rows: range, columns: range) -> None:
        # A repeated cell counts as one value, or a tiny file could declare a dense worksheet.
        self.extent.add_values(rows.stop, columns.stop, 1)
        row_span = _get_count(cell, "rows-spanned")
        column_span = _get_count(cell, "columns-spanned")
        if row_span * column_span > 1:
            last_cell = rows.start + row_span - 1, columns.start + column_span - 1
            self.merged_ranges.append(((rows.start, columns.start), last_cell))
        value_type = cell.get(f"{_OFFICE}value-type")
        formula = cell.get(f"{_TABLE}formula")
        is_error = cell.get(f"{_CALC}value-type") == "error" or value_type == "error"
        if not (is_error or formula or value_type == "float"):
            return
        paragraphs = cell.findall("{*}p")
        text = "".join(part for paragraph in paragraphs for part in paragraph.itertext())
        if is_error or (formula and _ERROR_TEXT.fullmatch(text)):
            self.error_cells.append(_CellText(rows, columns, text or "#VALUE!"))
        elif formula and not paragraphs and not _has_result(cell):
            self.uncalculated_cells.append(_CellText(rows, columns, formula.partition("=")[2]))
        elif value_type == "float" and (_IDENTIFIER_TEXT.fullmatch(text) or find_unit(text)):
            self.formatted_numbers.append(_CellText(rows, columns, text))


class OdsMetadata:
    """The metadata of an ODS file, all of whose worksheets calamine loads on opening."""

    def __init__(self, path: Path) -> None:
        self._tables: dict[str, _OdsTable] = {}
        table = _OdsTable(WorksheetExtent(""))
        rows = columns = range(0)
        with zipfile.ZipFile(path) as archive, archive.open("content.xml") as content:
            for event, element in ElementTree.iterparse(content, ("start", "end")):
                if event == "start" and element.tag == f"{_TABLE}table":
                    name = element.get(f"{_TABLE}name", "")
                    rows = columns = range(0)
                    table = self._tables.setdefault(name, _OdsTable(WorksheetExtent(name)))
                elif event == "end" and element.tag == f"{_TABLE}table-column":
                    count = _get_count(element, "columns-repeated")
                    columns = range(columns.stop, columns.stop + count)
                    if _is_hidden(element):
                        table.hidden_columns.append(columns)
                elif event == "end" and element.tag == f"{_TABLE}table-row":
                    rows = range(rows.stop, rows.stop + _get_count(element, "rows-repeated"))
                    table.add_row(element, rows)
                    element.clear()

    def get_extents(self, sheet_name: str | None) -> list[WorksheetExtent]:
        """Return the extents that are in memory with `sheet_name`, or on opening if it is None."""
        return [table.extent for table in self._tables.values()]

    def apply_metadata(self, worksheet: Worksheet) -> None:
        """Add the file's merges, displayed text, errors, formulas and hidden ranges to `worksheet`."""
        table = self._tables[worksheet.name]
        worksheet.merged_ranges = table.merged_ranges
        worksheet.hidden_rows = table.hidden_rows
        worksheet.hidden_columns = table.hidden_columns
        for cells in worksheet.rows:
            for column, value in enumerate(cells):
                # calamine reads the indentation of the XML as a cell's text.
                if isinstance(value, str) and value.startswith("\n"):
                    cells[column] = value.strip() or None
        for row, column, text in _iter_cells(table.error_cells):
            worksheet.set_value(row, column, text)
        for row, column, expression in _iter_cells(table.uncalculated_cells):
            worksheet.set_uncalculated(row, column, expression)
        for row, column, text in _iter_cells(table.formatted_numbers):
            if unit := find_unit(text):  # the displayed number may be rounded
                value = format_cell_value(worksheet.get_value(row, column), f'0 "{unit}"')
                worksheet.set_value(row, column, value)
            else:
                worksheet.set_value(row, column, text)


def _iter_cells(cell_texts: list[_CellText]) -> Iterator[tuple[int, int, str]]:
    """Yield the row, the column and the text of each cell, expanding repeated ones."""
    for rows, columns, text in cell_texts:
        for row, column in product(rows, columns):
            yield row, column, text


def _has_result(cell: ElementTree.Element) -> bool:
    return any(key.startswith(_OFFICE) and key.endswith("value") for key in cell.attrib)


def _is_hidden(element: ElementTree.Element) -> bool:
    return element.get(f"{_TABLE}visibility") in ("collapse", "filter")


def _get_count(element: ElementTree.Element, attribute: str) -> int:
    return int(element.get(f"{_TABLE}number-{attribute}", 1))
