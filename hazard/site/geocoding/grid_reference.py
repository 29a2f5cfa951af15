"""Parsing of Military Grid Reference System (MGRS) and US National Grid (USNG) references."""

import re
import threading
import warnings
from functools import cache

lazy import mgrs
lazy import pyproj

# A UTM zone, a latitude band, a 100 km square, and an easting and northing to 100 m or better.
_REFERENCE = re.compile(
    r"(?:MGRS|USNG)?[: ]*(?P<zone>\d{1,2}) ?(?P<band>[C-HJ-NP-X]) ?(?P<square>[A-HJ-NP-Z][A-HJ-NP-V])"
    r" ?(?P<easting>\d{3,5}) ?(?P<northing>\d{3,5})",
    re.ASCII,
)
_BAND_LETTERS = "CDEFGHJKLMNPQRSTUVWX"  # northward from 80° S
_BAND_HEIGHT_DEG = 8
_BAND_TOLERANCE_DEG = 0.5
_SOUTHERN_FALSE_NORTHING_M = 10_000_000
_WARNINGS_LOCK = (
    threading.Lock()
)  # overlapping `catch_warnings` contexts leave their filter in place


def parse_grid_reference(text: str) -> tuple[float, float] | None:
    """Parse an MGRS or USNG reference, such as 18S UJ 23480 06470.

    Returns:
        (lat, lon) in degrees of the center of its square, or None if `text` is not a valid reference.
    """
    match = _REFERENCE.fullmatch(text.upper().replace("-", " "))
    if not match:
        return None
    try:
        # mgrs only warns about a point outside its latitude band. The check below rejects it.
        with _WARNINGS_LOCK, warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            zone, hemisphere, easting_m, northing_m = mgrs.MGRS().MGRSToUTM("".join(match.groups()))
    except mgrs.core.MGRSError:
        return None
    if hemisphere == "S":
        northing_m -= _SOUTHERN_FALSE_NORTHING_M
    lon, lat = _get_utm_projection(zone)(easting_m, northing_m, inverse=True)
    band_center_deg = -80 + _BAND_HEIGHT_DEG * (_BAND_LETTERS.index(match["band"]) + 0.5)
    is_in_band = abs(lat - band_center_deg) < _BAND_HEIGHT_DEG / 2 + _BAND_TOLERANCE_DEG
    return (lat, lon) if is_in_band else None


@cache
def _get_utm_projection(zone: int) -> pyproj.Proj:
    """Use PROJ, as for all other projected coordinates. mgrs's inverse differs in the last digit."""
    return pyproj.Proj(proj="utm", zone=zone, ellps="WGS84")
