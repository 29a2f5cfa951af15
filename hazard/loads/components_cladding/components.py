"""The C&C pressures on one component of a building: Chapter 30 and Section 32.17."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

from hazard.asce7 import cladding, free_roofs
from hazard.asce7.coefficient import Coefficient, NotCoveredError, PressureSign, select_governing
from hazard.asce7.mwfrs import compute_elevated_reference_height_ft
from hazard.asce7.velocity_pressure import KZTOR_CONSTANT_MAX_FT
from hazard.building.geometry.adjacency import RooftopStructure
from hazard.building.geometry.segment import BuildingSegment
from hazard.building.schema.items import Component
from hazard.errors import InputError
from hazard.loads.components_cladding import coefficients, zone_layout
from hazard.loads.components_cladding.coefficients import (
    GCP_OVERRIDE_NAMES,
    OPPOSITE_SIGNS,
    select_governing_pressure,
    select_zones,
)
from hazard.loads.labels import LOWER_WALL_SUFFIX
from hazard.loads.trace import rooftop_pressures
from hazard.loads.trace.design_cases import DesignCase
from hazard.loads.trace.internal_pressure import InternalPressure
from hazard.loads.trace.load_collector import CLADDING_MINIMUM_SECTION, EquationNumbers
from hazard.loads.trace.loaded_building import LoadedBuilding
from hazard.loads.trace.terms import Term, cache_method
from hazard.notices import building as building_notices
from hazard.results import RowLabel

_LOW_RISE_EQUATIONS = ("Eq. 30.3-1", "Eq. 32.17-1")
_TALL_EQUATIONS = ("Eq. 30.4-1", "Eq. 32.17-2")
_FREE_ROOF_EQUATIONS = ("Eq. 30.5-1", "Eq. 32.17-3")
_PARAPET_EQUATIONS = ("Eq. 30.6-1", "Eq. 32.17-4")
_OVERHANG_EQUATIONS = ("Eq. 30.7-1", "Eq. 32.17-5")
_CANOPY_EQUATIONS = ("Eq. 30.9-1", "Eq. 32.17-6")
_MIN_UNDERSIDE_HEIGHT_FT = 2.0

_BOTH_FIGURES_NOTE = (
    "On a building over 60 ft, the walls of a segment up to 60 ft use the more severe of Figs. "
    "30.3-1 (with qh) and 30.4-1."
)
_ROOFTOP_NOTE = "On a rooftop structure, C&C pressures are at least qh Kd GCr (Section 30.8)."
_STEP_NOTE = "The low roof at a step takes this downward pressure, and the uplift of its roof zone."
_PARAPET_NOTES = (
    "For both faces of a parapet together, max is load case A (inward) and min is load case B.",
    "A parapet is in zone 5 wherever the wall below it is, or a corner's zone 3 is behind it.",
)
_UNDERSIDE_ZONE_4_NOTE = (
    "Zone 4 pressure acts upward on an underside above a partially enclosed space. It also acts "
    "beside a lower wall longer than 4 ft, out to the lesser of the wall's width and 0.4 times "
    "the underside's height."
)


def has_loaded_underside(loaded: LoadedBuilding) -> bool:
    """Return whether an elevated building's underside takes C&C loads (Sections 30.3 and 30.4)."""
    shape = loaded.shape
    if shape.h_ft > cladding.MAX_LOW_RISE_HEIGHT_FT:
        return shape.underside_ft > 0
    return shape.underside_ft >= _MIN_UNDERSIDE_HEIGHT_FT


@dataclass(frozen=True)
class ComponentCalculator:
    """Computes the pressures on one component of one building segment.

    Attributes:
        loaded: The building, as it applies to that segment's C&C.
        component: The component.
        row_name: The name of its rows in the result.
        is_listed: Whether the building file lists it. Otherwise it is part of a default table.
        include_step: Whether to add a row for the low roof at a step.
    """

    loaded: LoadedBuilding
    component: Component
    row_name: str
    is_listed: bool = True
    include_step: bool = False

    def add_rows(self) -> None:
        """Add the component's pressures in each zone of its surface (Chapter 30, Section 32.17).

        Raises:
            NotCoveredError: No figure covers the surface, or it lacks a requested zone.
        """
        if self.loaded.is_open:
            self._add_free_roof_rows()
            return
        methods_by_surface = {
            "wall": self._add_wall_rows,
            "roof": self._add_roof_rows,
            "overhang": self._add_overhang_rows,
            "parapet": self._add_parapet_rows,
            "canopy": self._add_canopy_rows,
            "underside": self._add_underside_rows,
        }
        methods_by_surface[self.component.surface]()

    @cached_property
    def _area_ft2(self) -> float:
        return self.component.effective_area_ft2

    @cached_property
    def _is_tall(self) -> bool:
        """Whether the figures for h > 60 ft apply. The low-rise figures always use qh."""
        shape = self.loaded.shape
        if self.component.surface == "underside":
            return coefficients.select_underside_figure(shape) == cladding.TALL_BUILDING_FIGURE
        return shape.tall_cladding

    @property
    def _equations(self) -> EquationNumbers:
        return _TALL_EQUATIONS if self._is_tall else _LOW_RISE_EQUATIONS

    def _add_row(
        self,
        equations: EquationNumbers,
        compute_pressure: Callable[[DesignCase, PressureSign], Term],
        notes: Sequence[str] = (),
        only_sign: PressureSign | None = None,
        **label_fields: str | float | None,
    ) -> None:
        default_fields = {
            "system": "cc",
            "name": self.row_name,
            "surface": self.component.surface,
            "area_ft2": self._area_ft2,
            "listed": self.is_listed,
        }
        label = RowLabel.model_validate({**default_fields, **label_fields})
        self.loaded.collector.add_row(
            label,
            equations,
            compute_pressure,
            minimum=CLADDING_MINIMUM_SECTION,
            only=only_sign,
            notes=notes,
        )

    def _resolve_gcp(
        self,
        pressure_sign: PressureSign,
        compute_standard: Callable[[float, PressureSign], Coefficient],
        symbol: str = "GCp",
    ) -> Term:
        """Return the override of GCp, or else `compute_standard` at the effective wind area."""
        standard = partial(compute_standard, self._area_ft2, pressure_sign)
        return self.loaded.factors.resolve_factor(
            symbol, GCP_OVERRIDE_NAMES[pressure_sign], standard
        )

    def _apply_kvt(self, zone: str, case: DesignCase, gcp: Term) -> Term:
        kvt = self.loaded.shape.roof_shape.get_uplift_kvt(zone)
        return self.loaded.factors.apply_kvt(case, gcp, kvt)

    def _compute_net_pressure(
        self,
        kd: Term,
        case: DesignCase,
        pressure_sign: PressureSign,
        gcp: Term,
        z_ft: float,
        uses_qz: bool,
    ) -> Term:
        """Return the net pressure. q and qi depend on the height `z_ft` only if h > 60 ft."""
        loaded = self.loaded
        q = (
            loaded.factors.compute_q(case, z_ft)
            if self._is_tall and uses_qz
            else loaded.compute_qh(case)
        )
        qi = loaded.compute_qi(case, pressure_sign, z_ft) if self._is_tall else None
        return case.compute_net_pressure(q, kd, gcp, loaded.resolve_gcpi(case, pressure_sign), qi)

    def _get_rooftop_structure(self, pressure_sign: PressureSign) -> RooftopStructure | None:
        """Return the rooftop structure that contains this segment, unless GCp is overridden."""
        if GCP_OVERRIDE_NAMES[pressure_sign] in self.loaded.factors.overrides:
            return None
        shape = self.loaded.shape
        return shape.get_rooftop_structure(shape.segment)

    def _list_rooftop_notes(self) -> list[str]:
        shape = self.loaded.shape
        return [_ROOFTOP_NOTE] if shape.get_rooftop_structure(shape.segment) else []

    @cache_method
    def _resolve_wall_gcp(self, zone: str, pressure_sign: PressureSign, is_tall: bool) -> Term:
        shape = self.loaded.shape
        zone = coefficients.resolve_wall_zone(shape, zone)
        return self._resolve_gcp(
            pressure_sign,
            lambda area_ft2, sign: cladding.compute_wall_gcp(
                zone, area_ft2, sign, shape.slope_deg, is_tall
            ),
        )

    def compute_wall_pressure(
        self, zone: str, z_ft: float, case: DesignCase, pressure_sign: PressureSign
    ) -> Term:
        """Compute the net pressure on a wall by Eq. 30.3-1, 30.4-1, 32.17-1 or 32.17-2.

        A low segment of a tall building takes the more severe of Figs. 30.3-1 and 30.4-1, each
        with its own q.

        Args:
            zone: "4" or "5".
            z_ft: The height on the wall.
            case: The design case.
            pressure_sign: "max" or "min".

        Returns:
            The pressure in psf, positive toward the surface, before the minimum of Section 30.2.2.
        """
        shape = self.loaded.shape
        kd = self.loaded.resolve_cladding_kd(case)
        pressures = []
        for is_tall in coefficients.list_wall_height_classes(shape):
            uses_qz = is_tall and (case.uses_qz_for_suction or pressure_sign == "max")
            height_ft = z_ft if is_tall else shape.h_ft
            gcp = self._resolve_wall_gcp(zone, pressure_sign, is_tall)
            pressures.append(
                self._compute_net_pressure(kd, case, pressure_sign, gcp, height_ft, uses_qz)
            )
        structure = self._get_rooftop_structure(pressure_sign)
        if structure and z_ft >= structure.base_ft:
            lateral = rooftop_pressures.compute_lateral_pressure(self.loaded, case)
            pressures.append(lateral if pressure_sign == "max" else -lateral)
        return select_governing_pressure(pressures, pressure_sign)

    def _add_wall_rows(self) -> None:
        shape = self.loaded.shape
        if self.component.height_ft is not None:
            heights_ft = {self.row_name: self.component.height_ft}
        else:
            heights_ft = {self.row_name: shape.segment.h_ft}
            # KzTor decreases above 200 ft, so the top of a taller wall is not its most severe part.
            if self.loaded.collector.tornado and shape.segment.h_ft > KZTOR_CONSTANT_MAX_FT:
                heights_ft[self.row_name + LOWER_WALL_SUFFIX] = KZTOR_CONSTANT_MAX_FT
        notes = self._list_rooftop_notes()
        if shape.also_low_cladding:
            notes.append(_BOTH_FIGURES_NOTE)
        for row_name, z_ft in heights_ft.items():
            for zone in select_zones(coefficients.WALL_ZONES, self.component.zones):
                self._add_row(
                    self._equations,
                    partial(self.compute_wall_pressure, zone, z_ft),
                    notes,
                    name=row_name,
                    zone=zone,
                    height_ft=z_ft if self._is_tall else None,
                )

    @cache_method
    def _resolve_roof_gcp(self, zone: str, pressure_sign: PressureSign) -> Term:
        compute_standard = partial(coefficients.compute_roof_gcp, self.loaded.shape, zone)
        return self._resolve_gcp(pressure_sign, compute_standard)

    def _select_roof_zones(self) -> list[str]:
        """Return this roof's requested zones. A requested zone need exist on only one segment."""
        segment_zones = coefficients.list_roof_zones(self.loaded)
        if not self.component.zones:
            return list(segment_zones)
        building_zones = [
            zone.zone for zone in self.loaded.collector.zones if zone.surface == "roof"
        ]
        available = list(dict.fromkeys([*segment_zones, *building_zones]))
        requested = select_zones(available, self.component.zones)
        return [zone for zone in requested if zone in segment_zones]

    def _compute_roof_pressure(
        self, zone: str, case: DesignCase, pressure_sign: PressureSign
    ) -> Term:
        loaded = self.loaded
        pressures = []
        for possible_zone in coefficients.list_possible_zones(loaded, zone):
            gcp = self._resolve_roof_gcp(possible_zone, pressure_sign)
            gcp = self._apply_kvt(possible_zone, case, gcp)
            kd = loaded.resolve_cladding_kd(case, possible_zone, True)
            pressures.append(
                self._compute_net_pressure(
                    kd, case, pressure_sign, gcp, loaded.shape.h_ft, uses_qz=False
                )
            )
        structure = self._get_rooftop_structure(pressure_sign)
        if structure and pressure_sign == "min":
            kvt = loaded.shape.roof_shape.get_uplift_kvt(zone)
            pressures.append(
                rooftop_pressures.compute_uplift_pressure(loaded, structure, case, kvt)
            )
        if loaded.has_free_roof_case:
            # A free roof's zone 3 runs along every edge, so it can overlap any zone of this roof.
            for flow in loaded.flow_conditions:
                pressures.append(self._compute_free_roof_pressure("3", flow, case, pressure_sign))
        return select_governing_pressure(pressures, pressure_sign)

    def _add_roof_rows(self) -> None:
        for zone in self._select_roof_zones():
            compute_pressure = partial(self._compute_roof_pressure, zone)
            self._add_row(self._equations, compute_pressure, self._list_rooftop_notes(), zone=zone)
        if self.include_step:
            self._add_row(
                self._equations,
                self._compute_step_pressure,
                [_STEP_NOTE],
                only_sign="max",
                surface="step",
                zone="4",
                part="foot of a step",
            )

    def _compute_step_pressure(self, case: DesignCase, pressure_sign: PressureSign) -> Term:
        """Return the downward pressure on the low roof at a step (Fig. 30.3-3)."""
        shape = self.loaded.shape
        gcp = self._resolve_gcp(pressure_sign, partial(coefficients.compute_step_gcp, shape))
        kd = self.loaded.resolve_cladding_kd(case)
        return self._compute_net_pressure(kd, case, pressure_sign, gcp, shape.h_ft, uses_qz=False)

    def _add_overhang_rows(self) -> None:
        """Add the pressures of Eq. 30.7-1 and 32.17-5."""
        loaded = self.loaded
        enclosure_class = self.component.interior
        interior = (
            InternalPressure.from_enclosure_class(enclosure_class)
            if enclosure_class
            else loaded.interior
        )

        def compute_pressure(
            drawn_zone: str, case: DesignCase, pressure_sign: PressureSign
        ) -> Term:
            pressures = []
            for zone in coefficients.list_possible_zones(loaded, drawn_zone):
                compute_standard = partial(coefficients.compute_overhang_gcp, loaded.shape, zone)
                gcp = self._apply_kvt(
                    zone, case, self._resolve_gcp(pressure_sign, compute_standard)
                )
                kd = loaded.resolve_cladding_kd(case, zone, True)
                gcpi = interior.resolve_gcpi(loaded.factors, case, pressure_sign)
                pressures.append(case.compute_net_pressure(loaded.compute_qh(case), kd, gcp, gcpi))
            return select_governing_pressure(pressures, pressure_sign)

        for zone in self._select_roof_zones():
            self._add_row(_OVERHANG_EQUATIONS, partial(compute_pressure, zone), zone=zone)

    @cache_method
    def _resolve_parapet_gcp(self, face: str, wall_zone: str, pressure_sign: PressureSign) -> Term:
        """Return the wall's GCp, or for suction on the inner face, that of the roof behind it."""
        shape = self.loaded.shape
        symbol = f"GCp,{face}"
        if face == "outer" or pressure_sign == "max":
            compute_standard = partial(coefficients.compute_wall_gcp, shape, wall_zone)
            return self._resolve_gcp(pressure_sign, compute_standard, symbol)

        def compute_roof_suction() -> Coefficient:
            last_zone = coefficients.find_zone_behind_parapet(shape, wall_zone)
            roof_zones = coefficients.list_roof_zones(self.loaded)
            edge_zones = [zone for zone in roof_zones if "2" <= zone[0] <= last_zone]
            gcps = [
                coefficients.compute_roof_gcp(shape, zone, self._area_ft2, pressure_sign)
                for zone in edge_zones or roof_zones
            ]
            return select_governing(gcps, pressure_sign)

        return self.loaded.factors.resolve_factor(
            symbol, "gcp_inner_negative", compute_roof_suction
        )

    def _add_parapet_rows(self) -> None:
        """Add the pressures of Eq. 30.6-1 and 32.17-4."""
        loaded = self.loaded
        top_ft = loaded.shape.segment.parapet_top_ft
        interior = InternalPressure.from_enclosure_class(self.component.interior or "solid")

        def compute_face_pressure(
            face: str, zone: str, case: DesignCase, pressure_sign: PressureSign
        ) -> Term:
            qp = loaded.factors.compute_q(case, top_ft, "qp")
            gcp = self._resolve_parapet_gcp(face, zone, pressure_sign)
            gcpi = interior.resolve_gcpi(loaded.factors, case, pressure_sign)
            return case.compute_net_pressure(qp, loaded.resolve_cladding_kd(case), gcp, gcpi)

        def compute_total_pressure(
            zone: str, case: DesignCase, pressure_sign: PressureSign
        ) -> Term:
            inner_gcp = self._resolve_parapet_gcp("inner", zone, OPPOSITE_SIGNS[pressure_sign])
            outer_gcp = self._resolve_parapet_gcp("outer", zone, pressure_sign)
            qp = loaded.factors.compute_q(case, top_ft, "qp")
            return qp * loaded.resolve_cladding_kd(case) * (outer_gcp - inner_gcp)

        add_row = partial(self._add_row, _PARAPET_EQUATIONS, height_ft=top_ft)
        requested = set(select_zones(("2", "3", "4", "5"), self.component.zones))
        added_roof_zones = set()
        for wall_zone, default_roof_zone in (("4", "2"), ("5", "3")):
            roof_zone = coefficients.find_zone_behind_parapet(loaded.shape, wall_zone)
            if requested.isdisjoint({wall_zone, roof_zone, default_roof_zone}):
                continue
            compute_total = partial(compute_total_pressure, wall_zone)
            add_row(compute_total, _PARAPET_NOTES, zone=wall_zone, part="both faces")
            if not self.is_listed:
                continue
            compute_outer = partial(compute_face_pressure, "outer", wall_zone)
            add_row(compute_outer, zone=wall_zone, part="outer face")
            if roof_zone not in added_roof_zones:
                compute_inner = partial(compute_face_pressure, "inner", wall_zone)
                add_row(compute_inner, zone=roof_zone, part="inner face")
                added_roof_zones.add(roof_zone)

    def _compute_canopy_height_ratio(self, segments: list[BuildingSegment]) -> float:
        """Return the canopy's height over the eave height, on the segment where it is greatest."""
        height_ft = self.component.height_ft
        if height_ft is None:
            return 1.0
        eaves_ft = [segment.eave_ft for segment in segments]
        high_enough_ft = [eave_ft for eave_ft in eaves_ft if eave_ft and eave_ft >= height_ft]
        if not high_enough_ft:
            raise InputError(
                f"height_ft is {height_ft:g} ft, but an attached canopy must be at or below the "
                f"eave, which is at {max(eaves_ft):g} ft."
            )
        return height_ft / min(high_enough_ft)

    def _add_canopy_rows(self) -> None:
        """Add the pressures of Eq. 30.9-1 and 32.17-6."""
        loaded = self.loaded
        shape = loaded.shape
        overrides = loaded.factors.overrides
        segments = [shape.segment] if self.component.level else list(shape.segments)
        height_ratio = self._compute_canopy_height_ratio(segments)
        # The figure for the building's h applies too.
        segments += [segment for segment in shape.segments if segment.h_ft == shape.h_ft]
        is_tall = shape.h_ft > cladding.MAX_LOW_RISE_HEIGHT_FT

        notes = ["A canopy's slope must not exceed 2%."]
        if is_tall:
            notes.append("Eq. 32.17-6 applies to h up to 60 ft, and is extended here above that.")
        if self.component.height_ft is None:
            notes.append("With no height_ft, the canopy is at the eave, its most severe location.")
        is_below_curves = is_tall and height_ratio < cladding.MIN_TALL_CANOPY_HEIGHT_RATIO
        if is_below_curves and "gcp_negative" not in overrides:
            notice = building_notices.CANOPY_BELOW_CURVES.fill_placeholders(name=self.row_name)
            loaded.collector.notices.append(notice)

        def compute_pressure(part: str, case: DesignCase, pressure_sign: PressureSign) -> Term:
            compute_standard = partial(
                coefficients.compute_canopy_gcp, segments, part, height_ratio
            )
            gcp = self._resolve_gcp(pressure_sign, compute_standard)
            return loaded.compute_qh(case) * loaded.resolve_cladding_kd(case) * gcp

        parts = ["net"]
        if set(GCP_OVERRIDE_NAMES.values()).isdisjoint(overrides):
            parts += ["upper face", "lower face"]
        for part in parts:
            self._add_row(_CANOPY_EQUATIONS, partial(compute_pressure, part), notes, part=part)

    def _add_underside_rows(self) -> None:
        """Add the pressures on an elevated building's underside (Sections 30.3 and 30.4)."""
        shape = self.loaded.shape
        if not has_loaded_underside(self.loaded):
            raise InputError(
                'The surface "underside" requires building.elevated.underside_height_ft of at '
                f"least 2 ft, not {shape.underside_ft:g} ft."
            )
        z_ft = compute_elevated_reference_height_ft(shape.underside_ft, shape.h_ft)
        figures = [coefficients.select_underside_figure(shape)]
        # A tall building with a low segment takes the more severe of the two figures.
        has_low_segment = any(
            segment.h_ft <= cladding.MAX_LOW_RISE_HEIGHT_FT for segment in shape.segments
        )
        if has_low_segment and cladding.FLAT_ROOF_FIGURE not in figures:
            figures.append(cladding.FLAT_ROOF_FIGURE)

        def compute_pressure(zone: str, case: DesignCase, pressure_sign: PressureSign) -> Term:
            kd = self.loaded.resolve_cladding_kd(case, zone)
            pressures = []
            for figure in figures:
                if zone == "4":
                    compute_standard = partial(coefficients.compute_wall_gcp, shape, zone)
                else:
                    compute_standard = partial(cladding.compute_roof_gcp, figure, zone)
                gcp = self._resolve_gcp(pressure_sign, compute_standard)
                uses_qz = figure == cladding.TALL_BUILDING_FIGURE
                pressures.append(
                    self._compute_net_pressure(kd, case, pressure_sign, gcp, z_ft, uses_qz)
                )
            return select_governing_pressure(pressures, pressure_sign)

        for zone in select_zones((*cladding.get_roof_zones(figures[0]), "4"), self.component.zones):
            notes = [_UNDERSIDE_ZONE_4_NOTE] if zone == "4" else []
            only_sign: PressureSign | None = "max" if zone == "4" else None
            self._add_row(
                self._equations, partial(compute_pressure, zone), notes, only_sign, zone=zone
            )

    def _compute_free_roof_pressure(
        self, zone: str, flow: str, case: DesignCase, pressure_sign: PressureSign
    ) -> Term:
        """Return the pressure of Eq. 30.5-1 or 32.17-3, with the greatest G of any direction."""
        loaded = self.loaded
        shape = loaded.shape
        area_over_a2 = self._area_ft2 / zone_layout.compute_roof_edge_distance_ft(shape) ** 2
        standard_cn = free_roofs.compute_cladding_cn(
            loaded.free_roof_type, shape.slope_deg, zone, area_over_a2, pressure_sign, flow
        )
        override_name = "cn_positive" if pressure_sign == "max" else "cn_negative"
        gust_factors = [
            loaded.resolve_gust_factor(case, direction) for direction in shape.directions
        ]
        kd_g = loaded.resolve_cladding_kd(case) * max(gust_factors, key=lambda g: g.value)
        return (
            loaded.compute_qh(case)
            * kd_g
            * loaded.factors.resolve_factor("CN", override_name, standard_cn)
        )

    def _add_free_roof_rows(self) -> None:
        if self.component.surface != "roof":
            raise NotCoveredError(
                f'surface is "{self.component.surface}", but on an open building Section 30.5 '
                'covers only "roof".'
            )
        for flow in self.loaded.flow_conditions:
            for zone in select_zones(coefficients.BASIC_ROOF_ZONES, self.component.zones):
                compute_pressure = partial(self._compute_free_roof_pressure, zone, flow)
                self._add_row(_FREE_ROOF_EQUATIONS, compute_pressure, zone=zone, part=flow)
