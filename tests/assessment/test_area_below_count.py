import pandas as pd
import pytest

import hazard

CHICAGO = {"lat": 41.88, "lon": -87.63}
# Here, VT is below the threshold up to 40,000 ft², and may be above it at a larger size.
ALBANY = {"lat": 42.65, "lon": -73.75, "exposure": "D"}


def get_notice_codes(result):
    return {notice.code for notice in result.notices}


def test_area_too_small_for_beds_is_not_cleared():
    assert hazard.lookup(**ALBANY, use="hospital", ae_ft2=1500).tornado_design == "not_required"
    result = hazard.lookup(**ALBANY, use="900-bed hospital", ae_ft2=1500)
    assert (result.tornado_design, result.ae_mapped_ft2) == ("confirm", 40_000)
    assert "area_below_count" in get_notice_codes(result)


def test_verified_area_is_used():
    result = hazard.lookup(**ALBANY, use="900-bed hospital", ae_ft2=1500, verified=["ae_ft2"])
    assert (result.tornado_design, result.ae_ft2) == ("not_required", 1500)
    assert "area_below_count_verified" in get_notice_codes(result)


@pytest.mark.parametrize(
    ("use", "ae_ft2", "has_conflict"),
    [
        ("900-bed hospital", 10_000, True),
        ("900-bed hospital", 10_500, False),
        ("school of 600", 2000, True),
        ("school of 599", 2000, False),
    ],
)
@pytest.mark.parametrize("interpolate", [False, True])
def test_conflict_depends_on_mapped_size(use, ae_ft2, has_conflict, interpolate):
    result = hazard.lookup(**CHICAGO, use=use, ae_ft2=ae_ft2, interpolate=interpolate)
    assert ("area_below_count" in get_notice_codes(result)) == has_conflict


def test_default_area_conflicts_with_beds_of_row():
    hospitals = pd.DataFrame({"use": "hospital", "beds": [900, 20]} | ALBANY)
    result = hazard.screen(hospitals, risk_category="by-use", ae_ft2=1500)
    assert list(result.tornado_design) == ["confirm", "not_required"]
