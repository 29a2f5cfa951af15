"""Parsing of coordinate reference systems, and transformation to WGS 84."""

from functools import lru_cache
from typing import Any

import numpy as np
import shapely
lazy import pyproj

from hazard.array_types import BoolArray, FloatArray
from hazard.errors import InputError
from hazard.text import quote_value

WGS84 = "EPSG:4326"


def parse_crs(crs: Any) -> pyproj.CRS:
    """Parse a geographic or projected CRS.

    Args:
        crs: Anything that pyproj accepts, such as an EPSG code, WKT or a PROJ string.

    Returns:
        The parsed CRS.

    Raises:
        InputError: `crs` is unknown, or is neither geographic nor projected.
    """
    try:
        parsed = pyproj.CRS.from_user_input(crs)
    except pyproj.exceptions.CRSError as error:
        raise InputError(
            f"{quote_value(crs)} is not a known CRS. Set crs to a code such as EPSG:4326.", "crs"
        ) from error
    if not (parsed.is_geographic or parsed.is_projected):
        raise InputError(
            f"The CRS {quote_value(parsed.name)} is not georeferenced. Set crs to a geographic or "
            "projected CRS, such as EPSG:4326.",
            "crs",
        )
    return parsed


def to_lon_lat(x: FloatArray, y: FloatArray, crs: pyproj.CRS) -> tuple[FloatArray, FloatArray]:
    """Transform coordinates in `crs` to WGS 84 longitudes and latitudes.

    Raises:
        InputError: `crs` cannot be transformed to WGS 84.
    """
    transformer = _get_transformer_to_wgs84(crs)
    if transformer is None:
        return x, y
    if len(x) == 1:  # pyproj treats a one-element array as a scalar.
        lon, lat = transformer.transform(float(x[0]), float(y[0]))
        return np.array([lon]), np.array([lat])
    return transformer.transform(x, y)


def to_wgs84(geometries: Any, crs: pyproj.CRS) -> Any:
    """Transform a geometry, or an array of them, to 2D WGS 84, correcting swapped axes.

    Raises:
        InputError: `crs` cannot be transformed to WGS 84.
    """

    def transform_vertices(vertices: FloatArray) -> FloatArray:
        lon, lat = to_lon_lat(vertices[:, 0], vertices[:, 1], crs)
        is_swapped = has_swapped_axes(lat, lon)
        return np.c_[np.where(is_swapped, lat, lon), np.where(is_swapped, lon, lat)]

    return shapely.transform(geometries, transform_vertices)


def has_swapped_axes(lat: FloatArray, lon: FloatArray) -> BoolArray:
    """Detect points whose `lat` can only be a US longitude, and whose `lon` is a US latitude."""
    return ((lat < -64) | (lat > 144)) & (abs(lat) <= 180) & (lon > -15) & (lon < 72)


@lru_cache(maxsize=16)
def _get_transformer_to_wgs84(crs: pyproj.CRS) -> pyproj.Transformer | None:
    if crs.equals(WGS84, ignore_axis_order=True):
        return None
    try:
        return pyproj.Transformer.from_crs(crs, WGS84, always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise InputError(
            f"Cannot transform the CRS {quote_value(crs.name)} to WGS 84. Set crs to another CRS.",
            "crs",
        ) from error
