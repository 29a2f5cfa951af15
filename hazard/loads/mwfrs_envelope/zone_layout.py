"""The zones of one load case of Fig. 28.3-1 or 28.3-2.

Plan coordinates start at the windward corner: s runs along wall 1, and t toward wall 4. Projected
coordinates are the distance from that corner normal to the wind, and the height above the eave.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import shapely
from shapely.geometry.base import BaseGeometry

from hazard.asce7 import envelope_method
from hazard.building.geometry.building_geometry import BuildingGeometry, WindDirection


class EnvelopeZone(NamedTuple):
    """A zone in plan coordinates: a polygon on the roof, or a line of wall."""

    name: str
    surface: str
    geometry: BaseGeometry


class OpposingZones(NamedTuple):
    """A windward zone, the leeward zone behind it, and the projected area that they share."""

    windward: str
    leeward: str
    projection: BaseGeometry


class ProjectedOverhang(NamedTuple):
    """A part of a sloped overhang that takes a force along the wind.

    Attributes:
        zone: Its roof zone, or None for the underside of the windward eave.
        area_ft2: Its projected area, positive if it is windward.
        centroid_ft: The distance from the windward corner to its centroid, normal to the wind.
    """

    zone: str | None
    area_ft2: float
    centroid_ft: float


class _ZoneStrip(NamedTuple):
    """A range along a wall. `suffix` is "E" in the end zone, "T" in the torsional one, or empty."""

    suffix: str
    start_ft: float
    end_ft: float


@dataclass(frozen=True)
class EnvelopeLayout:
    """The zones of one load case.

    Attributes:
        shape: The building.
        case: "1" to "4".
        direction: The wind direction.
        a_ft: The edge distance a.
        end_zone_ratio: The width of the end zones on walls 1 and 4, over a.
        fully_loaded_fraction: The fraction of a wall's length that a torsional case fully loads.
    """

    shape: BuildingGeometry
    case: str
    direction: WindDirection
    a_ft: float
    end_zone_ratio: float
    fully_loaded_fraction: float

    @property
    def is_transverse(self) -> bool:
        """Whether wall 1 is windward. Otherwise wall 5 is."""
        return envelope_method.BASIC_CASE[self.case] == "1"

    @property
    def is_torsional(self) -> bool:
        """Whether the case is one of Fig. 28.3-2."""
        return envelope_method.BASIC_CASE[self.case] != self.case

    @property
    def end_zone_width_ft(self) -> float:
        """The width of the end zones on walls 1 and 4, which is 2a unless it is overridden."""
        return self.end_zone_ratio * self.a_ft

    @property
    def _is_transposed(self) -> bool:
        """Whether s runs along the width, as when the end of a hip roof is the windward slope."""
        return self.is_transverse and not self.direction.across_ridge

    @property
    def _s_size_ft(self) -> float:
        return self.shape.width_ft if self._is_transposed else self.shape.length_ft

    @property
    def _t_size_ft(self) -> float:
        return self.shape.length_ft if self._is_transposed else self.shape.width_ft

    def to_building_axes(self, geometry: BaseGeometry) -> BaseGeometry:
        """Convert `geometry` from (s, t) to the building's (x, y)."""
        if self._is_transposed:
            return shapely.transform(geometry, lambda points: points[:, ::-1])
        return geometry

    def _divide_wall(
        self, wall_ft: float, end_zone_ft: float, has_torsional_zone: bool
    ) -> list[_ZoneStrip]:
        end_zone_ft = min(end_zone_ft, wall_ft)
        fully_loaded_ft = wall_ft
        if has_torsional_zone:
            fully_loaded_ft = max(self.fully_loaded_fraction * wall_ft, end_zone_ft)
        strips = (
            _ZoneStrip("E", 0.0, end_zone_ft),
            _ZoneStrip("", end_zone_ft, fully_loaded_ft),
            _ZoneStrip("T", fully_loaded_ft, wall_ft),
        )
        return [strip for strip in strips if strip.end_ft > strip.start_ft]

    @cached_property
    def _s_strips(self) -> list[_ZoneStrip]:
        has_torsional_zone = self.is_torsional and self.is_transverse
        return self._divide_wall(self._s_size_ft, self.end_zone_width_ft, has_torsional_zone)

    @cached_property
    def _t_strips(self) -> list[_ZoneStrip]:
        return self._divide_wall(self._t_size_ft, self.end_zone_width_ft / 2, self.is_torsional)

    def _locate_zone_2_end_ft(self, suffix: str) -> float:
        """Return the t at which zone 2 ends. Under suction, that can be short of the ridge."""
        ridge_ft = self._t_size_ft / 2
        if envelope_method.compute_gcpf(self.case, f"2{suffix}", self.shape.slope_deg).value >= 0:
            return ridge_ft
        depth_ft = self._t_size_ft if self.is_transverse else self._s_size_ft
        return min(
            ridge_ft, envelope_method.compute_negative_zone_length_ft(depth_ft, self.shape.eave_ft)
        )

    @cached_property
    def zones(self) -> list[EnvelopeZone]:
        """The zones, sorted by suffix and number. Roof zones extend over any overhang."""
        overhang_ft = self.shape.overhang_ft
        zones = []
        for suffix, start_ft, end_ft in self._s_strips:
            roof_start_ft = -overhang_ft if start_ft == 0 else start_ft
            roof_end_ft = end_ft + overhang_ft if end_ft == self._s_size_ft else end_ft
            boundary_ft = self._locate_zone_2_end_ft(suffix)
            roof_ranges_ft = {
                "2": (-overhang_ft, boundary_ft),
                "3": (boundary_ft, self._t_size_ft + overhang_ft),
            }
            for number, (min_t_ft, max_t_ft) in roof_ranges_ft.items():
                polygon = shapely.box(roof_start_ft, min_t_ft, roof_end_ft, max_t_ft)
                zones.append(EnvelopeZone(number + suffix, "roof", polygon))
            for number, t_ft in (("1", 0.0), ("4", self._t_size_ft)):
                line = shapely.LineString([(start_ft, t_ft), (end_ft, t_ft)])
                zones.append(EnvelopeZone(number + suffix, "wall", line))
        if not self.is_transverse:
            for suffix, start_ft, end_ft in self._t_strips:
                for number, s_ft in (("5", 0.0), ("6", self._s_size_ft)):
                    line = shapely.LineString([(s_ft, start_ft), (s_ft, end_ft)])
                    zones.append(EnvelopeZone(number + suffix, "wall", line))
        return sorted(zones, key=lambda zone: (zone.name[1:], zone.name))

    @property
    def windward_overhang(self) -> BaseGeometry:
        """The overhang beyond the windward wall, in plan coordinates."""
        overhang_ft = self.shape.overhang_ft
        if self.is_transverse:
            return shapely.box(-overhang_ft, -overhang_ft, self._s_size_ft + overhang_ft, 0)
        return shapely.box(-overhang_ft, -overhang_ft, 0, self._t_size_ft + overhang_ft)

    @cached_property
    def _roof_projection(self) -> BaseGeometry:
        normal_axis = 1 - self.direction.axis
        facets = self.shape.roof_shape.compute_facets()
        vertices = [(vertex[normal_axis], vertex[2]) for facet in facets for vertex in facet]
        return shapely.MultiPoint(vertices).convex_hull

    @cached_property
    def wall_projection(self) -> BaseGeometry:
        """The windward wall with any gable, in projected coordinates."""
        wall = shapely.box(0, -self.shape.eave_ft, self.direction.b_ft, 0)
        return wall if self.is_transverse else (wall | self._roof_projection).convex_hull

    @property
    def roof_ft2(self) -> float:
        """The projected area of the roof slopes."""
        return float(self._roof_projection.area) if self.is_transverse else 0.0

    @property
    def parapet_ft2(self) -> float:
        """The projected area of the windward parapet, less any part that is gable wall."""
        segment = self.shape.segment
        if self.is_transverse or segment.parapet_follows_slope:
            return segment.parapet_ft * self.direction.b_ft
        parapet = shapely.box(0, 0, self.direction.b_ft, segment.parapet_ft)
        return float((parapet - self.wall_projection).area)

    @property
    def rakes_ft2(self) -> float:
        """The projected area that the rake overhangs add to that of the roof."""
        roof_shape = self.shape.roof_shape
        if self.is_transverse and roof_shape.has_gable_ends:
            return 2 * self.shape.overhang_ft * roof_shape.rise_ft
        return 0.0

    def project_walls(self) -> list[OpposingZones]:
        """Return each pair of windward and leeward wall zones."""
        windward, leeward = ("1", "4") if self.is_transverse else ("5", "6")
        strips = self._s_strips if self.is_transverse else self._t_strips
        pairs = []
        for suffix, start_ft, end_ft in strips:
            strip = shapely.box(
                start_ft, -self.shape.eave_ft, end_ft, self.shape.roof_shape.rise_ft
            )
            projection = self.wall_projection & strip
            pairs.append(OpposingZones(windward + suffix, leeward + suffix, projection))
        return pairs

    def project_slopes(self) -> list[OpposingZones]:
        """Return each pair of roof zones. Beyond zone 2, both slopes are zone 3 and cancel."""
        if not self.roof_ft2:
            return []
        gradient = math.tan(math.radians(self.shape.slope_deg))
        pairs = []
        for suffix, start_ft, end_ft in self._s_strips:
            strip = shapely.box(start_ft, 0, end_ft, gradient * self._locate_zone_2_end_ft(suffix))
            pairs.append(OpposingZones(f"2{suffix}", f"3{suffix}", self._roof_projection & strip))
        return pairs

    def project_overhangs(self) -> list[ProjectedOverhang]:
        """Return the parts of sloped overhangs that take a force along the wind."""
        overhang_ft = self.shape.overhang_ft
        if not (overhang_ft and self.roof_ft2):
            return []
        gradient = math.tan(math.radians(self.shape.slope_deg))
        # The side overhangs of a hip roof slope across the wind, so they are excluded.
        side_ft = 0.0 if self.shape.roof_shape.has_gable_ends else overhang_ft
        excluded = shapely.box(-side_ft, 0, self._s_size_ft + side_ft, self._t_size_ft)
        windward_half = shapely.box(
            -overhang_ft, -overhang_ft, self._s_size_ft + overhang_ft, self._t_size_ft / 2
        )
        parts: list[tuple[str | None, BaseGeometry, int]] = [(None, self.windward_overhang, -1)]
        for zone in self.zones:
            if zone.surface == "roof":
                overhang = zone.geometry - excluded
                parts.append((zone.name, overhang & windward_half, 1))
                parts.append((zone.name, overhang - windward_half, -1))
        return [
            ProjectedOverhang(zone_name, sign * gradient * polygon.area, polygon.centroid.x)
            for zone_name, polygon, sign in parts
            if polygon.area
        ]
