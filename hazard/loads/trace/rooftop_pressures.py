"""Compute net pressures on a segment that is a rooftop structure (Sections 29.4.1 and 32.16.3)."""

from hazard.asce7 import rooftop
from hazard.asce7.coefficient import Coefficient
from hazard.building.geometry.adjacency import RooftopStructure
from hazard.loads.trace.design_cases import DesignCase
from hazard.loads.trace.loaded_building import LoadedBuilding
from hazard.loads.trace.terms import Term

LATERAL_EQUATIONS = ("Eq. 29.4-2", "Eq. 32.16-3")
UPLIFT_EQUATIONS = ("Eq. 29.4-3", "Eq. 32.16-4")


def compute_lateral_pressure(
    loaded: LoadedBuilding, case: DesignCase, face_ratio: float = 0.0
) -> Term:
    """Compute the lateral force per unit of projected area (Eq. 29.4-2 or 32.16-3).

    Args:
        loaded: The building that supports the structure.
        case: The design case.
        face_ratio: Af/(B h). The default of 0 takes no reduction for size.

    Returns:
        The pressure, in psf.
    """
    gcr = loaded.factors.resolve_factor(
        "GCr", "gcr_lateral", rooftop.compute_lateral_gcr(face_ratio)
    )
    return loaded.compute_qh(case) * loaded.factors.resolve_kd(case, "rooftop equipment") * gcr


def compute_uplift_pressure(
    loaded: LoadedBuilding, structure: RooftopStructure, case: DesignCase, kvt: Coefficient
) -> Term:
    """Compute the vertical force per unit of plan area (Eq. 29.4-3 or 32.16-4).

    Args:
        loaded: The building that supports the structure.
        structure: The rooftop structure.
        case: The design case.
        kvt: KvT for uplift.

    Returns:
        The pressure in psf, which is negative for uplift.
    """
    factors = loaded.factors
    shape = loaded.shape
    plan_ratio = structure.plan_area_ft2 / (shape.length_ft * shape.width_ft)
    gcr = factors.resolve_factor("GCr", "gcr_uplift", rooftop.compute_uplift_gcr(plan_ratio))
    qh = loaded.compute_qh(case)
    kd = factors.resolve_kd(case, "rooftop equipment")
    return qh * kd * factors.apply_kvt(case, gcr, kvt)
