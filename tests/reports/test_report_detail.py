"""Test the report's two details, its `[report]` table, its first page and its checklist."""

import html
import re
import tomllib
from typing import get_args

import pytest

from hazard import InputError, PressureResult, pressures
from hazard.building.schema.report import SectionId
from hazard.reports.calculation import sections
from hazard.reports.calculation.appendices import APPENDICES
from tests.building.buildings import EXAMPLES, build_description, calculate_case, calculate_loads

FLAT_TERRAIN = {"kzt": 1.0}
WIDE_TANK = {"name": "clarifier", "height_ft": 16, "diameter_ft": 90, "enclosure": "open_top"}


@pytest.fixture(scope="module")
def school():
    content = tomllib.loads((EXAMPLES / "school.toml").read_text(encoding="utf-8"))
    del content["site"]["use"]
    return pressures(content)


def list_section_ids(page):
    return re.findall(r'<section id="(\w+)"', page)


def get_text(fragment):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", fragment)).split())


def get_first_page(page):
    return get_text(page.partition("<body>")[2].partition("<h2>")[0])


def test_default_report_is_full_and_summary_omits_trace(school):
    assert school.to_html() == school.to_html(report_detail="full")
    assert {"frame", "inputs", "velocity", "trace"} <= set(list_section_ids(school.to_html()))
    assert list_section_ids(school.to_html(report_detail="summary")) == [
        *("governing", "notes", "plan", "axonometric", "cladding", "items", "zones", "elevations"),
        *("forces", "storeys", "shelter", "applicability", "checklist"),
    ]


def test_summary_without_stories_has_load_cases():
    assert "load_cases" in list_section_ids(calculate_loads().to_html(report_detail="summary"))


def test_schema_lists_every_selectable_section():
    section_ids = {section.id for section in sections._SECTIONS} | APPENDICES.keys()
    assert set(get_args(SectionId)) == section_ids - {"notes", "checklist"}


@pytest.mark.parametrize(
    ("report_detail", "trace_ids"), [(None, []), ("summary", []), ("full", ["trace"])]
)
def test_listed_sections_are_printed_once_in_order(report_detail, trace_ids):
    listed = ["Stories", "forces", "plan", "shelter", "plan"]
    result = calculate_loads(building={"storey_heights_ft": [30]}, report={"sections": listed})
    page = PressureResult.model_validate(result.to_dict()).to_html(report_detail=report_detail)
    expected = ["governing", "storeys", "forces", "plan", *trace_ids, "checklist"]
    assert list_section_ids(page) == expected


@pytest.mark.parametrize("report_detail", ["summary", "full"])
def test_empty_selection_keeps_preliminary_title_dangers_and_uncovered_items(report_detail):
    result = calculate_loads(
        FLAT_TERRAIN | {"risk_category": "IV"},
        building={"glazing_protected": False},
        tanks=[WIDE_TANK],
        report={"sections": []},
    )
    page = result.to_html(report_detail=report_detail)
    first_page = get_first_page(page)
    assert not result.assumed_inputs
    assert "<title>Preliminary" in page and "PRELIMINARY (1 item not covered)" in page
    assert "Seal" not in first_page
    assert "Danger. An essential facility must have impact-protected glazing" in first_page
    assert result.uncovered_items[0].text in first_page
    assert "clarifier Drag, wall cladding not covered not covered" in first_page


@pytest.mark.parametrize(
    "notes", [["Use <b>ASTM</b> E1886.", "Second."], "Use <b>ASTM</b> E1886.\r\n \r\nSecond.\n"]
)
def test_notes_are_printed_as_text_in_report_and_dxf(notes):
    result = calculate_loads(report={"sections": [], "notes": notes})
    page = result.to_html()
    assert "<b>ASTM" not in page
    assert "1. Use <b>ASTM</b> E1886. 2. Second." in get_text(page)
    assert b"Engineer's note 2: Second." in result.to_zones("dxf")


@pytest.mark.parametrize(
    ("report", "field"),
    [({"sections": ["plans"]}, "report.sections[0]"), ({"notes": ["x" * 2001]}, "report.notes[0]")],
)
def test_invalid_report_table_is_rejected(report, field):
    with pytest.raises(InputError) as error:
        pressures(build_description(report=report))
    assert error.value.field == field


def test_unknown_report_detail_is_rejected(school):
    with pytest.raises(InputError) as error:
        school.to_html(report_detail="short")
    assert error.value.field == "report_detail"


def test_cli_rejects_report_detail_without_report(cli):
    outcome = cli("pressures", EXAMPLES / "dome.toml", "--report-detail", "summary")
    assert outcome.status == 2 and "(--report)" in outcome.err


@pytest.mark.parametrize("report_detail", ["summary", "full"])
def test_source_remarks_appear_only_in_checklist(school, report_detail):
    page = school.to_html(report_detail=report_detail)
    body, checklist = map(get_text, page.split('<section id="checklist">'))
    assert not re.search(r"\[(single|unconfirmed)\]", page)
    for remark in (
        "Fig. 30.3-3 was not available",
        "ICC 500 was not available",
        "Supply the exact occupancy",
        "errata to ASCE 7-22, reportedly including Fig. 30.4-1",
        "Kd ICC 500 (1.00) One source",
    ):
        assert remark in checklist
    assert not re.search("not available|Supply the", body)


def test_first_page_has_overrides_options_and_assumptions_without_instructions():
    result = calculate_loads(
        FLAT_TERRAIN,
        building={"mean_roof_height_ft": 200},
        options={"reduce_roof_cp_by_area": True},
        overrides={"kd": 0.9},
        components=[
            {"name": "door", "surface": "wall", "area_ft2": 20, "overrides": {"gcp_negative": -2}}
        ],
    )
    first_page = get_first_page(result.to_html(report_detail="summary"))
    for text in (
        "Kd = 0.90",
        "Overridden coefficients Kd: 0.9",
        "Overridden coefficients of door GCp negative: −2",
        "Roof Cp reduced for area: yes",
        "Wind loads assume that the building is flexible",
    ):
        assert text in first_page
    instruction = "Give natural_frequency_hz"
    assert instruction not in first_page
    assert any(instruction in warning for warning in result.warnings)


def test_sealed_summary_names_no_key_of_building_file():
    result = calculate_loads(
        FLAT_TERRAIN | {"risk_category": "IV"},
        building={"openings": [{"wall": "side_1", "open_area_ft2": 600}]},
        signs=[{"name": "sign", "width_ft": 10, "height_ft": 8}],
        pavers=[{"name": "pavers", "area_ft2": 4, "weight_psf": 24}],
    )
    html = result.to_html(report_detail="summary")
    assert not result.preliminary
    assert "Each load uses the more severe classification." in html
    for key in ("anchor_spacing_ft", "speed_source", "gcp_negative", "in verified", "essential ="):
        assert key not in html


def test_identical_segments_share_one_zone_plan():
    [section] = [
        section
        for section in calculate_case("twin_towers").to_sheets(only=["zones"])["sections"]
        if section["id"] == "zones"
    ]
    titles = [drawing["caption"].partition(",")[0] for drawing in section["drawings"]]
    assert titles == ["Zones of main roof", "Zones of west and east"]
