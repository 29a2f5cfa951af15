"""The boundaries of the US, its states and the hurricane-prone region, common to every source."""

from functools import cache

import numpy as np
import shapely
from numpy.typing import NDArray

from hazard.array_types import MISSING, BoolArray, FloatArray
from hazard.speed_maps.pack.manifest import HURRICANE_PRONE_FILE, STATES_FILE, US_FILE
from hazard.speed_maps.pack.source import get_bundled_pack
from hazard.speed_maps.regions import Regions
from hazard_data import NEARSHORE_FILE

_UNIT_RING = np.exp(2j * np.pi * np.arange(8) / 8)


def is_in_us(lat: FloatArray, lon: FloatArray) -> BoolArray:
    """Test whether each point is on US land, or up to 5 km offshore and not near another country.

    The offshore margin covers the spits, islets and piers that the generalized outline omits.
    """
    # The nearshore outline is the smaller file, and contains all US land but the border strips.
    is_inside = _load_nearshore_outline().contains(lat, lon)
    remaining = np.flatnonzero(~is_inside & ~np.isnan(lat))
    if len(remaining):
        is_inside[remaining] = is_on_us_land(lat[remaining], lon[remaining])
    return is_inside


def is_on_us_land(lat: FloatArray, lon: FloatArray) -> BoolArray:
    """Test whether each point is within about 500 m of US land, including the territories."""
    return get_bundled_pack().get_regions(US_FILE).contains(lat, lon)


def is_in_conterminous_bounds(lat: FloatArray, lon: FloatArray) -> BoolArray:
    """Test whether each US site is outside Alaska, Hawaii and the territories."""
    return (lat > 24) & (lat < 50) & (lon > -126) & (lon < -66)


def get_conterminous_boundary() -> shapely.Geometry:
    """Return the boundary of the conterminous US."""
    return get_bundled_pack().get_regions(US_FILE).geometries[0]


def get_us_boundary() -> shapely.Geometry:
    """Return the boundary of all states and territories, as one MultiPolygon."""
    return shapely.multipolygons(
        shapely.get_parts(get_bundled_pack().get_regions(US_FILE).geometries)
    )


def is_hurricane_prone(lat: FloatArray, lon: FloatArray) -> BoolArray:
    """Test whether each point is in the hurricane-prone region (Section 26.2)."""
    return get_bundled_pack().get_regions(HURRICANE_PRONE_FILE).contains(lat, lon)


def get_state_boundaries() -> dict[str, shapely.Geometry]:
    """Return the boundary of each state and territory, by postal code."""
    states = get_bundled_pack().get_regions(STATES_FILE)
    return {
        fields["state"]: geometry
        for fields, geometry in zip(states.properties, states.geometries, strict=True)
    }


def find_state_indexes(lat: FloatArray, lon: FloatArray) -> NDArray[np.int16]:
    """Find each site's state, or the nearest state for a site just offshore.

    Args:
        lat: Latitudes, in degrees.
        lon: Longitudes, in degrees.

    Returns:
        Indexes into `get_state_boundaries()`, or `MISSING`.
    """
    regions = get_bundled_pack().get_regions(STATES_FILE)
    states = regions.find_indexes(lat, lon)
    offshore = np.flatnonzero(states == MISSING)
    if len(offshore):
        states[offshore] = regions.find_nearest_indexes(lat[offshore], lon[offshore])
    return states


def compute_ring_points(
    lat: FloatArray, lon: FloatArray, radius_deg: float
) -> tuple[FloatArray, FloatArray]:
    """Return the latitudes and longitudes, each of shape (n, 8), of a ring around each point."""
    ring_lat = lat[:, None] + radius_deg * _UNIT_RING.imag
    ring_lon = lon[:, None] + radius_deg * _UNIT_RING.real
    return ring_lat, ring_lon


def find_neighboring_states(
    lat: FloatArray, lon: FloatArray, radius_deg: float
) -> NDArray[np.int16]:
    """Return the state indexes, of shape (n, 8), on a ring around each point, or `MISSING`."""
    ring_lat, ring_lon = compute_ring_points(lat, lon, radius_deg)
    states = (
        get_bundled_pack().get_regions(STATES_FILE).find_indexes(ring_lat.ravel(), ring_lon.ravel())
    )
    return states.reshape(ring_lat.shape)


@cache
def _load_nearshore_outline() -> Regions:
    return Regions.from_geojson(NEARSHORE_FILE.read_bytes())
