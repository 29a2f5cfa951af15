"""Locating rows whose file gives the location in an unusual form."""

import json

import pandas as pd
import pytest
from openpyxl import Workbook

import hazard
from hazard.site.geocoding.states import STATE_NAMES
from tests.portfolio.helpers import CASES


def get_coordinates(result):
    return result[["site_lat", "site_lon"]].astype(float).to_numpy().ravel().tolist()


def test_unlabeled_owner_address_blocks_not_required(screen):
    result = screen(CASES / "owner_address_unlabelled.csv", "by-use")
    assert "not_required" not in set(result.tornado_design)
    assert "maybe_anothers_address" in result.attrs["notices_by_code"]


@pytest.mark.parametrize(
    ("text", "verdict"),
    [
        ("Location,Address,City,State,Owner\n4 Mill Rd,9 Elm St,Seattle,WA,A", "confirm"),
        ("APN,Address,City,State\n1,,Seattle,WA\n2,,Joplin,MO\n3,,Joplin,MO", "confirm"),
        ("Address,City,State,Owner\n9 Elm St,Seattle,WA,A\n,Joplin,MO,A", "not_required"),
        ("Borrower City,Borrower State\nSeattle,WA", "confirm"),
        ("Hospital City,Hospital State\nSeattle,WA", "not_required"),
        ("Named Insured,Address,City,State,Notes\nA,9 Elm St,Seattle,WA,4 Mill Rd", "confirm"),
        ("APN,Address,City,State,Mail City\n1,9 Elm St,Seattle,WA,Joplin", "not_required"),
    ],
)
def test_possible_owner_address_is_detected(screen, text, verdict):
    assert screen(text).tornado_design[0] == verdict


def test_state_alone_is_validated_against_coordinates(screen):
    states = [state for pair in STATE_NAMES.items() if pair[0] != "KS" for state in pair]
    for header, street in (("state", ""), ("address,state", "9 Elm Ct,")):
        result = screen(
            "\n".join([f"lat,lon,{header}", *(f"38.5,-98.5,{street}{state}" for state in states)])
        )
        assert result.state[~result.warnings.str.contains("conflict")].tolist() == []
    assert screen(CASES / "state_new_york.csv").warnings.str.contains("conflict").all()


def test_street_named_after_state_is_not_state(screen):
    assert not screen(CASES / "street_named_for_state.csv").warnings.str.contains("conflict").any()
    streets = [
        "9 West Virginia",
        "5th & Ohio",
        "N Michigan",
        "1 N Iowa 60661",
        "9 Elm 2nd Fl",
        "9 Elm St Texas",
    ]
    result = screen(
        "\n".join(["lat,lon,street", *(f"41.88,-87.64,{street}" for street in streets)])
    )
    assert result.warnings.str.contains("conflict").tolist() == [False] * 5 + [True]


def test_country_column_is_detected_by_values(screen):
    result = screen(CASES / "country_column.csv", "by-use")
    assert (result.tornado_design == "unknown").tolist() == [True, True, False]
    assert screen("city,zip,F3\nToledo,45001,ES\nTulsa,74104,US").site_state.tolist() == ["", "OK"]
    result = screen("city,zip,Cls,Township\nTulsa,74104,COM,Lebanon\nTulsa,74104,IND,Peru")
    assert result.site_state.tolist() == ["OK", "OK"]


def test_coordinates_are_detected_under_truncated_names(screen):
    result = screen(CASES / "cut_off_names.csv")
    assert get_coordinates(result) == [36.1301, -95.9203, 37.0611, -94.5302]
    result = screen("Facility_L,Facility_1,zip\n36.1301,-95.9203,74104")
    assert (
        get_coordinates(result) == [36.1301, -95.9203]
        and "coordinates_guessed" in result.attrs["notices_by_code"]
    )
    assert get_coordinates(screen("GEOCODED_L,zip,GEOCODED_1\n-95.92,74104,36.13")) == [
        36.13,
        -95.92,
    ]
    result = screen("COUNTY_LA,COUNTY_LO,zip\n36.1301,-95.9203,74104")
    assert (
        result.located_by[0] == "zip"
        and "'COUNTY_LA'" in result.attrs["notices_by_code"]["values_do_not_fit"]
    )


def test_coordinate_pair_column_locates_rows_without_lat_lon(screen):
    assert get_coordinates(screen(CASES / "location_cell_fallback.csv"))[2:4] == [36.145, -95.975]
    text = "lat,lon,Georeference\n36.15,-95.96,POINT (-95.96 36.15)\n,,POINT (-95.9 36.1)"
    assert get_coordinates(screen(text))[2:] == [36.1, -95.9]


def test_grid_references_are_parsed(screen):
    assert get_coordinates(screen(CASES / "grid_reference.csv")) == pytest.approx(
        [37.69, -97.33], abs=1e-4
    )
    # The Washington Monument, as the standard for the US National Grid gives it.
    monument = pytest.approx([38.8895, -77.0352], abs=2e-4)
    assert get_coordinates(screen("id,F2\n1,18S UJ 23480 06470")) == monument
    result = hazard.lookup(address="18SUJ2348006470", risk_category="IV")
    assert [result.site_lat, result.site_lon] == monument


@pytest.mark.parametrize(
    ("preamble", "verdict"),
    [
        ('Site:,"Boise, ID 83702"', "not_required"),
        ('Mailing address:,"9 Elm St, Tulsa, OK"\nProperty location:,"Boise, ID"', "not_required"),
        ("Property address:,9 Elm St\nCity:,Boise,State:,ID", "not_required"),
        ("Location,9 Elm St\nCity,Boise\nState,ID", "not_required"),
        ('"Sample Court, Boise, ID - 2025 Statement of Values"', "confirm"),  # or a letterhead
        ('Mailing address:,9 Elm St\n"City, State, Zip:","Boise, ID 83702"', None),
        ('"Locations: Boise, ID and Tulsa, OK"', None),
        ('Property name:,"Sample of Boise, ID"', "confirm"),
        ('"Boise, ID"\n"Tulsa, OK"', None),
    ],
)
def test_locality_is_read_from_preamble(screen, preamble, verdict):
    text = f"{preamble}\nBldg,Street Name,Units,Built,Floors\n1,Sample Ct,4,1990,2\n"
    if verdict is None:
        with pytest.raises(hazard.InputError, match="no row with a usable"):
            screen(text)
    else:
        [row] = screen(text).itertuples()
        assert (row.site_state, row.tornado_design) == ("ID", verdict)
    assert screen(text, address="Joplin, MO").site_state[0] == "MO"


@pytest.mark.parametrize(
    ("name", "city"),
    [("schedule_place_in_title.xlsx", "Joplin"), ("sov_site_in_title.csv", "Tulsa")],
)
def test_schedule_is_located_by_title_with_notice(screen, name, city):
    result = screen(CASES / name)
    assert (
        set(result.located_by) == {"zip"}
        and city in result.attrs["notices_by_code"]["place_from_title"]
    )


def test_totals_row_is_not_located(screen):
    result = screen('Site:,"Joplin, MO"\nBldg,Street,Value\n1,9 Elm St,5\nTotal,,5')
    assert result.site_state.tolist() == ["MO", ""]


@pytest.mark.parametrize(
    ("header", "label"),
    [
        ("id,Owner Name,Property Name", "Property Name"),
        ("LocNumber,County Name,SCH_NAME", "SCH_NAME"),
        ("Street,Owner Name,Loc #", "Loc #"),
        ("Street,Owner Name,Agent Name", "Street"),
    ],
)
def test_label_prefers_name_then_id_then_street(tmp_path, header, label):
    (tmp_path / "in.csv").write_text(f"lat,lon,{header}\n36,-96,9 Elm St,Ann,Oak Hall\n")
    [dataset] = hazard.explain_file(tmp_path / "in.csv", risk_category="IV").datasets
    assert [entry["column"] for entry in dataset["roles"] if entry["role"] == "name"] == [label]


def test_nested_json_records_are_read(screen, tmp_path):
    assert get_coordinates(screen(CASES / "overpass.json")) == [36.15, -95.99, 37.69, -97.33]
    site = {"location": {"lat": 36.15, "lng": -95.99}, "owner": {"city": "Boise", "state": "ID"}}
    response = {"result": {"fields": [{"id": "lat"}], "records": [site] * 2, "closed": [site]}}
    (tmp_path / "in.json").write_text(json.dumps(response))
    result = screen(tmp_path / "in.json", layer="records")
    assert get_coordinates(result) == [36.15, -95.99] * 2 and "conflict" not in result.warnings[0]


def test_kml_description_lines_become_columns(screen, tmp_path):
    text = (
        (CASES / "kml_balloon.kml").read_text().replace("</td><td>", ": ").replace("</tr>", "<br>")
    )
    (tmp_path / "in.kml").write_text(text.replace("<tr>", "").replace("</td>", ""))
    assert screen(tmp_path / "in.kml", "by-use").risk_category.tolist() == ["IV", "II"]


def write_workbook(path, **sheets):
    workbook = Workbook()
    workbook.remove(workbook.active)
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    workbook.save(path)
    return path


def test_output_workbook_is_read_from_screened_sheet(screen, tmp_path):
    rows = [["lat", "lon"], [36.15, -95.99], [35.47, -97.52]]
    output_workbook = write_workbook(
        tmp_path / "ours.xlsx", screened=rows, summary=[["Rows", 2]], worklist=rows[:2]
    )
    assert [len(screen(output_workbook, layer=layer)) for layer in (None, "all", "worklist")] == [
        2,
        2,
        1,
    ]


def test_column_override_applies_to_inputs_with_that_column(screen, tmp_path):
    north = [["lat", "lon", "Size"], [36.15, -95.99, 900]]
    south = [["lat", "lon", "plan_area"], [35.47, -97.52, 5000]]
    combined = write_workbook(tmp_path / "both.xlsx", north=north, south=south)
    separate = [
        write_workbook(tmp_path / "a.xlsx", north=north),
        write_workbook(tmp_path / "b.xlsx", south=south),
    ]
    for inputs, options in ((combined, {"layer": "all"}), (separate, {})):
        result = screen(inputs, columns={"area": "Size:m2"}, **options)
        assert pd.to_numeric(result.ae_ft2).tolist() == pytest.approx(
            [900 / 0.3048**2, 5000], abs=1
        )
        explained = hazard.explain_file(
            inputs, risk_category="IV", columns={"area": "Size"}, **options
        )
        assert [entry["missing"] for entry in explained.datasets] == [[], []]
        result = screen(inputs, columns={"area": ["Size:m2", "plan_area:m2"]}, **options)
        assert float(result.ae_ft2[1]) == pytest.approx(5000 / 0.3048**2, abs=1)
        with pytest.raises(hazard.InputError, match="'Sise'"):
            screen(inputs, columns={"area": "Sise"}, **options)
