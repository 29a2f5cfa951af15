"""Conversion of Esri JSON geometry, as the ArcGIS REST API defines it, to GeoJSON."""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np
import pyproj
import shapely

from hazard.errors import InputError
from hazard.io.geometry.curves import Coordinates, linearize_center_arc, linearize_three_point_arc

_BEZIER_PARAMETERS = np.linspace(0, 1, 65)[1:, None]


def parse_spatial_reference(reference: Any) -> str | None:
    """Parse a `spatialReference` object.

    Returns:
        An authority code or WKT, or None if `reference` declares no CRS.

    Raises:
        InputError: Its `wkt` or `wkt2` member is not WKT.
    """
    if not isinstance(reference, Mapping):
        return None
    code = reference.get("latestWkid") or reference.get("wkid")
    if isinstance(code, int):
        authority = "EPSG" if str(code) in _load_epsg_codes() else "ESRI"
        return f"{authority}:{code}"
    if text := reference.get("wkt2") or reference.get("wkt"):
        if not pyproj.crs.is_wkt(str(text)):  # A PROJ string could reference local files.
            raise InputError(
                "The spatialReference is not WKT. Set crs to a code such as EPSG:4326.", "crs"
            )
        return str(text)
    return None


def to_geojson(geometry: dict[str, Any]) -> dict[str, Any] | None:
    """Convert an Esri geometry to GeoJSON, linearizing any curves.

    Returns:
        The GeoJSON geometry, or None if it is empty. An invalid geometry is returned unchanged, so
        that the GeoJSON parser reports it.
    """
    try:
        return _convert_geometry(geometry)
    except ValueError, TypeError, LookupError, ArithmeticError, shapely.errors.ShapelyError:
        return geometry


@lru_cache(maxsize=1)
def _load_epsg_codes() -> set[str]:
    return set(pyproj.get_codes("EPSG", "CRS", allow_deprecated=True))


def _convert_geometry(geometry: dict[str, Any]) -> dict[str, Any] | None:
    if "x" in geometry:
        if geometry["x"] is None or math.isnan(float(geometry["x"])):
            return None
        axes = "xy" if geometry.get("z") is None else "xyz"
        return {"type": "Point", "coordinates": [geometry[axis] for axis in axes]}
    if "xmin" in geometry:
        box = shapely.box(*(geometry[key] for key in ("xmin", "ymin", "xmax", "ymax")))
        return box.__geo_interface__
    [key] = geometry.keys() & {"points", "paths", "rings", "curvePaths", "curveRings"}
    if not geometry[key]:
        return None
    dimension_count = 3 if geometry.get("hasZ") and "curve" not in key else 2
    if key == "points":
        return {
            "type": "MultiPoint",
            "coordinates": _linearize_path(geometry[key], dimension_count),
        }
    parts: list[Any] = [_linearize_path(path, dimension_count) for path in geometry[key]]
    geometry_type = "LineString" if key.lower().endswith("paths") else "Polygon"
    if geometry_type == "Polygon":
        parts = _group_rings(parts)
    if len(parts) == 1:
        return {"type": geometry_type, "coordinates": parts[0]}
    return {"type": f"Multi{geometry_type}", "coordinates": parts}


def _linearize_path(segments: list[Any], dimension_count: int) -> list[Coordinates]:
    """Convert vertices, circular arcs (`c`), Bézier curves (`b`) and elliptic arcs (`a`)."""
    vertices: list[Coordinates] = []
    for segment in segments:
        if isinstance(segment, list):
            vertices.append(segment[:dimension_count])
        elif "c" in segment:
            end, middle = segment["c"]
            vertices += linearize_three_point_arc(vertices[-1], middle, end)
        elif "b" in segment:
            vertices += _linearize_bezier(vertices[-1], segment["b"])
        else:
            vertices += _linearize_elliptic_arc(vertices[-1], *segment["a"])
    return vertices


def _linearize_bezier(start: Coordinates, points: list[Coordinates]) -> list[Coordinates]:
    end, control_1, control_2 = (np.array(point[:2]) for point in points)
    t = _BEZIER_PARAMETERS
    s = 1 - t
    curve = s**3 * start + 3 * s * t * (s * control_1 + t * control_2) + t**3 * end
    return curve.tolist()


def _linearize_elliptic_arc(
    start: Coordinates,
    end: Coordinates,
    center: Coordinates,
    _is_minor: int,
    clockwise: int,
    rotation_rad: float = 0,
    _semi_major_axis: float = 0,
    axis_ratio: float = 1,
) -> list[Coordinates]:
    """Linearize a circular arc in axes that are rotated and scaled to make the ellipse a circle."""
    rotation = np.exp(1j * rotation_rad)
    origin = complex(*center[:2])
    local_ends = [(complex(*point[:2]) - origin) / rotation for point in (start, end)]
    circle_start, circle_end = ((point.real, point.imag / axis_ratio) for point in local_ends)
    circle_vertices = linearize_center_arc(circle_start, 0, circle_end, bool(clockwise))
    points = [origin + complex(x, y * axis_ratio) * rotation for x, y in circle_vertices[:-1]]
    return [*([point.real, point.imag] for point in points), end[:2]]


def _group_rings(rings: list[list[Coordinates]]) -> list[list[list[Coordinates]]]:
    """Group rings into polygons by containment, because some writers ignore Esri's winding rule."""
    if len(rings) == 1:
        return [rings]
    filled_rings = np.array([shapely.Polygon(ring) for ring in rings], object)
    inner_indexes, outer_indexes = shapely.STRtree(filled_rings).query(filled_rings, "covered_by")
    areas = shapely.area(filled_rings)
    containers: list[list[int]] = [[] for _ in rings]
    for inner, outer in zip(inner_indexes.tolist(), outer_indexes.tolist(), strict=True):
        if areas[outer] > areas[inner]:
            containers[inner].append(outer)
    # A ring inside an even number of others is a shell. Any other is a hole in the smallest.
    polygons = {
        index: [ring] for index, ring in enumerate(rings) if len(containers[index]) % 2 == 0
    }
    for index, ring in enumerate(rings):
        if index not in polygons:
            shell_index = min(containers[index], key=areas.__getitem__)
            polygons.setdefault(shell_index, []).append(ring)
    return list(polygons.values())
