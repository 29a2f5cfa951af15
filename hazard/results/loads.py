"""Result models for pressures and forces. A positive pressure acts toward the surface."""

from typing import Literal

from pydantic import BaseModel

from hazard.asce7.coefficient import SourceConfidence

Hazard = Literal["wind", "tornado"]
DesignCaseName = Literal["wind", "tornado", "shelter"]
# The chapter whose MWFRS equations are evaluated at the shelter's speed.
ShelterForm = Literal["chapter_27", "chapter_32"]
# Each label follows the word "wind". X and Y would be ambiguous, because the length axis need not
# be the x axis of the plan.
DIRECTION_LABELS = {
    "along_width": "parallel to width",
    "along_width_reversed": "parallel to width, reversed",
    "along_length": "parallel to length",
    "along_length_reversed": "parallel to length, reversed",
}


class Factor(BaseModel):
    """One value in an equation, with its source. `mark` is set if the source confidence is low."""

    symbol: str
    value: float
    unit: str = ""
    source: str
    mark: SourceConfidence | None = None
    overridden: bool = False


class CalculationTrace(BaseModel):
    """The calculation trace of one load. `minimum` is set where a minimum load replaces `value`."""

    equation: str
    formula: str
    factors: list[Factor]
    value: float
    unit: str
    minimum: float | None = None
    minimum_source: str | None = None


class Traced(BaseModel):
    """A result with its calculation trace, low-confidence sources and overridden factors."""

    marks: list[str] = []
    overridden: list[str] = []
    notes: list[str] = []
    working: dict[str, CalculationTrace] = {}


class RowLabel(BaseModel):
    """The fields that identify the surface of a pressure row."""

    system: Literal["mwfrs", "cc", "equipment", "solar", "structure", "partition"]
    name: str
    surface: str
    zone: str | None = None
    part: str | None = None
    direction: str | None = None
    height_ft: float | None = None
    area_ft2: float | None = None
    # The building segment, if there are several.
    level: str | None = None
    # True for a component that the building file lists, and false for the standard C&C table.
    listed: bool = False
    # The segments that `level` names in an MWFRS or partition row, which several can share.
    levels: list[str] = []


class PressureRow(Traced, RowLabel):
    """The maximum and minimum pressure on one surface, for each design case."""

    wind_max_psf: float
    wind_min_psf: float
    tornado_max_psf: float | None
    tornado_min_psf: float | None
    governs_max: DesignCaseName | None
    governs_min: DesignCaseName | None
    # Null unless the surface is part of a storm shelter.
    shelter_max_psf: float | None = None
    shelter_min_psf: float | None = None


class ForceLabel(BaseModel):
    """The fields that identify a force."""

    name: str
    part: str
    direction: str | None = None
    height_ft: float | None = None


class Force(Traced, ForceLabel):
    """A resultant force. It is positive downwind or, for uplift, upward."""

    wind_lb: float | None
    tornado_lb: float | None
    governs: DesignCaseName | None
    shelter_lb: float | None = None


class LoadCase(BaseModel):
    """The concurrent forces of one load case of Fig. 27.3-8. Null means not covered, not 0."""

    case: str
    hazard: DesignCaseName
    direction: str | None
    shear_along_width_lb: float | None
    shear_along_length_lb: float | None
    torque_lb_ft: float | None
    uplift_lb: float
    marks: list[str] = []
    overridden: list[str] = []
    torque_working: CalculationTrace | None = None
    shelter_form: ShelterForm | None = None
    # The towers that take load, in a case that loads them unequally.
    loaded_diaphragms: list[str] = []


class DiaphragmCase(BaseModel):
    """The part of a story's load case that acts on one diaphragm, about its own reference point."""

    name: str
    reference_point_ft: list[float]
    shear_along_length_lb: float | None
    shear_along_width_lb: float | None
    torque_lb_ft: float | None
    length_torque_lb_ft: float | None
    width_torque_lb_ft: float | None
    eccentric_torque_lb_ft: float | None


class StoryCase(LoadCase):
    """The signed forces of one load case at one floor.

    Positive shears act toward +X (parallel to the length) and +Y (parallel to the width). The
    torsional moment is counterclockwise from above, and is the sum of three parts: the moment of
    each shear about the reference point, which reverses with that shear, and the moment from the
    eccentricity, which acts in either direction.
    """

    height_ft: float
    length_torque_lb_ft: float | None
    width_torque_lb_ft: float | None
    eccentric_torque_lb_ft: float | None
    # Empty at grade.
    diaphragms: list[DiaphragmCase] = []


class StoryForces(BaseModel):
    """The fields that a whole story and one of its diaphragms have in common."""

    height_ft: float
    direction: str
    wind_lb: float
    tornado_lb: float | None
    minimum_lb: float
    wind_shear_lb: float
    tornado_shear_lb: float | None
    minimum_shear_lb: float
    wind_overturning_lb_ft: float
    tornado_overturning_lb_ft: float | None
    minimum_overturning_lb_ft: float
    governs: DesignCaseName | None
    marks: list[str] = []
    overridden: list[str] = []
    shelter_lb: float | None = None
    shelter_shear_lb: float | None = None
    shelter_overturning_lb_ft: float | None = None


class DiaphragmStory(StoryForces):
    """The force on one diaphragm, with the shear and overturning moment of all that it supports.

    `levels` lists its building segments, and `breadth_ft` is its dimension normal to the wind.
    """

    name: str
    levels: list[str]
    reference_point_ft: list[float]
    breadth_ft: float


class Story(StoryForces):
    """The story force, story shear and overturning moment at the base, a floor or a roof.

    The shear acts just below that height. `minimum_*` is the minimum wind load, which is a separate
    load case. `governs` compares the shears. `diaphragms` is empty at grade.
    """

    diaphragms: list[DiaphragmStory] = []


class SurfacePressure(BaseModel):
    """A uniform net pressure from `start_ft` to `end_ft`: up a wall, or downwind along a roof."""

    name: str
    surface: str
    zone: str | None
    level: str | None
    start_ft: float
    end_ft: float
    pressure_psf: float
    # The segments that `level` names.
    levels: list[str] = []


class PressureSet(BaseModel):
    """Concurrent MWFRS pressures, at their full value (load case 1)."""

    hazard: DesignCaseName
    direction: str
    internal: Literal["positive", "negative", "none"]
    gcpi: float
    roof_case: str
    pressures: list[SurfacePressure]
    marks: list[str] = []
    overridden: list[str] = []
    shelter_form: ShelterForm | None = None


class WallBand(BaseModel):
    """The governing C&C pressures on one story of a building segment's walls."""

    level: str
    zone: str
    area_ft2: float
    bottom_ft: float
    top_ft: float
    max_psf: float
    min_psf: float
    governs_max: DesignCaseName | None
    governs_min: DesignCaseName | None


class CombinedLoad(BaseModel):
    """The maximum and minimum of one Chapter 2 load combination on one member."""

    name: str
    method: str
    combination: str
    formula: str
    unit: str
    wind_max: float
    wind_min: float
    tornado_max: float | None
    tornado_min: float | None
    governs_max: DesignCaseName | None
    governs_min: DesignCaseName | None
    shelter_max: float | None = None
    shelter_min: float | None = None


class VelocityPressure(BaseModel):
    """The velocity pressures qz and qzT at one height, with their factors."""

    height_ft: float
    kz: float
    kzt: float
    ke: float
    qz_psf: float
    kztor: float | None
    qzt_psf: float | None


class EnclosureClasses(BaseModel):
    """The fields that a building's enclosure and a segment's have in common."""

    wind: str
    wind_basis: str
    gcpi: tuple[float, float]
    tornado: str | None
    tornado_basis: str | None
    gcpit: tuple[float, float] | None


class SegmentEnclosure(EnclosureClasses):
    """The enclosure classification of one building segment."""

    level: str


class Enclosure(EnclosureClasses):
    """The enclosure classification for each hazard, its basis, and its positive and negative GCpi.

    If any segment has its own `enclosure` or `openings`, `segments` lists every segment, and the
    other fields describe the most severe.
    """

    glazing_protection: str | None
    segments: list[SegmentEnclosure] = []
