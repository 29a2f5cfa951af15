"""The Site tab and the map."""

import io
import re

import geopandas
import numpy as np
import pytest
import shapely
from PIL import Image
from playwright.sync_api import expect

import hazard
from tests.api.page.browser_actions import (
    ELL_PX,
    XSS_PAYLOAD,
    assert_accessible,
    click_button,
    click_map,
    drop_file,
    expect_verdict,
    look_up_address,
    open_page,
    read_number,
    set_map_view,
)
from tests.api.server import run_server
from tests.site.sample_geometries import L_SHAPE


def test_suggestion_moves_map_to_locality(page, service):
    open_page(page, service)
    assert_accessible(page)
    page.fill("#address", "tuls")
    expect(page.get_by_role("option", name="Tulsa, OK")).to_contain_text("Tulsa County")
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    click_button(page, "Essential facilities")
    page.locator("#area").fill("50,000")
    page.locator("#exposure").select_option("B")
    expect_verdict(page).to_have_text("Tornado design is required")
    expect(page.locator("#vt")).to_contain_text(re.compile(r"10[5-9]\.\d mph.*Estimate"))
    page.locator("#determination > summary").click()
    expect(page.locator(".steps .yes")).to_have_count(4)
    expect(page.locator(".chart .band")).to_be_visible()
    expect(page.locator("#legend")).to_contain_text("100,000 ft²")
    expect(page.locator(".town-label span", has_text="Broken Arrow")).to_be_visible()
    expect(page.locator(".county-label span", has_text="Osage County")).to_be_visible()


def test_occupancy_sets_risk_category(page, service):
    open_page(page, service, "?address=Tulsa,OK")
    page.get_by_label("Or enter the occupancy").fill("nursing home")
    page.keyboard.press("Enter")
    expect(page.locator("#site")).to_contain_text("Risk Category IV, essential")
    expect(page.get_by_label("Essential facility")).to_be_checked()


def test_site_shows_likelihood_and_next_step(page, service):
    open_page(page, service, "?address=Chicago,IL&use=high+school")
    result = hazard.lookup(address="Chicago, IL", use="high school")
    expect(page.locator(".verdict + #likelihood + .speeds + #next-step")).to_be_in_viewport(ratio=1)
    # The only VT on display is the one that the headline and the legend refer to.
    [mapped] = [entry for entry in result.to_dict()["vt_by_area"] if entry["ae_ft2"] == 250_000]
    expect(page.locator("#vt .value")).to_have_text(
        f"{mapped['vt_mph']:.1f} mph if Ae is 130,000 ft²"
    )
    expect(page.locator("#legend")).to_contain_text("250,000 ft²")
    speeds = re.findall(r"\d+\.\d(?= mph)", page.inner_text("#site"))
    assert speeds == [f"{mapped['vt_mph']:.1f}", f"{result.v_mph:.1f}"]
    page.locator("#determination > summary").click()
    expect(page.locator("#headline")).to_have_text(result.headline)
    expect(page.locator("#likelihood")).to_contain_text(f"Likely {result.chance_required:.0%}")
    expect(page.locator("#shelter")).to_contain_text(result.shelter_note)
    expect(page.locator("#code-status")).to_contain_text(result.code_note)
    assert_accessible(page)
    click_button(page, "Choose the risk category")
    expect(page.get_by_role("radio", name="I", exact=True)).to_be_focused()


def test_si_applies_to_speeds_area_and_errors(page, service):
    open_page(page, service, "?address=Tulsa,OK&risk_category=IV&ae_ft2=10000&vt_mph=100")
    page.get_by_label("SI units").check()
    expect(page.locator("#vt")).to_contain_text("44.7 m/s")
    expect(page.locator("#ae")).to_contain_text("929 m²")
    page.get_by_label("Plan area, Ae (m²)").fill("100")
    page.keyboard.press("Enter")
    expect(page).to_have_url(re.compile(r"ae_ft2=1076\.39"))
    page.get_by_label("Plan area, Ae (m²)").fill("large")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("large")
    expect(page.get_by_role("alert")).not_to_contain_text("_")


def test_ambiguous_place_name_lists_largest_locality(page, service):
    open_page(page, service, "?risk_category=IV")
    look_up_address(page, "Moore")
    expect(page.locator("#site")).to_contain_text("Moore, OK")


def test_notices_are_ordered_by_level_and_link_to_controls(page, service):
    open_page(page, service, "?address=Moore,OK&risk_category=IV&vt_mph=55")
    expect(page.locator(".verdict + .danger ~ .speeds")).to_be_visible()
    notices = hazard.lookup(address="Moore, OK", risk_category="IV").notices
    [city_notice] = [notice for notice in notices if notice.code == "by_city"]
    expect(page.locator(".info-notices")).to_contain_text(city_notice.text)
    assert_accessible(page)
    page.locator(".danger").get_by_role("button", name="VT (mph)").click()
    expect(page.locator("[name=vt_mph]")).to_be_focused()


def get_label_position(page, state):
    """Find and measure the label in one call, because each layer that loads replaces the labels."""
    expect(page.locator(".state-label span", has_text=state)).to_be_visible()
    return page.evaluate(
        """(state) => {
          const labels = [...document.querySelectorAll(".state-label span")];
          const { x, y } = labels.find((label) => label.textContent === state).getBoundingClientRect();
          return [x, y];
        }""",
        state,
    )


def test_map_click_looks_up_site(page, service):
    open_page(page, service, "?risk_category=IV")
    for state, headline in (("OK", "is required"), ("NV", "is not required")):
        page.mouse.click(*get_label_position(page, state))
        expect_verdict(page).to_contain_text(headline)
    page.go_back()
    expect_verdict(page).to_contain_text("is required")


def test_drawn_footprint_shows_hull_and_ae(page, service):
    open_page(page, service, "?lat=36.15&lon=-95.99&risk_category=IV")
    page.get_by_role("button", name="draw", exact=True).click()
    click_map(page, *ELL_PX[:-1], (202, 348))  # 2 px of drawing error
    # At zoom 18 a pixel is 0.4822 m across at this latitude, or 1.582 ft.
    sides_ft = [float(text[:-3]) for text in page.locator(".side-label").all_text_contents()]
    assert sorted(sides_ft) == pytest.approx([158.2] * 4 + [316.4] * 2, rel=0.015)
    drawn_ft2 = int(re.sub(r"[^0-9]", "", page.locator("#drawing-area").inner_text()))
    assert drawn_ft2 == pytest.approx(30_000 * 1.582**2, rel=0.015)
    click_map(page, ELL_PX[0])
    expect(page.locator("#ae")).to_contain_text("Footprint's hull")
    expect(page.locator("path.hull")).to_be_visible()
    shown_ft2 = int(page.locator("#ae b").inner_text().replace(",", ""))
    assert shown_ft2 == pytest.approx(35_000 * 1.582**2, rel=0.006)


@pytest.mark.parametrize(("name", "crs"), [("a.geojson", 2267), ("a.gpkg", 3857)])
def test_footprint_file_can_be_opened(page, service, tmp_path, name, crs):
    geopandas.GeoDataFrame(geometry=[L_SHAPE], crs=4326).to_crs(crs).to_file(tmp_path / name)
    open_page(page, service, "?risk_category=IV")
    page.set_input_files("#footprint-file", tmp_path / name)
    expect(page.locator("#ae b")).to_have_text("35,000")
    expect(page.locator("path.footprint")).to_be_visible()


def test_footprint_file_can_be_dropped(page, service):
    open_page(page, service, "?risk_category=IV")
    drop_file(page, "site.geojson", shapely.to_geojson(L_SHAPE))
    expect(page.locator("#ae b")).to_have_text("35,000")


def test_tiles_have_no_seams(page, service):
    open_page(page, service, "?risk_category=IV")
    # The Plains are one color, over 100 mph, and at a fractional zoom several tiles meet there.
    set_map_view(page, 36.5, -93, 6.25)
    page.add_style_tag(
        content=".leaflet-pane:is([class*=outl], [class*=lab], [class*=names]) { display: none }"
    )
    page.wait_for_load_state("networkidle")
    expect(page.locator("img.leaflet-tile:not([style*='opacity: 1'])")).to_have_count(0)
    bounds = page.locator("#map").bounding_box()
    clip = {"x": bounds["x"] + 200, "y": bounds["y"] + 130, "width": 400, "height": 330}
    pixels = np.asarray(Image.open(io.BytesIO(page.screenshot(clip=clip))).convert("RGB"))
    assert np.ptp(pixels, axis=(0, 1)).max() <= 2


def test_city_view_gets_local_contours_and_legend(page, service):
    open_page(page, service, "?address=Chicago,IL&risk_category=IV&ae_ft2=100000")
    expect(page.locator("#legend")).to_contain_text("Stretched to this view")
    levels_mph = [float(text) for text in page.locator(".ramp span").all_text_contents()]
    assert len(levels_mph) >= 4 and levels_mph[0] < read_number(page, "#vt b") < levels_mph[-1]
    assert {float(text) for text in page.locator(".contour-label").all_text_contents()} <= {
        *levels_mph
    }
    expect(page.locator(".contour-label").nth(2)).to_be_attached()
    look_up_address(page, "Tulsa, OK")  # the whole city has one speed
    expect(page.locator("#legend")).to_contain_text(f"{read_number(page, '#vt b')} mphthroughout")


def test_error_is_escaped_and_marks_its_field(page, service):
    open_page(page, service, "?risk_category=IV")
    look_up_address(page, XSS_PAYLOAD)
    expect(page.get_by_role("alert")).to_contain_text("<script>alert(1)")
    expect(page.locator("#address")).to_have_attribute("aria-invalid", "true")


def test_lookup_works_with_keyboard_only(page, service):
    def tab_to(selector):
        for _ in range(40):
            page.keyboard.press("Tab")
            if page.locator(f"{selector}:focus").count():
                return
        pytest.fail(f"Tab never reaches {selector}")

    open_page(page, service)
    tab_to("[name=risk_category]")
    for _ in range(3):
        page.keyboard.press("ArrowRight")
    tab_to("#map")
    page.keyboard.press("Enter")  # the middle of the map is on the southern Plains
    expect_verdict(page).to_have_text("Tornado design is required")


def test_page_uses_configured_api_key_asce_source_and_basemap(page, asce, tmp_path):
    settings = {
        "asce_url": asce.url,
        "api_keys": "k",
        "street_tiles": asce.url + "/basemap/{z}/{x}/{y}",
    }
    with run_server(tmp_path, "--allow-asce", **settings) as service:
        page.goto(service.url + "?lat=36&lon=-96&risk_category=IV&ae_ft2=100000")
        page.get_by_label("API key", exact=True).fill("k")
        page.keyboard.press("Enter")
        expect(page.locator("#vt")).to_contain_text("Estimate")
        assert not asce.requests
        click_button(page, "Get ASCE's values")
        expect(page.locator("#vt")).to_contain_text(
            "102.0 mph at Ae = 100,000 ft²ASCE's map service"
        )
        with page.expect_request(re.compile("/basemap/")):
            page.get_by_label("Basemap").select_option("street")
        credit = page.get_by_role("link", name="OpenStreetMap")
        expect(credit).to_have_attribute("href", "https://www.openstreetmap.org/copyright")


def test_api_docs_open_offline(page, service):
    page.goto(service.url + "docs")
    expect(page.get_by_text("/v1/lookup/batch").first).to_be_visible()


def test_more_button_fits_its_label(page, service):
    open_page(page, service, "?address=Tulsa,OK&use=school")
    button = page.locator("#query .more.in-use summary")
    for width_px in (1280, 1180, 900):
        page.set_viewport_size({"width": width_px, "height": 800})
        assert button.evaluate(
            """(button) => {
              const width = button.offsetWidth;
              button.style.width = "max-content";
              const requiredWidth = button.offsetWidth;
              button.style.width = "";
              return width >= requiredWidth;
            }"""
        )
        assert page.evaluate("document.documentElement.scrollWidth") == width_px
