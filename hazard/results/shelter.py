"""Result models for a storm shelter."""

from pydantic import BaseModel

from hazard.asce7.coefficient import SourceConfidence
from hazard.results.geometry import BuildingPlan
from hazard.results.loads import ForceLabel, RowLabel, Traced
from hazard.results.structure import Structure


class ShelterRow(Traced, RowLabel):
    """Pressures at the shelter's speed by Chapters 26 to 30 and by Chapter 32.

    `host_*` is the more severe of the ordinary wind and tornado pressures.
    """

    max_psf: float
    min_psf: float
    chapter_32_max_psf: float
    chapter_32_min_psf: float
    host_max_psf: float | None
    host_min_psf: float | None


class ShelterForce(Traced, ForceLabel):
    """A force at the shelter's speed by Chapters 27 and 32, with the governing ordinary force."""

    force_lb: float | None
    chapter_32_lb: float | None
    host_lb: float | None


class ShelterCombination(BaseModel):
    """A load combination with the shelter's wind load Wt and its roof live load Lrt."""

    method: str
    formula: str
    mark: SourceConfidence | None


class ShelterMemberLoad(ShelterCombination):
    """A combination's maximum and minimum on one member of the file's `loads`."""

    name: str
    unit: str
    shelter_max: float
    shelter_min: float


class ShelterLoads(BaseModel):
    """The estimated loads on a storm shelter. Display `label` wherever these loads appear."""

    label: str
    speed_mph: float
    speed_basis: str
    level: str | None
    occupants: int | None
    wheelchairs: int | None
    beds: int | None
    usable_area_ft2: float | None
    gross_area_ft2: float | None
    area_basis: str | None
    missile: str
    qh_psf: float
    rows: list[ShelterRow]
    forces: list[ShelterForce]
    marks: list[str]
    notes: list[str]
    # The defaults let a result that was stored without these keys load.
    qht_psf: float | None = None
    exposure: str | None = None
    # Positive and negative, in the form of Chapters 26 to 30.
    gcpi: tuple[float, float] | None = None
    roof_live_load_psf: float | None = None
    roof_live_load_mark: SourceConfidence | None = None
    combinations: list[ShelterCombination] = []
    member_loads: list[ShelterMemberLoad] = []
    # The shelter as a freestanding structure, if it is one of several segments.
    plan: BuildingPlan | None = None
    # Its own MWFRS loads, if it is attached to the host building.
    structure: Structure | None = None
