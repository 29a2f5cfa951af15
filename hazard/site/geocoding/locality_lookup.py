"""Lookup of an address's locality in the gazetteer, with the `zipcodes` package as a fallback."""

from hazard.site.geocoding.address_parsing import (
    SAME_LOCALITY_KM,
    STREET_TYPES,
    Address,
    ParsedLocality,
    parse_locality,
)
from hazard.site.geocoding.gazetteer import (
    build_name_key,
    enable_local_names,
    ignore_retired_zips,
    split_words,
)


def find_locality(address: Address) -> ParsedLocality:
    """Find the locality of `address`.

    Returns:
        The locality. If the two sources have different places with its name, `cities` has both.
    """
    locality = parse_locality(address)
    if _is_conclusive(locality, address):
        return locality
    local = find_local_locality(address)
    if not local.cities:
        return locality
    if not locality.cities or local.zip_fits_city:
        return local
    first_city = locality.cities[0]
    if local.cities[0].name_key != first_city.name_key:
        return local
    if any(
        city.compute_distance_km(first_city.lat, first_city.lon) < SAME_LOCALITY_KM
        for city in local.cities
    ):
        return locality
    return locality._replace(cities=locality.cities + local.cities)


def find_locality_for_validation(address: Address) -> ParsedLocality:
    """Find a locality against which to check coordinates.

    Any part that the gazetteer knows is enough, so `zipcodes` is seldom loaded.
    """
    with ignore_retired_zips():
        locality = parse_locality(address)
    if locality.zip_place or locality.cities or locality.state or locality.foreign_name:
        return locality
    return find_locality(address)


def find_local_locality(address: Address) -> ParsedLocality:
    """Find the locality of `address` among the place names of the `zipcodes` package."""
    with enable_local_names():
        return parse_locality(address)


def _is_conclusive(locality: ParsedLocality, address: Address) -> bool:
    """Return whether the gazetteer's result makes a search of `zipcodes` unnecessary."""
    if locality.zip_place:
        if locality.cities:
            return locality.cities[0] is locality.zip_place or locality.zip_fits_city
        has_other_parts = locality.state or locality.unknown_name or locality.foreign_name
        return not has_other_parts and str(address)[:1].isdigit()
    if not locality.cities:
        return False
    city = locality.cities[0]
    if city.alias and city.size == 1:
        return False  # A small place may share its name with one that the Census does not list.
    # The name must start a part or follow a street, so that Rock Crest does not match Crest.
    for part_words in map(split_words, str(address).split(",")):
        street_ends = [index for index, word in enumerate(part_words, 1) if word in STREET_TYPES]
        for start in (0, *street_ends):
            if build_name_key(part_words[start:]).startswith(city.name_key):
                return True
    return False
