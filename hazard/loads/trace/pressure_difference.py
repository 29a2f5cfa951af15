"""The difference between the internal pressures on the two sides of an interior wall."""

from hazard.asce7.coefficient import PressureSign
from hazard.loads.trace.design_cases import DesignCase
from hazard.loads.trace.load_collector import SIGNS
from hazard.loads.trace.loaded_building import LoadedBuilding
from hazard.loads.trace.terms import Term

INTERNAL_PRESSURE_SECTIONS = ("Section 26.13", "Section 32.13")


def _resolve_side_gcpi(
    side: LoadedBuilding, case: DesignCase, sign: PressureSign, number: int
) -> Term:
    gcpi = side.resolve_gcpi(case, sign)
    source = "; ".join(factor.source for factor in gcpi.factors)
    return gcpi.to_factor(f"GCpi{case.suffix},{number}", source)


def compute_pressure_difference(
    case: DesignCase,
    first: LoadedBuilding,
    first_sign: PressureSign,
    second: LoadedBuilding,
    second_sign: PressureSign,
) -> Term:
    """Compute one space's internal pressure minus another's (Sections 26.13 and 32.13).

    Both take the greatest qh or qi of either space.

    Args:
        case: The design case.
        first: The building, with the internal pressure of the first space.
        first_sign: "min" for its positive GCpi, or "max" for its negative GCpi.
        second: The building, with the internal pressure of the second space.
        second_sign: The same for the second space.

    Returns:
        The pressure in psf, positive from the first space toward the second.
    """
    velocity_pressures = []
    for side in (first, second):
        velocity_pressures.append(side.compute_qh(case))
        velocity_pressures += [side.compute_qi(case, sign, 0.0) for sign in SIGNS]
    q = max(velocity_pressures, key=lambda term: term.value)
    first_gcpi = _resolve_side_gcpi(first, case, first_sign, 1)
    second_gcpi = _resolve_side_gcpi(second, case, second_sign, 2)
    return case.compute_internal_pressure(q, first.resolve_mwfrs_kd(case), first_gcpi - second_gcpi)
