"""Benchmark the parsing of free-text addresses and areas against numeric columns."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import zipcodes

from scripts.bench.measurement import (
    HAZARD_COMMAND,
    BenchmarkResult,
    compare_times,
    measure_commands_s,
)

_ROW_COUNT = 200_000
_STREET_NAMES = ("Main St", "Oak Ave", "N 4th Street", "County Road 12", "Hospital Dr")
_AREA_UNITS = (" sf", " sq ft", " ft2", " m2")
_TARGET = "≤ 2.5; aim 1.5"


def benchmark_addresses(directory: Path) -> Iterator[BenchmarkResult]:
    """Screen rows spread over every standard ZIP code, which is the worst case."""
    rng = np.random.default_rng(0)
    zips = pd.DataFrame(zipcodes.filter_by(zip_code_type="STANDARD"))
    zips = zips.sample(_ROW_COUNT, replace=True, random_state=0, ignore_index=True)
    house_numbers = pd.Series(rng.integers(1, 20_000, _ROW_COUNT)).astype(str)
    streets = house_numbers + " " + rng.choice(_STREET_NAMES, _ROW_COUNT)
    areas = pd.Series(rng.integers(1_000, 500_000, _ROW_COUNT))
    area_texts = areas.map("{:,}".format) + rng.choice(_AREA_UNITS, _ROW_COUNT)
    addresses = streets + ", " + zips.city + ", " + zips.state + " " + zips.zip_code
    tables = {
        "numeric": {"lat": zips.lat, "lon": zips.long, "plan_area": areas},
        "one_column": {"address": addresses, "plan_area": area_texts},
        "four_columns": {
            "address": streets,
            **zips[["city", "state", "zip_code"]],
            "plan_area": area_texts,
        },
    }
    output_path = directory / "out.csv"
    commands = []
    for name, columns in tables.items():
        input_path = directory / f"{name}.csv"
        pd.DataFrame(columns).to_csv(input_path, index=False)
        commands.append([*HAZARD_COMMAND, "screen", input_path, "-o", output_path, "--risk", "IV"])
    numeric_s, one_column_s, four_columns_s = measure_commands_s(*commands, repeats=5)
    yield compare_times(
        "200,000 typed addresses and areas with units, against plain numbers",
        one_column_s,
        numeric_s,
        _TARGET,
    )
    yield compare_times(
        "The same, with each address in four columns", four_columns_s, numeric_s, _TARGET
    )
