"""The layout of C&C zones on a roof, for the figures that several roof shapes share."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from hazard.asce7 import cladding
from hazard.asce7.coefficient import SourceConfidence
from hazard.building.roofs.corners import OutsideCorner, find_outside_corners

FREE_ROOF_FIGURE = "30.5-1 to 30.5-3"
PITCHED_FREE_ROOF_FIGURE = "30.5-2 and 30.5-3"
TILTED_SOLAR_FIGURE = "29.4-7"
# An outline with more vertices than this may be digitized, with noise of up to this distance.
_MIN_DIGITIZED_VERTICES = 100
_DIGITIZING_NOISE_FT = 0.5


def offset_polygon(
    area: BaseGeometry, distance_ft: float, mitre_limit: float = 1.5
) -> BaseGeometry:
    """Grow `area` by `distance_ft`, or shrink it if that is negative, with mitered corners.

    The default `mitre_limit` keeps a right angle and bevels a sharper one.
    """
    with np.errstate(invalid="ignore"):  # a miter between collinear edges sets the invalid flag
        return shapely.buffer(area, distance_ft, join_style="mitre", mitre_limit=mitre_limit)


class CornerRegion(NamedTuple):
    """An L-shaped region at each outside corner, with the length and depth of its legs."""

    leg_ft: float
    depth_ft: float


@dataclass(frozen=True)
class RoofPlan:
    """A roof in plan, from which zone regions are selected.

    x is parallel to the ridge, and any high eave is at the greatest y. `select_edge_band` and
    `outside_corners` apply to any outline. The other methods need a rectangle, and their regions may
    extend beyond it.

    Attributes:
        outline: The roof, including its overhangs.
        a_ft: The zone width a, which is the scale at which corners are detected.
    """

    outline: BaseGeometry
    a_ft: float
    _band_cache: dict[float, BaseGeometry] = field(default_factory=dict)

    def select_edge_band(self, depth_ft: float) -> BaseGeometry:
        """Return the region within `depth_ft` of any edge."""
        if depth_ft not in self._band_cache:
            simplified, deviation_ft = self._simplified_outline
            interior = offset_polygon(simplified, -depth_ft - deviation_ft)
            self._band_cache[depth_ft] = (
                self.outline if interior.is_empty else self.outline - interior
            )
        return self._band_cache[depth_ft]

    @cached_property
    def _simplified_outline(self) -> tuple[BaseGeometry, float]:
        """The outline without digitizing noise, and its greatest deviation in ft."""
        vertex_count = shapely.get_num_coordinates(self.outline)
        if vertex_count > _MIN_DIGITIZED_VERTICES:
            simplified = shapely.simplify(self.outline, _DIGITIZING_NOISE_FT)
            if shapely.get_num_coordinates(simplified) < vertex_count / 4:
                return simplified, shapely.hausdorff_distance(self.outline, simplified)
        return self.outline, 0.0

    @cached_property
    def outside_corners(self) -> list[OutsideCorner]:
        """The corners that have a corner zone."""
        return find_outside_corners(self.outline, self.a_ft)

    @cached_property
    def _bounds(self) -> tuple[float, float, float, float]:
        min_x, min_y, max_x, max_y = self.outline.bounds
        return min_x, min_y, max_x, max_y

    def select_rakes(self, depth_ft: float) -> BaseGeometry:
        """Return the region within `depth_ft` of either end of the roof."""
        min_x, min_y, max_x, max_y = self._bounds
        ends = shapely.box([min_x, max_x - depth_ft], min_y, [min_x + depth_ft, max_x], max_y)
        return shapely.union_all(ends)

    def _build_strip(self, y_ft: float, depth_ft: float) -> BaseGeometry:
        min_x, _, max_x, _ = self._bounds
        return shapely.box(min_x, y_ft - depth_ft, max_x, y_ft + depth_ft)

    def select_low_eave(self, depth_ft: float) -> BaseGeometry:
        """Return the region within `depth_ft` of the eave at the least y."""
        _, min_y, _, _ = self._bounds
        return self._build_strip(min_y, depth_ft)

    def select_high_eave(self, depth_ft: float) -> BaseGeometry:
        """Return the region within `depth_ft` of the eave at the greatest y."""
        _, _, _, max_y = self._bounds
        return self._build_strip(max_y, depth_ft)

    def select_ridge(self, depth_ft: float) -> BaseGeometry:
        """Return the region within `depth_ft` of a central ridge or valley."""
        _, min_y, _, max_y = self._bounds
        return self._build_strip((min_y + max_y) / 2, depth_ft)

    def select_corners(self, side_ft: float) -> BaseGeometry:
        """Return a square with sides of `side_ft` at each corner."""
        eaves = self.select_low_eave(side_ft) | self.select_high_eave(side_ft)
        return self.select_rakes(side_ft) & eaves

    def build_hip_lines(self) -> BaseGeometry:
        """Return the four hips and the ridge of a hip roof, as lines."""
        min_x, min_y, max_x, max_y = self._bounds
        run_ft = (max_y - min_y) / 2
        ridge_start = (min_x + run_ft, min_y + run_ft)
        ridge_end = (max_x - run_ft, min_y + run_ft)
        return shapely.MultiLineString(
            [
                [(min_x, min_y), ridge_start, (min_x, max_y)],
                [(max_x, min_y), ridge_end, (max_x, max_y)],
                [ridge_start, ridge_end],
            ]
        )


class ZoneLayer(NamedTuple):
    """One zone of a layout. It overrides the layers before it where they overlap.

    Attributes:
        zone: The name of the zone.
        extent: Its description in the results.
        dimensions: Its dimensions as multiples of a or h, such as "2a" or "0.6h".
        build_region: Returns its region, from the roof and from a and h in ft.
        mark: The source confidence of the layout, or None if it is confirmed.
        fixed_ft: Any dimensions that are not multiples of a or h, keyed by name.
    """

    zone: str
    extent: str
    dimensions: tuple[str, ...]
    build_region: Callable[[RoofPlan, float, float], BaseGeometry | CornerRegion]
    mark: SourceConfidence | None = None

    fixed_ft: Mapping[str, float] = {}

    @property
    def is_sized_by_height(self) -> bool:
        """Whether any of its dimensions is a multiple of h."""
        return any(size.endswith("h") for size in self.dimensions)

    def compute_dimensions_ft(self, a_ft: float, h_ft: float) -> dict[str, float]:
        """Return the value in ft of each dimension, keyed by its name."""
        values_ft = {}
        for dimension in self.dimensions:
            multiple = float(dimension[:-1] or 1)
            base_ft = a_ft if dimension.endswith("a") else h_ft
            values_ft[dimension] = multiple * base_ft
        return {**values_ft, **self.fixed_ft}


INTERIOR_ZONE = ZoneLayer("1", "The rest of the roof", (), lambda roof, a, h: roof.outline)
LAYOUTS: dict[str, tuple[ZoneLayer, ...]] = {
    cladding.FLAT_ROOF_FIGURE: (
        ZoneLayer("1'", "More than 1.2h from every edge", ("1.2h",), INTERIOR_ZONE.build_region),
        ZoneLayer(
            "1",
            "0.6h to 1.2h from an edge",
            ("0.6h", "1.2h"),
            lambda roof, a, h: roof.select_edge_band(1.2 * h),
        ),
        ZoneLayer(
            "2",
            "Within 0.6h of an edge",
            ("0.6h",),
            lambda roof, a, h: roof.select_edge_band(0.6 * h),
        ),
        ZoneLayer(
            "3",
            "An L at each corner, 0.6h long and 0.2h deep",
            ("0.6h", "0.2h"),
            lambda roof, a, h: CornerRegion(0.6 * h, 0.2 * h),
        ),
    ),
    cladding.TALL_BUILDING_FIGURE: (
        INTERIOR_ZONE,
        ZoneLayer("2", "Within a of an edge", ("a",), lambda roof, a, h: roof.select_edge_band(a)),
        ZoneLayer(
            "3",
            "An L at each corner, 2a long and a deep",
            ("2a", "a"),
            lambda roof, a, h: CornerRegion(2 * a, a),
            "single",
        ),
    ),
    FREE_ROOF_FIGURE: (
        INTERIOR_ZONE,
        ZoneLayer(
            "2",
            "From a to 2a from an edge",
            ("a", "2a"),
            lambda roof, a, h: roof.select_edge_band(2 * a),
        ),
        ZoneLayer("3", "Within a of an edge", ("a",), lambda roof, a, h: roof.select_edge_band(a)),
    ),
    PITCHED_FREE_ROOF_FIGURE: (
        INTERIOR_ZONE,
        ZoneLayer(
            "2",
            "From a to 2a from an edge, or from the ridge or valley",
            ("a", "2a"),
            lambda roof, a, h: roof.select_edge_band(2 * a) | roof.select_ridge(2 * a),
            "single",
        ),
        ZoneLayer(
            "3",
            "Within a of an edge, or of the ridge or valley",
            ("a",),
            lambda roof, a, h: roof.select_edge_band(a) | roof.select_ridge(a),
            "single",
        ),
    ),
    TILTED_SOLAR_FIGURE: (
        INTERIOR_ZONE,
        ZoneLayer(
            "2",
            "Within 2h of an edge",
            ("2h",),
            lambda roof, a, h: roof.select_edge_band(2 * h),
            "unconfirmed",
        ),
        ZoneLayer(
            "3",
            "2h by 2h at each corner",
            ("2h",),
            lambda roof, a, h: CornerRegion(2 * h, 2 * h),
            "unconfirmed",
        ),
    ),
}
