"""Occupancies from names, from values under an unknown header, and from flags."""

import subprocess
import sys

import pandas as pd
import pytest

import hazard
from tests.portfolio.helpers import CASES, get_category_ranges

MOORE = {"lat": 35.34, "lon": -97.49}
PLACES = [
    "Alder",
    "Birch",
    "Cedar",
    "Dogwood",
    "Elm",
    "Fir",
    "Ginkgo",
    "Hazel",
    "Ironwood",
    "Juniper",
    "Katsura",
    "Larch",
]


def screen_columns(data, risk_category="by-use", **options):
    return hazard.screen(pd.DataFrame(data | MOORE), risk_category=risk_category, **options)


@pytest.mark.parametrize(
    ("file_name", "expected"),
    [
        ("occupancy_in_name.csv", ["II-IV"] * 3),
        ("truncated_header.csv", ["IV-IV", "II-II", "II-III", "IV-IV"]),
        ("name_contradicts_occupancy.csv", ["II-III", "II-III", "II-IV"]),
        ("public_use.csv", ["II-II", "I-II"]),
        ("portfolio_manager_types.csv", ["II-III", "II-III", "II-II", "II-II", "II-III"]),
    ],
)
def test_case_files_give_expected_category_ranges(screen, file_name, expected):
    result = screen(CASES / file_name, "by-use")
    assert get_category_ranges(result) == expected
    assert (result.tornado_design == "not_required").tolist() == [
        category_range.endswith("-II") for category_range in expected
    ]


@pytest.mark.parametrize("header", ["Name", "FACNAME", "INSTNM", "LANDMARK_1", "Fire Dept Name"])
def test_name_gives_class_but_no_exemption(header):
    classes_by_name = {
        "Alder Elementary": "school",
        "BIRCH SENIOR HIGH": "high school",
        "Cedar VFD": "emergency services",
        "Dogwood Regional Medical Center": "hospital",
        "Elm Health and Rehabilitation": "nursing home",
        "Pump Station 3": "power or other utility",
        "Fir Chemical Plant": "hazardous stock",
        "Ginkgo Warehouse 2": "warehouse",
        "Hazel": None,
    }
    result = screen_columns({header: list(classes_by_name)})
    classes = result.occupancy_class.astype(object).where(result.occupancy_class.notna(), None)
    assert classes.tolist() == list(classes_by_name.values())
    assert set(result.tornado_design) == {"confirm"}
    assert set(result.risk_category[2:]) == {"IV"}


def test_school_name_with_enrollment_gives_category_iii():
    names = ["Alder Middle School", "Birch Middle School", "Cedar Hospital School"]
    result = screen_columns({"Name": names, "Enrollment": [600, 200, 40]})
    assert get_category_ranges(result) == ["III-III", "II-III", "II-IV"]
    assert "named as a school" in result.risk_basis[0] and "from the name" in result.warnings[0]


def test_station_named_only_outranks_small_school():
    result = screen_columns({"Name": ["Station 4", "Birch Academy"], "Enrollment": [None, 150]})
    assert result.priority[0] > 2 * result.priority[1]


def test_weak_name_takes_class_of_uniform_list():
    schools = [f"{place} Elementary" for place in PLACES]
    assert screen_columns({"Name": [*schools, "Lincoln"]}).occupancy_class.iloc[-1] == "school"
    stations = [f"{place} Fire Department" for place in PLACES]
    mixed = screen_columns({"Name": [*schools, *stations, "Lincoln"]})
    assert pd.isna(mixed.occupancy_class.iloc[-1])


def test_ordinary_names_are_cleared():
    names = """Building 7|Site 00412|A-113|Lot 3|Acme Corp|Regional HQ|Jane Q. Smith|123 School St|
        500 N University Ave Suite 200|Oak Manor Apartments|Walmart Supercenter 123|Tool Shed|
        District 5|Transfer Station|Alder Insurance|Café 東京 🙂|---||Public Works Garage"""
    names = [name.strip() for name in names.split("|")]
    result = screen_columns({"Name": [*names, None], "Use": "Office"})
    assert result.Name[result.tornado_design != "not_required"].tolist() == []


def test_only_probable_name_replaces_occupancy_class():
    columns = {
        "Name": ["Maple Court", "Alder Fire Station", "Birch Police Post", "Cedar Hospital Annex"],
        "Use": ["Apartments", "Office", "Government", "Jail"],
    }
    result = screen_columns(columns)
    assert result.occupancy_class.tolist() == ["housing", *["emergency services"] * 2, "detention"]


def test_name_disputes_default_category_but_not_row_category():
    names = ["Alder Fire Station", "Birch Elementary", "Cedar Plaza", "Dogwood Hospital"]
    result = screen_columns({"Name": names, "Risk Category": [None, None, None, "II"]}, "II")
    assert result.tornado_design.tolist() == ["confirm", *["not_required"] * 3]


def test_name_does_not_dispute_category_i_of_row():
    result = screen_columns({"Name": ["Alder Hay Barn"], "Risk Category": "I"})
    assert result.tornado_design.tolist() == ["not_required"]


def test_disabled_clue_role_reads_no_names():
    columns = {"Name": ["Alder Fire Station"], "Use": "Office"}
    assert get_category_ranges(screen_columns(columns, columns={"clue": None})) == ["II-II"]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("COL_7", ["Office", "Home", "Office", "Home"]),
        ("Phone Type", ["Office", "Home", "Store", "Office"]),
        ("DELIVER_TO", ["Office", "Warehouse", "School", "Store"]),
        ("COL_7", ["Office", "Warehouse", "Zorb", "Quux", "Store", "Hospital"]),
        ("COL_7", ["R-1", "R-2", "I-1", "R-1", "R-2", "R-2"]),
        ("Name", ["Office", "Warehouse", "Store", "Fire Station"] * 2),
    ],
)
def test_possible_occupancy_column_rules_nothing_out(header, cells):
    result = screen_columns({header: cells})
    assert set(result.risk_category) == {"IV"} and set(result.tornado_design) == {"confirm"}
    selected = screen_columns({header: cells}, columns={"use": header})
    assert selected.tornado_design[0] == "not_required"


def test_column_found_by_values_only_widens_use_option():
    columns = {"PART": ["Office", "Garage", "Dormitory", "Library"]}
    assert set(get_category_ranges(screen_columns(columns, use="fire station"))) == {"IV-IV"}
    assert get_category_ranges(screen_columns(columns, use="office"))[2:] == ["II-II", "II-III"]


def test_column_found_by_values_disputes_default_category(screen):
    result = screen(CASES / "truncated_header.csv", "II")
    assert result.tornado_design.tolist() == ["confirm", *["not_required"] * 2, "confirm"]


def test_file_without_evidence_is_rejected_with_candidates():
    with pytest.raises(hazard.InputError, match=r"candidate columns: 'Name', 'KIND_2', 'N'\)"):
        screen_columns({"N": range(len(PLACES)), "Name": PLACES, "KIND_2": "Zorb"})


@pytest.mark.parametrize("options", [{}, {"use": "school"}])
def test_ownership_column_is_not_occupancy(options):
    columns = {"Name": ["Alder Elementary", "Birch Middle"], "Type": ["Public", "Private"]}
    assert get_category_ranges(screen_columns(columns, **options)) == ["II-III"] * 2


def test_flag_only_widens_range(screen):
    path = CASES / "hazmat_flag.csv"
    stations = screen(path, "by-use", use="fire station")
    assert set(get_category_ranges(stations)) == {"IV-IV"}
    assert set(stations.occupancy_class) == {"emergency services"}
    assert get_category_ranges(screen(path, None, use="warehouse")) == [*["II-II"] * 4, "II-IV"]
    with pytest.raises(hazard.InputError, match="'HAZMAT'"):
        screen(path, "by-use")


def test_flag_widens_range_from_name():
    names = ["Alder Elementary", "Birch Elementary", "Cedar Elementary"]
    flags = {"HazMat": ["N", "Y", "N"], "Emergency Shelter": ["N", "N", "Y"]}
    result = screen_columns({"Name": names, **flags})
    assert get_category_ranges(result) == ["II-III", "II-IV", "II-IV"]
    assert result.occupancy_class[1] == "school"


@pytest.mark.parametrize("agency", ["Public", "Open to the public", "Municipal", "Federal"])
def test_access_or_ownership_does_not_widen_minor_structure(agency):
    result = screen_columns({"Use": ["Parking Lot", "Shed"], "Agency": agency})
    assert set(result.tornado_design) == {"not_required"}


def test_lookup_by_use_loads_no_model():
    script = """
import sys, hazard
hazard.lookup(lat=35.34, lon=-97.49, use="Fire Dept. Station 4")
print("hazard.site.occupancy.name_classifier" in sys.modules)
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert run.stdout.strip() == "False"


@pytest.mark.parametrize("department", ["Parks and Recreation", "Dept. of Parks & Rec"])
def test_parks_department_does_not_contradict_occupancy(department):
    uses = ["Parking Lot", "Warehouse", "Office", "Office"]
    names = ["Lot 3", "Depot", "Building 2", "Alder Recreation Center"]
    frame = pd.DataFrame({"name": names, "use": uses, "Department": department})
    result = hazard.screen(frame.assign(lat=35.34, lon=-97.49), risk_category="by-use")
    assert list(result.tornado_design) == ["not_required"] * 3 + ["confirm"]


@pytest.mark.parametrize("header", ["EntityOfficialName", "GISNAME"])
def test_state_list_name_header_gives_school_range(header):
    frame = pd.DataFrame({header: ["Alder Elementary School"], "lat": 35.34, "lon": -97.49})
    assert hazard.screen(frame, risk_category="by-use").risk_category[0] == "III"


def test_school_name_header_gives_class_of_uninformative_names():
    frame = pd.DataFrame({"School Name": ["Lincoln", "Adams"], "lat": 35.34, "lon": -97.49})
    result = hazard.screen(frame, risk_category="by-use")
    assert list(result.occupancy_class) == ["school", "school"]
    assert list(result.risk_category) == ["IV", "IV"]
