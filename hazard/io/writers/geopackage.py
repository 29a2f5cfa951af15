"""Write a table as a signed and styled layer of a GeoPackage."""

import json
import re
from collections.abc import Collection, Iterator
from pathlib import Path

import pyarrow as pa

from hazard.io.column_names import make_unique_name
from hazard.io.gdal_output import is_gdal_field_type, scan_geometry_types
from hazard.io.geometry.types import infer_geometry_type
from hazard.io.geometry.wkb import list_type_codes
from hazard.io.geopackage.layer_replacement import sign_layer
from hazard.io.geopackage.layer_writer import write_layer
from hazard.io.geopackage.styles import save_style
from hazard.io.layer_style import format_qml
from hazard.io.output_layers import get_county_layer_name
from hazard.io.output_specification import (
    CountyLayer,
    OutputSpecification,
    convert_unsupported_columns,
    create_empty_batch,
    resolve_case_conflicts,
)
from hazard.notices import files as files_notices

# The WKB type codes of each geometry type of QGIS.
_QGIS_GEOMETRY_TYPES = {"Point": {1, 4}, "Line": {2, 5}, "Polygon": {3, 6}}


def get_layer_name(path: Path) -> str:
    """Return the name of the layer that `write_geopackage` writes in the file `path`."""
    return re.sub(r"\W+|^(gpkg|sqlite_|(?=layer_styles$))", "_", path.stem, flags=re.IGNORECASE)


def write_geopackage(
    path: Path, output: OutputSpecification, batches: Iterator[pa.RecordBatch]
) -> None:
    """Write `batches` as a new layer that is named after the file, and then any county totals.

    Raises:
        OSError: A layer could not be written.
    """
    names = resolve_case_conflicts(output)
    geometry_name = names[output.schema.get_field_index(output.geometry_name)]
    layer_name = get_layer_name(path)

    def convert_batch(batch: pa.RecordBatch) -> pa.RecordBatch:
        return convert_unsupported_columns(batch, is_gdal_field_type).rename_columns(names)

    schema = convert_batch(create_empty_batch(output.schema)).schema
    with scan_geometry_types(
        path.parent, schema, map(convert_batch, batches), geometry_name, output.has_only_points
    ) as (rows, type_codes):
        if type_codes and infer_geometry_type(type_codes) == "Unknown":
            output.notices.append(files_notices.SHAPES_MIXED)
        write_layer(
            path,
            layer_name,
            schema,
            rows,
            geometry_name=geometry_name,
            shape_codes=type_codes,
            crs=output.crs.to_wkt(),
            # Under its default name, the row ID would take over a user's column named FID.
            id_column=make_unique_name("fid", names),
            metadata={"hazard_notices": json.dumps(output.serialize_file_notices())},
        )
    sign_layer(path, layer_name, output.command, output.format_remarks())
    if output.style:
        qml = format_qml(output.style, _list_qgis_geometry_types(type_codes))
        save_style(path, layer_name, geometry_name, qml)
    if counties := output.build_county_layer():
        _write_county_layer(path, get_county_layer_name(layer_name), counties, output)


def _write_county_layer(
    path: Path, layer_name: str, counties: CountyLayer, output: OutputSpecification
) -> None:
    write_layer(
        path,
        layer_name,
        counties.rows.schema,
        [counties.rows],
        geometry_name="geometry",
        shape_codes=set(list_type_codes(counties.rows["geometry"]).tolist()),
        crs=output.crs.to_wkt(),
    )
    sign_layer(path, layer_name, output.command, counties.description)
    save_style(path, layer_name, "geometry", format_qml(counties.style, ["Polygon"]))


def _list_qgis_geometry_types(type_codes: Collection[int]) -> list[str]:
    planar_codes = {code % 1000 for code in type_codes}
    names = [name for name, codes in _QGIS_GEOMETRY_TYPES.items() if codes & planar_codes]
    return names or list(_QGIS_GEOMETRY_TYPES)
