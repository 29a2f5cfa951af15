"""The wind and tornado coefficients, at tabulated values and between them."""

import pytest

from hazard.asce7 import cladding, free_roofs, gust, mwfrs, other_structures, velocity_pressure
from hazard.asce7.enclosure import EnvelopeSurface, classify_enclosure


@pytest.mark.parametrize("exposure", "BCD")
@pytest.mark.parametrize("z_ft", [0, 15, 25, 40, 70, 100, 160, 250, 400, 500])
def test_kz_formula_matches_table(z_ft, exposure):
    tabulated = velocity_pressure.interpolate_kz(z_ft, exposure).value
    assert velocity_pressure.compute_kz(z_ft, exposure).value == pytest.approx(tabulated, abs=0.015)


def test_kz_is_constant_above_gradient_height():
    assert velocity_pressure.compute_kz(2500, "D").value == 2.41


@pytest.mark.parametrize(("z_ft", "expected"), [(200, 1.0), (328, 0.9047), (328.1, 0.90)])
def test_kztor(z_ft, expected):
    assert velocity_pressure.compute_kztor(z_ft).value == pytest.approx(expected, abs=5e-5)


def test_ke_at_tulsa():
    assert velocity_pressure.compute_ke(713).value == pytest.approx(0.9745, abs=5e-5)


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ((0, "C", "escarpment", 100, 400, 800), (1 + 0.85 * 0.25 * 0.5) ** 2),
        ((0, "C", "escarpment", 100, 400, -300), (1 + 0.85 * 0.25 * 0.5) ** 2),
        ((50, "D", "hill", 100, 100, 150), (1 + 1.15 * 0.5 * 0.5 * 0.367879) ** 2),
        ((0, "B", "ridge", 59, 100, 0), 1.0),
        ((0, "C", "ridge", 19, 100, 0), 1.0),
        ((0, "C", "ridge", 100, 400, 700), 1.0),
    ],
)
def test_kzt(arguments, expected):
    assert velocity_pressure.compute_kzt(*arguments).value == pytest.approx(expected)


def test_flexible_gust_factor():
    # z = 360, Iz = 0.2014, Lz = 709.7, Q = 0.7846, Vz = 134.8, Rn = 0.1278,
    # Rh = 0.2144, RB = 0.6660, RL = 0.3429, R = 1.123, gR = 3.787.
    actual = gust.compute_flexible_g("B", 600, 100, 100, 115, 0.2, 0.01)
    assert actual.value == pytest.approx(1.1621, abs=1e-4)


@pytest.mark.parametrize(
    ("open_ft2", "roof_ft2", "expected"),
    [
        ((4, 4, 4, 4), 0, "enclosed"),
        ((4.1, 0, 0, 0), 0, "partially_enclosed"),
        ((110, 100, 0, 0), 0, "partially_open"),
        ((111, 100, 0, 0), 0, "partially_enclosed"),
        ((0, 0, 0, 0), 3000, "partially_open"),
        ((800, 800, 800, 800), 0, "open"),
        ((800, 800, 800, 799), 0, "partially_open"),
    ],
)
def test_enclosure_classes(open_ft2, roof_ft2, expected):
    assert (
        classify_enclosure(
            [EnvelopeSurface(1000, area_ft2) for area_ft2 in open_ft2],
            EnvelopeSurface(10_000, roof_ft2),
        )
        == expected
    )


def test_both_open_and_partially_enclosed_is_partially_open():
    walls = [EnvelopeSurface(1000, 1000), *[EnvelopeSurface(100, 80)] * 3]
    assert classify_enclosure(walls, EnvelopeSurface(10_000, 0)) == "partially_open"


@pytest.mark.parametrize(
    ("slope_deg", "h_over_l", "low", "high"),
    [
        (10, 0.2, -0.7, -0.18),
        (17.5, 0.5, -0.55, -0.09),
        (20, 0.75, -0.55, -0.09),
        (17.5, 0.375, -0.475, 0.05),
        (40, 1.2, -0.1, 0.25),
        (52.5, 0.5, 0.0, 0.5),
        (70, 0.5, 0.7, 0.7),
        (85, 0.5, 0.8, 0.8),
    ],
)
def test_windward_roof_cp_interpolates_between_values_of_same_sign(slope_deg, h_over_l, low, high):
    actual = [
        mwfrs.compute_windward_roof_cp(slope_deg, h_over_l, sign).value for sign in ("min", "max")
    ]
    assert actual == pytest.approx([low, high])


def test_area_reduction_applies_only_to_cp_of_minus_1_3():
    assert mwfrs.compute_roof_strip_cp("0 to h/2", 0.75, "min", 1000).value == pytest.approx(-0.97)
    assert mwfrs.compute_roof_strip_cp("h/2 to h", 0.75, "min", 1000).value == pytest.approx(-0.8)
    assert mwfrs.compute_windward_roof_cp(10, 1, "min", 250).value == pytest.approx(-1.17)


@pytest.mark.parametrize(
    ("min_width_ft", "h_ft", "tall", "a_ft"),
    [
        (100, 30, False, 10),
        (100, 15, False, 6),
        (20, 9, False, 3),
        (600, 20, False, 16),
        (600, 70, True, 60),
    ],
)
def test_edge_distance(min_width_ft, h_ft, tall, a_ft):
    assert cladding.compute_edge_distance(min_width_ft, h_ft, 0, tall).value == pytest.approx(a_ft)


def test_gcp_is_linear_in_the_logarithm_of_the_area():
    assert cladding.compute_roof_gcp("30.3-2A", "1'", 10**2.5, "min").value == pytest.approx(-0.65)
    assert cladding.compute_flat_overhang_gcp("1", 10**1.5, "min").value == pytest.approx(-1.65)


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (("monoslope", 7.4, "windward", "A", "clear", True), 1.2),
        (("monoslope", 7.5, "windward", "A", "clear", True), -0.6),
        (("monoslope", 18.75, "leeward", "B", "clear", False), 0.65),
        (("troughed", 30, "windward", "A", "obstructed"), -1.4),
    ],
)
def test_free_roof_halves(arguments, expected):
    assert free_roofs.compute_half_cn(*arguments).value == pytest.approx(expected)


def test_sign_cf_interpolates_between_tabulated_values():
    assert other_structures.compute_sign_cf(3, 0.95).value == pytest.approx((1.375 + 1.475) / 2)
    assert other_structures.compute_sign_region_cf("2s to 3s", 4.5, 0.5).value == pytest.approx(
        1.375
    )
    assert other_structures.compute_sign_region_cf("3s to 10s", 9, 0.5).value == pytest.approx(1.0)


def test_triangular_tower_cf_with_round_members():
    actual = other_structures.compute_tower_cf("triangular", 0.5, "round", diagonal=False)
    assert actual.value == pytest.approx((0.85 - 2.35 + 3.4) * 0.6975)
