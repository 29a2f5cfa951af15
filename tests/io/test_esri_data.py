"""Coded-value domains and MultiPatch geometry. GDAL wrote the files in `cases`."""

import json
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import geopandas as gpd
import pytest
import shapely

import hazard
from hazard.io import coded_domains
from hazard.io.geometry.wkt import parse_wkt

CASES = Path(__file__).parent / "cases"
# The MultiPatch is a box of 100 m by 50 m in UTM, whose scale factor there is 0.99983.
BOX_AREA_FT2 = 5_000 / 0.3048**2 / 0.99983**2


def write_esri_json(path, field_name, descriptions, codes):
    coded_values = [{"code": code, "name": name} for code, name in descriptions.items()]
    document = {
        "fields": [{"name": field_name, "domain": {"codedValues": coded_values}}],
        "features": [
            {"attributes": {field_name: code}, "geometry": {"x": -97.49, "y": 35.34}}
            for code in codes
        ],
    }
    path.write_text(json.dumps(document))
    return path


@pytest.mark.parametrize("name", ["domains.gpkg.zip", "domains.gdb.zip"])
def test_codes_are_read_as_descriptions(screen, name):
    result = screen(CASES / name, "by-use")
    assert result.use.tolist() == ["Hospital", "Warehouse", "7", "", "-1"]
    assert result.owner_type.tolist() == ["City & County", "Private", "X", "", "Private"]
    assert set(result.floors) == {"2"}  # a range domain
    assert result.risk_category[0] == "IV"
    assert result.tornado_design[1] == "not_required"
    assert result.tornado_design[2] != "not_required"


def test_geopackage_enumeration_applies_to_real_column(screen, tmp_path):
    zipfile.ZipFile(CASES / "domains.gpkg.zip").extractall(tmp_path)
    path = tmp_path / "domains.gpkg"
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("alter table sites add column site_class real default 2.0")
        database.execute(
            "insert into gpkg_data_columns (table_name, column_name, constraint_name)"
            " values ('sites', 'site_class', 'uses')"
        )
    assert set(screen(path).site_class) == {"Warehouse"}


def test_geodatabase_subtypes_name_codes_and_add_domains(monkeypatch):
    def format_domain(name, description):
        value = f"<CodedValue><Name>{description}</Name><Code>1</Code></CodedValue>"
        return f"<D><DomainName>{name}</DomainName><CodedValues>{value}</CodedValues></D>"

    def format_subtype(code, name):
        field = f"<FieldName>use</FieldName><DomainName>{name}</DomainName>"
        return (
            f"<Subtype><SubtypeName>{name}</SubtypeName><SubtypeCode>{code}</SubtypeCode>"
            f"<FieldInfos><SubtypeFieldInfo>{field}</SubtypeFieldInfo></FieldInfos></Subtype>"
        )

    subtypes = format_subtype(800, "Health") + format_subtype(760, "Storage")
    definitions = [
        format_domain("Health", "Hospital"),
        format_domain("Storage", "Warehouse"),
        f"<L><Name>sites</Name><SubtypeFieldName>FType</SubtypeFieldName>{subtypes}</L>",
    ]
    elements = [coded_domains.ElementTree.fromstring(text) for text in definitions]
    monkeypatch.setattr(coded_domains, "_iter_item_definitions", lambda path: elements)
    assert coded_domains.read_geodatabase_domains(Path(), "sites") == {
        "use": {"1": "Hospital / Warehouse"},
        "FType": {"800": "Health", "760": "Storage"},
    }


def test_esri_json_codes_are_read_as_descriptions(screen, tmp_path):
    path = write_esri_json(tmp_path / "a.json", "use", {1: "Hospital", 2: "Warehouse"}, [2, 1])
    result = screen(path, "by-use")
    assert result.use.tolist() == ["Warehouse", "Hospital"]
    assert result.risk_category[1] == "IV"


@pytest.mark.parametrize(
    ("descriptions", "expected_cell", "expected_category"),
    [({3: "Substantial hazard"}, "3", "III"), ({3: "IV"}, "IV", "IV")],
)
def test_risk_category_codes_are_kept_if_descriptions_are_not_categories(
    screen, tmp_path, descriptions, expected_cell, expected_category
):
    result = screen(write_esri_json(tmp_path / "a.json", "risk_cat", descriptions, [3]), None)
    assert result.risk_cat[0] == expected_cell
    assert result.risk_category[0] == expected_category


@pytest.mark.parametrize("name", ["multipatch.shp.zip", "multipatch.gdb.zip"])
def test_multipatch_is_read_as_its_footprint(tmp_path, name):
    hazard.screen_file(CASES / name, tmp_path / "out.parquet", risk_category="IV")
    result = gpd.read_parquet(tmp_path / "out.parquet")
    assert result.ae_ft2[0] == pytest.approx(BOX_AREA_FT2, rel=1e-3)
    assert result.geom_type[0] == "Polygon"
    lookup = hazard.lookup(footprint=CASES / name, risk_category="IV")
    assert lookup.ae_ft2 == pytest.approx(BOX_AREA_FT2, rel=1e-3)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("TIN Z (((0 0 9,4 0 9,4 3 9,0 0 9)),((0 0 0,4 0 0,4 0 9,0 0 0)))", "0 0,4 0,4 3,0 0"),
        ("TRIANGLE ((0 0,4 0,4 3,0 0))", "0 0,4 0,4 3,0 0"),
        (
            "POLYHEDRALSURFACE Z (((0 0 0,4 0 0,4 0 9,0 0 0)),((4 0 0,4 3 0,4 3 9,4 0 0)))",
            "0 0,4 0,4 3,0 0",  # walls with no roof
        ),
    ],
)
def test_surface_wkt_is_read_as_its_footprint(text, expected):
    geometry, _ = parse_wkt(text)
    assert geometry.equals(shapely.from_wkt(f"POLYGON (({expected}))"))
