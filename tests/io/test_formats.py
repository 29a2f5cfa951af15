"""The format registry serves portfolios, footprints and map imports alike."""

import gc
import tempfile
import zipfile
from pkgutil import resolve_name

import geopandas
import pytest
import shapely

import hazard
from hazard.io.formats import FORMATS
from hazard.io.layer_loader import read_geodataframe
from tests.site.sample_geometries import L_SHAPE

RING = " ".join(f"{x},{y}" for x, y in shapely.get_coordinates(L_SHAPE))
POLYGON = f"<Polygon><outerBoundaryIs><LinearRing><coordinates>{RING}</coordinates></LinearRing></outerBoundaryIs></Polygon>"
POINT = "<Point><coordinates>-96,36</coordinates></Point>"


def build_kml(**layers):
    elements = [
        f"<Folder><name>{name}</name><Placemark>{content}</Placemark></Folder>"
        for name, content in layers.items()
    ]
    return f"<kml><Document>{''.join(elements)}</Document></kml>"


def write_gml(path):
    frame = geopandas.GeoDataFrame({"code": ["007"], "floors": [3]}, geometry=[L_SHAPE], crs=4326)
    frame.to_file(path, driver="GML")
    return path


@pytest.mark.parametrize("file_format", FORMATS, ids=lambda file_format: file_format.name)
def test_registry_entry_names_existing_functions(file_format):
    assert bool(file_format.reader) != file_format.is_archive
    assert bool(file_format.writer) == bool(file_format.output_suffixes)
    for name in filter(None, [file_format.reader, file_format.layer_reader, file_format.writer]):
        assert callable(resolve_name(name))


@pytest.mark.parametrize("name", ["a.gml", "a.xml", "a.csv"])
def test_screen_reads_gml_without_schema_under_any_name(screen, tmp_path, name):
    directory = tmp_path / "input"
    directory.mkdir()
    path = write_gml(tmp_path / "original.gml").rename(directory / name)
    result = screen(path)
    assert result.code.tolist() == ["007"]
    assert float(result.ae_ft2[0]) == pytest.approx(35_000, rel=1e-3)
    assert list(directory.iterdir()) == [path]


def test_screen_uses_gml_schema_only_if_self_contained(tmp_path):
    path = write_gml(tmp_path / "a.gml")
    output = tmp_path / "out.parquet"
    hazard.screen_file(path, output, risk_category="IV")
    assert geopandas.read_parquet(output).floors.tolist() == [3]

    schema = path.with_suffix(".xsd")
    include = '<xs:include schemaLocation="other.xsd"/><xs:import'
    schema.write_text(schema.read_text().replace("<xs:import", include, 1))
    hazard.screen_file(path, output, risk_category="IV")
    assert geopandas.read_parquet(output).floors.tolist() == ["3"]


def test_read_frame_keeps_kml_address_and_extended_data(tmp_path):
    path = tmp_path / "a.kml"
    data = '<ExtendedData><Data name="speed"><value>110</value></Data></ExtendedData>'
    path.write_text(build_kml(roofs=f"<address>Tulsa, OK</address>{data}{POLYGON}"))
    frame = read_geodataframe(path, None)
    assert (frame.address[0], frame.speed[0]) == ("Tulsa, OK", "110")
    assert frame.geometry[0].equals(L_SHAPE)


def test_lookup_selects_layer_of_kmz_and_deletes_temporary_files(tmp_path, monkeypatch):
    path = tmp_path / "a.kmz"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("doc.kml", build_kml(pins=POINT, roofs=POLYGON))
        archive.writestr("files/icon.png", b"")
    temporary_directory = tmp_path / "temporary"
    temporary_directory.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(temporary_directory))

    with pytest.raises(hazard.InputError) as raised:
        hazard.lookup(footprint=path, risk_category="IV")
    assert raised.value.field == "layer"
    result = hazard.lookup(footprint=path, layer="roofs", risk_category="IV")
    assert result.ae_ft2 == pytest.approx(35_000, rel=1e-3)
    gc.collect()
    assert not any(temporary_directory.iterdir())


def test_footprints_selects_polygon_layer_of_kml(tmp_path):
    path = tmp_path / "a.kml"
    path.write_text(build_kml(pins=POINT, roofs=POLYGON))
    point = L_SHAPE.representative_point()
    result = hazard.lookup(lat=point.y, lon=point.x, footprints=path, risk_category="IV")
    assert result.ae_ft2 == pytest.approx(35_000, rel=1e-3)


def test_kml_footprint_with_invalid_geometry_is_rejected(tmp_path):
    path = tmp_path / "a.kml"
    path.write_text(build_kml(roofs=POLYGON.replace(RING, f"{RING} east,north")))
    with pytest.raises(hazard.InputError, match=r"1 of a\.kml"):
        hazard.lookup(footprint=path, risk_category="IV")
