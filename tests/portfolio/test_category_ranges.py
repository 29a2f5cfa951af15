"""A low risk category requires that all of a row's occupancy evidence is recognized."""

import pandas as pd
import pytest

import hazard
from tests.portfolio.helpers import CASES, create_csv, get_category_ranges

OKLAHOMA_CITY = "35.47,-97.52"


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("generic_noun_wins.csv", ["II-IV"] * 4),
        ("care_homes_as_housing.csv", ["II-IV"] * 3),
        ("name_contradicts_use.csv", ["II-IV", "II-IV", "II-II"]),
        ("petroleum_code.csv", ["II-IV"] * 2),
        ("fourth_use_column.csv", ["IV-IV", "IV-IV", "II-III", "II-IV"]),
        ("size_or_count_missed.csv", ["II-III"] * 2),
        ("clinic_as_hospital.csv", ["II-IV"] * 2),
        ("kml_balloon.kml", ["IV-IV", "II-II"]),
        ("footnote_as_use.csv", ["IV-IV", "I-IV"]),
        ("wrong_enrolment_column.csv", ["III-III"] * 2),
        ("overpass.json", ["IV-IV"] * 2),
    ],
)
def test_ambiguous_files_give_expected_category_ranges(screen, name, expected):
    result = screen(CASES / name, "by-use")
    assert get_category_ranges(result) == expected
    assert (result.tornado_design == "not_required").tolist() == [
        category_range == "II-II" for category_range in expected
    ]


@pytest.mark.parametrize(
    ("name", "use", "expected"),
    [
        ("St Johns Hosp", "Office", "II-IV"),
        ("Joplin PD", "Office", "II-IV"),
        ("Station 12", "Garage", "II-IV"),
        ("Lincoln Elem", "Office", "II-III"),
        ("Paws Clinic", "Animal hospital", "II-II"),
        ("Engine Co. 5", "Garage", "II-IV"),
        ("Acme Chemical Warehouse", "Warehouse", "II-IV"),
        ("Sunrise Assisted Living", "Apartments", "II-IV"),
        ("Dept of Corrections", "Office", "II-IV"),
        ("Lincoln Elementary", "Office", "II-III"),
        ("County Juvenile Detention Center", "School", "II-IV"),
        ("Church Street Apartments", "Apartments", "II-II"),
        ("12 Hospital Road", "House", "II-II"),
        ("Public Storage", "Warehouse", "II-II"),
        ("College Park", "Office", "II-II"),
        ("Mercy Hospital Parking Garage", "Parking", "II-II"),
        ("Health Careers High School", "School", "II-III"),
    ],
)
def test_name_only_widens_category_range(name, use, expected):
    sites = pd.DataFrame({"lat": [35.47], "lon": -97.52, "Name": name, "Use": use})
    assert get_category_ranges(hazard.screen(sites, "by-use")) == [expected]


@pytest.mark.parametrize(
    ("header", "row", "expected"),
    [
        ("Use,Sub Use", "Office,Zorbing", "II-IV"),
        ("Use,Comments", "Office,County 911 center on second floor", "II-IV"),
        ("Use,Col9", "Office,Police station", "II-IV"),
        ("Use,HazMat", "Warehouse,Y", "II-IV"),
        ("building,man_made", "industrial,water_works", "III-IV"),
        ("building,emergency", "commercial,yes", "II-IV"),
        ("building,office", "office,government", "II-IV"),
        ("Use,HazMat,Sprinklers", "Warehouse,N,Y", "II-II"),
        ("building,shop", "yes,haberdashery", "II-II"),
        (
            "Use,Occupancy,Sewer Type,Owner Name",
            "House,Owner occupied,Public,Mercy Hospital",
            "II-II",
        ),
        ("NAICS_CODE,NAICS_DESC", "445240,Meat and Poultry Purveyors", "II-II"),
        ("OCC_CLS,PRIM_OCC", "Residential,Single Family Dwelling", "II-II"),
        ("OCC_CLS,PRIM_OCC,SEC_OCC", "Commercial,Zorbing,Office", "II-IV"),
        ("Use,PropertyGFATotal", "Office,2000000", "II-III"),
        ("Use", "Commercial", "II-IV"),
        ("Class,Use", "Commercial,Office", "II-II"),
        ("Use,FIRE_DIST,Fire Dept", "House,Joplin Fire Dept,Joplin Fire Dept", "II-II"),
        ("Use,Notes", "Office,Fire alarm 2019; emergency lighting; backup generator", "II-II"),
        ("Use,Notes", "Storage,Fire pump house", "II-IV"),
        ("Use,Owner", "Garage,Redings Mill Fire Protection District", "II-IV"),
        ("Use,Owner", "House,Volunteer Fire Dept", "II-II"),
        ("Use,Owner", "Office,Mercy Hospital", "II-II"),
        ("Use,Contents", "Warehouse,Chlorine cylinders", "II-IV"),
        ("Use,Fire Station Name", "Garage,Station 4", "II-IV"),
        ("Use,Use 2", "School,Storm shelter", "II-III"),
        ("Use,Employees,Max Occupancy", "Theatre,20,900", "III-III"),
        ("Use,K Enrollment,1st Grade Enrollment,G2_Enrollment", "School,90,90,90", "III-III"),
        ("Use,Enrollment 2023,Enrollment 2024", "School,200,200", "II-III"),
        ("Use,Capacity", "Storage,500000", "II-II"),
        ("State Use Description,Exempt Type", "Single family,Hospital", "II-IV"),
        ("Use,Agency", "Dormitory,Dept of Corrections", "II-IV"),
        ("Business Type,Occupancy Type,2nd Use", "Office,Multi-tenant,Not Applicable", "II-II"),
        ("Use,Capacity,Enrollment", "School,100,600", "III-III"),
        ("Use,Enrollment,Number of Buildings", "School,600,6", "II-III"),
        ("Use,Parking - Gross Floor Area (ft²),RBA", "Office,1000,900000", "II-III"),
    ],
)
def test_all_occupancy_columns_affect_category_range(screen, header, row, expected):
    assert get_category_ranges(screen(create_csv(OKLAHOMA_CITY, header, row), "by-use")) == [
        expected
    ]


@pytest.mark.parametrize(
    ("header", "row", "options", "column"),
    [
        ("Use,Occupancy Class", "Office,4417", {}, "Occupancy Class"),
        ("Use,Function", "Office,Jail", {"columns": {"use": "Use"}}, "Function"),
        ("Use,Peak Attendance", "Theatre,900", {}, "Peak Attendance"),
        ("Use,Conditioned Space (sq ft)", "Office,900000", {}, "Conditioned Space (sq ft)"),
    ],
)
def test_unused_columns_are_reported(screen, header, row, options, column):
    assert (
        f"'{column}'"
        in screen(create_csv(OKLAHOMA_CITY, header, row), "by-use", **options).attrs["notices"]
    )


def test_high_risk_occupancy_is_detected_beyond_sampled_rows(screen):
    result = screen(
        create_csv(OKLAHOMA_CITY, "Use,F5", *["Office,Annex"] * 400, "Office,Fire Station 4"),
        "by-use",
    )
    assert get_category_ranges(result)[-2:] == ["II-II", "II-IV"]
    assert "'F5'" in result.warnings[400]


def test_school_outside_group_e_does_not_prove_shelter():
    uses = ["Law School", "School District Office", "Church with school", "Academy", "High School"]
    result = [hazard.lookup(address="Joplin, MO", use=use).shelter for use in uses]
    assert result == ["confirm"] * 4 + ["required"]


def test_unrecognized_occupancy_has_higher_probability_than_blank(screen):
    result = screen(create_csv(OKLAHOMA_CITY, "Use", "Gizmo", "", "yes"), "by-use")
    unrecognized, blank, yes = result.chance_required.astype(float)
    assert unrecognized > blank == yes


def test_count_accepts_period_as_thousands_separator(screen):
    assert get_category_ranges(
        screen("lat;lon;Use;Seats\n35,47;-97,52;Theatre;1.200", "by-use")
    ) == ["III-III"]


def test_name_widens_category_from_use_map(screen):
    result = screen(
        create_csv(OKLAHOMA_CITY, "Name,Use", "Police Station,Depot"), None, use_map={"depot": "II"}
    )
    assert (
        get_category_ranges(result) == ["II-IV"]
        and "name_contradicts_map" in result.attrs["notices_by_code"]
    )


def test_oed_codes_match_their_descriptions(screen):
    descriptions = {1070: "detached house", 1113: "parking", 1115: "hotel", 1119: "restaurant"}
    descriptions |= {1122: "warehouse", 1158: "petroleum", 1214: "library", 2306: "data center"}
    by_code, by_description = (
        get_category_ranges(screen(create_csv(OKLAHOMA_CITY, header, *rows), "by-use"))
        for header, rows in (("OccupancyCode", descriptions), ("Use", descriptions.values()))
    )
    assert (
        by_code == by_description == [*["II-II"] * 3, "II-III", "II-II", "II-IV", "II-III", "II-IV"]
    )


def test_total_area_of_several_buildings_is_divided(screen):
    result = screen(CASES / "area_not_one_building.csv", "by-use")
    assert result.tornado_design[0] == "confirm" and float(result.ae_ft2[0]) == 300_000 / 60


def test_lot_area_is_not_building_area(screen):
    result = screen(create_csv(OKLAHOMA_CITY, "PARCEL_ID,AREA", "7,900000"), "III")
    assert (result.ae_ft2[0], result.tornado_design[0]) == ("", "confirm")
    assert "'AREA'" in result.attrs["notices_by_code"]["maybe_lot_area"]
    # 0.002 degrees each way is 728 by 595 ft here, or 9.95 acres.
    polygon = '"POLYGON((-97.52 35.47,-97.518 35.47,-97.518 35.472,-97.52 35.472,-97.52 35.47))"'
    result = screen(f"wkt,Acres\n{polygon},10\n{polygon},80", "III")
    assert result.ae_basis.tolist() == ["up to the hull of its lot", "footprint's hull"]
    assert result.tornado_design[0] == "confirm"


def test_supplied_category_range_survives_rescreening(screen, tmp_path):
    result = screen(create_csv(OKLAHOMA_CITY, "Risk", "II to III", "III/IV", "2"), None)
    assert get_category_ranges(result) == ["II-III", "III-IV", "II-II"]
    rescreened = screen((tmp_path / "out.csv").read_bytes(), None)
    assert (
        rescreened.hz_risk_category_low + "-" + rescreened.hz_risk_category
    ).tolist() == get_category_ranges(result)
