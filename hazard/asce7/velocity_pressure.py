"""The factors in the velocity pressure: Kz, KzTor, Kzt and Ke (Sections 26.8 to 26.10, 32.10)."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hazard.asce7.coefficient import Coefficient, NotCoveredError, interpolate_linear

type FloatArray = NDArray[np.floating]

HALF_AIR_DENSITY = 0.00256  # psf per mph²
MAX_HEIGHT_FT = 3280.0
KZTOR_CONSTANT_MAX_FT = 200.0
_KZTOR_FORMULA_MAX_FT = 328.0


class ExposureConstants(NamedTuple):
    """The terrain exposure constants of Table 26.11-1, named by their symbols."""

    alpha: float
    zg_ft: float
    alpha_bar: float
    b_bar: float
    c: float
    l_ft: float
    epsilon: float
    zmin_ft: float


EXPOSURE_CONSTANTS = {
    "B": ExposureConstants(7.5, 3280, 1 / 4.5, 0.47, 0.30, 320, 1 / 3, 30),
    "C": ExposureConstants(9.8, 2460, 1 / 6.4, 0.66, 0.20, 500, 1 / 5, 15),
    "D": ExposureConstants(11.5, 1935, 1 / 8, 0.78, 0.15, 650, 1 / 8, 7),
}

# Height in ft: Kz in Exposures B, C and D.
_KZ_TABLE = {
    15: (0.57, 0.85, 1.03),
    20: (0.62, 0.90, 1.08),
    25: (0.66, 0.94, 1.12),
    30: (0.70, 0.98, 1.16),
    40: (0.74, 1.04, 1.22),
    50: (0.79, 1.09, 1.27),
    60: (0.83, 1.13, 1.31),
    70: (0.86, 1.17, 1.34),
    80: (0.90, 1.21, 1.38),
    90: (0.92, 1.24, 1.40),
    100: (0.95, 1.26, 1.43),
    120: (1.00, 1.31, 1.48),
    140: (1.04, 1.34, 1.52),
    160: (1.08, 1.39, 1.55),
    180: (1.11, 1.41, 1.58),
    200: (1.14, 1.44, 1.61),
    250: (1.21, 1.51, 1.68),
    300: (1.27, 1.57, 1.73),
    350: (1.33, 1.62, 1.78),
    400: (1.38, 1.66, 1.82),
    450: (1.42, 1.70, 1.86),
    500: (1.46, 1.74, 1.89),
}
_KZTOR_TABLE = ((200, 1.0), (250, 0.96), (300, 0.92), (328, 0.90))


class _LandformConstants(NamedTuple):
    """K1/(H/Lh) by exposure, and the attenuation factors γ and μ, of Fig. 26.8-1."""

    k: dict[str, float]
    gamma: float
    mu_downwind: float


_MU_UPWIND = 1.5
_LANDFORM_CONSTANTS = {
    "ridge": _LandformConstants({"B": 1.30, "C": 1.45, "D": 1.55}, 3.0, 1.5),
    "escarpment": _LandformConstants({"B": 0.75, "C": 0.85, "D": 0.95}, 2.5, 4.0),
    "hill": _LandformConstants({"B": 0.95, "C": 1.05, "D": 1.15}, 4.0, 1.5),
}


def compute_kz_array(
    z_ft: float | FloatArray, alpha: float | FloatArray, zg_ft: float | FloatArray
) -> FloatArray:
    """Compute Kz for arrays, with no check of the height (Table 26.10-1).

    Args:
        z_ft: The height above ground.
        alpha: The power-law exponent α of the exposure.
        zg_ft: The gradient height of the exposure.

    Returns:
        Kz, broadcast over the arguments.
    """
    return 2.41 * np.minimum(np.maximum(z_ft, 15.0) / zg_ft, 1.0) ** np.divide(2, alpha)


def compute_kztor_array(z_ft: float | FloatArray) -> FloatArray:
    """Compute KzTor for one height or an array of heights (Table 32.10-1)."""
    formula_value = (np.subtract(2820, np.maximum(z_ft, KZTOR_CONSTANT_MAX_FT)) / 2620) ** 2
    return np.where(np.greater(z_ft, _KZTOR_FORMULA_MAX_FT), 0.90, formula_value)


def compute_kz(z_ft: float, exposure: str) -> Coefficient:
    """Compute the velocity pressure exposure coefficient Kz by the formula of Table 26.10-1.

    Args:
        z_ft: The height above ground.
        exposure: "B", "C" or "D".

    Returns:
        Kz, with its source.

    Raises:
        NotCoveredError: `z_ft` is over 3,280.
    """
    if z_ft > MAX_HEIGHT_FT:
        raise NotCoveredError(f"Kz is not defined above {MAX_HEIGHT_FT:,.0f} ft.")
    constants = EXPOSURE_CONSTANTS[exposure]
    source = (
        f"Table 26.10-1, Exposure {exposure}: 2.41 (z/{constants.zg_ft} ft)^(2/{constants.alpha})"
    )
    return Coefficient(float(compute_kz_array(z_ft, constants.alpha, constants.zg_ft)), source)


def interpolate_kz(z_ft: float, exposure: str) -> Coefficient:
    """Interpolate Kz between the rows of Table 26.10-1.

    Args:
        z_ft: The height above ground.
        exposure: "B", "C" or "D".

    Returns:
        Kz, with its source.

    Raises:
        NotCoveredError: `z_ft` is over 500.
    """
    if z_ft > max(_KZ_TABLE):
        raise NotCoveredError('Table 26.10-1 stops at 500 ft. Set options.kz_method = "formula".')
    column = "BCD".index(exposure)
    curve = [(height_ft, row[column]) for height_ft, row in _KZ_TABLE.items()]
    return Coefficient(
        interpolate_linear(z_ft, curve), f"Table 26.10-1, Exposure {exposure}, interpolated"
    )


def compute_kztor(z_ft: float) -> Coefficient:
    """Compute the tornado exposure coefficient KzTor by the formula of Table 32.10-1.

    Args:
        z_ft: The height above ground.

    Returns:
        KzTor, with its source.
    """
    source = "Table 32.10-1: ((2820 − z)/2620)², in ft"
    if z_ft <= KZTOR_CONSTANT_MAX_FT:
        source = "Table 32.10-1, up to 200 ft"
    elif z_ft > _KZTOR_FORMULA_MAX_FT:
        source = "Table 32.10-1, above 328 ft"
    return Coefficient(float(compute_kztor_array(z_ft)), source)


def interpolate_kztor(z_ft: float) -> Coefficient:
    """Interpolate KzTor between the rows of Table 32.10-1, at `z_ft` above ground."""
    return Coefficient(interpolate_linear(z_ft, _KZTOR_TABLE), "Table 32.10-1, interpolated")


def compute_ke(elevation_ft: float) -> Coefficient:
    """Compute the ground elevation factor Ke (Table 26.9-1).

    Args:
        elevation_ft: The ground elevation above sea level.

    Returns:
        Ke, with its source.
    """
    factor = math.exp(-0.0000362 * elevation_ft)
    return Coefficient(factor, f"Table 26.9-1: exp(−0.0000362 × {elevation_ft:g} ft)")


def compute_kzt(
    z_ft: float, exposure: str, shape: str, height_ft: float, half_length_ft: float, x_ft: float
) -> Coefficient:
    """Compute the topographic factor Kzt (Eq. 26.8-1).

    Args:
        z_ft: The height above local ground.
        exposure: "B", "C" or "D".
        shape: "ridge", "escarpment" or "hill".
        height_ft: H, the height of the feature above the upwind terrain.
        half_length_ft: Lh, the distance upwind from the crest to half that height.
        x_ft: The distance from the crest to the site, negative upwind.

    Returns:
        Kzt with its source. It is 1 if the feature does not meet the conditions of Section 26.8.1.
    """
    if height_ft / half_length_ft < 0.2:
        return Coefficient(1.0, "Section 26.8.1: H/Lh is under 0.2")
    min_height_ft = 60 if exposure == "B" else 15
    if height_ft < min_height_ft:
        return Coefficient(1.0, f"Section 26.8.1: H is under {min_height_ft} ft")
    landform = _LANDFORM_CONSTANTS[shape]
    lh_ft = max(half_length_ft, 2 * height_ft)
    mu = _MU_UPWIND if x_ft < 0 else landform.mu_downwind
    k1 = landform.k[exposure] * height_ft / lh_ft
    k2 = max(0.0, 1 - abs(x_ft) / (mu * lh_ft))
    k3 = math.exp(-landform.gamma * z_ft / lh_ft)
    source = f"Eq. 26.8-1, {shape}: (1 + K1 K2 K3)², K1 = {k1:.3f}, K2 = {k2:.3f}, K3 = {k3:.3f}"
    return Coefficient((1 + k1 * k2 * k3) ** 2, source)
