"""Occupancy evidence that must not clear a row. Categories are from IBC 2024 Table 1604.5."""

import pandas as pd
import pytest

import hazard
from tests.portfolio.helpers import CASES, get_category_ranges

MOORE = {"lat": 35.34, "lon": -97.49}


def screen_columns(data, risk_category="by-use", **options):
    return hazard.screen(pd.DataFrame(data | MOORE), risk_category=risk_category, **options)


@pytest.mark.parametrize(
    ("file_name", "expected"),
    [
        ("convention_hotel.csv", ["II-III", "II-II"]),
        ("mall_without_area.csv", ["II-III", "II-II"]),
        ("future_land_use.csv", ["II-IV", "II-IV"]),
        ("occupant_text.csv", ["II-IV", "II-IV"]),
    ],
)
def test_screen_widens_category_range(screen, file_name, expected):
    result = screen(CASES / file_name, "by-use")
    assert get_category_ranges(result) == expected
    assert (result.tornado_design == "not_required").tolist() == [
        category_range == "II-II" for category_range in expected
    ]


@pytest.mark.parametrize(
    "use", ["Hotel", "Lodging", "RES4", "R-1", "NAICS 721110", "OED 1053", "AIR 304", "ATC 3"]
)
def test_hotel_floor_area_allows_category_iii(use):
    # 2,500 occupants at 15 ft² each fill a quarter of 150,000 ft².
    result = screen_columns({"use": use, "floor_area_ft2": [150_000, 150_001, None]})
    assert get_category_ranges(result) == ["II-II", "II-III", "II-II"]


@pytest.mark.parametrize(
    ("expected", "occupancies"),
    [
        (
            "II-III",
            "Mall|Enclosed Mall|Super Regional Shopping Center|Shopping Center (Regional)|Outlet Mall|"
            "Shopping Center|Retail - Lifestyle Center|Convention Hotel|Hotel - Large|Resort|"
            "Hotel/Resort|Hotel & Conference Center|OED 1116|ATC 51|large hotel",
        ),
        (
            "II-II",
            "Strip Mall|Strip Center|Neighborhood Shopping Center|Shopping Center - Neighborhood|"
            "Motel|Extended Stay Hotel|Hotel - Small|Store on Mall Rd|Apartments",
        ),
    ],
)
def test_large_occupancy_without_area_allows_category_iii(expected, occupancies):
    occupancies = occupancies.split("|")
    ranges = get_category_ranges(screen_columns({"use": occupancies}))
    assert dict(zip(occupancies, ranges, strict=True)) == dict.fromkeys(occupancies, expected)


def test_shopping_center_floor_area_decides_category():
    result = screen_columns({"use": "Shopping Center", "floor_area_ft2": [80_000, 400_000]})
    assert get_category_ranges(result) == ["II-II", "II-III"]


def test_mall_name_widens_retail_category():
    result = screen_columns({"use": "Retail", "name": ["Alder Crossing Mall", "Small Hardware"]})
    assert get_category_ranges(result) == ["II-III", "II-II"]


@pytest.mark.parametrize(
    "header",
    [
        *("Future Land Use", "FLU_DESC", "FLUM", "Planned Use", "Proposed Land Use", "ZONECLASS"),
        *("Comp Plan Category", "Land Use Designation", "Highest and Best Use", "Original Use"),
    ],
)
def test_planned_use_does_not_limit_category(header):
    columns = {header: ["Office", "Office"]}
    assert get_category_ranges(screen_columns(columns)) == ["II-IV"] * 2
    assert get_category_ranges(screen_columns(columns, use="hospital")) == ["IV-IV"] * 2
    assert get_category_ranges(screen_columns(columns, columns={"use": header})) == ["II-II"] * 2


def test_planned_use_conflicts_with_default_category():
    result = screen_columns({"Future Land Use": ["Office", "Hospital"]}, risk_category="II")
    assert result.tornado_design.tolist() == ["not_required", "confirm"]


def test_risk_score_clears_no_row(screen):
    assert set(screen(CASES / "risk_scores.csv", None).tornado_design) == {"confirm"}


def test_planned_use_beside_current_use_only_widens_for_essential_use():
    columns = {"Existing Land Use": "Office", "Future Land Use": ["Mixed Use", "Hospital"]}
    assert get_category_ranges(screen_columns(columns)) == ["II-II", "II-IV"]


@pytest.mark.parametrize(
    "header", ["Occupants", "Current Occupant(s)", "Occupied By", "Lessee", "Staff", "State Agency"]
)
def test_tenant_text_widens_category(header):
    tenants = ["Police Department", "Fire Station 12", "Alder Insurance"]
    result = screen_columns({"use": "Office", header: tenants})
    assert get_category_ranges(result) == ["II-IV", "II-IV", "II-II"]


@pytest.mark.parametrize("numeric_row_count", [1, 300])
def test_occupants_column_holds_counts_and_tenants(numeric_row_count):
    cells = [*["12"] * numeric_row_count, "6,000", "Sheriff's Office", "Alder Insurance", "Birch"]
    result = screen_columns({"use": "Office", "Occupants": cells})
    assert get_category_ranges(result)[-5:] == ["II-II", "III-III", "II-IV", "II-II", "II-II"]


def test_risk_score_only_widens_occupancy_category():
    result = screen_columns({"use": ["Office", "Office", "Hospital"], "Risk": [2, 4, 1]})
    assert get_category_ranges(result) == ["II-II", "II-IV", "IV-IV"]


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        ("Risk", ["1", "4", "2"], True),
        ("RC", ["2", "1", "III"], True),
        ("RC", ["2", "II", "III"], False),
        ("Risk", [*[""] * 200, "1"], True),
        ("Risk", ["II", "Cat 2", "IV"], False),
        ("Risk Category", ["1", "4", "2"], False),
    ],
)
def test_screen_detects_possible_risk_scores(screen, header, cells, expected):
    result = screen("\n".join([f"lat,lon,{header}", *(f"35.34,-97.49,{cell}" for cell in cells)]))
    assert ("maybe_scores" in result.attrs["notices_by_code"]) == expected


@pytest.mark.parametrize(
    ("header", "cells"),
    [("Daily Attendance", [400, 6_000]), ("Conditioned m2", [2_000, 80_000])],
)
def test_column_of_uncertain_meaning_allows_category_iii(header, cells):
    assert get_category_ranges(screen_columns({"use": "Office", header: cells})) == [
        "II-II",
        "II-III",
    ]
