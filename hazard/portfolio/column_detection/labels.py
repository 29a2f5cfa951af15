"""Detect the column that identifies a row in reports."""

import re

from hazard.portfolio.column_detection.name_matching import to_name_key
from hazard.portfolio.column_detection.sampled_table import SampledTable

_SUBJECT = (
    "(facility|fac|building|bldg|site|plant|property|prop|location|loc|asset|structure|struct|school|sch"
    "|hospital|provider|institution|inst|station|store|project|premises|campus|business|common|official"
    "|entity|gis)"
)
# In order of preference.
_LABEL_PATTERNS = (
    rf"name|(nameof)?{_SUBJECT}{{1,2}}(name|nam|nm)|nameof{_SUBJECT}",
    rf"{_SUBJECT}|title|label|dba",
    rf"{_SUBJECT}?(desc|description)",
    rf"id|({_SUBJECT}|parcel|par|osm|object)(id|no|num|number)|pin|apn|folio",
)
# A column with one of these roles can also be the label.
_SHAREABLE_ROLE = re.compile(r"facility_id|clue(_\d+)?")


def is_name_header(name: str) -> bool:
    """Return whether a column's name, such as FACNAME or Building, indicates building names."""
    return any(re.fullmatch(pattern, to_name_key(name)) for pattern in _LABEL_PATTERNS[:2])


def detect_label(table: SampledTable) -> None:
    """Assign the role `name` to a name column, or else an ID column, or else the street address."""
    available = set(table.list_unassigned())
    available |= {name for role, name in table.columns.items() if _SHAREABLE_ROLE.fullmatch(role)}
    candidates = [
        name
        for pattern in _LABEL_PATTERNS
        for name in table.names
        if name in available and re.fullmatch(pattern, to_name_key(name))
    ]
    if table.has_any_role("address"):
        candidates.append(table.columns["address"])
    candidates.sort(key=lambda name: not table.get_values(name))  # blank columns last
    table.assign_first("name", candidates[:1])
