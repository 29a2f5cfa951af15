"""Items outside the standard's limits, errors reported together, and base reactions."""

import csv
import io
from math import pi

import pytest

from hazard import InputError, pressures
from tests.building.buildings import (
    DEFAULT_SITE,
    QT_PSF,
    calculate_loads,
    compute_q_psf,
    find_one,
    to_approx,
)

CLEARWELL = {"name": "clearwell", "height_ft": 35, "diameter_ft": 100, "enclosure": "sealed"}
CLARIFIER = {"name": "clarifier", "height_ft": 16, "diameter_ft": 90, "enclosure": "open_top"}
ELEVATED = {"name": "elevated", "height_ft": 110, "diameter_ft": 36, "enclosure": "enclosed"}
ELEVATED |= {"clearance_ft": 80, "gust": {"rigid": True}}
SIGN = {"name": "sign", "width_ft": 10, "height_ft": 20, "panel_height_ft": 10}
SIGN |= {"gust": {"rigid": True}}
STACK = {"name": "stack", "shape": "round", "height_ft": 70, "diameter_ft": 10}
STACK |= {"gust": {"rigid": True}}


def test_uncovered_tanks_leave_others_unchanged():
    result = calculate_loads(tanks=[CLARIFIER, CLEARWELL, ELEVATED])
    alone = calculate_loads(tanks=[CLEARWELL])
    assert [item.field for item in result.uncovered_items] == ["tanks[0]", "tanks[2]"]
    assert result.rows == alone.rows
    assert result.base_reactions == alone.base_reactions
    assert "overrides.cf" in result.uncovered_items[0].text
    assert not alone.uncovered_items
    assert "not covered" in result.to_html()


def test_overrides_supply_tank_outside_limits_part_by_part():
    drag_only = calculate_loads(tanks=[CLARIFIER | {"overrides": {"cf": 0.8}}])
    drag = find_one(drag_only.forces, name="clarifier", part="drag")
    assert drag.tornado_lb == to_approx(QT_PSF * 0.85 * 0.8 * 90 * 16)
    assert "overrides.cf" not in drag_only.uncovered_items[0].text

    overrides = {"cf": 0.8, "gcp_positive": 1, "gcp_negative": -1.2, "gcpi_negative": -0.7}
    assert not calculate_loads(tanks=[CLARIFIER | {"overrides": overrides}]).uncovered_items


def test_uncovered_roof_leaves_uplift_null():
    result = calculate_loads(tanks=[CLEARWELL | {"roof_slope_deg": 40}])
    reaction = find_one(result.base_reactions, hazard="tornado")
    assert reaction.overturning_lb_ft > 0
    assert (reaction.uplift_lb, reaction.anchorage_uplift_lb) == (None, None)


def test_override_supplies_rooftop_solar_outside_limits():
    array = {"name": "pv", "mounting": "tilted", "area_ft2": 10, "tilt_deg": 40, "chord_ft": 5}
    array |= {"high_edge_ft": 3.9}
    assert "overrides.gcrn_nominal" in calculate_loads(solar=[array]).uncovered_items[0].text
    assert not calculate_loads(solar=[array | {"overrides": {"gcrn_nominal": 3}}]).uncovered_items


def test_member_on_uncovered_item_is_not_covered():
    members = [{"name": "shell", "applies_to": "clarifier"}, {"name": "deck", "applies_to": "roof"}]
    members[1] |= {"zone": "3"}
    result = calculate_loads(tanks=[CLARIFIER], loads=members)
    assert [item.field for item in result.uncovered_items] == ["tanks[0]", "loads[0]"]
    assert {combined.name for combined in result.combinations} == {"deck"}


def test_errors_of_different_items_are_reported_together():
    with pytest.raises(InputError) as caught:
        calculate_loads(
            components=[
                {"name": "a", "surface": "parapet", "area_ft2": 10},
                {"name": "b", "surface": "wall", "area_ft2": 10, "zones": ["3"]},
            ],
            equipment=[{"name": "c", "face_area_ft2": 9, "plan_area_ft2": 9, "level": "annex"}],
            signs=[SIGN | {"gust": {"frame": "steel_moment_frame"}}],
        )
    expected = ["components[0]", "components[1]", "equipment[0].level", "signs[0].gust.frame"]
    assert [error.field for error in caught.value.errors] == expected
    assert all(field in str(caught.value) for field in expected)


def test_invalid_keys_are_reported_together():
    with pytest.raises(InputError) as caught:
        calculate_loads(tanks=[CLEARWELL | {"height_ft": -1}, CLARIFIER | {"diameter_ft": "90"}])
    fields = [error.field for error in caught.value.errors]
    assert fields == ["tanks[0].height_ft", "tanks[1].diameter_ft"]


def test_tank_reactions_match_statics():
    reaction = find_one(calculate_loads(tanks=[CLEARWELL]).base_reactions, hazard="tornado")
    shear_lb = QT_PSF * 0.85 * 0.63 * 100 * 35
    moment_lb_ft = shear_lb * 0.55 * 35
    uplift_lb = QT_PSF * (0.85 * 1.1 * 0.8 + 1.0) * pi * 50**2
    assert reaction.shear_lb == to_approx(shear_lb)
    assert reaction.overturning_lb_ft == to_approx(moment_lb_ft)
    assert reaction.uplift_lb == to_approx(uplift_lb)
    assert reaction.anchorage_uplift_lb == to_approx(4 * moment_lb_ft / 100 + uplift_lb)


@pytest.mark.parametrize("segments", [1, 2, 7])
def test_chimney_moment_bounds_integral_of_wind_profile(segments):
    result = calculate_loads(chimneys=[STACK | {"segments": segments, "anchor_spacing_ft": 12}])
    reaction = find_one(result.base_reactions, hazard="wind")
    heights_ft = [(index + 0.5) / 10 for index in range(700)]
    # Very rough, h/D = 7: Cf = 1.0 and Kd = 1.0.
    moment_lb_ft = sum(compute_q_psf(z_ft) * 0.85 * 10 * 0.1 * z_ft for z_ft in heights_ft)
    assert moment_lb_ft <= reaction.overturning_lb_ft <= 1.07 * moment_lb_ft
    assert reaction.anchorage_uplift_lb == to_approx(4 * reaction.overturning_lb_ft / 12)


def test_sign_anchorage_needs_spacing():
    # B/s = 1 and s/h = 0.5: Cf = 1.75.
    moment_lb_ft = compute_q_psf(20) * 0.85 * 0.85 * 1.75 * 100 * 15
    result = calculate_loads(signs=[SIGN, SIGN | {"name": "anchored", "anchor_spacing_ft": 2}])
    bare = find_one(result.base_reactions, name="sign", hazard="wind")
    anchored = find_one(result.base_reactions, name="anchored", hazard="wind")
    assert bare.overturning_lb_ft == to_approx(moment_lb_ft)
    assert bare.anchorage_uplift_lb is None
    assert anchored.anchorage_uplift_lb == to_approx(moment_lb_ft / 2)


def test_reactions_use_minimum_wind_load_and_asd_factor():
    site = {"risk_category": "II", "exposure": "B", "v_mph": 95}
    tank = CLEARWELL | {"height_ft": 25}
    [reaction] = pressures({"site": site, "tanks": [tank]}, asd=True).base_reactions
    assert reaction.shear_lb == to_approx(0.6 * 16 * 100 * 25)
    trace = reaction.working["anchorage_uplift"]
    values = {factor.symbol: factor.value for factor in trace.factors}
    assert trace.value == to_approx(4 * values["M"] / values["s"] + values["U"])


@pytest.mark.parametrize("exposure", ["B", "C"])
def test_tower_moment_bounds_integral_of_wind_profile(exposure):
    tower = {"name": "tower", "shape": "triangular", "height_ft": 200, "width_ft": 5}
    tower |= {"solid_area_ft2": 200, "solidity": 0.2, "gust": {"rigid": True}}
    result = calculate_loads({"exposure": exposure}, towers=[tower])
    reaction = find_one(result.base_reactions, hazard="wind")
    # The shear uses q at mid-height, and q varies as z to the power of 2 / alpha.
    exponent = 2 / {"B": 7.5, "C": 9.8}[exposure]
    moment_lb_ft = reaction.shear_lb * 2**exponent * 200 / (2 + exponent)
    assert moment_lb_ft <= reaction.overturning_lb_ft <= 1.06 * moment_lb_ft


@pytest.mark.parametrize("tanks", [[CLARIFIER], [CLEARWELL, CLARIFIER]])
@pytest.mark.parametrize(("si", "unit"), [(False, "psf"), (True, "pa")])
def test_pressure_csv_lists_uncovered_item(tanks, si, unit):
    result = pressures({"site": DEFAULT_SITE, "tanks": tanks})
    *_, row = csv.DictReader(io.StringIO(result.to_csv(si=si)))
    assert (row["name"], row["part"]) == ("clarifier", "drag; wall cladding")
    assert row[f"wind_max_{unit}"] == row[f"tornado_min_{unit}"] == "not covered"
    assert "overrides.cf" in row["notes"]


def test_extended_return_period_table_labels_uncovered_item():
    result = calculate_loads(tanks=[CLARIFIER], beyond_code={"mri_yr": 10_000, "vt_mph": 150})
    sections = {section["id"]: section for section in result.to_sheets()["sections"]}
    _, loads_table = sections["beyond_code"]["tables"]
    assert ["clarifier, drag", "lb", *["not covered"] * 4] in loads_table["lines"]
