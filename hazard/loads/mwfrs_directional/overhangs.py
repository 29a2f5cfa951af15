"""The horizontal force on the eaves and rakes of a sloped roof: Sections 27.3.1 and 27.3.3."""

from collections.abc import Iterator
from typing import NamedTuple

import shapely

from hazard.asce7 import mwfrs
from hazard.building.roofs.base import RoofBand, RoofShape
from hazard.loads.mwfrs_directional.surface_pressures import BandedRoof, WalledMwfrsModel
from hazard.loads.trace.design_cases import DesignCase
from hazard.loads.trace.terms import Term, build_area_term, sum_terms

_TOLERANCE_FT = 1e-3


class _BandOverhangs(NamedTuple):
    """The projected areas of the overhangs that continue one band, positive if windward."""

    band: RoofBand
    rakes_ft2: float
    windward_eave_ft2: float
    leeward_eave_ft2: float

    @property
    def total_ft2(self) -> float:
        return self.rakes_ft2 + self.windward_eave_ft2 + self.leeward_eave_ft2


def _compute_gradient(roof_shape: RoofShape, band: RoofBand) -> float:
    """Return a band's mean rise per foot downwind."""
    if roof_shape.has_gable_ends:
        return band.projected_area_ft2 / (band.length_ft * roof_shape.length_ft)
    run_ft, rise_ft = max(roof_shape.compute_section(), key=lambda point: point[1])
    return rise_ft / run_ft if band.projected_area_ft2 > 0 else -rise_ft / run_ft


def _measure_overhangs(model: WalledMwfrsModel, roof: BandedRoof) -> Iterator[_BandOverhangs]:
    segment = roof.segment
    overhang_ft = model.loaded.shape.overhang_ft
    is_normal_to_ridge, sign = segment.compute_roof_heading(
        model.direction.axis, model.direction.sign
    )
    axis = int(is_normal_to_ridge)
    wall_outline = segment.to_roof_axes(segment.outline)
    roof_outline = segment.to_roof_axes(segment.roof)
    overhang = roof_outline - wall_outline
    min_ft, max_ft = wall_outline.bounds[axis::2]
    windward_wall_ft = min_ft if sign > 0 else max_ft
    depth_ft = max_ft - min_ft

    def measure_plan_ft2(start_ft: float, end_ft: float) -> float:
        """Return the overhang's plan area between two distances downwind of the windward wall."""
        bounds = list(roof_outline.bounds)
        limits_ft = (windward_wall_ft + sign * start_ft, windward_wall_ft + sign * end_ft)
        bounds[axis::2] = sorted(limits_ft)
        return float((overhang & shapely.box(*bounds)).area)

    for band in roof.drag_bands:
        if not band.length_ft:
            continue
        rakes_ft2 = windward_ft2 = leeward_ft2 = 0.0
        # The side overhangs of a hip roof slope across the wind, and take no force along it.
        if segment.roof_shape.has_gable_ends:
            rakes_ft2 = measure_plan_ft2(band.start_ft, band.end_ft)
        if band.start_ft < _TOLERANCE_FT:
            windward_ft2 = measure_plan_ft2(-overhang_ft, 0.0)
        if band.end_ft > depth_ft - _TOLERANCE_FT:
            leeward_ft2 = measure_plan_ft2(depth_ft, depth_ft + overhang_ft)
        gradient = _compute_gradient(segment.roof_shape, band)
        yield _BandOverhangs(
            band, gradient * rakes_ft2, gradient * windward_ft2, gradient * leeward_ft2
        )


def compute_overhang_shear(model: WalledMwfrsModel, roof: BandedRoof, case: DesignCase) -> Term:
    """Compute the horizontal force on a sloped roof's overhangs.

    The top surface takes the Cp of the slope that it continues (Fig. 27.3-1), and the underside of
    the windward eave takes the positive Cp of Section 27.3.3.

    Args:
        model: The building and the wind direction.
        roof: One of its sloped roofs.
        case: The design case.

    Returns:
        The force in lb, positive downwind.
    """
    forces: list[Term] = []

    def append_force(cp: Term, area_ft2: float, source: str) -> None:
        number = len(forces) + 1
        qh = model.loaded.compute_qh(case)
        pressure = model.compute_external_pressure(case, qh, cp, roof.segment.roof_shape)
        projected_area = build_area_term(
            area_ft2, "Projected area, positive if windward", f"A{number}"
        )
        forces.append(pressure.to_factor(f"p{number}", source, "psf") * projected_area)

    for overhangs in _measure_overhangs(model, roof):
        top_cp = model.compute_drag_cp(overhangs.band, case)
        source = f"External pressure on the roof, {overhangs.band.zone}"
        append_force(top_cp, overhangs.total_ft2, source)
        if overhangs.windward_eave_ft2:
            underside_cp = model.get_overhang_underside_cp()
            append_force(underside_cp, -overhangs.windward_eave_ft2, mwfrs.CP_UNDER_OVERHANG.source)
    return sum_terms(forces)


def measure_rakes_ft2(model: WalledMwfrsModel, roof: BandedRoof) -> float:
    """Return the projected area that the rake overhangs add to that of `roof`."""
    areas_ft2 = [overhangs.rakes_ft2 for overhangs in _measure_overhangs(model, roof)]
    windward_ft2 = sum(area_ft2 for area_ft2 in areas_ft2 if area_ft2 > 0)
    leeward_ft2 = windward_ft2 - sum(areas_ft2)
    return max(windward_ft2, leeward_ft2)
