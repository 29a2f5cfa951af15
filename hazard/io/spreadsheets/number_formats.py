"""Apply the number formats that change a cell's meaning: leading zeros, code patterns and units."""

import re
from functools import lru_cache
from typing import Any, NamedTuple

_TOKEN = re.compile(r'"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].|(General|.)', re.DOTALL | re.IGNORECASE)
_SECTION = re.compile(r'(?:"[^"]*"|\\.|[^;])+')
_CONDITION = re.compile(r"\[(<=|>=|<|>|=)(\d+)\]")
_UNQUOTED_LITERALS = " -()/+$"
# A number without a unit is already in feet or mph, so those units are not listed.
_NON_DEFAULT_UNIT = re.compile(
    r"(?<![a-z])(m[²2]|sq\.? ?m|ha|ac|acres?|m/s|km/h|m|yd[²2]|sq\.? ?yd)\.?\s*$", re.IGNORECASE
)


class _FormatToken(NamedTuple):
    text: str
    is_literal: bool


def format_cell_value(value: Any, format_code: str) -> Any:
    """Apply an Excel number format, if it changes what a cell means.

    Args:
        value: The stored value.
        format_code: The number format, such as `00000` or `0 "m²"`.

    Returns:
        Text such as "02108" or "900 m²", or `value` if the format is only cosmetic.
    """
    if type(value) not in (int, float) or value < 0:
        return value
    tokens = _tokenize_section(_select_section(value, format_code))
    placeholders = "".join(token.text for token in tokens if not token.is_literal)
    is_scaled = re.search(r",(?![#0?])", placeholders)  # a trailing comma divides by 1,000
    unit = None if is_scaled else find_unit("".join(token.text for token in tokens))
    if unit:
        return f"{value} {unit}"
    if type(value) is not int or not re.fullmatch(r"[#0]+", placeholders):
        return value
    text = _fill_placeholders(value, tokens)
    is_identifier = placeholders.count("0") > 1 or re.search(r"\d\D+\d|^[A-Za-z]", text)
    return text if is_identifier else value


def find_unit(text: str) -> str | None:
    """Return the unit that ends `text`, unless it is a default unit. "M" alone means millions."""
    match = _NON_DEFAULT_UNIT.search(text)
    if match and match[1] != "M" and not re.search("[$€£]", text):
        return match[1]
    return None


def _fill_placeholders(value: int, tokens: list[_FormatToken]) -> str:
    """Fill digit placeholders from the right. The leftmost takes any remaining digits."""
    digits = list(str(value))
    first_placeholder = next(index for index, token in enumerate(tokens) if not token.is_literal)
    pieces = []
    for index, token in reversed(list(enumerate(tokens))):
        if token.is_literal:
            pieces.append(token.text)
        elif digits:
            pieces.append("".join(digits) if index == first_placeholder else digits.pop())
        elif token.text == "0":
            pieces.append("0")
    return "".join(reversed(pieces)).strip()


def _select_section(value: float, format_code: str) -> str:
    """Return the first section of a format that has no condition, or one that `value` meets."""
    for section in _SECTION.findall(format_code):
        condition = _CONDITION.search(section)
        if not condition or _matches_condition(value, condition[1], int(condition[2])):
            return section
    return ""


def _matches_condition(value: float, operator: str, limit: int) -> bool:
    if value == limit:
        return "=" in operator
    return ("<" if value < limit else ">") in operator


@lru_cache(maxsize=256)
def _tokenize_section(section: str) -> list[_FormatToken]:
    tokens = []
    for quoted_text, escaped_text, plain_text in _TOKEN.findall(section):
        if quoted_text or escaped_text:
            tokens.append(_FormatToken(quoted_text or escaped_text, is_literal=True))
        elif plain_text:
            tokens.append(_FormatToken(plain_text, is_literal=plain_text in _UNQUOTED_LITERALS))
    return tokens
