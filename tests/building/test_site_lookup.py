"""How the lookup's verdict, the footprint and overrides reach the pressures."""

import dataclasses
import json

import pytest

from hazard import lookup, pressures
from hazard.assessment.messages import SOURCE_NAMES
from hazard.errors import InputError
from tests.building.buildings import (
    DEFAULT_BUILDING,
    DEFAULT_SITE,
    QH_PSF,
    QT_PSF,
    build_description,
    calculate_loads,
    find_one,
    get_notice_levels,
    get_pressures,
    to_approx,
)

TULSA = {"lat": 36.15, "lon": -95.99, "vt_mph": None, "v_mph": None, "risk_category": "IV"}
# 0.001° by 0.0005° at 36° N: 295.8 by 182.0 ft.
RING = [[-96, 36], [-95.999, 36], [-95.999, 36.0005], [-96, 36.0005], [-96, 36]]
FOOTPRINT = {"type": "Polygon", "coordinates": [RING]}
NO_PLAN = {"length_ft": None, "width_ft": None}


@pytest.mark.parametrize("site", [{"vt_mph": 59}, {"risk_category": "II"}])
def test_tornado_values_are_null_where_not_required_unless_requested(site):
    result = calculate_loads(site)
    assert result.site["tornado_design"] == "not_required"
    assert result.qht_psf is None
    assert {(row.tornado_max_psf, row.tornado_min_psf) for row in result.rows} == {(None, None)}
    assert {case.hazard for case in result.load_cases} == {"wind"}
    expected = to_approx(0.00256 * (DEFAULT_SITE | site)["vt_mph"] ** 2)
    assert pressures(build_description(site), include_tornado=True).qht_psf == expected
    assert calculate_loads(site, options={"include_tornado": True}).qht_psf == expected


@pytest.mark.parametrize("verdict", ["confirm", "unknown"])
def test_uncertain_verdict_gives_tornado_values_or_error(verdict):
    site = dataclasses.replace(lookup(**DEFAULT_SITE), tornado_design=verdict)
    result = pressures({"building": DEFAULT_BUILDING}, site=site)
    assert result.qht_psf == to_approx(QT_PSF)
    assert "tornado_unsettled" in get_notice_levels(result)
    with pytest.raises(InputError, match=verdict) as raised:
        pressures({"building": DEFAULT_BUILDING}, site=dataclasses.replace(site, vt_mph=None))
    assert raised.value.field == "site.vt_mph"


def test_lookup_that_contradicts_file_is_rejected():
    with pytest.raises(InputError, match=r"site\.vt_mph"):
        pressures(build_description({"vt_mph": 90}), site=lookup(**DEFAULT_SITE))


def test_mapped_vt_uses_upper_bound_and_is_labeled_estimate():
    result = calculate_loads(TULSA)
    assert result.vt_source == "estimate"
    assert result.qht_psf == to_approx(0.00256 * result.site["vt_high_mph"] ** 2)
    assert SOURCE_NAMES["estimate"] in find_one(result.working["qhT"].factors, symbol="VT").source


def test_missing_ae_comes_from_plan_with_notice_for_essential_facility():
    result = calculate_loads(TULSA | {"ae_ft2": None, "essential": True})
    assert result.site["ae_ft2"] == 20_000
    assert "32.5.4.1" in find_one(result.notices, code="essential_area_from_plan").text


@pytest.mark.parametrize("footprint", [FOOTPRINT, json.dumps(FOOTPRINT)])
def test_footprint_supplies_plan(footprint):
    size = calculate_loads({"footprint": footprint, "ae_ft2": None}, building=NO_PLAN).dimensions
    assert (size.length_ft, size.width_ft) == pytest.approx((295.8, 182.0), abs=0.1)


def test_only_file_on_disk_may_reference_other_files(tmp_path, monkeypatch):
    (tmp_path / "plan.geojson").write_text(json.dumps(FOOTPRINT), encoding="utf-8")
    content = build_description({"footprint": "plan.geojson"}, building=NO_PLAN)
    (tmp_path / "building.json").write_text(json.dumps(content), encoding="utf-8")
    assert pressures(tmp_path / "building.json").site["located_by"] == "footprint"
    monkeypatch.chdir(tmp_path)
    for key, value in (("footprint", "plan.geojson"), ("source", "."), ("crs", "plan.prj")):
        with pytest.raises(InputError) as raised:
            calculate_loads({key: value})
        assert raised.value.field == f"site.{key}"


def test_item_override_takes_precedence_and_is_reported():
    components = [
        {"name": "plain", "surface": "wall", "area_ft2": 10, "zones": [4]},
        {"name": "own", "surface": "wall", "area_ft2": 10, "zones": [4], "overrides": {"kd": 0.9}},
    ]
    result = calculate_loads(
        overrides={"kd": 1.0, "ke": 0.95, "gamma_a": 0.5}, components=components
    )
    assert get_pressures(result, name="plain")[0] == to_approx(0.95 * QH_PSF * 1.08)
    assert get_pressures(result, name="own")[::2] == to_approx(
        0.95 * QH_PSF * 0.9 * 1.08, 0.95 * QT_PSF * 0.855
    )
    assert set(find_one(result.rows, name="own").overridden) == {"Kd", "Ke"}
    assert find_one(result.notices, code="override_unused").field == "overrides.gamma_a"


def test_kz_method_table_replaces_formulas():
    result = calculate_loads(building={"mean_roof_height_ft": 275}, options={"kz_method": "table"})
    assert (result.qh_psf, result.qht_psf) == to_approx(0.00256 * 1.54 * 115**2, 0.94 * QT_PSF)


def test_si_changes_names_and_values_together():
    result = calculate_loads().to_dict(si=True)
    assert (result["qht_pa"], result["vt_m_s"]) == to_approx(25.6 * 47.880, 44.704)
    assert result["zones"][0]["dimensions_m"] == {"1.2h": to_approx(10.973)}
    density, *_, speed = result["working"]["qhT"]["factors"]
    assert (density["value"], speed["unit"]) == (pytest.approx(0.613, abs=5e-4), "m/s")
    torque_lb_ft = 0.75 * QT_PSF * 0.68 * 1.3 * 6000 * 30
    case = next(c for c in result["load_cases"] if (c["hazard"], c["case"]) == ("tornado", "2"))
    assert case["torque_kn_m"] == to_approx(torque_lb_ft * 1.35582e-3)


def test_occupancy_sets_risk_category_and_essential():
    site = {"lat": 35.3, "lon": -97.5, "exposure": "C", "use": "hospital"}
    result = pressures(build_description() | {"site": site})
    assert (result.site["risk_category"], result.site["essential"]) == ("IV", True)
    assert "essential_area_from_plan" in [notice.code for notice in result.notices]


def test_shelter_speed_determines_school_shelter_requirement():
    site = {"lat": 41.9, "lon": -87.7, "exposure": "C", "use": "school of 600"}
    for speed_mph, expected in ((250, "required"), (200, "confirm")):
        building = build_description() | {"site": site | {"shelter_speed_mph": speed_mph}}
        assert pressures(building).site["shelter"] == expected
