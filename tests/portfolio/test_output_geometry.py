"""Every located row has a geometry in the output."""

import geopandas
import pytest
import shapely

import hazard

FOOTPRINT = shapely.box(-95.991, 36.15, -95.99, 36.151)


@pytest.mark.parametrize("suffix", ["gpkg", "geojson", "parquet"])
@pytest.mark.parametrize("crs", [4326, 26914])
def test_null_or_empty_geometry_becomes_point_at_location(tmp_path, suffix, crs):
    geometries = [FOOTPRINT, None, shapely.Polygon(), shapely.Point(), None]
    zip_codes = [None, "73160", "73160", "73160", None]
    frame = geopandas.GeoDataFrame({"zip": zip_codes}, geometry=geometries, crs=4326)
    frame.to_crs(crs).to_parquet(tmp_path / "in.parquet")
    output = tmp_path / f"out.{suffix}"
    hazard.screen_file(tmp_path / "in.parquet", output, risk_category="IV")
    read_output = geopandas.read_parquet if suffix == "parquet" else geopandas.read_file
    result = read_output(output).to_crs(4326)
    assert result.geometry[0].area == pytest.approx(FOOTPRINT.area)
    points = result[1:4]
    assert list(points.located_by) == ["zip"] * 3
    assert list(points.geometry.x) == pytest.approx(list(points.site_lon))
    assert list(points.geometry.y) == pytest.approx(list(points.site_lat))
    assert result.geometry[4] is None
