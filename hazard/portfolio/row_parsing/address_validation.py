"""Validate each row's coordinates against its ZIP code, city, state and country."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hazard.array_types import MISSING, BoolArray, FloatArray
from hazard.assessment.locations import get_map_state_codes, validate_locations
from hazard.assessment.sites import STATE_INDICES, Sites
from hazard.notices import location as location_notices
from hazard.portfolio.row_parsing.postal_agreement import ZipAgreement
from hazard.site.geocoding.address_parsing import Address, ParsedLocality
from hazard.site.geocoding.gazetteer import (
    KM_PER_DEG,
    GazetteerPlace,
    find_central_place,
    find_country,
)
from hazard.site.geocoding.locality_lookup import find_locality_for_validation
from hazard.speed_maps import boundaries
from hazard.text import quote_value

# A rural site can be almost this far from the post office in its address.
_MAX_DISTANCE_KM = 100.0
_MAX_DISTANCE_ALASKA_KM = 400.0
_ALASKA_MIN_LAT = 51
_NEAR_DISTANCE_KM = _MAX_DISTANCE_KM / 4
# Within the error of the state outlines, so the address determines the state.
_OUTLINE_TOLERANCE_DEG = 0.005
# A site this close to the state in its address is not in conflict with it.
_BORDER_TOLERANCES_DEG = (0.02, 0.1)
_NO_LOCALITY = GazetteerPlace(np.nan, np.nan)


class _AddressEvidence(NamedTuple):
    """Where an address is, as numbers, so that an array of them can be indexed by row."""

    zip_lat: float
    zip_lon: float
    city_lat: float
    city_lon: float
    city_radius_km: float  # from the city's center to its farthest ZIP code
    state: int
    zip_matches_state: bool
    is_outside_us: bool


def validate_addresses(
    sites: Sites,
    rows: NDArray[np.intp],
    addresses: list[Address | None],
    indices: NDArray[np.int32],
) -> None:
    """Add a notice to each site whose coordinates conflict with its address.

    If the address indicates one other location, that becomes the site's alternate location, where
    the verdict must also hold. Otherwise the site's location is marked as uncertain.

    Args:
        sites: The sites, which are updated.
        rows: The indices of the sites to validate.
        addresses: The distinct addresses.
        indices: The index into `addresses` for each of `rows`.
    """
    lat, lon, _, problem = validate_locations(sites)
    is_in_us = problem[rows] == MISSING
    rows = rows[is_in_us]
    indices = indices[is_in_us]
    lat, lon = lat[rows], lon[rows]
    records, localities = zip(*map(_resolve_address, addresses), strict=True)
    row_values = np.array(records, float).T.take(indices, axis=1)
    evidence = dict(zip(_AddressEvidence._fields, row_values, strict=True))
    zip_matches_state = evidence["zip_matches_state"] > 0

    max_km = np.where(lat > _ALASKA_MIN_LAT, _MAX_DISTANCE_ALASKA_KM, _MAX_DISTANCE_KM)
    zip_km = compute_distance_km(lat, lon, evidence["zip_lat"], evidence["zip_lon"])
    city_center_km = compute_distance_km(lat, lon, evidence["city_lat"], evidence["city_lon"])
    city_km = city_center_km - evidence["city_radius_km"]
    zip_conflict = zip_km > max_km
    # If the ZIP code is near, a distant city is usually a different place with the same name.
    is_zip_near = zip_km < _NEAR_DISTANCE_KM
    city_conflict = ((city_km > max_km) & ~is_zip_near) | (city_km > 3 * max_km)
    is_near_address = ((zip_km <= max_km) & zip_matches_state) | (city_km <= _NEAR_DISTANCE_KM)
    state_conflict = _reconcile_states(sites, rows, lat, lon, evidence["state"]) & ~is_near_address
    country_conflict = evidence["is_outside_us"] > 0

    for part, conflict in (("city", city_conflict), ("zip", zip_conflict)):
        sites.alternate_lat[rows[conflict]] = evidence[f"{part}_lat"][conflict]
        sites.alternate_lon[rows[conflict]] = evidence[f"{part}_lon"][conflict]
    alternate_covers_state = city_conflict | (zip_conflict & zip_matches_state)
    is_uncertain = (
        country_conflict
        | (zip_conflict & city_conflict)
        | (state_conflict & ~alternate_covers_state)
    )
    sites.location_is_uncertain[rows[is_uncertain]] = True
    flags = np.column_stack([zip_conflict, city_conflict, state_conflict, country_conflict])
    _add_conflict_notices(sites, rows, localities, indices, flags)


def accept_agreeing_addresses(
    sites: Sites, candidates: BoolArray, agreement: ZipAgreement
) -> BoolArray:
    """Set the state of each candidate whose whole address agrees with its coordinates.

    Returns:
        A mask of those sites, for which `validate_addresses` would do nothing more.
    """
    zip_km = compute_distance_km(sites.lat, sites.lon, agreement.lat, agreement.lon)
    is_accepted = candidates & agreement.agrees & (zip_km <= _MAX_DISTANCE_KM)
    is_accepted &= boundaries.is_in_us(sites.lat, sites.lon)
    rows = np.flatnonzero(is_accepted)
    _reconcile_states(sites, rows, sites.lat[rows], sites.lon[rows], agreement.state[rows])
    return is_accepted


def compute_distance_km(
    lat: FloatArray, lon: FloatArray, to_lat: FloatArray | float, to_lon: FloatArray | float
) -> FloatArray:
    """Return the equirectangular distance between locations in degrees."""
    east_deg = ((lon - to_lon + 180) % 360 - 180) * np.cos(np.radians(lat))
    return KM_PER_DEG * np.hypot(lat - to_lat, east_deg)


@lru_cache(maxsize=100_000)
def _resolve_address(address: Address | None) -> tuple[_AddressEvidence, ParsedLocality]:
    locality = find_locality_for_validation(address) if address else ParsedLocality()
    zip_area = locality.zip_place or _NO_LOCALITY
    city = _NO_LOCALITY
    city_radius_km = 0.0
    # Without a state, the city may be one of many that are too small to have a post office.
    if locality.state and locality.cities and not locality.zip_fits_city:
        city = find_central_place(list(locality.cities))
        city_radius_km = max(
            area.compute_distance_km(city.lat, city.lon) for area in locality.cities
        )
    evidence = _AddressEvidence(
        zip_area.lat,
        zip_area.lon,
        city.lat,
        city.lon,
        city_radius_km,
        STATE_INDICES[locality.state],
        locality.zip_fits_state,
        # Unrecognized text in a country column is not evidence.
        is_outside_us=bool(locality.foreign_name and find_country(locality.foreign_name)),
    )
    return evidence, locality


def _reconcile_states(
    sites: Sites,
    rows: NDArray[np.intp],
    lat: FloatArray,
    lon: FloatArray,
    address_states: NDArray[np.number],
) -> BoolArray:
    """Set `sites.state`, and return a mask of `rows` that are far from their address's state."""
    conflict = np.zeros(len(rows), bool)
    pending = np.flatnonzero(address_states != MISSING)
    if not len(pending):
        return conflict
    state_codes = get_map_state_codes()
    mapped_states = state_codes.take(boundaries.find_state_indexes(lat[pending], lon[pending]))
    sites.state[rows[pending]] = mapped_states
    pending = pending[mapped_states != address_states[pending]]
    for radius_deg in (_OUTLINE_TOLERANCE_DEG, *_BORDER_TOLERANCES_DEG):
        nearby_states = state_codes.take(
            boundaries.find_neighboring_states(lat[pending], lon[pending], radius_deg)
        )
        is_near = (nearby_states == address_states[pending, None]).any(axis=1)
        if radius_deg == _OUTLINE_TOLERANCE_DEG:
            sites.state[rows[pending[is_near]]] = address_states[pending[is_near]]
        pending = pending[~is_near]
    conflict[pending] = True
    return conflict


def _add_conflict_notices(
    sites: Sites,
    rows: NDArray[np.intp],
    localities: Sequence[ParsedLocality],
    indices: NDArray[np.int32],
    flags: BoolArray,
) -> None:
    """Format one notice for each distinct combination of an address and its conflict flags."""
    has_conflict = flags.any(axis=1)
    if not has_conflict.any():
        return
    indices = indices[has_conflict]
    flags = flags[has_conflict]
    shape = (len(localities), 2, 2, 2, 2)  # an address, and each of the four flags
    combinations = np.ravel_multi_index((indices, *flags.T), shape)
    _, first_rows, inverse = np.unique(combinations, return_index=True, return_inverse=True)
    notices = []
    for index, row_flags in zip(
        indices[first_rows].tolist(), flags[first_rows].tolist(), strict=True
    ):
        parts = compress(_describe_address_parts(localities[index]), row_flags)
        notices.append(
            (location_notices.ADDRESS_CONFLICT.fill_placeholders(part=" and ".join(parts)),)
        )
    sites.notices.add_groups(notices, inverse, rows[has_conflict])


def _describe_address_parts(locality: ParsedLocality) -> tuple[str, str, str, str]:
    zip_area = locality.zip_place or _NO_LOCALITY
    city = locality.cities[0] if locality.cities else _NO_LOCALITY
    return (
        f"ZIP code ({zip_area.city}, {zip_area.state} {zip_area.zip_code})",
        f"city ({city.label})",
        f"state ({locality.state})",
        f"country ({quote_value(locality.foreign_name)})",
    )
