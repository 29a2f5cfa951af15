"""The page's online options, against fake external services."""

from contextlib import ExitStack, contextmanager
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlencode, urlsplit

import pytest
from playwright.sync_api import expect

from tests.api.page.browser_actions import (
    assert_page_shows_loads,
    click_button,
    download_building,
    draw_polygon,
    fill_building_fields,
    open_page,
    open_tab,
    read_number,
    wait_until_idle,
)
from tests.api.server import run_server
from tests.site.sample_geometries import build_box
from tests.site.terrain.synthetic_rasters import LAT, LON, build_landform, compute_expected_kzt
from tests.stand_ins.fake_asce import FakeAsce
from tests.stand_ins.fake_census import FakeCensus
from tests.stand_ins.fake_fema import FakeFema
from tests.stand_ins.fake_terrain import FakeUsgs, FakeWorldCover, build_partial_tile

GRASS = 30
HALL = build_box(-100, -60, 100, 60, lat=LAT, lon=LON)
HALL_QUERY = f"?lat={LAT}&lon={LON}&risk_category=IV"
STREET_QUERY = "?address=1+Hall+Rd,+Canton,+OK&risk_category=IV"


@pytest.fixture(scope="module")
def online(tmp_path_factory):
    fakes = {
        "asce": FakeAsce(),
        "census": FakeCensus(),
        "fema": FakeFema([HALL]),
        "usgs": FakeUsgs(build_landform("ridge", 200, 600)),
        "worldcover": FakeWorldCover(
            {"N36W099": build_partial_tile(LON - 0.05, LAT + 0.05, 0.1, [GRASS])}
        ),
    }
    fakes["census"].streets["1 hall rd"] = [(LON, LAT)]
    with ExitStack() as stack:
        urls = {f"{name}_url": stack.enter_context(fake).url for name, fake in fakes.items()}
        service = stack.enter_context(
            run_server(tmp_path_factory.mktemp("online"), "--online", cache_days=0, **urls)
        )
        yield SimpleNamespace(url=service.url, **fakes)


@contextmanager
def fail_service(fake):
    fake.inject_error(500)
    try:
        yield
    finally:
        fake.clear_errors()


def test_terrain_and_land_cover_are_fetched_on_request(page, online):
    open_page(page, online, HALL_QUERY + "&tab=survey")
    wait_until_idle(page)
    assert not online.worldcover.requests and not online.usgs.requests
    click_button(page, "Fetch the terrain and land cover")
    expect(page.locator("#survey-exposure")).to_contain_text("C From land cover")
    assert read_number(page, "#survey-kzt b") == pytest.approx(
        compute_expected_kzt("ridge", 200, 600), rel=0.05
    )
    expect(page.locator("#survey")).to_contain_text("WorldCover")
    click_button(page, "Use Exposure C")
    expect(page.locator("#exposure")).to_have_value("C")


def test_fema_footprint_becomes_plan_and_accepts_annex(page, online):
    open_page(page, online, HALL_QUERY + "&exposure=C")
    click_button(page, "Find FEMA's footprint")
    expect(page.locator("#ae b")).to_have_text("24,000")
    open_tab(page, "Pressures")
    fill_building_fields(page, mean_roof_height_ft=20)
    assert assert_page_shows_loads(page, download_building(page)).plan.area_ft2 == pytest.approx(
        24_000, abs=5
    )
    open_tab(page, "Site")
    draw_polygon(page, "draw", (60, 120), (110, 120), (110, 170), (60, 170))
    assert read_number(page, "#ae b") > 25_000


def test_hung_request_can_be_canceled_and_failure_is_explained(page, online):
    open_page(page, online, "?lat=35&lon=-90&risk_category=IV&ae_ft2=100000")
    online.asce.inject_error(404)
    click_button(page, "Get ASCE's values")
    expect(page.locator("#note")).to_contain_text("ASCE's values could not be fetched")
    expect(page.locator("#note")).not_to_contain_text("HAZARD_")
    expect(page.locator("#vt")).to_contain_text("Estimate")
    online.asce.clear_errors()
    online.asce.inject_error("hang", times=1)
    click_button(page, "Get ASCE's values")
    expect(page.locator("#site")).to_contain_text("Fetching ASCE's values…")
    click_button(page, "Cancel")
    expect(page.locator("#vt")).to_contain_text("Estimate", timeout=5000)
    online.asce.clear_errors()


@pytest.mark.parametrize(
    ("service_name", "option"),
    [("asce", "source"), ("fema", "footprints"), ("worldcover", "land_cover")],
)
def test_failing_lookup_service_leaves_others_in_use(page, online, service_name, option):
    options = {
        "geocoder": "census",
        "source": "asce",
        "footprints": "fema",
        "land_cover": "worldcover",
    }
    with fail_service(getattr(online, service_name)):
        open_page(page, online, f"{STREET_QUERY}&{urlencode(options)}")
        expect(page.locator("#note")).to_contain_text("could not be fetched")
        expect(page.locator(".verdict")).to_contain_text("street address")
    assert set(options) - set(dict(parse_qsl(urlsplit(page.url).query))) == {option}
    click_button(page, "Try again")
    expect(page.locator("#vt")).to_contain_text("Ae = 24,000 ft²ASCE's map service")
    expect(page.locator("#site")).to_contain_text("From the land cover")


def test_geocoder_failure_is_not_cached(page, online):
    open_page(page, online, STREET_QUERY + "&source=asce&ae_ft2=9000")
    with fail_service(online.census):
        click_button(page, "Find the street address")
        expect(page.locator("#site")).to_contain_text("The geocoder did not respond")
    expect(page.locator("#vt")).to_contain_text("ASCE's map service")
    click_button(page, "Try again")
    expect(page.locator(".verdict")).to_contain_text("street address")


@pytest.mark.parametrize(
    ("service_name", "failed_figure", "fetched_figure"),
    [("usgs", "kzt", "exposure"), ("worldcover", "exposure", "kzt")],
)
def test_failing_survey_service_leaves_other_in_use(
    page, online, service_name, failed_figure, fetched_figure
):
    open_page(page, online, HALL_QUERY + "&tab=survey")
    with fail_service(getattr(online, service_name)):
        click_button(page, "Fetch the terrain and land cover")
        expect(page.locator("#note")).to_contain_text("could not be fetched")
        expect(page.locator(f"#survey-{failed_figure}")).to_contain_text("Needs")
    expect(page.locator(f"#survey-{fetched_figure}")).not_to_contain_text("Needs")
    click_button(page, "Try again")
    expect(page.locator(f"#survey-{failed_figure}")).not_to_contain_text("Needs")
