"""Read a raster of speeds in any CRS, and resample it to a grid in degrees."""

from dataclasses import dataclass

import numpy as np
import rasterio
from numpy.typing import NDArray
from rasterio.crs import CRS
from rasterio.warp import Resampling, reproject

from hazard.speed_maps.builder.raster_grid import RasterGrid
from hazard.speed_maps.catalog import is_speed

Float32Array = NDArray[np.float32]


@dataclass
class SpeedRaster:
    """One band of speeds, in its original CRS.

    Attributes:
        cells: The speeds. NaN is nodata.
        is_sentinel: Cells whose value, such as 0 or 9999, means nodata but was not declared so.
        transform: The affine transform from (column, row) to coordinates.
        crs: The CRS of those coordinates.
    """

    cells: Float32Array
    is_sentinel: NDArray[np.bool_]
    transform: rasterio.Affine
    crs: CRS

    @classmethod
    def from_dataset(cls, dataset: rasterio.DatasetReader, band: int, crs: CRS) -> SpeedRaster:
        """Read a band, numbered from 1, applying its nodata value, scale and offset."""
        stored = dataset.read(band, masked=True)
        with np.errstate(over="ignore", invalid="ignore"):
            cells = stored.astype(np.float32).filled(np.nan)
            cells *= dataset.scales[band - 1]
            cells += dataset.offsets[band - 1]
        is_sentinel = ~is_speed(cells) & ~np.isnan(cells)
        cells[is_sentinel] = np.nan
        return cls(cells, is_sentinel, dataset.transform, crs)

    def resample_to_grid(self, raster_grid: RasterGrid) -> Float32Array:
        """Interpolate bilinearly at the cell centers of a grid in EPSG:4326."""
        cells = np.full(raster_grid.shape, np.nan, np.float32)
        reproject(
            self.cells,
            cells,
            src_transform=self.transform,
            src_crs=self.crs,
            src_nodata=np.nan,
            dst_transform=raster_grid.transform,
            dst_crs="EPSG:4326",
            dst_nodata=np.nan,
            resampling=Resampling.bilinear,
            XSCALE=1,  # interpolate at each center; by default GDAL would average over a coarser cell
            YSCALE=1,
        )
        return cells
