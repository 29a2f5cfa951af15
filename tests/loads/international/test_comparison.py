"""The comparison, against arithmetic in SI on a box of 60 by 30 m."""

import math

import pytest

from tests.building.buildings import calculate_loads, compute_q_psf, find_one, to_approx

M_PER_FT, PA_PER_PSF, N_PER_LB = 0.3048, 47.880259, 4.4482216
V50 = 115 * 0.44704 * (0.36 + 0.1 * math.log(600)) / (0.36 + 0.1 * math.log(12 * 1700))
V500 = 1.1 * 115 * 0.44704 * (0.36 + 0.1 * math.log(6000)) / (0.36 + 0.1 * math.log(12 * 1700))
EN, AS, NBCC = "EN 1991-1-4", "AS/NZS 1170.2", "NBCC 2020"
Q_NBCC = 1.15 * 0.5 * 1.2929 * (V50 / 1.52) ** 2


def calculate_comparison(h_m=10, site=None, comparison=None, **building):
    dimensions = {
        "length_ft": 60 / M_PER_FT,
        "width_ft": 30 / M_PER_FT,
        "mean_roof_height_ft": h_m / M_PER_FT,
    } | building
    return calculate_loads(
        site, building=dimensions, options={"compare_codes": True}, comparison=comparison or {}
    )


def find_value(result, code, quantity, direction="along_width"):
    direction = None if quantity in ("speed", "peak pressure") else direction
    return find_one(result.comparison.values, code=code, quantity=quantity, direction=direction)


def compute_qp_pa(z_m):
    profile = math.log(z_m / 0.05)
    return (1 + 7 / profile) * 0.625 * (0.19 * profile * V50 / 1.43) ** 2


def test_speeds_use_averaging_time_of_each_code():
    result = calculate_comparison()
    actual = [find_value(result, code, "speed").value * 0.44704 for code in (EN, AS, NBCC)]
    assert actual == pytest.approx([V50 / 1.43, V500, V50 / 1.52])
    assert result.comparison.bases[EN] == "10-minute mean, 50 years, terrain II"


def test_asce_values_match_directional_procedure():
    result = calculate_comparison()
    assert find_value(result, "ASCE 7-22", "windward wall").value == to_approx(
        compute_q_psf(10 / M_PER_FT) * 0.85 * 0.85 * 0.8
    )
    directional = find_one(result.load_cases, case="1", hazard="wind", direction="along_width")
    assert (
        find_value(result, "ASCE 7-22", "base shear").factored == directional.shear_along_width_lb
    )


def test_en_loads_on_flat_roof():
    result, ninth = calculate_comparison(), 1 / 9  # h/d = 1/3 is a ninth of the way from 0.25 to 1
    assert find_value(result, EN, "peak pressure").value * PA_PER_PSF == to_approx(
        compute_qp_pa(10)
    )
    shear = find_value(result, EN, "base shear")
    expected = 0.85 * compute_qp_pa(10) * (1.0 + 0.3 * ninth) * 600
    assert (shear.value * N_PER_LB, shear.factored * N_PER_LB) == to_approx(
        expected, 1.5 * expected
    )
    # e = 20 m: a 2 m edge with 10 m of corners, H to 10 m, and I beyond.
    mean = (-1.8 * 20 - 1.2 * 100 - 0.7 * 480 - 0.2 * 1200) / 1800
    assert find_value(result, EN, "roof, mean suction").value * PA_PER_PSF == to_approx(
        compute_qp_pa(10) * mean
    )
    assert find_value(result, EN, "roof, worst suction").value * PA_PER_PSF == to_approx(
        -1.8 * compute_qp_pa(10)
    )


def test_as_nzs_loads_on_flat_roof():
    result, peak = calculate_comparison(), 0.6 * V500**2
    assert find_value(result, AS, "base shear").value * N_PER_LB == to_approx(
        0.9 * peak * 1.2 * 600
    )
    assert find_value(result, AS, "base shear", "along_length").value * N_PER_LB == to_approx(
        0.9 * peak * 1.0 * 300
    )
    assert find_value(result, AS, "roof, mean suction").value * PA_PER_PSF == to_approx(
        peak * (-0.9 - 0.5 - 0.3) / 3
    )


def test_nbcc_shear_on_low_building():
    shear = find_value(calculate_comparison(), NBCC, "base shear")
    expected = Q_NBCC * 10 * (1.3 * 54 + 1.95 * 6)
    assert (shear.value * N_PER_LB, shear.factored * N_PER_LB) == to_approx(
        expected, 1.4 * expected
    )


def test_tall_building_pressure_varies_with_height():
    result = calculate_comparison(50)
    # End on, b = 30 m and h/d = 5/6: the lowest 30 m take qp(30).
    fraction = (5 / 6 - 0.25) / 0.75
    windward, leeward = 0.7 + 0.1 * fraction, 0.3 + 0.2 * fraction
    expected = (
        0.85
        * 30
        * (
            windward * (30 * compute_qp_pa(30) + 20 * compute_qp_pa(50))
            + leeward * 50 * compute_qp_pa(50)
        )
    )
    assert find_value(result, EN, "base shear", "along_length").value * N_PER_LB == to_approx(
        expected
    )
    floor_m = 10 * 0.9**5
    integral_m = 0.9 * floor_m + 10 / 1.2 * (5**1.2 - (floor_m / 10) ** 1.2)
    expected = Q_NBCC * 2 * 60 * (0.8 * integral_m + 0.5 * 50 * 2.5**0.2)
    assert find_value(result, NBCC, "base shear").value * N_PER_LB == pytest.approx(
        expected, rel=2e-3
    )


def test_steep_gable_adds_slopes_and_end_walls():
    result = calculate_comparison(15, roof="gable", roof_slope_deg=45)  # eave 7.5 m, ridge 22.5 m
    peak = 0.6 * (1.05 * V500) ** 2
    expected = 0.9 * peak * 1.2 * 60 * 7.5 + peak * (0.8 * math.sqrt(0.5) + 0.6) * 60 * 15
    assert find_value(result, AS, "base shear").value * N_PER_LB == to_approx(expected)
    assert find_value(result, AS, "base shear", "along_length").value * N_PER_LB == to_approx(
        0.9 * peak * 30 * 15
    )


def test_override_clears_confidence_marks():
    assert [mark[:4] for mark in find_value(calculate_comparison(), EN, "leeward wall").marks] == [
        "[sin",
        "[unc",
    ]
    overridden = calculate_comparison(comparison={"v50_mph": 90, "en_load_factor": 1.35})
    actual = find_value(overridden, EN, "leeward wall")
    assert (actual.marks, actual.factored) == ([], to_approx(1.35 * actual.value))
    assert find_value(overridden, EN, "speed").value == to_approx(90 / 1.43)


def test_hurricane_site_requests_50_year_speed():
    result = calculate_comparison(site={"lat": 25.8, "lon": -80.2, "v_mph": None})
    assert (
        find_one(result.notices, code="comparison_in_hurricane_region").field
        == "comparison.v50_mph"
    )


@pytest.mark.parametrize(
    ("changes", "fragment"),
    [({"h_m": 61}, "196 ft"), ({"roof": "hip", "roof_slope_deg": 20}, "hip")],
)
def test_out_of_scope_building_gets_notice(changes, fragment):
    result = calculate_comparison(**changes)
    assert result.comparison is None
    assert fragment in find_one(result.notices, code="comparison_not_covered").text
