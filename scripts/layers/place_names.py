"""Build the web page's locality and county labels: `python -m scripts.layers.place_names`."""

import gzip
import json
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import shapely

from hazard.site.geocoding.gazetteer import find_city, split_words
from hazard_data import COUNTIES_FILE, TOWNS_FILE
from scripts.layers.counties import read_counties
from scripts.layers.gazetteer import iter_geonames_localities

_SIMPLIFY_TOLERANCE_DEG = 0.006


class LocalityRecord(NamedTuple):
    """One row of `TOWNS_FILE`."""

    name: str
    state: str
    lat: float
    lon: float
    population: int


class CountyRecord(NamedTuple):
    """One row of `COUNTIES_FILE`."""

    name: str
    state: str
    boundary_wkt: str


def build_locality_records() -> list[LocalityRecord]:
    """List the GeoNames localities that the gazetteer has, by descending population."""
    # The gazetteer filters out neighborhoods, whose labels would hide their city's.
    records = [
        LocalityRecord(
            place.city, place.state, round(place.lat, 4), round(place.lon, 4), population
        )
        for place, population in iter_geonames_localities()
        if find_city(split_words(place.city), place.state)
    ]
    return sorted(records, key=lambda record: (-record.population, record))


def build_county_records() -> list[CountyRecord]:
    """List the counties with simplified boundaries, in order of FIPS code."""
    counties = read_counties()
    boundaries = shapely.coverage_simplify(counties.geometry.to_numpy(), _SIMPLIFY_TOLERANCE_DEG)
    boundaries_wkt = shapely.to_wkt(boundaries, rounding_precision=3)
    rows = zip(counties["name"], counties.state, boundaries_wkt, strict=True)
    return [CountyRecord(*row) for row in rows]


def _write_records(path: Path, records: Sequence[LocalityRecord | CountyRecord]) -> None:
    path.parent.mkdir(exist_ok=True)
    content = json.dumps(records, separators=(",", ":")).encode()
    path.write_bytes(gzip.compress(content, mtime=0))


def main() -> None:
    """Write `TOWNS_FILE` and `COUNTIES_FILE`."""
    localities = build_locality_records()
    counties = build_county_records()
    _write_records(TOWNS_FILE, localities)
    _write_records(COUNTIES_FILE, counties)


if __name__ == "__main__":
    main()
