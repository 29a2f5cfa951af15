"""Read areas, story counts, heights and speeds, and determine the effective plan area Ae."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pyarrow.compute as pc

from hazard import site_conflicts
from hazard.array_types import MISSING, BoolArray, FloatArray
from hazard.assessment.codes import AeBasis
from hazard.assessment.enrichment.supplied_areas import reconcile_areas
from hazard.assessment.sites import Sites
from hazard.io import value_parsing
from hazard.io.tables.batch import Batch
from hazard.io.tables.column_types import convert_to_text
from hazard.portfolio.column_detection.mapping import ColumnMapping
from hazard.portfolio.column_detection.name_matching import AREA_ROLES
from hazard.portfolio.column_detection.units import UNITS_BY_ROLE, parse_unit_cell
from hazard.portfolio.row_parsing.cells import parse_distinct, read_numbers
from hazard.portfolio.row_parsing.row_errors import RowErrors

# Of real footprints over 10,000 ft², none had a hull over 2.3 times its plan area.
_MAX_HULL_TO_FLOOR_AREA = 3.0
# A polygon that covers this fraction of its lot's area is the lot, not a building.
_MIN_LOT_FRACTION = 0.9
_AREA_CONFLICTS = {
    AeBasis.FOOTPRINT: site_conflicts.AREA_BELOW_HULL,
    AeBasis.PLAN_AREA: site_conflicts.AREA_BELOW_PLAN,
    AeBasis.MULTIPLE_BUILDINGS: site_conflicts.AREA_BELOW_PLAN,
    AeBasis.FLOOR_AREA: site_conflicts.AREA_BELOW_STORY,
    AeBasis.FLOOR_AREA_UNBOUNDED: site_conflicts.AREA_BELOW_STORY,
}
_VALID_RANGES = {
    **dict.fromkeys(AREA_ROLES, value_parsing.AE_RANGE_FT2),
    "vt": value_parsing.VT_RANGE_MPH,
    "v": value_parsing.V_RANGE_MPH,
    "height": value_parsing.HEIGHT_RANGE_FT,
}


def read_measure(
    batch: Batch,
    mapping: ColumnMapping,
    role: str,
    errors: RowErrors,
    rows: np.ndarray | None = None,
) -> FloatArray:
    """Read a numeric column and convert its unit.

    A unit in the cell takes precedence over the row's unit column, and that over the column's unit.

    Args:
        batch: The rows.
        mapping: The role of each column.
        role: A key of `UNITS_BY_ROLE`.
        errors: Receives the error of each row whose value is invalid.
        rows: The indices of the rows to read. The default is all.

    Returns:
        Each row's value in ft², ft or mph. NaN if it is blank, invalid or not in `rows`.
    """
    if role not in mapping.columns:
        return np.broadcast_to(np.nan, batch.row_count)
    if rows is None:
        rows = np.arange(batch.row_count)
    factors_by_unit = UNITS_BY_ROLE[role]
    default_factor = factors_by_unit.get(mapping.known_units.get(role, ""), 1.0)
    rows_by_factor = {default_factor: rows}
    if unit_column := mapping.columns.get(f"{role}_unit"):
        unit_cells = batch.columns[unit_column].take(rows)
        units, indices = parse_distinct(
            unit_cells, partial(parse_unit_cell, role=role), errors, rows
        )
        factors = np.array([factors_by_unit.get(unit, default_factor) for unit in units]).take(
            indices
        )
        rows_by_factor = {factor: rows[factors == factor] for factor in np.unique(factors).tolist()}

    # Only areas are large enough to have thousands separators.
    ambiguous_pattern = None
    cell_unit_factors = None
    if role in AREA_ROLES and mapping.decimal_comma is False:
        ambiguous_pattern = r",\d{3}\s*$"
        cell_unit_factors = factors_by_unit
    elif role in AREA_ROLES:
        ambiguous_pattern = r"[.,]\d{3}\s*$"

    column = batch.columns[mapping.columns[role]]
    numbers = np.full(batch.row_count, np.nan)
    for factor, factor_rows in rows_by_factor.items():
        numbers[factor_rows] = read_numbers(
            column if len(factor_rows) == batch.row_count else column.take(factor_rows),
            _create_parser(role, factor, mapping.decimal_comma),
            _VALID_RANGES[role],
            errors,
            factor_rows,
            unit_factor=factor,
            ambiguous_pattern=ambiguous_pattern,
            unit_factors=cell_unit_factors,
        )
    return numbers


def read_story_counts(batch: Batch, mapping: ColumnMapping) -> FloatArray:
    """Return each row's number of stories. An invalid count is NaN, and is not an error."""
    if "storeys" not in mapping.columns:
        return np.broadcast_to(np.nan, batch.row_count)
    column = batch.columns[mapping.columns["storeys"]]
    return read_numbers(
        column,
        value_parsing.parse_story_count,
        value_parsing.STORY_COUNT_RANGE,
        RowErrors(batch.row_count),
    )


def read_building_counts(batch: Batch, mapping: ColumnMapping) -> FloatArray:
    """Return the number of buildings that each row represents. An invalid count is 1."""
    if "buildings" not in mapping.columns:
        return np.broadcast_to(1.0, batch.row_count)
    column = batch.columns[mapping.columns["buildings"]]
    parse = partial(value_parsing.parse_number, field="")
    return np.fmax(read_numbers(column, parse, (0, 1e6), RowErrors(batch.row_count)), 1)


def read_areas(
    batch: Batch,
    mapping: ColumnMapping,
    sites: Sites,
    errors: RowErrors,
    default_ae_ft2: float | None = None,
) -> tuple[Sites, FloatArray]:
    """Determine each site's effective plan area Ae (Section 32.5.4).

    The precedence is the supplied Ae, the footprint's hull, the plan area, the floor area and the
    lot's hull. A supplied Ae is reconciled with the row's other areas.

    Args:
        batch: The rows.
        mapping: The role of each column.
        sites: The sites, with their story counts and the Ae of their footprints.
        errors: Receives the error of each row whose area is invalid.
        default_ae_ft2: The Ae of rows that have no exact area.

    Returns:
        The sites, and a lower bound on each row's floor area in ft².
    """
    lot_hull_ft2 = _remove_lot_hulls(batch, mapping, sites)
    supplied_ft2 = read_measure(batch, mapping, "ae", errors)
    is_supplied = ~np.isnan(supplied_ft2)
    if "area" in mapping.columns:
        has_no_hull = np.isnan(sites.ae_ft2)
        _apply_plan_areas(batch, mapping, sites, errors, has_no_hull & ~is_supplied)
        # Here the plan area is only evidence against the supplied Ae, so it need not be valid.
        _apply_plan_areas(
            batch, mapping, sites, RowErrors(batch.row_count), has_no_hull & is_supplied
        )
    min_floor_area_ft2 = np.fmax(sites.ae_ft2, supplied_ft2) * np.fmax(sites.story_count, 1)
    if "floor_area" in mapping.columns:
        _apply_floor_areas(batch, mapping, sites)
        is_blank = np.isnan(sites.floor_area_ft2)
        min_floor_area_ft2 = np.where(is_blank, min_floor_area_ft2, sites.floor_area_ft2)
    if "buildings" in mapping.columns:
        _divide_among_buildings(sites, read_building_counts(batch, mapping))
    if lot_hull_ft2 is not None:
        has_only_lot = np.isnan(sites.ae_ft2) & ~np.isnan(lot_hull_ft2)
        sites.ae_ft2[has_only_lot] = 1
        sites.ae_high_ft2[has_only_lot] = lot_hull_ft2[has_only_lot]
        sites.ae_basis[has_only_lot] = AeBasis.LOT
    if default_ae_ft2:
        is_inexact = np.isnan(sites.ae_ft2) | (sites.ae_high_ft2 > sites.ae_ft2)
        uses_default = is_inexact & ~is_supplied & (errors.codes == MISSING)
        supplied_ft2 = np.where(uses_default, default_ae_ft2, supplied_ft2)
    if default_ae_ft2 or "ae" in mapping.columns:
        sites = _apply_supplied_areas(sites, supplied_ft2)
    return sites, min_floor_area_ft2


def _create_parser(
    role: str, unit_factor: float, decimal_comma: bool | None
) -> Callable[..., float | None]:
    if role in ("vt", "v"):
        return partial(value_parsing.parse_speed_mph, field=f"{role}_mph", unit_mph=unit_factor)
    if role == "height":
        return partial(value_parsing.parse_height_ft, unit_ft=unit_factor)
    return partial(
        value_parsing.parse_area_ft2,
        unit_ft2=unit_factor,
        decimal_comma=decimal_comma,
        zero_is_blank=True,
    )


def _apply_plan_areas(
    batch: Batch, mapping: ColumnMapping, sites: Sites, errors: RowErrors, rows: BoolArray
) -> None:
    plan_ft2 = read_measure(batch, mapping, "area", errors, np.flatnonzero(rows))
    is_known = ~np.isnan(plan_ft2)
    sites.ae_ft2[is_known] = plan_ft2[is_known]
    sites.ae_basis[is_known] = AeBasis.PLAN_AREA


def _apply_floor_areas(batch: Batch, mapping: ColumnMapping, sites: Sites) -> None:
    """Set the floor areas, and a range for each unknown Ae. An upper bound needs a known unit."""
    sites.floor_area_ft2[:] = read_measure(batch, mapping, "floor_area", RowErrors(batch.row_count))
    rows = np.isnan(sites.ae_ft2) & ~np.isnan(sites.floor_area_ft2 + sites.story_count)
    has_unit = _has_floor_area_unit(batch, mapping)[rows]
    floor_area_ft2 = sites.floor_area_ft2[rows]
    sites.ae_ft2[rows] = floor_area_ft2 / np.ceil(sites.story_count[rows])
    sites.ae_high_ft2[rows] = np.where(has_unit, _MAX_HULL_TO_FLOOR_AREA * floor_area_ft2, np.inf)
    sites.ae_basis[rows] = np.where(has_unit, AeBasis.FLOOR_AREA, AeBasis.FLOOR_AREA_UNBOUNDED)


def _apply_supplied_areas(sites: Sites, supplied_ft2: FloatArray) -> Sites:
    """Replace each inferred Ae by the supplied one, unless the supplied one is smaller."""
    rows = ~np.isnan(supplied_ft2)
    inferred_ft2 = sites.ae_ft2.copy()
    inferred_high_ft2 = sites.ae_high_ft2.copy()
    inferred_basis = np.where(rows, sites.ae_basis, MISSING)
    sites.ae_ft2[rows] = supplied_ft2[rows]
    sites.ae_high_ft2[rows] = np.nan
    sites.ae_basis[rows] = AeBasis.SUPPLIED
    for basis, conflict in _AREA_CONFLICTS.items():
        evidence_ft2 = np.where(inferred_basis == basis, inferred_ft2, np.nan)
        sites = reconcile_areas(sites, conflict, evidence_ft2, basis)
    np.copyto(sites.ae_high_ft2, inferred_high_ft2, where=~np.isnan(sites.user_ae_ft2))
    return sites


def _remove_lot_hulls(batch: Batch, mapping: ColumnMapping, sites: Sites) -> FloatArray | None:
    """Clear each Ae that is the hull of a lot, and return those areas with NaN for other rows."""
    if "lot_area" not in mapping.columns:
        return None
    lot_ft2 = read_measure(batch, mapping, "lot_area", RowErrors(batch.row_count))
    is_lot = sites.ae_ft2 >= _MIN_LOT_FRACTION * lot_ft2
    hull_ft2 = np.where(is_lot, sites.ae_ft2, np.nan)
    sites.ae_ft2[is_lot] = np.nan
    sites.ae_basis[is_lot] = MISSING
    return hull_ft2


def _divide_among_buildings(sites: Sites, building_counts: FloatArray) -> None:
    """Replace a total area by the mean, which is a lower bound for the largest building."""
    sites.floor_area_ft2 /= building_counts
    total_bases = (AeBasis.PLAN_AREA, AeBasis.FLOOR_AREA, AeBasis.FLOOR_AREA_UNBOUNDED)
    is_total = (building_counts > 1) & np.isin(sites.ae_basis, total_bases)
    sites.ae_ft2[is_total] /= building_counts[is_total]
    sites.ae_high_ft2[is_total] = np.inf
    sites.ae_basis[is_total] = AeBasis.MULTIPLE_BUILDINGS


def _has_floor_area_unit(batch: Batch, mapping: ColumnMapping) -> BoolArray:
    if "floor_area" in mapping.known_units:
        return np.ones(batch.row_count, bool)
    texts = convert_to_text(batch.columns[mapping.columns["floor_area"]])
    # A digit followed by any letter but the E of an exponent.
    has_suffix = pc.match_substring_regex(texts, r"\d\s*[A-DF-Za-df-z]")
    has_unit = has_suffix.fill_null(False).to_numpy(zero_copy_only=False)
    if name := mapping.columns.get("floor_area_unit"):
        parse = partial(parse_unit_cell, role="floor_area")
        units, indices = parse_distinct(batch.columns[name], parse, RowErrors(batch.row_count))
        has_unit = has_unit | np.array([unit is not None for unit in units]).take(indices)
    return has_unit
