"""Format the cells of a worksheet as SpreadsheetML. Text is never a formula, a number or a link."""

import datetime
import json
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from html import escape
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from hazard.io.tables.column_types import is_text_type
from hazard.io.writers.row_text import concatenate_text, format_column

_BLANK_CELL = "/>"
_EXACT_INTEGER_LIMIT = 10**15  # Excel keeps 15 digits
_FIRST_EXCEL_YEAR = 1900
_EXCEL_EPOCH = datetime.datetime(1899, 12, 30)
_FIRST_MARCH_SERIAL = 61  # Excel counts a February 29, 1900, so earlier serial numbers are 1 less
_FORBIDDEN_RANGES = r"\x00-\x08\x0b-\x1f\ufffe\uffff"
# ECMA-376 writes a character that XML forbids as _xHHHH_, and so escapes that pattern's underscore.
_ESCAPED_CHARACTER = re.compile(
    rf"[{_FORBIDDEN_RANGES}]|_(?=x[0-9A-Fa-f]{{4}}[_{_FORBIDDEN_RANGES}])"
)
_NEEDS_ESCAPE_PATTERN = r"[\x00-\x1f&<>\x{fffe}\x{ffff}]|_x|^ | $|^$"


@dataclass(frozen=True)
class CellFormatter:
    """Formats the cells of one column.

    Attributes:
        style: The `s` attribute of the column's cells, with a leading space, or "".
        time_styles: The same for each date and time type.
    """

    style: str
    time_styles: Mapping[type, str]

    def format_cells(self, column: pa.Array) -> pa.Array:
        """Return the rest of each cell's `<c>` element, after its reference."""
        return format_column(column, self._format_array, self._format_value, _BLANK_CELL)

    def _format_array(self, column: pa.Array) -> pa.Array | None:
        if is_text_type(column.type):
            texts = pc.if_else(
                pc.match_substring_regex(column, _NEEDS_ESCAPE_PATTERN), None, column
            )
            return concatenate_text(f'{self.style} t="inlineStr"><is><t>', texts, "</t></is></c>")
        if pa.types.is_boolean(column.type):
            return pc.if_else(column, self._format_value(True), self._format_value(False))
        if pa.types.is_floating(column.type) or pa.types.is_integer(column.type):
            numbers = column.cast(pa.float64(), safe=False)
            is_exact = pc.less(pc.abs(numbers), float(_EXACT_INTEGER_LIMIT))
            if pa.types.is_integer(column.type):
                numbers = column
            numbers = pc.if_else(is_exact, numbers, None)
            return concatenate_text(f"{self.style}><v>", numbers, "</v></c>")
        return None

    def _format_value(self, value: Any) -> str:
        value_type = datetime.datetime if isinstance(value, datetime.datetime) else type(value)
        if value_type is bool:
            return f'{self.style} t="b"><v>{value:d}</v></c>'
        if (value_type is float and math.isfinite(value)) or (
            value_type is int and abs(value) < _EXACT_INTEGER_LIMIT
        ):
            return f"{self.style}><v>{value!r}</v></c>"
        if value_type in self.time_styles and _is_excel_time(value):
            return f"{self.time_styles[value_type]}><v>{_convert_to_serial(value)!r}</v></c>"
        if value == "" or value != value:  # or NaN
            return _BLANK_CELL
        text = json.dumps(value, ensure_ascii=False) if value_type in (dict, list) else str(value)
        text = _ESCAPED_CHARACTER.sub(lambda match: f"_x{ord(match[0]):04X}_", text)
        element = f'<t xml:space="preserve">{escape(text, quote=False)}</t>'
        return f'{self.style} t="inlineStr"><is>{element}</is></c>'


def _is_excel_time(value: Any) -> bool:
    """Return whether Excel can store a date or time: it has no time zones or years before 1900."""
    year = getattr(value, "year", _FIRST_EXCEL_YEAR)
    return year >= _FIRST_EXCEL_YEAR and not getattr(value, "tzinfo", None)


def _convert_to_serial(value: datetime.date | datetime.time) -> float:
    """Return Excel's serial number of a date or time, in days."""
    day = datetime.timedelta(days=1)
    if isinstance(value, datetime.time):
        return (datetime.datetime.combine(_EXCEL_EPOCH, value) - _EXCEL_EPOCH) / day
    serial = (datetime.datetime(*value.timetuple()[:6]) - _EXCEL_EPOCH) / day
    serial += datetime.timedelta(microseconds=getattr(value, "microsecond", 0)) / day
    return serial - 1 if serial < _FIRST_MARCH_SERIAL else serial
