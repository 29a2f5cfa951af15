"""Write sketches, text and tables as DXF entities."""

import cmath
import math
import re
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import zip_longest

import ezdxf
from ezdxf.enums import TextEntityAlignment
from ezdxf.layouts import Modelspace

from hazard.reports.calculation.drawings.geometry import BoundingBox, Polyline, is_counterclockwise
from hazard.reports.calculation.drawings.sketch import (
    LINE_HEIGHT_PX,
    LinearDimension,
    Sketch,
    SketchLabel,
    SketchShape,
    estimate_text_width_px,
)
from hazard.reports.calculation.drawings.svg import FILL_COLORS
from hazard.reports.calculation.tables import ReportTable
from hazard.reports.calculation.unit_formatter import UnitFormatter

_APPLICATION_ID = "TORNADO_HAZARD"
_DIMENSION_STYLE = "ZONES"
# CAD text height is the cap height, not the font size.
CAP_HEIGHT_PX = 6.6
_LINE_SPACING_PX = LINE_HEIGHT_PX + 1
_CELL_WRAP_CHARACTERS = 90
_XDATA_STRING_GROUP_CODE = 1000
_MAX_XDATA_BYTES = 255
# Colors are AutoCAD Color Index (ACI) values.
_WHITE = 7
_RED = 1
_GRAY = 8
_COLOR_INDEX_BY_STYLE = {
    "zone 1'": 254,
    "zone 1": 151,
    "zone 2": 150,
    "zone 2'": 160,
    "zone 3": 30,
    "zone 3'": 20,
    "zone 4": _GRAY,
    "zone 5": _RED,
    "zone B": 71,
    "corner": _RED,
    "point": _RED,
    "hatch": _GRAY,
    "floor": _GRAY,
    "fold": _GRAY,
    "bare": _GRAY,
}


def format_layer_name(text: str) -> str:
    """Convert text such as `roof zone 1'` to a layer name such as `ROOF-ZONE-1P`."""
    return text.replace("'", "P").replace(" ", "-").upper()


def sanitize_text(text: str) -> str:
    """Neutralize control characters and the DXF escapes (caret, %% and backslash) in user text."""
    text = re.sub(r"[\x00-\x1f]", " ", text).replace("−", "-").replace("\u2003", "   ")
    return text.replace("^", "^ ").replace("%%", "%%%%%%").replace("\\", "/")


def _list_table_lines(table: ReportTable) -> list[Sequence[str]]:
    """Return the cells of each line of text: the column names, then the wrapped rows."""
    lines: list[Sequence[str]] = [[name.replace("\n", " ") for name in table.column_names]]
    for row in table.rows:
        texts = (f"{cell.text}*" if cell.governs else cell.text for cell in row)
        wrapped_cells = (textwrap.wrap(text, _CELL_WRAP_CHARACTERS) for text in texts)
        lines += zip_longest(*wrapped_cells, fillvalue="")
    return lines


@dataclass(frozen=True)
class DxfWriter:
    """Adds entities to a model space. Points are in ft, and are rotated and then translated.

    Attributes:
        modelspace: The destination.
        units: The drawing units.
        pixel_ft: The size of one pixel of text or symbols, in ft.
        origin: The translation, in ft.
        rotation: The rotation, as a unit complex number.
    """

    modelspace: Modelspace
    units: UnitFormatter
    pixel_ft: float
    origin: complex = 0j
    rotation: complex = 1 + 0j

    def add_layer(self, layer: str, style: str = "") -> None:
        """Create a layer with the color of a sketch style, unless the layer exists."""
        layers = self.modelspace.doc.layers
        if layer not in layers:
            color_index = _COLOR_INDEX_BY_STYLE.get(style, _WHITE)
            layers.add(layer, color=color_index, lineweight=70 if color_index == _RED else 18)

    def add_polylines(
        self, lines: list[Polyline], is_closed: bool, layer: str, xdata: Iterable[str] = ()
    ) -> None:
        """Add polylines to an existing layer, each with `xdata` as its extended entity data."""
        tags = [
            (_XDATA_STRING_GROUP_CODE, text.encode()[:_MAX_XDATA_BYTES].decode(errors="ignore"))
            for text in xdata
        ]
        for line in lines:
            vertices = line[:-1] if is_closed else line
            entity = self.modelspace.add_lwpolyline(
                map(self._transform_point, vertices), close=is_closed, dxfattribs={"layer": layer}
            )
            if tags:
                entity.set_xdata(_APPLICATION_ID, tags)

    def add_hatches(self, rings: list[Polyline], layer: str, hex_color: str | None = None) -> None:
        """Fill rings on an existing layer.

        Args:
            rings: Each exterior ring, followed by its holes, which have the opposite orientation.
            layer: The layer's name.
            hex_color: An opaque color, or None for the layer's color at 50% transparency.
        """
        hatch = None
        for ring in rings:
            boundary_flag = ezdxf.const.BOUNDARY_PATH_OUTERMOST
            if hatch is None or is_counterclockwise(ring) == is_counterclockwise(rings[0]):
                boundary_flag = ezdxf.const.BOUNDARY_PATH_EXTERNAL
                hatch = self.modelspace.add_hatch(ezdxf.const.BYLAYER, dxfattribs={"layer": layer})
                if hex_color:
                    hatch.rgb = ezdxf.colors.RGB.from_hex(hex_color)
                else:
                    hatch.transparency = 0.5
            vertices = [self._transform_point(point) for point in ring[:-1]]
            hatch.paths.add_polyline_path(vertices, flags=boundary_flag)

    def add_sketch(self, sketch: Sketch, layer_prefix: str) -> None:
        """Add a sketch, with one layer for each style of its shapes."""
        for shape in sketch.shapes:
            self._add_shape(shape, layer_prefix)
        for label in sketch.labels:
            self._add_label(label, "LABELS")
        for dimension in sketch.dimensions:
            self._add_dimension(dimension)

    def add_text_lines(self, top_left: complex, lines: Sequence[str], layer: str) -> BoundingBox:
        """Add left-aligned lines downward from `top_left`, and return their extent."""
        spacing_ft = _LINE_SPACING_PX * self.pixel_ft
        for index, text in enumerate(lines):
            if text:
                anchor = top_left - 1j * (index + 0.5) * spacing_ft
                self._add_label(SketchLabel(anchor, text, ""), layer)
        # Capitals and digits are wider than the average character.
        width_ft = (1.05 * estimate_text_width_px("", *lines) + 10) * self.pixel_ft
        return BoundingBox(top_left - 1j * len(lines) * spacing_ft, top_left + width_ft)

    def add_table(self, top_left: complex, table: ReportTable) -> BoundingBox:
        """Add a table as columns of text with a rule under their names, and return its extent."""
        boxes = [self.add_text_lines(top_left, [table.title], "SCHEDULE")]
        header_left = column_top = boxes[0].lower_left
        for column in zip(*_list_table_lines(table), strict=True):
            boxes.append(self.add_text_lines(column_top, column, "SCHEDULE"))
            column_top = boxes[-1].upper_right
        drop = 1j * _LINE_SPACING_PX * self.pixel_ft
        rules = [[header_left, column_top], [header_left - drop, column_top - drop]]
        self.add_polylines(rules, False, "SCHEDULE")
        return BoundingBox.from_rings(map(list, boxes))

    def _transform_point(self, point: complex) -> tuple[float, float]:
        transformed = (point * self.rotation + self.origin) * self.units.convert_value(1, "ft")
        return transformed.real, transformed.imag

    def _convert_pixels(self, size_px: float) -> float:
        return self.units.convert_value(size_px * self.pixel_ft, "ft")

    def _get_angle_deg(self, is_vertical: bool) -> float:
        return math.degrees(cmath.phase(self.rotation)) + (90 if is_vertical else 0)

    def _add_label(self, label: SketchLabel, layer: str) -> None:
        self.add_layer(layer)
        alignment = TextEntityAlignment.MIDDLE_LEFT
        if "middle" in label.style:
            alignment = TextEntityAlignment.MIDDLE_CENTER
        entity = self.modelspace.add_text(
            sanitize_text(label.text),
            height=self._convert_pixels(CAP_HEIGHT_PX),
            rotation=self._get_angle_deg("upright" in label.style),
            dxfattribs={"layer": layer},
        )
        entity.set_placement(self._transform_point(label.anchor), align=alignment)

    def _add_shape(self, shape: SketchShape, layer_prefix: str) -> None:
        style = shape.style.removesuffix(" unlined")
        layer = format_layer_name(f"{layer_prefix} {style}")
        self.add_layer(layer, style)
        if shape.is_area and style in FILL_COLORS and style != "tag":
            # Faces of the model must hide one another. Other fills must let their labels show.
            hex_color = FILL_COLORS[style] if layer_prefix == "MODEL" else None
            self.add_hatches(shape.polylines, layer, hex_color)
        self.add_polylines(shape.polylines, shape.is_area, layer)

    def _add_dimension(self, dimension: LinearDimension) -> None:
        """Add a native dimension, which measures the geometry and so updates when it is edited."""
        self.add_layer("DIMENSIONS")
        (first_point, second_point), (line_start, line_end), label = dimension
        axis = (line_end - line_start) / abs(line_end - line_start)
        # Offset the text more than in SVG: CAD fonts are wider, and ezdxf fails if it meets the line.
        text_offset = (label.anchor - line_start) / axis
        text_point = line_start + axis * complex(text_offset.real, 1.5 * text_offset.imag)
        self.modelspace.add_linear_dim(
            base=self._transform_point(line_start),
            p1=self._transform_point(first_point),
            p2=self._transform_point(second_point),
            location=self._transform_point(text_point),
            angle=self._get_angle_deg(abs(axis.imag) > abs(axis.real)),
            text_rotation=self._get_angle_deg("upright" in label.style),
            dimstyle=_DIMENSION_STYLE,
            override={"dimscale": self._convert_pixels(1), "dimtmove": 2},
            dxfattribs={"layer": "DIMENSIONS"},
        ).render()


def create_modelspace(units: UnitFormatter) -> Modelspace:
    """Create an empty DXF R2010 document in ft or m, and return its model space."""
    document = ezdxf.new("R2010", units=ezdxf.units.M if units.si else ezdxf.units.FT)
    document.appids.add(_APPLICATION_ID)
    document.styles.get("Standard").dxf.font = "arial.ttf"
    # Sizes are in pixels, which each dimension's `dimscale` converts to drawing units.
    dimension_variables = {
        "dimtxt": CAP_HEIGHT_PX,
        "dimtsz": 2,  # Ticks instead of arrowheads.
        "dimasz": 2,
        "dimexo": 2,
        "dimexe": 2,
        "dimgap": 1,
        "dimdec": 2 if units.si else 1,
        "dimdsep": ord("."),
        "dimzin": 8,  # No trailing zeros.
        "dimlfac": 1,
        "dimtad": 0,
        "dimclre": _GRAY,
    }
    document.dimstyles.new(_DIMENSION_STYLE, dxfattribs=dimension_variables)
    return document.modelspace()
