"""The result models of a load calculation. Their class and field names are public."""

from typing import Any, Literal

from pydantic import BaseModel

from hazard.notices.notice import Notice
from hazard.results.base_reactions import BaseReaction
from hazard.results.code_comparison import CodeComparison
from hazard.results.envelope import Envelope
from hazard.results.geometry import BuildingPlan, Dimensions, Face, Line, Polygon, RoofLevel, Zone
from hazard.results.loads import (
    DIRECTION_LABELS,
    CalculationTrace,
    CombinedLoad,
    DesignCaseName,
    DiaphragmCase,
    DiaphragmStory,
    Enclosure,
    EnclosureClasses,
    Factor,
    Force,
    ForceLabel,
    Hazard,
    LoadCase,
    PressureRow,
    PressureSet,
    RowLabel,
    SegmentEnclosure,
    Story,
    StoryCase,
    StoryForces,
    SurfacePressure,
    Traced,
    VelocityPressure,
    WallBand,
)
from hazard.results.return_periods import BeyondCode
from hazard.results.shelter import ShelterLoads
from hazard.results.si_units import to_si
from hazard.results.structure import Structure

__all__ = [
    "DIRECTION_LABELS",
    "AssumedInput",
    "BaseReaction",
    "BeyondCode",
    "BuildingPlan",
    "Calculation",
    "CalculationTrace",
    "CombinedLoad",
    "DesignCaseName",
    "DiaphragmCase",
    "DiaphragmStory",
    "Dimensions",
    "Enclosure",
    "EnclosureClasses",
    "Face",
    "Factor",
    "Force",
    "ForceLabel",
    "Hazard",
    "Line",
    "LoadCase",
    "Polygon",
    "PressureRow",
    "PressureSet",
    "RoofLevel",
    "RowLabel",
    "SegmentEnclosure",
    "ShelterLoads",
    "Story",
    "StoryCase",
    "StoryForces",
    "Structure",
    "SurfacePressure",
    "Traced",
    "UncoveredItem",
    "VelocityPressure",
    "WallBand",
    "Zone",
]


class AssumedInput(BaseModel):
    """An input with no conservative bound. `field` is the building file's key that supplies it."""

    name: Literal["kzt", "v_mph", "vt_mph"]
    symbol: str
    field: str
    text: str


class UncoveredItem(BaseModel):
    """An item of the building file that is outside the standard's limits. `field` is its key."""

    field: str
    name: str
    text: str


class Calculation(BaseModel):
    """The wind and tornado loads for one building file. `site` is the result of the site lookup."""

    site: dict[str, Any]
    v_mph: float
    vt_mph: float | None
    vt_source: str | None
    qh_psf: float | None
    qht_psf: float | None
    dimensions: Dimensions | None
    enclosure: Enclosure | None
    velocity_pressures: list[VelocityPressure]
    working: dict[str, CalculationTrace]
    zones: list[Zone]
    rows: list[PressureRow]
    forces: list[Force]
    load_cases: list[LoadCase]
    combinations: list[CombinedLoad]
    not_covered: list[str]
    warnings: list[str]
    inputs: dict[str, Any]
    notices: list[Notice] = []
    # Applies to every load except the velocity pressures and the load combinations.
    load_level: Literal["strength", "allowable_stress"] = "strength"
    pressure_sets: list[PressureSet] = []
    storeys: list[Story] = []
    plan: BuildingPlan | None = None
    # The exposure for wind: the supplied one, or the most severe that the land cover indicates.
    exposure: str
    # The point about which torsional moments are taken, in plan coordinates.
    reference_point_ft: list[float] | None = None
    storey_cases: list[StoryCase] = []
    wall_bands: list[WallBand] = []
    structures: list[Structure] = []
    envelope: Envelope | None = None
    comparison: CodeComparison | None = None
    shelter: ShelterLoads | None = None
    beyond_code: BeyondCode | None = None
    # Like `v_mph`, `vt_mph` and `exposure`, these are design values, and may differ from `site`'s.
    v_source: str | None = None
    essential: bool = False
    assumed_inputs: list[AssumedInput] = []
    # Whether any input is assumed, or any item is not covered.
    preliminary: bool = False
    uncovered_items: list[UncoveredItem] = []
    base_reactions: list[BaseReaction] = []

    def to_dict(self, *, si: bool = False) -> dict[str, Any]:
        """Convert the result to JSON-compatible values.

        Args:
            si: Convert the values and their key suffixes to SI, except in `site` and `inputs`.

        Returns:
            A new dict with one key for each field.
        """
        values = self.model_dump(mode="json")
        if not si:
            return values
        return to_si(values) | {"site": values["site"], "inputs": values["inputs"]}
