"""Download and read the tornado tracks of NOAA's Storm Prediction Center (SPC)."""

import zlib
from pathlib import Path

import httpx
import pandas as pd

from hazard.errors import InputError, ServiceError

FIRST_YEAR = 1950
LAST_YEAR = 2022
SPC_URL = f"https://www.spc.noaa.gov/wcm/data/{FIRST_YEAR}-{LAST_YEAR}_actual_tornadoes.csv"

_COLUMNS = ["yr", "mag", "slat", "slon", "elat", "elon", "len", "wid"]
_UNRATED_MAGNITUDE = -9
_MAX_LENGTH_MI = 1_000
_FIX = f"Pass SPC's actual_tornadoes file for {FIRST_YEAR} to {LAST_YEAR} or later to --tracks."


def download_tracks(url: str, output_path: Path) -> None:
    """Download `url` to `output_path`.

    Raises:
        ServiceError: The request failed.
    """
    try:
        response = httpx.get(url, follow_redirects=True, timeout=60).raise_for_status()
    except httpx.HTTPError as error:
        cause = str(error).partition("\n")[0] or type(error).__name__
        raise ServiceError(f"Could not download {url}: {cause}. {_FIX}") from error
    output_path.write_bytes(response.content)


def read_tracks(path: Path) -> pd.DataFrame:
    """Read one row per tornado from `FIRST_YEAR` to `LAST_YEAR`.

    An unrated tornado counts as EF0, and a track with no end point ends at its start.

    Args:
        path: SPC's CSV file, optionally compressed.

    Returns:
        SPC's columns `yr`, `mag` (the EF rating), `slat`, `slon`, `elat` and `elon` (start and
        end, in degrees), `len` (miles) and `wid` (yards).

    Raises:
        InputError: The file is unreadable, lacks a column or a year, or has an invalid value.
    """
    table = _read_csv(path)
    if "sg" in table:  # SPC's other files repeat a tornado for each state and county it crossed
        table = table[table.sg == 1]
    tracks = table.loc[table.yr.between(FIRST_YEAR, LAST_YEAR), _COLUMNS]
    tracks["mag"] = tracks.mag.fillna(_UNRATED_MAGNITUDE).replace(_UNRATED_MAGNITUDE, 0)
    _validate_tracks(path, tracks)
    has_no_end = (tracks.elat == 0) | (tracks.elon == 0)
    tracks["elat"] = tracks.elat.mask(has_no_end, tracks.slat)
    tracks["elon"] = tracks.elon.mask(has_no_end, tracks.slon)
    # Sorting makes floating-point sums independent of the file's row order.
    return tracks.astype({"yr": int, "mag": int}).sort_values(_COLUMNS, ignore_index=True)


def _read_csv(path: Path) -> pd.DataFrame:
    try:
        table = pd.read_csv(path, usecols=lambda name: name in (*_COLUMNS, "sg"), dtype=float)
    except (OSError, ValueError, EOFError, zlib.error) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"Could not read {path}: {cause}. {_FIX}", "tracks") from error
    missing_columns = ", ".join(name for name in _COLUMNS if name not in table)
    if missing_columns:
        raise InputError(f"{path} is missing the columns {missing_columns}. {_FIX}", "tracks")
    return table


def _validate_tracks(path: Path, tracks: pd.DataFrame) -> None:
    missing_years = set(range(FIRST_YEAR, LAST_YEAR + 1)) - set(tracks.yr)
    if missing_years:
        raise InputError(f"{path} has no tornadoes in {min(missing_years)}. {_FIX}", "tracks")
    is_invalid = (
        tracks.isna().any(axis=1)
        | ~tracks.mag.isin(range(6))
        | ~tracks.len.between(0, _MAX_LENGTH_MI)
    )
    if is_invalid.any():
        row_number = is_invalid.idxmax() + 1
        raise InputError(
            f"Row {row_number} of {path} has a blank or out-of-range value. {_FIX}", "tracks"
        )
