"""The bundled elevation grid. Elevations of named locations are approximate, and model-written."""

from importlib import metadata

import geopandas as gpd
import numpy as np
import pytest
import shapely

from hazard.site.terrain.elevation_grid import US_ELEVATION_RANGE, estimate_elevation_range
from hazard_data import ELEVATION_GRID_FILE, PACK_DIR
from scripts.layers import elevation_grid as builder

LOCATIONS = {
    "Big Southern Butte": (43.3963, -113.0219, 7539),
    "Denali": (63.069, -151.007, 20_310),
    "Mount Rainier": (46.853, -121.760, 14_411),
    "Mauna Kea": (19.8207, -155.468, 13_803),
    "Sutter Buttes": (39.2057, -121.8203, 2122),
    "Stone Mountain": (33.806, -84.146, 1686),
    "Cadillac Mountain": (44.3526, -68.2251, 1530),
    "Phantom Ranch": (36.106, -112.095, 2460),
    "Hells Canyon": (45.243, -116.70, 1500),
    "Badwater Basin": (36.23, -116.767, -282),
    "New Orleans": (30.0, -90.08, -7),
    "Key West": (24.55, -81.78, 5),
    "Utqiagvik": (71.29, -156.77, 15),
    "Attu": (52.84, 173.18, 90),
    "Cerro de Punta": (18.172, -66.592, 4390),
    "St. Thomas": (18.357, -64.97, 1555),
    "Mount Lamlam": (13.3386, 144.663, 1332),
    "Agrihan": (18.77, 145.667, 3166),
    "Ta'u": (-14.2325, -169.454, 3170),
}


@pytest.mark.parametrize(("lat", "lon", "elevation_ft"), LOCATIONS.values(), ids=LOCATIONS)
def test_range_includes_summits_canyons_and_coasts(lat, lon, elevation_ft):
    elevation_range = estimate_elevation_range(lat, lon)
    assert elevation_range != US_ELEVATION_RANGE
    assert elevation_range.contains(elevation_ft)


@pytest.mark.parametrize(
    ("lat", "lon", "elevation_ft"),
    [(39.74, -104.98, 17_323), (39.74, -104.98, 1609), (36.15, -95.99, 2362), (25.77, -80.19, 900)],
)
def test_range_excludes_implausible_elevations(lat, lon, elevation_ft):
    assert not estimate_elevation_range(lat, lon).contains(elevation_ft)


def test_range_of_area_median_is_narrower():
    point = estimate_elevation_range(39.74, -104.98)
    area = estimate_elevation_range(39.74, -104.98, width_ft=40_000)
    assert point.low_ft < area.low_ft < 5280 < area.high_ft < point.high_ft


def test_grid_covers_every_part_of_every_state_and_territory():
    parts = gpd.read_file(PACK_DIR / "states.geojson").explode().geometry
    vertices = shapely.get_coordinates(parts.simplify(0.2))
    assert len(vertices) > 1000
    for lon, lat in vertices:
        assert estimate_elevation_range(lat, lon) != US_ELEVATION_RANGE, (lat, lon)


@pytest.mark.parametrize(("lat", "lon"), [(48.86, 2.35), (90, 0), (-90, 180), (30, -180)])
def test_range_outside_us_is_unrestricted(lat, lon):
    assert estimate_elevation_range(lat, lon) == US_ELEVATION_RANGE


def test_builder_reproduces_bundled_grid():
    if not any(metadata.distributions(name="pvlib")):
        pytest.skip("pvlib is not installed")
    expected_arrays = builder.build_grid(builder.read_source_m(builder.locate_source()))
    with np.load(ELEVATION_GRID_FILE) as arrays:
        assert set(arrays) == set(expected_arrays)
        for name, expected in expected_arrays.items():
            np.testing.assert_array_equal(arrays[name], expected)


def test_builder_rejects_unverified_source(tmp_path):
    path = tmp_path / "Altitude.h5"
    path.write_bytes(b"another release")
    with pytest.raises(SystemExit, match=r"Altitude\.h5"):
        builder.read_source_m(path)
