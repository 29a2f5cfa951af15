"""The mansard roof. Chapter 30 has no figure for it, so its C&C values are assumed."""

import math
from functools import cached_property
from typing import override

import shapely
from shapely.geometry.base import BaseGeometry

from hazard.asce7 import cladding, directionality, mwfrs
from hazard.asce7.coefficient import Coefficient, NotCoveredError, PressureSign, select_governing
from hazard.building.roofs.base import Facet, Profile, RoofBand, RoofShape, RoofWind
from hazard.building.roofs.hip import HipRoof
from hazard.building.roofs.zone_layouts import LAYOUTS, CornerRegion, RoofPlan, ZoneLayer
from hazard.notices import methods as methods_notices
from hazard.notices.notice import Notice

_FIGURE_SUFFIX = ", on a mansard's top"
_SLOPE_ZONE = "S"


class MansardRoof(RoofShape):
    """A flat top, with an equal slope down to the eave on each of four sides."""

    name = "mansard"
    required_keys = ("roof_slope_deg", "roof_rise_ft")
    has_gable_ends = False
    extra_zones = (_SLOPE_ZONE,)

    @property
    @override
    def rise_ft(self) -> float:
        return self.user_rise_ft

    @property
    @override
    def zones_follow_outline(self) -> bool:
        return False

    @cached_property
    def _run_ft(self) -> float:
        """The horizontal width of each slope."""
        return self.rise_ft / math.tan(math.radians(self.slope_deg))

    @override
    def compute_section(self) -> Profile:
        run_ft = self._run_ft
        width_ft = self.width_ft
        return [
            (0.0, 0.0),
            (run_ft, self.rise_ft),
            (width_ft - run_ft, self.rise_ft),
            (width_ft, 0.0),
        ]

    @override
    def compute_facets(self) -> list[Facet]:
        def build_ring(inset_ft: float, z_ft: float) -> Facet:
            max_x = self.length_ft - inset_ft
            max_y = self.width_ft - inset_ft
            points = [(inset_ft, inset_ft), (max_x, inset_ft), (max_x, max_y), (inset_ft, max_y)]
            return [(x, y, z_ft) for x, y in points]

        eave = build_ring(0.0, 0.0)
        top = build_ring(self._run_ft, self.rise_ft)
        slopes = [[eave[side - 1], eave[side], top[side], top[side - 1]] for side in range(4)]
        return [*slopes, top]

    @override
    def validate_dimensions(self) -> None:
        if self.slope_deg <= mwfrs.MIN_SLOPED_ROOF_DEG:
            raise NotCoveredError(
                f"a mansard's slopes must be steeper than 10°, not {self.slope_deg:g}°.",
                "roof_slope_deg",
            )
        if 2 * self._run_ft >= min(self.length_ft, self.width_ft):
            cause = 'at this slope and rise the sides meet, leaving no flat top. Use a "hip" roof.'
            raise NotCoveredError(cause, "roof_rise_ft")

    @override
    def list_notices(self) -> list[Notice]:
        return [methods_notices.MANSARD_CLADDING_ASSUMED]

    @override
    def build_bands(self, wind: RoofWind) -> list[RoofBand]:
        """Treat the flat top as leeward, as a note to Fig. 27.3-1 requires."""
        run_ft = self._run_ft
        top_end_ft = wind.l_ft - self._run_ft
        return [
            self.build_slope_band(wind, "windward", 0.0, run_ft),
            self.build_slope_band(wind, "leeward", run_ft, top_end_ft)._replace(zone="top"),
            self.build_slope_band(wind, "leeward", top_end_ft, wind.l_ft),
        ]

    @override
    def select_figures(self, tall: bool) -> tuple[str, ...]:
        top_figure = cladding.TALL_BUILDING_FIGURE if tall else cladding.FLAT_ROOF_FIGURE
        return (top_figure + _FIGURE_SUFFIX,)

    @override
    def get_zones(self, figure: str) -> tuple[str, ...]:
        return *cladding.get_roof_zones(figure.removesuffix(_FIGURE_SUFFIX)), _SLOPE_ZONE

    def _build_flat_top(self, roof: RoofPlan) -> RoofPlan:
        x, y = roof.outline.envelope.centroid.coords[0]
        half_x, half_y = (side / 2 - self._run_ft for side in (self.length_ft, self.width_ft))
        return RoofPlan(shapely.box(x - half_x, y - half_y, x + half_x, y + half_y), roof.a_ft)

    def _restrict_to_top(self, layer: ZoneLayer) -> ZoneLayer:
        """Return a flat roof's zone, laid out on the top of the mansard."""

        def build_zone(roof: RoofPlan, a_ft: float, h_ft: float) -> BaseGeometry:
            top = self._build_flat_top(roof)
            region = layer.build_region(top, a_ft, h_ft)
            if isinstance(region, CornerRegion):
                return top.select_corners(region.leg_ft) & top.select_edge_band(region.depth_ft)
            return region

        extent = f"On the top: {layer.extent.lower()}"
        return ZoneLayer(
            layer.zone, extent, layer.dimensions, build_zone, "unconfirmed", layer.fixed_ft
        )

    @override
    def get_zone_layers(self, figure: str) -> tuple[ZoneLayer, ...]:
        slopes = ZoneLayer(
            _SLOPE_ZONE,
            "The slopes",
            (),
            lambda roof, a, h: roof.outline - self._build_flat_top(roof).outline,
            "unconfirmed",
            {"run": self._run_ft},
        )
        return *map(self._restrict_to_top, LAYOUTS[figure.removesuffix(_FIGURE_SUFFIX)]), slopes

    @override
    def compute_gcp(
        self, figure: str, zone: str, area_ft2: float, sign: PressureSign
    ) -> Coefficient:
        figure = figure.removesuffix(_FIGURE_SUFFIX)
        if zone == _SLOPE_ZONE:
            hip = HipRoof(self.length_ft, self.width_ft, min(self.slope_deg, 45))
            wall_gcp = cladding.compute_wall_gcp(
                "5", area_ft2, sign, self.slope_deg, figure == cladding.TALL_BUILDING_FIGURE
            )
            hip_gcp = hip.compute_gcp(hip.select_figures(tall=False)[0], "3", area_ft2, sign)
            coefficient = select_governing([wall_gcp, hip_gcp], sign)
        else:
            coefficient = cladding.compute_roof_gcp(figure, zone, area_ft2, sign)
        return Coefficient(
            coefficient.value, f"{coefficient.source}, assumed for a mansard", "unconfirmed"
        )

    @override
    def compute_edge_distance(self, min_width_ft: float, h_ft: float, tall: bool) -> Coefficient:
        return super().compute_edge_distance(
            min_width_ft, h_ft, tall or h_ft > cladding.MAX_LOW_RISE_HEIGHT_FT
        )

    @override
    def get_uplift_kvt(self, zone: str) -> Coefficient:
        if zone == _SLOPE_ZONE:
            return directionality.get_cladding_uplift_kvt("3", self.slope_deg)
        return directionality.get_cladding_uplift_kvt(zone, 0.0)

    @override
    def get_zone_behind_parapet(self, figure: str, wall_zone: str) -> str:
        return _SLOPE_ZONE

    @override
    def get_wall_zone_below(self, figure: str, zone: str) -> str:
        return "5"
