"""Download one of ASCE's maps in tiles, and validate it against the service's point values."""

import warnings
from collections.abc import Sequence
from itertools import product

import numpy as np
import rasterio
from rasterio.errors import RasterioError
from scipy import ndimage

from hazard.errors import ServiceError
from hazard.io.http import RequestAttemptError, RequestRejectedError
from hazard.speed_maps.asce_service.client import AsceClient, LonLat
from hazard.speed_maps.asce_service.paths import format_image_path
from hazard.speed_maps.boundaries import get_us_boundary
from hazard.speed_maps.builder.raster_grid import RasterGrid
from hazard.speed_maps.builder.speed_raster import Float32Array, SpeedRaster
from hazard.speed_maps.catalog import SpeedMap
from hazard.speed_maps.grid import SpeedGrid

MAX_ERROR_MPH = 0.5
_TARGET_ERROR_MPH = 0.4  # leaves a margin for the locations that are not checked

# Cell sizes, coarsest first. The next is tried if one misses the target. V is steep on the coast.
_VT_CELL_SIZES_DEG = (0.04, 0.02, 0.01)
_V_CELL_SIZES_DEG = (0.02, 0.01)
_MAX_TILE_PX = 2048
_MIN_TILE_PX = 64
_OVERLAP_PX = 4  # the server may adjust a tile's bounds
_RANDOM_POINT_COUNT = 4
_CURVATURE_POINT_COUNT = 3


class MapDownloader:
    """Downloads maps within one bounding box, adapting to the server's image size limit."""

    def __init__(self, client: AsceClient, bounds: Sequence[float]) -> None:
        """Set the client, and the bounds as west, south, east and north in degrees."""
        self._client = client
        self._bounds = bounds
        self._tile_px = _MAX_TILE_PX

    def fetch_map(self, speed_map: SpeedMap) -> tuple[SpeedGrid, float]:
        """Download a map at the coarsest resolution that agrees with the service's point values.

        Returns:
            The grid, and its maximum error at the points checked, in mph.

        Raises:
            ServiceError: If a request fails, or the error exceeds `MAX_ERROR_MPH`.
        """
        metadata = self._client.fetch_metadata(format_image_path(speed_map))
        for key in ("maxImageWidth", "maxImageHeight"):
            limit_px = metadata.get(key)
            if isinstance(limit_px, int) and limit_px > 4 * _OVERLAP_PX:
                self._tile_px = min(self._tile_px, limit_px)
        cell_sizes_deg = _VT_CELL_SIZES_DEG if speed_map.ae_ft2 else _V_CELL_SIZES_DEG
        for cell_size_deg in cell_sizes_deg:
            raster_grid = RasterGrid.from_bounds(self._bounds, cell_size_deg)
            cells_mph = self._fetch_mosaic_with_retry(speed_map, raster_grid)
            grid = SpeedGrid(cells_mph[..., None], raster_grid.transform)
            error_mph, (lon, lat) = self._measure_max_error(speed_map, grid, raster_grid)
            if error_mph <= _TARGET_ERROR_MPH:
                break
        else:
            _mask_discontinuities(grid.cells_mph[..., 0])
            error_mph, (lon, lat) = self._measure_max_error(speed_map, grid, raster_grid)
        if error_mph <= MAX_ERROR_MPH:
            return grid, error_mph
        detail = f"by {error_mph:.1f} mph" if np.isfinite(error_mph) else "on whether there is data"
        raise ServiceError(
            f"The image of {format_image_path(speed_map)} disagrees with the service's point value at "
            f"{lat:.4f}, {lon:.4f} {detail}, so it was discarded. Use asce as the source instead."
        )

    def _fetch_mosaic_with_retry(
        self, speed_map: SpeedMap, raster_grid: RasterGrid
    ) -> Float32Array:
        while True:
            try:
                return self._fetch_mosaic(speed_map, raster_grid)
            except RequestRejectedError as error:
                if self._tile_px <= _MIN_TILE_PX or error.status not in (400, 413):
                    raise
                self._tile_px //= 2  # the tile may exceed an unpublished size limit

    def _fetch_mosaic(self, speed_map: SpeedMap, raster_grid: RasterGrid) -> Float32Array:
        cells_mph = np.empty(raster_grid.shape, np.float32)
        row_count, column_count = raster_grid.shape
        step_px = self._tile_px - 2 * _OVERLAP_PX
        cell_deg = raster_grid.cell_size
        overlap_deg = np.array([-1, -1, 1, 1]) * _OVERLAP_PX * cell_deg
        for row, column in product(range(0, row_count, step_px), range(0, column_count, step_px)):
            window = cells_mph[row : row + step_px, column : column + step_px]
            height_px, width_px = window.shape
            west = raster_grid.west + column * cell_deg
            north = raster_grid.north - row * cell_deg
            bounds = (west, north - height_px * cell_deg, west + width_px * cell_deg, north)
            padded_bounds = np.add(bounds, overlap_deg).tolist()
            padded_shape = (height_px + 2 * _OVERLAP_PX, width_px + 2 * _OVERLAP_PX)
            tile = self._client.export_image(speed_map, padded_bounds, padded_shape, _parse_tile)
            window[:] = tile.resample_to_grid(RasterGrid(*bounds, cell_deg))
        low_mph, high_mph = speed_map.plausible_mph
        if np.isnan(cells_mph).all() or (cells_mph < low_mph).any() or (cells_mph > high_mph).any():
            raise ServiceError(
                f"The image of {format_image_path(speed_map)} is empty or has speeds outside {low_mph:g} "
                f"to {high_mph:g} mph. Check the bounding box, or try again later."
            )
        return cells_mph

    def _measure_max_error(
        self, speed_map: SpeedMap, grid: SpeedGrid, raster_grid: RasterGrid
    ) -> tuple[float, LonLat]:
        """Return the maximum error in mph and its location. A nodata mismatch is infinite."""
        points = _select_check_points(grid.cells_mph[..., 0], raster_grid)
        lon, lat = np.array(points).T
        service_mph = np.array(
            [self._client.fetch_speed_mph(speed_map, point) for point in points], float
        )
        errors_mph = np.nan_to_num(abs(grid.sample(lat, lon)[:, 0] - service_mph), nan=np.inf)
        return float(errors_mph.max()), points[errors_mph.argmax()]


def _parse_tile(content: bytes) -> SpeedRaster:
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            rasterio.MemoryFile(content) as memory,
            memory.open(driver="GTiff") as dataset,
        ):
            if dataset.crs is None or max(dataset.shape) > 4 * _MAX_TILE_PX:
                raise RequestAttemptError("the image is not the requested map")
            tile = SpeedRaster.from_dataset(dataset, 1, dataset.crs)
    except (RasterioError, ValueError) as error:
        raise RequestAttemptError("the response is not a complete GeoTIFF") from error
    # The server's resampling blends sentinel values into the neighboring cells.
    tile.cells[ndimage.maximum_filter(tile.is_sentinel, 3)] = np.nan
    return tile


def _compute_curvature_mph(cells_mph: Float32Array, axis: int) -> Float32Array:
    """Return absolute second differences along `axis`: 0 at the edges and next to nodata."""
    differences_mph = ndimage.correlate1d(cells_mph, [1, -2, 1], axis, mode="constant", cval=np.nan)
    return abs(np.nan_to_num(differences_mph))


def _mask_discontinuities(cells_mph: Float32Array) -> None:
    """Set nodata where the interpolation error, up to half the second difference, is too large."""
    curvature_mph = np.maximum(
        _compute_curvature_mph(cells_mph, 0), _compute_curvature_mph(cells_mph, 1)
    )
    cells_mph[curvature_mph > 2 * _TARGET_ERROR_MPH] = np.nan


def _select_check_points(cells_mph: Float32Array, raster_grid: RasterGrid) -> list[LonLat]:
    """Select seeded random points, and the points at which interpolation should err most."""
    # Cells at an edge or next to nodata have nothing to interpolate between.
    is_interior = ndimage.minimum_filter(~np.isnan(cells_mph), 3, mode="constant")
    on_land = is_interior & raster_grid.rasterize_mask(get_us_boundary())
    is_eligible = on_land if on_land.any() else ~np.isnan(cells_mph)
    random_cells = np.random.default_rng(0).choice(np.flatnonzero(is_eligible), _RANDOM_POINT_COUNT)
    positions = [np.array(np.unravel_index(random_cells, is_eligible.shape)) + 0.25]
    for axis in (0, 1):
        curvature_mph = _compute_curvature_mph(cells_mph, axis)
        next_curvature_mph = np.roll(curvature_mph, -1, axis)
        fraction_to_next_cell = next_curvature_mph / (curvature_mph + next_curvature_mph + 1e-6)
        errors_mph = np.where(is_eligible, curvature_mph * fraction_to_next_cell, -1)
        cells = np.argpartition(-errors_mph.ravel(), _CURVATURE_POINT_COUNT)[
            :_CURVATURE_POINT_COUNT
        ]
        cells = cells[is_eligible.ravel()[cells]]
        position = np.array(np.unravel_index(cells, is_eligible.shape), float)
        position[axis] += fraction_to_next_cell.ravel()[cells]
        positions.append(position)
    rows, columns = np.hstack(positions) + 0.5
    lon = raster_grid.west + columns * raster_grid.cell_size
    lat = raster_grid.north - rows * raster_grid.cell_size
    return list(zip(lon.round(6).tolist(), lat.round(6).tolist(), strict=True))
