"""Test the tables of diaphragms, enclosure by segment and base reactions."""

import pytest

from hazard import pressures
from hazard.reports.calculation.story_tables import build_story_summary_tables
from hazard.reports.calculation.unit_formatter import UnitFormatter
from tests.building.buildings import DEFAULT_SITE, calculate_loads, compute_q_psf

US_UNITS = UnitFormatter(si=False)
NO_DIMENSIONS = {"length_ft": None, "width_ft": None, "mean_roof_height_ft": None}


def get_tables(result, section_id):
    sections = result.to_sheets(only=[section_id])["sections"]
    return next(section["tables"] for section in sections if section["id"] == section_id)


def describe_segment(name, left_ft, right_ft, h_ft, **keys):
    outline_ft = [[left_ft, 0], [right_ft, 0], [right_ft, 100], [left_ft, 100]]
    return {"name": name, "outline_ft": outline_ft, "roof_height_ft": h_ft, **keys}


def parse_number(text):
    return float(text.replace(",", ""))


def test_story_summary_of_box_matches_hand_calculation():
    building = {"mean_roof_height_ft": 14, "storey_heights_ft": [14]}
    [table] = build_story_summary_tables(calculate_loads(building=building), US_UNITS)
    label, height, force, *_, torsion = (cell.text for cell in table.rows[0])
    # The roof takes half of a 200 by 14 ft wall, with Cp = 0.8 and -0.5.
    force_kip = compute_q_psf(14) * 0.85 * 0.85 * 1.3 * 200 * 7 / 1000
    assert (label, height, force) == ("wind", "14", f"{force_kip:.1f}")
    assert parse_number(torsion) == pytest.approx(0.75 * force_kip * 0.15 * 200, abs=0.1)


def test_towers_have_their_own_tables_and_reference_points():
    towers = [describe_segment("west", 0, 50, 60), describe_segment("east", 150, 200, 60)]
    result = calculate_loads(building={"storey_heights_ft": [30, 30], "levels": towers})
    tables = {table.title: table for table in build_story_summary_tables(result, US_UNITS)}
    total_kip, west_kip, east_kip = (
        parse_number(tables[f"{subject} (kip)"].rows[0][2].text)
        for subject in (
            "Total story forces",
            "Story forces on diaphragm west",
            "Story forces on diaphragm east",
        )
    )
    assert west_kip + east_kip == pytest.approx(total_kip, abs=0.15)
    assert "x = 175 ft, y = 50 ft" in tables["Story forces on diaphragm east (kip)"].notes[0]
    [governing] = get_tables(result, "governing")
    wind_values = {row[0]: row[3] for row in governing["lines"]}
    length_axis_shear = tables["Story forces on diaphragm east (kip)"].rows[0][6].text
    assert wind_values["Story shear of east"] == length_axis_shear
    titles = [table["title"] for table in get_tables(result, "storeys")]
    assert "Load cases on diaphragm west (lb)" in titles
    assert "Diaphragm east: x = 175, y = 50" in result.to_html(report_detail="summary")


def test_design_data_and_tables_give_enclosure_of_each_segment():
    segments = [
        describe_segment("bay", 0, 80, 22, enclosure="partially_enclosed"),
        describe_segment("offices", 80, 160, 14),
    ]
    result = calculate_loads(building=NO_DIMENSIONS | {"levels": segments})
    design_data = dict(result.to_sheets(only=[])["facts"])
    assert design_data["Wind enclosure: bay"] == "partially enclosed, GCpi = ±0.55"
    assert design_data["Wind enclosure: offices"] == "enclosed, GCpi = ±0.18"
    surfaces = {row[0] for table in get_tables(result, "frame") for row in table["lines"]}
    assert {"windward wall, bay", "windward wall, offices"} <= surfaces
    assert "Walls between interior spaces" in result.to_html(report_detail="summary")


def test_governing_table_has_reactions_and_no_building_rows_for_tanks():
    tank = {"name": "alum", "height_ft": 12, "diameter_ft": 12, "enclosure": "enclosed"}
    sign = {"name": "sign", "width_ft": 10, "height_ft": 10}
    result = pressures({"site": DEFAULT_SITE, "tanks": [tank], "signs": [sign]})
    [table] = get_tables(result, "governing")
    wind_values = {row[0]: parse_number(row[3]) for row in table["lines"]}
    assert list(wind_values) == [
        *("sign: base shear", "sign: overturning moment"),
        *("alum: base shear", "alum: overturning moment", "alum: anchorage uplift"),
    ]
    shear_lb = 16 * 12 * 12  # The 16 psf minimum exceeds qz G Cf = 15.4 psf.
    assert wind_values["alum: overturning moment"] == pytest.approx(shear_lb * 0.55 * 12, abs=0.5)
    [reactions] = get_tables(result, "reactions")
    assert "see note" in reactions["lines"][0]
    assert any("anchor spacing" in note for note in reactions["notes"])
    assert "alum, drag, anchorage uplift" in result.to_html()
