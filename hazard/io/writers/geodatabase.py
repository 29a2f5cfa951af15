"""Write an Esri File Geodatabase, with a feature class for each geometry type."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from html import escape
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyproj
import shapely

from hazard.io.column_names import make_unique_name
from hazard.io.gdal_output import MULTIPART_CONSTRUCTORS, is_gdal_field_type, write_gdal_layer
from hazard.io.geodatabase.fields import fit_fields, get_feature_class_name, sanitize_field_names
from hazard.io.geodatabase.replacement import sign_geodatabase
from hazard.io.geometry.wkb import WKB_POINT, from_wkb, list_type_codes, to_wkb
from hazard.io.output_layers import SPLIT_LAYER_SUFFIXES, get_county_layer_name
from hazard.io.output_specification import (
    OutputSpecification,
    convert_unsupported_columns,
    create_empty_batch,
    remove_measures_and_curves,
)
from hazard.io.tables.batch_spool import spool_batches
from hazard.io.writers.saved_rows import check_saved_rows
from hazard.notices import files as files_notices
from hazard.text import quote_value

# The extent of GDAL's default coordinate grid, in the units of the CRS.
_MAX_GEOGRAPHIC_COORDINATE = 400
_MAX_PROJECTED_COORDINATE = 2**31 - 1
_NO_DIMENSION = -1  # of a null geometry
_MAX_LISTED_NAMES = 5


def write_geodatabase(
    path: Path, output: OutputSpecification, batches: Iterator[pa.RecordBatch]
) -> None:
    """Write `batches`, and then any county totals, in the new or empty directory `path`.

    Raises:
        OSError: The geodatabase could not be written.
    """
    if path.exists():
        path.rmdir()  # GDAL creates the directory
    name = get_feature_class_name(path)
    _write_table(path, name, output, batches, output.format_remarks())
    if counties := output.build_county_layer():
        county_output = OutputSpecification(counties.rows.schema, "geometry", output.crs)
        county_name = get_county_layer_name(name)
        _write_table(path, county_name, county_output, [counties.rows], counties.description)
    sign_geodatabase(path)


def _write_table(
    path: Path,
    base_name: str,
    output: OutputSpecification,
    batches: Iterable[pa.RecordBatch],
    description: str,
) -> None:
    """Spool the rows to find their geometry types and field sizes, then write each feature class."""
    attribute_names = [name for name in output.schema.names if name != output.geometry_name]
    wkt_name = make_unique_name("original_shape", attribute_names)
    type_codes: defaultdict[int, set[int]] = defaultdict(set)  # by dimension
    wkt_count = 0

    def convert_batch(batch: pa.RecordBatch) -> pa.RecordBatch:
        """Return the attributes, and then the three columns of `_convert_geometries`."""
        nonlocal wkt_count
        source = remove_measures_and_curves(batch[output.geometry_name], output.notices)
        wkt, wkb, dimensions = _convert_geometries(source, output.crs)
        wkt_count += len(wkt) - wkt.null_count
        for dimension in set(dimensions.unique().to_pylist()) - {_NO_DIMENSION}:
            codes = list_type_codes(wkb.filter(pc.equal(dimensions, dimension)))
            type_codes[dimension].update(codes.tolist())
        attributes = convert_unsupported_columns(batch.select(attribute_names), is_gdal_field_type)
        return pa.RecordBatch.from_arrays(
            [*attributes.columns, wkt, wkb, dimensions], [*attribute_names, wkt_name, "", ""]
        )

    spool_schema = convert_batch(create_empty_batch(output.schema)).schema
    with spool_batches(path.parent, spool_schema, map(convert_batch, batches)) as spool:
        indices = list(range(len(attribute_names) + bool(wkt_count)))
        source_schema = pa.schema(spool_schema.field(index) for index in indices)
        names = sanitize_field_names(source_schema.names)
        fields = fit_fields(source_schema, (batch.select(indices) for batch in spool), names)
        schema = pa.schema([*fields, (make_unique_name("SHAPE", names), pa.binary())])
        _report_renamed_fields(source_schema.names, names, output)
        if wkt_count:
            notice = files_notices.GEOMETRY_AS_WKT
            output.notices.append(notice.fill_placeholders(name=quote_value(names[-1])))

        def iter_rows(dimensions: list[int]) -> Iterator[pa.RecordBatch]:
            for batch in spool:
                *_, wkb_index, dimension_index = range(batch.num_columns)
                is_selected = pc.is_in(batch[dimension_index], pa.array(dimensions, pa.int32()))
                rows = batch.filter(is_selected).select([*indices, wkb_index])
                yield rows.rename_columns(schema.names)

        type_codes_by_dimension = dict(sorted(type_codes.items())) or {0: {WKB_POINT}}
        class_names = _name_feature_classes(base_name, type_codes_by_dimension, output)
        extra_dimensions = [_NO_DIMENSION]  # rows without geometry go in the first feature class
        for name, (dimension, codes) in zip(
            class_names, type_codes_by_dimension.items(), strict=True
        ):
            rows = iter_rows([dimension, *extra_dimensions])
            _write_feature_class(path, name, schema, rows, codes, output.crs, description)
            extra_dimensions = []


def _convert_geometries(column: pa.Array, crs: pyproj.CRS) -> tuple[pa.Array, pa.Array, pa.Array]:
    """Reduce WKB geometries to what a feature class can store.

    A collection keeps its parts of the highest dimension. A geometry outside the coordinate grid
    becomes null.

    Returns:
        The original WKT of each reduced geometry, and the WKB and the dimension of every row.
    """
    geometries = from_wkb(column)
    geometries[shapely.is_empty(geometries)] = None
    limit = _MAX_GEOGRAPHIC_COORDINATE if crs.is_geographic else _MAX_PROJECTED_COORDINATE
    is_in_range = (np.abs(shapely.bounds(geometries)) < limit).all(axis=1)
    is_collection = shapely.get_type_id(geometries) == shapely.GeometryType.GEOMETRYCOLLECTION
    reduced = geometries.copy()
    reduced[is_in_range & ~is_collection] = None
    wkt = pa.array(shapely.to_wkt(reduced, rounding_precision=-1), pa.string())
    geometries[~is_in_range] = None
    for row in np.flatnonzero(is_collection & is_in_range):
        geometries[row] = _extract_highest_dimension(geometries[row])
    return wkt, to_wkb(geometries), pa.array(shapely.get_dimensions(geometries), pa.int32())


def _extract_highest_dimension(collection: shapely.Geometry) -> shapely.Geometry:
    parts = shapely.get_parts(collection)
    while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        parts = shapely.get_parts(parts)
    parts = parts[~shapely.is_empty(parts)]
    dimensions = shapely.get_dimensions(parts)
    parts = parts[dimensions == dimensions.max()]
    return MULTIPART_CONSTRUCTORS[shapely.get_type_id(parts[0])](parts)


def _report_renamed_fields(
    old_names: list[str], new_names: list[str], output: OutputSpecification
) -> None:
    changes = [
        f"{quote_value(old)} to {new}"
        for old, new in zip(old_names, new_names, strict=True)
        if old != new
    ]
    if len(changes) > _MAX_LISTED_NAMES:
        changes[_MAX_LISTED_NAMES:] = [f"and {len(changes) - _MAX_LISTED_NAMES:,} more"]
    if changes:
        notice = files_notices.FIELDS_RENAMED
        output.notices.append(notice.fill_placeholders(names=", ".join(changes)))


def _name_feature_classes(
    base_name: str, dimensions: Collection[int], output: OutputSpecification
) -> list[str]:
    """Return the name for each of `dimensions`, with a notice if there are several."""
    if len(dimensions) == 1:
        return [base_name]
    names = [base_name + SPLIT_LAYER_SUFFIXES[dimension] for dimension in dimensions]
    output.notices.append(files_notices.LAYER_SPLIT.fill_placeholders(names=", ".join(names)))
    return names


def _write_feature_class(
    path: Path,
    name: str,
    schema: pa.Schema,
    batches: Iterable[pa.RecordBatch],
    type_codes: Collection[int],
    crs: pyproj.CRS,
    description: str,
) -> None:
    geometry_name = schema.names[-1]
    abstract = f"<idAbs>{escape(description)}</idAbs>"
    row_count = write_gdal_layer(
        path,
        name,
        schema,
        batches,
        geometry_name=geometry_name,
        type_codes=type_codes,
        driver="OpenFileGDB",
        crs=crs.to_wkt(),
        layer_options={
            # Under its default name, the row ID would take over a user's column named OBJECTID.
            "FID": make_unique_name("OBJECTID", schema.names),
            "GEOMETRY_NAME": geometry_name,
            "DOCUMENTATION": f"<metadata><dataIdInfo>{abstract}</dataIdInfo></metadata>",
        },
    )
    check_saved_rows(path, name, row_count)
