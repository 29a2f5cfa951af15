"""Every published value in the figures of Chapter 27."""

import pytest

from hazard.asce7 import free_roofs, mwfrs
from tests.asce7.tables import parse_numbers, parse_rows

# h/L, then both values at 10, 15, 20, 25, 30, 35, 45 and 60 degrees, then the leeward slope.
SLOPED = """
    0.25 | -.7,-.18 | -.5,0 | -.3,.2 | -.2,.3 | -.2,.3 | 0,.4 | 0,.4 | .6,.6 | -.3 -.5 -.6
    0.5 | -.9,-.18 | -.7,-.18 | -.4,0 | -.3,.2 | -.2,.2 | -.2,.3 | 0,.4 | .6,.6 | -.5 -.5 -.6
    1.0 | -1.3,-.18 | -1.0,-.18 | -.7,-.18 | -.5,0 | -.3,.2 | -.2,.2 | 0,.3 | .6,.6 | -.7 -.6 -.6
"""


@pytest.mark.parametrize("row", parse_rows(SLOPED), ids=lambda row: row[0])
def test_sloped_roofs(row):
    ratio, *windward, leeward = row
    for slope_deg, cell in zip((10, 15, 20, 25, 30, 35, 45, 60), windward, strict=True):
        actual = [
            mwfrs.compute_windward_roof_cp(slope_deg, float(ratio), sign).value
            for sign in ("min", "max")
        ]
        assert actual == pytest.approx(parse_numbers(cell)), slope_deg
    actual = [
        mwfrs.compute_leeward_roof_cp(slope_deg, float(ratio)).value for slope_deg in (10, 15, 20)
    ]
    assert actual == pytest.approx(parse_numbers(leeward))


@pytest.mark.parametrize(
    ("ratio", "published"), [(0.5, (-0.9, -0.9, -0.5, -0.3)), (1, (-1.3, -0.7, -0.7, -0.7))]
)
def test_roof_strips(ratio, published):
    strips = mwfrs.locate_roof_strips(10, 100)
    assert list(strips.values()) == [(0, 5), (5, 10), (10, 20), (20, 100)]
    assert [
        mwfrs.compute_roof_strip_cp(strip, ratio, "min").value for strip in strips
    ] == pytest.approx(published)
    assert {mwfrs.compute_roof_strip_cp(strip, ratio, "max").value for strip in strips} == {-0.18}


@pytest.mark.parametrize(("area_ft2", "factor"), [(100, 1), (250, 0.9), (1000, 0.8)])
def test_area_reduction_factor(area_ft2, factor):
    assert mwfrs.compute_roof_strip_cp("0 to h/2", 1, "min", area_ft2).value == pytest.approx(
        -1.3 * factor
    )


def test_walls_parapets_and_overhangs():
    assert [mwfrs.compute_leeward_wall_cp(r).value for r in (0.5, 1, 2, 4, 9)] == [
        -0.5,
        -0.5,
        -0.3,
        -0.2,
        -0.2,
    ]
    assert (mwfrs.CP_WINDWARD_WALL.value, mwfrs.CP_SIDE_WALL.value) == (0.8, -0.7)
    assert (mwfrs.GCPN_WINDWARD.value, mwfrs.GCPN_LEEWARD.value) == (1.5, -1.0)
    assert (mwfrs.CP_UNDER_OVERHANG.value, mwfrs.CF_SUPPORTS.value) == (0.8, 1.3)


def test_load_cases():
    fractions = [(case.shear, case.roof) for case in mwfrs.LOAD_CASES.values()]
    assert fractions == [(1, 1), (0.75, 0.75), (0.75, 1), (0.563, 0.75)]
    assert mwfrs.ECCENTRICITY_RATIO.value == 0.15


@pytest.mark.parametrize(
    ("l_over_b", "max_blockage"),
    [(2.5, 0.5), (3, 0.45), (3.5, 0.4), (4, 0.36), (4.5, 0.33), (5, 0.3)],
)
def test_elevated_building_blockage_limit(l_over_b, max_blockage):
    assert mwfrs.can_wind_pass_beneath(0.75, max_blockage, l_over_b)
    assert not mwfrs.can_wind_pass_beneath(0.75, max_blockage + 0.002, l_over_b)


# Slope, then clear and obstructed flow: windward, leeward in case A / case B.
HALVES = """
    monoslope high | 7.5 | -.6,-1.0 / -1.4,0 | -1.0,-1.5 / -1.7,-.8
    monoslope high | 15 | -.9,-1.3 / -1.9,0 | -1.1,-1.5 / -2.1,-.6
    monoslope high | 22.5 | -1.5,-1.6 / -2.4,-.3 | -1.5,-1.7 / -2.3,-.9
    monoslope high | 30 | -1.8,-1.8 / -2.5,-.5 | -1.5,-1.8 / -2.3,-1.1
    monoslope high | 37.5 | -1.8,-1.8 / -2.4,-.6 | -1.5,-1.8 / -2.2,-1.1
    monoslope high | 45 | -1.6,-1.8 / -2.3,-.7 | -1.3,-1.8 / -1.9,-1.2
    monoslope low | 7.5 | .9,1.5 / 1.6,.3 | -.2,-1.2 / .8,-.3
    monoslope low | 15 | 1.3,1.6 / 1.8,.6 | .4,-1.1 / 1.2,-.3
    monoslope low | 22.5 | 1.7,1.8 / 2.2,.7 | .5,-1.0 / 1.3,0
    monoslope low | 30 | 2.1,2.1 / 2.6,1.0 | .6,-1.0 / 1.6,.1
    monoslope low | 37.5 | 2.1,2.2 / 2.7,1.1 | .7,-.9 / 1.9,.3
    monoslope low | 45 | 2.2,2.5 / 2.6,1.4 | .8,-.9 / 2.1,.4
    gable | 7.5 | 1.1,-.3 / .2,-1.2 | -1.6,-1.0 / -.9,-1.7
    gable | 15 | 1.1,-.4 / .1,-1.1 | -1.2,-1.0 / -.6,-1.6
    gable | 22.5 | 1.1,.1 / -.1,-.8 | -1.2,-1.2 / -.8,-1.7
    gable | 30 | 1.3,.3 / -.1,-.9 | -.7,-.7 / -.2,-1.1
    gable | 37.5 | 1.3,.6 / -.2,-.6 | -.6,-.6 / -.3,-.9
    gable | 45 | 1.1,.9 / -.3,-.5 | -.5,-.5 / -.3,-.7
    troughed | 7.5 | -1.1,.3 / -.2,1.2 | -1.6,-.5 / -.9,-.8
    troughed | 15 | -1.1,.4 / .1,1.1 | -1.2,-.5 / -.6,-.8
    troughed | 22.5 | -1.1,-.1 / -.1,.8 | -1.2,-.6 / -.8,-.8
    troughed | 30 | -1.3,-.3 / .1,.9 | -1.4,-.4 / -.2,-.5
    troughed | 37.5 | -1.3,-.6 / .2,.6 | -1.4,-.3 / -.3,-.4
    troughed | 45 | -1.1,-.9 / .3,.5 | -1.2,-.3 / -.3,-.4
    monoslope high | 7 | 1.2,.3 / -1.1,-.1 | -.5,-1.2 / -1.1,-.6
    monoslope low | 7 | 1.2,.3 / -1.1,-.1 | -.5,-1.2 / -1.1,-.6
    gable | 7 | 1.2,.3 / -1.1,-.1 | -.5,-1.2 / -1.1,-.6
    troughed | 7 | 1.2,.3 / -1.1,-.1 | -.5,-1.2 / -1.1,-.6
"""


@pytest.mark.parametrize(("roof", "slope_deg", "clear", "obstructed"), parse_rows(HALVES))
def test_free_roof_cn_normal_to_ridge(roof, slope_deg, clear, obstructed):
    shape, on_high_edge = roof.split()[0], roof.endswith("high")
    actual = [
        free_roofs.compute_half_cn(shape, float(slope_deg), half, case, flow, on_high_edge).value
        for flow in ("clear", "obstructed")
        for case in "AB"
        for half in ("windward", "leeward")
    ]
    assert actual == pytest.approx(parse_numbers(clear) + parse_numbers(obstructed))


STRIPS = """
    clear | A | -.8,-.6,-.3
    clear | B | .8,.5,.3
    obstructed | A | -1.2,-.9,-.6
    obstructed | B | .5,.5,.3
"""


@pytest.mark.parametrize(("flow", "case", "published"), parse_rows(STRIPS))
def test_free_roof_cn_parallel_to_ridge(flow, case, published):
    strips = free_roofs.locate_strips(10, 100)
    assert list(strips.values()) == [(0, 10), (10, 20), (20, 100)]
    assert [free_roofs.get_strip_cn(strip, case, flow).value for strip in strips] == parse_numbers(
        published
    )
