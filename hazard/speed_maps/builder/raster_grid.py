"""The geometry of raster grids, and the projection in which contours are interpolated."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyproj
import rasterio.features
import shapely
from affine import Affine
from numpy.typing import ArrayLike, NDArray
from scipy import ndimage

Float64Array = NDArray[np.float64]

ALBERS = pyproj.Proj("EPSG:5070")
_MAX_SEGMENT_DEG = 0.2  # a segment this short stays straight within about 10 m when projected


@dataclass(frozen=True)
class RasterGrid:
    """A north-up grid of square cells. Its bounds and cell size are in degrees or in meters."""

    west: float
    south: float
    east: float
    north: float
    cell_size: float

    @classmethod
    def from_bounds(cls, bounds: Sequence[float], cell_size: float) -> RasterGrid:
        """Create the smallest grid, of at least 2 × 2 cells, that contains `bounds`."""
        west, south, east, north = bounds
        column_count = max(math.ceil((east - west) / cell_size - 1e-6), 2)
        row_count = max(math.ceil((north - south) / cell_size - 1e-6), 2)
        grid_south = north - row_count * cell_size
        grid_east = west + column_count * cell_size
        return cls(west, grid_south, grid_east, north, cell_size)

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and columns."""
        return (
            round((self.north - self.south) / self.cell_size),
            round((self.east - self.west) / self.cell_size),
        )

    @property
    def transform(self) -> Affine:
        """The affine transform from (column, row) to (x, y)."""
        return Affine(self.cell_size, 0, self.west, 0, -self.cell_size, self.north)

    def compute_cell_centers(self) -> tuple[Float64Array, Float64Array]:
        """Return the x and y coordinates of every cell's center."""
        rows, columns = np.indices(self.shape) + 0.5
        return self.west + columns * self.cell_size, self.north - rows * self.cell_size

    def to_fractional_indexes(self, x: ArrayLike, y: ArrayLike) -> Float64Array:
        """Convert coordinates to fractional rows and columns, which are integers at cell centers."""
        rows = (self.north - np.asarray(y)) / self.cell_size
        columns = (np.asarray(x) - self.west) / self.cell_size
        return np.stack([rows, columns]) - 0.5

    def sample(self, values: Float64Array, x: ArrayLike, y: ArrayLike) -> Float64Array:
        """Interpolate the cells' `values` bilinearly, using the nearest edge outside the grid."""
        return ndimage.map_coordinates(
            values, self.to_fractional_indexes(x, y), order=1, mode="nearest"
        )

    def sum_by_cell(
        self, x: Float64Array, y: Float64Array, weights: Float64Array | None = None
    ) -> Float64Array:
        """Sum the weights of the points in each cell. The default weight is 1."""
        extent = [(self.south, self.north), (self.west, self.east)]
        sums, _, _ = np.histogram2d(y, x, self.shape, extent, weights=weights)
        return sums[::-1]

    def rasterize_mask(
        self, geometry: shapely.Geometry, margin_cells: int = 0
    ) -> NDArray[np.bool_]:
        """Return a mask of the cells that `geometry` touches, dilated by `margin_cells`."""
        touched = rasterio.features.rasterize(
            [geometry], self.shape, transform=self.transform, all_touched=True, dtype="uint8"
        )
        return ndimage.maximum_filter(touched, 2 * margin_cells + 1).astype(bool)


def project_to_albers(lon: ArrayLike, lat: ArrayLike) -> tuple[Float64Array, Float64Array]:
    """Project degrees to CONUS Albers (EPSG:5070) coordinates, in meters."""
    return ALBERS(np.asarray(lon), np.asarray(lat))


def project_geometry(
    geometry: shapely.Geometry, projection: pyproj.Proj = ALBERS
) -> shapely.Geometry:
    """Project a geometry in degrees, adding vertices so that long edges keep their course."""
    densified = shapely.segmentize(geometry, _MAX_SEGMENT_DEG)
    return shapely.transform(densified, projection, interleaved=False)


def fill_holes(geometry: shapely.Geometry) -> shapely.Geometry:
    """Remove the interior rings of a polygon or a multipolygon."""
    shells = shapely.get_exterior_ring(shapely.get_parts(geometry))
    return shapely.union_all(shapely.polygons(shells))
