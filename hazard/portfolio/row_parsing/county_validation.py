"""Validate each row's location against its county columns."""

from functools import cache

import numpy as np
import pyarrow.compute as pc
import shapely
from numpy.typing import NDArray

from hazard.array_types import MISSING, FloatArray
from hazard.assessment.locations import validate_locations
from hazard.assessment.sites import Sites
from hazard.io import value_parsing
from hazard.io.tables.batch import Batch
from hazard.notices import location as location_notices
from hazard.portfolio.column_detection.counties import is_fips_header, match_counties
from hazard.portfolio.column_detection.mapping import ColumnMapping
from hazard.portfolio.row_parsing.address_validation import compute_distance_km
from hazard.portfolio.row_parsing.cells import KEY_SEPARATOR, to_filled_text
from hazard.site.geocoding.states import parse_state_code
from hazard.speed_maps.counties import load_county_boundaries
from hazard.text import quote_value

# Lists often give the county of a site's post office or operator, which may be an adjacent county.
_MAX_DISTANCE_KM = 50.0


def validate_counties(batch: Batch, mapping: ColumnMapping, sites: Sites) -> None:
    """Make the verdict hold in the row's county too, wherever the row is located far from it.

    The county becomes the row's alternate location. If its name is ambiguous, or the row
    already has an alternate location elsewhere, the location is marked as uncertain instead.
    """
    column_names = mapping.get_role_columns("county")
    if not column_names:
        return
    lat, lon, _, problem = validate_locations(sites)
    for name in column_names:
        cells, candidates, indices = _parse_county_column(batch, mapping, name)
        distance_km = _measure_to_nearest_county(lat, lon, candidates, indices)
        rows = np.flatnonzero((distance_km > _MAX_DISTANCE_KM) & (problem == MISSING))
        if not len(rows):
            continue
        distinct, inverse = np.unique(indices[rows], return_inverse=True)
        notices = [
            (location_notices.COUNTY_CONFLICT.fill_placeholders(county=quote_value(cells[index])),)
            for index in distinct
        ]
        sites.notices.add_groups(notices, inverse, rows)
        _add_alternate_locations(sites, rows, [candidates[index] for index in distinct], inverse)


def _parse_county_column(
    batch: Batch, mapping: ColumnMapping, name: str
) -> tuple[list[str], list[tuple[int, ...]], NDArray[np.integer]]:
    """Return the distinct cells, the counties that each can mean, and each row's cell index."""
    states = ""
    if "state" in mapping.columns:
        states = to_filled_text(batch.columns[mapping.columns["state"]])
    counties = to_filled_text(batch.columns[name])
    pairs = pc.binary_join_element_wise(states, counties, KEY_SEPARATOR).dictionary_encode()
    cells = []
    candidates = []
    is_fips = is_fips_header(name)
    for pair in pairs.dictionary.to_pylist():
        state, _, cell = pair.partition(KEY_SEPARATOR)
        cells.append(cell)
        candidates.append(
            match_counties(cell, parse_state_code(value_parsing.clean_text(state) or ""), is_fips)
        )
    return cells, candidates, pairs.indices.to_numpy()


def _add_alternate_locations(
    sites: Sites,
    rows: NDArray[np.intp],
    candidates: list[tuple[int, ...]],
    indices: NDArray[np.integer],
) -> None:
    """Set alternate locations. `indices` gives each of `rows` its entry in `candidates`."""
    outlines = _load_outlines().take([counties[0] for counties in candidates])
    county_lon, county_lat = shapely.get_coordinates(shapely.point_on_surface(outlines))[indices].T
    is_unique = np.array([len(counties) == 1 for counties in candidates]).take(indices)
    use_county = is_unique & np.isnan(sites.alternate_lat[rows])
    sites.alternate_lat[rows[use_county]] = county_lat[use_county]
    sites.alternate_lon[rows[use_county]] = county_lon[use_county]
    distance_km = _measure_to_nearest_county(
        sites.alternate_lat[rows], sites.alternate_lon[rows], candidates, indices
    )
    sites.location_is_uncertain[rows] |= ~(distance_km <= _MAX_DISTANCE_KM)


def _measure_to_nearest_county(
    lat: FloatArray,
    lon: FloatArray,
    candidates: list[tuple[int, ...]],
    indices: NDArray[np.integer],
) -> FloatArray:
    """Return each row's distance in km to the nearest bounding box of its candidates, or NaN."""
    counts = np.array([len(counties) for counties in candidates], np.intp)
    flattened = np.array([county for counties in candidates for county in counties], np.intp)
    row_counts = counts.take(indices)
    row_starts = (counts.cumsum() - counts).take(indices)
    nearest_km = np.full(len(lat), np.nan)
    rows = np.arange(len(lat))
    for offset in range(counts.max(initial=0)):
        rows = rows[row_counts[rows] > offset]
        west, south, east, north = _load_bounds()[flattened[row_starts[rows] + offset]].T
        y, x = lat[rows], lon[rows]
        distance_km = compute_distance_km(y, x, y.clip(south, north), x.clip(west, east))
        nearest_km[rows] = np.fmin(nearest_km[rows], distance_km)
    return nearest_km


@cache
def _load_outlines() -> NDArray[np.object_]:
    return np.array(list(load_county_boundaries().values()), object)


@cache
def _load_bounds() -> FloatArray:
    return shapely.bounds(_load_outlines())
