"""The pressures and resultants of Section 28.3. They are for wind only: Chapter 32 bars them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

from hazard.asce7 import cladding, envelope_method, mwfrs
from hazard.asce7.coefficient import Coefficient, PressureSign
from hazard.asce7.equations import MINIMUM_ROOF_PROJECTION_PSF, MINIMUM_WALL_PSF
from hazard.building.geometry.export import export_lines, export_polygons
from hazard.loads.labels import MINIMUM_LOAD_CASE
from hazard.loads.mwfrs_envelope.zone_layout import EnvelopeLayout, OpposingZones
from hazard.loads.rectangular_building import find_rectangular_limit, get_directional_resultants
from hazard.loads.trace.design_cases import DesignCase
from hazard.loads.trace.load_collector import EquationNumbers, collect_factor_flags
from hazard.loads.trace.loaded_building import LoadedBuilding
from hazard.loads.trace.terms import (
    Term,
    build_area_term,
    build_quantity_term,
    build_term,
    sum_terms,
)
from hazard.notices import methods as methods_notices
from hazard.results import DIRECTION_LABELS, RowLabel, Zone
from hazard.results.envelope import Envelope, EnvelopeCase

_PRESSURE_EQUATION = "Eq. 28.3-1"
_PRESSURE_EQUATIONS = (_PRESSURE_EQUATION, _PRESSURE_EQUATION)
_PARAPET_EQUATIONS = ("Eq. 28.3-2", "Eq. 28.3-2")
_OVERHANG_UNDERSIDE_GCP = build_term("GCp", envelope_method.GCP_UNDER_OVERHANG)
_NOTES = (
    "Chapter 28 is for wind only. Tornado loads use the directional procedure of Chapter 27, as "
    "Chapter 32 requires.",
    "Apply each case with each of the four corners as the windward corner, and with both signs of "
    "internal pressure. Cases 3 and 4 are cases 1 and 2 with reduced pressures in the T zones.",
    "The base shear includes the parapets, and excludes the roof wherever it would reduce the shear.",
    "Torsion need not be checked for one story up to 30 ft, or for up to two stories with "
    "light-frame construction or flexible diaphragms.",
)
_HIP_NOTE = "A hip roof uses the coefficients for wind normal to the ridge in both directions."


class _LateralLoad(NamedTuple):
    """A force along the wind, and its moment about the center of the plan."""

    force: Term
    moment: Term


def _find_exceeded_limit(loaded: LoadedBuilding) -> str | None:
    """Return the reason that Chapter 28 does not apply, or None if it does."""
    shape = loaded.shape
    if reason := find_rectangular_limit(loaded):
        return reason
    if not shape.roof_shape.in_envelope_method:
        return f"the roof must be flat, gable or hip, and this one is {shape.roof_shape.name}."
    if shape.h_ft > min(cladding.MAX_LOW_RISE_HEIGHT_FT, shape.min_width_ft):
        return (
            "the mean roof height must not exceed 60 ft or the least horizontal dimension, "
            f"{shape.min_width_ft:g} ft, and this one is {shape.h_ft:g} ft."
        )
    return None


@dataclass(frozen=True)
class _EnvelopeCalculator:
    """Computes the loads of Section 28.3. `loaded` has a collector of its own, for wind only."""

    loaded: LoadedBuilding

    @property
    def has_hip_roof(self) -> bool:
        roof_shape = self.loaded.shape.roof_shape
        return bool(roof_shape.rise_ft) and not roof_shape.has_gable_ends

    def _resolve_factor(
        self, symbol: str, name: str, standard: Coefficient | Callable[[], Coefficient]
    ) -> Term:
        """Return a factor or its override, applying Chapter 28's minimum Kz in Exposure B."""
        factors = self.loaded.factors
        factor = factors.resolve_factor(symbol, name, standard)
        is_standard_kz = name == "kz" and name not in factors.overrides
        is_exposure_b = self.loaded.collector.wind.exposure == "B"
        if (
            is_standard_kz
            and is_exposure_b
            and factor.value < envelope_method.MIN_KZ_EXPOSURE_B.value
        ):
            return factors.resolve_factor(
                symbol, "envelope_least_kz", envelope_method.MIN_KZ_EXPOSURE_B
            )
        return factor

    def _compute_q(self, z_ft: float, symbol: str) -> Term:
        q = self.loaded.collector.wind.compute_velocity_pressure(self._resolve_factor, z_ft)
        kz = next(factor for factor in q.factors if factor.symbol == "Kz")
        return q.to_factor(symbol, f"Eq. 26.10-1, Kz = {kz.value:.3f}", "psf")

    @cached_property
    def qh(self) -> Term:
        return self._compute_q(self.loaded.shape.h_ft, "qh")

    @cached_property
    def _kd(self) -> Term:
        return self.loaded.resolve_mwfrs_kd(self.loaded.collector.wind)

    @cached_property
    def _end_zone_ratio(self) -> Term:
        standard = envelope_method.END_STRIP_OVER_A
        return self._resolve_factor("2a/a", "envelope_strip_over_a", standard)

    @cached_property
    def _fully_loaded_fraction(self) -> Term:
        standard = envelope_method.FULLY_LOADED_FRACTION
        return self._resolve_factor("share", "envelope_loaded_share", standard)

    def _get_gcpf(self, layout: EnvelopeLayout, zone_name: str) -> Term:
        gcpf = envelope_method.compute_gcpf(layout.case, zone_name, self.loaded.shape.slope_deg)
        if self.has_hip_roof:
            gcpf = Coefficient(gcpf.value, f"{gcpf.source}, on a hip roof", "single")
        return build_term(f"GCpf,{zone_name}", gcpf)

    def _compute_parapet_pressure(self, side: str) -> Term:
        standard = mwfrs.GCPN_WINDWARD if side == "windward" else mwfrs.GCPN_LEEWARD
        gcpn = self._resolve_factor(f"GCpn,{side[0]}", f"gcpn_{side}", standard)
        return self._compute_q(self.loaded.shape.segment.parapet_top_ft, "qp") * self._kd * gcpn

    def build_layouts(self) -> list[EnvelopeLayout]:
        """Return the two basic load cases (Fig. 28.3-1), then the two torsional (Fig. 28.3-2)."""
        shape = self.loaded.shape
        a_ft = cladding.compute_edge_distance(
            shape.min_width_ft, shape.h_ft, shape.slope_deg, False
        ).value
        normal, parallel = shape.directions
        if self.has_hip_roof:
            cases = [("1", normal), ("1", parallel), ("3", normal), ("3", parallel)]
        else:
            cases = [("1", normal), ("2", parallel), ("3", normal), ("4", parallel)]
        ratio = self._end_zone_ratio.value
        fraction = self._fully_loaded_fraction.value
        return [
            EnvelopeLayout(shape, case, direction, a_ft, ratio, fraction)
            for case, direction in cases
        ]

    def _compute_net_pressure(
        self, gcpf: Term, case: DesignCase, pressure_sign: PressureSign
    ) -> Term:
        return case.compute_net_pressure(
            self.qh, self._kd, gcpf, self.loaded.resolve_gcpi(case, pressure_sign)
        )

    def _add_constant_row(
        self, label: RowLabel, equations: EquationNumbers, pressure: Term
    ) -> None:
        self.loaded.collector.add_row(label, equations, lambda *_: pressure)

    def add_rows(self, layouts: list[EnvelopeLayout]) -> None:
        """Add the pressures of Eq. 28.3-1 and 28.3-2. A torsional case lists only its T zones."""
        for layout in layouts:
            # A hip roof has the same pressures in both directions.
            if self.has_hip_roof and not layout.direction.across_ridge:
                continue
            for zone in layout.zones:
                if layout.is_torsional and not zone.name.endswith("T"):
                    continue
                gcpf = self._get_gcpf(layout, zone.name)
                build_label = partial(
                    RowLabel, system="mwfrs", zone=zone.name, part=f"case {layout.case}"
                )
                self.loaded.collector.add_row(
                    build_label(name=zone.surface, surface=zone.surface),
                    _PRESSURE_EQUATIONS,
                    partial(self._compute_net_pressure, gcpf),
                )
                if (zone.geometry & layout.windward_overhang).area:
                    label = build_label(name="windward overhang", surface="overhang")
                    pressure = self.qh * self._kd * (gcpf - _OVERHANG_UNDERSIDE_GCP)
                    self._add_constant_row(label, _PRESSURE_EQUATIONS, pressure)
        if self.loaded.shape.parapet_ft:
            for side in ("windward", "leeward"):
                label = RowLabel(system="mwfrs", name=f"{side} parapet", surface="parapet")
                pressure = self._compute_parapet_pressure(side)
                self._add_constant_row(label, _PARAPET_EQUATIONS, pressure)

    def _sum_zone_loads(self, layout: EnvelopeLayout, pairs: list[OpposingZones]) -> _LateralLoad:
        forces = []
        moments = []
        for windward, leeward, projection in pairs:
            net_gcpf = self._get_gcpf(layout, windward) - self._get_gcpf(layout, leeward)
            force = net_gcpf * build_area_term(projection.area, "Projected area", f"A,{windward}")
            arm_ft = layout.direction.b_ft / 2 - projection.centroid.x
            forces.append(force)
            moments.append(
                force * build_quantity_term(f"e,{windward}", arm_ft, "Offset from the center", "ft")
            )
        qh_kd = self.qh * self._kd
        return _LateralLoad(qh_kd * sum_terms(forces), qh_kd * sum_terms(moments))

    def _sum_overhang_loads(self, layout: EnvelopeLayout) -> _LateralLoad | None:
        forces = []
        moments = []
        for number, overhang in enumerate(layout.project_overhangs(), start=1):
            gcp = (
                self._get_gcpf(layout, overhang.zone) if overhang.zone else _OVERHANG_UNDERSIDE_GCP
            )
            source = "Projected area of an overhang, positive if windward"
            force = gcp * build_area_term(overhang.area_ft2, source, f"A,o{number}")
            arm_ft = layout.direction.b_ft / 2 - overhang.centroid_ft
            forces.append(force)
            moments.append(
                force * build_quantity_term(f"e,o{number}", arm_ft, "Offset from the center", "ft")
            )
        if not forces:
            return None
        qh_kd = self.qh * self._kd
        return _LateralLoad(qh_kd * sum_terms(forces), qh_kd * sum_terms(moments))

    def _compute_lateral_load(self, layout: EnvelopeLayout) -> _LateralLoad:
        """Return the base shear and the torsional moment. The roof may reduce neither."""
        wall_pairs = layout.project_walls()
        walls = self._sum_zone_loads(layout, wall_pairs)
        with_roof = self._sum_zone_loads(layout, wall_pairs + layout.project_slopes())
        shear = max(walls.force, with_roof.force, key=lambda force: force.value)
        torsion = max(walls.moment, with_roof.moment, key=lambda moment: moment.value)
        if overhangs := self._sum_overhang_loads(layout):
            if overhangs.force.value > 0:
                shear += overhangs.force
            if overhangs.moment.value > 0:
                torsion += overhangs.moment
        if layout.parapet_ft2:
            windward = self._compute_parapet_pressure("windward")
            leeward = self._compute_parapet_pressure("leeward")
            parapet_area = build_area_term(
                layout.parapet_ft2, "Projected area of the parapet", "A,p"
            )
            shear += (windward - leeward) * parapet_area
        return _LateralLoad(shear, torsion)

    def _compute_uplift(self, layout: EnvelopeLayout) -> Term:
        shape = self.loaded.shape
        positive_gcpi = self.loaded.resolve_gcpi(self.loaded.collector.wind, "min")
        interior_area = build_area_term(
            shape.length_ft * shape.width_ft, "Plan area within the walls"
        )
        weighted_area = positive_gcpi * interior_area
        if overhang_ft2 := layout.windward_overhang.area:
            overhang_area = build_area_term(
                overhang_ft2, "Plan area of the windward overhang", "A,o"
            )
            weighted_area += _OVERHANG_UNDERSIDE_GCP * overhang_area
        for zone in layout.zones:
            if zone.surface == "roof":
                zone_area = build_area_term(zone.geometry.area, "Plan area", f"A,{zone.name}")
                weighted_area -= self._get_gcpf(layout, zone.name) * zone_area
        return self.qh * self._kd * weighted_area

    def compute_load_case(
        self, layout: EnvelopeLayout, directional: LoadedBuilding
    ) -> EnvelopeCase:
        """Return the resultants of Eq. 28.3-1, beside those of Chapter 27 from `directional`."""
        shear, torsion = self._compute_lateral_load(layout)
        uplift = self._compute_uplift(layout)
        terms = [shear, uplift, self._end_zone_ratio]
        chapter_27 = None
        if layout.is_torsional:
            terms.append(self._fully_loaded_fraction)
        else:
            chapter_27 = get_directional_resultants(directional, "1", layout.direction)
        return EnvelopeCase(
            case=layout.case,
            direction=layout.direction.name,
            shear_lb=shear.value,
            torque_lb_ft=torsion.value,
            uplift_lb=uplift.value,
            directional_shear_lb=chapter_27.shear_lb if chapter_27 else None,
            directional_uplift_lb=chapter_27.uplift_lb if chapter_27 else None,
            working={
                "shear": shear.to_trace(_PRESSURE_EQUATION, "lb"),
                "torque": torsion.to_trace(_PRESSURE_EQUATION, "lb-ft"),
                "uplift": uplift.to_trace(_PRESSURE_EQUATION, "lb"),
            },
            **collect_factor_flags(terms),
        )


def _compute_minimum_case(layout: EnvelopeLayout, directional: LoadedBuilding) -> EnvelopeCase:
    """Return Chapter 28's minimum wind load, beside that of Section 27.1.5."""
    wall_ft2 = layout.wall_projection.area + layout.parapet_ft2
    roof_ft2 = layout.roof_ft2 + layout.rakes_ft2
    chapter_27 = get_directional_resultants(directional, MINIMUM_LOAD_CASE, layout.direction)
    return EnvelopeCase(
        case=MINIMUM_LOAD_CASE,
        direction=layout.direction.name,
        shear_lb=MINIMUM_WALL_PSF * wall_ft2 + MINIMUM_ROOF_PROJECTION_PSF * roof_ft2,
        torque_lb_ft=0.0,
        uplift_lb=0.0,
        directional_shear_lb=chapter_27.shear_lb,
    )


def _build_result_zones(layout: EnvelopeLayout) -> list[Zone]:
    plan = layout.shape.plan
    zones = []
    for zone in layout.zones:
        geometry = layout.to_building_axes(zone.geometry)
        is_roof = zone.surface == "roof"
        dimensions_ft = {}
        if zone.name in ("5E", "6E"):
            dimensions_ft["a"] = layout.end_zone_width_ft / 2
        elif zone.name.endswith("E"):
            dimensions_ft["2a"] = layout.end_zone_width_ft
        zones.append(
            Zone(
                surface=zone.surface,
                zone=zone.name,
                figure="28.3-2" if layout.is_torsional else "28.3-1",
                # The zone exports read the case from the text before the comma.
                extent=f"Case {layout.case}, wind {DIRECTION_LABELS[layout.direction.name]}",
                dimensions_ft=dimensions_ft,
                mark="unconfirmed" if zone.name.endswith("T") else "single",
                level=layout.shape.segment.name,
                area_ft2=zone.geometry.area if is_roof else None,
                polygons_ft=export_polygons(plan, geometry) if is_roof else [],
                lines_ft=[] if is_roof else export_lines(plan, geometry),
            )
        )
    return zones


def compute_envelope_loads(loaded: LoadedBuilding) -> Envelope | None:
    """Compute a low-rise building's MWFRS wind loads by the envelope procedure of Section 28.3.

    Args:
        loaded: The building, whose collector already has the loads of Chapter 27.

    Returns:
        The loads, or None if Chapter 28 does not apply. A notice then gives the reason.
    """
    if reason := _find_exceeded_limit(loaded):
        loaded.collector.notices.append(
            methods_notices.ENVELOPE_NOT_COVERED.fill_placeholders(reason=reason)
        )
        return None
    calculator = _EnvelopeCalculator(loaded.with_new_collector(loaded.collector.wind))
    layouts = calculator.build_layouts()
    calculator.add_rows(layouts)
    load_cases = [calculator.compute_load_case(layout, loaded) for layout in layouts]
    for layout in layouts:
        if not layout.is_torsional:
            load_cases.append(_compute_minimum_case(layout, loaded))
    notes = list(_NOTES)
    if calculator.has_hip_roof:
        notes.append(_HIP_NOTE)
    return Envelope(
        qh_psf=calculator.qh.value,
        a_ft=layouts[0].a_ft,
        rows=calculator.loaded.collector.rows,
        load_cases=load_cases,
        zones=[zone for layout in layouts for zone in _build_result_zones(layout)],
        notes=notes,
    )
