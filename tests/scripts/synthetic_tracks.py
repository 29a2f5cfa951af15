"""Synthetic tornado tracks, in the formats that the pack builder reads."""

import numpy as np
import pandas as pd

SPC_COLUMNS = [
    *("om", "yr", "mo", "dy", "date", "time", "tz", "st", "stf", "stn", "mag", "inj", "fat"),
    *("loss", "closs", "slat", "slon", "elat", "elon", "len", "wid", "ns", "sn", "sg"),
    *("f1", "f2", "f3", "f4", "fc"),
]


def generate_tracks(per_year=1):
    """Generate identical tracks at rng in 30-44°N, 84-103°W, for each year from 1950 to 2022."""
    years = np.repeat(np.arange(1950, 2023), per_year)
    rng = np.random.default_rng(1)
    lat = rng.uniform(30, 44, len(years))
    lon = rng.uniform(-103, -84, len(years))
    endpoints = {"slat": lat, "slon": lon, "elat": lat + 0.05, "elon": lon + 0.05}
    return pd.DataFrame({"yr": years, "mag": 2, **endpoints, "len": 5.0, "wid": 200.0}).round(4)


def to_spc_format(tracks):
    """Add the remaining columns of SPC's file."""
    table = tracks.assign(date="2000-05-01", time="18:30:00", st="OK", sg=1)
    return table.reindex(columns=SPC_COLUMNS, fill_value=0)
