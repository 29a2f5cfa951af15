"""Effective plan area Ae from a footprint (Sections 32.5.4 and 32.16.1)."""

import json
import shutil

import geopandas
import numpy as np
import pyproj
import pytest
import shapely

import hazard
from tests.site.sample_geometries import L_SHAPE, build_box, from_local_feet


def look_up_ae_ft2(footprint, **options):
    return hazard.lookup(footprint=footprint, risk_category="IV", **options).ae_ft2


def approximate_area(area_ft2):
    return pytest.approx(area_ft2, rel=1e-4)


@pytest.mark.parametrize(
    "crs", ["EPSG:4326", "EPSG:4269", "EPSG:3857", "EPSG:2267", "EPSG:26915", "EPSG:5070"]
)
def test_ae_is_hull_ground_area_in_any_crs(crs):
    assert look_up_ae_ft2(geopandas.GeoSeries([L_SHAPE], crs=4326).to_crs(crs)) == approximate_area(
        35_000
    )


@pytest.mark.parametrize(
    "suffix", ["gpkg", "geojson", "shp", "fgb", "kml", "gml", "parquet", "zip", "wkt"]
)
def test_ae_is_read_from_each_format(tmp_path, suffix):
    frame = geopandas.GeoDataFrame(geometry=[L_SHAPE], crs=4326).to_crs(2267)
    path = tmp_path / f"a.{suffix}"
    if suffix == "zip":
        (tmp_path / "in" / "nested").mkdir(parents=True)
        frame.to_file(tmp_path / "in" / "nested" / "a.shp")
        shutil.make_archive(tmp_path / "a", "zip", tmp_path / "in")
    elif suffix == "wkt":
        path.write_text(f"SRID=2267;{frame.geometry[0]}", encoding="utf-16")
    elif suffix == "parquet":
        frame.to_parquet(path)
    else:
        frame.to_file(path, {"kml": "KML", "gml": "GML"}.get(suffix))
    assert path.is_file() and look_up_ae_ft2(path) == approximate_area(35_000)


@pytest.mark.parametrize(
    "geometry",
    [
        from_local_feet(shapely.box(0, 0, 100, 100) - shapely.box(10, 10, 90, 90)),
        shapely.force_3d(build_box(0, 0, 100, 100), 200),
        shapely.MultiPolygon([build_box(0, 0, 10, 100), build_box(90, 0, 100, 100)]),
        from_local_feet(shapely.Polygon([(0, 0), (100, 100), (100, 0), (0, 100)])),
        shapely.transform(build_box(0, 0, 100, 100), lambda points: points[:, ::-1]),
    ],
    ids=["hole", "z", "multipolygon", "self-crossing", "swapped axes"],
)
def test_irregular_geometries_give_hull_area(geometry):
    for footprint in (geometry.wkt, json.loads(shapely.to_geojson(geometry))):
        assert look_up_ae_ft2(footprint) == approximate_area(10_000)


def test_large_site_is_measured_on_ellipsoid():
    assert look_up_ae_ft2(build_box(-50_000, -50_000, 50_000, 50_000)) == approximate_area(1e10)


def test_structure_type_selects_ae_rule():
    parts = [build_box(0, 0, 100, 100), build_box(280, 0, 300, 100)]
    assert (
        look_up_ae_ft2(parts, essential=True) == look_up_ae_ft2(parts) == approximate_area(30_000)
    )
    assert (
        look_up_ae_ft2(parts, structure="largest_part")
        == look_up_ae_ft2(parts, structure="ground_pv")
        == approximate_area(10_000)
    )
    with pytest.raises(hazard.InputError) as raised:
        look_up_ae_ft2(parts, essential=True, structure="largest_part")
    assert raised.value.field == "structure"


def test_wall_ae_from_line_outline_and_dimensions():
    assert look_up_ae_ft2(
        from_local_feet(shapely.LineString([(0, 0), (200, 0)])), structure="wall"
    ) == approximate_area(2_000)
    assert look_up_ae_ft2(build_box(0, 0, 20, 3), structure="wall") == approximate_area(60)
    assert (
        hazard.lookup(36, -96, risk_category="IV", wall_length_ft=100, wall_width_ft=1).ae_ft2
        == 500
    )


def test_ae_accepts_square_meters():
    assert hazard.lookup(36, -96, risk_category="IV", ae_m2=929.0304).ae_ft2 == pytest.approx(
        10_000
    )


@pytest.mark.parametrize(
    ("footprint", "field", "pattern"),
    [
        ("POLYGON ((0 0, 1", "footprint", "WKT"),
        ("LINESTRING (-96 36, -96.001 36)", "footprint", "area"),
        ("POLYGON ((2e6 4e5, 2000100 4e5, 2e6 400100, 2e6 4e5))", "crs", "CRS"),
        (shapely.box(-99, 34, -94, 38), "footprint", "100 km"),
        ({"type": "Polygon", "coordinates": [[1, 2]]}, "footprint", "GeoJSON"),
        ("GEOMETRYCOLLECTION (" * 50_000, "footprint", "32"),
        ("missing.gpkg", "footprint", "missing.gpkg"),
    ],
    ids=range(7),
)
def test_invalid_footprint_is_rejected(footprint, field, pattern):
    with pytest.raises(hazard.InputError, match=pattern) as raised:
        look_up_ae_ft2(footprint)
    assert raised.value.field == field


@pytest.mark.parametrize("name", ["ua_tuscaloosa.geojson", "ua_tuscaloosa_stateplane_ft.shp.zip"])
def test_real_footprints_match_the_geodesic_area(samples, name):
    frame = geopandas.read_file(samples / name)
    geod = pyproj.Geod(ellps="WGS84")
    hulls = frame.to_crs(4326).convex_hull
    expected_ft2 = (
        np.array([abs(geod.geometry_area_perimeter(hull)[0]) for hull in hulls]) / 0.3048**2
    )
    assert hazard.screen(frame, "IV").ae_ft2.to_numpy() == pytest.approx(expected_ft2, rel=1e-3)
