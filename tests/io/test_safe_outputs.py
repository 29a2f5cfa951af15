"""No run damages an input or an existing output, even if it fails or is interrupted."""

import errno
import json
import os
import shutil
import signal
import sqlite3
import subprocess
import sys
import time
import zipfile
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path

import geopandas
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pyogrio
import pytest
import rasterio
import shapely

import hazard
from hazard.io.atomic_output import check_outputs, stage_output_file
from hazard.io.layers.parquet import ParquetLayer
from hazard.speed_maps.builder import importer

EXAMPLES = Path(__file__).parents[2] / "examples"
SQUARE = shapely.box(-96, 36, -95.999, 36.001)
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="Windows lacks these")


def read_tree(directory):
    return {path: path.is_file() and path.read_bytes() for path in directory.rglob("*")}


@pytest.fixture(autouse=True)
def working_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    frame = geopandas.GeoDataFrame({"name": ["a"]}, geometry=[SQUARE], crs=4326)
    frame.to_file("s.shp")
    frame.to_file("city.gpkg", layer="roofs")


def screen_for_notice_codes(source, output, **options):
    summary = hazard.screen_file(source, output, risk_category="IV", **options)
    return {notice.code for notice in summary.notices}


@pytest.mark.parametrize(
    "command",
    [
        "screen s.shp --risk IV -o o.csv --report s.dbf",
        "screen s.shp --risk IV -o o.csv --report S.PRJ",
        "screen s.shp --risk IV -o city.gpkg --footprints city.gpkg|layername=roofs",
        "screen s.shp --risk IV -o o.csv --report city.gpkg-wal --footprints city.gpkg",
        "screen s.shp --risk IV -o o.csv --report o.csv",
    ],
)
def test_output_never_replaces_input_sidecar(cli, tmp_path, command):
    before = read_tree(tmp_path)
    result = cli(*command.split())
    assert result.status == 2 and "would overwrite" in result.err and read_tree(tmp_path) == before


def test_check_outputs_protects_directory_and_mosaic_members(tmp_path):
    for name in ("a.gdb", "pack"):
        Path(name).mkdir()
    Path("pack/manifest.json").write_text('{"files": {"us.geojson": {}}}')
    Path("pack/mine.geojson").touch()
    Path("m.vrt").write_text('<SourceFilename relativeToVRT="1">a&amp;b.tif</SourceFilename>')
    inputs = ["a.gdb", "pack", "m.vrt", "fema", None]
    for name in ("a.gdb/new.csv", "pack/us.geojson", "a&b.tif", "m.vrt.aux.xml"):
        with pytest.raises(hazard.InputError, match="would overwrite"):
            check_outputs({"report": name}, inputs)
    check_outputs({"output": "pack/mine.geojson", "report": "m.html", "brief": None}, inputs)


def test_screen_rejects_read_only_output(cli):
    output = Path("o.csv")
    output.write_text("signed off")
    output.chmod(0o444)
    result = cli("screen", "s.shp", "--risk", "IV", "-o", output)
    assert result.status == 2 and "read-only" in result.err and output.read_text() == "signed off"


def test_screen_rejects_locked_geopackage(cli):
    with closing(sqlite3.connect("city.gpkg")) as gis:
        with (
            pytest.raises(hazard.InputError, match="Close it"),
            stage_output_file(Path("city.gpkg")) as new,
        ):
            new.touch()
            gis.execute("pragma journal_mode = wal")  # opened while the run is under way
            gis.execute("create table notes as select 7")
        for command in (
            ["screen", "s.shp", "--risk", "IV", "-o"],
            ["pressures", EXAMPLES / "l-school.toml", "--zones"],
        ):
            result = cli(*command, "city.gpkg")
            assert result.status == 2 and "Close it" in result.err
    assert "roofs" in pyogrio.list_layers("city.gpkg")
    assert cli("screen", "s.shp", "--risk", "IV", "-o", "city.gpkg").status == 0


IMPORT = ["data", "import", "v_3000yr.tif", "--units", "mph", "-o", "pack"]


@pytest.fixture
def pack(cli):
    transform = rasterio.Affine(0.02, 0, -100, 0, -0.02, 38)
    with rasterio.open(
        "v_3000yr.tif", "w", "GTiff", 200, 200, 1, "EPSG:4326", transform, "float32"
    ) as file:
        file.write(np.random.default_rng(0).uniform(110, 130, (1, 200, 200)).astype("f4"))
    assert cli(*IMPORT).status == 0
    return Path("pack")


@posix_only
@pytest.mark.parametrize(
    ("command", "written"),
    [
        (IMPORT, "pack/v_3000yr.tif"),
        (["data", "compare", "pack", "--layer", "v_3000yr", "--map", "map.tif"], "map.tif"),
        (["pressures", EXAMPLES / "l-school.toml", "--zones", "z.gpkg"], "z.gpkg"),
        (["screen", "s.shp", "--risk", "IV", "-o", "o.gpkg"], "o.gpkg"),
    ],
    ids=["import", "map", "zones", "screen"],
)
def test_file_size_limit_preserves_existing_output(cli, tmp_path, pack, command, written):
    assert cli(*command).status == 0
    before = read_tree(tmp_path)
    limit = Path(written).stat().st_size - 1000
    limited = f"import resource as r, hazard.cli; r.setrlimit(r.RLIMIT_FSIZE, ({limit}, {limit})); hazard.cli.main()"
    result = subprocess.run(
        [sys.executable, "-B", "-c", limited, *command], capture_output=True, text=True
    )
    assert result.returncode == 1 and "Could not write" in result.stderr
    assert read_tree(tmp_path) == before


def test_full_disk_during_extraction_is_not_an_input_error(cli, monkeypatch):
    def raise_disk_full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("zipfile.ZipFile.extract", raise_disk_full)
    with zipfile.ZipFile("a.zip", "w") as archive:
        archive.write("city.gpkg")
    for command in ("lookup --footprint a.zip", "screen a.zip -o o.csv"):
        result = cli(*command.split(), "--risk", "IV")
        assert result.status == 1 and "TMPDIR" in result.err


def test_import_validates_pack_before_publishing(cli, tmp_path, pack, monkeypatch):
    before = read_tree(tmp_path)
    monkeypatch.setattr(importer, "write_grid", lambda path, *_: path.write_bytes(b"II*\0"))
    assert cli(*IMPORT).status == 1 and read_tree(tmp_path) == before


def test_import_rejects_overwriting_input_or_read_only_pack(cli, pack):
    source = pack / "v_1700yr.tif"
    shutil.copy("v_3000yr.tif", source)
    assert "would overwrite" in cli("data", "import", source, "--units", "mph", "-o", pack).err
    (pack / "v_3000yr.tif").chmod(0o444)
    assert "read-only" in cli(*IMPORT).err


@posix_only
@pytest.mark.parametrize(("name", "output"), [("SIGTERM", "o.gpkg"), ("SIGHUP", "o.xlsx")])
def test_signal_leaves_no_temporary_files(tmp_path, name, output):
    Path("big.csv").write_text(
        "lat,lon,note\n" + "36,-96,é\n" * 300_000, "utf-16"
    )  # so it is copied
    Path("tmp").mkdir()
    before = read_tree(tmp_path)
    number = getattr(signal, name)
    command = [sys.executable, "-m", "hazard", "screen", "big.csv", "--risk", "IV", "-o", output]
    with subprocess.Popen(command, env=os.environ | {"TMPDIR": str(tmp_path / "tmp")}) as run:
        while not (any(Path("tmp").glob("*/*")) and any(tmp_path.glob(".hazard-*"))):
            assert run.poll() is None
            time.sleep(0.01)
        time.sleep(0.2)
        run.send_signal(number)
    assert run.returncode == 128 + number and read_tree(tmp_path) == before


def test_geopackage_stores_zoned_timestamp_as_utc():
    noon_in_chicago = pa.array(
        [datetime(2024, 7, 1, 17, tzinfo=UTC)], pa.timestamp("us", "America/Chicago")
    )
    pq.write_table(pa.table({"lat": [36], "lon": [-96], "seen": noon_in_chicago}), "a.parquet")
    screen_for_notice_codes("a.parquet", "o.gpkg")
    with closing(sqlite3.connect("o.gpkg")) as database:
        assert database.execute("select seen from o").fetchall() == [("2024-07-01T17:00:00.000Z",)]


@pytest.mark.parametrize("source", ["a.gpkg", "a.csv"])
@pytest.mark.parametrize(
    ("other", "declared"),
    [
        (SQUARE, "Polygon"),
        (shapely.MultiPolygon([SQUARE]), "MultiPolygon"),
        (shapely.force_3d(shapely.MultiPolygon([SQUARE]), 9), "MultiPolygon Z"),
        (SQUARE.centroid, "Unknown"),
    ],
)
def test_geopackage_declares_one_geometry_type(source, other, declared):
    frame = geopandas.GeoDataFrame({"id": [1, 2, 3]}, geometry=[SQUARE, None, other], crs=4326)
    if source == "a.csv":
        frame.to_csv(source, index=False)
    else:
        frame.to_file(source)
    assert ("shapes_mixed" in screen_for_notice_codes(source, "o.gpkg")) == (declared == "Unknown")
    assert pyogrio.read_info("o.gpkg")["geometry_type"] == declared
    geometries = geopandas.read_file("o.gpkg").geometry
    assert geometries[0].equals(SQUARE) and geometries[1] is None and geometries[2].equals(other)
    assert declared == "Unknown" or geometries[0].geom_type == declared.split()[0]


def test_geoparquet_drops_m_values():
    wkt = ["POINT M (-96 36 5)", "POINT ZM (-96 36 200 5)", "POINT (-96 36)", None]
    column = {"encoding": "WKB", "geometry_types": ["Point M", "Point ZM", "Point"]}
    geo = {"version": "1.1.0", "primary_column": "g", "columns": {"g": column}}
    table = pa.table({"g": shapely.to_wkb(shapely.from_wkt(wkt), flavor="iso")})
    pq.write_table(table.replace_schema_metadata({"geo": json.dumps(geo)}), "a.parquet")
    assert "measures_dropped" in screen_for_notice_codes("a.parquet", "o.parquet")
    written = pq.read_table("o.parquet")
    geometries = shapely.to_wkt(shapely.from_wkb(written["g"].to_pylist())).tolist()
    assert geometries == ["POINT (-96 36)", "POINT Z (-96 36 200)", "POINT (-96 36)", None]
    assert json.loads(written.schema.metadata[b"geo"])["columns"]["g"]["geometry_types"] == []
    screen_for_notice_codes("a.parquet", "o.geojson")
    features = json.loads(Path("o.geojson").read_text())["features"]
    assert [feature["geometry"]["coordinates"] for feature in features[:2]] == [
        [-96, 36],
        [-96, 36, 200],
    ]


def test_dictionary_encoded_parquet_is_read_in_small_batches(monkeypatch):
    monkeypatch.setattr("hazard.io.layers.parquet._MAX_BATCH_BYTES", 2**18)
    notes = [None] * 2000 + ["x" * 1000] * 2000
    pq.write_table(pa.table({"a": notes, "b": notes, "c": [[note] for note in notes]}), "a.parquet")
    sizes = [batch.nbytes for batch in ParquetLayer(Path("a.parquet")).iter_record_batches()]
    assert sum(sizes) > 6_000_000 and max(sizes) < 2**19
