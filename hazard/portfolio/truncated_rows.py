"""Keep the last row of a text file from being `not_required` because of a truncated cell.

A file without a final line break may be complete, or `I` may be all that remains of `IV`. The row
is `not_required` only if that verdict also holds for the values that the cell could have had.
"""

import re
from collections.abc import Callable

import numpy as np

from hazard.array_types import MISSING
from hazard.asce7.verdict import RiskCategory
from hazard.assessment.codes import GEOCODED_METHODS, AeBasis, LocationMethod, Verdict
from hazard.assessment.results.result_arrays import ResultArrays
from hazard.assessment.sites import Sites
from hazard.errors import InputError
from hazard.io import value_parsing
from hazard.io.tables.batch import Batch, UnterminatedCell
from hazard.notices import files as files_notices
from hazard.portfolio.column_detection.mapping import ColumnMapping, get_base_role
from hazard.portfolio.column_detection.occupant_counts import COUNT_ROLES
from hazard.text import quote_value

_MAX_TRUNCATED_VT_MPH = value_parsing.VT_RANGE_MPH[1] / 10
_AREA_BASES = {
    "area": (AeBasis.PLAN_AREA,),
    "floor_area": (AeBasis.FLOOR_AREA,),
}


def reassess_truncated_row(
    batch: Batch,
    mapping: ColumnMapping,
    sites: Sites,
    results: ResultArrays,
    assess: Callable[[Sites], ResultArrays],
) -> tuple[Sites, ResultArrays]:
    """Reassess a `not_required` row with ranges for the completions of its unterminated cells.

    Args:
        batch: A batch of one row, with `unterminated_cells`.
        mapping: The column mapping.
        sites: The row's site, as read.
        results: Its result.
        assess: Computes the result of other sites.

    Returns:
        The widened site and its result if the verdict changes. Otherwise `sites` and `results`.
    """
    if results.tornado_design[0] != Verdict.NOT_REQUIRED:
        return sites, results
    widened = sites[np.arange(1)]
    for role, name in mapping.columns.items():
        if cell := batch.unterminated_cells.get(name):
            _widen_site(widened, get_base_role(role), cell, mapping)
    column_name = next(iter(batch.unterminated_cells))
    widened.notices.add(
        files_notices.LAST_CELL_UNTERMINATED.fill_placeholders(name=quote_value(column_name)),
        slice(1),
    )
    widened_results = assess(widened)
    if widened_results.tornado_design[0] == Verdict.NOT_REQUIRED:
        return sites, results
    return widened, widened_results


def _widen_site(site: Sites, role: str, cell: UnterminatedCell, mapping: ColumnMapping) -> None:
    text = cell.text.strip()
    can_gain_digits = _can_gain_digits(text, mapping.decimal_comma)
    match role:
        case "risk_category":
            _widen_category(site, _find_highest_category(text))
        case "use" if not text or cell.is_prefix or (text.isdigit() and cell.is_short):
            _widen_category(site, RiskCategory.IV)
        case _ if role in COUNT_ROLES and can_gain_digits and site.risk_basis[0] != MISSING:
            _widen_category(site, RiskCategory.III)
        case "ae" if can_gain_digits:
            _widen_area(site)
        case "area" | "floor_area" if can_gain_digits:
            if not text or site.ae_basis[0] in _AREA_BASES[role]:
                _widen_area(site)
        case "ae_unit" | "area_unit" | "floor_area_unit" if not text:
            _widen_area(site)
        case "exposure" if not text:
            site.user_exposure[0] = MISSING
        case "vt" if can_gain_digits and site.user_vt_mph[0] <= _MAX_TRUNCATED_VT_MPH:
            site.user_vt_mph[0] = np.nan
        case "lat" | "lon" | "x" | "y" if text and mapping.crs.is_geographic:
            _widen_coordinate(site, role in ("lat", "y"), text)
        case "x" | "y" | "coordinates" | "address" | "city" | "state" | "zip" if text:
            is_partial_zip = role in ("address", "zip") and re.search(r"(^| )\d{1,4}$", text)
            is_geocoded = site.location_method[0] in GEOCODED_METHODS
            is_used = is_geocoded or role in ("x", "y", "coordinates")
            is_short_number = cell.is_short and role in ("x", "y")
            if is_used and (is_partial_zip or cell.is_prefix or is_short_number):
                site.location_is_uncertain[0] = True


def _can_gain_digits(text: str, decimal_comma: bool | None) -> bool:
    """Return whether `text` is empty, or a number with no decimal separator or unit yet."""
    separators = {False: ",", True: ".", None: ".,"}[decimal_comma]
    return bool(re.fullmatch(rf"[\d {separators}]*", text))


def _find_highest_category(text: str) -> int:
    """Return the index of the highest risk category whose text can begin with `text`."""
    if not text:
        return RiskCategory.IV
    highest = MISSING
    for suffix in ("", "I", "II", "V"):
        try:
            category_range = value_parsing.parse_risk_range(text + suffix)
        except InputError:
            continue
        highest = max(highest, category_range[1] if category_range else RiskCategory.IV)
    return highest


def _widen_category(site: Sites, highest: int) -> None:
    if MISSING < site.risk_category[0] < highest:
        if site.risk_category_low[0] == MISSING:
            site.risk_category_low[0] = site.risk_category[0]
        site.risk_category[0] = highest


def _widen_area(site: Sites) -> None:
    if not np.isnan(site.ae_ft2[0]):
        site.ae_high_ft2[0] = np.inf
        site.ae_basis[0] = AeBasis.TRUNCATED_CELL


def _widen_coordinate(site: Sites, is_latitude: bool, text: str) -> None:
    """Add an alternate location, as far from the first as the missing decimals could move it."""
    if site.location_method[0] != LocationMethod.COORDINATES:
        return
    match = re.fullmatch(r"[-+]?\d+(?:[.,](\d*))?", text)
    if not match or not np.isnan(site.alternate_lat[0]):
        return
    error_deg = 10.0 ** -len(match[1] or "")
    site.alternate_lat[0] = site.lat[0]
    site.alternate_lon[0] = site.lon[0]
    coordinates = site.alternate_lat if is_latitude else site.alternate_lon
    coordinates[0] += np.copysign(error_deg, coordinates[0])
