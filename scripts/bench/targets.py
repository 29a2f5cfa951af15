"""Benchmark the conversions of realistic rows that have a speed target."""

import sys
from collections.abc import Iterator
from pathlib import Path

from scripts.bench.facilities import generate_facilities, to_footprint_layer, write_facilities
from scripts.bench.matrix import build_expert_command, build_screen_command
from scripts.bench.measurement import BenchmarkResult, compare_times, measure_commands_s

_CALAMINE_SCRIPT = (
    "import sys, python_calamine; "
    "python_calamine.CalamineWorkbook.from_path(sys.argv[1]).get_sheet_by_index(0).to_python()"
)
_PYOGRIO_SCRIPT = (
    "import sys, pyogrio, pyarrow.parquet; "
    "pyarrow.parquet.write_table(pyogrio.read_arrow(sys.argv[1])[1], sys.argv[2])"
)
_HOSPITALS_FILE = Path(__file__).resolve().parents[3] / "shared" / "samples" / "Hospitals.csv"


def _benchmark_million_rows(directory: Path) -> Iterator[BenchmarkResult]:
    input_path = directory / "million.csv"
    write_facilities(generate_facilities(1_000_000), input_path)
    expert_s, csv_s, parquet_s = measure_commands_s(
        build_expert_command(input_path, directory / "expert.csv"),
        build_screen_command(input_path, directory / "out.csv"),
        build_screen_command(input_path, directory / "out.parquet"),
        repeats=3,
    )
    yield compare_times(
        "1M rows, CSV to CSV, against the expert's script", csv_s, expert_s, "≤ 3; aim 2"
    )
    yield compare_times(
        "1M rows, CSV to Parquet, against the same", parquet_s, expert_s, "≤ 2; aim 1"
    )


def _benchmark_slow_formats(directory: Path) -> Iterator[BenchmarkResult]:
    facilities = generate_facilities(100_000)
    csv_path, xlsx_path, gpkg_path = (directory / f"in.{name}" for name in ("csv", "xlsx", "gpkg"))
    write_facilities(facilities, csv_path)
    write_facilities(facilities, xlsx_path)
    to_footprint_layer(facilities).to_file(gpkg_path)
    csv_s, to_xlsx_s, geojson_s, from_xlsx_s, calamine_s, gpkg_s, pyogrio_s = measure_commands_s(
        build_screen_command(csv_path, directory / "small.csv"),
        build_screen_command(csv_path, directory / "small.xlsx"),
        build_screen_command(csv_path, directory / "small.geojson"),
        build_screen_command(xlsx_path, directory / "from_xlsx.csv"),
        [sys.executable, "-c", _CALAMINE_SCRIPT, xlsx_path],
        build_screen_command(gpkg_path, directory / "small.parquet"),
        [sys.executable, "-c", _PYOGRIO_SCRIPT, gpkg_path, directory / "pyogrio.parquet"],
        repeats=3,
    )
    yield compare_times("100,000 rows to XLSX, against CSV", to_xlsx_s, csv_s, "≤ 2.5; aim 1.5")
    yield compare_times("100,000 rows to GeoJSON, against CSV", geojson_s, csv_s, "≤ 1.5; aim 1.2")
    yield compare_times(
        "100,000 rows from XLSX, against python-calamine's read",
        from_xlsx_s,
        calamine_s,
        "≤ 2; aim 1.5",
    )
    yield compare_times(
        "100,000 footprints, GeoPackage to Parquet, against pyogrio and pyarrow",
        gpkg_s,
        pyogrio_s,
        "≤ 2; aim 1.5",
    )


def _benchmark_hospitals(directory: Path) -> Iterator[BenchmarkResult]:
    first_rows_path = directory / "ten.csv"
    first_rows_path.write_bytes(b"".join(_HOSPITALS_FILE.read_bytes().splitlines(True)[:11]))
    all_rows_s, ten_rows_s = measure_commands_s(
        build_screen_command(_HOSPITALS_FILE, directory / "hospitals.csv"),
        build_screen_command(first_rows_path, directory / "ten_hospitals.csv"),
        repeats=5,
    )
    yield compare_times(
        "HIFLD's 7,596 hospitals, against the first 10", all_rows_s, ten_rows_s, "≤ 1.4; aim 1.2"
    )


def benchmark_targets(directory: Path) -> Iterator[BenchmarkResult]:
    """Compare each conversion with its baseline. The hospitals need their sample file."""
    yield from _benchmark_million_rows(directory)
    yield from _benchmark_slow_formats(directory)
    if _HOSPITALS_FILE.exists():
        yield from _benchmark_hospitals(directory)
