"""The MWFRS forces on an open building: Sections 27.3.2 and 32.15.2."""

from hazard.asce7.equations import MINIMUM_NET_PSF
from hazard.loads.mwfrs_directional import ridge_force
from hazard.loads.mwfrs_directional.force_distribution import ShearComponent
from hazard.loads.mwfrs_directional.free_roof import (
    FREE_ROOF_EQUATIONS,
    FreeRoofLoads,
    add_free_roof_pressures,
)
from hazard.loads.mwfrs_directional.model import MwfrsModel
from hazard.loads.mwfrs_directional.panels import sum_areas_ft2
from hazard.loads.mwfrs_directional.roof_uplift import RoofIntegrator
from hazard.loads.mwfrs_directional.totals import (
    DirectionLoads,
    add_totals,
    build_minimum_component,
)
from hazard.loads.trace.free_roof_limits import find_free_roof_error
from hazard.loads.trace.loaded_building import LoadedBuilding
from hazard.loads.trace.terms import build_quantity_term
from hazard.results import DIRECTION_LABELS

_FRAMING_NOT_COVERED = (
    "Drag on an open building's columns and framing: it is included only in the force parallel "
    "to a gable's ridge (Section 28.3.7). List the members under frames."
)
_RIDGE_FORCE_NOT_COVERED = (
    "Shear parallel to the ridge: Section 28.3.7 requires building.frame_count and "
    "building.end_solidity."
)


def validate_open_building(loaded: LoadedBuilding) -> None:
    """Check an open building against Figs. 27.3-4 to 27.3-7, and list its framing as not covered.

    Raises:
        NotCoveredError: The roof is outside the limits of those figures.
    """
    if error := find_free_roof_error(loaded.shape):
        raise error
    loaded.collector.not_covered.append(_FRAMING_NOT_COVERED)


def _add_shear_components(model: MwfrsModel, free_roof: FreeRoofLoads) -> list[ShearComponent]:
    """Add the components of the base shear and return them, or none if it is not covered."""
    loaded = model.loaded
    collector = loaded.collector
    components = []
    if roof_panels := model.faces.list_roof_panels(loaded.shape.segment):
        label = model.build_force_label("shear, roof")
        drags = collector.add_force(label, FREE_ROOF_EQUATIONS, free_roof.compute_drag)
        components.append(ShearComponent("roof", drags, roof_panels))
    components += model.add_parapet_shear()
    if not model.direction.across_ridge:
        if ridge_force.has_transverse_frames(loaded):
            return [*components, ridge_force.add_ridge_force(model, "shear")]
        if ridge_force.has_single_gable(loaded):
            collector.not_covered.append(_RIDGE_FORCE_NOT_COVERED)
            return []
    if not components:
        collector.not_covered.append(
            f"Shear with wind {DIRECTION_LABELS[model.direction.name]}: the roof has no projected "
            "area in that direction, so all of the shear comes from the columns and framing."
        )
    return components


def _build_minimum_load(model: MwfrsModel) -> ShearComponent:
    """Return the minimum load of Section 27.1.5 for an open building."""
    loaded = model.loaded
    segment = loaded.shape.segment
    framing_ft2 = loaded.building.frame_area_ft2
    if not model.direction.across_ridge:
        end_wall_ft2 = sum_areas_ft2(model.faces.list_wall_panels("windward"))
        framing_ft2 = max(framing_ft2, (loaded.building.end_solidity or 0) * end_wall_ft2)
    framing_panels = model.projection.build_centered_panels(
        loaded.shape.roofs[0], 0.0, segment.eave_ft, framing_ft2
    )
    return build_minimum_component(
        loaded.collector.wind,
        build_quantity_term("pmin", MINIMUM_NET_PSF, "Section 27.1.5, open building", "psf"),
        [*model.faces.list_roof_panels(segment), *model.faces.projected_parapets, *framing_panels],
        "Projected area of the roof, fascia and framing",
        "A",
    )


def add_open_building_loads(model: MwfrsModel, integrator: RoofIntegrator) -> DirectionLoads:
    """Add an open building's pressures and forces for one direction (Sections 27.3.2 and 32.15.2).

    Args:
        model: The structure and the wind direction.
        integrator: The structure's roof.

    Returns:
        The resultant forces.
    """
    free_roof = add_free_roof_pressures(model, integrator)
    model.add_parapet_rows()
    components = _add_shear_components(model, free_roof)
    loadings = {
        case: free_roof.select_uplift_loading(case) for case in model.loaded.collector.cases
    }
    loads = add_totals(model, integrator, components, [_build_minimum_load(model)], loadings)
    free_roof.add_downward_force()
    return loads._replace(transverse=free_roof.add_transverse_shear())
