"""Trapezoids of a building's projected area, normal to the wind."""

import math
from collections.abc import Iterable
from typing import NamedTuple


class ProjectedPanel(NamedTuple):
    """A trapezoid of projected area, with horizontal top and bottom edges.

    Attributes:
        bottom_ft: The height of the bottom edge above grade.
        top_ft: The height of the top edge above grade.
        bottom_width_ft: The length of the bottom edge.
        top_width_ft: The length of the top edge.
        part_index: The index in `Massing.segments` of the polygon whose floors take its load.
        offset_ft: The distance across the wind from the reference point to the panel's centroid.
        breadth_ft: The dimension B, across the wind, of the building mass that has the panel.
        segment_name: The name of the building segment that has the panel.
    """

    bottom_ft: float
    top_ft: float
    bottom_width_ft: float
    top_width_ft: float
    part_index: int
    offset_ft: float
    breadth_ft: float
    segment_name: str

    @property
    def area_ft2(self) -> float:
        """The projected area."""
        return (self.top_ft - self.bottom_ft) * (self.bottom_width_ft + self.top_width_ft) / 2

    def interpolate_width_ft(self, z_ft: float) -> float:
        """Return the panel's width at the height `z_ft`."""
        fraction = (z_ft - self.bottom_ft) / (self.top_ft - self.bottom_ft)
        return self.bottom_width_ft + fraction * (self.top_width_ft - self.bottom_width_ft)


def sum_areas_ft2(panels: Iterable[ProjectedPanel]) -> float:
    """Return the total projected area of `panels`."""
    return math.fsum(panel.area_ft2 for panel in panels)


def clip_panels(panels: Iterable[ProjectedPanel], base_ft: float) -> list[ProjectedPanel]:
    """Return the parts of `panels` that are above the height `base_ft`."""
    clipped = []
    for panel in panels:
        if panel.top_ft <= base_ft:
            continue
        if panel.bottom_ft >= base_ft:
            clipped.append(panel)
        else:
            base_width_ft = panel.interpolate_width_ft(base_ft)
            clipped.append(panel._replace(bottom_ft=base_ft, bottom_width_ft=base_width_ft))
    return clipped
