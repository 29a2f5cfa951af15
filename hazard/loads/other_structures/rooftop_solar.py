"""Rooftop solar panels, tilted or parallel to the roof: Sections 29.4.3, 29.4.4 and 32.16.3."""

import math
from contextlib import suppress
from functools import partial

from hazard.asce7 import rooftop
from hazard.asce7.coefficient import Coefficient, NotCoveredError, PressureSign, select_governing
from hazard.asce7.directionality import KVT_MWFRS_UPLIFT, get_solar_uplift_kvt
from hazard.building.roofs.zone_layouts import TILTED_SOLAR_FIGURE
from hazard.building.schema.items import SolarArray
from hazard.loads.components_cladding import coefficients, zone_layout
from hazard.loads.other_structures.rooftop_equipment import compute_rooftop_qh_kd
from hazard.loads.trace.design_cases import DesignCase
from hazard.loads.trace.item_loads import (
    calculate_items,
    enumerate_items,
    require_limits_or_overrides,
)
from hazard.loads.trace.loaded_building import LoadedBuilding
from hazard.loads.trace.terms import Term
from hazard.notices import building as building_notices
from hazard.results import RowLabel

_TILTED_EQUATIONS = ("Eq. 29.4-5", "Eq. 32.16-6")
_PARALLEL_EQUATIONS = ("Eq. 29.4-7", "Eq. 32.16-7")
_MAX_TILTED_ROOF_SLOPE_DEG = 7.0
_MAX_CHORD_FT = 6.7
_MIN_GAP_IN = 0.25
# By mounting, the overrides that replace the coefficients that the limits bound.
_LIMITED_FACTORS = {
    "tilted": ("gcrn_nominal",),
    "parallel": ("gamma_a", "gcp_positive", "gcp_negative"),
}


def _compute_min_setback_ft(array: SolarArray, parapet_ft: float) -> float:
    if array.mounting == "tilted":
        return rooftop.compute_min_setback_ft(array.high_edge_ft, parapet_ft)
    return 2 * array.high_edge_ft


def _find_exceeded_limit(loaded: LoadedBuilding, array: SolarArray) -> str | None:
    """Describe the first limit of Section 29.4.3 or 29.4.4 that the array exceeds, if any."""
    tilt_deg = array.tilt_deg or 0.0
    chord_ft = array.chord_ft or 0.0
    # Each limit is a key, its value and its maximum.
    if array.mounting == "tilted":
        section = "Section 29.4.3"
        low_edge_ft = array.low_edge_ft
        if low_edge_ft is None:
            low_edge_ft = array.high_edge_ft - chord_ft * math.sin(math.radians(tilt_deg))
        limits = [
            ("building.roof_slope_deg", loaded.shape.slope_deg, _MAX_TILTED_ROOF_SLOPE_DEG),
            ("tilt_deg", tilt_deg, 35.0),
            ("high_edge_ft", array.high_edge_ft, 4.0),
            ("low_edge_ft", low_edge_ft, 2.0),
        ]
    else:
        section = "Section 29.4.4"
        limits = [("tilt_deg", tilt_deg, 2.0), ("high_edge_ft", array.high_edge_ft, 10 / 12)]
    limits.append(("chord_ft", chord_ft, _MAX_CHORD_FT))
    for key, value, maximum in limits:
        if value > maximum + 1e-3:
            return (
                f"{section} covers {array.mounting} panels up to {key} = {maximum:.3g}, not "
                f"{value:.3g}."
            )
    if array.gap_in < _MIN_GAP_IN:
        return f"{section} requires a gap_in of {_MIN_GAP_IN} or more, not {array.gap_in:g}."
    min_setback_ft = _compute_min_setback_ft(array, loaded.shape.segment.min_parapet_ft)
    if array.setback_ft is not None and array.setback_ft < min_setback_ft:
        return (
            f"{section} requires a setback_ft of {min_setback_ft:.3g} or more for these panels, "
            f"not {array.setback_ft:g}."
        )
    return None


def _validate_limits(loaded: LoadedBuilding, array: SolarArray) -> None:
    if loaded.is_open:
        raise NotCoveredError("Section 29.4 does not cover solar panels on an open building.")
    require_limits_or_overrides(
        loaded.factors, _find_exceeded_limit(loaded, array), _LIMITED_FACTORS[array.mounting]
    )


def _list_notes(loaded: LoadedBuilding, array: SolarArray) -> list[str]:
    setback_ft = _compute_min_setback_ft(array, loaded.shape.segment.sheltering_parapet_ft)
    if array.mounting == "tilted":
        edges = "roof edges"
        edge_strip_ft = 1.5 * (array.chord_ft or 0)
        exposed_gap_ft = max(4 * array.high_edge_ft, 4.0)
    else:
        edges = "roof edges, ridges and hips"
        edge_strip_ft = exposed_gap_ft = 2 * array.high_edge_ft
    return [
        f"{array.name}: set the panels back {setback_ft:.3g} ft from {edges}. The array's edge "
        f"strip is {edge_strip_ft:.3g} ft wide. It is exposed where the roof edge is more than "
        f"0.5h away and the next panel is more than {exposed_gap_ft:.3g} ft away.",
        f"Gaps between panels must be no more than {_MAX_CHORD_FT} ft apart. Check the roof both "
        "with and without the panels.",
    ]


def _compute_tilted_pressure(
    loaded: LoadedBuilding,
    array: SolarArray,
    zone: str,
    case: DesignCase,
    pressure_sign: PressureSign,
) -> Term:
    """Return the pressure of Eq. 29.4-5 or 32.16-6 in psf, without the array edge factor."""
    factors = loaded.factors
    shape = loaded.shape
    long_side_ft = max(shape.length_ft, shape.width_ft)
    normalized_area = rooftop.compute_normalized_area(
        array.area_ft2, shape.h_ft, long_side_ft, shape.min_width_ft
    )
    nominal_gcrn = rooftop.compute_nominal_gcrn(zone, array.tilt_deg or 0.0, normalized_area)
    gamma_p = factors.resolve_factor(
        "γp", "gamma_p", rooftop.compute_gamma_p(shape.parapet_ft, shape.h_ft)
    )
    gamma_c = factors.resolve_factor(
        "γc", "gamma_c", rooftop.compute_gamma_c(array.chord_ft or 0.0)
    )
    gcrn = gamma_p * gamma_c * factors.resolve_factor("GCrn,nom", "gcrn_nominal", nominal_gcrn)
    if array.advised_kvt and case is loaded.collector.tornado and pressure_sign == "min":
        kvt = get_solar_uplift_kvt(zone, shape.slope_deg)
        kvt = kvt._replace(source=f"Advised by the FEMA/NIST design guide: {kvt.source}")
        gcrn = factors.resolve_factor("KvT", "kvt", kvt) * gcrn
    pressure = compute_rooftop_qh_kd(loaded, case) * gcrn
    return pressure if pressure_sign == "max" else -pressure


def _compute_parallel_pressure(
    loaded: LoadedBuilding,
    array: SolarArray,
    zone: str,
    case: DesignCase,
    pressure_sign: PressureSign,
) -> Term:
    """Return the pressure of Eq. 29.4-7 or 32.16-7 in psf, without the array edge factor."""
    factors = loaded.factors
    shape = loaded.shape
    standard_gcp = partial(
        coefficients.compute_roof_gcp, shape, zone, array.area_ft2, pressure_sign
    )
    gcp = factors.resolve_factor(
        "GCp", coefficients.GCP_OVERRIDE_NAMES[pressure_sign], standard_gcp
    )
    greatest_kvt = select_governing(
        [KVT_MWFRS_UPLIFT, shape.roof_shape.get_uplift_kvt(zone)], "max"
    )
    kvt = Coefficient(greatest_kvt.value, greatest_kvt.source, "single")
    gamma_a = rooftop.compute_gamma_a(array.area_ft2, array.gap_in, 12 * array.high_edge_ft)
    equalized_gcp = factors.apply_kvt(case, gcp, kvt) * factors.resolve_factor(
        "γa", "gamma_a", gamma_a
    )
    return compute_rooftop_qh_kd(loaded, case) * equalized_gcp


def _list_possible_hosts(loaded: LoadedBuilding, array: SolarArray) -> list[LoadedBuilding]:
    """Return the building as it applies to its highest segment and each other that is covered."""
    hosts = [loaded]
    for segment in loaded.shape.segments:
        host = loaded.with_segment(segment)
        with suppress(NotCoveredError):
            _validate_limits(host, array)
            coefficients.list_roof_zones(host)
            hosts.append(host)
    return hosts


def _add_tilted_zones(loaded: LoadedBuilding, array: SolarArray) -> None:
    """Add the zones of Fig. 29.4-7 to each roof that may have the array and has none yet."""
    shape = loaded.shape
    if array.level:
        segments = [shape.segment]
    else:
        segments = [
            segment
            for segment in shape.segments
            if segment.roof_shape.slope_deg <= _MAX_TILTED_ROOF_SLOPE_DEG
        ]
    zoned_names = {zone.level for zone in loaded.collector.zones if zone.surface == "solar"}
    unzoned = [segment for segment in segments if segment.name not in zoned_names]
    loaded.collector.zones += zone_layout.build_figure_zones(
        shape, unzoned, TILTED_SOLAR_FIGURE, "solar"
    )


def _add_array_loads(loaded: LoadedBuilding, array: SolarArray) -> None:
    _validate_limits(loaded, array)
    is_tilted = array.mounting == "tilted"
    if is_tilted:
        _add_tilted_zones(loaded, array)
    hosts = [loaded]
    if array.level is None and len(loaded.shape.segments) > 1:
        hosts = _list_possible_hosts(loaded, array)
        loaded.collector.notices.append(
            building_notices.SOLAR_LEVEL_ASSUMED.fill_placeholders(name=array.name)
        )
    equations = _TILTED_EQUATIONS if is_tilted else _PARALLEL_EQUATIONS
    compute_host_pressure = _compute_tilted_pressure if is_tilted else _compute_parallel_pressure

    def list_zones(host: LoadedBuilding) -> tuple[str, ...]:
        return rooftop.TILTED_ZONES if is_tilted else coefficients.list_roof_zones(host)

    def compute_pressure(
        zone: str, is_exposed: bool, case: DesignCase, pressure_sign: PressureSign
    ) -> Term:
        standard_gamma_e = rooftop.get_gamma_e(is_exposed and pressure_sign == "min")
        gamma_e = loaded.factors.resolve_factor("γE", "gamma_e", standard_gamma_e)
        pressures = [
            compute_host_pressure(host, array, possible_zone, case, pressure_sign)
            for host in hosts
            for possible_zone in list_zones(host)
            if possible_zone == zone or host.shape.segment.has_unmapped_edges
        ]
        return coefficients.select_governing_pressure(pressures, pressure_sign) * gamma_e

    parts = [("interior", False)]
    if array.exposed:
        parts.append(("exposed edge", True))
    notes = _list_notes(loaded, array)
    available_zones = list(dict.fromkeys(zone for host in hosts for zone in list_zones(host)))
    for zone in coefficients.select_zones(available_zones, array.zones):
        for part, is_exposed in parts:
            label = RowLabel(
                system="solar",
                name=array.name,
                surface="panel",
                zone=zone,
                part=part,
                area_ft2=array.area_ft2,
                level=array.level,
            )
            loaded.collector.add_row(
                label, equations, partial(compute_pressure, zone, is_exposed), notes=notes
            )


def add_rooftop_solar_loads(loaded: LoadedBuilding) -> None:
    """Add the pressures of Eq. 29.4-5, 29.4-7, 32.16-6 and 32.16-7 for each rooftop array.

    Raises:
        InputError: An array's `level` or zone does not exist.
    """

    def add_loads(key: str, array: SolarArray) -> None:
        host = loaded.with_item_overrides(key, array)
        if array.level:
            host = host.with_segment(host.get_segment(array.level, f"{key}.level"))
        _add_array_loads(host, array)

    arrays = enumerate_items("solar", loaded.file.solar)
    rooftop_arrays = [(key, array) for key, array in arrays if not array.is_on_ground]
    calculate_items(loaded.collector, rooftop_arrays, add_loads)
