"""Benchmark load calculations and drawings for a podium hospital and a 30-segment building."""

import io
import json
import os
import subprocess
import sys
import tarfile
from collections.abc import Iterator
from pathlib import Path

import hazard
from scripts.bench.measurement import (
    HAZARD_COMMAND,
    BenchmarkResult,
    compare_times,
    measure_calls_s,
    measure_commands_s,
    measure_process,
)

PODIUM_HOSPITAL_FILE = Path(__file__).with_name("podium_hospital.toml")
_THIRTY_SEGMENTS_FILE = Path(__file__).with_name("thirty_levels.json")
_REPOSITORY = Path(__file__).resolve().parents[2]
_RELEASE_COMMIT = "7214a42"
_WARM_TIME_SCRIPT = (
    "import hazard, statistics, sys, timeit; "
    "times_s = timeit.repeat(lambda: hazard.pressures(sys.argv[1]), number=1, repeat=21); "
    "print(statistics.median(times_s))"
)
_LOOKUP_COUNT = 100
_DRAWING_NAMES = ("governing", "axonometric", "plan", "elevations")


def _compare_times_ms(
    description: str, product_s: float, baseline_s: float, target: str = ""
) -> BenchmarkResult:
    product = f"{1000 * product_s:,.1f} ms"
    baseline = f"{1000 * baseline_s:,.1f} ms"
    return BenchmarkResult(description, product, baseline, product_s / baseline_s, target)


def _run_lookups() -> None:
    for _ in range(_LOOKUP_COUNT):
        hazard.lookup(lat=34.77, lon=-92.42, risk_category="IV", ae_ft2=98_000, exposure="C")


def _write_serrated_building(directory: Path, vertex_count: int) -> Path:
    serrated_wall = [[3 * index, 100 + 6 * (index % 2)] for index in range(vertex_count - 2)]
    outline_ft = [[0, 0], *serrated_wall, [serrated_wall[-1][0], 0]]
    content = {
        "site": {"risk_category": "III", "exposure": "C", "v_mph": 120, "vt_mph": 100},
        "building": {"outline_ft": outline_ft, "mean_roof_height_ft": 30, "enclosure": "enclosed"},
    }
    path = directory / f"serrated_{vertex_count}.json"
    path.write_text(json.dumps(content))
    return path


def _measure_example_s(source_directory: Path) -> float:
    """Return the warm time of the podium example, with the code in `source_directory`."""
    example_path = _REPOSITORY / "examples" / "podium-hospital.toml"
    environment = os.environ | {"PYTHONPATH": str(source_directory / "data")}
    command = [sys.executable, "-c", _WARM_TIME_SCRIPT, str(example_path)]
    return float(subprocess.check_output(command, cwd=source_directory, env=environment))


def _compare_with_release(directory: Path) -> BenchmarkResult:
    archive = subprocess.check_output(["git", "archive", _RELEASE_COMMIT], cwd=_REPOSITORY)
    with tarfile.open(fileobj=io.BytesIO(archive)) as release:
        release.extractall(directory)
    return _compare_times_ms(
        f"`examples/podium-hospital.toml`, warm, against commit {_RELEASE_COMMIT}",
        _measure_example_s(_REPOSITORY),
        _measure_example_s(directory),
        "≤ 0.5; aim 0.3",
    )


def benchmark_buildings(directory: Path) -> Iterator[BenchmarkResult]:
    """Measure the time of `hazard.pressures` and its drawings, and its peak memory."""
    yield _compare_with_release(directory)
    large_s, small_s = measure_commands_s(
        [*HAZARD_COMMAND, "pressures", _write_serrated_building(directory, 5_000)],
        [*HAZARD_COMMAND, "pressures", _write_serrated_building(directory, 500)],
        repeats=3,
    )
    yield compare_times(
        "A serrated outline of 5,000 vertices, against 500", large_s, small_s, "≤ 12; aim 10"
    )
    podium_result = hazard.pressures(PODIUM_HOSPITAL_FILE)
    lookups_s, podium_s, thirty_segments_s, drawings_s = measure_calls_s(
        _run_lookups,
        lambda: hazard.pressures(PODIUM_HOSPITAL_FILE),
        lambda: hazard.pressures(_THIRTY_SEGMENTS_FILE),
        lambda: podium_result.to_sheets(only=_DRAWING_NAMES),
        repeats=9,
    )
    lookup_s = lookups_s / _LOOKUP_COUNT
    yield _compare_times_ms(
        "A hospital on a podium, warm, against a warm lookup", podium_s, lookup_s, "≤ 100"
    )
    yield _compare_times_ms(
        "Its plan, elevations and model, against its pressures", drawings_s, podium_s
    )
    yield _compare_times_ms(
        "Thirty levels, against the hospital", thirty_segments_s, podium_s, "≤ 20"
    )
    script = "import hazard, sys; hazard.pressures(sys.argv[1])"
    usage = measure_process([sys.executable, "-c", script, _THIRTY_SEGMENTS_FILE])
    yield BenchmarkResult(
        "Thirty levels: the process's peak memory", f"{usage.peak_mb:.0f} MB", target="< 500 MB"
    )
