"""Result models for the building geometry and the zone layout."""

from typing import Literal

from pydantic import BaseModel

from hazard.asce7.coefficient import SourceConfidence

# A line is a list of [x, y] points. A polygon is its closed exterior ring, then its holes.
Line = list[list[float]]
Polygon = list[Line]


class Zone(BaseModel):
    """The location of one pressure zone. `occurs` is false if the surface is too small for it.

    A wall zone has lines in plan, and any other zone has polygons. Both use the coordinates of the
    result's `plan`.
    """

    surface: str
    zone: str
    figure: str
    extent: str
    dimensions_ft: dict[str, float]
    occurs: bool = True
    mark: SourceConfidence | None = None
    level: str
    area_ft2: float | None = None
    polygons_ft: list[Polygon] = []
    lines_ft: list[Line] = []


class RoofLevel(BaseModel):
    """One building segment. `polygons_ft` is its roof in plan, including any overhang."""

    name: str
    roof_height_ft: float
    area_ft2: float
    polygons_ft: list[Polygon]
    outline_ft: list[Polygon] = []
    roof: str = "flat"
    roof_slope_deg: float = 0.0
    eave_height_ft: float | None = None
    ridge_height_ft: float | None = None
    parapet_height_ft: float = 0.0
    separate_structure: bool = False


class Face(BaseModel):
    """A planar wall, parapet or roof surface that is exposed to the wind.

    Each ring is a list of [x, y, z] points. The exterior ring comes first, counterclockwise as seen
    from outside, followed by any holes.
    """

    level: str
    surface: Literal["wall", "parapet", "roof"]
    rings_ft: list[Line]
    normal: list[float]


class BuildingPlan(BaseModel):
    """The building in plan, in the coordinates of the file's outlines.

    For a footprint, x is east and y is north. Angles are counterclockwise: `length_angle_deg` is
    from the x axis, and `x_axis_deg` is from east. The origin and `x_axis_deg` are null unless a
    footprint georeferences the plan.
    """

    source: Literal["sides", "outline", "levels", "footprint"]
    area_ft2: float
    least_width_ft: float
    length_angle_deg: float
    polygons_ft: list[Polygon]
    levels: list[RoofLevel]
    origin_lat: float | None
    origin_lon: float | None
    x_axis_deg: float | None
    faces: list[Face] = []
    floors_ft: list[float] = []


class Dimensions(BaseModel):
    """The overall dimensions of a structure."""

    length_ft: float
    width_ft: float
    mean_roof_height_ft: float
    eave_height_ft: float
    ridge_height_ft: float
