"""Parse columns of WKB, WKT or GeoJSON, and reproject geometries."""

import re
from functools import lru_cache, partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyproj
import shapely

from hazard.array_types import FloatArray
from hazard.errors import InputError
from hazard.io.geometry.crs import parse_crs
from hazard.io.geometry.geojson import extract_geometries, load_json, parse_crs_member
from hazard.io.geometry.types import GeometryArray
from hazard.io.geometry.wkb import from_wkb
from hazard.io.geometry.wkt import is_hex_wkb, parse_wkt
from hazard.io.tables.column_types import convert_to_text, is_binary_type
from hazard.io.value_parsing import clean_text
from hazard.portfolio.row_parsing.cells import parse_distinct
from hazard.portfolio.row_parsing.row_errors import RowErrors

_INVALID_WKB = InputError(
    "The geometry is corrupt, curved, or nested too deeply. Export it again as polygons.",
    "footprint",
)
_SIMPLE_WKT = r"^\s*(MULTI)?(POLYGON|POINT|LINESTRING)"


_parse_crs_cached = lru_cache(maxsize=16)(parse_crs)


def read_geometries(column: pa.Array, crs: pyproj.CRS, errors: RowErrors) -> GeometryArray:
    """Parse a geometry column.

    Args:
        column: Binary WKB, or text cells of WKT, hexadecimal WKB or GeoJSON.
        crs: The column's CRS. A text cell that declares another CRS is reprojected to it.
        errors: Receives the error of each row whose geometry is invalid.

    Returns:
        Each row's geometry, or None if it is blank or invalid.
    """
    if is_binary_type(column.type):
        geometries = from_wkb(column)
        is_invalid = shapely.is_missing(geometries) & column.is_valid().to_numpy(False)
        errors.add_errors(is_invalid, _INVALID_WKB)
        return geometries
    texts = convert_to_text(column)
    simple_wkt = pc.if_else(pc.match_substring_regex(texts, _SIMPLE_WKT), texts, None)
    with np.errstate(all="ignore"):
        geometries = shapely.from_wkt(simple_wkt.to_numpy(False), on_invalid="fix")
    rows = np.flatnonzero(shapely.is_missing(geometries))
    if len(rows):
        parse = partial(_parse_geometry, crs=crs)
        parsed_geometries, indices = parse_distinct(texts.take(rows), parse, errors, rows)
        geometries[rows] = np.array(parsed_geometries, object)[indices]
    return geometries


def reproject_geometries(
    geometries: GeometryArray, source: pyproj.CRS, target: pyproj.CRS
) -> GeometryArray:
    """Transform geometries from the `source` CRS to the `target` CRS, keeping any Z values."""
    if source.equals(target, ignore_axis_order=True):
        return geometries
    transformer = _create_transformer(source, target)

    def transform_points(points: FloatArray) -> FloatArray:
        x, y = transformer.transform(points[:, 0].tolist(), points[:, 1].tolist())
        return np.column_stack([x, y, points[:, 2:]])

    return shapely.transform(geometries, transform_points, include_z=None)


def _parse_geometry(text: str | None, crs: pyproj.CRS) -> shapely.Geometry | None:
    if text is None or clean_text(text) is None:
        return None
    if is_hex_wkb(text):
        geometry = _parse_hex_wkb(text)
        srid = shapely.get_srid(geometry)
        cell_crs = f"EPSG:{srid}" if srid else None
    elif text.lstrip().startswith("{"):
        if '"' not in text:
            text = text.replace("'", '"')  # the repr of a Python dict
        content = load_json(text, "The footprint")
        members = extract_geometries(content)
        if not members:
            return None
        geometry = members[0] if len(members) == 1 else shapely.GeometryCollection(members)
        cell_crs = parse_crs_member(content.get("crs"))
    else:
        geometry, cell_crs = parse_wkt(text)
    if cell_crs:
        return reproject_geometries(geometry, _parse_crs_cached(cell_crs), crs)
    return geometry


def _parse_hex_wkb(text: str) -> shapely.Geometry:
    if not re.fullmatch(r"\s*(?:[0-9A-Fa-f]{2})++\s*", text, re.A):
        raise _INVALID_WKB
    [geometry] = from_wkb(pa.array([bytes.fromhex(text)], pa.binary()))
    if geometry is None:
        raise _INVALID_WKB
    return geometry


@lru_cache(maxsize=16)
def _create_transformer(source: pyproj.CRS, target: pyproj.CRS) -> pyproj.Transformer:
    return pyproj.Transformer.from_crs(source, target, always_xy=True)
