"""Interpolation of wind contours, and the regions derived from them."""

import numpy as np
import pyproj
import pytest
import shapely

from hazard.speed_maps.builder.contours import extend_contour_ends, interpolate_speeds
from hazard.speed_maps.builder.raster_grid import RasterGrid, fill_holes
from scripts.layers.geometry import buffer_geodesic
from scripts.layers.regions import build_hurricane_coast

KM = 1_000
LAND = shapely.box(0, 0, 100 * KM, 100 * KM)


def build_north_south_line(x_km):
    return shapely.LineString([(x_km * KM, -10 * KM), (x_km * KM, 110 * KM)])


def sample_transect_mph(contours, x_km):
    geometries = [build_north_south_line(x) for x in contours]
    v_mph = np.array(list(contours.values()), float)
    x = np.array(x_km, float) * KM
    return interpolate_speeds(geometries, v_mph, LAND, x, np.full_like(x, 50 * KM))


def test_speed_is_linear_between_contours_and_constant_beyond_them():
    speeds_mph = sample_transect_mph({20: 100, 60: 110, 80: 130}, [5, 30, 75, 95])
    assert speeds_mph == pytest.approx([100, 102.5, 125, 130], abs=0.01)


def test_offshore_contour_applies_to_nearest_land():
    assert sample_transect_mph({-20: 90, 30: 95, 70: 100}, [10]) == pytest.approx([93])


def test_speed_inside_closed_contour_lies_between_contour_and_point_value():
    ring = shapely.Point(50 * KM, 50 * KM).buffer(20 * KM).exterior
    geometries = [
        ring,
        shapely.Point(50 * KM, 50 * KM),
        build_north_south_line(-5),
        build_north_south_line(105),
    ]
    x = np.array([60.0, 50.0]) * KM
    y = np.array([50.0, 50.0]) * KM
    speeds_mph = interpolate_speeds(geometries, np.array([110.0, 114, 100, 100]), LAND, x, y)
    assert speeds_mph == pytest.approx([112, 114], abs=0.01)


def test_distant_contour_does_not_affect_land_behind_nearer_one():
    # The triangles run from the bay's 150 up to a 100 that bounds only the land to the south.
    bay = shapely.LineString(np.array([(10, 101), (50, 60), (90, 101)]) * KM)
    far = shapely.LineString(np.array([(-5, 10), (-5, 120), (105, 120), (105, 10), (-5, 10)]) * KM)
    x = np.array([50.0 * KM])
    y = np.array([99.0 * KM])
    assert interpolate_speeds([bay, far], np.array([150.0, 100]), LAND, x, y) == pytest.approx(
        [150]
    )


def test_contour_is_extended_only_at_onshore_end():
    line = shapely.LineString([(50 * KM, -10 * KM), (50 * KM, 70 * KM)])
    assert extend_contour_ends(line, LAND).bounds == (50 * KM, -10 * KM, 50 * KM, 130 * KM)


def test_hurricane_coast_excludes_windy_interior_and_includes_islands():
    grid = RasterGrid(west=-100, south=20, east=-70, north=40, cell_size=1)
    lon, _ = grid.compute_cell_centers()
    v_mph = np.where(lon < -95, 130, np.maximum(115 + 2 * (lon + 85), 105))
    v_mph[(lon > -79) & (lon < -73)] = np.nan
    coast = build_hurricane_coast(grid, v_mph)
    is_inside = shapely.contains_xy(coast, [-98, -85.1, -84.9, -71], 30)
    assert is_inside.tolist() == [False, False, True, True]


@pytest.mark.parametrize("azimuth", [0, 90, 225])
def test_buffer_distance_is_geodesic(azimuth):
    buffered = buffer_geodesic(shapely.Point(-150, 65), distance_m=3_000, tolerance_m=10)
    lon, lat, _ = pyproj.Geod(ellps="GRS80").fwd([-150] * 2, [65] * 2, [azimuth] * 2, [2950, 3050])
    assert shapely.contains_xy(buffered, lon, lat).tolist() == [True, False]


def test_fill_holes_removes_interior_ring():
    assert fill_holes(shapely.box(0, 0, 3, 3) - shapely.box(1, 1, 2, 2)).area == 9
