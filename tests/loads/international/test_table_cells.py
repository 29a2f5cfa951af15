"""Every cell of the other codes' tables that the comparison reads."""

import pytest

from hazard.loads.international import as_nzs_1170, en_1991, nbcc
from hazard.loads.international.model import MetricBuilding
from tests.asce7.tables import parse_numbers, parse_rows


def build_building(slope_deg=0.0, across_ridge=True, parapet_m=0.0):
    return MetricBuilding(40, 20, 10, 10, parapet_m, slope_deg, across_ridge)


@pytest.mark.parametrize(
    ("exposure", "z_m", "expected"),
    # (1 + 7/ln(z/z0)) (0.19 (z0/0.05)^0.07 ln(z/z0))², with z held at zmin.
    [
        ("D", 10, 2.769),
        ("C", 10, 2.352),
        ("B", 10, 1.709),
        ("D", 0.5, 1.540),
        ("C", 1, 1.423),
        ("B", 2, 1.281),
    ],
)
def test_en_exposure_factor(exposure, z_m, expected):
    assert en_1991.compute_exposure_factor(z_m, exposure) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(
    ("ratio", "expected"),
    [(0.25, [-1.2, 0.7, -0.3]), (1, [-1.2, 0.8, -0.5]), (5, [-1.2, 0.8, -0.7])],
)
def test_en_walls(ratio, expected):
    assert [en_1991.compute_wall_cpe(zone, ratio) for zone in "ADE"] == expected


@pytest.mark.parametrize(
    ("parapet_m", "f", "g"),
    [(0, -1.8, -1.2), (0.25, -1.6, -1.1), (0.5, -1.4, -0.9), (1, -1.2, -0.8)],
)
def test_en_flat_roofs(parapet_m, f, g):
    flat = build_building(parapet_m=parapet_m)
    assert [en_1991.compute_roof_cpe(flat, zone, "min") for zone in "FGHI"] == pytest.approx(
        [f, g, -0.7, -0.2]
    )
    assert en_1991.compute_roof_cpe(flat, "I", "max") == 0.2


# Pitch; F to J across the ridge, minimum and maximum; F to I along it.
EN_DUOPITCH = """
    5 | -1.7 -1.2 -.6 -.6 -.6 | 0 0 0 -.6 .2 | -1.6 -1.3 -.7 -.6
    15 | -.9 -.8 -.3 -.4 -1.0 | .2 .2 .2 0 0 | -1.3 -1.3 -.6 -.5
    30 | -.5 -.5 -.2 -.4 -.5 | .7 .7 .4 0 0 | -1.1 -1.4 -.8 -.5
    45 | 0 0 0 -.2 -.3 | .7 .7 .6 0 0 | -1.1 -1.4 -.9 -.5
    60 | .7 .7 .7 -.2 -.3 | .7 .7 .7 -.2 -.3 | -1.1 -1.2 -.8 -.5
    75 | .8 .8 .8 -.2 -.3 | .8 .8 .8 -.2 -.3 | -1.1 -1.2 -.8 -.5
"""


@pytest.mark.parametrize(("pitch", "minimums", "maximums", "parallel"), parse_rows(EN_DUOPITCH))
def test_en_duopitch_roofs(pitch, minimums, maximums, parallel):
    for sign, expected in (("min", minimums), ("max", maximums)):
        assert [
            en_1991.compute_roof_cpe(build_building(float(pitch)), zone, sign) for zone in "FGHIJ"
        ] == parse_numbers(expected)
    assert [
        en_1991.compute_roof_cpe(build_building(float(pitch), False), zone, "min")
        for zone in "FGHI"
    ] == parse_numbers(parallel)


MZ = """
    3 | .97 .91 .83
    5 | 1.01 .91 .83
    10 | 1.08 1.00 .83
    15 | 1.12 1.05 .89
    20 | 1.14 1.08 .94
    30 | 1.18 1.12 1.00
    40 | 1.21 1.16 1.04
    50 | 1.23 1.18 1.07
    75 | 1.27 1.22 1.12
"""


@pytest.mark.parametrize(("z_m", "expected"), parse_rows(MZ))
def test_as_nzs_terrain(z_m, expected):
    assert [
        as_nzs_1170.interpolate_mz(float(z_m), category).value for category in (1, 2, 3)
    ] == parse_numbers(expected)


@pytest.mark.parametrize(
    ("pitch_deg", "d_over_b", "expected"),
    [
        (0, 1, -0.5),
        (0, 2, -0.3),
        (0, 4, -0.2),
        (10, 1, -0.3),
        (15, 1, -0.3),
        (20, 1, -0.4),
        (25, 0.1, -0.75),
        (40, 0.3, -0.5),
    ],
)
def test_as_nzs_leeward_wall(pitch_deg, d_over_b, expected):
    assert as_nzs_1170.compute_leeward_cpe(pitch_deg, d_over_b) == expected


def test_as_nzs_roof_strips():
    low_building = [(-0.9, -0.4), (-0.9, -0.4), (-0.5, 0), (-0.3, 0.1), (-0.2, 0.2)]
    assert [strip[2] for strip in as_nzs_1170.ROOF_STRIPS] == low_building
    assert [strip[3] for strip in as_nzs_1170.ROOF_STRIPS[:3]] == [
        (-1.3, -0.6),
        (-0.7, -0.3),
        (-0.7, -0.3),
    ]


# h/d; both values upwind at 10 to 35 degrees; downwind at 10 to 20.
AS_NZS_SLOPES = """
    0.25 | -.7,-.3 -.5,0 -.3,.2 -.2,.3 -.2,.4 0,.5 | -.3 -.5 -.6
    0.5 | -.9,-.4 -.7,-.3 -.4,0 -.3,.2 -.2,.3 -.2,.4 | -.5 -.5 -.6
    1 | -1.3,-.6 -1.0,-.5 -.7,-.3 -.5,0 -.3,.2 -.2,.3 | -.7 -.6 -.6
"""


@pytest.mark.parametrize(("ratio", "upwind", "downwind"), parse_rows(AS_NZS_SLOPES))
def test_as_nzs_slopes(ratio, upwind, downwind):
    def list_cpes(*pitches_deg):
        return [
            as_nzs_1170.compute_upwind_cpe(p, float(ratio), s)
            for p in pitches_deg
            for s in ("min", "max")
        ]

    assert list_cpes(10, 15, 20, 25, 30, 35) == pytest.approx(parse_numbers(upwind))
    assert list_cpes(45, 60) == pytest.approx([0, 0.5657, 0, 0.6928], abs=1e-4)
    actual = [as_nzs_1170.compute_downwind_cpe(p, float(ratio), 9) for p in (10, 15, 20)]
    assert actual == pytest.approx(parse_numbers(downwind))
    actual = [
        as_nzs_1170.compute_downwind_cpe(25, float(ratio), b_over_d) for b_over_d in (3, 5, 8)
    ]
    assert actual == pytest.approx([-0.6, -0.06 * 12, -0.9])


def test_nbcc_factors():
    assert list(nbcc.IMPORTANCE_FACTORS.values()) == [0.8, 1.0, 1.15, 1.25]
    assert [nbcc.compute_exposure_factor(z, False) for z in (3, 10, 20)] == pytest.approx(
        [0.9, 1, 1.1487], abs=1e-4
    )
    assert [nbcc.compute_exposure_factor(z, True) for z in (3, 12, 24)] == pytest.approx(
        [0.7, 0.7, 0.8618], abs=1e-4
    )
    actual = [cp for ratio in (0.2, 0.5, 1) for cp in nbcc.compute_wall_cps(ratio)]
    assert actual == pytest.approx([0.6, -0.3, 0.675, -0.3726, 0.8, -0.5])


NBCC_LOW = """
    0 5 | .75 1.15 -1.3 -2.0 -.7 -1.0 -.55 -.8
    20 | 1.0 1.5 -1.3 -2.0 -.9 -1.3 -.8 -1.2
    30 45 | 1.05 1.3 .4 .5 -.8 -1.0 -.7 -.9
    90 | 1.05 1.3 1.05 1.3 -.7 -.9 -.7 -.9
"""


@pytest.mark.parametrize(("slopes", "expected"), parse_rows(NBCC_LOW))
def test_nbcc_low_buildings_across_the_ridge(slopes, expected):
    for slope_deg in parse_numbers(slopes):
        assert [
            cgcp
            for zone in "1234"
            for cgcp in nbcc.compute_low_building_cgcp(zone, slope_deg, True)
        ] == parse_numbers(expected)


def test_nbcc_low_buildings_along_the_ridge():
    actual = [cgcp for zone in "12356" for cgcp in nbcc.compute_low_building_cgcp(zone, 20, False)]
    assert actual == [-0.85, -0.9, -1.3, -2.0, -0.7, -1.0, 0.75, 1.15, -0.55, -0.8]
