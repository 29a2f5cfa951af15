"""Benchmark the cold start of single-site commands."""

import sys
from collections.abc import Iterator
from pathlib import Path

from scripts.bench.measurement import (
    HAZARD_COMMAND,
    BenchmarkResult,
    compare_times,
    measure_commands_s,
)

_EXAMPLES_DIRECTORY = Path(__file__).resolve().parents[2] / "examples"


def benchmark_startup(_directory: Path) -> Iterator[BenchmarkResult]:
    """Time `hazard lookup` and `hazard survey` from process start to exit."""
    lookup_command = [*HAZARD_COMMAND, "lookup", "--risk", "IV", "--area", 50_000]
    location_flags = ["--lat", 36, "--lon", -93]
    dem_flags = ["--dem", _EXAMPLES_DIRECTORY / "ridge-dem.tif"]
    land_cover_flags = ["--land-cover", _EXAMPLES_DIRECTORY / "ridge-land-cover.tif"]
    numpy_s, imports_s, lookup_s, address_s, survey_s = measure_commands_s(
        [sys.executable, "-c", "import numpy"],
        [sys.executable, "-c", "import geopandas, rasterio"],
        [*lookup_command, *location_flags],
        [*lookup_command, "--address", "100 Main St, Tulsa, OK"],
        [*HAZARD_COMMAND, "survey", *location_flags, *dem_flags, *land_cover_flags],
        repeats=9,
    )
    yield compare_times(
        "Cold lookup by address, against importing NumPy", address_s, numpy_s, "≤ 4; aim 2.5"
    )
    yield compare_times(
        "Cold lookup, against importing GeoPandas and rasterio", lookup_s, imports_s, "≤ 1.5"
    )
    yield compare_times(
        "Cold lookup by address, against one by coordinates", address_s, lookup_s, "≤ 1.3; aim 1.1"
    )
    yield compare_times(
        "Cold survey of a DEM and land cover, against a cold lookup", survey_s, lookup_s, "≤ 2"
    )
