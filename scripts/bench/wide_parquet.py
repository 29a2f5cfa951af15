"""Benchmark memory use on a small Parquet file that decompresses to 500 columns of text."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from scripts.bench.measurement import HAZARD_COMMAND, BenchmarkResult, measure_process

_ROW_COUNT = 200_000
_COLUMN_COUNT = 500
_TEXT_VALUES = pa.array(["Inspected, and no defect found", "Not inspected in this survey"])


def benchmark_wide_parquet(
    directory: Path, row_count: int = _ROW_COUNT
) -> Iterator[BenchmarkResult]:
    """Measure the peak memory of screening the file to Parquet and to CSV."""
    rng = np.random.default_rng(0)
    columns = {"lat": rng.uniform(33, 41, row_count), "lon": rng.uniform(-100, -85, row_count)}
    for column_index in range(_COLUMN_COUNT):
        value_indexes = rng.integers(len(_TEXT_VALUES), size=row_count, dtype=np.int8)
        columns[f"answer_{column_index}"] = pa.DictionaryArray.from_arrays(
            value_indexes, _TEXT_VALUES
        )
    input_path = directory / "wide.parquet"
    # Without Arrow's schema the columns are read as strings, as in another program's file.
    pq.write_table(pa.table(columns), input_path, store_schema=False)
    size_mb = input_path.stat().st_size / 1e6
    for suffix in (".parquet", ".csv"):
        output_path = directory / f"out{suffix}"
        usage = measure_process(
            [*HAZARD_COMMAND, "screen", input_path, "-o", output_path, "--risk", "IV"]
        )
        output_path.unlink()
        yield BenchmarkResult(
            f"{row_count:,} rows of {_COLUMN_COUNT} text columns, {size_mb:.0f} MB of Parquet, to {suffix}: memory",
            f"{usage.peak_mb:,.0f} MB",
            target="< 1 GB",
        )
