"""The lookup, batch, pressures, screen and layer routes."""

import io
import json
import re
import zipfile
from pathlib import Path

import geopandas
import pandas as pd
import pytest
from PIL import Image

import hazard
from tests.api.server import assert_problem, wait_until
from tests.site.sample_geometries import L_SHAPE
from tests.stand_ins.fake_server import FakeServer

EXAMPLES = Path(__file__).parents[2] / "examples"
TULSA = {"lat": 36.15, "lon": -95.99, "risk_category": "IV", "ae_ft2": 50_000, "exposure": "B"}
BUILDING = {"length_ft": 100, "width_ft": 50, "mean_roof_height_ft": 20, "enclosure": "enclosed"}


def upload_file(service, name, content, **fields):
    return service.http.post(
        "/v1/screen", files={"file": (name, content)}, data={"risk_category": "IV"} | fields
    )


def test_get_post_and_python_results_match(service):
    expected = hazard.lookup(**TULSA).to_dict()
    assert service.http.get("/v1/lookup", params=TULSA).json() == expected
    assert service.http.post("/v1/lookup", json=TULSA).json() == expected


@pytest.mark.parametrize("spacing_deg", [1, 1e-6], ids=["small", "in a worker"])
def test_lookup_accepts_footprint(service, spacing_deg):
    body = {"footprint": L_SHAPE.segmentize(spacing_deg).__geo_interface__, "risk_category": "IV"}
    result = service.http.post("/v1/lookup", json=body).json()
    assert (
        result["ae_ft2"] == pytest.approx(35_000, rel=1e-4) and result["hull"]["type"] == "Polygon"
    )


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"risk_category": "V"}, "risk_category"),
        ({"risk_category": ""}, "risk_category"),
        ({"lon": 95.99}, "lon"),
        ({"lat": "nan"}, "lat"),
        ({"ae_ft2": -1}, "ae_ft2"),
        ({"area": 1}, "area"),
        ({"mri_yr": 10_000}, "mri_yr"),
        ({"source": "asce"}, "source"),
        ({"source": str(EXAMPLES)}, "source"),
        ({"geocoder": "census"}, "geocoder"),
        ({"crs": f"+init={EXAMPLES}"}, "crs"),
    ],
)
def test_error_names_its_field(service, change, field):
    assert_problem(service.http.get("/v1/lookup", params=TULSA | change), 422, field)
    assert_problem(service.http.post("/v1/lookup", json=TULSA | change), 422, field)


def test_repeated_query_parameter_is_rejected(service):
    response = service.http.get("/v1/lookup", params=TULSA | {"risk_category": ["IV", "II"]})
    assert_problem(response, 422, "risk_category")


@pytest.mark.parametrize("route", ["/v1/lookup", "/v1/lookup/batch", "/v1/pressures"])
@pytest.mark.parametrize(
    ("body", "status"),
    [(b"", 422), (b"[]", 422), (b"{", 422), (b"\xff\xfe\xfd", 422), (b"[" * 100_000, 413)],
    ids=range(5),
)
def test_malformed_body_returns_client_error(service, route, body, status):
    assert_problem(service.http.post(route, content=body), status)


def test_request_cannot_name_file(service, tmp_path):
    path = tmp_path / "site.wkt"
    path.write_text(L_SHAPE.wkt)
    site = {"footprint": str(path), "risk_category": "IV", "exposure": "B"}
    assert_problem(service.http.post("/v1/lookup", json=site), 422, "footprint")
    assert_problem(
        service.http.post("/v1/pressures", json={"site": site, "building": BUILDING}),
        422,
        "site.footprint",
    )
    building = {"site": TULSA | {"source": str(tmp_path)}, "building": BUILDING}
    assert_problem(service.http.post("/v1/pressures", json=building), 422, "source")
    [result] = service.http.post("/v1/lookup/batch", json={"sites": [site]}).json()["results"]
    assert (result["tornado_design"], result["problem_field"]) == ("unknown", "footprint")


@pytest.mark.parametrize("repeats", [1, 500], ids=["small", "in a worker"])
def test_batch_preserves_order_and_reports_problems_by_row(service, repeats):
    sites = [
        TULSA | {"id": "a"},
        TULSA | {"lon": 95.99},
        "text",
        {"address": "Boise, ID", "risk_category": 3},
    ]
    response = service.http.post("/v1/lookup/batch", json={"sites": sites * repeats})
    results = response.json()["results"]
    assert [result["tornado_design"] for result in results] == [
        "required",
        "unknown",
        "unknown",
        "not_required",
    ] * repeats
    assert results[0]["id"] == "a"
    assert results[1]["problem_field"] == "lon" and results[1]["problem"]
    response = service.http.post("/v1/lookup/batch?format=geojson", json={"sites": sites})
    features = geopandas.read_file(io.BytesIO(response.content))
    assert (features.geometry[0].wkt, features.geometry[1]) == ("POINT (-95.99 36.15)", None)


def test_pressures_as_json_html_and_csv(service):
    def post_example(**query):
        body = (EXAMPLES / "tulsa-hospital.toml").read_bytes()
        return service.http.post(
            "/v1/pressures",
            content=body,
            params=query,
            headers={"Content-Type": "application/toml"},
        )

    assert post_example().json()["qht_psf"] == pytest.approx(29.31, abs=0.01)
    assert "<h1>Tulsa hospital</h1>" in post_example(format="html").text
    assert "tornado_min_pa" in post_example(format="csv", si=True).text
    misspelled = {"site": TULSA, "building": BUILDING | {"parapet_hight_ft": 3}}
    assert_problem(
        service.http.post("/v1/pressures", json=misspelled), 422, "building.parapet_hight_ft"
    )


def assert_temp_directory_is_empty(service):
    # The directory is deleted just after the last byte is sent.
    wait_until(lambda: not any(service.temp_directory.iterdir()))


def test_upload_returns_screened_file(service):
    response = upload_file(service, '../é"\r\n.csv', "id,lat,lon\n007,36.15,-95.99\n8,0,0")
    assert pd.read_csv(io.BytesIO(response.content), dtype=str).id.tolist() == ["007", "8"]
    assert json.loads(response.headers["x-hazard-summary"])["verdicts"]["unknown"] == 1
    assert re.fullmatch(
        r'attachment; filename="[\w.-]+"; filename\*=[\w%.\'-]+',
        response.headers["content-disposition"],
    )
    response = upload_file(service, "a.csv", "name\nx")
    assert_problem(response, 422)
    assert str(service.temp_directory) not in response.text
    assert_temp_directory_is_empty(service)


def test_uploaded_gml_uses_its_schema_file(service, tmp_path):
    frame = geopandas.GeoDataFrame({"floors": [3]}, geometry=[L_SHAPE], crs=4326)
    frame.to_file(tmp_path / "a.gml", driver="GML")
    files = [("file", (name, (tmp_path / name).read_bytes())) for name in ("a.gml", "a.xsd")]
    form = {"risk_category": "IV", "format": "geojson"}
    response = service.http.post("/v1/screen", files=files, data=form)
    assert [feature["properties"]["floors"] for feature in response.json()["features"]] == [3]


def test_upload_cannot_make_gdal_read_other_file_or_url(service, tmp_path):
    private = tmp_path / "private.csv"
    private.write_text("lat,lon,secret\n36,-96,hunter2")
    with FakeServer() as other_server:
        other_server.inject_error(404)
        for target in (private, f"/vsicurl/{other_server.url}/a.csv"):
            vrt = f'<OGRVRTDataSource><OGRVRTLayer name="private"><SrcDataSource>{target}</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>'
            zipped = io.BytesIO()
            with zipfile.ZipFile(zipped, "w") as archive:
                archive.writestr("a.shp", vrt)
            contents = {
                f"a.{suffix}": vrt
                for suffix in ("vrt", "gpkg", "kml", "fgb", "geojson", "csv", "gdb")
            }
            contents |= {"a.zip": zipped.getvalue(), "b.kml": f"<kml>{vrt}</kml>"}
            for name, content in contents.items():
                response = upload_file(service, name, content)
                assert_problem(response, 422)
                assert "hunter2" not in response.text
        linked = {
            "type": "FeatureCollection",
            "features": [],
            "crs": {"type": "link", "properties": {"href": other_server.url}},
        }
        assert_problem(upload_file(service, "a.geojson", json.dumps(linked)), 422, "crs")
        assert not other_server.requests
    assert_temp_directory_is_empty(service)


def test_tile_color_matches_legend(service):
    layers = {layer["id"]: layer for layer in service.http.get("/v1/layers").json()["layers"]}
    layer = layers["vt_3000yr_100000ft2"]
    assert (len(layers), layer["source"]) == (24, "estimate")
    # Tulsa is in tile 59, 100 of zoom 8, and the published 107 mph in the class from 100.
    tile = Image.open(io.BytesIO(service.http.get(layer["tiles"].format(z=8, x=59, y=100)).content))
    [color] = [entry["colour"] for entry in layer["legend"] if entry["from_mph"] == 100]
    assert bytes(tile.convert("RGBA").getpixel((190, 100))).hex() == f"{color[1:]}ff"
    at_sea = Image.open(io.BytesIO(service.http.get(layer["tiles"].format(z=4, x=6, y=6)).content))
    assert at_sea.convert("RGBA").getchannel("A").getextrema() == (0, 0)
    assert_problem(service.http.get(layer["tiles"].format(z=1, x=2, y=0)), 404)
    contours = service.http.get(layer["features"]).json()["features"]
    assert 100 in {contour["properties"]["mph"] for contour in contours}


def test_docs_need_no_external_host(service):
    links = re.findall(r'(?:src|href)="([^"]+)"', service.http.get("/docs").text)
    assert links and all(
        link.startswith("/") and service.http.get(link).is_success for link in links
    )
    assert_problem(service.http.get("/v2/lookup"), 404)
