"""The four steps of Section 32.5.2, evaluated over the range of every uncertain input.

Speeds are in mph, and NaN means no data.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hazard.array_types import MISSING, BoolArray, CodeArray, FloatArray, is_one_of, select_codes

MIN_VT_MPH = 60.0  # step 3
VT_TO_V_RATIOS = (0.5, 0.6, 0.67)  # step 4, by ExposureCategory
ROUNDING_MPH = 1e-9  # 0.67V is not exact in binary, and equality must pass


class RiskCategory(IntEnum):
    """The risk categories of Table 1.5-1, in ascending order."""

    I = 0  # noqa: E741
    II = 1
    III = 2
    IV = 3


class ExposureCategory(IntEnum):
    """The exposure categories of Section 26.7.3, from the roughest to the most open."""

    B = 0
    C = 1
    D = 2


class ExposureRange(IntEnum):
    """The exposures that a site could have. The code `MISSING` allows all three.

    A single exposure has the value of its `ExposureCategory`.
    """

    B = 0
    C = 1
    D = 2
    B_TO_C = 3
    C_TO_D = 4


class Outcome(IntEnum):
    """The reason for a site's verdict: the deciding step, or the input that is needed."""

    REQUIRED = 0
    LOW_RISK = 1
    OUTSIDE_REGION = 2
    BELOW_MINIMUM = 3
    WIND_GOVERNS = 4
    NEEDS_AREA = 5
    NEEDS_EXPOSURE = 6
    NEEDS_EXPOSURE_OR_SPEEDS = 7
    NEEDS_VT = 8
    NEEDS_V = 9
    BEYOND_MAPS = 10
    NO_DATA = 11
    INVALID_INPUT = 12
    NEEDS_RISK_CATEGORY = 13
    NEEDS_LOCATION = 14
    INPUT_CONFLICT = 15


class SpeedBand(NamedTuple):
    """The lower and upper bound of a speed at each site."""

    low_mph: FloatArray
    high_mph: FloatArray


EXPOSURES = tuple(exposure.name for exposure in ExposureCategory)
# The lower and upper ExposureCategory of each ExposureRange.
EXPOSURE_RANGES = np.array(
    [
        (ExposureCategory.B, ExposureCategory.B),
        (ExposureCategory.C, ExposureCategory.C),
        (ExposureCategory.D, ExposureCategory.D),
        (ExposureCategory.B, ExposureCategory.C),
        (ExposureCategory.C, ExposureCategory.D),
        (ExposureCategory.B, ExposureCategory.D),  # MISSING
    ],
    np.int8,
)
_MIN_RATIO_BY_RANGE, _MAX_RATIO_BY_RANGE = np.array(VT_TO_V_RATIOS)[EXPOSURE_RANGES.T]
_EXPOSURE_COLUMN = np.arange(len(ExposureCategory))[:, None]
# Shape (exposure categories, exposure ranges).
_RANGE_INCLUDES_EXPOSURE = (EXPOSURE_RANGES[:, 0] <= _EXPOSURE_COLUMN) & (
    EXPOSURE_RANGES[:, 1] >= _EXPOSURE_COLUMN
)


def encode_exposure_range(low: NDArray[np.integer], high: NDArray[np.integer]) -> CodeArray:
    """Return the `ExposureRange` from each `low` to each `high` exposure category.

    It is `MISSING` where the range is B to D, or where either bound is missing.
    """
    return select_codes(
        (low == high, low),
        ((low == ExposureCategory.B) & (high == ExposureCategory.C), ExposureRange.B_TO_C),
        ((low == ExposureCategory.C) & (high == ExposureCategory.D), ExposureRange.C_TO_D),
        default=MISSING,
    )


def is_exposure_uncertain(exposure_range: CodeArray) -> BoolArray:
    """Return a mask of the `ExposureRange` codes that allow more than one exposure."""
    return is_one_of(exposure_range, MISSING, ExposureRange.B_TO_C, ExposureRange.C_TO_D)


def compute_threshold_band(v: SpeedBand, exposure_range: NDArray[np.integer]) -> SpeedBand:
    """Compute the bounds of the VT from which steps 3 and 4 both pass.

    Args:
        v: The basic wind speed.
        exposure_range: Each site's `ExposureRange`.

    Returns:
        The threshold in mph, less `ROUNDING_MPH`.
    """
    low_mph = np.maximum(_MIN_RATIO_BY_RANGE[exposure_range] * v.low_mph, MIN_VT_MPH)
    high_mph = np.maximum(_MAX_RATIO_BY_RANGE[exposure_range] * v.high_mph, MIN_VT_MPH)
    return SpeedBand(low_mph - ROUNDING_MPH, high_mph - ROUNDING_MPH)


def determine_outcomes(
    is_low_risk: BoolArray,
    is_outside_region: BoolArray,
    vt: SpeedBand,
    threshold: SpeedBand,
    is_beyond_maps: BoolArray,
    undecided_outcome: CodeArray,
) -> CodeArray:
    """Apply the four steps of Section 32.5.2.

    Args:
        is_low_risk: A mask of the sites in Risk Category I or II.
        is_outside_region: A mask of the sites outside the tornado-prone region.
        vt: The tornado speed.
        threshold: The result of `compute_threshold_band`.
        is_beyond_maps: A mask of the sites whose Ae exceeds the largest mapped size.
        undecided_outcome: The result of `find_missing_inputs`.

    Returns:
        Each site's `Outcome`: the first step that rules out tornado design across the whole band,
        else `REQUIRED` if the whole band passes, else its `undecided_outcome`.
    """
    is_below_minimum = vt.high_mph < MIN_VT_MPH - ROUNDING_MPH
    wind_governs = vt.high_mph < threshold.low_mph
    return select_codes(
        (is_low_risk, Outcome.LOW_RISK),  # step 1
        (is_outside_region, Outcome.OUTSIDE_REGION),  # step 2
        # The map of the largest size gives only a lower bound on a larger building's VT.
        (is_beyond_maps & (is_below_minimum | wind_governs), Outcome.BEYOND_MAPS),
        (is_below_minimum, Outcome.BELOW_MINIMUM),  # step 3
        (wind_governs, Outcome.WIND_GOVERNS),  # step 4
        (vt.low_mph >= threshold.high_mph, Outcome.REQUIRED),
        default=undecided_outcome,
    )


def find_missing_inputs(
    vt: SpeedBand,
    v: SpeedBand,
    exposure_range: CodeArray,
    threshold: SpeedBand,
    decisive_vt: SpeedBand,
) -> CodeArray:
    """Find the input that steps 3 and 4 need, for each site that they leave undecided.

    Args:
        vt: The tornado speed.
        v: The basic wind speed.
        exposure_range: Each site's `ExposureRange`.
        threshold: The result of `compute_threshold_band`.
        decisive_vt: The highest lower bound and the lowest upper bound of VT among the sizes that
            the site could have. It equals `vt` where Ae is known.

    Returns:
        Each site's `Outcome`, which is meaningful only where the steps are undecided.
    """
    exposure_is_uncertain = is_exposure_uncertain(exposure_range)
    # These two have the shape (exposure categories, sites).
    is_decided = _is_decided(vt, compute_threshold_band(v, _EXPOSURE_COLUMN))
    is_possible = _RANGE_INCLUDES_EXPOSURE.take(exposure_range, axis=1)
    every_exposure_decides = (is_decided | ~is_possible).all(axis=0)
    some_exposure_decides = (is_decided & is_possible).any(axis=0)
    return select_codes(
        (np.isnan(vt.high_mph + v.high_mph), Outcome.NO_DATA),
        (_is_decided(decisive_vt, threshold), Outcome.NEEDS_AREA),
        (exposure_is_uncertain & every_exposure_decides, Outcome.NEEDS_EXPOSURE),
        (exposure_is_uncertain & some_exposure_decides, Outcome.NEEDS_EXPOSURE_OR_SPEEDS),
        (decisive_vt.low_mph > decisive_vt.high_mph, Outcome.NEEDS_AREA),
        (vt.low_mph == vt.high_mph, Outcome.NEEDS_V),
        default=Outcome.NEEDS_VT,
    )


def _is_decided(vt: SpeedBand, threshold: SpeedBand) -> BoolArray:
    return (vt.low_mph >= threshold.high_mph) | (vt.high_mph < threshold.low_mph)
