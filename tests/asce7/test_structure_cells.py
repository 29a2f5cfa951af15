"""Every published value in the figures of Chapter 29."""

import pytest

from hazard.asce7 import other_structures, rooftop
from tests.asce7.tables import assert_matches_curve, parse_numbers, parse_rows

SIGNS = """
    1         1.80 1.70 1.65 1.55 1.45 1.40 1.35 1.35 1.30 1.30 1.30 1.30
    0.9       1.85 1.75 1.70 1.60 1.55 1.50 1.45 1.45 1.40 1.40 1.40 1.40
    0.7       1.90 1.85 1.75 1.70 1.65 1.60 1.60 1.55 1.55 1.55 1.55 1.55
    0.5       1.95 1.85 1.80 1.75 1.75 1.70 1.70 1.70 1.70 1.70 1.70 1.75
    0.3       1.95 1.90 1.85 1.80 1.80 1.80 1.80 1.80 1.80 1.85 1.85 1.85
    0.2       1.95 1.90 1.85 1.80 1.80 1.80 1.80 1.80 1.85 1.90 1.90 1.95
    0.16      1.95 1.90 1.85 1.85 1.80 1.80 1.85 1.85 1.85 1.90 1.90 1.95
"""


@pytest.mark.parametrize("row", SIGNS.strip().splitlines(), ids=lambda row: row.split()[0])
def test_signs(row):
    s_over_h, *published = parse_numbers(row)
    aspects = (0.05, 0.1, 0.2, 0.5, 1, 2, 4, 5, 10, 20, 30, 45)
    assert [other_structures.compute_sign_cf(b, s_over_h).value for b in aspects] == pytest.approx(
        published
    )


# B/s, then each region from the windward end.
CASE_C = """
    2 | 2.25 1.50
    3 | 2.60 1.70 1.15
    4 | 2.90 1.90 1.30 1.10
    5 | 3.10 2.00 1.45 1.05
    6 | 3.30 2.15 1.55 1.05
    7 | 3.40 2.25 1.65 1.05
    8 | 3.55 2.30 1.70 1.05
    9 | 3.65 2.35 1.75 1.00
    10 | 3.75 2.45 1.85 0.95
    13 | 4.00 2.60 2.00 1.50 1.35 0.90 0.55
    45 | 4.30 2.55 1.95 1.85 1.85 1.10 0.55
"""


@pytest.mark.parametrize(("b_over_s", "published"), parse_rows(CASE_C))
def test_signs_in_case_c(b_over_s, published):
    regions = other_structures.locate_sign_regions(float(b_over_s), 1)
    actual = [
        other_structures.compute_sign_region_cf(region, float(b_over_s), 0.5).value
        for region in regions
    ]
    assert actual == pytest.approx(parse_numbers(published))


@pytest.mark.parametrize(("ratio", "reduction"), [(0.3, 0.9), (1, 0.75), (2, 0.6)])
def test_sign_return_corner_reduction(ratio, reduction):
    assert other_structures.compute_sign_region_cf("0 to s", 5, 0.5, ratio).value == pytest.approx(
        3.1 * reduction
    )


CHIMNEYS = """
    square | 1.3 1.4 2.0
    square, diagonal | 1.0 1.1 1.5
    hexagonal | 1.0 1.2 1.4
    octagonal | 1.0 1.2 1.4
    round, smooth | .5 .6 .7
    round, rough | .7 .8 .9
    round, very rough | .8 1.0 1.2
    round, subcritical | .7 .8 1.2
"""


@pytest.mark.parametrize(("section", "published"), parse_rows(CHIMNEYS))
def test_chimneys(section, published):
    assert [
        other_structures.compute_chimney_cf(section, r).value for r in (1, 7, 25)
    ] == parse_numbers(published)


@pytest.mark.parametrize(
    ("members", "supercritical", "published"),
    [
        ("flat", False, [2.0, 1.8, 1.6]),
        ("round", False, [1.2, 1.3, 1.5]),
        ("round", True, [0.8, 0.9, 1.1]),
    ],
)
def test_frames(members, supercritical, published):
    actual = [
        other_structures.get_open_frame_cf(members, solidity, supercritical).value
        for solidity in (0.09, 0.29, 0.7)
    ]
    assert actual == published


def test_square_tower_cf_for_diagonal_wind():
    actual = other_structures.compute_tower_cf("square", 0.2, "flat", diagonal=True)
    assert actual.value == pytest.approx((0.16 - 1.18 + 4) * 1.15)


def test_tanks():
    assert other_structures.CF_TANK.value == 0.63
    assert [cp.value for cp in other_structures.CP_TANK_ROOF.values()] == [-0.8, -0.5]
    assert [
        other_structures.compute_tank_underside_cp(sign, 20, 30, 50).value
        for sign in ("max", "min")
    ] == [
        0.8,
        -0.6,
    ]


TILTED = """
    5 | 1 | 1.5@1 > 0.35@500 > 0.10@5000
    5 | 2 | 2.0@1 > 0.45@500 > 0.15@5000
    5 | 3 | 2.3@1 > 0.50@500 > 0.15@5000
    15 | 1 | 2.0@1 > 0.56@500 > 0.30@5000
    15 | 2 | 2.9@1 > 0.65@500 > 0.40@5000
    15 | 3 | 3.5@1 > 0.80@500 > 0.50@5000
"""


@pytest.mark.parametrize(("tilt_deg", "zone", "published"), parse_rows(TILTED))
def test_tilted_panels(tilt_deg, zone, published):
    assert_matches_curve(
        published, lambda an: rooftop.compute_nominal_gcrn(zone, float(tilt_deg), an)
    )


def test_parallel_panels():
    assert_matches_curve("0.8@10 > 0.4@100", lambda area: rooftop.compute_gamma_a(area, 0.25, 10))
    assert_matches_curve("0.6@10 > 0.4@100", lambda area: rooftop.compute_gamma_a(area, 0.75, 5))


def test_rooftop_equipment():
    assert [rooftop.compute_lateral_gcr(ratio).value for ratio in (0.1, 1)] == [1.9, 1.0]
    assert [rooftop.compute_uplift_gcr(ratio).value for ratio in (0.1, 1)] == [-1.5, -1.0]
