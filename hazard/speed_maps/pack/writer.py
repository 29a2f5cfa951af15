"""Write the layers of a pack."""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import rasterio.shutil
import shapely
from numpy.typing import NDArray

_STEP_MPH = 0.01
_NODATA = 0
_TILE_CELLS = 128  # a lookup decodes one tile of each grid
BAND_NAMES = ("speed_mph", "low_mph", "high_mph")


def write_grid(
    path: Path, bands_mph: NDArray[np.floating], transform: rasterio.Affine, level: int = 6
) -> None:
    """Write a north-up EPSG:4326 grid as a Cloud-Optimized GeoTIFF.

    Args:
        path: The output file.
        bands_mph: Speeds of shape (rows, columns), or (3, rows, columns) for a speed with its lower
            and upper bounds. NaN is nodata.
        transform: The affine transform from (column, row) to (longitude, latitude).
        level: The DEFLATE compression level.
    """
    bands = bands_mph.reshape(-1, *bands_mph.shape[-2:])
    count, height, width = bands.shape
    # Any GIS shows floats as mph, with no scale factor. Rounding makes them compressible.
    stored = np.nan_to_num(np.round(bands / _STEP_MPH) * _STEP_MPH, nan=_NODATA)
    with rasterio.MemoryFile() as memory, rasterio.MemoryFile() as cog:
        with memory.open(
            driver="GTiff",
            width=width,
            height=height,
            count=count,
            dtype="float32",
            crs="EPSG:4326",
            transform=transform,
            nodata=_NODATA,
        ) as grid:
            grid.write(stored.astype(np.float32))
            grid.descriptions = BAND_NAMES[:count]
            grid.units = ("mph",) * count
        rasterio.shutil.copy(
            memory.name,
            cog.name,
            driver="COG",
            compress="DEFLATE",
            level=level,
            blocksize=_TILE_CELLS,
            overviews="NONE",
        )
        # GDAL raises no error if the last block cannot be written, so Python writes the file.
        path.write_bytes(cog.read())


def write_features(
    path: Path, features: Iterable[tuple[shapely.Geometry, Mapping[str, Any]]]
) -> None:
    """Write (geometry, properties) pairs in EPSG:4326 as compact GeoJSON."""
    collection = {
        "type": "FeatureCollection",
        "features": [
            {"type": "Feature", "properties": dict(fields), "geometry": geometry.__geo_interface__}
            for geometry, fields in features
        ],
    }
    path.write_bytes(json.dumps(collection, separators=(",", ":")).encode())
