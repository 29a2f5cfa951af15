"""Generate a reproducible list of invented facilities, with names, addresses and occupancies."""

from pathlib import Path
from typing import NamedTuple

import geopandas
import numpy as np
import pandas as pd
import zipcodes

from hazard.speed_maps.boundaries import is_in_us
from scripts.bench.sites import build_footprints


class _FacilityType(NamedTuple):
    occupancy: str
    weight: int
    name_suffixes: tuple[str, ...]


_FACILITY_TYPES = (
    _FacilityType("School", 25, ("Elementary School", "Middle School", "Academy", "High School")),
    _FacilityType("Office", 20, ("Tower", "Plaza", "Building", "Center", "Professional Park")),
    _FacilityType("Retail", 12, ("Market", "Hardware", "Outlet", "Crossing")),
    _FacilityType("Warehouse", 10, ("Distribution", "Logistics", "Cold Storage")),
    _FacilityType("Apartments", 10, ("Apartments", "Commons", "Lofts")),
    _FacilityType("Fire Station", 8, ("Fire Station", "Volunteer Fire Department")),
    _FacilityType("Church", 5, ("Baptist Church", "Chapel")),
    _FacilityType("Nursing Home", 4, ("Care Center", "Nursing and Rehabilitation")),
    _FacilityType("Hospital", 3, ("Hospital", "Regional Medical Center")),
    _FacilityType("Police Station", 2, ("Police Department", "Sheriff's Office")),
    _FacilityType("Water Treatment Plant", 1, ("Water Plant", "WWTP")),
)
_NAME_STARTS = ("Ash", "Bel", "Cor", "Dun", "El", "Fair", "Glen", "Har", "Kings", "Mar", "Oak")
_NAME_ENDS = ("brook", "by", "dale", "field", "ford", "ley", "mont", "ridge", "ton", "wood")
_STREET_TYPES = ("St", "Ave", "Road", "Dr", "Blvd")
_MAX_OFFSET_DEG = 0.01
_CONTERMINOUS_LON = (-125, -67)
_CONTERMINOUS_LAT = (25, 49)


def _sample_zip_codes(count: int, rng: np.random.Generator) -> pd.DataFrame:
    zips = pd.DataFrame(zipcodes.filter_by(zip_code_type="STANDARD"))
    zips = zips.astype({"lat": float, "long": float})
    zips = zips[zips.lat.between(*_CONTERMINOUS_LAT) & zips.long.between(*_CONTERMINOUS_LON)]
    zips = zips[is_in_us(zips.lat.to_numpy(), zips.long.to_numpy())]
    return zips.iloc[rng.integers(len(zips), size=count)].reset_index(drop=True)


def generate_facilities(count: int, seed: int = 0) -> pd.DataFrame:
    """Generate facilities in every ZIP code of the conterminous US, in no order.

    Nearly all names and street addresses are distinct, which is the worst case for caches.

    Args:
        count: The number of facilities.
        seed: The random seed.

    Returns:
        A table with an ID, a name, an address in four columns, an occupancy and coordinates.
    """
    rng = np.random.default_rng(seed)
    zips = _sample_zip_codes(count, rng)
    words = np.array([start + end for start in _NAME_STARTS for end in _NAME_ENDS])
    occupancies, suffixes, weights = zip(
        *(
            (facility.occupancy, suffix, facility.weight / len(facility.name_suffixes))
            for facility in _FACILITY_TYPES
            for suffix in facility.name_suffixes
        ),
        strict=True,
    )
    type_indices = rng.choice(len(weights), count, p=np.divide(weights, sum(weights)))
    house_numbers = pd.Series(rng.integers(1, 20_000, count)).astype(str)
    streets = pd.Series(rng.choice(words, count)) + " " + rng.choice(_STREET_TYPES, count)
    offsets_deg = rng.uniform(-_MAX_OFFSET_DEG, _MAX_OFFSET_DEG, (2, count))
    name_starts = zips.city + " " + rng.choice(words, count)
    return pd.DataFrame(
        {
            "id": np.arange(count) + seed * count,
            "name": name_starts + " " + np.take(suffixes, type_indices),
            "address": house_numbers + " " + streets,
            "city": zips.city,
            "state": zips.state,
            "zip": zips.zip_code,
            "use": np.take(occupancies, type_indices),
            "lat": (zips.lat + offsets_deg[0]).round(6),
            "lon": (zips.long + offsets_deg[1]).round(6),
        }
    )


def to_point_layer(facilities: pd.DataFrame) -> geopandas.GeoDataFrame:
    """Return the facilities with point geometries in place of their coordinate columns."""
    points = geopandas.points_from_xy(facilities.lon, facilities.lat)
    return geopandas.GeoDataFrame(
        facilities.drop(columns=["lat", "lon"]), geometry=points, crs=4326
    )


def to_footprint_layer(facilities: pd.DataFrame) -> geopandas.GeoDataFrame:
    """Return the facilities with footprints in place of their coordinate columns."""
    return to_point_layer(facilities).set_geometry(build_footprints(facilities), crs=4326)


def write_facilities(facilities: pd.DataFrame, path: Path) -> None:
    """Write the facilities in the format of `path`, as points if that is a GIS format."""
    match path.suffix:
        case ".csv":
            facilities.to_csv(path, index=False)
        case ".parquet":
            facilities.to_parquet(path)
        case ".xlsx":
            facilities.to_excel(path, index=False, engine="xlsxwriter")
        case _:
            to_point_layer(facilities).to_file(path, use_arrow=True)
