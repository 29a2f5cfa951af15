"""Sample files in which a column or an address is easy to misinterpret."""

import pytest

import hazard
from tests.portfolio.helpers import CASES, to_numbers

TULSA = (36.15, -95.97)


@pytest.fixture
def screen_case(screen):
    def screen_named_case(name, **options):
        return screen(CASES / name, **{"ae_ft2": 100_000, "exposure": "C"} | options)

    return screen_named_case


def is_near(result, location):
    return all(
        to_numbers(result[name]) == pytest.approx([degrees] * len(result), abs=0.1)
        for name, degrees in zip(("site_lat", "site_lon"), location, strict=True)
    )


@pytest.mark.parametrize("name", ["house_number.csv", "street_only.csv"])
def test_street_without_locality_requires_default_address(screen_case, name):
    with pytest.raises(hazard.InputError, match=name):
        screen_case(name)
    result = screen_case(name, address="Tulsa, OK 74104")
    assert is_near(result, TULSA) and set(result.tornado_design) == {"required"}


def test_street_is_not_parsed_as_zip_or_city(screen):
    streets = [
        "725",
        "10025",
        "Chicago",
        "MADISON CT",
        "9 Old Lincoln Ne",
        "4 FM 12345",
        "Elm Way 10025",
    ]
    result = screen("\n".join(["Street", *streets, "1 Elm St Tulsa OK", "1 Elm St 74104"]))
    assert result.site_state.tolist() == [""] * len(streets) + ["OK", "OK"]


def test_default_address_applies_only_to_rows_without_locality(screen):
    text = (
        'address,lat,lon\n1 Elm St,,\nN/A,,\n"2 Elm St, Boise, ID",,\n"Smallville, KS",,\n,40,-100'
    )
    result = screen(text, address="36.15, -95.99")
    assert result.site_state.tolist() == ["OK", "OK", "ID", "", "KS"]
    with pytest.raises(hazard.InputError, match="Nowhere") as raised:
        screen(text, address="Nowhere")
    assert raised.value.field == "address"


def test_rows_outside_us_are_unknown(screen_case, screen):
    result = screen_case("foreign_postcodes.csv")
    assert result.tornado_design.tolist() == ["unknown"] * 5 + ["required"]
    assert "France" in result.problem[0] and is_near(result[5:], TULSA)
    result = screen(
        "city,state,zip,country\nParis,IDF,75001,\nLyon,,69001,Frankreich\nVancouver,,,Canada\n"
        "Ponce,PR,,PRI\nTulsa,OK,,U.S.A.\nTulsa,OK,74104,Tulsa County"
    )
    assert result.site_state.tolist() == ["", "", "", "PR", "OK", "OK"]


def test_verdict_covers_conflicting_zip_and_city(screen_case, screen):
    result = screen_case("zip_city_no_state.csv")
    assert result.tornado_design[0] == "confirm"
    assert "Portland, OR 97201" in result.warnings[0] and "Tulsa, OK" in result.warnings[0]
    result = screen("city,zip\nSeattle,97201\nToulouse,97201\nPortlnd,97201\nSpringfield,98101")
    assert result.tornado_design.tolist() == ["not_required", "confirm", "not_required", "confirm"]


@pytest.mark.parametrize(
    ("address", "conflict", "verdict"),
    [
        ("Portland,OR,97201,US", None, "not_required"),
        ("Vancouver,WA,,", None, "not_required"),  # just across the river
        ("Portland,OR,74104,", "ZIP code (Tulsa, OK 74104)", "confirm"),
        ("Portland,OR,98101,", "ZIP code (Seattle, WA 98101)", "not_required"),
        ("Tulsa,OK,,", "city (Tulsa, OK) and state (OK)", "confirm"),
        (",KS,,", "state (KS)", "confirm"),
        ("Nowhere,Active,,Multnomah", None, "not_required"),
        (",,,FR", "country ('France')", "confirm"),
    ],
)
def test_coordinates_are_validated_against_address(screen, address, conflict, verdict):
    text = f"lat,lon,city,state,zip,country\n45.59,-122.68,{address}"
    result = screen(text, ae_ft2=100_000, exposure="C")
    [row] = result.itertuples()
    assert (row.site_state, row.tornado_design) == ("OR", verdict)
    assert ("address_disagrees" in result.attrs["notices_by_code"]) == bool(conflict)
    if conflict:
        assert f"row's {conflict}." in row.warnings
    assert screen(text, fields="tornado_design").tornado_design[0] == verdict


def test_foreign_city_does_not_match_us_city_of_same_name(screen):
    result = screen("city,province,postcode\nPerth,WA,6000\nBoise,,6000\nBoise,ID,")
    assert result.tornado_design.tolist() == ["unknown", "confirm", "not_required"]


def test_zip_may_span_state_border(screen):
    result = screen("state,zip\nKS,64108\nMO,64108\nTX,64108")
    assert result.site_state.tolist() == ["KS", "MO", ""]


def test_possible_owner_address_blocks_not_required(screen):
    result = screen("parcel,owner,address,city,state\n1,A,1 Elm St,Seattle,WA")
    assert result.tornado_design[0] == "confirm"


def test_state_column_is_detected_by_values(screen_case):
    assert screen_case("oed_areacode.csv").site_state.tolist()[:4] == ["MO", "OK", "MS", "NM"]


@pytest.mark.parametrize(
    ("name", "located_by", "location"),
    [
        ("parcel_owner.csv", "zip", TULSA),
        ("nces_ccd.csv", "coordinates", TULSA),
        ("ipeds.csv", "coordinates", TULSA),
        ("location_socrata.csv", "coordinates", TULSA),
        ("footprint_geojson_cell.csv", "footprint", TULSA),
        ("zip_in_lake.csv", "zip", (41.49, -81.68)),
    ],
)
def test_most_precise_location_is_used(screen_case, name, located_by, location):
    result = screen_case(name)
    assert is_near(result, location) and set(result.located_by) == {located_by}
    assert "unknown" not in set(result.tornado_design)


def test_informal_addresses_are_geocoded(screen_case):
    result = screen_case("addresses_refused.csv")
    assert is_near(result.drop(5), (37.08, -94.51)) and is_near(result[5:6], (37.69, -97.34))


@pytest.mark.parametrize(
    ("name", "column"), [("risk_no.csv", "Risk #"), ("exposure_dollars.csv", "Exposure")]
)
def test_column_with_mismatched_values_is_reported_and_unused(screen_case, name, column):
    result = screen_case(name)
    assert set(result.tornado_design) == {"required"}
    assert repr(column) in result.attrs["notices_by_code"]["values_do_not_fit"]


@pytest.mark.parametrize(
    ("name", "options", "ae_ft2"),
    [
        ("assessor_effective_area.csv", {}, [16_000, 60_000]),
        ("hazus_area.csv", {}, [120_000 / 12]),
        ("area_sqmeters.csv", {"columns": {"area": "SQMETERS"}}, [9000 / 0.3048**2]),
        ("area_sqmeters.csv", {"columns": {"area": "area_in_meters"}}, [9000 / 0.3048**2]),
        ("oed_floorunit.csv", {}, [5000 / 0.3048**2]),
    ],
)
def test_area_type_and_unit_are_detected(screen_case, name, options, ae_ft2):
    assert to_numbers(screen_case(name, ae_ft2=None, **options).ae_ft2) == pytest.approx(ae_ft2)


def test_zero_area_is_blank(screen_case):
    assert screen_case("area_zero.csv").tornado_design.tolist() == ["required"] * 2


def test_low_design_speed_is_replaced_unless_verified(screen_case):
    result = screen_case("design_wind_speed.csv")
    mapped_mph = hazard.lookup(26.45, -81.95, risk_category="IV").v_mph
    assert float(result.v_mph[0]) == pytest.approx(mapped_mph, abs=0.05)
    assert result.notice_level[0] == "danger"
    assert screen_case("design_wind_speed.csv", verified="v_mph").v_mph[0] == "159"


def test_explain_shows_roles_and_units_and_writes_nothing(cli, tmp_path):
    arguments = ("screen", CASES / "assessor_effective_area.csv", "--risk", "IV", "--explain")
    run = cli(*arguments, "-o", tmp_path / "out.csv")
    assert run.status == 0 and not list(tmp_path.iterdir())
    assert "FootprintArea" in run.out and "assessor's floor area" in " ".join(run.out.split())
    [dataset] = cli(*arguments, "--json").json["datasets"]
    area = next(entry for entry in dataset["roles"] if entry["role"] == "area")
    assert (area["unit"], area["samples"][0]["value"]) == ("ft², assumed", "16,000 ft²")
