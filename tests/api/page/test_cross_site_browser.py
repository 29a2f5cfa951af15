"""Cross-site protection in Chromium, from a second loopback origin."""

import json
from html import escape
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

from tests.api.page.browser_actions import click_button, wait_until_idle
from tests.api.server import run_server
from tests.stand_ins.fake_asce import FakeAsce
from tests.stand_ins.fake_server import FakeServer, Response

SITE = "lat=35&lon=-90&risk_category=IV&ae_ft2=100000"
# The browser resolves this name to loopback, but sends it no Sec-Fetch headers, as on a LAN.
INSECURE_HOST = "hazard.test"


class OtherSite(FakeServer):
    """Serves the HTML in the `html` query parameter."""

    def handle_request(self, request):
        return Response(
            request.query.get("html", "").encode(), headers=(("Content-Type", "text/html"),)
        )

    def build_url(self, html):
        return f"{self.url}/?{urlencode({'html': html})}"


@pytest.fixture(scope="module")
def other_site():
    with OtherSite() as server:
        yield server


@pytest.fixture(scope="module")
def asce_server():
    with FakeAsce() as server:
        yield server


@pytest.fixture
def asce(asce_server):
    asce_server.requests.clear()
    return asce_server


@pytest.fixture(scope="module")
def online_service(tmp_path_factory, asce_server):
    settings = {"asce_url": asce_server.url, "allowed_hosts": INSECURE_HOST}
    with run_server(tmp_path_factory.mktemp("cross_site"), "--online", **settings) as service:
        yield service


@pytest.fixture(params=["127.0.0.1", INSECURE_HOST])
def service_url(request, online_service):
    return online_service.url.replace("127.0.0.1", request.param)


@pytest.fixture
def tab(browser):
    with browser.new_context() as context:
        yield context.new_page()


def follow_link(tab, other_site, url):
    tab.goto(other_site.build_url(f'<a rel="noreferrer" href="{escape(url)}">Open</a>'))
    tab.get_by_role("link").click()


@pytest.mark.parametrize(
    "template",
    [
        '<img src="URL">',
        '<img referrerpolicy="no-referrer" src="URL">',
        '<iframe referrerpolicy="no-referrer" src="URL"></iframe>',
        '<script>fetch("URL", {mode: "no-cors", referrerPolicy: "no-referrer"})</script>',
        '<script>fetch("URL")</script>',
        '<script>location = "URL"</script>',
        '<script type="speculationrules">{"prefetch": [{"urls": ["URL"]}]}</script>',
        '<form method="post" action="URL"></form><script>document.forms[0].submit()</script>',
    ],
)
def test_other_site_cannot_call_api(tab, other_site, online_service, service_url, asce, template):
    if "speculationrules" in template and INSECURE_HOST in service_url:
        pytest.skip("Chromium prefetches only from secure origins")
    log_offset = len(online_service.log_path.read_text())
    html = template.replace("URL", f"{service_url}v1/lookup?{SITE}&source=asce")
    tab.goto(other_site.build_url(html), wait_until="commit")
    for _ in range(300):
        if log := online_service.log_path.read_text()[log_offset:]:
            break
        tab.wait_for_timeout(100)
    assert "status=403" in log
    assert not asce.requests


def test_offline_link_opens_without_confirmation(tab, other_site, service_url):
    follow_link(tab, other_site, f"{service_url}?{SITE}")
    expect(tab.locator("#vt")).to_contain_text("Estimate")
    assert "cross_site" not in tab.url


@pytest.mark.parametrize(
    "options",
    [
        {"source": "asce"},
        {"footprints": "true"},
        {"b.kept": json.dumps({"site": {"source": "asce"}})},
        {"tab": "survey", "survey": json.dumps({"source": "asce"})},
        {"tab": "survey", "survey": json.dumps({"dem": "usgs"})},
    ],
)
def test_declined_online_link_fetches_nothing(tab, other_site, online_service, asce, options):
    follow_link(tab, other_site, f"{online_service.url}?{SITE}&{urlencode(options)}")
    click_button(tab, "Do not open")
    tab.wait_for_url(lambda url: "lat=" not in url)
    wait_until_idle(tab)
    assert not asce.requests


def test_confirmed_online_link_is_opened(tab, other_site, service_url, asce):
    lat = 36 if INSECURE_HOST in service_url else 37  # distinct, so that neither is cached
    follow_link(tab, other_site, f"{service_url}?{SITE.replace('35', str(lat))}&source=asce")
    expect(tab.locator("#link-dialog")).to_be_visible()
    assert not asce.requests
    click_button(tab, "Open and fetch")
    expect(tab.locator("#vt")).to_contain_text("ASCE")
    assert asce.requests


def test_link_needs_confirmation_if_default_source_is_online(tab, other_site, asce, tmp_path):
    with run_server(tmp_path, source="asce", asce_url=asce.url) as service:
        follow_link(tab, other_site, f"{service.url}?{SITE}")
        expect(tab.locator("#link-dialog")).to_be_visible()
        assert not asce.requests


@pytest.mark.parametrize("path", ["", "docs"])
def test_other_site_cannot_frame_pages(tab, other_site, service_url, path):
    tab.goto(other_site.build_url(f'<iframe src="{service_url}{path}"></iframe>'))
    assert tab.frames[1].url.startswith("chrome-error:")


def test_docs_page_can_call_api(tab, other_site, service_url):
    follow_link(tab, other_site, f"{service_url}docs")
    expect(tab.get_by_text("/v1/offers").first).to_be_visible()
    assert tab.evaluate("async () => (await fetch('v1/offers')).status") == 200
