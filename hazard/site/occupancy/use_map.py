"""The `use_map` input: a user-supplied table of occupancies and their risk categories."""

import csv
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from hazard.asce7.speed_maps import RISK_CATEGORIES
from hazard.errors import InputError, LimitError
from hazard.io import value_parsing
from hazard.io.encoding import read_text
from hazard.text import quote_value
lazy from hazard.io.spreadsheets.workbook import Workbook

MAX_BYTES = 5_000_000
_FORMAT_HINT = "Each row needs an occupancy and its risk category, such as IV or II to III."


class UseMapEntry(NamedTuple):
    """The risk categories that the user assigns to an occupancy.

    Attributes:
        min_category: The lowest category, as an index into `RISK_CATEGORIES`.
        max_category: The highest category.
        essential: Whether it is an essential facility.
    """

    min_category: int
    max_category: int
    essential: bool


class _MapRow(NamedTuple):
    """The unparsed cells of one row."""

    occupancy: Any
    risk_category: Any
    essential: Any = None


def normalize_occupancy_key(occupancy: object) -> str:
    """Normalize an occupancy's case, spacing and number format, so that 1106.0 equals 1106."""
    text = (
        re.sub(r"[\s_]+", " ", value_parsing.clean_text(occupancy) or str(occupancy))
        .strip()
        .casefold()
    )
    return re.sub(r"^0*(\d+)(\.0+)?$", r"\1", text)


def read_use_map(table: Any) -> dict[str, UseMapEntry]:
    """Read an occupancy map.

    Args:
        table: A mapping of occupancies to risk categories, or the path of a CSV file or workbook
            with columns for the occupancy, the risk category and, optionally, essential.

    Returns:
        The entries, keyed by `normalize_occupancy_key`.

    Raises:
        InputError: The table is unreadable or empty, or has an invalid or conflicting row.
    """
    if isinstance(table, Mapping):
        if table and all(isinstance(entry, UseMapEntry) for entry in table.values()):
            return dict(table)
        return _parse_entries("use_map", [_MapRow(*item) for item in table.items()])
    if not isinstance(table, str | os.PathLike):
        raise InputError(f"use_map must be a file or a mapping. {_FORMAT_HINT}", "use_map")
    path = Path(table)
    rows = [row for row in _read_rows(path) if any(map(value_parsing.clean_text, row))]
    column_indexes = _consume_header(rows)
    map_rows = [
        _MapRow(*(row[index] if index < len(row) else None for index in column_indexes))
        for row in rows
    ]
    return _parse_entries(path.name, map_rows)


def _consume_header(rows: list[Sequence[Any]]) -> tuple[int, int, int]:
    """Remove any title and header from `rows`, and return the column of each `_MapRow` field."""
    while rows and not _is_data_row(rows[0]):
        names = [str(cell or "").lower() for cell in rows.pop(0)]
        risk_index = _find_column(names, r"risk|^\W*(rc|cat(egory)?)\W*$")
        if risk_index is not None and len(names) > 1:
            # An index past the header stands for an absent column.
            essential_index = _find_column(names, "essential") or len(names) + 1
            occupancy_index = min({0, 1, 2} - {risk_index, essential_index})
            return occupancy_index, risk_index, essential_index
    return 0, 1, 2


def _is_data_row(row: Sequence[Any]) -> bool:
    """Detect a row with a category, or with an error value that `_parse_entries` will reject."""
    return any(map(_try_parse_range, row)) or any(map(value_parsing.is_error_value, row[1:]))


def _find_column(names: list[str], pattern: str) -> int | None:
    return next((index for index, name in enumerate(names) if re.search(pattern, name)), None)


def _read_rows(path: Path) -> Iterable[Sequence[Any]]:
    if not path.is_file():
        raise InputError(f"The file {path} does not exist. Check the path in use_map.", "use_map")
    if path.stat().st_size > MAX_BYTES:
        raise LimitError(f"{path.name} is over 5 MB. List each occupancy once.", "use_map")
    if path.suffix.lower() in (".xlsx", ".xlsm", ".xls", ".ods"):
        try:
            workbook = Workbook(path, path.name)
            return workbook.load_sheet(workbook.sheet_names[0]).rows
        except InputError as error:
            error.field = "use_map"
            raise
    lines = [line for line in read_text(path).splitlines() if not line.lower().startswith("sep=")]
    delimiter = max(",;\t|", key=lambda candidate: sum(candidate in line for line in lines))
    try:
        return list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"{path.name} is not a CSV table. {_FORMAT_HINT}", "use_map") from error


def _try_parse_range(cell: object) -> tuple[int, int] | None:
    try:
        return value_parsing.parse_risk_range(cell)
    except InputError:
        return None


def _parse_entries(source_name: str, rows: list[_MapRow]) -> dict[str, UseMapEntry]:
    entries: dict[str, UseMapEntry] = {}
    for row in rows:
        entry = _parse_entry(source_name, row)
        if entry and entries.setdefault(normalize_occupancy_key(row.occupancy), entry) != entry:
            raise InputError(
                f"{source_name} lists {quote_value(row.occupancy)} twice with different values. Keep one row.",
                "use_map",
            )
    if not entries:
        raise InputError(f"{source_name} assigns no risk categories. {_FORMAT_HINT}", "use_map")
    return entries


def _parse_entry(source_name: str, row: _MapRow) -> UseMapEntry | None:
    """Parse one row, or return None if its risk category is blank."""
    for cell in (row.occupancy, row.risk_category):
        if value_parsing.is_error_value(cell):
            raise InputError(
                f"{source_name} contains {quote_value(cell)}, a spreadsheet error or an uncalculated formula, "
                f"in the row for {quote_value(row.occupancy)}. Correct or recalculate the cell.",
                "use_map",
            )
    if value_parsing.clean_text(row.risk_category) is None:
        return None
    category_range = _try_parse_range(row.risk_category)
    if category_range is None:
        raise InputError(
            f"{source_name} has the invalid risk category {quote_value(row.risk_category)} for "
            f"{quote_value(row.occupancy)}. {_FORMAT_HINT}",
            "use_map",
        )
    min_category, max_category = category_range
    is_essential = value_parsing.parse_yes_no(row.essential, "use_map")
    if is_essential is None:
        is_essential = RISK_CATEGORIES[min_category] == "IV"  # the conservative default
    return UseMapEntry(min_category, max_category, is_essential)
