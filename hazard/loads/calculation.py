"""Run every load procedure for a located building, and assemble the result."""

from typing import Any

from hazard.asce7.speed_maps import APPENDIX_G_MRI_YR
from hazard.building.design_speeds import DesignSpeeds, select_design_speeds
from hazard.building.geometry.export import (
    describe_dimensions,
    describe_plan,
    export_reference_point_ft,
)
from hazard.building.site_lookup import SitedBuilding
from hazard.loads.assumed_inputs import find_assumed_inputs, label_assumed_speeds
from hazard.loads.combinations import combine_all_members
from hazard.loads.extended_return_period import compare_return_periods
from hazard.loads.international.comparison import compare_codes
from hazard.loads.methods import calculate_all_loads, get_collected_loads
from hazard.loads.mwfrs_envelope.procedure import compute_envelope_loads
from hazard.loads.shelter.design_case import add_shelter_case
from hazard.loads.trace.design_cases import TornadoCase, WindCase
from hazard.loads.trace.factor_resolver import VELOCITY_PRESSURE_EQUATIONS, FactorResolver
from hazard.loads.trace.load_collector import LoadCollector
from hazard.loads.trace.loaded_building import LoadedBuilding
from hazard.notices import building as building_notices
from hazard.notices import loads as loads_notices
from hazard.notices.notice import Notice, sort_by_severity
from hazard.results import Calculation, CalculationTrace, VelocityPressure


def _build_building_fields(loaded: LoadedBuilding, sited: SitedBuilding) -> dict[str, Any]:
    """Return the result fields that apply to a building and not to other structures."""
    main_structure = loaded.shape.mwfrs_structures[0]
    options = loaded.options
    return {
        "dimensions": describe_dimensions(main_structure),
        "plan": describe_plan(loaded.shape, has_walls=not loaded.is_open),
        "reference_point_ft": export_reference_point_ft(main_structure),
        "envelope": compute_envelope_loads(loaded) if options.envelope else None,
        "comparison": compare_codes(loaded, sited.site) if options.compare_codes else None,
    }


def _tabulate_velocity_pressure(factors: FactorResolver, z_ft: float) -> VelocityPressure:
    terms = {
        case.hazard: factors.compute_velocity_pressure(case, z_ft)
        for case in factors.collector.cases
    }
    values = {factor.symbol: factor.value for term in terms.values() for factor in term.factors}
    return VelocityPressure(
        height_ft=z_ft,
        kz=values["Kz"],
        kzt=values["Kzt"],
        ke=values["Ke"],
        qz_psf=terms["wind"].value,
        kztor=values.get("KzTor"),
        qzt_psf=terms["tornado"].value if "tornado" in terms else None,
    )


def _trace_qh(factors: FactorResolver, h_ft: float) -> dict[str, CalculationTrace]:
    """Return the traces of qh and qhT, keyed by symbol."""
    traces = {}
    for case in factors.collector.cases:
        equation = case.select_equation(VELOCITY_PRESSURE_EQUATIONS)
        traces[f"qh{case.suffix}"] = factors.compute_velocity_pressure(case, h_ft).to_trace(
            equation, "psf"
        )
    return traces


def _collect_notices(collector: LoadCollector, verdict: str) -> list[Notice]:
    """Return the collector's notices and those that depend on the finished loads."""
    notices = list(collector.notices)
    for key, is_unused in collector.unused_overrides.items():
        if is_unused:
            notices.append(building_notices.OVERRIDE_UNUSED.fill_placeholders(key=key))
    governing_cases = {force.governs for force in collector.forces}
    for row in collector.rows:
        governing_cases.update((row.governs_max, row.governs_min))
    if "tornado" in governing_cases and verdict != "not_required":
        notices.append(loads_notices.ALTERNATIVE_ASD_BARRED)
    return sort_by_severity(notices)


def _build_design_cases(
    sited: SitedBuilding, speeds: DesignSpeeds
) -> tuple[WindCase, TornadoCase | None]:
    terrain = sited.terrain
    is_tabulated = sited.file.options.kz_method == "table"
    wind = WindCase(
        speeds.by_hazard["wind"],
        terrain.compute_ke(),
        is_tabulated,
        terrain.exposure,
        terrain.compute_kzt,
    )
    vt = speeds.by_hazard.get("tornado")
    tornado = TornadoCase(vt, wind.ke, is_tabulated) if vt else None
    return wind, tornado


def calculate_loads(sited: SitedBuilding, include_tornado: bool) -> Calculation:
    """Calculate every load that a building file requests, at strength level.

    Args:
        sited: The building file with its site lookup and terrain.
        include_tornado: Calculate tornado loads even if Section 32.5.2 does not require them.

    Returns:
        The loads, each with its calculation trace.

    Raises:
        InputError: The file is inconsistent, or its building is not covered.
    """
    building_file = sited.file
    site = sited.site
    has_appendix_g_vt = site.vt_mri_yr in APPENDIX_G_MRI_YR and bool(site.vt_mph)
    speeds = select_design_speeds(
        sited, include_tornado or building_file.options.include_tornado or has_appendix_g_vt
    )
    assumed_inputs = find_assumed_inputs(sited, speeds)
    speeds = label_assumed_speeds(speeds, assumed_inputs)

    wind, tornado = _build_design_cases(sited, speeds)
    collector = LoadCollector(wind, tornado, notices=[*sited.notices, *speeds.notices])
    loads = calculate_all_loads(sited, collector)
    loaded = loads.building
    building_fields: dict[str, Any] = {"dimensions": None}
    qh_traces: dict[str, CalculationTrace] = {}
    if loaded:
        building_fields = _build_building_fields(loaded, sited)
        qh_traces = _trace_qh(loads.factors, loaded.shape.mwfrs_structures[0].h_ft)
    return_period_comparison = compare_return_periods(sited, loads)
    combinations = combine_all_members(building_file.loads, collector)

    vt = speeds.by_hazard.get("tornado")
    result = Calculation(
        site=site.to_dict(),
        v_mph=speeds.by_hazard["wind"].value,
        vt_mph=vt.value if vt else None,
        v_source=speeds.v_source,
        vt_source=speeds.vt_source,
        essential=sited.essential,
        assumed_inputs=assumed_inputs,
        preliminary=bool(assumed_inputs or collector.uncovered_items),
        uncovered_items=collector.uncovered_items,
        base_reactions=collector.base_reactions,
        qh_psf=qh_traces["qh"].value if qh_traces else None,
        qht_psf=qh_traces["qhT"].value if "qhT" in qh_traces else None,
        velocity_pressures=[
            _tabulate_velocity_pressure(loads.factors, z_ft)
            for z_ft in sorted(collector.heights_ft)
        ],
        working=qh_traces,
        zones=collector.zones,
        wall_bands=collector.wall_bands,
        exposure=sited.exposure,
        **get_collected_loads(collector),
        **building_fields,
        enclosure=loads.enclosure,
        structures=list(loads.structures),
        beyond_code=return_period_comparison,
        combinations=combinations,
        not_covered=[],
        warnings=[],
        inputs=building_file.model_dump(
            mode="json", exclude_unset=True, exclude={"site": {"footprint"}}
        ),
    )
    if loaded and building_file.shelter:
        add_shelter_case(result, loaded, building_file.shelter, sited)

    # These come last, because the shelter case adds notices, overrides and uncovered loads.
    result.notices = _collect_notices(collector, site.tornado_design)
    result.warnings = [notice.text for notice in result.notices]
    result.not_covered = list(dict.fromkeys(collector.not_covered))
    return result
