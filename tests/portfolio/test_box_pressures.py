"""Screening pressures for a box-shaped building."""

import pandas as pd
import pytest

import hazard

SITE = {"lat": 36.15, "lon": -95.99, "risk_category": "IV", "ae_ft2": 1e6, "exposure": "C"}
COLUMNS = ["qh_psf", "qht_psf", "roof_wind_psf", "roof_tornado_psf"]
COLUMNS += ["wall_wind_psf", "wall_tornado_psf", "tornado_over_wind"]


def screen_site(height_ft=30, **overrides):
    site = {name: value for name, value in (SITE | overrides).items() if value is not None}
    return hazard.screen(pd.DataFrame([site]), pressures=True, height_ft=height_ft).iloc[0]


def test_pressures_match_hand_calculation():
    result = screen_site(vt_mph=110, v_mph=120, ae_ft2=1e5)
    qh = 0.00256 * 2.41 * (30 / 2460) ** (2 / 9.8) * 120**2
    qht = 0.00256 * 110**2
    roof = -qh * 0.85 * (1.7 + 0.18), -qht * (1.2 * 1.7 + 0.55)
    wall = -qh * 0.85 * (0.99 + 0.18), -qht * (0.99 + 0.55)
    assert result.index[result.index.get_loc("notice_level") + 1 :][:7].tolist() == COLUMNS
    expected = [qh, qht, *roof, *wall, max(roof[1] / roof[0], wall[1] / wall[0])]
    assert result[COLUMNS].tolist() == pytest.approx(expected, abs=0.006)


@pytest.mark.parametrize("height_ft", [10, 60, 61, 260, 400])
@pytest.mark.parametrize(("exposure", "essential"), [("B", False), ("D", True)])
def test_pressures_match_building_calculation(height_ft, exposure, essential):
    site = SITE | {"exposure": exposure, "essential": essential}
    box = {"length_ft": 900, "width_ft": 900, "mean_roof_height_ft": height_ft}
    calculation = hazard.pressures({"site": site, "building": box | {"enclosure": "enclosed"}})
    result = screen_site(height_ft, **site)
    for surface, zone in (("roof", "1"), ("wall", "4")):
        rows = [
            row
            for row in calculation.rows
            if (row.surface, row.zone, row.area_ft2) == (surface, zone, 10)
        ]
        for load_type in ("wind", "tornado"):
            worst_psf = min(getattr(row, f"{load_type}_min_psf") for row in rows)
            assert result[f"{surface}_{load_type}_psf"] == pytest.approx(worst_psf, abs=0.01)


def test_unprotected_glazing_in_debris_region_is_partially_enclosed():
    result = screen_site(lat=25.8, lon=-80.2)
    assert result.roof_wind_psf == pytest.approx(-result.qh_psf * 0.85 * (1.7 + 0.55), abs=0.02)


def test_unknown_inputs_use_upper_bound():
    unknown = screen_site(ae_ft2=None, exposure=None)
    upper_bound = screen_site(ae_ft2=4e6, exposure="D")
    assert unknown[COLUMNS].tolist() == upper_bound[COLUMNS].tolist()


def test_tornado_columns_are_blank_if_not_required():
    result = screen_site(lat=47.6, lon=-122.3)[COLUMNS]
    assert result.isna().tolist() == [False, True, False, True, False, True, True]


def test_report_ranks_rows_by_load_ratio(tmp_path):
    rows = [
        SITE | {"name": f"Site {vt}", "vt_mph": vt, "v_mph": 120, "ae_ft2": 1e5}
        for vt in (110, 150, 130)
    ]
    pd.DataFrame(rows).to_csv(tmp_path / "in.csv")
    report = tmp_path / "report.html"
    hazard.screen_file(
        tmp_path / "in.csv", tmp_path / "out.csv", pressures=True, height_ft=30, report=report
    )
    ranking = report.read_text(encoding="utf-8").partition("Where tornado loads govern")[2]
    assert ranking.index("Site 150") < ranking.index("Site 130") < ranking.index("Site 110")


def test_field_selection_changes_no_value():
    sites = pd.DataFrame({"lat": [25.8, 36.15, 40.4, 47.6], "lon": [-80.2, -95.99, -80, -122.3]})
    all_fields = hazard.screen(sites, "IV", 1e5, "C")
    selected = hazard.screen(sites, "IV", 1e5, "C", fields="tornado_design, VT_mph,warnings")
    assert selected.columns.tolist() == ["lat", "lon", "tornado_design", "vt_mph", "warnings"]
    pd.testing.assert_frame_equal(selected, all_fields[selected.columns])
    with pytest.raises(hazard.InputError, match="vt_mph"):
        hazard.screen(sites, "IV", fields=["vt_mhp"])


def test_height_falls_back_to_story_count_then_default():
    sites = pd.DataFrame([SITE] * 3).assign(height_ft=[100, None, None], stories=[2, 4, None])
    result = hazard.screen(sites, pressures=True, height_ft=25)
    assert result.qh_psf.tolist() == [
        screen_site(height_ft).qh_psf for height_ft in (100, 4 * 15, 25)
    ]
    with pytest.raises(hazard.InputError, match="height") as raised:
        screen_site(height_ft=None)
    assert raised.value.field == "height_ft"
