"""Convert between Python values and Arrow columns, including columns of mixed types.

Spreadsheets and GeoJSON allow the cells of one column to differ in type. A mixed column stores each
cell's text with its type, so that a writer can restore the value if its format allows.
"""

import datetime
import json
from collections.abc import Callable, Sequence
from enum import IntEnum
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

MIXED_TYPE = pa.struct([("cell_text", pa.string()), ("cell_type", pa.int8())])


class _CellType(IntEnum):
    TEXT = 0
    JSON = 1
    DATETIME = 2
    DATE = 3
    TIME = 4


_TIME_TYPES = {
    datetime.datetime: _CellType.DATETIME,
    datetime.date: _CellType.DATE,
    datetime.time: _CellType.TIME,
}
_CELL_PARSERS: dict[_CellType, Callable[[str], Any]] = {
    _CellType.TEXT: str,
    _CellType.JSON: json.loads,
    _CellType.DATETIME: datetime.datetime.fromisoformat,
    _CellType.DATE: datetime.date.fromisoformat,
    _CellType.TIME: datetime.time.fromisoformat,
}
# The combinations of Python types that one Arrow type can hold.
_UNIFORM_TYPES = [
    {str},
    {int},
    {float},
    {bool},
    {int, float},
    *({time_type} for time_type in _TIME_TYPES),
]


def build_column(values: Sequence[Any]) -> pa.Array:
    """Build an Arrow column, which is of the mixed type if no native type holds all `values`."""
    value_types = set(map(type, values)) - {type(None)}
    if not value_types or value_types in _UNIFORM_TYPES:
        try:
            return pa.array(values)
        except OverflowError, UnicodeError, pa.ArrowInvalid:
            pass  # an integer of over 64 bits, or an unpaired surrogate
    return _build_mixed_column(values)


def _build_mixed_column(values: Sequence[Any]) -> pa.Array:
    return pa.array(
        [None if value is None else _encode_cell(value) for value in values], MIXED_TYPE
    )


def _encode_cell(value: Any) -> tuple[str, _CellType]:
    if type(value) in _TIME_TYPES:
        return value.isoformat(), _TIME_TYPES[type(value)]
    if isinstance(value, bytes):
        return value.hex(), _CellType.TEXT
    if isinstance(value, dict | list | int | float):
        text = json.dumps(value, ensure_ascii=False, default=str)
        cell_type = _CellType.JSON
    else:
        text = str(value)
        cell_type = _CellType.TEXT
    return text.encode(errors="backslashreplace").decode(), cell_type


def find_common_type(data_types: Sequence[pa.DataType]) -> pa.DataType:
    """Return an Arrow type that can hold the values of all `data_types`."""
    distinct_types = set(data_types) - {pa.null()}
    if len(distinct_types) == 1:
        return distinct_types.pop()
    if all(map(is_text_type, distinct_types)):
        return pa.string()
    if all(map(pa.types.is_signed_integer, distinct_types)):
        return pa.int64()
    if all(map(_is_number_type, distinct_types)):
        return pa.float64()
    return MIXED_TYPE


def cast_column(column: pa.Array, data_type: pa.DataType) -> pa.Array:
    """Cast `column` to `data_type`, which may be the mixed type."""
    if column.type == data_type:
        return column
    if column.type == pa.null():
        return pa.nulls(len(column), data_type)
    if data_type == MIXED_TYPE:
        return _build_mixed_column(convert_to_list(column))
    return column.cast(data_type, safe=False)


def is_text_type(data_type: pa.DataType) -> bool:
    """Return whether `data_type` is one of Arrow's string types."""
    return data_type in (pa.string(), pa.large_string(), pa.string_view())


def is_binary_type(data_type: pa.DataType) -> bool:
    """Return whether `data_type` is one of Arrow's variable-length binary types."""
    return data_type in (pa.binary(), pa.large_binary(), pa.binary_view())


def _is_number_type(data_type: pa.DataType) -> bool:
    return pa.types.is_floating(data_type) or pa.types.is_integer(data_type)


def convert_to_text(column: pa.Array) -> pa.Array:
    """Convert any column to strings. Nested values become JSON, and bytes become hex."""
    if pa.types.is_dictionary(column.type):
        return convert_to_text(column.dictionary).take(column.indices)
    if column.type == MIXED_TYPE:
        return pc.struct_field(column, "cell_text")
    storage_type = getattr(column.type, "storage_type", column.type)  # of a UUID, for example
    if not (is_binary_type(storage_type) or pa.types.is_fixed_size_binary(storage_type)):
        try:
            return column.cast(pa.string())
        except pa.ArrowNotImplementedError, pa.ArrowInvalid:
            pass
    return convert_to_text(_build_mixed_column(column.to_pylist()))


def find_typed_cells(column: pa.Array) -> pa.BooleanArray:
    """Return a mask of the cells that are stored as numbers or other values, rather than as text."""
    if column.type == MIXED_TYPE:
        return pc.not_equal(pc.struct_field(column, "cell_type"), _CellType.TEXT).fill_null(False)
    value_type = column.type.value_type if pa.types.is_dictionary(column.type) else column.type
    return pa.repeat(not is_text_type(value_type), len(column))


def convert_to_list(column: pa.Array) -> list[Any]:
    """Convert a column to Python values, restoring the type of each cell of a mixed column."""
    if column.type == MIXED_TYPE:
        return [
            None if cell is None else _CELL_PARSERS[cell["cell_type"]](cell["cell_text"])
            for cell in column.to_pylist()
        ]
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    return column.to_pylist()
