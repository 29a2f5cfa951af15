"""A slope typed as a pitch."""

import pytest

from hazard import parse_building, pressures
from tests.loads.input_errors import expect_input_error

TEMPLATE = """
[site]
risk_category = "II"
exposure = "C"
v_mph = 115
[building]
length_ft = 80
width_ft = 40
eave_height_ft = 16
enclosure = "enclosed"
roof = "gable"
roof_slope_deg = {slope}
"""


def calculate_slope_deg(slope):
    result = pressures(parse_building(TEMPLATE.format(slope=slope).encode()))
    return result.inputs["building"]["roof_slope_deg"]


@pytest.mark.parametrize(
    ("slope", "expected_deg"),
    [
        ('"4:12"', 18.435),
        ('"4/12"', 18.435),
        ('" 4 in 12 "', 18.435),
        ('"12 : 12"', 45),
        ("10:12", 39.806),
        ('"1/4:12"', 1.193),
        ('"¼:12"', 1.193),
        ('"0.25:12"', 1.193),
        ("'1/4\" per foot'", 1.193),
        ('"3 1/2:12"', 16.260),
        ('"3½:12"', 16.260),
        ("18.4", 18.4),
    ],
)
def test_pitch_converts_to_degrees(slope, expected_deg):
    assert calculate_slope_deg(slope) == pytest.approx(expected_deg, abs=1e-3)


@pytest.mark.parametrize(
    "slope", ['"3:1"', '"12:4"', '"1/4"', '"4"', '"-4:12"', '"1/0:12"', '"3 4:12"']
)
def test_ambiguous_pitch_is_rejected(slope):
    with expect_input_error("building.roof_slope_deg", "4:12"):
        calculate_slope_deg(slope)


def test_unquoted_pitch_error_suggests_quotes():
    with expect_input_error("building", '"4:12"'):
        calculate_slope_deg("4:12")
