"""Inputs and result accessors that the portfolio tests share."""

from pathlib import Path

import pandas as pd

CASES = Path(__file__).parent / "cases"


def create_csv(location, header, *rows):
    """Return CSV text in which every row starts with `location`, written as "LAT,LON"."""
    return "\n".join([f"lat,lon,{header}", *(f"{location},{row}" for row in rows)]) + "\n"


def get_category_ranges(result):
    """Return each row's lowest and highest risk category, such as "II-IV"."""
    return [f"{row.risk_category_low}-{row.risk_category}" for row in result.itertuples()]


def to_numbers(column):
    """Convert a column of text to a list of numbers."""
    return pd.to_numeric(column).tolist()
