"""Every published value in the figures of Chapter 30."""

import pytest

from hazard.asce7 import cladding, free_roofs, other_structures
from tests.asce7.tables import assert_matches_curve, parse_numbers, parse_rows

ROOFS = """
    30.3-2A | + | 0.3@10 > 0.2@100
    30.3-2A | 1' | -0.9@100 > -0.4@1000
    30.3-2A | 1 | -1.7@10 > -1.0@500
    30.3-2A | 2 | -2.3@10 > -1.4@500
    30.3-2A | 3 | -3.2@10 > -1.4@500
    30.3-2B | + | 0.6@10 > 0.3@200
    30.3-2B | 1 | -2.0@10 > -0.5@300
    30.3-2B | 2 | -2.7@10 > -1.0@200
    30.3-2B | 3 | -3.6@10 > -1.8@100
    30.3-2C | + | 0.6@10 > 0.3@200
    30.3-2C | 1 | -1.5@10 > -0.8@200
    30.3-2C | 2 | -2.5@10 > -1.2@100
    30.3-2C | 3 | -3.0@10 > -1.4@100
    30.3-2D | + | 0.9@10 > 0.5@200
    30.3-2D | 1 | -1.8@10 > -0.8@100
    30.3-2D | 2 | -2.0@10 > -1.0@200
    30.3-2D | 3 | -2.5@10 > -1.0@200
    30.3-2E | + | 0.7@10 > 0.3@100
    30.3-2E | 1 | -1.8@10 > -0.8@200
    30.3-2E | 2 | -2.4@10 > -1.3@200
    30.3-2E | 3 | -2.6@10 > -1.4@200
    30.3-2F | + | 0.7@10 > 0.3@100
    30.3-2F | 1 | -1.4@10 > -0.8@100
    30.3-2F | 2 | -2.0@10 > -1.0@100
    30.3-2F | 3 | -2.0@10 > -1.0@100
    30.3-2G | + | 0.7@10 > 0.3@100
    30.3-2G | 1 | -1.5@10 > -0.7@100
    30.3-2G | 2 | -1.8@10 > -0.8@100
    30.3-2G | 3 | -2.4@10 > -1.0@100
    30.3-5A | + | 0.3@10 > 0.2@100
    30.3-5A | 1 | -1.1
    30.3-5A | 2 | -1.3@10 > -1.2@100
    30.3-5A | 2' | -1.6@10 > -1.5@100
    30.3-5A | 3 | -1.8@10 > -1.2@100
    30.3-5A | 3' | -2.6@10 > -1.6@100
    30.3-5B | + | 0.4@10 > 0.3@100
    30.3-5B | 1 | -1.3@10 > -1.1@100
    30.3-5B | 2 | -1.6@10 > -1.2@100
    30.3-5B | 3 | -2.9@10 > -2.0@100
    30.4-1 | 1 | -1.4@10 > -0.9@500
    30.4-1 | 2 | -2.3@10 > -1.6@500
    30.4-1 | 3 | -3.2@10 > -2.3@500
"""


def _parse_zone_and_sign(zone, any_zone):
    return (any_zone, "max") if zone == "+" else (zone, "min")


@pytest.mark.parametrize(("figure", "zone", "published"), parse_rows(ROOFS))
def test_roof_gcp(figure, zone, published):
    zone, sign = _parse_zone_and_sign(zone, "1")
    assert_matches_curve(
        published, lambda area: cladding.compute_roof_gcp(figure, zone, area, sign)
    )


WALLS = """
    low | + | 1.0@10 > 0.7@500
    low | 4 | -1.1@10 > -0.8@500
    low | 5 | -1.4@10 > -0.8@500
    tall | + | 0.9@20 > 0.6@500
    tall | 4 | -0.9@20 > -0.7@500
    tall | 5 | -1.8@20 > -1.0@500
"""


@pytest.mark.parametrize(("height", "zone", "published"), parse_rows(WALLS))
def test_wall_gcp(height, zone, published):
    zone, sign = _parse_zone_and_sign(zone, "4")
    assert_matches_curve(
        published, lambda area: cladding.compute_wall_gcp(zone, area, sign, 11, height == "tall")
    )


def test_low_slope_roof_reduces_wall_gcp_only_on_low_rise_building():
    assert cladding.compute_wall_gcp("5", 10, "min", 10, False).value == pytest.approx(-1.26)
    assert cladding.compute_wall_gcp("5", 10, "min", 10, True).value == pytest.approx(-1.8)


OVERHANGS = """
    1' | -1.7@10 > -1.6@100 > -1.0@500
    1 | -1.7@10 > -1.6@100 > -1.0@500
    2 | -2.3@10 > -1.1@500
    3 | -3.2@10 > -1.1@500
"""


@pytest.mark.parametrize(("zone", "published"), parse_rows(OVERHANGS))
def test_flat_overhang_gcp(zone, published):
    assert_matches_curve(
        published, lambda area: cladding.compute_flat_overhang_gcp(zone, area, "min")
    )


CANOPY_FACES = """
    low | upper face | min | -1.15@10 > -0.75@100
    low | lower face | min | -0.8@10 > -0.65@100
    low | upper face | max | 0.8@10 > 0.6@100
    tall | upper face | min | -1.9@10 > -1.7@100 > -1.0@1000
    tall | lower face | min | -1.0@10 > -0.8@100 > -0.5@1000
    tall | lower face | max | 0.8@10 > 0.6@100
"""
CANOPIES_NET = """
    low | 0.7 | max | 0.9@10 > 0.65@100
    low | 0.9 | min | -1.4@10 > -1.1@100
    low | 0.7 | min | -0.9@10 > -0.65@100
    low | 0.5 | min | -0.6@10 > -0.5@100
    tall | 0.7 | max | 0.9@10 > 0.65@100
    tall | 0.9 | min | -2.3@10 > -2.1@100 > -1.2@1000
    tall | 0.7 | min | -1.3@10 > -0.75@100
    tall | 0.2 | min | -1.3@10 > -0.75@100
"""


@pytest.mark.parametrize(("height", "face", "sign", "published"), parse_rows(CANOPY_FACES))
def test_canopy_face_gcp(height, face, sign, published):
    assert_matches_curve(
        published, lambda area: cladding.compute_canopy_face_gcp(face, area, sign, height == "tall")
    )


@pytest.mark.parametrize(("height", "ratio", "sign", "published"), parse_rows(CANOPIES_NET))
def test_canopy_net_gcp(height, ratio, sign, published):
    tall = height == "tall"
    assert_matches_curve(
        published, lambda area: cladding.compute_canopy_net_gcp(float(ratio), area, sign, tall)
    )


# Slope, then clear and obstructed flow: zones 3; 2; 1.
FREE_ROOFS = """
    monoslope | 0 | 2.4,-3.3; 1.8,-1.7; 1.2,-1.1 | 1.0,-3.6; .8,-1.8; .5,-1.2
    monoslope | 7.5 | 3.2,-4.2; 2.4,-2.1; 1.6,-1.4 | 1.6,-5.1; 1.2,-2.6; .8,-1.7
    monoslope | 15 | 3.6,-3.8; 2.7,-2.9; 1.8,-1.9 | 2.4,-4.2; 1.8,-3.2; 1.2,-2.1
    monoslope | 30 | 5.2,-5.0; 3.9,-3.8; 2.6,-2.5 | 3.2,-4.6; 2.4,-3.5; 1.6,-2.3
    monoslope | 45 | 5.2,-4.6; 3.9,-3.5; 2.6,-2.3 | 4.2,-3.8; 3.2,-2.9; 2.1,-1.9
    gable | 0 | 2.4,-3.3; 1.8,-1.7; 1.2,-1.1 | 1.0,-3.6; .8,-1.8; .5,-1.2
    gable | 7.5 | 2.2,-3.6; 1.7,-1.8; 1.1,-1.2 | 1,-5.1; .8,-2.6; .5,-1.7
    gable | 15 | 2.2,-2.2; 1.7,-1.7; 1.1,-1.1 | 1,-3.2; .8,-2.4; .5,-1.6
    gable | 30 | 2.6,-1.8; 2.0,-1.4; 1.3,-.9 | 1,-2.4; .8,-1.8; .5,-1.2
    gable | 45 | 2.2,-1.6; 1.7,-1.2; 1.1,-.8 | 1,-2.4; .8,-1.8; .5,-1.2
    troughed | 7.5 | 2.4,-3.3; 1.8,-1.7; 1.2,-1.1 | 1,-4.8; .8,-2.4; .5,-1.6
    troughed | 15 | 2.2,-2.2; 1.7,-1.7; 1.1,-1.1 | 1,-2.4; .8,-1.8; .5,-1.2
    troughed | 30 | 1.8,-2.6; 1.4,-2.0; .9,-1.3 | 1,-2.8; .8,-2.1; .5,-1.4
    troughed | 45 | 1.6,-2.2; 1.2,-1.7; .8,-1.1 | 1,-2.4; .8,-1.8; .5,-1.2
    troughed | 0 | 2.4,-3.3; 1.8,-1.7; 1.2,-1.1 | 1.0,-3.6; .8,-1.8; .5,-1.2
"""


@pytest.mark.parametrize(("roof", "slope_deg", "clear", "obstructed"), parse_rows(FREE_ROOFS))
def test_free_roof_cladding_cn(roof, slope_deg, clear, obstructed):
    actual = [
        free_roofs.compute_cladding_cn(roof, float(slope_deg), zone, 1, sign, flow).value
        for flow in ("clear", "obstructed")
        for zone in "321"
        for sign in ("max", "min")
    ]
    assert actual == pytest.approx(parse_numbers(clear) + parse_numbers(obstructed))


@pytest.mark.parametrize(
    ("zone", "published"), [("1", (0.8, -0.6)), ("2", (0.8, -0.6)), ("3", (1.2, -0.9))]
)
def test_tank_underside_gcp(zone, published):
    assert (
        tuple(other_structures.get_tank_underside_gcp(zone, sign).value for sign in ("max", "min"))
        == published
    )
