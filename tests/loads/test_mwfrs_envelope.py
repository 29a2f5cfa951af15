"""Chapter 28, against arithmetic on a 200 by 100 ft box."""

import math

import pytest

import hazard
from tests.building.buildings import (
    build_description,
    calculate_loads,
    compute_q_psf,
    find_one,
    get_notice_levels,
    to_approx,
)

ENVELOPE_OPTIONS = {"envelope": True}
QH_KD_PSF = 0.85 * compute_q_psf(30)  # a is 10 ft, so an end strip is 20 ft


def calculate_envelope(site=None, overrides=None, **building):
    return calculate_loads(
        site, building=building, options=ENVELOPE_OPTIONS, overrides=overrides or {}
    ).envelope


def calculate_gable(slope_deg, **building):
    return calculate_envelope(
        roof="gable",
        roof_slope_deg=slope_deg,
        mean_roof_height_ft=None,
        eave_height_ft=20,
        **building,
    )


def test_envelope_is_omitted_by_default():
    assert calculate_loads().envelope is None


def test_zone_has_both_internal_pressures_and_no_tornado():
    row = find_one(calculate_envelope().rows, part="case 1", zone="2E")
    assert (row.wind_min_psf, row.wind_max_psf) == to_approx(
        QH_KD_PSF * (-1.07 - 0.18), QH_KD_PSF * (-1.07 + 0.18)
    )
    assert row.tornado_min_psf is None and not row.marks


def test_flat_roof_shears_and_torsional_moments():
    cases = {load_case.case: load_case for load_case in calculate_envelope().load_cases}
    expected = {
        "1": (1.04 * 20 + 0.69 * 180, 0.35 * 20 * 90),
        "2": (1.04 * 10 + 0.69 * 90, 0.35 * 10 * 45),
        "3": (1.04 * 20 + 0.69 * 80 + 0.17 * 100, 0.35 * 20 * 90 + 0.52 * 100 * 50),
        "4": (1.04 * 10 + 0.69 * 40 + 0.17 * 50, 0.35 * 10 * 45 + 0.52 * 50 * 25),
    }
    for case, (shear, torsion) in expected.items():
        assert (cases[case].shear_lb, cases[case].torque_lb_ft) == to_approx(
            QH_KD_PSF * 30 * shear, QH_KD_PSF * 30 * torsion
        )
    uplift_area_ft2 = 50 * (20 * (1.07 + 0.53) + 180 * (0.69 + 0.37)) + 0.18 * 20_000
    assert cases["1"].uplift_lb == to_approx(QH_KD_PSF * uplift_area_ft2)
    assert [mark[:4] for mark in cases["1"].marks] == ["[sin"]
    assert [mark[:4] for mark in cases["3"].marks] == ["[sin", "[unc"]


def test_envelope_lists_directional_shear():
    result = calculate_loads(options=ENVELOPE_OPTIONS)
    directional = find_one(result.load_cases, case="1", hazard="wind", direction="along_width")
    assert (
        find_one(result.envelope.load_cases, case="1").directional_shear_lb
        == directional.shear_along_width_lb
    )


def test_zone_2_suction_ends_at_2_5_eave_heights():
    zones = [
        z for z in calculate_envelope(mean_roof_height_ft=12).zones if z.extent.startswith("Case 1")
    ]
    # a = 0.4 h = 4.8 ft, and zone 2 reaches 30 ft of the 100.
    assert find_one(zones, zone="2E").area_ft2 == to_approx(9.6 * 30)
    assert find_one(zones, zone="3").area_ft2 == to_approx(190.4 * 70)
    assert sum(zone.area_ft2 or 0 for zone in zones) == to_approx(20_000)


def test_roof_never_reduces_shear():
    rise_ft = 50 * math.tan(math.radians(20))
    actual = find_one(calculate_gable(20).load_cases, case="1")
    assert actual.shear_lb == to_approx(
        0.85 * compute_q_psf(20 + rise_ft / 2) * 20 * (1.44 * 20 + 0.96 * 180)
    )
    walls, roof = 20 * (1.17 * 20 + 0.93 * 180), 50 * (0.80 * 20 + 0.64 * 180)
    assert find_one(calculate_gable(45).load_cases, case="1").shear_lb == to_approx(
        0.85 * compute_q_psf(45) * (walls + roof)
    )


def test_wind_parallel_to_ridge_loads_gable():
    strip_ft2, wall_ft2 = 10 * 20 + 10 * 10 / 2, 100 * 20 + 100 * 50 / 2
    actual = find_one(calculate_gable(45).load_cases, case="2")
    assert actual.shear_lb == to_approx(
        0.85 * compute_q_psf(45) * (0.69 * wall_ft2 + 0.35 * strip_ft2)
    )


def test_minimum_load_is_separate_case():
    actual = [
        load_case.shear_lb
        for load_case in calculate_gable(45).load_cases
        if load_case.case == "minimum"
    ]
    assert actual == pytest.approx([16 * 4000 + 8 * 10_000, 16 * 4500])


def test_hip_roof_uses_case_1_in_both_directions():
    actual = calculate_envelope(roof="hip", roof_slope_deg=45, mean_roof_height_ft=45)
    walls, roof = 20 * (1.17 * 20 + 0.93 * 80), 0.64 * 2500 + 0.16 * 200
    end_on = find_one(actual.load_cases, case="1", direction="along_length")
    assert end_on.shear_lb == to_approx(0.85 * compute_q_psf(45) * (walls + roof))
    assert all(row.marks[0].startswith("[single]") for row in actual.rows)


def test_parapet_and_overhang_pressures():
    actual = calculate_envelope(parapet_height_ft=4)
    assert find_one(actual.rows, name="windward parapet").wind_max_psf == to_approx(
        0.85 * compute_q_psf(34) * 1.5
    )
    wall_shear_lb = QH_KD_PSF * 30 * (1.04 * 20 + 0.69 * 180)
    assert find_one(actual.load_cases, case="1").shear_lb == to_approx(
        wall_shear_lb + 0.85 * compute_q_psf(34) * 2.5 * 800
    )
    row = find_one(
        calculate_envelope(overhang_ft=3).rows, name="windward overhang", part="case 1", zone="2"
    )
    assert row.wind_min_psf == to_approx(QH_KD_PSF * (-0.69 - 0.7))


def test_minimum_kz_in_exposure_b_can_be_overridden():
    low = {"site": {"exposure": "B"}, "mean_roof_height_ft": 15}
    actual = calculate_envelope(**low)
    assert actual.qh_psf == to_approx(0.00256 * 0.70 * 115**2)
    assert all("[unconfirmed] Kz" in row.marks[0] for row in actual.rows)
    assert calculate_envelope(overrides={"envelope_least_kz": 0.6}, **low).qh_psf == to_approx(
        0.00256 * 0.6 * 115**2
    )


def test_asd_scales_loads_but_not_qh():
    actual = hazard.pressures(build_description(options=ENVELOPE_OPTIONS), asd=True).envelope
    assert find_one(actual.load_cases, case="2").shear_lb == to_approx(
        0.6 * QH_KD_PSF * 30 * (1.04 * 10 + 0.69 * 90)
    )
    assert actual.qh_psf == to_approx(compute_q_psf(30))


L_PLAN = [[0, 0], [200, 0], [200, 50], [100, 50], [100, 100], [0, 100]]


@pytest.mark.parametrize(
    ("building", "fragment"),
    [
        ({"mean_roof_height_ft": 61}, "61 ft"),
        ({"width_ft": 25}, "25 ft"),
        ({"roof": "monoslope", "roof_slope_deg": 5}, "monoslope"),
        ({"roof": "arch", "roof_rise_ft": 10}, "arch"),
        ({"enclosure": "open"}, "open"),
        ({"length_ft": None, "width_ft": None, "outline_ft": L_PLAN}, "75%"),
    ],
)
def test_out_of_scope_building_gets_notice(building, fragment):
    result = calculate_loads(building=building, options=ENVELOPE_OPTIONS)
    assert result.envelope is None and result.load_cases
    assert fragment in find_one(result.notices, code="envelope_not_covered").text
    assert get_notice_levels(result)["envelope_not_covered"] == "check"
