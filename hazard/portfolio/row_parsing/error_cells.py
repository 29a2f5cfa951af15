"""Report spreadsheet errors and uncalculated formulas in columns that affect the verdict.

The parsers of risk categories, areas, speeds, exposures and flags reject such cells themselves.
The columns checked here are those whose parsers treat unreadable text as missing.
"""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hazard.array_types import BoolArray
from hazard.errors import InputError
from hazard.io import value_parsing
from hazard.io.tables.batch import Batch
from hazard.io.tables.column_types import convert_to_text
from hazard.portfolio.column_detection.mapping import ColumnMapping, get_base_role
from hazard.portfolio.column_detection.name_matching import UNIT_ROLES
from hazard.portfolio.column_detection.occupant_counts import COUNT_ROLES
from hazard.portfolio.options import ScreeningOptions
from hazard.portfolio.row_parsing.cells import parse_distinct
from hazard.portfolio.row_parsing.row_errors import RowErrors
from hazard.text import quote_value

_OCCUPANCY_ROLES = ("use", "use_scheme", *COUNT_ROLES)
_LOCATION_ROLES = ("lat", "lon", "x", "y", "coordinates", "address", "city", "state", "zip")
_LOCATION_SOURCES = (("lat", "lon"), ("x", "y"), ("coordinates",), ("footprint",), ("zip",), ("city",))  # fmt: skip


def report_error_cells(
    batch: Batch, mapping: ColumnMapping, options: ScreeningOptions, errors: RowErrors
) -> None:
    """Add an error to each row whose result could depend on a cell that has no valid value."""
    roles = {"footprint", *UNIT_ROLES}
    if options.by_use or options.risk_category != "IV":
        roles.update(_OCCUPANCY_ROLES)
    if options.ae_ft2 or options.by_use:
        roles.add("floor_area")
    if options.essential or options.by_use or "essential" in mapping.columns:
        roles.add("facility_id")
    if options.pressures and options.height_ft:
        roles.update(("height", "storeys"))
    if (
        options.address is not None or mapping.preamble_location
    ):  # the fallback for rows without a location
        roles.update(_LOCATION_ROLES)
    for role, name in mapping.columns.items():
        if get_base_role(role) not in roles:
            continue
        rows = _find_error_rows(batch.columns[name])
        if not len(rows):
            continue
        if get_base_role(role) in _OCCUPANCY_ROLES:
            rows = rows[~_has_value(batch, mapping, "risk_category")[rows]]
        elif role in _LOCATION_ROLES:
            rows = rows[~_has_location(batch, mapping)[rows]]
        message = (
            f"The column {quote_value(name)} contains a spreadsheet error or an uncalculated formula. "
            "Correct or recalculate the cell."
        )
        errors.add_errors(rows, InputError(message))


def _find_error_rows(column: pa.Array) -> np.ndarray:
    if pa.types.is_primitive(column.type):
        return np.empty(0, np.intp)
    texts = convert_to_text(column)
    is_candidate = pc.match_substring_regex(texts, r"^[\s']*(#|=|Err:)").fill_null(False)
    rows = np.flatnonzero(is_candidate.to_numpy(zero_copy_only=False))
    results, indices = parse_distinct(texts.take(rows), value_parsing.is_error_value, RowErrors(0))
    return rows[np.array(results, bool).take(indices)]


def _has_value(batch: Batch, mapping: ColumnMapping, role: str) -> BoolArray:
    if role not in mapping.columns:
        return np.zeros(batch.row_count, bool)
    texts, indices = parse_distinct(
        batch.columns[mapping.columns[role]], value_parsing.clean_text, RowErrors(0)
    )
    return np.array([text is not None for text in texts]).take(indices)


def _has_location(batch: Batch, mapping: ColumnMapping) -> BoolArray:
    has_location = np.full(batch.row_count, batch.geometry is not None)
    for roles in _LOCATION_SOURCES:
        has_location |= np.all([_has_value(batch, mapping, role) for role in roles], axis=0)
    if not mapping.has_streets:
        has_location |= _has_value(batch, mapping, "address")
    return has_location
