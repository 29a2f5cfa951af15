"""C&C GCp of multispan gable and sawtooth roofs (Figs. 30.3-4 and 30.3-6)."""

from hazard.asce7.coefficient import Coefficient, Curve, PressureSign, interpolate_log_linear

MULTISPAN_FIGURE = "30.3-4"
SAWTOOTH_FIGURE = "30.3-6"

# At 10 and 100 ft², for a slope up to 30° and for a steeper one.
_MULTISPAN = {
    "positive": ((0.6, 0.4), (1.0, 0.8)),
    "1": ((-1.6, -1.4), (-2.0, -1.1)),
    "2": ((-2.2, -1.7), (-2.5, -1.7)),
    "3": ((-2.7, -1.7), (-2.6, -1.7)),
}
# The negative and positive (area in ft², GCp) curves. For small areas, zone 2 does exceed zone 3.
_SAWTOOTH: dict[str, tuple[Curve, Curve]] = {
    "1": (((10, -2.2), (500, -1.1)), ((10, 0.7), (500, 0.4))),
    "2": (((10, -3.2), (500, -1.6)), ((10, 1.1), (100, 0.8))),
    "3": (((100, -2.6), (500, -1.9)), ((10, 0.8), (100, 0.7))),
    "3A": (((10, -4.1), (100, -3.7), (500, -2.1)), ((10, 0.8), (100, 0.7))),
}


def compute_gcp(
    figure: str, zone: str, area_ft2: float, sign: PressureSign, slope_deg: float
) -> Coefficient:
    """Compute GCp of a multispan gable or sawtooth roof.

    Args:
        figure: `MULTISPAN_FIGURE` or `SAWTOOTH_FIGURE`.
        zone: "1", "2" or "3", or "3A" on span A of a sawtooth roof.
        area_ft2: The effective wind area.
        sign: "max" for the positive curve, or "min" for the negative curve.
        slope_deg: The roof slope.

    Returns:
        GCp, with its source.
    """
    if figure == SAWTOOTH_FIGURE:
        negative_curve, positive_curve = _SAWTOOTH[zone]
        curve = positive_curve if sign == "max" else negative_curve
    else:
        shallow_gcps, steep_gcps = _MULTISPAN["positive" if sign == "max" else zone]
        small_area_gcp, large_area_gcp = steep_gcps if slope_deg > 30 else shallow_gcps
        curve = ((10, small_area_gcp), (100, large_area_gcp))
    return Coefficient(interpolate_log_linear(area_ft2, curve), f"Fig. {figure}, roof")
