"""The distribution of horizontal forces over their panels and to the floor diaphragms."""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from numpy.polynomial.legendre import leggauss

from hazard.loads.mwfrs_directional.diaphragms import Diaphragm, DiaphragmLayout, TowerPattern
from hazard.loads.mwfrs_directional.panels import ProjectedPanel, sum_areas_ft2
from hazard.loads.trace.design_cases import DesignCase
from hazard.loads.trace.factor_resolver import FactorResolver
from hazard.loads.trace.terms import Term, cache_method

# The heights at which the formula for Kz or KzTor changes.
_PROFILE_BREAKPOINTS_FT = (15.0, 200.0, 328.0)


def _build_gauss_rule(point_count: int) -> list[tuple[float, float]]:
    """Return the nodes and weights of Gauss-Legendre quadrature on [-1, 1]."""
    nodes, weights = leggauss(point_count)
    return list(zip(nodes.tolist(), weights.tolist(), strict=True))


_SHORT_SPAN_RULE = _build_gauss_rule(3)
_LONG_SPAN_RULE = _build_gauss_rule(8)


class ShearComponent(NamedTuple):
    """One component of a base shear, and the area on which it acts.

    Attributes:
        name: The subscript of its symbol in the base shear's formula.
        forces: The force in each design case, in lb.
        panels: The area on which it acts.
        height_dependent_cases: The cases in which it varies with qz. In the others it is uniform.
        weights: The relative pressure on each panel, or empty if they are equal.
    """

    name: str
    forces: dict[DesignCase, Term]
    panels: list[ProjectedPanel]
    height_dependent_cases: tuple[DesignCase, ...] = ()
    weights: Sequence[float] = ()


@dataclass
class FloorLoad:
    """The horizontal load on one floor diaphragm.

    Attributes:
        force_lb: The force.
        overturning_lb_ft: The moment about the floor of the loads on a parapet or roof above it.
        offset_moment_lb_ft: The sum of each force times its offset from the reference point.
        breadth_moment_lb_ft: The sum of each force times B of the building mass that it acts on.
    """

    force_lb: float = 0.0
    overturning_lb_ft: float = 0.0
    offset_moment_lb_ft: float = 0.0
    breadth_moment_lb_ft: float = 0.0


# The load on each diaphragm, from the foundation up.
FloorLoads = dict[Diaphragm, FloorLoad]


def sum_floor_loads(floor_loads: Collection[FloorLoad]) -> FloorLoad:
    """Return the sum of each field over `floor_loads`."""
    return FloorLoad(
        force_lb=math.fsum(load.force_lb for load in floor_loads),
        overturning_lb_ft=math.fsum(load.overturning_lb_ft for load in floor_loads),
        offset_moment_lb_ft=math.fsum(load.offset_moment_lb_ft for load in floor_loads),
        breadth_moment_lb_ft=math.fsum(load.breadth_moment_lb_ft for load in floor_loads),
    )


def apply_diaphragm_breadths(floor_loads: FloorLoads, wind_axis: int) -> FloorLoads:
    """Base the eccentricity of Fig. 27.3-8 on each diaphragm's own breadth.

    Below a floor that several towers share, the whole story shear takes that floor's breadth. The
    floor therefore receives the moment that the narrower towers above it do not supply.

    Args:
        floor_loads: The loads, with the breadths of the masses on which they act.
        wind_axis: The plan axis along which they act.

    Returns:
        The same loads with new values of `breadth_moment_lb_ft`.
    """
    adjusted: FloorLoads = {}
    shears_lb: dict[Diaphragm, float] = {}
    story_moments_lb_ft: dict[Diaphragm, float] = {}
    for diaphragm, load in reversed(floor_loads.items()):
        breadth_ft = diaphragm.measure_breadth_ft(wind_axis)
        shear_lb = load.force_lb + sum(shears_lb[above] for above in diaphragm.supported)
        above_lb_ft = sum(story_moments_lb_ft[above] for above in diaphragm.supported)
        if diaphragm.is_shared:
            moment_lb_ft = shear_lb * breadth_ft - above_lb_ft
        else:
            # Towers with a narrow gap between them are one mass, which is broader than either.
            moment_lb_ft = min(load.breadth_moment_lb_ft, load.force_lb * breadth_ft, key=abs)
        shears_lb[diaphragm] = shear_lb
        story_moments_lb_ft[diaphragm] = above_lb_ft + moment_lb_ft
        adjusted[diaphragm] = replace(load, breadth_moment_lb_ft=moment_lb_ft)
    return dict(reversed(adjusted.items()))


class _TributaryRange(NamedTuple):
    """The range of height whose load goes to `diaphragm`."""

    diaphragm: Diaphragm
    bottom_ft: float
    top_ft: float


class _TributaryLoad(NamedTuple):
    """The integral of q over the part of a panel that loads one floor, and its moment."""

    diaphragm: Diaphragm
    force: float
    overturning: float


@dataclass(frozen=True)
class ForceDistributor:
    """Distributes forces to floors by tributary height. With no floors, all go to the base."""

    factors: FactorResolver
    layout: DiaphragmLayout

    @cache_method
    def _integrate_q(self, case: DesignCase | None, bottom_ft: float, top_ft: float) -> list[float]:
        """Return the integrals of q, q z and q z² over a height range. With no case, q is 1."""
        if case is None:
            return [(top_ft**power - bottom_ft**power) / power for power in (1, 2, 3)]
        breakpoints_ft = [z_ft for z_ft in _PROFILE_BREAKPOINTS_FT if bottom_ft < z_ft < top_ft]
        if breakpoints_ft:
            spans_ft = pairwise([bottom_ft, *breakpoints_ft, top_ft])
            span_integrals = [self._integrate_q(case, *span_ft) for span_ft in spans_ft]
            return [sum(values) for values in zip(*span_integrals, strict=True)]
        q_psf = self.factors.compute_q_psf(case, bottom_ft)
        if q_psf == self.factors.compute_q_psf(case, top_ft):
            return [q_psf * (top_ft**power - bottom_ft**power) / power for power in (1, 2, 3)]

        is_short_span = top_ft < 1.5 * bottom_ft or top_ft <= _PROFILE_BREAKPOINTS_FT[0]
        rule = _SHORT_SPAN_RULE if is_short_span else _LONG_SPAN_RULE
        half_span_ft = (top_ft - bottom_ft) / 2
        integrals = [0.0, 0.0, 0.0]
        for node, weight in rule:
            z_ft = bottom_ft + half_span_ft * (1 + node)
            load_plf = weight * half_span_ft * self.factors.compute_q_psf(case, z_ft)
            for power in range(3):
                integrals[power] += load_plf * z_ft**power
        return integrals

    @cache_method
    def _list_tributary_ranges(self, part_index: int) -> list[_TributaryRange]:
        """Return each floor's range, from mid-height of the story below to that of the one above.

        An adjoining roof between two floors does not reduce their ranges, because the part's walls
        span between its own floors. Below the first floor, that roof shares the foundation's range.
        The last range is everything above the top floor.
        """
        exclusive_floors = self.layout.list_exclusive_floors(part_index)
        first_floor_ft = exclusive_floors[0].height_ft
        stack = self.layout.diaphragms_by_part[part_index]
        lower_floors = [diaphragm for diaphragm in stack if diaphragm.height_ft < first_floor_ft]
        diaphragms = lower_floors + exclusive_floors
        floors_ft = [diaphragm.height_ft for diaphragm in diaphragms]
        mid_heights_ft = [(lower + upper) / 2 for lower, upper in pairwise(floors_ft)]
        for index in range(len(lower_floors)):
            mid_heights_ft[index] = min(mid_heights_ft[index], first_floor_ft / 2)
        spans_ft = pairwise([0.0, *mid_heights_ft, floors_ft[-1]])
        ranges = [
            _TributaryRange(diaphragm, *span_ft)
            for diaphragm, span_ft in zip(diaphragms, spans_ft, strict=True)
        ]
        return [*ranges, _TributaryRange(diaphragms[-1], floors_ft[-1], math.inf)]

    @cache_method
    def _integrate_panel(
        self, case: DesignCase | None, panel: ProjectedPanel
    ) -> list[_TributaryLoad]:
        # The panel's width at height z is width_at_grade_ft + taper × z.
        taper = (panel.top_width_ft - panel.bottom_width_ft) / (panel.top_ft - panel.bottom_ft)
        width_at_grade_ft = panel.bottom_width_ft - taper * panel.bottom_ft
        loads = []
        for tributary in self._list_tributary_ranges(panel.part_index):
            bottom_ft = max(tributary.bottom_ft, panel.bottom_ft)
            top_ft = min(tributary.top_ft, panel.top_ft)
            if bottom_ft >= top_ft:
                continue
            q_integral, qz_integral, qz2_integral = self._integrate_q(case, bottom_ft, top_ft)
            force = width_at_grade_ft * q_integral + taper * qz_integral
            overturning = 0.0
            if tributary.top_ft == math.inf:
                moment_about_grade = width_at_grade_ft * qz_integral + taper * qz2_integral
                overturning = moment_about_grade - force * tributary.diaphragm.height_ft
            loads.append(_TributaryLoad(tributary.diaphragm, force, overturning))
        return loads

    def _iter_panel_loads(
        self, component: ShearComponent, case: DesignCase
    ) -> Iterator[tuple[ProjectedPanel, float, list[_TributaryLoad]]]:
        """Yield each panel with its weight and its unweighted loads on the floors."""
        profile_case = case if case in component.height_dependent_cases else None
        weights = component.weights or [1.0] * len(component.panels)
        for panel, weight in zip(component.panels, weights, strict=True):
            if panel.top_ft > panel.bottom_ft:
                yield panel, weight, self._integrate_panel(profile_case, panel)

    def compute_mean_q(self, case: DesignCase, panels: list[ProjectedPanel]) -> Term:
        """Return qz (Eq. 26.10-1 or 32.10-1) averaged over the area of `panels`, in psf."""
        force_lb = sum(
            load.force for panel in panels for load in self._integrate_panel(case, panel)
        )
        top_q = self.factors.compute_velocity_pressure(case, max(panel.top_ft for panel in panels))
        mean_q = replace(top_q, value=force_lb / sum_areas_ft2(panels))
        return mean_q.to_factor(
            f"qm{case.suffix}", "Velocity pressure averaged over the wall", "psf"
        )

    def sum_force_lb(
        self,
        component: ShearComponent,
        case: DesignCase,
        is_selected: Callable[[ProjectedPanel], bool],
    ) -> float:
        """Return the part of a component's force that acts on the panels that `is_selected`."""
        total_load = selected_load = 0.0
        for panel, weight, loads in self._iter_panel_loads(component, case):
            panel_load = weight * sum(load.force for load in loads)
            total_load += panel_load
            if is_selected(panel):
                selected_load += panel_load
        return component.forces[case].value * selected_load / total_load if total_load else 0.0

    def distribute_forces(
        self,
        components: list[ShearComponent],
        case: DesignCase,
        pattern: TowerPattern | None = None,
    ) -> FloorLoads:
        """Distribute the components of a base shear to the floors.

        Args:
            components: The forces, and the panels on which they act.
            case: The design case.
            pattern: The towers to load, or None to load the whole structure.

        Returns:
            The load on every diaphragm. With no `pattern`, the forces add up to the base shear.
        """
        floor_loads = {diaphragm: FloorLoad() for diaphragm in self.layout.diaphragms}
        for component in components:
            relative_loads = [
                (panel, load.diaphragm, weight * load.force, weight * load.overturning)
                for panel, weight, loads in self._iter_panel_loads(component, case)
                for load in loads
            ]
            relative_total = sum(force for _, _, force, _ in relative_loads)
            if not relative_total:
                continue
            scale = component.forces[case].value / relative_total
            for panel, diaphragm, force, overturning in relative_loads:
                if pattern and not pattern.is_loaded(panel):
                    continue
                floor_load = floor_loads[diaphragm]
                floor_load.force_lb += scale * force
                floor_load.overturning_lb_ft += scale * overturning
                floor_load.offset_moment_lb_ft += scale * force * panel.offset_ft
                floor_load.breadth_moment_lb_ft += scale * force * panel.breadth_ft
        return floor_loads
