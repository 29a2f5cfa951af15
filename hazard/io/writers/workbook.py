"""Write XLSX.

XlsxWriter writes a template: the whole workbook except the data rows of its tables. Those are
formatted a column at a time and inserted into a copy, because a call for each cell is far slower.
"""

import datetime
import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, suppress
from itertools import chain
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
lazy import xlsxwriter
lazy from xlsxwriter.exceptions import FileCreateError
lazy from xlsxwriter.utility import xl_col_to_name, xl_range

from hazard.errors import LimitError
from hazard.io.formats import check_worksheet_row_count
from hazard.io.output_specification import OutputSpecification, convert_geometry_to_wkt
from hazard.io.tables.batch_spool import spool_batches
from hazard.io.tables.column_types import (
    MIXED_TYPE,
    convert_to_text,
    is_binary_type,
)
from hazard.io.writers.row_text import Fragment, concatenate_text, write_rows
from hazard.io.writers.worksheet_cells import CellFormatter
from hazard.text import quote_value

_MAX_CELL_CHARACTERS = 32_767
_TIME_FORMAT_CODES: dict[type, str] = {
    datetime.datetime: "yyyy-mm-dd hh:mm:ss",
    datetime.date: "yyyy-mm-dd",
    datetime.time: "hh:mm:ss",
}
_COMPRESSION_LEVEL = 1
_FIRST_DATA_ROW = 2
_PLACEHOLDER_ROW = re.compile(rf'(<row r="{_FIRST_DATA_ROW}".*?</row>)')
_COLUMN_STYLE = re.compile(r'<col min="(\d+)" max="(\d+)"[^>]* style="(\d+)"')
_STYLE_ATTRIBUTE = re.compile(r' s="\d+"')
_DIMENSION = re.compile(r'(?<=<dimension ref=")[^"]*')


class _Table(NamedTuple):
    batches: Iterable[pa.RecordBatch]
    row_count: int
    column_count: int


class WorkbookTemplate:
    """An XlsxWriter workbook, and the rows that `write_table` sets aside for its worksheets.

    Args:
        directory: Where to keep temporary files.
        resources: Closes those files.
    """

    def __init__(self, directory: Path, resources: ExitStack) -> None:
        self._directory = directory
        self._resources = resources
        self._content = io.BytesIO()
        options = {"constant_memory": True, "tmpdir": str(directory)}
        self._workbook = xlsxwriter.Workbook(self._content, options)
        self._tables: dict[str, _Table] = {}  # by the zip member of the worksheet
        self.add_format = self._workbook.add_format

    def add_worksheet(self, name: str) -> Any:
        """Add and return an XlsxWriter worksheet."""
        worksheet = self._workbook.add_worksheet(name)
        self._resources.callback(_close_row_file, worksheet)
        return worksheet

    def spool_rows(
        self, worksheet: Any, batches: Iterable[pa.RecordBatch], column_count: int
    ) -> int:
        """Set the data rows of `worksheet` aside until `save_workbook`, and return their number."""
        row_count = 0

        def convert_batch(batch: pa.RecordBatch) -> pa.RecordBatch:
            nonlocal row_count
            check_worksheet_row_count(row_count + batch.num_rows)
            columns = list(map(_convert_to_cell_type, batch.columns))
            batch = pa.RecordBatch.from_arrays(columns, batch.schema.names)
            _check_cell_lengths(batch, row_count)
            row_count += batch.num_rows
            return batch

        rows = map(convert_batch, batches)
        spool: Iterable[pa.RecordBatch] = ()
        if (first_batch := next(rows, None)) is not None:
            spool = self._resources.enter_context(
                spool_batches(self._directory, first_batch.schema, chain([first_batch], rows))
            )
        member_name = f"xl/worksheets/sheet{worksheet.index + 1}.xml"
        self._tables[member_name] = _Table(spool, row_count, column_count)
        return row_count

    def save_workbook(self, path: Path) -> None:
        """Write the complete workbook."""
        pa.default_memory_pool().release_unused()  # what the threads that made the rows have freed
        try:
            self._workbook.close()
        except FileCreateError as error:
            raise error.args[0] from error
        try:
            self._write_archive(path, force_zip64=False)  # older spreadsheet programs reject Zip64
        except RuntimeError:  # a worksheet's XML exceeded 2 GB
            self._write_archive(path, force_zip64=True)

    def _write_archive(self, path: Path, force_zip64: bool) -> None:
        with (
            zipfile.ZipFile(self._content) as template,
            zipfile.ZipFile(path, "w") as archive,
        ):
            for name in template.namelist():
                member = zipfile.ZipInfo(name)
                member.compress_type = zipfile.ZIP_DEFLATED
                member.compress_level = _COMPRESSION_LEVEL
                if name in self._tables:
                    with archive.open(member, "w", force_zip64=force_zip64) as file:
                        _write_worksheet(file, template.read(name).decode(), self._tables[name])
                else:
                    archive.writestr(member, template.read(name))


def write_workbook(
    path: Path, output: OutputSpecification, batches: Iterator[pa.RecordBatch]
) -> None:
    """Write `batches` to the first worksheet with WKT geometry, then call `output.add_worksheets`.

    Raises:
        LimitError: The rows or a cell exceed Excel's limits.
        OSError: The file could not be written.
    """
    names = output.schema.names
    with ExitStack() as resources:
        workbook = WorkbookTemplate(path.parent, resources)
        worksheet = workbook.add_worksheet(output.worksheet_name)
        for column, name in enumerate(names):
            code = output.number_formats.get(name, "General")
            cell_format = None if code == "General" else workbook.add_format({"num_format": code})
            worksheet.set_column(column, column, min(max(len(name) + 4, 12), 40), cell_format)
        rows = (convert_geometry_to_wkt(batch, output.geometry_name) for batch in batches)
        write_table(workbook, worksheet, names, rows)
        worksheet.freeze_panes(1, 0)
        output.add_worksheets(workbook)
        workbook.save_workbook(path)


def write_table(
    workbook: WorkbookTemplate, worksheet: Any, names: list[str], batches: Iterable[pa.RecordBatch]
) -> None:
    """Write a header with filters, and then the rows. A cell has the format of its column.

    Args:
        workbook: The workbook.
        worksheet: An empty worksheet of it.
        names: The column names.
        batches: The rows.

    Raises:
        LimitError: The rows or a cell exceed Excel's limits.
    """
    header_format = workbook.add_format({"bold": True})
    for column, name in enumerate(names):
        write_text_cell(worksheet, 0, column, name, header_format)
    # The data rows replace this placeholder row, which gives the time formats their style indices.
    for column, code in enumerate(_TIME_FORMAT_CODES.values()):
        worksheet.write_blank(1, column, None, workbook.add_format({"num_format": code}))
    row_count = workbook.spool_rows(worksheet, batches, len(names))
    worksheet.autofilter(0, 0, row_count, len(names) - 1)


def write_text_cell(
    worksheet: Any, row: int, column: int, text: str, cell_format: Any = None
) -> None:
    """Write `text` literally to a cell of an XlsxWriter worksheet."""
    if text.startswith("<r>") and text.endswith("</r>"):
        # `write_string` would pass this through unescaped, as the XML of rich text.
        formats = [cell_format] if cell_format else []
        worksheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], *formats)
    else:
        worksheet.write_string(row, column, text, cell_format)


def _close_row_file(worksheet: Any) -> None:
    """Close XlsxWriter's temporary file, without which Windows cannot delete its directory."""
    with suppress(OSError):
        worksheet.row_data_fh.close()


def _convert_to_cell_type(column: pa.Array) -> pa.Array:
    is_complex = pa.types.is_nested(column.type) or is_binary_type(column.type)
    return convert_to_text(column) if is_complex and column.type != MIXED_TYPE else column


def _check_cell_lengths(batch: pa.RecordBatch, first_row: int) -> None:
    for name, column in zip(batch.schema.names, batch.columns, strict=True):
        row = pc.index(_mask_long_cells(column), True).as_py()
        if row >= 0:
            raise LimitError(
                f"Row {first_row + row + 1:,} of column {quote_value(name)} exceeds the XLSX limit "
                f"of {_MAX_CELL_CHARACTERS:,} characters per cell. Set output to a GeoPackage or CSV "
                "file instead.",
                "output",
            )


def _mask_long_cells(column: pa.Array) -> pa.Array:
    if pa.types.is_dictionary(column.type):
        return _mask_long_cells(column.dictionary).take(column.indices)
    if pa.types.is_primitive(column.type):
        return pa.repeat(False, len(column))
    return pc.greater(pc.utf8_length(convert_to_text(column)), _MAX_CELL_CHARACTERS)


def _write_worksheet(file: IO[bytes], template: str, table: _Table) -> None:
    """Write a worksheet's XML, with the table's rows instead of the placeholder row."""
    head, placeholder, tail = _PLACEHOLDER_ROW.split(template)
    time_styles = dict(zip(_TIME_FORMAT_CODES, _STYLE_ATTRIBUTE.findall(placeholder), strict=True))
    column_styles = {
        number - 1: f' s="{style}"'
        for first, last, style in _COLUMN_STYLE.findall(head)
        for number in range(int(first), int(last) + 1)
    }
    formatters = [
        CellFormatter(column_styles.get(column, ""), time_styles)
        for column in range(table.column_count)
    ]
    cell_range = xl_range(0, 0, table.row_count, table.column_count - 1)
    file.write(_DIMENSION.sub(cell_range, head, count=1).encode())
    write_rows(file.write, _iter_row_fragments(table.batches, formatters))
    file.write(tail.encode())


def _iter_row_fragments(
    batches: Iterable[pa.RecordBatch], formatters: list[CellFormatter]
) -> Iterator[list[Fragment]]:
    first_number = _FIRST_DATA_ROW
    for batch in batches:
        row_numbers = concatenate_text(pa.array(np.arange(len(batch)) + first_number), '"')
        first_number += len(batch)
        fragments: list[Fragment] = ['<row r="', row_numbers, ">"]
        for index, formatter in enumerate(formatters):
            cells = formatter.format_cells(batch.column(index))
            fragments += [f'<c r="{xl_col_to_name(index)}', row_numbers, cells]
        yield [*fragments, "</row>"]
