"""Reconcile a user-supplied Ae with a measured area, or with a count of occupants."""

import numpy as np

from hazard import site_conflicts
from hazard.array_types import FloatArray
from hazard.asce7.speed_maps import MAPPED_AE_FT2
from hazard.assessment.codes import AeBasis
from hazard.assessment.determination.area_bounds import find_count_size_indices
from hazard.assessment.sites import Sites
from hazard.conflicts import Conflict
from hazard.io.value_parsing import SAME_AREA_RATIO


def reconcile_areas(
    sites: Sites, conflict: Conflict, evidence_ft2: FloatArray, basis: AeBasis
) -> Sites:
    """Raise each Ae that is below `evidence_ft2`, unless it is verified.

    An area within the same mapped size has the same VT, so it conflicts only with `interpolate`.

    Args:
        sites: The sites.
        conflict: The conflict to report.
        evidence_ft2: A lower bound on each site's Ae, or NaN where there is none.
        basis: The origin of the evidence.

    Returns:
        The sites. A replaced Ae is kept in `user_ae_ft2`, for which the verdict must hold too.
    """
    is_below = sites.ae_ft2 < evidence_ft2 * SAME_AREA_RATIO
    if not is_below.any():
        return sites
    user_size, evidence_size = np.searchsorted(MAPPED_AE_FT2, [sites.ae_ft2, evidence_ft2])
    user_ft2 = np.fmin(sites.user_ae_ft2, sites.ae_ft2)
    sites = sites.copy_with()
    rows = sites.resolve_conflict(
        conflict,
        is_below & (sites.interpolate | (evidence_size > user_size)),
        user_ft2=user_ft2,
        evidence_ft2=evidence_ft2,
    )
    sites.user_ae_ft2 = np.where(rows, user_ft2, sites.user_ae_ft2)
    sites.ae_ft2 = np.where(rows, evidence_ft2, sites.ae_ft2)
    sites.ae_basis = np.where(rows, np.int8(basis), sites.ae_basis)
    return sites


def reconcile_occupant_counts(sites: Sites) -> Sites:
    """Make each Ae that cannot hold its beds or enrollment an unbounded range, unless verified."""
    min_size = find_count_size_indices(sites)
    rows = np.flatnonzero((min_size > 0) & ~sites.is_other_structure)
    max_ae_ft2 = np.fmax(sites.ae_ft2[rows], sites.ae_high_ft2[rows])
    rows = rows[np.searchsorted(MAPPED_AE_FT2, max_ae_ft2) < min_size[rows]]  # NaN sorts last
    if not len(rows):
        return sites
    evidence_ft2 = np.full(len(sites), np.nan)
    evidence_ft2[rows] = np.take(MAPPED_AE_FT2, min_size[rows])
    sites = reconcile_areas(
        sites, site_conflicts.AREA_BELOW_COUNT, evidence_ft2, AeBasis.OCCUPANT_COUNT
    )
    is_raised = sites.ae_basis == AeBasis.OCCUPANT_COUNT
    return sites.copy_with(ae_high_ft2=np.where(is_raised, np.inf, sites.ae_high_ft2))
