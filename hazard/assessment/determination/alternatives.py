"""Keep a verdict only if it holds for every risk category, location and Ae that a site could have."""

import numpy as np

from hazard.array_types import MISSING, BoolArray, CodeArray, IndexArray, is_one_of
from hazard.asce7.verdict import Outcome, RiskCategory
from hazard.assessment.codes import Verdict
from hazard.assessment.determination.findings import compute_findings
from hazard.assessment.messages import VERDICT_BY_OUTCOME
from hazard.assessment.sites import Sites
from hazard.conflicts import InputMasks
from hazard.speed_maps.source import SpeedSource

# By Outcome: whether it is a firm verdict that another location could change.
_DEPENDS_ON_LOCATION = is_one_of(VERDICT_BY_OUTCOME, Verdict.REQUIRED, Verdict.NOT_REQUIRED)
_DEPENDS_ON_LOCATION[Outcome.LOW_RISK] = False


def copy_as_category_iii(sites: Sites, rows: IndexArray) -> Sites:
    """Return the sites in `rows` in Risk Category III, at their primary location only."""
    alternatives = sites[rows]
    alternatives.risk_category[:] = RiskCategory.III
    alternatives.risk_category_low[:] = MISSING
    alternatives.alternate_lat[:] = np.nan
    alternatives.alternate_lon[:] = np.nan
    return alternatives


def copy_at_alternate_location(sites: Sites, rows: IndexArray) -> Sites:
    """Return the sites in `rows` at their alternate location only."""
    alternatives = sites[rows]
    alternatives.lat[:] = alternatives.alternate_lat
    alternatives.lon[:] = alternatives.alternate_lon
    alternatives.alternate_lat[:] = np.nan
    alternatives.alternate_lon[:] = np.nan
    return alternatives


def _copy_with_user_area(sites: Sites, rows: IndexArray) -> Sites:
    alternatives = sites[rows]
    alternatives.ae_ft2[:] = alternatives.user_ae_ft2
    alternatives.user_ae_ft2[:] = np.nan
    alternatives.ae_high_ft2[:] = np.nan
    return alternatives


def has_category_range(sites: Sites) -> BoolArray:
    """Return a mask of the sites that could be in more than one risk category."""
    return (sites.risk_category_low != MISSING) & (sites.risk_category_low < sites.risk_category)


def reconcile_alternatives(
    sites: Sites, primary_outcome: CodeArray, source: SpeedSource
) -> CodeArray:
    """Change each firm verdict to `confirm` if an alternative input would give another.

    Args:
        sites: The sites.
        primary_outcome: Each site's `Outcome` at its primary location and highest risk category.
        source: The map source.

    Returns:
        Each site's final `Outcome`.
    """
    outcome = primary_outcome.copy()
    primary_verdict = VERDICT_BY_OUTCOME.take(primary_outcome)

    def select_disagreeing(rows: IndexArray, alternatives: Sites) -> IndexArray:
        findings = compute_findings(alternatives, source)
        alternative_outcome = reconcile_alternatives(alternatives, findings.outcome, source)
        return rows[VERDICT_BY_OUTCOME.take(alternative_outcome) != primary_verdict[rows]]

    cannot_be_cleared = sites.location_is_uncertain & (primary_verdict == Verdict.NOT_REQUIRED)
    needs_location = cannot_be_cleared | sites.location_is_placeholder
    outcome[needs_location & _DEPENDS_ON_LOCATION.take(outcome)] = Outcome.NEEDS_LOCATION

    has_range = has_category_range(sites)
    may_be_exempt = has_range & (sites.risk_category_low < RiskCategory.III)
    outcome[may_be_exempt & (outcome == Outcome.REQUIRED)] = Outcome.NEEDS_RISK_CATEGORY

    # V rises with the category as VT does, so III can require tornado design where IV does not.
    is_firm_by_speed = is_one_of(
        outcome, Outcome.REQUIRED, Outcome.BELOW_MINIMUM, Outcome.WIND_GOVERNS
    )
    rows = np.flatnonzero(has_range & (sites.risk_category == RiskCategory.IV) & is_firm_by_speed)
    if len(rows):
        rows = select_disagreeing(rows, copy_as_category_iii(sites, rows))
        outcome[rows] = Outcome.NEEDS_RISK_CATEGORY

    rows = np.flatnonzero(~np.isnan(sites.alternate_lat) & _DEPENDS_ON_LOCATION.take(outcome))
    if len(rows):
        rows = select_disagreeing(rows, copy_at_alternate_location(sites, rows))
        outcome[rows] = Outcome.NEEDS_LOCATION

    # VT never falls as Ae grows, so only `required` can differ at the smaller, supplied Ae.
    rows = np.flatnonzero(~np.isnan(sites.user_ae_ft2) & (outcome == Outcome.REQUIRED))
    if len(rows):
        rows = select_disagreeing(rows, _copy_with_user_area(sites, rows))
        outcome[rows] = Outcome.INPUT_CONFLICT
    return outcome


def mark_input_conflicts(outcome: CodeArray, conflicts: InputMasks) -> CodeArray:
    """Return `outcome` with `INPUT_CONFLICT` for each `confirm` whose inputs have a conflict."""
    if not np.count_nonzero(conflicts):
        return outcome
    rows = (conflicts != 0) & (VERDICT_BY_OUTCOME.take(outcome) == Verdict.CONFIRM)
    rows &= ~is_one_of(outcome, Outcome.BEYOND_MAPS, Outcome.NEEDS_LOCATION)
    return np.where(rows, np.int8(Outcome.INPUT_CONFLICT), outcome)
