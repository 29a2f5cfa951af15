"""Convert a user-supplied raster to a pack's speed grid."""

import math
import warnings
from pathlib import Path

import numpy as np
import pyproj
import rasterio
import shapely
from rasterio.errors import RasterioError
from rasterio.warp import transform_bounds
lazy from scipy.io import netcdf_file

from hazard.errors import InputError, LimitError
from hazard.io.integrity import create_corrupt_file_error
from hazard.speed_maps.boundaries import get_us_boundary
from hazard.speed_maps.builder.raster_grid import RasterGrid
from hazard.speed_maps.builder.speed_raster import SpeedRaster
from hazard.speed_maps.builder.speed_units import convert_to_mph, detect_unit
from hazard.speed_maps.catalog import SpeedMap
from hazard.speed_maps.grid import SpeedGrid
from hazard.speed_maps.pack.writer import BAND_NAMES

RASTER_SUFFIXES = (".tif", ".tiff", ".img", ".asc", ".vrt", ".adf", ".nc", ".grd", ".bil", ".flt")
MAX_READ_CELLS = 250_000_000
_MAX_GRID_CELLS = 10_000_000
_OVERSAMPLING = 3  # warped cells per source cell, so that a second interpolation adds little error
_WGS84_EQUIVALENT_EPSG = (4326, 4269)  # NAD83 is within 2 m
_NORTH_AMERICA = shapely.box(-180, 15, -60, 72)


def read_raster(
    path: Path, speed_map: SpeedMap, unit: str | None, crs: pyproj.CRS | None, band: int | None
) -> SpeedGrid:
    """Read a raster of speeds, and convert it to mph on a grid in degrees.

    Args:
        path: The raster file.
        speed_map: The map that it represents.
        unit: The unit of its values, or None to detect it.
        crs: The CRS to use instead of the file's.
        band: The band to read, from 1. It is optional for a single-band raster.

    Returns:
        The speed grid.

    Raises:
        InputError: If the raster is corrupt, not georeferenced, outside the US or implausible.
        LimitError: If it has more than `MAX_READ_CELLS` cells.
    """
    try:
        with warnings.catch_warnings(action="ignore"), rasterio.open(path) as dataset:
            if _is_truncated(dataset, path):
                raise create_corrupt_file_error(path, "it is truncated")
            band = _select_band(dataset, band, path.name)
            if dataset.transform.is_identity or not (crs or dataset.crs):
                raise InputError(
                    f"{path.name} is not georeferenced. Export it as a GeoTIFF with its CRS, or "
                    "give the CRS if only that is missing.",
                    "crs",
                )
            if dataset.width * dataset.height > MAX_READ_CELLS:
                raise LimitError(
                    f"{path.name} has over {MAX_READ_CELLS:,} cells. Resample it to 1 km."
                )
            raster_crs = rasterio.CRS.from_user_input(crs or dataset.crs)
            raster = SpeedRaster.from_dataset(dataset, band, raster_crs)
            unit = unit or detect_unit(dataset.units[band - 1], path.stem)
        cells_mph = convert_to_mph(raster.cells, unit, speed_map, path.name)
        raster.cells = np.asarray(cells_mph, np.float32)
        return _warp_to_wgs84(raster, path.name)
    except RasterioError as error:
        raise InputError(
            f"Cannot read {path.name} as a raster ({error}). Export it again as a GeoTIFF."
        ) from error


def _is_truncated(dataset: rasterio.DatasetReader, path: Path) -> bool:
    """Check ENVI and classic netCDF files, whose missing bytes GDAL reads as zeros."""
    if dataset.driver == "ENVI":
        tags = dataset.tags(ns="ENVI")
        if tags.get("file_compression", "0") != "0":
            return False
        cell_bytes = sum(np.dtype(dtype).itemsize for dtype in dataset.dtypes)
        data_bytes = dataset.width * dataset.height * cell_bytes
        return path.stat().st_size < int(tags.get("header_offset", 0)) + data_bytes
    if dataset.driver == "netCDF":
        with path.open("rb") as file:
            is_classic = file.read(4) in (b"CDF\x01", b"CDF\x02")
        if is_classic:  # GDAL detects truncation in netCDF-4
            try:
                netcdf_file(path).close()
            except ValueError:
                return True
    return False


def _select_band(dataset: rasterio.DatasetReader, band: int | None, file_name: str) -> int:
    if dataset.descriptions == BAND_NAMES:
        raise InputError(
            f"{file_name} is this project's estimate, and importing it would drop its uncertainty "
            "range. Omit it: a pack uses the bundled maps for those that it lacks."
        )
    is_ambiguous = band is None and dataset.count != 1
    band = band or 1
    if is_ambiguous or not 1 <= band <= dataset.count:
        raise InputError(
            f"{file_name} has {dataset.count} bands. Choose the one with the speeds.", "band"
        )
    return band


def _warp_to_wgs84(raster: SpeedRaster, file_name: str) -> SpeedGrid:
    row_count, column_count = raster.cells.shape
    cell_count = row_count * column_count
    transform = raster.transform
    x, y = rasterio.transform.xy(
        transform, [0, 0, row_count, row_count], [0, column_count, 0, column_count], offset="ul"
    )
    bounds = transform_bounds(raster.crs, "EPSG:4326", min(x), min(y), max(x), max(y))
    west, south, east, north = bounds
    if west > east:  # the raster crosses the antimeridian, as Alaska does
        west = -180
    box = shapely.box(west, south, east, north) if np.isfinite(bounds).all() else shapely.Polygon()
    land = box & get_us_boundary()
    if land.is_empty:
        raise InputError(f"{file_name} lies outside the US. Check its CRS, or give one.", "crs")

    is_north_up = transform.b == transform.d == 0 and transform.a > 0 > transform.e
    has_valid_size = min(row_count, column_count) >= 2 and cell_count <= _MAX_GRID_CELLS
    if raster.crs.to_epsg() in _WGS84_EQUIVALENT_EPSG and is_north_up and has_valid_size:
        return SpeedGrid(raster.cells[..., None], transform)

    if land.intersects(_NORTH_AMERICA):
        land &= _NORTH_AMERICA
    extent = land.envelope.buffer(0.1).envelope & box
    source_cell_deg = math.sqrt(box.area / cell_count)
    cell_deg = max(source_cell_deg / _OVERSAMPLING, math.sqrt(extent.area / _MAX_GRID_CELLS))
    raster_grid = RasterGrid.from_bounds(extent.bounds, cell_deg)
    return SpeedGrid(raster.resample_to_grid(raster_grid)[..., None], raster_grid.transform)
