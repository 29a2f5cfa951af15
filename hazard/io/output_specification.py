"""The argument that every writer takes, and the conversions that writers share."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyproj
import shapely

from hazard.io.column_names import deduplicate_names
from hazard.io.geometry.wkb import MAX_LINEAR_TYPE_CODE, from_wkb, list_type_codes
from hazard.io.layer_style import LayerStyle
from hazard.io.tables.column_types import MIXED_TYPE, convert_to_text
from hazard.notices import files as files_notices
from hazard.notices.notice import Notice
from hazard.text import quote_value

_FIRST_MEASURED_CODE = 2000  # ISO WKB type codes from here on have M values


@dataclass
class CountyLayer:
    """Totals by county, which a format with layers stores beside the rows."""

    rows: pa.RecordBatch  # ends with the column `geometry`, of WKB in the output's CRS
    style: LayerStyle
    description: str


@dataclass
class OutputSpecification:
    """The schema and the metadata of a table to write."""

    schema: pa.Schema
    geometry_name: str | None  # a column of WKB
    crs: pyproj.CRS
    notices: list[Notice] = field(default_factory=list)  # a writer appends to this list
    file_notices: list[Notice] = field(default_factory=list)  # about the inputs; become metadata

    escape_formulas: bool = True  # CSV
    worksheet_name: str = "Sheet1"  # XLSX
    number_formats: dict[str, str] = field(default_factory=dict)  # XLSX, by column
    command: str = "screen"  # GeoPackage: the command that signs the layer
    style: LayerStyle | None = None  # GeoPackage
    has_only_points: bool = False  # GDAL formats: saves a pass to find the geometry type
    feature_id_column: str | None = None  # GeoJSON: the source of each feature's `id` member
    geo_columns: dict[str, Any] = field(default_factory=dict)  # GeoParquet metadata, by column

    def serialize_file_notices(self) -> list[dict[str, Any]]:
        """Return `file_notices` as JSON values."""
        return [notice.to_dict() for notice in self.file_notices]

    def format_remarks(self) -> str:
        """Return the `check` and `danger` notices about the inputs, for a layer's description."""
        return " ".join(notice.text for notice in self.file_notices if notice.level != "info")

    def build_county_layer(self) -> CountyLayer | None:
        """Build the totals by county after the last row. The default has none."""
        return None

    def add_worksheets(self, workbook: Any) -> None:
        """Add worksheets to a `WorkbookTemplate` after the last row. The default adds none."""


Writer = Callable[[Path, OutputSpecification, Iterator[pa.RecordBatch]], None]


def convert_unsupported_columns(
    batch: pa.RecordBatch, is_supported: Callable[[pa.DataType], bool] = lambda _: True
) -> pa.RecordBatch:
    """Convert mixed-type columns, and those whose type fails `is_supported`, to text."""
    columns = [
        column
        if column.type != MIXED_TYPE and is_supported(column.type)
        else convert_to_text(column)
        for column in batch.columns
    ]
    return pa.RecordBatch.from_arrays(columns, names=batch.schema.names)


def resolve_case_conflicts(output: OutputSpecification) -> list[str]:
    """Return column names that are unique in any case, and add a notice for each changed one."""
    names = deduplicate_names(output.schema.names, ignore_case=True)
    output.notices.extend(
        files_notices.COLUMN_CASE.fill_placeholders(old=quote_value(old), new=quote_value(new))
        for old, new in zip(output.schema.names, names, strict=True)
        if old != new
    )
    return names


def create_empty_batch(schema: pa.Schema) -> pa.RecordBatch:
    """Create a batch with no rows, to find the schema that a conversion produces."""
    return pa.RecordBatch.from_pylist([], schema)


def convert_geometry_to_wkt(batch: pa.RecordBatch, geometry_name: str | None) -> pa.RecordBatch:
    """Convert the WKB column `geometry_name`, if any, to WKT. Invalid WKB is kept as hex."""
    if geometry_name is None:
        return batch
    wkb_column = batch.column(geometry_name)
    wkt = shapely.to_wkt(from_wkb(wkb_column), rounding_precision=-1)
    is_invalid = np.equal(wkt, None) & wkb_column.is_valid().to_numpy(False)
    for row in np.flatnonzero(is_invalid):
        wkt[row] = wkb_column[row].as_py().hex()
    index = batch.schema.get_field_index(geometry_name)
    return batch.set_column(index, geometry_name, pa.array(wkt, pa.string()))


def remove_measures_and_curves(column: pa.Array, notices: list[Notice]) -> pa.Array:
    """Drop the M values of a WKB column, with a notice in `notices`, and linearize its curves."""
    codes = list_type_codes(column)
    has_measures = (codes >= _FIRST_MEASURED_CODE).any()
    has_curves = np.any(codes % 1000 > MAX_LINEAR_TYPE_CODE)
    if not (has_measures or has_curves):
        return column
    if has_measures and files_notices.MEASURES_DROPPED not in notices:
        notices.append(files_notices.MEASURES_DROPPED)
    geometries = from_wkb(column)
    is_2d = ~shapely.has_z(geometries)
    geometries[is_2d] = shapely.force_2d(geometries[is_2d])
    return pa.array(shapely.to_wkb(geometries, output_dimension=3, flavor="iso"), column.type)
