"""Small test maps whose speeds are linear in longitude and latitude, so easy to verify."""

import geopandas
import numpy as np
import rasterio
from pyproj import Transformer

from tests.stand_ins.fake_asce import encode_geotiff

OKLAHOMA = (-99, 34, -94, 38)


def compute_planar_speed_mph(lon, lat, base_mph=100):
    """Return `base_mph` at 36° N, 96° W, plus 2 mph per degree east and 1 per degree north."""
    return base_mph + 2 * (lon + 96) + (lat - 36)


def write_raster(path, base_mph=100, crs="EPSG:4326", factor=1, modify=None, **options):
    """Write the planar speeds times `factor` as a 50 by 40 GeoTIFF, and return `path`.

    `modify`, if set, takes and returns (cells, transform).
    """
    to_crs = Transformer.from_crs(4326, crs, always_xy=True)
    west, south, east, north = to_crs.transform_bounds(*OKLAHOMA)
    transform = rasterio.Affine((east - west) / 50, 0, west, 0, (south - north) / 40, north)
    rows, columns = np.indices((40, 50))
    x, y = transform @ (columns + 0.5, rows + 0.5)
    lon, lat = to_crs.transform(x, y, direction="INVERSE")
    cells = compute_planar_speed_mph(lon, lat, base_mph) * factor
    if modify:
        cells, transform = modify(cells, transform)
    path.write_bytes(encode_geotiff(cells, transform, crs, **options))
    return path


def write_features(path, geometries, crs="EPSG:4326", **columns):
    geopandas.GeoDataFrame(columns, geometry=geometries, crs=4326).to_crs(crs).to_file(path)
    return path


def read_directory_files(directory):
    return {path.name: path.read_bytes() for path in directory.iterdir()}
