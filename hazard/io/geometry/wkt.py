"""Parsing of WKT and EWKT."""

import re

import numpy as np
import shapely

from hazard.errors import InputError, LimitError
from hazard.io.geometry.curves import CURVE_TYPE_PATTERN, SURFACE_TYPE_PATTERN, from_curved_wkt
from hazard.io.geometry.geojson import MAX_NESTING

_NON_GEOS_TYPES = f"{CURVE_TYPE_PATTERN}|{SURFACE_TYPE_PATTERN}"
_WKT_START = re.compile(
    r"\s*(?:SRID=(?P<srid>\d+);\s*)?"
    rf"(?P<type>(?:MULTI)?(?:POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION|{_NON_GEOS_TYPES})"
    r"\s*(?:ZM|Z|M)?\s*(?:\(|EMPTY)",
    re.I,
)


def is_wkt(text: str) -> bool:
    """Return whether `text` starts like WKT or EWKT."""
    return _WKT_START.match(text) is not None


def is_hex_wkb(text: str) -> bool:
    """Return whether `text` starts like hexadecimal WKB, which databases export."""
    return re.match(r"\s*0[01][0-9A-Fa-f]{16}", text) is not None


def parse_wkt(text: str) -> tuple[shapely.Geometry, str | None]:
    """Parse WKT or EWKT, linearizing any curves.

    Returns:
        The geometry, and the EPSG code of its SRID or None.

    Raises:
        LimitError: `text` has more than `MAX_NESTING` levels.
        InputError: `text` is invalid.
    """
    match = _WKT_START.match(text)
    # GEOS reads collections recursively, so deep nesting would crash the process.
    is_collection = match and match["type"].upper() == "GEOMETRYCOLLECTION"
    if is_collection and _measure_nesting_depth(text) > MAX_NESTING:
        raise LimitError(f"The WKT nests more than {MAX_NESTING} levels. Flatten it.", "footprint")
    geometry = _decode_geometry(text[match.start("type") :]) if match else None
    if match is None or geometry is None:
        raise InputError(
            "The footprint is not valid WKT. Use a format such as POLYGON ((lon lat, lon lat, ...)).",
            "footprint",
        )
    crs = f"EPSG:{match['srid']}" if match["srid"] else None
    return geometry, crs


def _measure_nesting_depth(text: str) -> int:
    characters = np.frombuffer(text.encode("utf-8", "replace"), np.uint8)
    depth_changes = (characters == ord("(")).astype(np.int8) - (characters == ord(")"))
    return int(np.cumsum(depth_changes).max())


def _decode_geometry(text: str) -> shapely.Geometry | None:
    try:
        with np.errstate(all="ignore"):
            if re.search(_NON_GEOS_TYPES, text, re.I):
                return from_curved_wkt(text)
            return shapely.from_wkt(text, on_invalid="fix")
    except NotImplementedError, UnicodeError, shapely.errors.ShapelyError:
        return None
