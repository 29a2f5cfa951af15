"""Sets of MWFRS pressures that act together (Section 27.3), as input to a structural model."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise, product
from typing import Literal, NamedTuple

from hazard.asce7.coefficient import PressureSign
from hazard.asce7.velocity_pressure import KZTOR_CONSTANT_MAX_FT
from hazard.loads.labels import build_segment_fields
from hazard.loads.mwfrs_directional.model import MwfrsModel
from hazard.loads.mwfrs_directional.rooftop_structures import iter_rooftop_pressures
from hazard.loads.mwfrs_directional.surface_pressures import (
    SHORT_WING_NAME,
    SHORT_WING_ZONE,
    WALL_SIDES,
    WalledMwfrsModel,
    is_height_dependent,
)
from hazard.loads.trace.design_cases import DesignCase
from hazard.loads.trace.load_collector import collect_factor_flags
from hazard.loads.trace.terms import Term
from hazard.results import PressureSet, SurfacePressure

InternalPressureSign = Literal["positive", "negative", "none"]
# Positive internal pressure gives every surface its minimum net pressure.
_NET_PRESSURE_SIGNS: dict[InternalPressureSign, PressureSign] = {
    "positive": "min",
    "negative": "max",
}


class _CpSigns(NamedTuple):
    """Which of its two Cp values each surface takes. Suction on an underside acts downward."""

    roof: PressureSign
    leeward_slope: PressureSign
    underside: PressureSign


_ROOF_CASES = {
    "uplift": _CpSigns(roof="min", leeward_slope="min", underside="max"),
    "downward": _CpSigns(roof="max", leeward_slope="max", underside="min"),
    "shear": _CpSigns(roof="max", leeward_slope="min", underside="max"),
}


class SurfaceLoad(NamedTuple):
    """A uniform net pressure in psf, over a range up a wall or downwind along a roof."""

    name: str
    surface: str
    zone: str | None
    start_ft: float
    end_ft: float
    pressure: Term
    segment_names: Sequence[str] = ()


def _iter_parapet_loads(model: MwfrsModel, case: DesignCase) -> Iterator[SurfaceLoad]:
    for parapet in model.iter_parapets():
        panels = model.faces.parapets[parapet.top_ft]
        panel = (panels.windward or panels.leeward)[0]
        yield SurfaceLoad(
            name=parapet.name,
            surface="parapet",
            zone=parapet.side,
            start_ft=panel.bottom_ft,
            end_ft=panel.top_ft,
            pressure=model.compute_parapet_pressure(parapet, case),
            segment_names=model.list_parapet_segment_names(parapet.top_ft),
        )


def add_pressure_set(
    model: MwfrsModel,
    case: DesignCase,
    internal_sign: InternalPressureSign,
    roof_case: str,
    surface_loads: list[SurfaceLoad],
) -> None:
    """Add one set of simultaneous pressures (Fig. 27.3-8, case 1), with those on the parapets.

    Args:
        model: The structure and the wind direction.
        case: The design case.
        internal_sign: The sign of the internal pressure that `surface_loads` include.
        roof_case: The name of the roof's pressure pattern.
        surface_loads: The pressures on every surface but the parapets.
    """
    loads = [*surface_loads, *_iter_parapet_loads(model, case)]
    gcpi = 0.0
    if internal_sign != "none":
        gcpi = model.loaded.resolve_gcpi(case, _NET_PRESSURE_SIGNS[internal_sign]).value
    pressures = [
        SurfacePressure(
            name=load.name,
            surface=load.surface,
            zone=load.zone,
            start_ft=load.start_ft,
            end_ft=load.end_ft,
            pressure_psf=load.pressure.value + 0.0,  # Adding zero turns -0.0 into 0.0.
            **build_segment_fields(load.segment_names),
        )
        for load in loads
    ]
    model.loaded.collector.pressure_sets.append(
        PressureSet(
            hazard=case.hazard,
            direction=model.direction.name,
            internal=internal_sign,
            gcpi=gcpi,
            roof_case=roof_case,
            pressures=pressures,
            **collect_factor_flags(load.pressure for load in loads),
        )
    )


def _iter_wall_loads(
    model: WalledMwfrsModel, case: DesignCase, pressure_sign: PressureSign
) -> Iterator[SurfaceLoad]:
    """Yield the walls in bands. A band takes the greater q of its top and bottom."""
    compute_q_psf = partial(model.loaded.factors.compute_q_psf, case)
    base_ft = model.wall_base_ft
    for side in WALL_SIDES:
        wall_top_ft = min(model.find_wall_top_ft(side), model.space_top_ft)
        heights_ft = [z_ft for z_ft in model.list_wall_heights_ft(side) if z_ft > base_ft]
        for bottom_ft, top_ft in pairwise([base_ft, *heights_ft]):
            if bottom_ft >= wall_top_ft:
                break
            z_ft = top_ft
            if is_height_dependent(side, case):
                z_ft = max(top_ft, bottom_ft, key=compute_q_psf)
            # The band's bottom edge may belong to the tier below.
            leeward_cp = model.projection.get_tier_cp(top_ft) if z_ft != top_ft else None
            pressure = model.compute_wall_pressure(side, z_ft, leeward_cp, case, pressure_sign)
            end_ft = wall_top_ft if top_ft == heights_ft[-1] else min(top_ft, wall_top_ft)
            yield SurfaceLoad(
                f"{side} wall", "wall", side, bottom_ft, end_ft, pressure, model.space_names
            )
    if wings := model.short_wings:
        z_ft = min(wings.top_ft, KZTOR_CONSTANT_MAX_FT)
        pressure = model.compute_wall_pressure("leeward", z_ft, wings.cp, case, pressure_sign)
        yield SurfaceLoad(
            SHORT_WING_NAME,
            "wall",
            SHORT_WING_ZONE,
            wings.bottom_ft,
            wings.top_ft,
            pressure,
            model.space_names,
        )


def _iter_vertical_surface_loads(
    model: WalledMwfrsModel, case: DesignCase, pressure_sign: PressureSign
) -> Iterator[SurfaceLoad]:
    """Yield the loads on the walls of each space, and on an elevated building's supports."""
    for space_model in model.space_models:
        yield from _iter_wall_loads(space_model, case, pressure_sign)
    if model.wall_base_ft:
        pressure = model.compute_support_pressure(case)
        yield SurfaceLoad("supports", "support", None, 0.0, model.wall_base_ft, pressure)


def _iter_roof_loads(
    model: WalledMwfrsModel, case: DesignCase, pressure_sign: PressureSign, cp_signs: _CpSigns
) -> Iterator[SurfaceLoad]:
    """Yield the loads on the roofs of one space, and on their overhangs."""
    overhang_ft = model.loaded.shape.overhang_ft
    for roof, names in model.iter_space_roofs():
        roof_shape = roof.segment.roof_shape
        if overhang_ft:
            pressure = model.compute_overhang_pressure(roof, case, cp_signs.roof)
            yield SurfaceLoad(
                "windward overhang", "overhang", "windward", -overhang_ft, 0, pressure, names
            )
        for band in (*roof.bands, *roof.vertical_faces):
            cp_sign = cp_signs.leeward_slope if band.projected_area_ft2 < 0 else cp_signs.roof
            pressure = model.compute_roof_pressure(roof_shape, band, case, pressure_sign, cp_sign)
            end_ft = band.end_ft + overhang_ft if band is roof.bands[-1] else band.end_ft
            yield SurfaceLoad("roof", "roof", band.zone, band.start_ft, end_ft, pressure, names)


def _iter_horizontal_surface_loads(
    model: WalledMwfrsModel, case: DesignCase, pressure_sign: PressureSign, cp_signs: _CpSigns
) -> Iterator[SurfaceLoad]:
    """Yield the loads on the roofs of each space, and on an elevated building's underside."""
    for space_model in model.space_models:
        yield from _iter_roof_loads(space_model, case, pressure_sign, cp_signs)
    for band in model.underside_bands:
        pressure = model.compute_underside_pressure(band, case, pressure_sign, cp_signs.underside)
        yield SurfaceLoad("underside", "underside", band.zone, band.start_ft, band.end_ft, pressure)


def _iter_rooftop_loads(
    model: WalledMwfrsModel, case: DesignCase, roof_case: str
) -> Iterator[SurfaceLoad]:
    """Yield the net pressures that replace those on a rooftop structure's walls and roof."""
    name = "rooftop structure"
    for structure, lateral, uplift in iter_rooftop_pressures(model, case):
        heights_ft = (structure.base_ft, structure.top_ft)
        yield SurfaceLoad(name, name, "net lateral", *heights_ft, lateral, structure.segment_names)
        if roof_case == "uplift":
            yield SurfaceLoad(
                name, name, "net uplift", *heights_ft, uplift, structure.segment_names
            )


def add_pressure_sets(model: WalledMwfrsModel) -> None:
    """Add a set by Eq. 27.3-1 or 32.15-1 for each design case, sign of GCpi and roof case."""
    collector = model.loaded.collector
    projected_areas_ft2 = [band.projected_area_ft2 for roof in model.roofs for band in roof.bands]
    has_two_slopes = min(projected_areas_ft2) < 0 < max(projected_areas_ft2)
    for case, (internal_sign, pressure_sign) in product(
        collector.cases, _NET_PRESSURE_SIGNS.items()
    ):
        wall_loads = list(_iter_vertical_surface_loads(model, case, pressure_sign))
        # The shear case differs from the downward case only by KvT on a leeward slope.
        has_shear_case = case is collector.tornado and has_two_slopes
        for roof_case, cp_signs in _ROOF_CASES.items():
            if roof_case == "shear" and not has_shear_case:
                continue
            loads = [
                *wall_loads,
                *_iter_horizontal_surface_loads(model, case, pressure_sign, cp_signs),
                *_iter_rooftop_loads(model, case, roof_case),
            ]
            add_pressure_set(model, case, internal_sign, roof_case, loads)
