"""Gust-effect factors and eccentricity where the building file omits the dynamic properties."""

from math import exp, log, sqrt

import pytest

from tests.building.buildings import (
    calculate_case,
    calculate_loads,
    compute_q_psf,
    find_one,
    get_forces,
    get_notice_levels,
    to_approx,
)

ACROSS = {"direction": "along_width"}


def compute_gf(h_ft, b_ft, l_ft, frequency_hz, damping_ratio):
    """Evaluate Section 26.11.5 for Exposure C and V = 115 mph."""
    z_ft = max(0.6 * h_ft, 15)
    iz, lz = 0.2 * (33 / z_ft) ** (1 / 6), 500 * (z_ft / 33) ** 0.2
    per_ft = frequency_hz / (0.66 * (z_ft / 33) ** (1 / 6.4) * 115 * 88 / 60)
    rh, rb, rl = (
        1 / eta - (1 - exp(-2 * eta)) / (2 * eta**2) if eta else 1
        for eta in (4.6 * per_ft * h_ft, 4.6 * per_ft * b_ft, 15.4 * per_ft * l_ft)
    )
    rn = 7.47 * per_ft * lz / (1 + 10.3 * per_ft * lz) ** (5 / 3)
    r_squared = rn * rh * rb * (0.53 + 0.47 * rl) / damping_ratio
    q_squared = 1 / (1 + 0.63 * ((b_ft + h_ft) / lz) ** 0.63)
    root = sqrt(2 * log(3600 * frequency_hz))
    peak = sqrt(3.4**2 * q_squared + (root + 0.577 / root) ** 2 * r_squared)
    return 0.925 * (1 + 1.7 * iz * peak) / (1 + 1.7 * 3.4 * iz)


def compute_tower_shear_lb(g):
    """Integrate the wall pressures on the 100 by 70 by 260 ft tower, in 1 ft strips."""
    windward_plf = 0.8 * sum(compute_q_psf(z_ft + 0.5) for z_ft in range(260))
    return 0.85 * g * 100 * (windward_plf + 0.5 * compute_q_psf(260) * 260)


def get_g(result, **label):
    return find_one(find_one(result.forces, **label).working["wind"].factors, symbol="G").value


def get_building_g(result):
    return get_g(result, part="shear, windward wall", **ACROSS)


def test_tall_building_defaults_to_gf():
    result = calculate_case("flexible_tower")
    expected_lb = compute_tower_shear_lb(compute_gf(260, 100, 70, 22.2 / 260**0.8, 0.015))
    assert get_forces(result, part="base shear", **ACROSS)[0] == to_approx(expected_lb)
    assert round(expected_lb, -3) == 1_521_000
    notice = find_one(result.notices, code="flexible_assumed")
    assert "0.26 Hz" in notice.text
    assert "1.5%" in notice.text


@pytest.mark.parametrize("gust", [{"rigid": True}, {"natural_frequency_hz": 1.1}])
def test_supplied_stiffness_overrides_default(gust):
    result = calculate_case("flexible_tower", gust=gust)
    assert get_forces(result, part="base shear", **ACROSS)[0] == to_approx(
        compute_tower_shear_lb(0.85)
    )
    assert not {"flexible_assumed", "rigid_assumed"} & set(get_notice_levels(result))


@pytest.mark.parametrize(
    ("height_ft", "width_ft", "gust", "frequency_hz", "damping_ratio"),
    [
        (600, 70, {}, 75 / 600, 0.015),
        (40, 8, {}, 0.99, 0.015),
        (260, 70, {"calculate": True}, 22.2 / 260**0.8, 0.015),
        (260, 70, {"damping_ratio": 0.01}, 22.2 / 260**0.8, 0.01),
        (260, 70, {"natural_frequency_hz": 0.4}, 0.4, 0.015),
    ],
)
def test_omitted_dynamic_inputs_have_defaults(
    height_ft, width_ft, gust, frequency_hz, damping_ratio
):
    result = calculate_case(
        "flexible_tower", mean_roof_height_ft=height_ft, width_ft=width_ft, gust=gust
    )
    expected = compute_gf(height_ft, 100, width_ft, frequency_hz, damping_ratio)
    assert get_building_g(result) == to_approx(expected)


def test_assumed_flexibility_never_lowers_g():
    assert compute_gf(65, 1500, 500, 22.2 / 65**0.8, 0.015) < 0.85
    building = {"length_ft": 1500, "width_ft": 500, "mean_roof_height_ft": 65}
    assert get_building_g(calculate_loads(building=building)) == 0.85


def test_short_narrow_building_is_rigid():
    result = calculate_loads(building={"width_ft": 30, "mean_roof_height_ft": 40})
    assert get_building_g(result) == 0.85
    assert "1.16 Hz" in find_one(result.notices, code="rigid_assumed").text  # 22.2 / 40^0.8


def test_open_building_uses_supplied_frequency():
    gust = {"natural_frequency_hz": 0.6, "damping_ratio": 0.01}
    row = calculate_loads(building={"enclosure": "open", "gust": gust}).rows[0]
    g = find_one(row.working["wind_max"].factors, symbol="G")
    assert g.value == to_approx(compute_gf(30, 200, 100, 0.6, 0.01))


def test_code_comparison_accepts_assumed_flexibility():
    result = calculate_loads(building={"mean_roof_height_ft": 120}, options={"compare_codes": True})
    assert result.comparison is not None


@pytest.mark.parametrize(
    ("name", "offset_ft"), [("flexible_torsion", None), ("flexible_tower", 0.0)]
)
def test_assumed_input_keeps_eccentricity_at_rigid_value(name, offset_ft):
    result = calculate_case(name, shear_centre_offset_ft=offset_ft)
    shear_lb = compute_tower_shear_lb(compute_gf(260, 100, 70, 22.2 / 260**0.8, 0.015))
    moment_lb_ft = find_one(result.load_cases, case="2", hazard="wind", **ACROSS).torque_lb_ft
    assert moment_lb_ft == to_approx(0.75 * shear_lb * 0.15 * 100)
    assert round(moment_lb_ft, -3) >= 17_116_000


def test_steel_stack_defaults_to_gf():
    cf = 1.0 + 0.2 * (24 - 7) / 18
    gf = compute_gf(120, 5, 5, 2300 * 5 / 120**2, 0.004)
    force_lb, _ = get_forces(calculate_case("steel_stack"), name="stack")
    assert force_lb == to_approx(compute_q_psf(60) * gf * cf * 600)
    assert round(force_lb, -2) == 41_600


OPEN_STRUCTURE = {"solid_area_ft2": 200, "solidity": 0.2}
TANK = {"diameter_ft": 30, "height_ft": 80, "enclosure": "enclosed"}


@pytest.mark.parametrize(
    ("table", "structure", "part", "dimensions_ft"),
    [
        ("towers", OPEN_STRUCTURE | {"shape": "triangular", "width_ft": 10}, "drag", (10, 10)),
        ("frames", OPEN_STRUCTURE | {"width_ft": 40}, "drag", (40, 0)),
        ("signs", {"width_ft": 20, "panel_height_ft": 15}, "cases A and B", (20, 0)),
        ("tanks", TANK | {"clearance_ft": 40}, "drag", (30, 30)),
    ],
)
def test_tall_structure_on_supports_defaults_to_gf(table, structure, part, dimensions_ft):
    result = calculate_loads(**{table: [structure | {"name": "item", "height_ft": 80}]})
    expected = compute_gf(80, *dimensions_ft, 22.2 / 80**0.8, 0.004)
    assert get_g(result, name="item", part=part) == to_approx(expected)
    assert find_one(result.notices, code="flexible_assumed").field == f"{table}[0].gust"


@pytest.mark.parametrize(
    ("table", "structure", "part"),
    [
        ("chimneys", {"shape": "round", "height_ft": 40, "diameter_ft": 4}, "drag"),
        ("signs", {"width_ft": 20, "height_ft": 8}, "cases A and B"),
        ("tanks", TANK, "drag"),
    ],
)
def test_squat_structure_is_rigid(table, structure, part):
    result = calculate_loads(**{table: [structure | {"name": "item"}]})
    assert get_g(result, name="item", part=part) == 0.85
    assert "flexible_assumed" not in get_notice_levels(result)


def test_open_sign_centroid_defaults_to_highest_position():
    # The gross area of 200 ft² is a face 10 ft high, at the top.
    sign = {"name": "sign", "height_ft": 40, "width_ft": 20, "solid_area_ft2": 40, "solidity": 0.2}
    assert get_forces(calculate_loads(frames=[sign]), part="drag")[0] == to_approx(
        compute_q_psf(35) * 0.85 * 0.85 * 1.8 * 40
    )
