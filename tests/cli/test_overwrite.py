"""A command replaces only its own unmodified outputs, and publishes all of them or none."""

import errno
import os
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import ezdxf
import geopandas
import numpy as np
import openpyxl
import pandas as pd
import pyogrio
import pytest
import rasterio
import shapely

import hazard
from hazard.speed_maps.pack.manifest import read_manifest
from tests.io.test_output_transaction import read_tree

EXAMPLES = Path(__file__).parents[2] / "examples"
SCREEN = ["screen", "sites.csv", "--risk", "IV"]
PRESSURES = ["pressures", EXAMPLES / "podium-hospital.toml"]
ZONES = ["pressures", EXAMPLES / "l-school.toml", "--zones"]
IMPORT = ["data", "import", "v_3000yr.tif", "--units", "mph", "-o"]
COMPARE = ["data", "compare", "pack", "--layer", "v_3000yr", "--map"]
WRITING_COMMANDS = [
    *([*SCREEN, "-o", f"out.{suffix}"] for suffix in ("csv", "tsv", "xlsx", "gpkg", "geojson")),
    [*SCREEN, "-o", "out.parquet"],
    [*SCREEN, "--fields", "vt_mph", "-o", "out.csv"],
    [*SCREEN, "-o", "rows.csv", "--report", "out.html"],
    [*SCREEN, "-o", "rows.csv", "--brief", "out.html"],
    [*PRESSURES, "--report", "out.html"],
    [*PRESSURES, "--csv", "out.csv"],
    [*PRESSURES, "--storeys", "out.csv"],
    *([*ZONES, f"out.{suffix}"] for suffix in ("geojson", "gpkg", "dxf")),
    ["survey", "--address", "Tulsa, OK", "--report", "out.html"],
    [*COMPARE, "out.png"],
    [*COMPARE, "out.tif"],
]


@pytest.fixture(autouse=True)
def working_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("sites.csv").write_text("name,lat,lon\nChicago,41.88,-87.63\nMoore,35.34,-97.49\n")


def write_raster(path, driver, cells, **options):
    transform = rasterio.Affine(0.1, 0, -100, 0, -0.1, 38)
    profile = {"width": 40, "height": 40, "count": 1, "crs": "EPSG:4326", "dtype": cells.dtype}
    with rasterio.open(path, "w", driver, transform=transform, **profile, **options) as file:
        file.write(np.broadcast_to(cells, (1, 40, 40)))


def execute_sql(path, statement):
    with closing(sqlite3.connect(path, autocommit=True)) as database:
        return database.execute(statement).fetchall()


def list_layers(path):
    return {name for name, _ in pyogrio.list_layers(path)}


def assert_needs_overwrite(cli, *command):
    before = read_tree(Path())
    result = cli(*command)
    assert result.status == 2 and "(--overwrite)" in result.err
    assert read_tree(Path()) == before
    result = cli(*command, "--overwrite")
    assert result.status == 0, result.err
    assert read_tree(Path()) != before


@pytest.mark.parametrize(
    "command", WRITING_COMMANDS, ids=lambda command: " ".join([command[0], *command[-2:]])
)
def test_foreign_file_needs_overwrite_and_own_output_does_not(cli, command):
    if command[0] == "data":
        write_raster("v_3000yr.tif", "GTiff", np.float32(120))
        assert cli(*IMPORT, "pack").status == 0
    Path(command[-1]).write_text("name,cost\nroof,100\n")
    assert_needs_overwrite(cli, *command)
    result = cli(*command, *(["--si"] if command[0] == "pressures" else []))
    assert result.status == 0, result.err


def test_empty_file_needs_no_overwrite(cli):
    for name in ("out.gpkg", "out.xlsx"):
        Path(name).touch()
        assert cli(*SCREEN, "-o", name).status == 0


def test_overwrite_never_replaces_input(cli):
    assert cli(*SCREEN, "-o", "parts/").status == 0
    assert cli(*SCREEN, "-o", "out.gpkg").status == 0
    shutil.copy(EXAMPLES / "l-school.toml", "building.toml")
    before = read_tree(Path())
    for command in (
        [*SCREEN, "-o", "sites.csv"],
        ["screen", "out.gpkg", "-o", "out.gpkg"],
        ["screen", "parts", "-o", "parts/"],
        ["pressures", "building.toml", "--csv", "building.toml"],
    ):
        result = cli(*command, "--overwrite")
        assert result.status == 2 and command[1] in result.err
    assert read_tree(Path()) == before


@pytest.mark.parametrize("edit", ["worklist", "added sheet", "added column", "foreign"])
def test_edited_workbook_needs_overwrite(cli, edit):
    assert cli(*SCREEN, "-o", "out.xlsx").status == 0
    workbook = openpyxl.load_workbook("out.xlsx")
    if edit == "worklist":
        header = [cell.value for cell in workbook["worklist"][1]]
        workbook["worklist"].cell(2, header.index("official_vt_mph") + 1, 80)
    elif edit == "added sheet":
        workbook.create_sheet("budget")
    elif edit == "added column":
        workbook["screened"]["ZZ2"] = "call the owner"
    workbook.save("out.xlsx")
    if edit == "foreign":
        pd.DataFrame({"cost": [1]}).to_excel("out.xlsx", engine="xlsxwriter")
    with pytest.raises(hazard.InputError, match="worklist") as raised:
        hazard.screen_file("sites.csv", "out.xlsx", risk_category="IV", progress=pytest.fail)
    assert raised.value.field == "overwrite"
    assert_needs_overwrite(cli, *SCREEN, "-o", "out.xlsx")


@pytest.mark.parametrize(
    ("command", "options"),
    [
        ([*SCREEN, "-o"], {}),
        ([*SCREEN, "-o"], {"quoting": 1}),
        ([*PRESSURES, "--csv"], {"encoding": "utf-8-sig"}),
    ],
)
def test_annotated_csv_needs_overwrite(cli, command, options):
    assert cli(*command, "out.csv").status == 0
    pd.read_csv("out.csv").assign(checked_by="PE").to_csv("out.csv", index=False, **options)
    assert_needs_overwrite(cli, *command, "out.csv")


@pytest.mark.parametrize("name", ["out.geojson", "out.parquet", "out.gpkg"])
def test_rows_edited_in_a_gis_need_overwrite(cli, name):
    assert cli(*SCREEN, "-o", name).status == 0
    if name.endswith("parquet"):
        geopandas.read_parquet(name).assign(name="edited").to_parquet(name)
    else:
        geopandas.read_file(name).assign(name="edited").to_file(name)
    assert_needs_overwrite(cli, *SCREEN, "-o", name)


def test_drawing_saved_by_a_cad_program_needs_overwrite(cli):
    assert cli(*ZONES, "out.dxf").status == 0
    drawing = ezdxf.readfile("out.dxf")
    drawing.header["$LASTSAVEDBY"] = "drafter"
    drawing.save()
    assert_needs_overwrite(cli, *ZONES, "out.dxf")


@pytest.mark.parametrize("command", [[*SCREEN, "-o"], ZONES], ids=["screen", "zones"])
def test_geopackage_keeps_other_layers_tables_rasters_and_styles(cli, command):
    path = Path("city.gpkg")
    shutil.copyfile(Path(__file__).parent / "cases" / "two_layers.gpkg", path)
    write_raster(path, "GPKG", np.uint8(7), APPEND_SUBDATASET="YES", RASTER_TABLE="aerial")
    styles = pd.DataFrame({"f_table_name": ["parcels", "city"], "styleQML": ["<a/>", "<b/>"]})
    pyogrio.write_dataframe(styles, path, layer="layer_styles")
    execute_sql(path, "create table notes as select 'keep' as note")
    tables = ("parcels", "roads", "aerial", "layer_styles", "notes", "rtree_roads_geom")
    before = [execute_sql(path, f"select * from {table}") for table in tables]
    row_counts = []
    for _ in range(2):
        result = cli(*command, path)
        assert result.status == 0, result.err
        layer = "city" if command[0] == "screen" else "roof_zones"
        row_counts.append(len(geopandas.read_file(path, layer=layer)))
    assert row_counts[0] == row_counts[1] > 0
    assert [execute_sql(path, f"select * from {table}") for table in tables] == before
    assert execute_sql(path, "pragma integrity_check") == [("ok",)]
    assert execute_sql(path, "pragma foreign_key_check") == []
    with rasterio.open(f"GPKG:{path}:aerial") as raster:
        assert (raster.read(1) == 7).all()


def test_raster_only_geopackage_is_kept(cli):
    write_raster("out.gpkg", "GPKG", np.uint8(7), RASTER_TABLE="aerial")
    assert cli(*SCREEN, "-o", "out.gpkg").status == 0
    assert execute_sql("out.gpkg", "select count(*) from aerial") == [(1,)]
    write_raster("same.gpkg", "GPKG", np.uint8(7))
    result = cli(*SCREEN, "-o", "same.gpkg", "--overwrite")
    assert result.status == 2 and "raster" in result.err


@pytest.mark.parametrize(
    ("command", "layer"),
    [([*SCREEN, "-o"], "out"), ([*SCREEN, "-o"], "OUT"), (ZONES, "roof_zones")],
)
def test_user_layer_with_our_name_needs_overwrite(cli, command, layer):
    frame = geopandas.GeoDataFrame({"owner": ["me"]}, geometry=[shapely.Point(-96, 36)], crs=4326)
    for name in (layer, "roads"):
        frame.to_file("out.gpkg", layer=name)
    assert_needs_overwrite(cli, *command, "out.gpkg")
    assert "tornado_design" in geopandas.read_file("out.gpkg", layer=layer.lower())
    assert list(geopandas.read_file("out.gpkg", layer="roads").owner) == ["me"]


@pytest.mark.parametrize(
    "statement",
    [
        "alter table out add column note text",
        "delete from out where fid = 1",
        "update out set name = 'edited'",
    ],
)
def test_edited_layer_needs_overwrite(cli, statement):
    assert cli(*SCREEN, "-o", "out.gpkg").status == 0
    with closing(sqlite3.connect("out.gpkg", autocommit=True)) as database:
        for function in ("IsEmpty", "MinX", "MaxX", "MinY", "MaxY"):  # the index's triggers
            database.create_function(f"ST_{function}", 1, lambda _: 0)
        database.execute(statement)
    assert_needs_overwrite(cli, *SCREEN, "-o", "out.gpkg")


def test_screen_and_zones_share_a_geopackage(cli):
    assert cli(*SCREEN, "-o", "flood_zones.gpkg").status == 0
    assert cli(*ZONES, "flood_zones.gpkg").status == 0
    assert cli(*SCREEN, "-o", "flood_zones.gpkg").status == 0
    assert {"flood_zones", "roof_zones", "wall_zones"} <= list_layers("flood_zones.gpkg")


def test_zone_layers_match_to_zones_and_obsolete_ones_are_dropped(cli):
    layer_sets = []
    for building in (EXAMPLES / "l-school.toml", EXAMPLES / "dome.toml"):
        assert cli("pressures", building, "--zones", "out.gpkg").status == 0
        Path("expected.gpkg").write_bytes(hazard.pressures(building).to_zones("gpkg"))
        layer_sets.append(list_layers("expected.gpkg"))
        assert list_layers("out.gpkg") == layer_sets[-1]
        for layer in layer_sets[-1]:
            actual, expected = (
                geopandas.read_file(name, layer=layer) for name in ("out.gpkg", "expected.gpkg")
            )
            assert actual.equals(expected) and actual.crs == expected.crs
    assert layer_sets[0] - layer_sets[1]
    assert cli("pressures", building, "--zones", "expected.gpkg").status == 0


def test_parquet_directory_is_replaced_only_with_overwrite(cli):
    Path("parts").mkdir()
    command = [*SCREEN, "-o", "parts/", "--brief", "parts/brief.html"]
    assert cli(*command).status == 0
    shutil.copy("parts/part-00000.parquet", "parts/part-00001.parquet")
    assert_needs_overwrite(cli, *command)
    assert set(read_tree(Path("parts"))) == {"part-00000.parquet", "brief.html"}
    Path("parts/notes.txt").write_text("mine")
    result = cli(*command, "--overwrite")
    assert result.status == 2 and "notes.txt" in result.err


def test_pack_replaces_foreign_files_or_other_pack_type_only_with_overwrite(cli, asce):
    write_raster("v_3000yr.tif", "GTiff", np.float32(120))
    Path("pack").mkdir()
    Path("pack/notes.txt").write_text("mine")
    assert_needs_overwrite(cli, *IMPORT, "pack")
    assert_needs_overwrite(
        cli, "data", "sync", "pack", "--accept-terms", "--bbox=-97,35,-96.5,35.5"
    )
    assert read_manifest(Path("pack")).kind == "asce"
    assert_needs_overwrite(cli, *IMPORT, "pack")
    assert set(read_tree(Path("pack"))) == {"notes.txt", "manifest.json", "v_3000yr.tif"}


@pytest.mark.parametrize(
    "command",
    [
        [*SCREEN, "-o", "out.csv", "--report", "first.html", "--brief", "locked.html"],
        [*SCREEN, "-o", "parts/", "--report", "locked.html", "--brief", "last.html"],
        [*ZONES, "locked.gpkg", "--report", "first.html", "--csv", "out.csv"],
        [*IMPORT, "pack"],
    ],
    ids=["screen", "directory", "pressures", "import"],
)
def test_locked_output_publishes_nothing(cli, monkeypatch, command):
    write_raster("v_3000yr.tif", "GTiff", np.float32(120))
    Path("pack").mkdir()
    Path("out.csv").write_text("earlier")
    before = read_tree(Path())
    replace = os.replace

    def replace_unless_locked(source, destination):
        destination = Path(destination)
        if destination.stem == "locked" or destination.match("pack/manifest.json"):
            raise PermissionError(errno.EACCES, "The file is in use")
        replace(source, destination)

    monkeypatch.setattr(os, "replace", replace_unless_locked)
    result = cli(*command, "--overwrite")
    assert result.status == 1 and "The file is in use" in result.err
    assert read_tree(Path()) == before


def test_failed_report_keeps_the_earlier_rows_and_brief(cli, monkeypatch):
    def fail(_):
        raise hazard.HazardError("The report failed.")

    command = [*SCREEN, "-o", "out.csv", "--brief", "brief.html"]
    assert cli(*command).status == 0
    before = read_tree(Path())
    monkeypatch.setattr("hazard.reports.portfolio.pages.render_portfolio_report", fail)
    assert cli(*command, "--exposure", "B", "--report", "report.html").status == 1
    assert read_tree(Path()) == before


def test_pressure_csv_escapes_formulas_by_default(cli):
    building = (EXAMPLES / "l-school.toml").read_text(encoding="utf-8")
    component = '[[components]]\nname = "=1+1"\nsurface = "wall"\narea_ft2 = 10\n'
    Path("building.toml").write_text(f"{building}\n{component}", encoding="utf-8")
    for flags, expected in (([], "'=1+1"), (["--no-escape-formulas"], "=1+1")):
        assert cli("pressures", "building.toml", "--csv", "out.csv", *flags).status == 0
        assert (pd.read_csv("out.csv") == expected).any(axis=None)
