"""The Portfolio tab."""

import re
from pathlib import Path

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.api.page.browser_actions import (
    DESKTOP,
    PHONE,
    XSS_PAYLOAD,
    assert_accessible,
    click_button,
    download_file,
    drop_file,
    expect_verdict,
    fill_form,
    open_page,
    open_report,
    set_map_view,
)
from tests.api.server import wait_until

EXAMPLES = Path(__file__).parents[3] / "examples"
SCHEDULE = f"""name,lat,lon,use,plan_area_ft2,annex
Mercy,35.34,-97.49,Hospital,120000,1000
Harbor View,47.61,-122.33,Nursing home,35000,2000
Eastside Yard,34.75,-92.29,Zone 9 unit,40000,3000
{XSS_PAYLOAD},36.15,-95.99,Retail store,4000,4000
"""


def locate_row(page, name):
    return page.locator("#results tbody tr", has_text=name)


def expect_row_names(page):
    return expect(page.locator("#results tbody th"))


def open_portfolio(page, service, content, risk_category=""):
    open_page(page, service, "?tab=portfolio")
    page.select_option("#rows-risk", risk_category)
    drop_file(page, "estate.csv", content)


def select_values(page, column_label, *value_labels):
    """Check values in the filter of a column."""
    page.get_by_label("Filter by another column").select_option(label=column_label)
    for label in value_labels:
        page.get_by_role("checkbox", name=re.compile(f"^{label} ?[\\d,]+$")).check()
    click_button(page, "Done")


def sort_by(page, header):
    page.locator("#results thead").get_by_role("button", name=header).click()


def count_markers(page):
    """Return the number of points that the map has."""
    expect(page.locator("#results")).to_have_attribute("aria-busy", "false")
    return page.evaluate(
        "async () => (await import('./page/js/portfolio/selection.js')).getViews().points.value.id.length"
    )


def assert_table_fits(page):
    assert page.locator("#table-frame").evaluate(
        "(frame) => frame.scrollWidth <= frame.clientWidth"
    )


def test_portfolio_workflow_from_upload_to_report(page, service):
    open_page(page, service)
    drop_file(page, "schedule.csv", SCHEDULE)
    page.get_by_text("How the file was read").click()
    expect(page.get_by_label("Column for Plan area")).to_have_value("plan_area_ft2")
    expect(page.locator("#reading")).to_contain_text("120000 → 120,000 ft²")
    expect(page.get_by_role("alert")).to_contain_text(re.compile("risk.category", re.I))
    assert_accessible(page)

    click_button(page, "Take each row's category from its occupancy")
    expect(locate_row(page, "Mercy")).to_contain_text(re.compile(r"OKRequired[\d,]+IV120,000"))
    expect(locate_row(page, "Eastside")).to_contain_text(re.compile(r"\d%.*I–IV"))
    page.get_by_text("Your occupancies").click()
    page.get_by_label("Zone 9 unit").select_option("II")
    expect(locate_row(page, "Eastside")).to_contain_text("Not required0II")

    page.get_by_label("Column for Plan area").select_option("annex")
    expect(locate_row(page, "Mercy")).to_contain_text("IV1,000")
    page.get_by_label("Unit of Plan area").select_option("m²")
    expect(locate_row(page, "Mercy")).to_contain_text("IV10,764")  # 1,000 / 0.3048²

    page.locator("#screening summary").click()
    fill_form(page, "screening", height_ft=30)
    page.get_by_label("Add pressures").check()
    expect(locate_row(page, "Mercy").locator("td").last).to_have_text(re.compile(r"^\d\.\d\d$"))
    expect(page.locator("#column-definitions")).to_contain_text("flat-roofed box")
    assert_table_fits(page)
    assert_accessible(page)

    for _ in range(2):
        sort_by(page, "Ae, ft²")
    expect_row_names(page).to_have_text([XSS_PAYLOAD, "Eastside Yard", "Harbor View", "Mercy"])
    select_values(page, "Outlook", "Not required")
    expect_row_names(page).to_have_text([XSS_PAYLOAD, "Eastside Yard", "Harbor View"])
    page.get_by_label("Search the names").fill("harb")
    expect_row_names(page).to_have_text(["Harbor View"])

    for go_back in (lambda: click_button(page, "Back to the portfolio"), page.go_back):
        click_button(page, "Harbor View")
        expect_verdict(page).to_have_text("Tornado design is not required")
        expect(page.locator("#ae b")).to_have_text("21,528")
        go_back()
        expect(page.get_by_role("button", name="Harbor View")).to_be_focused()
        expect_row_names(page).to_have_count(1)

    click_button(page, "Clear filters")
    result = pd.read_csv(download_file(page, "Download the result"))
    assert list(result.risk_category) == ["II", "II", "IV", "IV"]  # in the table's order
    assert list(result.ae_ft2) == pytest.approx(list(result.annex / 0.3048**2), abs=0.5)
    assert result.qh_psf.notna().all()
    expect(open_report(page, re.compile("^Report")).locator("body")).to_contain_text("Mercy")
    page.set_viewport_size(PHONE)
    assert_accessible(page)


def test_worksheet_and_crs_can_be_selected(page, service, tmp_path):
    # Tulsa and Boise in Web Mercator: x = R λ, y = R ln tan(45° + φ/2).
    sheets = {"Plains": ("Tulsa", -10685558, 4321276), "West": ("Boise", -12935325, 5406000)}
    with pd.ExcelWriter(tmp_path / "sites.xlsx") as workbook:
        for sheet, site in sheets.items():
            sites = pd.DataFrame([[*site, "IV"]], columns=["name", "x", "y", "risk_category"])
            sites.to_excel(workbook, sheet_name=sheet, index=False)
    open_page(page, service)
    page.set_input_files("#portfolio-file", tmp_path / "sites.xlsx")
    page.get_by_label("Sheet or layer").select_option("West")
    page.get_by_role("alert").get_by_role("button", name="Go to “CRS”").click()
    page.keyboard.type("EPSG:3857\n")
    expect(locate_row(page, "Boise")).to_contain_text("IDNot required")
    page.get_by_label("Sheet or layer").select_option("all")
    expect_row_names(page).to_have_text(["Tulsa", "Boise"])


def test_column_mapping_applies_to_one_worksheet(page, service, tmp_path):
    sheets = {
        "Plains": {"name": "Mercy", "lat": 36.15, "lon": -95.99, "plan_area": 1000},
        "West": {"facility_name": "Luke", "lat": 43.6, "lon": -116.2, "footprint_area_ft2": 5000},
    }
    with pd.ExcelWriter(tmp_path / "sites.xlsx") as workbook:
        for sheet, site in sheets.items():
            pd.DataFrame([site | {"risk_category": "IV"}]).to_excel(
                workbook, sheet_name=sheet, index=False
            )
    open_page(page, service)
    page.set_input_files("#portfolio-file", tmp_path / "sites.xlsx")
    page.get_by_label("Sheet or layer").select_option("all")
    expect_row_names(page).to_have_text(["Mercy", "Luke"])
    page.get_by_label("Unit of Plan area").first.select_option("m²")
    expect(locate_row(page, "Mercy")).to_contain_text("10,764")
    expect(locate_row(page, "Luke")).to_contain_text("5,000")
    page.get_by_label("Unit of Plan area").last.select_option("yd²")
    expect(locate_row(page, "Luke")).to_contain_text("45,000")
    expect(locate_row(page, "Mercy")).to_contain_text("10,764")
    click_button(page, "Detect the columns again")
    expect(locate_row(page, "Mercy")).to_contain_text("IV1,000")


def test_worksheets_with_same_header_keep_their_own_units(page, service):
    def expect_areas(*areas):
        expect(page.locator("#results tbody td:nth-child(7)")).to_have_text(areas)

    open_page(page, service)
    page.set_input_files(
        "#portfolio-file", Path(__file__).with_name("data") / "same_header_two_units.xlsx"
    )
    layer_select = page.get_by_label("Sheet or layer")
    layer_select.select_option("all")
    sort_by(page, "Site")
    expect_areas("50,000", "5,000")
    page.get_by_label("Unit of Plan area").last.select_option("m²")
    expect_areas("50,000", "53,820")  # 5,000 / 0.3048²
    for layer, areas in (
        ("Imperial", ["50,000"]),
        ("Metric", ["53,820"]),
        ("all", ["50,000", "53,820"]),
    ):
        layer_select.select_option(layer)
        expect_areas(*areas)
    click_button(page, "Apply its choices to every table")
    expect_areas("538,196", "53,820")


def test_latitude_column_can_be_selected_before_longitude(page, service):
    open_page(page, service)
    drop_file(page, "sites.csv", "name,p,note,q,risk_category\nMercy,36.15,a,-95.99,IV")
    for role, name, column in (("lat", "Latitude", "p"), ("lon", "Longitude", "q")):
        expect(page.get_by_role("alert")).to_be_visible()
        page.get_by_label("Give a column a role").select_option(role)
        page.get_by_label(f"Column for {name}").select_option(column)
        expect(page.locator("#portfolio-progress")).to_be_hidden()
        expect(page.get_by_label(f"Column for {name}")).to_have_value(column)
    expect(locate_row(page, "Mercy")).to_contain_text("OKRequired")


ESTATE = """name,lat,lon,use,beds,STATUS,essential
Small VA clinic,36.15,-95.99,hospital,10,OPEN,
Big Mercy,35.47,-97.52,hospital,900,Open,
Kansas Street Hall,34.75,-92.29,dormitory,,CLOSED,yes
Prairie Hall,37.69,-97.34,school,,open,
Coast General,47.61,-122.33,hospital,300,PLANNED,
Valley General,37.54,-77.44,hospital,400,OPEN,
Edge Memorial,40.81,-102.7,hospital,25,,
"""
ESTATE_NAMES = [line.partition(",")[0] for line in ESTATE.splitlines()[1:]]


def assert_views_have_rows(page, names):
    """Assert that the table, counts, map, brief, report and download have exactly these rows."""
    expect_row_names(page).to_have_text(names)
    assert count_markers(page) == len(names)
    assert sum(map(int, page.locator(".counts b").all_inner_texts())) == len(names)
    assert pd.read_csv(download_file(page, "Download the result"))["name"].tolist() == names
    for button in ("Save the brief", "Save the report"):
        html = download_file(page, button).read_text("utf-8")
        assert {name for name in ESTATE_NAMES if name in html} == set(names)


def test_every_view_follows_filters_and_search(page, service):
    open_portfolio(page, service, ESTATE, "by-use")
    expect(page.locator("#results tbody th").first).to_have_text("Big Mercy")
    expect(page.locator("#results tbody th").last).to_have_text("Coast General")
    page.get_by_label("Search the names").fill("va")
    assert_views_have_rows(page, ["Small VA clinic"])  # and not the row in Virginia

    click_button(page, "Clear filters")
    select_values(page, "STATUS", "OPEN", "PLANNED")
    select_values(page, "State", "Kansas", "Oklahoma")
    sort_by(page, "Row")
    assert_views_have_rows(page, ["Small VA clinic", "Big Mercy", "Prairie Hall"])
    expect(page.locator("#portfolio-title")).to_have_text("3 of 7 rows")
    expect(locate_row(page, "Prairie Hall").locator("td").first).to_have_text("4")
    assert "row 4" in download_file(page, "Save the brief").read_text("utf-8")
    click_button(page, "County")
    expect(page.locator("#filter-values label")).to_have_text(
        ["Oklahoma County, OK1", "Sedgwick County, KS1", "Tulsa County, OK1"]
    )
    assert_accessible(page)
    page.keyboard.press("Escape")

    page.get_by_label("Group by").select_option(label="use")
    expect(page.locator("#groups tbody th")).to_have_text(["hospital", "school"])
    page.locator("#groups").get_by_role("button", name="hospital").click()
    sort_by(page, "Site")
    page.select_option("#rows-exposure", "C")  # a new job keeps the selection
    expect_row_names(page).to_have_text(["Big Mercy", "Small VA clinic"])
    page.get_by_label("Filter by another column").select_option(label="priority")
    page.get_by_label("At least").fill("1000")
    expect_row_names(page).to_have_text(["Big Mercy"])
    page.get_by_label("At most").fill("0")
    expect(page.locator("#row-count")).to_have_text("No row passes these filters.")


def test_row_opens_with_its_occupancy_and_beds(page, service):
    open_portfolio(page, service, ESTATE, "by-use")
    for name, occupancy in (("Edge Memorial", "hospital, 25 beds"), ("Prairie Hall", "school")):
        outlook_text = locate_row(page, name).locator("td.text").last.inner_text()
        with page.expect_response(re.compile("/views/site")) as response:
            click_button(page, name)
        site = response.value.json()
        expect(page.locator("#query [name=use]")).to_have_value(occupancy)
        assert site["tornado_design"] == "confirm"
        assert outlook_text.endswith(f" {site['chance_required']:.0%}")
        expect(page.locator(".from-row")).to_contain_text(name)
        expect(page.locator(".from-row .danger")).to_have_count(0)
        click_button(page, "Back to the portfolio")


def test_replaced_job_is_deleted_and_lost_job_can_be_repeated(page, service):
    def get_job_url():
        expect(page.locator("#results")).to_have_attribute("aria-busy", "false")
        script = (
            "async () => (await import('./page/js/portfolio/state.js')).portfolio.state.job.job_id"
        )
        return f"/v1/jobs/{page.evaluate(script)}"

    def wait_until_deleted(job_url):
        wait_until(lambda: service.http.get(job_url).status_code == 404)

    open_portfolio(page, service, ESTATE, "IV")
    expect_row_names(page).to_have_count(7)
    first_job_url = get_job_url()
    page.fill("#rows-area", "20000")
    expect(page.locator("#portfolio .stale")).to_be_visible()
    page.keyboard.press("Enter")
    expect(locate_row(page, "Big Mercy")).to_contain_text("20,000")
    wait_until_deleted(first_job_url)

    service.http.delete(get_job_url())
    page.get_by_label("Search the names").fill("mercy")
    expect(page.get_by_role("alert")).to_contain_text("expired")
    click_button(page, "Screen again")
    expect_row_names(page).to_have_text(["Big Mercy"])
    last_job_url = get_job_url()
    page.reload()
    wait_until_deleted(last_job_url)


def test_row_opens_with_its_essential_flag(page, service):
    open_portfolio(page, service, ESTATE, "III")
    for name, is_essential in (("Kansas Street Hall", True), ("Prairie Hall", False)):
        click_button(page, name)
        expect(page.get_by_label("Essential facility")).to_be_checked(checked=is_essential)
        click_button(page, "Back to the portfolio")


def test_uploaded_use_map_sets_risk_category(page, service):
    open_page(page, service, "?tab=portfolio")
    page.select_option("#rows-risk", "by-use")
    page.set_input_files("#portfolio-file", EXAMPLES / "uses.csv")
    expect(locate_row(page, "Grid Operations")).to_contain_text("I–IV")
    page.set_input_files("#use-map-file", EXAMPLES / "use-map.csv")
    expect(locate_row(page, "Grid Operations")).to_contain_text(re.compile(r"Required[\d,]+IV"))
    page.get_by_text("Your occupancies").click()
    click_button(page, "Remove it")
    expect(locate_row(page, "Grid Operations")).to_contain_text("I–IV")


def test_table_follows_map_and_warning_precedes_counts(page, service):
    lines = [
        f"site {index},{33 + index / 25},-97,IV,{55 if index == 110 else ''}"
        for index in range(120)
    ]
    open_page(page, service)
    drop_file(page, "line.csv", "\n".join(["name,lat,lon,risk_category,vt_mph", *lines]))
    expect(page.locator("#portfolio-counts > .danger + .group .counts")).to_be_visible()
    expect_row_names(page).to_have_count(50)
    assert_table_fits(page)
    page.set_viewport_size({"width": 1440, "height": 900})
    expect(page.locator("#results tbody tr").nth(4)).to_be_in_viewport(ratio=1)
    page.set_viewport_size(DESKTOP)
    sort_by(page, "Row")
    click_button(page, "Next page")
    expect(page.locator("#results tbody th").first).to_have_text("site 50")
    set_map_view(page, 37.4, -97, 12)
    page.locator("#map").press("Enter")
    expect(page.locator("#results [aria-current]")).to_contain_text("site 110")
    expect(locate_row(page, "site 110")).to_contain_text("Warning")
    page.get_by_label("Only in the map's view").check()
    # The map is 690 px high, which at this zoom is 0.19° of latitude.
    expect_row_names(page).to_have_text([f"site {index}" for index in range(108, 113)])
    click_button(page, "site 110")
    expect(page.locator(".from-row .danger")).to_contain_text("55 mph")
