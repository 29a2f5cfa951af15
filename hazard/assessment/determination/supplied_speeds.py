"""Reconcile user-supplied speeds and exposure with the maps and the land cover.

A conflict widens the value's band to cover both, so that Section 32.5.2 is evaluated for both,
and makes the more severe value the one that loads use.
"""

from dataclasses import dataclass

import numpy as np

from hazard import site_conflicts
from hazard.array_types import MISSING, BoolArray, CodeArray, FloatArray
from hazard.asce7.verdict import (
    EXPOSURE_RANGES,
    EXPOSURES,
    ROUNDING_MPH,
    SpeedBand,
    compute_threshold_band,
    encode_exposure_range,
)
from hazard.assessment.determination.eligibility import Eligibility
from hazard.assessment.determination.speeds import (
    SelectedSpeeds,
    apply_user_speeds,
    find_size_indices,
)
from hazard.assessment.sites import Sites
from hazard.conflicts import Conflict, InputMasks, encode_inputs, select_rows_with_input
from hazard.notices.row_notices import RowNotices
from hazard.speed_maps.source import INSIDE, NEAR_OUTSIDE, OUTSIDE, SpeedSource

_VT_TOLERANCE_MPH = 5.0
_V_TOLERANCE_FRACTION = 0.05
# A building official may set V well above the map's. A speed in km/h is 1.61 times too high.
_SPECIAL_WIND_TOLERANCE_FRACTION = 0.5
_EXPOSURE_LETTERS = np.array(EXPOSURES)


@dataclass
class SpeedInputs:
    """The inputs of steps 2 to 4 of Section 32.5.2, with their conflicts."""

    vt: SelectedSpeeds
    v: SelectedSpeeds
    exposure_range: CodeArray  # ExposureRange
    region: CodeArray
    conflicts: InputMasks  # the inputs that conflict with evidence and are not verified
    verified: InputMasks
    notices: RowNotices

    def resolve_conflict(
        self, conflict: Conflict, rows: BoolArray, **values: np.ndarray
    ) -> BoolArray:
        """Record `conflict` for `rows`, and return those to which the evidence applies."""
        unverified = conflict.resolve_rows(rows, self.verified, self.notices, **values)
        self.conflicts[unverified] |= encode_inputs([conflict.input_name])
        return unverified

    def can_require_design(
        self,
        vt: SelectedSpeeds | None = None,
        v: SelectedSpeeds | None = None,
        exposure_range: CodeArray | None = None,
    ) -> BoolArray:
        """Return the rows that could pass steps 3 and 4, with any argument replacing that input."""
        if exposure_range is None:
            exposure_range = self.exposure_range
        threshold = compute_threshold_band((v or self.v).band, exposure_range)
        return (vt or self.vt).band.high_mph >= threshold.low_mph


def reconcile_speed_inputs(
    sites: Sites,
    eligibility: Eligibility,
    region: CodeArray,
    mapped_vt: SelectedSpeeds,
    mapped_v: SelectedSpeeds,
    source: SpeedSource,
) -> SpeedInputs:
    """Combine each site's supplied VT, V and exposure with the evidence.

    Args:
        sites: The sites, with the conflicts that enrichment found.
        eligibility: Their locations and validity.
        region: Each site's code for the tornado-prone region.
        mapped_vt: The map's VT for each site's Ae.
        mapped_v: The map's V.
        source: The source of the maps, for its special wind regions.

    Returns:
        The values on which the verdict and the loads rest, and the sites' notices.
    """
    user_vt_mph = np.where(
        eligibility.is_invalid | eligibility.is_low_risk, np.nan, sites.user_vt_mph
    )
    user_v_mph = np.where(eligibility.is_invalid, np.nan, sites.user_v_mph)
    if sites.conflicts.any():  # nothing bounds a stale speed where the map has none
        has_stale_vt = select_rows_with_input(sites.conflicts, "vt_mph")
        has_stale_v = select_rows_with_input(sites.conflicts, "v_mph")
        user_vt_mph[has_stale_vt & np.isnan(mapped_vt.band.high_mph)] = np.nan
        user_v_mph[has_stale_v & np.isnan(mapped_v.mph)] = np.nan
    inputs = SpeedInputs(
        vt=apply_user_speeds(mapped_vt, user_vt_mph),
        v=apply_user_speeds(mapped_v, user_v_mph),
        exposure_range=np.where(
            sites.user_exposure == MISSING, sites.land_cover_exposure, sites.user_exposure
        ),
        region=region,
        conflicts=sites.conflicts.copy(),
        verified=sites.verified,
        notices=sites.notices[:],
    )
    has_vt = ~np.isnan(user_vt_mph)
    has_v = ~np.isnan(user_v_mph)
    has_both_exposures = (sites.user_exposure != MISSING) & (sites.land_cover_exposure != MISSING)
    if not ((has_vt | has_v | has_both_exposures).any() or sites.conflicts.any()):
        return inputs

    _reconcile_low_vt(inputs, user_vt_mph, mapped_vt)
    _reconcile_low_v(inputs, user_v_mph, mapped_v)
    _reconcile_rough_exposure(inputs, sites, has_both_exposures)

    # The remaining conflicts cannot lower a load, so they count only where they rule design out.
    ruled_out = ~inputs.can_require_design() & (region != OUTSIDE)
    max_vt_mph = mapped_vt.band.high_mph  # at the largest Ae that the site could have
    vt_is_unchecked = (user_vt_mph < max_vt_mph) & _select_unknown_sizes(sites)
    v_is_high = _select_high_v(user_v_mph, mapped_v, eligibility, ruled_out, source)
    cover_min, cover_max = EXPOSURE_RANGES[sites.land_cover_exposure].T
    exposure_is_open = has_both_exposures & (sites.user_exposure > cover_max)
    # They are tested together, since two of them may each be enough to rule design out.
    ruled_out &= inputs.can_require_design(
        widen_speed(inputs.vt, mapped_vt, vt_is_unchecked),
        widen_speed(inputs.v, mapped_v, v_is_high),
        _widen_exposure(inputs, sites, exposure_is_open),
    )

    rows = inputs.resolve_conflict(
        site_conflicts.VT_WITHOUT_AREA,
        ruled_out & vt_is_unchecked,
        user_mph=user_vt_mph,
        map_mph=max_vt_mph,
    )
    inputs.vt = widen_speed(inputs.vt, mapped_vt, rows)
    rows = inputs.resolve_conflict(
        site_conflicts.V_ABOVE_MAP,
        ruled_out & v_is_high,
        user_mph=user_v_mph,
        map_mph=mapped_v.mph,
    )
    inputs.v = widen_speed(inputs.v, mapped_v, rows)
    rows = inputs.resolve_conflict(
        site_conflicts.EXPOSURE_TOO_OPEN,
        ruled_out & exposure_is_open,
        user_exposure=_EXPOSURE_LETTERS[sites.user_exposure],
        cover_exposure=_EXPOSURE_LETTERS[cover_min],
    )
    inputs.exposure_range = _widen_exposure(inputs, sites, rows)

    contradicts_region = has_vt & (region == OUTSIDE) & inputs.can_require_design()
    inputs.resolve_conflict(
        site_conflicts.VT_OUTSIDE_REGION, contradicts_region, user_mph=user_vt_mph
    )
    inputs.region = np.where(contradicts_region, np.int8(NEAR_OUTSIDE), region)
    return inputs


def widen_speed(speed: SelectedSpeeds, mapped: SelectedSpeeds, rows: BoolArray) -> SelectedSpeeds:
    """Widen the band of `rows` to cover `mapped`, and use the mapped speed where it may be higher."""
    if not rows.any():
        return speed
    band = SpeedBand(
        np.where(rows, np.fmin(speed.band.low_mph, mapped.band.low_mph), speed.band.low_mph),
        np.where(rows, np.fmax(speed.band.high_mph, mapped.band.high_mph), speed.band.high_mph),
    )
    map_governs = rows & (mapped.band.high_mph > speed.mph)
    return SelectedSpeeds(
        np.where(map_governs, mapped.mph, speed.mph),
        band,
        np.where(map_governs, mapped.source, speed.source),
        SpeedBand(*np.where(rows, band, speed.decisive_band)),
    )


def _reconcile_low_vt(inputs: SpeedInputs, user_mph: FloatArray, mapped: SelectedSpeeds) -> None:
    is_stale = select_rows_with_input(inputs.conflicts, "vt_mph")
    # A VT read for a category or an Ae that is itself too low gets no tolerance.
    basis_conflicts = select_rows_with_input(inputs.conflicts, "risk_category", "ae_ft2")
    min_mph = np.where(basis_conflicts, mapped.mph, mapped.band.low_mph - _VT_TOLERANCE_MPH)
    min_mph = np.fmax(min_mph, mapped.band.low_mph - _VT_TOLERANCE_MPH)
    rows = inputs.resolve_conflict(
        site_conflicts.VT_BELOW_MAP,
        (user_mph < min_mph - ROUNDING_MPH) & ~is_stale,
        user_mph=user_mph,
        map_mph=np.fmax(min_mph, mapped.band.low_mph),
    )
    inputs.vt = widen_speed(inputs.vt, mapped, rows | is_stale)


def _reconcile_low_v(inputs: SpeedInputs, user_mph: FloatArray, mapped: SelectedSpeeds) -> None:
    is_stale = select_rows_with_input(inputs.conflicts, "v_mph")
    category_conflicts = select_rows_with_input(inputs.conflicts, "risk_category")
    min_mph = np.where(
        category_conflicts, mapped.band.low_mph, mapped.mph * (1 - _V_TOLERANCE_FRACTION)
    )
    rows = inputs.resolve_conflict(
        site_conflicts.V_BELOW_MAP,
        (user_mph < min_mph - ROUNDING_MPH) & ~is_stale,
        user_mph=user_mph,
        map_mph=mapped.mph,
    )
    widened = widen_speed(inputs.v, mapped, rows | is_stale)
    # Loads use V itself, not the top of its band.
    user_governs = user_mph >= mapped.mph
    inputs.v = widened._replace(
        mph=np.where(user_governs, inputs.v.mph, widened.mph),
        source=np.where(user_governs, inputs.v.source, widened.source),
    )


def _select_unknown_sizes(sites: Sites) -> BoolArray:
    """Return the sites whose Ae could round up to more than one mapped size."""
    max_ft2 = np.fmax(sites.ae_ft2, sites.ae_high_ft2)
    return np.isnan(sites.ae_ft2) | (find_size_indices(max_ft2) > find_size_indices(sites.ae_ft2))


def _select_high_v(
    user_mph: FloatArray,
    mapped: SelectedSpeeds,
    eligibility: Eligibility,
    candidates: BoolArray,
    source: SpeedSource,
) -> BoolArray:
    is_high = candidates & (user_mph > mapped.mph * (1 + _V_TOLERANCE_FRACTION) + ROUNDING_MPH)
    rows = np.flatnonzero(
        is_high & (user_mph <= mapped.mph * (1 + _SPECIAL_WIND_TOLERANCE_FRACTION))
    )
    if len(rows):
        is_high[rows] = (
            source.classify_special_wind_region(eligibility.lat[rows], eligibility.lon[rows])
            != INSIDE
        )
    return is_high


def _reconcile_rough_exposure(inputs: SpeedInputs, sites: Sites, has_both: BoolArray) -> None:
    is_stale = select_rows_with_input(inputs.conflicts, "exposure")
    cover_min = EXPOSURE_RANGES[sites.land_cover_exposure, 0]
    rows = inputs.resolve_conflict(
        site_conflicts.EXPOSURE_TOO_ROUGH,
        has_both & (sites.user_exposure < cover_min) & ~is_stale,
        user_exposure=_EXPOSURE_LETTERS[sites.user_exposure],
        cover_exposure=_EXPOSURE_LETTERS[cover_min],
    )
    inputs.exposure_range = _widen_exposure(inputs, sites, rows | is_stale)


def _widen_exposure(inputs: SpeedInputs, sites: Sites, rows: BoolArray) -> CodeArray:
    cover_min, cover_max = EXPOSURE_RANGES[sites.land_cover_exposure].T
    combined_range = encode_exposure_range(
        np.minimum(cover_min, sites.user_exposure), np.maximum(cover_max, sites.user_exposure)
    )
    return np.where(rows, combined_range, inputs.exposure_range)
