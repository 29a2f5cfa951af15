"""Determine each row's risk category and essential status, from its cells or its occupancy."""

import numpy as np
import pyarrow as pa

from hazard import site_conflicts
from hazard.array_types import MISSING, BoolArray, FloatArray
from hazard.asce7.speed_maps import RISK_CATEGORIES
from hazard.asce7.verdict import RiskCategory
from hazard.assessment.enrichment.occupancies import (
    apply_occupancies,
    apply_risk_categories,
    compute_min_categories,
)
from hazard.assessment.sites import Sites
from hazard.io import value_parsing
from hazard.io.tables.batch import Batch
from hazard.notices import occupancy as occupancy_notices
from hazard.portfolio.column_detection.mapping import LOW_CATEGORY_COLUMN, ColumnMapping
from hazard.portfolio.options import ScreeningOptions
from hazard.portfolio.row_parsing.cells import parse_distinct, read_codes
from hazard.portfolio.row_parsing.occupancy import RowOccupancies, read_occupancies
from hazard.portfolio.row_parsing.row_errors import RowErrors
from hazard.site.occupancy.occupancy_types import MIXED, NAMED, OCCUPANCY_TYPE_INDEXES
from hazard.site.occupancy.risk_categories import (
    USE_MAP_BASIS,
    OccupancyArrays,
    determine_risk_categories,
)
from hazard.text import quote_value

# The codes for a blank cell, which differs from an invalid one (`MISSING`).
_BLANK_CATEGORY = len(RISK_CATEGORIES)
_BLANK_FLAG = 2


def read_categories(
    batch: Batch,
    mapping: ColumnMapping,
    options: ScreeningOptions,
    sites: Sites,
    errors: RowErrors,
    floor_area_ft2: FloatArray,
) -> tuple[Sites, list[pa.Array]]:
    """Determine each site's risk category (IBC 2024 Table 1604.5) and whether it is essential.

    The precedence is the row's category, `use_map`, the `risk_category` option, and the occupancy.

    Args:
        batch: The rows.
        mapping: The role of each column.
        options: The screening options.
        sites: The parsed sites.
        errors: Receives the error of each row with an invalid category or essential flag.
        floor_area_ft2: A lower bound on each row's floor area, or NaN.

    Returns:
        The sites with their categories, and each occupancy column's unrecognized texts.
    """
    sites = sites.copy_with(
        risk_category=sites.risk_category.copy(),
        risk_category_low=sites.risk_category_low.copy(),
        is_essential=sites.is_essential.copy(),
        is_marked_nonessential=sites.is_marked_nonessential.copy(),
    )
    is_blank = np.ones(batch.row_count, bool)
    if name := mapping.columns.get("risk_category"):
        is_blank = _read_category_column(batch.columns[name], sites, errors)
        if LOW_CATEGORY_COLUMN in mapping.columns:
            _read_low_category_column(batch.columns[LOW_CATEGORY_COLUMN], sites)
    if "risk_category" in mapping.ambiguous_roles:
        _widen_ambiguous_categories(sites, options)
    _read_essential(batch, mapping, options, sites, errors)
    if options.by_use or "use" in mapping.columns or mapping.name_columns:
        occupancies = read_occupancies(batch, mapping, options)
        return _derive_categories(occupancies, options, sites, is_blank, floor_area_ft2)
    sites.risk_category[is_blank] = _get_default_category(options)
    return sites, []


def _get_default_category(options: ScreeningOptions) -> int:
    return RISK_CATEGORIES.index(options.risk_category) if options.risk_category else MISSING


def _read_category_column(column: pa.Array, sites: Sites, errors: RowErrors) -> BoolArray:
    """Set each site's category or range of categories, and return a mask of the blank cells."""

    def parse_range(value: object) -> tuple[int, int]:
        return value_parsing.parse_risk_range(value) or (_BLANK_CATEGORY, _BLANK_CATEGORY)

    ranges, indices = parse_distinct(column, parse_range, errors)
    bounds = np.array([pair or (MISSING, MISSING) for pair in ranges], np.int8).reshape(-1, 2)
    low, high = bounds.T.take(indices, axis=1)
    is_blank = high == _BLANK_CATEGORY
    sites.risk_category[:] = np.where(is_blank, MISSING, high)
    np.copyto(sites.risk_category_low, low, where=low < high)
    return is_blank


def _read_low_category_column(column: pa.Array, sites: Sites) -> None:
    """Restore the lower bound of a range that a previous run wrote."""
    low = read_codes(
        column, value_parsing.parse_risk_category, RISK_CATEGORIES, MISSING, RowErrors(len(column))
    )
    np.copyto(sites.risk_category_low, low, where=(low != MISSING) & (low < sites.risk_category))


def _widen_ambiguous_categories(sites: Sites, options: ScreeningOptions) -> None:
    """Allow for a column that may hold scores: add the default category, or else II to IV."""
    other_low: int = RiskCategory.II
    other_high: int = RiskCategory.IV
    if options.risk_category:
        other_low = other_high = _get_default_category(options)
    rows = sites.risk_category != MISSING
    low = np.minimum(sites.risk_category, np.int8(other_low))
    np.maximum(sites.risk_category, np.int8(other_high), out=sites.risk_category, where=rows)
    np.copyto(sites.risk_category_low, low, where=rows & (low < sites.risk_category))


def _read_essential(
    batch: Batch, mapping: ColumnMapping, options: ScreeningOptions, sites: Sites, errors: RowErrors
) -> None:
    sites.is_essential |= options.essential
    if name := mapping.columns.get("essential"):
        flags = (False, True)
        codes = read_codes(
            batch.columns[name], value_parsing.parse_yes_no, flags, _BLANK_FLAG, errors
        )
        is_no = codes == flags.index(False)
        # An invalid value counts as yes, because omitting the row would shrink its facility's hull.
        np.copyto(sites.is_essential, ~is_no, where=codes != _BLANK_FLAG)
        sites.is_marked_nonessential[:] = is_no


def _derive_categories(
    occupancies: RowOccupancies,
    options: ScreeningOptions,
    sites: Sites,
    is_blank: BoolArray,
    floor_area_ft2: FloatArray,
) -> tuple[Sites, list[pa.Array]]:
    """Fill the blank categories from the occupancies, and validate the others against them."""
    arrays: OccupancyArrays = occupancies.arrays
    sites = apply_occupancies(sites, arrays)
    categories = determine_risk_categories(
        arrays.confirmed_type, arrays.occupant_load, floor_area_ft2
    )
    min_category = compute_min_categories(arrays, categories)
    default_category = _get_default_category(options)

    # A hint of a higher category, such as a name, disputes a default but not the row's own value.
    has_hint = arrays.probable_type == OCCUPANCY_TYPE_INDEXES[MIXED]
    for rows in occupancies.contradicted_rows.values():
        has_hint |= rows
    is_unproved = has_hint | occupancies.type_is_from_name
    np.copyto(min_category, categories.min_category, where=is_unproved & ~is_blank)
    is_only_named = arrays.confirmed_type == OCCUPANCY_TYPE_INDEXES[NAMED]
    min_category[is_only_named & ~is_blank] = RiskCategory.I
    if default_category <= RiskCategory.II:
        np.copyto(min_category, categories.max_category, where=has_hint & is_blank)

    is_mapped = occupancies.mapped_high != MISSING
    categories.min_category[is_mapped] = occupancies.mapped_low[is_mapped]
    categories.max_category[is_mapped] = occupancies.mapped_high[is_mapped]
    categories.basis[is_mapped] = USE_MAP_BASIS
    categories.essential[is_mapped] = occupancies.mapped_essential[is_mapped]
    min_category[is_mapped] = occupancies.mapped_low[is_mapped]
    for column_name, rows in occupancies.contradicted_rows.items():
        is_disputed = sites.resolve_conflict(
            site_conflicts.CATEGORY_MAP_BELOW_TEXT,
            rows & is_mapped & is_blank & (occupancies.mapped_high < RiskCategory.IV),
            column_name=np.broadcast_to(quote_value(column_name), len(sites)),
        )
        categories.max_category[is_disputed] = RiskCategory.IV

    sites.risk_category[is_blank & ~is_mapped] = default_category
    is_supplied = sites.risk_category != MISSING
    is_inferred = ~is_supplied & is_blank & options.by_use
    sites = apply_risk_categories(
        sites, categories, is_inferred | is_supplied, min_category, options.by_use
    )
    is_from_occupancy = is_inferred & ~is_mapped
    for column_name, rows in occupancies.contradicted_rows.items():
        sites.occupancy_is_uncertain |= rows
        notice = occupancy_notices.NAME_CONTRADICTS.fill_placeholders(name=quote_value(column_name))
        sites.notices.add(notice, is_from_occupancy & rows)
    is_from_name = occupancies.type_is_from_name & ~has_hint
    sites.notices.add(occupancy_notices.OCCUPANCY_FROM_NAME, is_from_occupancy & is_from_name)
    is_range = categories.min_category < categories.max_category
    return sites, occupancies.list_unrecognized(is_from_occupancy & is_range)
