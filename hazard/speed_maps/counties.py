"""Look up counties and shorelines in a run-length-encoded raster grid."""

import copy
import gzip
import json
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from hazard.array_types import MISSING, BoolArray, FloatArray
from hazard.speed_maps.boundaries import compute_ring_points
from hazard.speed_maps.regions import Regions
from hazard_data import COUNTIES_FILE, COUNTY_GRID_FILE

with np.load(COUNTY_GRID_FILE) as _file:
    COUNTIES = tuple(_file["names"].tobytes().decode().split("\n"))  # "Tulsa County, OK"
    COUNTY_FIPS = tuple(f"{fips:05}" for fips in _file["fips"].tolist())  # "40143"
    _CELLS_PER_DEG = int(_file["cells_per_deg"])

# The successive radii at which the grid is searched, before the polygons are loaded.
_SEARCH_RADII_DEG = (0.004, 0.008)


class _CountyStrip(NamedTuple):
    """Runs of equal cells in one degree of latitude, in row-major order from the northwest."""

    run_ends: NDArray[np.int64]  # exclusive
    run_codes: NDArray[np.int16]  # 2 × (county index + 1), plus 1 on a shoreline


@cache
def load_county_boundaries() -> dict[str, shapely.Geometry]:
    """Load the county polygons by name, for drawing. They are coarser than the county grid."""
    records = json.loads(gzip.decompress(COUNTIES_FILE.read_bytes()))
    # With a string dtype, NumPy would pad every WKT string to the length of the longest.
    wkt = np.array([record[-1] for record in records], object)
    return dict(zip(COUNTIES, shapely.from_wkt(wkt), strict=True))


def is_near_open_water(lat: FloatArray, lon: FloatArray) -> BoolArray:
    """Test whether each site is within about 1 km of the sea, the Great Lakes or a US border."""
    shoreline_bit = _sample_codes(lat, lon) & 1
    return shoreline_bit.astype(bool)


def find_county_indexes(
    lat: FloatArray, lon: FloatArray, state: NDArray[np.int8], state_of_county: NDArray[np.int8]
) -> NDArray[np.int16]:
    """Find each site's county.

    A site that is offshore, or in a cell of a neighboring state, gets a nearby county of its state.

    Args:
        lat: Latitudes, in degrees.
        lon: Longitudes, in degrees.
        state: The state code of each site.
        state_of_county: The state code of each county in `COUNTIES`.

    Returns:
        Indexes into `COUNTIES`, or `MISSING`.
    """
    counties = _sample_county_indexes(lat, lon)
    unresolved = np.flatnonzero((counties == MISSING) | (state_of_county.take(counties) != state))
    counties[unresolved] = MISSING
    for radius_deg in _SEARCH_RADII_DEG:
        if not len(unresolved):
            break
        ring_lat, ring_lon = compute_ring_points(lat[unresolved], lon[unresolved], radius_deg)
        neighbors = _sample_county_indexes(ring_lat, ring_lon)
        in_state = state_of_county.take(neighbors) == state[unresolved, None]
        counties[unresolved] = np.where(in_state, neighbors, MISSING).max(axis=1)
        unresolved = unresolved[counties[unresolved] == MISSING]
    for state_code in set(state[unresolved].tolist()):
        rows = unresolved[state[unresolved] == state_code]
        candidates = np.flatnonzero(state_of_county == state_code)
        regions = _load_county_regions(tuple(candidates.tolist()))
        nearest = regions.find_nearest_indexes(lat[rows], lon[rows])
        counties[rows] = np.where(nearest == MISSING, MISSING, candidates[nearest])
    return counties


@cache
def _load_county_regions(county_indexes: tuple[int, ...]) -> Regions:
    boundaries = [load_county_boundaries()[COUNTIES[index]] for index in county_indexes]
    # Threads that miss the cache at once get separate locks, so they must not share geometries.
    return Regions(list(map(copy.copy, boundaries)), [{}] * len(boundaries))


@cache
def _load_strip(strip_index: int) -> _CountyStrip | None:
    """Load the strip `strip_index` degrees south of 90°N, or return None if it has no county."""
    with np.load(COUNTY_GRID_FILE) as file:
        if f"codes_{strip_index}" not in file:
            return None
        run_ends = file[f"lengths_{strip_index}"].cumsum(dtype=np.int64)
        return _CountyStrip(run_ends, file[f"codes_{strip_index}"])


def _sample_county_indexes(lat: FloatArray, lon: FloatArray) -> NDArray[np.int16]:
    return _sample_codes(lat, lon) // 2 - 1


def _sample_codes(lat: FloatArray, lon: FloatArray) -> NDArray[np.int16]:
    row = ((90 - lat.ravel()) * _CELLS_PER_DEG).astype(np.int64)
    column = ((lon.ravel() + 180) * _CELLS_PER_DEG).astype(np.int64)
    # Row order groups the points by strip, and keeps each search within the CPU cache.
    order = row.astype(np.uint16).argsort(kind="stable")
    strip_indexes, strip_rows = np.divmod(row.take(order), _CELLS_PER_DEG)
    cell_indexes = strip_rows * 360 * _CELLS_PER_DEG + column.take(order)
    group_starts = np.flatnonzero(strip_indexes[1:] != strip_indexes[:-1]) + 1
    codes = np.zeros(lat.shape, np.int16)
    for start, stop in pairwise([0, *group_starts.tolist(), len(order)]):
        if start < stop and (strip := _load_strip(int(strip_indexes[start]))):
            run_indexes = strip.run_ends.searchsorted(cell_indexes[start:stop], "right")
            codes.put(order[start:stop], strip.run_codes.take(run_indexes, mode="clip"))
    return codes
