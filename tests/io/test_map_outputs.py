"""File Geodatabase and FlatGeobuf outputs, and the styles and county totals of a GeoPackage."""

import datetime
import json
import sqlite3
from contextlib import closing
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyogrio
import pytest
import shapely

import hazard
from hazard.io.geodatabase.fields import sanitize_field_names

SITES_CSV = """name,lat,lon,use
Zeta,36.15,-95.99,hospital
Lost,,,hospital
Alpha,35.34,-97.49,warehouse
Mu,36.10,-95.90,warehouse
"""
FOOTPRINT = shapely.box(-95.9935, 36.1537, -95.9927, 36.1543)
POINT = shapely.Point(-97.49, 35.34)


@pytest.fixture(autouse=True)
def working_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("sites.csv").write_text(SITES_CSV)


def run_screen(output, source="sites.csv", **options):
    """Screen `source`, and return the codes of the notices."""
    summary = hazard.screen_file(source, output, **({"risk_category": "by-use"} | options))
    return {notice.code for notice in summary.notices}


def write_geometries(*geometries):
    names = [f"site {index}" for index in range(len(geometries))]
    frame = gpd.GeoDataFrame(
        {"name": names, "use": "hospital"}, geometry=list(geometries), crs=4326
    )
    frame.to_parquet("in.parquet")
    return "in.parquet"


def list_layers(path):
    return sorted(name for name, _ in pyogrio.list_layers(path))


def read_directory(path):
    return {member.name: member.read_bytes() for member in Path(path).iterdir()}


def run_sql(statement):
    with closing(sqlite3.connect("out.gpkg")) as database, database:
        return database.execute(statement).fetchall()


@pytest.mark.parametrize("output", ["out.gdb", "out.fgb", "out.gpkg"])
def test_output_keeps_row_order_and_reads_back(output):
    for _ in range(2):  # an unedited output is replaced
        run_screen(output, group_by="site_county")
    rows = pyogrio.read_dataframe(output, layer="out")
    assert list(rows["name"]) == ["Zeta", "Lost", "Alpha", "Mu"]
    assert rows.geometry[1] is None and rows.geometry[2].distance(POINT) < 1e-8

    run_screen("again.csv", output)
    again = pd.read_csv("again.csv")
    expected = ["required", "unknown", "not_required", "not_required"]
    assert list(again["tornado_design"]) == list(again["hz_tornado_design"]) == expected


@pytest.mark.parametrize("output", ["out.gdb", "out.gpkg"])
def test_county_layer_has_fips_codes_and_totals(output):
    run_screen(output, group_by="site_county", output_crs="EPSG:5070")
    counties = pyogrio.read_dataframe(output, layer="counties")
    totals = counties[["county_fips", "rows", "required", "not_required", "chance_class"]]
    assert totals.to_numpy().tolist() == [
        ["40027", 1, 0, 1, "None required"],
        ["40143", 2, 1, 1, "All required"],
    ]
    assert counties.crs.to_epsg() == 5070
    assert counties.to_crs(4326).geometry[0].contains(POINT)

    run_screen(output)
    assert "counties" not in list_layers(output)


def test_county_layer_does_not_replace_user_layer():
    gpd.GeoDataFrame(geometry=[FOOTPRINT], crs=4326).to_file("out.gpkg", layer="counties")
    with pytest.raises(hazard.InputError, match="layer 'counties'"):
        run_screen("out.gpkg", group_by="site_county")
    for _ in range(2):
        run_screen("out.gpkg")
    assert pyogrio.read_dataframe("out.gpkg", layer="counties").geometry[0] == FOOTPRINT


def test_output_named_counties_keeps_both_layers():
    run_screen("counties.gpkg", group_by="site_county")
    assert list_layers("counties.gpkg") == ["counties", "hz_counties", "layer_styles"]
    assert hazard.screen_file("counties.gpkg", "again.csv", risk_category="by-use").rows == 4


@pytest.mark.parametrize(
    ("fields", "expected_column"), [(None, "outlook"), ("tornado_design", "tornado_design")]
)
def test_rerun_replaces_generated_style(fields, expected_column):
    run_screen("out.gpkg", group_by="site_county")
    run_screen("out.gpkg", fields=fields)
    [(layer, qml)] = run_sql("select f_table_name, styleQML from layer_styles where useAsDefault")
    assert layer == "out" and f'attr="{expected_column}"' in qml


def test_geodatabase_keeps_values_of_restricted_fields():
    columns = {
        "lat": [36.15, 35.34],
        "lon": [-95.99, -97.49],
        "OBJECTID": [7, 7],
        "SHAPE": ["round", None],
        "Roof (m²)": [1.5, None],
        "Roof m2": ["a", "b"],
        "2020": [2**40, -1],
        "group": [2**62 + 1, None],
        "notes": ["é" * 70_000, ""],
        "built": [datetime.date(1850, 1, 2), None],
        "guid": pa.array([bytes(16), None], pa.uuid()),
    }
    pq.write_table(pa.table(columns), "in.parquet")
    assert "fields_renamed" in run_screen("2020 sites.gdb", "in.parquet", risk_category="IV")
    _, table = pyogrio.read_arrow("2020 sites.gdb", layer="F2020_sites")
    assert table.select(range(2, len(columns))).to_pydict() == {
        "OBJECTID": [7, 7],
        "SHAPE": ["round", None],
        "Roof_m2": [1.5, None],
        "Roof_m2_2": ["a", "b"],
        "F2020": [2**40, -1],
        "group_": ["4611686018427387905", None],
        "notes": ["é" * 70_000, ""],
        "built": [datetime.datetime(1850, 1, 2), None],
        "guid": ["00000000-0000-0000-0000-000000000000", None],
    }
    assert table.field("Roof_m2").metadata[b"GDAL:OGR:alternative_name"] == "Roof (m²)".encode()


def test_valid_field_names_are_never_changed():
    names = ["vt mph", "vt_mph", "x" * 70, "x" * 71, "_id", "#", "Año", "a·b"]
    expected = ["vt_mph_2", "vt_mph", "x" * 64, "x" * 58, "F_id", "F", "Año", "a_b"]
    assert sanitize_field_names(names) == expected


def test_geodatabase_splits_geometry_types_and_reads_back():
    collection = shapely.GeometryCollection([POINT, FOOTPRINT])
    source = write_geometries(FOOTPRINT, None, POINT, collection, shapely.Point(1e12, 0))
    assert {"layer_split", "geometry_as_wkt"} <= run_screen("out.gdb", source)
    points = pyogrio.read_dataframe("out.gdb", layer="out_points")
    polygons = pyogrio.read_dataframe("out.gdb", layer="out_polygons")
    assert list(points["name"]) == ["site 1", "site 2", "site 4"]
    assert list(polygons["name"]) == ["site 0", "site 3"]
    assert shapely.hausdorff_distance(polygons.geometry, FOOTPRINT).max() < 1e-8
    assert shapely.from_wkt(polygons["original_shape"][1]) == collection
    assert shapely.from_wkt(points["original_shape"][2]).x == 1e12
    assert hazard.screen_file("out.gdb", "again.csv", risk_category="by-use").rows == 5


@pytest.mark.parametrize(
    "geometries",
    [
        [FOOTPRINT, None, POINT],
        [shapely.MultiPolygon([FOOTPRINT]), FOOTPRINT],
        [shapely.force_3d(POINT, 300)],
    ],
)
def test_flatgeobuf_keeps_geometries(geometries):
    run_screen("out.fgb", write_geometries(*geometries))
    saved = pyogrio.read_dataframe("out.fgb").geometry
    assert [shapely.get_coordinates(geometry, include_z=True).tobytes() for geometry in saved] == [
        shapely.get_coordinates(geometry, include_z=True).tobytes() for geometry in geometries
    ]


@pytest.mark.parametrize("output", ["out.gdb", "out.fgb"])
def test_edited_output_requires_overwrite(output):
    run_screen(output)
    driver = pyogrio.read_info(output)["driver"]
    pyogrio.write_dataframe(pyogrio.read_dataframe(output)[:1], output, "out", driver)
    with pytest.raises(hazard.InputError) as error:
        run_screen(output)
    assert error.value.field == "overwrite"
    run_screen(output, overwrite=True)
    assert pyogrio.read_info(output)["features"] == 4


@pytest.mark.parametrize(
    ("add_user_data", "message"),
    [
        (
            lambda: pyogrio.write_dataframe(
                pd.DataFrame({"a": [1.0]}), "out.gdb", "parcels", "OpenFileGDB"
            ),
            "parcels",
        ),
        (lambda: Path("out.gdb/notes.docx").touch(), "notes.docx"),
        (lambda: Path("out.gdb/_gdb.PC.1.2.sr.lock").touch(), "open in ArcGIS"),
        (lambda: Path("out.gdb/a00000009.gdbtable").chmod(0o444), "read-only"),
    ],
)
def test_overwrite_never_replaces_other_data_in_geodatabase(add_user_data, message):
    run_screen("out.gdb")
    add_user_data()
    content = read_directory("out.gdb")
    with pytest.raises(hazard.InputError, match=message):
        run_screen("out.gdb", overwrite=True)
    assert read_directory("out.gdb") == content


def test_geodatabase_output_rejects_its_own_input_and_report():
    run_screen("out.gdb/")  # as a shell completes it
    assert list_layers("out.gdb") == ["out"]
    with pytest.raises(hazard.InputError, match="would overwrite"):
        run_screen("out.gdb", "out.gdb", overwrite=True)
    with pytest.raises(hazard.InputError):
        run_screen("out.gdb", brief="out.gdb/brief.html")


def test_failed_run_keeps_geodatabase(tmp_path):
    run_screen("out.gdb")
    content = read_directory("out.gdb")
    with pytest.raises(hazard.InputError):
        run_screen("out.gdb", where=["name=Nobody"])
    assert read_directory("out.gdb") == content
    assert sorted(path.name for path in tmp_path.iterdir()) == ["out.gdb", "sites.csv"]


def test_geodatabase_edited_during_run_is_kept():
    run_screen("out.gdb")
    table_path = Path("out.gdb/a00000009.gdbtable")
    with pytest.raises(hazard.InputError, match="changed during the run"):
        run_screen("out.gdb", progress=lambda *_: table_path.write_bytes(b"edited"))
    assert table_path.read_bytes() == b"edited"


def test_geoparquet_metadata_allows_for_geocoded_points():
    frame = gpd.GeoDataFrame({"zip": ["74103", "73160"]}, geometry=[FOOTPRINT, None], crs=4326)
    frame.to_parquet("in.parquet", write_covering_bbox=True)
    run_screen("out.parquet", "in.parquet", risk_category="IV")
    column = json.loads(pq.read_schema("out.parquet").metadata[b"geo"])["columns"]["geometry"]
    assert list(gpd.read_parquet("out.parquet").geom_type) == ["Polygon", "Point"]
    assert column["geometry_types"] == [] and not column.keys() & {"bbox", "covering"}
