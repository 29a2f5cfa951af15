"""Read CSV and other delimited text. Every cell stays text, exactly as written.

Arrow parses a regular file. From the first irregular row on, Python's slower `csv` module takes
over, because it can report a malformed row without dropping it or shifting its columns.
"""

import csv
import os
import re
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from io import StringIO
from itertools import islice
from pathlib import Path
from typing import NamedTuple, TextIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from hazard.errors import InputError, LimitError
from hazard.io.dataset import BATCH_ROW_COUNT, Dataset, convert_to_batch
from hazard.io.header import HEADER_SEARCH_ROW_COUNT, Header, measure_row_width
from hazard.io.input_file import InputFile
from hazard.io.readers.text_file import convert_to_utf8, count_lines
from hazard.io.tables.batch import Batch, UnterminatedCell
from hazard.notices import files as files_notices
from hazard.notices.notice import Notice

MAX_ROW_CHARACTERS = 2**25
_ARROW_BLOCK_BYTES = 2**22  # Arrow reads up to 32 blocks ahead
_MAX_BATCH_ROWS = 49_152  # a block of narrow rows has several times as many
_TAIL_BYTES = 2**18
_TAIL_LINE_COUNT = 100
_DELIMITERS = ",;\t|"
_EXTRA_CELLS_ERROR = InputError(
    "The row has more cells than the header, so its columns may have shifted. The extra cells are "
    "kept in its last column. Put quotes around any value that contains the delimiter."
)
_UNCLOSED_QUOTE_ERROR = InputError("The row has an unclosed quote. Close or remove it.")
_TRUNCATED_ROW_ERROR = InputError(
    "The file ends in the middle of this row, so its last value may be truncated. Copy the file "
    "again, or end the row with a line break if it is complete."
)

csv.field_size_limit(max(csv.field_size_limit(), MAX_ROW_CHARACTERS))


@dataclass(slots=True)
class _CsvRecord:
    cells: list[str]
    line_count: int
    has_unclosed_quote: bool


class _IrregularRowError(Exception):
    """Arrow parsed a row that needs the checks of the slower parser."""


@dataclass
class _DelimitedFile:
    """A UTF-8 file, with what has been detected of its dialect and structure."""

    path: Path
    display_name: str
    delimiter: str
    has_space_after_delimiter: bool = False
    header_line_count: int = 0  # including the preamble
    column_names: tuple[str, ...] = ()
    trailing_blank_count: int = 0  # unnamed, empty columns after the last column
    is_truncated: bool = False
    rows_above_header: list[list[str]] = field(default_factory=list)
    unterminated_cells: dict[str, UnterminatedCell] = field(default_factory=dict)

    def iter_batches(self) -> Iterator[Batch]:
        batches = self._iter_rows_below_header()
        if self.is_truncated or self.unterminated_cells:
            batches = self._annotate_last_row(batches)
        if self.rows_above_header:
            batches = self._prepend_rows_above_header(batches)
        return batches

    def _annotate_last_row(self, batches: Iterator[Batch]) -> Iterator[Batch]:
        batch = next(batches, None)
        while batch:
            next_batch = next(batches, None)
            if next_batch is None and self.is_truncated:
                batch.row_errors.setdefault(batch.row_count - 1, _TRUNCATED_ROW_ERROR)
            elif next_batch is None:
                batch.unterminated_cells = self.unterminated_cells
            yield batch
            batch = next_batch

    def _prepend_rows_above_header(self, batches: Iterator[Batch]) -> Iterator[Batch]:
        """Extend the first batch, since column detection samples only that one."""
        padding = [""] * len(self.column_names)
        rows = [cells + padding for cells in self.rows_above_header]
        batch = next(batches, None)
        if batch is None:
            batch = Batch(0, dict.fromkeys(self.column_names, pa.array([], pa.string())))
        for index, name in enumerate(self.column_names):
            values = pa.array([cells[index] for cells in rows])
            batch.columns[name] = pa.concat_arrays([values, batch.columns[name]])
        batch.row_count += len(rows)
        batch.row_errors = {row + len(rows): error for row, error in batch.row_errors.items()}
        yield batch
        yield from batches

    def _iter_rows_below_header(self) -> Iterator[Batch]:
        yielded_row_count = 0
        if not self.has_space_after_delimiter:
            try:
                for batch in self._parse_with_arrow():
                    yielded_row_count += batch.row_count
                    yield batch
                return
            except pa.ArrowInvalid, _IrregularRowError:
                pass
        yield from self._parse_with_csv_module(yielded_row_count)

    def _parse_with_arrow(self) -> Iterator[Batch]:
        column_count = len(self.column_names)
        arrow_names = [str(index) for index in range(column_count + self.trailing_blank_count)]
        read_options = pa.csv.ReadOptions(
            column_names=arrow_names,
            skip_rows=self.header_line_count,
            block_size=_ARROW_BLOCK_BYTES,
            use_threads=False,
        )
        parse_options = pa.csv.ParseOptions(delimiter=self.delimiter, newlines_in_values=True)
        convert_options = pa.csv.ConvertOptions(
            column_types=dict.fromkeys(arrow_names, pa.string()), check_utf8=False
        )
        with pa.csv.open_csv(
            str(self.path), read_options, parse_options, convert_options
        ) as reader:
            for record_batch in reader:
                columns = record_batch.columns
                if any(map(_has_line_break, columns)):
                    raise _IrregularRowError
                if not all(_find_blank_cells(column).all() for column in columns[column_count:]):
                    raise _IrregularRowError
                rows = _drop_blank_rows(record_batch.select(range(column_count)))
                rows = rows.rename_columns(self.column_names)
                for start in range(0, rows.num_rows, _MAX_BATCH_ROWS):
                    yield convert_to_batch(rows.slice(start, _MAX_BATCH_ROWS))

    def _parse_with_csv_module(self, skipped_row_count: int) -> Iterator[Batch]:
        batch_row_count = max(BATCH_ROW_COUNT * 4 // max(len(self.column_names), 4), 1)
        with self.path.open(encoding="utf-8-sig", newline="") as file:
            lines = islice(_iter_lines(file, self.display_name), self.header_line_count, None)
            records = (
                record for record in self.parse_records(lines) if "".join(record.cells).strip()
            )
            remaining_records = islice(records, skipped_row_count, None)
            while batch_records := list(islice(remaining_records, batch_row_count)):
                yield self._build_batch(batch_records)

    def _build_batch(self, records: list[_CsvRecord]) -> Batch:
        """Pad or fold each record to the width of the header, and record the malformed ones."""
        width = len(self.column_names)
        errors = {}
        for row, record in enumerate(records):
            cells = record.cells
            if len(cells) > width and "".join(cells[width:]).strip():
                cells[width - 1] = self.delimiter.join(cells[width - 1 :])
                errors[row] = _EXTRA_CELLS_ERROR
            if record.has_unclosed_quote:
                errors[row] = _UNCLOSED_QUOTE_ERROR
            cells[width:] = [""] * (width - len(cells))
        arrays = map(pa.array, zip(*(record.cells for record in records), strict=True))
        return Batch(
            len(records), dict(zip(self.column_names, arrays, strict=True)), row_errors=errors
        )

    def read_unterminated_tail(self) -> list[list[str]]:
        """Return the last rows, or none if the file ends with a line break.

        The last row has no cells if the file ends inside a quoted value.
        """
        with self.path.open("rb") as file:
            start = file.seek(max(self.path.stat().st_size - _TAIL_BYTES, 0))
            tail = file.read().decode(errors="replace")
        if tail.endswith(("\n", "\r")):
            return []
        first_line = 1 if start else self.header_line_count  # a seek may land inside a line
        lines = StringIO(tail, newline="").readlines()[first_line:]
        records = list(self.parse_records(lines[-_TAIL_LINE_COUNT:]))
        if not records or not "".join(records[-1].cells).strip():
            return []
        last_record = records.pop()
        last_row = last_record.cells
        try:
            next(self._create_reader(lines[-last_record.line_count :], strict=True))
        except csv.Error as error:
            if "end of data" in str(error):
                last_row = []
        rows = [
            record.cells for record in records if record.cells and not record.has_unclosed_quote
        ]
        return [*rows, last_row]

    def has_final_quote(self) -> bool:
        with self.path.open("rb") as file:
            file.seek(-1, os.SEEK_END)
            return file.read() == b'"'

    def parse_records(self, lines: Iterable[str]) -> Iterator[_CsvRecord]:
        """Parse `lines`. An unclosed quote would consume later rows, so its line is split alone."""
        lines = iter(lines)
        pending_lines: deque[str] = deque()
        record_lines: list[str] = []

        def iter_input_lines() -> Iterator[str]:
            while True:
                line = pending_lines.popleft() if pending_lines else next(lines, "")
                if not line:
                    return
                record_lines.append(line)
                yield line

        reader = self._create_reader(iter_input_lines())
        while True:
            record_lines.clear()
            try:
                cells = next(reader, None)
                if cells is None:
                    return
                is_valid = len(record_lines) <= 1 or self._is_multiline_record(record_lines)
            except csv.Error:
                is_valid = False
            if is_valid:
                yield _CsvRecord(cells or [], len(record_lines), False)
            else:
                pending_lines.extendleft(reversed(record_lines[1:]))
                reader = self._create_reader(iter_input_lines())
                yield _CsvRecord(record_lines[0].rstrip("\r\n").split(self.delimiter), 1, True)

    def _create_reader(self, lines: Iterable[str], strict: bool = False) -> Iterator[list[str]]:
        return csv.reader(
            lines,
            delimiter=self.delimiter,
            skipinitialspace=self.has_space_after_delimiter,
            strict=strict,
        )

    def _is_multiline_record(self, lines: list[str]) -> bool:
        """Return whether `lines` are one record. Invalid quoting raises `csv.Error`."""
        next(self._create_reader([*lines[:-1], lines[-1].rstrip()], strict=True))
        # Two stray quotes can pair up. Then every line between them is as wide as a row.
        delimiter_count = len(self.column_names) - 1
        return delimiter_count < 2 or any(
            line.count(self.delimiter) < delimiter_count for line in lines
        )


class _DelimiterCandidate(NamedTuple):
    """The first records of a file and their header, as parsed with one delimiter."""

    file: _DelimitedFile
    records: list[_CsvRecord]
    header: Header


def read_delimited(source: InputFile) -> list[Dataset]:
    """Read a delimited text file, detecting its encoding, delimiter and header.

    Args:
        source: The file and its read options.

    Returns:
        One dataset of text columns.

    Raises:
        InputError: The file is empty, is not text, or contains two tables.
        LimitError: It has too many columns, or a line that is too long.
    """
    path, notices = convert_to_utf8(source)
    file, records, header = max(_iter_delimiter_candidates(path, source), key=_rank_delimiter)
    header.check_single_table(source.display_name)
    rows = [record.cells for record in records]
    first_data_row = header.row_index + 1
    data_rows = [cells[: len(header.cells)] for cells in rows[first_data_row:]]
    column_count = max(map(measure_row_width, [header.cells, *data_rows]))
    if not column_count:
        raise InputError(f"{source.display_name} is empty. Check that it is the right file.")
    names, header_notices = header.build_column_names(source.display_name, column_count)
    if column_count > 1 and all(cell.startswith(" ") for cell in header.cells[1:column_count]):
        file.has_space_after_delimiter = True
        names = [name.lstrip() for name in names]
    file.column_names = tuple(names)
    file.trailing_blank_count = len(header.cells) - column_count
    file.header_line_count = sum(record.line_count for record in records[:first_data_row])
    file.rows_above_header = [rows[index] for index in header.data_rows_above]

    preamble = header.get_preamble(rows)
    if any("".join(cells).strip() for cells in preamble):
        notices.append(
            files_notices.HEADER_BELOW_TOP.fill_placeholders(line=file.header_line_count + 1)
        )
    notices += _detect_truncation(file)
    data_line_count = max(count_lines(path, source.display_name) - file.header_line_count, 0)
    dataset = Dataset(
        source.display_name,
        dict.fromkeys(file.column_names, pa.string()),
        file.iter_batches,
        data_line_count + len(file.rows_above_header),
        decimal_comma=None if file.delimiter == ";" else False,
        notices=notices + header_notices,
        preamble=preamble,
    )
    return [dataset]


def _iter_lines(file: TextIO, display_name: str) -> Iterator[str]:
    while line := file.readline(MAX_ROW_CHARACTERS):
        if len(line) == MAX_ROW_CHARACTERS:
            raise LimitError(
                f"{display_name} has a line of over {MAX_ROW_CHARACTERS:,} characters. Simplify "
                "its geometry, or check that the file is CSV."
            )
        yield line


def _iter_delimiter_candidates(path: Path, source: InputFile) -> Iterator[_DelimiterCandidate]:
    with path.open(encoding="utf-8-sig", newline="") as text:
        lines = list(islice(_iter_lines(text, source.display_name), HEADER_SEARCH_ROW_COUNT))
    for delimiter in _find_possible_delimiters(lines):
        file = _DelimitedFile(path, source.display_name, delimiter)
        records = list(file.parse_records(lines))
        header = source.interpreter.find_header([record.cells for record in records])
        yield _DelimiterCandidate(file, records, header)


def _find_possible_delimiters(lines: list[str]) -> list[str]:
    """Return the delimiter of Excel's `sep=` line, or else the comma and any others that occur."""
    declaration = re.match(r'"?sep=(.)"?\s*$', lines[0], re.IGNORECASE) if lines else None
    if declaration and declaration[1] in _DELIMITERS:
        return [declaration[1]]
    return [
        delimiter
        for delimiter in _DELIMITERS
        if delimiter == "," or any(delimiter in line for line in lines)
    ]


def _rank_delimiter(candidate: _DelimiterCandidate) -> tuple[int, ...]:
    """Rank by known names, then prefer a delimiter other than the comma that splits every row."""
    score = candidate.header.score
    data_records = candidate.records[candidate.header.row_index + 1 :]
    min_width = min((len(record.cells) for record in data_records if record.cells), default=0)
    splits_every_row = candidate.file.delimiter != "," and min_width > 1
    return (
        score.has_location_name,
        score.known_name_count,
        splits_every_row,
        score.filled_cell_count,
    )


def _detect_truncation(file: _DelimitedFile) -> list[Notice]:
    """Record on `file` whether its last row is or may be truncated, and return any notice."""
    rows = file.read_unterminated_tail()
    if not rows:
        return []
    *rows_above, last_row = rows
    column_count = len(file.column_names)
    # Some programs omit a row's trailing empty cells, so a short row counts only among full ones.
    has_full_rows = all(len(cells) >= column_count for cells in rows_above)
    file.is_truncated = len(last_row) < column_count and (not last_row or has_full_rows)
    if file.is_truncated:
        return [replace(files_notices.ENDS_IN_MID_ROW, level="danger")]
    file.unterminated_cells = _find_unterminated_cells(file, rows_above, last_row)
    if any(cell.is_short for cell in file.unterminated_cells.values()):
        return [files_notices.ENDS_IN_MID_ROW]
    return []


def _find_unterminated_cells(
    file: _DelimitedFile, rows_above: list[list[str]], last_row: list[str]
) -> dict[str, UnterminatedCell]:
    """Return the cell in which the file ends, and any omitted cells after it, by column name."""
    first_column = len(last_row) if file.has_final_quote() else len(last_row) - 1
    unterminated_cells = {}
    for column, name in enumerate(file.column_names[first_column:], first_column):
        text = last_row[column] if column < len(last_row) else ""
        values_above = [cells[column] for cells in rows_above if column < len(cells)]
        if rows_above and not text.strip() and not "".join(values_above).strip():
            continue  # the column is unused
        is_prefix = text not in values_above and any(
            value.startswith(text) for value in values_above
        )
        is_short = _is_unusually_short(text, values_above)
        unterminated_cells[name] = UnterminatedCell(text, is_prefix, is_short)
    return unterminated_cells


def _is_unusually_short(text: str, values_above: list[str]) -> bool:
    min_length = min(map(len, values_above), default=0)
    if len(values_above) >= 10:
        return len(text) < min_length
    return len(values_above) >= 2 and 2 * len(text) < min_length


def _has_line_break(column: pa.Array) -> bool:
    data_buffer = column.buffers()[2]
    content = data_buffer.to_pybytes() if data_buffer else b""
    return b"\n" in content or b"\r" in content


def _find_blank_cells(column: pa.Array) -> np.ndarray:
    return pc.equal(pc.utf8_trim_whitespace(column), "").to_numpy(False)


def _is_visibly_filled(column: pa.Array) -> bool:
    """Return whether every cell starts with a visible ASCII character, which is fast to test."""
    _, offset_buffer, data_buffer = column.buffers()
    offsets = np.frombuffer(offset_buffer, np.int32, len(column) + 1, 4 * column.offset)
    if not (len(column) and np.diff(offsets).all()):
        return False
    first_bytes = np.frombuffer(data_buffer, np.int8).take(offsets[:-1])
    return bool((first_bytes > ord(" ")).all())


def _drop_blank_rows(record_batch: pa.RecordBatch) -> pa.RecordBatch:
    if any(map(_is_visibly_filled, record_batch.columns[:3])):
        return record_batch
    is_blank = np.ones(record_batch.num_rows, bool)
    for column in record_batch.columns:
        is_blank &= _find_blank_cells(column)
        if not is_blank.any():
            return record_batch
    return record_batch.filter(pa.array(~is_blank))
