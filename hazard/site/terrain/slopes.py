"""Detection of the windward slopes on a terrain profile."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hazard.array_types import FloatArray

_MIN_HEIGHT_FT = 15.0  # Section 26.8.1, in Exposures C and D
_GENTLE_GRADE = 0.025  # Flatter terrain is not part of a slope.
STEEP_GRADE = 0.1  # The uniform grade at which H/Lh is 0.2.
# In standard deviations of the DEM's noise: the dip that ends a slope, and the lowest slope.
_MIN_DIP_SIGMAS = 4.0
_MIN_HEIGHT_SIGMAS = 9.0


class Slope(NamedTuple):
    """The indexes of a slope's foot and crest in a profile."""

    foot: int
    crest: int


def find_windward_slopes(z_ft: FloatArray, step_ft: float, noise_ft: float) -> set[Slope]:
    """Find the rising slopes at every scale, such as a knoll and also the mountain under it.

    Args:
        z_ft: Elevations from upwind to downwind.
        step_ft: Their spacing.
        noise_ft: The standard deviation of the DEM's noise.
    """
    gentle_slopes = set(_iter_slopes(z_ft, step_ft, _GENTLE_GRADE, noise_ft))
    steep_slopes = _iter_slopes(z_ft, step_ft, STEEP_GRADE, noise_ft)
    return gentle_slopes | {
        slope for slope in steep_slopes if _is_distinct_bluff(slope, z_ft, gentle_slopes)
    }


def _iter_slopes(
    z_ft: FloatArray, step_ft: float, grade: float, noise_ft: float
) -> Iterator[Slope]:
    """Yield the slopes steeper than `grade`, merging them across ever deeper dips."""
    # With `grade` subtracted, each foot is a local minimum and each crest is a local maximum.
    detrended_ft = z_ft - grade * step_ft * np.arange(len(z_ft))
    is_rising = np.diff(detrended_ft) > 0
    extrema = [0, *(np.flatnonzero(is_rising[1:] != is_rising[:-1]) + 1).tolist(), len(z_ft) - 1]
    elevations_ft = detrended_ft.tolist()
    dip_ft = max(_MIN_HEIGHT_FT / 5, _MIN_DIP_SIGMAS * noise_ft)
    min_height_ft = max(_MIN_HEIGHT_FT, _MIN_HEIGHT_SIGMAS * noise_ft)
    while slopes := _find_ascents(elevations_ft, extrema, dip_ft):
        yield from (
            slope for slope in slopes if z_ft[slope.crest] - z_ft[slope.foot] >= min_height_ft
        )
        extrema = [index for slope in slopes for index in slope]
        dip_ft *= 2
        # Terrain with dips over a quarter of its height is several hills.
        min_height_ft = max(min_height_ft, 4 * dip_ft)


def _find_ascents(elevations_ft: list[float], extrema: list[int], dip_ft: float) -> list[Slope]:
    """Find the ascents higher than `dip_ft` that no deeper dip interrupts."""
    ascents = []
    foot = crest = extrema[0]
    for index in extrema:
        elevation_ft = elevations_ft[index]
        if elevation_ft > elevations_ft[crest]:
            crest = index
        elif elevation_ft < elevations_ft[foot] or elevation_ft < elevations_ft[crest] - dip_ft:
            if elevations_ft[crest] - elevations_ft[foot] > dip_ft:
                ascents.append(Slope(foot, crest))
            foot = crest = index
    if elevations_ft[crest] - elevations_ft[foot] > dip_ft:
        ascents.append(Slope(foot, crest))
    return ascents


def _is_distinct_bluff(slope: Slope, z_ft: FloatArray, gentle_slopes: set[Slope]) -> bool:
    """Return whether `slope` is a bluff in a long hillside, not just a hill's steepest part."""
    foot, crest = slope
    length = crest - foot
    below_ft = z_ft[foot] - z_ft[max(foot - length, 0)]
    above_ft = z_ft[min(crest + length, len(z_ft) - 1)] - z_ft[crest]
    if max(below_ft, above_ft) > 0.4 * (z_ft[crest] - z_ft[foot]):
        return False
    enclosing = (other for other in gentle_slopes if other.foot <= foot and crest <= other.crest)
    return all(other.crest - other.foot > 3 * length for other in enclosing)
