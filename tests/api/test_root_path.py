"""The service under a path, as a proxy serves it."""

import re

import pytest

from tests.api.server import post_portfolio, run_server

PROXY_HEADERS = {"Host": "gis.example.com", "X-Forwarded-Proto": "https"}
PUBLIC_URL = "https://gis.example.com/tools/hazard/"


@pytest.fixture(scope="module")
def proxied_service(tmp_path_factory):
    flags = ("--root-path", "/tools/hazard/")
    settings = {"allowed_hosts": "gis.example.com", "api_keys": "secret", "api_key": "secret"}
    with run_server(tmp_path_factory.mktemp("proxied"), *flags, **settings) as server:
        server.http.headers.update(PROXY_HEADERS)
        yield server


@pytest.mark.parametrize("prefix", ["", "/tools/hazard"], ids=["stripped", "forwarded"])
def test_urls_include_root_path(proxied_service, prefix):
    http = proxied_service.http
    http.base_url = http.base_url.copy_with(path=f"{prefix}/")

    def get_public_url(url):
        assert url.startswith(PUBLIC_URL)
        response = http.get(url.removeprefix(PUBLIC_URL))
        assert response.is_success, url
        return response

    layer = next(layer for layer in http.get("/v1/layers").json()["layers"] if layer["tiles"])
    get_public_url(layer["tiles"].format(z=0, x=0, y=0))
    response = post_portfolio(proxied_service, "lat,lon\n36,-96", route="/v1/jobs")
    assert get_public_url(response.headers["location"]).json()["job_id"]
    assert http.get("/openapi.json").json()["servers"] == [{"url": "/tools/hazard"}]
    for page_path in ("", "docs"):
        page = get_public_url(PUBLIC_URL + page_path)
        links = re.findall(r'<(?:script|link)[^>]* (?:src|href)="([^"]+)"', page.text)
        assert links
        for link in links:
            get_public_url(str(page.url.join(PUBLIC_URL).join(link)))
    assert http.get("/v1/layers", headers={"X-API-Key": "wrong"}).status_code == 401
