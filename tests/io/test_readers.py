"""Screening reads every input format."""

import datetime
import gzip
import json
import shutil
import zipfile

import geopandas
import openpyxl
import pandas as pd
import pytest
import shapely

import hazard
from tests.site.sample_geometries import L_SHAPE, build_box

CLEAN = "name,lat,lon,plan_area\nCafé Peña,36.15,-95.99,12500.5\nB,47.61,-122.33,900\n"
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
CSV_DIALECTS = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "windows-1252": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "decimal commas": SEMICOLONS.replace("12500", "12.500"),
    "sep line": "sep=;\n" + SEMICOLONS,
    "pipes": CLEAN.replace(",", "|"),
    "spaces after commas": CLEAN.replace(",", ", "),
    "title": "Our buildings, 2026\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,,,\n\n"),
    "trailing commas": CLEAN.replace("\n", ",,\n"),
    "accounting format": CLEAN.replace("-95.99", "(95.99)").replace("-122.33", "122.33-"),
    "no last line end": CLEAN.strip(),
}


@pytest.mark.parametrize("dialect", CSV_DIALECTS)
def test_screen_reads_csv_dialects(screen, dialect):
    result = screen(CSV_DIALECTS[dialect])
    assert result[
        ["name", "site_lat", "site_lon", "ae_ft2", "tornado_design"]
    ].to_numpy().tolist() == [
        ["Café Peña", "36.15", "-95.99", "12500.5", "required"],
        ["B", "47.61", "-122.33", "900", "not_required"],
    ]


def test_screen_accepts_csv_with_stray_nul(screen):
    assert screen("name,lat,lon\na\0b,36,-96").tornado_design[0] == "required"


def test_screen_keeps_ragged_rows_and_stray_quotes(screen):
    result = screen(
        'name,lat,lon,note\n"a\nb",36,-96,x\nshort,36,-96\nAcme, Inc,36,-96,y\n"open,36,-96,z\nlast,36,-96,w\n'
    )
    assert result.name.tolist() == ["a\nb", "short", "Acme", '"open', "last"]
    assert result.tornado_design.tolist() == [
        "required",
        "required",
        "unknown",
        "unknown",
        "required",
    ]
    assert result.note[2] == "'-96,y"


def test_late_irregular_row_neither_drops_nor_repeats_rows(screen):
    lines = [f"{row},36,-96,{'x' * 40}" for row in range(120_000)]
    lines[100_000] = "100000,36,-96"
    lines.insert(5, ",,,")
    assert screen("\n".join(["id,lat,lon,note", *lines])).id.tolist() == list(
        map(str, range(120_000))
    )


def create_buildings():
    geometries = [L_SHAPE, build_box(0, 0, 50, 20, lat=47.61, lon=-122.33)]
    return geopandas.GeoDataFrame({"code": ["06031", "007"]}, geometry=geometries, crs=4326)


def write_zipped(directory, name):
    (directory / "in" / "nested").mkdir(parents=True)
    create_buildings().to_crs(5070).to_file(directory / "in" / "nested" / name)
    shutil.make_archive(directory / "a", "zip", directory / "in")


WRITERS = {
    **{
        f"a.{suffix}": lambda path: create_buildings().to_crs(5070).to_file(path)
        for suffix in ("gpkg", "shp", "geojson")
    },
    "a.gml": lambda path: create_buildings().to_crs(5070).to_file(path, driver="GML"),
    "a.fgb": lambda path: create_buildings().to_file(path, SPATIAL_INDEX="NO"),
    "a.gdb": lambda path: create_buildings().to_crs(5070).to_file(path, driver="OpenFileGDB"),
    "a.kml": lambda path: create_buildings().to_file(path, driver="KML"),
    "a.geojsonl": lambda path: create_buildings().to_file(
        path, driver="GeoJSONSeq", COORDINATE_PRECISION=9
    ),
    "a.parquet": lambda path: create_buildings().to_crs(5070).to_parquet(path),
    "b.parquet": lambda path: create_buildings().to_parquet(path, geometry_encoding="geoarrow"),
    "c.parquet": lambda path: pd.DataFrame(create_buildings().to_wkb()).to_parquet(path),
    "a.tsv.gz": lambda path: (
        create_buildings().to_wkt(rounding_precision=9).to_csv(path, sep="\t", index=False)
    ),
    "a.xlsx": lambda path: (
        create_buildings().to_wkt(rounding_precision=9).to_excel(path, index=False)
    ),
    "a.zip": lambda path: write_zipped(path.parent, "a.shp"),
}


@pytest.mark.parametrize("name", WRITERS)
def test_screen_reads_every_format(screen, tmp_path, name):
    WRITERS[name](tmp_path / name)
    result = screen(tmp_path / name)
    assert pd.to_numeric(result.ae_ft2).tolist() == pytest.approx([35_000, 1_000], rel=1e-3)
    assert result.tornado_design.tolist() == ["required", "not_required"]
    assert result.code.tolist() == ["06031", "007"]


def test_screen_requires_missing_crs_and_ambiguous_layer(screen, tmp_path):
    create_buildings().to_crs(5070).to_file(tmp_path / "a.shp")
    (tmp_path / "a.prj").unlink()
    with pytest.raises(hazard.InputError, check=lambda error: error.field == "crs"):
        screen(tmp_path / "a.shp")
    assert screen(tmp_path / "a.shp", crs="EPSG:5070").tornado_design[0] == "required"
    for layer in ("old", "new"):
        create_buildings().to_file(tmp_path / "a.gpkg", layer=layer)
    with pytest.raises(hazard.InputError, match="'old', 'new'"):
        screen(tmp_path / "a.gpkg")
    assert len(screen(tmp_path / "a.gpkg", layer="new")) == 2


def write_workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_screen_reads_workbook_with_title_notes_and_mixed_cells(screen, tmp_path):
    rows = [
        ["Our sites"],
        [],
        ["id", "Latitude", "Longitude", "Zip", "built"],
        ["007", 36.15, -95.99, None, datetime.date(2020, 1, 2)],
        [],
        [8, " ", None, 2108, "old"],
    ]
    result = screen(write_workbook(tmp_path / "a.xlsx", Notes=[["Read me"]], Sites=rows))
    assert result[["id", "built", "located_by"]].to_numpy().tolist() == [
        ["007", "2020-01-02", "coordinates"],
        ["8", "old", "zip"],
    ]
    with pytest.raises(hazard.InputError, match="'East', 'West'"):
        screen(write_workbook(tmp_path / "b.xlsx", East=rows, West=rows))


def test_invalid_feature_affects_only_its_row(screen, tmp_path):
    geometries = [
        {"type": "Polygon", "coordinates": [[1]]},
        None,
        shapely.box(-99, 34, -94, 38).__geo_interface__,
        L_SHAPE.__geo_interface__,
    ]
    features = [
        {"type": "Feature", "id": row, "properties": None, "geometry": geometry}
        for row, geometry in enumerate(geometries)
    ]
    (tmp_path / "a.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "features": features})
    )
    result = screen(tmp_path / "a.geojson")
    assert result.tornado_design.tolist() == ["unknown"] * 3 + ["required"]
    assert result.id.tolist() == ["0", "1", "2", "3"] and "100 km" in result.problem[2]


def test_deeply_nested_geometry_affects_only_its_row(screen):
    nested_wkb = "010700000001000000" * 100_000 + shapely.Point(-96, 36).wkb_hex
    result = screen(f"wkt\n{nested_wkb}\n{'GEOMETRYCOLLECTION (' * 100_000}\nPOINT (-96 36)")
    assert result.tornado_design.tolist() == ["unknown", "unknown", "required"]


def test_screen_rejects_decompression_bombs(screen, tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", b"0" * 2**27)
    (tmp_path / "a.csv.gz").write_bytes(gzip.compress(b"0" * 2**27))
    sparse_workbook = openpyxl.Workbook()
    sparse_workbook.active["A1"] = sparse_workbook.active["XFD1000000"] = "lat"
    sparse_workbook.save(tmp_path / "a.xlsx")
    for name in ("a.zip", "a.csv.gz", "a.xlsx"):
        with pytest.raises(hazard.LimitError):
            screen(tmp_path / name)


@pytest.mark.parametrize("name", [name for name in WRITERS if name not in ("a.gdb", "a.geojsonl")])
def test_screen_rejects_truncated_file(screen, tmp_path, name):
    WRITERS[name](path := tmp_path / name)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 2 // 5])
    with pytest.raises(hazard.InputError):
        screen(path)
