"""Parse a ZIP code or ZIP+4 at the end of a text."""

import re

# The add-on of a ZIP+4: four digits after any separator, with an optional delivery point; or, after
# punctuation, an add-on that is blank, masked or missing its leading zeros.
ADD_ON_PATTERN = (
    r"(?:[\W_]{0,5}(?:(?i:plus|ext)\W{0,3})?\d{4}(?:[- ]?\d\d)?"
    r"| ?[-+./_] ?(?:\d{0,3}|[xX_?*]{4})| \d{3})"
)
_TRAILING_ZIP = re.compile(
    rf"(?:^|[\s,])(?:(?P<full>\d{{5}}){ADD_ON_PATTERN}?"
    r"|(?P<short>\d{3,4})(?:[-+./_ ]{0,3}\d{4}|-)?)(?:\.0+)?$"
)
_GROUPED_DIGITS = re.compile(r"\d{1,3}(,\d{3})+")


def split_trailing_zip(text: str) -> tuple[str, str] | None:
    """Split a text at the ZIP code that ends it.

    Args:
        text: An address line, or a cell of a ZIP code column.

    Returns:
        The text before the ZIP code, and the ZIP code's digits without the add-on. There are three
        or four digits if a spreadsheet removed leading zeros. None if no ZIP code ends `text`.
    """
    if _GROUPED_DIGITS.fullmatch(text):
        text = text.replace(",", "")
    match = _TRAILING_ZIP.search(text)
    if not match:
        return None
    prefix = text[: match.start()]
    # Digits after another number, as in "73 601" or "73160 no 0901", are not a ZIP code.
    if match["short"] and re.search(r"\d[^\w,]*$|\d{5}[^\d,]{0,8}$", prefix):
        return None
    return prefix, match["full"] or match["short"]


def parse_zip_code(cell: str) -> str | None:
    """Return the five-digit ZIP code that ends `cell`, or None if there is none."""
    parts = split_trailing_zip(cell)
    return parts[1].zfill(5) if parts else None
