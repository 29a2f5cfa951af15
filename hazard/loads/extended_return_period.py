"""Loads at an extended return period (Appendices F and G), compared with the code's."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from hazard.asce7.coefficient import Coefficient
from hazard.asce7.speed_maps import APPENDIX_G_MRI_YR, TORNADO_MRI_YR, WIND_MRI_YR
from hazard.assessment.inputs.request import LookupSources, SiteRequest
from hazard.assessment.messages import SOURCE_NAMES
from hazard.assessment.results.lookup_result import LookupResult
from hazard.assessment.site_lookup import run_lookup
from hazard.building.design_speeds import select_design_vt
from hazard.building.schema.beyond_code import LongerPeriod
from hazard.building.site_lookup import SitedBuilding
from hazard.errors import InputError
from hazard.loads.labels import BUILDING_FORCE_NAME, SUMMARY_FORCE_PARTS
from hazard.loads.methods import CalculatedLoads, calculate_all_loads
from hazard.loads.trace.design_cases import TornadoCase, WindCase
from hazard.loads.trace.load_collector import LoadCollector
from hazard.notices import loads as loads_notices
from hazard.results import DIRECTION_LABELS, BeyondCode, Force, Hazard, PressureRow
from hazard.results.return_periods import ComparedLoad, ReturnSpeed
from hazard.speed_maps.factory import open_source

_SERVICE_LIFE_YR = 50
# The effective wind area at which the default C&C tables are compared.
_COMPARED_AREA_FT2 = 10.0
_HAZARDS: tuple[Hazard, ...] = ("wind", "tornado")
_COLUMNS = ("code_wind", "code_tornado", "chosen_wind", "chosen_tornado")
_APPROVAL_NOTE = (
    "An extended return period is the owner's choice. It exceeds the code, and is not a storm "
    "shelter design. As performance-based design, it requires peer review and the approval of the "
    "authority having jurisdiction (Section 1.3.1.3)."
)


class _NamedLoad(NamedTuple):
    name: str
    unit: Literal["psf", "lb"]
    value: float | None


class _SpeedPair(NamedTuple):
    """V and VT in mph at one return period. VT is None if it is not known."""

    v: Coefficient
    vt: Coefficient | None


def compute_exceedance_probability(mri_yr: int) -> float:
    """Return the probability that the speed with this return period is exceeded in 50 years."""
    return 1 - (1 - 1 / mri_yr) ** _SERVICE_LIFE_YR


def _look_up_site(sited: SitedBuilding, mri_yr: int | None) -> LookupResult | None:
    """Look up the mapped VT at `mri_yr`, or at the code's return period if that is None."""
    site = sited.site
    if site.site_lat is None or site.ae_ft2 is None:
        return None
    request = SiteRequest(
        lat=site.site_lat,
        lon=site.site_lon,
        risk_category=site.risk_category,
        ae_ft2=site.ae_ft2,
        exposure=sited.exposure,
        interpolate=sited.file.site.interpolate,
        v_mph=site.v_mph,
        verified="v_mph",
    )
    return run_lookup(request, LookupSources(source=sited.source, mri_yr=mri_yr))


def _resolve_extended_v(sited: SitedBuilding, period: LongerPeriod) -> Coefficient | None:
    """Return the supplied V, or else that of Appendix F if the map source has it."""
    if period.v_mph:
        return Coefficient(period.v_mph, f"Wind speed: {SOURCE_NAMES['user']}")
    site = sited.site
    if site.site_lat is None:
        return None
    lat, lon = np.array([[site.site_lat], [site.site_lon]])
    [v_mph] = open_source(sited.source).sample_appendix_f_v(lat, lon, period.mri_yr).tolist()
    if math.isnan(v_mph):
        return None
    return Coefficient(round(v_mph, 2), f"Wind speed: {SOURCE_NAMES['asce']}")


def _resolve_extended_vt(
    sited: SitedBuilding, period: LongerPeriod, has_extended_v: bool
) -> Coefficient | None:
    """Return the supplied or mapped VT. It may be None only if `has_extended_v`."""
    if period.vt_mph:
        return Coefficient(period.vt_mph, f"Tornado speed: {SOURCE_NAMES['user']}")
    vt = None
    cause = "The map source has no speed at that return period for this site."
    try:
        if site := _look_up_site(sited, period.mri_yr):
            vt = select_design_vt(site)
    except InputError as error:
        cause = str(error)
    if vt is None and not has_extended_v:
        raise InputError(
            f"beyond_code.vt_mph is required for a return period of {period.mri_yr:,} years, "
            f"because speeds are never extrapolated. {cause}",
            "beyond_code.vt_mph",
        )
    return vt


def _format_force_name(force: Force, structure_name: str) -> str:
    name = f"{structure_name}, {force.part}"
    if force.direction:
        name += f", wind {DIRECTION_LABELS[force.direction]}"
    return name


def _iter_forces(loads: CalculatedLoads, hazard: Hazard) -> Iterator[_NamedLoad]:
    """Yield each MWFRS's design shear and uplift, and every force on another item."""
    forces_by_structure = [("MWFRS", loads.factors.collector.forces)]
    forces_by_structure += [(structure.name, structure.forces) for structure in loads.structures]
    for structure_name, forces in forces_by_structure:
        for force in forces:
            force_lb = force.wind_lb if hazard == "wind" else force.tornado_lb
            if force.name != BUILDING_FORCE_NAME:
                yield _NamedLoad(_format_force_name(force, force.name), "lb", force_lb)
            elif force.part in SUMMARY_FORCE_PARTS:
                yield _NamedLoad(_format_force_name(force, structure_name), "lb", force_lb)


def _format_row_name(row: PressureRow) -> str | None:
    """Return the name under which a row is compared, or None if it is omitted."""
    if row.system == "mwfrs":
        return f"MWFRS, {row.surface}"
    if row.listed or row.system != "cc":
        return row.name
    if row.area_ft2 == _COMPARED_AREA_FT2 and row.surface != "step":
        return f"C&C, {row.surface} zone {row.zone}, {_COMPARED_AREA_FT2:g} ft²"
    return None


def _iter_loads(loads: CalculatedLoads, hazard: Hazard) -> Iterator[_NamedLoad]:
    collector = loads.factors.collector
    case = collector.wind if hazard == "wind" else collector.tornado
    if loads.building and case:
        qh_psf = loads.factors.compute_q_psf(case, loads.building.shape.mwfrs_structures[0].h_ft)
        yield _NamedLoad("Velocity pressure at h", "psf", qh_psf)
    yield from _iter_forces(loads, hazard)
    for row in collector.rows:
        name = _format_row_name(row)
        if name is None:
            continue
        max_psf = row.wind_max_psf if hazard == "wind" else row.tornado_max_psf
        min_psf = row.wind_min_psf if hazard == "wind" else row.tornado_min_psf
        if max_psf and max_psf > 0:
            yield _NamedLoad(f"{name}, pressure", "psf", max_psf)
        if min_psf and min_psf < 0:
            yield _NamedLoad(f"{name}, suction", "psf", min_psf)


def _compare_loads(
    code_loads: CalculatedLoads, extended_loads: CalculatedLoads
) -> list[ComparedLoad]:
    """Return the greatest magnitude of each named load, by return period and hazard."""
    table: dict[tuple[str, Literal["psf", "lb"]], dict[str, float | None]] = {}
    for basis, loads in (("code", code_loads), ("chosen", extended_loads)):
        for hazard in _HAZARDS:
            column = f"{basis}_{hazard}"
            for name, unit, value in _iter_loads(loads, hazard):
                values = table.setdefault((name, unit), dict.fromkeys(_COLUMNS))
                if value is not None and abs(value) >= abs(values[column] or 0.0):
                    values[column] = value
    return [ComparedLoad(name=name, unit=unit, **values) for (name, unit), values in table.items()]


def _build_return_speed(
    hazard: Hazard, basis: Literal["code", "chosen"], mri_yr: int | None, speed: Coefficient | None
) -> ReturnSpeed:
    return ReturnSpeed(
        hazard=hazard,
        basis=basis,
        mri_yr=mri_yr,
        speed_mph=speed.value if speed else None,
        # A speed's source has the form "Wind speed: origin".
        source=speed.source.partition(": ")[2] if speed else "not known",
        chance_in_50_yr=compute_exceedance_probability(mri_yr) if mri_yr else None,
    )


def _list_return_speeds(
    risk_category: str, mri_yr: int, code: _SpeedPair, extended: _SpeedPair
) -> list[ReturnSpeed]:
    speeds = [_build_return_speed("wind", "code", WIND_MRI_YR.get(risk_category), code.v)]
    if extended.v is not code.v:
        speeds.append(_build_return_speed("wind", "chosen", mri_yr, extended.v))
    if risk_category in TORNADO_MRI_YR:
        speeds.append(
            _build_return_speed("tornado", "code", TORNADO_MRI_YR[risk_category], code.vt)
        )
    speeds.append(_build_return_speed("tornado", "chosen", mri_yr, extended.vt))
    return speeds


def _report_speeds_below_code(
    collector: LoadCollector, code: _SpeedPair, extended: _SpeedPair
) -> None:
    for hazard, code_speed, extended_speed in zip(_HAZARDS, code, extended, strict=True):
        if code_speed and extended_speed and extended_speed.value < code_speed.value:
            notice = loads_notices.EXTENDED_SPEED_BELOW_CODE.fill_placeholders(
                hazard=hazard, extended_mph=extended_speed.value, code_mph=code_speed.value
            )
            collector.notices.append(notice)


def _recalculate_loads(
    sited: SitedBuilding, code_wind: WindCase, speeds: _SpeedPair
) -> CalculatedLoads:
    wind = replace(code_wind, speed=speeds.v)
    tornado = TornadoCase(speeds.vt, wind.ke, wind.is_tabulated) if speeds.vt else None
    return calculate_all_loads(
        sited, LoadCollector(wind, tornado, is_summary=True), code_wind.speed.value
    )


def compare_return_periods(
    sited: SitedBuilding, design_loads: CalculatedLoads
) -> BeyondCode | None:
    """Compare the code's loads with those at an extended return period (Appendices F and G).

    Args:
        sited: The building file, with its site resolved.
        design_loads: The loads of the result, whose collector receives any notices. They are at
            the code's speeds if the file has `[beyond_code]`, and otherwise at `site.mri_yr`.

    Returns:
        The speeds and the main loads at both return periods, or None if neither input asks for it.

    Raises:
        InputError: No speed at the extended return period is supplied or mapped.
    """
    period = sited.file.beyond_code
    mri_yr = period.mri_yr if period else sited.site.vt_mri_yr
    if mri_yr is None or mri_yr not in APPENDIX_G_MRI_YR:
        return None
    collector = design_loads.factors.collector
    code_site = sited.site if period else _look_up_site(sited, None)
    code = _SpeedPair(collector.wind.speed, select_design_vt(code_site) if code_site else None)
    is_tornado_required = code_site is not None and code_site.tornado_design != "not_required"
    notes = [_APPROVAL_NOTE]
    if period:
        v = _resolve_extended_v(sited, period)
        extended = _SpeedPair(v or code.v, _resolve_extended_vt(sited, period, v is not None))
        code_loads = design_loads
        extended_loads = _recalculate_loads(sited, collector.wind, extended)
        notes.append("All other loads in this result are at the code's speeds.")
    else:
        extended = _SpeedPair(code.v, select_design_vt(sited.site))
        required = code if is_tornado_required else code._replace(vt=None)
        code_loads = _recalculate_loads(sited, collector.wind, required)
        extended_loads = design_loads
        collector.notices.append(
            loads_notices.EXTENDED_RETURN_PERIOD.fill_placeholders(mri_yr=mri_yr)
        )
        notes.append("All other tornado loads in this result are at the extended return period.")

    if code_site is None:
        notes.append(
            "The code's tornado speed is not known, because the site has no location or Ae."
        )
    elif not is_tornado_required:
        notes.append("At the code's return period, tornado design is not required at this site.")
    if extended.v is code.v:
        notes.append(
            "Wind loads use the code's speed, because no Appendix F speed is supplied or mapped."
        )
    _report_speeds_below_code(collector, code, extended)
    return BeyondCode(
        speeds=_list_return_speeds(sited.site.risk_category or "", mri_yr, code, extended),
        loads=_compare_loads(code_loads, extended_loads),
        notes=notes,
    )
