"""Workbooks whose first worksheets are covers or instructions."""

from pathlib import Path

import openpyxl
import pytest

from hazard import InputError

CASES = Path(__file__).parent / "cases"
SCHEDULE = [["Building", "Occupancy", "Sq Ft"], ["Main", "school", 80_000], ["Gym", "school", 900]]
STREET_SCHEDULE = [["Name", "Address"], ["Main", "10 Alder Ave"], ["Gym", "12 Alder Ave"]]
LOCATED_SCHEDULE = [["Name", "City", "State"], ["Main", "Moore", "OK"], ["Gym", "Moore", "OK"]]
SITE_COVER = [["Insured", "Alder"], ["Location Address", "10 Alder Ave, Moore, OK 73160"]]
MAILING_COVER = [["Insured", "Alder"], ["Mailing Address", "1 Bay St, Oakland, CA 94607"]]
SPLIT_COVER = [
    ["Property Address:", "10 Alder Ave"],
    ["City:", "Moore"],
    ["State:", "OK"],
    ["Zip:", 73160],
]
OFFICE_COVER = [["Name", "Alder"], ["Address", "1 Bay St"], ["City", "Oakland"], ["State", "CA"]]
DATA_DICTIONARY = [["Field", "Meaning"], ["Address", "Street"], ["City", "Town"], ["Zip", "Code"]]
EXAMPLE_ROWS = [["Name", "City", "State"], ["Sample Hall", "Fresno", "CA"]]


@pytest.fixture
def write_workbook(tmp_path):
    def write_sheets(rows_by_name):
        workbook = openpyxl.Workbook(write_only=True)
        for name, rows in rows_by_name.items():
            worksheet = workbook.create_sheet(name)
            for row in rows:
                worksheet.append(row)
        workbook.save(tmp_path / "in.xlsx")
        return tmp_path / "in.xlsx"

    return write_sheets


@pytest.mark.parametrize("layer", [None, "Property Schedule", "all"])
def test_cover_locates_schedule(screen, layer):
    result = screen(CASES / "cover_sheet.xlsx", "by-use", layer=layer)
    assert result.Building.tolist() == ["Main", "Gym"]
    assert set(result.site_county) == {"Cleveland County, OK"}


@pytest.mark.parametrize(
    "sheets",
    [
        {"A": SPLIT_COVER, "B": SCHEDULE},
        {"A": SITE_COVER, "B": STREET_SCHEDULE},
        {"A": MAILING_COVER + SITE_COVER, "Instructions": EXAMPLE_ROWS, "B": SCHEDULE},
        {"A": OFFICE_COVER, "B": LOCATED_SCHEDULE},
        {"A": DATA_DICTIONARY, "B": LOCATED_SCHEDULE},
        {"Read Me": EXAMPLE_ROWS, "Key Locations": LOCATED_SCHEDULE},
        {"A": SITE_COVER, "B": SCHEDULE, "Codes": [["Occupancy"], ["school"], ["office"]]},
        {"A": [["Site Address", "Fresno, CA"]], "B": [["Site Address: Moore, OK"], *SCHEDULE]},
        {"Contacts": LOCATED_SCHEDULE, "B": [["Prepared in May"]]},
    ],
)
def test_schedule_is_selected_among_other_sheets(screen, write_workbook, sheets):
    assert screen(write_workbook(sheets)).site_county.tolist() == ["Cleveland County, OK"] * 2


def test_unlabeled_cover_address_exempts_no_row(screen, write_workbook):
    result = screen(write_workbook({"A": OFFICE_COVER, "B": SCHEDULE}))
    assert result.tornado_design.tolist() == ["confirm"] * 2


@pytest.mark.parametrize(
    "cover", [MAILING_COVER, [["Location Address", "e.g. 1 Main St, Fresno, CA 93701"]]]
)
def test_mailing_or_example_address_locates_no_row(screen, write_workbook, cover):
    path = write_workbook({"A": cover, "B": SCHEDULE})
    with pytest.raises(InputError, match="No location"):
        screen(path)
    assert screen(path, address="Moore, OK").Building.tolist() == ["Main", "Gym"]


def test_several_schedules_require_a_layer(screen, write_workbook):
    path = write_workbook({"A": SITE_COVER, "B": SCHEDULE, "C": SCHEDULE, "Codes": SCHEDULE})
    with pytest.raises(InputError) as error:
        screen(path)
    assert error.value.choices == ["B", "C"]
    assert len(screen(path, layer="all")) == 4


@pytest.mark.parametrize(
    ("name", "rows"),
    [("Key West", LOCATED_SCHEDULE), ("Contacts", LOCATED_SCHEDULE + LOCATED_SCHEDULE[1:] * 10)],
)
def test_list_of_sites_is_not_skipped_for_its_name(screen, write_workbook, name, rows):
    with pytest.raises(InputError) as error:
        screen(write_workbook({name: rows, "B": LOCATED_SCHEDULE}))
    assert error.value.choices == [name, "B"]
