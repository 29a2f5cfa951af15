"""Build the US and state outlines from the Census Bureau's cartographic boundaries."""

import geopandas as gpd
import shapely

from hazard.speed_maps.builder.raster_grid import fill_holes
from scripts.layers.geometry import buffer_geodesic, round_coordinates
from scripts.layers.sources import locate_census_shapefile

OUTLYING_STATES = ("AK", "AS", "GU", "HI", "MP", "PR", "VI")

_SHORE_BUFFER_M = 500
_SHORE_TOLERANCE_M = 100
_ALASKA_TOLERANCE_M = 300  # at 100 m, Alaska's coast would be most of the file
_STATE_TOLERANCE_DEG = 0.005


def read_states() -> gpd.GeoSeries:
    """Read the state boundaries, indexed by USPS code and name."""
    states = gpd.read_file(locate_census_shapefile("state"))
    return states.set_index(["STUSPS", "NAME"]).sort_index().geometry


def dissolve_conterminous_states(states: gpd.GeoSeries) -> shapely.Geometry:
    """Return the land of the conterminous states as one geometry."""
    return states.drop(list(OUTLYING_STATES), level=0).union_all(method="coverage")


def build_conterminous_outline(states: gpd.GeoSeries) -> shapely.Geometry:
    """Dissolve the conterminous states into one buffered outline."""
    return _buffer_shoreline(dissolve_conterminous_states(states), _SHORE_TOLERANCE_M)


def build_outlying_outlines(states: gpd.GeoSeries) -> dict[str, shapely.Geometry]:
    """Build a buffered outline for each of `OUTLYING_STATES`, keyed by USPS code."""
    outlines = {}
    for code in OUTLYING_STATES:
        tolerance_m = _ALASKA_TOLERANCE_M if code == "AK" else _SHORE_TOLERANCE_M
        outlines[code] = _buffer_shoreline(states[code].iloc[0], tolerance_m)
    return outlines


def simplify_states(states: gpd.GeoSeries) -> gpd.GeoSeries:
    """Simplify the state boundaries without opening gaps between them."""
    return states.simplify_coverage(_STATE_TOLERANCE_DEG).map(round_coordinates)


def _buffer_shoreline(land: shapely.Geometry, tolerance_m: float) -> shapely.Geometry:
    buffered = round_coordinates(buffer_geodesic(land, _SHORE_BUFFER_M, tolerance_m))
    return round_coordinates(fill_holes(buffered))
