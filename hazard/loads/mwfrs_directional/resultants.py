"""The base shear and roof uplift of a building with walls: Sections 27.3.1 and 32.15.1."""

from dataclasses import replace
from functools import partial

from hazard.asce7.equations import MINIMUM_ROOF_PROJECTION_PSF, MINIMUM_WALL_PSF
from hazard.building.roofs.base import RoofBand
from hazard.loads.labels import ALL_FACES_SHEAR, PROJECTED_WIDTH_SHEAR
from hazard.loads.mwfrs_directional import ridge_force
from hazard.loads.mwfrs_directional.exposed_faces import WallGroup
from hazard.loads.mwfrs_directional.force_distribution import ShearComponent
from hazard.loads.mwfrs_directional.free_roof import FreeRoofLoads
from hazard.loads.mwfrs_directional.internal_shear import add_internal_shear
from hazard.loads.mwfrs_directional.overhangs import compute_overhang_shear, measure_rakes_ft2
from hazard.loads.mwfrs_directional.panels import ProjectedPanel, clip_panels, sum_areas_ft2
from hazard.loads.mwfrs_directional.roof_uplift import PressureBand, RoofIntegrator, RoofLoading
from hazard.loads.mwfrs_directional.rooftop_structures import (
    add_rooftop_shear,
    apply_rooftop_uplift,
)
from hazard.loads.mwfrs_directional.surface_pressures import (
    PRESSURE_EQUATIONS,
    SHORT_WING_NAME,
    BandedRoof,
    WalledMwfrsModel,
    is_height_dependent,
)
from hazard.loads.mwfrs_directional.totals import (
    SUM_EQUATIONS,
    DirectionLoads,
    add_totals,
    build_minimum_component,
    compute_excess,
    sum_components,
)
from hazard.loads.trace.design_cases import DesignCase
from hazard.loads.trace.terms import Term, build_area_term, build_quantity_term, sum_terms
from hazard.notices import loads as loads_notices

# The shears on all faces and on the projected width are both listed if they differ by this ratio.
_MIN_SHEAR_DIFFERENCE = 0.001


def _group_walls(model: WalledMwfrsModel, side: str) -> list[WallGroup]:
    """Return the panels on `side` above the base of the walls, grouped by Cp."""
    if side == "leeward":
        groups = model.faces.leeward_walls
    else:
        groups = [WallGroup(None, model.faces.list_wall_panels(side))]
    clipped = [WallGroup(cp, clip_panels(panels, model.wall_base_ft)) for cp, panels in groups]
    return [group for group in clipped if group.panels]


def _add_wall_shear(model: WalledMwfrsModel, side: str) -> list[ShearComponent]:
    """Add the force on the windward or leeward walls, as one component for each Cp."""
    collector = model.loaded.collector
    height_dependent = tuple(case for case in collector.cases if is_height_dependent(side, case))

    def compute_force(cp: Term, panels: list[ProjectedPanel], case: DesignCase) -> Term:
        if case in height_dependent:
            q = model.distributor.compute_mean_q(case, panels)
        else:
            q = model.loaded.compute_qh(case)
        wall_area = build_area_term(sum_areas_ft2(panels), "Projected area of the wall")
        force = model.compute_external_pressure(case, q, cp) * wall_area
        return force if side == "windward" else -force

    groups = _group_walls(model, side)
    components = []
    for number, (leeward_cp, panels) in enumerate(groups, start=1):
        top_ft = max(panel.top_ft for panel in panels)
        if len(groups) == 1:
            name = side
            label = model.build_force_label(f"shear, {side} wall")
        else:
            name = f"{side}{number}"
            is_short_wing = leeward_cp and model.is_short_wing(leeward_cp, panels)
            wall_name = SHORT_WING_NAME if is_short_wing else f"{side} wall"
            label = model.build_force_label(f"shear, {wall_name}", top_ft)
        cp = model.get_wall_cp(side, top_ft, leeward_cp)
        forces = collector.add_force(label, PRESSURE_EQUATIONS, partial(compute_force, cp, panels))
        components.append(ShearComponent(name, forces, panels, height_dependent))
    return components


def _clip_upwind_forces(forces: dict[DesignCase, Term]) -> dict[DesignCase, Term]:
    """Replace negative forces with 0, because a roof may not lower the shear (Fig. 27.3-1)."""
    return {case: replace(force, value=max(force.value, 0.0)) for case, force in forces.items()}


def _add_roof_shear(model: WalledMwfrsModel, roof: BandedRoof, name: str) -> list[ShearComponent]:
    """Add the horizontal forces on a sloped roof and on its overhangs."""
    if not roof.drag_bands:
        return []
    collector = model.loaded.collector

    def compute_force(band: RoofBand, case: DesignCase) -> Term:
        cp = model.compute_drag_cp(band, case)
        qh = model.loaded.compute_qh(case)
        pressure = model.compute_external_pressure(case, qh, cp, roof.segment.roof_shape)
        force = pressure * build_area_term(
            abs(band.projected_area_ft2), "Projected area of the roof"
        )
        return force if band.projected_area_ft2 > 0 else -force

    suffix = f", {roof.name}" if roof.name else ""
    band_forces = []
    for band in roof.drag_bands:
        label = model.build_force_label(f"shear, roof {band.zone}{suffix}")
        band_forces.append(
            collector.add_force(label, PRESSURE_EQUATIONS, partial(compute_force, band))
        )
    roof_forces = {
        case: sum_terms([forces[case] for forces in band_forces]) for case in collector.cases
    }
    panels = model.faces.list_roof_panels(roof.segment)
    components = [ShearComponent(name, _clip_upwind_forces(roof_forces), panels)]
    if model.loaded.shape.overhang_ft:
        forces = collector.add_force(
            model.build_force_label(f"shear, overhangs{suffix}"),
            PRESSURE_EQUATIONS,
            partial(compute_overhang_shear, model, roof),
        )
        components.append(ShearComponent(f"{name},overhangs", _clip_upwind_forces(forces), panels))
    return components


def _list_support_panels(model: WalledMwfrsModel) -> list[ProjectedPanel]:
    if not model.wall_base_ft:
        return []
    shape = model.loaded.shape
    whole_plan = shape.segment._replace(outline=shape.plan.outline)
    return model.projection.build_centered_panels(
        whole_plan, 0.0, model.wall_base_ft, model.support_area_ft2
    )


def _add_shear_components(model: WalledMwfrsModel) -> list[ShearComponent]:
    loaded = model.loaded
    components = _add_wall_shear(model, "windward") + _add_wall_shear(model, "leeward")
    if not model.direction.across_ridge:
        if ridge_force.has_transverse_frames(loaded):
            components.append(ridge_force.add_excess_ridge_force(model, components))
        elif (
            ridge_force.has_single_gable(loaded)
            and loaded.interior.enclosure_classes["wind"] != "enclosed"
        ):
            loaded.collector.notices.append(loads_notices.END_WALLS_CLAD)
    for number, roof in enumerate(model.roofs, start=1):
        components += _add_roof_shear(model, roof, f"roof{number}" if roof.name else "roof")
    components += model.add_parapet_shear()
    components += add_rooftop_shear(model, components)
    components += add_internal_shear(model)
    if model.wall_base_ft:
        support_area = build_area_term(
            model.support_area_ft2, "Projected area of the supports, unshielded"
        )
        forces = loaded.collector.add_force(
            model.build_force_label("shear, supports"),
            PRESSURE_EQUATIONS,
            lambda case: model.compute_support_pressure(case) * support_area,
        )
        components.append(ShearComponent("supports", forces, _list_support_panels(model)))
    return components


def _compute_trial_components(model: WalledMwfrsModel) -> list[ShearComponent]:
    """Return the components of the base shear without adding their forces to the result."""
    collector = model.loaded.collector
    detached = model.loaded.with_new_collector(collector.wind, collector.tornado)
    return _add_shear_components(replace(model, loaded=detached))


def _sum_shear_lb(components: list[ShearComponent], case: DesignCase) -> float:
    return sum(component.forces[case].value for component in components)


def select_governing_direction(model: WalledMwfrsModel) -> WalledMwfrsModel:
    """Select the more severe of the two wind directions on an axis that the result lists once.

    Args:
        model: The building under wind toward + on that axis.

    Returns:
        The model with the greater wind base shear (Section 27.3.1). Torsion breaks a tie.
    """
    if model.projection.is_reversible:
        return model
    wind = model.loaded.collector.wind

    def compute_severity(candidate: WalledMwfrsModel) -> tuple[float, float]:
        components = _compute_trial_components(candidate)
        floor_loads = candidate.distributor.distribute_forces(components, wind)
        torsion_lb_ft = sum(load.offset_moment_lb_ft for load in floor_loads.values())
        return round(_sum_shear_lb(components, wind), 1), abs(torsion_lb_ft)

    reversed_model = replace(model, direction=model.direction._replace(sign=-1))
    return max(model, reversed_model, key=compute_severity)


def _add_comparison_shear(model: WalledMwfrsModel, components: list[ShearComponent]) -> None:
    """Add the base shear that the opposite value of `options.projected_width` would give."""
    collector = model.loaded.collector
    other_model = replace(model, uses_projected_width=not model.uses_projected_width)
    other_components = _compute_trial_components(other_model)
    other_shear_lb = _sum_shear_lb(other_components, collector.wind)
    if abs(other_shear_lb / _sum_shear_lb(components, collector.wind) - 1) < _MIN_SHEAR_DIFFERENCE:
        return
    part = ALL_FACES_SHEAR if model.uses_projected_width else PROJECTED_WIDTH_SHEAR
    extent = "every face" if model.uses_projected_width else "the projected width"
    source = f"Components of the shear on {extent}"
    collector.add_force(
        model.build_force_label(part),
        SUM_EQUATIONS,
        lambda case: sum_components(other_components, case, source),
        notes=[f"The base shear on {extent} is for comparison only. No load case uses it."],
    )


def _compute_band_uplift(
    model: WalledMwfrsModel, roof: BandedRoof, band: RoofBand, case: DesignCase
) -> Term:
    """Return a band's minimum pressure in psf, averaged by plan area over the spaces under it."""
    pressures = []
    areas_ft2 = []
    for space_model in model.space_models:
        if segments := space_model.list_roof_segments(roof):
            pressure = space_model.compute_roof_pressure(roof.segment.roof_shape, band, case, "min")
            pressures.append(apply_rooftop_uplift(model, segments, case, pressure))
            areas_ft2.append(sum(segment.roof.area for segment in segments))
    if len(pressures) == 1:
        return pressures[0]
    source = "The space's fraction of the roof area"
    return sum_terms(
        [
            pressure * build_quantity_term("k", area_ft2 / sum(areas_ft2), source)
            for pressure, area_ft2 in zip(pressures, areas_ft2, strict=True)
        ]
    )


def _build_uplift_loading(model: WalledMwfrsModel, case: DesignCase) -> RoofLoading:
    """Return each roof's minimum pressures, starting at the tip of its windward overhang."""
    overhang_ft = model.loaded.shape.overhang_ft
    bands_by_roof = []
    for roof in model.roofs:
        bands = []
        for band in roof.bands:
            pressure = _compute_band_uplift(model, roof, band, case)
            bands.append(
                PressureBand(band.length_ft, pressure, is_straight=bool(band.projected_area_ft2))
            )
        if overhang_ft:
            pressure = model.compute_overhang_pressure(roof, case, "min")
            bands.insert(0, PressureBand(overhang_ft, pressure))
        bands_by_roof.append(bands)
    return RoofLoading(bands_by_roof, model.direction)


def _build_minimum_load(model: WalledMwfrsModel) -> list[ShearComponent]:
    """Return the minimum loads of Section 27.1.5 on the walls and on the roof."""
    faces = model.faces
    wall_panels = clip_panels(faces.list_wall_panels("windward"), model.wall_base_ft)
    wall_panels += faces.projected_parapets + _list_support_panels(model)
    roof_panels = []
    for roof in model.roofs:
        # A roof that slopes down to leeward projects onto its high wall, which is already counted.
        roof_panels += faces.list_roof_panels(roof.segment, windward_only=True)
    if model.loaded.shape.overhang_ft:
        for roof in model.roofs:
            if rakes_ft2 := measure_rakes_ft2(model, roof):
                segment = roof.segment
                roof_panels += model.projection.build_centered_panels(
                    segment, segment.eave_ft, segment.ridge_ft, rakes_ft2
                )
    wind = model.loaded.collector.wind
    wall_pressure = build_quantity_term("pw", MINIMUM_WALL_PSF, "Section 27.1.5, walls", "psf")
    roof_pressure = build_quantity_term(
        "pr", MINIMUM_ROOF_PROJECTION_PSF, "Section 27.1.5, roof", "psf"
    )
    wall_source = "Projected area of the walls, parapets and supports"
    roof_source = "Projected area of the roof"
    return [
        build_minimum_component(wind, wall_pressure, wall_panels, wall_source, "Aw"),
        build_minimum_component(wind, roof_pressure, roof_panels, roof_source, "Ar"),
    ]


def _add_free_roof_shear(
    model: WalledMwfrsModel, free_roof: FreeRoofLoads, components: list[ShearComponent]
) -> list[ShearComponent]:
    """Add the amount by which the drag on a free roof exceeds the shear with walls."""
    panels = model.faces.list_roof_panels(model.loaded.shape.segment)
    if not panels:
        return []

    def compute_force(case: DesignCase) -> Term:
        drag = free_roof.compute_drag(case).to_factor("F,free", "Drag as a free roof", "lb")
        shear_with_walls = sum_terms([component.forces[case] for component in components])
        return compute_excess(drag, shear_with_walls, "Shear with walls, up to F,free")

    label = model.build_force_label("shear, excess as a free roof")
    forces = model.loaded.collector.add_force(label, PRESSURE_EQUATIONS, compute_force)
    return [ShearComponent("free", forces, panels)]


def add_resultants(
    model: WalledMwfrsModel, integrator: RoofIntegrator, free_roof: FreeRoofLoads | None = None
) -> DirectionLoads:
    """Add the resultants of the pressures of Eq. 27.3-1 and 32.15-1 for one wind direction.

    Args:
        model: The building and the wind direction.
        integrator: The building's roofs.
        free_roof: Its loads as an open building, if the inputs conflict on whether it is open.
            Each force is then the greater of the two.

    Returns:
        The resultant forces.
    """
    collector = model.loaded.collector
    loadings = {case: _build_uplift_loading(model, case) for case in collector.cases}
    components = _add_shear_components(model)
    excess_components = []
    if free_roof:
        excess_components = _add_free_roof_shear(model, free_roof, components)
        for case in collector.cases:
            loadings[case] = max(
                loadings[case],
                free_roof.select_uplift_loading(case),
                key=lambda loading: integrator.compute_uplift(loading).value,
            )
    loads = add_totals(
        model, integrator, components + excess_components, _build_minimum_load(model), loadings
    )
    has_comparison = model.projection.has_hidden_faces and not collector.is_summary
    if has_comparison and _sum_shear_lb(components, collector.wind):
        _add_comparison_shear(model, components)
    if free_roof:
        free_roof.add_downward_force()
        return loads._replace(transverse=free_roof.add_transverse_shear())
    return loads
