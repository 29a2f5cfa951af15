"""Isolated circular tanks, bins and silos: Sections 29.4.2, 30.10, 32.16 and 32.17."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from operator import attrgetter

from hazard.asce7 import other_structures as standard
from hazard.asce7.coefficient import Coefficient, PressureSign
from hazard.asce7.directionality import KVT_MWFRS_UPLIFT, get_tank_cladding_uplift_kvt
from hazard.building.schema.items import Tank, TankComponent
from hazard.loads.components_cladding.coefficients import GCP_OVERRIDE_NAMES
from hazard.loads.other_structures.base_reactions import SHAFT_RESULTANT_RATIO, add_base_reactions
from hazard.loads.other_structures.freestanding import FreestandingCalculator
from hazard.loads.trace.design_cases import DesignCase
from hazard.loads.trace.factor_resolver import FactorResolver
from hazard.loads.trace.internal_pressure import InternalPressure
from hazard.loads.trace.item_loads import format_override_names
from hazard.loads.trace.load_collector import CLADDING_MINIMUM_SECTION
from hazard.loads.trace.terms import Term, build_area_term, sum_terms
from hazard.results import ForceLabel, RowLabel

_MWFRS_EQUATIONS = ("Eq. 29.4-4", "Eq. 32.16-5")
_CLADDING_EQUATIONS = ("Eq. 30.10-1", "Eq. 32.17-7")
_MAX_SIZE_FT = 120.0
_ROOF_OVERRIDE_NAMES = {"upwind": "cp_roof_min", "downwind": "cp_leeward_roof"}
_SUPPORTS_NOTE = (
    "An elevated tank's reactions omit the drag on its supports. List them under towers or "
    "chimneys, and add their reactions."
)

# The greatest net upward pressure on one surface in psf, for each design case.
type _UpwardPressures = dict[DesignCase, Term]


def _get_cylinder_height_ft(tank: Tank) -> float:
    return tank.cylinder_height_ft or tank.height_ft - tank.clearance_ft


def _compute_h_over_d(tank: Tank) -> float:
    return _get_cylinder_height_ft(tank) / tank.diameter_ft


def _find_exceeded_limit(tank: Tank) -> str | None:
    """Describe the first limit of Section 29.4.2 that the tank exceeds, if any."""
    for key, size_ft in (("height_ft", tank.height_ft), ("diameter_ft", tank.diameter_ft)):
        if size_ft > _MAX_SIZE_FT:
            return f"Section 29.4.2 covers a {key} of up to {_MAX_SIZE_FT:g}, not {size_ft:g}."
    h_over_d = _compute_h_over_d(tank)
    if not 0.25 <= h_over_d <= 4:
        return f"Section 29.4.2 covers H/D from 0.25 to 4, not {h_over_d:.3g}."
    cylinder_ft = _get_cylinder_height_ft(tank)
    if tank.clearance_ft > cylinder_ft:
        return (
            "Section 29.4.2 covers a clearance_ft of up to the cylinder's height, "
            f"{cylinder_ft:g} ft, not {tank.clearance_ft:g} ft."
        )
    if tank.spacing_ft is not None and tank.spacing_ft < 2 * tank.diameter_ft:
        return (
            f"spacing_ft is {tank.spacing_ft:g} ft, and grouped tanks are not covered. An isolated "
            f"tank has a spacing of at least two diameters, {2 * tank.diameter_ft:g} ft."
        )
    return None


def _find_exceeded_roof_limit(tank: Tank) -> str | None:
    max_slope_deg = standard.MAX_TANK_ROOF_SLOPE_DEG
    if tank.roof_slope_deg > max_slope_deg:
        return (
            f"Fig. 29.4-5 covers a roof_slope_deg of up to {max_slope_deg:g}, not "
            f"{tank.roof_slope_deg:g}."
        )
    return None


def _list_limited_parts(tank: Tank) -> dict[str, tuple[str, ...]]:
    """Return the overrides that each part of a tank needs outside the standard's limits."""
    gcp_names = tuple(GCP_OVERRIDE_NAMES.values())
    parts = {
        "drag": ("cf",),
        "roof": tuple(_ROOF_OVERRIDE_NAMES.values()),
        "wall cladding": gcp_names,
    }
    if tank.enclosure == "open_top":
        del parts["roof"]
        parts["wall cladding"] = (*gcp_names, "gcpi_negative")
    if tank.clearance_ft:
        parts["underside"] = ("cp_underside_max", "cp_underside_min", *parts["wall cladding"])
    return parts


def _select_covered_parts(factors: FactorResolver, key: str, tank: Tank) -> set[str]:
    """Return the parts of a tank that can be calculated, and list the others as not covered."""
    collector = factors.collector
    tank_limit = _find_exceeded_limit(tank)
    limit = tank_limit or _find_exceeded_roof_limit(tank)
    covered_parts = set()
    remedies = []
    for part, override_names in _list_limited_parts(tank).items():
        is_limited = tank_limit or (limit and part == "roof")
        if is_limited and not factors.has_overrides(override_names):
            collector.add_uncovered_force(ForceLabel(name=tank.name, part=part))
            remedies.append(f"for its {part}, {format_override_names(override_names)}")
        else:
            covered_parts.add(part)
    if remedies:
        reason = f"{limit} Supply coefficients from another source: {'; '.join(remedies)}."
        collector.add_uncovered_item(key, tank.name, reason)
    return covered_parts


def _resolve_gcpi(
    factors: FactorResolver, tank: Tank, case: DesignCase, pressure_sign: PressureSign
) -> Term:
    if tank.enclosure != "open_top":
        return InternalPressure.from_enclosure_class(tank.enclosure).resolve_gcpi(
            factors, case, pressure_sign
        )
    # An open top has one GCpi for both signs and both hazards. The most specific override applies.
    symbol = f"GCpi{case.suffix}"
    sign_name = "negative" if pressure_sign == "max" else "positive"
    candidates = (f"{symbol.lower()}_{sign_name}", f"gcpi_{sign_name}")
    override_name = next(
        (name for name in candidates if name in factors.overrides), "gcpi_negative"
    )
    return factors.resolve_factor(
        symbol, override_name, standard.compute_open_top_gcpi(_compute_h_over_d(tank))
    )


def _compute_net_pressure(
    calculator: FreestandingCalculator,
    tank: Tank,
    compute_coefficient: Callable[[DesignCase, PressureSign], Term],
    case: DesignCase,
    pressure_sign: PressureSign,
) -> Term:
    """Return the net pressure in psf. `compute_coefficient` returns the external G Cp or GCp."""
    qh = calculator.factors.compute_q(case, tank.height_ft, "qh")
    gcpi = _resolve_gcpi(calculator.factors, tank, case, pressure_sign)
    return case.compute_net_pressure(
        qh, calculator.get_kd(case), compute_coefficient(case, pressure_sign), gcpi
    )


def _add_wall_row(calculator: FreestandingCalculator, tank: Tank) -> None:
    factors = calculator.factors

    def compute_gcp(_: DesignCase, pressure_sign: PressureSign) -> Term:
        gcp = standard.compute_tank_wall_gcp(_compute_h_over_d(tank), pressure_sign)
        return factors.resolve_factor("GCp", GCP_OVERRIDE_NAMES[pressure_sign], gcp)

    label = RowLabel(system="structure", name=tank.name, surface="wall", part="wall cladding")
    compute_pressure = partial(_compute_net_pressure, calculator, tank, compute_gcp)
    factors.collector.add_row(
        label, _CLADDING_EQUATIONS, compute_pressure, minimum=CLADDING_MINIMUM_SECTION
    )


def _add_roof_rows(calculator: FreestandingCalculator, tank: Tank) -> _UpwardPressures:
    factors = calculator.factors

    def compute_g_cp(zone: str, case: DesignCase, pressure_sign: PressureSign) -> Term:
        cp = factors.resolve_factor("Cp", _ROOF_OVERRIDE_NAMES[zone], standard.CP_TANK_ROOF[zone])
        kvt = KVT_MWFRS_UPLIFT if pressure_sign == "min" else None
        return calculator.compute_gust_factor(case) * factors.apply_kvt(case, cp, kvt)

    suctions = defaultdict(list)
    for zone in standard.CP_TANK_ROOF:
        pressures = factors.collector.add_row(
            RowLabel(system="structure", name=tank.name, surface="roof", zone=zone, part="roof"),
            _MWFRS_EQUATIONS,
            partial(_compute_net_pressure, calculator, tank, partial(compute_g_cp, zone)),
            notes=["Fig. 29.4-5 gives the widths of a tank's roof zones."],
        )
        for case in factors.collector.cases:
            suctions[case].append(-pressures[case, "min"])
    return {case: max(terms, key=attrgetter("value")) for case, terms in suctions.items()}


def _add_underside_rows(calculator: FreestandingCalculator, tank: Tank) -> _UpwardPressures:
    factors = calculator.factors
    cylinder_ft = _get_cylinder_height_ft(tank)

    def compute_g_cp(case: DesignCase, pressure_sign: PressureSign) -> Term:
        standard_cp = standard.compute_tank_underside_cp(
            pressure_sign, tank.clearance_ft, cylinder_ft, tank.height_ft
        )
        cp = factors.resolve_factor("Cp", f"cp_underside_{pressure_sign}", standard_cp)
        return calculator.compute_gust_factor(case) * cp

    def compute_gcp(zone: str, _: DesignCase, pressure_sign: PressureSign) -> Term:
        gcp = standard.get_tank_underside_gcp(zone, pressure_sign)
        return factors.resolve_factor("GCp", GCP_OVERRIDE_NAMES[pressure_sign], gcp)

    build_label = partial(RowLabel, system="structure", name=tank.name, surface="underside")
    pressures = factors.collector.add_row(
        build_label(part="underside"),
        _MWFRS_EQUATIONS,
        partial(_compute_net_pressure, calculator, tank, compute_g_cp),
    )
    for zone in ("1", "2", "3"):
        factors.collector.add_row(
            build_label(part="underside cladding", zone=zone),
            _CLADDING_EQUATIONS,
            partial(_compute_net_pressure, calculator, tank, partial(compute_gcp, zone)),
            minimum=CLADDING_MINIMUM_SECTION,
        )
    return {case: pressures[case, "max"] for case in factors.collector.cases}


def _add_component_row(
    calculator: FreestandingCalculator, tank: Tank, component: TankComponent
) -> None:
    factors = calculator.factors

    def compute_gcp(case: DesignCase, pressure_sign: PressureSign) -> Term:
        value = component.gcp_positive if pressure_sign == "max" else component.gcp_negative
        user_gcp = Coefficient(value, "Supplied in the building file")
        gcp = factors.resolve_factor("GCp", GCP_OVERRIDE_NAMES[pressure_sign], user_gcp)
        if component.surface == "roof" and component.zone:
            kvt = get_tank_cladding_uplift_kvt(component.zone, tank.roof_slope_deg)
            return factors.apply_kvt(case, gcp, kvt)
        return gcp

    label = RowLabel(
        system="structure",
        name=tank.name,
        surface=component.surface,
        zone=component.zone,
        part=component.name,
    )
    compute_pressure = partial(_compute_net_pressure, calculator, tank, compute_gcp)
    factors.collector.add_row(
        label, _CLADDING_EQUATIONS, compute_pressure, minimum=CLADDING_MINIMUM_SECTION
    )


def _compute_uplifts(tank: Tank, surfaces: list[_UpwardPressures]) -> dict[DesignCase, Term]:
    """Return the net upward force in lb, with each surface's greatest pressure on all of it."""
    plan_area = build_area_term(tank.ae_ft2, "Plan area")
    pressures = defaultdict(list)
    for number, surface in enumerate(surfaces, start=1):
        for case, pressure in surface.items():
            pressures[case].append(pressure.to_factor(f"p{number}", "Net upward pressure", "psf"))
    return {case: sum_terms(terms) * plan_area for case, terms in pressures.items()}


def add_tank_loads(factors: FactorResolver, key: str, tank: Tank) -> None:
    """Add a tank's drag and MWFRS pressures (Section 29.4.2), and its C&C (Section 30.10).

    Args:
        factors: The tank's factors, whose collector receives the loads.
        key: Its key in the building file.
        tank: The tank, bin or silo.

    Raises:
        InputError: It has `gust.frame`.
    """
    parts = _select_covered_parts(factors, key, tank)
    if not (parts or tank.components):
        return
    calculator = FreestandingCalculator(factors, key, tank, "round")
    cylinder_ft = _get_cylinder_height_ft(tank)
    drag = None
    if "drag" in parts:
        drag = calculator.add_drag(
            "drag",
            standard.CF_TANK,
            z_ft=tank.clearance_ft + cylinder_ft / 2,
            area_ft2=tank.diameter_ft * cylinder_ft,
            notes=["A tank's Cf is for a moderately smooth wall."],
        )
    upward_pressures: list[_UpwardPressures] = []
    if "roof" in parts:
        upward_pressures.append(_add_roof_rows(calculator, tank))
        if all(component.surface != "roof" for component in tank.components):
            factors.collector.not_covered.append(
                f"Cladding of the roof of {tank.name}: its GCp values are not available. Read them "
                "from Fig. 30.10-2, and list them in the tank's components."
            )
    if "underside" in parts:
        upward_pressures.append(_add_underside_rows(calculator, tank))
    # A component supplies its own GCp, but an open top's GCpi depends on the limits.
    if "wall cladding" in parts or tank.enclosure != "open_top":
        for index, component in enumerate(tank.components):
            component_factors = factors.with_overrides(
                f"{key}.components[{index}]", component.overrides
            )
            _add_component_row(replace(calculator, factors=component_factors), tank, component)
    if "wall cladding" in parts:
        _add_wall_row(calculator, tank)
    if drag:
        uncovered_parts = _list_limited_parts(tank).keys() - parts
        has_uplift = uncovered_parts.isdisjoint(("roof", "underside"))
        resultant_ft = tank.clearance_ft + SHAFT_RESULTANT_RATIO * cylinder_ft
        add_base_reactions(
            factors.collector,
            tank,
            "drag",
            [drag._replace(height_ft=resultant_ft)],
            _compute_uplifts(tank, upward_pressures) if has_uplift else None,
            notes=[_SUPPORTS_NOTE] if tank.clearance_ft else [],
        )
