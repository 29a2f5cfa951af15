"""Result models that compare the code loads with those of an extended return period."""

from typing import Literal

from pydantic import BaseModel

from hazard.results.loads import Hazard


class ReturnSpeed(BaseModel):
    """A design speed. `chance_in_50_yr` is its probability of exceedance in 50 years, from 0 to 1."""

    hazard: Hazard
    basis: Literal["code", "chosen"]
    mri_yr: int | None
    speed_mph: float | None
    source: str
    chance_in_50_yr: float | None


class ComparedLoad(BaseModel):
    """The maximum of one load type at the code and the chosen return periods, at strength level."""

    name: str
    unit: Literal["psf", "lb"]
    code_wind: float | None
    code_tornado: float | None
    chosen_wind: float | None
    chosen_tornado: float | None


class BeyondCode(BaseModel):
    """The speeds and loads at the code return period and at an extended return period."""

    speeds: list[ReturnSpeed]
    loads: list[ComparedLoad]
    notes: list[str]
