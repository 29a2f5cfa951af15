"""Determine the unit of imported speeds. Reading m/s as mph would wrongly rule out design."""

import re

import numpy as np

from hazard.array_types import FloatArray
from hazard.asce7.speed_maps import APPENDIX_G_MRI_YR
from hazard.errors import InputError
from hazard.speed_maps.catalog import SpeedMap
from hazard.text import quote_value
from hazard.units import MPH_PER_M_S

_MPH_PER_UNIT = {"mph": 1.0, "m/s": MPH_PER_M_S}
_PATTERNS = {"mph": r"mph", "m/s": r"(?<![a-z0-9])(m[/_ ]?s(-1)?|mps)(?![a-z0-9])"}


def detect_unit(*texts: str | None) -> str | None:
    """Return the first speed unit that any of `texts` mentions: `mph`, `m/s` or None."""
    for text in texts:
        for unit, pattern in _PATTERNS.items():
            if re.search(pattern, (text or "").lower()):
                return unit
    return None


def parse_unit(text: str | None) -> str | None:
    """Parse the `units` option, and raise `InputError` unless it is empty, mph or m/s."""
    unit = detect_unit(text)
    if text and not unit:
        raise InputError(
            f"{quote_value(text)} is not a supported speed unit. Use mph or m/s.", "units"
        )
    return unit


def convert_to_mph(
    speeds: FloatArray, unit: str | None, speed_map: SpeedMap, file_name: str
) -> FloatArray:
    """Convert a map's speeds to mph, and validate their range.

    Args:
        speeds: The values in the file. NaN is nodata.
        unit: Their unit. If None, they are mph, provided that they are too high to be m/s.
        speed_map: The map that they represent.
        file_name: The file's name, for error messages.

    Returns:
        The speeds, in mph.

    Raises:
        InputError: If there are no speeds, the unit is ambiguous, or the range is implausible.
    """
    if np.isnan(speeds).all():
        raise InputError(f"{file_name} contains no speeds. Check that it is the right file.")
    min_speed = float(np.nanmin(speeds))
    max_speed = float(np.nanmax(speeds))
    if unit is None and max_speed * MPH_PER_M_S <= _get_max_mapped_mph(speed_map):
        raise InputError(
            f"The speeds of {file_name}, {min_speed:.4g} to {max_speed:.4g}, could be in m/s. Give "
            "their units: mph or m/s.",
            "units",
        )
    mph_per_unit = _MPH_PER_UNIT[unit or "mph"]
    low_mph, high_mph = speed_map.plausible_mph
    if min_speed * mph_per_unit < low_mph or max_speed * mph_per_unit > high_mph:
        raise InputError(
            f"{file_name} ranges from {min_speed:.4g} to {max_speed:.4g} {unit or 'mph'}, outside "
            f"the {low_mph:g} to {high_mph:g} mph that {speed_map.name} can have. Check the units, "
            "and the file's nodata value.",
            "units",
        )
    return speeds * mph_per_unit


def _get_max_mapped_mph(speed_map: SpeedMap) -> float:
    """Return a speed slightly above the highest that this type of map shows."""
    if not speed_map.ae_ft2:
        return 210
    return 320 if speed_map.mri_yr in APPENDIX_G_MRI_YR else 150
