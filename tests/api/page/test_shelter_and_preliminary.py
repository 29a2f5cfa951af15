"""The shelter design case, assumed inputs and the `verified` control on the page."""

from playwright.sync_api import expect

from tests.api.page.browser_actions import (
    assert_accessible,
    assert_page_shows_loads,
    download_building,
    open_building,
    open_page,
    reveal_control,
    wait_until_idle,
)
from tests.building.buildings import CASES


def test_shelter_governs_and_kzt_ends_preliminary_state(page, service):
    open_page(page, service)
    open_building(page, CASES / "shelter.toml")
    assert_page_shows_loads(page, CASES / "shelter.toml")
    expect(page.locator("#governing .governs").first).to_have_text("322.3")
    expect(page.locator("#shelter-q b")).to_have_text("160.0")
    expect(page.locator("#preliminary")).to_contain_text("Kzt")
    expect(page.locator("#qh")).to_contain_text("Kzt assumed")
    assert_accessible(page)

    reveal_control(page, "site.kzt").fill("1")
    wait_until_idle(page)
    expect(page.locator("#preliminary")).to_have_count(0)

    reveal_control(page, "site.verified").fill("vt_mph, kzt")
    wait_until_idle(page)
    assert download_building(page)["site"]["verified"] == ["vt_mph", "kzt"]
