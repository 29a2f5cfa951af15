"""The base table and the value types of a building file.

The bounds on each type keep every later calculation finite.
"""

import datetime
import re
from collections.abc import Mapping
from functools import cache
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

# The British words in documented keys, with their US spellings.
_US_SPELLINGS = {"centre": "center", "storey": "story", "storeys": "stories"}


@cache
def _map_us_spellings(table: type[BaseModel]) -> dict[str, str]:
    """Return the keys of `table` that have a different US spelling, keyed by that spelling."""
    keys_by_us_spelling = {}
    for key in table.model_fields:
        us_key = "_".join(_US_SPELLINGS.get(word, word) for word in key.split("_"))
        if us_key != key:
            keys_by_us_spelling[us_key] = key
    return keys_by_us_spelling


class FileTable(BaseModel):
    """A table of a building file. Unknown keys, NaN and infinity are errors."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _accept_us_spellings(cls, content: Any) -> Any:
        """Rename each key with a US spelling, such as `story_heights_ft`, to the documented key."""
        if not isinstance(content, Mapping):
            return content
        for us_key, key in _map_us_spellings(cls).items():
            if us_key not in content:
                continue
            if key in content:
                raise ValueError(f"{us_key} and {key} are two spellings of one key. Give only one")
            content = dict(content)
            content[key] = content.pop(us_key)
        return content


def define_key(description: str, default: Any = ..., **constraints: Any) -> Any:
    """Define a key of a table.

    Args:
        description: The text that the JSON schema, the API docs and the page show for it.
        default: Its default value. Without one, the key is required.
        **constraints: Other arguments of `pydantic.Field`, such as `max_length`.

    Returns:
        The Pydantic field.
    """
    return Field(default, description=description, **constraints)


def _normalize_choice(value: Any) -> Any:
    return re.sub(r"[\s-]+", "_", value.strip().lower()) if isinstance(value, str) else value


def _normalize_uppercase(value: Any) -> Any:
    return value.strip().upper() if isinstance(value, str) else value


def _normalize_zone(value: Any) -> Any:
    """Accept a typographic prime in a zone's name, and an integer for a numbered zone."""
    if isinstance(value, str):
        return re.sub("[′’]", "'", value.strip())
    return str(value) if type(value) is int and 0 < value < 10 else value


def _discard_negligible_projection(projection_ft: float) -> float:
    return projection_ft if projection_ft >= 0.01 else 0.0


def _normalize_date(value: Any) -> Any:
    return value.isoformat() if isinstance(value, datetime.date) else value


# A choice may be typed in any case, with spaces or hyphens for its underscores.
NORMALIZE_CHOICE = BeforeValidator(_normalize_choice)
NORMALIZE_UPPERCASE = BeforeValidator(_normalize_uppercase)
NORMALIZE_ZONE = BeforeValidator(_normalize_zone)
# TOML parses an unquoted date as a date, and the file stores it as text.
NORMALIZE_DATE = BeforeValidator(_normalize_date)

Boolean = Annotated[bool, Field(strict=True)]
Number = Annotated[float, Field(strict=True)]
Name = Annotated[str, Field(min_length=1, max_length=120, pattern=r"^[^\x00-\x1f\x7f-\x9f]*$")]
Length = Annotated[Number, Field(ge=0.01, le=20_000)]
Height = Annotated[Number, Field(ge=0.01, le=3000)]
Clearance = Annotated[Number, Field(ge=0, le=3000)]
# The size of a parapet or an overhang. Under about an eighth of an inch, it is taken as zero.
Projection = Annotated[Number, Field(ge=0, le=100), AfterValidator(_discard_negligible_projection)]
Area = Annotated[Number, Field(ge=0.001, le=1e9)]
AreaOrZero = Annotated[Number, Field(ge=0, le=1e9)]
Speed = Annotated[Number, Field(ge=1, le=500)]
Solidity = Annotated[Number, Field(ge=0.001, le=1)]
Multiplier = Annotated[Number, Field(ge=0.01, le=10)]
SignedCoefficient = Annotated[Number, Field(ge=-20, le=20)]
PositiveCoefficient = Annotated[Number, Field(ge=0, le=20)]
NegativeCoefficient = Annotated[Number, Field(ge=-20, le=0)]
Load = Annotated[Number, Field(ge=-1e12, le=1e12)]
