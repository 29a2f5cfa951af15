"""NBCC 2020, Subsection 4.1.7, by its static procedure on flat terrain."""

import math
from functools import partial

from hazard.asce7.coefficient import Coefficient, interpolate_linear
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

NAME = "NBCC 2020"
# Iw, by the ASCE 7 risk category that corresponds to each importance category.
IMPORTANCE_FACTORS = {"I": 0.8, "II": 1.0, "III": 1.15, "IV": 1.25}
_MAX_LOW_BUILDING_M = 20
_SLOPES_DEG = (5, 20, 30, 45, 90)
# A low building's CgCp at each slope, by zone: in the interior, then in the end zone.
_NORMAL_TO_RIDGE_CGCP = {
    "1": ((0.75, 1.0, 1.05, 1.05, 1.05), (1.15, 1.5, 1.3, 1.3, 1.3)),
    "2": ((-1.3, -1.3, 0.4, 0.4, 1.05), (-2.0, -2.0, 0.5, 0.5, 1.3)),
    "3": ((-0.7, -0.9, -0.8, -0.8, -0.7), (-1.0, -1.3, -1.0, -1.0, -0.9)),
    "4": ((-0.55, -0.8, -0.7, -0.7, -0.7), (-0.8, -1.2, -0.9, -0.9, -0.9)),
}
_PARALLEL_TO_RIDGE_CGCP = {
    "1": (-0.85, -0.9),
    "2": (-1.3, -2.0),
    "3": (-0.7, -1.0),
    "5": (0.75, 1.15),
    "6": (-0.55, -0.8),
}


def compute_exposure_factor(z_m: float, is_rough: bool) -> float:
    """Return Ce at the height `z_m`, in rough or open terrain."""
    if is_rough:
        return 0.7 * max(1, (z_m / 12) ** 0.3)
    return max(0.9, (z_m / 10) ** 0.2)


def compute_low_building_cgcp(zone: str, slope_deg: float, is_normal_to_ridge: bool) -> list[float]:
    """Return CgCp in the interior of a low building's `zone`, and in its end zone."""
    if not is_normal_to_ridge:
        return list(_PARALLEL_TO_RIDGE_CGCP[zone])
    return [
        interpolate_linear(slope_deg, list(zip(_SLOPES_DEG, row, strict=True)))
        for row in _NORMAL_TO_RIDGE_CGCP[zone]
    ]


def compute_wall_cps(h_over_d: float) -> tuple[float, float]:
    """Return Cp on the windward and the leeward wall of a building of any height."""
    if h_over_d < 0.25:
        return 0.6, -0.3
    if h_over_d >= 1:
        return 0.8, -0.5
    return 0.27 * (h_over_d + 2), -0.27 * (h_over_d + 0.88)


def _compute_low_building_pressures(
    building: MetricBuilding, build_pressures: partial[CodePressures], q: Term
) -> CodePressures:
    is_normal = building.is_normal_to_ridge
    min_width_m = min(building.b_m, building.d_m)
    # The end zones are z wide on a gable wall, and y wide elsewhere.
    z_m = max(min(0.1 * min_width_m, 0.4 * building.mean_height_m), 0.04 * min_width_m, 1)
    y_m = max(6, 2 * z_m)
    ridge_length_m = building.b_m if is_normal else building.d_m
    roof_end_fraction = min(y_m / ridge_length_m, 1)
    wall_end_fraction = roof_end_fraction if is_normal else z_m / building.b_m

    def compute_wall_pressure(zone: str) -> Term:
        interior, end = compute_low_building_cgcp(zone, building.slope_deg, is_normal)
        source = f"Low building, zone {zone} averaged with its end zone"
        return q * build_quantity_term(
            "CgCp", interior + (end - interior) * wall_end_fraction, source
        )

    roof = []
    slopes: dict[str, RoofSlopeSide] = {"2": "windward", "3": "leeward"}
    for zone, slope in slopes.items():
        interior, end = compute_low_building_cgcp(zone, building.slope_deg, is_normal)
        parts = ((zone, interior, 1 - roof_end_fraction), (f"{zone}E", end, roof_end_fraction))
        for name, value, fraction in parts:
            cgcp = build_quantity_term("CgCp", value, f"Low building, zone {name}")
            roof.append(RoofRegion(fraction / 2, slope if is_normal else None, cgcp, cgcp))
    _, side_cgcp = _PARALLEL_TO_RIDGE_CGCP["1"]
    return build_pressures(
        windward=[WindwardBand(building.top_m, compute_wall_pressure("1" if is_normal else "5"))],
        leeward=compute_wall_pressure("4" if is_normal else "6"),
        side=q
        * build_quantity_term("CgCp", side_cgcp, "Low building, zone 1E with wind parallel to it"),
        roof_q=q,
        roof=roof,
    )


def compute_pressures(site: ComparisonSite, building: MetricBuilding) -> CodePressures:
    """Compute the external MWFRS pressures of NBCC 2020, Subsection 4.1.7.

    Args:
        site: The site, in the terms of ASCE 7-22.
        building: The building and the wind direction.

    Returns:
        The pressures, in psf.
    """
    speed = site.compute_50_year_mean(1.52, "1 h")
    density_source = "Air density, in kg/m³, not checked against the code"
    standard_density = Coefficient(1.2929, density_source, "unconfirmed")
    density = site.resolve_factor("ρ", "nbcc_air_density_kg_m3", standard_density)
    hourly_q = compute_dynamic_pressure(density, speed)
    category = site.risk_category
    iw = build_quantity_term("Iw", IMPORTANCE_FACTORS[category], f"For Risk Category {category}")
    cg = build_quantity_term("Cg", 2.0, "Main structure")
    is_rough = site.exposure == "B"
    terrain = "rough" if is_rough else "open"

    def compute_q(z_m: float) -> Term:
        source = f"{terrain.capitalize()} terrain, at {z_m:.1f} m"
        return (
            iw
            * hourly_q
            * build_quantity_term("Ce", compute_exposure_factor(z_m, is_rough), source)
        )

    h_m = building.mean_height_m
    is_low = h_m <= _MAX_LOW_BUILDING_M and h_m < min(building.b_m, building.d_m)
    qh = compute_q(max(h_m, 6) if is_low else h_m)
    build_pressures = partial(
        CodePressures,
        basis=f"hourly mean, 50 years, {terrain} terrain, Iw {iw.value:g}",
        speed=speed,
        load_factor=build_quantity_term("γ", 1.4, "Load factor on wind as the principal load"),
        peak_pressure=qh * cg,
    )
    if is_low:
        return _compute_low_building_pressures(building, build_pressures, qh)

    windward_cp, leeward_cp = compute_wall_cps(h_m / building.d_m)
    edge_cp = build_quantity_term("Cp", -1.0, "Roof, within h of the windward edge")
    interior_cp = build_quantity_term("Cp", -0.5, "Roof")
    return build_pressures(
        windward=[
            WindwardBand(
                top_m, compute_q(z_m) * cg * build_quantity_term("Cp", windward_cp, "Windward wall")
            )
            for top_m, z_m in divide_wall(0, building.wall_top_m)
        ],
        leeward=compute_q(h_m / 2) * cg * build_quantity_term("Cp", leeward_cp, "Leeward wall"),
        side=qh * cg * build_quantity_term("Cp", -0.7, "Side wall"),
        roof_q=qh * cg,
        roof=[
            RoofRegion(building.compute_depth_fraction(0, h_m), None, edge_cp, edge_cp),
            RoofRegion(
                building.compute_depth_fraction(h_m, math.inf), None, interior_cp, interior_cp
            ),
        ],
    )
