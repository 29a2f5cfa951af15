"""AS/NZS 1170.2:2021, with no directional, shielding, topographic, area or dynamic factor."""

import math

from hazard.asce7.coefficient import (
    Coefficient,
    PressureSign,
    interpolate_bilinear,
    interpolate_linear,
)
from hazard.loads.international.model import (
    CodePressures,
    ComparisonSite,
    MetricBuilding,
    RoofRegion,
    RoofSlopeSide,
    WindwardBand,
    compute_dynamic_pressure,
    divide_wall,
)
from hazard.loads.trace.terms import Term, build_quantity_term, build_term

NAME = "AS/NZS 1170.2"
# The terrain category nearest to each ASCE 7 exposure category.
TERRAIN_CATEGORIES = {"B": 3, "C": 2, "D": 1}
_RETURN_PERIOD_YR = 500
# Up to this height, the whole windward wall uses the speed at h.
_MAX_UNIFORM_HEIGHT_M = 25
_MIN_PITCHED_DEG = 10
_HEIGHTS_M = (3, 5, 10, 15, 20, 30, 40, 50, 75)
# Mz,cat at each height, by terrain category.
_MZ = {
    1: (0.97, 1.01, 1.08, 1.12, 1.14, 1.18, 1.21, 1.23, 1.27),
    2: (0.91, 0.91, 1.00, 1.05, 1.08, 1.12, 1.16, 1.18, 1.22),
    3: (0.83, 0.83, 0.83, 0.89, 0.94, 1.00, 1.04, 1.07, 1.12),
}
# Each strip's start and end in multiples of h, then its minimum and maximum Cpe at h/d = 0.5 and 1.
ROOF_STRIPS = (
    (0, 0.5, (-0.9, -0.4), (-1.3, -0.6)),
    (0.5, 1, (-0.9, -0.4), (-0.7, -0.3)),
    (1, 2, (-0.5, 0.0), (-0.7, -0.3)),
    (2, 3, (-0.3, 0.1), (-0.3, 0.1)),
    (3, math.inf, (-0.2, 0.2), (-0.2, 0.2)),
)
_UPWIND_PITCHES_DEG = (10, 15, 20, 25, 30, 35, 45)
_CPE_AT_45_DEG = 0.8 * math.sin(math.pi / 4)
# Cpe at each pitch, by h/d.
_UPWIND_CPE: dict[PressureSign, dict[float, tuple[float, ...]]] = {
    "min": {
        0.25: (-0.7, -0.5, -0.3, -0.2, -0.2, 0.0, 0.0),
        0.5: (-0.9, -0.7, -0.4, -0.3, -0.2, -0.2, 0.0),
        1: (-1.3, -1.0, -0.7, -0.5, -0.3, -0.2, 0.0),
    },
    "max": {
        0.25: (-0.3, 0.0, 0.2, 0.3, 0.4, 0.5, _CPE_AT_45_DEG),
        0.5: (-0.4, -0.3, 0.0, 0.2, 0.3, 0.4, _CPE_AT_45_DEG),
        1: (-0.6, -0.5, -0.3, 0.0, 0.2, 0.3, _CPE_AT_45_DEG),
    },
}
# Cpe at pitches of 10°, 15° and 20°, by h/d.
_DOWNWIND_CPE = {0.25: (-0.3, -0.5, -0.6), 0.5: (-0.5, -0.5, -0.6), 1: (-0.7, -0.6, -0.6)}


def interpolate_mz(z_m: float, terrain_category: int) -> Coefficient:
    """Return the terrain and height multiplier Mz,cat at the height `z_m`."""
    value = interpolate_linear(z_m, list(zip(_HEIGHTS_M, _MZ[terrain_category], strict=True)))
    source = f"Terrain category {terrain_category}, at {z_m:.1f} m"
    return Coefficient(value, source, "single" if terrain_category == 1 else None)


def compute_leeward_cpe(pitch_deg: float, d_over_b: float) -> float:
    """Return Cpe on the leeward wall. `pitch_deg` is 0 for wind parallel to the ridge."""
    if pitch_deg < _MIN_PITCHED_DEG:
        return interpolate_linear(d_over_b, ((1, -0.5), (2, -0.3), (4, -0.2)))
    steep_cpe = interpolate_linear(d_over_b, ((0.1, -0.75), (0.3, -0.5)))
    return interpolate_linear(pitch_deg, ((15, -0.3), (20, -0.4), (25, steep_cpe)))


def compute_upwind_cpe(pitch_deg: float, h_over_d: float, pressure_sign: PressureSign) -> float:
    """Return the maximum or minimum Cpe on the upwind slope of a roof of 10° or more."""
    if pitch_deg > 45 and pressure_sign == "max":
        return 0.8 * math.sin(math.radians(pitch_deg))
    return interpolate_bilinear(
        h_over_d, pitch_deg, _UPWIND_CPE[pressure_sign], _UPWIND_PITCHES_DEG
    )


def compute_downwind_cpe(pitch_deg: float, h_over_d: float, b_over_d: float) -> float:
    """Return Cpe on the downwind slope of a roof of 10° or more."""
    steep_cpe = interpolate_linear(b_over_d, ((3, -0.6), (8, -0.9)))
    table = {ratio: (*row, steep_cpe) for ratio, row in _DOWNWIND_CPE.items()}
    return interpolate_bilinear(h_over_d, pitch_deg, table, (10, 15, 20, 25))


def _build_region(
    plan_fraction: float, slope: RoofSlopeSide | None, source: str, min_cpe: float, max_cpe: float
) -> RoofRegion:
    return RoofRegion(
        plan_fraction,
        slope,
        build_quantity_term("Cpe", min_cpe, source),
        build_quantity_term("Cpe", max_cpe, source),
    )


def _list_roof_regions(building: MetricBuilding, pitch_deg: float) -> list[RoofRegion]:
    h_m = building.mean_height_m
    h_over_d = h_m / building.d_m
    if pitch_deg >= _MIN_PITCHED_DEG:
        min_cpe = compute_upwind_cpe(pitch_deg, h_over_d, "min")
        max_cpe = compute_upwind_cpe(pitch_deg, h_over_d, "max")
        downwind_cpe = compute_downwind_cpe(pitch_deg, h_over_d, building.b_m / building.d_m)
        return [
            _build_region(0.5, "windward", "Upwind slope", min_cpe, max_cpe),
            _build_region(0.5, "leeward", "Downwind slope", downwind_cpe, downwind_cpe),
        ]
    regions = []
    for start, end, (low_min, low_max), (tall_min, tall_max) in ROOF_STRIPS:
        fraction = building.compute_depth_fraction(start * h_m, end * h_m)
        min_cpe = interpolate_linear(h_over_d, ((0.5, low_min), (1, tall_min)))
        max_cpe = interpolate_linear(h_over_d, ((0.5, low_max), (1, tall_max)))
        source = f"Roof, from {start}h downwind"
        regions.append(_build_region(fraction, None, source, min_cpe, max_cpe))
    return regions


def compute_pressures(site: ComparisonSite, building: MetricBuilding) -> CodePressures:
    """Compute the external MWFRS pressures of AS/NZS 1170.2, at a 500-year return period.

    Args:
        site: The site, in the terms of ASCE 7-22.
        building: The building and the wind direction.

    Returns:
        The pressures, in psf.
    """
    duration_source = "From 3 s to 0.2 s, at 500 years: neither is checked against the standard"
    duration_factor = build_term("kt", Coefficient(1.1, duration_source, "unconfirmed"))
    converted_speed = site.convert_return_period(_RETURN_PERIOD_YR) * duration_factor
    speed = site.resolve_factor("VR", "as_nzs_speed_mph", converted_speed, "mph")
    reference_q = compute_dynamic_pressure(
        build_quantity_term("ρ", 1.2, "Air density, in kg/m³"), speed
    )
    category = TERRAIN_CATEGORIES[site.exposure]
    pitch_deg = building.slope_deg if building.is_normal_to_ridge else 0.0

    def compute_q(z_m: float) -> Term:
        mz = site.resolve_factor("Mz", "as_nzs_mz", interpolate_mz(z_m, category))
        return reference_q * mz.to_square()

    qh = compute_q(building.mean_height_m)
    if building.mean_height_m > _MAX_UNIFORM_HEIGHT_M:
        cpe = build_quantity_term("Cpe", 0.8, "Windward wall, speed varying with height")
        strips_m = divide_wall(0, building.wall_top_m)
        windward = [WindwardBand(top_m, compute_q(z_m) * cpe) for top_m, z_m in strips_m]
    else:
        cpe = build_quantity_term("Cpe", 0.7, "Windward wall, speed at h")
        windward = [WindwardBand(building.top_m, qh * cpe)]
    return_period = f"{_RETURN_PERIOD_YR} years"
    if site.overrides.as_nzs_speed_mph:
        return_period = "return period as supplied"
    factor_source = "AS/NZS 1170.0 load factor on wind, not checked against the standard"
    load_factor = Coefficient(1.0, factor_source, "unconfirmed")
    kc = Coefficient(0.9, "Combination factor for two surfaces", "single")
    leeward_cpe = compute_leeward_cpe(pitch_deg, building.d_m / building.b_m)
    return CodePressures(
        basis=f"0.2-second gust, {return_period}, terrain {category}",
        speed=speed,
        load_factor=site.resolve_factor("γ", "as_nzs_load_factor", load_factor),
        peak_pressure=qh,
        windward=windward,
        leeward=qh * build_quantity_term("Cpe", leeward_cpe, "Leeward wall"),
        side=qh * build_quantity_term("Cpe", -0.65, "Side wall, within h of the windward edge"),
        roof_q=qh,
        roof=_list_roof_regions(building, pitch_deg),
        shear_factor=site.resolve_factor("Kc", "as_nzs_kc", kc),
    )
