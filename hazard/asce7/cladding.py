"""External pressure coefficients GCp for components and cladding (C&C), Chapter 30.

Each curve is a sequence of (effective wind area in ft², GCp) points, and is interpolated on the
logarithm of the area.
"""

from functools import lru_cache
from typing import NamedTuple

from hazard.asce7.coefficient import (
    Coefficient,
    Curve,
    PressureSign,
    interpolate_linear,
    interpolate_log_linear,
)

MAX_LOW_RISE_HEIGHT_FT = 60.0
MIN_SHELTERING_PARAPET_FT = 3.0
FLAT_ROOF_FIGURE = "30.3-2A"
TALL_BUILDING_FIGURE = "30.4-1"
STEEP_HIP_FIGURE = "30.3-2F and 2G"
STEPPED_ROOF_FIGURE = "30.3-3"


class StepBands(NamedTuple):
    """The widths of the bands on a lower roof beside a step, measured from the step.

    Attributes:
        zoning_ft: The band that is zoned with the higher roof's height.
        positive_pressure_ft: The band that takes the positive pressure of a wall.
    """

    zoning_ft: float
    positive_pressure_ft: float


class _GcpCurves(NamedTuple):
    positive: Curve
    negative: dict[str, Curve]


_LOW_WALLS = _GcpCurves(
    ((10, 1.0), (500, 0.7)), {"4": ((10, -1.1), (500, -0.8)), "5": ((10, -1.4), (500, -0.8))}
)
_TALL_WALLS = _GcpCurves(
    ((20, 0.9), (500, 0.6)), {"4": ((20, -0.9), (500, -0.7)), "5": ((20, -1.8), (500, -1.0))}
)
_GABLE_POSITIVE = ((10, 0.6), (200, 0.3))
_HIP_POSITIVE = ((10, 0.7), (100, 0.3))


def _build_three_zone_curves(positive: Curve, *zones: tuple[float, float, float]) -> _GcpCurves:
    """Build zones 1 to 3, each from (GCp at 10 ft², final GCp, area in ft² of the final GCp)."""
    negative: dict[str, Curve] = {
        str(zone): ((10, first_gcp), (area_ft2, final_gcp))
        for zone, (first_gcp, final_gcp, area_ft2) in enumerate(zones, start=1)
    }
    return _GcpCurves(positive, negative)


_ROOFS = {
    FLAT_ROOF_FIGURE: _GcpCurves(
        ((10, 0.3), (100, 0.2)),
        {
            "1'": ((100, -0.9), (1000, -0.4)),
            "1": ((10, -1.7), (500, -1.0)),
            "2": ((10, -2.3), (500, -1.4)),
            "3": ((10, -3.2), (500, -1.4)),
        },
    ),
    "30.3-2B": _build_three_zone_curves(
        _GABLE_POSITIVE, (-2.0, -0.5, 300), (-2.7, -1.0, 200), (-3.6, -1.8, 100)
    ),
    "30.3-2C": _build_three_zone_curves(
        _GABLE_POSITIVE, (-1.5, -0.8, 200), (-2.5, -1.2, 100), (-3.0, -1.4, 100)
    ),
    "30.3-2D": _build_three_zone_curves(
        ((10, 0.9), (200, 0.5)), (-1.8, -0.8, 100), (-2.0, -1.0, 200), (-2.5, -1.0, 200)
    ),
    "30.3-2E": _build_three_zone_curves(
        _HIP_POSITIVE, (-1.8, -0.8, 200), (-2.4, -1.3, 200), (-2.6, -1.4, 200)
    ),
    "30.3-2F": _build_three_zone_curves(
        _HIP_POSITIVE, (-1.4, -0.8, 100), (-2.0, -1.0, 100), (-2.0, -1.0, 100)
    ),
    "30.3-2G": _build_three_zone_curves(
        _HIP_POSITIVE, (-1.5, -0.7, 100), (-1.8, -0.8, 100), (-2.4, -1.0, 100)
    ),
    "30.3-5A": _GcpCurves(
        ((10, 0.3), (100, 0.2)),
        {
            "1": ((10, -1.1),),
            "2": ((10, -1.3), (100, -1.2)),
            "2'": ((10, -1.6), (100, -1.5)),
            "3": ((10, -1.8), (100, -1.2)),
            "3'": ((10, -2.6), (100, -1.6)),
        },
    ),
    "30.3-5B": _build_three_zone_curves(
        ((10, 0.4), (100, 0.3)), (-1.3, -1.1, 100), (-1.6, -1.2, 100), (-2.9, -2.0, 100)
    ),
    # The figure has no positive curve, so only the internal pressure acts downward.
    TALL_BUILDING_FIGURE: _build_three_zone_curves(
        ((10, 0.0),), (-1.4, -0.9, 500), (-2.3, -1.6, 500), (-3.2, -2.3, 500)
    ),
}

_INNER_OVERHANG = ((10, -1.7), (100, -1.6), (500, -1.0))
_FLAT_OVERHANGS = {
    "1'": _INNER_OVERHANG,
    "1": _INNER_OVERHANG,
    "2": ((10, -2.3), (500, -1.1)),
    "3": ((10, -3.2), (500, -1.1)),
}

# GCp at 10, 100 and 1,000 ft², on a building up to 60 ft and on a higher one.
_CANOPIES = {
    "upper face": ((-1.15, -0.75, -0.75), (-1.9, -1.7, -1.0)),
    "lower face": ((-0.8, -0.65, -0.65), (-1.0, -0.8, -0.5)),
    "face, positive": ((0.8, 0.6, 0.6), (0.8, 0.6, 0.6)),
    "net, positive": ((0.9, 0.65, 0.65), (0.9, 0.65, 0.65)),
    "net, from 0.9": ((-1.4, -1.1, -1.1), (-2.3, -2.1, -1.2)),
    "net, over 0.5": ((-0.9, -0.65, -0.65), (-1.3, -0.75, -0.75)),
    "net, lower": ((-0.6, -0.5, -0.5), (-1.3, -0.75, -0.75)),
}
MIN_TALL_CANOPY_HEIGHT_RATIO = 0.1


def compute_effective_area_ft2(span_ft: float, width_ft: float) -> float:
    """Compute the effective wind area of a spanning member (Section 26.2).

    Args:
        span_ft: The span.
        width_ft: The tributary width. It need not be less than a third of the span.

    Returns:
        The area in ft².
    """
    return span_ft * max(width_ft, span_ft / 3)


def compute_low_rise_a_ft(min_width_ft: float, h_ft: float) -> float:
    """Compute the zone width a of Fig. 30.3-1, without its cap for wide, low roofs.

    Args:
        min_width_ft: The least horizontal dimension of the building.
        h_ft: The mean roof height.

    Returns:
        The width in ft.
    """
    return max(min(0.1 * min_width_ft, 0.4 * h_ft), 0.04 * min_width_ft, 3.0)


def compute_edge_distance(
    min_width_ft: float, h_ft: float, slope_deg: float, tall: bool
) -> Coefficient:
    """Compute the zone width a (Figs. 30.3-1 and 30.4-1).

    Args:
        min_width_ft: The least horizontal dimension of the building.
        h_ft: The mean roof height.
        slope_deg: The roof slope.
        tall: Whether the figures for h over 60 ft apply.

    Returns:
        The width in ft, with its source.
    """
    if tall:
        return Coefficient(max(0.1 * min_width_ft, 3.0), "Fig. 30.4-1: max(0.1W, 3 ft)")
    a_ft = compute_low_rise_a_ft(min_width_ft, h_ft)
    if slope_deg <= 7 and min_width_ft > 300 and a_ft > 0.8 * h_ft:
        return Coefficient(0.8 * h_ft, "Fig. 30.3-1: 0.8h, the cap on a wide low roof")
    return Coefficient(a_ft, "Fig. 30.3-1: max(min(0.1W, 0.4h), 0.04W, 3 ft)")


@lru_cache(maxsize=1024)
def compute_wall_gcp(
    zone: str, area_ft2: float, sign: PressureSign, slope_deg: float, tall: bool
) -> Coefficient:
    """Compute GCp of a wall (Figs. 30.3-1 and 30.4-1).

    Args:
        zone: "4" or "5".
        area_ft2: The effective wind area.
        sign: "max" for the positive curve, or "min" for the negative curve.
        slope_deg: The roof slope. Up to 10°, it reduces a low-rise wall's GCp by 10%.
        tall: Whether the figure for h over 60 ft applies.

    Returns:
        GCp, with its source.
    """
    curves = _TALL_WALLS if tall else _LOW_WALLS
    source = f"Fig. {TALL_BUILDING_FIGURE}, walls" if tall else "Fig. 30.3-1, walls"
    curve = curves.positive if sign == "max" else curves.negative[zone]
    gcp = interpolate_log_linear(area_ft2, curve)
    if not tall and slope_deg <= 10:
        return Coefficient(0.9 * gcp, f"{source}, × 0.9 for a roof slope up to 10°")
    return Coefficient(gcp, source)


def get_roof_zones(figure: str) -> tuple[str, ...]:
    """Return the names of the roof zones in `figure`, such as "30.3-2A"."""
    return tuple(_ROOFS["30.3-2F" if figure == STEEP_HIP_FIGURE else figure].negative)


@lru_cache(maxsize=1024)
def compute_roof_gcp(
    figure: str, zone: str, area_ft2: float, sign: PressureSign, slope_deg: float = 0.0
) -> Coefficient:
    """Compute GCp of a roof, without the effect of a parapet.

    Args:
        figure: The number of the Chapter 30 figure, such as "30.3-2A".
        zone: A zone of that figure.
        area_ft2: The effective wind area.
        sign: "max" for the positive curve, or "min" for the negative curve.
        slope_deg: The roof slope. Only a hip roof from 27° to 45° needs it.

    Returns:
        GCp, with its source.
    """
    if figure == STEEP_HIP_FIGURE:
        gcp_at_27_deg = compute_roof_gcp("30.3-2F", zone, area_ft2, sign).value
        gcp_at_45_deg = compute_roof_gcp("30.3-2G", zone, area_ft2, sign).value
        gcp = interpolate_linear(slope_deg, ((27, gcp_at_27_deg), (45, gcp_at_45_deg)))
        return Coefficient(gcp, f"Figs. {STEEP_HIP_FIGURE}, interpolated to {slope_deg:g}°")
    curves = _ROOFS[figure]
    curve = curves.positive if sign == "max" else curves.negative[zone]
    source = f"Fig. {figure}, roof"
    if figure == TALL_BUILDING_FIGURE and sign == "max":
        source += ", which has no positive value"
    return Coefficient(interpolate_log_linear(area_ft2, curve), source)


def compute_gcp_behind_parapet(
    figure: str, zone: str, area_ft2: float, sign: PressureSign, slope_deg: float
) -> Coefficient | None:
    """Compute GCp of a roof behind a parapet at least 3 ft high (Figs. 30.3-2A and 30.4-1).

    Args:
        figure: The number of the roof's figure.
        zone: A zone of that figure.
        area_ft2: The effective wind area.
        sign: "max" for positive pressure, or "min" for negative pressure.
        slope_deg: The roof slope.

    Returns:
        GCp with its source, or None if the parapet does not change it.
    """
    if figure == FLAT_ROOF_FIGURE and sign == "max" and zone in ("2", "3"):
        wall_gcp = compute_wall_gcp("4", area_ft2, "max", slope_deg, tall=False)
        return Coefficient(
            wall_gcp.value, f"Fig. {FLAT_ROOF_FIGURE}: behind a parapet, as {wall_gcp.source}"
        )
    if (
        sign == "min"
        and zone == "3"
        and (figure == FLAT_ROOF_FIGURE or (figure == TALL_BUILDING_FIGURE and slope_deg < 10))
    ):
        edge_gcp = compute_roof_gcp(figure, "2", area_ft2, sign)
        return Coefficient(edge_gcp.value, f"Fig. {figure}: behind a parapet, zone 3 as zone 2")
    return None


def compute_flat_overhang_gcp(zone: str, area_ft2: float, sign: PressureSign) -> Coefficient:
    """Compute the net GCp on both surfaces of a flat roof's overhang (Fig. 30.3-2A).

    Args:
        zone: The roof zone.
        area_ft2: The effective wind area.
        sign: "max" for positive pressure, or "min" for negative pressure.

    Returns:
        GCp, with its source.
    """
    if sign == "max":
        return compute_roof_gcp(FLAT_ROOF_FIGURE, zone, area_ft2, sign)
    gcp = interpolate_log_linear(area_ft2, _FLAT_OVERHANGS[zone])
    return Coefficient(gcp, f"Fig. {FLAT_ROOF_FIGURE}, overhang")


def get_zone_behind_parapet(figure: str, wall_zone: str) -> str:
    """Return the most severe roof zone that adjoins a parapet.

    Args:
        figure: The number of the roof's figure.
        wall_zone: "4" along a wall, or "5" at a corner.

    Returns:
        "2" or "3".
    """
    # Zone 3 covers a hip roof's whole eave, and the peak of a low gable at the middle of its wall.
    has_zone_3_along_wall = figure in ("30.3-2B", "30.3-2C", "30.3-2E", "30.3-2F", STEEP_HIP_FIGURE)
    return "3" if wall_zone == "5" or has_zone_3_along_wall else "2"


def compute_step_bands(step_ft: float) -> StepBands:
    """Compute the bands on a lower roof beside a step `step_ft` high (Fig. 30.3-3)."""
    return StepBands(zoning_ft=1.5 * step_ft, positive_pressure_ft=min(1.5 * step_ft, 100.0))


def _interpolate_canopy_gcp(curve_name: str, area_ft2: float, tall: bool) -> float:
    low_rise_values, tall_values = _CANOPIES[curve_name]
    values = tall_values if tall else low_rise_values
    return interpolate_log_linear(area_ft2, list(zip((10, 100, 1000), values, strict=True)))


def compute_canopy_face_gcp(
    face: str, area_ft2: float, sign: PressureSign, tall: bool = False
) -> Coefficient:
    """Compute GCp on one surface of an attached canopy (Figs. 30.9-1A and 30.9-2A).

    Args:
        face: "upper face" or "lower face".
        area_ft2: The effective wind area.
        sign: "max" for positive pressure, or "min" for negative pressure.
        tall: Whether the figure for h over 60 ft applies.

    Returns:
        GCp, with its source.
    """
    curve_name = "face, positive" if sign == "max" else face
    figure = "30.9-2A" if tall else "30.9-1A"
    gcp = _interpolate_canopy_gcp(curve_name, area_ft2, tall)
    return Coefficient(gcp, f"Fig. {figure}, separate faces")


def compute_canopy_net_gcp(
    height_ratio: float, area_ft2: float, sign: PressureSign, tall: bool = False
) -> Coefficient:
    """Compute the net GCp on an attached canopy (Figs. 30.9-1B and 30.9-2B).

    Args:
        height_ratio: hc/he, the canopy height divided by the eave height.
        area_ft2: The effective wind area.
        sign: "max" for downward pressure, or "min" for uplift.
        tall: Whether the figure for h over 60 ft applies.

    Returns:
        GCp, with its source.
    """
    if sign == "max":
        curve_name = "net, positive"
    elif height_ratio >= 0.9 - 1e-9:
        curve_name = "net, from 0.9"
    elif height_ratio > 0.5:
        curve_name = "net, over 0.5"
    else:
        curve_name = "net, lower"
    figure = "30.9-2B" if tall else "30.9-1B"
    gcp = _interpolate_canopy_gcp(curve_name, area_ft2, tall)
    return Coefficient(gcp, f"Fig. {figure}, net, hc/he = {height_ratio:.2f}")
