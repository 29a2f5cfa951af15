"""Convert user-supplied contours, point values and regions to a pack's layers."""

import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import geopandas
import numpy as np
import pyproj
import shapely

from hazard.errors import InputError, LimitError
from hazard.io.footprint_loader import require_degrees
from hazard.io.geometry.crs import WGS84, parse_crs, to_wgs84
from hazard.io.geometry.types import MAX_VERTICES
from hazard.io.layer_loader import read_geodataframe
from hazard.io.value_parsing import parse_number
from hazard.speed_maps.boundaries import get_conterminous_boundary, get_us_boundary
from hazard.speed_maps.builder.contours import (
    build_land_area,
    extend_contour_ends,
    interpolate_speeds,
)
from hazard.speed_maps.builder.map_identity import MapIdentity
from hazard.speed_maps.builder.raster_grid import RasterGrid, project_geometry, project_to_albers
from hazard.speed_maps.builder.speed_units import convert_to_mph, detect_unit
from hazard.speed_maps.catalog import SpeedMap
from hazard.speed_maps.grid import SpeedGrid
from hazard.text import quote_value

# These are matched against a column name in lowercase, with only its letters and digits.
_COLUMN_PATTERNS = {
    "speed": r"(vt|v|(wind|tornado)?speed|contour|value|level)(mph|ms|mps)?|mph|mps",
    "risk": r"risk(cat\w*)?|rc",
    "mri": r"mri(yr|years)?|returnperiod|rp",
    "area": r"ae(ft2|sf|sqft)?|area(ft2|sf|sqft)",
}
_MAX_CELL_DEG = 0.02
_MIN_CELL_DEG = 0.002
_CELLS_PER_AXIS = 1_000
_MARGIN_CELLS = 4


class Contour(NamedTuple):
    """A line or a point in degrees, with its speed."""

    geometry: shapely.Geometry
    mph: float


def read_features(path: Path, layer: str | None, crs: pyproj.CRS | None) -> geopandas.GeoDataFrame:
    """Read a vector file in WGS 84, with one row for each part of each geometry.

    Raises:
        InputError: If the file is invalid or empty, or is outside the US.
        LimitError: If it has more than `MAX_VERTICES` vertices.
    """
    frame = read_geodataframe(path, layer)
    frame = frame[~(shapely.is_missing(frame.geometry.array) | frame.geometry.is_empty)]
    if frame.empty:
        raise InputError(f"{path.name} contains no geometries. Check that it is the right file.")
    if shapely.get_num_coordinates(frame.geometry.array).sum() > MAX_VERTICES:
        raise LimitError(f"{path.name} has over {MAX_VERTICES:,} vertices. Simplify it.")
    if not (crs or frame.crs):
        require_degrees(frame.geometry.array, path.name)
    geometries = to_wgs84(np.asarray(frame.geometry.array), parse_crs(crs or frame.crs or WGS84))
    bounds = shapely.total_bounds(geometries)
    is_in_range = (abs(bounds) <= 180).all()
    if not is_in_range or not shapely.box(*bounds).buffer(1).intersects(get_us_boundary()):
        raise InputError(f"{path.name} lies outside the US. Check its CRS, or give one.", "crs")
    return frame.set_geometry(geometries, crs=WGS84).explode(ignore_index=True)


def extract_region(frame: geopandas.GeoDataFrame, file_name: str) -> shapely.Geometry:
    """Return the union of a file's polygons.

    Raises:
        InputError: If a geometry is not a polygon, or the union is empty.
    """
    if (frame.geom_type != "Polygon").any():
        raise InputError(
            f"{file_name} is identified as a region, but is not all polygons. Check its kind.",
            "kind",
        )
    polygons = shapely.make_valid(frame.geometry.array, method="structure", keep_collapsed=False)
    region = shapely.union_all(polygons)
    if region.is_empty:
        raise InputError(f"The polygons of {file_name} enclose no area. Check the file.")
    return region


def extract_contours(
    frame: geopandas.GeoDataFrame,
    path: Path,
    label: MapIdentity,
    field: str | None,
    unit: str | None,
) -> dict[SpeedMap, list[Contour]]:
    """Group a file's lines and points by map, since its attributes may identify several maps.

    Args:
        frame: The file's features.
        path: The file.
        label: The identification to use where the attributes give none.
        field: The column of speeds, or None to detect it.
        unit: The unit of the speeds, or None to detect it.

    Returns:
        The contours of each map, in mph.

    Raises:
        InputError: If the file has polygons, or its speeds or maps are missing or ambiguous.
    """
    if (frame.geom_type == "Polygon").any():
        raise InputError(
            f"{path.name} contains polygons. For a region, give its kind: tornado-prone or "
            "special-wind. Speeds must be a raster, or lines and points.",
            "kind",
        )
    speed_column = _find_speed_column(frame, field, path.name)
    label = label.with_defaults(MapIdentity.from_name(speed_column))
    unit = unit or detect_unit(speed_column, path.stem)
    speeds = np.array([parse_number(value, speed_column) for value in frame[speed_column]], float)
    if np.isnan(speeds).any():
        raise InputError(
            f"{np.isnan(speeds).sum():,} features of {path.name} have no {quote_value(speed_column)}. "
            "Fill them in, or delete them."
        )

    attributes = zip(
        *(_get_role_values(frame, role) for role in ("risk", "mri", "area")), strict=True
    )
    rows_by_map = defaultdict(list)
    for row, (risk_category, return_period, area) in enumerate(attributes):
        mri_yr = parse_number(return_period, "the return period")
        row_label = MapIdentity.from_values(
            None, risk_category, int(mri_yr) if mri_yr else None, area
        )
        rows_by_map[row_label.with_defaults(label).resolve_map(path.name)].append(row)

    geometries = frame.geometry.to_numpy()
    contours_by_map = {}
    for speed_map, rows in rows_by_map.items():
        speeds_mph = convert_to_mph(speeds[rows], unit, speed_map, path.name)
        contours_by_map[speed_map] = list(map(Contour, geometries[rows], speeds_mph, strict=True))
    return contours_by_map


def interpolate_grid(contours: Sequence[Contour], speed_map: SpeedMap, extend: bool) -> SpeedGrid:
    """Interpolate a speed grid between contours.

    Args:
        contours: Every line and point of one map.
        speed_map: That map.
        extend: Whether to cover the conterminous US, instead of the contours' convex hull.

    Returns:
        The speed grid.

    Raises:
        InputError: If the contours are collinear.
    """
    hull = shapely.GeometryCollection([contour.geometry for contour in contours]).convex_hull
    if hull.buffer(-_MIN_CELL_DEG).is_empty:
        raise InputError(
            f"The contours of {speed_map.name} lie along one line, so there is nothing to "
            "interpolate between. Give all its contours and point values in one command."
        )
    geometries = [project_geometry(contour.geometry) for contour in contours]
    if extend:
        extent = get_conterminous_boundary()
        land = build_land_area(extent)
        geometries = [extend_contour_ends(geometry, land) for geometry in geometries]
    else:
        extent = hull & get_us_boundary().envelope
        land = project_geometry(hull)
    west, south, east, north = extent.bounds
    span_deg = max(east - west, north - south)
    cell_deg = np.clip(span_deg / _CELLS_PER_AXIS, _MIN_CELL_DEG, _MAX_CELL_DEG)
    raster_grid = RasterGrid.from_bounds(
        extent.envelope.buffer(_MARGIN_CELLS * cell_deg).bounds, cell_deg
    )
    mask = raster_grid.rasterize_mask(extent) & raster_grid.rasterize_mask(
        get_us_boundary(), _MARGIN_CELLS
    )
    lon, lat = raster_grid.compute_cell_centers()
    x, y = project_to_albers(lon[mask], lat[mask])
    contour_mph = np.array([contour.mph for contour in contours])
    cells_mph = np.full(raster_grid.shape, np.nan, np.float32)
    cells_mph[mask] = interpolate_speeds(geometries, contour_mph, land, x, y)
    return SpeedGrid(cells_mph[..., None], raster_grid.transform)


def _find_role_columns(frame: geopandas.GeoDataFrame, role: str) -> list[str]:
    pattern = _COLUMN_PATTERNS[role]
    return [
        name for name in frame.columns if re.fullmatch(pattern, re.sub(r"[\W_]", "", name.lower()))
    ]


def _get_role_values(frame: geopandas.GeoDataFrame, role: str) -> list[Any]:
    columns = _find_role_columns(frame, role)
    return frame[columns[0]].tolist() if columns else [None] * len(frame)


def _find_speed_column(frame: geopandas.GeoDataFrame, field: str | None, file_name: str) -> str:
    columns = [name for name in frame.columns if name != frame.active_geometry_name]
    if field:
        matches = [name for name in columns if name.lower() == field.lower()]
    else:
        matches = _find_role_columns(frame, "speed")
    if len(matches) != 1:
        raise InputError(
            f"Cannot tell which column of {file_name} contains the speeds. Choose one: "
            f"{', '.join(map(quote_value, columns[:20])) or 'it has none'}.",
            "field",
        )
    return matches[0]
