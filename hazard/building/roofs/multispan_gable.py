"""The multispan gable roof (Fig. 30.3-4), and the base class that it shares with the sawtooth."""

from collections.abc import Sequence
from functools import cached_property, partial
from typing import ClassVar, override

import shapely
from shapely.geometry.base import BaseGeometry

from hazard.asce7 import cladding, mwfrs, repeated_roofs
from hazard.asce7.coefficient import Coefficient, NotCoveredError, PressureSign, select_governing
from hazard.building.roofs.base import Profile, RoofBand, RoofShape, RoofWind
from hazard.building.roofs.gable import GableRoof
from hazard.building.roofs.zone_layouts import INTERIOR_ZONE, RoofPlan, ZoneLayer
from hazard.notices import methods as methods_notices
from hazard.notices.notice import Notice


def mark_assumed_per_span(cp: Coefficient) -> Coefficient:
    """Label a single-span Cp as an unconfirmed assumption for a roof with several spans."""
    return Coefficient(cp.value, f"{cp.source}, assumed for each span", "unconfirmed")


class MultispanRoof(RoofShape):
    """The base of roofs with equal spans side by side, each of the shape `span_shape`."""

    required_keys = ("roof_slope_deg", "roof_spans")
    span_shape: ClassVar[type[RoofShape]]

    @cached_property
    def span(self) -> RoofShape:
        """The roof of one span."""
        return self.span_shape(self.length_ft, self.width_ft / self.span_count, self.slope_deg)

    @property
    @override
    def rise_ft(self) -> float:
        return self.span.rise_ft

    @override
    def compute_section(self) -> Profile:
        span_section = self.span.compute_section()
        points = (
            (round(index * self.span.width_ft + y, 9), z)
            for index in range(self.span_count)
            for y, z in span_section
        )
        return list(dict.fromkeys(points))  # adjacent spans share a point

    @override
    def validate_dimensions(self) -> None:
        if self.span_count < 2:
            cause = (
                f'a {self.name} roof has two spans or more. One span is a "{self.span.name}" roof.'
            )
            raise NotCoveredError(cause, "roof_spans")

    @override
    def list_notices(self) -> list[Notice]:
        return [
            methods_notices.SPANS_FRAME_ASSUMED.fill_placeholders(roof=self.name.replace("_", " "))
        ]

    @override
    def build_bands(self, wind: RoofWind) -> list[RoofBand]:
        """Build bands for each span if the wind is normal to a slope of 10° or more."""
        if not wind.across_ridge or self.slope_deg < mwfrs.MIN_SLOPED_ROOF_DEG:
            return wind.build_strips()
        return self.build_span_bands(wind)

    def build_span_bands(self, wind: RoofWind) -> list[RoofBand]:
        """Load each span as a single roof, with the governing Cp for its h/L or the whole roof's."""

        def select_cp(candidates: Sequence[RoofBand], sign: PressureSign) -> Coefficient:
            return mark_assumed_per_span(
                select_governing([band.cp(sign) for band in candidates], sign)
            )

        span_ft = wind.l_ft / self.span_count
        roof_ratio_wind = wind._replace(l_ft=span_ft)
        span_ratio_wind = wind._replace(l_ft=span_ft, h_over_l=wind.h_over_l * self.span_count)
        band_pairs = list(
            zip(
                self.span.build_bands(roof_ratio_wind),
                self.span.build_bands(span_ratio_wind),
                strict=True,
            )
        )
        return [
            band._replace(
                zone=f"span {index + 1}, {band.zone}",
                start_ft=index * span_ft + band.start_ft,
                end_ft=index * span_ft + band.end_ft,
                cp=partial(select_cp, (band, alternative)),
            )
            for index in range(self.span_count)
            for band, alternative in band_pairs
        ]

    @override
    def select_figures(self, tall: bool) -> tuple[str, ...]:
        if tall and not self.zones_follow_outline:
            raise NotCoveredError(
                f"Fig. {self.figures_by_max_slope[-1][1]} covers a {self.name} roof up to 60 ft high, or up "
                "to 90 ft with options.low_rise_cladding."
            )
        return super().select_figures(tall)

    @override
    def get_zones(self, figure: str) -> tuple[str, ...]:
        return (
            super().get_zones(figure)
            if self.zones_follow_outline
            else ("1", "2", "3", *self.extra_zones)
        )

    @override
    def compute_gcp(
        self, figure: str, zone: str, area_ft2: float, sign: PressureSign
    ) -> Coefficient:
        if self.zones_follow_outline:
            return super().compute_gcp(figure, zone, area_ft2, sign)
        return repeated_roofs.compute_gcp(figure, zone, area_ft2, sign, self.slope_deg)

    def select_ridges_and_valleys(self, roof: RoofPlan, depth_ft: float) -> BaseGeometry:
        """Return the region of `roof` within `depth_ft` of an eave, a valley or a ridge."""
        min_x, min_y, max_x, max_y = roof.outline.bounds
        start_ft = (min_y + max_y - self.width_ft) / 2
        lines_y_ft = {start_ft + y for y, _ in self.compute_section()[1:-1]}
        strips = (shapely.box(min_x, y - depth_ft, max_x, y + depth_ft) for y in sorted(lines_y_ft))
        return shapely.union_all(
            [*strips, roof.select_low_eave(depth_ft), roof.select_high_eave(depth_ft)]
        )

    def build_edge_zone(self) -> ZoneLayer:
        """Return the layout of zone 2."""
        extent = "Within a of an eave, valley, ridge or rake"
        return ZoneLayer(
            "2",
            extent,
            ("a",),
            lambda roof, a, h: self.select_ridges_and_valleys(roof, a) | roof.select_rakes(a),
            "single",
        )


class MultispanGableRoof(MultispanRoof):
    """Equal gable roofs side by side, with their ridges parallel to the length."""

    name = "multispan_gable"
    span_shape = GableRoof
    figures_by_max_slope = ((10, cladding.FLAT_ROOF_FIGURE), (45, repeated_roofs.MULTISPAN_FIGURE))

    @override
    def compute_edge_distance(self, min_width_ft: float, h_ft: float, tall: bool) -> Coefficient:
        if self.zones_follow_outline:
            return super().compute_edge_distance(min_width_ft, h_ft, tall)
        a_ft = cladding.compute_low_rise_a_ft(min(self.length_ft, self.span.width_ft), h_ft)
        return Coefficient(
            a_ft, f"Fig. {repeated_roofs.MULTISPAN_FIGURE}: a, of one span", "single"
        )

    @override
    def get_zone_layers(self, figure: str) -> tuple[ZoneLayer, ...]:
        if self.zones_follow_outline:
            return super().get_zone_layers(figure)
        extent = "Within a of a rake, and of an eave, valley or ridge"
        corners = ZoneLayer(
            "3",
            extent,
            ("a",),
            lambda roof, a, h: self.select_ridges_and_valleys(roof, a) & roof.select_rakes(a),
            "single",
        )
        return INTERIOR_ZONE, self.build_edge_zone(), corners

    @override
    def get_zone_behind_parapet(self, figure: str, wall_zone: str) -> str:
        return (
            super().get_zone_behind_parapet(figure, wall_zone) if self.zones_follow_outline else "3"
        )
