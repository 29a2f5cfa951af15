"""Regression tests: the page never shows a result that belongs to other inputs."""

import html
import os
import re

import pytest
import shapely
from playwright.sync_api import expect

from tests.api.page.browser_actions import (
    BOX,
    PHONE,
    TULSA,
    assert_accessible,
    assert_page_shows_loads,
    click_button,
    click_map,
    download_building,
    download_file,
    draw_polygon,
    drop_file,
    expect_verdict,
    fill_building_fields,
    fill_form,
    hold_responses,
    look_up_address,
    open_building,
    open_page,
    open_tab,
    read_number,
    reveal_control,
    select_category,
    set_map_view,
    to_map_pixels,
    wait_until_idle,
)
from tests.building.buildings import EXAMPLES
from tests.site.sample_geometries import L_SHAPE, build_box

ANNEX_PX = ((60, 120), (110, 120), (110, 170), (60, 170))
CREST = build_box(-50, -50, 50, 50, lat=36, lon=-93)
ROOF_CC_UPLIFT_ROW = (
    "#governing tr:has-text('roof'):has-text('uplift'):is(:has-text('cladding'), :has-text('C&C'))"
)


def locate_stale_warnings(page, panel):
    """Locate the notices with a `stale_*` code, which alone get this button."""
    button = page.get_by_role("button", name="It still holds")
    return page.locator(f"{panel} .danger", has=button)


def test_category_iv_is_essential_until_unchecked(page, service):
    open_page(page, service, "?address=Tulsa,OK&exposure=B&vt_mph=107&v_mph=120" + BOX)
    essential = page.get_by_label("Essential facility")
    click_button(page, "Essential facilities")
    expect(essential).to_be_checked()

    def read_roof_psf():
        return read_number(page, f"{ROOF_CC_UPLIFT_ROW} td:nth-child(4)")

    click_button(page, "Design pressures")
    # Equation 32.17-1 in zone 3: 29.3 psf × (KdT × KvT 1.05 × −3.2 − 0.55), with KdT 1.0 or 0.75.
    assert read_roof_psf() == pytest.approx(29.3 * (1.0 * 1.05 * -3.2 - 0.55), abs=0.2)
    expect(page.locator("#loads .danger")).to_have_count(0)
    essential.uncheck()
    assert read_roof_psf() == pytest.approx(29.3 * (0.75 * 1.05 * -3.2 - 0.55), abs=0.2)
    for category, is_checked in (("III", False), ("IV", True), ("II", False)):
        page.get_by_role("radio", name=category, exact=True).check()
        expect(essential).to_be_checked(checked=is_checked)


@pytest.mark.parametrize("site_input", ["typed", "clicked", "dropped"])
def test_site_change_clears_site_specific_inputs(page, service, site_input):
    boise = "?address=Boise,ID&risk_category=IV&exposure=D&vt_mph=50&v_mph=112"
    open_page(page, service, boise + BOX + "&b.kzt=1.4&b.elevation_ft=2700")
    expect_verdict(page).to_have_text("Tornado design is not required")
    if site_input == "typed":
        look_up_address(page, "Moore, OK")
    elif site_input == "clicked":
        click_button(page, "Whole US")
        page.locator("#map").press("Enter")  # the middle of the map is on the southern Plains
    else:
        drop_file(
            page, "a.wkt", "POLYGON ((-97.49 35.34, -97.489 35.34, -97.489 35.341, -97.49 35.34))"
        )
    expect_verdict(page).to_have_text("Tornado design is required")
    expect(page.locator("#toast")).to_contain_text("VT, V, exposure, Kzt and elevation are cleared")
    assert not re.search("vt_mph|v_mph|exposure|kzt|elevation", page.url)
    assert "length_ft%22%3A200" in page.url
    page.go_back()
    expect(page.locator("#vt")).to_contain_text("50.0 mph at Ae = 35,000 ft²Your value")
    expect(page.locator("[name='site.kzt']")).to_have_value("1.4")


def test_outdated_results_are_marked(page, service):
    open_page(page, service, TULSA + BOX + "&tab=pressures")
    expect(page.locator("#qht")).to_be_visible()
    page.fill("#area", "900")
    expect(page.get_by_text("This is for the earlier inputs")).to_be_visible()
    pending_routes = []
    page.route("**/views/loads", lambda route: pending_routes.append(route))
    page.keyboard.press("Tab")
    expect(page.locator("#qht b")).to_be_hidden()
    fill_building_fields(page, width_ft=20)
    page.wait_for_timeout(100)
    with page.expect_response("**/views/loads"):
        pending_routes[0].continue_()  # the response for a width of 175 ft
    expect(page.locator("#loads")).to_contain_text("Calculating")
    assert not re.search(r"\d\.\d", page.inner_text("#governing"))
    page.unroute("**/views/loads")

    drop_file(page, "sites.csv", "name,lat,lon\na,36.15,-95.99")
    # The Site tab's risk category does not apply to portfolio rows.
    expect(page.locator("#portfolio .error")).to_be_visible()
    page.select_option("#rows-risk", "II")
    expect(page.locator("#results")).to_contain_text("Not required")
    page.fill("#rows-area", "5")
    expect(page.get_by_text("These results are for the earlier options")).to_be_visible()
    expect(page.locator(".portfolio-points")).to_be_hidden()
    page.select_option("#rows-risk", "IV")
    expect(page.locator("#results")).not_to_contain_text("Not required")
    expect(page.locator("#results")).to_contain_text("Required")


def test_map_click_names_nearest_locality(page, service):
    open_page(page, service, "?address=35.36,-97.49&risk_category=IV")
    bounds = page.locator("#map").bounding_box()
    click_map(page, (bounds["width"] / 2, bounds["height"] / 2 + 20))
    expect(page.locator("#address")).to_have_value(re.compile(r"35\.3[34]"))
    expect(page.locator("#site[aria-busy=false]")).to_contain_text(
        "Near Moore, Cleveland County, OK"
    )


def test_phone_layout_keeps_verdict_visible(page, service):
    page.set_viewport_size(PHONE)
    open_page(page, service, TULSA)
    expect_verdict(page).to_be_in_viewport(ratio=1)
    assert_accessible(page)
    page.get_by_role("radio", name="II", exact=True).check()
    bar = page.locator("#verdict-bar")
    expect(bar).to_have_text("Tornado design is not required")
    expect(bar).to_be_in_viewport(ratio=0.9)
    click_map(page, (180, 200))
    expect_verdict(page).to_be_in_viewport(ratio=1)


def test_link_restores_tab_layer_and_building(page, service):
    open_page(page, service, TULSA + "&vt_mph=107&v_mph=120")
    page.get_by_role("radio", name="Wind V").check()
    click_button(page, "Design pressures")
    fill_building_fields(page, length_ft=200, width_ft=175, mean_roof_height_ft=70)
    page.get_by_label("SI units").check()
    other_page = page.context.new_page()
    other_page.goto(page.url)
    expect(other_page.get_by_role("tab", name="Pressures")).to_have_attribute(
        "aria-selected", "true"
    )
    expect(other_page.locator("#legend")).to_contain_text("Wind speed V")
    expect(other_page.get_by_label("Length (m)")).to_have_value("60.96")
    expect(other_page.locator("#qht b")).to_have_text("1,403")  # the guide's 29.3 psf


@pytest.mark.parametrize("footprint_source", ["WKT", "building file"])
def test_drawn_annex_joins_footprint(page, service, footprint_source):
    open_page(page, service, "?risk_category=III")
    if footprint_source == "WKT":
        drop_file(page, "site.wkt", L_SHAPE.wkt)
    else:
        open_building(page, EXAMPLES / "l-school.toml")
        open_tab(page, "Site")
    before_ft2 = read_number(page, "#ae b")
    draw_polygon(page, "draw", *ANNEX_PX)
    expect(page.locator("path.footprint")).to_have_count(2)
    assert read_number(page, "#ae b") > before_ft2 + 1000
    click_button(page, "Undo")
    assert read_number(page, "#ae b") == before_ft2


def test_distant_outline_starts_new_site(page, service):
    open_page(page, service, "?risk_category=III&exposure=B")
    drop_file(page, "site.wkt", L_SHAPE.wkt)
    expect(page.locator("#ae b")).to_have_text("35,000")
    set_map_view(page, 36.186, -95.99, 18)
    draw_polygon(page, "draw", *ANNEX_PX)
    assert read_number(page, "#ae b") == pytest.approx(
        (50 * 1.58) ** 2, rel=0.02
    )  # 1.58 ft per pixel
    expect(page.locator("#exposure")).to_have_value("")


def test_outline_can_be_moved_and_deleted(page, service):
    open_page(page, service, "?risk_category=III")
    drop_file(
        page,
        "site.wkt",
        shapely.MultiPolygon([build_box(0, 0, 100, 100), build_box(150, 0, 200, 100)]).wkt,
    )
    expect(page.locator("#ae b")).to_have_text("20,000")
    click_button(page, "move or delete one")
    for key in ("Shift+ArrowRight", "Shift+ArrowRight", "ArrowLeft"):
        page.keyboard.press(key)
    assert read_number(page, "#ae b") == pytest.approx(219 * 100, abs=2)
    assert_accessible(page)
    click_button(page, "Done")
    click_map(page, *to_map_pixels(page, build_box(0, 0, 100, 100).centroid.coords[0]))
    page.keyboard.press("Delete")
    assert read_number(page, "#ae b") == pytest.approx(50 * 100, abs=2)
    for _ in range(2):
        page.keyboard.press("Control+z")
    expect(page.locator("#ae b")).to_have_text("20,000")


@pytest.mark.parametrize("changed_input", ["Ae", "category"])
def test_user_speeds_become_stale_when_inputs_change(page, service, changed_input):
    open_page(page, service, "?address=Atlanta,GA&risk_category=III&exposure=C&ae_ft2=2000")
    fill_form(page, "query", vt_mph=68, v_mph=114)
    page.keyboard.press("Enter")
    expect(page.locator("#v")).to_contain_text("114.0 mphYour value")
    expect_verdict(page).to_have_text("Tornado design is not required")
    if changed_input == "Ae":
        page.fill("#area", "10000")
        page.keyboard.press("Enter")
    else:
        page.get_by_role("radio", name="IV").check()
    for _ in range(2):
        expect(locate_stale_warnings(page, "#site").first).to_be_visible()
        expect_verdict(page).not_to_have_text("Tornado design is not required")
        page.reload()
    click_button(page, "It still holds")
    if changed_input == "category":  # 68 mph is also far below the map of Risk Category IV
        click_button(page, "I have verified it")
    expect(page.locator("#vt")).to_contain_text(re.compile(r"68\.0 mph.*Your value"))


def test_verification_survives_reload_but_not_an_edit(page, service):
    open_page(page, service, "?address=Tulsa,OK&risk_category=IV&exposure=C&ae_ft2=2000&vt_mph=55")
    expect_verdict(page).to_have_text("Confirm: it may be required")
    click_button(page, "I have verified it")
    expect_verdict(page).to_have_text("Tornado design is not required")
    page.reload()
    expect_verdict(page).to_have_text("Tornado design is not required")
    expect(page.get_by_role("button", name="Withdraw verification").first).to_be_visible()
    fill_form(page, "query", vt_mph=54)
    page.keyboard.press("Enter")
    expect_verdict(page).to_have_text("Confirm: it may be required")


def test_user_speeds_become_stale_when_plan_changes(page, service):
    query = "?lat=33.75&lon=-84.39&risk_category=III&exposure=C&vt_mph=68&v_mph=114"
    open_page(page, service, query + "&b.length_ft=40&b.width_ft=40&b.mean_roof_height_ft=20")
    expect_verdict(page).to_have_text("Tornado design is not required")
    expect(page.locator("#ae b")).to_have_text("1,600")
    open_tab(page, "Pressures")
    fill_building_fields(page, length_ft=400, width_ft=300)
    open_tab(page, "Site")
    expect_verdict(page).to_have_text("Confirm: it may be required")
    expect(locate_stale_warnings(page, "#site")).to_be_visible()
    click_button(page, "It still holds")
    click_button(page, "I have verified it")
    expect(page.locator("#vt")).to_contain_text(re.compile(r"68\.0 mph.*Your value"))


def apply_survey(page):
    click_button(page, "Use Exposure")
    expect(page.locator("#toast")).to_contain_text("Now using")
    open_tab(page, "Pressures")


def test_survey_values_become_stale_when_site_moves(page, ridge_service):
    open_page(page, ridge_service, "?address=36,-92.996&risk_category=IV&tab=survey")
    apply_survey(page)
    fill_building_fields(page, mean_roof_height_ft=30)
    drop_file(page, "crest.wkt", CREST.wkt)
    expect(locate_stale_warnings(page, "#loads").filter(has_text="Kzt")).to_be_visible()
    assert_page_shows_loads(page, download_building(page))
    open_tab(page, "Survey")
    apply_survey(page)
    wait_until_idle(page)
    expect(page.locator("#loads .danger", has_text="Kzt")).to_have_count(0)
    assert download_building(page)["site"]["kzt"] > 1.9


def test_stale_survey_height_is_in_every_output(page, ridge_service, tmp_path):
    open_page(
        page, ridge_service, "?address=36,-93&risk_category=IV&essential=true&tab=survey" + BOX
    )
    fill_form(page, "surveying", height_ft=90)
    page.reload()
    expect(page.locator("#survey-kzt")).to_contain_text("At 90.0 ft")
    apply_survey(page)
    fill_building_fields(page, mean_roof_height_ft=20)
    warning = locate_stale_warnings(page, "#loads").filter(has_text="Kzt")
    surveyed_height = re.compile(r"\b90(\.0)?\sft")
    expect(warning).to_contain_text(surveyed_height)
    for output in ("Save the full report", re.compile("^DXF")):
        assert surveyed_height.search(download_file(page, output).read_text("utf-8", "replace"))
    file = download_file(page, "Save the building file")
    open_page(page, ridge_service)
    open_building(page, file)
    expect(warning).to_contain_text(surveyed_height)


def test_survey_and_report_use_user_values(page, ridge_service):
    query = "?address=36,-93&risk_category=IV&ae_ft2=12345&vt_mph=131&v_mph=141&exposure=D"
    open_page(page, ridge_service, query + "&tab=survey")
    expect(page.locator("#survey-exposure")).to_contain_text("D Your value")
    expect(page.get_by_role("row", name="IV 141.0 (yours) 131.0 (yours)")).to_be_visible()
    report = download_file(page, "Save the site report").read_text("utf-8")
    assert all(text in report for text in ("12,345", "131", "141"))


def test_first_click_after_typing_uses_typed_value(page, service):
    open_page(page, service, TULSA + BOX)
    page.fill("#area", "40000")
    page.get_by_role("button", name="Design pressures").click(delay=400)
    expect(page.locator("#qht")).to_be_visible()
    page.fill("#area", "36123")
    assert "36,123" in download_file(page, "Save the full report").read_text("utf-8")


def test_modified_file_is_reported_and_drop_stays_on_tab(page, service, tmp_path):
    path = tmp_path / "sites.csv"
    path.write_text("name,lat,lon\na,36.15,-95.99")
    open_page(page, service, "?tab=portfolio")
    page.set_input_files("#portfolio-file", path)
    expect(page.get_by_role("alert")).to_contain_text(re.compile("risk.category", re.I))
    path.write_text("name,lat,lon\na,36.15,-95.99\nb,35,-97")
    os.utime(path, (0, 1e9))
    page.select_option("#rows-risk", "IV")
    expect(page.get_by_role("alert")).to_contain_text("sites.csv has changed")
    drop_file(page, "campus.geojson", shapely.to_geojson(L_SHAPE))
    expect(page.locator("#portfolio-name")).to_have_text("campus.geojson")


def test_speed_typed_before_category_click_keeps_its_provenance(page, service):
    open_page(page, service, "?address=Chicago,IL&use=school+of+600&exposure=C&ae_ft2=2000")
    with hold_responses(page):
        fill_form(page, "query", vt_mph=66)
        select_category(page, "IV")
        page.reload()
    warning = locate_stale_warnings(page, "#site")
    expect(warning).to_contain_text("Risk Category III, not IV")
    expect_verdict(page).not_to_have_text("Tornado design is not required")
    fill_form(page, "query", vt_mph=66)  # the same text again
    page.keyboard.press("Enter")
    wait_until_idle(page)
    expect(warning).to_have_count(0)


def test_speed_typed_for_pending_footprint_keeps_its_area(page, service):
    open_page(page, service, "?risk_category=III&exposure=C")
    drop_file(page, "site.geojson", shapely.to_geojson(build_box(0, 0, 40, 40)))
    expect(page.locator("#ae b")).to_have_text("1,600")
    with hold_responses(page):
        fill_form(page, "query", vt_mph=90, ae_ft2=90_000)
        page.keyboard.press("Enter")
    expect(locate_stale_warnings(page, "#site")).to_contain_text("1,600 ft², not 90,000 ft²")


def test_stale_speeds_without_location_can_be_retyped_or_verified(page, service):
    open_page(page, service, "?risk_category=III&exposure=C&vt_mph=80&v_mph=114")
    select_category(page, "IV")
    expect(page.get_by_role("alert")).to_contain_text("read for Risk Category III, not IV")
    for name, speed_mph in (("vt_mph", 80), ("v_mph", 114)):
        fill_form(page, "query", **{name: speed_mph})
    page.keyboard.press("Enter")
    expect_verdict(page).to_have_text("Tornado design is required")
    select_category(page, "III")
    for _ in range(2):
        wait_until_idle(page)
        page.get_by_role("alert").get_by_role("button", name="I have verified it").click()
    expect_verdict(page).to_have_text("Tornado design is required")
    expect(page.get_by_role("button", name="Withdraw verification")).to_have_count(2)


def test_second_file_joins_footprint_and_map_click_keeps_it(page, service):
    open_page(page, service, "?risk_category=IV")
    annex = build_box(160, 0, 200, 100)
    drop_file(page, "main.wkt", build_box(0, 0, 100, 100).wkt)
    drop_file(page, "annex.geojson", shapely.to_geojson(annex))
    expect(page.locator("#ae b")).to_have_text("20,000")
    expect(page.locator("#toast")).to_contain_text("2 outlines")
    drop_file(page, "annex.wkt", annex.wkt)
    expect(page.locator("#toast")).to_contain_text("already has that outline")
    set_map_view(page, 36.15, -95.99, 9)
    click_map(page, (300, 200))
    expect(page.locator("#toast")).to_contain_text("The footprint sets the site")
    assert read_number(page, "#ae b") == 20_000
    look_up_address(page, "Moore, OK")
    expect(page.locator("#toast")).to_contain_text("footprint is cleared")


def test_deleted_keystroke_restores_plan(page, service):
    open_page(page, service)
    open_building(page, EXAMPLES / "u-school.toml")
    file = download_building(page)
    expect(page.get_by_role("textbox", name="Corners")).to_be_in_viewport()
    with hold_responses(page):
        for key in ("length_ft", "width_ft", "eave_height_ft"):
            reveal_control(page, f"building.{key}")
            page.keyboard.type("5")
            page.keyboard.press("Backspace")
    assert download_building(page) == file


def test_site_verdict_covers_plan_that_exceeds_typed_area(page, service):
    query = "?lat=33.75&lon=-84.39&risk_category=III&exposure=C&ae_ft2=1000&vt_mph=68&v_mph=114"
    open_page(page, service, query)
    expect_verdict(page).to_have_text("Tornado design is not required")
    open_page(page, service, query + "&b.length_ft=400&b.width_ft=300&b.mean_roof_height_ft=20")
    expect_verdict(page).to_have_text("Confirm: it may be required")
    expect(page.locator("#ae b")).to_have_text("120,000")
    expect(page.locator("#site .danger", has_text="plan")).to_have_count(1)


def test_speed_can_be_confirmed_for_plan_that_exceeds_typed_area(page, service):
    query = "?lat=33.75&lon=-84.39&risk_category=III&exposure=C&ae_ft2=1000&vt_mph=90&v_mph=114"
    open_page(page, service, query + BOX)
    wait_until_idle(page)
    assert locate_stale_warnings(page, "#site").count() == 1
    click_button(page, "It still holds")
    expect(page.locator("#vt")).to_contain_text("90.0 mph at Ae = 35,000 ft²Your value")


def test_reports_match_page_when_plan_exceeds_footprint(page, service):
    open_page(page, service, "?risk_category=III&exposure=C&tab=pressures" + BOX)
    drop_file(page, "site.geojson", shapely.to_geojson(build_box(0, 0, 40, 40)))
    expect(page.locator("#has-footprint")).to_be_visible()
    fill_form(page, "query", vt_mph=90)
    page.keyboard.press("Enter")
    wait_until_idle(page)
    expect(page.locator("#loads")).to_contain_text("1,600 ft², not 35,000 ft²")
    has_warning = {}
    for name in ("full", "site"):
        report = html.unescape(download_file(page, f"Save the {name} report").read_text("utf-8"))
        has_warning[name] = bool(re.search(r"1,600\sft², not 35,000\sft²", report))
    assert has_warning == {"full": True, "site": True}


def test_invalid_building_does_not_hide_stale_speed(page, service):
    query = "?risk_category=III&exposure=C&vt_mph=55&v_mph=114&tab=pressures"
    open_page(page, service, query + "&b.length_ft=40&b.width_ft=40&b.mean_roof_height_ft=20")
    expect_verdict(page).to_have_text("Tornado design is not required")
    fill_building_fields(page, length_ft=400, width_ft=300, mean_roof_height_ft="")
    wait_until_idle(page)
    assert "not required" not in page.text_content("#site")


def test_next_step_asks_for_missing_wind_speed(page, service):
    open_page(page, service, "?address=Honolulu,HI&risk_category=IV&ae_ft2=9000&vt_mph=80")
    expect(page.locator("#v")).to_contain_text("None in this source")
    page.locator("#next-step").get_by_role(
        "button", name="Enter the official V", exact=True
    ).click()
    expect(page.locator("[name=v_mph]")).to_be_focused()


def test_exposure_can_be_chosen_within_surveyed_range(page, service):
    # VT is above 0.5V for Exposure B, and below 0.6V for C.
    read_for = '{"exposure":{"exposure_low":"B"}}'
    query = f"?risk_category=III&exposure=C&vt_mph=64&v_mph=114&read_for={read_for}"
    open_page(page, service, query)
    click_button(page, "Choose the exposure")
    expect(page.locator("#exposure:focus option:checked")).to_have_text("B to C (survey)")
    page.select_option("#exposure", label="C: open land")
    expect_verdict(page).to_have_text("Tornado design is not required")


def test_site_report_names_basis_of_derived_area(page, service):
    open_page(page, service, "?address=Tulsa,OK&risk_category=IV&exposure=C&tab=pressures" + BOX)
    report = download_file(page, "Save the site report").read_text("utf-8")
    assert "Ae: 35,000 ft² (the building's plan)" in html.unescape(report)
    drop_file(page, "site.wkt", build_box(0, 0, 200, 200).wkt)
    expect(page.locator("#has-footprint")).to_be_visible()
    open_tab(page, "Survey")
    report = download_file(page, "Save the site report").read_text("utf-8")
    assert "Ae: 40,000 ft² (footprint's hull)" in html.unescape(report)
