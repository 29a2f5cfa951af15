"""Bound the effective plan area Ae from below, by the occupancy and its counts.

Each bound leaves far less floor area for an occupant than any real building does, even a tower.
docs/methods/verdict.md gives the arithmetic.
"""

from typing import NamedTuple

import numpy as np

from hazard.array_types import BoolArray, CodeArray, is_one_of
from hazard.asce7.speed_maps import MAPPED_AE_FT2
from hazard.assessment.sites import Sites
from hazard.site.occupancy.occupancy_types import (
    HIGH_SCHOOL,
    HOSPITAL,
    NURSING_HOME,
    OCCUPANCY_TYPE_INDEXES,
    SCHOOL,
    OccupancyType,
)


class _CountBound(NamedTuple):
    """A building with at least `min_count` beds or students rounds up to at least `mapped_ft2`."""

    occupancies: tuple[OccupancyType, ...]
    min_count: int
    mapped_ft2: int


_MIN_BUILDING_MAPPED_FT2 = 2_000
_BED_BOUNDS = (
    _CountBound((HOSPITAL, NURSING_HOME), 100, 10_000),
    _CountBound((HOSPITAL,), 500, 40_000),
)
_ENROLLMENT_BOUNDS = (
    _CountBound((SCHOOL, HIGH_SCHOOL), 600, 10_000),
    _CountBound((SCHOOL, HIGH_SCHOOL), 3_000, 40_000),
)


def find_min_size_indices(sites: Sites) -> CodeArray:
    """Return the index of the smallest mapped size whose VT could apply (Section 32.5.1).

    It is 0 for a site that has an Ae or a range of Ae, which is its own bound.
    """
    building_index = MAPPED_AE_FT2.index(_MIN_BUILDING_MAPPED_FT2)
    size_index = np.maximum(find_count_size_indices(sites), building_index)
    # An interpolated VT can be as low as that of the next smaller size.
    size_index[sites.interpolate] -= 1
    size_index[sites.is_other_structure | ~np.isnan(sites.ae_ft2)] = 0
    return size_index


def find_count_size_indices(sites: Sites) -> CodeArray:
    """Return the index of the smallest mapped size that the beds or enrollment allow, or 0."""
    size_index = np.zeros(len(sites), np.int8)
    enrollment = np.where(sites.is_virtual, 0, sites.enrollment)
    for counts, bounds in ((sites.bed_count, _BED_BOUNDS), (enrollment, _ENROLLMENT_BOUNDS)):
        for bound in bounds:
            rows = (counts >= bound.min_count) & _has_occupancy(sites, bound.occupancies)
            size_index[rows] = np.maximum(size_index[rows], MAPPED_AE_FT2.index(bound.mapped_ft2))
    return size_index


def _has_occupancy(sites: Sites, occupancies: tuple[OccupancyType, ...]) -> BoolArray:
    indices = [OCCUPANCY_TYPE_INDEXES[occupancy] for occupancy in occupancies]
    return is_one_of(sites.occupancy, *indices)
