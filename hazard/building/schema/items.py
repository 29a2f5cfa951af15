"""The array tables of a building file: components, rooftop items, other structures and loads."""

import math
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, model_validator

from hazard.asce7.cladding import compute_effective_area_ft2
from hazard.asce7.plan_area import compute_wall_ae_ft2
from hazard.building.roofs.registry import ROOFS
from hazard.building.schema.fields import (
    NORMALIZE_CHOICE,
    NORMALIZE_ZONE,
    Area,
    Boolean,
    Clearance,
    FileTable,
    Height,
    Length,
    Load,
    Name,
    NegativeCoefficient,
    Number,
    PositiveCoefficient,
    Solidity,
    define_key,
)
from hazard.building.schema.overrides import Overrides
from hazard.building.schema.slope import Slope

if TYPE_CHECKING:
    ZoneName = str
else:
    _EXTRA_ZONES = (zone for roof in ROOFS.values() for zone in roof.extra_zones)
    ZoneName = Annotated[
        Literal["1'", "1", "2", "2'", "3", "3'", "4", "5", *_EXTRA_ZONES], NORMALIZE_ZONE
    ]
Zones = Annotated[list[ZoneName], Field(min_length=1, max_length=8)]
Members = Annotated[Literal["flat", "round"], NORMALIZE_CHOICE]


class Gust(FileTable):
    """Inputs for the gust-effect factors. By default, a conservatively low frequency is assumed."""

    calculate: Boolean = define_key(
        "Calculate G of a rigid structure by Section 26.11.4 instead of using 0.85.", False
    )
    rigid: Boolean | None = define_key("The natural frequency is known to be 1 Hz or more.", None)
    natural_frequency_hz: Annotated[Number, Field(ge=0.01, le=1000)] | None = define_key(
        "The fundamental natural frequency. Under 1 Hz, Gf replaces G.", None
    )
    frame: (
        Annotated[
            Literal["steel_moment_frame", "concrete_moment_frame", "other_steel_or_concrete"],
            NORMALIZE_CHOICE,
        ]
        | None
    ) = define_key("The structural system, from which the frequency is estimated.", None)
    damping_ratio: Annotated[Number, Field(ge=0.0001, le=0.3)] | None = define_key(
        "The fraction of critical damping. Default: 0.015 for a building, and 0.004 for another structure.",
        None,
    )

    @model_validator(mode="after")
    def _check_single_frequency_source(self) -> Self:
        sources = [self.rigid or None, self.natural_frequency_hz, self.frame]
        if sum(value is not None for value in sources) > 1:
            raise ValueError("give only one of rigid, natural_frequency_hz and frame")
        if self.rigid is False and not (self.natural_frequency_hz or self.frame):
            raise ValueError("rigid = false needs natural_frequency_hz or frame")
        return self


class NamedItem(FileTable):
    """An entry of an array table, which gets its own rows in the results."""

    name: Name = define_key("The name shown in the results.")
    overrides: Overrides = define_key("Coefficients that replace the standard's.", Overrides())


class BuildingItem(NamedItem):
    """An item that is attached to the building."""

    level: Name | None = define_key("The name of the building segment that it is on.", None)


class Component(BuildingItem):
    """A component or cladding (C&C) element."""

    surface: Annotated[
        Literal["wall", "roof", "parapet", "overhang", "canopy", "underside"], NORMALIZE_CHOICE
    ] = define_key("The surface that it is part of.")
    area_ft2: Area | None = define_key(
        "The effective wind area. Alternatively, give the span and the width.", None
    )
    span_ft: Length | None = define_key("The span of the member.", None)
    width_ft: Length | None = define_key("The tributary width of the member.", None)
    height_ft: Clearance | None = define_key(
        "The height above ground of a wall component or a canopy.", None
    )
    zones: Zones | None = define_key("The zones to calculate. Default: all zones.", None)
    interior: (
        Annotated[
            Literal["solid", "enclosed", "partially_enclosed", "partially_open"], NORMALIZE_CHOICE
        ]
        | None
    ) = define_key("The enclosure of the space inside a parapet or an overhang.", None)

    @model_validator(mode="after")
    def _check_key_combination(self) -> Self:
        dimension_count = sum(size_ft is not None for size_ft in (self.span_ft, self.width_ft))
        expected_count = 2 if self.area_ft2 is None else 0
        if dimension_count != expected_count:
            raise ValueError("give either area_ft2, or both span_ft and width_ft")
        if self.height_ft is not None and self.surface not in ("wall", "canopy"):
            raise ValueError("height_ft applies only to a wall or a canopy")
        if self.interior and self.surface not in ("parapet", "overhang"):
            raise ValueError("interior applies only to a parapet or an overhang")
        if self.zones and self.surface == "canopy":
            raise ValueError("a canopy has no zones. Omit zones")
        return self

    @property
    def effective_area_ft2(self) -> float:
        """The effective wind area, as supplied or from the span and width."""
        return self.area_ft2 or compute_effective_area_ft2(self.span_ft or 0, self.width_ft or 0)


class Equipment(BuildingItem):
    """Rooftop equipment or a rooftop structure."""

    face_area_ft2: Area = define_key("Af: the vertical projected area normal to the wind.")
    plan_area_ft2: Area = define_key("Ar: the horizontal projected area.")
    zone: ZoneName | None = define_key(
        "The roof zone under it. Default: the most severe zone.", None
    )
    reduce_for_size: Boolean = define_key(
        "Reduce GCr for equipment that is large relative to the building.", False
    )


class SolarArray(BuildingItem):
    """A rooftop or fixed-tilt ground-mounted solar array."""

    mounting: Annotated[Literal["tilted", "parallel", "ground"], NORMALIZE_CHOICE] = define_key(
        "Tilted or parallel on the roof, or ground-mounted."
    )
    area_ft2: Area = define_key("The effective wind area.")
    high_edge_ft: Height = define_key("h2: the height of a panel's high edge.")
    low_edge_ft: Clearance | None = define_key("h1: the height of a panel's low edge.", None)
    tilt_deg: Slope | None = define_key("The panel tilt.", None)
    chord_ft: Length | None = define_key("The panel chord length, measured along its slope.", None)
    gap_in: Annotated[Number, Field(ge=0, le=1000)] = define_key("The gap between panels.", 0.25)
    setback_ft: Clearance | None = define_key("The distance from the roof edge to the array.", None)
    exposed: Boolean = define_key("Also calculate the exposed edge strip of the array.", True)
    advised_kvt: Boolean = define_key(
        "Apply KvT to tilted panels, as the FEMA/NIST guide advises.", False
    )
    zones: Zones | None = define_key("The zones to calculate. Default: all zones.", None)
    rows: Annotated[int, Field(strict=True, ge=1, le=100_000)] | None = Field(
        None, description="Ground-mounted only: the number of rows."
    )
    row_pitch_ft: Length | None = Field(
        None, description="Ground-mounted only: the center-to-center row spacing."
    )
    row_length_ft: Length | None = Field(
        None,
        description="Ground-mounted only: the longest row on one support structure, which sets Ae.",
    )
    shortest_row_ft: Length | None = Field(
        None, description="Ground-mounted only: the length of the shortest row, if the rows differ."
    )
    gust: Gust = define_key("Ground-mounted only: the natural frequency and damping.", Gust())

    @property
    def is_on_ground(self) -> bool:
        """Whether the array is ground-mounted."""
        return self.mounting == "ground"

    @property
    def height_ft(self) -> float:
        """The height of the top of the array."""
        return self.high_edge_ft

    @property
    def ae_ft2(self) -> float:
        """The effective plan area of a ground-mounted array: its largest support structure."""
        depth_ft = (self.chord_ft or 0) * math.cos(math.radians(self.tilt_deg or 0))
        return (self.row_length_ft or 0) * depth_ft

    @model_validator(mode="after")
    def _check_ground_mount_keys(self) -> Self:
        row_values = (self.rows, self.row_pitch_ft, self.row_length_ft)
        if not self.is_on_ground and (
            any(row_values) or self.shortest_row_ft or self.gust != Gust()
        ):
            raise ValueError(
                'rows, row_pitch_ft, row_length_ft, shortest_row_ft and gust require mounting = "ground"'
            )
        if self.is_on_ground and None in (*row_values, self.tilt_deg, self.chord_ft):
            raise ValueError(
                "ground-mounted panels need tilt_deg, chord_ft, rows, row_pitch_ft and row_length_ft"
            )
        return self

    @model_validator(mode="after")
    def _check_key_combination(self) -> Self:
        if self.mounting == "tilted" and (self.tilt_deg is None or self.chord_ft is None):
            raise ValueError("tilted panels need tilt_deg and chord_ft")
        if (self.low_edge_ft or 0) > self.high_edge_ft:
            raise ValueError("low_edge_ft is above high_edge_ft")
        if self.advised_kvt and self.mounting != "tilted":
            raise ValueError(
                "advised_kvt applies only to tilted panels. KvT always applies to parallel panels"
            )
        return self


class FreestandingStructure(NamedItem):
    """A structure that is supported on the ground, apart from the building."""

    height_ft: Height = define_key("The height of the top above ground.")
    gust: Gust = define_key("Inputs for the gust-effect factors.", Gust())
    anchor_spacing_ft: Length | None = define_key(
        "The diameter of the anchor circle of a tank or chimney, or the distance between the windward "
        "and leeward anchors of another structure. Default: the diameter of a shell on the ground.",
        None,
    )

    @property
    def breadth_ft(self) -> float:
        """The horizontal dimension normal to the wind."""
        raise NotImplementedError

    @property
    def ae_ft2(self) -> float:
        """The effective plan area of the structure alone."""
        return self.breadth_ft**2

    def _check_below_top(self, key: str, height_ft: float | None) -> Self:
        if height_ft is not None and height_ft > self.height_ft:
            raise ValueError(
                f"{key} is {height_ft:g}, which exceeds height_ft, the height of the top"
            )
        return self


class Sign(FreestandingStructure):
    """A solid freestanding wall or sign."""

    width_ft: Length = define_key("B: the width.")
    panel_height_ft: Height | None = define_key(
        "s: the height of the panel. Default: it extends to the ground.", None
    )
    thickness_ft: Clearance = define_key("The thickness, for Ae.", 0.0)
    solidity: Solidity = define_key("The solid area divided by the gross area.", 1.0)
    return_ft: Clearance = define_key(
        "Lr: the length of the shorter return, if both ends have a return corner.", 0.0
    )

    @model_validator(mode="after")
    def _check_panel_height(self) -> Self:
        return self._check_below_top("panel_height_ft", self.panel_height_ft)

    @property
    def breadth_ft(self) -> float:
        """The width."""
        return self.width_ft

    @property
    def ae_ft2(self) -> float:
        """The effective plan area by Section 32.16.1."""
        return compute_wall_ae_ft2(self.width_ft, self.thickness_ft)


class Chimney(FreestandingStructure):
    """A chimney, or a tank or similar structure of any cross section."""

    shape: Annotated[Literal["square", "hexagonal", "octagonal", "round"], NORMALIZE_CHOICE] = (
        define_key("The cross section.")
    )
    diameter_ft: Length = define_key("The diameter or side length.")
    roughness: Annotated[Literal["smooth", "rough", "very_rough"], NORMALIZE_CHOICE] = define_key(
        "The surface roughness of a round section.", "very_rough"
    )
    segments: Annotated[int, Field(strict=True, ge=1, le=20)] = define_key(
        "The number of equal segments. Each is loaded at its centroid.", 1
    )

    @property
    def breadth_ft(self) -> float:
        """The diameter or side length."""
        return self.diameter_ft


class OpenFramework(FreestandingStructure):
    """The keys that open frames and trussed towers share."""

    width_ft: Length = define_key("The width normal to the wind.")
    solid_area_ft2: Area = define_key("The solid area of one face.")
    solidity: Solidity = define_key("The solid area of one face divided by its gross area.")
    members: Members = define_key("The cross section of the members.", "flat")
    centroid_height_ft: Height | None = define_key(
        "The height of the solid area's centroid. Default: the highest that the dimensions allow.",
        None,
    )

    @model_validator(mode="after")
    def _check_centroid_height(self) -> Self:
        return self._check_below_top("centroid_height_ft", self.centroid_height_ft)

    @property
    def highest_centroid_ft(self) -> float:
        """The centroid's height if the face's gross area extends down from the top."""
        face_height_ft = self.solid_area_ft2 / self.solidity / self.width_ft
        return self.height_ft - min(face_height_ft, self.height_ft) / 2

    @property
    def breadth_ft(self) -> float:
        """The width."""
        return self.width_ft


class Frame(OpenFramework):
    """An open sign or a single-plane frame."""

    member_diameter_ft: Length | None = define_key("The diameter of round members.", None)

    @model_validator(mode="after")
    def _check_member_diameter(self) -> Self:
        if self.members == "round" and self.member_diameter_ft is None:
            raise ValueError("round members need member_diameter_ft")
        return self


class Tower(OpenFramework):
    """A trussed tower."""

    shape: Annotated[Literal["square", "triangular"], NORMALIZE_CHOICE] = define_key(
        "The cross section in plan."
    )


class TankComponent(NamedItem):
    """C&C on a tank's wall or roof, with GCp supplied from Section 30.10."""

    surface: Annotated[Literal["wall", "roof"], NORMALIZE_CHOICE] = define_key(
        "The surface that it is part of."
    )
    zone: Annotated[Literal["1", "2", "3", "4"], NORMALIZE_ZONE] | None = define_key(
        "The roof zone, which sets KvT.", None
    )
    gcp_positive: PositiveCoefficient = define_key("The positive GCp.", 0.0)
    gcp_negative: NegativeCoefficient = define_key("The negative GCp.")

    @model_validator(mode="after")
    def _check_roof_zone(self) -> Self:
        if self.surface == "roof" and self.zone is None:
            raise ValueError("a roof component needs zone, which sets KvT")
        return self


class Tank(FreestandingStructure):
    """An isolated circular tank, bin or silo. `height_ft` is its mean roof height."""

    diameter_ft: Length = define_key("D: the diameter.")
    cylinder_height_ft: Height | None = define_key(
        "H: the height of the cylinder. Default: the full height above the clearance.", None
    )
    clearance_ft: Clearance = define_key("C: the clearance from the ground to the underside.", 0.0)
    roof_slope_deg: Slope = define_key(
        'The roof slope, in degrees or as a pitch such as "4:12".', 0.0
    )
    enclosure: Annotated[
        Literal["sealed", "enclosed", "partially_enclosed", "partially_open", "open_top"],
        NORMALIZE_CHOICE,
    ] = define_key("The enclosure classification.")
    spacing_ft: Length | None = define_key(
        "The center-to-center distance to the nearest tank.", None
    )
    components: list[TankComponent] = define_key(
        "C&C with supplied values of GCp.", [], max_length=20
    )

    @model_validator(mode="after")
    def _check_cylinder_height(self) -> Self:
        top_ft = round(self.clearance_ft + (self.cylinder_height_ft or 0.01), 9)
        return self._check_below_top("clearance_ft plus cylinder_height_ft", top_ft)

    @property
    def breadth_ft(self) -> float:
        """The diameter."""
        return self.diameter_ft

    @property
    def ae_ft2(self) -> float:
        """The area of the circular plan."""
        return math.pi * self.diameter_ft**2 / 4


class Loads(FileTable):
    """The loads on one member. A positive load acts toward the surface, so downward on a roof."""

    name: Name = define_key("The name of the member.")
    unit: Literal["psf", "plf", "lb", "lb-ft"] = define_key("The unit of the loads.", "psf")
    dead: Load = define_key("Dead load D.", 0.0)
    live: Load = define_key("Live load L.", 0.0)
    roof_live: Load = define_key("Roof live load Lr.", 0.0)
    snow: Load = define_key("Snow load S.", 0.0)
    rain: Load = define_key("Rain load R.", 0.0)
    applies_to: Name | None = define_key(
        "The name of the pressure rows that supply W and WT.", None
    )
    zone: Annotated[Name, NORMALIZE_ZONE] | None = define_key(
        "The zone of those rows to use. Default: all zones.", None
    )
    wind: Annotated[list[Load], Field(min_length=1, max_length=8)] | None = define_key(
        "Wind loads W as a list of values, instead of applies_to.", None
    )
    tornado: Annotated[list[Load], Field(min_length=1, max_length=8)] | None = define_key(
        "Tornado loads WT as a list of values.", None
    )
    drop_snow_with_tornado: Boolean = define_key("Omit snow from the combinations with WT.", False)

    @model_validator(mode="after")
    def _check_single_wind_source(self) -> Self:
        if self.applies_to is None:
            if self.wind is None or self.zone:
                raise ValueError(
                    "give applies_to (the name of pressure rows), or wind as a list of values"
                )
        elif self.wind or self.tornado or self.unit != "psf":
            raise ValueError(
                "applies_to supplies the wind and tornado loads in psf. Omit wind, tornado and unit"
            )
        return self
