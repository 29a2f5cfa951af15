"""The MWFRS loads that Section 29.4.1 adds for a penthouse that is modeled as a segment."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from hazard.asce7.directionality import KVT_MWFRS_UPLIFT
from hazard.building.geometry.adjacency import RooftopStructure
from hazard.building.geometry.segment import BuildingSegment
from hazard.loads.mwfrs_directional.force_distribution import ShearComponent
from hazard.loads.mwfrs_directional.model import MwfrsModel
from hazard.loads.mwfrs_directional.panels import ProjectedPanel, clip_panels, sum_areas_ft2
from hazard.loads.mwfrs_directional.totals import compute_excess
from hazard.loads.trace import rooftop_pressures
from hazard.loads.trace.design_cases import DesignCase
from hazard.loads.trace.rooftop_pressures import LATERAL_EQUATIONS, UPLIFT_EQUATIONS
from hazard.loads.trace.terms import Term, build_area_term, build_quantity_term
from hazard.results import ForceLabel


class RooftopStructurePressures(NamedTuple):
    """A rooftop structure's net lateral pressure and net uplift (negative), in psf."""

    structure: RooftopStructure
    lateral: Term
    uplift: Term


def _contains_panel(structure: RooftopStructure, panel: ProjectedPanel) -> bool:
    return panel.segment_name in structure.segment_names and panel.top_ft > structure.base_ft


def _list_face_panels(model: MwfrsModel, structure: RooftopStructure) -> list[ProjectedPanel]:
    """Return the panels that make up Af: the windward walls, parapets and roof slopes."""
    faces = model.faces
    panels = faces.list_wall_panels("windward") + faces.projected_parapets
    for segment in model.loaded.shape.segments:
        if segment.name in structure.segment_names:
            panels += faces.list_roof_panels(segment, windward_only=True)
    structure_panels = [panel for panel in panels if _contains_panel(structure, panel)]
    return clip_panels(structure_panels, structure.base_ft)


def _compute_lateral_pressure(model: MwfrsModel, face_ft2: float, case: DesignCase) -> Term:
    face_ratio = face_ft2 / (model.direction.b_ft * model.loaded.shape.h_ft)
    return rooftop_pressures.compute_lateral_pressure(model.loaded, case, face_ratio)


def _compute_uplift_pressure(
    model: MwfrsModel, structure: RooftopStructure, case: DesignCase
) -> Term:
    return rooftop_pressures.compute_uplift_pressure(
        model.loaded, structure, case, KVT_MWFRS_UPLIFT
    )


def iter_rooftop_pressures(
    model: MwfrsModel, case: DesignCase
) -> Iterator[RooftopStructurePressures]:
    """Yield the net pressures on each rooftop structure (Sections 29.4.1 and 32.16.3)."""
    for structure in model.loaded.shape.rooftop_structures:
        face_ft2 = sum_areas_ft2(_list_face_panels(model, structure))
        yield RooftopStructurePressures(
            structure,
            lateral=_compute_lateral_pressure(model, face_ft2, case),
            uplift=_compute_uplift_pressure(model, structure, case),
        )


def _add_structure_forces(
    model: MwfrsModel, structure: RooftopStructure, components: list[ShearComponent], name: str
) -> ShearComponent:
    collector = model.loaded.collector
    panels = _list_face_panels(model, structure)
    face_area = build_area_term(sum_areas_ft2(panels), "Projected area above the roof", "Af")
    plan_area = build_area_term(structure.plan_area_ft2, "Plan area", "Ar")
    build_label = partial(ForceLabel, name=structure.name, direction=model.direction.name)
    note = f"The building's shear and uplift include the forces on {structure.name}."
    lateral_forces = collector.add_force(
        build_label(part=f"{structure.name} as a rooftop structure, lateral"),
        LATERAL_EQUATIONS,
        lambda case: _compute_lateral_pressure(model, face_area.value, case) * face_area,
        notes=[note],
    )
    collector.add_force(
        build_label(part=f"{structure.name} as a rooftop structure, uplift"),
        UPLIFT_EQUATIONS,
        lambda case: -_compute_uplift_pressure(model, structure, case) * plan_area,
        notes=[note],
    )

    def compute_excess_shear(case: DesignCase) -> Term:
        is_on_structure = partial(_contains_panel, structure)
        counted_lb = sum(
            model.distributor.sum_force_lb(component, case, is_on_structure)
            for component in components
        )
        force = lateral_forces[case].to_factor("Fh", "Lateral force of Section 29.4.1", "lb")
        source = "Shear on the same surfaces by Chapter 27, up to Fh"
        return compute_excess(force, build_quantity_term("F", counted_lb, source, "lb"), source)

    label = model.build_force_label(f"shear, excess on {structure.name}")
    excess_forces = collector.add_force(label, LATERAL_EQUATIONS, compute_excess_shear)
    return ShearComponent(name, excess_forces, panels)


def add_rooftop_shear(model: MwfrsModel, components: list[ShearComponent]) -> list[ShearComponent]:
    """Add the forces on each rooftop structure (Sections 29.4.1 and 32.16.3).

    Args:
        model: The building and the wind direction.
        components: The shear by Chapter 27, which already loads those segments as walls and roofs.

    Returns:
        For each rooftop structure, the amount by which Section 29.4.1's force exceeds that load.
    """
    return [
        _add_structure_forces(model, structure, components, f"rooftop{number}")
        for number, structure in enumerate(model.loaded.shape.rooftop_structures, start=1)
    ]


def apply_rooftop_uplift(
    model: MwfrsModel, segments: list[BuildingSegment], case: DesignCase, pressure: Term
) -> Term:
    """Apply the uplift of Section 29.4.1 to a roof band, where it exceeds that of Chapter 27.

    Args:
        model: The building and the wind direction.
        segments: The segments that share the roof that has the band.
        case: The design case.
        pressure: The band's net pressure by Chapter 27, in psf.

    Returns:
        The pressure in psf, averaged by plan area over `segments`.
    """
    mean_pressure = pressure
    for segment in segments:
        structure = model.loaded.shape.get_rooftop_structure(segment)
        if structure is None:
            continue
        uplift = _compute_uplift_pressure(model, structure, case)
        if uplift.value < pressure.value:
            area_ratio = segment.outline.area / sum(other.outline.area for other in segments)
            fraction = build_quantity_term(
                "k", area_ratio, "The rooftop structure's fraction of the roof area"
            )
            mean_pressure += (uplift - pressure) * fraction
    return mean_pressure
