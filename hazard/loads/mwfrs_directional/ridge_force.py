"""The force parallel to the ridge of a building with exposed transverse frames: Section 28.3.7."""

from hazard.asce7 import mwfrs
from hazard.asce7.cladding import compute_low_rise_a_ft
from hazard.asce7.coefficient import Coefficient, NotCoveredError
from hazard.errors import InputError
from hazard.loads.mwfrs_directional.force_distribution import ShearComponent
from hazard.loads.mwfrs_directional.model import MwfrsModel
from hazard.loads.mwfrs_directional.panels import sum_areas_ft2
from hazard.loads.mwfrs_directional.totals import compute_excess
from hazard.loads.trace.design_cases import DesignCase
from hazard.loads.trace.loaded_building import LoadedBuilding
from hazard.loads.trace.terms import Term, build_area_term, build_term, sum_terms
from hazard.notices import loads as loads_notices

_EQUATIONS = ("Section 28.3.7", "Section 28.3.7, with qhT and KdT")


def has_single_gable(loaded: LoadedBuilding) -> bool:
    """Return whether the building is one segment with a roof that Section 28.3.7 covers."""
    return len(loaded.shape.segments) == 1 and loaded.shape.roof_shape.has_ridge_force


def has_transverse_frames(loaded: LoadedBuilding) -> bool:
    """Return whether the building file describes the transverse frames of Section 28.3.7.

    Raises:
        InputError: It has only one of `frame_count` and `end_solidity`.
        NotCoveredError: It has both, but the section does not cover the building.
    """
    building = loaded.building
    if building.frame_count is None and building.end_solidity is None:
        return False
    if building.frame_count is None or building.end_solidity is None:
        key = "building.frame_count" if building.frame_count is None else "building.end_solidity"
        raise InputError(
            f"{key} is missing. The force parallel to the ridge (Section 28.3.7) requires both "
            "frame_count and end_solidity.",
            key,
        )
    enclosure_class = building.enclosure or loaded.interior.enclosure_classes["wind"]
    if not has_single_gable(loaded) or enclosure_class == "enclosed":
        raise NotCoveredError(
            f"building.frame_count is {building.frame_count}, but Section 28.3.7 covers only a "
            "building that is not enclosed and has a single gable roof under 45°. Remove "
            "frame_count and end_solidity.",
            "building.frame_count",
        )
    return True


def _measure_end_zone_ft2(loaded: LoadedBuilding) -> float:
    """Return the area of an end wall within the distance a of one corner (Fig. 28.3-1)."""
    shape = loaded.shape
    a_ft = min(compute_low_rise_a_ft(shape.min_width_ft, shape.h_ft), shape.width_ft / 2)
    mean_height_ft = shape.eave_ft + shape.roof_shape.rise_ft * a_ft / shape.width_ft
    return a_ft * mean_height_ft


def add_ridge_force(model: MwfrsModel, part_prefix: str) -> ShearComponent:
    """Add the force of Section 28.3.7 on the transverse frames.

    Args:
        model: The building under wind parallel to its ridge.
        part_prefix: The start of each force's `part` in the result.

    Returns:
        The total force, which acts at the centroid of the end wall as if it were fully clad.
    """
    loaded = model.loaded
    collector = loaded.collector
    kb = build_term("KB", mwfrs.compute_kb(model.direction.b_ft))
    ks = build_term(
        "KS",
        mwfrs.compute_ks(loaded.building.frame_count or 0, loaded.building.end_solidity or 0.0),
    )

    def add_force(part: str, gcpf: Coefficient, loaded_area: Term) -> dict[DesignCase, Term]:
        drag_area = build_term("GCpf", gcpf) * kb * ks * loaded_area
        return collector.add_force(
            model.build_force_label(f"{part_prefix}, {part}"),
            _EQUATIONS,
            lambda case: loaded.compute_qh(case) * loaded.resolve_mwfrs_kd(case) * drag_area,
        )

    panels = model.faces.list_wall_panels("windward")
    end_wall_area = build_area_term(
        sum_areas_ft2(panels), "Area of the end wall, as if fully clad", "AE"
    )
    end_zone_area = build_area_term(
        _measure_end_zone_ft2(loaded), "Area of the end wall's end zone", "AZ"
    )
    wall_forces = add_force("frames", mwfrs.GCPF_END_WALLS, end_wall_area)
    end_zone_forces = add_force("frames' end zones", mwfrs.GCPF_END_ZONES, end_zone_area)
    if collector.tornado:
        collector.notices.append(loads_notices.RIDGE_FORCE_IN_TORNADO)
    forces = {case: wall_forces[case] + end_zone_forces[case] for case in collector.cases}
    return ShearComponent("frames", forces, panels)


def add_excess_ridge_force(
    model: MwfrsModel, wall_components: list[ShearComponent]
) -> ShearComponent:
    """Add the force of Section 28.3.7, and the amount by which it exceeds the end walls' shear.

    Both describe wind on the end walls, so the base shear takes the greater and not their sum.

    Args:
        model: The building under wind parallel to its ridge.
        wall_components: The shear on the end walls by Section 27.3.1.

    Returns:
        The excess, which is at least 0.
    """
    frames = add_ridge_force(model, "along the ridge")

    def compute_force(case: DesignCase) -> Term:
        wall_shear = sum_terms([component.forces[case] for component in wall_components])
        force = frames.forces[case].to_factor("F,frames", "Force parallel to the ridge", "lb")
        return compute_excess(force, wall_shear, "Shear on the end walls, up to F,frames")

    label = model.build_force_label("shear, frames beyond the walls'")
    return frames._replace(
        forces=model.loaded.collector.add_force(label, _EQUATIONS, compute_force)
    )
