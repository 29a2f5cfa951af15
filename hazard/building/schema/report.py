"""The `[report]` table of a building file."""

import re
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from hazard.building.schema.fields import NORMALIZE_CHOICE, FileTable, define_key

SectionId = Literal[
    "plan",
    "axonometric",
    "cladding",
    "items",
    "zones",
    "elevations",
    "frame",
    "forces",
    "reactions",
    "load_cases",
    "storeys",
    "combinations",
    "envelope",
    "shelter",
    "beyond_code",
    "comparison",
    "pressures",
    "applicability",
    "inputs",
    "velocity",
    "trace",
]


def _accept_us_spelling(section_id: Any) -> Any:
    return "storeys" if section_id == "stories" else section_id


def _split_paragraphs(notes: Any) -> Any:
    """Accept one string in place of a list. A blank line separates its notes."""
    if not isinstance(notes, str):
        return notes
    return [paragraph for paragraph in re.split(r"\n[ \t\r]*\n", notes) if paragraph.strip()]


_SectionChoice = Annotated[SectionId, BeforeValidator(_accept_us_spelling), NORMALIZE_CHOICE]
_Note = Annotated[str, Field(min_length=1, max_length=2000)]


class Report(FileTable):
    """The content of the calculation report."""

    sections: list[_SectionChoice] | None = define_key(
        "The sections to print, in order. The first page and the values to check are always printed.",
        None,
        max_length=50,
    )
    notes: Annotated[list[_Note], Field(max_length=50), BeforeValidator(_split_paragraphs)] = (
        define_key("The engineer's notes, which the report and the DXF print as plain text.", [])
    )
