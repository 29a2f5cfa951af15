"""Rows of the Portfolio tab that the Site tab cannot reproduce."""

import re

from playwright.sync_api import expect

from tests.api.page.browser_actions import click_button, drop_file, open_page

# The coordinates are outside the tornado-prone region, and the ZIP code is in Tulsa.
CONFLICTING_ROW = "name,lat,lon,zip,risk_category\nDesert Clinic,33.46,-112.06,74103,IV\n"


def test_row_with_conflicting_locations_has_no_verdict_until_one_is_chosen(page, service):
    open_page(page, service, "?tab=portfolio")
    drop_file(page, "sites.csv", CONFLICTING_ROW)
    click_button(page, "Desert Clinic")
    expect(page.locator(".from-row")).to_contain_text("conflict with the row's ZIP code")
    expect(page.locator("#query [name=address]")).to_have_value("")

    with page.expect_response(re.compile("/views/site")) as response:
        page.get_by_role("button", name="use 33.46").click()
    assert response.value.json()["tornado_design"] == "not_required"
    expect(page.locator(".from-row .danger")).to_contain_text("In the portfolio this row is")
