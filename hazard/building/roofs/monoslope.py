"""The monoslope roof (Figs. 30.3-5A and 30.3-5B)."""

import math
from typing import override

from hazard.asce7 import cladding, mwfrs
from hazard.building.roofs.base import Profile, RoofBand, RoofShape, RoofWind
from hazard.building.roofs.zone_layouts import INTERIOR_ZONE, ZoneLayer

_HIGH_CORNERS = ZoneLayer(
    "3",
    "The last 4a at each end of the high eave, 2a deep",
    ("2a", "4a"),
    lambda roof, a, h: roof.select_high_eave(2 * a) & roof.select_rakes(4 * a),
)
_LAYOUTS = {
    "30.3-5A": (
        INTERIOR_ZONE,
        ZoneLayer(
            "2", "Within a of the low eave", ("a",), lambda roof, a, h: roof.select_low_eave(a)
        ),
        ZoneLayer(
            "2'",
            "Within 2a of the high eave or a rake",
            ("2a",),
            lambda roof, a, h: roof.select_high_eave(2 * a) | roof.select_rakes(2 * a),
        ),
        ZoneLayer(
            "3",
            "2a by 2a at each corner of the low eave",
            ("2a",),
            lambda roof, a, h: roof.select_low_eave(2 * a) & roof.select_rakes(2 * a),
        ),
        _HIGH_CORNERS._replace(zone="3'"),
    ),
    "30.3-5B": (
        INTERIOR_ZONE,
        ZoneLayer(
            "2",
            "Within 2a of the high eave, or a of another edge",
            ("a", "2a"),
            lambda roof, a, h: roof.select_edge_band(a) | roof.select_high_eave(2 * a),
            "single",
        ),
        _HIGH_CORNERS._replace(mark="single"),
    ),
}


class MonoslopeRoof(RoofShape):
    """One slope, from a low eave at y = 0 to a high eave."""

    name = "monoslope"
    is_symmetric = False
    free_roof = "monoslope"
    figures_by_max_slope = ((3, cladding.FLAT_ROOF_FIGURE), (10, "30.3-5A"), (30, "30.3-5B"))
    layouts = _LAYOUTS

    @property
    @override
    def rise_ft(self) -> float:
        return self.width_ft * math.tan(math.radians(self.slope_deg))

    @override
    def compute_section(self) -> Profile:
        return [(0.0, 0.0), (self.width_ft, self.rise_ft)]

    @override
    def build_bands(self, wind: RoofWind) -> list[RoofBand]:
        """Treat the whole roof as windward or leeward, or as strips if its slope is under 10°."""
        if wind.across_ridge and self.slope_deg >= mwfrs.MIN_SLOPED_ROOF_DEG:
            side = "windward" if wind.sign > 0 else "leeward"
            return [self.build_slope_band(wind, side, 0.0, wind.l_ft)]
        if not wind.across_ridge or wind.sign > 0:
            return wind.build_strips()
        # Suction on even a low slope that falls downwind adds to the shear.
        return [
            RoofBand(
                strip.zone,
                strip.start_ft,
                strip.end_ft,
                strip.cp,
                projected_area_ft2=self.compute_projected_area_ft2(
                    wind, strip.start_ft, strip.end_ft
                ),
            )
            for strip in wind.build_strips()
        ]
