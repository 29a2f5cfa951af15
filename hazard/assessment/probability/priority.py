"""Rank sites for review: probability × tornado-to-wind roof uplift ratio × consequence."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from hazard.array_types import FloatArray
from hazard.asce7 import velocity_pressure
from hazard.asce7.speed_maps import find_mapped_area_index
from hazard.asce7.verdict import EXPOSURE_RANGES, MIN_VT_MPH, VT_TO_V_RATIOS, ExposureCategory
from hazard.assessment.box_suctions import STORY_HEIGHT_FT, compute_box_suctions
from hazard.assessment.determination.alternatives import has_category_range
from hazard.assessment.determination.findings import Findings
from hazard.assessment.probability.typical_buildings import (
    TypicalBuildings,
    compute_category_weights,
    estimate_typical_buildings,
    select_virtual_schools,
)
from hazard.assessment.results.result_arrays import ResultArrays
from hazard.assessment.sites import Sites
from hazard.notices import priority as priority_notices
from hazard.speed_maps.source import USER

_MIN_PRIORITY = 0.01
# The service that a community loses with an essential facility, in occupants. It is our judgment.
ESSENTIAL_SERVICE_OCCUPANTS = 500
# By ExposureRange: the exposure in the range that is nearest to C.
_TYPICAL_EXPOSURE = np.clip(np.int8(ExposureCategory.C), *EXPOSURE_RANGES.T)


def add_priorities(results: ResultArrays, sites: Sites, findings: Findings) -> None:
    """Set the `priority` column of `results`, and the columns of the typical values behind it.

    Args:
        results: The sites' results, with `chance_required`.
        sites: The sites.
        findings: Their findings.
    """
    probability = results.chance_required
    rows = np.flatnonzero(probability > 0)
    candidates = sites[rows]
    typical = estimate_typical_buildings(candidates)
    vt_source = findings.vt.source[rows]
    vt_mph = findings.vt.mph[rows]
    ae_is_typical = (typical.ae_ft2 != candidates.ae_ft2) & (vt_source != USER)
    typical_size = find_mapped_area_index(typical.ae_ft2[ae_is_typical])
    vt_mph[ae_is_typical] = findings.vt_maps.mph[rows[ae_is_typical], typical_size]
    v_mph = findings.v.mph[rows]
    exposure = _TYPICAL_EXPOSURE.take(findings.exposure_range[rows])
    threshold_mph = np.maximum(np.take(VT_TO_V_RATIOS, exposure) * v_mph, MIN_VT_MPH)

    # A row's own height is read only for its pressures, and requesting those must not change ranks.
    height_ft = np.minimum(typical.story_count * STORY_HEIGHT_FT, velocity_pressure.MAX_HEIGHT_FT)
    # In the scenarios that require tornado design, VT is at least the threshold.
    design_vt_mph = np.fmax(vt_mph, threshold_mph)
    suctions = compute_box_suctions(
        height_ft, exposure, v_mph, design_vt_mph, candidates.may_be_essential
    )
    uplift_ratio = np.nan_to_num(suctions.roof_tornado_psf / suctions.roof_wind_psf, nan=1)
    is_virtual = select_virtual_schools(candidates)
    is_closed = candidates.is_closed
    results.notices.add(priority_notices.VIRTUAL_SCHOOL, rows[is_virtual])
    results.notices.add(priority_notices.CLOSED_FACILITY, rows[is_closed])
    on_site_count = np.nan_to_num(candidates.occupant_count)
    occupant_count = np.where(is_virtual, on_site_count, typical.occupant_count)
    p_essential = _estimate_essential_probability(candidates, typical)
    consequence = occupant_count + ESSENTIAL_SERVICE_OCCUPANTS * p_essential
    consequence[is_closed] = 0
    priority = probability[rows] * uplift_ratio * consequence

    def expand_rows(values: NDArray[Any]) -> NDArray[Any]:
        column = np.zeros(len(sites), values.dtype)
        column[rows] = values
        return column

    results.priority = probability.copy()
    results.priority[rows] = np.maximum(priority.round(2), _MIN_PRIORITY)
    results.typical_occupancy = expand_rows(typical.occupancy)
    results.typical_ae_ft2 = expand_rows(typical.ae_ft2)
    results.ae_is_typical = expand_rows(ae_is_typical)
    results.typical_vt_mph = expand_rows(vt_mph)
    results.typical_vt_source = expand_rows(vt_source)
    results.typical_threshold_mph = expand_rows(threshold_mph)
    results.occupant_count = expand_rows(occupant_count)
    results.occupants_are_counted = expand_rows(typical.occupants_are_counted)
    results.bed_count = expand_rows(candidates.bed_count)
    results.p_essential = expand_rows(p_essential)
    results.is_virtual = expand_rows(is_virtual)
    results.is_closed = expand_rows(is_closed)


def _estimate_essential_probability(sites: Sites, typical: TypicalBuildings) -> FloatArray:
    """Return the probability that each site is essential, if it is in Risk Category III or IV."""
    p_iv, p_iii = compute_category_weights(sites, typical)
    is_undecided = has_category_range(sites) & ~sites.is_essential
    p_iv_if_iii_or_iv = np.where(is_undecided, p_iv / np.maximum(p_iv + p_iii, 1e-9), 1)
    return p_iv_if_iii_or_iv * sites.may_be_essential
