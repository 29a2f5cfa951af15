"""After random edits with delayed responses, the page, the link, the file and the report agree."""

import json
import random
import re
from itertools import batched

import pytest
from playwright.sync_api import expect

import hazard
from tests.api.page.browser_actions import (
    assert_page_shows_loads,
    click_button,
    click_map,
    download_building,
    download_file,
    drop_file,
    fill_building_fields,
    fill_form,
    hold_responses,
    look_up_address,
    open_page,
    open_tab,
    reveal_control,
    select_category,
    set_map_view,
    wait_until_idle,
)
from tests.site.sample_geometries import build_box

INITIAL_QUERY = "?address=36,-93&risk_category=III&exposure=C&tab=pressures&b.length_ft=90&b.width_ft=60&b.mean_roof_height_ft=24"
CHECKED_KEYS = [
    "building.length_ft",
    "building.width_ft",
    "building.mean_roof_height_ft",
    "site.kzt",
]


# Delays each lookup and calculation by the next of a list of times, in milliseconds.
DELAY_SCRIPT = """
const delaysMs = %s;
const undelayedFetch = window.fetch;
window.fetch = async (url, options) => {
  const response = await undelayedFetch(url, options);
  if (String(url).includes("/views/")) {
    delaysMs.push(delaysMs.shift());
    await new Promise((resolve) => setTimeout(resolve, delaysMs[0]));
  }
  return response;
};
"""


def enter_query_value(page, name, value):
    field = page.locator(f"#query [name={name}]")
    if not field.is_visible():
        page.locator("#query summary").click()
    field.fill(str(value))
    page.keyboard.press("Enter")
    page.keyboard.press("Escape")


def convert_to_display_length(page, length_ft):
    return round(length_ft * 0.3048, 2) if page.is_checked("#si") else length_ft


def convert_to_display_speed(page, speed_mph):
    return round(speed_mph * 0.447) if page.is_checked("#si") else speed_mph


def change_site(page, choose):
    look_up_address(page, choose(["36, -92.996", "36.002, -93", "36, -93.001"]))
    page.select_option("#exposure", choose("BCD"))


def open_footprint(page, choose):
    drop_file(
        page,
        "plan.wkt",
        build_box(0, 0, choose([90, 300]), 60, lat=36, lon=choose([-93, -92.998])).wkt,
    )
    expect(page.locator("#has-footprint")).to_be_visible()
    wait_until_idle(page)
    page.select_option("#exposure", choose("BCD"))


def change_category(page, choose):
    select_category(page, choose(["II", "III", "IV"]))


def change_occupancy(page, choose):
    enter_query_value(page, "use", choose(["hospital", "school of 600"]))


def change_area(page, choose):
    enter_query_value(page, "ae_ft2", choose(["6,000", "45000", "2 acres", ""]))


def enter_speed(page, choose):
    speed = convert_to_display_speed(page, choose([105, 120]))
    enter_query_value(page, choose(["vt_mph", "v_mph"]), speed)


def type_speed_and_change_category(page, choose):
    with hold_responses(page):
        enter_query_value(page, "use", "school of 600")
        fill_form(page, "query", vt_mph=convert_to_display_speed(page, choose([70, 105])))
        select_category(page, "IV")
    assert download_building(page)["site"]["read_for"]["vt_mph"]["risk_category"] == "III"


def retype_speed(page, choose):
    speed = page.input_value("[name=vt_mph]") or convert_to_display_speed(page, 105)
    enter_query_value(page, "vt_mph", speed)
    wait_until_idle(page)
    expect(page.locator("#loads .danger", has_text=re.compile("VT.*was read for"))).to_have_count(0)


def open_annex_and_click_map(page, choose):
    look_up_address(page, "36.001, -93")
    with hold_responses(page):
        drop_file(page, "main.wkt", build_box(0, 0, 100, 100, lat=36.001, lon=-93).wkt)
        drop_file(page, "annex.wkt", build_box(160, 0, 200, 100, lat=36.001, lon=-93).wkt)
    expect(page.locator("path.footprint")).to_have_count(2)
    open_tab(page, "Site")
    set_map_view(page, 36, -93, choose([8, 11]))
    click_map(page, (200, 200))
    expect(page.locator("#ae b")).to_have_text("1,858" if page.is_checked("#si") else "20,000")
    page.select_option("#exposure", choose("BCD"))


def type_and_delete(page, choose):
    building = download_building(page)["building"]
    key = choose(["outline_ft", "eave_height_ft"])
    with hold_responses(page):
        reveal_control(page, f"building.{key}")
        page.keyboard.type("5")
        page.keyboard.press("Backspace")
    assert download_building(page)["building"] == building


def reopen_half_edited_file(page, choose):
    key, text = choose([("reference_point_ft", "1"), ("frame_count", "2.5")])
    reveal_control(page, f"building.{key}").fill(text)
    file = download_building(page)
    reveal_control(page, f"building.{key}").clear()
    drop_file(page, "draft.json", json.dumps(file))
    expect(page.locator(f"[name='building.{key}']")).to_have_value(text)
    reveal_control(page, f"building.{key}").clear()


def add_and_remove_segment(page, choose):
    reveal_control(page, "building.levels")
    click_button(page, "Add a segment")
    expect(page.locator("[name='building.levels[0].roof_height_ft']")).to_be_focused()
    fill_building_fields(page, "building.levels[0]", roof_height_ft=4, length_ft=8, width_ft=6)
    reveal_control(page, "shelter.level").fill("Segment 1")
    fill_building_fields(page, "building.levels[0]", name=choose(["gym", "safe room"]))
    file = download_building(page)
    assert file["shelter"]["level"] == file["building"]["levels"][0]["name"]
    click_button(page, "Remove the storm shelter")
    click_button(page, "Remove segment 1")


def apply_survey(page, choose):
    open_tab(page, "Survey")
    click_button(page, "Use Exposure")


def resize_building(page, choose):
    key, length_ft = choose(
        [
            ("length_ft", 140),
            ("width_ft", 45),
            ("mean_roof_height_ft", 18),
            ("mean_roof_height_ft", 55),
        ]
    )
    reveal_control(page, f"building.{key}").clear()
    page.keyboard.type(str(convert_to_display_length(page, length_ft)))


def change_roof(page, choose):
    roof = choose(["flat", "gable", "hip"])
    reveal_control(page, "building.roof").select_option(roof)
    if roof != "flat":
        fill_building_fields(page, roof_slope_deg=choose([12, 20]))


def toggle_option(page, choose):
    page.locator(choose(["#si", "#asd", "[name='building.glazing_protected']"])).click()


def edit_and_undo(page, choose):
    reveal_control(page, "building.parapet_height_ft").fill("3")
    click_button(page, "Undo")
    expect(page).not_to_have_url(re.compile("parapet"))


def edit_and_go_back(page, choose):
    enter_query_value(page, "ae_ft2", choose([777, 88_888]))
    page.go_back()


def reload_page(page, choose):
    page.reload()
    expect(page.locator("#legend .ramp")).to_be_attached()


EDITS = [
    change_site,
    open_footprint,
    change_category,
    change_occupancy,
    change_area,
    enter_speed,
    type_speed_and_change_category,
    retype_speed,
    open_annex_and_click_map,
    type_and_delete,
    reopen_half_edited_file,
    add_and_remove_segment,
    apply_survey,
    resize_building,
    resize_building,
    change_roof,
    toggle_option,
    edit_and_undo,
    edit_and_go_back,
    reload_page,
]


@pytest.mark.parametrize("seed", range(2))
def test_all_views_match_new_calculation(page, ridge_service, seed):
    generator = random.Random(seed)
    page.add_init_script(DELAY_SCRIPT % generator.choices([0, 0, 50, 250], k=17))
    open_page(page, ridge_service, INITIAL_QUERY)
    for edits in batched(generator.sample(EDITS, len(EDITS)), 10, strict=True):
        for edit in edits:
            open_tab(page, "Pressures")
            edit(page, generator.choice)
        open_tab(page, "Pressures")
        file = download_building(page)
        si = page.is_checked("#si")
        asd = page.is_checked("#asd")
        result = assert_page_shows_loads(page, file, si, asd)
        for key in CHECKED_KEYS:
            table, name = key.split(".")
            scale = 0.3048 if si and name.endswith("_ft") else 1
            assert float(reveal_control(page, key).input_value() or 0) == pytest.approx(
                file[table].get(name, 0) * scale
            )
        assert page.input_value("#exposure") == file["site"]["exposure"]
        report = download_file(page, "Save the full report").read_text("utf-8")
        assert report == result.to_html(si=si)

        with page.context.new_page() as other_page:
            open_page(other_page, ridge_service, re.sub(r".*(?=\?)", "", page.url))
            assert_page_shows_loads(other_page, file, si, asd)
            linked = hazard.pressures(download_building(other_page), asd=asd)
            assert (linked.rows, linked.notices) == (result.rows, result.notices)
            assert other_page.text_content("#site") == page.text_content("#site")
