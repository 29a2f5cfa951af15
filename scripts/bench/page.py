"""Benchmark the web page: the latency of a building edit, and sorting and filtering its table."""

import shutil
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import median
from typing import NamedTuple

from playwright.sync_api import Page, sync_playwright

import hazard
from scripts.bench.buildings import PODIUM_HOSPITAL_FILE
from scripts.bench.measurement import HAZARD_COMMAND, BenchmarkResult
from scripts.bench.service import run_server
from scripts.bench.sites import generate_sites

_SMALL_ROW_COUNT = 1_000
_LARGE_ROW_COUNT = 100_000
_WARMUP_EDIT_COUNT = 3
_TIMED_EDIT_COUNT = 15
# Wraps a script that reads `argument`, and returns the milliseconds until the next frame is drawn.
_TIMING_WRAPPER = """async (argument) => {
  const start = performance.now();
  %s;
  await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
  return performance.now() - start;
}"""
_EDIT_SCRIPT = """const input = document.querySelector("[name='building.length_ft']");
  input.value = argument;
  input.dispatchEvent(new Event("input", { bubbles: true }));
  const isDrawn = () => document.querySelector("#loads[aria-busy=false] [data-drawing=plan-1]");
  await new Promise((resolve) => new MutationObserver((_, observer) => isDrawn() && resolve(observer.disconnect()))
    .observe(document.querySelector("#loads"), { subtree: true, childList: true }))"""

_AWAIT_TABLE_SCRIPT = """const table = document.querySelector("#results");
  while (table.ariaBusy === "true") await new Promise(requestAnimationFrame)"""


class _TableAction(NamedTuple):
    script: str
    arguments: Sequence[object]


_TABLE_ACTIONS = {
    "sort": _TableAction(
        'document.querySelectorAll("#results thead button")[argument].click()',
        [1, 3, 5, 6, 7, 8],
    ),
    "filter": _TableAction(
        'const input = document.querySelector("#row-search"); input.value = argument; input.dispatchEvent(new Event("input"))',
        ["build", "building 123", "ok", "9999", ""],
    ),
}


def _benchmark_edit(page: Page, url: str) -> BenchmarkResult:
    """Time the page and the library alternately, with a new length each round to avoid caches."""
    building = hazard.parse_building(PODIUM_HOSPITAL_FILE.read_bytes())
    page.goto(url)
    page.wait_for_selector("#site h2")
    page.set_input_files("#building-file", PODIUM_HOSPITAL_FILE)
    page.wait_for_selector("[data-drawing=plan-1]", timeout=60_000)
    page_samples_ms = []
    library_samples_ms = []
    for length_ft in range(301, 301 + _WARMUP_EDIT_COUNT + _TIMED_EDIT_COUNT):
        page_samples_ms.append(page.evaluate(_TIMING_WRAPPER % _EDIT_SCRIPT, length_ft))
        page.wait_for_timeout(200)  # let the browser become idle
        building["building"]["length_ft"] = length_ft
        start_s = time.perf_counter()
        hazard.pressures(building)
        library_samples_ms.append(1000 * (time.perf_counter() - start_s))
    page_ms = median(page_samples_ms[_WARMUP_EDIT_COUNT:])
    library_ms = median(library_samples_ms[_WARMUP_EDIT_COUNT:])
    return BenchmarkResult(
        "The page, from an edit of the podium hospital to its new drawings, against the engine",
        f"{page_ms:.0f} ms",
        f"{library_ms:.0f} ms",
        page_ms / library_ms,
        "≤ 3",
    )


def _measure_table_actions_ms(page: Page, url: str, portfolio_path: Path) -> dict[str, float]:
    page.goto(url)
    page.wait_for_selector("#site h2")
    page.set_input_files("#portfolio-file", portfolio_path)
    page.wait_for_selector("#results[aria-busy=false] tbody tr", timeout=60_000)
    page.wait_for_load_state("networkidle")
    return {
        name: median(
            page.evaluate(_TIMING_WRAPPER % f"{script}; {_AWAIT_TABLE_SCRIPT}", argument)
            for argument in arguments
        )
        for name, (script, arguments) in _TABLE_ACTIONS.items()
    }


def benchmark_page(directory: Path) -> Iterator[BenchmarkResult]:
    """Drive the page in Chromium, against `hazard serve` on loopback."""
    small_path = directory / "small.csv"
    large_path = directory / "large.csv"
    sites = generate_sites(_LARGE_ROW_COUNT).assign(risk_category="IV", ae_ft2=50_000)
    sites.head(_SMALL_ROW_COUNT).to_csv(small_path, index=False)
    sites.to_csv(large_path, index=False)
    with (
        run_server([*HAZARD_COMMAND, "serve"], directory / "log") as server,
        sync_playwright() as playwright,
    ):
        url = f"http://127.0.0.1:{server.port}"
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        yield _benchmark_edit(page, url)
        small_ms = _measure_table_actions_ms(page, url, small_path)
        large_ms = _measure_table_actions_ms(page, url, large_path)
    for name in _TABLE_ACTIONS:
        yield BenchmarkResult(
            f"The page's table, a new {name} of 100,000 rows, against 1,000",
            f"{large_ms[name]:.0f} ms",
            f"{small_ms[name]:.0f} ms",
            large_ms[name] / small_ms[name],
            "≤ 5",
        )
