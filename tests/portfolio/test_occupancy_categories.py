"""Risk categories derived from occupancy."""

import pandas as pd
import pytest

import hazard
from tests.portfolio.helpers import create_csv, get_category_ranges

JOPLIN = "37.08,-94.51"  # a large Risk Category III or IV building here requires tornado design


def test_verdict_covers_category_range(screen):
    text = create_csv(
        JOPLIN, "Use,Enrollment", "hospital,", 'school,"1,200"', "school,90", "shop,", ",", "kiln,"
    )
    result = screen(text, "by-use", ae_ft2=200_000, exposure="C")
    assert get_category_ranges(result) == ["IV-IV", "III-III", "II-III", "II-II", "I-IV", "I-IV"]
    verdicts = ["required", "required", "confirm", "not_required", "confirm", "confirm"]
    assert result.tornado_design.tolist() == verdicts
    assert "250" in result.risk_basis[1]
    assert "risk category" in result.reason[2].lower()


@pytest.mark.parametrize(
    ("header", "hospital", "shop"),
    [
        ("NAICS_CODE", "622110", "445110"),
        ("OccupancyCode", "1106", "1101"),
        ("OCCSCHEME,OCCTYPE", "ATC,49", "AIR,312"),
        ("occtype", "COM6", "COM1"),
        ("Occupancy Group", "I-2", "M"),
        ("Facility Type", "Acute care hospital", "Retail"),
        ("building,amenity", "yes,hospital", "retail,"),
        ("Construction Type,Col7", "Warehouse frame,Hospital", "Mill,Store"),
    ],
)
def test_occupancy_column_is_detected_in_any_scheme(screen, header, hospital, shop):
    assert get_category_ranges(screen(create_csv(JOPLIN, header, *[hospital, shop] * 2), "by-use"))[
        :2
    ] == ["IV-IV", "II-II"]


def test_broad_or_unrecognized_occupancy_does_not_limit_range(screen):
    result = screen(create_csv(JOPLIN, "OCC_CLS", "Commercial", "Residential"), "by-use")
    assert get_category_ranges(result) == ["II-IV", "II-IV"]
    result = screen(create_csv(JOPLIN, "building,amenity", "house,zzz", "house,cafe"), "by-use")
    assert get_category_ranges(result) == ["II-IV", "II-II"]


def test_code_without_scheme_allows_any_category(screen):
    assert get_category_ranges(screen(create_csv(JOPLIN, "Use", "1101", "5"), "by-use")) == [
        "I-IV",
        "I-IV",
    ]


def test_category_column_and_use_map_precede_occupancy(screen):
    text = create_csv(JOPLIN, "risk,use", "III,depot", ",Depot", ",hospital", ",school", ",")
    result = screen(text, None, use_map={"depot": "IV", "hospital": "III"}, use="warehouse")
    assert get_category_ranges(result) == ["III-IV", "IV-IV", "III-III", "II-III", "II-II"]
    assert result.risk_basis.tolist()[:3] == ["use map"] * 3


def test_summary_lists_unrecognized_occupancies(tmp_path):
    (tmp_path / "in.csv").write_text(
        create_csv(JOPLIN, "use", "kiln", "depot", "depot", "office", "")
    )
    summary = hazard.screen_file(tmp_path / "in.csv", tmp_path / "out.csv", risk_category="by-use")
    assert list(summary.unrecognised_uses.items()) == [("depot", 2), ("kiln", 1)]


def test_missing_category_error_suggests_by_use(screen):
    with pytest.raises(hazard.InputError, match=r"by-use.*'Occupancy'"):
        screen(create_csv(JOPLIN, "Occupancy", "school"), None)
    with pytest.raises(hazard.InputError, match="'Name'") as raised:
        screen(create_csv(JOPLIN, "Name", "The Mill House"), "by-use")
    assert raised.value.field == "use"


def test_default_category_conflicting_with_occupancy_is_danger(screen):
    result = screen(create_csv(JOPLIN, "use", "hospital", "office"), "II")
    assert result.tornado_design.tolist() == ["confirm", "not_required"]
    assert (result.notice_level == "danger").tolist() == [True, False]


def test_essential_occupancy_uses_facility_hull(screen):
    def create_square(west):
        east = west + 0.0005
        return f'"POLYGON(({west} 37,{east} 37,{east} 37.0005,{west} 37.0005,{west} 37))"'

    rows = [f"{create_square(west)},hospital,7" for west in (-94.5, -94.499)]
    joined = screen("\n".join(["wkt,use,facility_id", *rows]), "by-use").ae_ft2.astype(float)
    alone = screen("\n".join(["wkt,use,other", *rows]), "by-use").ae_ft2.astype(float)
    assert joined[0] == pytest.approx(3 * alone[0], rel=1e-3)


def test_floor_area_bounds_ae_unless_essential_or_verified():
    sites = pd.DataFrame({"lat": 36.15, "lon": -95.99, "use": ["high school", "hospital"]})
    sites = sites.assign(gross_floor_area_sqft=60_000, stories=2)
    result = hazard.screen(sites, "by-use")
    assert result.ae_ft2.tolist() == [30_000, 30_000]
    school_basis, hospital_basis = result.ae_basis
    assert "three times" in school_basis and "three times" not in hospital_basis
    too_small = hazard.screen(sites, "by-use", 5000)
    assert too_small.ae_ft2.tolist() == [30_000, 30_000]
    assert too_small.notice_level.tolist() == ["danger"] * 2
    verified = hazard.screen(sites, "by-use", 5000, verified="ae_ft2")
    assert set(zip(verified.ae_ft2, verified.ae_basis, strict=True)) == {(5000, "stated")}


def test_output_cannot_overwrite_use_map(tmp_path):
    sites = tmp_path / "sites.csv"
    sites.write_text("lat,lon,use\n36,-96,depot")
    use_map = tmp_path / "map.csv"
    use_map.write_text("depot,II")
    with pytest.raises(hazard.InputError, match=r"map\.csv"):
        hazard.screen_file(sites, use_map, use_map=use_map)
    assert use_map.read_text() == "depot,II"
