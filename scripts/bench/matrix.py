"""Benchmark `hazard screen` on realistic rows, from each input format and to each output format."""

import shutil
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from hazard_data import PACK_DIR
from scripts.bench.baseline import GRID_FILES
from scripts.bench.facilities import generate_facilities, write_facilities
from scripts.bench.measurement import (
    HAZARD_COMMAND,
    BenchmarkResult,
    ProcessUsage,
    measure_process,
)

ROW_COUNTS = (10, 10_000, 1_000_000)
_INPUT_SUFFIXES = (".csv", ".parquet", ".xlsx", ".geojson", ".gpkg", ".shp", ".fgb")
_OUTPUT_SUFFIXES = (".csv", ".xlsx", ".geojson", ".gpkg", ".fgb", ".gdb")


def build_screen_command(input_path: Path, output_path: Path) -> list[object]:
    """Return the command that screens by occupancy, with every result column."""
    flags = ["--risk", "by-use", "--overwrite"]
    return [*HAZARD_COMMAND, "screen", input_path, "-o", output_path, *flags]


def build_expert_command(input_path: Path, output_path: Path) -> list[object]:
    """Return the command of the expert's script, which adds two speeds to a CSV file."""
    grid_paths = [PACK_DIR / file_name for file_name in GRID_FILES.values()]
    return [sys.executable, "-m", "scripts.bench.expert", input_path, output_path, *grid_paths]


def compare_by_size(
    description: str, times_s: Sequence[float], expert_times_s: Sequence[float], peak_mb: float = 0
) -> BenchmarkResult:
    """Build a result with one time for each of `ROW_COUNTS`, and the ratio at the largest."""
    product = "; ".join(f"{time_s:.2f}" for time_s in times_s) + " s"
    baseline = "; ".join(f"{time_s:.2f}" for time_s in expert_times_s) + " s"
    ratio = times_s[-1] / expert_times_s[-1]
    if peak_mb:
        return BenchmarkResult(
            description, f"{product}, {peak_mb:.0f} MB", baseline, ratio, "< 1 GB"
        )
    return BenchmarkResult(description, product, baseline, ratio)


def measure_expert_times_s(directory: Path) -> list[float]:
    """Write `ROW_COUNT.csv` for each size, and return the expert script's time on each."""
    times_s = []
    for row_count in ROW_COUNTS:
        input_path = directory / f"{row_count}.csv"
        write_facilities(generate_facilities(row_count), input_path)
        command = build_expert_command(input_path, directory / "expert.csv")
        times_s.append(min(measure_process(command).elapsed_s for _ in range(3)))
    return times_s


def _measure_conversion(input_path: Path, output_suffix: str) -> ProcessUsage:
    output_directory = input_path.parent / "output"
    output_directory.mkdir()
    usage = measure_process(
        build_screen_command(input_path, output_directory / f"out{output_suffix}")
    )
    shutil.rmtree(output_directory)
    return usage


def benchmark_formats(directory: Path) -> Iterator[BenchmarkResult]:
    """Screen each input format to Parquet, and CSV to each other format, at each size."""
    expert_times_s = measure_expert_times_s(directory)
    for row_count in ROW_COUNTS:
        facilities = generate_facilities(row_count)
        for suffix in _INPUT_SUFFIXES:
            write_facilities(facilities, directory / f"{row_count}{suffix}")
    conversions = [(suffix, ".parquet") for suffix in _INPUT_SUFFIXES]
    conversions += [(".csv", suffix) for suffix in _OUTPUT_SUFFIXES]
    for input_suffix, output_suffix in conversions:
        usages = [
            _measure_conversion(directory / f"{row_count}{input_suffix}", output_suffix)
            for row_count in ROW_COUNTS
        ]
        yield compare_by_size(
            f"`{input_suffix}` to `{output_suffix}`",
            [usage.elapsed_s for usage in usages],
            expert_times_s,
            max(usage.peak_mb for usage in usages),
        )
