"""The surface roughness of each NLCD and WorldCover class, and detection of a raster's legend."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from hazard.errors import InputError

_COMMON_NODATA_CODES = [0, 127, 128, 250, 255]
_MAX_INVALID_FRACTION = 0.02
# The only codes in both legends. Each is rough in one and open in the other.
_SHARED_CODES = (90, 95)


class SurfaceClass(IntEnum):
    """The surface roughness of a land cover class (Section 26.7.2), from rough to smooth.

    Compare a uint8 array with a member's `value`: the member itself would promote it to int64.
    """

    ROUGH = 0  # Surface Roughness B
    ROUGH_OR_OPEN = 1
    OPEN = 2  # Surface Roughness C
    BARE = 3  # open or smooth
    SMOOTH = 4  # Surface Roughness D
    NO_DATA = 5  # any of them


@dataclass(frozen=True)
class LandCoverLegend:
    """A land cover product's name, its attribution, and the class codes of each surface."""

    name: str
    credit: str
    classes: dict[SurfaceClass, tuple[int, ...]]

    @cached_property
    def surfaces(self) -> NDArray[np.uint8]:
        """A lookup table of the `SurfaceClass` of each code from 0 to 255."""
        table = np.full(256, SurfaceClass.NO_DATA, np.uint8)
        for surface, codes in self.classes.items():
            table[list(codes)] = surface
        return table


NLCD = LandCoverLegend(
    "NLCD",
    "National Land Cover Database, US Geological Survey",
    {
        SurfaceClass.ROUGH: (22, 23, 24, 41, 42, 43, 90),
        SurfaceClass.ROUGH_OR_OPEN: (21, 51, 52),
        SurfaceClass.OPEN: (71, 72, 73, 74, 81, 82, 95),
        SurfaceClass.BARE: (31,),
        SurfaceClass.SMOOTH: (11, 12),
    },
)
WORLDCOVER = LandCoverLegend(
    "WorldCover",
    "© ESA WorldCover project / Contains modified Copernicus Sentinel data (2021) processed by ESA WorldCover consortium. CC BY 4.0",
    {
        SurfaceClass.ROUGH: (50, 95),
        # Tree cover starts at a canopy of 10%, which can be open terrain.
        SurfaceClass.ROUGH_OR_OPEN: (10, 20),
        SurfaceClass.OPEN: (30, 40, 90, 100),
        SurfaceClass.BARE: (60,),
        SurfaceClass.SMOOTH: (70, 80),
    },
)
WORLDCOVER_WATER = 80


def _merge_legends() -> LandCoverLegend:
    classes = {
        surface: tuple({*codes, *WORLDCOVER.classes[surface]}.difference(_SHARED_CODES))
        for surface, codes in NLCD.classes.items()
    }
    classes[SurfaceClass.ROUGH_OR_OPEN] += _SHARED_CODES
    return LandCoverLegend("NLCD or WorldCover", "NLCD or ESA WorldCover", classes)


AMBIGUOUS_LEGEND = _merge_legends()


def detect_legend(values: NDArray, file_name: str) -> LandCoverLegend:
    """Detect the legend of a sample of a raster's values.

    Returns:
        The legend with fewer invalid values, or `AMBIGUOUS_LEGEND` for a tie.

    Raises:
        InputError: Over 2% of the values are invalid in both legends.
    """
    values = values[np.isfinite(values) & (values > -99) & (values < 65535)]
    values = values[~np.isin(values, _COMMON_NODATA_CODES)]
    nlcd_invalid = _select_invalid_values(values, NLCD)
    worldcover_invalid = _select_invalid_values(values, WORLDCOVER)
    fewest_invalid = min(nlcd_invalid, worldcover_invalid, key=len)
    if len(fewest_invalid) > _MAX_INVALID_FRACTION * len(values):
        examples = ", ".join(f"{code:g}" for code in np.unique(fewest_invalid)[:4])
        raise InputError(
            f"{file_name} contains values such as {examples}, which are not NLCD or WorldCover "
            "classes. Set land_cover to one of those products, resampled only by nearest neighbor.",
            "land_cover",
        )
    if len(nlcd_invalid) == len(worldcover_invalid):
        return AMBIGUOUS_LEGEND
    return NLCD if len(nlcd_invalid) < len(worldcover_invalid) else WORLDCOVER


def _select_invalid_values(values: NDArray, legend: LandCoverLegend) -> NDArray:
    return values[~np.isin(values, np.flatnonzero(legend.surfaces != SurfaceClass.NO_DATA))]
