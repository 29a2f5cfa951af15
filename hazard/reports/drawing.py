"""Paths and labels in page coordinates, for a report's inline SVG."""

from dataclasses import dataclass, field
from typing import NamedTuple

import shapely
from shapely import affinity
from shapely.geometry.base import BaseGeometry

DEFAULT_WIDTH_PX = 330
DEFAULT_HEIGHT_PX = 230
_SIMPLIFY_TOLERANCE_PX = 0.25


class SvgText(NamedTuple):
    """A label at page coordinates, with space-separated style names."""

    x: float
    y: float
    text: str
    style: str


@dataclass
class Drawing:
    """A figure in pixels, with y increasing downward.

    Attributes:
        caption: The text under the figure.
        width: The width, in pixels.
        height: The height, in pixels.
        paths: SVG path data with its style, in painting order.
        labels: The text, which is painted over the paths.
        legend: The legend entries, as the template that includes the figure reads them.
    """

    caption: str
    width: float = DEFAULT_WIDTH_PX
    height: float = DEFAULT_HEIGHT_PX
    paths: list[tuple[str, str]] = field(default_factory=list)
    labels: list[SvgText] = field(default_factory=list)
    legend: list[tuple[str, str]] = field(default_factory=list)

    def add_geometry(self, geometry: BaseGeometry, style: str) -> None:
        """Add the lines and polygons of `geometry` as one path."""
        subpaths = []
        for part in _flatten_geometry(geometry.simplify(_SIMPLIFY_TOLERANCE_PX)):
            is_polygon = part.geom_type == "Polygon"
            lines = shapely.get_rings(part) if is_polygon else [part]
            for line in lines:
                points = " ".join(f"{x:.1f},{y:.1f}" for x, y in shapely.get_coordinates(line))
                subpaths.append(f"M{points}Z" if is_polygon else f"M{points}")
        self.paths.append(("".join(subpaths), style))

    def add_label(self, x: float, y: float, text: str, style: str = "middle") -> None:
        """Add a label at (x, y)."""
        self.labels.append(SvgText(round(x, 1), round(y, 1), text, style))

    def label_parts(self, geometry: BaseGeometry, text: str, radius_px: float, style: str) -> None:
        """Label each polygon of `geometry` that can contain a circle of `radius_px`."""
        for part in _flatten_geometry(geometry):
            if part.area <= radius_px**2:
                continue
            # Shapely returns the circle as a line from its center to its edge.
            radius_line = shapely.maximum_inscribed_circle(part, 0.3)
            if radius_line.length < radius_px:
                continue
            is_centroid_clear = part.contains(part.centroid.buffer(0.9 * radius_line.length))
            anchor = part.centroid if is_centroid_clear else radius_line
            x, y = anchor.coords[0]
            self.add_label(x, y, text, style)

    def add_dimension(self, start: tuple[float, float], end: tuple[float, float]) -> None:
        """Add a dimension line with a tick at each end."""
        ticks = [[(x - 2, y + 2), (x + 2, y - 2)] for x, y in (start, end)]
        self.add_geometry(shapely.MultiLineString([[start, end], *ticks]), "thin")

    def add_arrow(
        self, tail: tuple[float, ...], tip: tuple[float, ...], style: str, head_px: float = 6
    ) -> None:
        """Add an arrow from `tail` to `tip`, with a head that is `head_px` long."""
        shaft = complex(*tail) - complex(*tip)
        head = head_px * shaft / abs(shaft)
        left = complex(*tip) + head * (1 + 0.5j)
        right = complex(*tip) + head * (1 - 0.5j)
        head_line = [(left.real, left.imag), tip, (right.real, right.imag)]
        self.add_geometry(shapely.MultiLineString([[tail, tip], head_line]), style)


def _flatten_geometry(geometry: BaseGeometry) -> list[BaseGeometry]:
    if not hasattr(geometry, "geoms"):
        return [] if geometry.is_empty else [geometry]
    return [part for member in geometry.geoms for part in _flatten_geometry(member)]


@dataclass(frozen=True)
class PageTransform:
    """A transform that scales world bounds (y up) to fit centered in page bounds (y down).

    Attributes:
        world_bounds: West, south, east and north, in any linear unit.
        page_bounds: Left, top, right and bottom, in pixels.
    """

    world_bounds: tuple[float, ...]
    page_bounds: tuple[float, float, float, float]

    @property
    def scale(self) -> float:
        """Pixels per world unit."""
        west, south, east, north = self.world_bounds
        left, top, right, bottom = self.page_bounds
        x_scale = (right - left) / max(east - west, 1e-9)
        y_scale = (bottom - top) / max(north - south, 1e-9)
        return min(x_scale, y_scale)

    def __call__(self, geometry: BaseGeometry) -> BaseGeometry:
        """Transform `geometry` from world to page coordinates."""
        west, south, east, north = self.world_bounds
        left, top, right, bottom = self.page_bounds
        scale = self.scale
        x_offset = (left + right - scale * (west + east)) / 2
        y_offset = (top + bottom + scale * (south + north)) / 2
        return affinity.affine_transform(geometry, [scale, 0, 0, -scale, x_offset, y_offset])
