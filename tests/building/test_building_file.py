"""Reading and validating a building file."""

import contextlib
import json
import math
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hazard import pressures
from hazard.building.schema.building_file import BuildingFile
from hazard.building.schema.reader import MAX_FILE_BYTES
from hazard.errors import InputError, LimitError
from tests.building.buildings import EXAMPLES, build_description, calculate_loads, get_notice_levels

PANEL = {"name": "panel", "surface": "wall", "area_ft2": 10}


@pytest.mark.parametrize(
    ("tables", "field", "detail"),
    [
        ({"building": {"lenght_ft": 3}}, "building.lenght_ft", "length_ft"),
        ({"building": {"exposure": "B"}}, "building.exposure", "[site]"),
        ({"component": []}, "component", "components"),
        ({"building": {"width_ft": -1}}, "building.width_ft", "-1"),
        ({"building": {"width_ft": math.nan}}, "building.width_ft", "nan"),
        ({"building": {"width_ft": True}}, "building.width_ft", "True"),
        ({"building": {"width_ft": 10**400}}, "building.width_ft", "width_ft"),
        ({"building": {"width_ft": None}}, "building", "width_ft"),
        ({"building": {"length_ft": None, "width_ft": None}}, "building.length_ft", "outline_ft"),
        ({"building": {"enclosure": None}}, "building", "enclosure"),
        ({"building": {"roof": "gable"}}, "building", "roof_slope_deg"),
        ({"building": {"roof_slope_deg": 20}}, "building.roof", "roof_slope_deg"),
        ({"building": {"roof": "onion"}}, "building.roof", "'flat', 'gable'"),
        ({"building": {"roof": "troughed", "roof_slope_deg": 10}}, "building.roof", "open"),
        (
            {"building": {"roof": "monoslope", "roof_slope_deg": 40}},
            "building.mean_roof_height_ft",
            "30 ft",
        ),
        ({"building": {"flow": "clear"}}, "building.flow", "flow"),
        ({"site": {"exposure": None}}, "site.exposure", "exposure"),
        ({"site": {"risk_category": None}}, "site.risk_category", "risk_category"),
        ({"site": {"lat": 51.5, "lon": 0.1}}, "site.lat", "site.lat"),
        ({"site": {"lat": [1]}}, "site.lat", "site.lat:"),
        ({"site": {"vt_mph": None}}, "site.lat", "vt_mph and v_mph"),
        ({"site": {"vt_mph": "100"}}, "site.vt_mph", "quotes"),
        ({"format_version": 2}, "format_version", "Upgrade"),
        ({"components": [PANEL | {"area_ft2": 0}]}, "components[0].area_ft2", "0.001"),
        ({"components": [PANEL | {"name": "a\x1b[2J"}]}, "components[0].name", "name"),
        ({"components": [PANEL | {"zones": [2]}]}, "components[0]", "2"),
        ({"components": [PANEL | {"height_ft": 31}]}, "components[0]", "height_ft"),
        ({"components": [PANEL | {"surface": "parapet"}]}, "components[0]", "parapet_height_ft"),
        (
            {"components": [PANEL | {"overrides": {"gcp_negative": 1}}]},
            "components[0].overrides.gcp_negative",
            "gcp_negative",
        ),
        ({"components": [PANEL] * 201}, "components", "200"),
    ],
)
def test_validation_error_names_key(tables, field, detail):
    with pytest.raises(InputError, match=re.escape(detail)) as raised:
        calculate_loads(**tables)
    assert raised.value.field == field


def test_choices_ignore_case_and_separators():
    result = calculate_loads(
        {"risk_category": 4, "exposure": "c"}, building={"enclosure": "Partially-Enclosed"}
    )
    assert (result.site["risk_category"], result.enclosure.wind) == ("IV", "partially_enclosed")


@pytest.mark.parametrize(("encoding", "newline"), [("utf-8-sig", "\r\n"), ("utf-16", "\r")])
def test_windows_encodings_and_newlines_are_read(tmp_path, encoding, newline):
    original, saved = EXAMPLES / "tulsa-hospital.toml", tmp_path / "saved.toml"
    saved.write_text(original.read_text(encoding="utf-8"), encoding=encoding, newline=newline)
    assert pressures(saved).to_dict() == pressures(original).to_dict()


def test_guessed_encoding_adds_notice(tmp_path):
    content = json.dumps(build_description(project={"name": "Café"}), ensure_ascii=False)
    (tmp_path / "b.json").write_text(content, encoding="cp1252")
    result = pressures(tmp_path / "b.json")
    assert result.inputs["project"]["name"] == "Café"
    assert get_notice_levels(result)["building_encoding_guessed"] == "check"


@pytest.mark.parametrize(
    ("name", "text", "error", "message"),
    [
        ("a.toml", "[site]\nexposure = “B”", InputError, "line 2.*straight quotes"),
        ("a.json", '{"site": {}, "site": {}}', InputError, "twice"),
        ("a.json", "[]", InputError, "table"),
        ("a.toml", "", InputError, "is empty"),
        ("a.toml", "[site]", InputError, "building is missing"),
        ("a.json", "[" * 100_000, LimitError, "nested"),
        ("a.toml", "#" * (MAX_FILE_BYTES + 1), LimitError, "limit"),
    ],
    ids=["quotes", "repeat", "list", "empty", "bare", "deep", "large"],
)
def test_malformed_file_is_rejected(tmp_path, name, text, error, message):
    (tmp_path / name).write_text(text, encoding="utf-8")
    with pytest.raises(error, match=message):
        pressures(tmp_path / name)


def iter_schema_keys():
    """Yield the name and the JSON schema of every key in a building file."""
    schema = BuildingFile.model_json_schema()
    for table in (schema, *schema["$defs"].values()):
        yield from table["properties"].items()


def test_schema_describes_every_key():
    undescribed_keys = [
        key for key, schema in iter_schema_keys() if not {"description", "$ref"} & set(schema)
    ]
    assert undescribed_keys == []


def describe_building_with_keys(story_key, center_key):
    """Return a building that uses the two keys in every table that has them."""
    annex = {
        "name": "annex",
        "outline_ft": [[300, 0], [360, 0], [360, 30], [300, 30]],
        "roof_height_ft": 20,
        "separate_structure": True,
        story_key: [12, 8],
    }
    building = {
        story_key: [18, 12],
        center_key: 40,
        "gust": {"natural_frequency_hz": 0.5},
        "levels": [annex],
    }
    return build_description(building=building)


def test_us_spellings_give_same_result_as_documented_keys(tmp_path):
    content = describe_building_with_keys("story_heights_ft", "shear_center_offset_ft")
    original_text = json.dumps(content)
    (tmp_path / "building.json").write_text(original_text, encoding="utf-8")
    expected = pressures(describe_building_with_keys("storey_heights_ft", "shear_centre_offset_ft"))

    assert expected.inputs["building"]["shear_centre_offset_ft"] == 40
    assert expected.inputs["building"]["levels"][0]["storey_heights_ft"] == [12, 8]
    for building in (content, tmp_path / "building.json", BuildingFile(**content)):
        assert pressures(building).to_dict() == expected.to_dict()
    assert json.dumps(content) == original_text


@pytest.mark.parametrize(
    ("us_key", "key", "value"),
    [
        ("story_heights_ft", "storey_heights_ft", [15, 15]),
        ("shear_center_offset_ft", "shear_centre_offset_ft", 10),
    ],
)
def test_both_spellings_of_key_are_rejected(us_key, key, value):
    with pytest.raises(InputError, match=f"{us_key} and {key}") as raised:
        calculate_loads(building={us_key: value, key: value})
    assert raised.value.field == "building"


def test_us_spelling_is_validated_like_documented_key():
    with pytest.raises(InputError) as raised:
        calculate_loads(building={"story_heights_ft": [15, -15]})
    assert raised.value.field == "building.storey_heights_ft[1]"


def test_us_spelling_is_unknown_in_table_without_that_key():
    with pytest.raises(InputError) as raised:
        calculate_loads(options={"story_heights_ft": [15, 15]})
    assert raised.value.field == "options.story_heights_ft"


SIZES = st.sampled_from([0.01, 3, 40, 60, 250, 3000])
BUILDINGS = st.fixed_dictionaries(
    {
        "length_ft": SIZES,
        "width_ft": SIZES,
        "mean_roof_height_ft": SIZES,
        "roof": st.sampled_from(["flat", "gable", "hip", "monoslope", "troughed"]),
        "roof_slope_deg": st.sampled_from([0, 3, 7, 10, 27, 45, 89.9]),
        "enclosure": st.sampled_from(["enclosed", "partially_enclosed", "open"]),
        "parapet_height_ft": st.sampled_from([0, 100]),
        "overhang_ft": st.sampled_from([0, 100]),
    }
)


@given(BUILDINGS)
def test_random_building_gives_ordered_finite_pressures_or_input_error(building):
    with contextlib.suppress(InputError):
        result = pressures(build_description(building=building))
        json.dumps(result.to_dict(), allow_nan=False)
        for row in result.rows:
            assert row.wind_max_psf >= row.wind_min_psf
            assert row.tornado_max_psf >= row.tornado_min_psf
        assert "</html>" in result.to_html()
