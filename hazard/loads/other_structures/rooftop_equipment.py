"""Rooftop equipment: Sections 29.4.1, 30.8 and 32.16.3."""

from functools import partial

from hazard.asce7 import rooftop
from hazard.asce7.coefficient import Coefficient, PressureSign, select_governing
from hazard.asce7.directionality import KVT_MWFRS_UPLIFT, get_cladding_uplift_kvt
from hazard.asce7.equations import MINIMUM_NET_PSF
from hazard.building.geometry.building_geometry import BuildingGeometry
from hazard.building.schema.items import Equipment
from hazard.loads.components_cladding.coefficients import BASIC_ROOF_ZONES, select_zones
from hazard.loads.trace.design_cases import DesignCase
from hazard.loads.trace.item_loads import calculate_items, enumerate_items
from hazard.loads.trace.load_collector import CLADDING_MINIMUM_SECTION, STRUCTURE_MINIMUM_SECTION
from hazard.loads.trace.loaded_building import LoadedBuilding
from hazard.loads.trace.rooftop_pressures import LATERAL_EQUATIONS, UPLIFT_EQUATIONS
from hazard.loads.trace.terms import Term, build_area_term, build_quantity_term
from hazard.results import ForceLabel, RowLabel


def compute_rooftop_qh_kd(loaded: LoadedBuilding, case: DesignCase) -> Term:
    """Return qh times the Kd of rooftop equipment (Tables 26.6-1 and 32.6-1), in psf."""
    return loaded.compute_qh(case) * loaded.factors.resolve_kd(case, "rooftop equipment")


def _select_supporting_segment(loaded: LoadedBuilding, key: str, unit: Equipment) -> LoadedBuilding:
    """Return the building as it applies to the unit's segment, or else to the highest one."""
    if unit.level:
        return loaded.with_segment(loaded.get_segment(unit.level, f"{key}.level"))
    # A separate structure may be higher than the main one.
    highest = max(loaded.shape.segments, key=lambda segment: segment.h_ft)
    return loaded.with_segment(highest) if highest.h_ft > loaded.shape.h_ft else loaded


def _select_cladding_kvt(shape: BuildingGeometry, unit: Equipment) -> Coefficient:
    """Return the greatest KvT (Table 32.14-1) of the zones and roofs that the unit may be on."""
    requested = [unit.zone.rstrip("'")] if unit.zone else None
    segments = [shape.segment] if unit.level else shape.segments
    kvts = [
        get_cladding_uplift_kvt(zone, segment.roof_shape.slope_deg)
        for zone in select_zones(BASIC_ROOF_ZONES, requested)
        for segment in segments
    ]
    return select_governing(kvts, "max")


def _add_unit_loads(loaded: LoadedBuilding, unit: Equipment) -> None:
    factors = loaded.factors
    shape = loaded.shape
    collector = loaded.collector
    face_ratio = plan_ratio = 0.0
    if unit.reduce_for_size:
        # The longer side gives the smaller reduction, so the value holds for any wind direction.
        face_ratio = unit.face_area_ft2 / (max(shape.length_ft, shape.width_ft) * shape.h_ft)
        plan_ratio = unit.plan_area_ft2 / (shape.length_ft * shape.width_ft)
    lateral_gcr = factors.resolve_factor(
        "GCr", "gcr_lateral", rooftop.compute_lateral_gcr(face_ratio)
    )
    uplift_gcr = factors.resolve_factor("GCr", "gcr_uplift", rooftop.compute_uplift_gcr(plan_ratio))

    def compute_lateral_pressure(case: DesignCase, pressure_sign: PressureSign = "max") -> Term:
        pressure = compute_rooftop_qh_kd(loaded, case) * lateral_gcr
        return pressure if pressure_sign == "max" else -pressure

    def compute_top_pressure(
        kvt: Coefficient, case: DesignCase, pressure_sign: PressureSign = "min"
    ) -> Term:
        gcr = uplift_gcr
        if pressure_sign == "max":
            gcr = build_quantity_term("GCr", 0.0, "Section 30.8: no downward load")
        return compute_rooftop_qh_kd(loaded, case) * factors.apply_kvt(case, gcr, kvt)

    compute_uplift = partial(compute_top_pressure, KVT_MWFRS_UPLIFT)
    build_label = partial(RowLabel, system="equipment", name=unit.name, level=unit.level)
    collector.add_row(
        build_label(surface="side", part="lateral"),
        LATERAL_EQUATIONS,
        compute_lateral_pressure,
        minimum=STRUCTURE_MINIMUM_SECTION,
    )
    collector.add_row(
        build_label(surface="top", part="uplift"), UPLIFT_EQUATIONS, compute_uplift, only="min"
    )
    collector.add_row(
        build_label(surface="side", part="wall cladding"),
        LATERAL_EQUATIONS,
        compute_lateral_pressure,
        minimum=CLADDING_MINIMUM_SECTION,
    )
    collector.add_row(
        build_label(surface="top", part="top cladding", zone=unit.zone),
        UPLIFT_EQUATIONS,
        partial(compute_top_pressure, _select_cladding_kvt(shape, unit)),
        minimum=CLADDING_MINIMUM_SECTION,
    )

    face_area = build_area_term(unit.face_area_ft2, "Projected area normal to the wind", "Af")
    plan_area = build_area_term(unit.plan_area_ft2, "Plan area", "Ar")
    collector.add_force(
        ForceLabel(name=unit.name, part="lateral"),
        LATERAL_EQUATIONS,
        lambda case: compute_lateral_pressure(case) * face_area,
        minimum=(MINIMUM_NET_PSF * unit.face_area_ft2, STRUCTURE_MINIMUM_SECTION),
        notes=[
            "The lateral force on equipment acts at or above the centroid of its projected area."
        ],
    )
    collector.add_force(
        ForceLabel(name=unit.name, part="uplift"),
        UPLIFT_EQUATIONS,
        lambda case: -compute_uplift(case) * plan_area,
    )


def add_equipment_loads(loaded: LoadedBuilding) -> None:
    """Add the loads of Eq. 29.4-2, 29.4-3, 32.16-3 and 32.16-4 for each `[[equipment]]` table.

    Raises:
        InputError: A unit's `level` or `zone` does not exist.
    """

    def add_loads(key: str, unit: Equipment) -> None:
        host = _select_supporting_segment(loaded.with_item_overrides(key, unit), key, unit)
        _add_unit_loads(host, unit)

    calculate_items(
        loaded.collector, enumerate_items("equipment", loaded.file.equipment), add_loads
    )
