"""Open a workbook and load its sheets."""

import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

lazy import python_calamine

from hazard.errors import HazardError, InputError
from hazard.io.archives import MAX_UNZIPPED_BYTES, check_zip, translate_archive_errors
from hazard.io.spreadsheets.extent import check_extents
from hazard.io.spreadsheets.ods import OdsMetadata
from hazard.io.spreadsheets.worksheet import Worksheet
from hazard.io.spreadsheets.xls import XlsMetadata
from hazard.io.spreadsheets.xlsx import XlsxMetadata

type _Metadata = XlsxMetadata | XlsMetadata | OdsMetadata


class Workbook:
    """An XLSX, XLS or ODS file, whose content determines the format.

    Args:
        path: The file.
        file_name: Its name in error messages.
        max_bytes: The limit on its uncompressed size.

    Raises:
        InputError: The file is corrupt or encrypted.
        LimitError: The file or one of its sheets is too large.
    """

    def __init__(self, path: Path, file_name: str, max_bytes: int = MAX_UNZIPPED_BYTES) -> None:
        self._path = path
        self._file_name = file_name
        self._max_bytes = max_bytes
        with self._translate_errors(), path.open("rb") as file:
            self._metadata = _read_metadata(path, max_bytes)
            check_extents(self._metadata.get_extents(None), file_name, max_bytes)
            self._workbook = python_calamine.CalamineWorkbook.from_filelike(file)
        worksheets = [
            worksheet
            for worksheet in self._workbook.sheets_metadata
            if worksheet.typ == python_calamine.SheetTypeEnum.WorkSheet
        ]
        self.sheet_names = [worksheet.name for worksheet in worksheets]
        self.visible_sheet_names = [
            worksheet.name
            for worksheet in worksheets
            if worksheet.visible == python_calamine.SheetVisibleEnum.Visible
        ]

    def count_values(self, name: str) -> int:
        """Count the values of the worksheet `name` without loading it."""
        with self._translate_errors():
            extents = self._metadata.get_extents(name)
        return sum(extent.value_count for extent in extents if extent.sheet_name == name)

    def load_sheet(self, name: str) -> Worksheet:
        """Load a whole worksheet with its metadata. The errors are those of the constructor."""
        worksheet = self.load_sheet_values(name, None)
        with self._translate_errors():
            self._metadata.apply_metadata(worksheet)
        return worksheet

    def load_sheet_values(self, name: str, row_count: int | None) -> Worksheet:
        """Load the stored values of `row_count` rows, counted from the first that has a value."""
        has_merges = not isinstance(self._metadata, OdsMetadata)  # calamine cannot load those
        with self._translate_errors():
            check_extents(self._metadata.get_extents(name), self._file_name, self._max_bytes)
            cells = self._workbook.get_sheet_by_name(name, load_merged_cells=has_merges)
            if cells.start is None:
                return Worksheet(name, [], [])
            # iter_rows yields the empty rows before the start, but not the empty columns.
            first_row, first_column = cells.start
            all_rows = cells.iter_rows(preserve_errors=True, empty_as_none=True)
            stop = None if row_count is None else first_row + row_count
            rows = [_convert_row(values, first_column) for values in islice(all_rows, stop)]
            return Worksheet(name, rows, cells.merged_cell_ranges if has_merges else [])

    @contextmanager
    def _translate_errors(self) -> Iterator[None]:
        try:
            with translate_archive_errors(self._path):
                yield
        except HazardError, OSError, MemoryError, KeyboardInterrupt, SystemExit:
            raise
        except BaseException as error:  # xlrd raises every type, and calamine can panic
            raise InputError(
                f"Cannot read {self._file_name} as a workbook ({error}). If it has a password, "
                "remove it. Otherwise save it again as XLSX."
            ) from error


def _read_metadata(path: Path, max_bytes: int) -> _Metadata:
    with path.open("rb") as file:
        if file.read(2) != b"PK":
            return XlsMetadata(path)
    check_zip(path, max_bytes)
    with zipfile.ZipFile(path) as archive:
        is_ods = "content.xml" in archive.namelist()
    return OdsMetadata(path) if is_ods else XlsxMetadata(path)


def _convert_row(values: list[Any], first_column: int) -> list[Any]:
    if values.count(None) == len(values):
        return []
    cells = [(value or None) if type(value) is str else _convert_value(value) for value in values]
    return [None] * first_column + cells if first_column else cells


def _convert_value(value: Any) -> Any:
    """Convert a value that is not text. Excel stores only floats, so whole numbers become integers."""
    if type(value) is float and value.is_integer() and abs(value) < 2**53:
        return int(value)
    if type(value) is python_calamine.CellError:
        return value.value
    return value
