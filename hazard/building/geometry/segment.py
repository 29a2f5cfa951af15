"""A building segment: an outline with its own height, roof and parapet."""

import math
from typing import NamedTuple

import numpy as np
from shapely.geometry.base import BaseGeometry

from hazard.building.polygons import (
    CoordinateArray,
    build_rotation_matrix,
    rotate_geometry,
)
from hazard.building.roofs.base import Profile, RoofShape


class RoofHeading(NamedTuple):
    """A wind direction in a roof's axes. `sign` is 1 toward +x or +y, and otherwise -1."""

    across_ridge: bool
    sign: int


class BuildingSegment(NamedTuple):
    """One segment of a building, in plan axes. A building with one roof has one segment.

    Attributes:
        name: The name in the results.
        outline: The wall line.
        roof: The roof in plan, including any overhang.
        h_ft: The mean roof height.
        eave_ft: The eave height.
        roof_shape: The shape and dimensions of the roof.
        parapet_ft: The parapet height above the eave.
        parapet_follows_slope: Whether the parapet has that height above every edge of the roof.
        is_separate: Whether it is a separate structure, with its own MWFRS.
        ridge_rad: The angle of the ridge, counterclockwise from the plan's x axis.
        roof_origin_ft: The origin of the roof's axes, in plan axes rotated by that angle.
        is_rooftop_structure: The file's declaration, or None to determine it from the geometry.
        has_unmapped_edges: Whether the roof is zoned as a rectangle that omits some actual edges.
        diaphragm_name: The name that the file gives to its diaphragm, if any.
    """

    name: str
    outline: BaseGeometry
    roof: BaseGeometry
    h_ft: float
    eave_ft: float
    roof_shape: RoofShape
    parapet_ft: float = 0.0
    parapet_follows_slope: bool = False
    is_separate: bool = False
    ridge_rad: float = 0.0
    roof_origin_ft: tuple[float, float] = (0.0, 0.0)
    is_rooftop_structure: bool | None = None
    has_unmapped_edges: bool = False
    diaphragm_name: str | None = None

    @property
    def ridge_ft(self) -> float:
        """The height of the highest point of the roof."""
        return self.eave_ft + self.roof_shape.rise_ft

    @property
    def has_flat_roof(self) -> bool:
        """Whether the roof has no rise."""
        return self.roof_shape.rise_ft < 1e-6

    @property
    def edge_rise_ft(self) -> float:
        """The rise from the eave to the top of the highest wall."""
        return self.roof_shape.rise_ft if self.roof_shape.has_gable_ends else 0.0

    @property
    def parapet_top_ft(self) -> float:
        """The height of the highest point of the parapet."""
        top_ft = self.eave_ft + self.parapet_ft
        return top_ft + self.edge_rise_ft if self.parapet_follows_slope else top_ft

    @property
    def min_parapet_ft(self) -> float:
        """The parapet's height above the highest edge of the roof."""
        return max(self.parapet_top_ft - self.eave_ft - self.edge_rise_ft, 0.0)

    @property
    def sheltering_parapet_ft(self) -> float:
        """The minimum parapet height, less the greatest rise from a flat roof's drainage slope."""
        roof = self.roof_shape
        if not self.has_flat_roof or self.parapet_follows_slope:
            return self.min_parapet_ft
        rise_ft = max(roof.length_ft, roof.width_ft) * math.tan(math.radians(roof.slope_deg))
        return max(self.min_parapet_ft - rise_ft, 0.0)

    def to_roof_axes(self, geometry: BaseGeometry) -> BaseGeometry:
        """Rotate a geometry from plan axes so that x is parallel to the ridge."""
        return rotate_geometry(geometry, -self.ridge_rad)

    def from_roof_axes(self, geometry: BaseGeometry) -> BaseGeometry:
        """Rotate a geometry whose x axis is parallel to the ridge back to plan axes."""
        return rotate_geometry(geometry, self.ridge_rad)

    def compute_roof_heading(self, axis: int, sign: int) -> RoofHeading:
        """Convert a wind direction from plan axes to the nearest of the roof's axes.

        Args:
            axis: 0 for wind parallel to the plan's x axis, or 1 for y.
            sign: 1 for wind toward the positive end of that axis, or -1.

        Returns:
            Whether the wind is normal to the ridge, and its sign in the roof's axes.
        """
        wind_quarter_turns = axis if sign > 0 else axis + 2
        quarter_turns = (wind_quarter_turns - round(self.ridge_rad / (math.pi / 2))) % 4
        return RoofHeading(across_ridge=quarter_turns % 2 == 1, sign=1 if quarter_turns < 2 else -1)

    def has_gable_facing(self, other: BuildingSegment) -> bool:
        """Return whether `other` is in front of a wall of this segment that rises above the eave."""
        if not self.edge_rise_ft:
            return False
        _, min_y_ft, _, max_y_ft = np.subtract(
            self.to_roof_axes(other.outline).bounds, self.roof_origin_ft[1]
        )
        if max_y_ft <= 1:  # beside the eave at y = 0
            return False
        is_beside_far_edge = min_y_ft >= self.roof_shape.width_ft - 1
        # The far edge is an eave on a symmetric roof, and otherwise the high wall.
        return not (is_beside_far_edge and self.roof_shape.is_symmetric)

    def compute_wall_top_profile(self, start: CoordinateArray, end: CoordinateArray) -> Profile:
        """Compute the top of a wall that rises to the roof.

        Args:
            start: One end of a straight wall, in plan axes.
            end: Its other end.

        Returns:
            (distance from `start`, height above ground) in ft, at each end and change of slope.
        """
        length_ft = math.dist(start, end)
        if self.has_flat_roof or not self.roof_shape.has_gable_ends:
            return [(0.0, self.eave_ft), (length_ft, self.eave_ft)]
        ends = np.array([start, end]) @ build_rotation_matrix(-self.ridge_rad)
        start_y, end_y = ends[:, 1] - self.roof_origin_ft[1]
        section = self.roof_shape.compute_section()
        section_y, section_z = np.transpose(section)

        if abs(end_y - start_y) < 1e-4:  # parallel to the ridge
            rises_ft = np.interp([start_y - 1e-4, start_y, start_y + 1e-4], section_y, section_z)
            # At a vertical step in the section, the wall rises to the higher side.
            rise_ft = rises_ft.max() if np.ptp(rises_ft) > 0.1 else rises_ft[1]
            top_ft = self.eave_ft + float(rise_ft)
            return [(0.0, top_ft), (length_ft, top_ft)]

        min_y, max_y = sorted((start_y, end_y))
        first_z, last_z = np.interp([min_y + 1e-9, max_y - 1e-9], section_y, section_z)
        inner_points = [(y, z) for y, z in section if min_y + 1e-6 < y < max_y - 1e-6]
        points = [(min_y, first_z), *inner_points, (max_y, last_z)]
        if start_y > end_y:
            points.reverse()
        return [
            (float((y - start_y) / (end_y - start_y)) * length_ft, self.eave_ft + float(z))
            for y, z in points
        ]
