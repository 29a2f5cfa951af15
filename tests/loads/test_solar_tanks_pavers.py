"""Ground solar, tank walls and pavers."""

import math

import pytest

import hazard
from tests.building.buildings import (
    DEFAULT_SITE,
    QH_PSF,
    QT_PSF,
    calculate_loads,
    compute_q_psf,
    find_one,
    get_forces,
    get_notice_levels,
    get_pressures,
    to_approx,
)
from tests.loads.input_errors import assert_not_covered, expect_input_error

ARRAY = {
    "name": "array",
    "mounting": "ground",
    "area_ft2": 10,
    "chord_ft": 10,
    "tilt_deg": 30,
    "high_edge_ft": 9,
    "rows": 10,
    "row_pitch_ft": 25,
    "row_length_ft": 100,
}
TANK = {"name": "tank", "height_ft": 40, "diameter_ft": 40, "enclosure": "sealed"}


def calculate_array(site=DEFAULT_SITE, **changes):
    return hazard.pressures({"site": site, "solar": [ARRAY | changes]})


def test_ground_solar_defaults_to_lowest_frequency():
    result = calculate_array()
    wind, tornado = compute_q_psf(15) * 0.85 * (5.0 + 4.2), QT_PSF * 0.85 * (5.0 + 4.2)
    assert get_pressures(result, zone="2") == to_approx(wind, -wind, tornado, -tornado)
    assert get_forces(result, part="zone 1, couple across the chord")[0] == to_approx(
        compute_q_psf(15) * 0.85 * 0.9 * 10
    )
    assert all(row.marks[0].startswith("[single]") for row in result.rows)
    assert {"tornado_by_extension", "ground_solar_damping"} <= set(get_notice_levels(result))


def test_reduced_frequency_depends_on_hazard():
    result = calculate_array(gust={"natural_frequency_hz": 4, "damping_ratio": 0.04})
    wind_ns, tornado_ns = 27.28 / 115, 0.2728
    assert get_pressures(result, zone="1")[::2] == to_approx(
        compute_q_psf(15) * 0.85 * (3 + (2.4 - 12 * (wind_ns - 0.2)) / 2),
        QT_PSF * 0.85 * (3 + (2.4 - 12 * (tornado_ns - 0.2)) / 2),
    )


def test_ground_solar_coefficients_can_be_overridden():
    [row] = calculate_array(overrides={"gcgn_static": 2, "gcgn_dynamic": 1}, zones=["2"]).rows
    assert (row.wind_max_psf, row.marks) == (to_approx(compute_q_psf(15) * 0.85 * 3), [])


def test_wide_spacing_or_hill_removes_interior_zone():
    for result in (calculate_array(row_pitch_ft=45), calculate_array(DEFAULT_SITE | {"kzt": 1.2})):
        assert [row.zone for row in result.rows] == ["2"]


def test_ground_solar_ae_is_one_support_structure():
    site = {
        "lat": 36.15,
        "lon": -95.99,
        "risk_category": "IV",
        "exposure": "B",
        "structure": "ground_pv",
    }
    assert calculate_array(site).site["ae_ft2"] == pytest.approx(
        1000 * math.cos(math.radians(30)), abs=0.5
    )


@pytest.mark.parametrize(
    ("changes", "fragments"),
    [
        ({"rows": 2}, ["rows", "3"]),
        ({"chord_ft": 5}, ["chord_ft", "6 to 14"]),
        ({"tilt_deg": 61}, ["tilt_deg", "0 to 60"]),
        ({"shortest_row_ft": 60}, ["7 or more"]),
        ({"high_edge_ft": 12}, ["0.5 to 0.8"]),
        ({"row_pitch_ft": 15}, ["row_pitch_ft", "0.2 to 0.6"]),
    ],
)
def test_array_outside_figures_is_not_covered(changes, fragments):
    assert_not_covered(calculate_array(**changes), "solar[0]", *fragments)


def test_array_without_rows_is_rejected():
    with expect_input_error("solar[0]", "rows"):
        calculate_array(rows=None)


def calculate_tank(**changes):
    return hazard.pressures({"site": DEFAULT_SITE, "tanks": [TANK | changes]})


# The minimum of the Fourier series for a tank wall's GCp, near 86°.
MIN_WALL_GCP = min(
    sum(c * math.cos(n * t / 1000) for n, c in enumerate((-0.5, 0.4, 0.8, 0.3, -0.1, -0.05)))
    for t in range(3142)
)


def test_tank_wall_uses_extreme_circumferential_gcp():
    actual = get_pressures(calculate_tank(), part="wall cladding")
    assert actual == to_approx(
        compute_q_psf(40) * 1.03,
        compute_q_psf(40) * (MIN_WALL_GCP - 0.18),
        QT_PSF * 0.85,
        QT_PSF * (MIN_WALL_GCP - 1),
    )


def test_open_top_tank_has_internal_suction():
    row = find_one(calculate_tank(enclosure="open_top").rows, part="wall cladding")
    assert (row.wind_max_psf, row.tornado_max_psf) == to_approx(
        compute_q_psf(40) * 1.75, QT_PSF * 1.75
    )
    assert row.marks[0].startswith("[single]")
    overridden = calculate_tank(enclosure="open_top", overrides={"gcpi_negative": -0.5})
    assert get_pressures(overridden, part="wall cladding")[::2] == to_approx(
        compute_q_psf(40) * 1.35, QT_PSF * 1.35
    )


def test_tank_roof_cladding_is_not_covered():
    assert "Fig. 30.10-2" in calculate_tank().not_covered[0]


def test_paver_uplift_excludes_gcpi_and_is_checked_against_weight():
    result = calculate_loads(pavers=[{"name": "pavers", "area_ft2": 4, "weight_psf": 25}])
    assert get_pressures(result, name="pavers", zone="3")[1::2] == to_approx(
        QH_PSF * 0.85 * -3.2, QT_PSF * 0.75 * 1.05 * -3.2
    )
    assert get_notice_levels(result)["pavers_lift"] == "check"
    heavy = calculate_loads(pavers=[{"name": "pavers", "area_ft2": 4, "weight_psf": 101}])
    assert "pavers_lift" not in get_notice_levels(heavy)


def test_pavers_on_sloped_roof_are_not_covered():
    result = calculate_loads(
        building={"roof": "gable", "roof_slope_deg": 8}, pavers=[{"name": "p", "area_ft2": 4}]
    )
    assert_not_covered(result, "pavers[0]", "7°")
