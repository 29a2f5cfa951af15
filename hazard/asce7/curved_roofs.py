"""Pressure coefficients of arched and domed roofs (Figs. 27.3-2, 27.3-3, 30.3-7 and 30.3-8)."""

from hazard.asce7.coefficient import (
    Coefficient,
    Curve,
    NotCoveredError,
    PressureSign,
    interpolate_linear,
    select_governing,
)

MAX_ARCH_RISE_RATIO = 0.6
_ARCH_GCP_OVER_CP = 1.2
DOME_RISE_RATIOS = (0.05, 0.5)
_DOME_CASE_B_CONSTANT_DEG = 25.0
DOME_CROWN_START_DEG = 61.0

# For each point of Fig. 27.3-2 and each hD/D, the curve of Cp against f/D.
_DOME: dict[str, dict[float, Curve]] = {
    "A": {
        0: ((0.05, 0.15), (0.5, 0.8)),
        0.25: ((0.05, -1.4), (0.5, 0.8)),
        1: ((0.05, -1.4), (0.10, -1.7), (0.325, -1.4), (0.5, 0.8)),
    },
    "B": {
        0: ((0.05, -0.25), (0.5, -1.2)),
        0.5: ((0.05, -0.5), (0.10, -0.8), (0.25, -1.2), (0.5, -1.5)),
    },
    "C": {0: ((0.05, 0.0),), 0.5: ((0.05, -0.5),)},
}


def _list_windward_arch_cps(rise_ratio: float, on_walls: bool) -> tuple[float, ...]:
    """Return Cp of the windward quarter: one value, or two where the figure requires both."""
    if rise_ratio > MAX_ARCH_RISE_RATIO + 1e-9:
        raise NotCoveredError(
            f"Fig. 27.3-3 covers an arch with a rise of up to 0.6 of its span, not {rise_ratio:.3g}."
        )
    if not on_walls:
        return (1.4 * rise_ratio,)
    if rise_ratio < 0.2 - 1e-9:
        return (-0.9,)
    if rise_ratio < 0.3 - 1e-9:
        return (1.5 * rise_ratio - 0.3, 6 * rise_ratio - 2.1)
    return (2.75 * rise_ratio - 0.7,)


def compute_arch_cp(
    rise_ratio: float, on_walls: bool, region: str, sign: PressureSign
) -> Coefficient:
    """Compute the MWFRS Cp of an arched roof (Fig. 27.3-3).

    Args:
        rise_ratio: r, the rise divided by the span.
        on_walls: Whether the arch is elevated on walls. If not, it springs from the ground.
        region: The "windward" quarter, the "center" half or the "leeward" quarter.
        sign: "max" or "min", to choose where the figure gives two values.

    Returns:
        Cp, with its source.

    Raises:
        NotCoveredError: `rise_ratio` is over 0.6.
    """
    cps_by_region = {
        "windward": _list_windward_arch_cps(rise_ratio, on_walls),
        "center": (-0.7 - rise_ratio,),
        "leeward": (-0.5,),
    }
    select = max if sign == "max" else min
    support = "on walls" if on_walls else "from the ground"
    source = f"Fig. 27.3-3, {support}, r = {rise_ratio:.3f}"
    return Coefficient(select(cps_by_region[region]), source)


def compute_arch_gcp(
    rise_ratio: float, on_walls: bool, zone: str, sign: PressureSign
) -> Coefficient:
    """Compute the C&C GCp of an arched roof (Fig. 30.3-8).

    Args:
        rise_ratio: r, the rise divided by the span.
        on_walls: Whether the arch is elevated on walls. If not, it springs from the ground.
        zone: "A" for the outer quarters, which may be windward or leeward, or "B" for the center.
        sign: "max" for the greatest value, or "min" for the least.

    Returns:
        GCp, with its source.

    Raises:
        NotCoveredError: `rise_ratio` is over 0.6.
    """
    regions = ("windward", "leeward") if zone == "A" else ("center",)
    cp = select_governing(
        [compute_arch_cp(rise_ratio, on_walls, region, sign) for region in regions], sign
    )
    source = f"Fig. 30.3-8, r = {rise_ratio:.3f}, with zone {zone} located as in Fig. 27.3-3"
    return Coefficient(_ARCH_GCP_OVER_CP * cp.value, source, "unconfirmed")


def compute_dome_point_cp(point: str, rise_ratio: float, base_ratio: float) -> float:
    """Compute the MWFRS Cp at a reference point of a dome (Fig. 27.3-2).

    Args:
        point: "A" for the windward edge, "B" for the crown, or "C" for the leeward edge.
        rise_ratio: f/D, the rise divided by the diameter.
        base_ratio: hD/D, the height of the base divided by the diameter.

    Returns:
        Cp.

    Raises:
        NotCoveredError: `rise_ratio` is outside 0.05 to 0.5.
    """
    min_ratio, max_ratio = DOME_RISE_RATIOS
    if not min_ratio - 1e-9 <= rise_ratio <= max_ratio + 1e-9:
        raise NotCoveredError(
            f"Fig. 27.3-2 covers a dome with a rise of {min_ratio} to {max_ratio} of its diameter, "
            f"not {rise_ratio:.3g}."
        )
    cp_curve = [
        (ratio, interpolate_linear(rise_ratio, curve)) for ratio, curve in _DOME[point].items()
    ]
    return interpolate_linear(base_ratio, cp_curve)


def compute_dome_cp(
    angle_deg: float, case: str, rise_ratio: float, base_ratio: float
) -> Coefficient:
    """Compute the MWFRS Cp along the windward meridian of a dome (Fig. 27.3-2).

    Args:
        angle_deg: 0 at the windward springline, 90 at the crown, and 180 at the leeward springline.
        case: "A" or "B". Case B keeps the windward value constant up to 25°.
        rise_ratio: f/D, the rise divided by the diameter.
        base_ratio: hD/D, the height of the base divided by the diameter.

    Returns:
        Cp, with its source.

    Raises:
        NotCoveredError: `rise_ratio` is outside 0.05 to 0.5.
    """
    cp_a, cp_b, cp_c = (compute_dome_point_cp(point, rise_ratio, base_ratio) for point in "ABC")
    constant_until_deg = _DOME_CASE_B_CONSTANT_DEG if case == "B" else 0.0
    source = f"Fig. 27.3-2, case {case}, f/D = {rise_ratio:.3f}, hD/D = {base_ratio:.3f}"
    return Coefficient(
        interpolate_linear(angle_deg, ((constant_until_deg, cp_a), (90, cp_b), (180, cp_c))), source
    )


def get_dome_gcp(
    at_crown: bool, rise_ratio: float, base_ratio: float, sign: PressureSign
) -> Coefficient:
    """Return the C&C GCp of a dome (Fig. 30.3-7).

    Args:
        at_crown: Whether the component is more than 61° from the springline.
        rise_ratio: f/D, the rise divided by the diameter.
        base_ratio: hD/D, the height of the base divided by the diameter.
        sign: "max" for positive pressure, or "min" for negative pressure.

    Returns:
        GCp, with its source.

    Raises:
        NotCoveredError: `rise_ratio` is outside 0.2 to 0.5, or `base_ratio` is over 0.5.
    """
    if not (0.2 - 1e-9 <= rise_ratio <= 0.5 + 1e-9 and base_ratio <= 0.5 + 1e-9):
        raise NotCoveredError(
            "Fig. 30.3-7 covers a dome with a rise of 0.2 to 0.5 of its diameter, on a base up to "
            f"0.5 of its diameter high. Here f/D = {rise_ratio:.3g} and hD/D = {base_ratio:.3g}."
        )
    if sign == "min":
        return Coefficient(-0.9, "Fig. 30.3-7")
    return Coefficient(0.5 if at_crown else 0.9, "Fig. 30.3-7")
