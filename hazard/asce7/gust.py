"""Gust-effect factors and natural frequencies (Sections 26.11 and 32.11)."""

import math
from typing import NamedTuple

from hazard.asce7.coefficient import Coefficient, NotCoveredError
from hazard.asce7.velocity_pressure import EXPOSURE_CONSTANTS

DEFAULT_G = 0.85
MIN_RIGID_FREQUENCY_HZ = 1.0
TORNADO_GUST_EXPOSURE = "C"
# Assumed where the building file gives no damping ratio. The standard's text specifies none.
BUILDING_DAMPING_RATIO = 0.015
STRUCTURE_DAMPING_RATIO = 0.004
# Section 26.11.3 covers a height under this multiple of the depth.
SLENDERNESS_LIMIT = 4.0
# n1 h² / D of a cantilever tube, in ft/s. Beam theory gives 3,280 for bare steel; this is 0.7 of
# that, for a lining or attachments as heavy as the shell, or for concrete.
_CANTILEVER_FT_S = 2300.0
# A structure whose estimate is lower than this is guyed or braced, and is not a cantilever.
_MIN_CANTILEVER_HZ = 0.1
_MAX_FLEXIBLE_HZ = 0.99
_PEAK_FACTOR = 3.4
# n1 = coefficient / h^exponent
_FREQUENCY_EQUATIONS = {
    "steel_moment_frame": (22.2, 0.8),
    "concrete_moment_frame": (43.5, 0.9),
    "other_steel_or_concrete": (75.0, 1.0),
}


def is_low_rise(h_ft: float, least_width_ft: float) -> bool:
    """Return whether a building is low-rise (Section 26.2), and so may be taken as rigid."""
    return h_ft <= 60 and h_ft <= least_width_ft


def approximate_frequency_hz(frame: str, h_ft: float, l_ft: float) -> float:
    """Compute the approximate lower-bound natural frequency (Section 26.11.3).

    Args:
        frame: "steel_moment_frame", "concrete_moment_frame" or "other_steel_or_concrete".
        h_ft: The mean roof height.
        l_ft: The plan dimension parallel to the wind.

    Returns:
        The frequency in Hz.

    Raises:
        NotCoveredError: `h_ft` is over 300, or at least four times `l_ft`.
    """
    if h_ft > 300 or h_ft >= SLENDERNESS_LIMIT * l_ft:
        raise NotCoveredError(
            "Section 26.11.3 estimates a frequency only for a height up to 300 ft and under four "
            f"times the plan depth. Here h = {h_ft:g} ft and L = {l_ft:g} ft. Give "
            "natural_frequency_hz."
        )
    coefficient, exponent = _FREQUENCY_EQUATIONS[frame]
    return coefficient / h_ft**exponent


def compute_lowest_frequency_hz(h_ft: float) -> float:
    """Return the lowest natural frequency that Section 26.11.3 gives any frame `h_ft` high."""
    return min(
        coefficient / h_ft**exponent for coefficient, exponent in _FREQUENCY_EQUATIONS.values()
    )


def estimate_building_frequency_hz(h_ft: float, least_width_ft: float) -> float:
    """Estimate a lower bound on the natural frequency of a building whose frame is unknown.

    Args:
        h_ft: The mean roof height. The equations of Section 26.11.3 are extended above 300 ft.
        least_width_ft: The least plan dimension.

    Returns:
        The lowest frequency of Section 26.11.3, in Hz. It is under 1 Hz for a building that is too
        slender for that section to show that it is rigid.
    """
    frequency_hz = compute_lowest_frequency_hz(h_ft)
    if h_ft >= SLENDERNESS_LIMIT * least_width_ft:
        return min(frequency_hz, _MAX_FLEXIBLE_HZ)
    return frequency_hz


def estimate_cantilever_frequency_hz(h_ft: float, width_ft: float) -> float:
    """Estimate the natural frequency of a uniform cantilever tube. This is not from the standard.

    Args:
        h_ft: Its height.
        width_ft: Its diameter or side.

    Returns:
        n1 = 2,300 D / h², in Hz, and at least 0.1 Hz.
    """
    return max(_CANTILEVER_FT_S * width_ft / h_ft**2, _MIN_CANTILEVER_HZ)


class _Turbulence(NamedTuple):
    """The equivalent height z, and Iz, Lz and Q, of Section 26.11.4."""

    z_ft: float
    intensity: float
    length_scale_ft: float
    background: float


def _compute_turbulence(exposure: str, h_ft: float, b_ft: float) -> _Turbulence:
    constants = EXPOSURE_CONSTANTS[exposure]
    z_ft = max(0.6 * h_ft, constants.zmin_ft)
    intensity = constants.c * (33 / z_ft) ** (1 / 6)
    length_scale_ft = constants.l_ft * (z_ft / 33) ** constants.epsilon
    background = math.sqrt(1 / (1 + 0.63 * ((b_ft + h_ft) / length_scale_ft) ** 0.63))
    return _Turbulence(z_ft, intensity, length_scale_ft, background)


def _compute_gust_factor(intensity: float, peak_response: float) -> float:
    return 0.925 * (1 + 1.7 * intensity * peak_response) / (1 + 1.7 * _PEAK_FACTOR * intensity)


def compute_rigid_g(exposure: str, h_ft: float, b_ft: float) -> Coefficient:
    """Compute the gust-effect factor G of a rigid structure (Section 26.11.4).

    Args:
        exposure: "B", "C" or "D".
        h_ft: The mean roof height.
        b_ft: The plan dimension normal to the wind.

    Returns:
        G, with its source.
    """
    _, intensity, _, background = _compute_turbulence(exposure, h_ft, b_ft)
    return Coefficient(
        _compute_gust_factor(intensity, _PEAK_FACTOR * background),
        f"Section 26.11.4, rigid, Exposure {exposure}: Iz = {intensity:.3f}, Q = {background:.3f}",
    )


def _compute_size_effect(eta: float) -> float:
    if eta < 1e-6:
        return 1.0
    return 1 / eta + math.expm1(-2 * eta) / (2 * eta**2)


class GustResponse(NamedTuple):
    """The gust response of a flexible structure (Section 26.11.5).

    Attributes:
        intensity: The turbulence intensity Iz.
        background: The background response Q.
        resonance: The resonant response factor R.
        resonant_peak: The peak factor for resonant response gR.
    """

    intensity: float
    background: float
    resonance: float
    resonant_peak: float

    def compute_peak(self, background_arm: float = 1.0, resonant_arm: float = 1.0) -> float:
        """Combine gQ Q and gR R by root sum of squares. Eq. 27.3-4 weights each by its arm."""
        return math.hypot(
            _PEAK_FACTOR * self.background * background_arm,
            self.resonant_peak * self.resonance * resonant_arm,
        )


def compute_gust_response(
    exposure: str, h_ft: float, b_ft: float, l_ft: float, v_mph: float, n1_hz: float, beta: float
) -> GustResponse:
    """Compute the gust response of a flexible structure (Section 26.11.5).

    Args:
        exposure: "B", "C" or "D".
        h_ft: The mean roof height.
        b_ft: The plan dimension normal to the wind.
        l_ft: The plan dimension parallel to the wind.
        v_mph: The basic wind speed.
        n1_hz: The fundamental natural frequency.
        beta: The damping ratio, as a fraction of critical damping.

    Returns:
        Iz, Q, R and gR.
    """
    constants = EXPOSURE_CONSTANTS[exposure]
    z_ft, intensity, lz_ft, background = _compute_turbulence(exposure, h_ft, b_ft)
    mean_speed_ft_s = constants.b_bar * (z_ft / 33) ** constants.alpha_bar * (88 / 60) * v_mph
    cycles_per_ft = n1_hz / mean_speed_ft_s
    rn = 7.47 * cycles_per_ft * lz_ft / (1 + 10.3 * cycles_per_ft * lz_ft) ** (5 / 3)
    rh = _compute_size_effect(4.6 * cycles_per_ft * h_ft)
    rb = _compute_size_effect(4.6 * cycles_per_ft * b_ft)
    rl = _compute_size_effect(15.4 * cycles_per_ft * l_ft)
    resonance = math.sqrt(rn * (rh * rb) * (0.53 + 0.47 * rl) / beta)
    root = math.sqrt(2 * math.log(3600 * n1_hz))
    resonant_peak = root + 0.577 / root
    return GustResponse(intensity, background, resonance, resonant_peak)


def compute_flexible_g(
    exposure: str, h_ft: float, b_ft: float, l_ft: float, v_mph: float, n1_hz: float, beta: float
) -> Coefficient:
    """Compute the gust-effect factor Gf of a flexible structure (Section 26.11.5).

    Args:
        exposure: "B", "C" or "D".
        h_ft: The mean roof height.
        b_ft: The plan dimension normal to the wind.
        l_ft: The plan dimension parallel to the wind.
        v_mph: The basic wind speed.
        n1_hz: The fundamental natural frequency.
        beta: The damping ratio, as a fraction of critical damping.

    Returns:
        Gf, with its source.
    """
    response = compute_gust_response(exposure, h_ft, b_ft, l_ft, v_mph, n1_hz, beta)
    intensity, background, resonance, resonant_peak = response
    return Coefficient(
        _compute_gust_factor(intensity, response.compute_peak()),
        f"Section 26.11.5, flexible: n1 = {n1_hz:.3f} Hz, β = {beta:g}, Iz = {intensity:.3f}, "
        f"Q = {background:.3f}, R = {resonance:.3f}, gR = {resonant_peak:.3f}",
    )
