"""Result models that compare ASCE 7-22 with international wind codes."""

from pydantic import BaseModel

from hazard.results.loads import Traced


class ComparedValue(Traced):
    """One quantity under one code. For a load, `factored` includes that code's load factor."""

    code: str
    quantity: str
    direction: str | None
    unit: str
    value: float
    factored: float | None


class CodeComparison(BaseModel):
    """The wind loads on one rectangular building under several codes.

    `bases` gives each code's averaging time, return period and terrain category.
    """

    bases: dict[str, str]
    values: list[ComparedValue]
    notes: list[str]
