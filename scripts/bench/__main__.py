"""Run the benchmarks. Each measures the product and its baseline in the same run."""

import argparse
import os
import platform
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from scripts.bench import (
    addresses,
    buildings,
    footprint_join,
    interfaces,
    land_cover,
    matrix,
    page,
    portfolio,
    service,
    startup,
    targets,
    wide_parquet,
)
from scripts.bench.measurement import BenchmarkResult

# Each function is called with an empty temporary directory.
BENCHMARKS: dict[str, Callable[[Path], Iterator[BenchmarkResult]]] = {
    "targets": targets.benchmark_targets,
    "formats": matrix.benchmark_formats,
    "interfaces": interfaces.benchmark_interfaces,
    "dask": interfaces.benchmark_dask,
    "startup": startup.benchmark_startup,
    "points": portfolio.benchmark_points,
    "fields": portfolio.benchmark_fields,
    "addresses": addresses.benchmark_addresses,
    "land_cover": land_cover.benchmark_land_cover,
    "footprints": portfolio.benchmark_footprints,
    "join": footprint_join.benchmark_join,
    "scale": portfolio.benchmark_scaling,
    "facilities": portfolio.benchmark_facilities,
    "geojson": portfolio.benchmark_geojson,
    "wide": wide_parquet.benchmark_wide_parquet,
    "buildings": buildings.benchmark_buildings,
    "service": service.benchmark_service,
    "page": page.benchmark_page,
}


def main() -> None:
    """Run the benchmarks named on the command line, or all of them, and print a Markdown table."""
    choices = ", ".join(BENCHMARKS)
    parser = argparse.ArgumentParser(prog="python -m scripts.bench", description=__doc__)
    parser.add_argument("only", nargs="*", help=f"benchmarks to run (default: all): {choices}")
    names = parser.parse_args().only or list(BENCHMARKS)
    for name in names:
        if name not in BENCHMARKS:
            parser.error(f"Unknown benchmark {name!r}. Choose from {choices}.")
    # Ignore the developer's settings, so that only the bundled pack is used.
    for variable in list(os.environ):
        if variable.startswith("HAZARD_"):
            del os.environ[variable]
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}\n")
    print("| Measure | Product | Baseline | Ratio | Target |\n|---|---|---|---|---|")
    for name in names:
        with tempfile.TemporaryDirectory(prefix="hazard-bench-") as directory:
            for result in BENCHMARKS[name](Path(directory)):
                print(result, flush=True)


if __name__ == "__main__":
    main()
