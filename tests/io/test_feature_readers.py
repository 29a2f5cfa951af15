"""GeoJSON, Esri JSON, KML, curves and layers."""

import gzip
import json
import math
import os
import shutil
import sqlite3
import struct
import tracemalloc
import zipfile
from contextlib import closing
from pathlib import Path

import geopandas
import pytest
import shapely

import hazard
from hazard.io.dataset_loader import load_datasets
from hazard.io.geopackage.sqlite import run_query
from hazard.io.input_file import InputFile
from hazard.io.readers import json_scanner, spool
from tests.site.sample_geometries import L_SHAPE

CASES = Path(__file__).parents[1] / "portfolio" / "cases"
# 0.001° square at 36.15° N: 90.0 m by 110.96 m.
SQUARE_FT2 = 107_490
X, Y = 2_562_000, 425_000  # Tulsa, in the feet of EPSG:2267
FEATURE = {"type": "Feature", "properties": {"a": "é"}, "geometry": L_SHAPE.__geo_interface__}


def get_areas_ft2(result):
    return [float(area or "nan") for area in result.ae_ft2]


@pytest.mark.parametrize(
    ("name", "rows"), [("esri.json", 1), ("ms_footprints.csv.gz", 3), ("zipped.shz", 2)]
)
def test_screen_measures_sample_footprints(screen, name, rows):
    assert get_areas_ft2(screen(CASES / name)) == pytest.approx([SQUARE_FT2] * rows, rel=1e-3)


def test_screen_reads_kml_addresses_and_layers(screen):
    result = screen(CASES / "mymaps_address.kml")
    assert result.located_by[0] == "zip" and float(result.site_lat[0]) == pytest.approx(
        36.15, abs=0.02
    )
    result = screen(CASES / "folders.kml", layer="all")
    assert result[["Name", "input_layer"]].to_numpy().tolist() == [
        ["A", "Schools"],
        ["B", "Clinics"],
    ]
    [explanation] = hazard.explain_file(CASES / "folders.kml").datasets
    assert explanation["layers"] == ["Schools", "Clinics"]


@pytest.mark.parametrize("name", ["a.txt", "a.csv", "a", "a.geojson.gz", "a.json"])
@pytest.mark.parametrize(
    "template", ["{0}\n{0}\n", "\x1e{0}\r\n\x1e{0}", "[{0},{0}]", '{{"features":[{0},{0}]}}']
)
def test_json_is_read_under_any_name_and_across_chunks(
    screen, tmp_path, monkeypatch, name, template
):
    monkeypatch.setattr(json_scanner, "_CHUNK_CHARACTERS", 7)
    content = template.format(json.dumps(FEATURE)).encode()
    (tmp_path / name).write_bytes(gzip.compress(content) if name.endswith("gz") else content)
    result = screen(tmp_path / name)
    assert result.a.tolist() == ["é"] * 2 and get_areas_ft2(result) == pytest.approx(
        [35_000] * 2, rel=1e-3
    )


def test_geojson_memory_is_constant(tmp_path, monkeypatch):
    monkeypatch.setattr(json_scanner, "_CHUNK_CHARACTERS", 2**14)
    monkeypatch.setattr(spool, "_MAX_BUFFERED_FEATURES", 100)
    monkeypatch.setattr("shutil.COPY_BUFSIZE", 2**14)  # every buffer is smaller than the short file

    def measure_peak_bytes(count):
        path = tmp_path / "a.geojson"
        path.write_text(json.dumps({"features": [FEATURE] * count}))
        source = InputFile(path, "a", tmp_path, encoding="ascii")
        monkeypatch.setattr("hazard.io.readers.text_file._CHUNK_BYTES", 2**14)
        tracemalloc.start()
        [dataset] = load_datasets(source)
        assert sum(len(batch.geometry) for batch in dataset.iter_batches()) == count
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    measure_peak_bytes(1)  # imports
    assert measure_peak_bytes(5000) < 1.5 * measure_peak_bytes(500)


def test_late_property_type_change_preserves_values(screen, tmp_path, monkeypatch):
    monkeypatch.setattr(spool, "_MAX_BUFFERED_FEATURES", 1)
    rows = [{"a": 1}, {"a": 2.5, "b": 2**60 + 1}, {"a": "007", "b": 0.5}]
    (tmp_path / "a.json").write_text(json.dumps([FEATURE | {"properties": row} for row in rows]))
    result = screen(tmp_path / "a.json")
    assert (result.a.tolist(), result.b.tolist()) == (
        ["1", "2.5", "007"],
        ["", str(2**60 + 1), "0.5"],
    )


def test_screen_reads_esri_json_crs_curves_dates_and_limit(screen, tmp_path):
    square = [[X, Y], [X, Y + 100], [X + 100, Y + 100], [X + 100, Y], [X, Y]]
    geometries = [
        {"rings": [square, [[x + 200, y] for x, y in square]]},
        {"curveRings": [[[X, Y], {"c": [[X, Y], [X + 200, Y]]}]]},
        {"x": X, "y": Y},
        {"x": "NaN", "y": "NaN"},
    ]
    content = {
        "features": [
            {"attributes": {"built": 86_400_000}, "geometry": geometry} for geometry in geometries
        ],
        "fields": [{"name": "built", "type": "esriFieldTypeDate"}],
        "spatialReference": {"wkid": 102724, "latestWkid": 2267},
        "exceededTransferLimit": True,
    }
    (tmp_path / "a.json").write_text(json.dumps(content))
    result = screen(tmp_path / "a.json")
    assert get_areas_ft2(result)[:2] == pytest.approx([30_000, math.pi * 100**2], rel=1e-3)
    assert result.tornado_design.tolist() == ["required"] * 3 + ["unknown"]
    assert result.built[0].startswith("1970-01-02") and "query_cut_short" in result.attrs["notices"]


def test_screen_measures_wkt_and_wkb_curves(screen):
    assert get_areas_ft2(screen(CASES / "curve.csv"))[:2] == pytest.approx(
        [math.pi * SQUARE_FT2, SQUARE_FT2 / 2], rel=1e-3
    )
    half = f"CIRCULARSTRING ({X} {Y}, {X + 100} {Y + 100}, {X + 200} {Y})"
    circle = struct.pack("<BIIBII6d", 1, 10, 1, 1, 8, 3, X, Y, X + 200, Y, X, Y)
    rows = [
        f"CURVEPOLYGON (COMPOUNDCURVE ({half}, ({X + 200} {Y}, {X} {Y})))",
        circle.hex(),
        f"CURVEPOLYGON (CIRCULARSTRING ({X} {Y}, {X + 1} {Y}))",
    ]
    result = screen("wkt\n" + "\n".join(f'"{row}"' for row in rows), crs=2267)
    assert get_areas_ft2(result)[:2] == pytest.approx([math.pi * 5000, math.pi * 10_000], rel=1e-3)
    assert "WKT" in result.problem[2]


def test_screen_reads_all_layers_of_zipped_geopackage(screen, tmp_path):
    frame = geopandas.GeoDataFrame({"a": [1]}, geometry=[L_SHAPE], crs=4326)
    frame.to_file(tmp_path / "a.gpkg", layer="one")
    frame.to_crs(2267).to_file(tmp_path / "a.gpkg", layer="two")
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.write(tmp_path / "a.gpkg", "a.gpkg")
        archive.writestr("b.csv", "lat,lon,plan_area\n36,-96,35000")
        archive.writestr("c.csv", "field,meaning\nlat_,north")
    result = screen(tmp_path / "a.zip", layer="all")
    assert result.input_layer.tolist() == ["a.gpkg/one", "a.gpkg/two", "b.csv"]
    assert get_areas_ft2(result) == pytest.approx([35_000] * 3, rel=1e-3)


@pytest.mark.skipif(os.name == "nt", reason="these names are not local files on Windows")
def test_geopackage_is_readable_on_share_or_while_open(screen, tmp_path, monkeypatch):
    path = tmp_path / "50% of #1?.gpkg"
    geopandas.GeoDataFrame(geometry=[L_SHAPE], crs=4326).to_file(tmp_path / "a.gpkg")
    (tmp_path / "a.gpkg").rename(path)
    with closing(sqlite3.connect(path)) as editor:
        editor.execute("pragma journal_mode = wal")
        editor.execute("create table notes as select 7")
        assert run_query(path, "select * from notes") == [(7,)]
        assert screen(path, layer="a").tornado_design[0] == "required"
    # Here it is one odd file name, but SQLite must be handed the same characters as on Windows.
    monkeypatch.chdir(tmp_path)
    shutil.copy(path, share := Path(r"\\server\share\x.gpkg"))
    assert run_query(share, "select count(*) from a") == [(1,)]


def test_screen_reads_kml_extended_data_and_multigeometry(screen, tmp_path):
    ring = " ".join(f"{x},{y}" for x, y in shapely.get_coordinates(L_SHAPE))
    (tmp_path / "a.kml").write_text(
        '<kml><Placemark><ExtendedData><Data name="Risk Category"><value>III</value></Data></ExtendedData>'
        "<MultiGeometry><Point><coordinates>-95.9899,36.1501</coordinates></Point><Polygon><outerBoundaryIs>"
        f"<LinearRing><coordinates>{ring}</coordinates></LinearRing></outerBoundaryIs></Polygon>"
        "</MultiGeometry></Placemark></kml>"
    )
    result = screen(tmp_path / "a.kml")
    assert result.risk_category[0] == "III" and get_areas_ft2(result) == pytest.approx(
        [35_000], rel=1e-3
    )
