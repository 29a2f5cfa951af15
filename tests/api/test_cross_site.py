"""Host and cross-site checks, with forged headers."""

import asyncio
import socket

import httpx
import pytest

from hazard import InputError
from hazard_api.app import create_app
from hazard_api.settings import Settings, load_settings
from tests.api.server import assert_problem, run_server
from tests.stand_ins.fake_asce import FakeAsce

LOOKUP = "/v1/lookup?lat=35&lon=-90&risk_category=IV&ae_ft2=100000"
TILE = "/v1/layers/v_700yr/tiles/0/0/0.png"
OTHER_ORIGIN, CORS_ORIGIN = "https://other.example", "https://maps.example"
CHROME = "Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/140.0"
FIREFOX = "Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0"


@pytest.fixture(scope="module")
def asce():
    with FakeAsce() as server:
        yield server


@pytest.fixture(scope="module")
def http(tmp_path_factory, asce):
    settings = {
        "asce_url": asce.url,
        "allowed_hosts": "Hazard.example,*.gis.example",
        "cors_origins": CORS_ORIGIN,
    }
    with run_server(tmp_path_factory.mktemp("cross_site"), "--online", **settings) as service:
        yield service.http


@pytest.mark.parametrize(
    "host",
    [
        "other.example:8000",
        "localhost.other.example",
        "127.0.0.1.other.example",
        "nothazard.example",
        "notgis.example",
        "other.example@localhost",
        "localhost:80/x",
        "testserver",
    ],
)
def test_unknown_host_is_rejected(http, asce, host):
    for path in ("/", f"{LOOKUP}&source=asce"):
        response = http.get(path, headers={"Host": host, "Sec-Fetch-Site": "same-origin"})
        assert_problem(response, 400, "Host")
        assert "HAZARD_ALLOWED_HOSTS" in response.json()["detail"]
    assert not asce.requests
    assert http.get("/healthz", headers={"Host": host}).is_success


@pytest.mark.parametrize(
    "host",
    [
        "LOCALHOST:8000",
        "a.localhost",
        "192.0.2.7:80",
        "[::1]:80",
        "hazard.example.",
        "a.gis.example",
    ],
)
def test_known_host_is_accepted(http, host):
    assert http.get(LOOKUP, headers={"Host": host}).is_success


def test_request_without_host_is_accepted(http):
    with socket.create_connection(("127.0.0.1", http.base_url.port), 30) as connection:
        connection.sendall(b"GET /v1/offers HTTP/1.0\r\n\r\n")
        assert b" 200 " in connection.recv(20)


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": OTHER_ORIGIN},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": f"{CORS_ORIGIN}.other.example"},
        {"Origin": OTHER_ORIGIN, "Referer": f"{CORS_ORIGIN}/"},
        {"Origin": "http://hazard.example:81", "Host": "hazard.example:80"},
        {"Referer": f"{OTHER_ORIGIN}/page"},
        {"Referer": "http://["},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Mode": "navigate"},
        {"Sec-Fetch-Site": "same-site"},
        {"Sec-Fetch-Site": "none", "Sec-Purpose": "prefetch"},
        {"User-Agent": CHROME},
        {"User-Agent": FIREFOX},
    ],
)
def test_cross_site_request_is_rejected(http, asce, headers):
    response = http.get(f"{LOOKUP}&source=asce", headers=headers)
    assert_problem(response, 403, "Origin")
    assert "HAZARD_CORS_ORIGINS" in response.json()["detail"]
    assert http.head(f"{LOOKUP}&source=asce", headers=headers).status_code == 403
    upload = {"file": ("sites.csv", b"lat,lon,risk_category\n35,-90,IV\n")}
    response = http.post("/v1/screen", files=upload, data={"source": "asce"}, headers=headers)
    assert_problem(response, 403)
    assert not asce.requests
    for path in ("/", "/docs", "/healthz"):
        assert http.get(path, headers=headers).is_success


@pytest.mark.parametrize(
    "headers",
    [
        {},
        {"User-Agent": "Mozilla/5.0 QGIS/34000/Windows 11"},
        {"Sec-Fetch-Site": "none", "User-Agent": CHROME},
        {"Sec-Fetch-Site": "same-origin", "Origin": "https://proxy.example"},
        {"Sec-Fetch-Site": "cross-site", "Origin": CORS_ORIGIN},
        {"Sec-Fetch-Site": "cross-site", "Referer": f"{CORS_ORIGIN}/map"},
        {"Host": "192.0.2.7:8000", "Referer": "http://192.0.2.7:8000/", "User-Agent": CHROME},
        {"Host": "hazard.example", "Origin": "http://hazard.example:8080"},
        {"Origin": "http://hazard.example"},
    ],
)
def test_trusted_request_is_accepted(http, headers):
    for path in (LOOKUP, TILE):
        assert http.get(path, headers=headers).is_success


def test_cross_site_page_link_is_flagged(http):
    query = "address=Tulsa%2C+OK&note=cross_site=true"
    response = http.get(
        f"/?{query}", headers={"Sec-Fetch-Site": "cross-site"}, follow_redirects=True
    )
    assert (response.status_code, response.url.query.decode()) == (200, f"cross_site=true&{query}")
    assert http.get(f"/?{query}", headers={"Sec-Fetch-Site": "none"}).status_code == 200


@pytest.mark.parametrize("path", ["/", "/docs"])
def test_only_cors_origins_may_frame_pages(http, path):
    response = http.get(path)
    policies = response.headers.get_list("Content-Security-Policy")
    assert f"frame-ancestors 'self' {CORS_ORIGIN}" in policies
    # A 304 replaces the cached headers, so it must repeat every policy.
    response = http.get(path, headers={"If-None-Match": response.headers["ETag"]})
    assert response.status_code == 304
    assert response.headers.get_list("Content-Security-Policy") == policies


def test_cross_site_link_to_page_file_is_flagged(http):
    response = http.get("/page%2Findex.html?source=asce", headers={"Sec-Fetch-Site": "cross-site"})
    assert response.headers["Location"] == "?cross_site=true&source=asce"


def get_status(settings, headers, path="/v1/offers", root_path=""):
    async def send_request():
        transport = httpx.ASGITransport(create_app(settings), root_path=root_path)
        async with httpx.AsyncClient(transport=transport, base_url="http://testserver") as client:
            return await client.get(path, headers=headers)

    return asyncio.run(send_request()).status_code


def test_wildcards_disable_each_check_separately():
    assert get_status(Settings(allowed_hosts=["*"]), {"Host": "other.example"}) == 200
    assert get_status(Settings(allowed_hosts=["*"]), {"Origin": OTHER_ORIGIN}) == 403
    assert get_status(Settings(cors_origins=["*"]), {"Sec-Fetch-Site": "cross-site"}) == 200
    assert get_status(Settings(cors_origins=["*"]), {"Host": "other.example"}) == 400


def test_api_key_identifies_browser_request():
    settings = Settings(api_keys=["secret"])
    assert get_status(settings, {"User-Agent": CHROME, "X-API-Key": "secret"}) == 200
    assert get_status(settings, {"User-Agent": CHROME}) == 401


def test_check_applies_under_proxy_prefix():
    assert get_status(Settings(), {"Origin": OTHER_ORIGIN}, "/gis/v1/offers", "/gis") == 403


@pytest.mark.parametrize("value", ["https://hazard.example", "hazard.example:8000", "a*.example"])
def test_invalid_allowed_hosts_setting_is_rejected(monkeypatch, value):
    monkeypatch.setenv("HAZARD_ALLOWED_HOSTS", value)
    with pytest.raises(InputError, match="HAZARD_ALLOWED_HOSTS"):
        load_settings()
