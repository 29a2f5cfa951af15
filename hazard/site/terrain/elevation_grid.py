"""The plausible ground elevation at a location, from a bundled grid of 5 arc-minute cells."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hazard.units import M_PER_FT
from hazard_data import ELEVATION_GRID_FILE

NODATA = -32768

# A cell smooths away summits and canyons, so the range of the adjacent cells is widened by a
# constant plus a multiple of the square root of the local relief, all in meters.
_BASE_MARGIN_M = 50.0
_SUMMIT_FACTOR, _CANYON_FACTOR = 50.0, 20.0
_ADJACENT_RADIUS_CELLS, _RELIEF_RADIUS_CELLS = 1, 2
_LOWEST_LAND_M = -86.0  # Badwater Basin; lower cells are seabed
# The median of a wide area is closer to the cells' values than the elevation of a point is.
_SMOOTHING_WIDTH_FT = 30_000.0
_MIN_MARGIN_FRACTION = 0.3


class ElevationRange(NamedTuple):
    """Inclusive bounds of a ground elevation, in feet above sea level."""

    low_ft: float
    high_ft: float

    def contains(self, elevation_ft: float) -> bool:
        """Return whether `elevation_ft` is within the bounds."""
        return self.low_ft <= elevation_ft <= self.high_ft


US_ELEVATION_RANGE = ElevationRange(-990.0, 20_500.0)


class _Grid(NamedTuple):
    elevations_m: NDArray[np.int16]  # the columns span 360°, from 180°W
    first_row: int  # counted from the north pole
    cells_per_deg: int


def estimate_elevation_range(lat: float, lon: float, width_ft: float = 0.0) -> ElevationRange:
    """Estimate the range in which the ground elevation at a location lies.

    The range includes summits and canyon floors, so it is a test of plausibility and not an
    elevation for Ke (Section 26.9). Only its lower bound is conservative for Ke.

    Args:
        lat: Latitude in degrees, WGS 84.
        lon: Longitude in degrees, WGS 84.
        width_ft: For the median elevation of a square centered on the location, the side of that
            square. The default of 0 is for the elevation of the point.

    Returns:
        The bounds in feet. Outside the states and territories, `US_ELEVATION_RANGE`.
    """
    adjacent_m = _read_neighborhood(lat, lon, _ADJACENT_RADIUS_CELLS)
    surrounding_m = _read_neighborhood(lat, lon, _RELIEF_RADIUS_CELLS)
    if surrounding_m.size == 0 or (surrounding_m == NODATA).any():
        return US_ELEVATION_RANGE
    margin_fraction = max(1 - width_ft / _SMOOTHING_WIDTH_FT, _MIN_MARGIN_FRACTION)
    relief_m = max(int(surrounding_m.max()), 0) - int(surrounding_m.min())
    relief_scale = margin_fraction * math.sqrt(relief_m)
    low_m = max(adjacent_m.min() - _CANYON_FACTOR * relief_scale, _LOWEST_LAND_M) - _BASE_MARGIN_M
    high_m = max(int(adjacent_m.max()), 0) + _SUMMIT_FACTOR * relief_scale + _BASE_MARGIN_M
    return ElevationRange(float(round(low_m / M_PER_FT, -1)), float(round(high_m / M_PER_FT, -1)))


def _read_neighborhood(lat: float, lon: float, radius_cells: int) -> NDArray[np.int16]:
    """Return the cells within `radius_cells` rows, and a similar distance east and west."""
    grid = _load_grid()
    row_count, column_count = grid.elevations_m.shape
    row = math.floor((90 - lat) * grid.cells_per_deg) - grid.first_row
    if not radius_cells <= row < row_count - radius_cells:
        return np.empty(0, np.int16)
    column = math.floor((lon + 180) * grid.cells_per_deg)
    radius_columns = round(radius_cells / math.cos(math.radians(lat)))
    columns = np.arange(column - radius_columns, column + radius_columns + 1) % column_count
    return grid.elevations_m[row - radius_cells : row + radius_cells + 1, columns]


@cache
def _load_grid() -> _Grid:
    with np.load(ELEVATION_GRID_FILE) as arrays:
        return _Grid(arrays["elevations_m"], int(arrays["first_row"]), int(arrays["cells_per_deg"]))
