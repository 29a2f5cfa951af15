"""Benchmark realistic rows through Python, an HTTP job and a Dask cluster."""

import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import httpx
from distributed import LocalCluster

import hazard
from scripts.bench.facilities import generate_facilities, to_point_layer
from scripts.bench.matrix import (
    ROW_COUNTS,
    build_screen_command,
    compare_by_size,
    measure_expert_times_s,
)
from scripts.bench.measurement import (
    HAZARD_COMMAND,
    BenchmarkResult,
    compare_times,
    measure_calls_s,
    measure_commands_s,
)
from scripts.bench.service import run_server

_POLL_INTERVAL_S = 0.02
_TIMEOUT_S = 600
_DASK_PART_COUNT = 4


def _run_job(client: httpx.Client, input_path: Path) -> None:
    """Upload a file, wait for its job, fetch the first page by priority, and delete the job."""
    with input_path.open("rb") as file:
        created = client.post("/v1/jobs", files={"file": file}, data={"risk_category": "by-use"})
    job_url = created.raise_for_status().headers["Location"]
    while client.get(job_url).json()["status"] in ("queued", "running"):
        time.sleep(_POLL_INTERVAL_S)
    client.get(f"{job_url}/rows", params={"sort": "priority:desc"}).raise_for_status()
    client.delete(job_url).raise_for_status()


def benchmark_interfaces(directory: Path) -> Iterator[BenchmarkResult]:
    """Time `hazard.screen` on a GeoDataFrame and a job over HTTP, both warm, at each size."""
    expert_times_s = measure_expert_times_s(directory)
    layers = [to_point_layer(generate_facilities(row_count)) for row_count in ROW_COUNTS]
    screens = [partial(hazard.screen, layer, "by-use") for layer in layers]
    yield compare_by_size(
        "`hazard.screen` on a GeoDataFrame", measure_calls_s(*screens, repeats=1), expert_times_s
    )
    with (
        run_server([*HAZARD_COMMAND, "serve"], directory / "server.log") as server,
        httpx.Client(base_url=f"http://127.0.0.1:{server.port}", timeout=_TIMEOUT_S) as client,
    ):
        jobs = [partial(_run_job, client, directory / f"{count}.csv") for count in ROW_COUNTS]
        yield compare_by_size(
            "An HTTP job, from the upload to the first page by priority",
            measure_calls_s(*jobs, repeats=1),
            expert_times_s,
        )


def benchmark_dask(directory: Path) -> Iterator[BenchmarkResult]:
    """Compare two Dask workers with one, and with a local run, on four million rows."""
    input_directory = directory / "parts"
    input_directory.mkdir()
    for seed in range(_DASK_PART_COUNT):
        generate_facilities(ROW_COUNTS[-1], seed).to_parquet(input_directory / f"{seed}.parquet")
    command = build_screen_command(input_directory, directory / "out.parquet")
    [local_s] = measure_commands_s(command, repeats=1)
    times_s = []
    for worker_count in (1, 2):
        with LocalCluster(
            n_workers=worker_count, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster:
            flags = ["--scheduler", cluster.scheduler_address, "--risk", "by-use", "--overwrite"]
            output_directory = f"{directory / str(worker_count)}/"
            command = [*HAZARD_COMMAND, "screen", input_directory, "-o", output_directory, *flags]
            times_s += measure_commands_s(command, repeats=1)
    one_worker_s, two_workers_s = times_s
    yield compare_times("4M rows on two Dask workers, against one", two_workers_s, one_worker_s)
    yield compare_times("The same, against no cluster", two_workers_s, local_s)
