"""Error codes, lists of invalid fields, and request IDs."""

import pytest

from tests.api.server import assert_problem, post_portfolio, wait_until

SITE = {"lat": 36.15, "lon": -95.99, "risk_category": "IV"}


def list_invalid_fields(response):
    assert_problem(response, 422, code="invalid_input")
    problem = response.json()
    assert problem["field"] == problem["errors"][0]["field"]
    assert all(error["detail"] in problem["detail"] for error in problem["errors"])
    return sorted(error["field"] for error in problem["errors"])


@pytest.mark.parametrize(
    "invalid_inputs",
    [
        {"exposure": "Z"},
        {"mri_yr": "long", "colour": "red", "crs": "local"},
        {"source": "asce", "geocoder": "census", "footprints": "fema"},
        {"lat": "north", "lon": "west", "risk_category": "V", "exposure": "Z", "vt_mph": "fast"},
        {"lat": 999, "ae_ft2": -1},
        {"lon": 400},
        {"lat": 100, "lon": 400},
        {"lat": "north", "lon": -400, "colour": "red"},
        {"colour": "red", "source": "asce", "exposure": "Z"},
    ],
    ids=", ".join,
)
@pytest.mark.parametrize("route", ["/v1/lookup", "/v1/survey"])
def test_site_route_lists_every_invalid_field(service, route, invalid_inputs):
    inputs = SITE | invalid_inputs
    expected_fields = sorted(invalid_inputs)
    assert list_invalid_fields(service.http.get(route, params=inputs)) == expected_fields
    assert list_invalid_fields(service.http.post(route, json=inputs)) == expected_fields


def test_query_with_list_parameter_lists_every_invalid_field(service):
    query = SITE | {"verified": "ae_ft2", "colour": "red", "exposure": "Z"}
    response = service.http.get("/v1/lookup", params=query)
    assert list_invalid_fields(response) == ["colour", "exposure"]


def test_batch_lists_every_invalid_field_of_site(service):
    sites = [SITE, SITE | {"exposure": "Z", "ae_ft2": -1}, SITE | {"a": 1, "b": 2}]
    results = service.http.post("/v1/lookup/batch", json={"sites": sites}).json()["results"]
    assert [[error["field"] for error in result.get("errors", [])] for result in results] == [
        [],
        ["exposure", "ae_ft2"],
        ["a", "b"],
    ]


def test_building_file_lists_every_invalid_key(service):
    building = {"length_ft": -1, "width_ft": "wide", "mean_roof_height_ft": 20}
    response = service.http.post("/v1/pressures", json={"site": SITE, "building": building})
    assert {"building.length_ft", "building.width_ft"} <= set(list_invalid_fields(response))


@pytest.mark.parametrize(
    ("route", "invalid_options"),
    [
        ("/v1/screen", {"risk_category": "V", "exposure": "Z"}),
        ("/v1/screen", {"format": "doc", "source": "asce", "exposure": "Z"}),
        ("/v1/jobs", {"colour": "red", "ae_ft2": "-1", "fields": "speed"}),
    ],
)
def test_upload_lists_every_invalid_option(service, route, invalid_options):
    response = post_portfolio(service, "lat,lon\n36,-96", route=route, **invalid_options)
    assert list_invalid_fields(response) == sorted(invalid_options)


def test_routing_errors_have_codes(service):
    assert_problem(service.http.get("/v2/lookup"), 404, code="not_found")
    assert_problem(service.http.delete("/v1/lookup"), 405, code="method_not_allowed")


def test_request_id_is_in_header_problem_and_log(service):
    response = service.http.get("/v1/lookup", headers={"X-Request-ID": "trace-17"})
    assert response.headers["x-request-id"] == response.json()["request_id"] == "trace-17"
    wait_until(lambda: "request_id=trace-17\n" in service.log_path.read_text())
    generated_ids = {
        service.http.get("/healthz", headers=headers).headers["x-request-id"]
        for headers in ({}, {}, {"X-Request-ID": "two words"}, {"X-Request-ID": "x" * 200})
    }
    assert [len(request_id) for request_id in generated_ids] == [32] * 4
