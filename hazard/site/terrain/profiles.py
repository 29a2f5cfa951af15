"""Terrain profiles through a site, and the foot and crest of a slope on a profile."""

import math
from typing import NamedTuple

import numpy as np

from hazard.array_types import FloatArray
from hazard.site.terrain.dem import WINDOW_RADIUS_FT, ElevationWindow
from hazard.site.terrain.slopes import Slope

_MAX_GAP_CELLS = 4  # A shorter nodata gap is interpolated.
_MIN_APRON_GRADE = 0.005
_FACE_EXPONENTS = np.array([1.0, 1.25, 1.5, 1.75, 2.0])  # from a sharp edge to a rounded one


class TerrainProfile(NamedTuple):
    """The continuous terrain along one wind direction through the site.

    Attributes:
        bearing_deg: The direction that the wind comes from, clockwise from north.
        along_ft: Evenly spaced distances from the site, negative upwind.
        z_ft: The elevation at each distance.
    """

    bearing_deg: float
    along_ft: FloatArray
    z_ft: FloatArray

    @property
    def extent_ft(self) -> float:
        """The distance from the site to the nearer end."""
        return float(min(-self.along_ft[0], self.along_ft[-1]))

    @property
    def step_ft(self) -> float:
        """The spacing of the points."""
        return float(self.along_ft[1] - self.along_ft[0])

    @property
    def downwind(self) -> complex:
        """The unit vector of the wind, as east + north * 1j."""
        return _compute_downwind_vector(self.bearing_deg)


def extract_profile(window: ElevationWindow, bearing_deg: float) -> TerrainProfile:
    """Extract the profile for wind from `bearing_deg`, up to the first large gap on each side."""
    step_ft = max(window.cell_ft / 2, 10.0)
    site_index = int(WINDOW_RADIUS_FT / step_ft)
    along_ft = np.arange(-site_index, site_index + 1) * step_ft
    z_ft = window.interpolate_elevations(along_ft * _compute_downwind_vector(bearing_deg))
    z_ft[site_index] = window.elevation_ft
    valid_indexes = np.flatnonzero(~np.isnan(z_ft))
    gaps = np.flatnonzero(np.diff(valid_indexes) * step_ft > _MAX_GAP_CELLS * window.cell_ft) + 1
    segment = next(
        segment for segment in np.split(valid_indexes, gaps) if segment[-1] >= site_index
    )
    segment_ft = along_ft[segment[0] : segment[-1] + 1]
    return TerrainProfile(
        bearing_deg, segment_ft, np.interp(segment_ft, along_ft[segment], z_ft[segment])
    )


def find_apron_foot(profile: TerrainProfile, slope: Slope) -> int:
    """Find the index of a slope's foot, including the apron that descends gently below it."""
    foot, crest = slope
    height_ft = profile.z_ft[crest] - profile.z_ft[foot]
    fall_ft = profile.z_ft[foot] - profile.z_ft[foot::-1][: crest - foot + 1]
    # The apron ends at a rise, or at a fall large enough to be another slope.
    is_apron = np.logical_and.accumulate(
        (fall_ft > -0.02 * height_ft) & (fall_ft < 0.12 * height_ft)
    )
    excess_fall_ft = fall_ft[is_apron] - _MIN_APRON_GRADE * profile.step_ft * np.arange(
        is_apron.sum()
    )
    return foot - int(excess_fall_ft.argmax())


def locate_elevation_ft(profile: TerrainProfile, slope: Slope, elevation_ft: float) -> float:
    """Locate the first point upwind of the crest at `elevation_ft`, as a distance from the site."""
    _, along_ft, z_ft = profile
    below = slope.foot + int(np.flatnonzero(z_ft[slope.foot : slope.crest] <= elevation_ft)[-1])
    return float(np.interp(elevation_ft, z_ft[below : below + 2], along_ft[below : below + 2]))


def locate_summit_ft(
    profile: TerrainProfile, slope: Slope, half_length_ft: float, noise_ft: float
) -> float:
    """Locate the crest of a ridge or hill.

    Args:
        profile: The terrain.
        slope: The windward slope.
        half_length_ft: An estimate of Lh.
        noise_ft: The standard deviation of the DEM's noise.

    Returns:
        The mean distance from the site of the points that are within noise of the highest.
    """
    is_near = abs(profile.along_ft - profile.along_ft[slope.crest]) <= 0.3 * half_length_ft
    z_ft = profile.z_ft[is_near]
    return float(profile.along_ft[is_near][z_ft >= z_ft.max() - 3 * noise_ft].mean())


def locate_escarpment_edge_ft(
    profile: TerrainProfile, slope: Slope, half_length_ft: float
) -> float:
    """Locate an escarpment's crest by fitting a straight or rounded face below a level top.

    The fit uses the entire upper half, because cells round a sharp edge and noise moves a round one.

    Args:
        profile: The terrain.
        slope: The windward slope.
        half_length_ft: An estimate of Lh.

    Returns:
        The crest's distance from the site, negative upwind.
    """
    slope_top_ft = profile.along_ft[slope.crest]
    x = np.linspace(-1, 0.3, 79)  # in multiples of Lh from the top of the slope
    z_ft = np.interp(slope_top_ft + x * half_length_ft, profile.along_ft, profile.z_ft)
    candidate_edges = x[18:]  # from -0.7
    drops = np.maximum(candidate_edges[:, None] - x, 0) ** _FACE_EXPONENTS[:, None, None]
    drops -= drops.mean(axis=-1, keepdims=True)
    correlations = -(drops @ z_ft) / np.linalg.norm(drops, axis=-1)
    best_edge = candidate_edges[correlations.max(axis=0).argmax()]
    return float(slope_top_ft + best_edge * half_length_ft)


def _compute_downwind_vector(bearing_deg: float) -> complex:
    return -complex(math.sin(math.radians(bearing_deg)), math.cos(math.radians(bearing_deg)))
