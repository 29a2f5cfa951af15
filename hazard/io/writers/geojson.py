"""Write GeoJSON (RFC 7946), with one feature per line."""

import json
import math
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from hazard.io.geometry.crs import WGS84
from hazard.io.geometry.wkb import from_wkb
from hazard.io.output_specification import OutputSpecification
from hazard.io.tables.column_types import convert_to_list, is_text_type
from hazard.io.writers.row_text import (
    TEXT_TYPE,
    Fragment,
    concatenate_text,
    format_column,
    write_rows,
)

_FEATURE_SEPARATOR = ",\n"
_NEEDS_ESCAPE_PATTERN = r'[\x00-\x1f"\\]'


def write_geojson(
    path: Path, output: OutputSpecification, batches: Iterator[pa.RecordBatch]
) -> None:
    """Write `batches` as a FeatureCollection. A CRS other than WGS 84 needs an authority code."""
    is_wgs84 = output.crs.equals(WGS84, ignore_axis_order=True)
    header = '{"type":"FeatureCollection",'
    if not is_wgs84:
        crs_name = "urn:ogc:def:crs:{}::{}".format(*output.crs.to_authority())
        header += f'"crs":{_encode_json({"type": "name", "properties": {"name": crs_name}})},'
    if output.file_notices:  # as a foreign member, which RFC 7946 allows
        header += f'"hazard":{_encode_json({"notices": output.serialize_file_notices()})},'
    with path.open("wb") as file:
        file.write(f'{header}"features":[\n'.encode())
        features_offset = file.tell()
        write_rows(file.write, (_list_fragments(batch, output, is_wgs84) for batch in batches))
        if file.tell() > features_offset:  # overwrite the last feature's separator
            file.seek(-len(_FEATURE_SEPARATOR), os.SEEK_CUR)
        file.write(b"\n]}\n")


def _list_fragments(
    batch: pa.RecordBatch, output: OutputSpecification, is_wgs84: bool
) -> list[Fragment]:
    """Return the fragments of each feature's line."""
    names = [name for name in batch.schema.names if name != output.geometry_name]
    fragments: list[Fragment] = ['{"type":"Feature",']
    if output.feature_id_column in names:
        ids = convert_to_list(batch.column(output.feature_id_column))
        fragments.append(pa.array(map(_format_id_member, ids), TEXT_TYPE))
    fragments.append('"properties":{')
    for index, name in enumerate(names):
        values = format_column(batch.column(name), _format_array, _encode_json, "null")
        fragments += [f"{',' if index else ''}{_encode_json(name)}:", values]
    geometries = _format_geometries(batch.column(output.geometry_name), is_wgs84)
    return [*fragments, '},"geometry":', geometries, "}" + _FEATURE_SEPARATOR]


def _format_id_member(value: Any) -> str:
    if type(_replace_non_finite(value)) not in (str, int, float):
        return ""
    return f'"id":{_encode_json(value)},'


def _format_array(column: pa.Array) -> pa.Array | None:
    """Format the booleans, finite numbers and texts that need no escape."""
    if is_text_type(column.type):
        texts = pc.if_else(pc.match_substring_regex(column, _NEEDS_ESCAPE_PATTERN), None, column)
        return concatenate_text('"', texts, '"')
    if pa.types.is_boolean(column.type) or pa.types.is_integer(column.type):
        return column.cast(TEXT_TYPE)
    if pa.types.is_floating(column.type):
        numbers = column.cast(pa.float64())
        texts = pc.if_else(pc.is_finite(numbers), numbers, None).cast(TEXT_TYPE)
        # Without a decimal point, a GIS would read a column of whole numbers as integers.
        is_integer_text = pc.ascii_is_decimal(pc.ascii_ltrim(texts, "-"))
        return concatenate_text(texts, pc.if_else(is_integer_text, ".0", ""))
    return None


def _format_geometries(wkb_column: pa.Array, is_wgs84: bool) -> pa.Array:
    """Return the GeoJSON text of each geometry, which is `null` if it is empty or not finite."""
    geometries = from_wkb(wkb_column)
    bounds = shapely.bounds(geometries)  # NaN if it is empty
    geometries[~np.isfinite(bounds).all(axis=1)] = None
    # GEOS takes longer to format a point than the rest of its row takes.
    is_point = shapely.get_type_id(geometries) == shapely.GeometryType.POINT
    is_2d_point = is_point & ~shapely.has_z(geometries)
    x, y = (_format_array(pa.array(bounds[:, axis], mask=~is_2d_point)) for axis in (0, 1))
    points = concatenate_text('{"type":"Point","coordinates":[', x, ",", y, "]}")
    geometries[is_2d_point] = None
    if is_wgs84:
        geometries = shapely.orient_polygons(geometries)  # RFC 7946's right-hand rule
    others = pa.array(shapely.to_geojson(geometries), TEXT_TYPE)
    return pc.coalesce(points, others).fill_null("null")


def _encode_json(value: Any) -> str:
    text = _ENCODER.encode(_replace_non_finite(value))
    return text.encode(errors="backslashreplace").decode()  # escapes an unpaired surrogate


def _replace_non_finite(value: Any) -> Any:
    """Replace NaN and infinity, which JSON lacks, by None at any depth."""
    value_type = type(value)
    if value_type is float:
        return value if math.isfinite(value) else None
    if value_type is dict:
        return {key: _replace_non_finite(item) for key, item in value.items()}
    if value_type is list or value_type is tuple:
        return list(map(_replace_non_finite, value))
    return value


def _format_value(value: Any) -> str:
    """Format a value that has no JSON type."""
    if isinstance(value, bytes):
        return value.hex()
    return value.isoformat() if hasattr(value, "isoformat") else str(value)


_ENCODER = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), default=_format_value)
