"""Test the calculation report and the CSV of pressure rows."""

import csv
import html
import io
import json
import math
import re

import pytest

from hazard import PressureResult, pressures
from hazard.notices.instructions import remove_instruction
from hazard.reports.calculation.trace_tables import substitute_values
from hazard.reports.calculation.unit_formatter import UnitFormatter
from tests.building.buildings import (
    EXAMPLES,
    QH_PSF,
    calculate_component,
    calculate_loads,
    to_approx,
)


@pytest.fixture(scope="module")
def plant_result():
    return pressures(EXAMPLES / "water-plant.toml")


def test_printed_equations_evaluate_to_their_results(plant_result):
    traces = [
        trace
        for load in [*plant_result.rows, *plant_result.forces]
        for trace in load.working.values()
    ]
    for trace in [*plant_result.working.values(), *traces]:
        expression = (
            substitute_values(trace, UnitFormatter(si=False)).partition(" →")[0].partition(" = ")[0]
        )
        arithmetic = expression.translate(
            str.maketrans({"×": "*", "−": "-", "²": "**2", ",": None})
        )
        assert eval(arithmetic) == pytest.approx(trace.value, rel=2e-3, abs=0.03)


def test_tulsa_report_shows_trace_and_is_self_contained():
    page = pressures(EXAMPLES / "tulsa-hospital.toml").to_html()
    assert "29.31 × 0.8 × 0.85 × 1.1 × (−0.9) − 29.31 × 0.55 = −35.9" in page
    assert '<strong class="governs">−58.8</strong>' in page
    assert "Overridden by components[1].overrides.gcp_inner_negative" in page
    assert "93 mph" in page  # Vasd = 120 √0.6
    assert (
        page.count("<figure") == 2 + 1 + 2 + 8 + 1
    )  # Model views, plan, distinct elevations, sections, map
    assert re.search(r"Zone layout</td><td>[^<]*Fig. 30.4-1: roof[^<]*</td><td>One source", page)
    assert not re.search(r"<script|<link|\bsrc=|url\(|https?:(?!//www.w3.org/2000/svg)", page)
    assert "Not for construction documents" not in page


def test_estimate_warning_precedes_design_data():
    result = pressures(EXAMPLES / "school-gym.toml")
    summary, _ = result.to_html().split("Basic wind speed V", 1)
    assert "Not for construction documents" in summary
    assert "ascehazardtool.org" in summary
    assert "convex hull" in result.to_html()
    assert {row["vt_source"] for row in csv.DictReader(io.StringIO(result.to_csv()))} == {
        "estimate"
    }


def test_user_text_is_escaped_in_html_and_csv():
    result = calculate_component("wall", name="=<script>alert(1)</script>")
    assert "<script" not in result.to_html()
    rows = csv.DictReader(io.StringIO(result.to_csv()))
    last_row = [row for row in rows if "alert" in row["name"]][-1]
    assert last_row["name"] == "'=<script>alert(1)</script>"
    assert float(last_row["tornado_min_psf"]) == pytest.approx(
        25.6 * (0.75 * -1.26 - 0.55), abs=1e-3
    )


def test_report_and_csv_use_si_units(plant_result):
    assert "50.1 m/s" in plant_result.to_html(si=True)  # 112 mph
    assert "psf" not in plant_result.to_html(si=True)
    assert "wind_max_pa" in plant_result.to_csv(si=True).splitlines()[0]


def test_result_loaded_from_json_renders_report(plant_result):
    page = PressureResult.model_validate(plant_result.to_dict()).to_html()
    assert "Design data for the construction documents" in page


def test_report_renders_without_building():
    site = {"risk_category": "II", "exposure": "C", "v_mph": 110}
    page = pressures(
        {"site": site, "signs": [{"name": "s", "width_ft": 9, "height_ft": 9}]}
    ).to_html()
    assert "only wind loads are shown" in page


def get_governing_rows(result):
    [table] = result.to_sheets(only=["governing"])["sections"][0]["tables"]
    return {row[0]: row[1:] for row in table["lines"]}


def test_governing_table_includes_overhangs_and_listed_components():
    sheathing = {"name": "sheathing", "surface": "roof", "area_ft2": 10}
    result = calculate_loads(
        building={"overhang_ft": 3}, components=[sheathing | {"overrides": {"gcp_negative": -5}}]
    )
    rows = get_governing_rows(result)
    assert rows["Overhang, uplift"][2] == f"{QH_PSF * 0.85 * (-3.2 - 0.18):.1f}"
    assert rows["Roof C&C, uplift"][0].startswith("sheathing")
    assert rows["Roof C&C, uplift"][2] == f"{QH_PSF * 0.85 * (-5 - 0.18):.1f}"


def test_design_data_gives_kzt_at_h_and_speed_source():
    hill = {"shape": "ridge", "height_ft": 100, "half_length_ft": 400, "distance_ft": 0}
    design_data = dict(
        calculate_loads({"hill": hill, "speed_source": "tool_2026"}).to_sheets(only=[])["facts"]
    )
    kzt = (1 + 1.45 * 100 / 400 * math.exp(-3 * 30 / 400)) ** 2
    assert design_data["Terrain factors"].startswith(f"Kzt = {kzt:.2f} at h")
    assert design_data["Source of supplied speeds"] == "tool_2026"


def test_report_contains_all_notices(plant_result):
    page = html.unescape(plant_result.to_html())
    assert plant_result.notices
    assert all(remove_instruction(notice).text in page for notice in plant_result.notices)


def test_shelter_loads_are_labeled_as_estimates_in_all_outputs():
    result = calculate_loads(shelter={"speed_mph": 250, "occupants": 100})
    zones = [feature["properties"] for feature in json.loads(result.to_zones())["features"]]
    [interior_zone] = [zone for zone in zones if zone["zone"] == "1'"]
    # Chapter 32 governs, with KdT = 1, KvT = 1.2, GCp = -0.9 and GCpiT = 0.55.
    assert interior_zone["shelter_estimate_min_psf"] == to_approx(
        0.00256 * 250**2 * (1.2 * -0.9 - 0.55)
    )
    label = result.shelter.label
    assert "estimate" in label.lower()
    for text in (
        html.unescape(result.to_html()),
        result.to_zones("dxf").decode(),
        interior_zone["shelter_note"],
    ):
        assert label[:60] in text and "complies" not in text


def test_report_compares_extended_and_code_return_periods():
    content = pressures(EXAMPLES / "podium-hospital.toml").to_sheets(only=["beyond_code"])
    [(speeds, loads)] = [section["tables"] for section in content["sections"] if section["tables"]]
    assert speeds["lines"][-1][2:] == ["10,000", "145.0", "0.5%"]  # 1 - (1 - 1/10,000)^50
    assert loads["headings"][-1] == "Extended\ntornado"
