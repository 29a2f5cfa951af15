import pandas as pd
import pytest

import hazard

OKLAHOMA_CITY = {"lat": 35.47, "lon": -97.52}


def screen_rows(**columns):
    return hazard.screen(pd.DataFrame(columns | OKLAHOMA_CITY), risk_category="by-use")


def test_essential_facility_adds_500_occupants():
    result = screen_rows(use=["fire station"] * 2, occupants=[100, 700], ae_ft2=50_000)
    assert result.priority[1] / result.priority[0] == pytest.approx(1200 / 600, rel=1e-3)


def test_school_gets_no_essential_weight():
    result = screen_rows(use=["school"] * 2, enrollment=[300, 900], ae_ft2=50_000)
    assert result.priority[1] / result.priority[0] == pytest.approx(3, rel=1e-3)


@pytest.mark.parametrize(
    "header",
    ["MEMBER", "Total Membership", "School Enrollment as of Oct 2023", "Enrollment SY 2023-24"],
)
def test_enrollment_header_ranks_schools(header):
    result = screen_rows(SCH_NAME=["Alder", "Birch"], use="school", **{header: [300, 900]})
    expected = screen_rows(use=["school"] * 2, enrollment=[300, 900])
    assert list(result.priority) == list(expected.priority)
    assert list(result.risk_category_low) == ["III", "III"]


def test_membership_of_church_is_not_enrollment():
    result = screen_rows(use=["church"], membership=[900])
    assert result.risk_category_low[0] == "II"


def test_named_high_school_outranks_elementary_school_under_default_use():
    names = ["Alder Senior High School", "Alder Elementary School"]
    result = hazard.screen(pd.DataFrame({"name": names} | OKLAHOMA_CITY), use="school")
    assert list(result.occupancy_class) == ["high school", "school"]
    assert result.priority[0] > result.priority[1]


def test_operations_center_outranks_small_school():
    result = screen_rows(use=["emergency operations center", "school"], enrollment=[None, 150])
    assert result.priority[0] > result.priority[1]


@pytest.mark.parametrize(
    "columns",
    [
        {"name": ["Alder Virtual Charter Academy", "Birch High School"]},
        {"name": ["ALDER ONLINE", "Cybersmith High School"]},
        {"name": ["Alder Connections Academy", "Birch High School"]},
        {"VIRTUAL": ["FULLVIRTUAL", "NOTVIRTUAL"]},
        {"Virtual School Status": ["Exclusively virtual", "Supplemental Virtual"]},
        {"is_virtual": [True, False]},
        {"Virtual/Hybrid Campus": ["Virtual", "Hybrid"]},
    ],
)
def test_virtual_enrollment_counts_as_no_occupants(columns):
    result = screen_rows(use="school", enrollment=[3000, 1200], **columns)
    assert result.priority[0] == 0.01
    assert result.priority[1] > 100
    assert result.tornado_design[0] != "not_required"


def test_virtual_name_does_not_lower_hospital():
    result = screen_rows(name=["Alder Virtual Care Hospital", "Birch Hospital"], use="hospital")
    assert result.priority[0] == result.priority[1]


@pytest.mark.parametrize(
    "columns",
    [
        {"STATUS": ["CLOSED", "OPEN"]},
        {"StatusType": ["Closed", "Temporarily Closed"]},
        {"SY_STATUS_TEXT": ["2-Closed", "1-Open"]},
        {"SY_STATUS_TEXT": ["School has closed", "School temporarily closed"]},
        {"Status": ["Closed - Merged", "Closed for renovation"]},
        {"Status": ["Closed as of 6/30/2019", "Closed-Pending"]},
        {"Active": ["N", "Y"]},
        {"Closed": ["Yes", None]},
        {"name": ["Alder Hospital (closed 2019)", "Closed Loop Hospital"]},
        {"name": ["ALDER HOSPITAL - CLOSED", "Birch Enclosed Hospital"]},
    ],
)
def test_closed_facility_ranks_last_with_same_verdict(columns):
    result = screen_rows(use="hospital", beds=[900, 900], **columns)
    assert result.priority[0] == 0.01
    assert result.priority[1] > 1000
    assert result.tornado_design[0] == result.tornado_design[1]


def test_roofed_stadium_is_not_closed_facility():
    result = screen_rows(use=["Stadium (Closed)", "Stadium (Open)"])
    assert result.priority[0] == result.priority[1] > 1


def test_enrollment_and_not_name_orders_schools():
    names = ["Alder High School", "Birch Middle School"]
    result = screen_rows(name=names, use="school", enrollment=[2100, 1900])
    assert result.priority[0] > result.priority[1]
