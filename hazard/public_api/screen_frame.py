"""Screen a DataFrame or GeoDataFrame."""

import warnings
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from hazard.errors import InputError
from hazard.io.column_names import deduplicate_names
from hazard.io.footprint_loader import require_degrees
from hazard.io.geometry.crs import WGS84, parse_crs
from hazard.io.tables.batch import Batch
from hazard.io.tables.column_escaping import unescape_column
from hazard.io.tables.column_types import build_column, convert_to_text
from hazard.notices import files as files_notices
from hazard.notices import speed as speed_notices
from hazard.notices.notice import Notice
from hazard.portfolio import facilities
from hazard.portfolio.aggregation.groups import GroupCounter
from hazard.portfolio.batch_screener import BatchScreener, ScreenedBatch
from hazard.portfolio.column_detection.mapping import (
    SAMPLE_ROW_COUNT,
    ColumnMapping,
    detect_columns,
)
from hazard.portfolio.options import PathLike, ScreeningOptions, SortOption, WhereOption
from hazard.portfolio.result_columns import (
    resolve_result_names,
    to_arrow_columns,
    to_pandas_columns,
)
from hazard.portfolio.result_fields import RESULT_FIELD_TYPES
from hazard.portfolio.row_parsing.row_errors import RowErrors
from hazard.portfolio.screened_rows import NAME, ROW_NUMBER, Columns, get_result_key, take_columns
from hazard.portfolio.selection.filters import FilterStatistics
from hazard.portfolio.selection.row_selection import RowSelection
from hazard.speed_maps.factory import SourceLike


def screen(
    frame: pd.DataFrame,
    risk_category: str | int | None = None,
    ae_ft2: float | str | None = None,
    exposure: str | None = None,
    *,
    essential: bool = False,
    interpolate: bool = False,
    all_areas: bool = False,
    columns: Mapping[str, Any] | None = None,
    crs: Any = None,
    decimal: str | None = None,
    mri_yr: int | None = None,
    source: SourceLike = None,
    geocoder: str | None = None,
    confirm_with: SourceLike = None,
    use: str | None = None,
    use_map: PathLike | Mapping[str, str] | None = None,
    address: str | None = None,
    footprints: PathLike | None = None,
    land_cover: PathLike | None = None,
    pressures: bool = False,
    height_ft: float | str | None = None,
    fields: str | Iterable[str] | None = None,
    shelter_speed_mph: float | str | None = None,
    where: WhereOption | None = None,
    group_by: str | None = None,
    verified: str | Iterable[str] | None = None,
    sort: SortOption | None = None,
    top: int | None = None,
) -> pd.DataFrame:
    """Determine whether each row of a table requires tornado design (ASCE 7-22 Section 32.5.2).

    Columns are detected from their names and values. An invalid row gets the verdict `unknown` and
    a `problem`, and does not stop the run.

    Args:
        frame: A DataFrame or GeoDataFrame with one site in each row.
        risk_category: The risk category of rows that have none, I to IV, or "by-use" to derive it
            from the occupancy.
        ae_ft2: The effective plan area, in ft², of rows that have no exact area.
        exposure: The exposure category, B, C or D, of rows that have none.
        essential: Whether rows with no `essential` value are essential facilities.
        interpolate: Whether to interpolate VT between the mapped effective plan areas.
        all_areas: Whether to add VT for each mapped effective plan area.
        columns: The column for each role, where detection fails. None disables a role.
        crs: The CRS of the geometry or of projected coordinates.
        decimal: The decimal separator, "." or ",".
        mri_yr: An Appendix G return period for VT, in years.
        source: The source of wind speeds: "bundled", "asce", or the path of a data pack.
        geocoder: The geocoder for addresses. The default is offline.
        confirm_with: An official source to query for the rows whose verdict is `confirm`.
        use: The occupancy of rows that have none.
        use_map: The risk category for each occupancy text, as a mapping or a file.
        address: The location of rows that have none.
        footprints: Building footprints, from which to measure the effective plan area.
        land_cover: A land cover raster, from which to infer the exposure.
        pressures: Whether to add screening pressures for a flat-roofed box.
        height_ft: The mean roof height, in ft, of rows that have no height or story count.
        fields: The result fields to add, if not the default ones.
        shelter_speed_mph: The storm shelter design wind speed from ICC 500.
        where: The rows to keep: conditions such as "STATE=FL", or values by column.
        group_by: A column by which to count the results.
        verified: The inputs whose supplied values override conflicting evidence.
        sort: The columns by which to order the rows, each as "COLUMN" or "COLUMN:desc".
        top: The number of rows to return, for each group of `group_by`. Without `sort`, they are
            those with the highest priority. `hazard_groups` still counts the other rows.

    Returns:
        A copy of `frame` with the result columns added. Its `attrs` have `hazard_columns` (the
        column for each role) and `hazard_notices`. `where` adds `hazard_left_out`, and `group_by`
        adds `hazard_groups`.

    Raises:
        InputError: An option is invalid, or the table has no location or risk category.
        ServiceError: An online source failed.
    """
    if not isinstance(frame, pd.DataFrame):
        raise InputError(
            f"frame must be a DataFrame or GeoDataFrame, not {type(frame).__name__}. "
            "For a file, use screen_file.",
            "frame",
        )
    options = ScreeningOptions(
        risk_category=risk_category,
        ae_ft2=ae_ft2,
        exposure=exposure,
        essential=essential,
        interpolate=interpolate,
        all_areas=all_areas,
        columns=columns or {},
        crs=crs,
        decimal=decimal,
        mri_yr=mri_yr,
        source=source,
        geocoder=geocoder,
        confirm_with=confirm_with,
        use=use,
        use_map=use_map,
        address=address,
        footprints=footprints,
        land_cover=land_cover,
        pressures=pressures,
        height_ft=height_ft,
        fields=fields,
        shelter_speed_mph=shelter_speed_mph,
        where=where,
        group_by=group_by,
        verified=verified,
        sort=sort,
        top=top,
    )
    return _screen_frame(frame, options)


def _screen_frame(frame: pd.DataFrame, options: ScreeningOptions) -> pd.DataFrame:
    names = deduplicate_names(map(str, frame.columns))
    series_by_name = dict(zip(names, (series for _, series in frame.items()), strict=True))
    batch = Batch(len(frame), {})
    geometry_name = getattr(frame, "active_geometry_name", None)
    if geometry_name in frame.columns:
        batch.geometry = np.asarray(series_by_name.pop(str(geometry_name)).array)
        if not (options.crs or frame.crs):
            require_degrees(batch.geometry[:SAMPLE_ROW_COUNT], "The GeoDataFrame")
        batch.crs = parse_crs(options.crs or frame.crs or WGS84)
    mapping = detect_columns(
        "The table",
        list(series_by_name),
        lambda name: _to_arrow(series_by_name[name].iloc[:SAMPLE_ROW_COUNT]),
        options,
        has_geometry=batch.geometry is not None,
    )
    selection = RowSelection(options, list(series_by_name))
    # Convert only the columns that affect the results or the filter.
    required_names = {
        *mapping.columns.values(),
        *mapping.free_text_columns,
        *mapping.previous_location_columns.values(),
    }
    required_names |= {column.name for column in selection.columns if column.is_input}
    batch.columns = {name: _to_arrow(series_by_name[name]) for name in required_names}

    screener = BatchScreener(options, extra_fields=selection.result_fields)
    statistics = FilterStatistics()
    candidates, rows = selection.filter.filter_inputs(batch, statistics, mapping.decimal_comma)
    screener.check_row_count(len(rows))
    if facilities.has_facility_ids(mapping):
        screener.facility_areas = _measure_facilities(batch, mapping, options)
    screened = screener.screen_batch(candidates, mapping)

    notices = _read_truncation_notices(frame)
    if notices:
        options.add_notice_fields()
    for notice in notices:
        screened.results.notices.add(notice, slice(None))
    if screener.confirmation_error:
        warnings.warn(screener.confirmation_error, stacklevel=3)
        notices.append(
            speed_notices.SOURCE_FAILED.fill_placeholders(cause=screener.confirmation_error)
        )

    columns = _build_selection_columns(selection, candidates, mapping, screened)
    columns[ROW_NUMBER] = pa.array(rows + 1)
    passing = selection.filter.filter_results(columns, len(rows), statistics)
    if statistics.excluded_count and not len(passing):
        raise selection.filter.create_empty_result_error(statistics)
    columns = take_columns(columns, passing)
    notices += mapping.notices + selection.list_notices(statistics)

    output_names = resolve_result_names(list(frame.columns), options)
    result_columns = {
        output_names[name]: column
        for name, column in to_pandas_columns(screened, options.result_fields).items()
    }
    if len(rows) < len(frame):
        frame = frame.iloc[rows]
    result = pd.concat([frame, pd.DataFrame(result_columns, frame.index, copy=False)], axis=1)
    if len(passing) < len(rows) or selection.order.sort_columns:
        keys = selection.order.build_keys(columns, mapping.decimal_comma)
        result = result.iloc[selection.order.order_indices([(passing, keys)])]
    result.attrs = frame.attrs | {
        "hazard_columns": {role: name for role, name in mapping.columns.items() if role != "name"},
        "hazard_notices": [notice.to_dict() for notice in notices],  # pandas saves attrs as JSON
    }
    if selection.filter.conditions:
        result.attrs["hazard_left_out"] = statistics.excluded_count
    if selection.group_column:
        groups = GroupCounter()
        groups.add_rows(columns[selection.group_column.key], screened.results.outlook[passing])
        result.attrs["hazard_groups"] = groups.list_top_groups()
    return result


def _build_selection_columns(
    selection: RowSelection, batch: Batch, mapping: ColumnMapping, screened: ScreenedBatch
) -> Columns:
    """Return the columns that `where`, `sort` and `group_by` refer to."""
    field_types = {field: RESULT_FIELD_TYPES[field] for field in selection.result_fields}
    columns = {
        get_result_key(field): cells
        for field, cells in to_arrow_columns(screened, field_types).items()
    }
    for column in selection.columns:
        if column.is_input:
            columns[column.key] = batch.columns[column.name]
        elif column.key == NAME:
            names = batch.columns.get(mapping.columns.get("name", ""), pa.nulls(batch.row_count))
            columns[NAME] = convert_to_text(names)
    return columns


def _measure_facilities(
    batch: Batch, mapping: ColumnMapping, options: ScreeningOptions
) -> facilities.FacilityAreas:
    keys = facilities.compute_facility_keys(batch, mapping, options, RowErrors(batch.row_count))
    repeated_keys = facilities.find_repeated_keys([keys])
    members = facilities.collect_members(batch, mapping, options, repeated_keys)
    return facilities.FacilityAreas.from_members(repeated_keys, [members])


def _read_truncation_notices(frame: pd.DataFrame) -> list[Notice]:
    """Return the notices of truncation in a frame that was read from a previous Parquet output."""
    try:
        return [
            Notice(**notice)
            for notice in frame.attrs.get("hazard_notices", ())
            if notice["code"] in files_notices.TRUNCATION_CODES
        ]
    except TypeError, KeyError:
        return []


def _to_arrow(series: pd.Series) -> pa.Array:
    if str(series.dtype) == "geometry":
        return pa.array(series.array.to_wkb(), pa.binary())
    try:
        column = pa.array(series, from_pandas=True)
    except pa.ArrowException, OverflowError, UnicodeError:
        cells = series.astype(object).where(series.notna(), None)
        return build_column([getattr(cell, "wkt", cell) for cell in cells])
    if isinstance(column, pa.ChunkedArray):
        column = column.combine_chunks()
    return unescape_column(column)
