"""Plan the columns, the CRS and the metadata of a run's output before any row is screened."""

from dataclasses import dataclass

import pyarrow as pa
import pyproj

from hazard.io.column_names import make_unique_name
from hazard.io.dataset import Dataset
from hazard.io.formats import WKT_FORMAT_NAMES
from hazard.io.geometry.crs import WGS84, parse_crs
from hazard.io.tables.column_types import find_common_type
from hazard.io.writers.geoparquet_metadata import merge_geo_columns
from hazard.notices import files as files_notices
from hazard.notices.notice import Notice
from hazard.portfolio.column_detection.name_matching import LOCATION_ROLES
from hazard.portfolio.inputs.parts import PortfolioPart, collect_column_names
from hazard.portfolio.options import ScreeningOptions
from hazard.portfolio.outputs.map_layers import create_site_style
from hazard.portfolio.outputs.specification import ScreeningSpecification
from hazard.portfolio.result_columns import get_arrow_type, resolve_result_names
from hazard.text import quote_value


@dataclass
class OutputPlan:
    """The specification of a run's output, and the source of each of its columns."""

    specification: ScreeningSpecification
    input_types: dict[str, pa.DataType]  # of the columns that are copied from the inputs
    result_names: dict[str, str]  # the output column of each result field
    file_column: str | None  # names each row's input file, if there are several
    layer_column: str | None  # names each row's layer, if every layer is read
    crs_column: str | None  # in a format that writes WKT, names a CRS other than WGS 84
    crs_label: str  # the value of `crs_column`


def plan_output(
    parts: list[PortfolioPart],
    format_name: str,
    options: ScreeningOptions,
    file_notices: list[Notice],
) -> OutputPlan:
    """Plan an output of the input columns, then the results, the source columns and the geometry.

    Args:
        parts: The datasets to screen, with their column mappings.
        format_name: The name of the output's format in the registry.
        options: The options of the run.
        file_notices: Notices about the inputs, which the output stores as metadata.

    Returns:
        The plan, with notices of a changed CRS.
    """
    datasets = [part.dataset for part in parts]
    input_types = {
        name: find_common_type(
            [dataset.column_types[name] for dataset in datasets if name in dataset.column_types]
        )
        for name in collect_column_names(datasets)
    }
    result_columns = resolve_result_names(list(input_types), options)
    column_types = input_types | {
        result_columns[name]: get_arrow_type(result_type)
        for name, result_type in options.result_fields.items()
    }

    def add_column(preferred_name: str, data_type: pa.DataType) -> str:
        name = make_unique_name(preferred_name, column_types)
        column_types[name] = data_type
        return name

    file_column = layer_column = crs_column = geometry_name = None
    crs_label = ""
    if len({dataset.file_display_name for dataset in datasets}) > 1:
        file_column = add_column("input_file", pa.string())
    if any(dataset.layer for dataset in datasets):
        layer_column = add_column("input_layer", pa.string())
    crs, notices = _select_output_crs(parts, format_name, options.output_crs)
    input_geometry_name = next(filter(None, (dataset.geometry_name for dataset in datasets)), None)
    if format_name not in WKT_FORMAT_NAMES:
        geometry_name = add_column(input_geometry_name or "geometry", pa.binary())
    elif input_geometry_name:
        geometry_name = add_column("geometry", pa.binary())
        if not _is_same_crs(crs, WGS84):
            crs_column = add_column("geometry_crs", pa.string())
            crs_label = ":".join(crs.to_authority() or ()) or crs.to_wkt()

    has_footprint_column = any("footprint" in part.column_mapping.columns for part in parts)
    output = ScreeningSpecification(
        pa.schema(column_types),
        geometry_name,
        crs,
        notices=notices,
        file_notices=file_notices,
        escape_formulas=not options.no_escape_formulas,
        style=create_site_style(result_columns),
        has_only_points=not (input_geometry_name or has_footprint_column),
        feature_id_column=datasets[0].feature_id_column,
    )
    if format_name == "parquet":
        may_add_points = bool(options.address) or any(
            role in part.column_mapping.columns for part in parts for role in LOCATION_ROLES
        )
        output.geo_columns = merge_geo_columns(datasets, output, may_add_points)
    elif format_name == "xlsx":
        output.number_formats = _find_common_number_formats(datasets)
    return OutputPlan(
        output,
        input_types,
        result_columns,
        file_column,
        layer_column,
        crs_column,
        crs_label,
    )


def _find_common_number_formats(datasets: list[Dataset]) -> dict[str, str]:
    """Return the number format of each column that has the same one in every dataset."""
    return {
        name: code
        for name, code in datasets[0].number_formats.items()
        if all(
            dataset.number_formats.get(name) == code
            for dataset in datasets
            if name in dataset.column_types
        )
    }


def _select_output_crs(
    parts: list[PortfolioPart], format_name: str, requested_crs: pyproj.CRS | None
) -> tuple[pyproj.CRS, list[Notice]]:
    """Return the requested CRS or that of the first input. GeoJSON defaults to WGS 84 (RFC 7946)."""
    geometry_crses = [part.dataset.crs for part in parts if part.dataset.crs]
    column_crses = [
        part.column_mapping.crs
        for part in parts
        if part.column_mapping.columns.keys() & {"footprint", "x"}
    ]
    crs = requested_crs or next(iter(geometry_crses + column_crses), None) or parse_crs(WGS84)
    crs_name = quote_value(crs.name)
    if format_name == "geojson" and not _is_same_crs(crs, WGS84):
        if not requested_crs:
            return parse_crs(WGS84), [
                files_notices.GEOJSON_IN_DEGREES.fill_placeholders(name=crs_name)
            ]
        if not crs.to_authority():
            return parse_crs(WGS84), [files_notices.CRS_UNNAMEABLE.fill_placeholders(name=crs_name)]
    if not requested_crs and not all(_is_same_crs(other, crs) for other in geometry_crses):
        return crs, [files_notices.CRS_MIXED.fill_placeholders(name=crs_name)]
    return crs, []


def _is_same_crs(crs: pyproj.CRS, other: pyproj.CRS | str) -> bool:
    return crs.equals(other, ignore_axis_order=True)
