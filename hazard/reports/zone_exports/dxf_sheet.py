"""Arrange viewports and a title block on the one paper space sheet of a DXF file."""

import textwrap
from collections.abc import Sequence
from typing import NamedTuple

from ezdxf.document import Drawing
from ezdxf.enums import TextEntityAlignment
from ezdxf.layouts import Paperspace
from ezdxf.lldxf.const import VSF_LOCK_ZOOM

from hazard.reports.calculation.assumptions import format_preliminary_reasons
from hazard.reports.calculation.drawings.geometry import BoundingBox
from hazard.reports.calculation.unit_formatter import UnitFormatter
from hazard.reports.zone_exports.dxf_writer import CAP_HEIGHT_PX, sanitize_text
from hazard.results import Calculation

_TEXT_HEIGHT_IN = 3 / 32
# At this resolution, the text of a sketch plots at the standard height.
SHEET_PX_PER_INCH = CAP_HEIGHT_PX / _TEXT_HEIGHT_IN

_SHEET_NAME = "WIND LOADS"
_MM_PER_INCH = 25.4
_MARGIN_IN = 0.5
_GAP_IN = 0.25
_TITLE_BLOCK_WIDTH_IN = 2.5
_TITLE_LINE_CHARACTERS = 19
# Views are placed side by side up to this width, which is that of the widest drawing.
_MIN_COLUMN_WIDTH_IN = 10.0


class SheetView(NamedTuple):
    """A region of model space in ft, and the size in ft of one pixel of its text."""

    bounds: BoundingBox
    pixel_ft: float

    @property
    def size_in(self) -> complex:
        """The plotted width + i height."""
        return complex(self.bounds.width, self.bounds.height) / self.pixel_ft / SHEET_PX_PER_INCH


class _Paper(NamedTuple):
    name: str
    width_in: float
    height_in: float


_US_PAPERS = (_Paper("ARCH_D", 36, 24), _Paper("ARCH_E1", 42, 30), _Paper("ARCH_E", 48, 36))
_ISO_PAPERS = (
    _Paper("ISO_A1", 841 / _MM_PER_INCH, 594 / _MM_PER_INCH),
    _Paper("ISO_A0", 1189 / _MM_PER_INCH, 841 / _MM_PER_INCH),
)


def _pack_views(views: Sequence[SheetView], max_height_in: float) -> list[BoundingBox]:
    """Fill columns with rows of views, in order. In the returned boxes, y increases downward."""
    boxes = []
    column_left = column_right = cursor_x = row_top = row_bottom = 0.0
    for view in views:
        size = view.size_in
        is_too_wide = cursor_x + size.real > column_left + _MIN_COLUMN_WIDTH_IN
        if cursor_x > column_left and (is_too_wide or row_top + size.imag > max_height_in):
            cursor_x = column_left
            row_top = row_bottom
        if row_top and row_top + size.imag > max_height_in:
            column_left = cursor_x = column_right
            row_top = row_bottom = 0.0
        top_left = complex(cursor_x, row_top)
        boxes.append(BoundingBox(top_left, top_left + size))
        cursor_x += size.real + _GAP_IN
        column_right = max(column_right, cursor_x)
        row_bottom = max(row_bottom, row_top + size.imag + _GAP_IN)
    return boxes


def _select_paper(views: Sequence[SheetView], si: bool) -> tuple[_Paper, list[BoundingBox]]:
    """Return the smallest standard paper that fits the views, or else a longer sheet from a roll."""
    border_in = 2 * (_MARGIN_IN + _GAP_IN)
    for paper in _ISO_PAPERS if si else _US_PAPERS:
        boxes = _pack_views(views, paper.height_in - border_in)
        extent = BoundingBox.from_rings(map(list, boxes))
        width_in = extent.width + border_in + _TITLE_BLOCK_WIDTH_IN
        height_in = extent.height + border_in
        if width_in <= paper.width_in and height_in <= paper.height_in:
            return paper, boxes
    return _Paper("Custom", max(width_in, paper.width_in), max(height_in, paper.height_in)), boxes


def _list_title_fields(result: Calculation, paper: _Paper) -> list[tuple[str, str]]:
    project = result.inputs.get("project", {})
    return [
        ("SHEET", ""),
        ("TITLE", "Wind and tornado loads: C&C zones, pressures and design data"),
        ("SCALE", f"As noted, on {paper.name.replace('_', ' ')} paper"),
        ("DATE", project.get("date") or ""),
        ("CHECKED BY", project.get("checked_by") or ""),
        ("PREPARED BY", project.get("engineer") or ""),
        ("PROJECT NUMBER", project.get("number") or ""),
        ("PROJECT", project.get("name") or ""),
    ]


class _SheetWriter(NamedTuple):
    """Adds entities to a sheet. Points and sizes are in inches, from its lower left corner."""

    layout: Paperspace
    units_per_inch: float

    def to_paper(self, point: complex) -> tuple[float, float]:
        return point.real * self.units_per_inch, point.imag * self.units_per_inch

    def add_box(self, box: BoundingBox) -> None:
        vertices = map(self.to_paper, box.to_ring()[:-1])
        self.layout.add_lwpolyline(vertices, close=True, dxfattribs={"layer": "SHEET"})

    def add_text(self, top_left: complex, text: str, height_in: float) -> None:
        entity = self.layout.add_text(
            sanitize_text(text),
            height=height_in * self.units_per_inch,
            dxfattribs={"layer": "SHEET"},
        )
        entity.set_placement(self.to_paper(top_left), align=TextEntityAlignment.TOP_LEFT)

    def add_field(
        self, lower_left: complex, label: str, text: str, min_height_in: float
    ) -> complex:
        """Add one box of the title block, and return its upper left corner."""
        lines = textwrap.wrap(text, _TITLE_LINE_CHARACTERS)
        upper_left = lower_left + 1j * max(min_height_in, 0.4 + 0.22 * len(lines))
        self.add_box(BoundingBox(lower_left, upper_left + _TITLE_BLOCK_WIDTH_IN))
        self.add_text(upper_left + 0.1 - 0.1j, label, _TEXT_HEIGHT_IN)
        for index, line in enumerate(lines):
            self.add_text(upper_left + 0.1 - 1j * (0.32 + 0.22 * index), line, 1 / 8)
        return upper_left


def _add_title_block(writer: _SheetWriter, result: Calculation, paper: _Paper) -> None:
    margin = complex(_MARGIN_IN, _MARGIN_IN)
    border = BoundingBox(margin, complex(paper.width_in, paper.height_in) - margin)
    cursor = complex(border.upper_right.real - _TITLE_BLOCK_WIDTH_IN, _MARGIN_IN)
    writer.add_box(border)
    writer.add_box(BoundingBox(cursor, border.upper_right))
    for label, text in _list_title_fields(result, paper):
        cursor = writer.add_field(cursor, label, text, 0.65)
    if result.preliminary:
        text = f"PRELIMINARY. NOT FOR CONSTRUCTION. ({format_preliminary_reasons(result)})"
        writer.add_field(cursor, "STATUS", text, _TITLE_BLOCK_WIDTH_IN)
    else:
        writer.add_field(cursor, "SEAL", "", _TITLE_BLOCK_WIDTH_IN)


def add_sheet(
    document: Drawing, views: Sequence[SheetView], result: Calculation, units: UnitFormatter
) -> None:
    """Turn the document's default layout into a sheet that plots at 1:1.

    Args:
        document: A document with the drawings in model space.
        views: The regions to show, in reading order. Each gets a locked viewport.
        result: The calculation, for the title block.
        units: The units of model space. The sheet is in mm for SI, and otherwise in inches.
    """
    paper, boxes = _select_paper(views, units.si)
    document.layouts.rename(document.layouts.active_layout().name, _SHEET_NAME)
    layout = document.paperspace(_SHEET_NAME)
    writer = _SheetWriter(layout, _MM_PER_INCH if units.si else 1)
    layout.page_setup(
        size=writer.to_paper(complex(paper.width_in, paper.height_in)),
        margins=(0, 0, 0, 0),
        units="mm" if units.si else "inch",
        scale=(1, 1),
        name=paper.name,
    )
    document.layers.add("SHEET", lineweight=35)
    document.layers.add("VIEWPORTS", plot=False)
    _add_title_block(writer, result, paper)
    origin = complex(_MARGIN_IN + _GAP_IN, paper.height_in - _MARGIN_IN - _GAP_IN)
    # A viewport's status is its stacking order, in which the sheet itself is 1.
    for status, (view, box) in enumerate(zip(views, boxes, strict=True), start=2):
        view_center = view.bounds.center * units.convert_value(1, "ft")
        layout.add_viewport(
            center=writer.to_paper(origin + box.center.conjugate()),
            size=writer.to_paper(view.size_in),
            view_center_point=(view_center.real, view_center.imag),
            view_height=units.convert_value(view.bounds.height, "ft"),
            status=status,
            dxfattribs={"layer": "VIEWPORTS", "flags": VSF_LOCK_ZOOM},
        )
