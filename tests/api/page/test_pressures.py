"""The Pressures tab, from a location to the reports."""

import codecs
import json
import re

import geopandas
import pytest
from playwright.sync_api import expect

from tests.api.page.browser_actions import (
    ELL_PX,
    PHONE,
    XSS_PAYLOAD,
    assert_accessible,
    click_button,
    click_map,
    download_file,
    expect_verdict,
    fill_building_fields,
    look_up_address,
    open_page,
    open_report,
    open_tab,
    reveal_control,
)
from tests.api.server import assert_problem
from tests.building.buildings import EXAMPLES, build_description
from tests.site.terrain.synthetic_rasters import compute_expected_kzt


def test_design_workflow_from_location_to_reports(page, ridge_service):
    open_page(page, ridge_service)
    look_up_address(page, "36, -93")
    expect(page.locator("#site")).to_contain_text("Newton County")
    click_button(page, "Essential facilities")
    expect_verdict(page).to_have_text("Tornado design is required")
    page.get_by_role("button", name="draw", exact=True).click()
    click_map(page, *ELL_PX, ELL_PX[0])
    expect(page.locator("#ae")).to_contain_text("Footprint's hull")

    open_tab(page, "Survey")
    expect(page.locator("path.sector")).to_have_count(8)
    assert_accessible(page)
    click_button(page, "Use Exposure C, Kzt")
    open_tab(page, "Pressures")
    kzt = float(reveal_control(page, "site.kzt").input_value())
    assert (
        1.3 < kzt < 1.05 * compute_expected_kzt("ridge", 200, 600)
    )  # the outline is just off the crest

    fill_building_fields(page, mean_roof_height_ft=30, storey_heights_ft="15, 15")
    fill_building_fields(page, "project", name=XSS_PAYLOAD)
    for drawing in ("plan-1", "axonometric-1", "elevations-1"):
        expect(page.locator(f"[data-drawing={drawing}] svg")).to_be_visible()
    expect(
        page.locator("#governing tr", has_text="uplift").filter(has_text="case").first
    ).to_be_visible()
    page.locator("#sheet-storeys summary").click()
    expect(page.locator("#sheet-storeys table").first).to_be_visible()
    assert_accessible(page)
    qh_psf = page.locator("#qh b").inner_text()

    expect(open_report(page, "Full report").locator("body")).to_contain_text(XSS_PAYLOAD)
    expect(open_report(page, "Site report").locator("body")).to_contain_text("ridge-dem.tif")
    zones = geopandas.GeoDataFrame.from_features(
        json.loads(download_file(page, "GeoJSON").read_text("utf-8"))
    )
    assert zones.total_bounds == pytest.approx([-93, 36, -93, 36], abs=0.005)
    assert b"ROOF-ZONE-3" in download_file(page, re.compile("^DXF")).read_bytes()
    for table in (re.compile("^pressures$"), "story loads"):
        assert download_file(page, table).read_bytes().startswith(codecs.BOM_UTF8)
    building_file = download_file(page, "Save the building file")
    page.get_by_label("SI units").check()
    expect(page.locator("#governing")).to_contain_text("kN")

    open_page(page, ridge_service, "?tab=pressures")
    page.set_input_files("#building-file", building_file)
    expect(page.locator("#qh b")).to_have_text(qh_psf)


def test_building_with_segments_opens_on_phone(page, service):
    page.set_viewport_size(PHONE)
    open_page(page, service, "?tab=pressures")
    page.set_input_files("#building-file", EXAMPLES / "l-school.toml")
    expect(reveal_control(page, "building.levels[1].roof_height_ft")).to_have_value("36")
    click_button(page, "Show the pressures")
    expect(page.locator("#loads-title")).to_be_in_viewport()
    expect(page.locator("[data-drawing=plan-1] svg")).to_be_visible()
    assert_accessible(page)
    open_tab(page, "Site")
    expect_verdict(page).to_contain_text("Tornado design")


@pytest.mark.parametrize("name", ["dem", "land_cover"])
@pytest.mark.parametrize(
    "location", [str(EXAMPLES / "ridge-dem.tif"), "http://127.0.0.1:9/a.tif", "usgs"]
)
def test_request_cannot_name_raster(ridge_service, name, location):
    assert_problem(
        ridge_service.http.get("/v1/survey", params={"lat": 36, "lon": -93, name: location}), 422
    )
    building = build_description({"lat": 36, "lon": -93, name: location})
    assert_problem(ridge_service.http.post("/v1/pressures", json=building), 422)
