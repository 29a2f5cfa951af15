"""MWFRS pressures on a building with walls: Sections 27.3.1 and 32.15.1."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, partial
from itertools import pairwise
from typing import NamedTuple

import shapely

from hazard.asce7 import mwfrs
from hazard.asce7.coefficient import Coefficient, PressureSign
from hazard.asce7.directionality import KVT_MWFRS_UPLIFT
from hazard.asce7.velocity_pressure import KZTOR_CONSTANT_MAX_FT
from hazard.building.geometry.segment import BuildingSegment
from hazard.building.roofs.base import RoofBand, RoofShape, RoofWind
from hazard.loads.mwfrs_directional.model import MwfrsModel
from hazard.loads.mwfrs_directional.panels import ProjectedPanel, clip_panels
from hazard.loads.trace.design_cases import DesignCase
from hazard.loads.trace.terms import Term, cache_method
from hazard.notices import building as building_notices
from hazard.results import DIRECTION_LABELS

PRESSURE_EQUATIONS = ("Eq. 27.3-1", "Eq. 32.15-1")
WALL_SIDES = ("windward", "leeward", "side")
SHORT_WING_NAME = "leeward wall, short part"
SHORT_WING_ZONE = "short part"
# The heights at which wall pressures are listed if the building file gives none.
DEFAULT_WALL_HEIGHTS_FT = (15, 30, 60, 100, 150, 200, 250, 300, 400, 500, 750, 1000, 1500, 2000)
_OVERHANG_EQUATIONS = ("Section 27.3.3", "Section 32.15")
_SHORT_WING_NOTE = (
    "The leeward wall of a wing or segment that is short in the wind direction uses that part's "
    "L/B. This row is the most severe such wall; the forces list each one."
)
_UNDERSIDE_NOTE = (
    "For the underside, h is its height above grade. Suction acts downward, and must not be used "
    "to resist overturning."
)


class BandedRoof(NamedTuple):
    """A roof divided into the bands of Figs. 27.3-1 to 27.3-3, from its windward edge.

    Attributes:
        name: The segment's name, or None if the structure has one roof.
        segment: The segment that has the roof.
        bands: The bands that cover the roof in plan.
        drag_bands: The bands that contribute to the base shear, including any vertical faces.
    """

    name: str | None
    segment: BuildingSegment
    bands: list[RoofBand]
    drag_bands: list[RoofBand]

    @property
    def vertical_faces(self) -> list[RoofBand]:
        """The vertical faces of a sawtooth roof, which have no plan length and are not in `bands`."""
        return [band for band in self.drag_bands if not band.length_ft]


class ShortWings(NamedTuple):
    """The leeward walls whose Cp is more severe than their tier's: the lowest Cp, and their extent."""

    cp: Coefficient
    bottom_ft: float
    top_ft: float


def is_height_dependent(side: str, case: DesignCase) -> bool:
    """Return whether the wall on `side` uses qz instead of qh (Eq. 27.3-1 and 32.15-1)."""
    return side == "windward" or case.uses_qz_for_suction


def _measure_projected_lengths_ft(outline: shapely.Geometry) -> tuple[float, float]:
    """Return the lengths of an outline's projections on x and y, excluding gaps between parts."""
    bounds = shapely.bounds(shapely.get_parts(outline))
    lengths_ft = [0.0, 0.0]
    for axis in (0, 1):
        covered_to_ft = -math.inf
        for start_ft, end_ft in sorted(bounds[:, axis::2].tolist()):
            lengths_ft[axis] += max(0.0, end_ft - max(start_ft, covered_to_ft))
            covered_to_ft = max(covered_to_ft, end_ft)
    # Without rounding, floating-point error in a rotated rectangle can add a sliver of a band.
    return round(lengths_ft[0], 6), round(lengths_ft[1], 6)


class WalledMwfrsModel(MwfrsModel):
    """An enclosed, partially enclosed or partially open building under wind in one direction."""

    @property
    def space_models(self) -> list[WalledMwfrsModel]:
        """A model for each interior space, with that space's internal pressure."""
        # Caching `self` would make a reference cycle, which delays freeing the result.
        return self._distinct_space_models or [self]

    @cached_property
    def _distinct_space_models(self) -> list[WalledMwfrsModel]:
        return [
            replace(
                self,
                loaded=replace(self.loaded, interior=space.interior),
                space_names=space.segment_names,
            )
            for space in self.loaded.interior.spaces
        ]

    @cached_property
    def space_top_ft(self) -> float:
        """The top of the exterior walls of this model's space, or infinity for a whole structure."""
        if not self.space_names:
            return math.inf
        tops_ft = [
            wall.top_ft
            for wall in self.loaded.shape.walls
            if wall.surface != "parapet" and wall.segment.name in self.space_names
        ]
        return max(tops_ft, default=0.0)

    def list_roof_segments(self, roof: BandedRoof) -> list[BuildingSegment]:
        """Return the segments of this model's space that are under `roof`."""
        segments = self.loaded.shape.list_roof_segments(roof.segment)
        if not self.space_names:
            return segments
        return [segment for segment in segments if segment.name in self.space_names]

    def iter_space_roofs(self) -> Iterator[tuple[BandedRoof, list[str]]]:
        """Yield each roof over this model's space, with the segment names that label it."""
        for roof in self.roofs:
            if names := [segment.name for segment in self.list_roof_segments(roof)]:
                yield roof, names if roof.name or self.space_names else []

    @cached_property
    def wall_base_ft(self) -> float:
        """The bottom of the walls: grade, unless wind passes under them (Section 27.3.1.1)."""
        elevated = self.loaded.building.elevated
        if elevated is None:
            return 0.0
        opening_ft2 = self.direction.b_ft * elevated.underside_height_ft
        plan_ft2 = sum(roof.outline.area for roof in self.loaded.shape.roofs)
        has_flow_beneath = mwfrs.can_wind_pass_beneath(
            self.support_area_ft2 / opening_ft2,
            elevated.support_plan_area_ft2 / plan_ft2,
            self.direction.l_ft / self.direction.b_ft,
        )
        return elevated.underside_height_ft if has_flow_beneath else 0.0

    @property
    def support_area_ft2(self) -> float:
        """The projected area of an elevated building's supports."""
        elevated = self.loaded.building.elevated
        if elevated is None:
            return 0.0
        if self.direction.across_ridge:
            return elevated.support_area_along_width_ft2
        return elevated.support_area_along_length_ft2

    @property
    def _support_q_height_ft(self) -> float:
        return mwfrs.compute_elevated_reference_height_ft(self.wall_base_ft, self.loaded.shape.h_ft)

    def get_wall_cp(self, side: str, z_ft: float, leeward_cp: Coefficient | None = None) -> Term:
        """Return a wall's external pressure coefficient (Fig. 27.3-1), or its override.

        Args:
            side: "windward", "leeward" or "side".
            z_ft: The height on the wall.
            leeward_cp: The Cp of a leeward wall, if it differs from that of the tier at `z_ft`.

        Returns:
            Cp.
        """
        if side == "windward":
            standard = mwfrs.CP_WINDWARD_WALL
        elif side == "leeward":
            standard = leeward_cp or self.projection.get_tier_cp(z_ft)
        else:
            standard = mwfrs.CP_SIDE_WALL
        return self.loaded.factors.resolve_factor("Cp", f"cp_{side}", standard)

    def is_short_wing(self, cp: Coefficient, panels: list[ProjectedPanel]) -> bool:
        """Return whether the leeward `cp` is more severe than the tier's Cp on all of `panels`."""
        return all(cp.value < self.projection.get_tier_cp(panel.top_ft).value for panel in panels)

    @cached_property
    def short_wings(self) -> ShortWings | None:
        """The leeward walls of wings that are short in the wind direction, if there are any."""
        if "cp_leeward" in self.loaded.factors.overrides:
            return None
        cps = []
        panels = []
        for cp, wall_panels in self.faces.leeward_walls:
            for panel in clip_panels(wall_panels, self.wall_base_ft):
                if cp and self.is_short_wing(cp, [panel]) and panel.bottom_ft < self.space_top_ft:
                    cps.append(cp)
                    panels.append(panel)
        if not panels:
            return None
        return ShortWings(
            cp=min(cps, key=lambda cp: cp.value),
            bottom_ft=min(panel.bottom_ft for panel in panels),
            top_ft=min(max(panel.top_ft for panel in panels), self.space_top_ft),
        )

    @cache_method
    def find_wall_top_ft(self, side: str) -> float:
        """Return the greatest height of the walls on `side`, or 0 if there are none."""
        if side != "side":
            return max((panel.top_ft for panel in self.faces.list_wall_panels(side)), default=0.0)
        transverse_axis = 1 - self.direction.axis
        tops_ft = [
            wall.top_ft
            for wall in self.loaded.shape.walls
            if wall.surface != "parapet" and abs(wall.normal[transverse_axis]) > 1e-6
        ]
        return max(tops_ft, default=0.0)

    def _build_roof_wind(
        self, segment: BuildingSegment, h_ft: float, segment_h_ft: float
    ) -> RoofWind:
        """Return the wind on a segment's roof. `h_ft` is the height of the whole structure."""
        is_normal_to_ridge, sign = segment.compute_roof_heading(
            self.direction.axis, self.direction.sign
        )
        ridge_length_ft, span_ft = _measure_projected_lengths_ft(
            segment.to_roof_axes(segment.outline)
        )
        b_ft, l_ft = (
            (ridge_length_ft, span_ft) if is_normal_to_ridge else (span_ft, ridge_length_ft)
        )
        segment_h_over_l = segment_h_ft / l_ft
        overall_h_over_l = h_ft / self.direction.l_ft
        return RoofWind(
            is_normal_to_ridge,
            sign,
            b_ft,
            l_ft,
            segment.eave_ft,
            segment_h_over_l,
            h_ft,
            overall_h_over_l,
            self.loaded.options.reduce_roof_cp_by_area,
        )

    @cached_property
    def roofs(self) -> list[BandedRoof]:
        """The structure's roofs, each divided into bands."""
        shape = self.loaded.shape
        roofs = []
        for segment in shape.roofs:
            wind = self._build_roof_wind(segment, shape.h_ft, segment.h_ft)
            name = segment.name if len(shape.roofs) > 1 else None
            drag_bands = [] if segment.has_flat_roof else segment.roof_shape.build_drag_bands(wind)
            roofs.append(
                BandedRoof(name, segment, segment.roof_shape.build_bands(wind), drag_bands)
            )
        return roofs

    @cached_property
    def underside_bands(self) -> list[RoofBand]:
        """The bands of an elevated building's underside, which is zoned as a flat roof."""
        if not self.wall_base_ft:
            return []
        shape = self.loaded.shape
        floor = shape.segment._replace(outline=shape.plan.outline.envelope, ridge_rad=0.0)
        bands = self._build_roof_wind(floor, self.wall_base_ft, self.wall_base_ft).build_strips()
        return [band._replace(override="cp_underside_{sign}") for band in bands]

    @cache_method
    def _get_band_cp(self, band: RoofBand, pressure_sign: PressureSign) -> Term:
        override_name = band.override.format(sign=pressure_sign)
        return self.loaded.factors.resolve_factor("Cp", override_name, band.cp(pressure_sign))

    def compute_roof_cp(
        self, band: RoofBand, case: DesignCase, pressure_sign: PressureSign
    ) -> Term:
        """Return a band's maximum or minimum Cp, times KvT in a tornado (Table 32.14-1)."""
        kvt = KVT_MWFRS_UPLIFT if pressure_sign == "min" else None
        return self.loaded.factors.apply_kvt(case, self._get_band_cp(band, pressure_sign), kvt)

    def compute_drag_cp(self, band: RoofBand, case: DesignCase) -> Term:
        """Return the roof Cp (Fig. 27.3-1) that gives the greatest downwind force on `band`."""
        is_windward = band.projected_area_ft2 > 0
        return self.compute_roof_cp(band, case, "max" if is_windward else "min")

    def compute_external_pressure(
        self, case: DesignCase, q: Term, cp: Term, roof_shape: RoofShape | None = None
    ) -> Term:
        """Compute q Kd G Cp, the external term of Eq. 27.3-1 or 32.15-1.

        Args:
            case: The design case.
            q: The velocity pressure, in psf.
            cp: The pressure or force coefficient.
            roof_shape: The roof that determines Kd, or None for a wall.

        Returns:
            The pressure in psf, positive toward the surface.
        """
        return (
            q * self.loaded.resolve_mwfrs_kd(case, roof_shape) * self.compute_gust_factor(case) * cp
        )

    def _compute_net_pressure(
        self,
        case: DesignCase,
        pressure_sign: PressureSign,
        q: Term,
        cp: Term,
        z_ft: float,
        roof_shape: RoofShape | None = None,
    ) -> Term:
        gcpi = self.loaded.resolve_gcpi(case, pressure_sign)
        qi = self.loaded.compute_qi(case, pressure_sign, z_ft)
        kd = self.loaded.resolve_mwfrs_kd(case, roof_shape)
        return case.compute_net_pressure(q, kd, self.compute_gust_factor(case) * cp, gcpi, qi)

    @cache_method
    def list_wall_heights_ft(self, side: str) -> list[float]:
        """Return the heights at which the pressure on the `side` wall is listed, ascending."""
        heights_ft = self._list_structure_heights_ft(side)
        return heights_ft[: bisect_left(heights_ft, self.space_top_ft) + 1]

    def _list_structure_heights_ft(self, side: str) -> list[float]:
        if not (self.find_wall_top_ft(side) and self.space_top_ft):
            return []
        shape = self.loaded.shape
        wall_top_ft = self.find_wall_top_ft("windward" if side == "windward" else "leeward")
        top_ft = max(shape.h_ft, wall_top_ft)
        defaults_ft = [
            z_ft for z_ft in DEFAULT_WALL_HEIGHTS_FT if self.wall_base_ft < z_ft < top_ft
        ]
        requested_ft = self.loaded.options.wall_heights_ft or defaults_ft
        heights_ft = sorted({*requested_ft, *(roof.h_ft for roof in shape.roofs), top_ft})
        if side == "windward":
            return heights_ft

        cp_changes_ft = []
        if side == "leeward":
            for lower, upper in pairwise(self.projection.tiers):
                if lower.leeward_cp.value != upper.leeward_cp.value:
                    cp_changes_ft.append(lower.top_ft)
        # On leeward and side walls, q varies with height only in a tornado and above 200 ft.
        if top_ft <= KZTOR_CONSTANT_MAX_FT or not self.loaded.collector.tornado:
            return sorted({*cp_changes_ft, shape.h_ft})
        upper_heights_ft = [z_ft for z_ft in heights_ft if z_ft > KZTOR_CONSTANT_MAX_FT]
        return sorted({*cp_changes_ft, KZTOR_CONSTANT_MAX_FT, *upper_heights_ft})

    @cache_method
    def compute_wall_pressure(
        self,
        side: str,
        z_ft: float,
        leeward_cp: Coefficient | None,
        case: DesignCase,
        pressure_sign: PressureSign,
    ) -> Term:
        """Compute the net pressure on a wall by Eq. 27.3-1 or 32.15-1.

        Args:
            side: "windward", "leeward" or "side".
            z_ft: The height on the wall.
            leeward_cp: The Cp of a leeward wall, if it differs from that of the tier at `z_ft`.
            case: The design case.
            pressure_sign: "max" or "min", which selects the sign of the internal pressure.

        Returns:
            The pressure in psf, positive toward the surface.
        """
        loaded = self.loaded
        q = (
            loaded.factors.compute_q(case, z_ft)
            if is_height_dependent(side, case)
            else loaded.compute_qh(case)
        )
        cp = self.get_wall_cp(side, z_ft, leeward_cp)
        return self._compute_net_pressure(case, pressure_sign, q, cp, z_ft)

    def add_wall_rows(self) -> None:
        """Add the pressures on the windward, leeward and side walls (Eq. 27.3-1 and 32.15-1)."""
        collector = self.loaded.collector
        for side in WALL_SIDES:
            for z_ft in self.list_wall_heights_ft(side):
                label = self.build_row_label(
                    f"{side} wall", "wall", self.space_names, zone=side, height_ft=z_ft
                )
                compute_pressure = partial(self.compute_wall_pressure, side, z_ft, None)
                collector.add_row(label, PRESSURE_EQUATIONS, compute_pressure)
        if wings := self.short_wings:
            z_ft = min(wings.top_ft, KZTOR_CONSTANT_MAX_FT)
            collector.add_row(
                self.build_row_label(
                    SHORT_WING_NAME, "wall", self.space_names, zone=SHORT_WING_ZONE, height_ft=z_ft
                ),
                PRESSURE_EQUATIONS,
                partial(self.compute_wall_pressure, "leeward", z_ft, wings.cp),
                notes=[_SHORT_WING_NOTE],
            )

    @cache_method
    def compute_roof_pressure(
        self,
        roof_shape: RoofShape,
        band: RoofBand,
        case: DesignCase,
        pressure_sign: PressureSign,
        cp_sign: PressureSign | None = None,
    ) -> Term:
        """Compute the net pressure on a roof band by Eq. 27.3-1 or 32.15-1.

        Args:
            roof_shape: The roof.
            band: One of its bands.
            case: The design case.
            pressure_sign: "max" or "min", which selects the sign of the internal pressure.
            cp_sign: Which of the band's two Cp values to use. It defaults to `pressure_sign`.

        Returns:
            The pressure in psf, positive toward the surface.
        """
        cp = self.compute_roof_cp(band, case, cp_sign or pressure_sign)
        qh = self.loaded.compute_qh(case)
        return self._compute_net_pressure(
            case, pressure_sign, qh, cp, self.loaded.shape.h_ft, roof_shape
        )

    def get_overhang_underside_cp(self) -> Term:
        """Return Cp on the underside of a windward overhang (Section 27.3.3), or its override."""
        return self.loaded.factors.resolve_factor(
            "Cp,below", "cp_under_overhang", mwfrs.CP_UNDER_OVERHANG
        )

    def compute_overhang_pressure(
        self, roof: BandedRoof, case: DesignCase, pressure_sign: PressureSign
    ) -> Term:
        """Return the net downward pressure on a windward overhang in psf (Section 27.3.3)."""
        cp = (
            self.compute_roof_cp(roof.bands[0], case, pressure_sign)
            - self.get_overhang_underside_cp()
        )
        qh = self.loaded.compute_qh(case)
        return self.compute_external_pressure(case, qh, cp, roof.segment.roof_shape)

    def add_roof_rows(self, include_overhang: bool) -> None:
        """Add the pressures on each roof (Eq. 27.3-1 and 32.15-1) and, if included, its overhang."""
        collector = self.loaded.collector
        for roof, segment_names in self.iter_space_roofs():
            for band in (*roof.bands, *roof.vertical_faces):
                collector.add_row(
                    self.build_row_label("roof", "roof", segment_names, zone=band.zone),
                    PRESSURE_EQUATIONS,
                    partial(self.compute_roof_pressure, roof.segment.roof_shape, band),
                )
            if include_overhang:
                label = self.build_row_label(
                    "windward overhang", "overhang", segment_names, zone="windward"
                )
                compute_pressure = partial(self.compute_overhang_pressure, roof)
                collector.add_row(label, _OVERHANG_EQUATIONS, compute_pressure)

    def compute_underside_pressure(
        self,
        band: RoofBand,
        case: DesignCase,
        pressure_sign: PressureSign,
        cp_sign: PressureSign | None = None,
    ) -> Term:
        """Compute the net pressure on the underside of an elevated building (Section 27.3.1.1).

        Args:
            band: One of `underside_bands`.
            case: The design case.
            pressure_sign: "max" or "min", which selects the sign of the internal pressure.
            cp_sign: Which of the band's two Cp values to use. It defaults to `pressure_sign`.

        Returns:
            The pressure in psf, positive toward the surface.
        """
        z_ft = self._support_q_height_ft
        q = self.loaded.factors.compute_q(case, z_ft)
        cp = self._get_band_cp(band, cp_sign or pressure_sign)
        return self._compute_net_pressure(case, pressure_sign, q, cp, z_ft)

    def compute_support_pressure(self, case: DesignCase) -> Term:
        """Return the drag in psf on an elevated building's supports (Section 27.3.1.1)."""
        factors = self.loaded.factors
        cf = factors.resolve_factor("Cf", "cf", mwfrs.CF_SUPPORTS)
        return self.compute_external_pressure(
            case, factors.compute_q(case, self._support_q_height_ft), cf
        )

    def add_underside_rows(self) -> None:
        """Add the pressures on an elevated building's underside and supports (Section 27.3.1.1)."""
        collector = self.loaded.collector
        if not self.wall_base_ft:
            direction_text = DIRECTION_LABELS[self.direction.name]
            collector.notices.append(
                building_notices.SOLID_TO_GRADE.fill_placeholders(direction=direction_text)
            )
            return
        z_ft = self._support_q_height_ft
        for band in self.underside_bands:
            collector.add_row(
                self.build_row_label("underside", "underside", zone=band.zone, height_ft=z_ft),
                PRESSURE_EQUATIONS,
                partial(self.compute_underside_pressure, band),
                notes=[_UNDERSIDE_NOTE],
            )
        collector.add_row(
            self.build_row_label("supports", "support", height_ft=z_ft),
            PRESSURE_EQUATIONS,
            lambda case, _: self.compute_support_pressure(case),
        )
