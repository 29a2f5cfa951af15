"""The four load cases of Fig. 27.3-8 and the minimum wind load, and unequal loads on towers."""

from dataclasses import replace
from itertools import product
from typing import NamedTuple

from hazard.asce7 import mwfrs
from hazard.asce7.coefficient import Coefficient, select_governing
from hazard.building.geometry.building_geometry import WindDirection
from hazard.loads.labels import MINIMUM_LOAD_CASE
from hazard.loads.mwfrs_directional.diaphragms import TowerPattern
from hazard.loads.mwfrs_directional.force_distribution import sum_floor_loads
from hazard.loads.mwfrs_directional.roof_uplift import RoofIntegrator
from hazard.loads.mwfrs_directional.story_cases import (
    LENGTH_TOLERANCE_FT,
    X_AXIS,
    Y_AXIS,
    AppliedShear,
    add_story_cases,
)
from hazard.loads.mwfrs_directional.totals import DirectionLoads
from hazard.loads.trace.design_cases import DesignCase
from hazard.loads.trace.load_collector import collect_factor_flags
from hazard.loads.trace.loaded_building import LoadedBuilding
from hazard.loads.trace.terms import Term, build_quantity_term, sum_terms
from hazard.notices import loads as loads_notices
from hazard.results import LoadCase

_MINIMUM_CASE_FACTORS = mwfrs.LoadCaseFactors(1.0, 0.0, both_axes=False, torsion=False)


class _CaseInputs(NamedTuple):
    """The full loads that a load case scales.

    Attributes:
        shears: The shears that act together, at most one on each axis.
        uplifts: The total uplifts, whose caveats the load case inherits.
        roof_uplifts_lb: The uplift on each roof.
    """

    shears: list[AppliedShear]
    uplifts: list[Term]
    roof_uplifts_lb: list[float]


def _compute_flexible_eccentricity(loaded: LoadedBuilding, direction: WindDirection) -> Coefficient:
    """Return e/B by Eq. 27.3-4. An assumed input never takes it below the rigid value."""
    offset_ft = loaded.building.shear_centre_offset_ft
    rigid_ratio = mwfrs.ECCENTRICITY_RATIO
    if offset_ft is None:
        loaded.collector.notices.append(loads_notices.SHEAR_CENTER_ASSUMED)
        return rigid_ratio._replace(source="Eq. 27.3-4, with eR assumed equal to eQ = 0.15B")
    stiffness = loaded.build_dynamic_properties(direction)
    response = stiffness.compute_flexible_response(loaded.collector.wind)
    flexible_ratio = mwfrs.compute_flexible_eccentricity_ratio(response, offset_ft / direction.b_ft)
    if stiffness.is_frequency_assumed or stiffness.gust_inputs.damping_ratio is None:
        return select_governing([rigid_ratio, flexible_ratio], "max")
    return flexible_ratio


def _compute_eccentricity_ratio(
    loaded: LoadedBuilding, case: DesignCase, direction: WindDirection, symbol: str
) -> Term:
    """Return e/B (Fig. 27.3-8). A tornado has no resonant response, so it uses the rigid value."""

    def compute_standard_ratio() -> Coefficient:
        if (
            case.has_resonant_response
            and loaded.build_dynamic_properties(direction).flexible_frequency_hz
        ):
            return _compute_flexible_eccentricity(loaded, direction)
        return mwfrs.ECCENTRICITY_RATIO

    return loaded.factors.resolve_factor(symbol, "eccentricity_ratio", compute_standard_ratio)


def _list_torsional_moments(
    shear: AppliedShear, eccentricity_ratio: Term | None, subscript: str
) -> list[Term]:
    """Return the moments in lb-ft due to the eccentricity and to the offset of the shear."""
    if shear.force is None:
        return []
    force = shear.force.to_factor(f"F{subscript}", "Base shear", "lb")
    moments = []
    if eccentricity_ratio:
        b_ft = shear.direction.b_ft
        source = "Plan dimension normal to the wind"
        if abs(shear.breadth_ft - b_ft) > LENGTH_TOLERANCE_FT:
            b_ft = shear.breadth_ft
            source = "Dimension of each part normal to the wind, weighted by its force"
        moments.append(
            force * eccentricity_ratio * build_quantity_term(f"B{subscript}", b_ft, source, "ft")
        )
    if arm_ft := abs(shear.offset_ft):
        source = "Distance from the reference point to the line of action of the base shear"
        moments.append(force * build_quantity_term(f"d{subscript}", arm_ft, source, "ft"))
    return moments


def _add_load_case(
    loaded: LoadedBuilding,
    name: str,
    case: DesignCase,
    inputs: _CaseInputs,
    pattern: TowerPattern | None = None,
) -> None:
    case_factors = mwfrs.LOAD_CASES.get(name, _MINIMUM_CASE_FACTORS)
    shears = inputs.shears
    is_torsion_covered = not case_factors.torsion or all(shear.force for shear in shears)
    shears_lb: list[float | None] = [0.0, 0.0]
    eccentricity_ratios: list[Term | None] = []
    moments = []
    for shear in shears:
        axis = shear.direction.axis
        shears_lb[axis] = case_factors.shear * shear.force.value if shear.force else None
        subscript = ""
        if len(shears) > 1:
            subscript = ",w" if axis == Y_AXIS else ",l"
        ratio = None
        if case_factors.torsion and not shear.is_transverse:
            ratio = _compute_eccentricity_ratio(loaded, case, shear.direction, f"e/B{subscript}")
        eccentricity_ratios.append(ratio)
        if is_torsion_covered:
            moments += _list_torsional_moments(shear, ratio, subscript)

    torsion_lb_ft = 0.0 if is_torsion_covered else None
    torsion_trace = None
    if moments:
        shear_factor = build_quantity_term(
            "k", case_factors.shear, "Fig. 27.3-8: load case factor on shear"
        )
        torsion = shear_factor * sum_terms(moments)
        torsion_lb_ft = torsion.value
        torsion_trace = torsion.to_trace("Fig. 27.3-8", "lb-ft")

    roof_uplifts_lb = [case_factors.roof * uplift_lb for uplift_lb in inputs.roof_uplifts_lb]
    forces = [shear.force for shear in shears if shear.force]
    load_case = LoadCase(
        case=f"{name} ({pattern.description})" if pattern else name,
        hazard=case.hazard,
        direction=None if case_factors.both_axes else shears[0].direction.name,
        shear_along_width_lb=shears_lb[Y_AXIS],
        shear_along_length_lb=shears_lb[X_AXIS],
        torque_lb_ft=torsion_lb_ft,
        uplift_lb=sum(roof_uplifts_lb),
        torque_working=torsion_trace,
        loaded_diaphragms=list(pattern.loaded_names) if pattern else [],
        **collect_factor_flags([*forces, *inputs.uplifts, *moments]),
    )
    loaded.collector.load_cases.append(load_case)
    if loaded.shape.floors_ft:
        add_story_cases(
            loaded, load_case, case_factors.shear, shears, eccentricity_ratios, roof_uplifts_lb
        )


def _build_single_axis_inputs(
    integrator: RoofIntegrator, loads: DirectionLoads, case: DesignCase
) -> _CaseInputs:
    """Return the loads of cases 1 and 2: the shear along the wind, and any shear normal to it."""
    direction = loads.direction
    shears = [AppliedShear(direction, loads.shears.get(case), loads.floor_loads[case])]
    if transverse := loads.transverse:
        normal = WindDirection(
            direction.name, 1 - direction.axis, 1, direction.l_ft, direction.b_ft
        )
        shears.append(
            AppliedShear(
                normal, transverse.shears[case], transverse.floor_loads[case], is_transverse=True
            )
        )
    roof_uplifts_lb = integrator.compute_uplifts_lb(loads.roof_loadings[case])
    return _CaseInputs(shears, [loads.uplifts[case]], roof_uplifts_lb)


def _get_force_lb(shear: AppliedShear) -> float:
    return shear.force.value if shear.force else 0.0


def _build_both_axes_inputs(
    integrator: RoofIntegrator,
    direction_loads: list[DirectionLoads],
    single_axis_inputs: list[_CaseInputs],
    case: DesignCase,
) -> _CaseInputs:
    """Return the loads of cases 3 and 4: the greatest shear on each axis, and enveloped uplift."""
    axes = (Y_AXIS, X_AXIS)
    candidate_shears = []
    uplifts = []
    loadings_by_axis = []
    for axis in axes:
        on_axis = [
            inputs for inputs in single_axis_inputs if inputs.shears[0].direction.axis == axis
        ]
        governing_inputs = max(on_axis, key=lambda inputs: _get_force_lb(inputs.shears[0]))
        candidate_shears += governing_inputs.shears
        uplifts += governing_inputs.uplifts
        loadings_by_axis.append(
            [loads.roof_loadings[case] for loads in direction_loads if loads.direction.axis == axis]
        )
    # A transverse shear competes with the shear of the wind along its axis.
    shears = [
        max(
            (shear for shear in candidate_shears if shear.direction.axis == axis), key=_get_force_lb
        )
        for axis in axes
    ]
    enveloped_uplifts_lb = [
        integrator.compute_enveloped_uplifts_lb(first, second)
        for first, second in product(*loadings_by_axis)
    ]
    return _CaseInputs(shears, uplifts, max(enveloped_uplifts_lb, key=sum))


def _add_tower_cases(
    loaded: LoadedBuilding, case: DesignCase, loads: DirectionLoads, inputs: _CaseInputs
) -> None:
    """Add case 1, whose full loads are `inputs`, with only some of the towers loaded."""
    for pattern, floor_loads in loads.pattern_loads.items():
        force_lb = sum_floor_loads(floor_loads[case].values()).force_lb
        force = replace(loads.shears[case], value=force_lb)
        shear = AppliedShear(loads.direction, force, floor_loads[case])
        _add_load_case(loaded, "1", case, inputs._replace(shears=[shear]), pattern)


def add_load_cases(
    loaded: LoadedBuilding, integrator: RoofIntegrator, direction_loads: list[DirectionLoads]
) -> None:
    """Add the load cases of Fig. 27.3-8 for each design case, then the minimum (Section 27.1.5).

    Args:
        loaded: The structure.
        integrator: Its roofs.
        direction_loads: Its forces for each wind direction.
    """
    collector = loaded.collector
    for case in collector.cases:
        single_axis_inputs = [
            _build_single_axis_inputs(integrator, loads, case) for loads in direction_loads
        ]
        both_axes_inputs = _build_both_axes_inputs(
            integrator, direction_loads, single_axis_inputs, case
        )
        is_torsion_exempt = case is collector.wind and loaded.options.wind_torsion_exempt
        for name, case_factors in mwfrs.LOAD_CASES.items():
            if case_factors.torsion and is_torsion_exempt:
                continue
            if case_factors.both_axes:
                _add_load_case(loaded, name, case, both_axes_inputs)
            else:
                for inputs in single_axis_inputs:
                    _add_load_case(loaded, name, case, inputs)
        for loads, inputs in zip(direction_loads, single_axis_inputs, strict=True):
            _add_tower_cases(loaded, case, loads, inputs)

    for loads in direction_loads:
        force = loads.minimum_shear if loads.minimum_shear.value else None
        shear = AppliedShear(loads.direction, force, loads.minimum_floor_loads)
        inputs = _CaseInputs(shears=[shear], uplifts=[], roof_uplifts_lb=[0.0])
        _add_load_case(loaded, MINIMUM_LOAD_CASE, collector.wind, inputs)
