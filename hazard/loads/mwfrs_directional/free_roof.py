"""The MWFRS pressures on a free roof, and their resultants: Sections 27.3.2 and 32.15.2."""

from dataclasses import dataclass
from functools import partial
from itertools import accumulate, pairwise
from typing import NamedTuple

from hazard.asce7 import free_roofs
from hazard.asce7.coefficient import Coefficient, PressureSign
from hazard.building.geometry.building_geometry import WindDirection
from hazard.loads.mwfrs_directional.force_distribution import FloorLoads, ShearComponent
from hazard.loads.mwfrs_directional.model import MwfrsModel
from hazard.loads.mwfrs_directional.panels import ProjectedPanel, sum_areas_ft2
from hazard.loads.mwfrs_directional.pressure_sets import SurfaceLoad, add_pressure_set
from hazard.loads.mwfrs_directional.roof_uplift import PressureBand, RoofIntegrator, RoofLoading
from hazard.loads.mwfrs_directional.totals import TransverseShear
from hazard.loads.trace.design_cases import DesignCase
from hazard.loads.trace.loaded_building import LoadedBuilding
from hazard.loads.trace.terms import Term, build_area_term, sum_terms

FREE_ROOF_EQUATIONS = ("Eq. 27.3-2", "Eq. 32.15-2")


class _FreeRoofZone(NamedTuple):
    """A half or a strip of a free roof, `length_ft` long in the wind direction."""

    name: str
    length_ft: float
    override_name: str
    cn: Coefficient


class _FreeRoofPattern(NamedTuple):
    """Zones whose pressures act together. `layout` is "halves" or "strips"."""

    name: str
    layout: str
    zones: list[_FreeRoofZone]


def _list_halves(
    loaded: LoadedBuilding, direction: WindDirection, load_case: str, flow: str
) -> list[_FreeRoofZone]:
    """Return the zones of Figs. 27.3-4 to 27.3-6."""
    zones = []
    for half in ("windward", "leeward"):
        cn = free_roofs.compute_half_cn(
            loaded.free_roof_type,
            loaded.shape.slope_deg,
            half,
            load_case,
            flow,
            direction.is_reversed,
        )
        zones.append(_FreeRoofZone(half, direction.l_ft / 2, f"cn_{half}_{load_case.lower()}", cn))
    return zones


def _list_strips(
    loaded: LoadedBuilding, direction: WindDirection, load_case: str, flow: str
) -> list[_FreeRoofZone]:
    """Return the zones of Fig. 27.3-7."""
    zones = []
    for name, (start_ft, end_ft) in free_roofs.locate_strips(
        loaded.shape.h_ft, direction.l_ft
    ).items():
        cn = free_roofs.get_strip_cn(name, load_case, flow)
        zones.append(_FreeRoofZone(name, end_ft - start_ft, f"cn_strip_{load_case.lower()}", cn))
    return zones


def _list_patterns(loaded: LoadedBuilding, direction: WindDirection) -> list[_FreeRoofPattern]:
    shape = loaded.shape
    # A flat roof has no ridge, so the figures for wind normal to the ridge apply on both axes.
    is_normal_to_ridge = direction.across_ridge or not shape.roof_shape.has_ridge
    has_halves = is_normal_to_ridge and free_roofs.is_loaded_by_halves(shape.h_ft / direction.l_ft)
    has_strips = not (has_halves and direction.across_ridge)
    patterns = []
    for flow in loaded.flow_conditions:
        for load_case in ("A", "B"):
            name = f"case {load_case}, {flow}"
            if has_halves:
                halves = _list_halves(loaded, direction, load_case, flow)
                patterns.append(_FreeRoofPattern(name, "halves", halves))
            if has_strips:
                strips = _list_strips(loaded, direction, load_case, flow)
                patterns.append(_FreeRoofPattern(name, "strips", strips))
    return patterns


def _sum_band_forces(bands: list[PressureBand], areas_ft2: list[float], area_source: str) -> Term:
    """Return the magnitude of the sum of each band's pressure times its signed projected area."""
    forces = []
    for number, (band, area_ft2) in enumerate(zip(bands, areas_ft2, strict=True), start=1):
        pressure = band.pressure.to_factor(f"p{number}", "Pressure in the governing case", "psf")
        forces.append(pressure * build_area_term(area_ft2, area_source, f"A{number}"))
    force = sum_terms(forces)
    return force if force.value >= 0 else -force


def _measure_torsion_lb_ft(floor_loads: FloorLoads) -> float:
    return abs(sum(load.offset_moment_lb_ft for load in floor_loads.values()))


@dataclass(frozen=True)
class FreeRoofLoads:
    """A free roof under wind in one direction.

    Attributes:
        model: The structure and the wind direction.
        integrator: The structure's roof.
        patterns: For each design case, each set of pressures that act together.
    """

    model: MwfrsModel
    integrator: RoofIntegrator
    patterns: dict[DesignCase, list[list[PressureBand]]]

    def _list_loadings(self, case: DesignCase) -> list[RoofLoading]:
        return [RoofLoading([bands], self.model.direction) for bands in self.patterns[case]]

    def select_uplift_loading(self, case: DesignCase) -> RoofLoading:
        """Return the pattern of Figs. 27.3-4 to 27.3-7 that gives the greatest uplift."""
        return max(
            self._list_loadings(case),
            key=lambda loading: self.integrator.compute_uplift(loading).value,
        )

    def compute_drag(self, case: DesignCase) -> Term:
        """Return the greatest upwind or downwind force in lb (Eq. 27.3-2 or 32.15-2)."""
        segment = self.model.loaded.shape.segment
        l_ft = self.model.direction.l_ft
        projected_ft2 = sum_areas_ft2(self.model.faces.list_roof_panels(segment))
        has_two_slopes = len(segment.roof_shape.compute_section()) > 2
        drags = []
        for bands in self.patterns[case]:
            if has_two_slopes and len(bands) == 2:
                areas_ft2 = [projected_ft2, -projected_ft2]
            else:
                areas_ft2 = [projected_ft2 * band.length_ft / l_ft for band in bands]
            drags.append(_sum_band_forces(bands, areas_ft2, "Projected area, positive if windward"))
        return max(drags, key=lambda drag: drag.value)

    def add_downward_force(self) -> None:
        """Add the greatest downward resultant (Eq. 27.3-2 and 32.15-2)."""

        def compute_force(case: DesignCase) -> Term:
            forces = [
                self.integrator.compute_downward_force(loading, "max")
                for loading in self._list_loadings(case)
            ]
            return max(forces, key=lambda force: force.value)

        label = self.model.build_force_label("roof downward")
        self.model.loaded.collector.add_force(label, FREE_ROOF_EQUATIONS, compute_force)

    def add_transverse_shear(self) -> TransverseShear | None:
        """Add the force across a monoslope roof under wind parallel to its ridge (Fig. 27.3-7).

        The pressures act normal to the roof, so each strip has a horizontal component on its
        length times the roof's rise.

        Returns:
            The force, or None for another wind direction or roof. On two equal slopes it cancels.
        """
        model = self.model
        segment = model.loaded.shape.segment
        is_normal_to_ridge, _ = segment.compute_roof_heading(
            model.direction.axis, model.direction.sign
        )
        if is_normal_to_ridge or segment.roof_shape.is_symmetric or segment.has_flat_roof:
            return None

        def compute_force(bands: list[PressureBand]) -> Term:
            areas_ft2 = [band.length_ft * segment.roof_shape.rise_ft for band in bands]
            return _sum_band_forces(bands, areas_ft2, "Strip length times roof rise")

        governing_bands = {
            case: max(patterns, key=lambda bands: compute_force(bands).value)
            for case, patterns in self.patterns.items()
        }
        forces = model.loaded.collector.add_force(
            model.build_force_label("transverse shear, roof"),
            FREE_ROOF_EQUATIONS,
            lambda case: compute_force(governing_bands[case]),
            notes=["The transverse shear acts normal to the wind, with the roof's vertical force."],
        )
        floor_loads = {}
        for case, bands in governing_bands.items():
            weights = [abs(band.pressure.value) for band in bands]
            # The wind can come from either end, and the one with the greater torsion governs.
            candidates = []
            for wind_sign in (1, -1):
                panels = self._build_strip_panels(bands, wind_sign)
                component = ShearComponent("roof", forces, panels, weights=weights)
                candidates.append(model.distributor.distribute_forces([component], case))
            floor_loads[case] = max(candidates, key=_measure_torsion_lb_ft)
        return TransverseShear(forces, floor_loads)

    def _build_strip_panels(
        self, bands: list[PressureBand], wind_sign: int
    ) -> list[ProjectedPanel]:
        """Return the strips projected normal to the ridge, for wind toward `wind_sign` along it."""
        shape = self.model.loaded.shape
        direction = self.model.direction
        segment = shape.segment
        windward_edge_ft = 0.0 if wind_sign > 0 else direction.l_ft
        ends_ft = accumulate(band.length_ft for band in bands)
        panels = []
        for band, end_ft in zip(bands, ends_ft, strict=True):
            center_ft = windward_edge_ft + wind_sign * (end_ft - band.length_ft / 2)
            panels.append(
                ProjectedPanel(
                    bottom_ft=segment.eave_ft,
                    top_ft=segment.ridge_ft,
                    bottom_width_ft=band.length_ft,
                    top_width_ft=band.length_ft,
                    part_index=0,
                    offset_ft=center_ft - shape.reference_point_ft[direction.axis],
                    breadth_ft=direction.l_ft,
                    segment_name=segment.name,
                )
            )
        return panels


def add_free_roof_pressures(model: MwfrsModel, integrator: RoofIntegrator) -> FreeRoofLoads:
    """Add the rows and pressure sets of a free roof (Eq. 27.3-2 and 32.15-2).

    Args:
        model: The structure and the wind direction.
        integrator: The structure's roof.

    Returns:
        The pressures, from which the roof's forces are computed.
    """
    loaded = model.loaded
    collector = loaded.collector

    def compute_pressure(
        zone: _FreeRoofZone, case: DesignCase, _pressure_sign: PressureSign = "max"
    ) -> Term:
        cn = loaded.factors.resolve_factor("CN", zone.override_name, zone.cn)
        return (
            loaded.compute_qh(case)
            * loaded.resolve_mwfrs_kd(case)
            * loaded.resolve_gust_factor(case, model.direction)
            * cn
        )

    patterns = _list_patterns(loaded, model.direction)
    for pattern in patterns:
        for zone in pattern.zones:
            label = model.build_row_label("free roof", "roof", zone=zone.name, part=pattern.name)
            collector.add_row(label, FREE_ROOF_EQUATIONS, partial(compute_pressure, zone))

    bands_by_case: dict[DesignCase, list[list[PressureBand]]] = {}
    for case in collector.cases:
        bands_by_case[case] = []
        for pattern in patterns:
            spans_ft = pairwise(accumulate((zone.length_ft for zone in pattern.zones), initial=0.0))
            loads = [
                SurfaceLoad("free roof", "roof", zone.name, *span_ft, compute_pressure(zone, case))
                for zone, span_ft in zip(pattern.zones, spans_ft, strict=True)
            ]
            add_pressure_set(model, case, "none", f"{pattern.name}, by {pattern.layout}", loads)
            bands = [PressureBand(load.end_ft - load.start_ft, load.pressure) for load in loads]
            bands_by_case[case].append(bands)
    return FreeRoofLoads(model, integrator, bands_by_case)
