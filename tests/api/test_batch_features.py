"""A GeoJSON FeatureCollection as the body of a batch."""

import geopandas
import pytest

from tests.api.server import assert_problem
from tests.site.sample_geometries import L_SHAPE

TULSA_POINT = {"type": "Point", "coordinates": [-95.99, 36.15, 200]}


def create_feature(geometry, **properties):
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def test_features_give_same_results_as_sites(service):
    features = [
        create_feature(TULSA_POINT, USE="hospital", address="Boise, ID", owner="county")
        | {"id": 7},
        create_feature(L_SHAPE.__geo_interface__, risk_category=4, exposure=None, id="hall"),
        create_feature(None, address="Boise, ID", risk_category="III"),
    ]
    sites = [
        {"id": 7, "lat": 36.15, "lon": -95.99, "use": "hospital"},
        {"id": "hall", "footprint": L_SHAPE.wkt, "risk_category": "IV"},
        {"address": "Boise, ID", "risk_category": "III"},
    ]
    collection = {"type": "FeatureCollection", "name": "layer", "features": features}
    for route in ("/v1/lookup/batch", "/v1/lookup/batch.geojson"):
        expected = service.http.post(route, json={"sites": sites})
        assert expected.is_success and "problem_field" not in expected.text
        assert service.http.post(route, json=collection).json() == expected.json()


def test_invalid_feature_does_not_fail_batch(service):
    features = [
        "text",
        {"type": "Feature", "geometry": TULSA_POINT, "properties": ["IV"]},
        create_feature({"type": "Point", "coordinates": []}, risk_category="IV"),
        create_feature("sites.wkt", risk_category="IV"),
        create_feature(TULSA_POINT),
        create_feature(TULSA_POINT, risk_category="IV", ae_ft2=50_000),
    ]
    collection = {"type": "FeatureCollection", "features": features, "details": True}
    *invalid, valid = service.http.post("/v1/lookup/batch", json=collection).json()["results"]
    assert all(result["tornado_design"] == "unknown" and result["problem"] for result in invalid)
    assert valid["tornado_design"] == "required" and valid["steps"]
    response = service.http.post("/v1/lookup/batch", json=create_feature(TULSA_POINT))
    assert_problem(response, 422)


@pytest.mark.parametrize("epsg_code", [4326, 26915])
def test_collection_written_by_gdal_keeps_its_crs(service, tmp_path, epsg_code):
    geometries = [L_SHAPE, L_SHAPE.centroid]
    frame = geopandas.GeoDataFrame({"risk_category": ["IV"] * 2}, geometry=geometries, crs=4326)
    frame.to_crs(epsg_code).to_file(tmp_path / "sites.geojson")
    body = (tmp_path / "sites.geojson").read_bytes()
    footprint, point = service.http.post("/v1/lookup/batch", content=body).json()["results"]
    assert footprint["ae_ft2"] == pytest.approx(35_000, rel=1e-3)
    assert point["site_lon"] == pytest.approx(L_SHAPE.centroid.x, abs=1e-5)
