"""Read each row's counts of occupants and beds, and the columns that may hold its size."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from hazard.array_types import FloatArray
from hazard.errors import InputError
from hazard.io import value_parsing
from hazard.io.tables.batch import Batch
from hazard.portfolio.column_detection.mapping import ColumnMapping
from hazard.portfolio.column_detection.units import find_unit_in_name
from hazard.portfolio.row_parsing.cells import read_numbers
from hazard.portfolio.row_parsing.interpretations import Indices
from hazard.portfolio.row_parsing.measures import read_building_counts, read_measure
from hazard.portfolio.row_parsing.row_errors import RowErrors
from hazard.site.occupancy import occupancy_types
from hazard.site.occupancy.occupancy_types import Occupancy
from hazard.site.occupancy.risk_categories import OccupancyArrays, apply_uncertain_size

_MAX_COUNT = 1e7
# The capacity of these occupancies is in gallons, kilowatts, pallets or cars.
_NON_OCCUPANT_CAPACITY_CLASSES = [
    occupancy_types.OCCUPANCY_TYPE_INDEXES[occupancy_class]
    for occupancy_class in (
        occupancy_types.FARM,
        occupancy_types.WAREHOUSE,
        occupancy_types.PARKING,
        occupancy_types.INDUSTRY,
        occupancy_types.HAZARDOUS,
        occupancy_types.UTILITY,
    )
]


def apply_counts(
    arrays: OccupancyArrays,
    parsed_columns: Sequence[tuple[list[Occupancy | None], Indices]],
    batch: Batch,
    mapping: ColumnMapping,
) -> None:
    """Set each count to the row's largest, divided by its number of buildings.

    The mean is a lower bound for the building with the most occupants.

    Args:
        arrays: The rows to update.
        parsed_columns: Each occupancy column's distinct occupancies, whose text may have counts,
            and each row's index into them.
        batch: The rows.
        mapping: The role of each column.
    """
    building_counts = read_building_counts(batch, mapping)
    counts_by_role = {
        "pupils": arrays.enrollment,
        "occupants": arrays.occupants,
        "beds": arrays.beds,
    }
    for role, counts in counts_by_role.items():
        for occupancies, indices in parsed_columns:
            text_counts = [_get_text_count(occupancy, role) for occupancy in occupancies]
            np.fmax(counts, np.take(text_counts, indices), out=counts)
        for name in mapping.get_role_columns(role):
            column_counts = _read_counts(batch, mapping, name)
            if "capac" in name.lower() and not re.search("seat|occ|student|pupil|bed", name, re.I):
                is_not_people = np.isin(arrays.probable_type, _NON_OCCUPANT_CAPACITY_CLASSES)
                column_counts = np.where(is_not_people, np.nan, column_counts)
            np.fmax(counts, column_counts, out=counts)
    if grade_names := mapping.get_role_columns("grade"):
        enrollment = np.nansum([_read_counts(batch, mapping, name) for name in grade_names], axis=0)
        np.fmax(
            arrays.enrollment, np.where(enrollment > 0, enrollment, np.nan), out=arrays.enrollment
        )
    for name in mapping.get_role_columns("staff"):
        # A small staff says nothing about the number of other occupants.
        staff_counts = _read_counts(batch, mapping, name)
        is_large = staff_counts > occupancy_types.SCHOOL.category_iii_load
        np.fmax(arrays.occupants, staff_counts, out=arrays.occupants, where=is_large)
    for counts in counts_by_role.values():
        counts /= building_counts


def _get_text_count(occupancy: Occupancy | None, role: str) -> float:
    """Return a count from the occupancy's text, as in "200-bed hospital", or NaN."""
    if occupancy is None:
        return np.nan
    counts = {
        "pupils": occupancy.enrollment,
        "occupants": occupancy.occupants,
        "beds": occupancy.beds,
    }
    return counts[role] or np.nan


def apply_uncertain_sizes(arrays: OccupancyArrays, batch: Batch, mapping: ColumnMapping) -> None:
    """Apply the columns that may hold a count of occupants or a floor area, as upper bounds."""
    count_names = mapping.get_role_columns("possible_occupants")
    area_names = mapping.get_role_columns("possible_floor_area")
    if not (count_names or area_names):
        return
    occupant_counts = np.zeros(batch.row_count)
    for name in count_names:
        np.fmax(occupant_counts, _read_counts(batch, mapping, name), out=occupant_counts)
    floor_area_ft2 = np.zeros(batch.row_count)
    for name in area_names:
        area_mapping = replace(
            mapping,
            columns={"floor_area": name},
            known_units={"floor_area": find_unit_in_name(name, "area") or "ft²"},
        )
        area_ft2 = read_measure(batch, area_mapping, "floor_area", RowErrors(batch.row_count))
        np.fmax(floor_area_ft2, area_ft2, out=floor_area_ft2)
    apply_uncertain_size(arrays, occupant_counts, floor_area_ft2)


def _read_counts(batch: Batch, mapping: ColumnMapping, name: str) -> FloatArray:
    """Read a column that counts people or beds. An invalid count is NaN, and is not an error."""

    def parse_count(value: object) -> float | None:
        if mapping.decimal_comma is not False:
            value = re.sub(r"\.(?=\d{3}\b)", "", str(value))  # a thousands separator
        with suppress(InputError):
            count = value_parsing.parse_number(value, "occupants")
            if count and 0 < count <= _MAX_COUNT:
                return count
        return None

    return read_numbers(
        batch.columns[name],
        parse_count,
        (1, _MAX_COUNT),
        RowErrors(batch.row_count),
        ambiguous_pattern=r"[.,]\d{3}\s*$",
    )
