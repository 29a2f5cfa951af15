"""Screening writes every output format."""

import errno
import json
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import geopandas
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import shapely

import hazard
from hazard.io.formats import WRITERS
from tests.site.sample_geometries import L_SHAPE, build_box

EXAMPLES = Path(__file__).parents[2] / "examples"
INPUT_COLUMNS = {
    "FID": ["9", "9"],
    "ID": ["0005793230", "06031"],
    "name": ['=HYPERLINK("x")', '<r>é, "q"</r>'],
    "reason": ["mine", "N/A"],
    "lat": ["36.150", "bad"],
    "lon": ["-95.99", "-95.99"],
}
READERS = {
    "csv": lambda path: pd.read_csv(path, dtype=str, keep_default_na=False),
    "xlsx": lambda path: pd.read_excel(path, dtype=str, keep_default_na=False, engine="openpyxl"),
    "gpkg": geopandas.read_file,
    "geojson": geopandas.read_file,
    "parquet": geopandas.read_parquet,
}


@pytest.fixture
def source(tmp_path):
    pd.DataFrame(INPUT_COLUMNS).to_csv(tmp_path / "in.csv", index=False)
    return tmp_path / "in.csv"


@pytest.mark.parametrize("suffix", READERS)
def test_input_columns_are_written_unchanged(source, suffix):
    output = source.with_name(f"out.{suffix}")
    hazard.screen_file(source, output, risk_category="IV", no_escape_formulas=True)
    result = READERS[suffix](output)
    assert result[list(INPUT_COLUMNS)].to_dict("list") == INPUT_COLUMNS
    assert (
        result.tornado_design.tolist() == ["required", "unknown"]
        and "32.5.2" in result.hz_reason[0]
    )
    if hasattr(result, "crs"):
        assert (result.geometry[0].wkt, result.geometry[1]) == ("POINT (-95.99 36.15)", None)


def test_xlsx_text_is_never_a_formula(source):
    hazard.screen_file(source, output := source.with_name("out.xlsx"), risk_category="IV")
    cell = openpyxl.load_workbook(output).active["C2"]
    assert (cell.data_type, cell.value) == ("s", INPUT_COLUMNS["name"][0])


@pytest.mark.parametrize("suffix", READERS)
def test_geometry_crs_and_types_are_preserved(tmp_path, suffix):
    columns = {
        "floors": pd.array([3, None], "Int64"),
        "built": pd.to_datetime(["2020-01-02", None]),
    }
    frame = geopandas.GeoDataFrame(columns, geometry=[L_SHAPE, None], crs=4326).to_crs(2267)
    frame.to_file(tmp_path / "in.gpkg")
    hazard.screen_file(
        tmp_path / "in.gpkg",
        output := tmp_path / f"out.{suffix}",
        risk_category="IV",
        output_crs=2267 if suffix == "geojson" else None,
    )
    result = READERS[suffix](output)
    if not hasattr(result, "crs"):
        result = result.set_geometry(
            geopandas.GeoSeries.from_wkt(result.geometry[:1]), crs=result.geometry_crs[0]
        )
    assert result.crs.to_epsg() == 2267 and result.geometry[0].equals_exact(frame.geometry[0], 1e-6)
    assert float(result.floors[0]) == 3 and str(result.built[0]).startswith("2020-01-02")


def test_geopackage_version_is_1_2(tmp_path):
    hazard.screen_file(EXAMPLES / "portfolio.csv", tmp_path / "out.gpkg")
    user_version = (tmp_path / "out.gpkg").read_bytes()[60:64]  # in SQLite's header
    assert int.from_bytes(user_version) == 10_200


def test_xlsx_row_limit_is_checked_before_screening(tmp_path):
    (tmp_path / "in.csv").write_text("lat,lon\n" + "36,-96\n" * 1_048_576)
    with pytest.raises(hazard.LimitError, match="1,048,575 rows"):
        hazard.screen_file(
            tmp_path / "in.csv", tmp_path / "out.xlsx", risk_category="IV", progress=pytest.fail
        )


def test_screen_never_overwrites_input(source, cli):
    before = source.read_bytes()
    (link := source.with_name("link.csv")).hardlink_to(source)
    for flags in (
        ("-o", source),
        ("-o", link),
        ("-o", source.with_name("out.csv"), "--report", source),
    ):
        run = cli("screen", source, "--risk", "IV", *flags)
        assert run.status == 2 and "overwrite" in run.err and source.read_bytes() == before


def test_full_disk_preserves_existing_output(source, cli, monkeypatch):
    def fill_disk(path, *_):
        path.write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setitem(WRITERS, "csv", fill_disk)
    (output := source.with_name("out.csv")).write_text("earlier")
    run = cli("screen", source, "-o", output, "--risk", "IV", "--overwrite")
    assert run.status == 1 and "No space left" in run.err and output.read_text() == "earlier"
    assert {path.name for path in source.parent.iterdir()} == {"in.csv", "out.csv"}


def test_killed_process_preserves_existing_output(tmp_path):
    (tmp_path / "in.csv").write_text("lat,lon\n" + "36,-96\n" * 500_000)
    (output := tmp_path / "out.geojson").write_text("earlier")
    command = [
        sys.executable,
        "-m",
        "hazard",
        "screen",
        "in.csv",
        "-o",
        output.name,
        "--risk",
        "IV",
        "--overwrite",
    ]
    with subprocess.Popen(command, cwd=tmp_path) as process:
        while not any(path.stat().st_size for path in tmp_path.glob(".hazard-*/*")):
            assert process.poll() is None
            time.sleep(0.02)
        process.kill()
    assert output.read_text() == "earlier"


def test_geojson_is_wgs84_with_rfc_7946_winding(tmp_path):
    ring = shapely.orient_polygons(
        build_box(0, 0, 90, 90) - build_box(30, 30, 60, 60), exterior_cw=True
    )
    frame = geopandas.GeoDataFrame({"sizes": [[1, float("inf")]]}, geometry=[ring], crs=4326)
    frame.to_crs(2267).to_parquet(tmp_path / "in.parquet")
    hazard.screen_file(tmp_path / "in.parquet", tmp_path / "out.geojson", risk_category="IV")
    content = json.loads((tmp_path / "out.geojson").read_text(), parse_constant=pytest.fail)
    result = shapely.geometry.shape(content["features"][0]["geometry"])
    assert "crs" not in content and result.hausdorff_distance(ring) < 1e-7
    assert result.exterior.is_ccw and not result.interiors[0].is_ccw


def test_geoparquet_preserves_covering_and_secondary_geometry(tmp_path):
    def screen_to_geoparquet(source, **options):
        hazard.screen_file(source, tmp_path / "out.parquet", risk_category="IV", **options)
        return json.loads(pq.read_schema(tmp_path / "out.parquet").metadata[b"geo"])["columns"]

    metadata = screen_to_geoparquet(
        Path(__file__).parents[1] / "portfolio" / "cases" / "overture.parquet"
    )["geometry"]
    assert metadata["covering"]["bbox"]["xmin"] == ["bbox", "xmin"]
    frame = geopandas.GeoDataFrame(geometry=[L_SHAPE], crs=4326)
    frame["door"] = frame.to_crs(2267).centroid
    frame.to_parquet(source := tmp_path / "in.parquet", write_covering_bbox=True)
    screen_to_geoparquet(source)
    result = geopandas.read_parquet(tmp_path / "out.parquet", bbox=L_SHAPE.bounds)
    assert result.door.crs == frame.door.crs and result.door[0] == frame.door[0]
    reprojected = screen_to_geoparquet(source, output_crs=5070)
    assert (
        not {"covering", "bbox"} & reprojected["geometry"].keys() and "bbox" in reprojected["door"]
    )


def test_full_disk_during_spatial_index_build_is_reported(tmp_path):
    resource = pytest.importorskip("resource")
    (source := tmp_path / "in.csv").write_text("lat,lon\n" + "36,-96\n" * 3000)
    options = {"risk_category": "IV", "fields": "tornado_design"}
    hazard.screen_file(source, output := tmp_path / "out.gpkg", **options)
    earlier, limits = output.read_bytes(), resource.getrlimit(resource.RLIMIT_FSIZE)
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:  # the limit binds a whole process
        pool.submit(resource.setrlimit, resource.RLIMIT_FSIZE, (len(earlier) - 9000, limits[1]))
        with pytest.raises(hazard.HazardError, match="spatial index"):
            pool.submit(hazard.screen_file, source, tmp_path / "new.gpkg", **options).result()
        with pytest.raises(hazard.HazardError, match="Could not write"):
            pool.submit(hazard.screen_file, source, output, **options).result()
    assert output.read_bytes() == earlier


def test_parquet_keeps_column_named_as_struct_member(tmp_path):
    columns = {"lat": [36.15], "lon": [-95.99], "owner": [{"id": 1}], "owner.id": [2]}
    pq.write_table(pa.table(columns), tmp_path / "in.parquet")
    hazard.screen_file(tmp_path / "in.parquet", tmp_path / "out.parquet", risk_category="IV")
    table = pq.ParquetFile(tmp_path / "out.parquet").read()
    assert table.select(list(columns)).to_pydict() == columns
