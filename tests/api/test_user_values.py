"""User-supplied values and their `read_for` provenance, over HTTP."""

import json
import re

import pytest

from tests.api.server import assert_problem, run_server
from tests.building.buildings import build_description
from tests.site.terrain.synthetic_rasters import (
    LAT,
    LON,
    build_landform,
    offset_location,
    write_dem,
)

SITE = {"lat": LAT, "lon": LON, "risk_category": "III", "ae_ft2": 60_000, "exposure": "C"}


@pytest.fixture(scope="module")
def http(tmp_path_factory):
    """A client of a server whose DEM has no unit, and is plausible for Kansas in feet or meters."""
    directory = tmp_path_factory.mktemp("user_values")
    dem = write_dem(directory / "dem.tif", build_landform("ridge", 200, 600, base_ft=900), per_ft=1)
    with run_server(directory, dem=dem, dem_unit="ft") as service:
        yield service.http


def test_survey_uses_user_speeds_until_stale(http):
    query = SITE | {"vt_mph": 99, "read_for": json.dumps({"vt_mph": {"ae_ft2": 50_000}})}
    for ae_ft2, source in ((60_000, "user"), (200_000, "estimate")):
        survey = http.get("/v1/survey", params=query | {"ae_ft2": ae_ft2}).json()
        assert survey["vt_by_risk"]["III"]["vt_source"] == source
    assert_problem(
        http.get("/v1/survey", params=query | {"read_for": '{"x": {}}'}), 422, "read_for"
    )


def test_survey_from_other_location_is_flagged_in_report_and_dxf(http):
    survey = http.post("/v1/survey", json=SITE).json()
    assert survey["elevation_ft"] == pytest.approx(1100, abs=2)
    assert not [notice for notice in survey["notices"] if notice["field"] == "dem_unit"]
    lat, lon = offset_location(1200, 0)
    building = build_description(SITE | survey["for_building"] | {"lat": lat, "lon": lon})
    for output_format in ("html", "dxf"):
        response = http.post("/v1/pressures", params={"format": output_format}, json=building)
        assert re.search(r"1,(19|20)\d\sft", response.text), output_format
        assert f"{LAT:.5f}, {LON:.5f}" in response.text, output_format
