"""Load a building footprint from a file, WKT, GeoJSON, Shapely geometry or a GeoDataFrame."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyproj
import shapely

from hazard.errors import InputError
from hazard.io.encoding import read_text
from hazard.io.geometry import geojson
from hazard.io.geometry.crs import WGS84, parse_crs
from hazard.io.geometry.types import GeometryArray
from hazard.io.geometry.wkt import is_wkt, parse_wkt
from hazard.text import quote_value
lazy from hazard.io.layer_loader import read_geodataframe


class _RawFootprint(NamedTuple):
    geometries: Any  # any iterable of Shapely geometries
    crs: Any  # as the input declares it, or None


def load_footprint(
    footprint: Any, crs: Any = None, layer: str | None = None
) -> tuple[GeometryArray, pyproj.CRS]:
    """Load the geometry of a footprint.

    Args:
        footprint: A path, WKT, GeoJSON, one or more Shapely geometries, or a GeoDataFrame.
        crs: A CRS that overrides the one that `footprint` declares.
        layer: The layer to read, if `footprint` is a file with several.

    Returns:
        The nonempty geometries and their CRS, which is WGS 84 if nothing specifies one.

    Raises:
        InputError: `footprint` is invalid or empty, or is projected and has no CRS.
    """
    raw_geometries, declared_crs = _read_footprint(footprint, layer, crs)
    geometries = np.array(
        [geometry for geometry in raw_geometries if geometry is not None and not geometry.is_empty],
        object,
    )
    if not len(geometries):
        raise InputError("The footprint has no geometry. Supply a polygon.", "footprint")
    if crs is None and declared_crs is None:
        require_degrees(geometries, "The footprint")
    return geometries, parse_crs(crs or declared_crs or WGS84)


def require_degrees(geometries: GeometryArray, subject: str) -> None:
    """Raise InputError if the coordinates of `subject`, which has no CRS, cannot be degrees."""
    if (abs(shapely.bounds(geometries)) > 360).any():
        raise create_missing_crs_error(subject)


def create_missing_crs_error(subject: str) -> InputError:
    """Return the error for projected coordinates with no CRS. `subject` names their source."""
    return InputError(
        f"{subject} has no CRS (a shapefile stores it in the .prj file), and its coordinates are "
        "not in degrees. Set crs to its CRS, such as EPSG:26915.",
        "crs",
    )


def _read_footprint(footprint: Any, layer: str | None, crs: Any) -> _RawFootprint:
    if isinstance(footprint, shapely.Geometry):
        return _RawFootprint([footprint], None)
    if isinstance(footprint, Mapping):
        geometries = geojson.extract_geometries(footprint)
        return _RawFootprint(geometries, crs or geojson.parse_crs_member(footprint.get("crs")))
    if isinstance(footprint, str) and (_is_json_object(footprint) or is_wkt(footprint)):
        return _parse_text(footprint, "The footprint", crs)
    if isinstance(footprint, str | os.PathLike):
        return _read_file(Path(footprint), layer, crs)
    if hasattr(footprint, "geometry") and hasattr(footprint, "crs"):
        return _RawFootprint(footprint.geometry, footprint.crs)
    if isinstance(footprint, list | tuple) and shapely.is_geometry(footprint).all():
        return _RawFootprint(footprint, None)
    raise InputError(
        f"{quote_value(footprint)} is not a footprint. Supply a file, WKT, GeoJSON or Shapely geometry.",
        "footprint",
    )


def _is_json_object(text: str) -> bool:
    return text.lstrip().startswith("{")


def _parse_text(text: str, display_name: str, crs: Any) -> _RawFootprint:
    if _is_json_object(text):
        return _read_footprint(geojson.load_json(text, display_name), None, crs)
    geometry, declared_crs = parse_wkt(text)
    return _RawFootprint([geometry], declared_crs)


def _read_file(path: Path, layer: str | None, crs: Any) -> _RawFootprint:
    if not os.path.exists(path):  # noqa: PTH110 - unlike Path.exists, it accepts any name
        raise InputError(
            f"The footprint {quote_value(path)} is neither a file nor WKT. Check the path.",
            "footprint",
        )
    suffix = path.suffix.lower()
    if suffix in (".wkt", ".txt", ".geojson", ".json"):
        text = read_text(path)
        is_esri_json_or_topojson = suffix == ".json" and ('"rings"' in text or '"arcs"' in text)
        if not is_esri_json_or_topojson:
            return _parse_text(text, path.name, crs)
    frame = read_geodataframe(path, layer, geometry_only=True)
    return _RawFootprint(frame.geometry, frame.crs)
