"""The job routes. test_job_lifecycle.py covers cancellation, failures, quotas and expiry."""

import io
import json
import re
import zipfile
from functools import partial

import geopandas
import pandas as pd
import pytest

from tests.api.server import (
    assert_problem,
    create_job,
    post_portfolio,
    read_rows,
    run_job,
    wait_for_job,
)

SITES_CSV = """name,lat,lon,use,area_sqft,STATUS,outlook
Harbor View,47.61,-122.33,hospital,50000,OPEN,bay
Tulsa VA Center,36.15,-95.99,hospital,200000,Open,river
Nevada Avenue School,37.69,-97.34,school,80000,CLOSED,park
Prairie School,38.0,-97.9,school,90000,open,park
Lost Depot,,,zorb rink,1000,,none
"""
BY_USE = {"risk_category": "by-use"}


@pytest.fixture(scope="module")
def job_url(service):
    url = run_job(service, SITES_CSV, **BY_USE)
    yield url
    service.http.delete(url)


def list_names(service, job_url, **query):
    response = service.http.get(f"{job_url}/rows", params=query)
    assert response.is_success, response.text
    return [feature["name"] for feature in response.json()["features"]]


def test_job_is_accepted_and_reports_progress_and_summary(service):
    use_map = [("use_map", ("map.csv", "zorb rink,II"))]
    response = post_portfolio(service, SITES_CSV, route="/v1/jobs", files=use_map, **BY_USE)
    job_id = response.json()["job_id"]
    assert response.status_code == 202 and re.fullmatch("[0-9a-f]{32}", job_id)
    assert response.headers["location"] == f"{service.url}v1/jobs/{job_id}"
    job = wait_for_job(service, response.headers["location"])
    assert (job["status"], job["error"]) == ("succeeded", None)
    assert job["progress"] == {"rows": 5, "total_rows": 5}
    assert job["summary"]["verdicts"]["unknown"] == 1 and job["summary"]["notices"]
    assert {"hz_outlook": "outlook", "outlook": None}.items() <= {
        column["name"]: column["field"] for column in job["columns"]
    }.items()
    directory = service.job_directory / f"job-{job_id}"
    assert {path.name for path in directory.iterdir()} <= {".lock", "result.parquet"}
    for view in ("", "/rows", "/summary", "/brief", "/report", "/result"):
        response = service.http.get(f"/v1/jobs/{job_id}{view}")
        assert response.is_success and str(service.job_directory) not in response.text
    assert service.http.delete(f"/v1/jobs/{job_id}").status_code == 204
    assert not directory.exists()
    for method, view in (("GET", ""), ("GET", "/rows"), ("DELETE", "")):
        response = service.http.request(method, f"/v1/jobs/{job_id}{view}")
        assert_problem(response, 404, code="job_not_found")


def test_rows_are_paged_with_their_input_row_numbers(service, job_url):
    query = {"where": "status=open", "sort": "area_sqft:desc", "limit": 2, "offset": 1}
    response = service.http.get(f"{job_url}/rows", params=query)
    page = response.json()
    assert response.headers["content-type"] == "application/geo+json"
    assert (page["numberMatched"], page["numberReturned"]) == (3, 2)
    assert [feature["input_row"] for feature in page["features"]] == [4, 1]
    assert page["features"][0]["geometry"] == {"type": "Point", "coordinates": [-97.9, 38.0]}


@pytest.mark.parametrize(
    ("selection", "expected_names"),
    [
        ({"search": "school", "sort": "name:desc"}, ["Prairie School", "Nevada Avenue School"]),
        ({"search": "VA"}, ["Tulsa VA Center"]),
        ({"where": ["site_state=ok", "site_state=WA"]}, ["Harbor View", "Tulsa VA Center"]),
        ({"bbox": "-98,37,-97,39", "where": "STATUS!=closed"}, ["Prairie School"]),
    ],
)
def test_every_view_has_same_rows(service, job_url, selection, expected_names):
    def get_view(view):
        return service.http.get(f"{job_url}/{view}", params=selection)

    assert list_names(service, job_url, **selection) == expected_names
    assert read_rows(get_view("result"))["name"].tolist() == expected_names
    assert get_view("summary").json()["rows"] == len(expected_names)
    other_names = set(list_names(service, job_url)) - set(expected_names)
    for view in ("brief", "report"):
        html = get_view(view).text
        assert expected_names[-1] in html and not any(name in html for name in other_names)


def test_every_invalid_selection_field_is_listed(service, job_url):
    query = {"where": "colour=red", "bbox": "1,2", "sort": "weight"}
    problem = service.http.get(f"{job_url}/rows", params=query).json()
    assert [error["field"] for error in problem["errors"]] == ["where", "bbox", "sort"]


def test_invalid_view_is_rejected(service, job_url):
    for field, value in {
        "where": "colour=red",
        "sort": "colour",
        "bbox": "1,2",
        "limit": 0,
    }.items():
        assert_problem(service.http.get(f"{job_url}/rows", params={field: value}), 422, field)
    assert list_names(service, job_url, where="STATUS=sold") == []
    assert_problem(service.http.get(f"{job_url}/brief?where=STATUS%3Dsold"), 422, "where")
    assert_problem(service.http.get(f"{job_url}/result?format=shp"), 422, "format")


def test_screen_route_returns_same_result_as_job(service):
    form = BY_USE | {"where": "use!=zorb rink", "sort": "area_sqft", "format": "geojson"}
    expected = post_portfolio(service, SITES_CSV, **form)
    response = service.http.get(f"{run_job(service, SITES_CSV, **form)}/result")
    assert response.content == expected.content and len(response.json()["features"]) == 4
    for header in ("content-type", "content-disposition", "x-hazard-summary"):
        assert response.headers[header] == expected.headers[header]
    assert json.loads(response.headers["x-hazard-summary"])["left_out"] == 1


@pytest.mark.parametrize("output_format", ["xlsx", "gpkg", "parquet", "fgb", "gdb"])
def test_result_is_downloaded_in_each_format(service, job_url, tmp_path, output_format):
    query = {"format": output_format, "where": "use=school"}
    content = service.http.get(f"{job_url}/result", params=query).content
    path = tmp_path / f"sites-screened.{output_format}"
    if output_format == "gdb":
        zipfile.ZipFile(io.BytesIO(content)).extractall(tmp_path)
    else:
        path.write_bytes(content)
    readers = {"xlsx": partial(pd.read_excel, engine="openpyxl"), "parquet": pd.read_parquet}
    read_file = readers.get(output_format, partial(geopandas.read_file, layer=0))
    assert sorted(read_file(path)["name"]) == ["Nevada Avenue School", "Prairie School"]


def test_invalid_file_fails_job_with_problem(service):
    job_url = create_job(service, "name\nx", risk_category="IV")
    job = wait_for_job(service, job_url)
    assert (job["status"], job["summary"]) == ("failed", None) and job["expires_at"]
    assert (job["error"]["code"], job["error"]["field"]) == ("invalid_input", "columns")
    assert "sites.csv" in job["error"]["detail"]
    assert str(service.job_directory) not in json.dumps(job)
    assert_problem(service.http.get(f"{job_url}/rows"), 409, code="job_failed")


def test_invalid_form_creates_no_job(service):
    def list_directories():
        return set(service.job_directory.glob("job-*"))

    existing_directories = list_directories()
    for field, form in {
        "source": {"source": "asce"},
        "bundle": {"bundle": True},
        "file": {"files": [("file", ("sites.csv", SITES_CSV))]},
    }.items():
        assert_problem(post_portfolio(service, SITES_CSV, route="/v1/jobs", **form), 422, field)
    assert list_directories() <= existing_directories


def test_progress_of_succeeded_job_is_complete_despite_multiline_cells(service):
    url = run_job(service, 'name,lat,lon\n"North\nWing\nAnnex",36,-96\n', risk_category="IV")
    assert service.http.get(url).json()["progress"] == {"rows": 1, "total_rows": 1}
