"""Distinguish the worksheets that list sites from covers, instructions and lists of codes."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from hazard.io.header import Header, get_filled_cells
from hazard.portfolio.column_detection.name_matching import normalize_name, parse_address_part

# A worksheet with such a name has no sites, and any address in it is an example or an office's.
_REFERENCE_SHEET_NAME = re.compile(
    r"\b(instructions?|read ?me|how to|guidelines|glossary|definitions?|dictionary|metadata"
    r"|look ?ups?|drop ?downs?|pick ?lists?|validations?|contents|examples?|contacts?)\b"
    r"|\b(codes|guide|guidance)$|^(lists|notes|sample|help|key|legend|directions)$"
)
_COVER_SHEET_NAME = re.compile(r"^(cover( (page|sheet|letter))?|title( page)?)$")
_SITE_SHEET_NAME = re.compile(r"\b(sites|locations|buildings|facilities|properties|schedule|sov)\b")
_MAX_EXAMPLE_ROWS = 10  # a longer table of locations may list sites, whatever its name
_EXAMPLE_TEXT = re.compile(r"(?i)\b(e\.g\b|ex[.:]|example|such as)")


class WorksheetPreview(NamedTuple):
    """The first rows of a worksheet, as text, and the header that was detected in them."""

    name: str
    rows: Sequence[Sequence[str]]
    header: Header

    @property
    def has_data_rows(self) -> bool:
        """Whether any row below the header has a value."""
        return any(map(get_filled_cells, self.rows[self.header.row_index + 1 :]))

    @property
    def is_reference(self) -> bool:
        """Whether the worksheet has a reference name, and is no long table of locations."""
        data_row_count = len(self.rows) - self.header.row_index - 1
        is_site_list = self.header.has_locations and data_row_count > _MAX_EXAMPLE_ROWS
        return is_reference_name(self.name) and not is_site_list

    @property
    def is_cover(self) -> bool:
        """Whether the worksheet is named as a cover, or has address labels down its first column."""
        if _COVER_SHEET_NAME.search(normalize_name(self.name)):
            return True
        if self.header.row_count and self.header.score.known_name_count > 1:
            return False
        # A header with a digit may be a label and its value, such as "Address", "10 Alder Ave".
        has_digit = re.search(r"\d", "".join(self.header.cells))
        first_row = max(self.header.row_index, 0) if has_digit else self.header.row_index + 1
        rows = map(get_filled_cells, self.rows[first_row:])
        return any(len(cells) > 1 and _is_address_label(cells[0]) for cells in rows)

    @property
    def is_schedule(self) -> bool:
        """Whether the worksheet is a table with locations, or with another known column."""
        has_known_columns = self.header.has_locations or self.header.score.known_name_count > 0
        is_table = has_known_columns and self.has_data_rows
        return is_table and not (self.is_reference or self.is_cover)


def is_reference_name(sheet_name: str) -> bool:
    """Return whether a worksheet is named as instructions, examples, contacts or codes."""
    words = normalize_name(sheet_name)
    if _SITE_SHEET_NAME.search(words) and not re.search("instruction|example", words):
        return False
    return bool(_REFERENCE_SHEET_NAME.search(words))


def collect_cover_rows(previews: Sequence[WorksheetPreview]) -> list[Sequence[str]]:
    """Return the rows that may state the location of every site in the workbook."""
    return [
        cells
        for preview in previews
        if not (preview.is_schedule or is_reference_name(preview.name))
        for cells in preview.rows
        if not _EXAMPLE_TEXT.search(" ".join(cells))
    ]


def _is_address_label(text: str) -> bool:
    # A name such as Oklahoma City or Main Street also ends in a part of an address.
    words = normalize_name(text)
    is_label = re.search(r"\baddress$|^(city|state|zip( code)?|latitude|longitude)$", words)
    return bool(is_label or (text.endswith(":") and parse_address_part(text)))
