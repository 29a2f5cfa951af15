"""Parsing of single user-supplied values. A blank or a placeholder such as N/A gives None."""

import math
import re
import unicodedata

from hazard.asce7.speed_maps import RISK_CATEGORIES
from hazard.asce7.verdict import EXPOSURES
from hazard.errors import InputError
from hazard.text import quote_value
from hazard.units import AREA_UNITS_FT2, LENGTH_UNITS_FT, SPEED_UNITS_MPH, parse_unit_symbol

SAME_AREA_RATIO = (
    0.99  # A supplied area within this ratio of a measured one differs only by rounding.
)
AE_RANGE_FT2 = (1e-3, 1e12)
VT_RANGE_MPH = (1.0, 400.0)
V_RANGE_MPH = (60.0, 400.0)  # No US map is lower, so a lower V is a typo or is in m/s.
HEIGHT_RANGE_FT = (1e-3, 1e6)
STORY_COUNT_RANGE = (1.0, 200.0)

_PLACEHOLDERS = {"", "-", "--", "—", "–", ".", "?", "n/a", "na", "n.a.", "nan", "<na>"}
_PLACEHOLDERS |= {"null", "<null>", "\\n", "nil", "none", "tbd", "unknown", "not available"}
_NODATA_NUMBER = re.compile(r"-9{3,}([.,]0*)?")
_MAX_TEXT_LENGTH = 500
# A spreadsheet's error code, the #### of a column that is too narrow, or a formula. Exports
# write ="007" to keep text from being reformatted, so that is a value.
_ERROR_VALUE = re.compile(
    r"#(N/A|DIV/0!|NAME\?|GETTING_DATA|[A-Z_]+!|##+)|Err:\d{3}|=(?!\"[^\"]*\"$)\s*[^=\s].*",
    re.IGNORECASE | re.DOTALL,
)
_PLAIN_TEXT = re.compile(r"[A-Za-z0-9][A-Za-z0-9 .,-]{0,99}(?<! )|")
_ZERO_WIDTH_CHARACTER = re.compile("[\u200b-\u200f\u2060\ufeff]")
_TRUE_TEXTS = {"y", "yes", "t", "true", "1", "1.0", "-1", "x", "✓", "essential"}
_FALSE_TEXTS = {
    "n",
    "no",
    "f",
    "false",
    "0",
    "0.0",
    "non-essential",
    "nonessential",
    "not essential",
}


def is_error_value(value: object) -> bool:
    """Return whether a cell holds a spreadsheet error, such as #REF!, or a formula's text."""
    return isinstance(value, str) and bool(_ERROR_VALUE.fullmatch(value.strip().removeprefix("'")))


def _reject_error_value(value: object, field: str) -> None:
    if is_error_value(value):
        raise InputError(
            f"{quote_value(value)} is a spreadsheet error or an uncalculated formula, not a value. "
            "Correct or recalculate the cell.",
            field,
        )


def clean_text(value: object) -> str | None:
    """Return `value` as trimmed text with normalized Unicode, or None if it is missing.

    An error value gives None too, so a caller that substitutes a default for a missing value must
    check `is_error_value` first.
    """
    if type(value) is str and _PLAIN_TEXT.fullmatch(value):  # the common case needs no cleaning
        return None if value.lower() in _PLACEHOLDERS else value
    if value is None or is_error_value(value):
        return None
    text = unicodedata.normalize("NFKC", str(value)[:_MAX_TEXT_LENGTH].replace("º", "°"))
    text = _ZERO_WIDTH_CHARACTER.sub("", text).strip()
    if text_formula := re.fullmatch(r'="(.*)"', text):
        text = text_formula[1]
    text = text.removeprefix("'")
    if text.lower() in _PLACEHOLDERS:
        return None
    text = re.sub("[−–—‐]", "-", text)
    return None if _NODATA_NUMBER.fullmatch(text) else text


def parse_risk_category(value: object) -> str | None:
    """Parse a risk category such as "Risk Cat. 4" to I, II, III or IV, or None if it is missing.

    Raises:
        InputError: `value` is not a risk category.
    """
    if type(value) is str and value in RISK_CATEGORIES:
        return value
    _reject_error_value(value, "risk_category")
    text = clean_text(value)
    if text is None:
        return None
    word = re.sub(r"risk|category|cat|rc|[\s.:_]+(?!0)", "", text.lower())
    word = re.sub(r"[.,]0+$|^0", "", word)
    if re.match(r"[a-z]", text, re.I):
        word = word.lstrip("-")
    if word in ("1", "2", "3", "4"):
        return RISK_CATEGORIES[int(word) - 1]
    if word.upper() in RISK_CATEGORIES:
        return word.upper()
    raise InputError(
        f"{quote_value(value)} is not a risk category. Use I, II, III or IV.", "risk_category"
    )


def parse_risk_range(value: object) -> tuple[int, int] | None:
    """Parse a risk category, or a range such as "II to III".

    Returns:
        The lowest and highest category as indexes into `RISK_CATEGORIES`, or None if missing.

    Raises:
        InputError: `value` is neither a category nor a range.
    """
    _reject_error_value(value, "risk_category")
    text = clean_text(value)
    if text is None:
        return None
    bounds = re.split(r"(?<=[IViv1-4])\s*(?:-|\bto\b|\bor\b|/)\s*(?=\w)", text, maxsplit=1)
    try:
        indexes = [RISK_CATEGORIES.index(parse_risk_category(bound)) for bound in bounds]
    except ValueError:
        # Parse the complete value, so that the error quotes all of it.
        indexes = [RISK_CATEGORIES.index(parse_risk_category(value))]
    return min(indexes), max(indexes)


def parse_exposure(value: object) -> str | None:
    """Parse an exposure category such as "Exp. C" to B, C or D, or None if it is missing.

    Raises:
        InputError: `value` is not an exposure category.
    """
    if type(value) is str and value in EXPOSURES:
        return value
    _reject_error_value(value, "exposure")
    text = clean_text(value)
    if text is None:
        return None
    category = re.sub(r"exposure|exp|category|cat|[\s.:_-]", "", text.lower()).upper()
    if category in EXPOSURES:
        return category
    raise InputError(
        f"{quote_value(value)} is not an exposure category. Use B, C or D.", "exposure"
    )


def parse_yes_no(value: object, field: str = "essential") -> bool | None:
    """Parse a Boolean such as yes, N, 1 or x, or return None if it is missing.

    Raises:
        InputError: `value` is not a Boolean. The error names `field`.
    """
    if value is None or isinstance(value, bool):
        return value
    _reject_error_value(value, field)
    text = clean_text(value)
    if text is None:
        return None
    if text.lower() in _TRUE_TEXTS | _FALSE_TEXTS:
        return text.lower() in _TRUE_TEXTS
    raise InputError(
        f"{quote_value(value)} is not a valid value for {field}. Use yes or no.", field
    )


def parse_area_ft2(
    value: object,
    unit_ft2: float = 1.0,
    decimal_comma: bool | None = False,
    zero_is_blank: bool = False,
) -> float | None:
    """Parse a plan area.

    Args:
        value: A number, or text with an optional unit.
        unit_ft2: The unit of a number that has none, in ft².
        decimal_comma: Whether the decimal separator is a comma, or None if that is unknown.
        zero_is_blank: Whether 0 means missing.

    Returns:
        The area in ft², or None if it is missing.

    Raises:
        InputError: `value` is malformed, ambiguous or outside `AE_RANGE_FT2`.
    """
    area_ft2 = _parse_quantity(
        value, AREA_UNITS_FT2, unit_ft2, decimal_comma, "ae_ft2", "50,000 sf"
    )
    if area_ft2 == 0 and zero_is_blank:
        return None
    if area_ft2 is None or AE_RANGE_FT2[0] <= area_ft2 <= AE_RANGE_FT2[1]:
        return area_ft2
    raise InputError(
        f"{quote_value(value)} is not a valid plan area. Provide an area greater than zero, in ft².",
        "ae_ft2",
    )


def parse_speed_mph(value: object, field: str, unit_mph: float = 1.0) -> float | None:
    """Parse a wind speed.

    Args:
        value: A number, or text with an optional unit.
        field: The input's name. `v_mph` is checked against `V_RANGE_MPH`, and any other against
            `VT_RANGE_MPH`.
        unit_mph: The unit of a number that has none, in mph.

    Returns:
        The speed in mph, or None if it is missing.

    Raises:
        InputError: `value` is malformed or out of range.
    """
    speed_mph = _parse_quantity(value, SPEED_UNITS_MPH, unit_mph, None, field, "120 mph")
    low_mph, high_mph = V_RANGE_MPH if field == "v_mph" else VT_RANGE_MPH
    if speed_mph is None or low_mph <= speed_mph <= high_mph:
        return speed_mph
    raise InputError(
        f"{quote_value(value)} is out of range for {field}. Provide {low_mph:g} to {high_mph:g} mph.",
        field,
    )


def parse_length_ft(value: object, field: str) -> float | None:
    """Parse a length to feet, or return None if it is missing. The default unit is feet.

    Raises:
        InputError: `value` is not a positive length. The error names `field`.
    """
    length_ft = _parse_quantity(value, LENGTH_UNITS_FT, 1.0, False, field, "200 ft")
    if length_ft is None or 0 < length_ft <= 1e6:
        return length_ft
    raise InputError(
        f"{quote_value(value)} is out of range for {field}. Provide a length above zero, up to 1,000,000 ft.",
        field,
    )


def parse_height_ft(value: object, unit_ft: float = 1.0) -> float | None:
    """Parse a building height from a table.

    Args:
        value: A number, or text with an optional unit.
        unit_ft: The unit of a number that has none, in feet.

    Returns:
        The height in feet. None if it is missing or outside `HEIGHT_RANGE_FT`, because tables
        use 0 and -1 for unknown.

    Raises:
        InputError: `value` is malformed.
    """
    height_ft = _parse_quantity(value, LENGTH_UNITS_FT, unit_ft, False, "height_ft", "30 ft")
    if height_ft and HEIGHT_RANGE_FT[0] <= height_ft <= HEIGHT_RANGE_FT[1]:
        return height_ft
    return None


def parse_story_count(value: object) -> float | None:
    """Parse a story count. A range such as 2-3 gives its maximum.

    Returns:
        The count. None if it is missing, 0 or a negative digit, which tables use for unknown.

    Raises:
        InputError: `value` is malformed or outside `STORY_COUNT_RANGE`.
    """
    text = clean_text(value)
    if text is None or re.fullmatch(r"0|-\d", text.removesuffix(".0")):
        return None
    number = r"(\d{1,3}(?:[.,]\d+)?)"
    match = re.fullmatch(
        rf"(?:{number} *(?:-|to|&|/|and) *)?{number}[ -]*(?:st\w*|fl\w*)?\.?", text.lower()
    )
    if match:
        story_count = max(float(bound.replace(",", ".")) for bound in match.groups("0"))
        if STORY_COUNT_RANGE[0] <= story_count <= STORY_COUNT_RANGE[1]:
            return story_count
    raise InputError(
        f"{quote_value(value)} is not a valid story count. Provide {STORY_COUNT_RANGE[0]:g} to {STORY_COUNT_RANGE[1]:g}.",
        "columns",
    )


def parse_number(value: object, field: str) -> float | None:
    """Parse a number that has no unit, or return None if it is missing.

    Raises:
        InputError: `value` is not a number. The error names `field`.
    """
    return _parse_quantity(value, {}, 1.0, False, field, "1234567.8")


def _parse_quantity(
    value: object,
    units: dict[str, float],
    default_unit: float,
    decimal_comma: bool | None,
    field: str,
    example: str,
) -> float | None:
    """Parse a number and multiply it by the size of its unit in `units`, or by `default_unit`."""
    if value is None:
        return None
    if isinstance(value, float | int) and not isinstance(value, bool) and 0 <= value < 1e300:
        return float(value) * default_unit
    _reject_error_value(value, field)
    text = clean_text(value)
    if text is None:
        return None
    match = re.fullmatch(r"([-+]?[\d.,'’ ]*\d\.?(?:e[-+]?\d+)?)(.*)", text.lower())
    if match:
        unit = parse_unit_symbol(match[2]) or match[2].strip(" .")
        number = _parse_decimal(match[1], decimal_comma, field)
        if not math.isnan(number) and (not unit or unit in units):
            return number * units.get(unit, default_unit)
    raise InputError(
        f"Cannot parse {quote_value(value)} as {field}. Use a format such as {example}.", field
    )


def _parse_decimal(text: str, decimal_comma: bool | None, field: str) -> float:
    """Parse a number with optional thousands separators, or return NaN if it is malformed.

    `decimal_comma` resolves ambiguous forms such as 1,234. None means that it is unknown.
    """
    if re.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", text):
        is_ambiguous = decimal_comma is None and ("," in text or field == "ae_ft2")
        # Even with decimal commas, 50,000 is more likely a mistake than the number 50.
        if is_ambiguous or (decimal_comma and text.endswith(",000")):
            raise InputError(
                f"{quote_value(text)} could have a decimal separator or a thousands separator. "
                "Remove the thousands separator, or specify the decimal separator.",
                field,
            )
        thousands_separator = "." if decimal_comma else ","
        return float(text.replace(thousands_separator, "").replace(",", "."))
    if grouped := re.fullmatch(r"([-+]?[1-9]\d{0,2}([.,'’ ])\d{3}(?:\2\d{3})*)([.,]\d*)?", text):
        integer_part, thousands_separator, fraction = grouped.groups("")
        if fraction.startswith(thousands_separator):
            return math.nan
        text = integer_part.replace(thousands_separator, "") + fraction
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return math.nan
