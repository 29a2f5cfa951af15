"""The arched roof (Figs. 27.3-3 and 30.3-8), and the base class that it shares with the dome."""

import math
from dataclasses import dataclass
from functools import cached_property, partial
from typing import override

from hazard.asce7 import cladding, curved_roofs, directionality
from hazard.asce7.coefficient import Coefficient, NotCoveredError, PressureSign, select_governing
from hazard.building.roofs.base import Profile, RoofBand, RoofShape, RoofWind
from hazard.building.roofs.gable import GableRoof
from hazard.building.roofs.zone_layouts import INTERIOR_ZONE, ZoneLayer
from hazard.notices import methods as methods_notices
from hazard.notices.notice import Notice

_FIGURE = "30.3-8"
_MAX_EQUIVALENT_GABLE_DEG = 45.0
# The section has a vertex at equal angles. This count puts vertices at the quarter points.
_CHORD_COUNT = 24


@dataclass(frozen=True)
class CurvedRoof(RoofShape):
    """The base of arches and domes. `slope_deg` is a circular arc's slope at the springline."""

    required_keys = ("roof_rise_ft",)
    may_spring_from_ground = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "slope_deg", math.degrees(2 * math.atan(2 * self.rise_ratio)))

    @property
    def rise_ratio(self) -> float:
        """The rise divided by the span."""
        return self.user_rise_ft / self.width_ft

    @property
    @override
    def rise_ft(self) -> float:
        return self.user_rise_ft

    @property
    @override
    def zones_follow_outline(self) -> bool:
        return False

    @property
    def radius_ft(self) -> float:
        """The radius of curvature."""
        return (self.width_ft**2 / 4 + self.rise_ft**2) / (2 * self.rise_ft)

    def compute_height_ft(self, offset_ft: float) -> float:
        """Compute the height above the springline at a horizontal distance from the crown."""
        if self.rise_ratio > 0.5:  # an arch higher than a semicircle is half an ellipse
            return self.rise_ft * math.sqrt(max(1 - (2 * offset_ft / self.width_ft) ** 2, 0))
        above_center_ft = math.sqrt(max(self.radius_ft**2 - offset_ft**2, 0))
        return above_center_ft - self.radius_ft + self.rise_ft

    @override
    def compute_section(self) -> Profile:
        half_ft = self.width_ft / 2
        offsets_ft = (
            -half_ft * math.cos(math.pi * n / _CHORD_COUNT) for n in range(1, _CHORD_COUNT)
        )
        return [
            (0.0, 0.0),
            *((half_ft + offset_ft, self.compute_height_ft(offset_ft)) for offset_ft in offsets_ft),
            (self.width_ft, 0.0),
        ]

    @override
    def get_cladding_kdt(self, essential: bool, zone: str | None) -> Coefficient:
        """Return the greater KdT where two rows of Table 32.6-1 apply to an essential facility."""
        return super().get_cladding_kdt(essential, zone) if essential else self.mwfrs_kdt

    @override
    def get_uplift_kvt(self, zone: str) -> Coefficient:
        kvt = directionality.get_cladding_uplift_kvt("1", self.slope_deg)
        return kvt._replace(source=f"{kvt.source}, for a zone that the table does not list")


class ArchRoof(CurvedRoof):
    """A barrel vault with its axis parallel to the length, on walls or from the ground."""

    name = "arch"
    extra_zones = ("A", "B", "C2", "C3")
    kd = Coefficient(0.85, "Table 26.6-1, arched roof")
    mwfrs_kdt = Coefficient(0.85, "Table 32.6-1: Kd, arched roof")

    @property
    @override
    def h_above_eave_ft(self) -> float:
        return self.rise_ft / 2

    @cached_property
    def _equivalent_gable(self) -> GableRoof:
        """The gable roof whose edge and corner zones apply at the perimeter, as zones C2 and C3."""
        return GableRoof(
            self.length_ft, self.width_ft, min(self.slope_deg, _MAX_EQUIVALENT_GABLE_DEG)
        )

    @property
    def _gable_figure(self) -> str:
        return self._equivalent_gable.select_figures(tall=False)[0]

    @override
    def validate_dimensions(self) -> None:
        try:
            curved_roofs.compute_arch_cp(self.rise_ratio, True, "center", "min")
        except NotCoveredError as error:
            raise NotCoveredError(str(error), "roof_rise_ft") from None

    @override
    def list_notices(self) -> list[Notice]:
        if self.slope_deg > _MAX_EQUIVALENT_GABLE_DEG:
            return [
                methods_notices.ARCH_STEEP_AT_SPRINGLINE.fill_placeholders(slope_deg=self.slope_deg)
            ]
        return []

    @override
    def build_bands(self, wind: RoofWind) -> list[RoofBand]:
        if not wind.across_ridge:
            return wind.build_strips()
        quarter_ft = wind.l_ft / 4
        projection_ft2 = self.length_ft * self.compute_height_ft(self.width_ft / 4)
        cp = partial(curved_roofs.compute_arch_cp, self.rise_ratio, self.eave_ft > 0)
        return [
            RoofBand(
                "windward quarter",
                0,
                quarter_ft,
                partial(cp, "windward"),
                projected_area_ft2=projection_ft2,
            ),
            RoofBand("centre half", quarter_ft, 3 * quarter_ft, partial(cp, "center")),
            RoofBand(
                "leeward quarter",
                3 * quarter_ft,
                wind.l_ft,
                partial(cp, "leeward"),
                "cp_leeward_roof",
                -projection_ft2,
            ),
        ]

    @override
    def select_figures(self, tall: bool) -> tuple[str, ...]:
        return (_FIGURE,)

    @override
    def get_zones(self, figure: str) -> tuple[str, ...]:
        return self.extra_zones

    @override
    def get_zone_layers(self, figure: str) -> tuple[ZoneLayer, ...]:
        quarter_ft = self.width_ft / 4
        *_, edge, corner = self._equivalent_gable.get_zone_layers(self._gable_figure)
        if self._gable_figure != cladding.FLAT_ROOF_FIGURE:
            edge = ZoneLayer(
                "2", "Within a of an edge", ("a",), lambda roof, a, h: roof.select_edge_band(a)
            )
        return (
            INTERIOR_ZONE._replace(
                zone="A", extent="The outer quarters of the span", mark="unconfirmed"
            ),
            ZoneLayer(
                "B",
                "The center half of the span",
                (),
                lambda roof, a, h: roof.select_ridge(quarter_ft),
                "unconfirmed",
                {"span/4": quarter_ft},
            ),
            edge._replace(zone="C2"),
            corner._replace(zone="C3", extent=corner.extent.replace("ridge", "crown")),
        )

    @override
    def compute_gcp(
        self, figure: str, zone: str, area_ft2: float, sign: PressureSign
    ) -> Coefficient:
        """Compute GCp. Zone C, whose curves fall with area, is at least as severe as A and B."""
        compute_zone_gcp = partial(
            curved_roofs.compute_arch_gcp, self.rise_ratio, self.eave_ft > 0, sign=sign
        )
        if zone in "AB":
            return compute_zone_gcp(zone)
        gable_gcp = self._equivalent_gable.compute_gcp(self._gable_figure, zone[1], area_ft2, sign)
        source = f"Fig. {_FIGURE}, zone C: zone {zone[1]} of {gable_gcp.source}"
        return select_governing(
            [gable_gcp._replace(source=source), compute_zone_gcp("A"), compute_zone_gcp("B")], sign
        )

    @override
    def get_uplift_kvt(self, zone: str) -> Coefficient:
        return (
            super().get_uplift_kvt(zone)
            if zone in "AB"
            else self._equivalent_gable.get_uplift_kvt(zone[1])
        )

    @override
    def get_zone_behind_parapet(self, figure: str, wall_zone: str) -> str:
        return "C" + self._equivalent_gable.get_zone_behind_parapet(self._gable_figure, wall_zone)

    @override
    def get_wall_zone_below(self, figure: str, zone: str) -> str:
        return "5" if zone.startswith("C") else "4"
