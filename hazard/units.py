"""Unit conversion factors, and the parsing of unit names."""

import re
import unicodedata
from functools import lru_cache

M_PER_FT = 0.3048
FT_PER_MILE = 5280
FT2_PER_M2 = 1 / M_PER_FT**2
FT2_PER_ACRE = 43_560.0
MPH_PER_M_S = 3600 / 1609.344

# The size of each unit, by its symbol.
AREA_UNITS_FT2 = {
    "ft²": 1.0,
    "m²": FT2_PER_M2,
    "acres": FT2_PER_ACRE,
    "ha": 1e4 * FT2_PER_M2,
    "ksf": 1000.0,
    "yd²": 9.0,
    "km²": 1e6 * FT2_PER_M2,
}
LENGTH_UNITS_FT = {"ft": 1.0, "m": 1 / M_PER_FT}
SPEED_UNITS_MPH = {
    "mph": 1.0,
    "m/s": MPH_PER_M_S,
    "km/h": MPH_PER_M_S / 3.6,
    "knots": 1852 / 1609.344,
}

_LENGTH_PATTERNS = {
    "ft": "ft|feet|foot|footage|'",
    "m": "m|mtrs?|met(?:er|re)s?",
    "yd": "yds?|yards?",
    "km": "km|kilomet(?:er|re)s?",
}
_AREA_PATTERNS = {
    f"{symbol}²": rf"(?:sq|square)(?:{pattern})|(?:{pattern})(?:\^?2|sq)"
    for symbol, pattern in _LENGTH_PATTERNS.items()
}
_AREA_PATTERNS["ft²"] += "|[gr]?sf|sqf"
_UNIT_PATTERNS = {
    **_AREA_PATTERNS,
    **_LENGTH_PATTERNS,
    "acres": "ac|acres?",
    "ha": "ha|hectares?",
    "ksf": "ksf",
    "mph": "mph",
    "m/s": "m/?s|mps",
    "km/h": "km/?h|kph",
    "knots": "knots|kts?",
}


@lru_cache(maxsize=1024)
def parse_unit_symbol(text: str) -> str | None:
    """Parse a unit name such as "sq. ft." to its symbol, or return None if it is unknown."""
    name = re.sub(r"[\s._-]", "", unicodedata.normalize("NFKC", text).lower())
    for symbol, pattern in _UNIT_PATTERNS.items():
        if re.fullmatch(pattern, name):
            return symbol
    return None
