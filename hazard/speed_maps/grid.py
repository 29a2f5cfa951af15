"""An in-memory raster grid of speeds, with bilinear sampling."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import rasterio
from numpy.typing import NDArray
from rasterio.windows import Window

from hazard.array_types import FloatArray

_ONE = np.float32(1)
_HUNDRED = np.float32(100)


class GridWindow(NamedTuple):
    """The first row and column of a part of a raster, and the shape of the whole raster."""

    first_row: int
    first_column: int
    raster_shape: tuple[int, int]


class _GridPositions(NamedTuple):
    """The first of the 2 × 2 cells around each point, and the point's offset from its center."""

    row: NDArray[np.intp]
    column: NDArray[np.intp]
    y_fraction: FloatArray
    x_fraction: FloatArray


@dataclass(frozen=True)
class SpeedGrid:
    """An unrotated raster grid of speeds in geographic coordinates.

    Attributes:
        cells_mph: Speeds of shape (rows, columns, bands), so that one read fetches every band of
            a cell. NaN is nodata.
        transform: The affine transform from (column, row) to (longitude, latitude).
        window: Where `cells_mph` lies in the raster, or None if it is the whole raster.
    """

    cells_mph: NDArray[np.float32]
    transform: rasterio.Affine
    window: GridWindow | None = None

    @classmethod
    def from_geotiff(
        cls, content: bytes, points: tuple[FloatArray, FloatArray] | None = None
    ) -> SpeedGrid:
        """Parse a GeoTIFF, applying its nodata value, scales and offsets.

        Args:
            content: The file's bytes.
            points: Latitudes and longitudes in degrees, to decode only the window that sampling
                them needs. The default is the whole raster.

        Raises:
            ValueError: If the raster is rotated or projected, is smaller than 2 × 2 cells, or has
                neither one band nor three.
        """
        with rasterio.MemoryFile(content) as memory, memory.open(driver="GTiff") as raster:
            is_geographic = raster.crs is not None and raster.crs.is_geographic
            if not is_geographic or not raster.transform.is_rectilinear:
                raise ValueError("it is not an unrotated grid in degrees")
            if raster.count not in (1, 3) or min(raster.shape) < 2:
                raise ValueError("a grid has one or three bands, and at least 2 × 2 cells")
            window = read_window = None
            if points:
                row, column, _, _ = _locate_points(*points, raster.transform, raster.shape)
                read_window = Window.from_slices(
                    (row.min(), row.max() + 2), (column.min(), column.max() + 2)
                )
                window = GridWindow(int(row.min()), int(column.min()), raster.shape)
            stored = raster.read(window=read_window)
            bands = stored.astype(np.float32)
            if raster.nodata is not None:
                bands[stored == raster.nodata] = np.nan
            for band, scale, offset in zip(bands, raster.scales, raster.offsets, strict=True):
                band *= scale
                band += offset
            return cls(np.ascontiguousarray(np.moveaxis(bands, 0, -1)), raster.transform, window)

    @classmethod
    def stack(cls, grids: Sequence[SpeedGrid]) -> SpeedGrid:
        """Combine aligned grids into one, ordered as every first band, then every second band."""
        cells_mph = np.stack([grid.cells_mph for grid in grids], axis=-1)
        return replace(grids[0], cells_mph=cells_mph.reshape(*cells_mph.shape[:2], -1))

    @property
    def alignment_key(self) -> tuple[object, ...]:
        """A key that is equal for grids with the same shape, window and transform."""
        return (self.cells_mph.shape, self.window, *self.transform)

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """The raster's west, south, east and north, in degrees."""
        row_count, column_count = self._raster_shape
        transform = self.transform
        west, east = sorted((transform.c, transform.c + transform.a * column_count))
        south, north = sorted((transform.f, transform.f + transform.e * row_count))
        return west, south, east, north

    def can_sample(self, lat: FloatArray, lon: FloatArray) -> bool:
        """Test whether the window has every cell that `sample` needs for these points."""
        if self.window is None:
            return True
        row, column, _, _ = self._locate_in_window(lat, lon)
        row_count, column_count, _ = self.cells_mph.shape
        in_rows = (row >= 0) & (row < row_count - 1)
        return bool(np.all(in_rows & (column >= 0) & (column < column_count - 1)))

    def sample(self, lat: FloatArray, lon: FloatArray) -> NDArray[np.float32]:
        """Interpolate every band bilinearly.

        Args:
            lat: Latitudes of n points, in degrees.
            lon: Longitudes of n points, in degrees.

        Returns:
            Speeds of shape (n, bands), rounded to 0.01 mph. NaN for a point that is outside the
            grid or in a nodata cell.
        """
        _, column_count, band_count = self.cells_mph.shape
        row, column, y_fraction, x_fraction = self._locate_in_window(lat, lon)

        # The weights sum to 100, so the result is in hundredths of a mph, ready to round.
        lower = y_fraction * _HUNDRED
        upper = _HUNDRED - lower
        left = _ONE - x_fraction
        weights = np.array([upper * left, upper * x_fraction, lower * left, lower * x_fraction])
        cell_indexes = row * column_count + column + self._neighbor_offsets
        neighbors_mph = self.cells_mph.reshape(-1, band_count).take(cell_indexes, 0)
        if band_count == 1:
            speeds = np.add.reduce(weights * neighbors_mph[..., 0])[:, None]
        else:
            speeds = np.einsum("kn,knb->nb", weights, neighbors_mph)

        is_nodata = np.isnan(speeds)
        if np.count_nonzero(is_nodata):
            rows = np.flatnonzero(is_nodata.any(axis=1) & ~np.isnan(weights[0]))
            speeds[rows] = _interpolate_near_nodata(weights[:, rows, None], neighbors_mph[:, rows])
        np.rint(speeds, out=speeds)
        speeds /= _HUNDRED
        return speeds

    def _locate_in_window(self, lat: FloatArray, lon: FloatArray) -> _GridPositions:
        # Positions are computed in the whole raster, so that a window changes no rounding.
        positions = _locate_points(lat, lon, self.transform, self._raster_shape)
        if self.window is None:
            return positions
        return positions._replace(
            row=positions.row - self.window.first_row,
            column=positions.column - self.window.first_column,
        )

    @property
    def _raster_shape(self) -> tuple[int, int]:
        row_count, column_count, _ = self.cells_mph.shape
        return self.window.raster_shape if self.window else (row_count, column_count)

    @cached_property
    def _neighbor_offsets(self) -> NDArray[np.intp]:
        column_count = self.cells_mph.shape[1]
        return np.array([[0], [1], [column_count], [column_count + 1]])


def _interpolate_near_nodata(weights: FloatArray, neighbors_mph: FloatArray) -> FloatArray:
    """Renormalize the weights over the valid neighbors, if the nearest cell is valid."""
    is_valid = ~np.isnan(neighbors_mph)
    nearest_is_valid = np.take_along_axis(is_valid, weights.argmax(axis=0)[None], axis=0)[0]
    total_weight = np.where(nearest_is_valid, (weights * is_valid).sum(axis=0), np.nan)
    return 100 * (weights * np.nan_to_num(neighbors_mph)).sum(axis=0) / total_weight


def _locate_points(
    lat: FloatArray, lon: FloatArray, transform: rasterio.Affine, shape: tuple[int, int]
) -> _GridPositions:
    if transform.c < -180:  # the grid extends west across the antimeridian
        lon = np.where(lon >= transform.c + 360, lon - 360, lon)
    column, x_fraction = _locate_on_axis(lon, transform.c, transform.a, shape[1])
    row, y_fraction = _locate_on_axis(lat, transform.f, transform.e, shape[0])
    return _GridPositions(row, column, y_fraction, x_fraction)


def _locate_on_axis(
    degrees: FloatArray, origin_deg: float, cell_size_deg: float, cell_count: int
) -> tuple[NDArray[np.intp], FloatArray]:
    """Return the preceding cell's index, and the offset from its center (NaN outside the grid)."""
    offset_cells = (degrees - origin_deg) / cell_size_deg - 0.5
    on_grid = (offset_cells >= -0.5) & (offset_cells <= cell_count - 0.5)
    offset_cells = np.fmin(np.fmax(offset_cells, 0), cell_count - 1)
    index = np.minimum(offset_cells.astype(np.intp), cell_count - 2)
    fraction = (offset_cells - index).astype(np.float32)
    fraction[~on_grid] = np.nan
    return index, fraction
