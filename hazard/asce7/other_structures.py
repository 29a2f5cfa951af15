"""Coefficients of freestanding walls, signs, chimneys, frames, towers and tanks (Chapter 29)."""

import math
from bisect import bisect_right
from functools import lru_cache

from hazard.asce7.coefficient import (
    Coefficient,
    NotCoveredError,
    PressureSign,
    interpolate_bilinear,
    interpolate_linear,
)

DEBRIS_AREA_FT2 = 40.0
SIGN_ECCENTRICITY_RATIO = 0.2
MAX_TANK_ROOF_SLOPE_DEG = 30.0
CF_TANK = Coefficient(0.63, "Section 29.4.2.1, isolated round tank")
CP_TANK_ROOF = {
    "upwind": Coefficient(-0.8, "Fig. 29.4-5, tank roof", "single"),
    "downwind": Coefficient(-0.5, "Fig. 29.4-5, tank roof", "single"),
}

# Rows are s/h, columns B/s.
_SIGN_ASPECTS = (0.05, 0.1, 0.2, 0.5, 1, 2, 4, 5, 10, 20, 30, 45)
_SIGN_CF = {
    1.0: (1.80, 1.70, 1.65, 1.55, 1.45, 1.40, 1.35, 1.35, 1.30, 1.30, 1.30, 1.30),
    0.9: (1.85, 1.75, 1.70, 1.60, 1.55, 1.50, 1.45, 1.45, 1.40, 1.40, 1.40, 1.40),
    0.7: (1.90, 1.85, 1.75, 1.70, 1.65, 1.60, 1.60, 1.55, 1.55, 1.55, 1.55, 1.55),
    0.5: (1.95, 1.85, 1.80, 1.75, 1.75, 1.70, 1.70, 1.70, 1.70, 1.70, 1.70, 1.75),
    0.3: (1.95, 1.90, 1.85, 1.80, 1.80, 1.80, 1.80, 1.80, 1.80, 1.85, 1.85, 1.85),
    0.2: (1.95, 1.90, 1.85, 1.80, 1.80, 1.80, 1.80, 1.80, 1.85, 1.90, 1.90, 1.95),
    0.16: (1.95, 1.90, 1.85, 1.85, 1.80, 1.80, 1.85, 1.85, 1.85, 1.90, 1.90, 1.95),
}
# The start and end of each region in multiples of s, then Cf at each integer B/s up to 10.
_SIGN_CASE_C = {
    "0 to s": (0, 1, (2.25, 2.60, 2.90, 3.10, 3.30, 3.40, 3.55, 3.65, 3.75)),
    "s to 2s": (1, 2, (1.50, 1.70, 1.90, 2.00, 2.15, 2.25, 2.30, 2.35, 2.45)),
    "2s to 3s": (2, 3, (1.15, 1.30, 1.45, 1.55, 1.65, 1.70, 1.75, 1.85)),
    "3s to 10s": (3, 10, (1.10, 1.05, 1.05, 1.05, 1.05, 1.00, 0.95)),
}
# The same for B/s over 10, at each of these ratios. The first column repeats the table above.
_LONG_ASPECTS = (10, 13, 45)
_LONG_CASE_C = {
    "0 to s": (0, 1, (3.75, 4.00, 4.30)),
    "s to 2s": (1, 2, (2.45, 2.60, 2.55)),
    "2s to 3s": (2, 3, (1.85, 2.00, 1.95)),
    "3s to 4s": (3, 4, (0.95, 1.50, 1.85)),
    "4s to 5s": (4, 5, (0.95, 1.35, 1.85)),
    "5s to 10s": (5, 10, (0.95, 0.90, 1.10)),
    "over 10s": (10, math.inf, (0.55, 0.55, 0.55)),
}
_RETURN_CORNER = ((0.3, 0.90), (1, 0.75), (2, 0.60))

_CHIMNEY_SLENDERNESS = (1, 7, 25)
_CHIMNEY_CF = {
    "square": (1.3, 1.4, 2.0),
    "square, diagonal": (1.0, 1.1, 1.5),
    "hexagonal": (1.0, 1.2, 1.4),
    "octagonal": (1.0, 1.2, 1.4),
    "round, smooth": (0.5, 0.6, 0.7),
    "round, rough": (0.7, 0.8, 0.9),
    "round, very rough": (0.8, 1.0, 1.2),
    "round, subcritical": (0.7, 0.8, 1.2),
}
# At a solidity under 0.1, under 0.3, and up to 0.7.
_FRAME_CF = {"flat": (2.0, 1.8, 1.6), "round": (1.2, 1.3, 1.5), "supercritical": (0.8, 0.9, 1.1)}
# The factors of cos 0α to cos 5α.
_TANK_WALL_SERIES = (-0.5, 0.4, 0.8, 0.3, -0.1, -0.05)


def compute_sign_cf(b_over_s: float, s_over_h: float) -> Coefficient:
    """Compute Cf of a solid freestanding wall or sign in cases A and B (Fig. 29.3-1).

    Args:
        b_over_s: The aspect ratio: the width B divided by the panel height s.
        s_over_h: The clearance ratio: s divided by the height of the top.

    Returns:
        Cf, with its source.
    """
    source = f"Fig. 29.3-1, B/s = {b_over_s:.2f}, s/h = {s_over_h:.2f}"
    return Coefficient(interpolate_bilinear(s_over_h, b_over_s, _SIGN_CF, _SIGN_ASPECTS), source)


def compute_sign_force_height_ft(h_ft: float, s_ft: float) -> float:
    """Compute the height of the resultant force on a solid wall or sign (Fig. 29.3-1).

    Args:
        h_ft: The height of the top.
        s_ft: The panel height.

    Returns:
        The height of the panel's center in ft, or 0.55h if the panel extends to the ground.
    """
    return 0.55 * h_ft if math.isclose(s_ft, h_ft) else h_ft - s_ft / 2


def locate_sign_regions(b_ft: float, s_ft: float) -> dict[str, tuple[float, float]]:
    """Locate the regions of case C on a solid wall or sign (Fig. 29.3-1).

    Args:
        b_ft: The width.
        s_ft: The panel height.

    Returns:
        The start and end of each region in ft from the windward edge, keyed by its name. There are
        none if B/s is under 2.
    """
    regions = _LONG_CASE_C if b_ft / s_ft > _LONG_ASPECTS[0] else _SIGN_CASE_C
    return {
        name: (start * s_ft, min(end * s_ft, b_ft))
        for name, (start, end, _) in regions.items()
        if b_ft >= 2 * s_ft and start * s_ft < b_ft
    }


def compute_sign_region_cf(
    region: str, b_over_s: float, s_over_h: float, return_over_s: float = 0.0
) -> Coefficient:
    """Compute Cf of a solid freestanding wall or sign in case C (Fig. 29.3-1).

    Args:
        region: A name from `locate_sign_regions`.
        b_over_s: The aspect ratio: the width B divided by the panel height s.
        s_over_h: The clearance ratio: s divided by the height of the top.
        return_over_s: Lr/s of a return corner at the windward end.

    Returns:
        Cf, with its source.
    """
    source = f"Fig. 29.3-1, case C, B/s = {b_over_s:.2f}"
    is_long = b_over_s > _LONG_ASPECTS[0]
    if is_long:
        _, _, long_values = _LONG_CASE_C[region]
        cf = interpolate_linear(b_over_s, list(zip(_LONG_ASPECTS, long_values, strict=True)))
    else:
        _, _, values = _SIGN_CASE_C[region]
        first_aspect = 11 - len(values)  # every row ends at B/s = 10
        cf = interpolate_linear(b_over_s, list(enumerate(values, start=first_aspect)))
    if s_over_h > 0.8:
        cf *= 1.8 - s_over_h
        source += ", × (1.8 − s/h)"
    has_return = region == "0 to s" and b_over_s >= 5 and return_over_s >= _RETURN_CORNER[0][0]
    if has_return:
        reduction = interpolate_linear(return_over_s, _RETURN_CORNER)
        cf *= reduction
        source += f", × {reduction:.2f} for the return corner"
    return Coefficient(cf, source, "single" if is_long or has_return else None)


def reduce_cf_for_openings(cf: Coefficient, solidity: float) -> Coefficient:
    """Reduce Cf of a wall or sign that is under 30% open (Fig. 29.3-1).

    Args:
        cf: Cf of the solid wall or sign.
        solidity: The solid area divided by the gross area.

    Returns:
        The reduced Cf, which still acts on the gross area.

    Raises:
        NotCoveredError: `solidity` is 0.7 or less.
    """
    if solidity <= 0.7:
        raise NotCoveredError(
            f"Fig. 29.3-1 covers a solidity over 0.7, not {solidity:g}. List it under frames."
        )
    if solidity == 1:
        return cf
    reduction = 1 - (1 - solidity) ** 1.5
    return Coefficient(
        cf.value * reduction, f"{cf.source}, × {reduction:.3f} for its openings", cf.mark
    )


def is_supercritical(diameter_ft: float, q_psf: float) -> bool:
    """Return whether D√qz exceeds 2.5 for a round section (Figs. 29.4-1 and 29.4-2)."""
    return diameter_ft * math.sqrt(q_psf) > 2.5


def compute_chimney_cf(section: str, h_over_d: float) -> Coefficient:
    """Compute Cf of a chimney, tank or similar structure (Fig. 29.4-1).

    Args:
        section: A row of the figure, such as "square" or "round, rough".
        h_over_d: The height divided by the diameter or side.

    Returns:
        Cf, with its source.

    Raises:
        NotCoveredError: `h_over_d` is outside 1 to 25.
    """
    if not _CHIMNEY_SLENDERNESS[0] <= h_over_d <= _CHIMNEY_SLENDERNESS[-1]:
        raise NotCoveredError(
            f"Fig. 29.4-1 covers h/D from 1 to 25, not {h_over_d:.3g}. To calculate it, supply overrides.cf."
        )
    value = interpolate_linear(
        h_over_d, list(zip(_CHIMNEY_SLENDERNESS, _CHIMNEY_CF[section], strict=True))
    )
    source = f"Fig. 29.4-1, {section}, h/D = {h_over_d:.2f}"
    return Coefficient(value, source, "unconfirmed" if section == "round, subcritical" else None)


def get_open_frame_cf(members: str, solidity: float, supercritical: bool) -> Coefficient:
    """Return Cf of an open sign or a single-plane open frame (Fig. 29.4-2).

    Args:
        members: "flat" or "round".
        solidity: The solid area divided by the gross area.
        supercritical: Whether D√qz exceeds 2.5. It affects only round members.

    Returns:
        Cf, with its source.

    Raises:
        NotCoveredError: `solidity` is over 0.7.
    """
    if solidity > 0.7:
        raise NotCoveredError(
            f"Fig. 29.4-2 covers a solidity up to 0.7, not {solidity:g}. List it under signs, or supply overrides.cf."
        )
    values = _FRAME_CF["supercritical" if members == "round" and supercritical else members]
    source = f"Fig. 29.4-2, {members} members, solidity {solidity:g}"
    return Coefficient(values[bisect_right((0.1, 0.3), solidity)], source)


def compute_tower_cf(section: str, solidity: float, members: str, diagonal: bool) -> Coefficient:
    """Compute Cf of a trussed tower (Fig. 29.4-3).

    Args:
        section: "square" or "triangular".
        solidity: The solid area of one face divided by its gross area.
        members: "flat" or "round".
        diagonal: Whether the wind acts along a diagonal of a square tower.

    Returns:
        Cf, with its source.
    """
    constant, linear_factor = (4.0, 5.9) if section == "square" else (3.4, 4.7)
    value = constant * solidity**2 - linear_factor * solidity + constant
    if members == "round":
        value *= min(1.0, 0.51 * solidity**2 + 0.57)
    if diagonal:
        value *= min(1.2, 1 + 0.75 * solidity)
    return Coefficient(value, f"Fig. 29.4-3, {section}, {members} members, solidity {solidity:g}")


def compute_debris_height_ft(height_ft: float) -> float:
    """Compute the height in ft of clinging debris on a tower or frame (Section 32.16.3.1)."""
    return min(height_ft / 2, 50.0)


def compute_tank_underside_cp(
    sign: PressureSign, clearance_ft: float, cylinder_ft: float, h_ft: float
) -> Coefficient:
    """Compute the MWFRS Cp on the underside of an elevated tank (Section 29.4.2.3).

    Args:
        sign: "max" for positive pressure, or "min" for negative pressure.
        clearance_ft: The clearance C above the ground.
        cylinder_ft: The height H of the cylinder.
        h_ft: The mean roof height.

    Returns:
        Cp, with its source.
    """
    value = 0.8 if sign == "max" else -0.6
    if clearance_ft <= cylinder_ft / 3:
        return Coefficient(value * clearance_ft / h_ft, "Section 29.4.2.3, underside, × C/h")
    return Coefficient(value, "Section 29.4.2.3, underside")


def get_tank_underside_gcp(zone: str, sign: PressureSign) -> Coefficient:
    """Return the C&C GCp in `zone` on the underside of an elevated tank (Section 30.10)."""
    positive, negative = (1.2, -0.9) if zone == "3" else (0.8, -0.6)
    return Coefficient(positive if sign == "max" else negative, "Section 30.10, underside")


def compute_tank_wall_gcp_at_angle(angle_deg: float, h_over_d: float) -> float:
    """Compute the C&C GCp at one point on the wall of a circular tank (Section 30.10.2).

    Args:
        angle_deg: The angle around the wall from the windward point.
        h_over_d: The cylinder height divided by the diameter.

    Returns:
        GCp.
    """
    angle_rad = math.radians(angle_deg)
    base_gcp = sum(factor * math.cos(n * angle_rad) for n, factor in enumerate(_TANK_WALL_SERIES))
    if base_gcp >= -0.15:
        return base_gcp
    kb = 1 - 0.55 * (base_gcp + 0.15) * math.log10(h_over_d)
    return base_gcp * kb


@lru_cache(maxsize=64)
def compute_tank_wall_gcp(h_over_d: float, sign: PressureSign) -> Coefficient:
    """Compute the governing GCp around a tank's wall, for wind from any direction.

    Args:
        h_over_d: The cylinder height divided by the diameter.
        sign: "max" for positive pressure, or "min" for negative pressure.

    Returns:
        GCp of Section 30.10.2, with its source.
    """
    angles_deg = (step / 2 for step in range(361))
    select = max if sign == "max" else min
    gcp = select(compute_tank_wall_gcp_at_angle(angle_deg, h_over_d) for angle_deg in angles_deg)
    return Coefficient(gcp, f"Section 30.10.2, governing around the wall, H/D = {h_over_d:.2f}")


def compute_open_top_gcpi(h_over_d: float) -> Coefficient:
    """Compute GCpi of an open-topped tank from H/D (Eq. 30.10-5)."""
    source = f"Eq. 30.10-5, H/D = {h_over_d:.2f}"
    return Coefficient(-0.9 - 0.35 * math.log10(h_over_d), source, "single")
