"""Parsing of GeoJSON geometries and CRS members. It never opens a file or URL that they name."""

import json
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import chain
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.errors import ShapelyError
from shapely.geometry import shape

from hazard.errors import InputError, LimitError
from hazard.io.geometry.types import GeometryArray
from hazard.io.json_depth import check_json_depth
from hazard.text import quote_value

MAX_NESTING = 32


def load_json(text: str, name: str) -> Any:
    """Parse JSON text. `name` identifies it in errors.

    Raises:
        InputError: `text` is invalid or nested too deeply.
    """
    check_json_depth(text, name)
    try:
        return json.loads(text)
    except ValueError as error:
        raise build_json_error(error, name) from error


def build_json_error(error: ValueError, name: str) -> InputError:
    """Build the user-facing error for invalid JSON in the file `name`."""
    return InputError(f"{name} is not valid JSON ({error}). Correct it, or export it again.")


def parse_crs_member(member: Any) -> str | None:
    """Parse the `crs` member of pre-RFC 7946 GeoJSON.

    Returns:
        An authority code such as EPSG:4326, or None if `member` is None.

    Raises:
        InputError: `member` has no EPSG or ESRI code.
    """
    if member is None:
        return None
    name = member
    properties = member.get("properties") if isinstance(member, Mapping) else None
    if isinstance(properties, Mapping):
        name = properties.get("name") or f"EPSG:{properties.get('code')}"
    if re.search(r"CRS:?84$", str(name), re.I):
        return "EPSG:4326"
    if code := re.search(r"(EPSG|ESRI)[:/][\d.]*?[:/]?(\d+)$", str(name), re.I):
        return f"{code[1].upper()}:{code[2]}"
    raise InputError(
        f"The GeoJSON's CRS {quote_value(name)} is not an EPSG code. Use a code such as EPSG:4326.",
        "crs",
    )


def parse_geometry(geometry: Any) -> shapely.Geometry:
    """Parse one GeoJSON geometry, closing any open rings.

    Raises:
        InputError: `geometry` is invalid or nested too deeply.
    """
    try:
        return _parse_nested_geometry(geometry, MAX_NESTING)
    except InputError:
        raise
    except (
        ShapelyError,
        ValueError,
        TypeError,
        LookupError,
        AttributeError,
        ArithmeticError,
        RecursionError,
    ) as error:
        raise InputError(
            "The footprint is not valid GeoJSON geometry. A polygon needs a type, and coordinates "
            "as rings of at least three [longitude, latitude] pairs.",
            "footprint",
        ) from error


def parse_geometries(geometries: Sequence[Any]) -> tuple[GeometryArray, dict[int, InputError]]:
    """Parse a sequence of GeoJSON geometries.

    Returns:
        The geometries, with None for a missing or invalid one, and the errors by row.
    """
    parsed = np.empty(len(geometries), object)
    types = [
        geometry.get("type") if isinstance(geometry, dict) else None for geometry in geometries
    ]
    for batch_type, build_batch in (("Point", _build_points), ("Polygon", _build_polygons)):
        if rows := [row for row, geometry_type in enumerate(types) if geometry_type == batch_type]:
            # A batch is ten times faster. If any member is irregular, the loop below parses all.
            with suppress(ShapelyError, ValueError, TypeError, LookupError, ArithmeticError):
                parsed[rows] = build_batch([geometries[row]["coordinates"] for row in rows])
    errors = {}
    for row in np.flatnonzero(shapely.is_missing(parsed)).tolist():
        try:
            parsed[row] = parse_geometry(geometries[row]) if geometries[row] else None
        except InputError as error:
            errors[row] = error
    return parsed, errors


def extract_geometries(content: Any) -> list[shapely.Geometry]:
    """Parse the geometries of a GeoJSON geometry, Feature or FeatureCollection.

    Raises:
        InputError: `content` or one of its geometries is invalid.
    """
    object_type = content.get("type") if isinstance(content, Mapping) else None
    if object_type not in ("Feature", "FeatureCollection"):
        return [parse_geometry(content)]
    features = [content] if object_type == "Feature" else content.get("features")
    if not isinstance(features, list) or not all(
        isinstance(feature, Mapping) for feature in features
    ):
        raise InputError("The footprint's `features` must be a list of Features.", "footprint")
    return [parse_geometry(feature["geometry"]) for feature in features if feature.get("geometry")]


def _to_coordinate_array(positions: list[Any]) -> NDArray[np.float64]:
    coordinates = np.array(positions, float)
    if coordinates.ndim != 2 or not np.isfinite(coordinates).all():
        raise ValueError("positions must be lists of finite numbers")
    return coordinates


def _build_points(positions: list[Any]) -> Any:
    return shapely.points(_to_coordinate_array(positions))


def _build_polygons(polygons: list[Any]) -> Any:
    rings = list(chain.from_iterable(polygons))
    ring_counts = list(map(len, polygons))
    vertex_counts = list(map(len, rings))
    if not min(ring_counts) or min(vertex_counts) < 4:
        raise ValueError("each polygon needs a ring, and each ring needs four positions")
    coordinates = _to_coordinate_array(list(chain.from_iterable(rings)))
    linear_rings = shapely.linearrings(
        coordinates, indices=np.arange(len(rings)).repeat(vertex_counts)
    )
    return shapely.polygons(linear_rings, indices=np.arange(len(polygons)).repeat(ring_counts))


def _parse_nested_geometry(geometry: Any, remaining_depth: int) -> shapely.Geometry:
    if geometry["type"] != "GeometryCollection":
        return shape({"type": geometry["type"], "coordinates": geometry["coordinates"]})
    if not remaining_depth:
        raise LimitError(
            f"The footprint nests more than {MAX_NESTING} collections. Flatten it.", "footprint"
        )
    parts = [_parse_nested_geometry(part, remaining_depth - 1) for part in geometry["geometries"]]
    return shapely.GeometryCollection(parts)
