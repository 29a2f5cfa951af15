"""Every published value of Chapter 28, curved and repeated roofs, ground solar and tank walls."""

import math

import pytest

from hazard.asce7 import (
    curved_roofs,
    envelope_method,
    ground_solar,
    other_structures,
    repeated_roofs,
)
from hazard.asce7.coefficient import NotCoveredError
from tests.asce7.tables import assert_matches_curve, parse_numbers, parse_rows

# Slopes; zones 1 to 4; 1E to 4E; 1T to 4T.
NORMAL_TO_RIDGE = """
    0 5 | .40 -.69 -.37 -.29 | .61 -1.07 -.53 -.43 | .10 -.17 -.09 -.07
    20 | .53 -.69 -.48 -.43 | .80 -1.07 -.69 -.64 | .13 -.17 -.12 -.11
    30 45 | .56 .21 -.43 -.37 | .69 .27 -.53 -.48 | .14 .05 -.11 -.09
    90 | .56 .56 -.37 -.37 | .69 .69 -.48 -.48 | .14 .14 -.09 -.09
"""


@pytest.mark.parametrize("row", parse_rows(NORMAL_TO_RIDGE), ids=lambda row: row[0])
def test_gcpf_normal_to_ridge(row):
    for slope_deg in parse_numbers(row[0]):
        for suffix, published in zip(("", "E", "T"), row[1:], strict=True):
            actual = [
                envelope_method.compute_gcpf("3", zone + suffix, slope_deg).value for zone in "1234"
            ]
            assert actual == pytest.approx(parse_numbers(published))


def test_gcpf_parallel_to_ridge():
    def compute_gcpfs(zones, suffix=""):
        return [envelope_method.compute_gcpf("4", zone + suffix, 30).value for zone in zones]

    assert compute_gcpfs("123456") == [-0.45, -0.69, -0.37, -0.45, 0.40, -0.29]
    assert compute_gcpfs("123456", "E") == [-0.48, -1.07, -0.53, -0.48, 0.61, -0.43]
    assert compute_gcpfs("56", "T") == [0.10, -0.07]


def test_gcpf_interpolates_across_sign_change():
    assert envelope_method.compute_gcpf("1", "2", 25).value == pytest.approx((-0.69 + 0.21) / 2)


# Support; r; MWFRS Cp of the windward quarter, min and max; GCp of zone A, min and max.
ARCHES = """
    walls | 0.1 | -0.9 -0.9 | -1.08 -0.6
    walls | 0.2 | -0.9 0 | -1.08 0
    walls | 0.25 | -0.6 0.075 | -0.72 0.09
    walls | 0.3 | 0.125 0.125 | -0.6 0.15
    walls | 0.6 | 0.95 0.95 | -0.6 1.14
    ground | 0.1 | 0.14 0.14 | -0.6 0.168
    ground | 0.5 | 0.7 0.7 | -0.6 0.84
"""


@pytest.mark.parametrize(("support", "r", "mwfrs_cps", "cladding_gcps"), parse_rows(ARCHES))
def test_arches(support, r, mwfrs_cps, cladding_gcps):
    def compute_bounds(compute, region):
        return [
            compute(float(r), support == "walls", region, sign).value for sign in ("min", "max")
        ]

    assert compute_bounds(curved_roofs.compute_arch_cp, "windward") == pytest.approx(
        parse_numbers(mwfrs_cps)
    )
    assert compute_bounds(curved_roofs.compute_arch_cp, "center") == pytest.approx(
        [-0.7 - float(r)] * 2
    )
    assert compute_bounds(curved_roofs.compute_arch_cp, "leeward") == [-0.5, -0.5]
    assert compute_bounds(curved_roofs.compute_arch_gcp, "A") == pytest.approx(
        parse_numbers(cladding_gcps)
    )
    assert compute_bounds(curved_roofs.compute_arch_gcp, "B") == pytest.approx(
        [-0.84 - 1.2 * float(r)] * 2
    )


DOMES = """
    A | 0 | .05,.15 .5,.8
    A | 0.25 | .05,-1.4 .5,.8
    A | 1 2 | .05,-1.4 .10,-1.7 .325,-1.4 .5,.8
    B | 0 | .05,-.25 .5,-1.2
    B | 0.5 2 | .05,-.5 .10,-.8 .25,-1.2 .5,-1.5
    C | 0 | .05,0 .5,0
    C | 0.5 2 | .05,-.5 .5,-.5
"""


@pytest.mark.parametrize(("point", "base_ratios", "published"), parse_rows(DOMES))
def test_dome_points(point, base_ratios, published):
    for base_ratio in parse_numbers(base_ratios):
        for rise_ratio, cp in map(parse_numbers, published.split()):
            assert curved_roofs.compute_dome_point_cp(
                point, rise_ratio, base_ratio
            ) == pytest.approx(cp)


def test_dome_cp_interpolates_between_points():
    # A hemisphere on the ground: A = 0.8, B = -1.2 and C = 0.
    actual = [
        curved_roofs.compute_dome_cp(angle, "A", 0.5, 0).value for angle in (0, 45, 90, 135, 180)
    ]
    assert actual == pytest.approx([0.8, -0.2, -1.2, -0.6, 0])
    actual = [curved_roofs.compute_dome_cp(angle, "B", 0.5, 0).value for angle in (0, 25, 57.5, 90)]
    assert actual == pytest.approx([0.8, 0.8, -0.2, -1.2])


def test_dome_cladding():
    cells = [(False, "min"), (False, "max"), (True, "min"), (True, "max")]
    actual = [curved_roofs.get_dome_gcp(at_crown, 0.3, 0.2, sign).value for at_crown, sign in cells]
    assert actual == [-0.9, 0.9, -0.9, 0.5]


@pytest.mark.parametrize(
    ("compute", "limit"),
    [
        (lambda: curved_roofs.compute_arch_cp(0.61, True, "center", "min"), "0.6 of its span"),
        (lambda: curved_roofs.compute_dome_point_cp("A", 0.51, 0), "0.05 to 0.5"),
        (lambda: curved_roofs.compute_dome_point_cp("A", 0.04, 0), "0.05 to 0.5"),
        (lambda: curved_roofs.get_dome_gcp(True, 0.19, 0, "min"), "0.2 to 0.5"),
        (lambda: curved_roofs.get_dome_gcp(True, 0.3, 0.51, "min"), "base up to 0.5"),
    ],
)
def test_curved_roof_outside_figure_raises_with_limit(compute, limit):
    with pytest.raises(NotCoveredError, match=limit):
        compute()


COLUMNS = [("GCgn", "1"), ("GCgn", "2"), ("GCgm", "1"), ("GCgm", "2")]
SOLAR_STATIC = """
    0 5 | 1.5 .8 | 2.5 1.5 | .20 .10 | .30 .20
    15 60 | 3.0 1.0 | 5.0 1.5 | .45 .15 | .70 .20
"""
# Tilt; area, where A1 = 400 and A2 = 1,000 ft²; reduced frequencies; the four columns.
SOLAR_DYNAMIC = """
    10 | 400 | .2 .7 | 1.2 .36 | 2.2 .80 | .27 .08 | .40 .17
    10 | 1000 | .2 .7 | .90 .20 | 1.2 .30 | .20 .05 | .26 .10
    30 | 400 | .2 .3 .7 | 2.4 1.2 .40 | 4.2 1.6 .40 | .45 .26 .18 | .75 .40 .18
    30 | 1000 | .2 .3 .7 | 1.7 .80 .40 | 3.4 1.2 .40 | .34 .18 .08 | .64 .28 .08
"""


@pytest.mark.parametrize("column", range(4))
@pytest.mark.parametrize("row", parse_rows(SOLAR_STATIC), ids=lambda row: row[0])
def test_ground_solar_static(row, column):
    small, large = parse_numbers(row[1 + column])
    for tilt_deg in parse_numbers(row[0]):
        assert_matches_curve(
            f"{small}@10 > {large}@5000",
            lambda area, tilt_deg=tilt_deg: ground_solar.compute_static_gc(
                *COLUMNS[column], tilt_deg, area
            ),
        )


@pytest.mark.parametrize("column", range(4))
@pytest.mark.parametrize("row", parse_rows(SOLAR_DYNAMIC), ids=lambda row: "-".join(row[:2]))
def test_ground_solar_dynamic(row, column):
    arguments = (*COLUMNS[column], float(row[0]), float(row[1]), 10)
    for damping, scale in ((0.01, 1), (0.04, 0.5)):
        actual = [
            ground_solar.compute_dynamic_gc(*arguments, ns, damping).value
            for ns in parse_numbers(row[2])
        ]
        assert actual == pytest.approx([scale * value for value in parse_numbers(row[3 + column])])


def test_tank_wall_gcp():
    # At 90 degrees the series is -0.5 - 0.8 - 0.1, and at 180 it is -0.5 - 0.4 + 0.8 - 0.3 - 0.1 + 0.05.
    actual = [
        other_structures.compute_tank_wall_gcp_at_angle(angle, 1) for angle in (0, 60, 90, 180)
    ]
    assert actual == pytest.approx([0.85, -0.5 + 0.2 - 0.4 - 0.3 + 0.05 - 0.025, -1.4, -0.45])
    kb = 1 + 0.55 * 1.25 * math.log10(4)
    assert other_structures.compute_tank_wall_gcp_at_angle(90, 4) == pytest.approx(-1.4 * kb)
    assert other_structures.compute_tank_wall_gcp_at_angle(0, 4) == pytest.approx(0.85)
    assert other_structures.compute_open_top_gcpi(4).value == pytest.approx(-0.9 - 0.35 * 0.60206)


REPEATED = """
    30.3-4 | 30 | 1 | -1.6@10 > -1.4@100 | 0.6@10 > 0.4@100
    30.3-4 | 30 | 2 | -2.2@10 > -1.7@100 | 0.6@10 > 0.4@100
    30.3-4 | 30 | 3 | -2.7@10 > -1.7@100 | 0.6@10 > 0.4@100
    30.3-4 | 31 | 1 | -2.0@10 > -1.1@100 | 1.0@10 > 0.8@100
    30.3-4 | 31 | 2 | -2.5@10 > -1.7@100 | 1.0@10 > 0.8@100
    30.3-4 | 31 | 3 | -2.6@10 > -1.7@100 | 1.0@10 > 0.8@100
    30.3-6 | 20 | 1 | -2.2@10 > -1.1@500 | 0.7@10 > 0.4@500
    30.3-6 | 20 | 2 | -3.2@10 > -1.6@500 | 1.1@10 > 0.8@100
    30.3-6 | 20 | 3A | -4.1@10 > -3.7@100 > -2.1@500 | 0.8@10 > 0.7@100
    30.3-6 | 20 | 3 | -2.6@100 > -1.9@500 | 0.8@10 > 0.7@100
"""


@pytest.mark.parametrize(
    ("figure", "slope_deg", "zone", "negative", "positive"), parse_rows(REPEATED)
)
def test_multispan_and_sawtooth_roofs(figure, slope_deg, zone, negative, positive):
    assert_matches_curve(
        negative,
        lambda area: repeated_roofs.compute_gcp(figure, zone, area, "min", float(slope_deg)),
    )
    assert_matches_curve(
        positive,
        lambda area: repeated_roofs.compute_gcp(figure, zone, area, "max", float(slope_deg)),
    )
