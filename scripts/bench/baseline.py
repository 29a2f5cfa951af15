"""The screening baseline: a typical analyst's script, with GeoPandas and rasterio's `sample`."""

import sys
import time

import geopandas
import pandas as pd
import rasterio

from hazard_data import PACK_DIR

GRID_FILES = {"vt_mph": "vt_3000yr_100000ft2.tif", "v_mph": "v_3000yr.tif"}


def main(input_path: str, output_path: str) -> None:
    """Screen a CSV file, and print the seconds spent sampling the two grids."""
    table = pd.read_csv(input_path)
    sites = geopandas.GeoDataFrame(
        table, geometry=geopandas.points_from_xy(table.lon, table.lat), crs=4326
    )
    points = list(zip(sites.geometry.x, sites.geometry.y, strict=True))
    start_s = time.perf_counter()
    for column, file_name in GRID_FILES.items():
        with rasterio.open(PACK_DIR / file_name) as grid:
            sites[column] = [bands[0] for bands in grid.sample(points, indexes=1)]
    print(time.perf_counter() - start_s)
    sites["required"] = (sites.vt_mph >= 60) & (sites.vt_mph >= 0.6 * sites.v_mph)
    sites.drop(columns="geometry").to_csv(output_path, index=False)


if __name__ == "__main__":
    main(*sys.argv[1:])
