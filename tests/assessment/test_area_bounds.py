import pandas as pd
import pytest

import hazard

KANSAS_CITY = {"lat": 39.08, "lon": -94.58}


@pytest.mark.parametrize(
    ("arguments", "smallest_ft2"),
    [
        ({"use": "fire station"}, 2_000),
        ({"use": "hospital, 99 beds"}, 2_000),
        ({"use": "hospital, 100 beds"}, 10_000),
        ({"use": "900-bed hospital"}, 40_000),
        ({"use": "nursing home, 900 beds"}, 10_000),
        ({"use": "prison, 900 beds", "risk_category": "IV"}, 2_000),
        ({"use": "school, 599 students"}, 2_000),
        ({"use": "school, 600 students"}, 10_000),
        ({"use": "high school, 3,000 students"}, 40_000),
        ({"use": "900-bed hospital", "interpolate": True}, 10_000),
        ({"risk_category": "IV", "interpolate": True}, 1),
        ({"risk_category": "III", "structure": "wall"}, 1),
    ],
)
def test_vt_low_is_for_smallest_possible_size(arguments, smallest_ft2):
    result = hazard.lookup(**KANSAS_CITY, **arguments)
    smallest = hazard.lookup(**KANSAS_CITY, risk_category=result.risk_category, ae_ft2=smallest_ft2)
    assert result.vt_low_mph == smallest.vt_low_mph
    assert result.ae_ft2 is None
    assert result.vt_mph is None


def test_large_hospital_without_area_is_required():
    assert hazard.lookup(**KANSAS_CITY, use="900-bed hospital").tornado_design == "required"


def test_virtual_enrollment_does_not_bound_area():
    rows = {"name": ["Alder Virtual School", "Birch School"], "enrollment": [3000, 300]}
    result = hazard.screen(pd.DataFrame(rows | KANSAS_CITY), use="school")
    assert result.vt_low_mph[0] == result.vt_low_mph[1]
