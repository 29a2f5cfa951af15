"""Resolving `confirm` verdicts with official wind speeds."""

import json

import pandas as pd
import pytest
import shapely

import hazard
from hazard.notices.speed import UNRESOLVED
from hazard.speed_maps.asce_service import source
from tests.stand_ins.fake_asce import compute_vt_mph
from tests.stand_ins.fake_server import build_esri_error

# The estimate determines the first two verdicts. The others are `confirm`.
SITES = pd.DataFrame(
    [
        ("Tulsa", 36.15, -95.99),
        ("Seattle", 47.61, -122.33),
        ("Minneapolis", 44.98, -93.27),
        ("Pittsburgh", 40.44, -80.0),
    ],
    columns=["name", "lat", "lon"],
)
FLAGS = ("--risk", "IV", "--area", 100_000, "--exposure", "C")


@pytest.fixture
def screen(cli, tmp_path):
    def screen_sites(*flags):
        SITES.to_csv(tmp_path / "in.csv", index=False)
        run = cli("screen", tmp_path / "in.csv", "-o", tmp_path / "out.csv", *FLAGS, *flags)
        if run.status != 0:
            return run, None
        return run, pd.read_csv(tmp_path / "out.csv")

    return screen_sites


def test_service_is_queried_only_for_confirm_rows(asce, screen):
    assert screen()[1].tornado_design.tolist() == ["required", "not_required", "confirm", "confirm"]
    _, result = screen("--confirm-with", "asce")
    assert result.vt_source.tolist() == ["estimate", "estimate", "asce", "asce"]
    # 84.8 and 59.7 mph, against 0.6 × 118.
    assert result.tornado_design[2:].tolist() == ["required", "not_required"]
    assert result.vt_mph[2] == pytest.approx(compute_vt_mph(-93.27, 44.98, 4, 1), abs=1e-3)
    queried_points = {
        tuple(point)
        for request in asce.find_requests("getSamples")
        for point in json.loads(request.query["geometry"])["points"]
    }
    assert queried_points == {(-93.27, 44.98), (-80.0, 40.44)}


def test_row_without_official_value_keeps_estimate(asce, screen):
    asce.no_data = shapely.box(-81, 40, -79, 41)
    run, result = screen("--confirm-with", "asce")
    assert result.vt_source[2:].tolist() == ["asce", "estimate"]
    assert result.tornado_design[3] == "confirm"
    assert result.warnings.fillna("").str.contains(UNRESOLVED.text, regex=False).tolist() == [
        False
    ] * 3 + [True]
    assert f"1 row: {UNRESOLVED.text}" in run.err


@pytest.mark.parametrize("failure", [429, 502, "truncate", build_esri_error(500)], ids=str)
def test_service_failure_keeps_estimates_with_warning(asce, screen, failure):
    asce.inject_error(failure, on="getSamples")
    run, result = screen("--confirm-with", "asce")
    assert result.tornado_design.tolist() == ["required", "not_required", "confirm", "confirm"]
    assert f"2 rows: {UNRESOLVED.text}" in run.err and "map service" in run.err


def test_rows_beyond_site_limit_keep_estimate(asce, monkeypatch):
    monkeypatch.setattr(source, "MAX_SITES", 300)
    sites = pd.DataFrame({"lat": [40.44 + row / 1e4 for row in range(400)], "lon": -80.0})
    with pytest.warns(UserWarning, match="300 sites"):
        result = hazard.screen(sites, "IV", 100_000, "C", confirm_with="asce")
    assert result.vt_source.tolist() == ["asce"] * 300 + ["estimate"] * 100


def test_source_failure_exits_1_and_writes_nothing(asce, screen, tmp_path):
    asce.inject_error(502, on="getSamples")
    run, _ = screen("--source", "asce")
    assert run.status == 1 and not (tmp_path / "out.csv").exists()
    asce.clear_errors()
    assert screen("--source", "asce")[1].v_source.tolist() == ["asce"] * 4


def test_pressures_use_official_speeds(asce):
    building = {
        "site": {
            "lat": 36,
            "lon": -96,
            "risk_category": "IV",
            "exposure": "C",
            "ae_ft2": 100_000,
            "kzt": 1,
        },
        "building": {
            "length_ft": 200,
            "width_ft": 100,
            "mean_roof_height_ft": 30,
            "enclosure": "enclosed",
        },
    }
    result = hazard.pressures(building, source="asce")
    assert (result.vt_source, result.qht_psf) == ("asce", pytest.approx(0.00256 * 102**2))
    assert "Not for construction" not in result.to_html()
