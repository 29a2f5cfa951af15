"""Apply the parsers of single values to entire columns."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from hazard.array_types import MISSING, FloatArray
from hazard.errors import InputError
from hazard.io.tables.column_types import convert_to_text, is_text_type
from hazard.portfolio.row_parsing.row_errors import RowErrors
from hazard.units import parse_unit_symbol

CellParser = Callable[[Any], Any]
RowSelection = NDArray[np.intp] | slice

# Joins the cells of a row into one key. It is the ASCII unit separator.
KEY_SEPARATOR = "\x1f"

_SIMPLE_NUMBER = r"^-?\d+(\.\d*)?$"
_FORMATTED_NUMBER = r"^([1-9]\d{0,2}(,\d{3})+|\d+)(\.\d+)?([ a-zA-Z].*)?$"
_MAX_UNIT_SUFFIXES = 64


def parse_distinct(
    column: pa.Array, parse: CellParser, errors: RowErrors, rows: RowSelection = slice(None)
) -> tuple[list[Any], NDArray[np.int32]]:
    """Parse each distinct value of a column once.

    Args:
        column: The cells of `rows`.
        parse: Parses one value, and raises InputError if it is invalid.
        errors: Receives the error of each row whose value is invalid.
        rows: The rows of the batch that `column` holds.

    Returns:
        The parsed values, with None for an invalid one, and each cell's index into them.
    """
    if (
        not (is_text_type(column.type) or _is_numeric(column.type))
        or column.type == pa.string_view()
    ):
        column = convert_to_text(column)
    encoded = column.dictionary_encode(null_encoding="encode")
    parsed_values = []
    error_codes = np.full(len(encoded.dictionary), MISSING, np.int32)
    for index, value in enumerate(encoded.dictionary.to_pylist()):
        try:
            parsed_values.append(parse(value))
        except InputError as error:
            parsed_values.append(None)
            error_codes[index] = errors.register_error(error)
    indices = encoded.indices.to_numpy()
    if (error_codes != MISSING).any():
        errors.add_errors(rows, error_codes.take(indices))
    return parsed_values, indices


def read_codes(
    column: pa.Array, parse: CellParser, labels: Sequence[Any], default: int, errors: RowErrors
) -> NDArray[np.int8]:
    """Encode a categorical column.

    Args:
        column: The cells of every row in the batch.
        parse: Returns one of `labels`, or None for a blank cell.
        labels: The categories, in code order.
        default: The code for a blank cell.
        errors: Receives the error of each row whose value is invalid.

    Returns:
        Each row's index into `labels`, or `MISSING` if its value is invalid.
    """

    def encode_value(value: Any) -> int:
        label = parse(value)
        return default if label is None else labels.index(label)

    codes, indices = parse_distinct(column, encode_value, errors)
    return np.array([MISSING if code is None else code for code in codes], np.int8).take(indices)


def read_numbers(
    column: pa.Array,
    parse: CellParser,
    valid_range: tuple[float, float],
    errors: RowErrors,
    rows: RowSelection = slice(None),
    *,
    unit_factor: float = 1.0,
    ambiguous_pattern: str | None = None,
    unit_factors: dict[str, float] | None = None,
) -> FloatArray:
    """Read a numeric column, with a vectorized fast path for simple numbers.

    Args:
        column: The cells of `rows`.
        parse: Parses a cell that the fast path cannot, including its unit conversion.
        valid_range: The minimum and maximum converted value that the fast path accepts.
        errors: Receives the error of each row whose value is invalid.
        rows: The rows of the batch that `column` holds.
        unit_factor: The conversion factor for a number without a unit.
        ambiguous_pattern: A regular expression for text that must go to `parse`.
        unit_factors: Conversion factors by unit. With them, the fast path also reads thousands
            separators and units, as in "1,200 sq ft".

    Returns:
        The converted numbers, with NaN for a blank or invalid cell.
    """
    if _is_numeric(column.type):
        numbers = _to_numpy(column.cast(pa.float64(), safe=False)) * unit_factor
    else:
        column = convert_to_text(column)
        if unit_factors:
            numbers = _cast_formatted_numbers(column, unit_factors, unit_factor)
        else:
            numbers = _to_numpy(_cast_simple_numbers(column, ambiguous_pattern)) * unit_factor
    unparsed = np.flatnonzero(~((numbers >= valid_range[0]) & (numbers <= valid_range[1])))
    if len(unparsed):
        unparsed_rows = unparsed if isinstance(rows, slice) else rows[unparsed]
        parsed_values, indices = parse_distinct(column.take(unparsed), parse, errors, unparsed_rows)
        numbers[unparsed] = np.array(parsed_values, np.float64).take(indices)
    return numbers


def to_filled_text(column: pa.Array) -> pa.Array:
    """Return a column as Arrow strings, with "" for null."""
    return convert_to_text(column).cast(pa.string()).fill_null("")


def _cast_simple_numbers(texts: pa.Array, ambiguous_pattern: str | None) -> pa.Array:
    if ambiguous_pattern:
        texts = pc.if_else(pc.match_substring_regex(texts, ambiguous_pattern), None, texts)
    with suppress(pa.ArrowInvalid):
        return texts.cast(pa.float64())
    texts = pc.replace_substring(pc.ascii_trim_whitespace(texts), ",", ".")
    is_number = pc.match_substring_regex(texts, _SIMPLE_NUMBER)
    return pc.if_else(is_number, texts, None).cast(pa.float64())


def _cast_formatted_numbers(
    texts: pa.Array, unit_factors: dict[str, float], default_factor: float
) -> FloatArray:
    with suppress(pa.ArrowInvalid):
        return _to_numpy(texts.cast(pa.float64())) * default_factor
    texts = pc.ascii_trim_whitespace(texts)
    # "?" is a suffix that names no unit, so those cells stay NaN.
    texts = pc.if_else(pc.match_substring_regex(texts, _FORMATTED_NUMBER), texts, "?").fill_null(
        "?"
    )
    suffixes = pc.ascii_ltrim(texts, "0123456789,.").dictionary_encode()
    suffix_indices = suffixes.indices.to_numpy()
    numbers = np.full(len(texts), np.nan)
    for index, suffix in enumerate(suffixes.dictionary[:_MAX_UNIT_SUFFIXES].to_pylist()):
        factor = unit_factors.get(parse_unit_symbol(suffix) or "") if suffix else default_factor
        if not factor:
            continue
        rows = np.flatnonzero(suffix_indices == index)
        digits = texts.take(rows).cast(pa.binary())
        if suffix:
            digits = pc.binary_slice(digits, 0, -len(suffix.encode()))
        numbers[rows] = _to_numpy(pc.replace_substring(digits, ",", "").cast(pa.float64())) * factor
    return numbers


def _to_numpy(numbers: pa.Array) -> FloatArray:
    return numbers.to_numpy(zero_copy_only=False)


def _is_numeric(data_type: pa.DataType) -> bool:
    return pa.types.is_integer(data_type) or data_type in (pa.float32(), pa.float64())
