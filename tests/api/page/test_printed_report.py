"""Print the summary report with Chromium, and check its pagination."""

import re

from hazard import pressures
from tests.building.buildings import EXAMPLES

# US Letter, less the margins of calculation.css.
PRINTABLE_SIZE_PX = {"width": int(7.2 * 96), "height": int(9.9 * 96)}


def test_school_summary_has_governing_loads_on_first_of_about_eight_pages(browser):
    report = pressures(EXAMPLES / "school.toml").to_html(report_detail="summary")
    with browser.new_context(viewport=PRINTABLE_SIZE_PX) as context:
        page = context.new_page()
        page.emulate_media(media="print")
        page.set_content(report)
        governing = page.locator("#governing").bounding_box()
        page_count = len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True)))
    assert governing["y"] + governing["height"] <= PRINTABLE_SIZE_PX["height"]
    assert 6 <= page_count <= 9
