"""The hip roof (Figs. 30.3-2E to 30.3-2G)."""

from typing import override

from hazard.asce7 import cladding, mwfrs
from hazard.asce7.coefficient import NotCoveredError
from hazard.building.roofs.base import Facet, RoofBand, RoofShape, RoofWind
from hazard.building.roofs.zone_layouts import INTERIOR_ZONE, ZoneLayer, offset_polygon

_HIP = (
    INTERIOR_ZONE,
    ZoneLayer(
        "2",
        "Within a of the ridge or a hip",
        ("a",),
        lambda roof, a, h: offset_polygon(roof.build_hip_lines(), a),
    ),
    ZoneLayer("3", "Within a of an eave", ("a",), lambda roof, a, h: roof.select_edge_band(a)),
)
_LAYOUTS = {
    "30.3-2E": _HIP,
    "30.3-2F": _HIP,
    cladding.STEEP_HIP_FIGURE: _HIP,
}


class HipRoof(RoofShape):
    """Four equal slopes, with every edge at the eave height."""

    name = "hip"
    has_gable_ends = False
    in_envelope_method = True
    figures_by_max_slope = (
        (7, cladding.FLAT_ROOF_FIGURE),
        (20, "30.3-2E"),
        (27, "30.3-2F"),
        (45, cladding.STEEP_HIP_FIGURE),
    )
    layouts = _LAYOUTS

    @override
    def compute_facets(self) -> list[Facet]:
        run_ft = self.width_ft / 2
        lower_left = (0.0, 0.0, 0.0)
        lower_right = (self.length_ft, 0.0, 0.0)
        upper_right = (self.length_ft, self.width_ft, 0.0)
        upper_left = (0.0, self.width_ft, 0.0)
        ridge_start = (run_ft, run_ft, self.rise_ft)
        ridge_end = (self.length_ft - run_ft, run_ft, self.rise_ft)
        return [
            [lower_left, lower_right, ridge_end, ridge_start],
            [lower_right, upper_right, ridge_end],
            [upper_right, upper_left, ridge_start, ridge_end],
            [upper_left, lower_left, ridge_start],
        ]

    @override
    def validate_dimensions(self) -> None:
        if self.length_ft < self.width_ft - 0.02:
            raise NotCoveredError(
                f"a hip roof's ridge is parallel to its longer side, but its length is {self.length_ft:g} ft and its width is {self.width_ft:g} ft. Swap them.",
                "length_ft",
            )

    @override
    def build_drag_bands(self, wind: RoofWind) -> list[RoofBand]:
        """Load the hip ends as slopes too, because the strips would give them no shear."""
        return (
            self.build_two_slope_bands(wind) if self.slope_deg >= mwfrs.MIN_SLOPED_ROOF_DEG else []
        )
