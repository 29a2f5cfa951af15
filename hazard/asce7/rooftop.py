"""Coefficients of rooftop equipment and solar panels (Sections 29.4.1, 29.4.3 and 29.4.4)."""

import math

from hazard.asce7.coefficient import Coefficient, interpolate_linear, interpolate_log_linear

_NORMALIZED_AREAS = (1, 500, 5000)
# Each zone's nominal GCrn at each normalized area, for a tilt up to 5° and for one from 15°.
_GCRN_NOMINAL = {
    "1": ((1.5, 0.35, 0.10), (2.0, 0.56, 0.30)),
    "2": ((2.0, 0.45, 0.15), (2.9, 0.65, 0.40)),
    "3": ((2.3, 0.50, 0.15), (3.5, 0.80, 0.50)),
}
TILTED_ZONES = tuple(_GCRN_NOMINAL)


def compute_lateral_gcr(face_ratio: float = 0.0) -> Coefficient:
    """Compute GCr for the lateral force on rooftop equipment (Section 29.4.1).

    Args:
        face_ratio: Af/(B h). The default omits the reduction for large equipment.

    Returns:
        GCr, with its source.
    """
    return Coefficient(
        interpolate_linear(face_ratio, ((0.1, 1.9), (1, 1.0))), "Section 29.4.1, lateral"
    )


def compute_uplift_gcr(plan_ratio: float = 0.0) -> Coefficient:
    """Compute GCr for uplift on rooftop equipment (Section 29.4.1).

    Args:
        plan_ratio: Ar/(B L). The default omits the reduction for large equipment.

    Returns:
        GCr, with its source. It is negative because it acts away from the top surface.
    """
    return Coefficient(
        interpolate_linear(plan_ratio, ((0.1, -1.5), (1, -1.0))), "Section 29.4.1, uplift"
    )


def get_gamma_e(exposed_edge_uplift: bool) -> Coefficient:
    """Return the array edge factor γE, which is 1.5 only for uplift at an exposed edge."""
    if exposed_edge_uplift:
        return Coefficient(1.5, "Section 29.4, uplift at the edge of an exposed array")
    return Coefficient(1.0, "Section 29.4, other than uplift at an exposed edge")


def compute_gamma_p(parapet_ft: float, h_ft: float) -> Coefficient:
    """Compute the parapet factor γp from the parapet and mean roof heights (Section 29.4.3)."""
    return Coefficient(min(1.2, 0.9 + parapet_ft / h_ft), "Section 29.4.3: min(1.2, 0.9 + hpt/h)")


def compute_gamma_c(chord_ft: float) -> Coefficient:
    """Compute the panel chord factor γc from the chord length Lp (Section 29.4.3)."""
    source = "Section 29.4.3: max(0.8, 0.6 + 0.06 Lp), Lp in ft"
    return Coefficient(max(0.8, 0.6 + 0.06 * chord_ft), source)


def compute_normalized_area(area_ft2: float, h_ft: float, long_ft: float, short_ft: float) -> float:
    """Compute the normalized wind area An (Fig. 29.4-7).

    Args:
        area_ft2: The effective wind area.
        h_ft: The mean roof height.
        long_ft: The longer side of the building.
        short_ft: The shorter side of the building.

    Returns:
        An, which is dimensionless.
    """
    lb_ft = min(0.4 * math.sqrt(h_ft * long_ft), h_ft, short_ft)
    return 1000 * area_ft2 / max(lb_ft, 15.0) ** 2


def compute_nominal_gcrn(zone: str, tilt_deg: float, an: float) -> Coefficient:
    """Compute the nominal GCrn of tilted rooftop panels (Fig. 29.4-7).

    Args:
        zone: "1", "2" or "3".
        tilt_deg: The panel tilt.
        an: The normalized wind area.

    Returns:
        The magnitude of GCrn, which applies with either sign, with its source.
    """
    shallow_gcrn, steep_gcrn = (
        interpolate_log_linear(an, list(zip(_NORMALIZED_AREAS, values, strict=True)))
        for values in _GCRN_NOMINAL[zone]
    )
    source = f"Fig. 29.4-7, tilt {tilt_deg:g}°, An = {an:.1f}"
    # The curves are confirmed, but the normalizing length Lb is not.
    return Coefficient(
        interpolate_linear(tilt_deg, ((5, shallow_gcrn), (15, steep_gcrn))), source, "single"
    )


def compute_gamma_a(area_ft2: float, gap_in: float, height_in: float) -> Coefficient:
    """Compute the pressure equalization factor γa of panels parallel to the roof (Fig. 29.4-8).

    Args:
        area_ft2: The effective wind area.
        gap_in: The gap between panels. The lower curve requires at least 0.75 in.
        height_in: The panel height above the roof. The lower curve requires at most 5 in.

    Returns:
        γa, interpolated between the two curves, with its source.
    """
    gap_weight = interpolate_linear(gap_in, ((0.25, 0), (0.75, 1)))
    height_weight = interpolate_linear(height_in, ((5, 1), (10, 0)))
    lower_curve_weight = gap_weight * height_weight
    value = interpolate_log_linear(area_ft2, ((10, 0.8 - 0.2 * lower_curve_weight), (100, 0.4)))
    source = f"Fig. 29.4-8, gap {gap_in:g} in., height {height_in:g} in."
    return Coefficient(value, source, "single" if lower_curve_weight else None)


def compute_min_setback_ft(high_edge_ft: float, parapet_ft: float) -> float:
    """Compute the minimum distance from the roof edge to tilted panels (Section 29.4.3).

    Args:
        high_edge_ft: The height h2 of a panel's high edge above the roof.
        parapet_ft: The parapet height.

    Returns:
        The setback in ft.
    """
    return max(2 * (high_edge_ft - parapet_ft), 4.0)
