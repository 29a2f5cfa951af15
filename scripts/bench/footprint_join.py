"""Benchmark the spatial join of a million points to a million footprints."""

import sys
from collections.abc import Iterator
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import shapely

from scripts.bench.measurement import HAZARD_COMMAND, BenchmarkResult, measure_process
from scripts.bench.sites import generate_footprints

_FOOTPRINT_COUNT = 1_000_000
_BASELINE_SCRIPT = """
import sys, geopandas, pandas
sites = pandas.read_csv(sys.argv[1])
points = geopandas.GeoDataFrame(sites, geometry=geopandas.points_from_xy(sites.lon, sites.lat), crs=4326)
geopandas.sjoin(points, geopandas.read_file(sys.argv[2]), how="left", predicate="within")
"""


def _write_inputs(points_path: Path, footprints_path: Path) -> None:
    footprints = generate_footprints(_FOOTPRINT_COUNT).geometry.to_numpy()
    geopandas.GeoSeries(footprints, crs=4326).to_file(footprints_path)
    rng = np.random.default_rng(0)
    lon_lat = rng.permutation(shapely.get_coordinates(shapely.point_on_surface(footprints)))
    # Displace every tenth point, so that some lie outside their footprints.
    lon_lat[::10] += rng.normal(0, 0.0005, lon_lat[::10].shape)
    pd.DataFrame(lon_lat.round(6), columns=["lon", "lat"]).to_csv(points_path, index=False)


def benchmark_join(directory: Path) -> Iterator[BenchmarkResult]:
    """Compare the time and memory of `hazard screen --footprints` with `geopandas.sjoin`."""
    points_path = directory / "points.csv"
    footprints_path = directory / "buildings.gpkg"
    _write_inputs(points_path, footprints_path)
    baseline = measure_process(
        [sys.executable, "-c", _BASELINE_SCRIPT, points_path, footprints_path]
    )
    flags = ("--risk", "IV", "--exposure", "C", "--footprints", footprints_path)
    product = measure_process(
        [*HAZARD_COMMAND, "screen", points_path, "-o", directory / "out.parquet", *flags]
    )
    description = "1M points on 1M footprints"
    yield BenchmarkResult(
        f"{description}, screened and written, against `geopandas.sjoin` with its reading",
        f"{product.elapsed_s:.1f} s",
        f"{baseline.elapsed_s:.1f} s",
        product.elapsed_s / baseline.elapsed_s,
        "≤ 1",
    )
    yield BenchmarkResult(
        f"{description}: memory",
        f"{product.peak_mb:,.0f} MB",
        f"{baseline.peak_mb:,.0f} MB",
        target="< 1 GB",
    )
