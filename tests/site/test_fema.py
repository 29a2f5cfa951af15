"""FEMA's USA Structures footprints, against a local mock server."""

import time

import pandas as pd
import pyproj
import pytest
import shapely

import hazard
from tests.stand_ins.fake_fema import FakeFema
from tests.stand_ins.fake_server import Response, build_esri_error

LAT, LON = 35.3395, -97.4867
HALL = shapely.box(LON - 4e-4, LAT - 3e-4, LON + 4e-4, LAT + 3e-4)
HALL_FT2 = abs(pyproj.Geod(ellps="WGS84").geometry_area_perimeter(HALL)[0]) / 0.3048**2
SHEDS = [shapely.Point(LON + 6e-4, LAT + n * 1e-4).buffer(3e-5) for n in range(4)]


@pytest.fixture
def fema(monkeypatch):
    with FakeFema([*SHEDS, HALL]) as server:
        monkeypatch.setenv("HAZARD_FEMA_URL", server.url)
        yield server


def look_up_site(lat=LAT):
    return hazard.lookup(lat, LON, risk_category="III", footprints="fema")


@pytest.mark.parametrize("limit_flag_at_top_level", [False, True])
def test_building_on_last_page_is_matched_and_cached(fema, limit_flag_at_top_level):
    fema.page_size, fema.limit_flag_at_top_level = 2, limit_flag_at_top_level
    fema.inject_error(build_esri_error(500), times=1)
    assert look_up_site().ae_ft2 == pytest.approx(HALL_FT2, rel=1e-4)
    assert look_up_site().hull.contains(shapely.Point(LON, LAT))
    assert len(fema.requests) == 1 + 2 + 3  # the failure, a probe and metadata, the pages


@pytest.mark.parametrize(("page_size", "max_returned"), [(2, 2), (3, 3), (5, 5), (2000, 3)])
def test_sparse_empty_or_truncated_pages_lose_no_features(fema, page_size, max_returned):
    ring = shapely.Point(LON, LAT).buffer(0.03).exterior  # only its envelope intersects the query
    non_matching = [ring.buffer(n * 1e-5) for n in range(1, 12)]
    fema.footprints = [*non_matching[:5], SHEDS[0], *non_matching[5:], HALL, *SHEDS[1:]]
    fema.page_size, fema.max_returned = page_size, max_returned
    if max_returned < page_size:
        fema.footprints = [*SHEDS, HALL]
    assert look_up_site().ae_ft2 == pytest.approx(HALL_FT2, rel=1e-4)


QUOTA_ERROR = build_esri_error(429, "Unable to perform query. Too many requests.")
QUOTA_WITH_DELAY = {
    "error": QUOTA_ERROR["error"] | {"details": ["API calls quota exceeded. Retry after 60 sec."]}
}


@pytest.mark.parametrize(
    "response",
    [
        QUOTA_ERROR,
        QUOTA_WITH_DELAY,
        Response(QUOTA_WITH_DELAY, 429),
        Response(b"", 429, [("Retry-After", 60)]),
    ],
)
def test_exhausted_quota_is_retried_with_logged_delay(fema, monkeypatch, caplog, response):
    waits_s = []
    monkeypatch.setattr(time, "sleep", waits_s.append)
    fema.inject_error(response, times=2)
    assert look_up_site().ae_ft2 == pytest.approx(HALL_FT2, rel=1e-4)
    assert [wait_s for wait_s in waits_s if wait_s >= 1] == [60, 60]
    assert caplog.text.count("60 s") == 2
    fema.inject_error(response)
    with pytest.raises(hazard.ServiceError, match="429"):
        look_up_site(LAT + 0.01)


def test_unmatched_point_gives_no_ae_and_service_failure_raises(fema):
    assert look_up_site(LAT + 0.01).ae_ft2 is None
    fema.inject_error(build_esri_error(499, "Token Required"))
    with pytest.raises(hazard.ServiceError, match="token"):
        look_up_site()


def test_adjacent_sites_share_request_and_site_limit_is_enforced(fema):
    sites = pd.DataFrame({"lat": [LAT, LAT + 1e-5], "lon": LON})
    screened = hazard.screen(sites, "III", footprints="fema")
    assert screened.ae_ft2.tolist() == pytest.approx([HALL_FT2] * 2, rel=1e-4)
    with pytest.raises(hazard.LimitError, match="10,000"):
        hazard.screen(pd.DataFrame({"lat": [36.0] * 10_001, "lon": LON}), "III", footprints="fema")
    assert len(fema.requests) == 1


def test_survey_queries_fema_only_on_request_and_credits_it(fema):
    assert hazard.survey(LAT, LON).credits == fema.requests == []
    assert "Federal Emergency" in hazard.survey(LAT, LON, footprints="fema").to_html()
