"""API keys, CORS, rate and size limits, logs, metrics and settings."""

import asyncio
import gzip
import socket
from contextlib import closing

import httpx
import pytest

from hazard_api.app import create_app
from hazard_api.middleware.rate_limit import RateLimiter
from hazard_api.settings import Settings
from tests.api.server import assert_problem, run_server

SITE = {"lat": 36, "lon": -96, "risk_category": "IV", "ae_ft2": 100_000}
KEY = {"X-API-Key": "first-secret"}
ORIGIN = "https://planner.example"


@pytest.fixture(scope="module")
def restricted_service(tmp_path_factory):
    limits = {
        "max_body_mb": 0.1,
        "max_upload_mb": 0.2,
        "max_unzipped_mb": 1,
        "max_batch_sites": 5,
        "max_uploads": 1,
    }
    access = {
        "api_keys": "first-secret,second-secret",
        "cors_origins": ORIGIN,
        "rate_limit_per_minute": 60,
    }
    with run_server(tmp_path_factory.mktemp("strict"), **limits, **access) as server:
        yield server


def test_api_key_is_required(restricted_service):
    for headers in ({}, {"X-API-Key": "wrong"}):
        assert_problem(restricted_service.http.get("/v1/lookup", params=SITE, headers=headers), 401)
    assert restricted_service.http.get("/metrics").status_code == 401
    for headers in (KEY, {"Authorization": "Bearer first-secret"}):
        assert restricted_service.http.get("/v1/lookup", params=SITE, headers=headers).is_success
    assert restricted_service.http.get(
        "/v1/layers/v_700yr/tiles/0/0/0.png?api_key=first-secret"
    ).is_success
    assert restricted_service.http.get("/healthz").json()["status"] == "ok"


def test_cors_allows_only_listed_origins(restricted_service):
    def get_allowed_origin(origin):
        preflight_headers = {
            "Origin": origin,
            "Access-Control-Request-Method": "POST",
            "Access-Control-Request-Headers": "x-api-key,content-type",
        }
        response = restricted_service.http.options("/v1/lookup", headers=preflight_headers)
        return response.is_success and response.headers["access-control-allow-origin"]

    assert (get_allowed_origin(ORIGIN), get_allowed_origin("https://other.example")) == (
        ORIGIN,
        False,
    )


def test_rate_limit_is_per_key(restricted_service):
    second = {"X-API-Key": "second-secret"}
    responses = [restricted_service.http.get("/v1/layers", headers=second) for _ in range(120)]
    rejected = next(response for response in responses if not response.is_success)
    assert_problem(rejected, 429)
    assert responses.index(rejected) >= 60 and rejected.headers["retry-after"] == "1"
    assert restricted_service.http.get("/v1/layers", headers=KEY).is_success


def test_rate_limit_tokens_refill_at_constant_rate():
    now_s = [0.0]
    limit = RateLimiter(2, lambda: now_s[0])
    assert [limit.consume_tokens("a") for _ in range(3)] == [0, 0, 30]
    now_s[0] = 30
    assert limit.consume_tokens("a") == 0


def test_size_limits_return_413(restricted_service):
    def post_with_key(route, **body):
        return restricted_service.http.post(route, headers=KEY, **body)

    oversized = post_with_key("/v1/lookup", content=b" " * 110_000)
    assert_problem(oversized, 413)
    assert "0.1 MB" in oversized.json()["detail"]
    assert_problem(post_with_key("/v1/lookup", content=(b" " * 11_000 for _ in range(10))), 413)
    assert_problem(post_with_key("/v1/lookup/batch", json={"sites": [SITE] * 6}), 413, "sites")
    assert post_with_key("/v1/lookup/batch", json={"sites": [SITE] * 5}).is_success
    rows = b"lat,lon\n" + b"36,-96\n" * 200_000
    for file in (("a.csv", rows[:220_000]), ("a.csv.gz", gzip.compress(rows))):
        assert_problem(post_with_key("/v1/screen?risk_category=IV", files={"file": file}), 413)


def test_uploads_share_disk_quota():
    """The quota is 0.2 MB, so it fits one 126 kB upload and not two."""
    app = create_app(Settings(max_uploads=1, max_upload_mb=0.2, request_log=False))
    url = "http://testserver/v1/screen?risk_category=IV"
    request = httpx.Request(
        "POST", url, files={"file": ("a.csv", "lat,lon\n" + "36,-96\n" * 18_000)}
    )
    body = request.read()
    responses = {}

    async def send_uploads():
        async with httpx.AsyncClient(transport=httpx.ASGITransport(app)) as client:

            async def stream_first_body():
                yield body[:-1]
                # The app requests the next chunk only after it has counted the previous one.
                responses["concurrent"] = await client.send(request)
                yield body[-1:]

            responses["first"] = await client.post(
                url, content=stream_first_body(), headers=request.headers
            )
            responses["later"] = await client.send(request)

    with closing(app.state.service):
        asyncio.run(send_uploads())
    assert_problem(responses["concurrent"], 429)
    assert responses["first"].is_success and responses["later"].is_success


def test_logs_and_metrics_record_only_route(restricted_service):
    restricted_service.http.get(
        "/v1/lookup",
        params={"address": "12 Private Ln, Tulsa, OK", "risk_category": "IV"},
        headers=KEY,
    )
    restricted_service.http.get("/Private?api_key=first-secret")
    metrics = restricted_service.http.get("/metrics", headers=KEY).text
    log = restricted_service.log_path.read_text()
    assert (
        'hazard_request_duration_seconds_count{method="GET",route="/v1/lookup",status="200"}'
        in metrics
    )
    assert "method=GET route=/v1/lookup status=200" in log
    assert not any(word in metrics + log for word in ("Private", "secret"))


def test_operator_can_allow_external_services(asce, census, tmp_path):
    with run_server(
        tmp_path, "--allow-asce", "--allow-census", asce_url=asce.url, census_url=census.url
    ) as service:

        def get_lookup(**query):
            return service.http.get("/v1/lookup", params=query)

        assert get_lookup(**SITE).json()["vt_source"] == "estimate" and not asce.requests
        assert get_lookup(**SITE, source="asce").json()["vt_mph"] == 102
        geocoded = get_lookup(address="100 Main St, Tulsa, OK", risk_category=4, geocoder="census")
        assert geocoded.json()["located_by"] == "street"
        asce.inject_error(502)
        assert_problem(get_lookup(**SITE | {"lat": 37}, source="asce"), 502)


def test_invalid_setting_or_busy_port_is_reported(cli, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        run = cli("serve", "--port", listener.getsockname()[1])
    assert run.status == 1 and "--port" in run.err
    monkeypatch.setenv("HAZARD_MAX_UPLOADS", "many")
    run = cli("serve")
    assert run.status == 2 and "HAZARD_MAX_UPLOADS" in run.err
