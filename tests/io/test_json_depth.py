import json

import pytest

import hazard
from hazard.io.json_depth import check_json_depth
from hazard.io.readers import json_scanner


def build_nested_arrays(depth):
    return "[" * depth + "]" * depth


def test_check_json_depth_accepts_200_levels_and_rejects_201():
    check_json_depth(build_nested_arrays(200), "a.json")
    with pytest.raises(hazard.LimitError, match=r"a\.json is nested more than 200 levels"):
        check_json_depth(build_nested_arrays(201), "a.json")


@pytest.mark.parametrize("value", ["[" * 500, '"' + "{" * 500, "\\", "]" * 500])
def test_check_json_depth_ignores_brackets_in_strings(value):
    prefix = f"[{json.dumps(value)},"
    check_json_depth(prefix + build_nested_arrays(199) + "]", "a.json")
    with pytest.raises(hazard.LimitError):
        check_json_depth(prefix + build_nested_arrays(200) + "]", "a.json")


@pytest.mark.parametrize("chunk_size", [7, 2**20])
def test_screen_file_applies_depth_limit_at_any_chunk_size(tmp_path, monkeypatch, chunk_size):
    monkeypatch.setattr(json_scanner, "_CHUNK_CHARACTERS", chunk_size)

    def screen_with_depth(depth):
        # The collection, its list, the feature and its properties are four levels.
        properties = f'{{"lat": 36, "lon": -96, "a": {build_nested_arrays(depth - 4)}}}'
        (tmp_path / "a.json").write_text(f'{{"features": [{{"properties": {properties}}}]}}')
        return hazard.screen_file(tmp_path / "a.json", tmp_path / "out.csv", risk_category="II")

    assert screen_with_depth(200).rows == 1
    with pytest.raises(hazard.LimitError):
        screen_with_depth(201)


def test_footprint_and_building_file_apply_depth_limit():
    text = f'{{"a": {build_nested_arrays(200)}}}'
    with pytest.raises(hazard.LimitError):
        hazard.lookup(footprint=text, risk_category="IV")
    with pytest.raises(hazard.LimitError):
        hazard.parse_building(text.encode(), "a.json")
