"""Write FlatGeobuf."""

import json
from collections.abc import Iterator
from pathlib import Path

import pyarrow as pa
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from hazard.io.formats import FORMATS_BY_NAME, read_head
from hazard.io.gdal_output import is_gdal_field_type, scan_geometry_types, write_gdal_layer
from hazard.io.geometry.types import infer_geometry_type
from hazard.io.output_specification import (
    OutputSpecification,
    convert_unsupported_columns,
    create_empty_batch,
    remove_measures_and_curves,
    resolve_case_conflicts,
)
from hazard.io.writers.saved_rows import check_saved_rows
from hazard.notices import files as files_notices

_FIRST_3D_CODE = 1000  # of the ISO WKB type codes


def write_flatgeobuf(
    path: Path, output: OutputSpecification, batches: Iterator[pa.RecordBatch]
) -> None:
    """Write `batches` with no spatial index, which would reorder them and drop null geometries.

    Raises:
        OSError: The file could not be written.
    """
    names = resolve_case_conflicts(output)
    geometry_index = output.schema.get_field_index(output.geometry_name)
    geometry_name = names[geometry_index]

    def convert_batch(batch: pa.RecordBatch) -> pa.RecordBatch:
        batch = convert_unsupported_columns(batch, is_gdal_field_type).rename_columns(names)
        geometries = remove_measures_and_curves(batch.column(geometry_index), output.notices)
        return batch.set_column(geometry_index, geometry_name, geometries)

    schema = convert_batch(create_empty_batch(output.schema)).schema
    with scan_geometry_types(
        path.parent, schema, map(convert_batch, batches), geometry_name, output.has_only_points
    ) as (rows, type_codes):
        if type_codes and infer_geometry_type(type_codes) == "Unknown":
            output.notices.append(files_notices.SHAPES_MIXED)
            if max(type_codes) > _FIRST_3D_CODE:
                output.notices.append(files_notices.Z_VALUES_DROPPED)
        row_count = write_gdal_layer(
            path,
            path.stem,
            schema,
            rows,
            geometry_name=geometry_name,
            type_codes=type_codes,
            driver="FlatGeobuf",
            crs=output.crs.to_wkt(),
            layer_metadata={"hazard_notices": json.dumps(output.serialize_file_notices())},
            layer_options={"SPATIAL_INDEX": "NO"},
        )
    check_saved_rows(path, path.stem, row_count)


def read_written_columns(path: Path) -> list[str]:
    """Return a file's columns if it has our metadata and no index, which a GIS adds when it saves."""
    if not FORMATS_BY_NAME["fgb"].matches_signature(read_head(path)):
        return []
    try:
        info = pyogrio.read_info(path.absolute())
    except DataSourceError, DataLayerError:
        return []
    has_metadata = "hazard_notices" in (info["layer_metadata"] or {})
    if not has_metadata or info["capabilities"]["fast_spatial_filter"]:
        return []
    return list(info["fields"])
