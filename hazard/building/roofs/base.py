"""The base class of roof shapes, with the behavior that most shapes share.

In a roof's axes, x is parallel to the ridge, y is normal to it and points toward any high edge, and
z is the height above the eave.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise
from typing import ClassVar, NamedTuple

import numpy as np
import shapely

from hazard.asce7 import cladding, directionality, mwfrs
from hazard.asce7.coefficient import Coefficient, NotCoveredError, PressureSign
from hazard.building.polygons import CoordinateArray
from hazard.building.roofs.zone_layouts import FREE_ROOF_FIGURE, LAYOUTS, ZoneLayer
from hazard.notices.notice import Notice

# The vertices (x, y, z) of a plane of a roof, counterclockwise as seen from outside.
Facet = list[tuple[float, float, float]]
# Points (horizontal distance, height) in a vertical plane.
Profile = list[tuple[float, float]]


def compute_area_vector(vertices: Facet | CoordinateArray) -> CoordinateArray:
    """Return the area of a plane polygon multiplied by its unit normal."""
    points = np.asarray(vertices, float)
    return np.asarray(np.cross(points[1:-1] - points[0], points[2:] - points[0]).sum(axis=0) / 2)


class RoofBand(NamedTuple):
    """A band of roof, normal to the wind, that has one MWFRS Cp.

    Attributes:
        zone: Its name in the results.
        start_ft: The distance from the windward edge to its start.
        end_ft: The distance from the windward edge to its end.
        cp: Returns Cp for "max" or "min".
        override: The key of `[overrides]` that replaces Cp. "{sign}" stands for "max" or "min".
        projected_area_ft2: Its vertical projection, which adds to the shear. It is positive if the
            band faces upwind.
    """

    zone: str
    start_ft: float
    end_ft: float
    cp: Callable[[PressureSign], Coefficient]
    override: str = "cp_roof_{sign}"
    projected_area_ft2: float = 0.0

    @property
    def length_ft(self) -> float:
        """The length parallel to the wind."""
        return self.end_ft - self.start_ft


class RoofWind(NamedTuple):
    """One wind direction on one roof.

    Attributes:
        across_ridge: Whether the wind is normal to the ridge.
        sign: 1 for wind toward +x or +y in the roof's axes, and otherwise -1.
        b_ft: The roof's dimension normal to the wind.
        l_ft: The roof's dimension parallel to the wind.
        eave_ft: The eave height.
        h_over_l: h/L of this roof.
        building_h_ft: h of the whole building, which sets the strip widths on all of its roofs.
        building_h_over_l: h/L of the whole building.
        reduce_by_area: Whether to apply the area reduction to Cp = −1.3.
    """

    across_ridge: bool
    sign: int
    b_ft: float
    l_ft: float
    eave_ft: float
    h_over_l: float

    building_h_ft: float
    building_h_over_l: float
    reduce_by_area: bool = False

    def compute_reduction_area_ft2(self, length_ft: float) -> float | None:
        """Return the area of a band `length_ft` long, or None if the area reduction is off."""
        return self.b_ft * length_ft if self.reduce_by_area else None

    def build_strips(self) -> list[RoofBand]:
        """Build the strips of Fig. 27.3-1, for a slope under 10° or wind parallel to the ridge."""
        h_over_l = max(self.h_over_l, self.building_h_over_l)
        bands = []
        for zone, (start_ft, end_ft) in mwfrs.locate_roof_strips(
            self.building_h_ft, self.l_ft
        ).items():
            area_ft2 = self.compute_reduction_area_ft2(end_ft - start_ft)
            cp = partial(mwfrs.compute_roof_strip_cp, zone, h_over_l, area_ft2=area_ft2)
            bands.append(RoofBand(zone, start_ft, end_ft, cp))
        return bands


@dataclass(frozen=True)
class RoofShape:
    """A roof of one shape, with its dimensions. The defaults describe a roof with a central ridge.

    Attributes:
        length_ft: The dimension parallel to the ridge, between the walls.
        width_ft: The dimension normal to the ridge.
        slope_deg: The slope.
        user_rise_ft: The file's `roof_rise_ft`, for a shape that takes it.
        span_count: The file's `roof_spans`, for a shape that takes it.
        eave_ft: The eave height.
    """

    length_ft: float
    width_ft: float
    slope_deg: float = 0.0
    user_rise_ft: float = 0.0
    span_count: int = 1
    eave_ft: float = 0.0

    name: ClassVar[str]  # the value of `roof` in a building file
    # The roof keys of a building file that it requires, and those that it also accepts.
    required_keys: ClassVar[tuple[str, ...]] = ("roof_slope_deg",)
    optional_keys: ClassVar[tuple[str, ...]] = ()
    # The names of its C&C zones that no flat or gable roof has.
    extra_zones: ClassVar[tuple[str, ...]] = ()
    # Whether the walls rise to meet the section, or all stop at the eave.
    has_gable_ends: ClassVar[bool] = True
    has_ridge: ClassVar[bool] = True
    is_symmetric: ClassVar[bool] = True
    plan_is_round: ClassVar[bool] = False
    may_spring_from_ground: ClassVar[bool] = False
    may_have_walls: ClassVar[bool] = True
    # Its tables in `asce7.free_roofs`, if it may cover an open building.
    free_roof: ClassVar[str | None] = None
    in_envelope_method: ClassVar[bool] = False
    # (maximum slope in degrees, C&C figure), in ascending order of slope.
    figures_by_max_slope: ClassVar[tuple[tuple[float, str], ...]] = (
        (7, cladding.FLAT_ROOF_FIGURE),
    )
    # The zones of each figure that is specific to this shape.
    layouts: ClassVar[Mapping[str, tuple[ZoneLayer, ...]]] = {}
    kd: ClassVar[Coefficient] = directionality.get_kd("building")
    mwfrs_kdt: ClassVar[Coefficient] = directionality.KDT_MWFRS

    @classmethod
    def format_name(cls) -> str:
        """Return the shape's name for a message, such as "an arch roof"."""
        article = "an" if cls.name[0] in "aeiou" else "a"
        return f"{article} {cls.name.replace('_', ' ')} roof"

    # Geometry

    @property
    def rise_ft(self) -> float:
        """The rise from the eave to the highest point."""
        return self.width_ft / 2 * math.tan(math.radians(self.slope_deg))

    @property
    def h_above_eave_ft(self) -> float:
        """The mean roof height above the eave. It is 0 for a slope up to 10° (Section 26.3)."""
        return self.rise_ft / 2 if self.slope_deg > mwfrs.MIN_SLOPED_ROOF_DEG else 0.0

    @property
    def zones_follow_outline(self) -> bool:
        """Whether its C&C zones apply to any outline. The sloped-roof figures need a rectangle."""
        return self.slope_deg <= self.figures_by_max_slope[0][0]

    def compute_section(self) -> Profile:
        """Return the cross section normal to the ridge, as (y, z) points from y = 0."""
        return [(0.0, 0.0), (self.width_ft / 2, self.rise_ft), (self.width_ft, 0.0)]

    def compute_facets(self) -> list[Facet]:
        """Return the planes of the roof, in its own axes."""
        return [
            [(0.0, y0, z0), (self.length_ft, y0, z0), (self.length_ft, y1, z1), (0.0, y1, z1)]
            for (y0, z0), (y1, z1) in pairwise(self.compute_section())
        ]

    def validate_dimensions(self) -> None:
        """Check that the standard's figures cover this roof.

        Raises:
            NotCoveredError: They do not. `field` is the key to change, without its table.
        """

    def list_notices(self) -> list[Notice]:
        """Return the notices about assumptions in this roof's loads."""
        return []

    # MWFRS

    @cached_property
    def area_vectors_ft2(self) -> CoordinateArray:
        """The area vector of each facet, as rows of (x, y, z)."""
        return np.array([compute_area_vector(facet) for facet in self.compute_facets()])

    @property
    def area_over_plan(self) -> float:
        """The surface area divided by the plan area."""
        vectors_ft2 = self.area_vectors_ft2
        return float(np.linalg.norm(vectors_ft2, axis=1).sum() / vectors_ft2[:, 2].sum())

    def compute_projected_area_ft2(self, wind: RoofWind, start_ft: float, end_ft: float) -> float:
        """Compute the net vertical projection of a band of the roof.

        Args:
            wind: The wind direction.
            start_ft: The distance from the windward edge to the start of the band.
            end_ft: The distance to its end.

        Returns:
            The projected area that faces upwind, less the area that faces downwind.
        """
        axis = 1 if wind.across_ridge else 0
        extent_ft = self.width_ft if wind.across_ridge else self.length_ft
        min_ft = start_ft if wind.sign > 0 else extent_ft - end_ft
        max_ft = end_ft if wind.sign > 0 else extent_ft - start_ft
        if wind.across_ridge:
            band = shapely.box(0, min_ft, self.length_ft, max_ft)
        else:
            band = shapely.box(min_ft, 0, max_ft, self.width_ft)
        projected_area_ft2 = 0.0
        for facet, vector in zip(self.compute_facets(), self.area_vectors_ft2, strict=True):
            if abs(vector[2]) > 1e-9:
                fraction = (shapely.Polygon(facet) & band).area / abs(vector[2])
            else:  # a vertical facet is entirely inside or outside the band
                fraction = 1.0 if min_ft < facet[0][axis] <= max_ft else 0.0
            projected_area_ft2 -= wind.sign * float(vector[axis] * fraction)
        return round(projected_area_ft2, 9)

    def build_slope_band(
        self, wind: RoofWind, side: str, start_ft: float, end_ft: float
    ) -> RoofBand:
        """Build the band of one slope, with Cp from Fig. 27.3-1.

        Args:
            wind: The wind direction.
            side: "windward" or "leeward".
            start_ft: The distance from the windward edge to the start of the band.
            end_ft: The distance to its end.

        Returns:
            The band.
        """
        projection_ft2 = self.compute_projected_area_ft2(wind, start_ft, end_ft)
        if side == "leeward":
            leeward_cp = mwfrs.compute_leeward_roof_cp(self.slope_deg, wind.h_over_l)
            return RoofBand(
                side, start_ft, end_ft, lambda _: leeward_cp, "cp_leeward_roof", projection_ft2
            )
        area_ft2 = wind.compute_reduction_area_ft2(end_ft - start_ft)
        cp = partial(
            mwfrs.compute_windward_roof_cp, self.slope_deg, wind.h_over_l, area_ft2=area_ft2
        )
        return RoofBand(side, start_ft, end_ft, cp, projected_area_ft2=projection_ft2)

    def build_two_slope_bands(self, wind: RoofWind) -> list[RoofBand]:
        """Build a windward and a leeward band that meet at the middle of the roof."""
        return [
            self.build_slope_band(wind, "windward", 0.0, wind.l_ft / 2),
            self.build_slope_band(wind, "leeward", wind.l_ft / 2, wind.l_ft),
        ]

    def build_bands(self, wind: RoofWind) -> list[RoofBand]:
        """Build the MWFRS bands that cover the roof, in order from the windward edge."""
        is_sloped = wind.across_ridge and self.slope_deg >= mwfrs.MIN_SLOPED_ROOF_DEG
        return self.build_two_slope_bands(wind) if is_sloped else wind.build_strips()

    def build_drag_bands(self, wind: RoofWind) -> list[RoofBand]:
        """Build the bands that contribute to the base shear."""
        return [band for band in self.build_bands(wind) if band.projected_area_ft2]

    @property
    def has_ridge_force(self) -> bool:
        """Whether the force parallel to the ridge of Section 28.3.7 applies."""
        return False

    # Components and cladding

    def select_figures(self, tall: bool) -> tuple[str, ...]:
        """Select the Chapter 30 figures for this roof.

        Args:
            tall: Whether the figures for h over 60 ft apply.

        Returns:
            One figure, or two of which the more severe governs.

        Raises:
            NotCoveredError: No figure covers the roof.
        """
        if tall and self.slope_deg <= 7:
            return (cladding.TALL_BUILDING_FIGURE,)
        for max_slope_deg, figure in self.figures_by_max_slope:
            if self.slope_deg <= max_slope_deg:
                return (
                    (figure, cladding.TALL_BUILDING_FIGURE)
                    if tall and self.slope_deg <= 10
                    else (figure,)
                )
        raise NotCoveredError(
            f"Chapter 30 has no roof coefficients for {self.format_name()} steeper than "
            f"{self.figures_by_max_slope[-1][0]}°, and roof_slope_deg is {self.slope_deg:g}. "
            "Supply overrides.gcp_positive and overrides.gcp_negative."
        )

    @property
    def free_roof_figure(self) -> str:
        """The figure that gives the zone layout on an open building."""
        return FREE_ROOF_FIGURE

    def get_zones(self, figure: str) -> tuple[str, ...]:
        """Return the names of the C&C zones in `figure`."""
        return cladding.get_roof_zones(figure)

    def get_zone_layers(self, figure: str) -> tuple[ZoneLayer, ...]:
        """Return the zone layout of `figure`. Each layer overrides those before it."""
        return self.layouts.get(figure) or LAYOUTS[figure]

    def compute_gcp(
        self, figure: str, zone: str, area_ft2: float, sign: PressureSign
    ) -> Coefficient:
        """Compute GCp of the roof, without the effect of a parapet.

        Args:
            figure: A figure from `select_figures`.
            zone: A zone of that figure.
            area_ft2: The effective wind area.
            sign: "max" for positive pressure, or "min" for negative pressure.

        Returns:
            GCp, with its source.
        """
        return cladding.compute_roof_gcp(figure, zone, area_ft2, sign, self.slope_deg)

    def compute_edge_distance(self, min_width_ft: float, h_ft: float, tall: bool) -> Coefficient:
        """Compute the zone width a, in ft.

        Args:
            min_width_ft: The least horizontal dimension of the building.
            h_ft: The mean roof height.
            tall: Whether the figures for h over 60 ft apply.

        Returns:
            The width, with its source.
        """
        return cladding.compute_edge_distance(min_width_ft, h_ft, self.slope_deg, tall)

    def get_cladding_kdt(self, essential: bool, zone: str | None) -> Coefficient:
        """Return KdT for C&C in `zone`, which is None for a surface other than the roof."""
        return directionality.get_cladding_kdt(essential, zone)

    def get_uplift_kvt(self, zone: str) -> Coefficient:
        """Return KvT for uplift on C&C in `zone`."""
        return directionality.get_cladding_uplift_kvt(zone, self.slope_deg)

    def get_zone_behind_parapet(self, figure: str, wall_zone: str) -> str:
        """Return the most severe roof zone that adjoins a parapet in `wall_zone`, "4" or "5"."""
        return cladding.get_zone_behind_parapet(figure, wall_zone)

    def get_wall_zone_below(self, figure: str, zone: str) -> str:
        """Return the wall zone below an overhang in the roof zone `zone`."""
        return "5" if zone.startswith("3") else "4"
