"""Test assumed inputs, design values and conflict notices in each output."""

import csv
import html
import io
import json
from dataclasses import replace

import pytest
from typer.testing import CliRunner

from hazard import pressures
from hazard.assessment.messages import SOURCE_NAMES
from hazard.building.schema.reader import read_building
from hazard.building.site_lookup import locate_building
from hazard.building.site_terrain import TerrainRasters
from hazard.cli.app import app
from hazard.loads import calculation
from tests.building.buildings import EXAMPLES, build_description, calculate_loads

FLAT_TERRAIN = {"kzt": 1.0}
MAPPED = FLAT_TERRAIN | {"vt_mph": None, "v_mph": None}
MOORE = {"lat": 35.34, "lon": -97.49}
BOULDER = {"lat": 40.015, "lon": -105.27, "risk_category": "II"}
HILL = {"shape": "ridge", "height_ft": 100, "half_length_ft": 400, "distance_ft": 0}


def list_assumed(result):
    return [assumed.name for assumed in result.assumed_inputs]


def get_design_data(result):
    return dict(result.to_sheets(only=[])["facts"])


def get_text_before_loads(result):
    return html.unescape(result.to_html().partition("Governing loads")[0].partition("<body>")[2])


@pytest.mark.parametrize(
    ("site", "expected"),
    [
        ({}, ["kzt"]),
        (FLAT_TERRAIN, []),
        ({"hill": HILL}, []),
        (MAPPED | MOORE, ["vt_mph"]),
        (MAPPED | MOORE | {"kzt": None}, ["kzt", "vt_mph"]),
        (MAPPED | MOORE | {"vt_mph": 100}, []),
        (MAPPED | MOORE | {"vt_mph": 50}, ["vt_mph"]),
        (MAPPED | MOORE | {"vt_mph": 50, "verified": ["vt_mph"]}, []),
        (MAPPED | MOORE | {"risk_category": "II"}, []),
        (MAPPED | {"lat": 40.0, "lon": -78.0, "ae_ft2": None, "risk_category": "III"}, ["vt_mph"]),
        (MAPPED | {"lat": 38.58, "lon": -121.49, "risk_category": "IV"}, []),
        (MAPPED | BOULDER, ["v_mph"]),
        (MAPPED | BOULDER | {"v_mph": 150}, []),
    ],
)
def test_result_is_preliminary_only_with_assumed_input(site, expected):
    result = calculate_loads(site)
    assert (list_assumed(result), result.preliminary) == (expected, bool(expected))
    page = result.to_html()
    summary = get_text_before_loads(result)
    assert ("<title>Preliminary" in page) == bool(expected)
    assert ("Seal" in summary) == (not expected)
    assert all(f"site.{name}" in summary for name in expected)


def test_estimate_that_rules_out_tornado_design_is_assumed():
    small_building = {"length_ft": 10, "width_ft": 10, "mean_roof_height_ft": 10}
    result = calculate_loads(
        MAPPED | {"lat": 40.0, "lon": -78.0, "ae_ft2": None}, building=small_building
    )
    assert (result.site["tornado_design"], result.vt_mph) == ("not_required", None)
    assert list_assumed(result) == ["vt_mph"]
    assert f"(assumed; {SOURCE_NAMES['estimate']}" in get_design_data(result)["Tornado speed VT"]


def test_mapped_v_is_assumed_where_special_wind_region_is_unknown():
    content = read_building(build_description(MAPPED | MOORE | {"risk_category": "II"}))
    sited = locate_building(content.validate_tables(), None, None, None, TerrainRasters())
    sited = replace(sited, site=replace(sited.site, special_wind_region=None))
    assert list_assumed(calculation.calculate_loads(sited, include_tornado=False)) == ["v_mph"]


def test_dem_supplies_kzt():
    content = build_description({"lat": 36, "lon": -93})
    assert not pressures(content, dem=EXAMPLES / "ridge-dem.tif").preliminary


def test_tulsa_example_keeps_seal_block():
    page = pressures(EXAMPLES / "tulsa-hospital.toml").to_html()
    assert "<span>Seal</span>" in page and "Preliminary" not in page


def test_all_outputs_label_assumed_inputs(tmp_path):
    content = build_description(
        MAPPED | MOORE | {"kzt": None}, building={"storey_heights_ft": [30]}
    )
    result = pressures(content)
    design_data = get_design_data(result)
    assert "Kzt = 1.00 at h (assumed)" in design_data["Terrain factors"]
    assert (
        "assumed" in design_data["Tornado speed VT"]
        and "assumed" not in design_data["Basic wind speed V"]
    )
    factors = [factor for trace in result.working.values() for factor in trace.factors]
    assert {factor.symbol for factor in factors if "assumed" in factor.source} == {"Kzt", "VT"}

    label = "assumed: Kzt, estimated VT"
    sections = result.to_sheets()["sections"]
    captions = [drawing["caption"] for section in sections for drawing in section["drawings"]]
    assert captions and all(label in caption for caption in captions)
    for text in (result.to_csv(), result.to_storeys()):
        rows = list(csv.DictReader(io.StringIO(text)))
        new_columns = ("NumberSets", "Reversible", "SetNumber")
        assert [name for name in rows[0] if name not in new_columns][-1] == "assumed_inputs"
        assert {row["assumed_inputs"] for row in rows} == {"kzt; vt_mph"}
    features = json.loads(result.to_zones())["features"]
    assert {feature["properties"]["assumed_inputs"] for feature in features} == {"kzt; vt_mph"}
    drawing = result.to_zones("dxf").decode()
    assert "PRELIMINARY" in drawing and "Supply site.kzt" in drawing

    path = tmp_path / "building.json"
    path.write_text(json.dumps(content), encoding="utf-8")
    output = CliRunner().invoke(app, ["pressures", str(path)]).stdout
    assert output.index("Preliminary") < output.index(f"Governing loads, strength level, {label}")


def test_special_wind_v_is_labeled_assumed():
    result = calculate_loads(MAPPED | BOULDER)
    design_data = get_design_data(result)
    assert "(assumed;" in design_data["Basic wind speed V"]
    assert design_data["Allowable stress Vasd"].endswith("(assumed)")
    assert "V is assumed.</p>" in result.to_html()


def test_design_data_gives_design_values_and_their_sources():
    site = {"risk_category": "IV", "vt_mph": 50, "v_mph": 90, "ae_ft2": 2000}
    result = calculate_loads(FLAT_TERRAIN | MOORE | site)
    design_data = get_design_data(result)
    assert result.v_mph > 110 and result.v_source != "user"
    assert design_data["Basic wind speed V"].startswith(
        f"{round(result.v_mph, 1):g} mph ({SOURCE_NAMES[result.v_source]}"
    )
    assert "90 mph was supplied" in design_data["Basic wind speed V"]
    assert design_data["Tornado speed VT"].startswith(
        f"{round(result.vt_mph, 1):g} mph (assumed; {SOURCE_NAMES['estimate']}"
    )
    assert "50 mph was supplied" in design_data["Tornado speed VT"]
    assert design_data["Effective plan area Ae"].startswith("20,000 ft²")
    assert design_data["Risk Category"] == "IV, essential facility"
    assert "Source of supplied speeds" not in design_data


@pytest.mark.parametrize("verified", [[], ["v_mph"]], ids=["unverified", "verified"])
def test_conflict_notice_precedes_governing_loads(verified):
    result = calculate_loads(FLAT_TERRAIN | MOORE | {"v_mph": 90, "verified": verified})
    [notice] = [notice for notice in result.notices if notice.field == "site.v_mph"]
    assert notice.code.endswith("_verified") == bool(verified)
    description = notice.text.removesuffix(" Correct it, or list v_mph in verified.")
    assert description in get_text_before_loads(result)
    assert html.unescape(result.to_html()).count(description) == 1
