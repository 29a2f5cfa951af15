"""Join a header with the adjacent rows of column groups or units that belong to it."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from functools import reduce
from itertools import pairwise, zip_longest

from hazard.io.header import Header, get_filled_cells
from hazard.portfolio.column_detection.name_matching import AREA_ROLES, infer_roles

_MAX_HEADER_ROWS = 4
_MAX_LABEL_CHARACTERS = 80
_UNIT = re.compile(
    r"[(\[]?(in )?((sq(uare)?\.? ?)?(ft|feet|m|met(er|re)s)\.?\^?[²2]?|sf|acres|ha|hectares|mph|m/s"
    r"|km/h|knots|deg(rees)?|°|usd|[$%]|y/n|yes/no)[)\]]?",
    re.IGNORECASE,
)
_ROLES_WITH_UNITS = {*AREA_ROLES, "height", "vt", "v", "lat", "lon", "x", "y"}
# A group of columns that gives the address of something other than the site.
_OFF_SITE_GROUP = re.compile(
    r"owner|mail|billing|contact|head ?(office|quarters)|agent|broker", re.IGNORECASE
)


def join_header_rows(
    header: Header,
    rows: Sequence[Sequence[str]],
    merged_rows: Collection[tuple[int, int]],
    site_rows: Sequence[int],
) -> Header:
    """Extend a header over the adjacent rows that hold groups, units or more names.

    Args:
        header: The row with the most known column names.
        rows: The table's first rows.
        merged_rows: The first and last row index of each vertically merged cell.
        site_rows: The indexes of the rows that have a location, which are never joined.

    Returns:
        The joined header, or `header` if no row belongs to it.
    """
    index = header.row_index
    spans = [
        (top, bottom)
        for top, bottom in merged_rows
        if 0 <= top <= index <= bottom < min(top + _MAX_HEADER_ROWS, len(rows))
    ]
    top, bottom = max(spans, key=lambda span: span[1] - span[0], default=(index, index))
    if top == bottom > 0 and top - 1 not in site_rows and _is_group_row(rows[top - 1], rows[top]):
        top -= 1
    header_rows = list(rows[top : bottom + 1])
    if header_rows and bottom + 1 < len(rows) and bottom + 1 not in site_rows:
        row_below = rows[bottom + 1]
        if units := _extract_units(reduce(_join_names, header_rows), row_below):
            header_rows.append(units)
        elif _is_continuation_row(rows[bottom], row_below):
            header_rows.append(row_below)
    if len(header_rows) < 2:
        return header
    cells = reduce(_join_names, header_rows)
    return Header(top + len(header_rows) - 1, cells, header.score, len(header_rows))


def _has_only_labels(cells: Sequence[str]) -> bool:
    """Return whether no cell is a number, ends with a colon, or is too long for a column name."""
    return not any(
        len(cell) > _MAX_LABEL_CHARACTERS or re.match(r"\s*[-+$(]?\d|.*:\s*$", cell)
        for cell in get_filled_cells(cells)
    )


def _is_group_row(row_above: Sequence[str], names: Sequence[str]) -> bool:
    """Return whether the row above `names` holds more names or their groups, and is not a title."""
    return (
        len(get_filled_cells(row_above)) > 1
        and _has_only_labels(row_above)
        and _join_names(row_above, names) != list(names)
    )


def _extract_units(names: Sequence[str], row_below: Sequence[str]) -> list[str]:
    """Return the unit of each column, or an empty list if `row_below` may be data."""
    units = [cell if _UNIT.fullmatch(cell.strip()) else "" for cell in row_below]
    names_with_units = [name for name, unit in zip(names, units, strict=False) if unit]
    has_expected_unit = bool(infer_roles(names_with_units) & _ROLES_WITH_UNITS)
    has_only_units = len(get_filled_cells(row_below)) == len(names_with_units) > 1
    if (has_expected_unit or has_only_units) and _has_only_labels(row_below):
        return units
    return []


def _is_continuation_row(names: Sequence[str], row_below: Sequence[str]) -> bool:
    """Return whether `row_below` holds the rest of the names. An ambiguous row is data."""
    if not _has_only_labels(row_below):
        return False
    pairs = [
        (upper.strip(), lower.strip())
        for upper, lower in zip_longest(names, row_below, fillvalue="")
    ]
    new_roles = infer_roles(_join_names(names, row_below)) - infer_roles(get_filled_cells(names))
    # A group spans several columns, so the cell after its name is empty.
    divides_groups = not any(
        upper and lower and next_upper
        for (upper, lower), (next_upper, _) in pairwise([*pairs, ("end", "")])
    )
    completes_name = any(all(pair) and infer_roles([" ".join(pair)]) & new_roles for pair in pairs)
    has_gaps = any(upper and not lower for upper, lower in pairs)
    return has_gaps and ((divides_groups and len(new_roles) > 1) or completes_name)


def _join_names(upper_row: Sequence[str], lower_row: Sequence[str]) -> list[str]:
    """Return the lower name of each column, prefixed by its group if it is ambiguous alone."""
    pairs = list(zip_longest(upper_row, lower_row, fillvalue=""))
    lower_name_counts = Counter(lower.strip().casefold() for _, lower in pairs)
    names = []
    group = ""
    for upper, lower in pairs:
        group = upper.strip() or group
        qualified_name = f"{group} {lower.strip()}"
        if not lower.strip():
            names.append(upper if upper.strip() else lower)
        elif group and (
            lower_name_counts[lower.strip().casefold()] > 1
            or _UNIT.fullmatch(lower.strip())
            or (_OFF_SITE_GROUP.search(group) and infer_roles([lower]))
            or infer_roles([qualified_name]) - infer_roles([lower])
        ):
            names.append(qualified_name)
        else:
            names.append(lower)
    return names
