"""Detect the columns of the site's address, as opposed to an owner's or a mailing address."""

import re
from collections import Counter

from hazard.notices import column as column_notices
from hazard.portfolio.column_detection.name_matching import (
    AddressOwner,
    AddressPart,
    is_other_party_name,
    is_parcel_table,
    normalize_name,
    parse_address_part,
    to_name_key,
)
from hazard.portfolio.column_detection.sampled_table import (
    PROBE_VALUE_COUNT,
    CellPredicate,
    SampledTable,
)
from hazard.site.geocoding import gazetteer
from hazard.site.geocoding.states import STATE_CODES, parse_state_code
from hazard.site.geocoding.zip_codes import ADD_ON_PATTERN, parse_zip_code
from hazard.site.occupancy.text_classification import list_mentioned_types
from hazard.text import quote_value

PartsByColumn = dict[str, AddressPart]

# In `ambiguous_roles`, marks an address whose qualifier does not say whose it is.
ADDRESS_OWNER = "address_owner"

_NO_PART = AddressPart("", AddressOwner.UNKNOWN)
_NUMERIC_CELL = re.compile(r"[\d.,\s-]+[A-Za-z]?")
# The roles that can locate a row without another column.
_LOCATING_ROLES = ("address", "city", "zip")
_NUMBERED_LINE = re.compile(r"\d+[\w/-]* +\S")
_STREET_ADDRESS = re.compile(
    r"(?i)\d+\w? .*\b(st|street|rd|road|ave?|avenue|ln|lane|dr|drive|way|ct|blvd|hwy|cir|pl)\b"
)
_SITE_HINT = re.compile(
    r"site|situs|prop|phys|loc|fac|provider|geo|match|usps|postal|std|clean|^zip(code)?(plus)?[49]$"
)
_OWNER_NAME = re.compile(
    r"(co|current|primary|second)?(own(er)?s?|taxpayer|grantee)\d?(last|first|full)?(name?|nm)?\d?|careof|attn"
    r"|(named)?(insured|borrower|lessor)(name)?"
)
_NON_STATE_NAME = re.compile(r"status|flag|check|result|valid|condition|class|type|unit|grade|qa\b")
_VALUE_PREDICATES: dict[str, CellPredicate] = {
    "address": lambda text: re.search(
        rf",\s*[A-Z]{{2}}\b|[a-zA-Z],? +\d{{5}}{ADD_ON_PATTERN}?$", text
    ),
    "city": lambda text: gazetteer.find_city(gazetteer.split_words(text), None),
    "state": lambda text: text.lower() in STATE_CODES,
    "zip": lambda text: (
        re.fullmatch(rf"\d{{5}}{ADD_ON_PATTERN}?", text) and gazetteer.find_zip(text[:5])
    ),
    "country": lambda text: re.fullmatch(
        r"USA?|UNITED STATES( OF AMERICA)?", text.upper().replace(".", "")
    ),
}


def detect_address(table: SampledTable) -> None:
    """Assign the roles `address`, `city`, `state`, `zip` and `country`."""
    parts: PartsByColumn = {}
    for name in table.list_unassigned():
        if part := parse_address_part(name):
            parts[name] = part
    _prefer_user_address(table, parts)
    third_party_names = _find_third_party_by_order(table, parts)
    if not third_party_names:
        third_party_names = _find_third_party_by_values(table, parts)
    parts = {name: part for name, part in parts.items() if _check_values(table, name, part)}

    site_parts = {name: part for name, part in parts.items() if name not in third_party_names}
    for name, part in _select_site_address(table, site_parts).items():
        table.assign_first(part.role, [name])
    _warn_of_unknown_owner(table, site_parts)
    if not table.has_any_role(*_LOCATING_ROLES):
        _use_third_party_address(table, parts, third_party_names)
    for name in parts.keys() & set(table.list_unassigned()):
        if parts[name].owner == AddressOwner.OTHER_PARTY or name in third_party_names:
            table.reject_column(name, parts[name].role, "it is a mailing or third-party address")

    if table.needs_role("address") and not table.has_any_role("city", "zip"):
        _detect_address_line(table)
    if table.needs_role("country"):
        candidates = _list_other_text_columns(table, parts)
        table.assign_first("country", [name for name in candidates if _has_countries(table, name)])
    if table.needs_role("state"):
        _detect_state_by_values(table, _list_other_text_columns(table, parts))


def has_street_column(table: SampledTable) -> bool:
    """Return whether the address column holds street addresses without a city.

    If so, a bare name or number in it is a street or house number, not a city or ZIP code.
    """
    name = table.columns.get("address")
    if not name:
        return False
    if table.has_any_role("city", "zip") or _is_street_name(name):
        return True
    street_fraction = table.compute_match_fraction(name, _NUMBERED_LINE.match)
    full_address_fraction = table.compute_match_fraction(name, _VALUE_PREDICATES["address"])
    return street_fraction > full_address_fraction + 0.3


def _is_street_name(name: str) -> bool:
    return bool(re.search("street|road", to_name_key(name)))


def _list_other_text_columns(table: SampledTable, parts: PartsByColumn) -> list[str]:
    return [
        name for name in table.list_unassigned() if name not in parts and table.can_hold_text(name)
    ]


def _list_locating_columns(table: SampledTable) -> list[str]:
    return [table.columns[role] for role in _LOCATING_ROLES if role in table.columns]


def _prefer_user_address(table: SampledTable, parts: PartsByColumn) -> None:
    """Update `parts` so that the address from which the user chose a column ranks as the site's."""
    user_parts = list(filter(None, map(parse_address_part, _list_locating_columns(table))))
    if not user_parts or user_parts[0].owner == AddressOwner.SITE:
        return
    for name, part in parts.items():
        if part.owner == user_parts[0].owner:
            parts[name] = AddressPart(part.role, AddressOwner.SITE)
        elif part.owner == AddressOwner.SITE:
            parts[name] = AddressPart(part.role, AddressOwner.UNKNOWN)


def _find_third_party_by_order(table: SampledTable, parts: PartsByColumn) -> set[str]:
    """Return the City, State and Zip columns that follow Mailing Address or a parcel's Owner."""
    has_parcels = is_parcel_table(table.names)
    third_party_names = set()
    seen_roles: set[str] = set()
    follows_third_party = False
    for name in table.names:
        role, owner = parts.get(name, _NO_PART)
        name_key = to_name_key(name)
        is_email = "mail" in name_key.replace("mailing", "")[1:]
        is_continuation_line = re.search(r"(addr\w*|line|street) ?[23]$", normalize_name(name))
        if owner == AddressOwner.UNQUALIFIED and follows_third_party and role not in seen_roles:
            third_party_names.add(name)
            seen_roles.add(role)
        elif owner == AddressOwner.OTHER_PARTY and not is_email:
            follows_third_party = role == "address"
            seen_roles = {role}
        elif not is_continuation_line:
            follows_third_party = has_parcels and bool(_OWNER_NAME.fullmatch(name_key))
            seen_roles = set()
    return third_party_names


def _find_third_party_by_values(table: SampledTable, parts: PartsByColumn) -> set[str]:
    """Return the unqualified address columns of a list of owners, if the sites are elsewhere."""
    has_owners = any(_OWNER_NAME.fullmatch(to_name_key(name)) for name in table.names)
    has_parcels = is_parcel_table(table.names)
    has_mailing_address = any(
        part.role in _LOCATING_ROLES and part.owner == AddressOwner.OTHER_PARTY
        for part in parts.values()
    )
    if has_mailing_address or table.has_user_column(*_LOCATING_ROLES):
        return set()
    if not (has_owners or has_parcels):
        return set()

    unqualified = [name for name, part in parts.items() if part.owner == AddressOwner.UNQUALIFIED]
    first_columns = {parts[name].role: name for name in reversed(unqualified)}
    if has_parcels and "state" in first_columns:
        # An assessor's parcels are in one state, so rows in other states are absentee owners.
        states = Counter(table.get_values(first_columns["state"]))
        if len(states) > 1 and 2 * max(states.values()) >= states.total():
            return set(unqualified)
    if "address" in first_columns and _has_second_street(table, first_columns["address"], parts):
        return set(unqualified)
    return set()


def _has_second_street(table: SampledTable, name: str, parts: PartsByColumn) -> bool:
    """Return whether another column holds street addresses with different house numbers."""
    for other_name in filter(table.can_hold_text, table.list_unassigned()):
        if parts.get(other_name, _NO_PART).owner == AddressOwner.UNQUALIFIED:
            continue
        if not table.matches_most(other_name, _STREET_ADDRESS.match):
            continue
        for text, other in zip(table.get_cells(name), table.get_cells(other_name), strict=True):
            if text and other and text.split()[0] != other.split()[0]:
                return True
    return False


def _check_values(table: SampledTable, name: str, part: AddressPart) -> bool:
    """Return whether a column's values suit its address role, and record the reason if not."""
    role = part.role
    if part.owner == AddressOwner.OTHER_PARTY or not table.get_values(name):
        return part.owner != AddressOwner.UNKNOWN
    is_numeric = table.compute_match_fraction(name, _NUMERIC_CELL.fullmatch) > 0.5
    reason = None
    if part.owner == AddressOwner.UNKNOWN or to_name_key(name) == "st":
        if role == "address" and is_numeric:
            reason = "it holds house numbers"
        elif not table.matches_most(name, _VALUE_PREDICATES[role]):
            return False
    elif role == "address" and is_numeric:
        has_street = any(other != name and _is_street_name(other) for other in table.names)
        if has_street or table.compute_match_fraction(name, _VALUE_PREDICATES["zip"]) < 0.9:
            reason = "it holds house numbers"
    elif role in ("city", "country") and is_numeric:
        reason = "it holds numbers"
    elif role == "state":
        state_fraction = table.compute_match_fraction(name, parse_state_code)
        if is_numeric and state_fraction < 0.9:
            reason = "it holds numbers"
        elif "state" not in to_name_key(name) and state_fraction == 0:
            reason = "it holds no states"
    if reason:
        table.reject_column(name, role, reason)
    return reason is None


def _select_site_address(table: SampledTable, parts: PartsByColumn) -> PartsByColumn:
    """Return the columns of the most likely address, in order of preference.

    Less likely columns supply its missing parts, unless they form a second address.
    """
    selected: PartsByColumn = {}
    for owner in (AddressOwner.SITE, AddressOwner.UNQUALIFIED, AddressOwner.UNKNOWN):
        owner_parts = {name: part for name, part in parts.items() if part.owner == owner}
        filled_roles = {part.role for name, part in selected.items() if table.get_values(name)}
        filled_roles &= set(_LOCATING_ROLES)
        if owner == AddressOwner.UNKNOWN:
            is_second_address = bool(filled_roles) or table.has_any_role(*_LOCATING_ROLES)
        else:
            is_second_address = any(part.role in filled_roles for part in owner_parts.values())
        if is_second_address:
            for name, part in owner_parts.items():
                table.reject_column(name, part.role, "it belongs to a second address")
        else:
            selected |= owner_parts

    def rank_column(name: str) -> tuple[bool, bool, bool]:
        name_key = to_name_key(name)
        is_blank = not table.get_values(name)
        is_full_address = "full" in name_key or "citystate" in name_key
        is_street_only = "street" in name_key and "addr" not in name_key
        return is_blank, not is_full_address, is_street_only

    return {name: selected[name] for name in sorted(selected, key=rank_column)}


def _warn_of_unknown_owner(table: SampledTable, parts: PartsByColumn) -> None:
    """Mark an assigned address as ambiguous if its qualifier, such as Borrower, is unrecognized."""
    for name, (role, owner) in parts.items():
        is_assigned = role in _LOCATING_ROLES and table.columns.get(role) == name
        if not is_assigned or owner != AddressOwner.UNKNOWN:
            continue
        if not (_SITE_HINT.search(to_name_key(name)) or list_mentioned_types(name)):
            table.ambiguous_roles.add(ADDRESS_OWNER)
            table.notices.append(
                column_notices.POSSIBLE_OWNER_ADDRESS.fill_placeholders(name=quote_value(name))
            )
            return


def _use_third_party_address(table: SampledTable, parts: PartsByColumn, names: set[str]) -> None:
    """Fall back on an address that is probably an owner's, and mark it as ambiguous."""
    for name in names & parts.keys():
        table.assign_first(parts[name].role, [name])
    if assigned := _list_locating_columns(table):
        table.ambiguous_roles.add("address")
        table.notices.append(
            column_notices.POSSIBLE_OWNER_ADDRESS.fill_placeholders(name=quote_value(assigned[0]))
        )


def _detect_address_line(table: SampledTable) -> None:
    """Assign `address` to a column such as Location that holds full addresses."""
    candidates = [
        name
        for name in table.list_unassigned()
        if to_name_key(name) in ("location", "place", "site")
    ]
    if table.has_any_role("coordinates"):
        candidates.append(table.columns["coordinates"])
    is_address = _VALUE_PREDICATES["address"]
    table.assign_first(
        "address", [name for name in candidates if table.has_any_match(name, is_address)]
    )


def _has_countries(table: SampledTable, name: str) -> bool:
    texts = table.get_values(name)
    if is_other_party_name(name) or not texts:
        return False
    if not all(re.fullmatch(r"\D{2,40}", text) for text in texts[:PROBE_VALUE_COUNT]):
        return False
    if not table.matches_most(name, gazetteer.find_country, 0.8):
        return False
    if re.search(r"nation|ctry|^iso|^pa[iy]s|^land$", to_name_key(name)):
        return True
    return any(map(_is_unambiguous_country, texts))


def _is_unambiguous_country(text: str) -> bool:
    """Exclude codes such as COM and IND, and US cities and states such as Lebanon and Georgia."""
    if _VALUE_PREDICATES["country"](text):
        return True
    if len(text) <= 3 or parse_state_code(text) or _VALUE_PREDICATES["city"](text):
        return False
    return bool(gazetteer.find_country(text))


def _detect_state_by_values(table: SampledTable, candidates: list[str]) -> None:
    """Assign `state` to a column of states with any name, if the cities and ZIP codes agree."""
    for name in candidates:
        if not table.matches_most(name, _VALUE_PREDICATES["state"], 0.8):
            continue
        has_several_values = len(set(table.get_values(name))) > 1
        if is_other_party_name(name) and "admin" not in to_name_key(name):
            table.reject_column(name, "state", "its name refers to a third party")
        elif _NON_STATE_NAME.search(normalize_name(name)) and not has_several_values:
            table.reject_column(name, "state", "its name refers to something other than a state")
        else:
            is_confirmed = has_several_values
            if table.has_any_role("city", "zip"):
                is_confirmed = _matches_localities(table, name)
            if is_confirmed:
                table.assign_first("state", [name])
            else:
                table.reject_column(name, "state", "the other columns do not confirm it")


def _matches_localities(table: SampledTable, name: str) -> bool:
    """Return whether at least half of a column's states contain their row's city or ZIP code."""
    states = table.get_cells(name)

    def get_role_cells(role: str) -> list[str | None]:
        if role in table.columns:
            return table.get_cells(table.columns[role])
        return [None] * len(states)

    agreements = []
    for text, city, zip_code in zip(
        states, get_role_cells("city"), get_role_cells("zip"), strict=True
    ):
        if text and (city or zip_code):
            state = parse_state_code(text)
            zip_area = gazetteer.find_zip(parse_zip_code(zip_code or "") or "")
            contains_zip = zip_area and zip_area.state == state
            contains_city = state and gazetteer.find_city(gazetteer.split_words(city or ""), state)
            agreements.append(bool(contains_city or contains_zip))
    return 2 * sum(agreements) >= len(agreements)
