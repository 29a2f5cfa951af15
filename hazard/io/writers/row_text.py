"""Format rows as text a column at a time, with Arrow kernels instead of a Python loop over cells."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hazard.io.tables.column_types import convert_to_list

TEXT_TYPE = pa.large_string()  # formatted text can exceed the 2 GB of 32-bit offsets

_CHUNK_FRAGMENT_COUNT = 2**19

# A constant, or one value for each row. A column may be dictionary-encoded.
type Fragment = str | pa.Array


def concatenate_text(*fragments: Fragment) -> pa.Array:
    """Concatenate the fragments of each row. The result is null where any of them is."""
    arguments = [
        pa.scalar(fragment, TEXT_TYPE) if isinstance(fragment, str) else fragment.cast(TEXT_TYPE)
        for fragment in (*fragments, "")  # the last argument is the separator
    ]
    return pc.binary_join_element_wise(*arguments)


def format_column(
    column: pa.Array,
    format_array: Callable[[pa.Array], pa.Array | None],
    format_value: Callable[[Any], str],
    null_text: str,
) -> pa.Array:
    """Format every cell of a column. A dictionary's values are formatted once.

    Args:
        column: The cells.
        format_array: The vectorized formatter. It returns null for a cell that it does not
            support, or None if it does not support the column's type.
        format_value: Formats each of those cells, from its Python value.
        null_text: The text of a null cell.

    Returns:
        The text of each cell, with no nulls.
    """
    if pa.types.is_dictionary(column.type):
        labels = format_column(column.dictionary, format_array, format_value, null_text)
        labels = pa.concat_arrays([labels, pa.array([null_text], TEXT_TYPE)])
        indices = column.indices.cast(pa.int64()).fill_null(len(labels) - 1)
        return pa.DictionaryArray.from_arrays(indices, labels, safe=False)
    if column.type == pa.string_view():  # few kernels accept it
        column = column.cast(TEXT_TYPE)
    texts = format_array(column)
    if texts is None:
        values = convert_to_list(column)
        return pa.array(
            [null_text if value is None else format_value(value) for value in values], TEXT_TYPE
        )
    texts = texts.cast(TEXT_TYPE)
    if texts.null_count > column.null_count:
        is_pending = pc.and_(texts.is_null(), column.is_valid())
        values = convert_to_list(column.filter(is_pending))
        replacements = pa.array(map(format_value, values), TEXT_TYPE)
        texts = pc.replace_with_mask(texts, is_pending, replacements)
    return texts.fill_null(null_text)


def write_rows(write: Callable[[pa.Buffer], object], batches: Iterable[Sequence[Fragment]]) -> None:
    """Write the rows' text as UTF-8. A thread calls `write` while the next rows are formatted.

    Args:
        write: Receives each chunk of bytes, in order.
        batches: For each batch, the fragments that make up a row.
    """
    chunks = (chunk for fragments in batches for chunk in _iter_chunks(fragments))
    with ThreadPoolExecutor(max_workers=1) as executor:
        for _ in executor.map(write, chunks, buffersize=2):
            pass


def _iter_chunks(fragments: Sequence[Fragment]) -> Iterator[pa.Buffer]:
    row_count = next(len(fragment) for fragment in fragments if not isinstance(fragment, str))
    chunk_row_count = max(1, _CHUNK_FRAGMENT_COUNT // len(fragments))
    for start in range(0, row_count, chunk_row_count):
        rows = concatenate_text(
            *(
                fragment if isinstance(fragment, str) else fragment.slice(start, chunk_row_count)
                for fragment in fragments
            )
        )
        _, offsets, data = rows.buffers()
        yield data.slice(0, np.frombuffer(offsets, np.int64)[len(rows)])
