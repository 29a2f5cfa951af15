"""Validate the locations of sites, and find their states and counties."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hazard.array_types import MISSING, BoolArray, CodeArray, FloatArray, is_one_of, select_codes
from hazard.assessment.codes import GEOCODED_METHODS, SiteProblem
from hazard.assessment.sites import STATE_INDICES, Sites
from hazard.io.geometry.crs import has_swapped_axes
from hazard.speed_maps.boundaries import find_state_indexes, get_state_boundaries, is_in_us
from hazard.speed_maps.counties import COUNTIES, find_county_indexes


class ValidatedLocations(NamedTuple):
    """The result of `validate_locations`."""

    lat: FloatArray
    lon: FloatArray
    is_swapped: BoolArray  # the input had latitude and longitude in each other's place
    problem: CodeArray  # SiteProblem; MISSING for a valid location


def validate_locations(sites: Sites) -> ValidatedLocations:
    """Correct swapped coordinates, and diagnose each location that is not in the US."""
    lat, lon = sites.lat, sites.lon
    problem = np.full(len(sites), MISSING, np.int8)
    is_outside_us = ~is_in_us(lat, lon)
    if not np.count_nonzero(is_outside_us):
        return ValidatedLocations(lat, lon, np.zeros(len(sites), bool), problem)

    is_swapped = has_swapped_axes(lat, lon)
    if is_swapped.any():
        lat = np.where(is_swapped, sites.lon, sites.lat)
        lon = np.where(is_swapped, sites.lat, sites.lon)
        is_outside_us[is_swapped] = ~is_in_us(lat[is_swapped], lon[is_swapped])
    # A geocoded address is in the US even where the centroid of its ZIP code falls in a bay.
    rows = np.flatnonzero(is_outside_us & ~is_one_of(sites.location_method, *GEOCODED_METHODS))
    if len(rows):
        problem[rows] = _diagnose_invalid_locations(lat[rows], lon[rows])
    return ValidatedLocations(lat, lon, is_swapped, problem)


def _diagnose_invalid_locations(lat: FloatArray, lon: FloatArray) -> CodeArray:
    return select_codes(
        (np.isnan(lat) | np.isnan(lon), SiteProblem.NO_LOCATION),
        (is_in_us(lat, -lon) | is_in_us(lon, -lat), SiteProblem.POSITIVE_LONGITUDE),
        ((abs(lat) > 90) | (abs(lon) > 180), SiteProblem.OUT_OF_RANGE),
        default=SiteProblem.OUTSIDE_US,
    )


@cache
def get_map_state_codes() -> CodeArray:
    """Return the index into `STATES` of each state outline. The last entry is for no state."""
    return np.array([STATE_INDICES[state] for state in (*get_state_boundaries(), None)], np.int8)


def find_states(sites: Sites, lat: FloatArray, lon: FloatArray) -> CodeArray:
    """Find each site's state: that of its address if known, else that of its location.

    Args:
        sites: The sites.
        lat: Their validated latitudes in degrees, with NaN for a site that has no location.
        lon: Their validated longitudes in degrees.

    Returns:
        Indices into `STATES`, or `MISSING`.
    """
    is_located = ~np.isnan(lat)
    states = np.where(is_located, sites.state, np.int8(MISSING))
    rows = is_located & (states == MISSING)
    row_count = np.count_nonzero(rows)
    if row_count == len(sites):  # the common case needs no masking
        return get_map_state_codes().take(find_state_indexes(lat, lon))
    if row_count:
        states[rows] = get_map_state_codes().take(find_state_indexes(lat[rows], lon[rows]))
    return states


def find_counties(states: CodeArray, lat: FloatArray, lon: FloatArray) -> NDArray[np.int16]:
    """Return the index into `COUNTIES` of each location within its state, or `MISSING`."""
    counties = np.full(len(states), MISSING, np.int16)
    rows = np.flatnonzero(states != MISSING)
    counties[rows] = find_county_indexes(lat[rows], lon[rows], states[rows], _get_county_states())
    return counties


@cache
def _get_county_states() -> CodeArray:
    # A county's name ends in its state's postal code. The last entry is for no county.
    states = [STATE_INDICES[county[-2:]] for county in COUNTIES]
    return np.array([*states, MISSING], np.int8)
