"""Test the DXF's paper space sheet."""

import io
import re
from itertools import combinations

import ezdxf
import pytest
import shapely

from hazard import pressures
from tests.building.buildings import EXAMPLES, calculate_loads


def read_document(result, si=False):
    return ezdxf.read(io.StringIO(result.to_zones("dxf", si=si).decode()))


def list_viewports(sheet):
    """Return the viewports other than the first, which is the sheet itself."""
    return sheet.viewports()[1:]


def list_visible_texts(document, viewport):
    window = shapely.box(*viewport.get_modelspace_limits())
    return [
        entity
        for entity in document.modelspace().query("TEXT")
        if shapely.contains_xy(window, *entity.dxf.align_point.vec2)
    ]


def assert_viewports_fit_without_overlap(sheet):
    paper = shapely.box(0, 0, *sheet.get_paper_limits()[1])
    corners = (viewport.clipping_rect() for viewport in list_viewports(sheet))
    boxes = [shapely.box(*lower_left, *upper_right) for lower_left, upper_right in corners]
    assert boxes and all(paper.contains(box) for box in boxes)
    assert not any(first.intersects(second) for first, second in combinations(boxes, 2))


@pytest.mark.parametrize(("si", "paper_units_per_inch"), [(False, 1), (True, 25.4)])
def test_sheet_plots_each_view_at_its_stated_scale(si, paper_units_per_inch):
    document = read_document(pressures(EXAMPLES / "school.toml"), si)
    assert document.layout_names() == ["Model", "WIND LOADS"]
    assert not document.audit().has_errors
    sheet = document.paperspace()
    assert_viewports_fit_without_overlap(sheet)
    plotted_texts = []
    for viewport in list_viewports(sheet):
        model_per_paper = viewport.dxf.view_height / viewport.dxf.height
        entities = list_visible_texts(document, viewport)
        for entity in entities:
            height_in = entity.dxf.height / model_per_paper / paper_units_per_inch
            assert height_in == pytest.approx(3 / 32)
        text = " ".join(entity.dxf.text for entity in entities)
        if match := re.search(r"Scale 1(?: in = |:)([\d,]+)", text):
            stated_scale = float(match[1].replace(",", ""))
            assert model_per_paper * (1000 if si else 1) == pytest.approx(stated_scale)
        plotted_texts.append(text)
    for title in ("DESIGN DATA", "Roof plan", "Zones of gym", "Elevation A", "pressures: shelter"):
        assert sum(title in text for text in plotted_texts) == 1
    assert "SEAL" in {entity.dxf.text for entity in sheet.query("TEXT")}


def test_preliminary_sheet_has_no_seal_block_and_grows_to_fit_schedules():
    components = [
        {"name": f"window {index}", "surface": "wall", "area_ft2": 10 + index}
        for index in range(110)
    ]
    sheet = read_document(calculate_loads(components=components)).paperspace()
    texts = " ".join(entity.dxf.text for entity in sheet.query("TEXT"))
    assert "PRELIMINARY" in texts and "SEAL" not in texts
    assert sheet.dxf.paper_size.startswith("Custom")
    assert_viewports_fit_without_overlap(sheet)
