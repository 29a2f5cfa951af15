"""Encoding and decoding of Arrow arrays of WKB."""

import struct

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely
from numpy.typing import NDArray

from hazard.array_types import FloatArray
from hazard.io.geometry.curves import SURFACE_TYPE_CODES, from_curved_wkb, read_wkb_header
from hazard.io.geometry.geojson import MAX_NESTING
from hazard.io.geometry.types import GeometryArray

# WKB type codes. Codes 4 to 7 are collections, and higher ones are curves and surfaces.
WKB_POINT = 1
WKB_LINESTRING = 2
WKB_POLYGON = 3
MAX_LINEAR_TYPE_CODE = 7

_POINT_DTYPE = np.dtype([("byte_order", "u1"), ("type_code", "<u4"), ("x", "<f8"), ("y", "<f8")])
# A value up to this size cannot nest deeply enough to overflow the stack in GEOS.
_MAX_UNCHECKED_BYTES = 4096


def list_type_codes(column: pa.Array) -> NDArray[np.uint32]:
    """List the ISO type codes in `column`, such as 3 for Polygon and 1003 for Polygon Z."""
    headers = pc.unique(pc.binary_slice(column.cast(pa.binary()), 0, 5)).drop_null().to_pylist()
    codes = [read_wkb_header(header, 0).iso_code for header in headers if len(header) == 5]
    return np.array(codes, np.uint32)


def from_wkb(column: pa.Array) -> GeometryArray:
    """Decode WKB, linearizing curves and reducing 3D surfaces to their footprints.

    A missing, corrupt or too deeply nested value gives None.
    """
    column = column.cast(pa.large_binary())
    blobs = column.to_numpy(False)
    lengths = pc.binary_length(column).fill_null(0).to_numpy()
    try:
        geometries = _decode_blobs(blobs, np.flatnonzero(lengths > _MAX_UNCHECKED_BYTES))
    except NotImplementedError:  # An unchecked value contains a curve.
        return _decode_blobs(blobs, np.flatnonzero(lengths))
    # GEOS reports an unchecked value that contains a surface as invalid.
    is_unchecked = (lengths > 0) & (lengths <= _MAX_UNCHECKED_BYTES)
    rows = np.flatnonzero(is_unchecked & shapely.is_missing(geometries))
    geometries[rows] = _decode_blobs(blobs[rows], np.arange(len(rows)))
    return geometries


def flatten_surfaces(column: pa.Array) -> pa.Array:
    """Replace each 3D surface, such as a MultiPatch, by its footprint, which any GIS can read."""
    candidate_types = (MAX_LINEAR_TYPE_CODE, *SURFACE_TYPE_CODES)  # a collection may hold surfaces
    if not np.isin(list_type_codes(column) % 1000, candidate_types).any():
        return column
    blobs = column.to_pylist()
    for row, blob in enumerate(blobs):
        if blob and not _is_readable_by_geos(blob) and (footprint := from_curved_wkb(blob)):
            blobs[row] = footprint.wkb
    return pa.array(blobs, pa.binary())


def to_wkb(geometries: GeometryArray) -> pa.Array:
    """Encode geometries as ISO WKB."""
    return pa.array(shapely.to_wkb(geometries, flavor="iso"), pa.binary())


def encode_points_wkb(lon: FloatArray, lat: FloatArray) -> pa.Array:
    """Encode points as WKB, with null where `lon` is NaN."""
    # Pack the bytes directly: creating a Shapely point takes longer than a row's lookup.
    points = np.empty(len(lon), _POINT_DTYPE)
    points["byte_order"] = 1  # little-endian
    points["type_code"] = WKB_POINT
    points["x"] = lon
    points["y"] = lat
    packed = pa.FixedSizeBinaryArray.from_buffers(
        pa.binary(_POINT_DTYPE.itemsize), len(lon), [None, pa.py_buffer(points.view("u1"))]
    )
    return pc.if_else(pa.array(np.isnan(lon)), None, packed.cast(pa.binary()))


def _decode_blobs(blobs: NDArray[np.object_], rows_to_check: NDArray[np.intp]) -> GeometryArray:
    """Decode with GEOS, except for the checked rows that it cannot read."""
    fallback_rows = [row for row in rows_to_check if not _is_readable_by_geos(blobs[row])]
    geos_blobs = blobs.copy()
    geos_blobs[fallback_rows] = None
    with np.errstate(all="ignore"):
        geometries = shapely.from_wkb(geos_blobs, on_invalid="fix")
        geometries[fallback_rows] = [from_curved_wkb(blobs[row]) for row in fallback_rows]
    return geometries


def _is_readable_by_geos(blob: bytes) -> bool:
    """Return whether `blob` has no curves or surfaces, and at most `MAX_NESTING` levels.

    GEOS reads collections recursively, so deep nesting would crash the process.
    """
    offset = 0
    remaining_parts = [1]  # for each open collection
    try:
        while remaining_parts and len(remaining_parts) <= MAX_NESTING:
            remaining_parts[-1] -= 1
            header = read_wkb_header(blob, offset)
            offset += header.byte_count
            base_type = header.base_type
            vertex_bytes = 8 * header.dimension_count
            count_format = f"{header.byte_order}I"
            if base_type > MAX_LINEAR_TYPE_CODE:
                return False
            if base_type == WKB_POINT:
                offset += vertex_bytes
            else:
                [count] = struct.unpack_from(count_format, blob, offset)
                offset += 4
                if base_type == WKB_LINESTRING:
                    offset += count * vertex_bytes
                elif base_type == WKB_POLYGON:
                    for _ in range(count):
                        [vertex_count] = struct.unpack_from(count_format, blob, offset)
                        offset += 4 + vertex_count * vertex_bytes
                elif base_type > WKB_POLYGON:
                    remaining_parts.append(count)
            while remaining_parts and not remaining_parts[-1]:
                remaining_parts.pop()
    except struct.error, IndexError:
        return False
    return not remaining_parts
