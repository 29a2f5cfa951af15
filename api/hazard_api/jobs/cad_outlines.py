"""Extract the closed outlines of a DXF drawing, for use as building segments."""

import io
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely
lazy from ezdxf import DXFError, recover
lazy from ezdxf.path import make_path

import hazard
from hazard_api.jobs.wall_faces import trace_exterior_faces


class _DrawingUnit(NamedTuple):
    name: str
    length_ft: float


_FEET = _DrawingUnit("feet", 1.0)
_METERS = _DrawingUnit("meters", 1 / 0.3048)
_UNITS_BY_INSUNITS = {
    1: _DrawingUnit("inches", 1 / 12),
    2: _FEET,
    4: _DrawingUnit("millimeters", 1 / 304.8),
    5: _DrawingUnit("centimeters", 1 / 30.48),
    6: _METERS,
    10: _DrawingUnit("yards", 3.0),
    21: _DrawingUnit("US survey feet", 1200 / 3937 / 0.3048),
}
_LINEAR_ENTITY_TYPES = {"LWPOLYLINE", "POLYLINE", "LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE"}
_DEFAULT_LAYER = "0"
_MAX_OUTLINES = 31  # the main outline and 30 entries of `building.levels`
_MAX_ENTITIES = 20_000
_MAX_INSERT_DEPTH = 8
_SNAP_GRID_FT = 0.01
_MAX_CHORD_ERROR_FT = 0.25  # between a curve and the straight walls that approximate it
_MIN_AREA_FT2 = 25
_MAX_COORDINATE_FT = 100_000_000  # the same limit as for vertices in a building file


def read_cad_outlines(content: bytes, si: bool) -> dict[str, Any]:
    """Read the closed outlines on the visible layers of a DXF drawing.

    Double-line walls give their outer face. Otherwise, an outline inside another on the same layer
    is a courtyard.

    Args:
        content: The DXF file.
        si: Whether a drawing that specifies no unit is in meters instead of feet.

    Returns:
        `blocks`, with each outline's layer `name` and its `rings` in feet on the drawing's axes,
        and `unit`, which describes the drawing's unit.

    Raises:
        InputError: If the file is invalid, or has an unsupported unit or number of outlines.
        LimitError: If the drawing has too many entities.
    """
    document = _parse_dxf(content)
    unit = _determine_unit(document.units, si)
    outlines = []
    for layer_name, lines in _collect_lines_by_layer(document, unit.length_ft).items():
        for polygon in _build_polygons(lines):
            outline: dict[str, Any] = {"rings": _extract_rings(polygon)}
            if layer_name != _DEFAULT_LAYER:
                outline["name"] = layer_name
            outlines.append(outline)
    if not 0 < len(outlines) <= _MAX_OUTLINES:
        raise hazard.InputError(
            f"The drawing has {len(outlines):,} closed outlines, but a building needs 1 to {_MAX_OUTLINES}. "
            "Draw each building segment as a closed polyline, and turn off the other layers."
        )
    return {"blocks": outlines, "unit": unit.name}


def _parse_dxf(content: bytes) -> Any:
    try:
        return recover.read(io.BytesIO(content))[0]
    except DXFError, ValueError, IndexError, KeyError, StopIteration:
        raise hazard.InputError(
            "The file is not a valid DXF drawing. Save it as an ASCII DXF."
        ) from None


def _determine_unit(insunits: int, si: bool) -> _DrawingUnit:
    if not insunits:
        unit = _METERS if si else _FEET
        return unit._replace(name=f"{unit.name}, because it specifies no unit")
    if insunits not in _UNITS_BY_INSUNITS:
        raise hazard.InputError(
            f"The drawing's unit ($INSUNITS {insunits}) is not supported. Set it to feet, inches or meters, and save the drawing again."
        )
    return _UNITS_BY_INSUNITS[insunits]


def _collect_lines_by_layer(
    document: Any, unit_ft: float
) -> dict[str, list[shapely.LineString | None]]:
    hidden_layers = {
        layer.dxf.name.lower() for layer in document.layers if layer.is_off() or layer.is_frozen()
    }
    lines_by_layer = defaultdict(list)
    for index, entity in enumerate(_explode_inserts(document.modelspace(), _MAX_INSERT_DEPTH)):
        if index >= _MAX_ENTITIES:
            raise hazard.LimitError(
                f"The drawing has more than {_MAX_ENTITIES:,} entities. Save the building's outlines in a separate drawing."
            )
        if entity.dxftype() not in _LINEAR_ENTITY_TYPES:
            continue
        if entity.dxf.layer.lower() not in hidden_layers:
            lines_by_layer[entity.dxf.layer].append(_linearize_entity(entity, unit_ft))
    return lines_by_layer


def _explode_inserts(entities: Iterable[Any], max_depth: int) -> Iterator[Any]:
    for entity in entities:
        yield entity
        if entity.dxftype() == "INSERT" and max_depth and entity.block() is not None:
            yield from _explode_inserts(entity.virtual_entities(), max_depth - 1)


def _linearize_entity(entity: Any, unit_ft: float) -> shapely.LineString | None:
    """Return `entity` as a line in feet, or None if it is degenerate."""
    try:
        path = make_path(entity)
    except TypeError, ValueError, ZeroDivisionError:  # a mesh, or a curve with too few points
        return None
    distances_ft = (vertex.magnitude * unit_ft for vertex in path.control_vertices())
    if not all(distance_ft < _MAX_COORDINATE_FT for distance_ft in distances_ft):
        raise hazard.InputError(
            f"A line on layer {entity.dxf.layer!r} is more than {_MAX_COORDINATE_FT:,} ft from the origin. Check the drawing's units, or turn off that layer."
        )
    points = [(vertex.x, vertex.y) for vertex in path.flattening(_MAX_CHORD_ERROR_FT / unit_ft)]
    if len(points) < 2:
        return None
    return shapely.LineString(np.array(points) * unit_ft)


def _polygonize_lines(lines: Sequence[shapely.Geometry | None]) -> list[shapely.Polygon]:
    linework = shapely.union_all(lines, grid_size=_SNAP_GRID_FT)
    return list(shapely.get_parts(shapely.polygonize(shapely.get_parts(linework))))


def _build_polygons(lines: list[shapely.LineString | None]) -> list[shapely.Polygon]:
    """Polygonize `lines`, including separate lines that meet, and drop the faces inside holes."""
    faces = _polygonize_lines(lines)
    exterior_rings = trace_exterior_faces(faces)
    if exterior_rings is not None:
        faces = _polygonize_lines(exterior_rings)
    faces = [face for face in faces if face.area >= _MIN_AREA_FT2]
    holes = shapely.union_all([shapely.Polygon(ring) for face in faces for ring in face.interiors])
    return [face for face in faces if not holes.contains(face.representative_point())]


def _extract_rings(polygon: shapely.Polygon) -> list[Any]:
    rings = shapely.get_rings(shapely.simplify(polygon, _SNAP_GRID_FT))
    return [shapely.get_coordinates(ring)[:-1].round(2).tolist() for ring in rings]
