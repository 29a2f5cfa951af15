"""Parsing of the geometry types that GEOS cannot read. Z and M are dropped.

Circular arcs are linearized. A 3D surface, such as an Esri MultiPatch, becomes its footprint.
"""

import math
import re
import struct
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from hazard.io.geometry.geojson import MAX_NESTING

Coordinates = Sequence[float]

CURVE_TYPE_PATTERN = "CIRCULARSTRING|COMPOUNDCURVE|CURVEPOLYGON|MULTICURVE|MULTISURFACE"
SURFACE_TYPE_PATTERN = "POLYHEDRALSURFACE|TIN|TRIANGLE"
SURFACE_TYPE_CODES = (15, 16, 17)
_SURFACE_TYPE_NAMES = SURFACE_TYPE_PATTERN.split("|")
# WKB type names, indexed by type code.
_WKB_TYPE_NAMES = (
    "", "POINT", "LINESTRING", "POLYGON", "MULTIPOINT", "MULTILINESTRING", "MULTIPOLYGON",
    "GEOMETRYCOLLECTION", *CURVE_TYPE_PATTERN.split("|"), "", "", *_SURFACE_TYPE_NAMES,
)  # fmt: skip
_ANGLE_STEP_RAD = math.radians(1)  # The chords enclose 0.005% less area than the circle.
_MAX_ARC_VERTICES = 1_000_000
_WKT_TOKEN = re.compile(r"[A-Z]+(?:\s+(?:ZM|Z|M)\b)?|[(),]|[^(),]+")
# The type of a WKT part that has no keyword. In any other parent it is LINESTRING.
_DEFAULT_PART_TYPES = {
    "MULTISURFACE": "POLYGON",
    "MULTIPOLYGON": "POLYGON",
    "MULTIPOINT": "POINT",
    "POLYHEDRALSURFACE": "POLYGON",
    "TIN": "POLYGON",
}
_COLLECTION_CLASSES = {
    "MULTIPOINT": shapely.MultiPoint,
    "MULTILINESTRING": shapely.MultiLineString,
    "MULTICURVE": shapely.MultiLineString,
    "MULTIPOLYGON": shapely.MultiPolygon,
    "MULTISURFACE": shapely.MultiPolygon,
    "GEOMETRYCOLLECTION": shapely.GeometryCollection,
}
_PARSE_ERRORS = (
    ValueError,
    LookupError,
    TypeError,
    ArithmeticError,
    struct.error,
    shapely.errors.ShapelyError,
)


class WkbHeader(NamedTuple):
    """The start of a WKB or EWKB geometry.

    Attributes:
        byte_order: `<` or `>`, for `struct`.
        iso_code: The type code, plus 1000 for Z, 2000 for M or 3000 for ZM.
        has_srid: Whether a four-byte SRID follows the type code.
    """

    byte_order: str
    iso_code: int
    has_srid: bool

    @property
    def byte_count(self) -> int:
        """The length of the header."""
        return 9 if self.has_srid else 5

    @property
    def base_type(self) -> int:
        """The type code without its dimensions."""
        return self.iso_code % 1000

    @property
    def dimension_count(self) -> int:
        """The number of values in each vertex."""
        return (2, 3, 3, 4)[self.iso_code // 1000]


class _GeometryNode(NamedTuple):
    type_name: str
    parts: list[Any]  # vertices, or child nodes


def linearize_three_point_arc(
    start: Coordinates, middle: Coordinates, end: Coordinates
) -> list[Coordinates]:
    """Linearize the arc through three points. If `start` equals `end`, it is a full circle.

    Returns:
        The vertices after `start`.
    """
    origin = complex(*start[:2])
    to_middle = complex(*middle[:2]) - origin
    to_end = complex(*end[:2]) - origin
    cross_product = (to_middle.conjugate() * to_end).imag
    if not to_end:
        return linearize_center_arc(start, origin + to_middle / 2, end, clockwise=False)
    is_collinear = abs(cross_product) <= 1e-9 * abs(to_middle) * abs(to_end)
    if is_collinear:
        return [middle[:2], end[:2]]
    to_center = (abs(to_middle) ** 2 * to_end - abs(to_end) ** 2 * to_middle) / (2j * cross_product)
    return linearize_center_arc(start, origin + to_center, end, clockwise=cross_product < 0)


def linearize_center_arc(
    start: Coordinates, center: complex, end: Coordinates, clockwise: bool
) -> list[Coordinates]:
    """Linearize the arc from `start` to `end` around `center`, which is x + yi.

    Returns:
        The vertices after `start`.
    """
    start_radius = complex(*start[:2]) - center
    end_radius = complex(*end[:2]) - center
    sign = -1 if clockwise else 1
    sweep_rad = (sign * (np.angle(end_radius) - np.angle(start_radius))) % math.tau or math.tau
    angles_rad = np.linspace(0, sign * sweep_rad, math.ceil(sweep_rad / _ANGLE_STEP_RAD) + 1)[1:-1]
    points = center + start_radius * np.exp(1j * angles_rad)
    return [*np.column_stack([points.real, points.imag]).tolist(), end[:2]]


def from_curved_wkt(text: str) -> shapely.Geometry | None:
    """Parse and linearize WKT that may contain curves, or return None if it is invalid."""
    compact_text = re.sub(r"\s*([(),])\s*", r"\1", text.upper())
    stack = [token.strip() for token in reversed(_WKT_TOKEN.findall(compact_text)) if token.strip()]
    try:
        geometry = _Linearizer().build_geometry(_parse_wkt_node(stack, "", MAX_NESTING))
    except _PARSE_ERRORS:
        return None
    return None if stack else geometry


def from_curved_wkb(blob: bytes) -> shapely.Geometry | None:
    """Parse and linearize WKB that may contain curves, or return None if it is invalid."""
    try:
        return _Linearizer().build_geometry(_WkbReader(blob).read_node(MAX_NESTING))
    except _PARSE_ERRORS:
        return None


def read_wkb_header(blob: bytes, offset: int) -> WkbHeader:
    """Read the header at byte `offset`, converting EWKB flags to an ISO type code."""
    byte_order = "<" if blob[offset] else ">"
    [code] = struct.unpack_from(f"{byte_order}I", blob, offset + 1)
    iso_code = code & 0xFFFF
    if code & 0x8000_0000:  # EWKB Z flag
        iso_code += 1000
    if code & 0x4000_0000:  # EWKB M flag
        iso_code += 2000
    return WkbHeader(byte_order, iso_code, has_srid=bool(code & 0x2000_0000))


def _parse_wkt_node(stack: list[str], type_name: str, remaining_depth: int) -> _GeometryNode:
    """Pop one geometry's tokens from the end of `stack`. `type_name` is its default type."""
    if stack[-1][0].isalpha() and stack[-1] != "EMPTY":
        type_name = re.sub(r"\s*(ZM|Z|M)$", "", stack.pop())
    token = stack.pop()
    if token == "EMPTY":
        return _GeometryNode(type_name, [])
    if token != "(" or not remaining_depth:
        raise ValueError(f"Unexpected {token!r}, or more than {MAX_NESTING} nesting levels")
    parts: list[Any] = []
    while True:
        if stack[-1] == "(" or stack[-1][0].isalpha():
            part_type = _DEFAULT_PART_TYPES.get(type_name, "LINESTRING")
            parts.append(_parse_wkt_node(stack, part_type, remaining_depth - 1))
        else:
            x, y, *_ = map(float, stack.pop().split())
            parts.append(_GeometryNode("POINT", [(x, y)]) if type_name == "MULTIPOINT" else (x, y))
        token = stack.pop()
        if token == ")":
            return _GeometryNode(type_name, parts)
        if token != ",":
            raise ValueError(f"Expected a comma, not {token!r}")


def _has_surface_parts(node: _GeometryNode) -> bool:
    return any(type_name in _SURFACE_TYPE_NAMES for type_name, _ in node.parts)


def _merge_faces(faces: list[shapely.Geometry]) -> shapely.Geometry:
    """Return the plan area that `faces` cover, or their convex hull if all are vertical."""
    areas = shapely.make_valid(faces, method="structure", keep_collapsed=False)
    footprint = shapely.union_all(areas)
    if footprint.is_empty:
        return shapely.multipoints(shapely.get_coordinates(faces)).convex_hull
    return footprint


class _WkbReader:
    def __init__(self, blob: bytes) -> None:
        self._blob = blob
        self._offset = 0

    def read_node(self, remaining_depth: int) -> _GeometryNode:
        if not remaining_depth:
            raise ValueError(f"More than {MAX_NESTING} nesting levels")
        header = read_wkb_header(self._blob, self._offset)
        self._offset += header.byte_count
        type_name = _WKB_TYPE_NAMES[header.base_type]
        if type_name == "POINT":
            return _GeometryNode(type_name, self._read_vertices(header, 1))
        count = self._read_count(header)
        if type_name in ("LINESTRING", "CIRCULARSTRING"):
            return _GeometryNode(type_name, self._read_vertices(header, count))
        if type_name in ("POLYGON", "TRIANGLE"):
            rings = (self._read_vertices(header, self._read_count(header)) for _ in range(count))
            return _GeometryNode(type_name, [_GeometryNode("LINESTRING", ring) for ring in rings])
        return _GeometryNode(type_name, [self.read_node(remaining_depth - 1) for _ in range(count)])

    def _read_count(self, header: WkbHeader) -> int:
        [count] = struct.unpack_from(f"{header.byte_order}I", self._blob, self._offset)
        self._offset += 4
        return count

    def _read_vertices(self, header: WkbHeader, count: int) -> list[Coordinates]:
        value_count = header.dimension_count * count
        values = np.frombuffer(self._blob, f"{header.byte_order}f8", value_count, self._offset)
        self._offset += values.nbytes
        return values.reshape(-1, header.dimension_count)[:, :2].tolist()


class _Linearizer:
    """Builds one geometry, and limits its vertices: a few bytes of arc can produce hundreds."""

    def __init__(self) -> None:
        self._vertex_count = 0

    def build_geometry(self, node: _GeometryNode) -> shapely.Geometry:
        type_name, parts = node
        if type_name == "POINT":
            return shapely.Point(*parts)
        if type_name in ("LINESTRING", "CIRCULARSTRING", "COMPOUNDCURVE"):
            return shapely.LineString(self._linearize_curve(node))
        if type_name in ("POLYGON", "CURVEPOLYGON", "TRIANGLE"):
            rings = list(map(self._linearize_curve, parts))
            return shapely.Polygon(rings[0] if rings else None, rings[1:])
        if type_name in _SURFACE_TYPE_NAMES or _has_surface_parts(node):
            return _merge_faces(list(map(self.build_geometry, parts)))
        collection_class = _COLLECTION_CLASSES[type_name]
        members = map(self.build_geometry, parts)
        return collection_class([member for member in members if not member.is_empty])

    def _linearize_curve(self, node: _GeometryNode) -> list[Coordinates]:
        type_name, parts = node
        if type_name == "LINESTRING" or not parts:
            return parts
        if type_name == "COMPOUNDCURVE":
            return [vertex for part in parts for vertex in self._linearize_curve(part)]
        if type_name != "CIRCULARSTRING" or len(parts) % 2 == 0 or not np.isfinite(parts).all():
            raise ValueError(f"Invalid {type_name}")
        vertices = parts[:1]
        for start in range(0, len(parts) - 2, 2):
            arc_vertices = linearize_three_point_arc(*parts[start : start + 3])
            vertices += arc_vertices
            self._vertex_count += len(arc_vertices)
            if self._vertex_count > _MAX_ARC_VERTICES:
                raise ValueError(f"More than {_MAX_ARC_VERTICES} arc vertices")
        return vertices
