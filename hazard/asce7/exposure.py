"""The upwind fetch distances that determine the exposure category (Section 26.7.3)."""

from typing import NamedTuple

# Upwind directions, clockwise from true north.
DIRECTIONS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")
LOW_ROOF_FT = 30.0


class FetchDistances(NamedTuple):
    """The upwind distances of Section 26.7.3 for one building.

    Attributes:
        rough_ft: The length of Surface Roughness B that Exposure B requires.
        smooth_ft: The length of Surface Roughness D that Exposure D requires.
        inland_ft: The distance that Exposure D extends downwind of Surface Roughness D.
    """

    rough_ft: float
    smooth_ft: float
    inland_ft: float


def compute_fetch_distances(height_ft: float) -> FetchDistances:
    """Compute the fetch distances for a mean roof height of `height_ft`."""
    twenty_h_ft = 20.0 * height_ft
    rough_ft = 1500.0 if height_ft <= LOW_ROOF_FT else max(2600.0, twenty_h_ft)
    return FetchDistances(rough_ft, max(5000.0, twenty_h_ft), max(600.0, twenty_h_ft))
