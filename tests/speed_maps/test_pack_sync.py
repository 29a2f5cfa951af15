import subprocess
import sys
import time

import numpy as np
import pytest
import shapely

import hazard
from tests.speed_maps.pack_files import read_directory_files
from tests.stand_ins.fake_asce import compute_v_mph, compute_vt_mph
from tests.stand_ins.fake_server import Response, build_esri_error

# Inland from the Texas coast, where the mock's V gradient is steepest.
BBOX_OPTION = "--bbox=-98.5,29,-97,30.6"
SITE = {"lat": 30, "lon": -98, "risk_category": "IV", "ae_ft2": 100_000}


@pytest.fixture
def pack(tmp_path):
    return tmp_path / "pack"


@pytest.fixture
def sync(asce, cli, pack):
    return lambda *flags: cli("data", "sync", pack, "--accept-terms", BBOX_OPTION, *flags)


def assert_pack_matches_service(pack):
    lon, lat = np.random.default_rng(1).uniform((-98.5, 29), (-97, 30.6), (500, 2)).T
    source = hazard.open_source(pack)
    for period_index, mri_yr in enumerate((1700, 3000)):
        expected = np.stack(
            [compute_vt_mph(lon, lat, area_index, period_index) for area_index in range(8)], axis=1
        )
        assert source.sample_vt(lat, lon, mri_yr).mph == pytest.approx(expected, abs=0.5)
    for period_index, mri_yr in enumerate((300, 700, 1700, 3000)):
        assert source.sample_v(lat, lon, mri_yr).mph == pytest.approx(
            compute_v_mph(lon, lat, period_index), abs=0.5
        )


def test_nothing_is_fetched_until_the_terms_are_accepted(asce, cli, pack):
    run = cli("data", "sync", pack)
    assert run.status == 2 and "ASCE's" in run.err and "--accept-terms" in run.err
    assert "https://www.asce.org/publications-and-news/asce-hazard-tool/terms" in run.err
    assert not asce.requests and not pack.exists()


def test_sync_survives_bad_regions_and_its_pack_does_not_trust_them(asce, sync, pack):
    asce.inject_error(build_esri_error(), on="Special_Wind_Regions/MapServer/0")
    asce.tornado_prone = [shapely.box(-80, 30, -75, 40)]
    run = sync()
    assert run.status == 0 and "bundled special wind regions" in run.err
    assert hazard.lookup(40.01, -105.27, risk_category="II", source=pack).special_wind_region
    assert hazard.lookup(**SITE, exposure="B", source=pack).tornado_design == "required"


def test_synced_pack_agrees_with_the_service_and_works_offline(asce, sync, cli, pack):
    assert sync("--mri", 10_000).status == 0
    asce.inject_error(502)
    assert_pack_matches_service(pack)
    result = hazard.lookup(**SITE, source=pack)
    assert (result.vt_source, result.v_source, result.warnings) == ("asce", "asce", [])
    assert result.vt_low_mph == result.vt_high_mph and result.retrieved
    assert hazard.lookup(**SITE, mri_yr=10_000, source=pack).vt_mph == pytest.approx(
        106.2, abs=0.05
    )
    boulder = hazard.lookup(40, -105.2, risk_category="IV", source=pack)
    assert (boulder.tornado_prone, boulder.special_wind_region) == (False, True)
    assert (boulder.vt_source, boulder.v_source) == ("estimate", "digitised")
    assert cli("data", "verify", pack).status == 0
    assert [path.name for path in pack.parent.iterdir()] == ["pack"]


@pytest.mark.parametrize(
    "settings",
    [
        {"max_image_size": (60, 50), "image_in_mercator": True},
        {"max_image_size": (70, 70), "minimal_metadata": True},
    ],
    ids=["adjusted bounds", "undeclared size limit"],
)
def test_sync_handles_size_limits_and_adjusted_bounds(asce, sync, pack, settings):
    vars(asce).update(settings)
    assert sync().status == 0
    assert_pack_matches_service(pack)


def test_transient_errors_are_retried(asce, sync, pack, monkeypatch):
    monkeypatch.setenv("HAZARD_HTTP_TIMEOUT_S", "0.5")
    json_error_as_tiff = Response(build_esri_error(500), headers=[("Content-Type", "image/tiff")])
    for index, error in enumerate(
        (429, 502, "hang", "truncate", json_error_as_tiff, b"II*\0 cut short")
    ):
        asce.inject_error(error, on="exportImage", times=1, after=2 * index)
    assert sync().status == 0
    assert_pack_matches_service(pack)


@pytest.mark.parametrize("undeclared_nodata", [None, 0, 3.4e38])
def test_service_nodata_is_never_attributed_to_asce(asce, sync, pack, undeclared_nodata):
    asce.no_data, asce.undeclared_nodata = shapely.box(-98.2, 29.8, -97.8, 30.2), undeclared_nodata
    assert sync().status == 0
    result = hazard.lookup(**SITE, source=pack)
    assert (result.vt_source, result.v_source) == ("estimate", "digitised")
    assert any("bundled one is used" in text for text in result.warnings)


def test_high_curvature_is_fetched_at_finer_resolution(asce, sync, pack):
    asce.transform_speeds = lambda mph, lon, lat: mph + np.minimum(abs(lon + 97.74) * 30, 10)
    assert sync().status == 0
    at_minimum = hazard.lookup(**SITE | {"lon": -97.74}, source=pack)
    assert at_minimum.vt_mph == pytest.approx(compute_vt_mph(-97.74, 30, 4, 1), abs=0.5)


def test_discontinuity_is_masked(asce, sync, pack):
    asce.transform_speeds = lambda mph, lon, lat: mph + 5 * (lon > -97.743)
    assert sync().status == 0
    at_discontinuity, adjacent = (
        hazard.lookup(**SITE | {"lon": lon}, source=pack) for lon in (-97.74, -97.7)
    )
    assert at_discontinuity.vt_source == "estimate"
    assert adjacent.vt_mph == pytest.approx(compute_vt_mph(-97.7, 30, 4, 1) + 5, abs=0.5)


@pytest.mark.parametrize(
    ("bias_mph", "expected_message"), [(0.7, "disagrees"), (200, "outside 40 to 250")]
)
def test_images_that_differ_from_identify_are_rejected(
    asce, sync, pack, bias_mph, expected_message
):
    asce.image_bias_mph = bias_mph
    run = sync()
    assert run.status == 1 and expected_message in run.err and not pack.exists()


def test_failed_sync_preserves_earlier_pack_and_resumes(asce, sync, pack):
    sync()
    (pack / "notes.txt").write_text("mine")
    original_files = read_directory_files(pack)
    asce.transform_speeds = lambda mph, lon, lat: mph + 3
    asce.inject_error(502, on="w2022_mri700/ImageServer/exportImage")
    run = sync()
    assert run.status == 1 and "resumes" in run.err and read_directory_files(pack) == original_files

    asce.clear_errors()
    asce.requests.clear()
    assert "17 maps resumed" in sync().out
    assert len(asce.find_requests("exportImage")) == 3
    assert hazard.lookup(**SITE, source=pack).vt_mph == pytest.approx(94.2 + 3, abs=0.05)
    assert (pack / "notes.txt").read_text() == "mine"


def test_killed_sync_preserves_earlier_pack(asce, sync, pack):
    sync()
    original_files = read_directory_files(pack)
    asce.requests.clear()
    asce.inject_error("hang", on="exportImage", after=2)
    command = [sys.executable, "-m", "hazard", "data", "sync", pack, "--accept-terms", BBOX_OPTION]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        while len(asce.find_requests("exportImage")) < 3 and process.poll() is None:
            time.sleep(0.02)
        process.kill()
    assert read_directory_files(pack) == original_files
    asce.clear_errors()
    assert "2 maps resumed" in sync().out


def test_kill_in_the_middle_of_the_swap_is_undone(asce, sync, pack):
    sync()
    original_files = read_directory_files(pack)
    pack.rename(pack.with_name(".pack.replaced"))
    asce.inject_error(502)
    assert sync().status == 1 and read_directory_files(pack) == original_files


def test_nonempty_directory_or_invalid_bounds_is_rejected(asce, sync, pack):
    assert "west, south, east and north" in sync("--bbox=34,-99,38,-94").err
    pack.mkdir()
    (pack / "thesis.docx").write_text("years of work")
    run = sync()
    assert run.status == 2 and "other files" in run.err and not asce.requests
