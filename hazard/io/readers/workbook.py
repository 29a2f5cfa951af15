"""Read XLSX, XLS and ODS workbooks, and HTML tables. Each worksheet is a layer."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from operator import itemgetter
from typing import Any

import numpy as np
import pyarrow as pa

from hazard.io.dataset import Dataset, split_into_batches
from hazard.io.formats import create_web_page_error
from hazard.io.header import HEADER_SEARCH_ROW_COUNT, Header, measure_row_width
from hazard.io.input_file import AnyWorkbook, InputFile, TableInterpreter
from hazard.io.readers.text_file import convert_to_utf8
from hazard.io.spreadsheets.markup import MarkupWorkbook
from hazard.io.spreadsheets.workbook import Workbook
from hazard.io.spreadsheets.worksheet import Worksheet
from hazard.io.tables.column_types import build_column
from hazard.notices import files as files_notices
from hazard.notices.notice import Notice
from hazard.text import quote_value


def read_workbook(source: InputFile) -> list[Dataset]:
    """Read the selected worksheets of a workbook.

    Args:
        source: The file and its read options.

    Returns:
        One dataset for each worksheet. The first has the notices about the whole file.

    Raises:
        InputError: The file is corrupt or encrypted, or `layer` is ambiguous.
        LimitError: A worksheet is too large.
    """
    workbook = Workbook(source.path, source.display_name, source.max_unzipped_bytes)
    return _read_worksheets(workbook, source)


def read_markup_tables(source: InputFile) -> list[Dataset]:
    """Read the selected tables of an HTML or Excel 2003 XML file, as `read_workbook` does.

    Raises:
        InputError: The file is truncated or has no table, or `layer` is ambiguous.
        LimitError: Its tables are too large.
    """
    path, notices = convert_to_utf8(source)
    workbook = MarkupWorkbook(path, source.display_name, source.max_unzipped_bytes)
    if not workbook.sheet_names:
        raise create_web_page_error(source.display_name)
    datasets = _read_worksheets(workbook, source)
    datasets[0].notices += notices
    return datasets


def _read_worksheets(workbook: AnyWorkbook, source: InputFile) -> list[Dataset]:
    selection = source.interpreter.select_worksheets(workbook, source)
    datasets = []
    for name in selection.names:
        dataset = _build_dataset(workbook, name, source)
        dataset.layer_names = workbook.sheet_names
        datasets.append(dataset.with_layer_name(name) if source.is_multi_layer else dataset)
    datasets[0].notices[:0] = selection.notices
    hidden_names = {*workbook.sheet_names} - {*workbook.visible_sheet_names, *selection.names}
    if hidden_names and source.should_read_all(workbook.sheet_names):
        names = ", ".join(map(quote_value, sorted(hidden_names)))
        datasets[0].notices.append(files_notices.HIDDEN_SHEETS.fill_placeholders(names=names))
    return datasets


def has_values(cells: list[Any]) -> bool:
    """Return whether any cell of a worksheet row is not blank."""
    for cell in cells:  # noqa: SIM110 - a generator for each row takes four times as long
        if cell is not None and str(cell).strip():
            return True
    return False


def find_worksheet_header(worksheet: Worksheet, interpreter: TableInterpreter) -> Header:
    """Find the header of a worksheet, with row indexes counted from its first row."""
    top = next((index for index, cells in enumerate(worksheet.rows) if has_values(cells)), 0)
    rows = convert_rows_to_text(worksheet.rows[top : top + HEADER_SEARCH_ROW_COUNT])
    width = max(map(len, rows), default=0)
    rows = [cells + [""] * (width - len(cells)) for cells in rows]
    merged_rows = {
        (first_row - top, last_row - top)
        for (first_row, first_column), (last_row, _) in worksheet.merged_ranges
        if last_row > first_row and worksheet.get_value(first_row, first_column) is not None
    }
    header = interpreter.find_header(rows, merged_rows)
    data_rows_above = [index + top for index in header.data_rows_above]
    return replace(header, row_index=header.row_index + top, data_rows_above=data_rows_above)


def convert_rows_to_text(rows: list[list[Any]]) -> list[list[str]]:
    """Convert the cells of worksheet rows to text, with "" for an empty cell."""
    return [["" if cell is None else str(cell) for cell in cells] for cells in rows]


def _build_dataset(workbook: AnyWorkbook, sheet_name: str, source: InputFile) -> Dataset:
    worksheet = workbook.load_sheet(sheet_name)
    header = find_worksheet_header(worksheet, source.interpreter)
    header.check_single_table(source.display_name)
    first_data_row = header.row_index + 1
    preamble = header.get_preamble(convert_rows_to_text(worksheet.rows[:first_data_row]))
    cover_rows = source.interpreter.find_cover_rows(workbook, sheet_name, header, preamble)
    row_indexes = list(header.data_rows_above)
    for index in range(first_data_row, len(worksheet.rows)):
        if has_values(worksheet.rows[index]):
            row_indexes.append(index)
    notices = []
    if _fill_merged_cells(worksheet, header, source.interpreter):
        notices.append(files_notices.CELLS_MERGED)
    if worksheet.uncalculated_count:
        notices.append(files_notices.FORMULAS_UNCALCULATED)

    rows = [worksheet.rows[index] for index in row_indexes]
    width = measure_row_width(header.cells)
    width = max([width, *(measure_row_width(cells) for cells in rows if len(cells) > width)])
    first_column = _find_first_used_column(worksheet)
    header = replace(header, cells=header.cells[first_column:])
    names, header_notices = header.build_column_names(source.display_name, width - first_column)
    names_by_column = dict(enumerate(names, first_column))
    for cells in rows:
        if len(cells) < width:
            cells.extend([None] * (width - len(cells)))
    arrays = {
        name: build_column(list(map(itemgetter(column), rows)))
        for column, name in names_by_column.items()
    }
    table = pa.table(arrays)
    notices += header_notices
    notices += _report_hidden_cells(worksheet, row_indexes, names_by_column)
    return Dataset(
        source.display_name,
        dict(zip(names, table.schema.types, strict=True)),
        partial(split_into_batches, table),
        len(rows),
        notices=notices,
        preamble=[*cover_rows, *preamble],
        number_formats={
            name: worksheet.number_formats[column]
            for column, name in names_by_column.items()
            if column in worksheet.number_formats
        },
    )


def _find_first_used_column(worksheet: Worksheet) -> int:
    if any(cells and cells[0] is not None for cells in worksheet.rows):
        return 0
    first_columns = (
        next(column for column, cell in enumerate(cells) if cell is not None)
        for cells in worksheet.rows
        if cells.count(None) < len(cells)
    )
    return min(first_columns, default=0)


def _report_hidden_cells(
    worksheet: Worksheet, row_indexes: list[int], names_by_column: dict[int, str]
) -> list[Notice]:
    """Return notices for the table's hidden rows, and for its hidden columns that have values."""
    notices = []
    if hidden_rows := _select_in_ranges(row_indexes, worksheet.hidden_rows):
        notices.append(
            files_notices.HIDDEN_ROWS.fill_placeholders(
                count=len(hidden_rows), first_row=hidden_rows[0] + 1
            )
        )
    hidden_names = [
        quote_value(names_by_column[column])
        for column in _select_in_ranges(list(names_by_column), worksheet.hidden_columns)
        if any(worksheet.get_value(row, column) is not None for row in row_indexes)
    ]
    if hidden_names:
        notices.append(
            files_notices.HIDDEN_COLUMNS.fill_placeholders(names=", ".join(hidden_names))
        )
    return notices


def _select_in_ranges(indexes: list[int], ranges: Sequence[range]) -> list[int]:
    if not (indexes and ranges):
        return []
    is_selected = np.zeros(max(indexes) + 1, bool)
    for span in ranges:
        is_selected[span.start : span.stop] = True
    return [index for index in indexes if is_selected[index]]


def _fill_merged_cells(worksheet: Worksheet, header: Header, interpreter: TableInterpreter) -> bool:
    """Copy each merged cell's value to the data cells that it covers. Return whether any changed."""
    # An address that is merged across street, city and state is complete in the first of them.
    fillable_columns = [
        column
        for column, name in enumerate(header.cells)
        if name.strip() and not interpreter.is_location_column(name)
    ]
    has_changed = False
    for (top, left), (bottom, right) in worksheet.merged_ranges:
        value = worksheet.get_value(top, left)
        if top <= header.row_index or value is None:
            continue
        top_row = worksheet.rows[top]
        columns = [left]
        if has_values(top_row[:left] + top_row[right + 1 :]):  # otherwise it is a section heading
            columns += [column for column in fillable_columns if left < column <= right]
        for row in range(top, min(bottom + 1, len(worksheet.rows))):
            if not worksheet.rows[row]:
                continue
            for column in columns:
                has_changed |= worksheet.get_value(row, column) is None
                worksheet.set_value(row, column, value)
    return has_changed
