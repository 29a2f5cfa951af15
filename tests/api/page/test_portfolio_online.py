"""The Portfolio tab's online options, against stand-ins for the external services."""

from contextlib import ExitStack
from types import SimpleNamespace

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.api.page.browser_actions import click_button, download_file, drop_file, open_page
from tests.api.server import run_server
from tests.site.sample_geometries import build_box
from tests.stand_ins.fake_asce import FakeAsce
from tests.stand_ins.fake_census import FakeCensus
from tests.stand_ins.fake_fema import FakeFema
from tests.stand_ins.fake_terrain import FakeWorldCover, build_partial_tile

GRASS = 30
HALL_AREA_FT2 = 24_000
# The server caches every response, so each case has a site in another WorldCover tile.
SITES = {
    "none": SimpleNamespace(lat=36.5, lon=-97.5, tile="N36W099"),
    "asce": SimpleNamespace(lat=36.5, lon=-94.5, tile="N36W096"),
    "census": SimpleNamespace(lat=36.5, lon=-91.5, tile="N36W093"),
    "fema": SimpleNamespace(lat=34.5, lon=-97.5, tile="N33W099"),
    "worldcover": SimpleNamespace(lat=34.5, lon=-94.5, tile="N33W096"),
}
OPTION_NAMES = {
    "asce": "source",
    "census": "geocoder",
    "fema": "footprints",
    "worldcover": "land_cover",
}


@pytest.fixture(scope="module")
def online(tmp_path_factory):
    halls = [build_box(-100, -60, 100, 60, lat=site.lat, lon=site.lon) for site in SITES.values()]
    tiles = {
        site.tile: build_partial_tile(site.lon - 0.05, site.lat + 0.05, 0.1, [GRASS])
        for site in SITES.values()
    }
    fakes = {
        "asce": FakeAsce(),
        "census": FakeCensus(),
        "fema": FakeFema(halls),
        "worldcover": FakeWorldCover(tiles),
    }
    with ExitStack() as stack:
        urls = {f"{name}_url": stack.enter_context(fake).url for name, fake in fakes.items()}
        directory = tmp_path_factory.mktemp("online")
        service = stack.enter_context(run_server(directory, "--online", **urls))
        yield SimpleNamespace(url=service.url, fakes=fakes)


@pytest.mark.parametrize("failing_service", SITES)
def test_each_service_is_used_on_request_and_fails_alone(page, online, failing_service):
    site = SITES[failing_service]
    street = f"1 {failing_service} st"
    online.fakes["census"].streets[street] = [(site.lon, site.lat)]
    for name, fake in online.fakes.items():
        fake.requests.clear()
        fake.clear_errors()
        if name == failing_service:
            fake.inject_error(503)
    rows = [
        "name,address,lat,lon,risk_category",
        f'Office,"{street}, Tulsa, OK 74103",,,IV',
        f"Hall,,{site.lat},{site.lon},IV",
    ]
    open_page(page, online, "?tab=portfolio")
    page.locator("#screening summary").click()
    for option_name in OPTION_NAMES.values():
        page.check(f"#screening [name={option_name}]")
    assert not any(fake.requests for fake in online.fakes.values())
    drop_file(page, "sites.csv", "\n".join(rows))
    expect(page.locator("#results tbody tr")).to_have_count(2)

    result = pd.read_csv(download_file(page, "Download the result"), index_col="name")
    is_used = {
        "asce": result.vt_source["Hall"] == "asce",
        "census": result.located_by["Office"] == "street",
        "fema": result.ae_ft2["Hall"] == pytest.approx(HALL_AREA_FT2, abs=5),
        "worldcover": result.exposure["Hall"] == "C",
    }
    assert is_used == {name: name != failing_service for name in OPTION_NAMES}
    if failing_service == "none":
        expect(page.locator("#portfolio .error")).to_have_count(0)
        click_button(page, "Hall")
        expect(page.locator("#site")).to_contain_text("ASCE's map service")
    elif failing_service == "census":  # the row falls back to its ZIP code, and the job succeeds
        expect(page.locator("#portfolio-summary")).to_contain_text("The geocoder did not respond")
    else:
        expect(page.get_by_role("alert")).to_contain_text("These results are without")
        expect(
            page.locator(f"#screening [name={OPTION_NAMES[failing_service]}]")
        ).not_to_be_checked()
