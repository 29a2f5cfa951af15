"""Stored links, and the page behind a proxy's root path."""

import json
from pathlib import Path

from playwright.sync_api import expect

from tests.api.page.browser_actions import (
    assert_page_shows_loads,
    download_building,
    download_file,
    open_page,
    open_tab,
)
from tests.api.server import run_server

RELEASES = Path(__file__).parents[2] / "releases"


def test_stored_links_open_completely_under_root_path(page, tmp_path):
    links = [
        link
        for path in RELEASES.glob("*/links.json")
        for link in json.loads(path.read_text("utf-8"))
    ]
    assert links
    urls = []
    page.on("request", lambda request: urls.append(request.url))
    with run_server(tmp_path, "--root-path", "/tools/wind") as service:
        for link in links:
            stored_file, view = link["inputs"]["file"], link["inputs"]["view"]
            open_page(page, service, f"?{link['search']}")
            open_tab(page, "Pressures")
            assert_page_shows_loads(
                page, stored_file, view.get("si", False), view.get("asd", False)
            )
            file = download_building(page)
            # Saving adds the provenance of a value that had none.
            for site in (file["site"], stored_file["site"]):
                site.pop("read_for", None)
            assert file == stored_file
        assert download_file(page, "Save the site report").stat().st_size
        expect(page.locator("img.leaflet-tile-loaded").first).to_be_attached()
    assert all(url.startswith(service.url) for url in urls if url.startswith("http"))
