"""A DEM's vertical unit is determined against the coarse elevation grid."""

import json
import math

import numpy as np
import pytest

from hazard import InputError, pressures, survey
from hazard.site.terrain.source_factory import open_dem
from tests.building.buildings import build_description
from tests.site.terrain.synthetic_rasters import (
    ALBERS,
    FT,
    KANSAS_FT,
    build_landform,
    compute_expected_kzt,
    write_dem,
)

DENVER, KANSAS, RENO = (39.74, -104.98), (38.5, -97.5), (39.53, -119.81)
CHICAGO, SEATTLE, TULSA = (41.88, -87.7), (47.62, -122.32), (36.15, -95.99)
LEADVILLE, NEW_ORLEANS, BADWATER = (39.25, -106.29), (30.0, -90.08), (36.23, -116.8)
# DEM values per foot of elevation.
FEET, METERS = 1, FT
RIDGE_KZT = compute_expected_kzt("ridge", 200, 600)


@pytest.fixture
def create_dem(tmp_path):
    def write(location, elevation_ft, per_ft, tag=None, crs=ALBERS, radius_ft=5500):
        surface = elevation_ft if callable(elevation_ft) else lambda *_: elevation_ft
        options = {"lat": location[0], "lon": location[1], "band": tag and {"units": tag}}
        return write_dem(tmp_path / "dem.tif", surface, crs, 20, radius_ft, per_ft, **options)

    return write


def create_ridge(crest_ft):
    return build_landform("ridge", 200, 600, base_ft=crest_ft - 200)


def get_unit_codes(result):
    return [notice.code for notice in result.notices if "dem_unit" in (notice.field or "")]


@pytest.mark.parametrize(
    ("location", "crest_ft"), [(DENVER, 5480), (KANSAS, 1600), (RENO, 4700), (LEADVILLE, 10_300)]
)
@pytest.mark.parametrize(
    ("per_ft", "tag", "expected_codes"),
    [
        (FEET, None, ["dem_feet_assumed"]),
        (METERS, None, ["dem_metres_assumed"]),
        (FEET, "metre", ["dem_unit_corrected"]),
        (METERS, "ft", ["dem_unit_corrected"]),
        (FEET, "ft", []),
        (METERS, "metre", []),
    ],
)
def test_grid_determines_unit(create_dem, location, crest_ft, per_ft, tag, expected_codes):
    dem = create_dem(location, create_ridge(crest_ft), per_ft, tag)
    result = survey(*location, dem=dem, exposure="C")
    assert result.elevation_ft == pytest.approx(crest_ft, abs=2)
    assert result.kzt == pytest.approx(RIDGE_KZT, rel=0.05)
    assert get_unit_codes(result) == expected_codes


@pytest.mark.parametrize(("location", "elevation_ft"), [(TULSA, 720), (CHICAGO, 600)])
@pytest.mark.parametrize("per_ft", [FEET, METERS])
def test_wide_dem_determines_unit_in_lowlands(create_dem, location, elevation_ft, per_ft):
    dem = create_dem(location, elevation_ft, per_ft, radius_ft=12_000)
    result = survey(*location, dem=dem)
    assert result.elevation_ft == pytest.approx(elevation_ft)
    assert "dem_unit_in_doubt" not in get_unit_codes(result)


def test_horizontal_unit_does_not_determine_vertical_unit(create_dem):
    dem = create_dem(KANSAS, 1400, METERS, crs=KANSAS_FT)
    assert survey(*KANSAS, dem=dem).elevation_ft == pytest.approx(1400)
    dem = create_dem(SEATTLE, create_ridge(400), METERS, crs="EPSG:2285")
    assert survey(*SEATTLE, dem=dem, exposure="C").kzt == pytest.approx(RIDGE_KZT, rel=0.05)


def test_ambiguous_unit_is_conservative_for_ke_and_kzt(create_dem):
    dem = create_dem(SEATTLE, create_ridge(400), METERS)
    result = survey(*SEATTLE, dem=dem, exposure="C")
    assert result.elevation_ft == pytest.approx(400 * FT, abs=1)
    assert result.kzt == pytest.approx(RIDGE_KZT, rel=0.05)
    assert get_unit_codes(result) == ["dem_unit_in_doubt"]
    result = survey(*SEATTLE, dem=dem, dem_unit="Metres")
    assert (result.elevation_ft, get_unit_codes(result)) == (pytest.approx(400, abs=2), [])


@pytest.mark.parametrize(("location", "elevation_ft"), [(NEW_ORLEANS, -7), (BADWATER, -282)])
def test_elevation_below_sea_level_is_never_overstated(create_dem, location, elevation_ft):
    result = survey(*location, dem=create_dem(location, elevation_ft, METERS))
    assert result.elevation_ft == pytest.approx(elevation_ft)


@pytest.mark.parametrize("nodata", [0, -999, 9999, 32767])
def test_undeclared_nodata_does_not_affect_unit(create_dem, nodata):
    dem = create_dem(DENVER, lambda east_ft, _: np.where(abs(east_ft) < 2000, 1609, nodata), 1)
    result = survey(*DENVER, dem=dem)
    assert result.elevation_ft == pytest.approx(1609 / FT, abs=1)
    assert get_unit_codes(result) == ["dem_metres_assumed"]


@pytest.mark.parametrize("tag", [None, "metre", "ft"])
@pytest.mark.parametrize("dem_unit", [None, "m", "ft"])
def test_result_is_conservative_when_no_unit_fits(create_dem, tag, dem_unit):
    decimeter_dem = create_dem(KANSAS, create_ridge(1600), 10 * METERS, tag)
    result = survey(*KANSAS, dem=decimeter_dem, dem_unit=dem_unit, exposure="C")
    assert 0 <= result.elevation_ft < 1400
    assert result.kzt > RIDGE_KZT
    assert (get_unit_codes(result), result.notice_level) == (["dem_impossible"], "danger")


def test_values_beyond_any_us_elevation_are_rejected(create_dem):
    with pytest.raises(InputError, match="feet or meters") as error:
        survey(*DENVER, dem=create_dem(DENVER, 5280, 100 * METERS))
    assert error.value.field == "dem_unit"


def test_unlikely_metadata_unit_is_conservative(create_dem):
    dem = create_dem(TULSA, 600, FEET, "metre", radius_ft=12_000)
    result = survey(*TULSA, dem=dem)
    assert (result.elevation_ft, get_unit_codes(result)) == (600, ["dem_metadata_unit_unlikely"])


@pytest.mark.parametrize(
    ("per_ft", "dem_unit", "expected_ft"), [(FEET, "m", 10_300), (METERS, "ft", 10_300 * FT)]
)
def test_user_unit_in_conflict_with_grid_is_conservative(create_dem, per_ft, dem_unit, expected_ft):
    dem = create_dem(LEADVILLE, create_ridge(10_300), per_ft)
    result = survey(*LEADVILLE, dem=dem, dem_unit=dem_unit, exposure="C")
    assert result.elevation_ft == pytest.approx(expected_ft, abs=2)
    assert result.kzt > 0.95 * RIDGE_KZT
    assert get_unit_codes(result) == ["dem_impossible"]


def test_user_unit_in_conflict_with_plausible_metadata_is_conservative(create_dem):
    dem = create_dem(SEATTLE, create_ridge(400), METERS, "metre")
    result = survey(*SEATTLE, dem=dem, dem_unit="ft", exposure="C")
    assert result.kzt == pytest.approx(RIDGE_KZT, rel=0.05)
    assert get_unit_codes(result) == ["dem_unit_conflict"]


def test_verified_user_unit_is_used(create_dem):
    window = open_dem(create_dem(DENVER, 5280, FEET), "m").read_site_window(*DENVER, {"dem_unit"})
    assert window.elevation_ft * window.min_elevation_ratio == pytest.approx(5280 / FT)
    assert get_unit_codes(window) == ["dem_impossible_verified"]


def test_user_unit_replaces_implausible_metadata(create_dem):
    result = survey(*DENVER, dem=create_dem(DENVER, 5280, FEET, "metre"), dem_unit="ft")
    assert (result.elevation_ft, get_unit_codes(result)) == (5280, ["dem_unit_overruled"])


def test_invalid_user_unit_is_rejected(create_dem):
    for dem, dem_unit in ((create_dem(DENVER, 5280, FEET), "yards"), ("usgs", "ft")):
        with pytest.raises(InputError) as error:
            survey(*DENVER, dem=dem, dem_unit=dem_unit)
        assert error.value.field == "dem_unit"


@pytest.mark.parametrize(("location", "options"), [(DENVER, {}), (RENO, {"dem_unit": "ft"})])
def test_building_uses_dem_in_feet(create_dem, tmp_path, location, options):
    dem = create_dem(location, 5280, FEET)
    site = {"lat": location[0], "lon": location[1], "dem": dem.name, **options}
    (tmp_path / "a.json").write_text(json.dumps(build_description(site)))
    result = pressures(tmp_path / "a.json")
    assert result.velocity_pressures[0].ke == pytest.approx(math.exp(-0.0000362 * 5280))
    assert bool(get_unit_codes(result)) != bool(options)


@pytest.mark.parametrize(
    ("name", "lat", "lon", "expected_ft"),
    [("big_butte", 43.3963, -113.0219, 7539), ("missoula_valley", 46.9163, -114.0906, 3200)],
)
def test_untagged_sample_dem_is_read_in_meters(samples, name, lat, lon, expected_ft):
    result = survey(lat, lon, dem=samples / "terrain" / f"{name}.tif")
    assert result.elevation_ft == pytest.approx(expected_ft, abs=20)
    assert get_unit_codes(result) == ["dem_metres_assumed"]


def test_survey_accepts_verified_unit(create_dem):
    result = survey(
        *DENVER, dem=create_dem(DENVER, 5280, FEET), dem_unit="m", verified=["dem_unit"]
    )
    assert result.elevation_ft == pytest.approx(5280 / FT, abs=1)
    assert get_unit_codes(result) == ["dem_impossible_verified"]
