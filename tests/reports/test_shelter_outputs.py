"""Test the shelter design case in each output."""

import csv
import io
import json

import pytest
from typer.testing import CliRunner

from hazard import pressures
from hazard.cli.app import app
from tests.building.buildings import CASES, to_approx
from tests.loads.test_shelter_case import BASE_SHEAR_LB, NO_TORNADO, Q_PSF, describe_wing

ZONE_2_PSF = Q_PSF * (1.05 * -2.3 - 0.55)


@pytest.fixture(scope="module")
def whole_building():
    return pressures(CASES / "shelter.toml")


def get_section(result, section_id):
    sections = result.to_sheets(only=[section_id])["sections"]
    return next(section for section in sections if section["id"] == section_id)


def list_governing_cells(result):
    """Return the load, the design case and the value of each highlighted cell on page 1."""
    [table] = get_section(result, "governing")["tables"]
    rows = table["lines"]
    return [
        (rows[row_index][0], table["headings"][column_index], rows[row_index][column_index])
        for row_index, column_index in table["governs"]
    ]


def read_csv(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_first_page_highlights_only_shelter_loads(whole_building):
    cells = list_governing_cells(whole_building)
    assert {case for _, case, _ in cells} == {"Shelter"}
    assert ("Base shear", "Shelter", "322.3") in cells
    assert ("Roof C&C, uplift", "Shelter", "-474.4") in cells
    assert "at least 100 psf" in whole_building.to_html()
    [checklist] = get_section(whole_building, "checklist")["tables"]
    assert ["Shelter roof live load", "ICC 500", "Unconfirmed"] in checklist["lines"]


@pytest.mark.parametrize("site", [None, NO_TORNADO], ids=["tornado", "wind only"])
@pytest.mark.parametrize("is_separate", [False, True], ids=["attached", "separate"])
def test_outputs_separate_shelter_segment_from_host(site, is_separate):
    result = pressures(describe_wing(site, wing={"separate_structure": is_separate}))
    shear_kip = Q_PSF * 0.85 * 1.3 * 60 * 15 / 1000
    cells = list_governing_cells(result)
    assert ("Shelter: base shear", "Shelter", f"{shear_kip:.1f}") in cells
    assert all(load.startswith("Shelter") == (case == "Shelter") for load, case, _ in cells)

    stories = [row for row in read_csv(result.to_storeys()) if row["hazard"] == "shelter"]
    pattern = [row for row in stories if row["Name"] == "wing shelter (Ch. 32) 1 +width"]
    assert sum(float(row["Fy (kip)"]) for row in pattern) == to_approx(shear_kip)
    assert {row["Diaphragm"] for row in stories} == {"wing", ""}

    rows = [row for row in read_csv(result.to_csv()) if row["level"] == "wing"]
    assert {row["system"] for row in rows} == {"cc", "mwfrs"}
    assert {row["governs_min"] for row in rows} == {"shelter", ""}

    [plan] = get_section(result, "plan")["drawings"]
    assert "Shelter, zone 2: +136.0 / −474.4" in plan["svg"]
    elevations = get_section(result, "elevations")["drawings"]
    freestanding = [drawing for drawing in elevations if "freestanding" in drawing["caption"]]
    captions = " ".join(drawing["caption"] for drawing in freestanding)
    assert all(f"({side}" in captions for side in ("bottom", "right", "top", "left"))
    assert all("−289.6" in drawing["svg"] for drawing in freestanding)
    assert "psf" not in result.to_html(si=True).replace("100 psf", "")


def test_csv_appends_shelter_columns(whole_building):
    rows = read_csv(whole_building.to_csv())
    columns = list(rows[0])
    assert columns[columns.index("listed") + 1 :][:2] == ["shelter_max_psf", "shelter_min_psf"]
    [row] = [
        row for row in rows if (row["name"], row["zone"], row["area_ft2"]) == ("roof", "2", "10.0")
    ]
    assert (float(row["shelter_min_psf"]), row["governs_min"]) == (to_approx(ZONE_2_PSF), "shelter")
    assert whole_building.shelter.label in row["notes"]
    assert "shelter_min_pa" in read_csv(whole_building.to_csv(si=True))[0]


def test_story_patterns_add_up_to_shelter_base_shear():
    rows = read_csv(pressures(CASES / "shelter.toml", asd=True).to_storeys(si=True))
    pattern = [row for row in rows if row["Name"] == "shelter (Ch. 32) 1 +width"]
    assert sum(float(row["Fy (kN)"]) for row in pattern) == to_approx(
        0.6 * BASE_SHEAR_LB * 4.44822e-3
    )


def test_zone_files_and_drawings_use_shelter_pressures(whole_building):
    zones = [feature["properties"] for feature in json.loads(whole_building.to_zones())["features"]]
    assert {zone["governs_min"] for zone in zones} == {"shelter"}
    [edge] = [zone for zone in zones if zone["zone"] == "2"]
    assert (edge["min_at_10ft2_psf"], edge["shelter_min_psf"]) == to_approx(ZONE_2_PSF, ZONE_2_PSF)
    drawing = whole_building.to_zones("dxf").decode()
    assert "Zone 2: +232.0 / -474.4" in drawing and "5: +232.0 / -289.6" in drawing


def test_terminal_marks_shelter_loads():
    output = CliRunner().invoke(app, ["pressures", str(CASES / "shelter.toml")]).stdout
    assert "322.3*" in output and "-474.4†" in output and "48.5*" not in output
