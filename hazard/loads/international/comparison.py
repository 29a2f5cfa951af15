"""The comparison of one building's wind loads under ASCE 7-22 and three other codes."""

from dataclasses import replace
from itertools import pairwise

from hazard.asce7.speed_maps import WIND_MRI_YR
from hazard.assessment.results.lookup_result import LookupResult
from hazard.building.geometry.building_geometry import BuildingGeometry, WindDirection
from hazard.loads.international import as_nzs_1170, asce_7, en_1991, nbcc
from hazard.loads.international.model import CodePressures, ComparisonSite, MetricBuilding
from hazard.loads.rectangular_building import find_rectangular_limit, get_directional_resultants
from hazard.loads.trace.load_collector import collect_factor_flags
from hazard.loads.trace.loaded_building import LoadedBuilding
from hazard.loads.trace.terms import (
    Term,
    build_area_term,
    build_quantity_term,
    build_term,
    sum_terms,
)
from hazard.notices import methods as methods_notices
from hazard.results.code_comparison import CodeComparison, ComparedValue
from hazard.results.si_units import SI_CONVERSIONS

_CODE_MODULES = (en_1991, as_nzs_1170, nbcc)
_M_PER_FT = SI_CONVERSIONS["ft"][1]
# Above either of these limits, the NBCC requires its dynamic procedure.
_MAX_HEIGHT_M = 60
_MAX_HEIGHT_OVER_WIDTH = 4
_MAX_SLOPE_DEG = 75
_NOTES = (
    "This compares the codes at a US site, for wind only. It is not a design for any other country.",
    "The values are external MWFRS pressures. Internal pressure cancels in the base shear, and no "
    "code's minimum load is applied.",
    "The other codes assume flat terrain and their own air density, use no directional, area or "
    "dynamic factor, and treat a parapet as wall. The ASCE 7 values include Kd, Ke and Kzt, and Gf "
    "if the building is assumed to be flexible.",
    "Importance is included in the ASCE 7 speed and in the NBCC's Iw. The EN and AS/NZS values are "
    "for a building of normal importance.",
)


def _find_exceeded_limit(loaded: LoadedBuilding) -> str | None:
    """Return the reason that the building cannot be compared, or None if it can."""
    shape = loaded.shape
    roof_shape = shape.roof_shape
    if reason := find_rectangular_limit(loaded):
        return reason
    if not roof_shape.in_envelope_method or (roof_shape.rise_ft and not roof_shape.has_gable_ends):
        return f"the roof must be flat or gable, and this one is {roof_shape.name}."
    if shape.ridge_ft > min(_MAX_HEIGHT_M / _M_PER_FT, _MAX_HEIGHT_OVER_WIDTH * shape.min_width_ft):
        return (
            "the height must not exceed 196 ft or four times the least horizontal dimension, and "
            f"this one is {shape.ridge_ft:.0f} ft."
        )
    for stiffness in map(loaded.build_dynamic_properties, shape.directions):
        if stiffness.flexible_frequency_hz and not stiffness.is_frequency_assumed:
            return "the building must be rigid, and this one's natural frequency is under 1 Hz."
    if roof_shape.slope_deg > _MAX_SLOPE_DEG:
        return (
            f"the roof slope must not exceed {_MAX_SLOPE_DEG}°, and this one is "
            f"{roof_shape.slope_deg:g}°."
        )
    return None


def _convert_building(shape: BuildingGeometry, direction: WindDirection) -> MetricBuilding:
    return MetricBuilding(
        b_m=direction.b_ft * _M_PER_FT,
        d_m=direction.l_ft * _M_PER_FT,
        eave_m=shape.eave_ft * _M_PER_FT,
        ridge_m=shape.ridge_ft * _M_PER_FT,
        parapet_m=shape.parapet_ft * _M_PER_FT,
        slope_deg=shape.slope_deg if shape.roof_shape.rise_ft else 0.0,
        is_normal_to_ridge=direction.across_ridge,
    )


def _compute_weighted_mean(
    weighted_terms: list[tuple[float, Term]], symbol: str, source: str, unit: str = ""
) -> Term:
    """Return the mean of (weight, term) pairs as one factor, which keeps their caveats."""
    weighted_sum = sum(weight * value.value for weight, value in weighted_terms)
    total_weight = sum(weight for weight, _ in weighted_terms)
    combined = sum_terms([value for _, value in weighted_terms])
    return replace(combined, value=weighted_sum / total_weight).to_factor(symbol, source, unit)


def _compute_base_shear(pressures: CodePressures, building: MetricBuilding) -> Term:
    """Return the base shear in lb. The roof is included only if it increases the shear."""
    cumulative_m2 = [building.measure_wall_m2(band.top_m) for band in pressures.windward]
    band_areas_m2 = [upper - lower for lower, upper in pairwise([0.0, *cumulative_m2])]
    band_pressures = [band.pressure for band in pressures.windward]
    windward = _compute_weighted_mean(
        list(zip(band_areas_m2, band_pressures, strict=True)), "pw", "Windward wall, mean", "psf"
    )
    leeward = pressures.leeward.to_factor("pl", "Leeward wall", "psf")
    wall_area = build_area_term(
        building.measure_wall_m2() / _M_PER_FT**2, "Projected area of the wall"
    )
    shear = (windward - leeward) * wall_area
    if pressures.shear_factor:
        shear = pressures.shear_factor * shear

    windward_slope = []
    leeward_slope = []
    for region in pressures.roof:
        if region.slope == "windward":
            windward_slope.append((region.plan_fraction, region.max_coefficient))
        elif region.slope == "leeward":
            leeward_slope.append((region.plan_fraction, region.min_coefficient))
    if not windward_slope:
        return shear
    net_coefficient = _compute_weighted_mean(windward_slope, "Cw", "Windward slope, mean")
    net_coefficient -= _compute_weighted_mean(leeward_slope, "Cl", "Leeward slope, mean")
    if net_coefficient.value > 0:
        q = pressures.roof_q.to_factor("q", "Pressure at the roof", "psf")
        roof_ft2 = building.b_m * (building.ridge_m - building.eave_m) / _M_PER_FT**2
        shear += q * net_coefficient * build_area_term(roof_ft2, "Projected area of the roof", "Ar")
    return shear


def _summarize_pressures(pressures: CodePressures) -> dict[str, Term]:
    """Return the compared pressures in psf, by their name in the result."""
    regions = [region for region in pressures.roof if region.plan_fraction > 0]
    lowest = min((region.min_coefficient for region in regions), key=lambda cp: cp.value)
    highest = max((region.max_coefficient for region in regions), key=lambda cp: cp.value)
    mean = _compute_weighted_mean(
        [(region.plan_fraction, region.min_coefficient) for region in regions],
        "C",
        "Minimum coefficients, averaged over the plan",
    )
    return {
        "windward wall": pressures.windward[-1].pressure,
        "leeward wall": pressures.leeward,
        "side wall, worst": pressures.side,
        "roof, worst suction": pressures.roof_q * lowest,
        "roof, mean suction": pressures.roof_q * mean,
        "roof, greatest": pressures.roof_q * highest,
    }


def _list_compared_values(
    code_name: str, pressures: CodePressures, direction: WindDirection, shear: Term
) -> list[ComparedValue]:
    """Return one code's values for one wind direction. The base shear is last."""

    def build_value(name: str, direction_name: str | None, value: Term, unit: str) -> ComparedValue:
        factored = value * pressures.load_factor if unit in ("psf", "lb") else None
        return ComparedValue(
            code=code_name,
            quantity=name,
            direction=direction_name,
            unit=unit,
            value=value.value,
            factored=factored.value if factored else None,
            working={"value": value.to_trace(code_name, unit)},
            **collect_factor_flags([factored or value]),
        )

    values = []
    # These do not depend on the direction, so they are listed with the first one only.
    if direction.across_ridge:
        values.append(build_value("speed", None, pressures.speed, "mph"))
        values.append(build_value("load factor", None, pressures.load_factor, ""))
        values.append(build_value("peak pressure", None, pressures.peak_pressure, "psf"))
    for name, pressure in _summarize_pressures(pressures).items():
        values.append(build_value(name, direction.name, pressure, "psf"))
    values.append(build_value("base shear", direction.name, shear, "lb"))
    return values


def _list_asce_values(
    loaded: LoadedBuilding, pressures: CodePressures, direction: WindDirection
) -> list[ComparedValue]:
    """Return the values of ASCE 7-22, with the base shear of load case 1 and its caveats."""
    resultants = get_directional_resultants(loaded, "1", direction)
    shear = build_quantity_term("F", resultants.shear_lb, "Chapter 27, load case 1", "lb")
    *values, shear_value = _list_compared_values(asce_7.NAME, pressures, direction, shear)
    caveat_fields = {"marks": resultants.marks, "overridden": resultants.overridden}
    return [*values, shear_value.model_copy(update=caveat_fields)]


def compare_codes(loaded: LoadedBuilding, site: LookupResult) -> CodeComparison | None:
    """Compare the wind loads of Section 27.3 with those of EN 1991, AS/NZS 1170.2 and the NBCC.

    Args:
        loaded: The building, whose collector already has the loads of Chapter 27.
        site: The site's lookup result.

    Returns:
        The comparison, or None if the building is outside its limits. A notice then gives the reason.
    """
    wind = loaded.collector.wind
    notices = loaded.collector.notices
    overrides = loaded.file.comparison
    reason = _find_exceeded_limit(loaded)
    if reason or not site.risk_category:
        reason = reason or "the return period of V is not known without a risk category."
        notices.append(methods_notices.COMPARISON_NOT_COVERED.fill_placeholders(reason=reason))
        return None
    if site.hurricane_prone and not overrides.v50_mph:
        notices.append(methods_notices.COMPARISON_IN_HURRICANE_REGION)
    comparison_site = ComparisonSite(
        v=build_term("V", wind.speed, "mph"),
        mri_yr=WIND_MRI_YR[site.risk_category],
        exposure=wind.exposure,
        risk_category=site.risk_category,
        overrides=overrides,
    )
    bases = {}
    values = []
    for direction in loaded.shape.directions:
        pressures = asce_7.compute_pressures(comparison_site, loaded, direction)
        bases[asce_7.NAME] = pressures.basis
        values += _list_asce_values(loaded, pressures, direction)
        building = _convert_building(loaded.shape, direction)
        for module in _CODE_MODULES:
            pressures = module.compute_pressures(comparison_site, building)
            bases[module.NAME] = pressures.basis
            shear = _compute_base_shear(pressures, building)
            values += _list_compared_values(module.NAME, pressures, direction, shear)
    return CodeComparison(bases=bases, values=values, notes=list(_NOTES))
