"""The ground area of convex hulls (Section 32.5.4), for arrays of geometries in any CRS."""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
import pyproj
import shapely

from hazard.array_types import BoolArray, FloatArray
from hazard.io.geometry.crs import has_swapped_axes, to_lon_lat, to_wgs84
from hazard.io.geometry.types import MAX_VERTICES, GeometryArray
from hazard.units import FT2_PER_M2

MAX_SPAN_KM = 100

_GEOD = pyproj.Geod(ellps="WGS84")
_MAX_PLANAR_SPAN_M = 3_000  # Up to this size, one scale factor is accurate to 0.02%.
_MIN_PARALLEL_COUNT = 20_000
_JACOBIAN_STEP = 10.0  # in CRS units


@dataclass(frozen=True)
class HullMeasurements:
    """Measurements of an array of geometries.

    Attributes:
        lat: Latitude of the center of each bounding box, or NaN for an invalid geometry.
        lon: Longitude of that center.
        area_ft2: Ground area of the convex hull. It is 0 for a point or a straight line.
        too_large: Whether the geometry exceeds `MAX_SPAN_KM` or `MAX_VERTICES`.
        swapped: Whether its latitude and longitude were swapped, and have been corrected.
    """

    lat: FloatArray
    lon: FloatArray
    area_ft2: FloatArray
    too_large: BoolArray
    swapped: BoolArray


def measure_hulls(geometries: GeometryArray, crs: pyproj.CRS) -> HullMeasurements:
    """Measure each convex hull in `crs`, and scale its area to the ellipsoid.

    Raises:
        InputError: `crs` cannot be transformed to WGS 84.
    """
    with np.errstate(invalid="ignore", over="ignore", divide="ignore"):
        west, south, east, north, map_area = _measure_planar_hulls(geometries)
        x = (west + east) / 2
        y = (south + north) / 2
        swapped = has_swapped_axes(y, x) & crs.is_geographic
        x, y = np.where(swapped, y, x), np.where(swapped, x, y)
        lon, lat = to_lon_lat(x, y, crs)
        m2_per_unit = _compute_m2_per_square_degree(lat)
        if not crs.is_geographic:
            lon_x, lat_x = to_lon_lat(x + _JACOBIAN_STEP, y, crs)
            lon_y, lat_y = to_lon_lat(x, y + _JACOBIAN_STEP, crs)
            jacobian = (lon_x - lon) * (lat_y - lat) - (lon_y - lon) * (lat_x - lat)
            m2_per_unit = m2_per_unit * abs(jacobian) / _JACOBIAN_STEP**2
        area_m2 = map_area * m2_per_unit
        span_m = np.maximum(east - west, north - south) * np.sqrt(abs(m2_per_unit))
    too_large = (span_m > MAX_SPAN_KM * 1000) | np.isinf(map_area)
    for row in np.flatnonzero((span_m > _MAX_PLANAR_SPAN_M) & ~too_large & (map_area > 0)):
        hull = to_wgs84(shapely.convex_hull(geometries[row]), crs)
        area_m2[row] = abs(_GEOD.geometry_area_perimeter(hull)[0])
    return HullMeasurements(lat, lon, area_m2 * FT2_PER_M2, too_large, swapped)


def _measure_planar_hulls(geometries: GeometryArray) -> FloatArray:
    """Return five rows in CRS units: west, south, east, north and hull area."""
    if len(geometries) < _MIN_PARALLEL_COUNT:
        return _measure_planar_batch(geometries)
    batches = np.array_split(geometries, 2 * len(geometries) // _MIN_PARALLEL_COUNT + 1)
    with ThreadPoolExecutor(min(os.cpu_count() or 1, 8)) as pool:  # GEOS releases the GIL
        return np.hstack(list(pool.map(_measure_planar_batch, batches)))


def _measure_planar_batch(geometries: GeometryArray) -> FloatArray:
    """Measure one batch. A geometry with over `MAX_VERTICES` gets an infinite area."""
    with np.errstate(invalid="ignore", over="ignore"):
        bounds = shapely.bounds(geometries).T
        exceeds_limit = shapely.get_num_coordinates(geometries) > MAX_VERTICES
        # GEOS cannot compute the hull if a vertex is not finite. The length then is not finite.
        is_invalid = ~(abs(bounds).sum(axis=0) + shapely.length(geometries) < 1e30)
        bounds[:, is_invalid] = np.nan
        has_extent = (bounds[0] < bounds[2]) | (bounds[1] < bounds[3])
        is_usable = ~(exceeds_limit | is_invalid) & has_extent
        area = np.where(exceeds_limit, np.inf, 0.0)
        area[is_usable] = shapely.area(shapely.convex_hull(geometries[is_usable]))
    return np.vstack([bounds, area])


def _compute_m2_per_square_degree(lat: FloatArray) -> FloatArray:
    """Compute the ellipsoid's area element: its two radii of curvature times cos(lat)."""
    radians = np.radians(lat)
    element_m2 = _GEOD.b**2 * np.cos(radians) / (1 - _GEOD.es * np.sin(radians) ** 2) ** 2
    return element_m2 * np.radians(1) ** 2
