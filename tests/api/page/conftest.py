"""Fixtures for the browser tests."""

import os
import re
import shutil

import pytest
from playwright.sync_api import sync_playwright

from tests.api.page.browser_actions import DESKTOP
from tests.api.server import run_server
from tests.building.buildings import EXAMPLES


@pytest.fixture(scope="session")
def ridge_service(tmp_path_factory):
    dem, land_cover = EXAMPLES / "ridge-dem.tif", EXAMPLES / "ridge-land-cover.tif"
    with run_server(
        tmp_path_factory.mktemp("ridge"), "--dem", dem, "--land-cover", land_cover
    ) as server:
        yield server


@pytest.fixture(scope="module")
def browser():
    path = next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    if not (path or os.environ.get("CI")):
        pytest.skip("Chromium is not on PATH")
    # Only loopback resolves, so that a stray request is recorded but goes nowhere.
    resolver_rules = "MAP hazard.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
    arguments = [f"--host-resolver-rules={resolver_rules}", "--no-proxy-server"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=arguments)


@pytest.fixture
def page(browser):
    """A page that fails its test on a script error, a dialog, or a request outside loopback."""
    errors = []
    urls = []
    with browser.new_context(viewport=DESKTOP, reduced_motion="reduce") as context:
        context.on("request", lambda request: urls.append(request.url))
        context.on("weberror", lambda error: errors.append(error.error))
        context.on("dialog", lambda dialog: (errors.append(dialog.message), dialog.dismiss()))
        yield context.new_page()
    assert not errors
    assert urls and all(re.match(r"(blob:)?http://127\.0\.0\.1:|data:", url) for url in urls)
