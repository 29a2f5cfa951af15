"""Find the location that a schedule gives for all its rows, in the cells above its header."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from hazard.errors import InputError
from hazard.portfolio.column_detection.name_matching import (
    AddressOwner,
    normalize_name,
    parse_address_part,
)
from hazard.site.geocoding.address_parsing import SAME_LOCALITY_KM, Address, parse_locality
from hazard.site.geocoding.gazetteer import GazetteerPlace
from hazard.site.geocoding.offline import GeocodedLocation, locate_address

_SITE_LABEL = re.compile(
    r"\b(site|situs|location|premises|property|physical|risk|project)s?\b(?! name)"
)
_OTHER_PARTY_LABEL = re.compile(
    r"mail|owner|billing|contact|mortgag|lender|agen[tc]|broker|producer|prepared|carrier|insurer"
    r"|underwrit|manage|head ?(office|quarters)|p ?o box|phone|\b(tel|fax)\b"
)
_MAX_CELL_LENGTH = 200
# The field of `Address` for each role.
_ADDRESS_FIELDS = {"city": "city", "state": "state", "zip": "zip_code"}


class _OwnedLocation(NamedTuple):
    owner: AddressOwner
    location: GeocodedLocation


def find_preamble_location(preamble: Sequence[Sequence[str]]) -> GeocodedLocation | None:
    """Geocode the locality that a title or a labeled cell names.

    Args:
        preamble: The rows above the header.

    Returns:
        The location, or None if the rows name no locality or several. It is marked uncertain unless
        it is labeled as the site's, because it may be from a letterhead.
    """
    mentions = [
        mention
        for mention in _iter_locations(preamble)
        if mention.owner != AddressOwner.OTHER_PARTY
    ]
    if not mentions:
        return None
    best_owner = min(mention.owner for mention in mentions)
    locations = [mention.location for mention in mentions if mention.owner == best_owner]
    first: GeocodedLocation = locations[0]
    for location in locations:
        if (
            GazetteerPlace(location.lat, location.lon).compute_distance_km(first.lat, first.lon)
            > SAME_LOCALITY_KM
        ):
            return None
    if best_owner == AddressOwner.SITE:
        return first
    return first._replace(is_uncertain=True)


def _iter_locations(preamble: Sequence[Sequence[str]]) -> Iterator[_OwnedLocation]:
    # For a city, state and ZIP code in separate cells.
    parts_by_owner: dict[AddressOwner, dict[str, str]] = defaultdict(dict)
    owner = AddressOwner.UNKNOWN
    for label, text in _iter_labeled_cells(preamble):
        label_words = normalize_name(label)
        part = parse_address_part(label)
        address_field = _ADDRESS_FIELDS.get(part.role) if part else None
        # A label such as City continues the previous address, so it keeps that owner.
        continues_address = not label or address_field or "city" in label_words
        if _OTHER_PARTY_LABEL.search(label_words):
            owner = AddressOwner.OTHER_PARTY
        elif _SITE_LABEL.search(label_words):
            owner = AddressOwner.SITE
        elif not continues_address:
            owner = AddressOwner.UNKNOWN

        locations = list(filter(None, map(_find_locality, re.split(r";| and | & | / ", text))))
        if locations:
            text_owner = owner
            if not label and _OTHER_PARTY_LABEL.search(text.lower()):
                text_owner = AddressOwner.OTHER_PARTY
            yield from (_OwnedLocation(text_owner, location) for location in locations)
        elif address_field:
            parts_by_owner[owner].setdefault(address_field, text)
    for owner, parts in parts_by_owner.items():
        if location := _try_geocode(Address(**parts)):
            yield _OwnedLocation(owner, location)


def _iter_labeled_cells(preamble: Sequence[Sequence[str]]) -> Iterator[tuple[str, str]]:
    """Yield (label, text). The label is the text before a colon, or else the previous cell."""
    for row in preamble:
        label = ""
        for cell in filter(None, (raw_cell.strip()[:_MAX_CELL_LENGTH] for raw_cell in row)):
            prefix, colon, text = cell.partition(":")
            if colon and text.strip():
                yield prefix, text.strip()
                label = ""
            elif colon:
                label = prefix
            else:
                yield label, cell
                label = "" if label else cell


def _find_locality(text: str) -> GeocodedLocation | None:
    """Geocode the longest prefix of `text` that ends in a locality, as a title may continue."""
    for word in reversed(list(re.finditer(r"\w+", text))):
        line = text[: word.end()].replace("(", ", ").replace(" - ", ", ")
        if re.search(r",\s*[A-Z][\w ]+$|\d{5}$", line):
            locality = parse_locality(Address(line))
            if locality.state and (locality.cities or locality.zip_fits_state):
                return _try_geocode(Address(line))
    return None


def _try_geocode(address: Address) -> GeocodedLocation | None:
    try:
        return locate_address(address)
    except InputError:
        return None
