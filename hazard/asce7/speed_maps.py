"""The return periods and effective plan areas that the standard's speed maps cover."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

RISK_CATEGORIES = ("I", "II", "III", "IV")
WIND_MRI_YR = {"I": 300, "II": 700, "III": 1700, "IV": 3000}
TORNADO_MRI_YR = {"III": 1700, "IV": 3000}
APPENDIX_F_MRI_YR = (10_000, 100_000, 1_000_000)
APPENDIX_G_MRI_YR = (10_000, 100_000, 1_000_000, 10_000_000)
MAPPED_AE_FT2 = (1, 2_000, 10_000, 40_000, 100_000, 250_000, 1_000_000, 4_000_000)
MIN_MAPPED_VT_MPH = 50.0

_MAPPED_AREAS_FT2 = np.array(MAPPED_AE_FT2, dtype=np.float64)


def find_mapped_area_index(ae_ft2: ArrayLike) -> NDArray[np.intp]:
    """Find the mapped area that Ae rounds up to (Section 32.5.1).

    Args:
        ae_ft2: One or more effective plan areas.

    Returns:
        Indexes into `MAPPED_AE_FT2`. An area over the largest takes the last index.
    """
    return _MAPPED_AREAS_FT2[:-1].searchsorted(np.asarray(ae_ft2))


def compute_log_interpolation_weight(ae_ft2: ArrayLike) -> NDArray[np.float64]:
    """Compute the weight for interpolating VT on the logarithm of Ae (Section 32.5.1).

    Args:
        ae_ft2: One or more effective plan areas.

    Returns:
        Weights from 0 at the next smaller mapped area to 1 at the next larger one.
    """
    upper_index = np.maximum(find_mapped_area_index(ae_ft2), 1)
    lower_ft2, upper_ft2 = _MAPPED_AREAS_FT2[upper_index - 1], _MAPPED_AREAS_FT2[upper_index]
    return np.clip(np.log(ae_ft2 / lower_ft2) / np.log(upper_ft2 / lower_ft2), 0.0, 1.0)
