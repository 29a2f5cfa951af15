"""A stored result gives the same rows, totals and reports as a run with the same selection."""

import json

import geopandas
import openpyxl
import pandas as pd
import pyarrow.parquet as pq
import pytest
import shapely

import hazard

HOSPITALS = """name,lat,lon,use,STATUS,beds
Valley Hospital,35.34,-97.49,hospital,OPEN,"1,200"
Wichita VA Medical Center,37.68,-97.30,hospital,Open,90
Nevada Clinic,36.17,-115.14,zorble,CLOSED,
Nowhere,north,-97,hospital,open,7
Topeka General,39.05,-95.68,hospital,OPEN,400
"""
OPTIONS = {"risk_category": "by-use", "pressures": True, "height_ft": 30}


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    """A CSV file, and a GeoPackage in UTM whose second school has only a ZIP code."""
    directory = tmp_path_factory.mktemp("inputs")
    (directory / "hospitals.csv").write_text(HOSPITALS)
    columns = {"name": ["North School", "South School"], "use": "school", "zip": [None, "73160"]}
    footprints = [shapely.box(640_000, 3_920_000, 640_100, 3_920_080), None]
    geopandas.GeoDataFrame(columns, geometry=footprints, crs=26914).to_file(
        directory / "schools.gpkg"
    )
    return [directory / "hospitals.csv", directory / "schools.gpkg"]


@pytest.fixture(scope="module")
def stored(inputs, tmp_path_factory):
    path = tmp_path_factory.mktemp("stored") / "result.parquet"
    hazard.StoredResult.create(inputs, path, **OPTIONS)
    return hazard.StoredResult(path)


def list_names(page):
    return [feature["name"] for feature in page["features"]]


def read_output(path):
    if path.suffix == ".xlsx":
        return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(path)}
    if path.suffix == ".parquet":
        return pq.read_table(path).to_pylist(), pq.read_schema(path).metadata
    if path.suffix == ".gpkg":
        return geopandas.read_file(path, layer=path.stem).to_json()
    return path.read_bytes()


@pytest.mark.parametrize(
    ("suffix", "selection"),
    [
        ("csv", {}),
        ("csv", {"where": ["status=open", "beds>=90"], "sort": "beds:desc"}),
        ("xlsx", {"where": "site_state!=NV", "group_by": "site_state", "top": 1}),
        ("geojson", {"where": "use=school"}),
        ("parquet", {"sort": ["outlook", "name:desc"]}),
        ("gpkg", {"where": "site_state=OK", "group_by": "site_county"}),
    ],
)
def test_written_files_equal_those_of_live_run(stored, inputs, tmp_path, suffix, selection):
    names = {"output": f"out.{suffix}", "brief": "brief.html", "report": "report.html"}
    paths = {}
    for origin in ("live", "stored"):
        (tmp_path / origin).mkdir()
        paths[origin] = {key: tmp_path / origin / name for key, name in names.items()}
    live_summary = hazard.screen_file(inputs, **paths["live"], **OPTIONS, **selection)
    assert stored.write(**paths["stored"], **selection) == live_summary
    for key in names:
        assert read_output(paths["stored"][key]) == read_output(paths["live"][key])
    assert stored.summarize(**selection).outlooks == live_summary.outlooks


def test_page_has_matched_count_and_input_rows(stored):
    page = stored.read_page(2, 1, where={"status": ["open", "closed"]}, sort="beds:desc")
    assert (page["numberMatched"], page["numberReturned"]) == (5, 2)
    assert list_names(page) == ["Topeka General", "Wichita VA Medical Center"]
    feature = page["features"][0]
    assert (feature["input"], feature["input_row"]) == ("hospitals.csv", 5)
    assert feature["geometry"] == {"type": "Point", "coordinates": [-95.68, 39.05]}
    assert (feature["site"]["beds"], feature["properties"]["site_state"]) == (400, "KS")
    assert stored.read_feature(feature["id"]) == feature
    json.dumps(page, allow_nan=False)


@pytest.mark.parametrize(
    ("selection", "expected_names"),
    [
        ({"search": "va"}, ["Wichita VA Medical Center"]),
        ({"search": "sch NOR"}, ["North School"]),
        ({"search": "(.*"}, None),
        ({"search": "Kansas"}, []),
        ({"bbox": "-98,37,-95,40", "sort": "input_row:desc", "top": 1}, ["Topeka General"]),
        ({"bbox": (170, 30, -110, 40)}, ["Nevada Clinic"]),
    ],
)
def test_search_and_bbox_select_rows(stored, selection, expected_names):
    if expected_names is None:
        expected_names = list_names(stored.read_page())
    assert list_names(stored.read_page(**selection)) == expected_names
    assert len(stored.list_points(**selection)["id"]) == len(set(expected_names) - {"Nowhere"})


def test_summary_counts_only_selected_rows(stored):
    assert stored.summary.unrecognised_uses == {"zorble": 1}
    assert stored.summary.problems == {"unreadable coordinates": 1}
    summary = stored.summarize(where="site_state=KS")
    assert (summary.rows, summary.left_out) == (2, 5)
    assert not (summary.unrecognised_uses or summary.problems)
    assert stored.summarize(search="Kansas").rows == 0


def test_brief_cites_input_rows_and_filter(stored):
    brief = stored.render_brief(where="site_state=KS", search="general")
    assert "hospitals.csv, row 5" in brief and "Wichita" not in brief
    assert "site_state is KS and the name matches" in brief


def test_count_values_merges_case(stored):
    assert stored.count_values("status", limit=2) == {
        "values": [{"value": "OPEN", "count": 4}, {"value": "", "count": 2}],
        "distinct_count": 3,
    }


def test_points_have_outlooks(stored):
    points = stored.list_points(where="site_state=NV")
    assert (points["id"], points["lon"], points["lat"]) == ([2], [-115.14], [36.17])
    assert points["outlooks"][points["outlook"][0]] == "not_required"


def test_points_beyond_limit_are_sampled(stored, monkeypatch):
    monkeypatch.setattr("hazard.portfolio.stored.queries._MAX_POINTS", 4)
    points = stored.list_points()
    assert (points["step"], points["id"]) == (2, [0, 2, 4, 6])


def test_creation_options_apply_to_views(inputs, tmp_path):
    options = {"where": "status=open", "sort": "beds", "fields": "vt_mph", "risk_category": "IV"}
    result = hazard.StoredResult.create(inputs[0], tmp_path / "result.parquet", **options)
    summary = result.write(tmp_path / "out.csv", where="outlook!=unknown")
    assert (summary.rows, summary.left_out) == (3, 2)
    output = pd.read_csv(tmp_path / "out.csv", dtype=str)
    assert list(output.beds) == ["90", "400", "1,200"]
    assert list(output) == [column["name"] for column in result.columns]
    assert output.columns[-2:].tolist() == ["beds", "vt_mph"]


def test_invalid_selection_lists_every_field(stored):
    with pytest.raises(hazard.InputError) as raised:
        stored.read_page(bbox="1,2,3", sort="nothing", group_by="nothing else")
    assert {error.field for error in raised.value.errors} == {"bbox", "sort", "group_by"}


def test_other_files_are_neither_opened_nor_replaced(inputs, tmp_path):
    path = tmp_path / "mine.parquet"
    pd.DataFrame({"a": [1]}).to_parquet(path)
    with pytest.raises(hazard.HazardError, match="not a stored result"):
        hazard.StoredResult(path)
    with pytest.raises(hazard.InputError) as raised:
        hazard.StoredResult.create(inputs, path, **OPTIONS)
    assert raised.value.field == "overwrite"
