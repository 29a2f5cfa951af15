"""The directional procedure for one structure: pressures, forces, load cases and story forces."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

from hazard.building.geometry.building_geometry import BuildingGeometry
from hazard.loads.labels import ALL_FACES_SHEAR, BASE_SHEAR
from hazard.loads.mwfrs_directional.diaphragms import DiaphragmLayout
from hazard.loads.mwfrs_directional.force_distribution import ForceDistributor
from hazard.loads.mwfrs_directional.free_roof import add_free_roof_pressures
from hazard.loads.mwfrs_directional.load_cases import add_load_cases
from hazard.loads.mwfrs_directional.massing import Massing
from hazard.loads.mwfrs_directional.open_building import add_open_building_loads
from hazard.loads.mwfrs_directional.pressure_sets import add_pressure_sets
from hazard.loads.mwfrs_directional.projection import AxisProjection
from hazard.loads.mwfrs_directional.resultants import add_resultants, select_governing_direction
from hazard.loads.mwfrs_directional.roof_uplift import RoofIntegrator
from hazard.loads.mwfrs_directional.story_forces import add_story_forces
from hazard.loads.mwfrs_directional.surface_pressures import WalledMwfrsModel
from hazard.loads.mwfrs_directional.totals import DirectionLoads
from hazard.loads.trace.loaded_building import LoadedBuilding
from hazard.loads.trace.terms import cache_method
from hazard.notices import loads as loads_notices


class _StructureGeometry(NamedTuple):
    """The parts of a structure's calculation that do not depend on the speed."""

    layout: DiaphragmLayout
    projections: list[AxisProjection]
    integrator: RoofIntegrator


@cache_method
def _prepare_geometry(shape: BuildingGeometry) -> _StructureGeometry:
    """Return the geometry, which a shelter or an extended return period then reuses."""
    massing = Massing(shape)
    projections = [AxisProjection(massing, axis) for axis in (0, 1)]
    return _StructureGeometry(DiaphragmLayout(massing), projections, RoofIntegrator(shape))


def _build_models(loaded: LoadedBuilding, geometry: _StructureGeometry) -> list[WalledMwfrsModel]:
    """Return a model for each wind direction that the result lists."""
    shape = loaded.shape
    distributor = ForceDistributor(loaded.factors, geometry.layout)
    direction_counts = Counter(direction.axis for direction in shape.directions)
    models = []
    for direction in shape.directions:
        projection = geometry.projections[direction.axis]
        model = WalledMwfrsModel(
            loaded, direction, projection, distributor, loaded.options.projected_width
        )
        if direction_counts[direction.axis] == 1:
            model = select_governing_direction(model)
        models.append(model)
    return models


def _add_direction_loads(model: WalledMwfrsModel, integrator: RoofIntegrator) -> DirectionLoads:
    loaded = model.loaded
    if loaded.is_open:
        return add_open_building_loads(model, integrator)
    lists_overhang = any(component.surface == "overhang" for component in loaded.file.components)
    for space_model in model.space_models:
        space_model.add_wall_rows()
        space_model.add_roof_rows(include_overhang=lists_overhang or loaded.shape.overhang_ft > 0)
    model.add_parapet_rows()
    if loaded.building.elevated:
        model.add_underside_rows()
    if not loaded.collector.is_summary:
        add_pressure_sets(model)
    free_roof = add_free_roof_pressures(model, integrator) if loaded.has_free_roof_case else None
    return add_resultants(model, integrator, free_roof)


def _add_projected_width_notice(loaded: LoadedBuilding) -> None:
    """Report how much `options.projected_width` reduces the base shear, if it is set."""
    collector = loaded.collector
    forces_lb = {(force.part, force.direction): force.wind_lb or 0.0 for force in collector.forces}
    shear_ratios = [
        forces_lb[BASE_SHEAR, direction] / force_lb
        for (part, direction), force_lb in forces_lb.items()
        if part == ALL_FACES_SHEAR
    ]
    if shear_ratios:
        reduction = 1 - min(shear_ratios)
        collector.notices.append(
            loads_notices.PROJECTED_WIDTH.fill_placeholders(reduction=reduction)
        )
    elif loaded.options.projected_width:
        collector.notices.append(loads_notices.PROJECTED_WIDTH_SAME)


def add_mwfrs_loads(loaded: LoadedBuilding) -> None:
    """Add one structure's MWFRS loads by Chapter 27 and Section 32.15.

    Args:
        loaded: The building, whose shape is a single structure. Its collector receives the loads.

    Raises:
        InputError: The inputs for Section 28.3.7 are incomplete, or no figure covers the structure.
    """
    shape = loaded.shape
    segment_names = [segment.name for segment in shape.segments]
    loaded = replace(loaded, interior=loaded.interior.select_segments(segment_names))
    geometry = _prepare_geometry(shape)
    loaded.build_dynamic_properties(shape.directions[0]).report_assumptions(loaded.factors)
    models = _build_models(loaded, geometry)
    direction_loads = [_add_direction_loads(model, geometry.integrator) for model in models]
    if loaded.collector.is_summary:
        return
    add_load_cases(loaded, geometry.integrator, direction_loads)
    if shape.floors_ft:
        for loads in direction_loads:
            add_story_forces(loaded, geometry.layout, loads)
    _add_projected_width_notice(loaded)
