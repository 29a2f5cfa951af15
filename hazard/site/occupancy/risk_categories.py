"""The range of risk categories that an occupancy, an occupant load and a floor area allow."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hazard.array_types import BoolArray, FloatArray
from hazard.site.occupancy.occupancy_types import (
    ASSEMBLY_SPACES_OCCUPANT_LOAD,
    III,
    LARGE_OCCUPANT_LOAD,
    OCCUPANCY_TYPE_INDEXES,
    OCCUPANCY_TYPES,
    POSSIBLY_LARGE,
    UNKNOWN,
    UNKNOWN_OCCUPANCY,
    Occupancy,
    OccupancyType,
)

CategoryCodes = NDArray[np.int8]


class _BasisDetail(IntEnum):
    """What determined the range, in addition to the occupancy type."""

    NONE = 0
    OCCUPANT_LOAD = 1  # It establishes Risk Category III.
    FLOOR_AREA = 2  # It allows Risk Category III.


def _describe_basis(occupancy_type: OccupancyType, detail: _BasisDetail) -> str:
    # Stored worklists contain these strings, so they must not change.
    basis = f"IBC 2024, by use: {occupancy_type.name}"
    if detail is _BasisDetail.NONE:
        return basis
    if detail is _BasisDetail.OCCUPANT_LOAD:
        return f"{basis}, over {occupancy_type.category_iii_load:,} people"
    if occupancy_type.iii_above_ft2:
        return f"{basis}, room for {ASSEMBLY_SPACES_OCCUPANT_LOAD:,} people in assembly spaces"
    if occupancy_type.may_be_large:
        return f"{basis}, may have room for {LARGE_OCCUPANT_LOAD:,} people"
    return f"{basis}, room for {LARGE_OCCUPANT_LOAD:,} people"


def _compute_area_threshold_ft2(occupancy_type: OccupancyType) -> float:
    """Return the floor area above which Risk Category III is possible."""
    return (
        occupancy_type.iii_above_ft2
        or occupancy_type.ft2_per_person * LARGE_OCCUPANT_LOAD
        or np.inf
    )


# The values of `risk_basis`. Results hold indexes into this tuple.
_USER_BASES = ("stated", "use map")
RISK_BASES = (
    *_USER_BASES,
    *(
        _describe_basis(occupancy_type, detail)
        for occupancy_type in OCCUPANCY_TYPES
        for detail in _BasisDetail
    ),
)
USE_MAP_BASIS = RISK_BASES.index("use map")

# Lookup tables, indexed like OCCUPANCY_TYPES.
_MIN_CATEGORIES = np.array(
    [occupancy_type.min_category for occupancy_type in OCCUPANCY_TYPES], np.int8
)
_MAX_CATEGORIES = np.array(
    [occupancy_type.max_category for occupancy_type in OCCUPANCY_TYPES], np.int8
)
_IS_ESSENTIAL = np.array([occupancy_type.essential for occupancy_type in OCCUPANCY_TYPES])
_OCCUPANT_THRESHOLDS = np.array(
    [occupancy_type.category_iii_load for occupancy_type in OCCUPANCY_TYPES]
)
_AREA_THRESHOLDS_FT2 = np.array(list(map(_compute_area_threshold_ft2, OCCUPANCY_TYPES)))
_MAY_BE_LARGE = np.array([occupancy_type.may_be_large for occupancy_type in OCCUPANCY_TYPES])
# By type and `_BasisDetail`. Unlike `np.arange`, `np.array` raises OverflowError beyond int8.
_BASIS_INDEXES = np.array(range(len(_USER_BASES), len(RISK_BASES)), np.int8).reshape(
    len(OCCUPANCY_TYPES), len(_BasisDetail)
)


class RiskCategoryRanges(NamedTuple):
    """The range of risk categories of each row.

    Attributes:
        min_category: The lowest category, as an index into `RISK_CATEGORIES`.
        max_category: The highest category.
        basis: An index into `RISK_BASES`.
        essential: Whether the occupancy is an essential facility.
    """

    min_category: CategoryCodes
    max_category: CategoryCodes
    basis: CategoryCodes
    essential: BoolArray


@dataclass
class OccupancyArrays:
    """The fields of `Occupancy` as arrays. An unknown count is NaN.

    Attributes:
        confirmed_type: The confirmed type, as an index into `OCCUPANCY_TYPES`.
        probable_type: The most probable type.
        is_uncertain: Whether an occupancy was supplied but not fully recognized.
        shelter: Whether IBC Section 423 may require a storm shelter.
        enrollment: The enrollment.
        occupants: The occupant load.
        beds: The bed count.
    """

    confirmed_type: CategoryCodes
    probable_type: CategoryCodes
    is_uncertain: BoolArray
    shelter: BoolArray
    enrollment: FloatArray
    occupants: FloatArray
    beds: FloatArray

    @property
    def occupant_load(self) -> FloatArray:
        """The greater of the enrollment and the occupant load."""
        return np.fmax(self.enrollment, self.occupants)

    @classmethod
    def from_occupancies(
        cls, occupancies: Sequence[Occupancy | None], indexes: NDArray[np.integer]
    ) -> OccupancyArrays:
        """Build arrays whose row `i` is `occupancies[indexes[i]]`. None means not supplied."""
        filled = [occupancy or UNKNOWN_OCCUPANCY for occupancy in occupancies]
        confirmed_types = np.array(
            [OCCUPANCY_TYPE_INDEXES[occupancy.confirmed_type] for occupancy in filled], np.int8
        )
        probable_types = np.array(
            [OCCUPANCY_TYPE_INDEXES[occupancy.probable_type] for occupancy in filled], np.int8
        )
        is_supplied = np.array([occupancy is not None for occupancy in occupancies], bool)
        is_unrecognized = is_supplied & (confirmed_types == OCCUPANCY_TYPE_INDEXES[UNKNOWN])

        def expand_counts(counts: list[float]) -> FloatArray:
            array = np.array(counts, float)
            return np.where(array > 0, array, np.nan).take(indexes)

        return cls(
            confirmed_types.take(indexes),
            probable_types.take(indexes),
            ((confirmed_types != probable_types) | is_unrecognized).take(indexes),
            np.array([occupancy.shelter for occupancy in filled], bool).take(indexes),
            expand_counts([occupancy.enrollment for occupancy in filled]),
            expand_counts([occupancy.occupants for occupancy in filled]),
            expand_counts([occupancy.beds for occupancy in filled]),
        )


def apply_uncertain_size(
    occupancies: OccupancyArrays, occupant_count: FloatArray, floor_ft2: FloatArray
) -> None:
    """Widen the range to Risk Category III, in place, where an uncertain size would allow it.

    Args:
        occupancies: The rows to update.
        occupant_count: A count that may not be the building's occupant load.
        floor_ft2: An area that may not be the building's floor area.
    """
    type_indexes = occupancies.confirmed_type
    is_large = (occupant_count > LARGE_OCCUPANT_LOAD) | (
        floor_ft2 > _AREA_THRESHOLDS_FT2.take(type_indexes)
    )
    type_indexes[is_large & (_MAX_CATEGORIES.take(type_indexes) < III)] = OCCUPANCY_TYPE_INDEXES[
        POSSIBLY_LARGE
    ]


def determine_risk_categories(
    type_indexes: NDArray[np.integer], occupant_load: FloatArray, floor_ft2: FloatArray
) -> RiskCategoryRanges:
    """Determine each row's range of risk categories (IBC 2024 Table 1604.5).

    Args:
        type_indexes: Indexes into `OCCUPANCY_TYPES`.
        occupant_load: People, or NaN. A load above the type's threshold establishes Risk Category
            III. A lower one does not exclude it.
        floor_ft2: The floor area, or NaN. A large area allows Risk Category III.

    Returns:
        The ranges and their bases.
    """
    min_categories = _MIN_CATEGORIES.take(type_indexes)
    max_categories = _MAX_CATEGORIES.take(type_indexes)
    exceeds_load = (occupant_load > _OCCUPANT_THRESHOLDS.take(type_indexes)) & (
        min_categories < III
    )
    may_be_large = _MAY_BE_LARGE.take(type_indexes) & np.isnan(floor_ft2)
    exceeds_area = (
        may_be_large | (floor_ft2 > _AREA_THRESHOLDS_FT2.take(type_indexes))
    ) & ~exceeds_load
    min_categories[exceeds_load] = III
    max_categories[(exceeds_load | exceeds_area) & (max_categories < III)] = III
    basis = _BASIS_INDEXES[:, _BasisDetail.NONE].take(type_indexes)
    basis[exceeds_load] += _BasisDetail.OCCUPANT_LOAD.value
    basis[exceeds_area] += _BasisDetail.FLOOR_AREA.value
    return RiskCategoryRanges(
        min_categories, max_categories, basis, _IS_ESSENTIAL.take(type_indexes)
    )
