"""Generate the synthetic DEM and land cover in examples/: `python -m scripts.example_rasters`.

A ridge 200 ft high runs north and south through the site. There is cropland to the west, a lake
to the northeast, and forest elsewhere.
"""

from pathlib import Path

import numpy as np
import pyproj
import rasterio
from rasterio.transform import from_origin

_EXAMPLES_DIRECTORY = Path(__file__).resolve().parents[1] / "examples"
_SITE_LAT = 36.0
_SITE_LON = -93.0
_UTM_CRS = "EPSG:32615"
_CELL_M = 30
_WIDTH_CELLS = 301
_BASE_ELEVATION_M = 300
_RIDGE_HEIGHT_M = 60.96  # H = 200 ft
_RIDGE_HALF_LENGTH_M = 182.88  # Lh = 600 ft
_NLCD_FOREST = 41
_NLCD_CROPS = 82
_NLCD_WATER = 11


def _write_raster(file_name: str, cells: np.ndarray, unit: str | None = None) -> None:
    x_m, y_m = pyproj.Proj(_UTM_CRS)(_SITE_LON, _SITE_LAT)
    half_width_m = _CELL_M * _WIDTH_CELLS / 2
    with rasterio.open(
        _EXAMPLES_DIRECTORY / file_name,
        "w",
        driver="GTiff",
        width=_WIDTH_CELLS,
        height=_WIDTH_CELLS,
        count=1,
        crs=_UTM_CRS,
        transform=from_origin(x_m - half_width_m, y_m + half_width_m, _CELL_M, _CELL_M),
        dtype=cells.dtype,
        compress="deflate",
    ) as raster:
        raster.write(cells, 1)
        raster.units = [unit]


def main() -> None:
    """Write `ridge-dem.tif` and `ridge-land-cover.tif`, centered on the site."""
    offsets_m = (np.arange(_WIDTH_CELLS) - _WIDTH_CELLS // 2) * _CELL_M
    east_m, north_m = np.meshgrid(offsets_m, -offsets_m)
    height_fractions = 0.5 ** ((east_m / _RIDGE_HALF_LENGTH_M) ** 2)
    elevations_m = _BASE_ELEVATION_M + _RIDGE_HEIGHT_M * height_fractions
    _write_raster("ridge-dem.tif", elevations_m.round(2).astype("float32"), unit="metre")

    is_lake = np.hypot(east_m - 1900, north_m - 1200) < 1000
    is_cropland = east_m < -100
    classes = np.select([is_lake, is_cropland], [_NLCD_WATER, _NLCD_CROPS], _NLCD_FOREST)
    _write_raster("ridge-land-cover.tif", classes.astype("uint8"))


if __name__ == "__main__":
    main()
