"""Classify cells by their values, to distinguish data rows from titles and column names."""

import re
from collections import Counter
from collections.abc import Sequence
from enum import Enum, auto
from functools import lru_cache

from hazard.io import value_parsing
from hazard.io.geometry.wkt import is_wkt
from hazard.site.geocoding.states import STATE_CODES, STATE_NAMES

_MAX_VALUE_CHARACTERS = 200


class ValueType(Enum):
    """What the text of a cell appears to be."""

    COORDINATE = auto()
    GEOMETRY = auto()  # WKT, or a coordinate pair in one cell
    ADDRESS = auto()  # ends with a state or a ZIP code
    ZIP = auto()
    STATE = auto()
    RISK_CATEGORY = auto()
    NUMBER = auto()
    PLACEHOLDER = auto()  # such as N/A
    TEXT = auto()


type RowTypes = list[ValueType | None]  # None for an empty cell

COORDINATE_TYPES = frozenset({ValueType.COORDINATE, ValueType.GEOMETRY})
LOCATION_TYPES = COORDINATE_TYPES | {ValueType.ADDRESS, ValueType.ZIP, ValueType.STATE}
_PATTERNS = {
    ValueType.COORDINATE: re.compile(
        r"[-+]?\d{2,3}([.,]\d+ ?°? ?[NSEW]?|°.*)|-\d{2,3}|\d{6,7}(\.\d+)?[NSEW]"
    ),
    ValueType.GEOMETRY: re.compile(r"\(?-?\d{2,3}\.\d+[,; ]+-?\d{2,3}\.\d+\)?"),
    ValueType.ZIP: re.compile(r"\d{5}(-\d{4})?"),
    ValueType.RISK_CATEGORY: re.compile(r"I{1,3}|IV"),
    ValueType.NUMBER: re.compile(r"[-+$]?\d[\d.,]*"),
}
_COLUMN_NAMES = {
    ValueType.ADDRESS: "address",
    ValueType.STATE: "state",
    ValueType.RISK_CATEGORY: "risk_category",
}
_ADDRESS_END = re.compile(r"\w(,\s*| )(?P<state>[A-Z]{2})(?P<zip>,?\s+\d{5}(-\d{4})?)?$")


@lru_cache(maxsize=4096)
def _classify_value(text: str) -> ValueType | None:
    if not text:
        return None
    for value_type, pattern in _PATTERNS.items():
        if pattern.fullmatch(text):
            return value_type
    if text in STATE_NAMES or (len(text) > 2 and text.lower() in STATE_CODES):
        return ValueType.STATE
    if is_wkt(text):
        return ValueType.GEOMETRY
    match = _ADDRESS_END.search(text)
    if match and match["state"] in STATE_NAMES and (match["zip"] or "," in match[1]):
        return ValueType.ADDRESS
    if value_parsing.clean_text(text) is None:
        return ValueType.PLACEHOLDER
    return ValueType.TEXT


def classify_row(cells: Sequence[str]) -> RowTypes:
    """Return the type of each cell's value."""
    return [_classify_value(cell.strip()[:_MAX_VALUE_CHARACTERS]) for cell in cells]


def find_column_types(rows: Sequence[RowTypes]) -> dict[int, ValueType]:
    """Return, by column index, the type of more than half of the column's values."""
    column_types = {}
    for column in range(max(map(len, rows), default=0)):
        counts = Counter(row[column] for row in rows if column < len(row) and row[column])
        del counts[ValueType.PLACEHOLDER]
        for value_type, count in counts.most_common(1):
            if value_type and 2 * count > counts.total():
                column_types[column] = value_type
    return column_types


def infer_column_names(rows: Sequence[RowTypes], column_count: int) -> list[str]:
    """Name the columns of a table without a header, where their values identify them.

    Coordinates, geometry and occupancies are detected by their values later, as in any table.

    Args:
        rows: The value types of the table's first rows.
        column_count: The width of the table.

    Returns:
        One name for each column, which is empty if the values do not identify it.
    """
    names = [""] * column_count
    column_types = find_column_types([row[:column_count] for row in rows])
    for column, value_type in column_types.items():
        previous_type = column_types.get(column - 1)
        if value_type is ValueType.STATE and previous_type is ValueType.TEXT:
            names[column - 1 : column + 1] = "city", "state"
        elif value_type is ValueType.ZIP:
            # Elsewhere in a row, five digits are as likely to be an area or an ID.
            if previous_type is ValueType.STATE or column_count == 1:
                names[column] = "zip"
        elif value_type in _COLUMN_NAMES and _COLUMN_NAMES[value_type] not in names:
            names[column] = _COLUMN_NAMES[value_type]
    return names
