"""Measure time and memory, and format the results."""

import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from statistics import median
from typing import NamedTuple

import psutil

HAZARD_COMMAND = (sys.executable, "-m", "hazard")


class BenchmarkResult(NamedTuple):
    """One row of the results table. `str` formats it as Markdown.

    Attributes:
        description: What was measured, and against which baseline.
        product: The product's measurement, with its unit.
        baseline: The baseline's measurement, with its unit.
        ratio: The ratio of the two, in the direction that `target` uses.
        target: The acceptance criterion.
    """

    description: str
    product: str
    baseline: str = ""
    ratio: float | None = None
    target: str = ""

    def __str__(self) -> str:
        ratio = ""
        if self.ratio is not None:
            decimals = 0 if self.ratio >= 100 else 2
            ratio = f"{self.ratio:.{decimals}f}"
        return (
            f"| {self.description} | {self.product} | {self.baseline} | {ratio} | {self.target} |"
        )


class ProcessUsage(NamedTuple):
    """The wall-clock time and peak resident memory of a process."""

    elapsed_s: float
    peak_mb: float


def compare_times(
    description: str, product_s: float, baseline_s: float, target: str = ""
) -> BenchmarkResult:
    """Build a result in seconds whose ratio is `product_s / baseline_s`."""
    return BenchmarkResult(
        description, f"{product_s:.2f} s", f"{baseline_s:.2f} s", product_s / baseline_s, target
    )


def measure_calls_s(*functions: Callable[[], object], repeats: int) -> list[float]:
    """Time functions in interleaved rounds, so that background load affects them equally.

    Args:
        *functions: The functions to time.
        repeats: The number of timed rounds, which follow one warm-up round.

    Returns:
        Each function's median time in seconds.
    """
    samples_by_function: list[list[float]] = [[] for _ in functions]
    for _ in range(repeats + 1):
        for function, samples_s in zip(functions, samples_by_function, strict=True):
            start_s = time.perf_counter()
            function()
            samples_s.append(time.perf_counter() - start_s)
    return [median(samples_s[1:]) for samples_s in samples_by_function]


def measure_commands_s(*commands: Sequence[object], repeats: int) -> list[float]:
    """Measure each command's median time in seconds, as `measure_calls_s` does for functions."""
    functions = [partial(run_command, command) for command in commands]
    return measure_calls_s(*functions, repeats=repeats)


def run_command(command: Sequence[object]) -> str:
    """Run a command and return its standard output.

    Raises:
        subprocess.CalledProcessError: The command failed.
    """
    arguments = list(map(str, command))
    return subprocess.run(arguments, check=True, capture_output=True, text=True).stdout


def measure_process(command: Sequence[object]) -> ProcessUsage:
    """Run a command once, sampling its resident memory every 10 ms.

    Raises:
        RuntimeError: The command failed. The message is its standard error.
    """
    peak_bytes = 0
    start_s = time.perf_counter()
    process = psutil.Popen(list(map(str, command)), stderr=subprocess.PIPE)
    while process.poll() is None:
        with suppress(psutil.Error):
            peak_bytes = max(peak_bytes, process.memory_info().rss)
        time.sleep(0.01)
    if process.returncode:
        raise RuntimeError(process.stderr.read().decode())
    return ProcessUsage(time.perf_counter() - start_s, peak_bytes / 1e6)
