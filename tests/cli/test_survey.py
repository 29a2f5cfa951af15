"""`hazard survey`."""

import pytest

from tests.building.buildings import EXAMPLES
from tests.site.terrain.synthetic_rasters import compute_expected_kzt

SITE = ("survey", "--lat", 36, "--lon", -93)
RASTER_FLAGS = (
    "--dem",
    EXAMPLES / "ridge-dem.tif",
    "--land-cover",
    EXAMPLES / "ridge-land-cover.tif",
)


def test_survey_without_rasters_gives_speeds_for_every_risk_category(cli):
    result = cli("survey", "--address", "Tulsa, OK", "--json").json
    assert result["v_mph_by_risk"]["IV"] == pytest.approx(120, abs=1)
    assert [risk for risk, vt in result["vt_by_risk"].items() if vt] == ["III", "IV"]
    assert (result["kzt"], result["exposure_high"], result["ke"]) == (None, None, None)


def test_survey_of_example_ridge_writes_report(cli, tmp_path):
    result = cli(*SITE, *RASTER_FLAGS, "--json", "--report", tmp_path / "site.html").json
    sectors = {sector["direction"]: sector for sector in result["sectors"]}
    assert result["elevation_ft"] == pytest.approx(300 / 0.3048 + 200, abs=1)
    assert (sectors["W"]["exposure_low"], sectors["SE"]["exposure_high"]) == ("C", "B")
    assert result["kzt"] == pytest.approx(compute_expected_kzt("ridge", 200, 600), rel=0.05)
    assert (result["kzt_direction"], sectors["N"]["kzt"]) == ("W", 1)
    page = (tmp_path / "site.html").read_text(encoding="utf-8")
    assert "Lh" in page and "<script" not in page
    assert max(map(len, cli(*SITE, *RASTER_FLAGS).out.splitlines())) <= 80


def test_land_cover_passed_as_dem_is_rejected_with_flag(cli):
    run = cli(*SITE, "--dem", RASTER_FLAGS[3])
    assert run.status == 2 and "--dem" in run.err
