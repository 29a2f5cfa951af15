"""Freestanding walls, signs, frames, chimneys and towers: Sections 29.3, 29.4 and 32.16."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

from hazard.asce7 import gust
from hazard.asce7 import other_structures as standard
from hazard.asce7.coefficient import Coefficient
from hazard.asce7.equations import MINIMUM_NET_PSF
from hazard.building.schema.items import (
    Chimney,
    Frame,
    FreestandingStructure,
    OpenFramework,
    Sign,
    Tank,
    Tower,
)
from hazard.errors import InputError
from hazard.loads.other_structures.base_reactions import (
    SHAFT_RESULTANT_RATIO,
    LateralForce,
    add_base_reactions,
)
from hazard.loads.trace.design_cases import DesignCase
from hazard.loads.trace.factor_resolver import FactorResolver
from hazard.loads.trace.gust_effect import DynamicProperties
from hazard.loads.trace.load_collector import STRUCTURE_MINIMUM_SECTION
from hazard.loads.trace.terms import Term, build_area_term, build_quantity_term
from hazard.results import ForceLabel, RowLabel

_SIGN_EQUATIONS = ("Eq. 29.3-1", "Eq. 32.16-1")
_DRAG_EQUATIONS = ("Eq. 29.4-1", "Eq. 32.16-2")
# Cf, or a function that returns it from the velocity pressure in psf.
ForceCoefficient = Coefficient | Callable[[float], Coefficient]


def _estimate_frequency_hz(structure: FreestandingStructure) -> float:
    """Return a low estimate of the natural frequency, from the structure's outer dimensions."""
    height_ft = structure.height_ft
    width_ft = structure.breadth_ft
    cantilever_hz = gust.estimate_cantilever_frequency_hz(height_ft, width_ft)
    match structure:
        case Chimney() | Tank(clearance_ft=0):
            return cantilever_hz
        case Tower() if height_ft < gust.SLENDERNESS_LIMIT * width_ft:
            return cantilever_hz
    # The width does not bound the stiffness of posts, legs or a tapered lattice.
    return min(cantilever_hz, gust.compute_lowest_frequency_hz(height_ft))


@dataclass(frozen=True)
class FreestandingCalculator:
    """Computes the drag on one freestanding structure.

    Attributes:
        factors: The structure's factors, with its overrides.
        key: Its key in the building file, such as `signs[0]`.
        structure: The structure.
        structure_type: Its entry in Table 26.6-1, which gives Kd.
    """

    factors: FactorResolver
    key: str
    structure: FreestandingStructure
    structure_type: str

    def __post_init__(self) -> None:
        """Validate the `gust` table, and report the dynamic properties that are assumed."""
        if frame_type := self.structure.gust.frame:
            key = f"{self.key}.gust.frame"
            raise InputError(
                f'{key} is "{frame_type}", but it applies only to buildings. Supply '
                "natural_frequency_hz instead.",
                key,
            )
        if self._stiffness.flexible_frequency_hz or isinstance(self.structure, Chimney | Tower):
            self._stiffness.report_assumptions(self.factors)

    @cached_property
    def _stiffness(self) -> DynamicProperties:
        structure = self.structure
        is_planar = isinstance(structure, Sign | Frame)
        depth_ft = 0.0 if is_planar else structure.breadth_ft
        return DynamicProperties(
            self.key,
            structure.gust,
            structure.height_ft,
            structure.breadth_ft,
            depth_ft,
            default_frequency_hz=_estimate_frequency_hz(structure),
            default_damping_ratio=gust.STRUCTURE_DAMPING_RATIO,
            subject=f'"{structure.name}"',
        )

    def get_kd(self, case: DesignCase) -> Term:
        """Return the directionality factor Kd (Table 26.6-1) or KdT (Table 32.6-1)."""
        return self.factors.resolve_kd(case, self.structure_type)

    def compute_gust_factor(self, case: DesignCase) -> Term:
        """Return the gust-effect factor G or Gf (Section 26.11), or GT (Section 32.11)."""
        return self._stiffness.resolve_gust_factor(self.factors, case)

    def compute_pressure(self, cf: ForceCoefficient, z_ft: float, case: DesignCase) -> Term:
        """Compute q Kd G Cf by Eq. 29.3-1, 29.4-1, 32.16-1 or 32.16-2.

        Args:
            cf: The force coefficient.
            z_ft: The height of the loaded area's centroid. Wind on a solid sign uses qh instead.
            case: The design case.

        Returns:
            The force per unit of projected area, in psf.
        """
        if isinstance(self.structure, Sign) and not case.uses_qz_for_suction:
            q = self.factors.compute_q(case, self.structure.height_ft, "qh")
        else:
            q = self.factors.compute_q(case, z_ft, "qz")
        standard_cf = cf if isinstance(cf, Coefficient) else partial(cf, q.value)
        cf_factor = self.factors.resolve_factor("Cf", "cf", standard_cf)
        return q * self.get_kd(case) * self.compute_gust_factor(case) * cf_factor

    def add_drag(
        self,
        part: str,
        cf: ForceCoefficient,
        z_ft: float,
        area_ft2: float,
        notes: Sequence[str] = (),
        force_height_ft: float | None = None,
    ) -> LateralForce:
        """Add the pressure and the force on one face, with the minimum of Section 29.7.

        Args:
            part: The name of the face or load case in the result.
            cf: The force coefficient.
            z_ft: The height of the face's centroid.
            area_ft2: Its solid projected area.
            notes: Notes on the force.
            force_height_ft: The height at which the force acts, if it is not `z_ft`.

        Returns:
            The force in each design case, with the minimum applied to wind.
        """
        collector = self.factors.collector
        name = self.structure.name
        equations = _SIGN_EQUATIONS if isinstance(self.structure, Sign) else _DRAG_EQUATIONS
        collector.add_row(
            RowLabel(system="structure", name=name, surface="face", part=part, height_ft=z_ft),
            equations,
            lambda case, _: self.compute_pressure(cf, z_ft, case),
            minimum=STRUCTURE_MINIMUM_SECTION,
            only="max",
        )
        face_area = build_area_term(area_ft2, "Solid projected area normal to the wind", "Af")
        minimum_lb = MINIMUM_NET_PSF * area_ft2
        height_ft = force_height_ft or z_ft
        forces = collector.add_force(
            ForceLabel(name=name, part=part, height_ft=height_ft),
            equations,
            lambda case: self.compute_pressure(cf, z_ft, case) * face_area,
            minimum=(minimum_lb, STRUCTURE_MINIMUM_SECTION),
            notes=notes,
        )
        if forces[collector.wind].value < minimum_lb:
            minimum = build_quantity_term("Fmin", minimum_lb, STRUCTURE_MINIMUM_SECTION, "lb")
            forces[collector.wind] = minimum
        return LateralForce(forces, height_ft)

    def add_base_reactions(self, part: str, lateral_forces: Sequence[LateralForce]) -> None:
        """Add the reactions to `lateral_forces`, on a structure that has no vertical load."""
        collector = self.factors.collector
        add_base_reactions(collector, self.structure, part, lateral_forces, uplifts={})


def add_sign_loads(factors: FactorResolver, key: str, sign: Sign) -> None:
    """Add cases A to C of Fig. 29.3-1 on a solid wall or sign (Eq. 29.3-1 and 32.16-1).

    Args:
        factors: The sign's factors, whose collector receives the loads.
        key: Its key in the building file.
        sign: The wall or sign.

    Raises:
        InputError: It is outside the limits of the figure, or has `gust.frame`.
    """
    calculator = FreestandingCalculator(factors, key, sign, "wall or sign")
    b_ft = sign.width_ft
    s_ft = sign.panel_height_ft or sign.height_ft
    aspect_ratio = b_ft / s_ft
    clearance_ratio = s_ft / sign.height_ft
    centroid_ft = sign.height_ft - s_ft / 2
    force_height_ft = standard.compute_sign_force_height_ft(sign.height_ft, s_ft)

    def add_case(
        part: str, solid_cf: Coefficient, width_ft: float, notes: Sequence[str]
    ) -> LateralForce:
        cf = standard.reduce_cf_for_openings(solid_cf, sign.solidity)
        return calculator.add_drag(part, cf, centroid_ft, width_ft * s_ft, notes, force_height_ft)

    eccentricity_ft = standard.SIGN_ECCENTRICITY_RATIO * b_ft
    notes = [
        f"{sign.name}: in case B, the force acts {eccentricity_ft:.3g} ft (0.2B) from the center.",
        "A solid wall or sign uses q at its top for wind, and at its centroid for a tornado.",
    ]
    uniform_cf = standard.compute_sign_cf(aspect_ratio, clearance_ratio)
    uniform_force = add_case("cases A and B", uniform_cf, b_ft, notes)
    calculator.add_base_reactions("cases A and B", [uniform_force])
    region_forces = []
    for region, (start_ft, end_ft) in standard.locate_sign_regions(b_ft, s_ft).items():
        cf = standard.compute_sign_region_cf(
            region, aspect_ratio, clearance_ratio, sign.return_ft / s_ft
        )
        region_forces.append(
            add_case(f"case C, {region}", cf, end_ft - start_ft, ["Apply case C from each end."])
        )
    if region_forces:
        calculator.add_base_reactions("case C", region_forces)


def add_chimney_loads(factors: FactorResolver, key: str, chimney: Chimney) -> None:
    """Add the drag on each segment of a chimney (Fig. 29.4-1, Eq. 29.4-1 and 32.16-2).

    Args:
        factors: The chimney's factors, whose collector receives the loads.
        key: Its key in the building file.
        chimney: The chimney.

    Raises:
        InputError: It is outside the limits of the figure, or has `gust.frame`.
    """
    calculator = FreestandingCalculator(factors, key, chimney, chimney.shape)
    diameter_ft = chimney.diameter_ft
    segment_height_ft = chimney.height_ft / chimney.segments

    def compute_cf(cross_section: str, q_psf: float) -> Coefficient:
        if cross_section == "round":
            is_supercritical = standard.is_supercritical(diameter_ft, q_psf)
            regime = chimney.roughness.replace("_", " ") if is_supercritical else "subcritical"
            cross_section = f"round, {regime}"
        return standard.compute_chimney_cf(cross_section, chimney.height_ft / diameter_ft)

    orientations = [("drag", str(chimney.shape), diameter_ft)]
    if chimney.shape == "square":
        orientations.append(("drag, diagonal", "square, diagonal", math.sqrt(2) * diameter_ft))
    for part, cross_section, width_ft in orientations:
        segment_forces = []
        for index in range(chimney.segments):
            centroid_ft = (index + 0.5) * segment_height_ft
            area_ft2 = width_ft * segment_height_ft
            force = calculator.add_drag(
                part, partial(compute_cf, cross_section), centroid_ft, area_ft2
            )
            resultant_ft = (index + SHAFT_RESULTANT_RATIO) * segment_height_ft
            segment_forces.append(force._replace(height_ft=resultant_ft))
        calculator.add_base_reactions(part, segment_forces)


def _add_open_structure_loads(
    calculator: FreestandingCalculator, structure: OpenFramework, part: str, cf: ForceCoefficient
) -> None:
    """Add the drag on the members and, in a tornado, on clinging debris (Section 32.16.3.1)."""
    collector = calculator.factors.collector
    centroid_ft = structure.centroid_height_ft or structure.highest_centroid_ft
    member_force = calculator.add_drag(part, cf, centroid_ft, structure.solid_area_ft2)
    # The face extends as far below its centroid as above it, and the resultant is as on a shaft.
    face_height_ft = 2 * (structure.height_ft - centroid_ft)
    resultant_ft = centroid_ft + (SHAFT_RESULTANT_RATIO - 0.5) * face_height_ft
    member_force = member_force._replace(height_ft=resultant_ft)
    tornado = collector.tornado
    if tornado is None:
        calculator.add_base_reactions(part, [member_force])
        return
    debris_height_ft = standard.compute_debris_height_ft(structure.height_ft)
    debris_area = build_area_term(
        standard.DEBRIS_AREA_FT2, "Section 32.16.3.1, clinging debris", "Ad"
    )
    debris_force = calculator.compute_pressure(cf, debris_height_ft, tornado) * debris_area
    collector.add_force(
        ForceLabel(name=structure.name, part=f"{part}, debris alone", height_ft=debris_height_ft),
        _DRAG_EQUATIONS,
        lambda case: debris_force if case is tornado else None,
    )

    def compute_total_force(case: DesignCase) -> Term:
        force = member_force.forces[case].to_factor("F", "Force on the members", "lb")
        if case is tornado:
            force += debris_force.to_factor("Fd", "Force on the debris", "lb")
        return force

    collector.add_force(
        ForceLabel(name=structure.name, part=f"{part}, total"),
        ("Sum", "Section 32.16.3.1"),
        compute_total_force,
    )
    debris = LateralForce({tornado: debris_force}, debris_height_ft)
    calculator.add_base_reactions(part, [member_force, debris])


def add_open_frame_loads(factors: FactorResolver, key: str, frame: Frame) -> None:
    """Add the drag on an open sign or single-plane frame (Fig. 29.4-2, Eq. 29.4-1 and 32.16-2).

    Args:
        factors: The frame's factors, whose collector receives the loads.
        key: Its key in the building file.
        frame: The open sign or frame.

    Raises:
        InputError: It is outside the limits of the figure, or has `gust.frame`.
    """

    def compute_cf(q_psf: float) -> Coefficient:
        is_supercritical = standard.is_supercritical(frame.member_diameter_ft or 0.0, q_psf)
        return standard.get_open_frame_cf(frame.members, frame.solidity, is_supercritical)

    calculator = FreestandingCalculator(factors, key, frame, "open sign or frame")
    _add_open_structure_loads(calculator, frame, "drag", compute_cf)


def add_tower_loads(factors: FactorResolver, key: str, tower: Tower) -> None:
    """Add the drag on a trussed tower (Fig. 29.4-3, Eq. 29.4-1 and 32.16-2).

    Args:
        factors: The tower's factors, whose collector receives the loads.
        key: Its key in the building file.
        tower: The tower. A square one is also loaded along its diagonal.

    Raises:
        InputError: It has `gust.frame`.
    """
    calculator = FreestandingCalculator(factors, key, tower, "trussed tower")
    orientations = [("drag", False)]
    if tower.shape == "square":
        orientations.append(("drag, diagonal", True))
    for part, is_diagonal in orientations:
        cf = standard.compute_tower_cf(tower.shape, tower.solidity, tower.members, is_diagonal)
        _add_open_structure_loads(calculator, tower, part, cf)
