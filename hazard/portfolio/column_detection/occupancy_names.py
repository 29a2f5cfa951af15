"""Detect the columns of names, which the name classifier reads."""

import re
from collections import Counter
from typing import NamedTuple

import pyarrow as pa

from hazard.portfolio.column_detection.labels import is_name_header
from hazard.portfolio.column_detection.name_matching import normalize_without_digits, to_name_key
from hazard.portfolio.column_detection.sampled_table import SampledTable
from hazard.site.occupancy import occupancy_types
from hazard.site.occupancy.name_evidence import RELATED_TYPES, classify_names, find_head_types
from hazard.site.occupancy.occupancy_types import OccupancyType

_OCCUPANT_HEADER = re.compile(
    r"\b(tenants?|occupants?|occupiers?|lessees?|occupied by|business|agency|department|dept|division"
    r"|staff|desc|descr|description)( name)?$"
)
_BUILDING_NAME_HEADER = re.compile(r"^name\b|\b(building|bldg|facility|site|station|school) name$")
_TYPED_NAME_HEADER = re.compile(r"(sch|school|hospital)(name?|nm)")
# The fraction of a column's values that must indicate an occupancy.
_MIN_FRACTION_UNDER_NAME_HEADER = 0.2
_MIN_FRACTION_UNDER_OTHER_HEADER = 0.5
# A list has one type of facility if so many of its names, and of those with a type, are related.
_MIN_DOMINANT_COUNT = 3
_MIN_DOMINANT_FRACTION = 0.4
_MIN_DOMINANT_FRACTION_OF_TYPED = 0.9


class NameColumn(NamedTuple):
    """A column that the name classifier reads.

    Attributes:
        name: The column's name.
        has_building_names: False if it may name a tenant, an agency or a campus instead.
        fills_blanks: Whether a row with no occupancy takes a class from the vocabulary too.
        dominant_type: The class of an uninformative name, if the table lists one type of facility.
    """

    name: str
    has_building_names: bool
    fills_blanks: bool = False
    dominant_type: OccupancyType | None = None


def find_name_columns(
    table: SampledTable, hint_names: list[str], other_names: list[str], by_use: bool
) -> list[NameColumn]:
    """Return the columns of names, with the buildings' own names first.

    Args:
        table: The table, with any occupancy columns assigned.
        hint_names: The columns that can contradict an occupancy.
        other_names: The other text columns.
        by_use: Whether a row's risk category comes from its occupancy.
    """
    building_names = []
    occupant_names = []
    for name in dict.fromkeys(hint_names + other_names):
        if _has_name_header(table, name) and not has_repeated_values(table, name):
            building_names.append(name)
        elif name in hint_names and (
            _has_name_header(table, name) or _OCCUPANT_HEADER.search(normalize_without_digits(name))
        ):
            occupant_names.append(name)
    if not building_names:
        occupant_names += [
            name
            for name in other_names
            if name not in occupant_names
            and (to_name_key(name).endswith("name") or not has_repeated_values(table, name))
            and _indicates_occupancies(table, name, _MIN_FRACTION_UNDER_OTHER_HEADER)
        ]
    return [
        NameColumn(name, has_building_names=name in building_names, fills_blanks=by_use)
        for name in building_names + occupant_names
    ]


def select_informative_columns(table: SampledTable, columns: list[NameColumn]) -> list[NameColumn]:
    """Return `columns` with the dominant type, or [] if none of them indicates occupancies."""
    header_type = _find_header_type(columns)
    if not header_type and not any(
        _indicates_occupancies(table, column.name, _MIN_FRACTION_UNDER_NAME_HEADER)
        for column in columns
    ):
        return []
    # The last column fills the rows that all the others left blank.
    dominant_type = _find_dominant_type(_classify_sample(table, columns[0].name)) or header_type
    return [*columns[:-1], columns[-1]._replace(dominant_type=dominant_type)]


def has_repeated_values(table: SampledTable, name: str) -> bool:
    """Return whether a column's sampled values occur twice or more on average."""
    texts = table.get_values(name)
    return bool(texts) and len(texts) >= 2 * len(set(texts))


def _has_name_header(table: SampledTable, name: str) -> bool:
    """Return whether a column's header indicates building names, or the user selected it."""
    if name in table.user_columns.values() or is_name_header(name):
        return True
    return bool(_BUILDING_NAME_HEADER.search(normalize_without_digits(name)))


def _find_header_type(columns: list[NameColumn]) -> OccupancyType | None:
    """Return the type in the header of the buildings' names, such as School Name, if any."""
    for column in columns:
        match = _TYPED_NAME_HEADER.fullmatch(to_name_key(column.name))
        if match and column.has_building_names:
            return occupancy_types.HOSPITAL if match[1] == "hospital" else occupancy_types.SCHOOL
    return None


def _indicates_occupancies(table: SampledTable, name: str, min_fraction: float) -> bool:
    probable_types = _classify_sample(table, name)
    typed_count = len(probable_types) - probable_types.count(None)
    return typed_count > 0 and typed_count >= min_fraction * len(probable_types)


def _classify_sample(table: SampledTable, name: str) -> list[OccupancyType | None]:
    """Return the probable type of each sampled name, by the classifier or else the vocabulary."""
    names = pa.array(table.get_values(name), pa.string())
    results, result_indices = classify_names(names)
    head_types, head_indices = find_head_types(names)
    probable_types = []
    for result_index, head_index in zip(result_indices, head_indices, strict=True):
        evidence = results[result_index]
        if evidence and evidence.is_probable:
            probable_types.append(evidence.occupancy_type)
        else:
            probable_types.append(head_types[head_index])
    return probable_types


def _find_dominant_type(probable_types: list[OccupancyType | None]) -> OccupancyType | None:
    counts = Counter(filter(None, probable_types))
    min_count = max(
        _MIN_DOMINANT_COUNT,
        _MIN_DOMINANT_FRACTION * len(probable_types),
        _MIN_DOMINANT_FRACTION_OF_TYPED * counts.total(),
    )
    for group in RELATED_TYPES:
        if sum(counts[occupancy_type] for occupancy_type in group) >= min_count:
            return max(group, key=counts.__getitem__)
    return None
