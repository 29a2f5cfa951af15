"""Build the outline of the US with its nearshore waters: `python -m scripts.layers.nearshore`."""

import shapely

from hazard.speed_maps.pack.writer import write_features
from hazard_data import NEARSHORE_FILE
from scripts.layers.geometry import buffer_geodesic, round_coordinates
from scripts.layers.outlines import OUTLYING_STATES, dissolve_conterminous_states, read_states
from scripts.layers.sources import read_source_features

# The largest distance is within the offshore margin of every speed grid.
_SHORE_DISTANCES_M = (1_500, 3_000, 5_000)
# Exceeds the positional error of the neighboring countries' 1:10,000,000 outlines.
_BORDER_CLEARANCE_M = 3_000
_TOLERANCE_M = 400
_LAND_TOLERANCE_DEG = 0.002


def build_nearshore_outline(
    land_areas: list[shapely.Geometry], countries: list[shapely.Geometry]
) -> shapely.Geometry:
    """Build the area that is near US land, and clearly nearer to it than to another country.

    Args:
        land_areas: The US land in degrees. Each geometry is buffered in its own projection.
        countries: The neighboring countries in degrees, with their parts of the boundary lakes.

    Returns:
        The area in degrees. It omits a strip of US land along each international border.
    """
    bands = []
    for distance_m in _SHORE_DISTANCES_M:
        near_us = _buffer_all(land_areas, distance_m)
        near_other_country = _buffer_all(countries, distance_m + _BORDER_CLEARANCE_M)
        bands.append(near_us - near_other_country)
    return round_coordinates(shapely.union_all(bands))


def _buffer_all(geometries: list[shapely.Geometry], distance_m: float) -> shapely.Geometry:
    buffers = [buffer_geodesic(geometry, distance_m, _TOLERANCE_M) for geometry in geometries]
    return shapely.union_all(shapely.make_valid(buffers))


def main() -> None:
    """Write `NEARSHORE_FILE`."""
    states = read_states()
    land_areas = [dissolve_conterminous_states(states), *states.loc[list(OUTLYING_STATES)]]
    outline = build_nearshore_outline(
        list(shapely.simplify(land_areas, _LAND_TOLERANCE_DEG)),
        list(read_source_features("neighboring_countries").geometry),
    )
    write_features(NEARSHORE_FILE, [(outline, {})])


if __name__ == "__main__":
    main()
