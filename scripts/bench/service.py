"""Benchmark the HTTP service as `hazard serve` runs it: one worker, with logging and metrics."""

import json
import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from statistics import median
from typing import NamedTuple
from urllib.parse import urlencode

import psutil

from scripts.bench.load_generator import encode_get, encode_post, send_requests
from scripts.bench.measurement import HAZARD_COMMAND, BenchmarkResult, measure_calls_s
from scripts.bench.sites import generate_sites

_CONNECTION_COUNT = 32
_REQUESTS_PER_ROUND = 3_000
_SITES_PER_BATCH = 10_000
_SOAK_REQUEST_COUNT = 100_000
_STARTUP_TIMEOUT_S = 60


class ServerProcess(NamedTuple):
    """A running server and its port on 127.0.0.1."""

    port: int
    process: psutil.Process


@contextmanager
def run_server(command: Sequence[str], log_path: Path) -> Iterator[ServerProcess]:
    """Run a server on a free loopback port for the duration of the context.

    Args:
        command: The server's command, to which `--port` is appended.
        log_path: The file for its standard output and standard error.

    Yields:
        The server, once it accepts connections or the startup timeout has elapsed.
    """
    with socket.create_server(("127.0.0.1", 0)) as listener:
        port = listener.getsockname()[1]
    with (
        log_path.open("wb") as log,
        subprocess.Popen([*command, "--port", str(port)], stdout=log, stderr=log) as process,
    ):
        try:
            _wait_for_port(port)
            yield ServerProcess(port, psutil.Process(process.pid))
        finally:
            process.terminate()


def _wait_for_port(port: int) -> None:
    deadline_s = time.monotonic() + _STARTUP_TIMEOUT_S
    while time.monotonic() < deadline_s:
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.1)


def benchmark_service(directory: Path) -> Iterator[BenchmarkResult]:
    """Measure throughput, latency during batch requests, and memory growth."""
    building = {"risk_category": "IV", "ae_ft2": 50_000, "exposure": "C"}
    locations = generate_sites(_SOAK_REQUEST_COUNT)[["lat", "lon"]].to_dict("records")
    sites = [location | building for location in locations]
    lookups = [encode_get(f"/v1/lookup?{urlencode(site)}") for site in sites]
    batch = encode_post(
        "/v1/lookup/batch", json.dumps({"sites": sites[:_SITES_PER_BATCH]}).encode()
    )
    baseline_command = [sys.executable, "-m", "uvicorn", "scripts.bench.service_baseline:app"]
    with (
        run_server([*HAZARD_COMMAND, "serve"], directory / "product.log") as product,
        run_server([*baseline_command, "--no-access-log"], directory / "baseline.log") as baseline,
    ):
        yield from _benchmark_throughput(
            product.port, baseline.port, lookups[:_REQUESTS_PER_ROUND], batch
        )
        yield _benchmark_latency(product.port, lookups, batch)
        yield _benchmark_memory_growth(product, lookups)


def _benchmark_throughput(
    product_port: int, baseline_port: int, lookups: Sequence[bytes], batch: bytes
) -> Iterator[BenchmarkResult]:
    product_s, baseline_s, batch_s = measure_calls_s(
        partial(send_requests, product_port, lookups, _CONNECTION_COUNT),
        partial(send_requests, baseline_port, lookups, _CONNECTION_COUNT),
        partial(send_requests, product_port, [batch], 1),
        repeats=5,
    )
    lookups_per_s = len(lookups) / product_s
    batch_sites_per_s = _SITES_PER_BATCH / batch_s
    yield BenchmarkResult(
        f"`GET /v1/lookup` on {_CONNECTION_COUNT} connections, against validation alone",
        f"{lookups_per_s:,.0f}/s",
        f"{len(lookups) / baseline_s:,.0f}/s",
        baseline_s / product_s,
        "≥ 0.5",
    )
    yield BenchmarkResult(
        f"Sites in a batch of 10,000, against single lookups on {_CONNECTION_COUNT} connections",
        f"{batch_sites_per_s:,.0f}/s",
        f"{lookups_per_s:,.0f}/s",
        batch_sites_per_s / lookups_per_s,
        "≥ 20",
    )


def _benchmark_latency(port: int, lookups: Sequence[bytes], batch: bytes) -> BenchmarkResult:
    idle_ms = 1000 * median(send_requests(port, [lookup], 1) for lookup in lookups[:300])
    with ThreadPoolExecutor(1) as executor:
        batches = executor.submit(send_requests, port, [batch] * 30, 1)
        busy_ms = 1000 * median(
            send_requests(port, [lookup], 1) for lookup in lookups if not batches.done()
        )
    return BenchmarkResult(
        "A lookup's median time during batches, against none",
        f"{busy_ms:.1f} ms",
        f"{idle_ms:.1f} ms",
        busy_ms / idle_ms,
    )


def _benchmark_memory_growth(server: ServerProcess, lookups: Sequence[bytes]) -> BenchmarkResult:
    before_mb = server.process.memory_info().rss / 1e6
    send_requests(server.port, lookups, _CONNECTION_COUNT)
    after_mb = server.process.memory_info().rss / 1e6
    return BenchmarkResult(
        "Memory after 100,000 more lookups",
        f"{after_mb:.0f} MB",
        f"{before_mb:.0f} MB",
        after_mb / before_mb,
        "Flat",
    )
