"""The domed roof (Figs. 27.3-2 and 30.3-7)."""

import math
from functools import partial
from itertools import pairwise
from typing import override

from hazard.asce7 import curved_roofs
from hazard.asce7.coefficient import Coefficient, NotCoveredError, PressureSign, select_governing
from hazard.building.roofs.arch import CurvedRoof
from hazard.building.roofs.base import Facet, RoofBand, RoofWind
from hazard.building.roofs.zone_layouts import INTERIOR_ZONE, ZoneLayer
from hazard.notices import methods as methods_notices
from hazard.notices.notice import Notice

_FIGURE = "30.3-7"
_BAND_DEG = 15
_MERIDIAN_COUNT = 24
_RING_COUNT = 4


class DomeRoof(CurvedRoof):
    """A spherical cap on a circular base, on walls or on the ground.

    As in Fig. 27.3-2, an angle is 0° at the windward springline and 180° at the leeward one.
    """

    name = "dome"
    has_gable_ends = False
    plan_is_round = True
    kd = Coefficient(1.0, "Table 26.6-1, dome")
    mwfrs_kdt = Coefficient(1.0, "Table 32.6-1: Kd, dome")

    @property
    @override
    def h_above_eave_ft(self) -> float:
        """The full rise, because the dome figures evaluate q at the top."""
        return self.rise_ft

    @property
    def _ratios(self) -> tuple[float, float]:
        """f/D and hD/D."""
        return self.rise_ratio, self.eave_ft / self.width_ft

    def _compute_upwind_offset_ft(self, angle_deg: float) -> float:
        """Return the horizontal distance upwind of the crown at `angle_deg`."""
        return self.radius_ft * math.sin(math.radians(self.slope_deg) * (1 - angle_deg / 90))

    @override
    def compute_facets(self) -> list[Facet]:
        center_ft = self.width_ft / 2

        def build_vertex(radius_ft: float, meridian: int) -> tuple[float, float, float]:
            azimuth_rad = math.tau * meridian / _MERIDIAN_COUNT
            x_ft = center_ft + radius_ft * math.cos(azimuth_rad)
            y_ft = center_ft + radius_ft * math.sin(azimuth_rad)
            return x_ft, y_ft, self.compute_height_ft(radius_ft)

        radii_ft = [
            self._compute_upwind_offset_ft(90 * ring / _RING_COUNT)
            for ring in range(_RING_COUNT + 1)
        ]
        facets = []
        for outer_ft, inner_ft in pairwise(radii_ft):
            for meridian in range(_MERIDIAN_COUNT):
                facet = [
                    build_vertex(outer_ft, meridian),
                    build_vertex(outer_ft, meridian + 1),
                    build_vertex(inner_ft, meridian + 1),
                ]
                if inner_ft:  # the facets at the crown are triangles
                    facet.append(build_vertex(inner_ft, meridian))
                facets.append(facet)
        return facets

    @override
    def validate_dimensions(self) -> None:
        if abs(self.length_ft - self.width_ft) > 0.02 * self.width_ft:
            raise NotCoveredError(
                f"a dome's base must be circular, but it is {self.length_ft:g} by {self.width_ft:g} "
                "ft. Give its diameter as both length and width.",
                "roof",
            )
        if self.rise_ratio > curved_roofs.DOME_RISE_RATIOS[1] + 1e-9:
            raise NotCoveredError(
                f"Fig. 27.3-2 covers a dome with a rise of up to 0.5 of its diameter, not {self.rise_ratio:.3g}.",
                "roof_rise_ft",
            )

    @override
    def list_notices(self) -> list[Notice]:
        return [methods_notices.DOME_WALLS] if self.eave_ft > 0 else []

    def _compute_section_area_ft2(self, angle_deg: float) -> float:
        """Return the area of the vertical section normal to the wind, which is a circular segment."""
        center_depth_ft = self.radius_ft - self.rise_ft
        radius_squared_ft2 = self.radius_ft**2 - self._compute_upwind_offset_ft(angle_deg) ** 2
        half_chord_ft = math.sqrt(max(radius_squared_ft2 - center_depth_ft**2, 0))
        sector_ft2 = radius_squared_ft2 * math.atan2(half_chord_ft, center_depth_ft)
        return sector_ft2 - half_chord_ft * center_depth_ft

    def _compute_cp(self, angle_deg: float, sign: PressureSign) -> Coefficient:
        cps = [curved_roofs.compute_dome_cp(angle_deg, case, *self._ratios) for case in "AB"]
        return select_governing(cps, sign)

    def _build_band(self, wind: RoofWind, angle_deg: int) -> RoofBand:
        start_deg = max(angle_deg - _BAND_DEG / 2, 0)
        end_deg = min(angle_deg + _BAND_DEG / 2, 180)
        start_ft = wind.l_ft * (0.5 - self._compute_upwind_offset_ft(start_deg) / self.width_ft)
        end_ft = wind.l_ft * (0.5 - self._compute_upwind_offset_ft(end_deg) / self.width_ft)
        start_area_ft2 = self._compute_section_area_ft2(start_deg)
        end_area_ft2 = self._compute_section_area_ft2(end_deg)
        return RoofBand(
            f"at {angle_deg}°",
            max(start_ft, 0),
            end_ft,
            partial(self._compute_cp, angle_deg),
            projected_area_ft2=round(end_area_ft2 - start_area_ft2, 6),
        )

    @override
    def build_bands(self, wind: RoofWind) -> list[RoofBand]:
        """Build a band every 15°, with the governing Cp of cases A and B at that angle."""
        min_rise_ratio, _ = curved_roofs.DOME_RISE_RATIOS
        if self.rise_ratio < min_rise_ratio:
            return wind.build_strips()
        return [self._build_band(wind, angle_deg) for angle_deg in range(0, 181, _BAND_DEG)]

    @override
    def select_figures(self, tall: bool) -> tuple[str, ...]:
        # This raises NotCoveredError for a dome that the figure does not cover.
        curved_roofs.get_dome_gcp(True, *self._ratios, "min")
        return (_FIGURE,)

    @override
    def get_zones(self, figure: str) -> tuple[str, ...]:
        return "1", "2"

    @override
    def get_zone_layers(self, figure: str) -> tuple[ZoneLayer, ...]:
        crown_ft = self._compute_upwind_offset_ft(curved_roofs.DOME_CROWN_START_DEG)
        return (
            INTERIOR_ZONE._replace(
                extent="The crown, beyond 61° from the springline", fixed_ft={"radius": crown_ft}
            ),
            ZoneLayer(
                "2",
                "Up to 61° from the springline",
                (),
                lambda roof, a, h: roof.outline - roof.outline.centroid.buffer(crown_ft, 6),
            ),
        )

    @override
    def compute_gcp(
        self, figure: str, zone: str, area_ft2: float, sign: PressureSign
    ) -> Coefficient:
        return curved_roofs.get_dome_gcp(zone == "1", *self._ratios, sign)

    @override
    def get_zone_behind_parapet(self, figure: str, wall_zone: str) -> str:
        return "2"
