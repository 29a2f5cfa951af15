"""Retired ZIP codes and local place names from the installed `zipcodes` package.

Part of its data has license terms that do not allow copying it into the gazetteer. It takes about
half a second to load, so it is queried only for what the gazetteer lacks.
"""

from collections.abc import Iterator
from enum import IntEnum
from functools import cache
from typing import Any, NamedTuple

lazy import zipcodes

from hazard.site.geocoding.states import STATE_NAMES


class NameRank(IntEnum):
    """The status of a place name with the US Postal Service, in order of preference."""

    POSTAL = 0
    ACCEPTED = 1
    LOCAL = 2


class ZipEntry(NamedTuple):
    """A ZIP code's location in degrees, and its postal city and state."""

    lat: float
    lon: float
    city: str
    state: str


def find_zip_entry(zip_code: str) -> ZipEntry | None:
    """Find a five-digit ZIP code, or return None if it has no location."""
    retired = _load_retired_records().get(zip_code)
    records = [retired] if retired else zipcodes.matching(zip_code)
    record = next(filter(_has_location, records), None)
    if record is None:
        return None
    return ZipEntry(float(record["lat"]), float(record["long"]), record["city"], record["state"])


def iter_place_names(state: str) -> Iterator[tuple[NameRank, str, str]]:
    """Yield (rank, name, ZIP code) for each name of each ZIP code in `state`."""
    for record in filter(_has_location, zipcodes.filter_by(state=state)):
        yield NameRank.POSTAL, record["city"], record["zip_code"]
        for name in record["acceptable_cities"]:
            yield NameRank.ACCEPTED, name, record["zip_code"]
        for name in record["unacceptable_cities"]:
            yield NameRank.LOCAL, name, record["zip_code"]


def _has_location(record: dict[str, Any]) -> bool:
    """Exclude military ZIP codes, which have no state, and the few with no coordinates."""
    return record["state"] in STATE_NAMES and float(record["lat"] or 0) != 0


@cache
def _load_retired_records() -> dict[str, dict[str, Any]]:
    """Load the retired ZIP codes in one scan. They are nearly all that the gazetteer lacks."""
    return {record["zip_code"]: record for record in zipcodes.filter_by(active=False)}
