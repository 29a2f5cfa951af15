"""Sample the speed maps at sites, and select VT by effective plan area (Section 32.5.1)."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hazard.array_types import MISSING, BoolArray, CodeArray, FloatArray
from hazard.asce7.speed_maps import (
    MAPPED_AE_FT2,
    compute_log_interpolation_weight,
    find_mapped_area_index,
)
from hazard.asce7.verdict import SpeedBand
from hazard.assessment.determination.area_bounds import find_min_size_indices
from hazard.assessment.sites import Sites
from hazard.speed_maps.pack.source import Pack, get_bundled_pack
from hazard.speed_maps.source import USER, SampledSpeeds, SpeedSource

# Takes latitudes, longitudes and a return period in years.
type SpeedSampler = Callable[[FloatArray, FloatArray, int], SampledSpeeds]

SIZE_COUNT = len(MAPPED_AE_FT2)
_SIZE_COLUMN = np.arange(SIZE_COUNT)[:, None]
# The smallest size has the highest rank, and rank 0 stands for no size.
_RANK_BY_SIZE = (SIZE_COUNT - _SIZE_COLUMN).astype(np.int8)
_SIZE_BY_RANK = np.array([MISSING, *reversed(range(SIZE_COUNT))], np.int8)
_STEPS_PER_MPH = 1e4  # speeds are rounded to four decimals
_HALF_STEP_MPH = 5e-5


class SelectedSpeeds(NamedTuple):
    """One speed for each site, with its bounds and its source."""

    mph: FloatArray
    band: SpeedBand
    source: CodeArray  # index into SPEED_SOURCES
    # The highest lower bound and the lowest upper bound among the sizes that the site could have.
    decisive_band: SpeedBand


def sample_speeds(
    sampler: SpeedSampler,
    lat: FloatArray,
    lon: FloatArray,
    mri_yr: NDArray[np.integer],
    value_shape: tuple[int, ...] = (),
) -> SampledSpeeds:
    """Sample a map source at each site's return period.

    Args:
        sampler: A source's method for V or for VT.
        lat: The latitudes in degrees.
        lon: The longitudes in degrees.
        mri_yr: Each site's return period in years, or 0 to skip the site.
        value_shape: The shape of one site's speeds: `(SIZE_COUNT,)` for VT.

    Returns:
        The speeds, with NaN for a skipped site.
    """
    if _is_uniform(mri_yr) and mri_yr[0]:
        return sampler(lat, lon, int(mri_yr[0]))
    mph, low_mph, high_mph = np.full((3, len(lat), *value_shape), np.nan, np.float32)
    source = np.full(mph.shape, MISSING, np.int8)
    pending_yr = mri_yr.copy()
    while period_yr := int(pending_yr.max(initial=0)):
        rows = np.flatnonzero(pending_yr == period_yr)
        speeds = sampler(lat[rows], lon[rows], period_yr)
        mph[rows] = speeds.mph
        low_mph[rows] = speeds.low_mph
        high_mph[rows] = speeds.high_mph
        source[rows] = speeds.source
        pending_yr[rows] = 0
    return SampledSpeeds(mph, low_mph, high_mph, source)


def find_size_indices(ae_ft2: FloatArray) -> CodeArray:
    """Return the index of the mapped size that each Ae rounds up to, or `MISSING` for NaN."""
    size_index = find_mapped_area_index(ae_ft2).astype(np.int8)
    size_index[np.isnan(ae_ft2)] = MISSING
    return size_index


def choose_vt_sampler(source: SpeedSource, sites: Sites, size_index: CodeArray) -> SpeedSampler:
    """Return a sampler of one size's map if `select_vt` would read no other, else of all eight.

    Reading one map saves a fifth of the assessment's time.
    """
    if isinstance(source, Pack) and source is get_bundled_pack() and _is_uniform(size_index):
        needs_other_sizes = sites.interpolate | (sites.ae_high_ft2 > sites.ae_ft2)
        if size_index[0] != MISSING and not np.count_nonzero(needs_other_sizes):
            return partial(source.sample_vt_at_mapped_ae, size=size_index[0])
    return source.sample_vt


def select_v(v_map: SampledSpeeds) -> SelectedSpeeds:
    """Return the mapped basic wind speed of each site."""
    speeds_mph = _round_speeds([v_map.mph, v_map.low_mph, v_map.high_mph])
    band = SpeedBand(speeds_mph[1], speeds_mph[2])
    return SelectedSpeeds(speeds_mph[0], band, _mask_missing_sources(v_map.source, band), band)


def select_vt(vt_maps: SampledSpeeds, sites: Sites, size_index: CodeArray) -> SelectedSpeeds:
    """Select each site's tornado speed from the maps of the eight sizes (Section 32.5.1).

    Args:
        vt_maps: VT at each site for each mapped size.
        sites: The sites, for their Ae and `interpolate`.
        size_index: The result of `find_size_indices`.

    Returns:
        The speeds. Where Ae is a range or is missing, the band spans every size that the site could
        have. Where it is missing, `mph` is NaN.
    """
    maps_mph = (vt_maps.mph, vt_maps.low_mph, vt_maps.high_mph)
    if _is_uniform(size_index):
        cells: tuple = (slice(None), size_index[0])
    else:
        cells = (np.arange(len(size_index)), size_index)
    selected_mph = _round_speeds([map_mph[cells] for map_mph in maps_mph])
    source = vt_maps.source[cells].copy()

    if np.count_nonzero(sites.interpolate):
        rows = np.flatnonzero(sites.interpolate & (size_index > 0))
        weight = compute_log_interpolation_weight(sites.ae_ft2[rows])
        is_between_sizes = weight < 1
        rows = rows[is_between_sizes]
        weight = weight[is_between_sizes]
        smaller_cells = (rows, size_index[rows] - 1)
        for speeds_mph, map_mph in zip(selected_mph, maps_mph, strict=True):
            smaller_mph = _round_speeds(map_mph[smaller_cells])
            interpolated_mph = (1 - weight) * smaller_mph + weight * speeds_mph[rows]
            speeds_mph[rows] = interpolated_mph.round(2)
        source[rows] = np.minimum(source[rows], vt_maps.source[smaller_cells])

    mph = selected_mph[0]
    band = SpeedBand(selected_mph[1], selected_mph[2])
    decisive_band = band
    lacks_area = size_index == MISSING
    size_is_uncertain = lacks_area | (sites.ae_high_ft2 > sites.ae_ft2)
    if np.count_nonzero(size_is_uncertain):
        lows_mph, highs_mph = _limit_to_possible_sizes(vt_maps, sites)
        band.high_mph[size_is_uncertain] = _round_speeds(highs_mph.max(axis=0))[size_is_uncertain]
        band.low_mph[lacks_area] = _round_speeds(lows_mph.min(axis=0))[lacks_area]
        decisive_low_mph = np.where(
            size_is_uncertain, _round_speeds(lows_mph.max(axis=0)), band.low_mph
        )
        decisive_high_mph = np.where(
            lacks_area, _round_speeds(highs_mph.min(axis=0)), _round_speeds(vt_maps.high_mph[cells])
        )
        decisive_high_mph[~size_is_uncertain] = band.high_mph[~size_is_uncertain]
        decisive_band = SpeedBand(decisive_low_mph, decisive_high_mph)
        mph[lacks_area] = np.nan
        least_trusted_source = np.ascontiguousarray(vt_maps.source.T).min(axis=0)
        source[size_is_uncertain] = least_trusted_source[size_is_uncertain]
    return SelectedSpeeds(mph, band, _mask_missing_sources(source, band), decisive_band)


def apply_user_speeds(speeds: SelectedSpeeds, user_mph: FloatArray) -> SelectedSpeeds:
    """Return `speeds` with each `user_mph` that is not NaN as an exact value."""
    is_supplied = ~np.isnan(user_mph)
    if not is_supplied.any():
        return speeds
    return SelectedSpeeds(
        mph=np.where(is_supplied, user_mph, speeds.mph),
        band=_replace_bounds(speeds.band, is_supplied, user_mph),
        source=np.where(is_supplied, np.int8(USER), speeds.source),
        decisive_band=_replace_bounds(speeds.decisive_band, is_supplied, user_mph),
    )


def find_trigger_sizes(
    vt_maps: SampledSpeeds, vt: SelectedSpeeds, size_index: CodeArray, min_threshold_mph: FloatArray
) -> CodeArray:
    """Find the smallest mapped size at which steps 3 and 4 of Section 32.5.2 could pass.

    Args:
        vt_maps: VT at each site for each mapped size.
        vt: Each site's VT at its own size.
        size_index: The index of that size.
        min_threshold_mph: The lower bound of each site's threshold.

    Returns:
        Indices into `MAPPED_AE_FT2`, or `MISSING` where no size passes.
    """
    # With half a step of margin, the raw float32 speeds compare as the rounded ones do.
    raw_threshold_mph = (min_threshold_mph - _HALF_STEP_MPH).astype(np.float32)
    passes = np.ascontiguousarray(vt_maps.high_mph.T) >= raw_threshold_mph
    rows = (vt.source == USER).nonzero()[0]
    if len(rows):
        # A supplied VT overrides the map at its size, and so decides every size on one side.
        user_size = size_index[rows]
        passes[:, rows] = np.where(
            vt.mph[rows] >= min_threshold_mph[rows],
            passes[:, rows] | (user_size <= _SIZE_COLUMN),
            passes[:, rows] & (user_size < _SIZE_COLUMN) & (user_size != MISSING),
        )
    # Counting the passes would be wrong: VT need not rise with size in a pack that mixes sources.
    # The maximum rank finds the first pass, and is faster than `argmax` along this axis.
    return _SIZE_BY_RANK[np.maximum.reduce(passes * _RANK_BY_SIZE)]


def _limit_to_possible_sizes(vt_maps: SampledSpeeds, sites: Sites) -> SpeedBand:
    """Return VT's bounds by (size, site). An impossible size repeats the smallest possible one."""
    min_size = find_min_size_indices(sites)
    max_size = find_mapped_area_index(sites.ae_high_ft2)
    is_possible = (min_size <= _SIZE_COLUMN) & (max_size >= _SIZE_COLUMN)
    smallest_cells = (np.arange(len(sites)), min_size)
    return SpeedBand(
        np.where(is_possible, vt_maps.low_mph.T, vt_maps.low_mph[smallest_cells]),
        np.where(is_possible, vt_maps.high_mph.T, vt_maps.high_mph[smallest_cells]),
    )


def _replace_bounds(band: SpeedBand, rows: BoolArray, mph: FloatArray) -> SpeedBand:
    return SpeedBand(np.where(rows, mph, band.low_mph), np.where(rows, mph, band.high_mph))


def _mask_missing_sources(source: CodeArray, band: SpeedBand) -> CodeArray:
    return np.where(np.isnan(band.high_mph), np.int8(MISSING), source)


def _is_uniform(codes: NDArray[np.integer]) -> bool:
    return len(codes) > 0 and not np.count_nonzero(codes != codes[0])


def _round_speeds(speeds_mph: FloatArray | list[FloatArray]) -> FloatArray:
    """Convert float32 speeds to float64 without their noise: 106.93, not 106.93000030517578."""
    rounded = np.array(speeds_mph, np.float64)
    rounded *= _STEPS_PER_MPH
    np.rint(rounded, out=rounded)
    rounded /= _STEPS_PER_MPH
    return rounded
