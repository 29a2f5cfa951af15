"""The base shear, minimum load (Section 27.1.5) and roof uplift for one wind direction."""

from dataclasses import replace
from typing import NamedTuple

from hazard.building.geometry.building_geometry import WindDirection
from hazard.loads.labels import BASE_SHEAR, DESIGN_SHEAR, MINIMUM_SHEAR, ROOF_UPLIFT
from hazard.loads.mwfrs_directional.diaphragms import TowerPattern
from hazard.loads.mwfrs_directional.force_distribution import FloorLoads, ShearComponent
from hazard.loads.mwfrs_directional.model import MwfrsModel
from hazard.loads.mwfrs_directional.panels import ProjectedPanel, sum_areas_ft2
from hazard.loads.mwfrs_directional.roof_uplift import RoofIntegrator, RoofLoading
from hazard.loads.trace.design_cases import DesignCase
from hazard.loads.trace.terms import Term, build_area_term, sum_terms

SUM_EQUATIONS = ("Sum", "Sum")
_MINIMUM_LOAD_SECTION = "Section 27.1.5"


class TransverseShear(NamedTuple):
    """A horizontal force normal to the wind in lb, and its distribution to the floors."""

    shears: dict[DesignCase, Term]
    floor_loads: dict[DesignCase, FloorLoads]


class DirectionLoads(NamedTuple):
    """A structure's resultant forces for one wind direction, in lb.

    Attributes:
        direction: The wind direction.
        shears: The base shear in each design case. It is empty if the shear is not covered.
        floor_loads: The distribution of each base shear to the floors.
        minimum_shear: The minimum load of Section 27.1.5, which applies to wind only.
        minimum_floor_loads: Its distribution to the floors.
        uplifts: The greatest roof uplift in each design case.
        roof_loadings: The roof pressures that give each uplift.
        pattern_loads: For each unequal loading of the towers, the floor loads in each design case.
        transverse: The shear normal to the wind, on a monoslope free roof.
    """

    direction: WindDirection
    shears: dict[DesignCase, Term]
    floor_loads: dict[DesignCase, FloorLoads]
    minimum_shear: Term
    minimum_floor_loads: FloorLoads
    uplifts: dict[DesignCase, Term]
    roof_loadings: dict[DesignCase, RoofLoading]
    pattern_loads: dict[TowerPattern, dict[DesignCase, FloorLoads]]
    transverse: TransverseShear | None = None


def build_minimum_component(
    wind: DesignCase,
    pressure: Term,
    panels: list[ProjectedPanel],
    area_source: str,
    area_symbol: str,
) -> ShearComponent:
    """Build one component of the minimum wind load of Section 27.1.5.

    Args:
        wind: The wind design case.
        pressure: The minimum pressure, in psf.
        panels: The projected area on which it acts.
        area_source: The description of that area in the calculation trace.
        area_symbol: Its symbol.

    Returns:
        The force, uniform over `panels`.
    """
    force = pressure * build_area_term(sum_areas_ft2(panels), area_source, area_symbol)
    return ShearComponent(area_symbol, {wind: force}, panels)


def compute_excess(force: Term, counted: Term, counted_source: str) -> Term:
    """Return the amount in lb by which `force` exceeds `counted`, another estimate of that load."""
    capped = replace(counted, value=min(counted.value, force.value))
    return force - capped.to_factor("F,counted", counted_source, "lb")


def sum_components(components: list[ShearComponent], case: DesignCase, source: str) -> Term:
    """Return the sum of `components` in lb, each as one factor that `source` describes."""
    return sum_terms(
        [
            component.forces[case].to_factor(f"F,{component.name}", source, "lb")
            for component in components
        ]
    )


def add_totals(
    model: MwfrsModel,
    integrator: RoofIntegrator,
    components: list[ShearComponent],
    minimum_components: list[ShearComponent],
    roof_loadings: dict[DesignCase, RoofLoading],
) -> DirectionLoads:
    """Add the base shear, the minimum shear (Section 27.1.5), the design shear and the uplift.

    Args:
        model: The structure and the wind direction.
        integrator: The structure's roofs.
        components: The components of the base shear, or none if it is not covered.
        minimum_components: The components of the minimum wind load.
        roof_loadings: The roof pressures that give the greatest uplift in each design case.

    Returns:
        The forces, with their distribution to the floors.
    """
    collector = model.loaded.collector
    shears: dict[DesignCase, Term] = {}
    base_label = model.build_force_label(BASE_SHEAR)
    if components:
        source = "The components listed above; the roof's is at least 0"
        shears = collector.add_force(
            base_label, SUM_EQUATIONS, lambda case: sum_components(components, case, source)
        )
    else:
        collector.add_uncovered_force(base_label)

    minimum_shear = sum_terms(
        [component.forces[collector.wind] for component in minimum_components]
    )
    minimum_label = model.build_force_label(MINIMUM_SHEAR)
    if minimum_shear.value:
        collector.add_force(
            minimum_label,
            (_MINIMUM_LOAD_SECTION, ""),
            lambda case: minimum_shear if case.has_minimum else None,
        )
    else:
        collector.add_uncovered_force(minimum_label)

    design_label = model.build_force_label(DESIGN_SHEAR)
    if shears:
        collector.add_force(
            design_label,
            (_MINIMUM_LOAD_SECTION, "no minimum"),
            lambda case: shears[case].to_factor("F,base", "Base shear", "lb"),
            minimum=(minimum_shear.value, _MINIMUM_LOAD_SECTION),
        )
    else:
        collector.add_uncovered_force(design_label)

    uplifts = collector.add_force(
        model.build_force_label(ROOF_UPLIFT),
        SUM_EQUATIONS,
        lambda case: integrator.compute_uplift(roof_loadings[case]),
    )
    distribute_forces = model.distributor.distribute_forces
    return DirectionLoads(
        direction=model.direction,
        shears=shears,
        floor_loads={case: distribute_forces(components, case) for case in collector.cases},
        minimum_shear=minimum_shear,
        minimum_floor_loads=distribute_forces(minimum_components, collector.wind),
        uplifts=uplifts,
        roof_loadings=roof_loadings,
        pattern_loads={
            pattern: {case: distribute_forces(components, case, pattern) for case in shears}
            for pattern in model.distributor.layout.tower_patterns
        },
    )
