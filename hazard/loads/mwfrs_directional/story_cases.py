"""The signed forces of a load case of Fig. 27.3-8 on each floor and each diaphragm."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Any, NamedTuple

from hazard.building.geometry.building_geometry import BuildingGeometry, WindDirection
from hazard.loads.mwfrs_directional.diaphragms import Diaphragm
from hazard.loads.mwfrs_directional.force_distribution import (
    FloorLoad,
    FloorLoads,
    apply_diaphragm_breadths,
    sum_floor_loads,
)
from hazard.loads.trace.loaded_building import LoadedBuilding
from hazard.loads.trace.terms import Term
from hazard.results import DiaphragmCase, LoadCase, StoryCase

LENGTH_TOLERANCE_FT = 1e-4
X_AXIS = 0
Y_AXIS = 1


@dataclass(frozen=True)
class AppliedShear:
    """The full shear along one plan axis, and its line of action.

    Attributes:
        direction: The direction in which it acts.
        force: The base shear in lb, or None if it is not covered.
        floor_loads: Its distribution to the floors.
        is_transverse: Whether it acts normal to the wind. Its pressures then locate it, so it
            takes no eccentricity.
    """

    direction: WindDirection
    force: Term | None
    floor_loads: FloorLoads
    is_transverse: bool = False

    @cached_property
    def diaphragm_loads(self) -> FloorLoads:
        """`floor_loads`, with each eccentricity based on the diaphragm's own breadth."""
        return apply_diaphragm_breadths(self.floor_loads, self.direction.axis)

    @cached_property
    def _total(self) -> FloorLoad:
        return sum_floor_loads(self.diaphragm_loads.values())

    @property
    def offset_ft(self) -> float:
        """The distance from the reference point to the line of action."""
        offset_ft = self._total.offset_moment_lb_ft / (self._total.force_lb or 1.0)
        return offset_ft if abs(offset_ft) > LENGTH_TOLERANCE_FT else 0.0

    @property
    def breadth_ft(self) -> float:
        """B of the building masses, averaged with their forces as weights."""
        if not self._total.force_lb:
            return self.direction.b_ft
        return self._total.breadth_moment_lb_ft / self._total.force_lb

    @property
    def moment_sign(self) -> int:
        """The sign of the torsional moment of a force toward +X or +Y at a positive offset."""
        return 1 if self.direction.axis == Y_AXIS else -1


class _ScaledShear(NamedTuple):
    """A shear with its signed factors in one load case: on the force, and on force times B."""

    shear: AppliedShear
    force_factor: float
    eccentricity_factor: float


def _select_signs(shears: list[AppliedShear]) -> tuple[list[int], int]:
    """Return the signs of the shears and of the eccentricity that give the greatest torsion."""
    shear_signs = [-1 if shear.direction.is_reversed else 1 for shear in shears]
    arms_ft = [
        sign * shear.offset_ft * shear.moment_sign
        for sign, shear in zip(shear_signs, shears, strict=True)
    ]
    if arms_ft[0] * arms_ft[-1] < 0:
        shear_signs[-1] = -shear_signs[-1]
    eccentricity_sign = -1 if (arms_ft[0] or arms_ft[-1]) < 0 else 1
    return shear_signs, eccentricity_sign


def _assign_uplifts_lb(shape: BuildingGeometry, roof_uplifts_lb: list[float]) -> dict[float, float]:
    """Assign each roof's uplift to the nearest floor, and return the sums by floor height."""
    uplifts_lb: dict[float, float] = defaultdict(float)
    for roof, uplift_lb in zip(shape.roofs, roof_uplifts_lb, strict=False):
        roof_ft = shape.get_top_floor_ft(roof)
        distances_ft = {z_ft: abs(z_ft - roof_ft) for z_ft in shape.floors_ft}
        uplifts_lb[min(distances_ft, key=distances_ft.__getitem__)] += uplift_lb
    return uplifts_lb


def _sum_loads(
    scaled_shears: list[_ScaledShear],
    diaphragms: list[Diaphragm],
    shift_ft: tuple[float, float],
    is_torsion_covered: bool,
) -> dict[str, Any]:
    """Return the result's force and moment fields for the loads on `diaphragms`.

    Moments are about the point that is `shift_ft` from the structure's reference point.
    """
    # Both lists are indexed by axis.
    forces_lb: list[float | None] = [0.0, 0.0]
    offset_moments_lb_ft: list[float | None] = [0.0, 0.0]
    eccentric_moment_lb_ft = 0.0
    for shear, force_factor, eccentricity_factor in scaled_shears:
        axis = shear.direction.axis
        force_lb = moment_lb_ft = 0.0
        for diaphragm in diaphragms:
            load = shear.diaphragm_loads[diaphragm]
            force_lb += force_factor * load.force_lb
            moment_lb_ft += force_factor * load.offset_moment_lb_ft
            eccentric_moment_lb_ft += eccentricity_factor * load.breadth_moment_lb_ft
        if shear.force:
            moment_lb_ft -= force_lb * shift_ft[1 - axis]
            forces_lb[axis] = force_lb
            # Adding zero turns -0.0 into 0.0.
            offset_moments_lb_ft[axis] = round(shear.moment_sign * moment_lb_ft, 2) + 0.0
        else:
            forces_lb[axis] = offset_moments_lb_ft[axis] = None
    torsion_lb_ft = eccentric_moment_lb_ft + sum(moment or 0.0 for moment in offset_moments_lb_ft)
    return {
        "shear_along_length_lb": forces_lb[X_AXIS],
        "shear_along_width_lb": forces_lb[Y_AXIS],
        "torque_lb_ft": torsion_lb_ft if is_torsion_covered else None,
        "length_torque_lb_ft": offset_moments_lb_ft[X_AXIS],
        "width_torque_lb_ft": offset_moments_lb_ft[Y_AXIS],
        "eccentric_torque_lb_ft": eccentric_moment_lb_ft if is_torsion_covered else None,
    }


def add_story_cases(
    loaded: LoadedBuilding,
    load_case: LoadCase,
    shear_factor: float,
    shears: list[AppliedShear],
    eccentricity_ratios: list[Term | None],
    roof_uplifts_lb: list[float],
) -> None:
    """Add a load case's signed forces at each floor, and on each of that floor's diaphragms.

    Args:
        loaded: The structure, which has floors.
        load_case: The load case at the base.
        shear_factor: Its factor on the full shears (Fig. 27.3-8).
        shears: The full shears that act together.
        eccentricity_ratios: e/B for each shear, or None if it has no eccentricity.
        roof_uplifts_lb: The factored uplift on each roof.
    """
    shear_signs, eccentricity_sign = _select_signs(shears)
    scaled_shears = [
        _ScaledShear(
            shear,
            sign * shear_factor,
            eccentricity_sign * shear_factor * ratio.value if ratio else 0.0,
        )
        for shear, sign, ratio in zip(shears, shear_signs, eccentricity_ratios, strict=True)
    ]
    uplifts_lb = _assign_uplifts_lb(loaded.shape, roof_uplifts_lb)
    is_torsion_covered = load_case.torque_lb_ft is not None
    origin_x_ft, origin_y_ft = loaded.shape.reference_point_ft

    def build_diaphragm_case(diaphragm: Diaphragm) -> DiaphragmCase:
        x_ft, y_ft = diaphragm.reference_point_ft
        shift_ft = (x_ft - origin_x_ft, y_ft - origin_y_ft)
        return DiaphragmCase(
            name=diaphragm.name,
            reference_point_ft=diaphragm.user_point_ft,
            **_sum_loads(scaled_shears, [diaphragm], shift_ft, is_torsion_covered),
        )

    for z_ft, group in groupby(shears[0].floor_loads, key=lambda diaphragm: diaphragm.height_ft):
        diaphragms = list(group)
        loaded.collector.storey_cases.append(
            StoryCase(
                case=load_case.case,
                hazard=load_case.hazard,
                direction=load_case.direction,
                marks=load_case.marks,
                overridden=load_case.overridden,
                loaded_diaphragms=load_case.loaded_diaphragms,
                height_ft=z_ft,
                uplift_lb=uplifts_lb[z_ft],
                diaphragms=list(map(build_diaphragm_case, diaphragms)) if z_ft else [],
                **_sum_loads(scaled_shears, diaphragms, (0.0, 0.0), is_torsion_covered),
            )
        )
