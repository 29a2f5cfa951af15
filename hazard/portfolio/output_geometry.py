"""Build an output's geometry: the input's if a row has one, or else a point at its location."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyproj
import shapely

from hazard.array_types import BoolArray
from hazard.io.geometry.crs import WGS84, parse_crs
from hazard.io.geometry.wkb import encode_points_wkb, from_wkb, to_wkb
from hazard.io.tables.batch import Batch
from hazard.portfolio.batch_screener import ScreenedBatch
from hazard.portfolio.inputs.parts import PortfolioPart
from hazard.portfolio.row_parsing.geometries import reproject_geometries
from hazard.portfolio.screened_rows import GEOMETRY, Columns, get_result_key

# The WKB of an empty geometry is short, and has a count of zero or a NaN. Both have these bytes.
_ZERO_BYTES = bytes(4)
_MAX_EMPTY_WKB_BYTES = 256


def read_input_geometry(part: PortfolioPart, batch: Batch, screened: ScreenedBatch) -> pa.Array:
    """Return the WKB of each row's geometry, or else of its footprint, in the part's own CRS."""
    geometries = pa.nulls(batch.row_count, pa.binary())
    if isinstance(batch.geometry, pa.Array):
        geometries = batch.geometry.cast(pa.binary())
    if screened.footprint_column is None:
        return geometries
    footprints = reproject_geometries(
        screened.footprint_column, part.column_mapping.crs, _get_input_crs(part)
    )
    return _fill_missing(geometries, to_wkb(footprints))


def build_output_geometry(part: PortfolioPart, columns: Columns, crs: pyproj.CRS) -> pa.Array:
    """Return WKB in `crs`. A located row whose geometry is null or empty gets a point."""
    lon, lat = (columns[get_result_key(name)].to_numpy(False) for name in ("site_lon", "site_lat"))
    geometries = _reproject_wkb(columns[GEOMETRY], _get_input_crs(part), crs)
    is_missing = _find_missing(geometries)
    if not is_missing.any():
        return geometries
    points = encode_points_wkb(np.where(is_missing, lon, np.nan), lat)
    return pc.coalesce(_reproject_wkb(points, parse_crs(WGS84), crs), geometries)


def _get_input_crs(part: PortfolioPart) -> pyproj.CRS:
    return part.dataset.crs or part.column_mapping.crs


def _reproject_wkb(wkb: pa.Array, source: pyproj.CRS, target: pyproj.CRS) -> pa.Array:
    if wkb.null_count == len(wkb) or source.equals(target, ignore_axis_order=True):
        return wkb
    return to_wkb(reproject_geometries(from_wkb(wkb), source, target))


def _fill_missing(wkb: pa.Array, replacements: pa.Array) -> pa.Array:
    return pc.coalesce(pc.if_else(_find_missing(wkb), replacements, None), wkb)


def _find_missing(wkb: pa.Array) -> BoolArray:
    """Return a mask of the null and empty geometries, decoding only those that may be empty."""
    is_missing = wkb.is_null().to_numpy(False, writable=True)
    is_short = pc.less_equal(pc.binary_length(wkb), _MAX_EMPTY_WKB_BYTES)
    may_be_empty = pc.and_(is_short, pc.match_substring(wkb, _ZERO_BYTES))
    rows = np.flatnonzero(may_be_empty.fill_null(False))
    is_missing[rows] = shapely.is_empty(from_wkb(wkb.take(rows)))
    return is_missing
