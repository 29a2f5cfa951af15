"""Parse the unit of a numeric column from an option, the column's name or a unit column."""

import re

from hazard.errors import InputError
from hazard.io import value_parsing
from hazard.portfolio.column_detection.name_matching import (
    AREA_ROLES,
    AREA_UNIT_PATTERN,
    normalize_name,
    to_name_key,
)
from hazard.text import quote_value
from hazard.units import AREA_UNITS_FT2, LENGTH_UNITS_FT, SPEED_UNITS_MPH, parse_unit_symbol

# Conversion factors to each role's first unit, which is the default.
UNITS_BY_ROLE = {
    **dict.fromkeys(AREA_ROLES, AREA_UNITS_FT2),
    **dict.fromkeys(("vt", "v"), SPEED_UNITS_MPH),
    "height": LENGTH_UNITS_FT,
}
# Open Exposure Data's codes for FloorAreaUnit and BuildingHeightUnit.
_OED_CODES = {"11": "ft²", "12": "m²", "13": "acres", "14": "ha", "1": "ft", "2": "m"}
_SQUARED_UNITS = {"ft": "ft²", "m": "m²"}
# For a name without separators, such as BLDGSQFT.
_UNIT_SUFFIX = re.compile(
    rf"({AREA_UNIT_PATTERN}|met(er|re)s|feet|ft|mph|kmh|(?<=^v)ms|(?<=^vt)ms)$"
)


def parse_unit(text: str, role: str) -> str | None:
    """Return the unit that all of `text` spells, or None if it is not a unit of `role`.

    For an area, a length unit means its square: "area in meters" is in m².
    """
    unit = parse_unit_symbol(text)
    if role in AREA_ROLES:
        unit = _SQUARED_UNITS.get(unit or "", unit)
    return unit if unit in UNITS_BY_ROLE[role] else None


def find_unit_in_name(name: str, role: str) -> str | None:
    """Return the unit of `role` that a column's name contains, or None."""
    name_key = to_name_key(name)
    if role == "lot_area" and "acre" in name_key:
        return "acres"
    words = normalize_name(name).split()
    for word_count in (3, 2, 1):
        for start in range(len(words) - word_count, -1, -1):
            text = "".join(words[start : start + word_count])
            # A short abbreviation is ambiguous unless it ends the name.
            is_last = start + word_count == len(words)
            if len(text) > 2 or text in ("sf", "m2") or is_last:
                unit = parse_unit(text, role)
                if unit:
                    return unit
    suffix = _UNIT_SUFFIX.search(name_key)
    return parse_unit(suffix[0], role) if suffix else None


def parse_unit_cell(value: object, role: str) -> str | None:
    """Parse a cell of a unit column.

    Args:
        value: A unit's name, or its Open Exposure Data code.
        role: The role of the column that the unit applies to.

    Returns:
        A key of `UNITS_BY_ROLE[role]`, or None if the cell is blank.

    Raises:
        InputError: The cell is not a unit of `role`.
    """
    text = value_parsing.clean_text(value)
    if text is None:
        return None
    unit = _OED_CODES.get(text.removesuffix(".0")) or parse_unit(text, role)
    if unit not in UNITS_BY_ROLE[role]:
        raise InputError(
            format_invalid_unit(value, role), "height_ft" if role == "height" else "ae_ft2"
        )
    return unit


def get_default_unit(role: str) -> str:
    """Return the unit that is assumed for `role` if the input names none."""
    return next(iter(UNITS_BY_ROLE[role]))


def format_invalid_unit(value: object, role: str) -> str:
    """Return the error message for a value that is not a unit of `role`."""
    return f"{quote_value(value)} is not a unit of {role}. Use one of: {', '.join(UNITS_BY_ROLE[role])}."
