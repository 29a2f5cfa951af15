"""The type of a slope in a building file: degrees, or a pitch as drawings give it."""

import datetime
import math
import re
import unicodedata
from fractions import Fraction
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from hazard.building.schema.fields import Number
from hazard.text import quote_value

_RUN_IN = 12
_RISE = r"((?P<whole>\d{1,3})[ -])?(?P<part>\d{1,2}/[1-9]\d?|\d{1,3}(\.\d{1,6})?|\.\d{1,6})"
_INCH = r"""\s*("|″|in\.?|inch|inches)?\s*"""
# Only a run of 12 is accepted: "3:1" is rise to run for a roof, but run to rise for a grade.
_PITCH = re.compile(rf"{_RISE}{_INCH}((:|/|in|on)\s*12{_INCH}|(per|/)\s*(foot|ft\.?))")
_VULGAR_FRACTION = re.compile("[¼-¾⅐-⅞]")


def _parse_rise_in(text: str) -> float:
    spaced = _VULGAR_FRACTION.sub(lambda match: f" {match[0]}", text.replace("″", '"'))
    normalized = unicodedata.normalize("NFKC", spaced).replace("⁄", "/").replace("”", '"')
    match = _PITCH.fullmatch(" ".join(normalized.lower().split()))
    if not match or (match["whole"] and "/" not in match["part"]):
        raise ValueError(
            f"{quote_value(text)} is not a slope. Give degrees as a number, with no quotes, or "
            'a pitch such as "4:12" or "1/4:12"'
        )
    return float(int(match["whole"] or 0) + Fraction(match["part"]))


def _convert_pitch_to_deg(value: Any) -> Any:
    if isinstance(value, datetime.time):  # TOML parses 10:12 without quotes as a time
        value = f"{value.hour}:{value.minute}"
    if not isinstance(value, str):
        return value
    return math.degrees(math.atan(_parse_rise_in(value) / _RUN_IN))


_Degrees = Annotated[Number, Field(ge=0, lt=90)]
_Pitch = Annotated[str, Field(pattern=r"^[0-9./ ]+:12$", examples=["4:12"])]
Slope = Annotated[
    _Degrees, BeforeValidator(_convert_pitch_to_deg, json_schema_input_type=_Degrees | _Pitch)
]
