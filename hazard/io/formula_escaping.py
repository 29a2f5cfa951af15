"""Escape CSV text that a spreadsheet would evaluate as a formula.

The patterns use only the syntax that Python's `re` and Arrow's RE2 share.
"""

import re

ESCAPE_PREFIX = "'"
# Some locales of Excel also accept the full-width forms.
FORMULA_CHARACTERS = "=+-@＝＋－＠"
LEADING_WHITESPACE = " \t\r\n\v\f\u00a0\u3000"
FORMULA_START_PATTERN = f"[{LEADING_WHITESPACE}]*[{re.escape(FORMULA_CHARACTERS)}]"

_NUMBER = r"\$?[.,]?[0-9]+(?:[.,][0-9]+)*\.?(?:[eE][+-]?[0-9]+)?"
_ANGLE_SEPARATOR = "[ :°º˚′″’”'\"dms]"
_ANGLE = f"{_NUMBER}(?:{_ANGLE_SEPARATOR}+{_NUMBER}){{0,2}}{_ANGLE_SEPARATOR}*[NSEWnsew]?"
# A signed number, a percentage, an angle, a coordinate pair, or dashes that stand for a blank.
LITERAL_PATTERN = f"^ *(?:[+-]{_NUMBER} ?%|[+-]{_ANGLE}(?:(?: *[,;] *| +)[+-]?{_ANGLE})?|-+) *$"
# Longer text is never a literal, which bounds the backtracking of `re`.
MAX_LITERAL_LENGTH = 64

_FORMULA_START = re.compile(FORMULA_START_PATTERN)
_LITERAL = re.compile(LITERAL_PATTERN)


def escape_formula(text: str) -> str:
    """Prefix an apostrophe to text that a spreadsheet would evaluate.

    Args:
        text: The content of one CSV cell or header.

    Returns:
        The escaped text. Numbers, coordinates and text that is already escaped are unchanged.
    """
    if not _FORMULA_START.match(text):
        return text
    if len(text) <= MAX_LITERAL_LENGTH and _LITERAL.fullmatch(text):
        return text
    return ESCAPE_PREFIX + text
