"""The result model for a structure other than the main one."""

from pydantic import BaseModel

from hazard.results.geometry import Dimensions
from hazard.results.loads import Force, LoadCase, PressureRow, PressureSet, Story, StoryCase


class Structure(BaseModel):
    """The MWFRS loads of a building segment that is a separate structure, on its own axes."""

    name: str
    dimensions: Dimensions
    length_angle_deg: float
    reference_point_ft: list[float]
    qh_psf: float
    qht_psf: float | None
    rows: list[PressureRow]
    forces: list[Force]
    load_cases: list[LoadCase]
    pressure_sets: list[PressureSet]
    storeys: list[Story]
    storey_cases: list[StoryCase]
