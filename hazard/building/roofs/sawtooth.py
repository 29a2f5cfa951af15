"""The sawtooth roof (Fig. 30.3-6)."""

from typing import override

from shapely.geometry.base import BaseGeometry

from hazard.asce7 import cladding, directionality, mwfrs, repeated_roofs
from hazard.asce7.coefficient import Coefficient
from hazard.building.roofs.base import RoofBand, RoofWind
from hazard.building.roofs.monoslope import MonoslopeRoof
from hazard.building.roofs.multispan_gable import MultispanRoof, mark_assumed_per_span
from hazard.building.roofs.zone_layouts import INTERIOR_ZONE, RoofPlan, ZoneLayer
from hazard.notices import methods as methods_notices
from hazard.notices.notice import Notice

_MAX_CONFIRMED_SLOPE_DEG = 30


class SawtoothRoof(MultispanRoof):
    """Equal monoslope spans, each ending in a vertical face. The last face is the high wall.

    Zone 3A is zone 3 of span A, which adjoins the high wall.
    """

    name = "sawtooth"
    span_shape = MonoslopeRoof
    is_symmetric = False
    extra_zones = ("3A",)
    figures_by_max_slope = ((10, cladding.FLAT_ROOF_FIGURE), (90, repeated_roofs.SAWTOOTH_FIGURE))

    @override
    def list_notices(self) -> list[Notice]:
        notices = super().list_notices()
        if self.slope_deg > _MAX_CONFIRMED_SLOPE_DEG:
            notices.append(
                methods_notices.SAWTOOTH_STEEP.fill_placeholders(slope_deg=self.slope_deg)
            )
        return notices

    @override
    def build_drag_bands(self, wind: RoofWind) -> list[RoofBand]:
        """Build the bands of the slopes, and one for the vertical faces, which are loaded as walls."""
        if not wind.across_ridge:
            return []
        span_ft = wind.l_ft / self.span_count
        if wind.sign < 0:
            wall_cp = mwfrs.CP_WINDWARD_WALL
            override = "cp_windward"
        else:
            wall_cp = mwfrs.compute_leeward_wall_cp(span_ft / wind.b_ft)
            override = "cp_leeward"
        cp = mark_assumed_per_span(wall_cp)
        projection_ft2 = -wind.sign * (self.span_count - 1) * self.length_ft * self.rise_ft
        faces = RoofBand("upright faces", span_ft, span_ft, lambda _: cp, override, projection_ft2)
        return [band for band in (*self.build_span_bands(wind), faces) if band.projected_area_ft2]

    @override
    def get_zone_layers(self, figure: str) -> tuple[ZoneLayer, ...]:
        """Return the zone layout. The sources differ on which corners are 2a long, so all are."""
        if self.zones_follow_outline:
            return super().get_zone_layers(figure)

        def build_corners(roof: RoofPlan, a_ft: float, h_ft: float) -> BaseGeometry:
            return self.select_ridges_and_valleys(roof, 2 * a_ft) & roof.select_rakes(a_ft)

        def build_span_a_corners(roof: RoofPlan, a_ft: float, h_ft: float) -> BaseGeometry:
            overhang_ft = (roof.outline.bounds[3] - roof.outline.bounds[1] - self.width_ft) / 2
            return build_corners(roof, a_ft, h_ft) & roof.select_high_eave(
                overhang_ft + self.span.width_ft
            )

        extent = "Within a of a rake, and 2a of a high or low edge"
        sizes = ("a", "2a")
        return (
            INTERIOR_ZONE,
            self.build_edge_zone(),
            ZoneLayer("3", extent, sizes, build_corners, "single"),
            ZoneLayer(
                "3A",
                f"{extent}, on the span behind the high wall",
                sizes,
                build_span_a_corners,
                "single",
            ),
        )

    @override
    def get_uplift_kvt(self, zone: str) -> Coefficient:
        return directionality.get_cladding_uplift_kvt(zone[0], self.slope_deg)

    @override
    def get_zone_behind_parapet(self, figure: str, wall_zone: str) -> str:
        return (
            super().get_zone_behind_parapet(figure, wall_zone)
            if self.zones_follow_outline
            else "3A"
        )
