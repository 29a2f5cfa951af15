"""The base shear, overturning moment and anchorage uplift of a freestanding structure."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from hazard.building.schema.items import Chimney, FreestandingStructure, Tank
from hazard.loads.trace.design_cases import DesignCase
from hazard.loads.trace.load_collector import LoadCollector, collect_factor_flags
from hazard.loads.trace.terms import Term, build_quantity_term, sum_terms
from hazard.results import BaseReaction

# The velocity pressure grows with height, so the resultant on a shaft is above its centroid. This
# ratio, which Fig. 29.3-1 gives for a wall, bounds the moment of that profile in every exposure.
SHAFT_RESULTANT_RATIO = 0.55
# A ring of N anchors on a circle of diameter D has a greatest tension of 4M / (N D).
_RING_FACTOR = build_quantity_term("4", 4, "Elastic distribution over a circle of anchors")
_RING_NOTE = (
    "The anchorage uplift of a tank or chimney is for all its anchors: divide it by their number. "
    "It takes no credit for dead load."
)
_LINE_NOTE = (
    "The anchorage uplift of a sign, frame or tower is on its windward line of anchors. It takes "
    "no credit for dead load."
)
_MISSING_SPACING_NOTE = (
    "The anchor spacing s of {name} is not given. Its anchorage uplift is {formula}, where M is the "
    "overturning moment."
)


class LateralForce(NamedTuple):
    """A design force in lb for each design case that has it, and the height at which it acts."""

    forces: Mapping[DesignCase, Term]
    height_ft: float


def _resolve_anchor_spacing_ft(structure: FreestandingStructure) -> float | None:
    """Return the supplied spacing, or the diameter of a shell that stands on the ground."""
    match structure:
        case Chimney() | Tank(clearance_ft=0):
            return structure.anchor_spacing_ft or structure.diameter_ft
    return structure.anchor_spacing_ft


def _compute_overturning(case: DesignCase, lateral_forces: Sequence[LateralForce]) -> Term:
    moments = []
    acting = [lateral for lateral in lateral_forces if case in lateral.forces]
    for number, lateral in enumerate(acting, start=1):
        force = lateral.forces[case].to_factor(f"F{number}", "Lateral force", "lb")
        height = build_quantity_term(f"z{number}", lateral.height_ft, "Its height", "ft")
        moments.append(force * height)
    return sum_terms(moments)


def _compute_anchorage_uplift(
    overturning: Term, uplift: Term | None, spacing_ft: float, is_ring: bool
) -> Term:
    moment = overturning.to_factor("M", "Overturning moment", "lb-ft")
    spacing = build_quantity_term("s", spacing_ft, "Anchor spacing", "ft")
    tension = (_RING_FACTOR * moment if is_ring else moment) / spacing
    if uplift:
        tension += uplift.to_factor("U", "Net uplift", "lb")
    return tension


def add_base_reactions(
    collector: LoadCollector,
    structure: FreestandingStructure,
    part: str,
    lateral_forces: Sequence[LateralForce],
    uplifts: Mapping[DesignCase, Term] | None,
    notes: Sequence[str] = (),
) -> None:
    """Add the reactions of one load case on a structure, for each design case.

    Args:
        collector: Receives the reactions.
        structure: The structure.
        part: The name of the load case.
        lateral_forces: The forces that act together.
        uplifts: The net vertical force in lb in each design case that has one, or None if it is
            not covered.
        notes: Notes to print with the reactions.
    """
    spacing_ft = _resolve_anchor_spacing_ft(structure)
    is_ring = isinstance(structure, Chimney | Tank)
    if spacing_ft is None:
        formula = "4M/s plus the net uplift" if is_ring else "M/s"
        anchorage_note = _MISSING_SPACING_NOTE.format(name=structure.name, formula=formula)
    else:
        anchorage_note = _RING_NOTE if is_ring else _LINE_NOTE
    for case in collector.cases:
        overturning = _compute_overturning(case, lateral_forces)
        terms = {"overturning": overturning}
        uplift_lb = anchorage_uplift_lb = None
        if uplifts is not None:
            uplift = uplifts.get(case)
            uplift_lb = uplift.value if uplift else 0.0
            if uplift:
                terms["uplift"] = uplift
            if spacing_ft:
                anchorage = _compute_anchorage_uplift(overturning, uplift, spacing_ft, is_ring)
                terms["anchorage_uplift"] = anchorage
                anchorage_uplift_lb = anchorage.value
        forces_lb = [force.forces[case].value for force in lateral_forces if case in force.forces]
        collector.base_reactions.append(
            BaseReaction(
                name=structure.name,
                part=part,
                hazard=case.hazard,
                shear_lb=sum(forces_lb),
                overturning_lb_ft=overturning.value,
                uplift_lb=uplift_lb,
                anchorage_uplift_lb=anchorage_uplift_lb,
                notes=[anchorage_note, *notes],
                working={
                    name: term.to_trace("Statics", "lb-ft" if term is overturning else "lb")
                    for name, term in terms.items()
                },
                **collect_factor_flags(terms.values()),
            )
        )
