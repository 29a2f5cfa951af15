"""Parse and evaluate the conditions of `where`, and a stored result's `search` and `bbox`."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hazard.array_types import BoolArray
from hazard.asce7.speed_maps import RISK_CATEGORIES
from hazard.errors import InputError
from hazard.io.value_parsing import parse_yes_no
from hazard.portfolio.screened_rows import NAME, Columns, get_result_key
from hazard.portfolio.selection.columns import (
    MAX_EXACT_NUMBER_LENGTH,
    ColumnCatalog,
    ColumnReference,
    encode_texts,
    read_numbers,
)
from hazard.text import quote_value

_OPERATOR = re.compile(r"!=|<>|[<>]=?|==?")
_MAX_OPERATOR_CANDIDATES = 10
_COMPARISONS = {"<": "less", "<=": "less_equal", ">": "greater", ">=": "greater_equal"}
_COMPARISON_PHRASES = {"<": "under", "<=": "at most", ">": "over", ">=": "at least"}
_PLAIN_NUMBER = r"^[-+]?(\d+\.?\d*|\.\d+)$"
_ISO_DATE = r"^\d{4}-\d\d-\d\d"
_ISO_DATE_LENGTH = 10
_WORD_CHARACTER = r"\pL\pN"
_MAX_WHOLE_WORD_LENGTH = 2  # so that VA does not match Valley
_MAX_SEARCH_LENGTH = 200


@dataclass(frozen=True)
class Equality:
    """The condition COLUMN=VALUE or, if negated, COLUMN!=VALUE."""

    column: ColumnReference
    value: str
    is_negated: bool = False

    def match_texts(self, texts: pa.Array, is_boolean: bool) -> BoolArray:
        """Return a mask of the texts that equal the value, whether or not the condition is negated.

        Case is ignored, and numbers are compared by value, so 6, 06 and 6.0 are equal. For a
        boolean column (`is_boolean`), the value can be any form of yes or no.
        """
        value = self.value
        if is_boolean and value:
            value = str(parse_yes_no(value, "where"))
        is_equal = pc.equal(pc.utf8_lower(texts), pc.utf8_lower(pa.scalar(value)))
        if re.match(_PLAIN_NUMBER, value, re.ASCII) and len(value) <= MAX_EXACT_NUMBER_LENGTH:
            numbers = pc.if_else(pc.match_substring_regex(texts, _PLAIN_NUMBER), texts, None)
            is_equal = pc.or_kleene(is_equal, pc.equal(numbers.cast(pa.float64()), float(value)))
        return is_equal.fill_null(False).to_numpy(False)


@dataclass(frozen=True)
class Comparison:
    """A condition with <, <=, > or >=. Its value is a number, an ISO date or a risk category."""

    column: ColumnReference
    operator: str
    value: str

    def __post_init__(self) -> None:
        if not self._parse_cells(pa.array([self.value]), decimal_comma=False)[0].is_valid:
            raise InputError(
                f"{self.operator} requires a number, a date such as 2020-01-31, or a risk "
                f"category, not {quote_value(self.value)}.",
                "where",
            )

    @property
    def phrase(self) -> str:
        """The operator and the value in words, such as "at least 100"."""
        return f"{_COMPARISON_PHRASES[self.operator]} {self.value}"

    def compare_cells(self, cells: pa.Array, decimal_comma: bool | None) -> pa.BooleanArray:
        """Return whether each cell passes, or null if it is blank or not of the value's type."""
        [bound] = self._parse_cells(pa.array([self.value]), decimal_comma=False)
        values = self._parse_cells(cells, decimal_comma)
        return pc.call_function(_COMPARISONS[self.operator], [values, bound])

    def _parse_cells(self, cells: pa.Array, decimal_comma: bool | None) -> pa.Array:
        if self.value.upper() in RISK_CATEGORIES:
            texts, indices = encode_texts(cells)
            categories = pc.index_in(pc.utf8_upper(texts), pa.array(RISK_CATEGORIES))
            numbers = pc.index_in(texts, pa.array(["1", "2", "3", "4"]))
            return pc.coalesce(categories, numbers).take(indices)
        if re.fullmatch(_ISO_DATE, self.value):
            texts, indices = encode_texts(cells)
            dates = pc.utf8_slice_codeunits(texts, 0, _ISO_DATE_LENGTH)
            return pc.if_else(pc.match_substring_regex(dates, _ISO_DATE), dates, None).take(indices)
        return read_numbers(cells, decimal_comma)


Condition = Equality | Comparison


def parse_where(where: Any, catalog: ColumnCatalog) -> list[Condition]:
    """Parse a condition, a list of conditions, or a mapping from columns to values.

    Raises:
        InputError: A condition is malformed, or names no column.
    """
    if where is None:
        return []
    if isinstance(where, Mapping):
        conditions: list[Condition] = []
        for name, values in where.items():
            column = catalog.find_column(name, "where")
            if not (isinstance(values, list | tuple | set) and values):
                values = [values]
            for value in values:
                conditions.append(Equality(column, "" if value is None else str(value).strip()))
        return conditions
    if isinstance(where, str) or not isinstance(where, Iterable):
        where = [where]
    return [_parse_condition(str(text), catalog) for text in where]


def _parse_condition(text: str, catalog: ColumnCatalog) -> Condition:
    operators = list(_OPERATOR.finditer(text, 1))[:_MAX_OPERATOR_CANDIDATES]
    if not operators:
        raise InputError(
            f"{quote_value(text)} is not a valid condition. Use COLUMN=VALUE, as in STATE=FL, or "
            "one of the operators !=, <, <=, > and >=. In a shell, quote the condition.",
            "where",
        )
    # A column's name may contain an operator, as in "AGE>65=yes".
    after_column = [match for match in operators if catalog.has_column(text[: match.start()])]
    match = after_column[-1] if after_column else operators[0]
    column = catalog.find_column(text[: match.start()], "where")
    value = re.sub(r"""(?s)^(["'])(.*)\1$""", r"\2", text[match.end() :].strip()).strip()
    if match[0] in _COMPARISONS:
        return Comparison(column, match[0], value)
    return Equality(column, value, is_negated=match[0] in ("!=", "<>"))


class NameSearch:
    """Selects the rows in whose name each word of `text` starts a word, ignoring case.

    Raises:
        InputError: `text` is too long.
    """

    keys = (NAME,)

    def __init__(self, text: str) -> None:
        if len(text) > _MAX_SEARCH_LENGTH:
            raise InputError(f"search has over {_MAX_SEARCH_LENGTH} characters.", "search")
        self._text = text.strip()

    def __str__(self) -> str:
        return f"the name matches {quote_value(self._text)}"

    def match_rows(self, columns: Columns) -> BoolArray:
        """Return a mask of the matching rows."""
        names = columns[NAME]
        is_match = np.ones(len(names), bool)
        for word in re.findall(r"[^\W_]+", self._text):
            pattern = f"(^|[^{_WORD_CHARACTER}]){word}"
            if len(word) <= _MAX_WHOLE_WORD_LENGTH:
                pattern += f"($|[^{_WORD_CHARACTER}])"
            has_word = pc.match_substring_regex(names, pattern, ignore_case=True)
            is_match &= has_word.fill_null(False).to_numpy(False)
        return is_match


class BoundingBox:
    """Selects the rows located in a box. It crosses the antimeridian if west exceeds east.

    Args:
        bbox: West, south, east and north in degrees, as numbers or as text with commas.

    Raises:
        InputError: `bbox` is not four such numbers.
    """

    keys = (get_result_key("site_lon"), get_result_key("site_lat"))

    def __init__(self, bbox: Any) -> None:
        try:
            bounds = [
                float(bound) for bound in (bbox.split(",") if isinstance(bbox, str) else bbox)
            ]
        except TypeError, ValueError:
            bounds = []
        if len(bounds) != 4 or not np.isfinite(bounds).all() or bounds[1] > bounds[3]:
            raise InputError(
                f"bbox must be west,south,east,north in degrees, not {quote_value(bbox)}.", "bbox"
            )
        self._west, self._south, self._east, self._north = bounds

    def __str__(self) -> str:
        return (
            f"latitude is {self._south:.4f} to {self._north:.4f} "
            f"and longitude is {self._west:.4f} to {self._east:.4f}"
        )

    def match_rows(self, columns: Columns) -> BoolArray:
        """Return a mask of the matching rows."""
        lon, lat = (columns[key].to_numpy(False) for key in self.keys)
        width_deg = self._east - self._west
        if width_deg < 0:
            width_deg %= 360
        return ((lon - self._west) % 360 <= width_deg) & (lat >= self._south) & (lat <= self._north)
