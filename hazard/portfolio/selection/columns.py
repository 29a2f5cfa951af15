"""Resolve the column names in a selection, and read cells as text or as numbers."""

import difflib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from hazard.errors import InputError
from hazard.io.column_names import make_unique_name
from hazard.io.tables.column_types import convert_to_text, find_typed_cells
from hazard.portfolio.column_detection.name_matching import is_same_name
from hazard.portfolio.options import ScreeningOptions
from hazard.portfolio.result_fields import (
    RESULT_FIELD_TYPES,
    has_pressure_fields,
    select_result_fields,
)
from hazard.portfolio.screened_rows import NAME, ROW_NUMBER, get_input_key, get_result_key
from hazard.text import quote_value

MAX_EXACT_NUMBER_LENGTH = 15  # a longer number is an ID, which a float would round
_MAX_SUGGESTIONS = 4
_PREVIOUS_RUN_MARKERS = {"tornado_design", "outlook", "priority"}
_NUMBER = r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?$"
_GROUPED_NUMBER = r"^[-+]?[1-9]\d{{0,2}}([{separator}]\d{{3}})+([{decimal}]\d*)?$"


@dataclass(frozen=True)
class ColumnReference:
    """A column of the input or of the results.

    Attributes:
        name: The column's name in the output.
        key: Its key in `ScreenedRows.columns`.
        result_field: The result field, or None for any other column.
    """

    name: str
    key: str
    result_field: str | None = None

    @property
    def is_input(self) -> bool:
        """Whether its cells are known before the rows are screened."""
        return self.key == get_input_key(self.name)


class ColumnCatalog:
    """The columns that `where`, `sort` and `group_by` can name.

    Args:
        options: The screening options, which determine the available result fields.
        input_names: The input's column names.
    """

    def __init__(self, options: ScreeningOptions, input_names: Sequence[str]) -> None:
        self._input_names = input_names
        self._enabled_fields = select_result_fields(None, options.all_areas, options.pressures)
        self._columns = [
            *(ColumnReference(name, get_input_key(name)) for name in input_names),
            *map(self.get_result_column, RESULT_FIELD_TYPES),
            ColumnReference("input_row", ROW_NUMBER),
            ColumnReference("name", NAME),
        ]

    def get_result_column(self, field: str) -> ColumnReference:
        """Return the column of a result field, even if an input column has that name."""
        name = make_unique_name(field, self._input_names)
        return ColumnReference(name, get_result_key(field), field)

    def has_column(self, name: str) -> bool:
        """Return whether a column has exactly this name, apart from case."""
        return any(column.name.casefold() == name.strip().casefold() for column in self._columns)

    def find_column(self, requested: object, option: str) -> ColumnReference:
        """Return the column with the name `requested`, ignoring case and separators if necessary.

        Raises:
            InputError: There is no such column, or it is a result that the run does not compute.
                Its `field` is `option`, or the option that enables the result.
        """
        name = str(requested).strip()
        matches = [column for column in self._columns if is_same_name(column.name, name)]
        if not matches:
            suggestions = format_suggestions(name, [column.name for column in self._columns])
            raise InputError(
                f"{quote_value(name)} is not an input or result column. "
                f"Closest names: {suggestions}.",
                option,
            )
        # An input's NAME takes precedence over the role `name`.
        column = min(
            matches, key=lambda match: (match.key in (NAME, ROW_NUMBER), match.name != name)
        )
        if column.result_field and column.result_field not in self._enabled_fields:
            required = "pressures" if has_pressure_fields([column.result_field]) else "all_areas"
            raise InputError(
                f"The result field {column.result_field} requires the option {required}.", required
            )
        return column

    def is_previous_result(self, column: ColumnReference) -> bool:
        """Return whether `column` is an input column that a previous run wrote."""
        is_previous_output = not _PREVIOUS_RUN_MARKERS.isdisjoint(self._input_names)
        return is_previous_output and column.is_input and column.name in RESULT_FIELD_TYPES

    def describe_column(self, column: ColumnReference) -> str:
        """Return the column's name for a sentence."""
        return f"the previous {column.name}" if self.is_previous_result(column) else column.name


def format_suggestions(requested: str, candidates: Iterable[str]) -> str:
    """Return the candidates that are most similar to `requested`, quoted."""
    requested = requested[:60].casefold()

    def compute_similarity(candidate: str) -> tuple[bool, float]:
        candidate = candidate[:60].casefold()
        return requested in candidate, difflib.SequenceMatcher(None, requested, candidate).ratio()

    closest = sorted(dict.fromkeys(candidates), key=compute_similarity, reverse=True)
    return ", ".join(map(quote_value, closest[:_MAX_SUGGESTIONS]))


def encode_texts(cells: pa.Array) -> tuple[pa.Array, NDArray[np.int32]]:
    """Return a dictionary of a column's trimmed texts, with "" for null, and each row's index."""
    if not pa.types.is_dictionary(cells.type):
        cells = convert_to_text(cells).dictionary_encode()
    texts = pa.concat_arrays([convert_to_text(cells.dictionary), pa.array([""])]).fill_null("")
    indices = cells.indices.cast(pa.int32()).fill_null(len(texts) - 1)
    return pc.utf8_trim_whitespace(texts), indices.to_numpy()


def _parse_numbers(texts: pa.Array, decimal_comma: bool | None = False) -> pa.Array:
    """Parse trimmed texts such as 12, 1.5e3, 1,200 and $900. Any other text becomes null.

    Args:
        texts: The texts.
        decimal_comma: Whether the comma in 1,200 is the decimal separator.
    """
    separator, decimal = (".", ",") if decimal_comma else (",", ".")
    texts = pc.utf8_ltrim(texts, "$")
    pattern = _GROUPED_NUMBER.format(separator=separator, decimal=decimal)
    is_grouped = pc.match_substring_regex(texts, pattern)
    texts = pc.if_else(is_grouped, pc.replace_substring(texts, separator, ""), texts)
    if decimal_comma is not False:
        texts = pc.replace_substring(texts, ",", ".")
    return pc.if_else(pc.match_substring_regex(texts, _NUMBER), texts, None).cast(pa.float64())


def read_numbers(cells: pa.Array, decimal_comma: bool | None) -> pa.Array:
    """Return a column's cells as float64, with null for a cell that is not a number."""
    if cells.type == pa.float64():
        return pc.if_else(pc.is_nan(cells), None, cells)
    texts, indices = encode_texts(cells)
    return parse_encoded_numbers(cells, texts, indices, decimal_comma)


def parse_encoded_numbers(
    cells: pa.Array, texts: pa.Array, indices: NDArray[np.int32], decimal_comma: bool | None
) -> pa.Array:
    """Like `read_numbers`, given the `texts` and `indices` of `encode_texts(cells)`."""
    numbers = _parse_numbers(texts, decimal_comma).take(indices)
    if not decimal_comma:
        return numbers
    # The text of a numeric cell, such as 1.125, always has a decimal point.
    return pc.if_else(find_typed_cells(cells), _parse_numbers(texts).take(indices), numbers)
