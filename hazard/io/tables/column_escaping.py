"""Escape and unescape spreadsheet formulas in Arrow columns, like `escape_formula`."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from hazard.io.formula_escaping import (
    ESCAPE_PREFIX,
    FORMULA_CHARACTERS,
    FORMULA_START_PATTERN,
    LEADING_WHITESPACE,
    LITERAL_PATTERN,
    MAX_LITERAL_LENGTH,
)
from hazard.io.tables.batch import Batch

_OFFSET_TYPES = {pa.string(): np.int32, pa.large_string(): np.int64}


def escape_column(column: pa.Array) -> pa.Array:
    """Prefix an apostrophe to each text cell that a spreadsheet would evaluate."""
    return _transform_text(column, _escape_text)


def unescape_column(column: pa.Array) -> pa.Array:
    """Remove the apostrophes that `escape_column` adds."""
    return _transform_text(column, _unescape_text)


def unescape_batch(batch: Batch) -> Batch:
    """Return the batch with its original text, so that escaping never changes how a row is parsed."""
    columns = {name: unescape_column(column) for name, column in batch.columns.items()}
    return replace(batch, columns=columns)


def _transform_text(column: pa.Array, transform: Callable[[pa.Array], pa.Array]) -> pa.Array:
    if column.type in _OFFSET_TYPES:
        return transform(column)
    if pa.types.is_dictionary(column.type):
        original = column.dictionary
        if original.type == pa.string_view():
            transformed = transform(original.cast(pa.string())).cast(original.type)
        else:
            transformed = _transform_text(original, transform)
        if transformed is not original:
            return pa.DictionaryArray.from_arrays(
                column.indices, transformed, ordered=column.type.ordered
            )
    return column


def _escape_text(column: pa.Array) -> pa.Array:
    is_candidate = _match_first_byte(column, FORMULA_CHARACTERS + LEADING_WHITESPACE)
    if not is_candidate.any():
        return column
    candidates = column if is_candidate.all() else column.filter(is_candidate)
    if _has_only_finite_numbers(
        candidates
    ):  # such as longitudes, and much faster than the patterns
        return column
    is_literal = pc.and_(
        pc.match_substring_regex(candidates, LITERAL_PATTERN),
        pc.less_equal(pc.utf8_length(candidates), MAX_LITERAL_LENGTH),
    )
    escaped = pc.replace_substring_regex(
        candidates, f"^({FORMULA_START_PATTERN})", rf"{ESCAPE_PREFIX}\1"
    )
    return pc.replace_with_mask(column, is_candidate, pc.if_else(is_literal, candidates, escaped))


def _unescape_text(column: pa.Array) -> pa.Array:
    if not _match_first_byte(column, ESCAPE_PREFIX).any():
        return column
    return pc.replace_substring_regex(column, f"^{ESCAPE_PREFIX}({FORMULA_START_PATTERN})", r"\1")


def _match_first_byte(column: pa.Array, characters: str) -> NDArray[np.bool_]:
    """Return a mask that includes every cell that starts with one of `characters`."""
    _, offset_buffer, data_buffer = column.buffers()
    if not len(column) or data_buffer is None or not data_buffer.size:
        return np.zeros(len(column), bool)
    offset_count = column.offset + len(column) + 1
    offsets: np.ndarray = np.frombuffer(offset_buffer, _OFFSET_TYPES[column.type], offset_count)
    offsets = offsets[column.offset :]
    first_bytes = np.frombuffer(data_buffer, np.uint8).take(offsets[:-1], mode="clip")
    is_listed = np.zeros(256, bool)
    is_listed[[character.encode()[0] for character in characters]] = True
    return is_listed.take(first_bytes) & (offsets[1:] > offsets[:-1])


def _has_only_finite_numbers(column: pa.Array) -> bool:
    try:
        return bool(pc.all(pc.is_finite(column.cast(pa.float64()))).as_py())
    except pa.ArrowInvalid:
        return False
