"""Detect and parse the columns of county names and county FIPS codes."""

import re
from collections import defaultdict
from functools import cache, lru_cache

from hazard.io import value_parsing
from hazard.portfolio.column_detection.name_matching import (
    AddressOwner,
    classify_address_owner,
    to_name_key,
)
from hazard.portfolio.column_detection.sampled_table import SampledTable
from hazard.site.geocoding.gazetteer import build_name_key, split_words
from hazard.site.geocoding.states import parse_state_code
from hazard.speed_maps.counties import COUNTIES, COUNTY_FIPS

_COUNTY_HEADER = re.compile(
    r"(?P<qualifier>.*?)(county(or)?(parish)?|parish|cnty|cty(?=fips|name)|co(?=fips))"
    r"(name|nam|nm|desc|code|cd|id|geoid|fips(code)?|fip|fp|state|andstate)?\d{0,4}"
)
_FIPS_HEADER = re.compile(r"(state?|st|full)?(fips|geoid)(code|cd|stco|county|cnty|co)?\d{0,4}")
_NEUTRAL_QUALIFIER = re.compile(r"(state(and)?|st|fips|geo|geocoded|census|nameof)?")
_COUNTY_TYPE = re.compile(
    r"(?i)^(county|parish|city) of |\b(county|co|cnty|parish|(city and )?borough|census area"
    r"|municipio|municipality|city|planning region)\W*$"
)
# Maps the length of a GEOID to the length of its county prefix. A GEOID is that of a county, tract,
# block group or block, with or without a leading zero.
_FIPS_LENGTHS = {4: 4, 5: 5, 10: 4, 11: 5, 12: 5, 14: 4, 15: 5}
_MIN_VALID_FRACTION = 0.8
# Former counties that lists still name: the FIPS code, the name, and the codes of the current
# counties that have most of its area.
_FORMER_COUNTIES = (
    ("02261", "Valdez-Cordova", ("02063", "02066")),
    ("02270", "Wade Hampton", ("02158",)),
    ("09001", "Fairfield", ("09190",)),
    ("09003", "Hartford", ("09110",)),
    ("09005", "Litchfield", ("09160",)),
    ("09007", "Middlesex", ("09130",)),
    ("09009", "New Haven", ("09170",)),
    ("09011", "New London", ("09180",)),
    ("09013", "Tolland", ("09110",)),
    ("09015", "Windham", ("09150",)),
    ("12025", "Dade", ("12086",)),
    ("46113", "Shannon", ("46102",)),
)


def detect_counties(table: SampledTable) -> None:
    """Assign the role `county` to each column of the site's county name or FIPS code."""
    candidates = []
    for name in table.list_unassigned():
        column_key = to_name_key(name)
        match = _COUNTY_HEADER.fullmatch(column_key)
        is_county_header = bool(match and _is_site_qualifier(match["qualifier"]))
        if not (is_county_header or _FIPS_HEADER.fullmatch(column_key)):
            continue
        # Other numbers, such as a state's own county codes, are valid FIPS codes only by chance.
        codes = [
            text for text in table.get_values(name) if re.fullmatch(r"(\d{7}US)?\d{4,}(\.0)?", text)
        ]
        valid_count = sum(bool(match_counties(code)) for code in codes)
        if valid_count < _MIN_VALID_FRACTION * len(codes):
            table.reject_column(name, "county", "its numbers are not county FIPS codes")
        elif is_county_header or valid_count:
            candidates.append(name)
    table.assign_all("county", candidates)


def is_fips_header(name: str) -> bool:
    """Return whether a column's name says that its numbers are FIPS codes."""
    return bool(re.search(r"fip|fp", to_name_key(name)))


@lru_cache(maxsize=100_000)
def match_counties(cell: str, state: str | None = None, is_fips: bool = False) -> tuple[int, ...]:
    """Find the counties to which a cell can refer.

    Args:
        cell: A name with or without its state, several names, or a FIPS code.
        state: The postal code of the row's state, if it has one.
        is_fips: Whether a number of up to three digits is a FIPS code within `state`.

    Returns:
        Indices in `COUNTIES`. A name matches in every state unless the cell's or the row's state
        has a county of that name. A former county gives its successors. Empty if the cell names
        no county.
    """
    text = value_parsing.clean_text(cell) or ""
    if code := re.fullmatch(r"(?:\d{7}US)?(\d+)(?:\.0)?", text):
        return _match_fips(code[1], state if is_fips else None)
    if matches := _match_name(text, state):
        return matches
    parts = re.split(r"[,;/&|]| and | - ", text)
    return tuple(sorted({index for part in parts for index in _match_name(part.strip(), state)}))


def _is_site_qualifier(qualifier: str) -> bool:
    return (
        bool(_NEUTRAL_QUALIFIER.fullmatch(qualifier))
        or classify_address_owner(qualifier) == AddressOwner.SITE
    )


def _match_fips(digits: str, state: str | None) -> tuple[int, ...]:
    if len(digits) in _FIPS_LENGTHS:
        return _index_by_fips().get(int(digits[: _FIPS_LENGTHS[len(digits)]]), ())
    if state and len(digits) <= 3:
        return _index_by_state_and_fips().get((state, int(digits)), ())
    return ()


def _match_name(text: str, state: str | None) -> tuple[int, ...]:
    for name, cell_state in [(text, None), *_split_states(text)]:
        by_name = _index_by_name()
        matches = by_name.get(build_name_key(split_words(name))) or by_name.get(
            _normalize_county_name(name)
        )
        if matches:
            in_state = [index for index in matches if COUNTIES[index][-2:] == (cell_state or state)]
            return tuple(in_state or matches)
    return ()


def _split_states(text: str) -> list[tuple[str, str]]:
    """Return each split of `text` into a name and a state, as in "Tulsa (OK)" or "OK - Tulsa"."""
    pairs = []
    for separator in re.finditer(r"[\s,(:-]+", text[:80]):
        first, second = text[: separator.start()], text[separator.end() :].rstrip(")")
        for name, state_text in ((first, second), (second, first)):
            if not state_text.isdecimal() and (state := parse_state_code(state_text)):
                pairs.append((name, state))
    return pairs


def _normalize_county_name(name: str) -> str:
    return build_name_key(split_words(_COUNTY_TYPE.sub("", name)))


@cache
def _index_by_name() -> dict[str, list[int]]:
    """Index the current and former counties by name, without a suffix such as County."""
    indices = defaultdict(list)
    for index, label in enumerate(COUNTIES):
        name = re.sub(
            r"( County| Parish| Borough| Census Area| Planning Region)?, \w\w$", "", label
        )
        indices[build_name_key(split_words(name))].append(index)
    for fips, name, _ in _FORMER_COUNTIES:
        indices[build_name_key(split_words(name))] += _index_by_fips()[int(fips)]
    return dict(indices)


@cache
def _index_by_fips() -> dict[int, tuple[int, ...]]:
    indices: dict[int, tuple[int, ...]] = {
        int(fips): (index,) for index, fips in enumerate(COUNTY_FIPS)
    }
    for fips, _, successors in _FORMER_COUNTIES:
        indices[int(fips)] = tuple(map(COUNTY_FIPS.index, successors))
    return indices


@cache
def _index_by_state_and_fips() -> dict[tuple[str, int], tuple[int, ...]]:
    return {
        (COUNTIES[indices[0]][-2:], fips % 1000): indices
        for fips, indices in _index_by_fips().items()
    }
