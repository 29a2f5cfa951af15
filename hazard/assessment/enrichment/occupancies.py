"""Enrich sites with their occupancies, and the risk categories that those indicate."""

from collections.abc import Sequence

import numpy as np

from hazard import site_conflicts
from hazard.array_types import MISSING, BoolArray, CodeArray
from hazard.asce7.speed_maps import RISK_CATEGORIES
from hazard.asce7.verdict import RiskCategory
from hazard.assessment.sites import Sites
from hazard.notices import occupancy as occupancy_notices
from hazard.site.occupancy.occupancy_types import (
    OCCUPANCY_TYPE_INDEXES,
    OCCUPANCY_TYPES,
    UNKNOWN,
    Occupancy,
)
from hazard.site.occupancy.risk_categories import (
    USE_MAP_BASIS,
    OccupancyArrays,
    RiskCategoryRanges,
    determine_risk_categories,
)

_CATEGORY_LABELS = np.array(RISK_CATEGORIES)
_MIN_CATEGORY_BY_OCCUPANCY = np.array(
    [occupancy.min_category for occupancy in OCCUPANCY_TYPES], np.int8
)


def apply_supplied_occupancies(sites: Sites, supplied: Sequence[Occupancy | None]) -> Sites:
    """Return `sites` with the occupancy and risk category from each one's `use` argument."""
    if not any(supplied):
        return sites
    occupancies = OccupancyArrays.from_occupancies(supplied, np.arange(len(supplied)))
    categories = determine_risk_categories(
        occupancies.confirmed_type, occupancies.occupant_load, sites.ae_ft2
    )
    return apply_risk_categories(
        apply_occupancies(sites, occupancies),
        categories,
        np.array([occupancy is not None for occupancy in supplied]),
        compute_min_categories(occupancies, categories),
    )


def apply_occupancies(sites: Sites, occupancies: OccupancyArrays) -> Sites:
    """Return `sites` with their probable occupancies and occupant counts.

    These affect the likelihood and the storm shelter rule, but never the tornado verdict.
    """
    return sites.copy_with(
        occupancy=occupancies.probable_type.astype(np.int8),
        occupancy_is_uncertain=occupancies.is_uncertain.copy(),
        enrollment=occupancies.enrollment.astype(np.float64),
        occupant_count=occupancies.occupants.astype(np.float64),
        bed_count=occupancies.beds.astype(np.float64),
        has_shelter_occupancy=sites.has_shelter_occupancy | occupancies.shelter,
    )


def apply_risk_categories(
    sites: Sites,
    categories: RiskCategoryRanges,
    has_occupancy: BoolArray,
    min_category: CodeArray,
    infer_missing: bool = True,
) -> Sites:
    """Apply the risk categories that the occupancies indicate (IBC Table 1604.5).

    Args:
        sites: The sites, with any supplied categories.
        categories: The range of categories that each occupancy allows.
        has_occupancy: A mask of the sites that have an occupancy.
        min_category: The lowest supplied category that does not conflict with each occupancy.
        infer_missing: Whether a site with no supplied category takes that of its occupancy.

    Returns:
        The sites with their category ranges, essential flags, conflicts and notices.
    """
    sites = sites.copy_with(
        risk_category=sites.risk_category.copy(),
        risk_category_low=sites.risk_category_low.copy(),
        risk_basis=sites.risk_basis.copy(),
    )
    lacks_category = has_occupancy & (sites.risk_category == MISSING)
    max_category = np.maximum(categories.max_category, min_category)
    is_raised = sites.resolve_conflict(
        site_conflicts.CATEGORY_BELOW_OCCUPANCY,
        has_occupancy & ~lacks_category & (sites.risk_category < min_category),
        user_category=_CATEGORY_LABELS[sites.risk_category],
        occupancy_category=_CATEGORY_LABELS[min_category],
        top_category=_CATEGORY_LABELS[max_category],
    )
    was_exact = sites.risk_category_low == MISSING
    np.copyto(sites.risk_category_low, sites.risk_category, where=is_raised & was_exact)
    np.copyto(sites.risk_category, max_category, where=is_raised)
    np.copyto(sites.risk_basis, categories.basis, where=is_raised)
    if infer_missing:
        is_range = lacks_category & (categories.min_category < categories.max_category)
        sites.notices.add(occupancy_notices.CATEGORY_RANGE, is_range)
        sites.notices.add(
            occupancy_notices.CATEGORY_FROM_OCCUPANCY,
            lacks_category & (categories.basis != USE_MAP_BASIS),
        )
        np.copyto(sites.risk_category, categories.max_category, where=lacks_category)
        np.copyto(sites.risk_category_low, categories.min_category, where=is_range)
        np.copyto(sites.risk_basis, categories.basis, where=lacks_category)

    is_essential = has_occupancy & categories.essential & (sites.risk_category >= RiskCategory.III)
    in_conflict = is_essential & sites.is_marked_nonessential
    is_overruled = site_conflicts.NOT_ESSENTIAL.resolve_rows(
        in_conflict, sites.verified, sites.notices
    )
    sites.is_essential = sites.is_essential | (is_essential & ~in_conflict) | is_overruled
    return sites


def compute_min_categories(
    occupancies: OccupancyArrays, categories: RiskCategoryRanges
) -> CodeArray:
    """Return the lowest risk category of each probable occupancy. An unknown one allows any."""
    probable_low = np.maximum(
        categories.min_category, _MIN_CATEGORY_BY_OCCUPANCY.take(occupancies.probable_type)
    )
    is_unknown = occupancies.probable_type == OCCUPANCY_TYPE_INDEXES[UNKNOWN]
    return np.where(is_unknown, np.int8(RiskCategory.I), probable_low)
