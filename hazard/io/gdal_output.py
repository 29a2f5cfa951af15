"""Stream row batches to a layer through GDAL. The GeoPackage, geodatabase and FlatGeobuf writers share this."""

import errno
import warnings
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from hazard.io.geometry.types import infer_geometry_type
from hazard.io.geometry.wkb import WKB_POINT, from_wkb, list_type_codes, to_wkb
from hazard.io.tables.batch_spool import spool_batches

_NATIVE_TYPES = {
    pa.string(), pa.large_string(), pa.binary(), pa.bool_(), pa.date32(), pa.float32(), pa.float64(),
    pa.int8(), pa.int16(), pa.int32(), pa.int64(), pa.uint8(), pa.uint16(), pa.uint32(),
}  # fmt: skip
MULTIPART_CONSTRUCTORS = {
    shapely.GeometryType.POINT: shapely.multipoints,
    shapely.GeometryType.LINESTRING: shapely.multilinestrings,
    shapely.GeometryType.POLYGON: shapely.multipolygons,
}


def is_gdal_field_type(data_type: pa.DataType) -> bool:
    """Return whether GDAL has a field type for `data_type`."""
    return data_type in _NATIVE_TYPES or pa.types.is_timestamp(data_type)


@contextmanager
def scan_geometry_types(
    directory: Path,
    schema: pa.Schema,
    batches: Iterable[pa.RecordBatch],
    geometry_name: str,
    has_only_points: bool,
) -> Iterator[tuple[Iterable[pa.RecordBatch], set[int]]]:
    """Find the geometry types, which a layer must declare before its first row.

    Args:
        directory: Where to spool the rows.
        schema: The schema of `batches`.
        batches: The rows.
        geometry_name: The column of WKB.
        has_only_points: Whether the types are known, so that no spool is needed.

    Yields:
        The same rows, and the ISO WKB type codes that occur in them.
    """
    if has_only_points:
        yield batches, {WKB_POINT}
        return
    type_codes: set[int] = set()

    def record_types(batch: pa.RecordBatch) -> pa.RecordBatch:
        type_codes.update(list_type_codes(batch.column(geometry_name)).tolist())
        return batch

    with spool_batches(directory, schema, map(record_types, batches)) as spool:
        yield spool, type_codes


def write_gdal_layer(
    path: Path,
    layer: str,
    schema: pa.Schema,
    batches: Iterable[pa.RecordBatch],
    *,
    geometry_name: str,
    type_codes: Collection[int],
    **options: Any,
) -> int:
    """Add a layer to a dataset, with one geometry type if possible, as ArcGIS requires.

    Args:
        path: The dataset, which is created if it does not exist.
        layer: The name of the layer, which must not exist yet.
        schema: The schema of `batches`.
        batches: The rows.
        geometry_name: The column of WKB.
        type_codes: The ISO WKB type codes that occur in that column.
        **options: Arguments of `pyogrio.write_arrow`, such as `driver` and `crs`.

    Returns:
        The number of rows.

    Raises:
        OSError: GDAL reported an error.
    """
    geometry_type = infer_geometry_type(type_codes)
    needs_promotion = len(type_codes) > 1 and geometry_type != "Unknown"
    geometry_index = schema.get_field_index(geometry_name)
    schema = pa.schema(map(_convert_to_utc, schema))
    errors: list[BaseException] = []
    row_count = 0

    def iter_batches() -> Iterator[pa.RecordBatch]:
        nonlocal row_count
        try:
            for batch in batches:
                row_count += batch.num_rows
                if needs_promotion:
                    geometries = _convert_geometry_type(batch.column(geometry_index), geometry_type)
                    batch = batch.set_column(geometry_index, geometry_name, geometries)
                yield batch.cast(schema)
        except BaseException as error:  # GDAL would replace it with a generic message
            errors.append(error)

    try:
        with warnings.catch_warnings(action="ignore"):
            pyogrio.write_arrow(
                pa.RecordBatchReader.from_batches(schema, iter_batches()),
                str(path.absolute()),
                layer=layer,
                geometry_name=geometry_name,
                geometry_type=geometry_type,
                append=path.exists(),  # otherwise pyogrio replaces a file that it cannot open
                **options,
            )
    except (DataLayerError, DataSourceError) as error:
        errors.append(OSError(errno.EIO, str(error).rpartition("failed: ")[2]))
    if errors:
        raise errors[0]
    return row_count


def _convert_to_utc(field: pa.Field) -> pa.Field:
    """Retype a zoned timestamp, because GDAL drops a named zone and GeoPackage requires UTC."""
    if getattr(field.type, "tz", None):
        return field.with_type(pa.timestamp(field.type.unit, "UTC"))
    return field


def _convert_geometry_type(column: pa.Array, geometry_type: str) -> pa.Array:
    """Promote geometries to the multipart or 3D `geometry_type` of their layer."""
    geometries = from_wkb(column)
    if geometry_type.startswith("Multi"):
        for type_id, create_multipart in MULTIPART_CONSTRUCTORS.items():
            is_single = shapely.get_type_id(geometries) == type_id
            if is_single.any():
                geometries[is_single] = create_multipart(geometries[is_single, None])
    if geometry_type.endswith(" Z"):
        is_2d = ~shapely.has_z(geometries)
        geometries[is_2d] = shapely.force_3d(geometries[is_2d])
    return to_wkb(geometries)
