"""Detect coordinates that are a geocoder's default point for the country or a state."""

from enum import IntEnum
from functools import cache

import numpy as np
import shapely
from numpy.typing import NDArray

from hazard.array_types import MISSING, BoolArray, CodeArray, FloatArray
from hazard.assessment.codes import LocationMethod
from hazard.assessment.locations import validate_locations
from hazard.assessment.sites import Sites
from hazard.notices import location as location_notices
from hazard.site.geocoding.default_points import COUNTRY_POINTS, STATE_POINTS
from hazard.speed_maps.boundaries import find_state_indexes, get_state_boundaries
from hazard.speed_maps.pack.manifest import TORNADO_PRONE_FILE, TORNADO_PRONE_MARGIN_FILE
from hazard.speed_maps.pack.source import get_bundled_pack

# Coordinates are compared in cells of 0.0001°, about 10 m, within one cell in each direction.
_CELLS_PER_DEG = 10_000
_CELLS_PER_ROW = 1_000 * _CELLS_PER_DEG


class MatchLevel(IntEnum):
    """The area within which a geocoder located a site, in ascending order of size."""

    LOCAL = 0
    STATE = 1
    COUNTRY = 2


def flag_placeholder_locations(sites: Sites, reported_levels: CodeArray | None = None) -> Sites:
    """Flag the sites whose coordinates stand for the whole country or a whole state.

    A state that lies wholly outside the tornado-prone region gets only a notice, because the
    verdict is the same anywhere in it.

    Args:
        sites: The sites. Only those located by coordinates are checked.
        reported_levels: Each site's `MatchLevel`, if the input has a match precision column.

    Returns:
        The sites, with `location_is_placeholder`, `location_is_uncertain` and the notices.
    """
    levels = _match_default_points(sites.lat, sites.lon)
    if reported_levels is not None:
        levels = np.maximum(levels, reported_levels)
    if not levels.any():
        return sites
    sites = sites.copy_with()
    lat, lon, _, problem = validate_locations(sites)
    levels[(sites.location_method != LocationMethod.COORDINATES) | (problem != MISSING)] = (
        MatchLevel.LOCAL
    )
    is_placeholder = levels == MatchLevel.COUNTRY
    sites.notices.add(
        location_notices.PLACEHOLDER_LOCATION.fill_placeholders(area="the US"), is_placeholder
    )
    rows = np.flatnonzero(levels == MatchLevel.STATE)
    if len(rows):
        sites.notices.add(
            location_notices.PLACEHOLDER_LOCATION.fill_placeholders(area="the state"), rows
        )
        is_placeholder[rows] = _find_tornado_prone_states().take(
            find_state_indexes(lat[rows], lon[rows])
        )
    sites.location_is_placeholder = sites.location_is_placeholder | is_placeholder
    sites.location_is_uncertain = sites.location_is_uncertain | is_placeholder
    return sites


def _match_default_points(lat: FloatArray, lon: FloatArray) -> CodeArray:
    """Return each site's `MatchLevel` by its coordinates, which may be swapped."""
    cells, cell_levels = _build_cell_index()
    site_cells = _encode_cells(np.maximum(lat, lon), np.minimum(lat, lon))
    indices = cells.searchsorted(site_cells).clip(max=len(cells) - 1)
    is_match = cells.take(indices) == site_cells
    return np.where(is_match, cell_levels.take(indices), np.int8(MatchLevel.LOCAL))


def _encode_cells(lat: FloatArray, lon: FloatArray) -> FloatArray:
    return np.rint(lat * _CELLS_PER_DEG) * _CELLS_PER_ROW + np.rint(lon * _CELLS_PER_DEG)


@cache
def _build_cell_index() -> tuple[FloatArray, NDArray[np.int8]]:
    """Return the sorted cells of the default points, as exports round them, and their levels."""
    state_points = [point for points in STATE_POINTS.values() for point in points]
    neighbors = [row * _CELLS_PER_ROW + column for row in (-1, 0, 1) for column in (-1, 0, 1)]
    levels: dict[float, MatchLevel] = {}
    for level, points, rounded_decimals in (
        (MatchLevel.STATE, np.array(state_points), (3,)),
        (MatchLevel.COUNTRY, np.array(COUNTRY_POINTS), (2, 3)),
    ):
        cells = np.add.outer(_encode_cells(*points.T), neighbors).ravel().tolist()
        for decimals in rounded_decimals:
            cells += _encode_cells(*points.round(decimals).T).tolist()
        levels |= dict.fromkeys(cells, level)
    cells = sorted(levels)
    return np.array(cells), np.array([levels[cell] for cell in cells], np.int8)


@cache
def _find_tornado_prone_states() -> BoolArray:
    """Return whether each of `get_state_boundaries` reaches the region. The last entry is for no state."""
    files = (TORNADO_PRONE_FILE, TORNADO_PRONE_MARGIN_FILE)
    polygons = [
        polygon for file in files for polygon in get_bundled_pack().get_regions(file).geometries
    ]
    region = shapely.union_all(polygons)
    return np.append(shapely.intersects(region, list(get_state_boundaries().values())), True)
