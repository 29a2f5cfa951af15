"""Detect and parse the columns that mark a facility as closed or as a virtual school."""

import re
from contextlib import suppress

from hazard.errors import InputError
from hazard.io import value_parsing
from hazard.portfolio.column_detection.name_matching import to_name_key
from hazard.portfolio.column_detection.sampled_table import SampledTable

STATUS_ROLES = ("status", "virtual")

_SUBJECT = (
    "(facility|fac|building|bldg|site|school|sch|station|plant|property|asset|hospital|entity"
    "|operating|operational|operation|op|current|updated|sy|license|is)?"
)
_STATUS_HEADER = re.compile(rf"{_SUBJECT}status(text|type|desc|description|name)?")
_CLOSED_FLAG_HEADER = re.compile(rf"{_SUBJECT}(closed|inactive)(yn|flag)?")
_OPEN_FLAG_HEADER = re.compile(rf"{_SUBJECT}(active|open|operational)(yn|flag)?")
_VIRTUAL_HEADER = re.compile(
    rf"{_SUBJECT}virtual(hybrid)?(school|campus)?(text|status|type|yn|flag)?"
)
# A temporary or planned closure leaves the building in use, so only these whole values match.
_CLOSED_VALUE = re.compile(
    r"\d*(school|facility)?(has|is)?(permanently)?"
    r"(closed|inactive|retired|demolished|decommissioned|abandoned|defunct|merged)"
    r"(permanently|school|facility|merged|consolidated|since.*|(in|on|asof)?\d+)?"
)
# NCES and the states distinguish these from schools that only offer some virtual instruction.
_VIRTUAL_VALUE = re.compile(
    r"(full|fully|exclusively|primarily|face)?virtual(school|withfacetofaceoptions)?"
)


def detect_facility_status(table: SampledTable) -> None:
    """Assign the roles `status` and `virtual`, by the columns' names."""
    name_keys = {name: to_name_key(name) for name in table.list_unassigned()}
    status_headers = (_STATUS_HEADER, _CLOSED_FLAG_HEADER, _OPEN_FLAG_HEADER)
    for role, headers in (("status", status_headers), ("virtual", (_VIRTUAL_HEADER,))):
        candidates = [
            name
            for name, name_key in name_keys.items()
            if any(header.fullmatch(name_key) for header in headers)
        ]
        table.assign_all(role, candidates)


def is_closed_cell(cell: object, column_name: str) -> bool:
    """Return whether a cell of the `status` column `column_name` marks its facility as closed."""
    name_key = to_name_key(column_name)
    flag = _parse_flag(cell)
    if flag is not None and _CLOSED_FLAG_HEADER.fullmatch(name_key):
        return flag
    if flag is not None and _OPEN_FLAG_HEADER.fullmatch(name_key):
        return not flag
    return _matches_value(_CLOSED_VALUE, cell)


def is_virtual_cell(cell: object) -> bool:
    """Return whether a cell of a `virtual` column marks its school as mostly or wholly virtual."""
    return bool(_parse_flag(cell)) or _matches_value(_VIRTUAL_VALUE, cell)


def _parse_flag(cell: object) -> bool | None:
    with suppress(InputError):
        return value_parsing.parse_yes_no(cell)
    return None


def _matches_value(pattern: re.Pattern[str], cell: object) -> bool:
    return bool(pattern.fullmatch(to_name_key(value_parsing.clean_text(cell) or "")))
