import numpy as np
import pytest
import rasterio
import shapely

from hazard.speed_maps.grid import SpeedGrid
from hazard.speed_maps.regions import Regions
from tests.stand_ins.fake_asce import encode_geotiff

# Cell centers at longitudes 0.5, 1.5 and 2.5, and latitudes 1.5 and 0.5.
CELLS = np.array([[100, 110, -1], [120, 150, -1]])
NORTH_UP = rasterio.Affine(1, 0, 0, 0, -1, 2)


@pytest.mark.parametrize(
    ("cells", "transform"),
    [(CELLS, NORTH_UP), (CELLS[::-1], rasterio.Affine(1, 0, 0, 0, 1, 0.0001))],
)
@pytest.mark.parametrize(
    ("lat", "lon", "mph"),
    [
        (1.5, 0.5, 100),
        (1, 1, 120),
        (1.25, 0.75, 108.75),
        (1.9, 0.1, 100),
        (1, 1.9, 130),  # in a cell with data, adjacent to NoData
        (1, 2.1, np.nan),
        (2.1, 1, np.nan),
        (np.nan, 1, np.nan),
    ],
)
def test_bilinear_sampling(cells, transform, lat, lon, mph):
    grid = SpeedGrid.from_geotiff(encode_geotiff(cells, transform, "EPSG:4326", nodata=-1))
    assert grid.sample(np.array([lat]), np.array([lon]))[0, 0] == pytest.approx(
        mph, abs=0.011, nan_ok=True
    )


def test_raster_index_matches_exact_test():
    ring = shapely.Point(-96, 36).buffer(0.3) - shapely.Point(-96, 36).buffer(0.29)
    polygons = [ring, shapely.box(-95.6, 35.7, -95.55, 36.3)]
    lon, lat = np.random.default_rng(0).uniform((-96.4, 35.6), (-95.5, 36.4), (50_000, 2)).T
    inside = [shapely.intersects_xy(polygon, lon, lat) for polygon in polygons]
    assert (
        Regions(polygons, [{}, {}]).find_indexes(lat, lon) == np.select(inside, [0, 1], -1)
    ).all()
