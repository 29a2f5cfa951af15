"""Every command rejects a corrupt file, instead of reading part of it."""

import shutil
import sqlite3
import struct
from contextlib import closing

import geopandas
import numpy as np
import pandas as pd
import pytest
import rasterio
import rasterio.shutil
import shapely

import hazard
from hazard.io.layers.gdal import GdalLayer

BUILDING_COUNT = 300
WEST = -97 + np.arange(BUILDING_COUNT) * 0.0005
BUILDINGS = geopandas.GeoDataFrame(
    {"name": [f"Building {row}" for row in range(BUILDING_COUNT)]},
    geometry=shapely.box(WEST, 36, WEST + 0.0003, 36.0003),
    crs=4326,
)
DRIVERS = {".gdb": "OpenFileGDB", ".gml": "GML", ".geojsonl": "GeoJSONSeq", ".kml": "KML"}
DRIVERS[".sqlite"] = "SQLite"


def write_layer(path, frame=BUILDINGS):
    if path.suffix == ".parquet":
        frame.to_parquet(path)
    elif path.suffix == ".csv":
        frame.to_csv(path, index=False)
    else:
        frame.to_file(path, driver=DRIVERS.get(path.suffix))
    return path


def truncate_file(path, fraction=0.6, zero_fill=False):
    content = path.read_bytes()
    kept = content[: int(len(content) * fraction)]
    path.write_bytes(kept.ljust(len(content), b"\0") if zero_fill else kept)


def build_commands(path):
    """Return the arguments of each command that reads a vector file."""
    return {
        "portfolio": ["screen", path, "--risk", "IV", "-o", path.parent / "out.csv"],
        "footprints": ["lookup", "--lat", 36.0001, "--lon", -96.9999, "--risk", "IV", "--footprints", path],
        "footprint": ["lookup", "--risk", "IV", "--footprint", path],
        "import": ["data", "import", path, "--kind", "special-wind", "-o", path.parent / "pack"],
    }  # fmt: skip


def assert_rejected(cli, path, skipped_commands=(), cause=""):
    for command, arguments in build_commands(path).items():
        if command not in skipped_commands:
            result = cli(*arguments)
            assert result.status == 2 and path.stem in result.err and cause in result.err, command
    assert not (path.parent / "out.csv").exists() and not (path.parent / "pack").exists()


@pytest.mark.parametrize("zero_fill", [False, True], ids=["truncated", "zero-filled"])
@pytest.mark.parametrize(
    "part",
    [
        "city.shp",
        "city.dbf",
        "city.shx",
        "city.gpkg",
        "city.fgb",
        "city.parquet",
        "city.geojson",
        "city.geojsonl",
        "city.kml",
        "city.gml",
        "city.csv",
        "city.gdb/a00000009.gdbtable",
        "city.gdb/a00000009.gdbtablx",
    ],
)
def test_truncated_file_is_rejected(cli, tmp_path, part, zero_fill):
    path = tmp_path / part.partition("/")[0]
    path = write_layer(path.with_suffix(".shp") if path.suffix in (".dbf", ".shx") else path)
    truncate_file(tmp_path / part, zero_fill=zero_fill)
    # Screening reports a truncated last row of a CSV file with a notice.
    skipped_commands = ["portfolio"] if part == "city.csv" and not zero_fill else []
    assert_rejected(cli, path, skipped_commands=skipped_commands)


@pytest.mark.parametrize("name", ["city.gpkg", "city.sqlite"])
def test_database_truncated_in_last_page_is_rejected(cli, tmp_path, name):
    path = write_layer(tmp_path / name)
    path.write_bytes(path.read_bytes()[:-100])
    assert_rejected(cli, path)


def test_geojson_sequence_truncated_in_ring_is_rejected(cli, tmp_path):
    path = write_layer(tmp_path / "city.geojsonl")
    content = path.read_bytes()
    path.write_bytes(content[: content.rindex(b"36.0003") + 3])
    assert_rejected(cli, path)


def test_cached_footprints_are_checked_again_after_sidecar_changes(tmp_path):
    site = {"lat": 36.0001, "lon": -96.9999, "risk_category": "IV"}
    site["footprints"] = write_layer(tmp_path / "city.shp")
    assert hazard.lookup(**site).ae_ft2
    truncate_file(tmp_path / "city.dbf")
    with pytest.raises(hazard.InputError, match="corrupt"):
        hazard.lookup(**site)


@pytest.mark.parametrize("parts", [".dbf", ".shx", ".shp", ".shx .dbf"])
def test_shapefile_with_sidecars_of_shorter_export_is_rejected(cli, tmp_path, parts):
    path = write_layer(tmp_path / "city.shp")
    shorter = write_layer(tmp_path / "old.shp", BUILDINGS[:200])
    for suffix in parts.split():
        shutil.copy(shorter.with_suffix(suffix), path.with_suffix(suffix))
    assert_rejected(cli, path, cause="corrupt")


def test_query_by_box_rejects_zeroed_spatial_index(tmp_path):
    BUILDINGS.to_file(path := tmp_path / "city.shp", SPATIAL_INDEX="YES")
    box = (-97, 36, -96, 37)
    assert sum(map(len, GdalLayer(path, "city").iter_geometries(box))) == BUILDING_COUNT
    truncate_file(path.with_suffix(".qix"), fraction=0.2, zero_fill=True)
    with pytest.raises(hazard.InputError, match="spatial index"):
        GdalLayer(path, "city").iter_geometries(box)


def test_corrupt_shapefile_in_zip_is_rejected(cli, tmp_path):
    (tmp_path / "in").mkdir()
    truncate_file(write_layer(tmp_path / "in" / "city.shp").with_suffix(".dbf"))
    shutil.make_archive(tmp_path / "city", "zip", tmp_path, "in")
    assert_rejected(cli, tmp_path / "city.zip", cause="300 shapes")


def test_geodatabase_with_missing_table_is_rejected(cli, tmp_path):
    for layer in ("schools", "clinics"):
        BUILDINGS.to_file(path := tmp_path / "city.gdb", layer=layer, driver="OpenFileGDB")
    for file in path.glob("a0000000a.*"):
        file.unlink()
    assert_rejected(cli, path, cause="clinics")


def test_flatgeobuf_feature_without_geometry_is_accepted(cli, tmp_path):
    frame = BUILDINGS[:3].set_geometry([BUILDINGS.geometry[0], None, BUILDINGS.geometry[2]])
    frame.to_file(path := tmp_path / "city.fgb", SPATIAL_INDEX="NO")
    assert [cli(*arguments).status for arguments in build_commands(path).values()] == [0] * 4


def test_edited_files_with_stale_row_count_are_accepted(tmp_path):
    table = write_layer(tmp_path / "city.shp").with_suffix(".dbf")
    content = bytearray(table.read_bytes())
    content[struct.unpack_from("<H", content, 8)[0]] = ord("*")  # the first row is deleted
    table.write_bytes(content)
    with closing(sqlite3.connect(write_layer(tmp_path / "city.gpkg"))) as database, database:
        database.execute("update gpkg_ogr_contents set feature_count = 999")
    for name, rows in (("city.shp", BUILDING_COUNT - 1), ("city.gpkg", BUILDING_COUNT)):
        assert hazard.screen_file(tmp_path / name, tmp_path / "o.csv", risk_category=4).rows == rows


@pytest.mark.parametrize(
    ("name", "driver"), [("v.tif", "GTiff"), ("v.nc", "netCDF"), ("v.img", "ENVI")]
)
def test_data_import_rejects_truncated_raster(cli, tmp_path, name, driver):
    transform = rasterio.Affine(0.1, 0, -100, 0, -0.1, 38)
    with rasterio.open(
        tmp_path / "a.tif", "w", "GTiff", 60, 60, 1, "EPSG:4326", transform, "float32"
    ) as file:
        file.write(np.full((1, 60, 60), 115, "f4"))
    rasterio.shutil.copy(tmp_path / "a.tif", path := tmp_path / name, driver=driver)
    command = ["data", "import", path, "--kind", "v", "--risk", "IV", "--units", "mph", "-o"]
    assert cli(*command, tmp_path / "complete").status == 0
    truncate_file(path, 0.9)
    assert cli(*command, tmp_path / "part").status == 2


ROWS = 'lat,lon,ae_ft2,name\n36,-96,200000,"Añasco, north"\n36,-96,200000,"Añasco, south"\n36,-96,200000,'.encode()


@pytest.mark.parametrize(
    ("content", "is_noticed", "verdict"),
    [
        (ROWS + b'"Mayes, east"', False, "required"),
        (ROWS + b'"Mayes, east"\r\n', False, "required"),
        (ROWS[:-5], True, "unknown"),  # an Ae of 20 would rule design out
        (ROWS + b'"Mayes, eas', True, "unknown"),
        (ROWS + '"Añ'.encode()[:-1], True, "unknown"),
        (ROWS + b'"Mayes\nand', True, "unknown"),
        (ROWS + b"Ma", True, "required"),
        (b"lat,lon,ae_ft2,name\n36,-96,200000\n36,-96,200000", False, "required"),
    ],
    ids=range(8),
)
def test_csv_truncated_in_last_row_is_reported(tmp_path, content, is_noticed, verdict):
    path = tmp_path / "a.csv"
    path.write_bytes(content)
    summary = hazard.screen_file(path, tmp_path / "o.csv", risk_category="IV", exposure="B")
    codes = {notice.code for notice in summary.notices}
    assert ("ends_in_mid_row" in codes) == is_noticed and "encoding_guessed" not in codes
    verdicts = pd.read_csv(tmp_path / "o.csv").tornado_design
    assert (verdicts.iloc[0], verdicts.iloc[-1]) == ("required", verdict)
