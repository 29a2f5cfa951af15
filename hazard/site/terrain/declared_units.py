"""Parse the vertical unit that the user or a DEM's metadata declares."""

import math
import re

import pyproj

from hazard.errors import InputError
from hazard.site.terrain.raster import Dataset
from hazard.text import quote_value
from hazard.units import M_PER_FT

_UNIT_LENGTHS_M = {
    r"m|met(er|re)s?": 1.0,
    r"dm|decimet(er|re)s?": 0.1,
    r"cm|centimet(er|re)s?": 0.01,
    r"mm|millimet(er|re)s?": 0.001,
    r"(us|ussurvey|survey|international|intl)?(ft|foot|feet)(us|ussurvey|intl|international)?": M_PER_FT,
}
_UNIT_TAGS = ("units", "unit", "unittype", "vertical_units", "vertical_unit", "z_units", "zunits")


def parse_user_unit_m(unit: str | None) -> float | None:
    """Parse `dem_unit` to its length in meters, or return None if `unit` is None.

    Raises:
        InputError: `unit` is neither feet nor meters.
    """
    if unit is None:
        return None
    unit_m = _parse_unit_m(str(unit))
    if unit_m not in (1.0, M_PER_FT):
        raise InputError(f"{quote_value(unit)} is not a valid dem_unit. Use ft or m.", "dem_unit")
    return unit_m


def read_metadata_unit_m(dataset: Dataset, file_name: str) -> float | None:
    """Read the vertical unit from a DEM's band, its tags or its vertical CRS, in that order.

    Returns:
        The unit's length in meters, or None if `dataset` declares none.

    Raises:
        InputError: The declared unit is not a length.
    """
    tags = {key.lower(): text for key, text in (dataset.tags() | dataset.tags(1)).items()}
    declared = dataset.units[0] or next((tags[key] for key in _UNIT_TAGS if key in tags), "")
    unit_name = re.split(r"(?i)\b(above|a?m?sl|navd|ngvd)", declared)[0]  # without the datum
    if unit_m := _parse_unit_m(unit_name):
        return unit_m
    if re.sub(r"[^a-z]", "", unit_name.lower()) not in ("", "unknown", "none", "unspecified"):
        raise InputError(
            f"{file_name} is in {quote_value(declared)}, which is not a unit of length. "
            "Set dem to a raster of elevations in meters or feet.",
            "dem",
        )
    axes = pyproj.CRS(dataset.crs.to_wkt()).axis_info
    unit_m = next((axis.unit_conversion_factor for axis in axes if axis.direction == "up"), None)
    # The US survey foot differs from the foot by 2 parts per million.
    if unit_m and math.isclose(unit_m, M_PER_FT, rel_tol=1e-4):
        return M_PER_FT
    return unit_m


def _parse_unit_m(text: str) -> float | None:
    name = re.sub(r"[^a-z]", "", text.lower())
    for pattern, unit_m in _UNIT_LENGTHS_M.items():
        if re.fullmatch(pattern, name):
            return unit_m
    return None
