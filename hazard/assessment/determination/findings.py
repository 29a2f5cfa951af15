"""Apply Section 32.5.2 at each site's primary location and its highest risk category."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hazard.array_types import MISSING, BoolArray, CodeArray, is_one_of
from hazard.asce7.speed_maps import MAPPED_AE_FT2, RISK_CATEGORIES, TORNADO_MRI_YR, WIND_MRI_YR
from hazard.asce7.verdict import (
    Outcome,
    SpeedBand,
    compute_threshold_band,
    determine_outcomes,
    find_missing_inputs,
)
from hazard.assessment.determination.eligibility import Eligibility, determine_eligibility
from hazard.assessment.determination.regions import find_inconsistent_regions, sample_region
from hazard.assessment.determination.speeds import (
    SIZE_COUNT,
    SelectedSpeeds,
    choose_vt_sampler,
    find_size_indices,
    sample_speeds,
    select_v,
    select_vt,
)
from hazard.assessment.determination.supplied_speeds import reconcile_speed_inputs
from hazard.assessment.sites import Sites
from hazard.conflicts import InputMasks, select_rows_with_input
from hazard.notices import location as location_notices
from hazard.notices import speed as speed_notices
from hazard.notices.row_notices import RowNotices
from hazard.speed_maps.source import (
    DIGITIZED,
    ESTIMATE,
    NEAR_INSIDE,
    NEAR_OUTSIDE,
    OUTSIDE,
    SampledSpeeds,
    SpeedSource,
)

# Return periods by RiskCategory. A category with no map has 0.
_WIND_MRI_YR = np.array([WIND_MRI_YR[category] for category in RISK_CATEGORIES], np.int16)
_TORNADO_MRI_YR = np.array(
    [TORNADO_MRI_YR.get(category, 0) for category in RISK_CATEGORIES], np.int16
)
_NOT_REQUIRED_OUTCOMES = (
    Outcome.LOW_RISK,
    Outcome.OUTSIDE_REGION,
    Outcome.BELOW_MINIMUM,
    Outcome.WIND_GOVERNS,
)
_NEAR_THRESHOLD_MPH = 1


class Findings(NamedTuple):
    """The outcome of Section 32.5.2 for each site, with the intermediate values."""

    eligibility: Eligibility
    region: CodeArray  # the code for the tornado-prone region
    region_is_inconsistent: BoolArray  # see `find_inconsistent_regions`
    size_index: CodeArray  # index into MAPPED_AE_FT2
    is_beyond_maps: BoolArray  # Ae exceeds the largest mapped size
    exposure_range: CodeArray  # ExposureRange
    wind_mri_yr: NDArray[np.integer]  # 0 for a site that is not on the map
    vt_maps: SampledSpeeds
    vt: SelectedSpeeds  # supplied or mapped; where they conflict, the band covers both
    v: SelectedSpeeds
    threshold: SpeedBand
    outcome: CodeArray  # Outcome
    conflicts: InputMasks
    notices: RowNotices

    @property
    def is_decided_by_speed(self) -> BoolArray:
        """A mask of the valid sites that reach steps 3 and 4 and have the data for them."""
        eligibility = self.eligibility
        stops_early = eligibility.is_low_risk | (self.region == OUTSIDE) | eligibility.is_invalid
        return ~stops_early & (self.outcome != Outcome.NO_DATA)


def compute_findings(sites: Sites, source: SpeedSource, all_sizes: bool = False) -> Findings:
    """Apply Section 32.5.2 at each site's primary location and its highest risk category.

    Args:
        sites: The enriched sites.
        source: The map source.
        all_sizes: Whether `vt_maps` must hold every mapped size, and not only those that the sites
            could have.
    """
    # Step 1: the risk category.
    eligibility = determine_eligibility(sites)
    lat, lon = eligibility.lat, eligibility.lon

    # Step 2: the tornado-prone region.
    region = sample_region(source.classify_tornado_prone, lat, lon, eligibility.is_conterminous)
    region[eligibility.is_on_map & ~eligibility.is_conterminous] = OUTSIDE

    # Step 3: VT, at each site's size.
    size_index = find_size_indices(sites.ae_ft2)
    is_beyond_maps = sites.ae_ft2 > MAPPED_AE_FT2[-1]
    vt_sampler = source.sample_vt if all_sizes else choose_vt_sampler(source, sites, size_index)
    tornado_mri_yr = np.where(
        eligibility.is_conterminous, _TORNADO_MRI_YR.take(sites.risk_category), 0
    )
    vt_maps = sample_speeds(vt_sampler, lat, lon, tornado_mri_yr, (SIZE_COUNT,))
    mapped_vt = select_vt(vt_maps, sites, size_index)
    if source.info.kind == "bundled":
        region_is_inconsistent = np.zeros(len(sites), bool)
    else:
        region_is_inconsistent = find_inconsistent_regions(region, vt_maps)
        region[region_is_inconsistent] = NEAR_OUTSIDE

    # Step 4: the ratio of VT to V for the exposure.
    wind_mri_yr = np.where(eligibility.is_on_map, _WIND_MRI_YR.take(sites.risk_category), 0)
    mapped_v = select_v(sample_speeds(source.sample_v, lat, lon, wind_mri_yr))
    inputs = reconcile_speed_inputs(sites, eligibility, region, mapped_vt, mapped_v, source)
    threshold = compute_threshold_band(inputs.v.band, inputs.exposure_range)

    undecided_outcome = find_missing_inputs(
        inputs.vt.band, inputs.v.band, inputs.exposure_range, threshold, inputs.vt.decisive_band
    )
    outcome = determine_outcomes(
        eligibility.is_low_risk,
        inputs.region == OUTSIDE,
        inputs.vt.band,
        threshold,
        is_beyond_maps,
        undecided_outcome,
    )
    # Where the region is not known, the speeds can rule out tornado design but cannot require it.
    is_ruled_out = is_one_of(outcome, *_NOT_REQUIRED_OUTCOMES)
    outcome[eligibility.is_on_map & (inputs.region == MISSING) & ~is_ruled_out] = Outcome.NO_DATA
    if inputs.conflicts.any():
        vt_contradicts_region = (inputs.region != region) & select_rows_with_input(
            inputs.conflicts, "vt_mph"
        )
        outcome[vt_contradicts_region] = Outcome.INPUT_CONFLICT
        # Without a map, nothing bounds the VT for the higher category or the larger Ae.
        basis_conflicts = select_rows_with_input(inputs.conflicts, "risk_category", "ae_ft2")
        vt_is_unbounded = eligibility.has_speeds_only & basis_conflicts & ~eligibility.is_low_risk
        outcome[vt_is_unbounded & is_ruled_out] = Outcome.INPUT_CONFLICT
    outcome[eligibility.is_invalid] = Outcome.INVALID_INPUT
    return Findings(
        eligibility=eligibility,
        region=inputs.region,
        region_is_inconsistent=region_is_inconsistent,
        size_index=size_index,
        is_beyond_maps=is_beyond_maps,
        exposure_range=inputs.exposure_range,
        wind_mri_yr=wind_mri_yr,
        vt_maps=vt_maps,
        vt=inputs.vt,
        v=inputs.v,
        threshold=threshold,
        outcome=outcome,
        conflicts=inputs.conflicts,
        notices=inputs.notices,
    )


def add_map_notices(findings: Findings, source: SpeedSource) -> None:
    """Add the notices about map coverage and near-threshold speeds to `findings.notices`."""
    eligibility = findings.eligibility
    is_decided_by_speed = findings.is_decided_by_speed
    is_near_edge = is_one_of(findings.region, NEAR_OUTSIDE, NEAR_INSIDE)
    is_near_edge &= ~findings.region_is_inconsistent
    needs_vt = ~eligibility.is_invalid & ~eligibility.is_low_risk

    notices = findings.notices
    notices.add(speed_notices.REGION_INCONSISTENT, findings.region_is_inconsistent)
    notices.add(
        location_notices.COORDINATES_SWAPPED, eligibility.is_swapped & eligibility.is_located
    )
    notices.add(speed_notices.NO_V, eligibility.is_on_map & (findings.v.source == MISSING))
    notices.add(speed_notices.BEYOND_MAPS, findings.is_beyond_maps & needs_vt)
    notices.add(speed_notices.NEAR_REGION_EDGE, is_decided_by_speed & is_near_edge)
    notices.add(speed_notices.NEAR_THRESHOLD, is_decided_by_speed & _is_near_threshold(findings))
    notices.add(speed_notices.NO_LOCATION, is_decided_by_speed & eligibility.has_speeds_only)
    if source.info.kind != "bundled":
        uses_bundled_speed = (findings.vt.source == ESTIMATE) | (findings.v.source == DIGITIZED)
        notices.add(speed_notices.PACK_GAP, uses_bundled_speed)


def _is_near_threshold(findings: Findings) -> BoolArray:
    """Select only exact speeds, because a band already shows the margin."""
    vt = findings.vt
    is_near_low = abs(vt.mph - findings.threshold.low_mph) <= _NEAR_THRESHOLD_MPH
    is_near_high = abs(vt.mph - findings.threshold.high_mph) <= _NEAR_THRESHOLD_MPH
    return (is_near_low | is_near_high) & (vt.band.low_mph == vt.band.high_mph)
