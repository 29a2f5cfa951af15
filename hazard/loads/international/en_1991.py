"""EN 1991-1-4:2005 with its recommended values: no national annex, and cscd = 1."""

import math

from hazard.asce7.coefficient import Coefficient, PressureSign, interpolate_linear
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
from hazard.loads.trace.terms import Term, build_quantity_term

NAME = "EN 1991-1-4"
# The terrain category nearest to each ASCE 7 exposure category, with its z0 and zmin in m.
TERRAIN_CATEGORIES = {"B": ("III", 0.3, 5), "C": ("II", 0.05, 2), "D": ("I", 0.01, 1)}
_MIN_PITCHED_DEG = 5
# Points of (h/d, cpe,10), by wall zone.
_WALL_CPE = {
    "A": ((1, -1.2),),
    "D": ((0.25, 0.7), (1, 0.8)),
    "E": ((0.25, -0.3), (1, -0.5), (5, -0.7)),
}
_PARAPET_RATIOS = (0, 0.025, 0.05, 0.10)
# cpe,10 at each ratio of parapet height to eave height, by roof zone.
_FLAT_ROOF_CPE = {
    "F": (-1.8, -1.6, -1.4, -1.2),
    "G": (-1.2, -1.1, -0.9, -0.8),
    "H": (-0.7,) * 4,
    "I": (-0.2,) * 4,
}
_PITCHES_DEG = (5, 15, 30, 45, 60, 75)
# cpe,10 of a duopitch roof at each pitch, by roof zone.
_NORMAL_TO_RIDGE_CPE = {
    "min": {
        "F": (-1.7, -0.9, -0.5, 0.0, 0.7, 0.8),
        "G": (-1.2, -0.8, -0.5, 0.0, 0.7, 0.8),
        "H": (-0.6, -0.3, -0.2, 0.0, 0.7, 0.8),
        "I": (-0.6, -0.4, -0.4, -0.2, -0.2, -0.2),
        "J": (-0.6, -1.0, -0.5, -0.3, -0.3, -0.3),
    },
    "max": {
        "F": (0.0, 0.2, 0.7, 0.7, 0.7, 0.8),
        "G": (0.0, 0.2, 0.7, 0.7, 0.7, 0.8),
        "H": (0.0, 0.2, 0.4, 0.6, 0.7, 0.8),
        "I": (-0.6, 0.0, 0.0, 0.0, -0.2, -0.2),
        "J": (0.2, 0.0, 0.0, 0.0, -0.3, -0.3),
    },
}
_PARALLEL_TO_RIDGE_CPE = {
    "F": (-1.6, -1.3, -1.1, -1.1, -1.1, -1.1),
    "G": (-1.3, -1.3, -1.4, -1.4, -1.2, -1.2),
    "H": (-0.7, -0.6, -0.8, -0.9, -0.8, -0.8),
    "I": (-0.6, -0.5, -0.5, -0.5, -0.5, -0.5),
}


def compute_exposure_factor(z_m: float, exposure: str) -> float:
    """Return ce at the height `z_m`, in the terrain category nearest to an ASCE 7 `exposure`."""
    _, z0_m, zmin_m = TERRAIN_CATEGORIES[exposure]
    log_ratio = math.log(max(z_m, zmin_m) / z0_m)
    roughness_factor = 0.19 * (z0_m / 0.05) ** 0.07 * log_ratio
    return (1 + 7 / log_ratio) * roughness_factor**2


def compute_wall_cpe(zone: str, h_over_d: float) -> float:
    """Return cpe,10 in wall zone A (side), D (windward) or E (leeward)."""
    return interpolate_linear(h_over_d, _WALL_CPE[zone])


def compute_roof_cpe(building: MetricBuilding, zone: str, pressure_sign: PressureSign) -> float:
    """Return the maximum or minimum cpe,10 in one of the roof zones F to J."""
    if building.slope_deg < _MIN_PITCHED_DEG:
        parapet_ratio = building.parapet_m / building.eave_m
        cpe = interpolate_linear(
            parapet_ratio, list(zip(_PARAPET_RATIOS, _FLAT_ROOF_CPE[zone], strict=True))
        )
        return -cpe if zone == "I" and pressure_sign == "max" else cpe
    table = _PARALLEL_TO_RIDGE_CPE
    if building.is_normal_to_ridge:
        table = _NORMAL_TO_RIDGE_CPE[pressure_sign]
    return interpolate_linear(building.slope_deg, list(zip(_PITCHES_DEG, table[zone], strict=True)))


def _list_roof_regions(site: ComparisonSite, building: MetricBuilding) -> list[RoofRegion]:
    e_m = min(building.b_m, 2 * building.top_m)
    has_slopes = building.is_normal_to_ridge and building.slope_deg >= _MIN_PITCHED_DEG
    edge_m = min(e_m / 10, building.d_m / 2) if has_slopes else e_m / 10
    edge_fraction = building.compute_depth_fraction(0, edge_m)
    corner_fraction = e_m / 2 / building.b_m
    fractions = {"F": edge_fraction * corner_fraction, "G": edge_fraction * (1 - corner_fraction)}
    if has_slopes:
        fractions |= {"H": 0.5 - edge_fraction, "J": edge_fraction, "I": 0.5 - edge_fraction}
    else:
        fractions["H"] = building.compute_depth_fraction(edge_m, e_m / 2)
        fractions["I"] = building.compute_depth_fraction(e_m / 2, math.inf)

    def resolve_cpe(zone: str, pressure_sign: PressureSign) -> Term:
        cpe = compute_roof_cpe(building, zone, pressure_sign)
        source = f"Roof zone {zone}"
        if has_slopes and pressure_sign == "max" and cpe > 0:
            return site.resolve_factor(
                "cpe", "en_roof_positive", Coefficient(cpe, source, "single")
            )
        return build_quantity_term("cpe", cpe, source)

    regions = []
    for zone, fraction in fractions.items():
        slope: RoofSlopeSide | None = None
        if has_slopes:
            slope = "leeward" if zone in ("I", "J") else "windward"
        regions.append(
            RoofRegion(fraction, slope, resolve_cpe(zone, "min"), resolve_cpe(zone, "max"))
        )
    return regions


def _list_reference_heights_m(building: MetricBuilding) -> list[float]:
    """Return the top of each band of the windward wall, which is also its reference height ze."""
    b_m = building.b_m
    h_m = building.top_m
    if h_m <= b_m:
        return [h_m]
    if h_m <= 2 * b_m:
        return [b_m, h_m]
    return [b_m, *(top_m for top_m, _ in divide_wall(b_m, h_m - b_m)), h_m]


def compute_pressures(site: ComparisonSite, building: MetricBuilding) -> CodePressures:
    """Compute the external MWFRS pressures of EN 1991-1-4.

    Args:
        site: The site, in the terms of ASCE 7-22.
        building: The building and the wind direction.

    Returns:
        The pressures, in psf.
    """
    speed = site.compute_50_year_mean(1.43, "10 min")
    category, _, _ = TERRAIN_CATEGORIES[site.exposure]
    basic_q = compute_dynamic_pressure(
        build_quantity_term("ρ", 1.25, "Air density, in kg/m³"), speed
    )
    h_over_d = building.top_m / building.d_m

    def compute_qp(z_m: float) -> Term:
        source = f"Terrain category {category}, at {z_m:.1f} m"
        return basic_q * build_quantity_term(
            "ce", compute_exposure_factor(z_m, site.exposure), source
        )

    def compute_wall_pressure(zone: str, z_m: float) -> Term:
        cpe = build_quantity_term("cpe", compute_wall_cpe(zone, h_over_d), f"Wall zone {zone}")
        return compute_qp(z_m) * cpe

    correlation = Coefficient(
        interpolate_linear(h_over_d, ((1, 0.85), (5, 1.0))),
        "Lack of correlation between the windward and leeward walls",
        "single",
    )
    factor_source = "EN 1990 load factor on wind, not checked against the standard"
    load_factor = Coefficient(1.5, factor_source, "unconfirmed")
    heights_m = _list_reference_heights_m(building)
    return CodePressures(
        basis=f"10-minute mean, 50 years, terrain {category}",
        speed=speed,
        load_factor=site.resolve_factor("γQ", "en_load_factor", load_factor),
        peak_pressure=compute_qp(building.top_m),
        windward=[WindwardBand(z_m, compute_wall_pressure("D", z_m)) for z_m in heights_m],
        leeward=compute_wall_pressure("E", building.top_m),
        side=compute_wall_pressure("A", building.top_m),
        roof_q=compute_qp(building.top_m),
        roof=_list_roof_regions(site, building),
        shear_factor=site.resolve_factor("kc", "en_correlation", correlation),
    )
