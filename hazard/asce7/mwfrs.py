"""Coefficients for the main wind force resisting system (MWFRS), Section 27.3.

B is the plan dimension normal to the wind, and L the dimension parallel to it.
"""

import math
from typing import NamedTuple

from hazard.asce7.coefficient import (
    Coefficient,
    PressureSign,
    interpolate_bilinear,
    interpolate_linear,
)
from hazard.asce7.gust import GustResponse

CP_WINDWARD_WALL = Coefficient(0.8, "Fig. 27.3-1, windward wall")
CP_SIDE_WALL = Coefficient(-0.7, "Fig. 27.3-1, side wall")
CP_UNDER_OVERHANG = Coefficient(0.8, "Section 27.3.3, underside of a windward overhang")
GCPN_WINDWARD = Coefficient(1.5, "Section 27.3.4, windward parapet")
GCPN_LEEWARD = Coefficient(-1.0, "Section 27.3.4, leeward parapet")
CF_SUPPORTS = Coefficient(1.3, "Section 27.3.1.1, supports of an elevated building")
ECCENTRICITY_RATIO = Coefficient(0.15, "Fig. 27.3-8, rigid building")
MIN_SLOPED_ROOF_DEG = 10.0
RIDGE_FORCE_SLOPE_LIMIT_DEG = 45.0
GCPF_END_WALLS = Coefficient(
    0.40 + 0.29, "Section 28.3.7: 0.40 windward, less −0.29 leeward", "single"
)
GCPF_END_ZONES = Coefficient(
    (0.61 + 0.43) - GCPF_END_WALLS.value,
    "Section 28.3.7: the increase from 0.61 and −0.43 in the end zones, taken with width a at one corner",
    "unconfirmed",
)

_LEEWARD_WALL = ((1, -0.5), (2, -0.3), (4, -0.2))
_AREA_FACTOR = ((100, 1.0), (250, 0.9), (1000, 0.8))
_REDUCIBLE_CP = -1.3

# Rows are h/L. A cell for which the figure gives no negative value is 0.
_WINDWARD_SLOPES_DEG = (10, 15, 20, 25, 30, 35, 45, 60)
_WINDWARD_MIN = {
    0.25: (-0.7, -0.5, -0.3, -0.2, -0.2, 0.0, 0.0, 0.0),
    0.5: (-0.9, -0.7, -0.4, -0.3, -0.2, -0.2, 0.0, 0.0),
    1.0: (_REDUCIBLE_CP, -1.0, -0.7, -0.5, -0.3, -0.2, 0.0, 0.0),
}
_WINDWARD_MAX = {
    0.25: (-0.18, 0.0, 0.2, 0.3, 0.3, 0.4, 0.4, 0.6),
    0.5: (-0.18, -0.18, 0.0, 0.2, 0.2, 0.3, 0.4, 0.6),
    1.0: (-0.18, -0.18, -0.18, 0.0, 0.2, 0.2, 0.3, 0.6),
}
_WINDWARD_POSITIVE = {ratio: [max(cp, 0.0) for cp in row] for ratio, row in _WINDWARD_MAX.items()}
_LEEWARD_SLOPES_DEG = (10, 15, 20)
_LEEWARD = {0.25: (-0.3, -0.5, -0.6), 0.5: (-0.5, -0.5, -0.6), 1.0: (-0.7, -0.6, -0.6)}

# The start and end of each strip in multiples of h, then Cp at h/L = 0.5 and at h/L = 1.
_STRIPS = {
    "0 to h/2": (0.0, 0.5, -0.9, _REDUCIBLE_CP),
    "h/2 to h": (0.5, 1.0, -0.9, -0.7),
    "h to 2h": (1.0, 2.0, -0.5, -0.7),
    "over 2h": (2.0, math.inf, -0.3, -0.7),
}
_MAX_PLAN_BLOCKAGE = ((2.5, 0.50), (3, 0.45), (3.5, 0.40), (4, 0.36), (4.5, 0.33), (5, 0.30))


class LoadCaseFactors(NamedTuple):
    """One design wind load case of Fig. 27.3-8.

    Attributes:
        shear: The fraction of the full lateral pressure.
        roof: The fraction of the full roof pressure.
        both_axes: Whether wind acts along both principal axes at once.
        torsion: Whether the case adds a torsional moment.
    """

    shear: float
    roof: float
    both_axes: bool
    torsion: bool


LOAD_CASES = {
    "1": LoadCaseFactors(1.0, 1.0, both_axes=False, torsion=False),
    "2": LoadCaseFactors(0.75, 0.75, both_axes=False, torsion=True),
    "3": LoadCaseFactors(0.75, 1.0, both_axes=True, torsion=False),
    "4": LoadCaseFactors(0.563, 0.75, both_axes=True, torsion=True),
}


def compute_flexible_eccentricity_ratio(response: GustResponse, er_over_b: float) -> Coefficient:
    """Compute the eccentricity ratio e/B of a flexible building (Eq. 27.3-4).

    Args:
        response: The building's gust response.
        er_over_b: The distance eR from the elastic shear center to the center of mass, over B.

    Returns:
        e/B, with its source.
    """
    eq_over_b = ECCENTRICITY_RATIO.value
    intensity_term = 1.7 * response.intensity
    numerator = eq_over_b + intensity_term * response.compute_peak(eq_over_b, er_over_b)
    e_over_b = numerator / (1 + intensity_term * response.compute_peak())
    source = f"Eq. 27.3-4, eQ/B = {eq_over_b}, eR/B = {er_over_b:.3f}"
    return Coefficient(e_over_b, source, "single")


def compute_kb(width_ft: float) -> Coefficient:
    """Compute the frame width factor KB for a building `width_ft` wide (Section 28.3.7)."""
    return Coefficient(max(1.8 - 0.01 * width_ft, 0.8), f"Section 28.3.7, B = {width_ft:g} ft")


def compute_ks(frames: int, solidity: float) -> Coefficient:
    """Compute the shielding factor KS for the force parallel to the ridge (Section 28.3.7).

    Args:
        frames: The number of transverse frames. At least 3 are assumed.
        solidity: The solidity ratio φ of the end wall.

    Returns:
        KS, with its source.
    """
    n = max(frames, 3)
    value = 0.60 + 0.073 * (n - 3) + 1.25 * solidity**1.8
    return Coefficient(value, f"Section 28.3.7, n = {n}, φ = {solidity:g}")


def compute_leeward_wall_cp(l_over_b: float) -> Coefficient:
    """Compute Cp of a leeward wall from L/B (Fig. 27.3-1)."""
    source = f"Fig. 27.3-1, leeward wall, L/B = {l_over_b:.2f}"
    return Coefficient(interpolate_linear(l_over_b, _LEEWARD_WALL), source)


def compute_short_leeward_wall_cp(l_over_b: float) -> Coefficient:
    """Compute Cp of the leeward wall of a wing that is shorter along the wind than the building.

    Args:
        l_over_b: L/B, with the wing's length as L.

    Returns:
        Cp, rounded down to a hundredth so that a digitized plan has few distinct values.
    """
    value = math.floor(round(100 * interpolate_linear(l_over_b, _LEEWARD_WALL), 3)) / 100
    return Coefficient(value, "Fig. 27.3-1, leeward wall, with L of this part of the building")


def _apply_area_reduction(cp: float, area_ft2: float | None) -> float:
    """Reduce Cp = −1.3 for the area that it acts on, as a note to Fig. 27.3-1 permits."""
    if area_ft2 and cp == _REDUCIBLE_CP:
        return cp * interpolate_linear(area_ft2, _AREA_FACTOR)
    return cp


def compute_windward_roof_cp(
    slope_deg: float, h_over_l: float, sign: PressureSign, area_ft2: float | None = None
) -> Coefficient:
    """Compute Cp of a windward slope of 10° or more, for wind normal to the ridge (Fig. 27.3-1).

    Args:
        slope_deg: The roof slope.
        h_over_l: The mean roof height divided by L.
        sign: "max" for the greater of the figure's two values, or "min" for the lesser.
        area_ft2: The area for the optional reduction of Cp = −1.3, or None for no reduction.

    Returns:
        Cp, with its source.
    """
    if slope_deg >= _WINDWARD_SLOPES_DEG[-1]:
        value = min(0.01 * slope_deg, 0.8)
    elif sign == "min":
        table = {
            key: [_apply_area_reduction(cp, area_ft2) for cp in row]
            for key, row in _WINDWARD_MIN.items()
        }
        value = interpolate_bilinear(h_over_l, slope_deg, table, _WINDWARD_SLOPES_DEG)
    else:
        # Interpolate only between values of one sign: next to a positive value, −0.18 is 0.
        positive = interpolate_bilinear(
            h_over_l, slope_deg, _WINDWARD_POSITIVE, _WINDWARD_SLOPES_DEG
        )
        value = positive or interpolate_bilinear(
            h_over_l, slope_deg, _WINDWARD_MAX, _WINDWARD_SLOPES_DEG
        )
    return Coefficient(value, f"Fig. 27.3-1, windward roof, {slope_deg:g}°, h/L = {h_over_l:.2f}")


def compute_leeward_roof_cp(slope_deg: float, h_over_l: float) -> Coefficient:
    """Compute Cp of a leeward slope of 10° or more, for wind normal to the ridge (Fig. 27.3-1).

    Args:
        slope_deg: The roof slope.
        h_over_l: The mean roof height divided by L.

    Returns:
        Cp, with its source.
    """
    return Coefficient(
        interpolate_bilinear(h_over_l, slope_deg, _LEEWARD, _LEEWARD_SLOPES_DEG),
        f"Fig. 27.3-1, leeward roof, {slope_deg:g}°, h/L = {h_over_l:.2f}",
    )


def locate_roof_strips(h_ft: float, l_ft: float) -> dict[str, tuple[float, float]]:
    """Locate the strips of Fig. 27.3-1 that fit on a roof.

    Args:
        h_ft: The mean roof height.
        l_ft: The roof's length along the wind.

    Returns:
        The start and end of each strip in ft from the windward edge, keyed by its name.
    """
    return {
        name: (start * h_ft, min(end * h_ft, l_ft))
        for name, (start, end, *_) in _STRIPS.items()
        if start * h_ft < l_ft
    }


def compute_roof_strip_cp(
    strip: str, h_over_l: float, sign: PressureSign, area_ft2: float | None = None
) -> Coefficient:
    """Compute Cp of a roof under 10°, or for wind parallel to the ridge (Fig. 27.3-1).

    Args:
        strip: A name from `locate_roof_strips`.
        h_over_l: The mean roof height divided by L.
        sign: "max" for the greater of the figure's two values, or "min" for the lesser.
        area_ft2: The area for the optional reduction of Cp = −1.3, or None for no reduction.

    Returns:
        Cp, with its source.
    """
    *_, low_ratio_cp, high_ratio_cp = _STRIPS[strip]
    suction = interpolate_linear(
        h_over_l, ((0.5, low_ratio_cp), (1.0, _apply_area_reduction(high_ratio_cp, area_ft2)))
    )
    source = f"Fig. 27.3-1, roof by distance from the upwind edge, h/L = {h_over_l:.2f}"
    return Coefficient(suction if sign == "min" else -0.18, source)


def compute_elevated_reference_height_ft(underside_ft: float, h_ft: float) -> float:
    """Compute the height of q for an elevated building's supports and underside.

    Args:
        underside_ft: The height of the underside of the floor.
        h_ft: The mean roof height.

    Returns:
        The height in ft (Section 27.3.1.1).
    """
    return underside_ft + 0.25 * (h_ft - underside_ft)


def can_wind_pass_beneath(elevation_blockage: float, plan_blockage: float, l_over_b: float) -> bool:
    """Return whether Section 27.3.1.1 applies. If not, the building is taken as solid to grade.

    Args:
        elevation_blockage: The fraction of the opening under the floor that the supports block.
        plan_blockage: The fraction of the plan area that the supports occupy.
        l_over_b: L/B of the building.
    """
    return (
        l_over_b <= _MAX_PLAN_BLOCKAGE[-1][0]
        and elevation_blockage <= 0.75
        and plan_blockage <= interpolate_linear(l_over_b, _MAX_PLAN_BLOCKAGE)
    )
