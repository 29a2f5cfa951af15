"""Combine all the columns that describe a row's occupancy.

Occupancy columns are combined first. Names, flags and other hints can then widen the range of risk
categories. Each step runs once for each distinct combination of cells, not once for each row.
"""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hazard.array_types import MISSING, BoolArray, CodeArray
from hazard.io import value_parsing
from hazard.io.tables.batch import Batch
from hazard.portfolio.column_detection.mapping import ColumnMapping
from hazard.portfolio.column_detection.occupancy_search import infer_code_scheme
from hazard.portfolio.options import ScreeningOptions
from hazard.portfolio.row_parsing.cells import KEY_SEPARATOR, parse_distinct, to_filled_text
from hazard.portfolio.row_parsing.interpretations import Indices, Interpretation, RowInterpretations
from hazard.portfolio.row_parsing.occupancy_hints import apply_hints
from hazard.portfolio.row_parsing.occupancy_names import apply_names
from hazard.portfolio.row_parsing.occupant_counts import apply_counts, apply_uncertain_sizes
from hazard.portfolio.row_parsing.row_errors import RowErrors
from hazard.site.occupancy import occupancy_types
from hazard.site.occupancy.code_schemes import detect_code_scheme
from hazard.site.occupancy.occupancy_parsing import is_flag_value, parse_occupancy
from hazard.site.occupancy.occupancy_types import II, IV, Occupancy
from hazard.site.occupancy.risk_categories import OccupancyArrays
from hazard.site.occupancy.use_map import UseMapEntry

_NOT_MAPPED = (MISSING, MISSING, MISSING)


class _OccupancyCell(NamedTuple):
    text: str | None
    occupancy: Occupancy | None
    mapped: UseMapEntry | None  # its entry in `use_map`
    column_name: str = ""
    is_flag: bool = False  # a yes under a name such as HazMat, which only widens a range

    @property
    def describes_building(self) -> bool:
        return bool(self.mapped or (self.occupancy and not self.is_flag))

    @property
    def is_unrecognized(self) -> bool:
        unrecognized_types = (occupancy_types.UNKNOWN, occupancy_types.UNCONFIRMED)
        return self.occupancy is not None and self.occupancy.confirmed_type in unrecognized_types


class _OccupancyColumn(NamedTuple):
    cells: list[_OccupancyCell]  # distinct
    indices: Indices  # each row's index into `cells`


@dataclass
class RowOccupancies:
    """The occupancy of each row in a batch.

    Attributes:
        arrays: Each row's occupancy class and occupant counts.
        mapped_low: The lowest risk category from `use_map`, or `MISSING`.
        mapped_high: The highest risk category from `use_map`, or `MISSING`.
        mapped_essential: Whether `use_map` marks the row as essential.
        contradicted_rows: For each column that suggests a higher category, a mask of those rows.
        type_is_from_name: Whether a name gave the probable type.
    """

    arrays: OccupancyArrays
    mapped_low: CodeArray
    mapped_high: CodeArray
    mapped_essential: BoolArray
    contradicted_rows: dict[str, BoolArray]
    type_is_from_name: BoolArray
    _columns: list[_OccupancyColumn]

    def list_unrecognized(self, rows: BoolArray) -> list[pa.Array]:
        """Return, for each occupancy column, the unrecognized text of each of `rows`, else null."""
        columns = []
        for cells, indices in self._columns:
            texts = [cell.text if cell.is_unrecognized else None for cell in cells]
            columns.append(pa.array(texts, pa.string()).take(pa.array(indices, mask=~rows)))
        return columns


def read_occupancies(
    batch: Batch, mapping: ColumnMapping, options: ScreeningOptions
) -> RowOccupancies:
    """Determine each row's occupancy from its occupancy, hint, free-text and count columns."""
    columns = _parse_occupancy_columns(batch, mapping, options)
    interpretations = RowInterpretations(batch.row_count)
    for cells, indices in columns:
        interpretations.merge_column(cells, indices, _apply_cell)
    apply_names(interpretations, batch, mapping)
    for cells, indices in columns:
        if any(cell.is_flag for cell in cells):
            interpretations.merge_column(cells, indices, _apply_flag)
    apply_hints(interpretations, batch, mapping)

    distinct = interpretations.distinct
    indices = interpretations.indices
    arrays = OccupancyArrays.from_occupancies(
        [interpretation.occupancy for interpretation in distinct], indices
    )
    parsed_columns = [([cell.occupancy for cell in cells], rows) for cells, rows in columns]
    apply_counts(arrays, parsed_columns, batch, mapping)
    apply_uncertain_sizes(arrays, batch, mapping)
    map_entries = [interpretation.mapped or _NOT_MAPPED for interpretation in distinct]
    low, high, essential = np.array(map_entries, np.int8).T.take(indices, axis=1)
    column_names = np.array(list(map(_get_contradicting_column, distinct)))
    contradicted_rows = {
        name: (column_names == name).take(indices)
        for name in sorted(set(column_names.tolist()) - {""})
    }
    type_is_from_name = interpretations.map_rows(lambda current: current.type_is_from_name)
    return RowOccupancies(
        arrays, low, high, essential > 0, contradicted_rows, type_is_from_name, columns
    )


def _parse_occupancy_columns(
    batch: Batch, mapping: ColumnMapping, options: ScreeningOptions
) -> list[_OccupancyColumn]:
    """Parse the occupancy columns, and add one that holds the `use` option for blank rows."""
    columns = []
    for name in mapping.get_role_columns("use"):
        texts = to_filled_text(batch.columns[name])
        if scheme_column := mapping.columns.get("use_scheme"):
            schemes = to_filled_text(batch.columns[scheme_column])
            texts = pc.binary_join_element_wise(schemes, texts, KEY_SEPARATOR)
        parse = partial(
            _parse_cell, column_name=name, scheme=infer_code_scheme(name), options=options
        )
        cells, indices = parse_distinct(texts, parse, RowErrors(batch.row_count))
        if "use" in mapping.ambiguous_roles:
            cells = list(map(_widen_to_category_iv, cells))
        columns.append(_OccupancyColumn(cells, indices))
    if mapping.default_use:
        is_blank = np.ones(batch.row_count, bool)
        for column in columns:
            cell_is_blank = [not cell.describes_building for cell in column.cells]
            is_blank &= np.array(cell_is_blank).take(column.indices)
        cells = [
            _OccupancyCell(None, None, None),
            _parse_cell(mapping.default_use, "", None, options),
        ]
        columns.append(_OccupancyColumn(cells, is_blank.astype(np.int32)))
    return columns


def _parse_cell(
    cell: str, column_name: str, scheme: str | None, options: ScreeningOptions
) -> _OccupancyCell:
    """Parse an occupancy, which may be prefixed by its row's code scheme and `KEY_SEPARATOR`."""
    row_scheme, _, text = cell.rpartition(KEY_SEPARATOR)
    if value_parsing.clean_text(row_scheme):
        scheme = detect_code_scheme(row_scheme)
    occupancy = parse_occupancy(text, scheme, column_name)
    mapped = options.get_mapped_occupancy(text)
    is_flag = is_flag_value(text, column_name)
    return _OccupancyCell(value_parsing.clean_text(text), occupancy, mapped, column_name, is_flag)


def _widen_to_category_iv(cell: _OccupancyCell) -> _OccupancyCell:
    """Keep a value that may not be the current occupancy as the probable one, without its range."""
    if cell.occupancy and cell.occupancy.confirmed_type is not occupancy_types.UNKNOWN:
        cell = cell._replace(
            occupancy=cell.occupancy._replace(confirmed_type=occupancy_types.UNCONFIRMED)
        )
    if cell.mapped:
        cell = cell._replace(mapped=cell.mapped._replace(max_category=IV))
    return cell


def _apply_cell(current: Interpretation, cell: _OccupancyCell) -> Interpretation:
    if cell.occupancy and not cell.is_flag:
        occupancy = occupancy_types.combine_occupancies(
            filter(None, (current.occupancy, cell.occupancy))
        )
        unmapped_minimum = current.unmapped_minimum
        if not cell.mapped:
            unmapped_minimum = max(
                unmapped_minimum, (cell.occupancy.confirmed_type.min_category, cell.column_name)
            )
        current = current._replace(occupancy=occupancy, unmapped_minimum=unmapped_minimum)
    if cell.mapped:
        mapped = UseMapEntry(*map(max, cell.mapped, current.mapped or cell.mapped, strict=True))  # type: ignore[arg-type]
        current = current._replace(mapped=mapped)
    return current


def _apply_flag(current: Interpretation, cell: _OccupancyCell) -> Interpretation:
    """Extend the range to Risk Category IV."""
    if not (cell.is_flag and cell.occupancy):
        return current
    occupancy = current.occupancy
    if occupancy is None or occupancy.probable_type is occupancy_types.UNKNOWN:
        return current._replace(occupancy=cell.occupancy)
    combined = occupancy_types.combine_occupancies([occupancy, cell.occupancy])
    # A school that stores chemicals is still a school, but one that is a shelter is essential.
    if (
        cell.occupancy.probable_type is occupancy_types.MIXED
        and occupancy.probable_type.max_category > II
    ):
        combined = combined._replace(probable_type=occupancy.probable_type)
    return current._replace(occupancy=combined)


def _get_contradicting_column(interpretation: Interpretation) -> str:
    min_category, column_name = interpretation.unmapped_minimum
    if interpretation.mapped and min_category > max(interpretation.mapped.max_category, II):
        return column_name
    return interpretation.contradicting_column
