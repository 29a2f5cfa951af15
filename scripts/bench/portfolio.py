"""Benchmark portfolio screening in memory, from file to file, and at ten million rows."""

import shutil
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq
import rasterio

import hazard
from hazard.site.footprints.hulls import measure_hulls
from hazard_data import PACK_DIR
from scripts.bench.baseline import GRID_FILES
from scripts.bench.expert import sample_bilinear
from scripts.bench.facilities import generate_facilities
from scripts.bench.matrix import build_expert_command
from scripts.bench.measurement import (
    HAZARD_COMMAND,
    BenchmarkResult,
    ProcessUsage,
    compare_times,
    measure_calls_s,
    measure_commands_s,
    measure_process,
    run_command,
)
from scripts.bench.sites import generate_footprints, generate_sites

_MILLION = 1_000_000
_FOOTPRINT_COUNT = 200_000
_SCREEN_FLAGS = ("--risk", "IV", "--area", 100_000, "--exposure", "C")
_BY_USE_FLAGS = ("--risk", "by-use")
_PAIR_OFFSET_DEG = 1e-3


def _format_throughput(row_count: int, elapsed_s: float) -> str:
    thousands_per_s = row_count / elapsed_s / 1000
    decimals = 0 if thousands_per_s >= 10 else 1
    return f"{thousands_per_s:,.{decimals}f}k/s"


def _compare_throughput(
    description: str, row_count: int, product_s: float, baseline_s: float, target: str = ""
) -> BenchmarkResult:
    product = _format_throughput(row_count, product_s)
    baseline = _format_throughput(row_count, baseline_s)
    return BenchmarkResult(description, product, baseline, baseline_s / product_s, target)


def _measure_screen(input_path: Path, output_path: Path, *flags: object) -> ProcessUsage:
    return measure_process([*HAZARD_COMMAND, "screen", input_path, "-o", output_path, *flags])


def benchmark_points(directory: Path) -> Iterator[BenchmarkResult]:
    """Compare the screening of a million points with the analyst's script and with bare NumPy."""
    input_path = directory / "in.csv"
    sites = generate_sites(_MILLION)
    sites.to_csv(input_path, index=False)
    grids = []
    for file_name in GRID_FILES.values():
        with rasterio.open(PACK_DIR / file_name) as grid:
            grids.append((grid.read(1), grid.transform))

    baseline_command = [
        sys.executable,
        "-m",
        "scripts.bench.baseline",
        input_path,
        directory / "baseline.csv",
    ]
    start_s = time.perf_counter()
    baseline_sampling_s = float(run_command(baseline_command))
    baseline_total_s = time.perf_counter() - start_s

    def sample_grids() -> None:
        for cells, transform in grids:
            sample_bilinear(cells, transform, sites.lat.to_numpy(), sites.lon.to_numpy())

    screen_s, numpy_s = measure_calls_s(
        lambda: hazard.screen(sites, "IV", 100_000, "C"), sample_grids, repeats=7
    )
    yield _compare_throughput(
        "1M points in memory, against sampling two grids",
        _MILLION,
        screen_s,
        baseline_sampling_s,
        "≥ 100; aim 200",
    )
    yield _compare_throughput(
        "The same, against a bare NumPy gather of two grids", _MILLION, screen_s, numpy_s
    )
    command = [*HAZARD_COMMAND, "screen", input_path, "-o", directory / "out.csv", *_SCREEN_FLAGS]
    [file_s] = measure_commands_s(command, repeats=3)
    yield BenchmarkResult(
        "1M CSV rows, file to file",
        f"{file_s:.1f} s",
        f"{baseline_total_s:.1f} s",
        baseline_total_s / file_s,
        "≥ 15",
    )


def benchmark_fields(directory: Path) -> Iterator[BenchmarkResult]:
    """Measure the cost of three fields, every field and pressures, for a million CSV rows."""
    input_path = directory / "in.csv"
    generate_sites(_MILLION).to_csv(input_path, index=False)
    screen_command = [*HAZARD_COMMAND, "screen", input_path, *_SCREEN_FLAGS, "-o"]
    expert_s, three_fields_s, all_fields_s, pressures_s = measure_commands_s(
        build_expert_command(input_path, directory / "baseline.csv"),
        [*screen_command, directory / "three.csv", "--fields", "vt_mph,v_mph,tornado_design"],
        [*screen_command, directory / "all.csv"],
        [*screen_command, directory / "pressures.csv", "--pressures", "--height", 30],
        repeats=3,
    )
    yield compare_times(
        "1M CSV rows with three `--fields`, against an expert's script",
        three_fields_s,
        expert_s,
        "≤ 1.5; aim 1",
    )
    yield compare_times("The same, with every field", all_fields_s, expert_s, "≤ 3")
    yield compare_times(
        "1M CSV rows with `--pressures`, against without", pressures_s, all_fields_s, "≤ 1.3"
    )


def benchmark_footprints(directory: Path) -> Iterator[BenchmarkResult]:
    """Compare Ae from footprints with GeoPandas' convex hulls, and screen a GeoParquet file."""
    footprints = generate_footprints(_FOOTPRINT_COUNT)
    baseline_s, hulls_s, screen_s = measure_calls_s(
        lambda: footprints.to_crs(5070).convex_hull.area,
        lambda: measure_hulls(footprints.geometry.to_numpy(), footprints.crs),
        lambda: hazard.screen(footprints, "IV", exposure="C"),
        repeats=5,
    )
    yield _compare_throughput(
        "Ae of 200,000 footprints", _FOOTPRINT_COUNT, hulls_s, baseline_s, "≥ 1.5"
    )
    yield _compare_throughput(
        "The same, with the whole of `hazard.screen`", _FOOTPRINT_COUNT, screen_s, baseline_s
    )

    input_path = directory / "in.parquet"
    output_path = directory / "out.parquet"
    generate_footprints(_MILLION).to_parquet(input_path)
    usage = _measure_screen(input_path, output_path, "--risk", "IV")
    input_mb = input_path.stat().st_size / 1e6
    output_mb = output_path.stat().st_size / 1e6
    yield BenchmarkResult(
        f"1M footprints, GeoParquet to GeoParquet ({input_mb:.0f} to {output_mb:.0f} MB)",
        f"{usage.elapsed_s:.1f} s, {usage.peak_mb:.0f} MB",
    )


def _write_facilities(path: Path, million_count: int) -> None:
    schema = pa.Table.from_pandas(generate_facilities(1)).schema.remove_metadata()
    writer_class = pa.csv.CSVWriter if path.suffix == ".csv" else pq.ParquetWriter
    with writer_class(str(path), schema) as writer:
        for seed in range(million_count):
            writer.write_table(pa.Table.from_pandas(generate_facilities(_MILLION, seed), schema))


def benchmark_scaling(directory: Path) -> Iterator[BenchmarkResult]:
    """Compare time and memory at ten million rows and one million, and with totals and a sort."""
    for suffix, format_name in ((".csv", "CSV"), (".parquet", "Parquet")):
        input_path = directory / f"in{suffix}"
        output_path = directory / f"out{suffix}"
        usages = []
        for million_count in (1, 10):
            _write_facilities(input_path, million_count)
            usages.append(_measure_screen(input_path, output_path, *_BY_USE_FLAGS))
            output_path.unlink()
        small, large = usages
        yield BenchmarkResult(
            f"{format_name} time: 10M rows against 1M",
            f"{large.elapsed_s:.1f} s",
            f"{small.elapsed_s:.1f} s",
            large.elapsed_s / small.elapsed_s,
            "≤ 10",
        )
        yield BenchmarkResult(
            f"{format_name} peak memory: 10M rows against 1M",
            f"{large.peak_mb:.0f} MB",
            f"{small.peak_mb:.0f} MB",
            large.peak_mb / small.peak_mb,
            "Both < 1 GB",
        )
    brief_flags = ("--brief", directory / "brief.html", "--group-by")
    for description, flags in (
        ("with a brief, grouped by ID", (*brief_flags, "id")),
        ("with a brief, the top 10 in each county", (*brief_flags, "site_county", "--top", 10)),
        ("sorted by priority", ("--sort", "priority:desc")),
    ):
        usage = _measure_screen(input_path, output_path, *_BY_USE_FLAGS, *flags)
        output_path.unlink()
        yield BenchmarkResult(
            f"10M Parquet rows {description}",
            f"{usage.elapsed_s:.0f} s, {usage.peak_mb:.0f} MB",
            target="< 1 GB",
        )


def _generate_facility_buildings(
    geometry_type: str, seed: int, north_offset_deg: float
) -> pd.DataFrame:
    """Generate a million buildings. Calls with the same `seed` share their facility IDs."""
    if geometry_type == "points":
        buildings = generate_sites(_MILLION, seed)
        buildings["lat"] += north_offset_deg
    else:
        buildings = generate_footprints(_MILLION, seed)
        buildings.geometry = buildings.translate(0, north_offset_deg)
    buildings["facility_id"] = "F" + buildings["id"].astype(str)
    return buildings


def benchmark_facilities(directory: Path) -> Iterator[BenchmarkResult]:
    """Screen ten million buildings in pairs, which gives the most multi-building facilities.

    The two buildings of a facility are five million rows apart.
    """
    input_directory = directory / "parts"
    for geometry_type in ("points", "footprints"):
        input_directory.mkdir()
        for file_index in range(10):
            pair_member, seed = divmod(file_index, 5)
            buildings = _generate_facility_buildings(
                geometry_type, seed, pair_member * _PAIR_OFFSET_DEG
            )
            buildings.to_parquet(input_directory / f"{file_index}.parquet")
        usage = _measure_screen(
            input_directory, directory / "out.parquet", *_SCREEN_FLAGS, "--essential"
        )
        shutil.rmtree(input_directory)
        yield BenchmarkResult(
            f"10M {geometry_type} that share 5M facilities, Parquet",
            f"{usage.peak_mb:,.0f} MB",
            target="< 1 GB",
        )


def benchmark_geojson(directory: Path) -> Iterator[BenchmarkResult]:
    """Compare peak memory on a GeoJSON file and on one ten times as large."""
    input_path = directory / "in.geojson"
    collection_json = generate_footprints(_FOOTPRINT_COUNT).to_json(drop_id=True)
    features_json = collection_json[collection_json.index("[") + 1 : collection_json.rindex("]")]
    usages = []
    for copy_count in (1, 10):
        with input_path.open("w") as file:
            file.write(f'{{"type": "FeatureCollection", "features": [{features_json}')
            for _ in range(copy_count - 1):
                file.write(f",{features_json}")
            file.write("]}")
        usages.append(_measure_screen(input_path, directory / "out.parquet", "--risk", "IV"))
    small, large = usages
    size_mb = input_path.stat().st_size / 1e6
    yield BenchmarkResult(
        f"GeoJSON peak memory: 2M footprints ({size_mb:.0f} MB, {large.elapsed_s:.0f} s) against 200,000",
        f"{large.peak_mb:.0f} MB",
        f"{small.peak_mb:.0f} MB",
        large.peak_mb / small.peak_mb,
        "Flat",
    )
