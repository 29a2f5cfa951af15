"""Options and output formats of `/v1/pressures`."""

import csv
import io

import pytest

from tests.building.buildings import build_description, compute_q_psf


def test_other_codes_are_compared_on_request(service):
    def get_comparison(**params):
        response = service.http.post("/v1/pressures", json=build_description(), params=params)
        return response.json()["comparison"]

    assert get_comparison() is None
    peak = next(
        value
        for value in get_comparison(compare_codes=True)["values"]
        if value["quantity"] == "peak pressure"
    )
    assert (peak["code"], peak["value"]) == ("ASCE 7-22", pytest.approx(compute_q_psf(30)))


def test_story_forces_are_returned_as_csv(service):
    building = build_description(building={"storey_heights_ft": [15, 15]})
    response = service.http.post("/v1/pressures/storeys.csv", json=building)
    assert response.headers["content-type"].startswith("text/csv")
    assert {"Story1", "Story2"} <= {
        cell for line in csv.reader(io.StringIO(response.text)) for cell in line
    }


@pytest.mark.parametrize("path", ["/v1/pressures.html?", "/v1/pressures?format=html&"])
def test_report_detail_selects_calculation_trace(service, path):
    def post(query):
        return service.http.post(path + query, json=build_description())

    assert "Calculation trace" in post("si=false").text
    summary = post("report_detail=summary").text
    assert "Governing loads" in summary and "Calculation trace" not in summary
    assert post("report_detail=short").status_code == 422
