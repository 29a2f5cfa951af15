"""Identify the rows of data among a table's first rows, so that none is skipped."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from hazard.io.header import MAX_COLUMNS, Header, HeaderScore, get_filled_cells, measure_row_width
from hazard.portfolio.column_detection.name_matching import to_name_key
from hazard.portfolio.inputs.value_types import (
    COORDINATE_TYPES,
    LOCATION_TYPES,
    RowTypes,
    ValueType,
    find_column_types,
    infer_column_names,
)
from hazard.site.geocoding.states import STATE_NAMES
from hazard.site.occupancy.text_classification import list_mentioned_types

_US_LONGITUDE = re.compile(r"\s*-(6[4-9]|[7-9]\d|1[0-7]\d)[.,]\d")
_YEAR = re.compile(r"(19|20)\d\d")


def find_data_rows(headers: Sequence[Header], types: Sequence[RowTypes]) -> list[int]:
    """Return the indexes of the rows whose values outweigh any column names that they contain.

    Args:
        headers: Each of the table's first rows, scored as a candidate header.
        types: The value types of the same rows.
    """
    column_types = find_column_types(
        [types[header.row_index] for header in headers[1:] if _has_values(header, types)]
    )
    max_filled_count = max((header.score.filled_cell_count for header in headers), default=0)
    data_rows = []
    for header, row_types in zip(headers, types, strict=True):
        is_title = _is_title(header.cells, row_types, max_filled_count)
        if is_title or _is_numbered_header(header.cells):
            continue
        value_types = _find_value_types(header.cells, row_types, column_types)
        has_location = any(
            value_type in LOCATION_TYPES and column_types.get(column) is value_type
            for column, value_type in enumerate(row_types)
        )
        # Flags such as X and Y are also column names, so a location outweighs any of those.
        is_data = has_location and _has_values(header, types)
        if header.score.known_name_count < 2:
            if header.score.has_location_name:
                value_types &= LOCATION_TYPES
            is_data |= bool(value_types)
        if is_data:
            data_rows.append(header.row_index)
    return data_rows


def _has_values(header: Header, types: Sequence[RowTypes]) -> bool:
    """Return False for a row of known names in which nothing but ID resembles a value."""
    return header.score.known_name_count < 2 or any(
        value_type in LOCATION_TYPES and text.strip() != "ID"
        for text, value_type in zip(header.cells, types[header.row_index], strict=False)
    )


def _find_value_types(
    cells: Sequence[str], types: RowTypes, column_types: Mapping[int, ValueType]
) -> set[ValueType]:
    """Return the types of a row's cells that are unlikely to be column names."""
    value_types: set[ValueType] = set()
    for column, value_type in enumerate(types):
        if value_type is None or value_type is ValueType.TEXT:
            continue
        is_year = _YEAR.fullmatch(cells[column].strip())
        # ID is Idaho only in a column of states.
        is_name = value_type is ValueType.STATE and column_types.get(column) is not value_type
        if not (is_year or is_name):
            value_types.add(value_type)
    return value_types


def is_like_rows_below(
    header: Header, rows: Sequence[Sequence[str]], types: Sequence[RowTypes]
) -> bool:
    """Return whether a row that has no known name and no typed value is data nonetheless."""
    column_types = find_column_types(types[header.row_index + 1 :])
    row_types = dict(enumerate(types[header.row_index]))
    typed_columns = [
        column for column, value_type in column_types.items() if value_type != ValueType.TEXT
    ]
    has_text_over_values = any(row_types.get(column) is ValueType.TEXT for column in typed_columns)
    if header.score.known_name_count or has_text_over_values:
        return False
    if _is_numbered_header(header.cells):
        return False
    location_columns = [
        column for column in typed_columns if column_types[column] in LOCATION_TYPES
    ]
    if location_columns and not any(map(row_types.get, location_columns)):
        return True  # a header would name them
    rows_below = [cells for cells in rows[header.row_index + 1 :] if cells != header.cells]
    for column, text in enumerate(header.cells[:MAX_COLUMNS]):
        values = [cells[column] for cells in rows_below if column < len(cells) and cells[column]]
        if text in values or (values and all(map(_is_occupancy_text, [text, *values[:3]]))):
            return True
    return False


def _is_occupancy_text(text: str) -> bool:
    is_column_name = re.search(r"name|type|use|class|code", text, re.IGNORECASE)
    return not is_column_name and bool(list_mentioned_types(text[:100]))


def _is_numbered_header(cells: Sequence[str]) -> bool:
    """Return whether a row is 0, 1, 2, as pandas writes for unnamed columns."""
    filled = get_filled_cells(cells)
    return filled == list(map(str, range(len(filled))))


def _is_title(cells: Sequence[str], types: RowTypes, max_filled_count: int) -> bool:
    """Return whether a row is a title, or labels with their values, and not a row of the table."""
    filled = get_filled_cells(cells)
    if has_labels(filled) or any(cell.endswith(":") for cell in filled):
        return True
    if len(filled) == 1:
        return max_filled_count > 1
    return 2 * len(filled) < max_filled_count and LOCATION_TYPES.isdisjoint(types)


def has_labels(cells: Sequence[str]) -> bool:
    """Return whether a row has a label followed by its value, such as "State", "MO"."""
    return any(
        (to_name_key(label) == "state" and value.strip() in STATE_NAMES)
        or (to_name_key(label).startswith("zip") and re.fullmatch(r"\d{5}(-\d{4})?", value.strip()))
        for label, value in pairwise(cells)
    )


def create_missing_header(
    rows: Sequence[Sequence[str]], types: Sequence[RowTypes], first_data_row: int
) -> Header:
    """Return a header of zero rows, with the column names that the values imply."""
    # An adjacent row may be a site with few values. Only an empty row or a label marks a title.
    while first_data_row and _can_be_sparse_row(rows[first_data_row - 1]):
        first_data_row -= 1
    width = max(map(measure_row_width, rows[first_data_row:]))
    data_types = types[first_data_row:]
    names = infer_column_names(data_types, width)
    has_address = not {"address", "city"}.isdisjoint(names)
    has_location_values = has_address or has_coordinates(rows[first_data_row:], data_types)
    score = HeaderScore(filled_cell_count=width)
    return Header(
        first_data_row - 1, names, score, row_count=0, has_location_values=has_location_values
    )


def has_coordinates(rows: Sequence[Sequence[str]], types: Sequence[RowTypes]) -> bool:
    """Return whether `rows` have a column of geometry, or columns of US coordinates."""
    column_types = list(find_column_types(types).values())
    if ValueType.GEOMETRY in column_types:
        return True
    has_longitude = any(_US_LONGITUDE.match(text) for cells in rows for text in cells)
    return has_longitude and column_types.count(ValueType.COORDINATE) > 1


def _can_be_sparse_row(cells: Sequence[str]) -> bool:
    filled = get_filled_cells(cells)
    return bool(filled) and not filled[0].endswith(":") and not filled[0].startswith("sep=")


def annotate_rows_above(
    header: Header, headers: Sequence[Header], types: Sequence[RowTypes], data_rows: Sequence[int]
) -> Header:
    """Record on `header` the sites that are listed above it.

    Args:
        header: The selected header.
        headers: Each of the table's first rows, scored as a candidate header.
        types: The value types of the same rows.
        data_rows: The indexes of the rows that hold data.

    Returns:
        A copy of `header` with `data_rows_above` and `is_second_table` set.
    """
    rows_above = [row for row in data_rows if row <= header.row_index - header.row_count]
    if not rows_above:
        return header
    types_below = [row for row in types[header.row_index + 1 :] if any(row)]
    column_types = find_column_types(types_below or [types[row] for row in rows_above])
    location_columns = {
        column: value_type
        for column, value_type in column_types.items()
        if value_type in LOCATION_TYPES
    }
    aligned_rows = []
    other_rows = []
    for row in rows_above:
        row_types = dict(enumerate(types[row]))
        match_count = len(location_columns.items() & row_types.items())
        fits_header = measure_row_width(headers[row].cells) <= measure_row_width(header.cells)
        if fits_header and 2 * match_count > len(location_columns):
            aligned_rows.append(row)
        elif not LOCATION_TYPES.isdisjoint(types[row]):
            other_rows.append(row)
    # A single address under its own labels is a letterhead, such as that of the insured party.
    is_second_table = False
    for earlier_header in headers[: rows_above[-1]]:
        is_same_header = get_filled_cells(earlier_header.cells) == get_filled_cells(header.cells)
        if (
            earlier_header.score.has_location_name
            and earlier_header.row_index not in data_rows
            and not is_same_header
        ):
            site_rows = [row for row in aligned_rows + other_rows if row > earlier_header.row_index]
            is_located = any(COORDINATE_TYPES & set(types[row]) for row in site_rows)
            is_second_table |= len(site_rows) > 1 or is_located
            aligned_rows = [row for row in aligned_rows if row < earlier_header.row_index]
    return replace(header, data_rows_above=aligned_rows, is_second_table=is_second_table)
