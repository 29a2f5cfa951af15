"""Read which rows are closed facilities or virtual schools. Both rank last by priority."""

from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hazard.array_types import BoolArray
from hazard.assessment.sites import Sites
from hazard.io.tables.batch import Batch
from hazard.io.tables.column_types import convert_to_text
from hazard.portfolio.column_detection.facility_status import is_closed_cell, is_virtual_cell
from hazard.portfolio.column_detection.mapping import ColumnMapping
from hazard.portfolio.row_parsing.cells import CellParser, parse_distinct
from hazard.portfolio.row_parsing.row_errors import RowErrors

_VIRTUAL_NAME = (
    r"\b(virtual|on-?line|cyber|e-?school|e-?learning|distance (learning|education)"
    r"|connections academy|digital academy|home ?school)\b"
)
# "Closed" must be set apart from the name, as in "Alder School (closed 2019)".
_CLOSED_NAME = r"(^|[-–(\[,*:])\s*(permanently )?closed( in)?[\s\d/-]*($|[-–)\]*:])"
# Portfolio Manager's property type for a stadium with a roof.
_ROOFED_STADIUM = r"^\s*stadium\W+closed\W*$"


def read_facility_statuses(batch: Batch, mapping: ColumnMapping, sites: Sites) -> None:
    """Set `is_closed` and `is_virtual` of `sites`, from the status columns and the rows' names."""
    for name in mapping.get_role_columns("status"):
        sites.is_closed |= _read_flags(
            batch.columns[name], partial(is_closed_cell, column_name=name)
        )
    for name in mapping.get_role_columns("virtual"):
        sites.is_virtual |= _read_flags(batch.columns[name], is_virtual_cell)
    for role in ("name", "use"):
        if role not in mapping.columns:
            continue
        texts = convert_to_text(batch.columns[mapping.columns[role]])
        # One pass finds the few rows that match either pattern.
        rows = np.flatnonzero(_match_texts(texts, f"closed|{_VIRTUAL_NAME}"))
        matches = texts.take(rows)
        is_roofed_stadium = _match_texts(matches, _ROOFED_STADIUM)
        sites.is_closed[rows] |= _match_texts(matches, _CLOSED_NAME) & ~is_roofed_stadium
        sites.is_virtual[rows] |= _match_texts(matches, _VIRTUAL_NAME)


def _read_flags(column: pa.Array, parse: CellParser) -> BoolArray:
    flags, indices = parse_distinct(column, parse, RowErrors(len(column)))
    return np.array(flags, bool).take(indices)


def _match_texts(texts: pa.Array, pattern: str) -> BoolArray:
    matches = pc.match_substring_regex(texts, pattern, ignore_case=True)
    return matches.fill_null(False).to_numpy(zero_copy_only=False)
