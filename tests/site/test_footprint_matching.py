"""Matching of points to building footprints in local files and GeoDataFrames."""

import gzip
import json
import zipfile

import geopandas
import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely

import hazard
from hazard.site.footprints import local_sources
from hazard.site.footprints.source_factory import open_footprints

# Richmond, Virginia: small buildings need no tornado design there, and large ones may.
LAT, LON = 37.54, -77.43
LOCAL_FT = pyproj.CRS(proj="aeqd", lat_0=LAT, lon_0=LON, ellps="WGS84", units="ft")
# An L of 300 by 200 ft that lacks a corner of 200 by 100: its hull lacks half of that corner.
L_SHAPE = shapely.Polygon([(0, 0), (300, 0), (300, 100), (100, 100), (100, 200), (0, 200)])
L_HULL_FT2 = 300 * 200 - 200 * 100 / 2
SHED = shapely.box(1000, 0, 1030, 30)
RING = shapely.box(2000, 0, 2400, 400).difference(shapely.box(2050, 50, 2350, 350))
PAIR = shapely.MultiPolygon([shapely.box(3000, 0, 3100, 100), shapely.box(3200, 0, 3300, 100)])
BUILDINGS = geopandas.GeoDataFrame(geometry=[L_SHAPE, SHED, RING, PAIR], crs=LOCAL_FT)
MATCHED, NEAR = "hull of the building at the point", "hull of a building near the point, or more"


def to_lat_lon(x_ft, y_ft):
    lon, lat = pyproj.Transformer.from_crs(LOCAL_FT, 4326, always_xy=True).transform(x_ft, y_ft)
    return lat, lon


def look_up_site(x_ft, y_ft, **inputs):
    inputs = {"risk_category": "III", "exposure": "B", "footprints": BUILDINGS} | inputs
    return hazard.lookup(*to_lat_lon(x_ft, y_ft), **inputs)


def get_levels_by_code(result):
    return {notice.code: notice.level for notice in result.notices}


def write_buildings(name, directory):
    path = directory / name
    wgs84_buildings = BUILDINGS.to_crs(4326)
    if name == "plain.parquet":
        wgs84_buildings.to_parquet(path)
    elif name == "covered.parquet":
        wgs84_buildings.to_parquet(path, write_covering_bbox=True)
    elif name == "geoarrow.parquet":
        wgs84_buildings.to_parquet(path, geometry_encoding="geoarrow")
    elif name == "wkt.csv":
        wgs84_buildings.to_csv(path, index=False)
    elif name == "lines.csv.gz":
        lines = "\n".join(json.dumps(feature) for feature in wgs84_buildings.iterfeatures())
        path.write_bytes(gzip.compress(lines.encode()))
    elif name == "folder.zip":
        BUILDINGS.to_crs(2284).to_file(directory / "b.shp")
        with zipfile.ZipFile(path, "w") as archive:
            for part in directory.glob("b.*"):
                archive.write(part, f"city/{part.name}")
    elif name == "layers.gpkg":
        wgs84_buildings.set_geometry(wgs84_buildings.representative_point()).to_file(
            path, layer="doors"
        )
        wgs84_buildings.to_file(path, layer="buildings")
    else:
        crs = {"mercator.gpkg": 3857, "feet.shp": 2284, "albers.fgb": 5070}.get(name, 4326)
        BUILDINGS.to_crs(crs).to_file(path)
    return path


FILES = "mercator.gpkg feet.shp albers.fgb plain.geojson plain.parquet covered.parquet geoarrow.parquet wkt.csv lines.csv.gz folder.zip layers.gpkg"


@pytest.mark.parametrize("use_file_index", [False, True])
@pytest.mark.parametrize("name", FILES.split())
def test_all_formats_give_same_hulls(name, use_file_index, tmp_path, monkeypatch):
    footprints = open_footprints(write_buildings(name, tmp_path))
    if use_file_index and (footprints._indexed_features or name == "covered.parquet"):
        monkeypatch.setattr(local_sources, "_FEATURES_PER_QUERY", 0)
    points = {
        (50, 50): (L_HULL_FT2, True),
        (150, 150): (L_HULL_FT2, False),  # in the hull, but not in the building
        (-95, 100): (L_HULL_FT2, False),
        (100, -95): (L_HULL_FT2, False),
        (-105, 100): (np.nan, False),
        (100, -105): (np.nan, False),
        (-80, -80): (np.nan, False),  # 113 ft from the corner
        (1015, 15): (900, True),
        (2020, 200): (160_000, True),
        (2200, 200): (np.nan, False),  # the center of the courtyard
        (3250, 50): (30_000, True),
    }
    matches = footprints.match(*map(np.array, to_lat_lon(*zip(*points, strict=True))))
    hulls_ft2, inside = zip(*points.values(), strict=True)
    assert matches.hull_ft2 == pytest.approx(hulls_ft2, rel=0.005, nan_ok=True)
    assert matches.is_inside.tolist() == list(inside)


def test_index_matches_brute_force_search():
    rng = np.random.default_rng(7)
    x, y = rng.uniform(0, 9000, (2, 1500))
    width, depth = rng.lognormal(3.8, 0.8, (2, 1500))
    boxes = shapely.box(x, y, x + width, y + depth)
    px, py = rng.uniform(0, 9000, (2, 800))
    distances_ft = shapely.distance(shapely.points(px, py)[:, None], boxes)
    largest_ft2 = np.where(distances_ft == 0, width * depth, 0).max(axis=1)
    nearest_ft2 = np.where(
        distances_ft.min(axis=1) <= 100, (width * depth)[distances_ft.argmin(axis=1)], np.nan
    )
    is_unambiguous = abs(distances_ft.min(axis=1) - 100) > 1
    frame = geopandas.GeoSeries(boxes, crs=LOCAL_FT).to_crs(4326)
    matches = open_footprints(frame).match(*to_lat_lon(px, py))
    expected_ft2 = np.where(largest_ft2 > 0, largest_ft2, nearest_ft2)
    assert matches.hull_ft2[is_unambiguous] == pytest.approx(
        expected_ft2[is_unambiguous], rel=0.002, nan_ok=True
    )


def test_point_in_building_gives_same_result_as_footprint():
    result = look_up_site(50, 50)
    direct = hazard.lookup(footprint=BUILDINGS[:1], risk_category="III", exposure="B")
    assert (result.ae_ft2, result.ae_basis) == (pytest.approx(L_HULL_FT2, rel=1e-3), MATCHED)
    assert (result.tornado_design, result.ae_mapped_ft2) == (direct.tornado_design, 100_000)
    assert result.footprint.equals_exact(direct.footprint, 1e-9)


def test_only_certain_match_allows_not_required():
    small = {"risk_category": "III", "exposure": "D"}
    assert look_up_site(1015, 15, **small).tornado_design == "not_required"
    near, essential = (
        look_up_site(1050, 15, **small),
        look_up_site(1015, 15, **small, essential=True),
    )
    assert (near.tornado_design, near.ae_basis) == ("confirm", NEAR)
    assert (essential.tornado_design, essential.ae_basis) == ("confirm", f"{MATCHED}, or more")
    assert look_up_site(1015, 15, risk_category="IV").ae_basis == f"{MATCHED}, or more"
    assert (
        look_up_site(1015, 15, risk_category=None, use="hospital").ae_basis == f"{MATCHED}, or more"
    )


def test_distant_point_and_zip_code_match_no_building():
    far = look_up_site(600, 600)
    assert far.ae_ft2 is None
    assert "no_building" in get_levels_by_code(far)
    zip_result = hazard.lookup(address="73160", risk_category="IV")
    zip_footprint = geopandas.GeoSeries(
        [shapely.Point(zip_result.site_lon, zip_result.site_lat).buffer(0.001)]
    )
    by_zip = hazard.lookup(address="73160", risk_category="IV", footprints=zip_footprint)
    assert by_zip.ae_ft2 is None
    assert "position_too_rough" in get_levels_by_code(by_zip)


def test_matched_hull_replaces_smaller_supplied_area():
    low = look_up_site(50, 50, ae_ft2=5000)
    assert (low.ae_ft2, low.ae_basis, low.notice_level) == (
        pytest.approx(L_HULL_FT2, rel=1e-3),
        MATCHED,
        "danger",
    )
    assert look_up_site(50, 50, ae_ft2=45_000).notice_level != "danger"  # the same mapped size
    assert look_up_site(50, 50, wall_length_ft=100).notice_level != "danger"


def test_portfolio_matches_hulls_like_lookup(tmp_path):
    lat, lon = to_lat_lon([50, 1050, 600, 50, 50, 1015], [50, 15, 600, 50, 50, 15])
    table = pd.DataFrame({"lat": lat, "lon": lon})
    table["ae_ft2"] = [None, None, None, 5000, None, None]
    table["gross_floor_area_sqft"] = [None, None, None, None, 120_000, 120_000]
    table["stories"] = [None, None, None, None, 3, 3]
    table.to_csv(tmp_path / "in.csv", index=False)
    footprints = write_buildings("mercator.gpkg", tmp_path)
    hazard.screen_file(
        tmp_path / "in.csv", tmp_path / "out.parquet", risk_category="III", footprints=footprints
    )
    screened = hazard.screen(table, "III", footprints=footprints)
    from_file = pd.read_parquet(tmp_path / "out.parquet")
    assert from_file.tornado_design.tolist() == screened.tornado_design.tolist()
    ae_ft2 = screened.filter(regex="ae_ft2$").iloc[:, -1]
    # The shed cannot be the building that has 40,000 ft² per story.
    expected_ft2 = [L_HULL_FT2, 900, np.nan, L_HULL_FT2, L_HULL_FT2, 40_000]
    assert ae_ft2.tolist() == pytest.approx(expected_ft2, rel=0.005, nan_ok=True)
    assert screened.ae_basis[[0, 1, 3, 4]].tolist() == [MATCHED, NEAR, MATCHED, MATCHED]
    assert screened.notice_level[3] == "danger"


def test_invalid_footprint_file_is_rejected(tmp_path):
    wgs84_buildings = BUILDINGS.to_crs(4326)
    wgs84_buildings.representative_point().to_file(tmp_path / "points.gpkg")
    BUILDINGS.to_file(tmp_path / "lost.shp")
    (tmp_path / "lost.prj").unlink()
    (tmp_path / "junk.gpkg").write_text("not a database")
    for name in ("old", "new"):
        wgs84_buildings.to_file(tmp_path / "two.gpkg", layer=name)
    for name, pattern in {
        "points.gpkg": "points.gpkg.*polygon",
        "lost.shp": "lost.shp.*CRS",
        "junk.gpkg": "junk.gpkg",
        "absent.gpkg": "absent.gpkg",
        "two.gpkg": "layername",
    }.items():
        with pytest.raises(hazard.InputError, match=pattern) as raised:
            look_up_site(50, 50, footprints=tmp_path / name)
        assert raised.value.field == "footprints"
    assert look_up_site(50, 50, footprints=f"{tmp_path}/two.gpkg|layername=new").ae_basis == MATCHED
