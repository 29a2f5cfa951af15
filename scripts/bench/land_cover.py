"""Benchmark a portfolio's exposure from land cover against a loop over `rasterstats`."""

import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import pyproj
import rasterio
import shapely
from rasterio.transform import from_origin
from rasterstats import zonal_stats

from scripts.bench.measurement import HAZARD_COMMAND, BenchmarkResult, measure_commands_s

_SITE_COUNT = 10_000
_BASELINE_SITE_COUNT = 100  # the baseline's time is extrapolated from this many sites
_CELL_M = 30
_RASTER_WIDTH_CELLS = 10_000
_PATCH_WIDTH_CELLS = 20
_WEST_M = 0.0
_NORTH_M = 1_900_000.0
_ALBERS_CRS = "EPSG:5070"
_SECTOR_RADIUS_M = 5_600 * 0.3048
_NLCD_PATCH_CLASSES = np.array([11, 21, 22, 41, 42, 81, 82], np.uint8)
_NLCD_MIXED_FOREST = 43


def _write_land_cover(path: Path, rng: np.random.Generator) -> None:
    """Write a raster 300 km square, with NLCD's classes, tiling and projection."""
    patch_count = _RASTER_WIDTH_CELLS // _PATCH_WIDTH_CELLS
    patches = rng.choice(_NLCD_PATCH_CLASSES, (patch_count, patch_count))
    cells = patches.repeat(_PATCH_WIDTH_CELLS, 0).repeat(_PATCH_WIDTH_CELLS, 1)
    is_noise = rng.integers(0, 10, cells.shape, np.uint8) == 0
    cells[is_noise] = _NLCD_MIXED_FOREST
    with rasterio.open(
        path,
        "w",
        driver="GTiff",
        width=_RASTER_WIDTH_CELLS,
        height=_RASTER_WIDTH_CELLS,
        count=1,
        crs=_ALBERS_CRS,
        transform=from_origin(_WEST_M, _NORTH_M, _CELL_M, _CELL_M),
        dtype="uint8",
        nodata=0,
        tiled=True,
        compress="deflate",
    ) as raster:
        raster.write(cells, 1)


def _build_sectors(x_m: float, y_m: float) -> list[shapely.Polygon]:
    """Build the eight 45° sectors around a site."""
    sector_positions = np.arange(8)[:, None] + np.linspace(0, 1, 9)
    arcs_m = _SECTOR_RADIUS_M * np.exp(1j * np.pi / 4 * sector_positions)
    return [shapely.Polygon([(x_m, y_m), *np.c_[x_m + arc.real, y_m + arc.imag]]) for arc in arcs_m]


def benchmark_land_cover(directory: Path) -> Iterator[BenchmarkResult]:
    """Compare `hazard screen --land-cover` with zonal statistics over the same sectors."""
    raster_path = directory / "cover.tif"
    input_path = directory / "in.csv"
    rng = np.random.default_rng(0)
    _write_land_cover(raster_path, rng)
    east_m, south_m = rng.uniform(2_000, _RASTER_WIDTH_CELLS * _CELL_M - 2_000, (2, _SITE_COUNT))
    x_m = _WEST_M + east_m
    y_m = _NORTH_M - south_m
    lon, lat = pyproj.Proj(_ALBERS_CRS)(x_m, y_m, inverse=True)
    pd.DataFrame({"lat": lat, "lon": lon}).to_csv(input_path, index=False)

    start_s = time.perf_counter()
    for index in range(_BASELINE_SITE_COUNT):
        zonal_stats(_build_sectors(x_m[index], y_m[index]), raster_path, categorical=True)
    baseline_s = (time.perf_counter() - start_s) * _SITE_COUNT / _BASELINE_SITE_COUNT

    flags = ("--risk", "IV", "--land-cover", raster_path)
    command = [*HAZARD_COMMAND, "screen", input_path, "-o", directory / "out.csv", *flags]
    [product_s] = measure_commands_s(command, repeats=3)
    yield BenchmarkResult(
        "10,000 sites with `--land-cover`, against `rasterstats` over the same sectors",
        f"{product_s:.1f} s",
        f"{baseline_s:.0f} s",
        baseline_s / product_s,
        "≥ 10",
    )
