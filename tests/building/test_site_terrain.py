"""How `site.dem` and `site.land_cover` set the exposure, Kzt and Ke."""

import json
import math
import re

import pytest

from hazard import InputError, lookup, pressures
from tests.building.buildings import build_description, get_notice_levels
from tests.site.terrain.synthetic_rasters import (
    LAT,
    LON,
    build_landform,
    build_shore,
    compute_expected_kzt,
    write_cover,
    write_dem,
)

SITE_WITH_RASTERS = {"lat": LAT, "lon": LON, "dem": "ridge.tif", "land_cover": "shore.tif"}


@pytest.fixture(scope="module")
def calculate_lakeside_ridge(tmp_path_factory):
    directory = tmp_path_factory.mktemp("ground")
    write_dem(directory / "ridge.tif", build_landform("ridge", 200, 600))
    write_cover(directory / "shore.tif", build_shore(200))

    def calculate_site(**site):
        (directory / "a.json").write_text(json.dumps(build_description(SITE_WITH_RASTERS | site)))
        return pressures(directory / "a.json")

    return calculate_site


def test_rasters_give_ke_kzt_and_most_severe_exposure(calculate_lakeside_ridge):
    result = calculate_lakeside_ridge(exposure=None)
    [at_roof] = [pressure for pressure in result.velocity_pressures if pressure.height_ft == 30]
    assert result.exposure == "D"
    assert at_roof.kzt == pytest.approx(
        compute_expected_kzt("ridge", 200, 600, exposure="D"), rel=0.05
    )
    assert at_roof.ke == pytest.approx(math.exp(-0.0000362 * 1200), abs=1e-3)
    assert "danger" not in get_notice_levels(result).values()


@pytest.mark.parametrize(
    "supplied", [{"exposure": "B"}, {"kzt": 1}, {"elevation_ft": 6000}], ids=str
)
def test_pressures_use_the_rasters_unless_input_is_verified(calculate_lakeside_ridge, supplied):
    expected_psf = calculate_lakeside_ridge(exposure=None).qh_psf
    result = calculate_lakeside_ridge(**{"exposure": None} | supplied)
    assert result.qh_psf == pytest.approx(expected_psf)
    assert list(get_notice_levels(result).values()).count("danger") == 1

    verified = calculate_lakeside_ridge(**{"exposure": None} | supplied, verified=list(supplied))
    assert verified.qh_psf < 0.9 * expected_psf
    assert "danger" not in get_notice_levels(verified).values()
    assert any("verified" in notice.text for notice in verified.notices)


def assert_report_shows_cover_exposure(result, exposure):
    assert re.search(rf">\s*{exposure}\b[^<]*land cover", result.to_html())


def calculate_with_land_cover(tmp_path, classes, h_ft):
    write_cover(tmp_path / "cover.tif", classes)
    site = {"lat": LAT, "lon": LON, "exposure": None}
    building = build_description(site, building={"mean_roof_height_ft": h_ft})
    return pressures(building, land_cover=tmp_path / "cover.tif")


@pytest.mark.parametrize(("h_ft", "exposure"), [(30, "B"), (100, "D")])
def test_exposure_from_land_cover_depends_on_roof_height(tmp_path, h_ft, exposure):
    result = calculate_with_land_cover(
        tmp_path, build_shore(1500), h_ft
    )  # D carries 600 ft inland, or 20h
    assert result.exposure == exposure
    assert "danger" not in get_notice_levels(result).values()
    assert_report_shows_cover_exposure(result, exposure)


def test_report_shows_most_severe_exposure_of_range(tmp_path):
    result = calculate_with_land_cover(tmp_path, 21, 30)  # parkland is B or C
    assert_report_shows_cover_exposure(result, "C")


def test_lookup_exposure_is_used_without_land_cover(tmp_path):
    write_cover(tmp_path / "forest.tif", 42)
    site = lookup(LAT, LON, risk_category="III", ae_ft2=40_000, land_cover=tmp_path / "forest.tif")
    assert pressures({"building": build_description()["building"]}, site=site).exposure == "B"


def test_only_file_on_disk_may_reference_raster():
    with pytest.raises(InputError, match=r"site\.dem.*on disk"):
        pressures(build_description(SITE_WITH_RASTERS))


def test_verdict_uses_land_cover_exposure_for_roof_height(tmp_path):
    write_cover(tmp_path / "cover.tif", build_shore(1500))
    # 70 mph is over 0.5 V, for Exposure B, and under 0.67 V, for D.
    site = {
        "lat": LAT,
        "lon": LON,
        "exposure": None,
        "vt_mph": 70,
        "v_mph": 120,
        "verified": ["vt_mph"],
    }
    for h_ft, verdict in ((30, "required"), (100, "not_required")):
        building = build_description(site, building={"mean_roof_height_ft": h_ft})
        result = pressures(building, land_cover=tmp_path / "cover.tif")
        assert (result.site["tornado_design"], result.site["exposure"]) == (
            verdict,
            result.exposure,
        )
