import pickle
import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pandas as pd
import pytest
import shapely

import hazard
from hazard.io import cache, http
from tests.stand_ins.fake_asce import FakeAsce, compute_vt_mph
from tests.stand_ins.fake_server import Response, build_esri_error

SITE = {"lat": 36, "lon": -96, "risk_category": "IV", "ae_ft2": 100_000, "exposure": "C"}
LOOKUP = ("lookup", "--lat", 36, "--lon", -96, "--risk", "IV", "--area", 100_000)
LIVE_LOOKUP = (*LOOKUP, "--source", "asce", "--json")
TODAY = cache.format_utc_date(time.time())


def create_sites_along_line(count):
    return [SITE | {"lon": lon} for lon in np.linspace(-102, -90, count).round(4).tolist()]


def compute_expected_vt(sites):
    return pytest.approx([compute_vt_mph(site["lon"], 36, 4, 1) for site in sites], abs=1e-3)


def test_lookup_returns_exact_dated_values_with_one_request_per_layer(asce, cli):
    result = cli(*LIVE_LOOKUP).json
    assert (result["vt_low_mph"], result["vt_mph"], result["vt_high_mph"]) == (102, 102, 102)
    assert [size["vt_mph"] for size in result["vt_by_area"]] == list(range(82, 118, 5))
    assert (result["v_mph"], result["vt_source"], result["v_source"]) == (118, "asce", "asce")
    assert (result["tornado_prone"], result["special_wind_region"]) == (True, False)
    assert (result["tornado_design"], result["warnings"]) == ("required", [])
    assert result["retrieved"] == TODAY
    assert len(asce.find_requests("ImageServer")) == 9
    assert all("tornado-hazard/" in request.headers["User-Agent"] for request in asce.requests)


@pytest.mark.parametrize(
    ("mri_yr", "mph"), [(10_000, 114), (100_000, 126), (1_000_000, 138), (10_000_000, 150)]
)
def test_appendix_g(asce, mri_yr, mph):
    assert hazard.lookup(**SITE, mri_yr=mri_yr, source="asce").vt_mph == mph


@pytest.mark.parametrize("limit_flag_in_properties", [False, True])
@pytest.mark.parametrize("extra_site_count", [0, 10])
def test_regions_agree_for_few_sites_and_many(asce, extra_site_count, limit_flag_in_properties):
    asce.limit_flag_in_properties = limit_flag_in_properties
    locations = [{"lat": 40, "lon": -105.2}, {"lat": 44, "lon": -70}]  # both on a last page
    sites = [SITE | location for location in locations] + create_sites_along_line(extra_site_count)
    west, east, *_ = hazard.lookup_many(sites, source="asce")
    assert (west["tornado_prone"], west["special_wind_region"]) == (False, True)
    assert (east["tornado_prone"], east["special_wind_region"]) == (True, False)


def test_default_source_sends_no_requests(asce, cli):
    assert cli(*LOOKUP, "--json").json["vt_source"] == "estimate"
    assert not asce.requests


def test_nodata_gives_unknown_verdict(asce):
    asce.no_data = shapely.box(-97, 35, -95, 37)
    result = hazard.lookup(**SITE, source="asce")
    assert (result.tornado_design, result.vt_mph, result.vt_source) == ("unknown", None, None)


@pytest.mark.parametrize("value", ["0", "-9999", "3.4e38", "NaN", ""])
def test_nodata_sentinel_is_unknown_and_not_cached(asce, value):
    asce.inject_error({"value": value}, on="t2022_100KSF")
    assert hazard.lookup(**SITE, source="asce").tornado_design == "unknown"
    asce.clear_errors()
    assert hazard.lookup(**SITE, source="asce").vt_mph == 102


def test_reordered_or_omitted_samples_are_matched_by_id(asce):
    asce.no_data = shapely.box(-99, 30, -97, 40)
    sites = create_sites_along_line(700)
    results = hazard.lookup_many(sites + sites, source="asce")[:700]
    has_data = [not -99 <= site["lon"] <= -97 for site in sites]
    assert [row["vt_mph"] is not None for row in results] == has_data
    assert [row["vt_mph"] for row in results if row["vt_mph"]] == compute_expected_vt(
        np.array(sites)[has_data]
    )
    assert len(asce.find_requests("t2022_100KSF")) <= 6


@pytest.mark.parametrize("truncates", [False, True])
def test_sample_limit_loses_no_site(asce, truncates):
    asce.max_samples, asce.truncates_samples = 40, truncates
    sites = create_sites_along_line(130)
    speeds_mph = [row["vt_mph"] for row in hazard.lookup_many(sites, source="asce")]
    assert speeds_mph == compute_expected_vt(sites)


@pytest.mark.parametrize(("count", "max_requests"), [(4, 5), (650, 6)])
def test_batch_with_no_data_at_all_is_unknown_in_few_requests(asce, count, max_requests):
    asce.no_data = shapely.box(-103, 35.9, -89, 36.1)
    results = hazard.screen(pd.DataFrame(create_sites_along_line(count)), source="asce")
    assert set(results.tornado_design) == {"unknown"}
    assert len(asce.find_requests("t2022_100KSF")) <= max_requests


def test_sites_with_data_survive_a_first_batch_without_any(asce):
    asce.no_data = shapely.box(-103, 30, -90.5, 40)
    asce.max_samples = 20
    sites = create_sites_along_line(49)
    results = [row["vt_mph"] for row in hazard.lookup_many(sites, source="asce")]
    assert results[:47] == [None] * 47 and results[47:] == compute_expected_vt(sites[47:])


def test_rejected_batches_fall_back_to_limited_individual_requests(asce, monkeypatch):
    asce.inject_error(build_esri_error(), on="getSamples")
    sites = create_sites_along_line(3)
    speeds_mph = [row["vt_mph"] for row in hazard.lookup_many(sites, source="asce")]
    assert speeds_mph == compute_expected_vt(sites)
    monkeypatch.setattr("hazard.speed_maps.asce_service.client.MAX_INDIVIDUAL_POINTS", 5)
    with pytest.raises(hazard.ServiceError, match="rejects every batch"):
        hazard.lookup_many(create_sites_along_line(40), source="asce")


@pytest.mark.parametrize("count", [1, 30])
@pytest.mark.parametrize(
    ("error", "expected_message"),
    [
        (build_esri_error(499, "Token Required"), "requires a token"),
        (build_esri_error("498", "Invalid token"), "requires a token"),
        (401, "requires a token"),
        (
            Response(b"", 301, [("Location", "/new/home?f=json")]),
            "'/new/home'. The service has moved",
        ),
        (Response(b"", 307, [("Location", "/new/home")]), "set HAZARD_ASCE_URL"),
    ],
)
def test_token_error_or_redirect_is_reported_without_retry(asce, count, error, expected_message):
    asce.inject_error(error, on="ImageServer")
    with pytest.raises(hazard.ServiceError) as raised:
        hazard.lookup_many(create_sites_along_line(count), source="asce")
    assert expected_message in str(raised.value) and "again" not in str(raised.value)
    assert len(asce.find_requests("ImageServer")) == 1 and not asce.find_requests("new/home")


TRANSIENT_ERRORS = [
    429,
    502,
    "hang",
    "slow",
    "truncate",
    build_esri_error(500),
    b"<html>Sign in</html>",
    {},
]


@pytest.mark.parametrize("error", TRANSIENT_ERRORS, ids=str)
def test_transient_error_is_retried(asce, monkeypatch, error):
    monkeypatch.setenv("HAZARD_HTTP_TIMEOUT_S", "0.25")
    asce.inject_error(error, on="t2022_100KSF", times=1)
    assert hazard.lookup(**SITE, source="asce").vt_mph == 102
    assert len(asce.find_requests("t2022_100KSF")) >= 2


@pytest.mark.parametrize(
    ("error", "expected_message"),
    [
        (429, "HTTP 429"),
        (502, "HTTP 502"),
        (404, "HTTP 404"),
        ("truncate", "connection failed"),
        (build_esri_error(400, "No [red]such[/] layer"), "No [red]such[/] layer"),
        ({"value": "fast"}, "fast"),
        ({"value": "12"}, "not a plausible speed"),
        ({"value": "255"}, "not a plausible speed"),
        (Response(b"", 429, [("Retry-After", 3600)]), "3,600 s"),
    ],
)
def test_persistent_error_exits_1_with_no_estimate_and_is_not_cached(
    asce, cli, error, expected_message
):
    asce.inject_error(error, on="t2022_100KSF")
    run = cli(*LIVE_LOOKUP)
    assert (run.status, run.out) == (1, "")
    assert "ASCE's map service" in run.err and expected_message in run.err
    asce.clear_errors()
    assert cli(*LIVE_LOOKUP).json["vt_mph"] == 102


def test_hanging_or_dead_service_fails(asce, cli, monkeypatch):
    monkeypatch.setenv("HAZARD_HTTP_TIMEOUT_S", "0.05")
    asce.inject_error("hang")
    run = cli(*LIVE_LOOKUP)
    assert run.status == 1 and "0.05 s" in run.err
    with FakeAsce() as stopped_server:
        monkeypatch.setenv("HAZARD_ASCE_URL", stopped_server.url.replace("//", "//me:secret@"))
    run = cli(*LIVE_LOOKUP)
    assert run.status == 1 and "connection failed" in run.err and "secret" not in run.err


PAGE = {"features": [{"geometry": shapely.box(0, 0, 1, 1).__geo_interface__}]}


@pytest.mark.parametrize(
    ("count", "on", "error"),
    [
        (1, "prone", build_esri_error()),
        (1, "prone", {}),
        (1, "prone", {"results": None}),
        (301, "3/query", {"features": []}),
        (9, "3/query", {"features": [{"geometry": None}]}),
        (9, "3/query", PAGE | {"exceededTransferLimit": True}),
        (9, "3/query", {"features": [{"geometry": shapely.box(0, 0, 1e7, 1e7).__geo_interface__}]}),
    ],
)
def test_failed_region_query_never_reads_as_outside(asce, count, on, error):
    asce.inject_error(error, on=on)
    with pytest.raises(hazard.ServiceError):
        hazard.lookup_many(create_sites_along_line(count), source="asce")


def test_retry_delay_doubles_and_respects_retry_after(asce, monkeypatch):
    monkeypatch.delenv("HAZARD_HTTP_BACKOFF_S")
    delays_s = []
    monkeypatch.setattr(time, "sleep", delays_s.append)
    asce.inject_error(Response(b"", 429, [("Retry-After", 7)]), times=1)
    asce.inject_error(502)
    with pytest.raises(hazard.ServiceError):
        hazard.lookup(**SITE, source="asce")
    assert [delay_s for delay_s in delays_s if delay_s >= 1] == [7, 2, 4, 8]


def test_threads_use_one_rate_limit(asce, monkeypatch):
    monkeypatch.setenv("HAZARD_HTTP_RATE", "100")
    source, sites = hazard.open_source("asce"), create_sites_along_line(4)
    start_s = time.monotonic()
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda site: hazard.lookup(**site, source=source).vt_mph, sites))
    assert results == compute_expected_vt(sites)
    assert asce.requests[-1].received_at_s - start_s >= (len(asce.requests) - 1) / 100


def test_unbounded_response_is_rejected(asce, monkeypatch):
    monkeypatch.setattr(http, "MAX_RESPONSE_BYTES", 2**20)
    asce.inject_error(b" " * 2**21)
    with pytest.raises(hazard.ServiceError, match="over 1 MB"):
        hazard.lookup(**SITE, source="asce")


def run_lookup_days_ago(days, monkeypatch):
    fetched_at_s = time.time() - days * 86_400
    with monkeypatch.context() as patch:
        patch.setattr(time, "time", lambda: fetched_at_s)
        hazard.lookup(**SITE, source="asce")
    return cache.format_utc_date(fetched_at_s)


def test_cached_value_keeps_fetch_date_in_shared_source(asce, monkeypatch):
    date = run_lookup_days_ago(10, monkeypatch)
    asce.requests.clear()
    source = hazard.open_source("asce")
    assert hazard.lookup(**SITE, source=source).retrieved == date
    assert not asce.requests
    assert hazard.lookup(**SITE | {"lat": 37}, source=source).retrieved == TODAY


def test_cache_expires(asce, monkeypatch):
    run_lookup_days_ago(31, monkeypatch)
    asce.transform_speeds = lambda mph, lon, lat: mph + 1
    assert hazard.lookup(**SITE, source="asce").vt_mph == 103


def test_cache_is_scoped_by_url_and_can_be_disabled(asce, monkeypatch):
    hazard.lookup(**SITE, source="asce")
    with FakeAsce() as other_server:
        monkeypatch.setenv("HAZARD_ASCE_URL", other_server.url + "/")
        other_server.transform_speeds = lambda mph, lon, lat: mph + 1
        assert hazard.lookup(**SITE, source="asce").vt_mph == 103
        monkeypatch.setenv("HAZARD_CACHE_DAYS", "0")
        other_server.transform_speeds = lambda mph, lon, lat: mph + 2
        assert hazard.lookup(**SITE, source="asce").vt_mph == 104


def test_corrupt_or_unwritable_cache_changes_no_result(asce, monkeypatch):
    hazard.lookup(**SITE, source="asce")
    with closing(sqlite3.connect(cache.get_cache_path())) as database, database:
        database.execute("UPDATE Cache SET value = CAST(substr(value, 1, 12) || '55' AS BLOB)")
    assert hazard.lookup(**SITE, source="asce").vt_mph == 102
    cache.get_cache_path().write_bytes(b"not a database" * 100)
    assert hazard.lookup(**SITE, source="asce").vt_mph == 102
    assert cache.count_entries() == 11
    monkeypatch.setenv("HAZARD_CACHE_DIR", str(cache.get_cache_path() / "under-a-file"))
    assert hazard.lookup(**SITE, source="asce").vt_mph == 102


def test_too_many_sites_are_rejected_before_any_request(asce):
    with pytest.raises(hazard.LimitError, match=r"20,000 sites.*confirm with asce.*sync"):
        hazard.lookup_many(create_sites_along_line(20_001), source="asce")
    assert not asce.requests


def test_details_do_not_count_against_the_limit(asce):
    # Each site is assessed nine times, for a total of 20,007 rows.
    results = hazard.lookup_many([SITE] * 2_223, details=True, source="asce")
    assert [site["vt_mph"] for site in results] == [102] * 2_223


def test_oversized_table_is_rejected_before_any_request(asce):
    with pytest.raises(hazard.LimitError, match="20,000 sites"):
        hazard.screen(pd.DataFrame(create_sites_along_line(20_001)), source="asce")
    assert not asce.requests


def test_oversized_file_is_rejected_before_any_request(asce, cli, tmp_path):
    # Wide rows, so that the first block of the file is within the limit.
    rows = (f"36,{-102 + index / 2_000},{'x' * 200}\n" for index in range(20_001))
    (tmp_path / "in.csv").write_text("lat,lon,remarks\n" + "".join(rows))
    run = cli(
        "screen",
        tmp_path / "in.csv",
        "-o",
        tmp_path / "out.csv",
        "--risk",
        "IV",
        "--source",
        "asce",
    )
    assert run.status == 2 and "20,000 sites" in run.err
    assert not asce.requests


@pytest.mark.parametrize(
    ("name", "value"),
    [("HAZARD_ASCE_URL", "no-scheme"), ("HAZARD_HTTP_RATE", "fast"), ("HAZARD_CACHE_DAYS", "-1")],
)
def test_invalid_setting_is_named_in_error(asce, cli, monkeypatch, name, value):
    monkeypatch.setenv(name, value)
    run = cli(*LIVE_LOOKUP)
    assert run.status == 2 and name in run.err


def test_source_can_be_sent_to_a_worker(asce):
    source = pickle.loads(pickle.dumps(hazard.open_source("asce")))
    assert hazard.lookup(**SITE, source=source).vt_mph == 102
