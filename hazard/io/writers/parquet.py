"""Write GeoParquet 1.1."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from hazard.io.output_specification import (
    OutputSpecification,
    convert_unsupported_columns,
    create_empty_batch,
    remove_measures_and_curves,
)
from hazard.io.tables.column_types import is_binary_type

_VALID_GEOMETRY_TYPE = re.compile(r"(GeometryCollection|(Multi)?(Point|LineString|Polygon))( Z)?")
_SAMPLE_ROW_COUNT = 4096
_MAX_DISTINCT_FRACTION = 0.5
_HASHABLE_TYPES = (pa.string(), pa.large_string(), pa.binary(), pa.large_binary())
_WRITE_BATCH_ROWS = 16_384


def write_parquet(
    path: Path, output: OutputSpecification, batches: Iterator[pa.RecordBatch]
) -> None:
    """Write `batches` as GeoParquet. Curves are linearized, and M values dropped with a notice."""
    geo_columns = _build_geo_columns(output)
    wkb_names = [name for name, column in geo_columns.items() if column.get("encoding") == "WKB"]

    def convert_batch(batch: pa.RecordBatch) -> pa.RecordBatch:
        batch = convert_unsupported_columns(batch)
        for name in wkb_names:
            if is_binary_type(batch[name].type):
                geometries = remove_measures_and_curves(batch[name], output.notices)
                batch = batch.set_column(batch.schema.get_field_index(name), name, geometries)
        return batch

    geo = {"version": "1.1.0", "primary_column": output.geometry_name, "columns": geo_columns}
    metadata = {"geo": json.dumps(geo)}
    if output.file_notices:  # pandas reads this key into a DataFrame's attrs
        metadata["PANDAS_ATTRS"] = json.dumps({"hazard_notices": output.serialize_file_notices()})
    first_batch = convert_batch(next(batches, None) or create_empty_batch(output.schema))
    with open_parquet_writer(path, first_batch.replace_schema_metadata(metadata)) as writer:
        if len(first_batch):
            writer.write_batch(first_batch)
        for batch in batches:
            writer.write_batch(convert_batch(batch))


def open_parquet_writer(path: Path, sample: pa.RecordBatch | pa.Table) -> pq.ParquetWriter:
    """Open a writer for rows like `sample`, which is not written.

    The defaults take twice as long: a dictionary of values that seldom repeat only costs time and
    space, and the minimum and maximum of unsorted text never let a reader skip a row group.
    """
    leaves = pa.table(sample).slice(0, _SAMPLE_ROW_COUNT).flatten()  # a struct's members too
    named_leaves = zip(leaves.column_names, leaves.columns, strict=True)  # names may repeat
    return pq.ParquetWriter(
        str(path),
        sample.schema,
        use_dictionary=[name for name, cells in named_leaves if _has_repeats(cells)],
        write_statistics=[leaf.name for leaf in leaves.schema if pa.types.is_primitive(leaf.type)],
        write_batch_size=_WRITE_BATCH_ROWS,
    )


def _has_repeats(cells: pa.ChunkedArray) -> bool:
    if not (pa.types.is_primitive(cells.type) or cells.type in _HASHABLE_TYPES):
        return True
    return bool(len(cells.unique()) <= len(cells) * _MAX_DISTINCT_FRACTION)


def _build_geo_columns(output: OutputSpecification) -> dict[str, Any]:
    """Return the GeoParquet metadata of each geometry column."""
    primary_name = output.geometry_name or ""
    primary_column = {"encoding": "WKB", "geometry_types": [], "crs": output.crs.to_json_dict()}
    primary_column |= output.geo_columns.get(primary_name, {})
    geo_columns = output.geo_columns | {primary_name: primary_column}
    for column in geo_columns.values():
        geometry_types = column["geometry_types"] or ()
        if not all(_VALID_GEOMETRY_TYPE.fullmatch(str(name)) for name in geometry_types):
            column["geometry_types"] = []  # which means any type
    return geo_columns
