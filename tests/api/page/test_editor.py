"""The building editor."""

import json
import re
from itertools import pairwise

import ezdxf
import pytest
import shapely
from playwright.sync_api import expect

import hazard
from tests.api.page.browser_actions import (
    BOX,
    TULSA,
    assert_accessible,
    assert_page_shows_loads,
    click_button,
    download_building,
    download_file,
    draw_polygon,
    drop_file,
    fill_building_fields,
    open_building,
    open_page,
    open_tab,
    read_number,
    reveal_control,
    to_map_pixels,
    wait_until_idle,
)
from tests.api.server import assert_problem
from tests.building.buildings import EXAMPLES
from tests.site.sample_geometries import build_box

SCHEMA = hazard.BuildingFile.model_json_schema()
ROOFS = {
    "flat": {},
    "gable": {"roof_slope_deg": 18.4},
    "hip": {"roof_slope_deg": 22},
    "monoslope": {"roof_slope_deg": 8},
    "troughed": {"roof_slope_deg": 15, "enclosure": "open"},
    "arch": {"roof_rise_ft": 20},
    "dome": {"roof_rise_ft": 20, "length_ft": 80},
    "multispan_gable": {"roof_slope_deg": 20, "roof_spans": 3},
    "sawtooth": {"roof_slope_deg": 20, "roof_spans": 3},
    "mansard": {"roof_slope_deg": 60, "roof_rise_ft": 8},
}


def assert_round_trip(page, building, directory):
    """Assert that the page shows the loads of `building` and saves an equivalent file."""
    path = building
    if isinstance(building, dict):
        path = directory / "building.json"
        path.write_text(json.dumps(building))
    open_building(page, path)
    result = assert_page_shows_loads(page, building)
    reloaded = hazard.pressures(download_building(page))
    assert (reloaded.rows, reloaded.forces, reloaded.notices) == (
        result.rows,
        result.forces,
        result.notices,
    )


def test_examples_round_trip(page, service, tmp_path):
    open_page(page, service)
    for example in sorted(EXAMPLES.glob("*.toml")):
        assert_round_trip(page, example, tmp_path)


def test_roof_shapes_round_trip(page, service, tmp_path):
    open_page(page, service)
    site = {"address": "Tulsa, OK", "risk_category": "III", "exposure": "C"}
    base_building = {
        "length_ft": 120,
        "width_ft": 80,
        "eave_height_ft": 20,
        "enclosure": "enclosed",
    }
    for roof in resolve_schema(SCHEMA["properties"]["building"])["properties"]["roof"]["enum"]:
        assert_round_trip(
            page, {"site": site, "building": base_building | {"roof": roof} | ROOFS[roof]}, tmp_path
        )
        for key, value in ROOFS[roof].items():
            expect(page.locator(f'[name="building.{key}"]')).to_have_value(str(value))
    reveal_control(page, "building.roof").select_option("arch")
    expect(page.locator('[name="building.roof_slope_deg"]')).to_be_hidden()
    fill_building_fields(page, roof_rise_ft=20)
    assert_page_shows_loads(page, download_building(page))


def test_file_references_are_reported_and_empty_shelter_table_is_kept(page, service):
    open_page(page, service)
    site = (
        '[site]\nrisk_category = "III"\nexposure = "B"\nfootprint = "plan.shp"\nsource = "pack"\n'
    )
    drop_file(
        page,
        "a.toml",
        site + '[building]\nmean_roof_height_ft = 20\nenclosure = "enclosed"\n[shelter]',
    )
    expect(page.locator("#loads .error")).to_contain_text("footprint from plan.shp")
    drop_file(page, "plan.wkt", build_box(0, 0, 100, 50).wkt)
    expect(page.locator("#note")).to_contain_text(re.compile("source.*pack"))
    result = assert_page_shows_loads(page, download_building(page))
    assert (result.exposure, round(result.plan.area_ft2, -1)) == ("B", 5000)
    expect(page.locator("#sheet-shelter")).to_be_visible()


def resolve_schema(schema):
    """Follow `$ref` and unwrap an optional type."""
    schema = SCHEMA["$defs"].get(schema.get("$ref", "").rpartition("/")[2], schema)
    variants = [variant for variant in schema.get("anyOf", []) if variant.get("type") != "null"]
    return resolve_schema(variants[0]) if len(variants) == 1 else schema


def list_keys(schema, path=""):
    """List the path of every leaf key, using index 0 in each array of tables."""
    schema = resolve_schema(schema)
    if "$ref" in schema.get("items", {}):
        return list_keys(schema["items"], f"{path}[0]")
    keys = []
    for name, property_schema in schema.get("properties", {}).items():
        keys += list_keys(property_schema, f"{path}.{name}".lstrip("."))
    return keys or [path]


def test_building_file_keys_all_have_controls(page, service):
    open_page(page, service, "?tab=pressures")
    names = page.evaluate(
        """async () => {
          const form = document.querySelector("#building");
          const next = () =>
            form.querySelector("details:not([open]) > summary") ??
            [...form.querySelectorAll("[id^=add-]")].find((add) => !add.closest(".group-body").querySelector(":scope > .entry"));
          while (next()) {
            next().click();
            await new Promise((done) => setTimeout(done, 10));
          }
          return [...document.querySelectorAll("#building [name], #query [name]")].map(({ form, name }) => (form.id === "query" ? `site.${name}` : name));
        }"""
    )
    keys_without_control = {"format_version", "site.lat", "site.lon", "site.ae_m2"}
    assert set(list_keys(SCHEMA)) - set(names) == keys_without_control


def test_component_can_be_added_and_error_links_to_control(page, service):
    open_page(page, service, TULSA + BOX + "&tab=pressures")
    page.get_by_text("Components", exact=True).click()
    click_button(page, "Add a component")
    page.keyboard.press("Control+a")
    page.keyboard.type("curtain wall")
    expect(page.locator("#loads .error")).to_contain_text("“Component 1, surface”")
    click_button(page, "Go to “Component 1, surface”")
    page.keyboard.type("w")
    fill_building_fields(page, "components[0]", area_ft2=80)
    assert_accessible(page)
    file = download_building(page)
    assert file["components"] == [{"name": "curtain wall", "surface": "wall", "area_ft2": 80}]
    assert_page_shows_loads(page, file)
    page.get_by_label("SI units").check()
    fill_building_fields(page, mean_roof_height_ft=1000)
    expect(page.locator("#loads .error")).to_contain_text(re.compile(r"914\.4 m.*1,?000 m"))
    expect(reveal_control(page, "building.mean_roof_height_ft")).to_have_attribute(
        "aria-invalid", "true"
    )


def test_segment_can_be_typed_traced_moved_and_deleted(page, service):
    open_page(page, service, "?risk_category=IV&essential=true&exposure=C&tab=pressures")
    drop_file(page, "wing.wkt", build_box(0, 0, 200, 100).wkt)
    fill_building_fields(page, mean_roof_height_ft=20)
    click_button(page, "Show the map")
    vertices = to_map_pixels(
        page, *build_box(201, 1, 260, 99).exterior.coords[:4]
    )  # 1 ft of tracing error
    draw_polygon(page, "trace one", *vertices)
    expect(page.locator("[name='building.levels[0].roof_height_ft']")).to_be_focused()
    page.keyboard.type("40")
    click_button(page, "Show the pressures")
    result = assert_page_shows_loads(page, download_building(page))
    assert len(result.plan.polygons_ft) == 1, "the segment must touch the wing"
    assert result.plan.area_ft2 == pytest.approx(260 * 100, rel=0.01)
    assert result.site["ae_ft2"] == pytest.approx(260 * 100, rel=0.01)

    click_button(page, "move one")
    page.keyboard.press("Shift+ArrowRight")
    page.keyboard.press("Escape")
    moved = assert_page_shows_loads(page, download_building(page))
    assert len(moved.plan.polygons_ft) == 2
    assert moved.site["ae_ft2"] - result.site["ae_ft2"] == pytest.approx(10 * 100, rel=0.03)

    click_button(page, "Remove segment 1")
    open_tab(page, "Site")
    assert read_number(page, "#ae b") == pytest.approx(200 * 100, abs=2)
    open_tab(page, "Pressures")
    click_button(page, "Add a segment")
    fill_building_fields(
        page, "building.levels[0]", roof_height_ft=35, outline_ft="0,0\n30, 0\n30\t20\n0 20"
    )
    levels = assert_page_shows_loads(page, download_building(page)).plan.levels
    assert sorted(round(level.area_ft2, -1) for level in levels) == [600, 19_400]


def write_dxf(path, units=ezdxf.units.IN):
    """Write a 300 by 200 ft podium as four separate lines, and a 100 by 50 ft tower."""
    document = ezdxf.new(units=units)
    scale = {ezdxf.units.IN: 12, 0: 1}[units]
    podium, tower = (
        shapely.get_coordinates(shapely.box(*vertices)) * scale
        for vertices in ((0, 0, 300, 200), (50, 50, 150, 100))
    )
    for start, end in pairwise(podium):
        document.modelspace().add_line(start, end)
    document.modelspace().add_lwpolyline(tower[:4], close=True, dxfattribs={"layer": "Tower"})
    document.layers.add("Site").off()
    document.modelspace().add_circle((0, 0), 900 * scale, dxfattribs={"layer": "Site"})
    document.saveas(path)
    return path


def test_dxf_outlines_become_segments(page, service, tmp_path):
    open_page(page, service, TULSA + "&b.mean_roof_height_ft=20")
    page.set_input_files("#segments-file", write_dxf(tmp_path / "plan.dxf"))
    expect(page.locator("#toast")).to_contain_text("read in inches")
    page.keyboard.type("55")
    wait_until_idle(page)
    levels = assert_page_shows_loads(page, download_building(page)).plan.levels
    assert {level.name: (level.roof_height_ft, level.area_ft2) for level in levels} == {
        "Tower": (55, 5000),
        "main roof": (20, 55_000),
    }


def test_dxf_without_unit_is_flagged_and_corrupt_dxf_is_rejected(service, tmp_path):
    content = write_dxf(tmp_path / "plan.dxf", units=0).read_bytes()
    outlines = service.http.post("/v1/views/cad-outlines?si=true", content=content).json()
    assert outlines["unit"].startswith("meters") and "no unit" in outlines["unit"]
    assert shapely.Polygon(*outlines["blocks"][1]["rings"]).area == pytest.approx(
        5000 / 0.3048**2, 1e-3
    )
    for corrupt_content in (b"", b"AC1032\x00\x01", content[: content.index(b"LWPOLYLINE")]):
        assert_problem(service.http.post("/v1/views/cad-outlines", content=corrupt_content), 422)


def test_rectangular_segment_can_be_entered_and_renamed(page, service):
    open_page(page, service, TULSA + BOX + "&tab=pressures")
    page.locator("summary", has_text="Segments").click()
    page.get_by_label("Parapet (ft)").focus()  # a focused field pauses rendering during a click
    click_button(page, "Add a segment")
    expect(page.locator("[name='building.levels[0].roof_height_ft']")).to_be_focused()
    dimensions = {"length_ft": 60, "width_ft": 40, "x_offset_ft": 200, "y_offset_ft": -10}
    fill_building_fields(page, "building.levels[0]", roof_height_ft=20, **dimensions)
    page.locator("summary", has_text="Components").click()
    page.get_by_label("Parapet (ft)").first.focus()
    click_button(page, "Add a component")
    expect(page.locator("[name='components[0].name']")).to_be_focused()
    reveal_control(page, "components[0].surface").select_option("roof")
    fill_building_fields(page, "components[0]", area_ft2=10, level="Segment 1")
    reveal_control(page, "building.levels[0].name").clear()
    page.keyboard.type("gym")
    file = download_building(page)
    assert file["building"]["levels"][0]["outline_ft"] == [
        [200, -10],
        [260, -10],
        [260, 30],
        [200, 30],
    ]
    assert file["components"][0]["level"] == "gym"
    assert assert_page_shows_loads(page, file).plan.area_ft2 == 200 * 175 + 60 * 40


def test_shelter_can_be_added_and_removed(page, service):
    open_page(page, service, TULSA + BOX + "&tab=pressures")
    page.locator("summary", has_text="Storm shelter").click()
    click_button(page, "Add a storm shelter")
    expect(page.locator("#shelter-q")).to_be_visible()
    click_button(page, "Remove the storm shelter")
    assert "shelter" not in download_building(page)
    expect(page.locator("#shelter-q")).to_have_count(0)


def test_half_edited_building_reopens_with_every_error(page, service):
    open_page(page, service, TULSA + BOX + "&tab=pressures")
    fill_building_fields(page, outline_ft="0,0\n100", frame_count="2.5", storey_heights_ft="x")
    file = download_building(page)
    open_page(page, service)
    drop_file(page, "draft.json", json.dumps(file))
    for label in ("Corners", "Frame count", "Story heights"):
        expect(page.locator("#loads .error").get_by_role("button", name=label)).to_be_visible()
    click_button(page, "Go to “Frame count”")
    expect(page.locator("#building [aria-invalid=true]")).to_have_count(3)
    assert download_building(page) == file


@pytest.mark.parametrize(
    "content", [{"building": {"lenght_ft": 5}}, {"components": 5}, {"format_version": 99}]
)
def test_file_that_editor_cannot_show_is_rejected(service, content):
    assert_problem(service.http.post("/v1/page/building-file", json=content), 422)


def test_pitch_segment_enclosure_and_report_contents_can_be_entered(page, service):
    open_page(page, service)
    open_building(page, EXAMPLES / "u-school.toml")
    fill_building_fields(page, "building.levels[0]", roof_slope_deg="4:12", diaphragm="gym")
    reveal_control(page, "building.levels[0].enclosure").select_option("partially_enclosed")
    fill_building_fields(page, "report", notes="Verify, on site.\n\nSee S-001.")
    reveal_control(page, "report.sections").get_by_role("checkbox").first.check()
    file = download_building(page)
    assert file["report"]["notes"] == ["Verify, on site.", "See S-001."]
    assert len(file["report"]["sections"]) == 1
    result = assert_page_shows_loads(page, file)
    expect(page.locator("#qh")).to_contain_text("enclosure by segment")
    assert_accessible(page)
    summary = download_file(page, "Save the summary report").read_text("utf-8")
    assert summary == result.to_html(report_detail="summary")
