"""Detection of the hill, ridge or escarpment under a site, and its Kzt (Section 26.8)."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from hazard.array_types import FloatArray
from hazard.asce7.exposure import DIRECTIONS
from hazard.asce7.velocity_pressure import compute_kzt
from hazard.site.terrain.dem import WINDOW_RADIUS_FT, ElevationWindow
from hazard.site.terrain.profiles import (
    TerrainProfile,
    extract_profile,
    find_apron_foot,
    locate_elevation_ft,
    locate_escarpment_edge_ft,
    locate_summit_ft,
)
from hazard.site.terrain.slopes import Slope, find_windward_slopes
from hazard.site.terrain.valleys import MAX_FLOOR_RELIEF_FRACTION, measure_valley_depth_ft

FeatureShape = Literal["ridge", "escarpment", "hill"]

_MIN_PROFILE_EXTENT_FT = 1600.0
_PROFILES_PER_DIRECTION = 4
_MAX_HILL_ASPECT_RATIO = 2.5  # A more elongated feature is a ridge.
# A slope that is truncated beyond this distance has enough data to determine its steepness.
_SUFFICIENT_DISTANCE_FT = 0.75 * WINDOW_RADIUS_FT
_MIN_TRUNCATED_GRADE = 0.07
_MIN_VALLEY_DEPTH_FT = 60.0
_MIN_VALLEY_DEPTH_FRACTION = 0.15  # of H. A shallower valley is a gully in the feature.
_CREST_ZONE_FRACTION = 0.25  # of Lh
# Sample points as complex numbers: the unit circle every 5°, and the unit disk.
_UNIT_CIRCLE = np.exp(1j * np.linspace(0, math.tau, 72, endpoint=False))
_UNIT_DISK = np.append(0, np.linspace(0.125, 1, 8)[:, None] * _UNIT_CIRCLE[::3])


@dataclass(frozen=True)
class TopographicFeature:
    """A hill, ridge or escarpment, in the terms of Figure 26.8-1.

    Attributes:
        shape: `ridge`, `escarpment` or `hill`.
        height_ft: H.
        half_length_ft: Lh.
        x_ft: The distance from the crest to the site, negative upwind.
        crest_elevation_ft: The elevation of the crest.
        bearing_deg: The direction that the wind comes from, along the measured profile.
    """

    shape: FeatureShape
    height_ft: float
    half_length_ft: float
    x_ft: float
    crest_elevation_ft: float
    bearing_deg: float

    def compute_kzt(self, z_ft: float, exposure: str) -> float:
        """Compute Kzt at `z_ft` above the site, in Exposure B, C or D (Eq. 26.8-1)."""
        return compute_kzt(
            z_ft, exposure, self.shape, self.height_ft, self.half_length_ft, self.x_ft
        ).value


class SpeedUp(NamedTuple):
    """The topographic effect for one wind direction.

    Attributes:
        kzt: The greatest Kzt, or None if the DEM's extent is insufficient.
        feature: The feature that governs it, or None if Kzt is 1 or unknown.
        profile: The profile on which it was measured.
        unsheltered_kzt: The greatest Kzt of the features from which a valley shelters the site.
    """

    kzt: float | None
    feature: TopographicFeature | None
    profile: TerrainProfile
    unsheltered_kzt: float = 1.0


class _ProfileAnalysis(NamedTuple):
    profile: TerrainProfile
    features: list[TopographicFeature]
    truncation_elevations_ft: list[float]  # where the data ends on a slope that may affect the site


def compute_speed_ups(
    window: ElevationWindow, z_ft: float, exposures: Sequence[Sequence[str]]
) -> list[SpeedUp]:
    """Compute the greatest Kzt for each wind direction, over bearings within 22.5° of it.

    Args:
        window: The elevations around the site.
        z_ft: The height above ground.
        exposures: The possible exposures for each of `DIRECTIONS`.

    Returns:
        One result for each of `DIRECTIONS`.
    """
    profile_count = len(DIRECTIONS) * _PROFILES_PER_DIRECTION
    noise_ft = window.estimate_noise_ft()
    profiles = [
        extract_profile(window, 360 * index / profile_count) for index in range(profile_count)
    ]
    analyses = [_analyze_profile(window, profile, noise_ft) for profile in profiles]
    valley_depth_ft = measure_valley_depth_ft(profiles[: profile_count // 2])

    def is_sheltered_from(feature: TopographicFeature) -> bool:
        """Return whether the entire building is in a valley that cuts deeply into `feature`."""
        min_depth_ft = max(
            _MIN_VALLEY_DEPTH_FT, 2 * z_ft, _MIN_VALLEY_DEPTH_FRACTION * feature.height_ft
        )
        is_near_crest = abs(feature.x_ft) < _CREST_ZONE_FRACTION * feature.half_length_ft
        is_above_crest = window.elevation_ft + z_ft > feature.crest_elevation_ft
        is_on_valley_floor = feature.height_ft <= MAX_FLOOR_RELIEF_FRACTION * valley_depth_ft
        return (
            valley_depth_ft >= min_depth_ft
            and not (is_near_crest and is_above_crest)
            and not is_on_valley_floor
        )

    # A slope that faces between two directions is steeper than on either one's profile.
    # The direction's own bearing is first, so that it wins a tie.
    offsets = sorted(
        range(-_PROFILES_PER_DIRECTION // 2, _PROFILES_PER_DIRECTION // 2 + 1), key=abs
    )
    center_indexes = range(0, profile_count, _PROFILES_PER_DIRECTION)
    speed_ups = []
    for center_index, direction_exposures in zip(center_indexes, exposures, strict=True):
        candidates = [
            _compute_speed_up(
                analyses[center_index + offset],
                analyses,
                z_ft,
                direction_exposures,
                is_sheltered_from,
            )
            for offset in offsets
        ]
        governing = candidates[0]
        if governing.kzt:
            governing = max(candidates, key=lambda candidate: candidate.kzt or 0)
        unsheltered_kzt = max(candidate.unsheltered_kzt for candidate in candidates)
        speed_ups.append(governing._replace(unsheltered_kzt=unsheltered_kzt))
    return speed_ups


def _compute_speed_up(
    analysis: _ProfileAnalysis,
    all_analyses: list[_ProfileAnalysis],
    z_ft: float,
    exposures: Sequence[str],
    is_sheltered_from: Callable[[TopographicFeature], bool],
) -> SpeedUp:
    profile = analysis.profile
    has_all_slopes = all(
        _is_complete_on_other_profile(elevation_ft, profile.bearing_deg, all_analyses)
        for elevation_ft in analysis.truncation_elevations_ft
    )
    if profile.extent_ft < _MIN_PROFILE_EXTENT_FT or not has_all_slopes:
        return SpeedUp(None, None, profile)
    max_kzt = 1.0
    unsheltered_kzt = 1.0
    governing_feature = None
    for feature in analysis.features:
        feature_kzt = max(feature.compute_kzt(z_ft, exposure) for exposure in exposures)
        if is_sheltered_from(feature):
            unsheltered_kzt = max(unsheltered_kzt, feature_kzt)
        elif feature_kzt > max_kzt:
            max_kzt = feature_kzt
            governing_feature = feature
    return SpeedUp(max_kzt, governing_feature, profile, unsheltered_kzt)


def _is_complete_on_other_profile(
    elevation_ft: float, bearing_deg: float, analyses: list[_ProfileAnalysis]
) -> bool:
    """Return whether a slope that is truncated at `elevation_ft` is complete at another bearing."""
    for analysis in analyses:
        angle_deg = abs((analysis.profile.bearing_deg - bearing_deg + 180) % 360 - 180)
        if analysis.truncation_elevations_ft or angle_deg >= 90:
            continue
        for feature in analysis.features:
            if 0 < feature.crest_elevation_ft - elevation_ft < feature.height_ft:
                return True
    return False


def _analyze_profile(
    window: ElevationWindow, profile: TerrainProfile, noise_ft: float
) -> _ProfileAnalysis:
    analysis = _ProfileAnalysis(profile, [], [])
    if profile.extent_ft < _MIN_PROFILE_EXTENT_FT:
        return analysis
    slopes = sorted(find_windward_slopes(profile.z_ft, profile.step_ft, noise_ft))
    for slope in slopes:
        foot_ft, crest_ft = profile.along_ft[list(slope)]
        height_ft = profile.z_ft[slope.crest] - profile.z_ft[slope.foot]
        # K2 is 0 beyond 4 Lh, and Lh is at most 5 H.
        max_distance_ft = min(20 * height_ft, 8 * height_ft + 4 * (crest_ft - foot_ft))
        if foot_ft > 0 or -crest_ft > max_distance_ft:
            continue
        full_slope = _find_full_slope(slope, slopes, profile.z_ft)
        features = list(_iter_features(window, profile, slope, full_slope, noise_ft))
        analysis.features.extend(features)
        analysis.truncation_elevations_ft.extend(
            _iter_truncation_elevations_ft(profile, slope, bool(features))
        )
    return analysis


def _iter_truncation_elevations_ft(
    profile: TerrainProfile, slope: Slope, affects_site: bool
) -> Iterator[float]:
    """Yield each elevation where the data ends on a steep slope that may affect the site."""
    _, along_ft, z_ft = profile
    span = max(2, (slope.crest - slope.foot) // 10)

    def is_steep(start: int) -> bool:
        return bool(
            z_ft[start + span] - z_ft[start] > _MIN_TRUNCATED_GRADE * span * profile.step_ft
        )

    may_affect_site = affects_site or along_ft[slope.crest] >= 0
    is_foot_truncated = slope.foot == 0 and -along_ft[0] < _SUFFICIENT_DISTANCE_FT
    if may_affect_site and is_foot_truncated and is_steep(0):
        yield float(z_ft[0])
    is_crest_truncated = slope.crest == len(z_ft) - 1 and along_ft[-1] < _SUFFICIENT_DISTANCE_FT
    if affects_site and is_crest_truncated and is_steep(-1 - span):
        yield float(z_ft[-1])


def _find_full_slope(slope: Slope, slopes: list[Slope], z_ft: FloatArray) -> Slope:
    """Find the longest slope with the same crest and at most four times the height."""
    min_foot_ft = z_ft[slope.crest] - 4 * (z_ft[slope.crest] - z_ft[slope.foot])
    return min(
        other for other in slopes if other.crest == slope.crest and z_ft[other.foot] >= min_foot_ft
    )


def _iter_features(
    window: ElevationWindow,
    profile: TerrainProfile,
    slope: Slope,
    full_slope: Slope,
    noise_ft: float,
) -> Iterator[TopographicFeature]:
    """Yield each feature that `slope` may belong to, if the site is on its upper half."""
    _, along_ft, z_ft = profile
    slope = Slope(find_apron_foot(profile, slope), slope.crest)
    base_ft = float(z_ft[slope.foot])
    site_ft = window.elevation_ft
    slope_top_ft = along_ft[slope.crest]
    height_ft = z_ft[slope.crest] - base_ft
    mid_height_ft = base_ft + height_ft / 2
    half_length_ft = _estimate_half_length_ft(window, profile, slope)

    def get_leeward_ft(lh_multiple: float) -> FloatArray:
        """Return the elevations from the crest to `lh_multiple` times Lh downwind."""
        end = np.searchsorted(along_ft, slope_top_ft + lh_multiple * half_length_ft, "right")
        return z_ft[slope.crest : end]

    def build_feature(
        shape: FeatureShape, crest_along_ft: float, crest_z_ft: float
    ) -> TopographicFeature:
        mid_along_ft = locate_elevation_ft(profile, slope, (base_ft + crest_z_ft) / 2)
        return TopographicFeature(
            shape=shape,
            height_ft=_round_length(crest_z_ft - base_ft),
            half_length_ft=_round_length(max(crest_along_ft - mid_along_ft, 1.0)),
            x_ft=_round_length(-crest_along_ft),
            crest_elevation_ft=_round_length(crest_z_ft),
            bearing_deg=profile.bearing_deg,
        )

    # If the terrain falls below mid-height between the crest and the site, the site is not on it.
    crest_to_site_ft = get_leeward_ft(max(-slope_top_ft, 0) / half_length_ft)
    if min(site_ft, crest_to_site_ft.min()) < mid_height_ft:
        return
    if get_leeward_ft(2).min() > mid_height_ft:
        edge_along_ft = locate_escarpment_edge_ft(profile, slope, half_length_ft)
        yield build_feature("escarpment", edge_along_ft, z_ft[slope.crest])

    is_leeward_truncated = along_ft[-1] < slope_top_ft + 2 * half_length_ft
    has_leeward_slope = get_leeward_ft(4).min() < base_ft + 0.75 * height_ft
    if not (is_leeward_truncated or has_leeward_slope):
        return
    summit_ft = _find_hill_summit_ft(window, profile, slope)
    if summit_ft is None and full_slope.foot < slope.foot:
        summit_ft = _find_hill_summit_ft(window, profile, full_slope)
    if summit_ft is not None and site_ft < (base_ft + summit_ft) / 2:
        return
    shape: FeatureShape = "ridge" if summit_ft is None else "hill"
    crest_z_ft = float(get_leeward_ft(0.3).max())
    yield build_feature(
        shape, locate_summit_ft(profile, slope, half_length_ft, noise_ft), crest_z_ft
    )
    # Any point of a level top can be the crest, including the site.
    if slope_top_ft < 0 and crest_to_site_ft.min() > crest_z_ft - 0.01 * height_ft:
        yield build_feature(shape, 0.0, crest_z_ft)


def _round_length(length_ft: float) -> float:
    return round(float(length_ft), 1) + 0.0  # Adding 0.0 turns -0.0 into 0.0.


def _estimate_half_length_ft(
    window: ElevationWindow, profile: TerrainProfile, slope: Slope
) -> float:
    """Estimate Lh, which sets the scale of the search around a crest. It is at least one cell."""
    mid_height_ft = float(profile.z_ft[list(slope)].mean())
    crest_along_ft = float(profile.along_ft[slope.crest])
    return max(crest_along_ft - locate_elevation_ft(profile, slope, mid_height_ft), window.cell_ft)


def _find_hill_summit_ft(
    window: ElevationWindow, profile: TerrainProfile, slope: Slope
) -> float | None:
    """Return the summit elevation near the crest, or None unless it is an isolated, round hill."""
    half_length_ft = _estimate_half_length_ft(window, profile, slope)
    base_ft = profile.z_ft[slope.foot]
    summit_point_ft = profile.along_ft[slope.crest] * profile.downwind
    for _ in range(2):  # Move twice to the highest point within Lh.
        points_ft = summit_point_ft + half_length_ft * _UNIT_DISK
        elevations_ft = np.nan_to_num(window.interpolate_elevations(points_ft), nan=-math.inf)
        summit_point_ft = points_ft[elevations_ft.argmax()]
        summit_ft = float(elevations_ft.max())
    distances_ft = np.linspace(0.1, 8, 80) * half_length_ft
    radial_ft = window.interpolate_elevations(
        summit_point_ft + _UNIT_CIRCLE[:, None] * distances_ft
    )
    is_lower_half = radial_ft < (base_ft + summit_ft) / 2
    # The widths of the upper half through the summit, every 5°.
    widths_ft = distances_ft[is_lower_half.argmax(axis=1)].reshape(2, -1).sum(axis=0)
    is_isolated = is_lower_half.any(axis=1).all()
    is_round = widths_ft.max() <= _MAX_HILL_ASPECT_RATIO * widths_ft.min()
    return summit_ft if is_isolated and is_round else None
