"""What calamine omits from XLS: extents, number formats, formulas and hidden rows and columns."""

import io
import struct
from collections.abc import Iterator
from pathlib import Path

lazy import xlrd

from hazard.io.spreadsheets.extent import WorksheetExtent
from hazard.io.spreadsheets.worksheet import Worksheet

_FORMULA_RECORD = 0x0006
_BOF_RECORD = 0x0809
_EOF_RECORD = 0x000A
_DEFAULT_RESULTS = (b"\x03\0\0\0\0\0\xff\xff", bytes(8))  # an empty string, and 0
# Spreadsheet applications write this stream. Libraries that cannot calculate, such as xlwt, do not.
_SUMMARY_STREAM = "\x05SummaryInformation".encode("utf-16-le")


class XlsMetadata:
    """The metadata of an XLS file, all of whose worksheets calamine loads on opening."""

    def __init__(self, path: Path) -> None:
        content = path.read_bytes()
        self._is_uncalculated = _SUMMARY_STREAM not in content
        self._book = xlrd.open_workbook(
            file_contents=content,
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
            logfile=io.StringIO(),
            ignore_workbook_corruption=True,
        )
        self._extents = [self._measure_sheet(name) for name in self._book.sheet_names()]

    def get_extents(self, sheet_name: str | None) -> list[WorksheetExtent]:
        """Return the extents that are in memory with `sheet_name`, or on opening if it is None."""
        return self._extents

    def apply_metadata(self, worksheet: Worksheet) -> None:
        """Add the file's number formats, uncalculated formulas and hidden ranges to `worksheet`."""
        book = self._book
        cells = book.sheet_by_name(worksheet.name)
        if self._is_uncalculated:
            for row, column in self._find_default_results(cells.number):
                worksheet.set_uncalculated(row, column, "")
        for row in range(cells.nrows):
            for column in range(cells.row_len(row)):
                key = book.xf_list[cells.cell_xf_index(row, column)].format_key
                if key and key in book.format_map:
                    worksheet.apply_number_format(
                        row, column, book.format_map[key].format_str or ""
                    )
        for row, row_info in cells.rowinfo_map.items():
            if row_info.hidden:
                worksheet.hidden_rows.append(range(row, row + 1))
        for column, column_info in cells.colinfo_map.items():
            if column_info.hidden or not column_info.width:
                worksheet.hidden_columns.append(range(column, column + 1))

    def _measure_sheet(self, name: str) -> WorksheetExtent:
        cells = self._book.sheet_by_name(name)
        extent = WorksheetExtent(name)
        empty_types = bytes([xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK])
        for row in range(cells.nrows):
            if cell_types := bytes(cells.row_types(row)).rstrip(empty_types):
                value_count = len(cell_types.translate(None, empty_types))
                extent.add_values(row + 1, len(cell_types), value_count)
        return extent

    def _find_default_results(self, sheet_index: int) -> Iterator[tuple[int, int]]:
        """Yield the row and column of each formula whose result is an empty string or 0.

        xlrd does not say which cells are formulas, so this reads the worksheet's BIFF records.
        """
        stream = self._book.mem
        offset = self._book._sh_abs_posn[sheet_index]
        depth = 0
        while offset + 4 <= len(stream):
            record_type, size = struct.unpack_from("<HH", stream, offset)
            if record_type == _FORMULA_RECORD:
                row, column, _, result = struct.unpack_from("<HHH8s", stream, offset + 4)
                if result in _DEFAULT_RESULTS:
                    yield row, column
            elif record_type == _BOF_RECORD:  # an embedded chart has a separate BOF and EOF
                depth += 1
            elif record_type == _EOF_RECORD:
                depth -= 1
                if depth <= 0:
                    return
            offset += 4 + size
