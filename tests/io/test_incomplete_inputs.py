"""Paged responses, truncated last cells and missing parts."""

import json
import shutil
import zipfile
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import hazard

CASES = Path(__file__).parents[1] / "portfolio" / "cases"
SITE = {"lat": 36.15, "lon": -95.99}
FEATURE = {
    "type": "Feature",
    "properties": {},
    "geometry": {"type": "Point", "coordinates": [-95.99, 36.15]},
}
COLLECTION = {"type": "FeatureCollection", "features": [FEATURE] * 2}
SPARK_NAME = "part-{:05}-3f2a9c1e-7b4d-4e0a-9c55-0123456789ab-c000.snappy.parquet"


@pytest.fixture
def write_json(tmp_path):
    def write_content(content):
        path = tmp_path / "sites.json"
        path.write_text(json.dumps(content))
        return path

    return write_content


def get_notice_levels(path, tmp_path):
    summary = hazard.screen_file(path, tmp_path / "out.csv", risk_category="IV")
    return {notice.code: notice.level for notice in summary.notices if notice.code != "vt_estimate"}


def test_ogc_page_case_is_a_danger(screen, tmp_path):
    assert get_notice_levels(CASES / "ogc_page.geojson", tmp_path)["query_cut_short"] == "danger"
    assert (
        "1 of 500 records" in screen(CASES / "ogc_page.geojson").attrs["notices"]["query_cut_short"]
    )


@pytest.mark.parametrize(
    "content",
    [
        COLLECTION | {"totalFeatures": 3},
        COLLECTION | {"numberMatched": "unknown", "next": "page2"},
        COLLECTION | {"links": [{"rel": "self", "href": "1"}, {"rel": "next", "href": "2"}]},
        COLLECTION | {"links": [{"rel": "prev", "href": "1"}]},
        COLLECTION | {"context": {"returned": 2, "matched": 40}},
        COLLECTION | {"properties": {"exceededTransferLimit": True}},
        {"success": True, "result": {"records": [SITE], "total": 120}},
        {"results": [SITE], "resultSetSize": 9},
        {"count": "9", "results": [SITE]},
        {"value": [SITE], "@odata.nextLink": "page2"},
        {"data": [SITE], "meta": {"pagination": {"total_pages": 4}}},
        {"data": [SITE], "has_more": True},
        {"results": [SITE], "next_page_token": "abc"},
        {"count": 1, "items": [SITE], "_links": {"next": {"href": "2"}}},
    ],
)
def test_page_of_response_is_a_danger(write_json, tmp_path, content):
    assert get_notice_levels(write_json(content), tmp_path)["query_cut_short"] == "danger"


@pytest.mark.parametrize(
    "content",
    [
        COLLECTION | {"numberMatched": 2, "links": [{"rel": "self", "href": "1"}]},
        COLLECTION | {"totalFeatures": "unknown", "exceededTransferLimit": False},
        COLLECTION | {"hazard": {"notices": [{"code": "a", "text": "b"}]}},
        {"result": {"records": [SITE], "total": 1, "_links": {"next": "offset=100"}}},
        {"count": 1, "next": None, "previous": None, "offset": 0, "results": [SITE]},
        [SITE | {"total": 900}],
    ],
)
def test_complete_response_has_no_notice(write_json, tmp_path, content):
    assert get_notice_levels(write_json(content), tmp_path) == {}


def test_default_page_size_without_total_is_noticed(write_json, tmp_path):
    assert get_notice_levels(write_json([SITE] * 1000), tmp_path) == {"row_count_at_limit": "check"}


def test_two_lists_case_needs_a_choice(screen):
    with pytest.raises(hazard.InputError, match="'hospitals', 'offices'"):
        screen(CASES / "two_lists.json")
    assert screen(CASES / "two_lists.json", layer="hospitals").use.tolist() == ["hospital"]
    result = screen(CASES / "two_lists.json", layer="all")
    assert result.input_layer.tolist() == ["hospitals", "offices", "offices"]


@pytest.mark.parametrize(
    ("content", "expected_layers"),
    [
        ({"east": COLLECTION, "west": COLLECTION}, ["east", "east", "west", "west"]),
        ({"east": {"rows": [SITE]}, "west": {"rows": [SITE]}}, ["east.rows", "west.rows"]),
        (COLLECTION | {"planned": [SITE], "total": 3}, ["features", "features", "planned"]),
        ({"open": [SITE], "closed": [SITE], "total": 2}, ["open", "closed"]),
    ],
)
def test_json_lists_are_layers(screen, write_json, content, expected_layers):
    with pytest.raises(hazard.InputError, check=lambda error: error.field == "layer"):
        screen(write_json(content))
    result = screen(write_json(content), layer="all")
    assert result.input_layer.tolist() == expected_layers
    assert "query_cut_short" not in result.attrs["notices"]


def test_json_beside_a_table_in_a_zip_is_skipped_only_if_it_is_metadata(screen, tmp_path):
    with zipfile.ZipFile(path := tmp_path / "sites.zip", "w") as archive:
        archive.writestr("offices.csv", "lat,lon\n36.15,-95.99\n")
        archive.writestr("readme.txt", "Sites of 2026.\nAsk us at 9 Ash Ln, Moore, OK 73160\nBye\n")
        archive.writestr("metadata.json", json.dumps({"publisher": "Acme", "city": "Moore"}))
    assert len(screen(path)) == 1
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("hospitals.json", json.dumps(COLLECTION))
    with pytest.raises(hazard.InputError, match=r"'offices\.csv', 'hospitals\.json'"):
        screen(path)
    assert len(screen(path, layer="all")) == 3


def test_search_center_does_not_replace_results(screen, write_json):
    result = screen(write_json({"lat": 47.6, "lon": -122.3, "results": [SITE, SITE]}))
    assert result.site_lat.tolist() == ["36.15", "36.15"]


@pytest.mark.parametrize(
    ("column", "value", "options"),
    [
        ("risk_category", "IV", {}),
        ("risk_category", "III", {}),
        ("risk_category", "Risk Category IV", {}),
        ("risk_category", "IV", {"risk_category": "II"}),
        ("use", "hospital", {"risk_category": "by-use"}),
        ("occupants", "6000", {"risk_category": "by-use", "use": "office"}),
    ],
)
def test_truncated_last_cell_is_never_cleared(screen, column, value, options):
    options = {"ae_ft2": 500_000, "exposure": "B"} | options
    text = f"lat,lon,{column}\n36.15,-95.99,{value}\n36.15,-95.99,"
    for length in range(len(value) + 1):
        first, last = screen(text + value[:length], **options).tornado_design
        assert "not_required" not in (first, last), value[:length]


@pytest.mark.parametrize("column", ["plan_area", "ae_ft2"])
@pytest.mark.parametrize("value", ["5", "50", "5000", "50000"])
def test_truncated_area_is_not_cleared(screen, column, value):
    text = f"lat,lon,exposure,{column}\n42.36,-71.06,C,{value}\n42.36,-71.06,C,500000\n"
    verdicts = screen(text + f"42.36,-71.06,C,{value}").tornado_design
    assert verdicts.tolist() == ["not_required", "confirm", "confirm"]


def test_truncated_longitude_is_not_cleared(screen):
    text = "exposure,ae_ft2,lat,lon\nC,50000,43,-72\nC,50000,43,-72.99\nC,50000,43,-72"
    assert screen(text).tornado_design.tolist() == ["not_required", "confirm", "confirm"]


@pytest.mark.parametrize(
    "text",
    [
        "name,zip\na,73160\nb,731",
        "lat,lon,risk_category,note\n36.15,-95.99,IV\n36.15,-95.99,I",
    ],
)
def test_other_truncated_rows_are_not_cleared(screen, text):
    assert screen(text).tornado_design[1] != "not_required"


def test_ambiguous_last_cell_is_confirm_and_names_the_fix(screen):
    result = screen("lat,lon,risk_category\n36.15,-95.99,II\n36.15,-95.99,II")
    assert result.tornado_design.tolist() == ["not_required", "confirm"]
    assert ["line break" in text for text in result.warnings] == [False, True]


@pytest.mark.parametrize(
    "text",
    [
        "lat,lon,risk_category\n36.15,-95.99,IV",
        "lat,lon,risk_category\n36.15,-95.99,2",
        'lat,lon,risk_category\n36.15,-95.99,"II"',
        "lat,lon,risk_category\n47.61,-122.33,II",
        "lat,lon,risk_category,name\n36.15,-95.99,II,Depot",
        "risk_category,lat,lon\nII,36.15,-95.99",
        "risk_category,lat,lon\nIV,47,-122",
        "lat,lon,risk_category,plan_area\n36.15,-95.99,II,900",
        "lat,lon,risk_category,plan_area\n36.15,-95.99,IV,900000",
        "lat,lon,exposure,risk_category,plan_area\n42.36,-71.06,C,IV,9.5",
        "lat,lon,use\n36.15,-95.99,hospital\n36.15,-95.99,office",
        "lat,lon,use,risk_category\n36.15,-95.99,office,\n36.15,-95.99,office,",
        "risk_category,zip\nIV,98101",
    ],
)
def test_final_line_break_is_irrelevant_if_no_completion_changes_the_verdict(screen, text):
    without_break, with_break = screen(text, "by-use"), screen(text + "\n", "by-use")
    assert without_break.equals(with_break)
    assert without_break.attrs == with_break.attrs


def write_parts(directory, names):
    for name in names:
        (directory / name).parent.mkdir(parents=True, exist_ok=True)
        pq.write_table(pa.Table.from_pylist([SITE]), directory / name)
    return directory


@pytest.mark.parametrize(
    "names",
    [
        ["part-0.parquet", "part-2.parquet"],
        ["part.1.parquet", "part.2.parquet"],
        [SPARK_NAME.format(0), SPARK_NAME.format(2)],
        ["sites-00000-of-00003.parquet", "sites-00001-of-00003.parquet"],
        ["data_0.parquet", "data_1.parquet", "data_3.parquet"],
        ["sites_001.parquet", "sites_003.parquet"],
        ["a=1/part-0.parquet", "a=1/part-2.parquet", "a=2/part-0.parquet", "a=2/part-1.parquet"],
    ],
)
def test_missing_part_is_rejected_unless_verified(screen, tmp_path, names):
    directory = write_parts(tmp_path / "parts", names)
    for inputs in (directory, directory / "**" / "*.parquet", [directory / name for name in names]):
        with pytest.raises(hazard.InputError, match="with 1 missing"):
            screen(inputs)
    assert not (tmp_path / "out.csv").exists()
    assert len(screen(directory, verified="inputs")) == len(names)


@pytest.mark.parametrize(
    "names",
    [
        [f"part.{number}.parquet" for number in range(11)],
        ["part-1.parquet", "part-2.parquet"],
        ["sites-1-of-2.parquet", "sites-2-of-2.parquet"],
        ["sites_2019.parquet", "sites_2021.parquet"],
        ["state_01.parquet", "state_02.parquet", "state_04.parquet"],
        ["plant_12.parquet", "plant_340.parquet"],
        [
            f"a=1/{SPARK_NAME.format(0)}",
            f"a=1/{SPARK_NAME.format(2)}",
            f"a=2/{SPARK_NAME.format(1)}",
        ],
    ],
)
def test_complete_parts_and_codes_are_accepted(screen, tmp_path, names):
    assert len(screen(write_parts(tmp_path / "parts", names))) == len(names)


def test_selection_among_existing_parts_is_accepted(screen, tmp_path):
    directory = write_parts(tmp_path / "parts", [f"part-{number}.parquet" for number in range(3)])
    assert len(screen(directory / "part-[02].parquet")) == 2


def test_last_part_listed_in_metadata_is_required(screen, tmp_path):
    table, metadata = pa.Table.from_pylist([SITE] * 3), []
    pq.write_to_dataset(
        table,
        directory := tmp_path / "parts",
        basename_template="part-{i}.parquet",
        max_rows_per_file=1,
        row_group_size=1,
        metadata_collector=metadata,
    )
    pq.write_metadata(table.schema, directory / "_metadata", metadata_collector=metadata)
    assert len(screen(directory)) == 3
    (directory / "part-2.parquet").unlink()
    with pytest.raises(hazard.InputError, match=r"part-2\.parquet"):
        screen(directory)


def test_missing_part_in_zip_is_rejected(screen, tmp_path):
    directory = write_parts(tmp_path / "parts", ["part-0.parquet", "part-2.parquet"])
    with pytest.raises(hazard.InputError, match="part-1"):
        screen(Path(shutil.make_archive(tmp_path / "sites", "zip", directory)), layer="all")
