"""Rooftop items, other structures and load combinations, compared with independent arithmetic."""

from math import log, pi, sqrt

import pytest

from hazard import pressures
from tests.building.buildings import (
    DEFAULT_SITE,
    QH_PSF,
    QT_PSF,
    calculate_case,
    calculate_loads,
    compute_q_psf,
    find_one,
    get_forces,
    get_pressures,
    to_approx,
)
from tests.loads.input_errors import assert_not_covered, expect_input_error

UNIT = {"name": "unit", "face_area_ft2": 3300, "plan_area_ft2": 11_000}
TILTED = {"name": "pv", "mounting": "tilted", "area_ft2": 0.9, "tilt_deg": 10, "chord_ft": 5}
TILTED |= {"high_edge_ft": 1.5}
FLUSH = {"name": "pv", "mounting": "parallel", "area_ft2": 10, "high_edge_ft": 0.4}
SIGN = {"name": "sign", "width_ft": 40, "height_ft": 20, "panel_height_ft": 10}
STACK = {"name": "stack", "shape": "round", "height_ft": 70, "diameter_ft": 10}
TOWER = {"name": "mast", "shape": "square", "height_ft": 500, "width_ft": 20}
TOWER |= {"solid_area_ft2": 2000, "solidity": 0.2}
TANK = {"name": "tank", "diameter_ft": 40, "height_ft": 40, "enclosure": "sealed"}


def test_equipment_keeps_kd_in_tornado_and_is_reduced_for_size():
    result = calculate_loads(equipment=[UNIT | {"reduce_for_size": True, "zone": 2}])
    # Both ratios are 0.55, midway along the interpolation of GCr.
    assert get_forces(result, part="lateral") == to_approx(
        QH_PSF * 0.85 * 1.45 * 3300, QT_PSF * 0.85 * 1.45 * 3300
    )
    assert get_forces(result, part="uplift")[1] == to_approx(QT_PSF * 0.85 * 1.1 * 1.25 * 11_000)
    assert get_pressures(result, part="top cladding")[3] == to_approx(QT_PSF * 0.85 * 1.05 * -1.25)


@pytest.mark.parametrize(("advised", "kvt"), [(False, 1.0), (True, 1.1)])
def test_tilted_panels(advised, kvt):
    # Lb = min(0.4 √6000, 30, 100) = 30, so An = 1; γp = 0.9 and γc = 0.9.
    gcrn = 0.9 * 0.9 * (2.0 + 2.9) / 2
    actual = get_pressures(
        calculate_loads(solar=[TILTED | {"advised_kvt": advised}]), zone="2", part="exposed edge"
    )
    wind, tornado = QH_PSF * 0.85 * gcrn, QT_PSF * 0.85 * gcrn
    assert actual == to_approx(wind, -1.5 * wind, tornado, -1.5 * kvt * tornado)


def test_tilted_panels_interpolate_normalized_area():
    array = TILTED | {"area_ft2": 45, "tilt_deg": 5, "exposed": False}
    gcrn = 0.81 * (1.5 - 1.15 * log(50) / log(500))
    assert get_pressures(calculate_loads(solar=[array]), system="solar", zone="1")[0] == to_approx(
        QH_PSF * 0.85 * gcrn
    )


@pytest.mark.parametrize(("gap_in", "gamma_a"), [(0.25, 0.8), (0.5, 0.7), (1, 0.6)])
def test_parallel_panels_have_kvt_but_no_internal_pressure(gap_in, gamma_a):
    actual = get_pressures(
        calculate_loads(solar=[FLUSH | {"gap_in": gap_in}]), zone="1", part="interior"
    )
    assert actual[1::2] == to_approx(
        QH_PSF * 0.85 * -1.7 * gamma_a, QT_PSF * 0.85 * 1.2 * -1.7 * gamma_a
    )


def test_sign_uses_qh_for_wind_and_centroid_q_for_tornado():
    high = SIGN | {"height_ft": 400, "panel_height_ft": 200, "width_ft": 200}
    high["gust"] = {"rigid": True}
    force = 0.85 * 0.85 * 1.75 * 200 * 200
    actual = get_forces(calculate_loads(signs=[high]), part="cases A and B")
    assert actual == to_approx(compute_q_psf(400) * force, QT_PSF * (2520 / 2620) ** 2 * force)


def test_case_c_on_wall_at_grade():
    result = calculate_loads(signs=[SIGN | {"height_ft": 10}])
    assert get_forces(result, part="case C, 0 to s")[0] == to_approx(
        compute_q_psf(10) * 0.7225 * 2.9 * 0.8 * 100
    )


def test_wall_at_grade_has_force_above_mid_height():
    forces = calculate_case("screen_walls").forces
    assert {force.height_ft for force in forces if force.name == "screen wall"} == {5.5}
    assert find_one(calculate_loads(signs=[SIGN]).forces, part="cases A and B").height_ft == 15


def test_case_c_covers_full_length_of_long_wall():
    result = calculate_case("screen_walls")
    end_panel = get_pressures(result, name="long wall", part="case C, 0 to s")
    assert end_panel[::2] == pytest.approx((49.6, 68.9), abs=0.05)
    far = get_forces(result, name="long wall", part="case C, over 10s")[1]
    assert far == to_approx(0.00256 * 107**2 * 0.7225 * 0.55 * 0.8 * 60 * 6)
    assert not result.not_covered


@pytest.mark.parametrize(
    ("change", "region", "cf"),
    [
        ({"width_ft": 115}, "0 to s", (3.75 + 4.0) / 2),
        ({"width_ft": 115}, "3s to 4s", (0.95 + 1.5) / 2),
        ({"width_ft": 900}, "4s to 5s", 1.85),
        ({"width_ft": 50, "return_ft": 10}, "0 to s", 3.1 * 0.75),
        ({"width_ft": 50, "return_ft": 10}, "s to 2s", 2.0),
        ({"width_ft": 50, "return_ft": 2}, "0 to s", 3.1),
        ({"return_ft": 10}, "0 to s", 2.9),
        ({"solidity": 0.75}, "0 to s", 2.9 * 0.875),
    ],
)
def test_case_c_by_length_return_corner_and_openings(change, region, cf):
    actual = get_pressures(calculate_loads(signs=[SIGN | change]), part=f"case C, {region}")
    assert actual[2] == to_approx(QT_PSF * 0.7225 * cf)


@pytest.mark.parametrize(("zone", "psf"), [("1", -40.66), ("2", -50.42), ("3", -70.16)])
def test_parallel_panel_kvt_is_at_least_mwfrs_value(zone, psf):
    assert get_pressures(calculate_case("flush_solar"), name="flush", zone=zone)[
        3
    ] == pytest.approx(psf, abs=0.01)


def test_tank_roof_above_30_degrees_requires_cp_overrides():
    assert_not_covered(calculate_case("steep_tank"), "tanks[0]", "roof_slope_deg", "30", "40")
    assert "Fig. 30.10-2" in calculate_loads(tanks=[TANK | {"roof_slope_deg": 30}]).not_covered[0]
    overridden = {"roof_slope_deg": 40, "overrides": {"cp_roof_min": -1, "cp_leeward_roof": -0.6}}
    assert get_pressures(calculate_loads(tanks=[TANK | overridden]), zone="upwind")[3] == to_approx(
        QT_PSF * (-0.85 * 1.1 - 1)
    )


@pytest.mark.parametrize(
    ("change", "part", "kd", "cf", "width_ft"),
    [
        ({"roughness": "rough"}, "drag", 1.0, 0.8, 10),
        ({"shape": "hexagonal"}, "drag", 0.95, 1.2, 10),
        ({"shape": "square"}, "drag", 0.90, 1.4, 10),
        ({"shape": "square"}, "drag, diagonal", 0.90, 1.1, 10 * sqrt(2)),
    ],
)
def test_chimneys(change, part, kd, cf, width_ft):
    result, force = calculate_loads(chimneys=[STACK | change]), kd * 0.85 * cf * 70 * width_ft
    assert get_forces(result, part=part) == to_approx(compute_q_psf(35) * force, QT_PSF * force)
    assert find_one(result.forces, part=part).marks == []


def test_thin_pipe_is_subcritical():
    pipe = STACK | {"roughness": "smooth", "diameter_ft": 0.4, "height_ft": 10}
    row = find_one(calculate_loads(chimneys=[pipe]).rows, name="stack")
    assert row.wind_max_psf == to_approx(compute_q_psf(5) * 0.85 * 1.2)
    assert row.marks[0].startswith("[unconfirmed]")


def test_tower_has_debris_load_only_in_tornado():
    cf = 4 * 0.04 - 5.9 * 0.2 + 4
    members, debris = QT_PSF * (2570 / 2620) ** 2 * 2000, QT_PSF * 40
    result = calculate_loads(towers=[TOWER | {"gust": {"rigid": True}}])
    assert get_forces(result, part="drag, total") == to_approx(
        compute_q_psf(250) * 0.7225 * cf * 2000, 0.7225 * cf * (members + debris)
    )
    assert get_forces(result, part="drag, diagonal")[0] == to_approx(
        compute_q_psf(250) * 0.7225 * cf * 1.15 * 2000
    )


def test_open_frame_drag():
    frame = {
        "name": "rack",
        "height_ft": 40,
        "width_ft": 30,
        "solid_area_ft2": 120,
        "solidity": 0.1,
    }
    assert get_forces(calculate_loads(frames=[frame]), part="drag, total") == to_approx(
        compute_q_psf(20) * 0.7225 * 1.8 * 120, QT_PSF * 0.7225 * 1.8 * 160
    )


def test_sealed_tank_loads():
    plate = {"name": "plate", "surface": "roof", "zone": 2, "gcp_negative": -1.0}
    result = calculate_loads(tanks=[TANK | {"components": [plate]}])
    assert get_forces(result, name="tank") == to_approx(
        compute_q_psf(20) * 0.85 * 0.63 * 1600, QT_PSF * 0.85 * 0.63 * 1600
    )
    assert get_pressures(result, zone="upwind")[2:] == to_approx(
        QT_PSF * 0.85 * -0.8, QT_PSF * (0.85 * 1.1 * -0.8 - 1)
    )
    assert get_pressures(result, part="plate")[1::2] == to_approx(
        compute_q_psf(40) * -1.18, QT_PSF * (1.2 * -1.0 - 1)
    )


def test_underside_of_tank_near_grade():
    result = calculate_loads(tanks=[TANK | {"clearance_ft": 8, "enclosure": "enclosed"}])
    assert get_pressures(result, part="underside")[2] == to_approx(
        QT_PSF * (0.85 * 0.8 * 8 / 40 + 0.18)
    )
    assert get_pressures(result, part="underside cladding", zone="3")[3] == to_approx(
        QT_PSF * (-0.9 - 0.55)
    )


def test_open_top_tank_uses_supplied_gcpi_for_both_hazards():
    shell = {"name": "shell", "surface": "wall", "gcp_positive": 1.0, "gcp_negative": -1.1}
    tank = TANK | {"enclosure": "open_top", "components": [shell]}
    result = calculate_loads(
        tanks=[tank | {"overrides": {"gcpi_positive": 0, "gcpi_negative": -0.9}}]
    )
    assert get_pressures(result, part="shell")[::2] == to_approx(
        compute_q_psf(40) * 1.9, QT_PSF * 1.9
    )


def test_minimum_on_other_structures_applies_only_to_wind():
    result = calculate_loads({"v_mph": 90, "vt_mph": 60}, tanks=[TANK])
    assert get_forces(result, name="tank") == to_approx(16 * 1600, 9.216 * 0.85 * 0.63 * 1600)


@pytest.mark.parametrize(
    ("tables", "ae_ft2"), [({"signs": [SIGN]}, 40**2 / 20), ({"tanks": [TANK]}, pi * 400)]
)
def test_structure_without_building_supplies_ae(tables, ae_ft2):
    result = pressures({"site": DEFAULT_SITE | {"ae_ft2": None}, **tables})
    assert result.site["ae_ft2"] == to_approx(ae_ft2)
    assert result.qh_psf is None


@pytest.mark.parametrize(
    ("table", "item", "cause"),
    [
        ("solar", TILTED | {"tilt_deg": 36}, "tilt_deg"),
        ("solar", TILTED | {"high_edge_ft": 3.5}, "low_edge_ft"),
        ("solar", TILTED | {"setback_ft": 3}, "setback_ft"),
        ("solar", FLUSH | {"high_edge_ft": 0.9}, "high_edge_ft"),
        ("solar", FLUSH | {"gap_in": 0.1}, "gap_in"),
        ("signs", SIGN | {"solidity": 0.7}, "frames"),
        ("chimneys", STACK | {"diameter_ft": 2}, "h/D"),
        ("tanks", TANK | {"diameter_ft": 121}, "120"),
        ("tanks", TANK | {"diameter_ft": 9}, "H/D"),
        ("tanks", TANK | {"spacing_ft": 70}, "spacing_ft"),
    ],
)
def test_structure_outside_provisions_is_not_covered(table, item, cause):
    result = calculate_loads(**{table: [item]})
    assert_not_covered(result, f"{table}[0]", cause)
    assert not [row for row in result.rows if row.name == item["name"]]


def test_override_supplies_missing_coefficient():
    slender = STACK | {"diameter_ft": 2, "overrides": {"cf": 1.3, "kd": 0.95}}
    result = calculate_loads(chimneys=[slender])
    assert get_pressures(result, name="stack")[2] == to_approx(QT_PSF * 0.95 * 0.85 * 1.3)
    assert find_one(result.rows, name="stack").marks == []


BEAM = {"name": "beam", "unit": "lb", "dead": 100, "live": 40, "roof_live": 20, "snow": 60}
BEAM |= {"wind": [30, -90], "tornado": [50, -150]}


@pytest.mark.parametrize(
    ("method", "number", "expected"),
    [
        ("strength", "3a", (120 + 60 + 40, 120 - 45, None, None)),
        ("strength", "4a", (120 + 30 + 40 + 18, 120 - 90, 120 + 50 + 40 + 18, 120 - 150)),
        ("strength", "5a", (120, 0, 140, -60)),
        ("allowable_stress", "5a", (118, 46, 130, 10)),
        ("allowable_stress", "6a", (130 + 13.5 + 31.5, 100 - 40.5, 130 + 22.5 + 31.5, 100 - 67.5)),
        ("allowable_stress", "7a", (78, 6, 90, -30)),
    ],
)
def test_combinations(method, number, expected):
    actual = find_one(calculate_loads(loads=[BEAM]).combinations, method=method, combination=number)
    assert (actual.wind_max, actual.wind_min, actual.tornado_max, actual.tornado_min) == to_approx(
        *expected
    )


def test_counteracting_variable_load_is_omitted():
    combined = calculate_case("relieving_load").combinations
    strength = find_one(combined, method="strength", combination="4a")
    assert (strength.tornado_max, strength.tornado_min) == to_approx(10_200, 1200 - 5000)
    assert find_one(combined, combination="6a").tornado_max == to_approx(6100)


def test_snow_may_be_dropped_with_tornado_only():
    result = calculate_loads(loads=[BEAM | {"drop_snow_with_tornado": True}])
    actual = find_one(result.combinations, combination="4a")
    assert (actual.wind_max, actual.tornado_max) == to_approx(208, 120 + 50 + 40 + 10)


def test_applies_to_selects_w_and_wt_from_rows():
    deck = {"name": "deck", "applies_to": "roof", "zone": 2, "dead": 10}
    actual = find_one(calculate_loads(loads=[deck]).combinations, combination="7a")
    assert actual.tornado_min == to_approx(6 + 0.6 * QT_PSF * (0.75 * 1.05 * -2.3 - 0.55))
    with expect_input_error("loads[0].applies_to"):
        calculate_loads(loads=[deck | {"applies_to": "rof"}])
    with expect_input_error("loads[0].tornado"):
        calculate_loads(loads=[BEAM | {"tornado": None}])
