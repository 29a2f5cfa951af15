"""Actions and assertions that the browser tests share."""

import json
import re
from contextlib import contextmanager

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

import hazard

TULSA = "?address=Tulsa,+OK&risk_category=IV&exposure=B&ae_ft2=50000&essential=true"
XSS_PAYLOAD = "<script>alert(1)</script><img src=x onerror=alert(1)>"
DESKTOP, PHONE = {"width": 1280, "height": 800}, {"width": 375, "height": 720}
BOX = "&b.length_ft=200&b.width_ft=175&b.mean_roof_height_ft=70&b.glazing_protected=true"
ELL_PX = ((200, 150), (400, 150), (400, 250), (300, 250), (300, 350), (200, 350))

expect.set_options(timeout=30_000)


def open_page(page, service, query=""):
    page.goto(service.url + query)
    expect(page.locator("#legend .ramp")).to_be_attached()
    expect(page.locator("#site h2")).to_be_attached()


def expect_verdict(page):
    return expect(page.locator(".verdict h2"))


def click_button(page, name):
    page.get_by_role("button", name=name).first.click()


def look_up_address(page, address):
    page.fill("#address", address)
    page.keyboard.press("Enter")


def select_category(page, category):
    page.get_by_role("radio", name=category, exact=True).check()


@contextmanager
def hold_responses(page):
    """Delay every lookup and calculation until the block ends."""
    page.evaluate(
        """() => {
          const { promise, resolve } = Promise.withResolvers();
          const originalFetch = window.fetch;
          window.fetch = async (url, options) => {
            if (String(url).includes("/views/")) await promise;
            return originalFetch(url, options);
          };
          window.releaseResponses = () => {
            window.fetch = originalFetch;
            resolve();
          };
        }"""
    )
    yield
    page.evaluate("window.releaseResponses?.()")  # a reload has already released them


def fill_form(page, form, **values):
    for name, value in values.items():
        page.fill(f"#{form} [name={name}]", str(value))


def open_tab(page, name):
    page.get_by_role("tab", name=name).click()


def reveal_control(page, key):
    """Expand the editor's section for a building-file key, and return the key's control."""
    page.locator("#building").evaluate(
        "(form, detail) => form.dispatchEvent(new CustomEvent('reveal', { detail }))", key
    )
    return page.locator(f'#building [name="{key}"]')


def fill_building_fields(page, table="building", **values):
    for key, value in values.items():
        reveal_control(page, f"{table}.{key}").fill(str(value))


def wait_until_idle(page):
    page.evaluate(
        "async () => void await (await import('./page/js/store/current.js')).waitForResults()"
    )
    expect(page.locator("[aria-busy=true], .waiting")).to_have_count(0)


def read_number(page, selector):
    wait_until_idle(page)
    return float(page.locator(selector).inner_text().replace(",", "").replace("−", "-"))


def open_building(page, path):
    with page.expect_response(re.compile("/views/loads")):
        page.set_input_files("#building-file", path)
    wait_until_idle(page)


def download_building(page):
    return json.loads(download_file(page, "Save the building file").read_text("utf-8"))


def assert_page_shows_loads(page, building, si=False, asd=False):
    """Assert that the page shows the governing loads and warnings of `building`; return its result."""
    result = hazard.pressures(building, asd=asd)
    [governing, *_] = result.to_sheets(si=si, only=["governing"])["sections"]
    wait_until_idle(page)
    expect(page.locator("#loads-status")).to_be_empty()
    cells = page.locator("#governing tbody :is(td:not(:has(span)), span)").all_text_contents()
    expected = [text for table in governing["tables"] for line in table["lines"] for text in line]
    assert expected
    assert [text.replace("−", "-") for text in cells] == [
        text.replace("−", "-") for text in expected
    ]
    dangers = [notice for notice in result.notices if notice.level == "danger"]
    expect(page.locator("#loads .danger")).to_have_count(len(dangers))
    return result


def draw_polygon(page, button, *points_px):
    page.get_by_role("button", name=button, exact=True).click()
    click_map(page, *points_px, points_px[0])
    wait_until_idle(page)


def to_map_pixels(page, *coordinates):
    """Convert each (lon, lat) to pixel coordinates on the map."""
    return page.evaluate(
        """async (coordinates) => {
          const { map } = await import("./page/js/map/map.js");
          return coordinates.map(([lon, lat]) => Object.values(map.latLngToContainerPoint([lat, lon])));
        }""",
        coordinates,
    )


def set_map_view(page, lat, lon, zoom):
    page.evaluate(
        """async ([lat, lon, zoom]) =>
          void (await import("./page/js/map/map.js")).map.setView([lat, lon], zoom, { animate: false })""",
        [lat, lon, zoom],
    )


def click_map(page, *points_px):
    for x, y in points_px:
        page.locator("#map").click(position={"x": x, "y": y})


def drop_file(page, name, text):
    transfer = page.evaluate_handle(
        "([name, text]) => { const t = new DataTransfer(); t.items.add(new File([text], name)); return t; }",
        [name, text],
    )
    page.dispatch_event("body", "drop", {"dataTransfer": transfer})


def download_file(page, name):
    with page.expect_download() as download:
        click_button(page, name)
    return download.value.path()


def open_report(page, name):
    with page.expect_popup() as opened:
        click_button(page, name)
    return opened.value


def assert_accessible(page):
    """Assert that axe finds no violation, nothing overflows, and no text names a CLI flag."""
    assert not re.search(r"(^|\s)--[a-z]", page.inner_text("body"))
    expect(page.locator("[aria-busy=true]")).to_have_count(0)
    audit = Axe().run(page)
    assert audit.violations_count == 0, audit.generate_report()
    assert page.evaluate("document.documentElement.scrollWidth") == page.viewport_size["width"]
