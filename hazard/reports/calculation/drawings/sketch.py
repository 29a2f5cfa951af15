"""A scale drawing in ft, with y increasing upward, that can be written as SVG or as DXF."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from hazard.reports.calculation.drawings.geometry import BoundingBox, Polyline
from hazard.reports.calculation.unit_formatter import UnitFormatter
from hazard.reports.drawing import Drawing
from hazard.results import Zone

# Text and margins are sized in CSS pixels.
PAGE_WIDTH_PX = 690
FONT_SIZE_PX = 9.5
LINE_HEIGHT_PX = 11
_CHARACTER_WIDTH_PX = 5.1
# Edges that are closer than this share one extension line.
DIMENSION_TOLERANCE_FT = 0.5
_US_SCALES_FT_PER_INCH = (1, 2, 4, 8, 10, 16, 20, 25, 30, 40, 50, 60, 80, 120, 150)
_METRIC_SCALE_RATIOS = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 7.5)


class SketchShape(NamedTuple):
    """Open lines, or the rings of an area.

    Attributes:
        polylines: The lines. For an area, exteriors are counterclockwise and holes clockwise.
        style: A path style of the `svg` module. It is also part of the DXF layer's name.
        is_area: Whether the polylines are closed and filled.
        zone: The pressure zone that the shape shows, if any.
    """

    polylines: list[Polyline]
    style: str
    is_area: bool
    zone: Zone | None = None


class SketchLabel(NamedTuple):
    """Text at an anchor point, with space-separated text styles of the `svg` module."""

    anchor: complex
    text: str
    style: str


class LinearDimension(NamedTuple):
    """The distance between two points, measured along a dimension line."""

    points: tuple[complex, complex]
    line_ends: tuple[complex, complex]
    label: SketchLabel


class DrawingScale(NamedTuple):
    """A scale, with a label such as `1 in = 20 ft` if it is a standard one."""

    px_per_ft: float
    label: str = ""


class DrawingLegendEntry(NamedTuple):
    """A path style and its description."""

    style: str
    text: str


def select_standard_scale(
    max_px_per_ft: float, px_per_inch: float, units: UnitFormatter
) -> DrawingScale:
    """Return the largest standard drafting scale that does not exceed `max_px_per_ft`."""
    if units.si:
        full_size_px_per_ft = 12 * px_per_inch
        ratios = (base * 10**power for power in range(-1, 7) for base in _METRIC_SCALE_RATIOS)
        ratio = min(ratio for ratio in ratios if full_size_px_per_ft / ratio <= max_px_per_ft)
        return DrawingScale(full_size_px_per_ft / ratio, f"1:{ratio:,g}")
    scales = (base * 100**power for power in range(3) for base in _US_SCALES_FT_PER_INCH)
    ft_per_inch = min(scale for scale in scales if px_per_inch / scale <= max_px_per_ft)
    return DrawingScale(px_per_inch / ft_per_inch, f"1 in = {ft_per_inch:,} ft")


def estimate_text_width_px(*lines: str) -> float:
    """Estimate the width of the longest of `lines`."""
    return _CHARACTER_WIDTH_PX * max(map(len, lines))


def get_dimension_axis(outward: complex) -> complex:
    """Return the direction, 1 or i, of a dimension line on the side that faces `outward`."""
    return 1j if outward.real else 1 + 0j


@dataclass
class Sketch:
    """A drawing to scale. Every point is in ft.

    Attributes:
        title: The start of the caption.
        scale: The scale, which sets the size of text and symbols in ft.
        units: The units of the dimensions.
        notes: The sentences of the caption that follow the title.
        shapes: The shapes, in painting order.
        labels: The text, other than that of the dimensions.
        dimensions: The dimensions.
    """

    title: str
    scale: DrawingScale
    units: UnitFormatter
    notes: list[str] = field(default_factory=list)
    shapes: list[SketchShape] = field(default_factory=list)
    labels: list[SketchLabel] = field(default_factory=list)
    dimensions: list[LinearDimension] = field(default_factory=list)

    @property
    def pixel_ft(self) -> float:
        """The size of one pixel, in ft."""
        return 1 / self.scale.px_per_ft

    def build_comparison_key(self, is_mirrored: bool = False) -> Hashable:
        """Return a key that is equal for sketches that differ only by a translation and the title."""
        x_sign = -1 if is_mirrored else 1
        vertices = [
            (shape.style, x_sign * point.real, point.imag)
            for shape in self.shapes
            for line in shape.polylines
            for point in line
        ]
        left_ft = min(x_ft for _, x_ft, _ in vertices)
        bottom_ft = min(y_ft for _, _, y_ft in vertices)
        shapes = frozenset(
            (style, round(x_ft - left_ft, 2), round(y_ft - bottom_ft, 2))
            for style, x_ft, y_ft in vertices
        )
        texts = tuple(label.text for label in self.labels)
        return self.scale, shapes, texts, tuple(self.notes)

    @property
    def bounds(self) -> BoundingBox:
        """The extent of all shapes and text."""
        points = [point for shape in self.shapes for line in shape.polylines for point in line]
        for anchor, text, style in self._list_all_labels():
            half_size = complex(estimate_text_width_px(text), LINE_HEIGHT_PX) * self.pixel_ft / 2
            if "upright" in style:
                half_size = complex(half_size.imag, half_size.real)
            if "middle" in style:
                center = anchor
            elif "end" in style:
                center = anchor - half_size.real
            else:
                center = anchor + half_size.real
            points += [center - half_size, center + half_size]
        return BoundingBox.from_points(points)

    def add_area(self, rings: list[Polyline], style: str, zone: Zone | None = None) -> None:
        """Add a closed shape."""
        self.shapes.append(SketchShape(rings, style, True, zone))

    def add_lines(self, lines: list[Polyline], style: str, zone: Zone | None = None) -> None:
        """Add open lines."""
        self.shapes.append(SketchShape(lines, style, False, zone))

    def add_label(self, anchor: complex, text: str, style: str = "middle") -> None:
        """Add one line of text."""
        self.labels.append(SketchLabel(anchor, text, style))

    def add_text_lines(
        self, center: complex, lines: Sequence[str], first_style: str = "middle"
    ) -> None:
        """Add lines of text that are centered on a point, horizontally and vertically."""
        for index, text in enumerate(lines):
            offset = 1j * LINE_HEIGHT_PX * self.pixel_ft * ((len(lines) - 1) / 2 - index)
            self.add_label(center + offset, text, "middle" if index else first_style)

    def add_callout(self, center: complex, *lines: str) -> BoundingBox:
        """Add text in a white box, with the first line in bold, and return the box."""
        half_width_px = estimate_text_width_px(*lines) / 2 + 4
        half_height_px = LINE_HEIGHT_PX * len(lines) / 2 + 1
        half_size = complex(half_width_px, half_height_px) * self.pixel_ft
        box = BoundingBox.from_center(center, half_size)
        self.add_area([box.to_ring()], "tag")
        self.add_text_lines(center, lines, first_style="middle strong")
        return box

    def add_arrow(self, tail: complex, tip: complex, style: str = "arrow") -> None:
        """Add an arrow from `tail` to `tip`."""
        head = 5 * self.pixel_ft * (tail - tip) / abs(tail - tip)
        head_line = [tip + head * (1 + 0.5j), tip, tip + head * (1 - 0.5j)]
        self.add_lines([[tail, tip], head_line], style)

    def add_point_marker(self, center: complex) -> None:
        """Add a circle with crosshairs."""
        pixel_ft = self.pixel_ft
        # Each step is a quarter of a right angle, so 16 steps close the circle.
        circle = [center + 3.5 * pixel_ft * 1j ** (step / 4) for step in range(17)]
        crosshairs = [[center - arm * pixel_ft, center + arm * pixel_ft] for arm in (6, 6j)]
        self.add_area([circle], "point")
        self.add_lines(crosshairs, "point")

    def add_dimension_string(
        self, points: Polyline, outward: complex, line_point: complex
    ) -> float:
        """Add a string of dimensions between consecutive points.

        Args:
            points: The points to dimension, in order of priority. Crowded ones are dropped.
            outward: The side that the dimensions are on: 1, -1, i or -i.
            line_point: Any point on the dimension line.

        Returns:
            How far the text extends outward from the dimension line, in pixels.
        """
        axis = get_dimension_axis(outward)
        is_vertical_line = bool(outward.real)
        pixel_ft = self.pixel_ft
        extent_px = 0.0
        previous_text_end_ft = -math.inf

        def project_onto_line(point: complex) -> complex:
            return point + outward * ((line_point - point) / outward).real

        for first, second in pairwise(self._select_legible_points(points, axis)):
            line_start = project_onto_line(first)
            line_end = project_onto_line(second)
            length_ft = abs(line_end - line_start)
            text = self.units.format_length(length_ft)
            text_width_px = estimate_text_width_px(text)
            # Text that is too long for its dimension is rotated to cross the line.
            is_rotated = text_width_px + 4 > length_ft / pixel_ft
            if is_rotated:
                half_length_px = LINE_HEIGHT_PX / 2 - 1
                offset_px = 3 + text_width_px / 2
            else:
                half_length_px = text_width_px / 2
                offset_px = 3 + (LINE_HEIGHT_PX - 3) / 2
            # Text shifts along the line until it clears the previous text.
            midpoint = (line_start + line_end) / 2
            midpoint_ft = (midpoint / axis).real
            text_center_ft = max(midpoint_ft, previous_text_end_ft + half_length_px * pixel_ft)
            previous_text_end_ft = text_center_ft + half_length_px * pixel_ft
            shift = axis * (text_center_ft - midpoint_ft)
            anchor = midpoint + shift + outward * offset_px * pixel_ft
            style = "middle upright" if is_rotated != is_vertical_line else "middle"
            label = SketchLabel(anchor, text, style)
            self.dimensions.append(LinearDimension((first, second), (line_start, line_end), label))
            extent_px = max(extent_px, 2 * offset_px)
        return extent_px

    def add_legend(self, entries: Sequence[DrawingLegendEntry], min_width_px: float = 300) -> None:
        """Add a legend under the drawing, wrapped to its width or to `min_width_px`."""
        bounds = self.bounds
        width_px = max(bounds.width / self.pixel_ft, min_width_px)
        x_px = 0.0
        y_px = -12.0
        for style, text in entries:
            if x_px and x_px + 18 + estimate_text_width_px(text) > width_px:
                x_px = 0.0
                y_px -= LINE_HEIGHT_PX + 3
            anchor = bounds.lower_left + complex(x_px, y_px) * self.pixel_ft
            self._add_swatch(anchor, style)
            self.add_label(anchor + 18 * self.pixel_ft, text, "")
            x_px += 28 + estimate_text_width_px(text)

    def to_drawing(self) -> Drawing:
        """Convert the sketch to page coordinates, with its caption."""
        bounds = self.bounds
        px_per_ft = self.scale.px_per_ft
        origin = bounds.upper_left
        margin_px = 3 + 3j
        size_px = complex(bounds.width, bounds.height) * px_per_ft + 2 * margin_px
        sentences = [f"{self.title}.", *self.notes]
        # The browser shrinks a drawing that is wider than the page, which changes its scale.
        if self.scale.label and size_px.real <= PAGE_WIDTH_PX:
            sentences.append(f"Scale {self.scale.label} at full size.")
        drawing = Drawing(" ".join(sentences), math.ceil(size_px.real), math.ceil(size_px.imag))

        def to_page(point: complex) -> complex:
            return (point - origin).conjugate() * px_per_ft + margin_px

        shapes = [*self.shapes, *self._build_dimension_shapes()]
        # Callouts are painted last, to hide the lines behind them.
        for shape in sorted(shapes, key=lambda shape: shape.style == "tag"):
            close_command = "Z" if shape.is_area else ""
            subpaths = []
            for line in shape.polylines:
                points = (f"{point.real:.1f},{point.imag:.1f}" for point in map(to_page, line))
                subpaths.append(f"M{' '.join(points)}{close_command}")
            drawing.paths.append(("".join(subpaths), shape.style))
        for anchor, text, style in self._list_all_labels():
            page_anchor = to_page(anchor)
            drawing.add_label(page_anchor.real, page_anchor.imag, text, style)
        return drawing

    def _list_all_labels(self) -> list[SketchLabel]:
        return [*self.labels, *(dimension.label for dimension in self.dimensions)]

    def _select_legible_points(self, points: Polyline, axis: complex) -> Polyline:
        """Return both end points and each other point whose text fits, sorted along `axis`."""
        offsets_ft = {point: (point / axis).real for point in points}
        selected = [
            min(points, key=offsets_ft.__getitem__),
            max(points, key=offsets_ft.__getitem__),
        ]
        min_spacing_ft = 2 * LINE_HEIGHT_PX * self.pixel_ft
        for point in points:
            gaps_ft = sorted(abs(offsets_ft[point] - offsets_ft[other]) for other in selected)
            # Two close neighbors are acceptable, because text can rotate and shift. Three are not.
            is_crowded = len(selected) >= 3 and gaps_ft[2] <= min_spacing_ft
            if gaps_ft[0] > DIMENSION_TOLERANCE_FT and not is_crowded:
                selected.append(point)
        return sorted(selected, key=offsets_ft.__getitem__)

    def _add_swatch(self, anchor: complex, style: str) -> None:
        pixel_ft = self.pixel_ft
        if style == "point":
            self.add_point_marker(anchor + 7 * pixel_ft)
        elif style == "corner":
            self.add_lines([[anchor, anchor + 14 * pixel_ft]], style)
        elif style == "hatch":
            strokes = [
                [anchor + (x_px - 5j) * pixel_ft, anchor + (x_px + 6 + 5j) * pixel_ft]
                for x_px in (0, 4, 8)
            ]
            self.add_lines(strokes, style)
        else:
            box = BoundingBox(anchor - 5j * pixel_ft, anchor + (14 + 5j) * pixel_ft)
            self.add_area([box.to_ring()], style)

    def _build_dimension_shapes(self) -> list[SketchShape]:
        """Return the extension lines, then the dimension lines with their ticks."""
        tick = (2 + 2j) * self.pixel_ft
        dimension_lines: list[Polyline] = []
        ticks: list[Polyline] = []
        extension_lines: set[tuple[complex, complex]] = set()
        for dimension in self.dimensions:
            dimension_lines.append(list(dimension.line_ends))
            ticks += [[end - tick, end + tick] for end in dimension.line_ends]
            extension_lines.update(zip(dimension.points, dimension.line_ends, strict=True))
        return [
            SketchShape(sorted(map(list, extension_lines), key=str), "extension", False),
            SketchShape(dimension_lines + ticks, "thin", False),
        ]
