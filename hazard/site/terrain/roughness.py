"""The exposure of eight 45° sectors, from the surface roughness along rays through them.

Section 26.7 says only that a roughness must prevail, so each sector is classified twice. The
lenient criteria resolve every ambiguity toward Exposure B, and the strict ones toward Exposure D.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hazard.array_types import BoolArray, FloatArray
from hazard.asce7.exposure import DIRECTIONS, FetchDistances, compute_fetch_distances
from hazard.asce7.verdict import EXPOSURES
from hazard.site.terrain.legends import SurfaceClass
from hazard.units import M_PER_FT

SECTOR_COUNT = len(DIRECTIONS)
_RAYS_PER_SECTOR = 8
NEAR_RADIUS_FT = 490.0  # An open patch within this radius affects the exposure by itself.
_MIDDLE_RADIUS_FT = 1500.0
_B, _C, _D = (np.int8(EXPOSURES.index(category)) for category in "BCD")


class ExposureBounds(NamedTuple):
    """Indexes into `EXPOSURES` by the lenient and by the strict criteria, with -1 for unknown."""

    low: NDArray[np.int8]
    high: NDArray[np.int8]


class _ExposureCriteria(NamedTuple):
    max_open_fraction: float  # of a sector's area that is not rough, for Exposure B
    min_smooth_fraction: float  # of a ray's fetch
    min_ray_fraction: float  # of a sector's rays that have a smooth fetch, for Exposure D
    shore_offset_cells: float  # how much nearer the shoreline may be than in the raster


_LENIENT = _ExposureCriteria(0.50, 0.90, 0.50, -0.5)
_STRICT = _ExposureCriteria(0.25, 0.80, 0.25, 0.5)


@dataclass(frozen=True)
class SampleRays:
    """The radial sample points around a building with mean roof height `height_ft`."""

    height_ft: float

    @cached_property
    def fetches(self) -> FetchDistances:
        """The fetch distances of Section 26.7.3."""
        return compute_fetch_distances(self.height_ft)

    @property
    def step_ft(self) -> float:
        """The spacing of the points along a ray."""
        return max(50.0, self.height_ft / 4)

    @property
    def radius_ft(self) -> float:
        """The greatest distance that affects the exposure."""
        return self.fetches.inland_ft + self.fetches.smooth_ft

    @property
    def rings_ft(self) -> list[float]:
        """The radii within each of which a sector must be rough for Exposure B."""
        return sorted({NEAR_RADIUS_FT, _MIDDLE_RADIUS_FT, self.fetches.rough_ft})

    @cached_property
    def distances_ft(self) -> FloatArray:
        """The distance of each point along a ray."""
        # The extra steps allow for the uncertainty of a shoreline's location.
        step_count = math.ceil(self.radius_ft / self.step_ft) + 4
        return (np.arange(step_count) + 0.5) * self.step_ft

    @property
    def shape(self) -> tuple[int, int, int]:
        """The numbers of sectors, rays in a sector and steps. The first sector is from N to NE."""
        return SECTOR_COUNT, _RAYS_PER_SECTOR, len(self.distances_ft)

    @cached_property
    def offsets_m(self) -> NDArray[np.float32]:
        """The distances of all points east and north of the site, with shape (2, points)."""
        ray_count = SECTOR_COUNT * _RAYS_PER_SECTOR
        bearings = (np.arange(ray_count) + 0.5) * math.tau / ray_count
        unit_vectors = np.stack([np.sin(bearings), np.cos(bearings)])
        offsets_m = unit_vectors[..., None] * self.distances_ft * M_PER_FT
        return offsets_m.reshape(2, -1).astype(np.float32)

    def count_steps(self, radius_ft: float) -> int:
        """Count the points of a ray that are within `radius_ft`."""
        return int(np.searchsorted(self.distances_ft, radius_ft))

    def compute_area_fraction(self, mask: BoolArray, radius_ft: float) -> FloatArray:
        """Compute the fraction of each sector's area within `radius_ft` where `mask` is true.

        `mask` has shape (..., sectors, rays, steps), and the result has shape (..., sectors).
        """
        step_count = self.count_steps(radius_ft)
        # The weights are the areas of the rings. They are integers, so that ties are exact.
        weights = 2 * np.arange(step_count, dtype=np.int32) + 1
        counts = mask[..., :step_count].sum(axis=-2, dtype=np.int32)
        return counts @ weights / (_RAYS_PER_SECTOR * step_count**2)


def classify_sectors(
    surfaces: NDArray[np.uint8], rays: SampleRays, cell_m: FloatArray
) -> ExposureBounds:
    """Classify the exposure of each sector (Section 26.7.3).

    Args:
        surfaces: `SurfaceClass` values with shape (sites, sectors, rays, steps).
        rays: The sample points.
        cell_m: The raster's cell size at each site.

    Returns:
        The bounds, with shape (sites, sectors).
    """
    near = surfaces[..., : rays.count_steps(rays.fetches.rough_ft)]
    is_open = (near >= SurfaceClass.OPEN.value) & (near <= SurfaceClass.SMOOTH.value)
    is_smooth = surfaces == SurfaceClass.SMOOTH.value
    may_be_open = near != SurfaceClass.ROUGH.value
    may_be_smooth = surfaces >= SurfaceClass.BARE.value
    return ExposureBounds(
        _apply_criteria(is_open, is_smooth, rays, cell_m, _LENIENT),
        _apply_criteria(may_be_open, may_be_smooth, rays, cell_m, _STRICT),
    )


def _apply_criteria(
    is_open: BoolArray,
    is_smooth: BoolArray,
    rays: SampleRays,
    cell_m: FloatArray,
    criteria: _ExposureCriteria,
) -> NDArray[np.int8]:
    open_fractions = [rays.compute_area_fraction(is_open, radius_ft) for radius_ft in rays.rings_ft]
    is_b = np.max(open_fractions, axis=0) <= criteria.max_open_fraction
    smooth_ray_fraction = _has_smooth_fetch(is_smooth, rays, cell_m, criteria).mean(axis=-1)
    is_d = smooth_ray_fraction >= criteria.min_ray_fraction
    return np.where(is_d, _D, np.where(is_b, _B, _C))


def _has_smooth_fetch(
    is_smooth: BoolArray, rays: SampleRays, cell_m: FloatArray, criteria: _ExposureCriteria
) -> BoolArray:
    """Return whether each ray has a full smooth fetch that starts within the inland distance."""
    fetch_steps = rays.count_steps(rays.fetches.smooth_ft)
    start_count = is_smooth.shape[-1] - fetch_steps + 1
    # The shoreline is up to one step before the first smooth point.
    inland_ft = (
        rays.fetches.inland_ft + criteria.shore_offset_cells * cell_m / M_PER_FT + rays.step_ft / 2
    )
    is_near = rays.distances_ft[:start_count] <= inland_ft[:, None, None, None]
    # A candidate fetch is smooth at both ends. Only rays that have one need the moving sum.
    is_candidate = is_smooth[..., :start_count] & is_near & is_smooth[..., fetch_steps - 1 :]
    has_candidate = np.asarray(is_candidate.any(axis=-1))
    candidate_rays = is_smooth[has_candidate]
    cumulative = candidate_rays.cumsum(axis=-1, dtype=np.int16)
    smooth_counts = (
        cumulative[:, fetch_steps - 1 :]
        - cumulative[:, :start_count]
        + candidate_rays[:, :start_count]
    )
    is_fetch = is_candidate[has_candidate] & (
        smooth_counts >= criteria.min_smooth_fraction * fetch_steps
    )
    has_fetch = np.zeros_like(has_candidate)
    has_fetch[has_candidate] = is_fetch.any(axis=-1)
    return has_fetch
