"""Find the header among a table's first rows, without consuming any row of data."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

from hazard.io.header import MAX_COLUMNS, Header, HeaderScore
from hazard.portfolio.column_detection.name_matching import (
    LOCATION_ROLES,
    infer_roles,
    is_same_name,
)
from hazard.portfolio.inputs.data_rows import (
    annotate_rows_above,
    create_missing_header,
    find_data_rows,
    has_coordinates,
    has_labels,
    is_like_rows_below,
)
from hazard.portfolio.inputs.multi_row_header import join_header_rows
from hazard.portfolio.inputs.value_types import LOCATION_TYPES, classify_row

_COORDINATE_VALUE = re.compile(r"\s*-?\d+[.,]\d{3,}\s*")


def detect_header(
    rows: Sequence[Sequence[str]],
    user_column_names: Sequence[str],
    merged_rows: Collection[tuple[int, int]] = (),
) -> Header:
    """Find the row of column names, and join it with adjacent rows of groups or units.

    Args:
        rows: The text of the table's first rows.
        user_column_names: The names in the `columns` option, which count as known names.
        merged_rows: The first and last row index of each vertically merged cell.

    Returns:
        The header. If the table has none, its `row_count` is 0 and its names are inferred.
    """
    if not rows:
        return Header(0, [])
    types = [classify_row(cells[: MAX_COLUMNS + 1]) for cells in rows]
    headers = [
        Header(index, cells, _score_row(cells, user_column_names))
        for index, cells in enumerate(rows)
    ]
    data_rows = find_data_rows(headers, types)
    best = _select_header(headers, data_rows)
    if best is None:
        return create_missing_header(rows, types, data_rows[0])
    if not best.score.has_location_name and is_like_rows_below(best, rows, types):
        return create_missing_header(rows, types, best.row_index)
    site_rows = [row for row in data_rows if not LOCATION_TYPES.isdisjoint(types[row])]
    header = join_header_rows(best, rows, merged_rows, site_rows)
    if header.row_count > 1:
        header = replace(header, score=_score_row(header.cells, user_column_names))
    if not header.score.has_location_name:
        below = slice(header.row_index + 1, None)
        header = replace(header, has_location_values=has_coordinates(rows[below], types[below]))
    return annotate_rows_above(header, headers, types, data_rows)


def _score_row(cells: Sequence[str], user_column_names: Sequence[str]) -> HeaderScore:
    filled_cells = [cell for cell in cells[: MAX_COLUMNS + 1] if cell.strip()]
    coordinate_count = sum(1 for cell in filled_cells if _COORDINATE_VALUE.fullmatch(cell))
    roles: set[str] = set()
    if coordinate_count < 2 and not has_labels(filled_cells):
        roles = infer_roles(filled_cells)
    user_name_count = sum(
        any(is_same_name(cell, name) for cell in filled_cells) for name in user_column_names
    )
    return HeaderScore(
        has_location_name=user_name_count > 0 or not roles.isdisjoint(LOCATION_ROLES),
        known_name_count=len(roles) + user_name_count,
        filled_cell_count=len(filled_cells),
    )


def _select_header(headers: list[Header], data_rows: Sequence[int]) -> Header | None:
    """Return the first row with the most known names, else the fullest row before the data."""
    candidates = [header for header in headers if header.row_index not in data_rows]
    max_filled_count = max(map(_get_filled_count, headers), default=0)
    if any(header.score.has_location_name for header in candidates):
        # Data can contain such words too (a town named Long), but only a header is full of them.
        full_candidates = [
            header
            for header in candidates
            if header.score.has_location_name and 2 * _get_filled_count(header) >= max_filled_count
        ]
        return max(full_candidates or candidates, key=_rank_header)
    if not data_rows:
        return max(headers, key=_get_filled_count)
    best = max(headers[: data_rows[0]], key=_get_filled_count, default=None)
    if best and 2 * _get_filled_count(best) > _get_filled_count(headers[data_rows[0]]):
        return best
    return None


def _rank_header(header: Header) -> tuple[bool, int, bool]:
    score = header.score
    # A row of two cells may be a label and its value.
    return score.has_location_name, score.known_name_count, score.filled_cell_count > 2


def _get_filled_count(header: Header) -> int:
    return header.score.filled_cell_count
