"""Detect and parse the columns in which a geocoder reports the precision of its match."""

import re

from hazard.assessment.enrichment.placeholder_locations import MatchLevel
from hazard.io import value_parsing
from hazard.portfolio.column_detection.name_matching import to_name_key
from hazard.portfolio.column_detection.sampled_table import SampledTable

_SPECIFIC_HEADER = re.compile(
    r"addr(ess)?type|(geo(cod(e|er|ing))?|gc)?(match|accuracy|precision)"
    r"(type|level|code|precision|quality|status)?|resulttype|granularity"
    r"|(geo(cod(e|er|ing))?|gc|coord(inate)?s?|location|loc)(precision|accuracy|quality|resolution)"
    r"(code|type|level)?|(geocod(e|er|ing)|gc)(type|level|status|method)"
)
# In these columns, "State" or "Region" can also be an owner or a sales territory.
_AMBIGUOUS_HEADER = re.compile(
    r"(location|loc|place|entity|feature|geo)?(types?|level)|layer|quality|resolution"
)
_GEOCODER_TERM = re.compile(
    r"rooftop|pointaddress|street(address)?|address|(range)?interpolat\w+|locality|postal(code)?"
    r"|postcode|zip(code)?|\w+centroid|country(region)?(political)?|stateorprovince"
)
_LEVEL_PATTERNS = {
    MatchLevel.COUNTRY: re.compile(
        r"country(region)?|nation(al)?|nomatch|unmatched|notfound|failed|default|a1[a-cx]{3}"
    ),
    MatchLevel.STATE: re.compile(
        r"state((or)?province)?|province|region|territory|a3[a-cx]{3}"
        r"|admin(istrative)?(area|division)?(level)?1"
    ),
}
_QUALIFIERS = re.compile(r"(centroid|cent(er|re)|level|match|only|political)$")


def detect_match_precision(table: SampledTable) -> None:
    """Assign the role `match_precision` to each column of a geocoder's match levels."""
    candidates = []
    for name in filter(table.can_hold_text, table.names):
        name_key = to_name_key(name)
        if _SPECIFIC_HEADER.fullmatch(name_key) or (
            _AMBIGUOUS_HEADER.fullmatch(name_key) and table.has_any_match(name, _is_geocoder_term)
        ):
            candidates.append(name)
    table.assign_all("match_precision", candidates)


def parse_match_level(cell: object) -> MatchLevel:
    """Return the level that a cell such as "Country" or "state centroid" reports, else LOCAL."""
    name_key = to_name_key(value_parsing.clean_text(cell) or "")
    for level, pattern in _LEVEL_PATTERNS.items():
        if pattern.fullmatch(name_key) or pattern.fullmatch(_QUALIFIERS.sub("", name_key)):
            return level
    return MatchLevel.LOCAL


def _is_geocoder_term(text: str) -> bool:
    return bool(_GEOCODER_TERM.fullmatch(to_name_key(text)))
