"""Validate the bundled pack against published values and its documented invariants."""

from collections import Counter
from functools import cache

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from scipy import ndimage

import hazard
from hazard.asce7.speed_maps import MAPPED_AE_FT2, WIND_MRI_YR
from hazard.speed_maps.boundaries import is_in_us
from hazard.speed_maps.catalog import INSET_MAPS
from hazard.speed_maps.pack import manifest
from hazard.speed_maps.pack.source import Pack
from scripts.layers.doc_tables import DOCS_PAGE, regenerate_tables, sample_speeds_mph
from scripts.layers.sources import BUNDLED_PACK_DIRECTORY, read_source_table
from scripts.layers.tornado_grids import VT_GRID
from scripts.layers.wind_grids import V_GRID

PACK = Pack(BUNDLED_PACK_DIRECTORY)
INSETS = {inset.file for inset in INSET_MAPS}
LOCATIONS = {
    "Albuquerque": (35.08, -106.65),
    "Anchorage": (61.22, -149.90),
    "Attu": (52.90, 173.10),
    "Boulder": (40.01, -105.27),
    "Ciudad Juárez": (31.739, -106.487),
    "Detroit": (42.33, -83.046),
    "El Paso": (31.76, -106.487),
    "Great Falls": (47.50, -111.30),
    "Guam": (13.47, 144.75),
    "Honolulu": (21.31, -157.86),
    "Houston": (29.76, -95.37),
    "Isle Royale": (48.00, -88.83),
    "Key West": (24.555, -81.78),
    "Nantucket": (41.28, -70.10),
    "Pago Pago": (-14.275, -170.70),
    "Phoenix": (33.45, -112.07),
    "Pierre": (44.37, -100.35),
    "Saipan": (15.19, 145.74),
    "San Juan": (18.42, -66.06),
    "St Croix": (17.73, -64.76),
    "Windsor": (42.315, -83.036),
}
ISLANDS = {"Guam", "Honolulu", "Pago Pago", "Saipan", "San Juan", "St Croix"}


@cache
def read_features(name):
    return gpd.read_file(BUNDLED_PACK_DIRECTORY / name)


def list_locations_in(geometries):
    return {
        name
        for name, (lat, lon) in LOCATIONS.items()
        if shapely.contains_xy(geometries, lon, lat).any()
    }


@pytest.fixture(scope="module")
def vt_mph():
    """Return VT in mph, indexed by (return period, Ae, cell with data, band)."""
    names = [
        [manifest.format_vt_file_name(mri, ae) for ae in MAPPED_AE_FT2] for mri in (1700, 3000)
    ]
    cells = np.array([[PACK.read_grid(name).cells_mph for name in row] for row in names])
    return cells[:, :, np.isfinite(cells[0, 0, ..., 0])]


@pytest.mark.parametrize("row", list(read_source_table("vt_published").itertuples()))
def test_vt_is_within_2_mph_and_range_contains_published_value(row):
    name = manifest.format_vt_file_name(row.mri_yr, row.ae_ft2)
    peaks = np.nanmax(PACK.read_grid(name).cells_mph, axis=(0, 1))
    speed, low, high = (
        peaks if np.isnan(row.lat) else sample_speeds_mph(PACK, name, row.lat, row.lon)
    )
    assert speed == pytest.approx(row.vt_mph, abs=2)
    assert low <= row.vt_mph <= high


@pytest.mark.parametrize("row", list(read_source_table("v_published").itertuples()))
def test_v_is_within_1_mph_of_the_published_value(row):
    name = manifest.format_v_file_name(WIND_MRI_YR[row.risk_category])
    assert sample_speeds_mph(PACK, name, row.lat, row.lon) == pytest.approx([row.v_mph], abs=1)


def test_key_west_uses_last_contour():
    names = map(manifest.format_v_file_name, WIND_MRI_YR.values())
    speeds_mph = [sample_speeds_mph(PACK, name, *LOCATIONS["Key West"])[0] for name in names]
    assert speeds_mph == [170, 180, 200, 200]


def test_vt_and_range_never_decrease_with_area_or_return_period(vt_mph):
    assert (np.diff(vt_mph, axis=0) >= 0).all()
    assert (np.diff(vt_mph, axis=1) >= 0).all()


def test_range_extends_8_mph_below_and_5_above_between_minimum_and_peak(vt_mph):
    speed, low, high = np.moveaxis(vt_mph, -1, 0)
    peak = speed.max(axis=-1, keepdims=True)
    assert ((low >= 50) & (low <= speed) & (speed <= high) & (high <= peak + 2)).all()
    assert (low <= np.maximum(speed - 7.99, 50)).all()
    assert (high >= np.minimum(speed + 4.99, peak))[speed > 50].all()


def test_plateau_is_one_piece_without_holes_from_texas_to_iowa_and_alabama():
    name = manifest.format_vt_file_name(3000, 100_000)
    plateau = PACK.read_grid(name).cells_mph[..., 0] > 105
    assert ndimage.label(plateau)[1] == 1
    assert (ndimage.binary_fill_holes(plateau) == plateau).all()
    dallas, omaha, indianapolis = (32.78, -96.80), (41.26, -95.93), (39.77, -86.16)
    kansas_city, birmingham = (39.10, -94.58), (33.52, -86.81)
    for city in (dallas, omaha, indianapolis, kansas_city, birmingham):
        assert sample_speeds_mph(PACK, name, *city)[0] > 105


def test_v_rises_with_risk_category_and_has_no_steps():
    v_mph = np.array(
        [PACK.read_grid(manifest.format_v_file_name(mri)).cells_mph for mri in WIND_MRI_YR.values()]
    )
    assert np.nanmin(np.diff(v_mph, axis=0)) >= 0
    assert max(np.nanmax(np.abs(np.diff(v_mph, axis=axis))) for axis in (1, 2)) < 2.5


@pytest.mark.parametrize(("prefix", "grid", "count"), [("vt_", VT_GRID, 16), ("v_", V_GRID, 4)])
def test_grids_extend_two_cells_beyond_conterminous_land(prefix, grid, count):
    land = read_features(manifest.US_FILE).set_index("part").geometry["conterminous"]
    required_mask = grid.rasterize_mask(land, 2)
    assert not required_mask[[0, -1]].any()
    assert not required_mask[:, [0, -1]].any()
    names = [name for name in PACK.manifest.files if name.startswith(prefix) and name not in INSETS]
    assert len(names) == count
    for name in names:
        assert PACK.read_grid(name).transform.almost_equals(grid.transform)
        assert np.isfinite(PACK.read_grid(name).cells_mph[required_mask]).all()


def test_us_outline_has_two_parts_and_stops_at_the_border():
    us = read_features(manifest.US_FILE).set_index("part").geometry
    outlying = ISLANDS | {"Anchorage", "Attu"}
    assert list_locations_in([us["other"]]) == outlying
    assert list_locations_in([us["conterminous"]]) == set(LOCATIONS) - outlying - {
        "Ciudad Juárez",
        "Windsor",
    }
    assert not shapely.get_num_interior_rings(shapely.get_parts(us)).any()


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        (manifest.HURRICANE_PRONE_FILE, ISLANDS | {"Houston", "Key West", "Nantucket"}),
        (manifest.TORNADO_PRONE_MARGIN_FILE, {"Albuquerque", "Boulder", "Great Falls"}),
        (
            manifest.TORNADO_PRONE_FILE,
            set(LOCATIONS) - ISLANDS - {"Anchorage", "Attu", "Phoenix"},
        ),
        (manifest.SPECIAL_WIND_FILE, {"Boulder"}),
    ],
)
def test_regions_contain_expected_locations(name, expected):
    assert list_locations_in(read_features(name).geometry) == expected


def test_there_are_50_states_the_district_and_five_territories():
    states = read_features(manifest.STATES_FILE).set_index("state")
    assert states.index.nunique() == len(states) == 56
    assert states.name["SD"] == "South Dakota"
    assert list_locations_in([states.geometry["SD"]]) == {"Pierre"}


def test_manifest_lists_every_file_and_checksums_match():
    files = PACK.manifest.files
    assert {path.name for path in BUNDLED_PACK_DIRECTORY.iterdir()} == {
        *files,
        manifest.MANIFEST_FILE,
    }
    for name, layer in files.items():
        manifest.read_verified_file(BUNDLED_PACK_DIRECTORY, PACK.manifest, name)
        assert layer.source == ("estimate" if name.startswith(("vt", "tornado")) else "digitised")
        is_conterminous_v = name.startswith("v_") and name not in INSETS
        if "alaska" in name:
            assert layer.tolerance_mph == 4
        elif is_conterminous_v:
            assert layer.tolerance_mph == 2
        else:
            assert layer.tolerance_mph == 0
        assert name.endswith(".tif") or read_features(name).is_valid.all()


def test_pack_is_small():
    sizes = {path.name: path.stat().st_size for path in BUNDLED_PACK_DIRECTORY.iterdir()}
    assert sum(sizes.values()) < 15e6
    assert sizes[manifest.US_FILE] < 1.1e6  # every cold lookup parses it


def test_tables_in_the_docs_are_current():
    page = DOCS_PAGE.read_text(encoding="utf-8")
    stale = page.replace("| Tulsa", "| Elsewhere")
    assert stale != page
    assert regenerate_tables(stale, PACK) == page


def test_all_hospitals_are_covered_and_a_quarter_to_two_fifths_need_confirming(samples):
    hospitals = pd.read_csv(samples / "Hospitals.csv").query("STATE != 'PW'")  # not in the US
    lat, lon = hospitals.LATITUDE.to_numpy(), hospitals.LONGITUDE.to_numpy()
    assert is_in_us(lat, lon).all()
    verdicts = Counter(
        hazard.lookup(lat=y, lon=x, risk_category="IV", ae_ft2=100_000, exposure="C").tornado_design
        for y, x in zip(lat[::4], lon[::4], strict=True)
    )
    assert set(verdicts) == {"required", "confirm", "not_required"}
    assert 0.25 <= verdicts["confirm"] / verdicts.total() <= 0.4
