"""A supplied value that conflicts with evidence, in lookups, portfolios and buildings."""

import tomllib
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import hazard
from hazard.asce7.verdict import Outcome
from hazard.assessment.messages import REASONS
from tests.site.sample_geometries import L_SHAPE

CASES = Path(__file__).parent / "cases"
TULSA = {"lat": 36.15, "lon": -95.99, "risk_category": "IV", "ae_ft2": 50_000, "exposure": "C"}
# On the 1 ft² map VT is below 60 mph here, and on the largest it is far above 0.5 V.
DENVER = {"lat": 39.74, "lon": -104.98, "risk_category": "III", "exposure": "B"}
SALT_LAKE_CITY = TULSA | {"lat": 40.76, "lon": -111.89}


def get_codes(result):
    return {notice.code for notice in result.notices}


def run_case(name, **site_changes):
    building = tomllib.loads((CASES / f"{name}.toml").read_text(encoding="utf-8"))
    building["site"] |= site_changes
    return hazard.pressures(building)


def compute_qh_psf(v_mph):
    """Eq. 26.10-1 at 30 ft in Exposure C."""
    return 0.00256 * 2.41 * (30 / 2460) ** (2 / 9.8) * v_mph**2


CONFLICTS = [
    (TULSA | {"vt_mph": 55}, "vt_mph", "own_vt_low"),
    (TULSA | {"v_mph": 193}, "v_mph", "own_v_high"),
    (TULSA | {"risk_category": "II", "use": "hospital"}, "risk_category", "risk_below_use"),
    (TULSA | {"risk_category": "II", "use": "maybe a hospital"}, "risk_category", "risk_below_use"),
    (DENVER | {"vt_mph": 52}, "vt_mph", "own_vt_without_area"),
]


@pytest.mark.parametrize(("site", "input_name", "code"), CONFLICTS)
def test_conflict_gives_confirm_until_verified(site, input_name, code):
    result = hazard.lookup(**site)
    assert (result.tornado_design, result.notices[0].code) == ("confirm", code)
    assert result.notices[0].field == input_name
    assert result.reason == REASONS[Outcome.INPUT_CONFLICT]
    assert hazard.lookup(**site, verified=["kzt"]).tornado_design == "confirm"

    verified = hazard.lookup(**site, verified=[input_name])
    assert verified.tornado_design == "not_required"
    assert f"{code}_verified" in get_codes(verified) and verified.notice_level != "danger"


@pytest.mark.parametrize(("site", "input_name", "code"), CONFLICTS)
def test_screen_agrees_with_lookup_on_conflicts(site, input_name, code):
    for verified in (None, input_name):
        row = hazard.screen(pd.DataFrame([site]), verified=verified).iloc[0]
        result = hazard.lookup(**site, verified=verified)
        assert (row.tornado_design, row.reason) == (result.tornado_design, result.reason)
        assert result.notices[0].text in row.warnings


def test_name_disputes_default_category_but_not_row_category():
    rows = pd.DataFrame(
        {"lat": 36.15, "lon": -95.99, "use": "office", "risk_category": [None, "II", None]}
    )
    rows["name"] = ["Alder General Hospital", "Alder General Hospital", "Elm Insurance"]
    assert hazard.screen(rows, "II").tornado_design.tolist() == [
        "confirm",
        "not_required",
        "not_required",
    ]


def test_name_disputes_use_map_until_verified():
    rows = pd.DataFrame(
        {"lat": 36.15, "lon": -95.99, "use": "Depot", "name": ["Alder General Hospital", "North"]}
    )
    result = hazard.screen(rows, use_map={"depot": "II"})
    assert result.tornado_design.tolist() == ["confirm", "not_required"]
    verified = hazard.screen(rows, use_map={"depot": "II"}, verified="risk_category")
    assert verified.tornado_design.tolist() == ["not_required"] * 2


def test_plausible_official_speeds_resolve_verdict():
    site = {"lat": 40.44, "lon": -80, "risk_category": "IV", "ae_ft2": 1e5, "exposure": "C"}
    estimate = hazard.lookup(**site)
    assert estimate.tornado_design == "confirm"
    for vt_mph, expected in (
        (estimate.vt_low_mph - 4, "not_required"),
        (estimate.vt_high_mph + 4, "required"),
    ):
        result = hazard.lookup(**site, vt_mph=vt_mph, v_mph=round(estimate.v_mph) + 2)
        assert (result.tornado_design, result.vt_source) == (expected, "user")
        assert result.notice_level != "danger"


def test_high_v_is_no_conflict_unless_it_changes_verdict():
    result = hazard.lookup(**TULSA, v_mph=140)
    assert (result.tornado_design, result.v_mph) == ("required", 140)
    assert result.notice_level != "danger"


def test_vt_outside_region_gives_confirm_and_then_speeds_decide():
    assert hazard.lookup(**SALT_LAKE_CITY, vt_mph=50).tornado_design == "not_required"
    assert hazard.lookup(**SALT_LAKE_CITY, vt_mph=100).tornado_design == "confirm"
    verified = hazard.lookup(**SALT_LAKE_CITY, vt_mph=100, verified="vt_mph")
    assert verified.tornado_design == "required"


def test_area_below_hull_uses_hull():
    site = {"footprint": L_SHAPE, "risk_category": "III", "exposure": "D"}
    by_hull = hazard.lookup(**site)
    result = hazard.lookup(**site, ae_ft2=1)
    assert (result.ae_ft2, result.vt_mph) == (by_hull.ae_ft2, by_hull.vt_mph)
    assert "1 ft²" in result.notices[0].text and "35,000 ft²" in result.notices[0].text
    assert hazard.lookup(**site, ae_ft2=1, verified="area").ae_ft2 == 1


@pytest.mark.parametrize(
    "evidence", [{"plan_area_ft2": 900_000}, {"floor_area_ft2": 1_800_000, "stories": 2}]
)
@pytest.mark.parametrize("verified", [None, "ae_ft2"])
def test_screen_checks_supplied_area_against_row(evidence, verified):
    assert hazard.lookup(**DENVER, ae_ft2=900_000).tornado_design != "not_required"
    table = pd.DataFrame([DENVER | evidence | {"ae_ft2": 1}])
    row = hazard.screen(table, verified=verified).iloc[0]
    expected = (1, "not_required") if verified else (900_000, "confirm")
    assert (row.hz_ae_ft2, row.tornado_design) == expected


def test_random_conflicts_never_clear_site_that_maps_require():
    random = np.random.default_rng(24)
    row_count = 3000
    sites = pd.DataFrame(
        {
            "lat": random.uniform(33, 41, row_count),
            "lon": random.uniform(-104, -83, row_count),
            "use": random.choice(["hospital", "fire station", "jail"], row_count),
            "plan_area_ft2": random.choice([1e3, 5e4, 9e5], row_count),
            "exposure": random.choice(["B", "C", "D"], row_count),
        }
    )
    by_evidence = hazard.screen(sites, "by-use", pressures=True, height_ft=30)
    supplied = sites.assign(
        risk_category=random.choice(["II", "IV"], row_count),
        ae_ft2=random.choice([1, np.nan], row_count),
        user_vt=random.choice([20, np.nan], row_count),
        user_v=random.choice([70, 300, np.nan], row_count),
    )
    result = hazard.screen(supplied, "by-use", pressures=True, height_ft=30)
    required = by_evidence.tornado_design == "required"
    assert required.sum() > 1000 and (result.tornado_design[required] != "not_required").all()
    for column in ("qh_psf", "qht_psf"):
        assert (result[column][required] >= by_evidence[column][required]).all()


@pytest.mark.parametrize("name", ["v_in_kmh", "vt_low", "fallback_category"])
def test_screen_file_does_not_clear_conflicting_hospital(name, tmp_path):
    summary = hazard.screen_file(CASES / f"{name}.csv", tmp_path / "out.csv", risk_category="II")
    assert (summary.verdicts["confirm"], summary.notices[0].level) == (1, "danger")


def test_worklist_verifies_official_cells_but_not_conflicting_inputs(tmp_path):
    hazard.screen_file(CASES / "vt_low.csv", tmp_path / "out.xlsx")
    workbook = openpyxl.load_workbook(tmp_path / "out.xlsx")
    header, row = workbook["worklist"].iter_rows(max_row=2)
    cell = row[[name.value for name in header].index("official_vt_mph")]
    assert cell.value is None

    cell.value = 55
    workbook.save(tmp_path / "filled.xlsx")
    summary = hazard.screen_file(tmp_path / "filled.xlsx", tmp_path / "out.csv", layer="worklist")
    assert summary.verdicts["not_required"] == 1
    assert "own_vt_low_verified" in get_codes(summary)


def test_verified_rejects_unknown_name():
    with pytest.raises(hazard.InputError, match="'speed'") as raised:
        hazard.lookup(**TULSA, verified=["speed"])
    assert raised.value.field == "verified"


def test_cli_verified_repeats(cli):
    flags = ["--lat", 36.15, "--lon", -95.99, "--risk", "IV", "--vt", 55, "--v", 90, "--json"]
    result = cli("lookup", *flags, "--verified", "vt", "--verified", "v_mph").json
    assert (result["vt_mph"], result["v_mph"], result["tornado_design"]) == (55, 90, "not_required")


def test_building_with_low_vt_uses_upper_bound_of_map():
    result = run_case("vt_low")
    mapped = hazard.lookup(35.34, -97.49, risk_category="IV", ae_ft2=60_000)
    assert (result.site["tornado_design"], result.vt_source) == ("confirm", "estimate")
    assert result.qht_psf == pytest.approx(0.00256 * mapped.vt_high_mph**2)
    assert run_case("vt_low", verified=["vt_mph"]).qht_psf is None


def test_building_with_allowable_stress_v_uses_map():
    assert run_case("v_allowable_stress").qh_psf == pytest.approx(compute_qh_psf(120))
    verified = run_case("v_allowable_stress", verified=["v_mph"])
    assert verified.qh_psf == pytest.approx(compute_qh_psf(90))


def test_building_below_its_occupancy_gets_tornado_loads():
    result = run_case("category_below_occupancy")
    assert result.site["tornado_design"] == "confirm"
    assert result.qht_psf == pytest.approx(0.00256 * 110**2)
    # With no map, nothing bounds the VT of the higher category.
    assert run_case("category_below_occupancy", vt_mph=50).site["tornado_design"] == "confirm"


def test_building_uses_plan_above_supplied_area():
    assert run_case("area_below_plan").site["ae_ft2"] == 300 * 200
    # A VT that was read for the smaller Ae is within the default tolerance, but is not used.
    assert run_case("area_below_plan", vt_mph=98).vt_source == "estimate"
    lookup = hazard.lookup(35.34, -97.49, risk_category="IV", essential=True, ae_ft2=2000)
    assert hazard.pressures(CASES / "area_below_plan.toml", site=lookup).site["ae_ft2"] == 60_000


def test_building_uses_upper_bound_of_estimated_vt():
    result = run_case("estimated_vt")
    assert (result.site["vt_mph"], result.vt_mph) == pytest.approx((92.2, 107.3))


@pytest.mark.parametrize(
    ("site", "kdt"),
    [
        ({}, 1.0),
        ({"essential": False}, 0.75),
        ({"essential": False, "use": "hospital"}, 1.0),
        ({"essential": False, "use": "hospital", "verified": ["essential"]}, 0.75),
    ],
)
def test_risk_category_iv_is_essential_by_default(site, kdt):
    rows = run_case("essential_omitted", **site).rows
    suction_psf = min(row.tornado_min_psf for row in rows if row.zone == "3")
    # Eq. 32.17-1 with KvT = 1.05, GCp = -3.2 and GCpiT = 0.55.
    assert suction_psf == pytest.approx(-0.00256 * 110**2 * (kdt * 1.05 * 3.2 + 0.55))


def test_elevation_above_the_terrain_does_not_lower_ke():
    result = run_case("v_allowable_stress", elevation_ft=6000)
    assert result.qh_psf == pytest.approx(compute_qh_psf(120))
    assert "own_elevation_high" in get_codes(result)
    plausible = run_case("v_allowable_stress", elevation_ft=1250)
    assert plausible.qh_psf == pytest.approx(compute_qh_psf(120) * np.exp(-0.0000362 * 1250))
