"""Offline geocoding of an address by its ZIP code, or by its city and state."""

from collections import defaultdict
from contextlib import suppress
from typing import NamedTuple

from hazard.errors import InputError
from hazard.notices import geocoding as geocoding_notices
from hazard.notices import location as location_notices
from hazard.notices.row_notices import NoticeGroup
from hazard.site.geocoding.address_parsing import SAME_LOCALITY_KM, Address, ParsedLocality
from hazard.site.geocoding.gazetteer import (
    GazetteerPlace,
    count_same_name_places,
    find_central_place,
    move_to_zipcodes_location,
)
from hazard.site.geocoding.locality_lookup import find_local_locality, find_locality
from hazard.text import quote_value

# A city needs no state if it has this many times the ZIP codes of any other with its name.
# "St. Louis" is then in Missouri, and "Portland" is ambiguous.
_DOMINANT_ZIP_RATIO = 15
_SMALL_CITY_MAX_ZIP_COUNT = 2
_SUBURB_RADIUS_KM = 15


class GeocodedLocation(NamedTuple):
    """The result of geocoding an address.

    Attributes:
        lat: Latitude in degrees.
        lon: Longitude in degrees.
        located_by: The precision of the match: `street`, `zip` or `city`.
        place: The matched address or locality, for the user to check.
        notices: Notices about the match.
        state: The state's postal code, if the geocoder determined it.
        alternative: The location implied by a part of the address that conflicts with the match.
        is_uncertain: Whether the site may be at another, unknown location.
    """

    lat: float
    lon: float
    located_by: str
    place: str
    notices: NoticeGroup = ()
    state: str | None = None
    alternative: GazetteerPlace | None = None
    is_uncertain: bool = False


class MissingLocalityError(InputError):
    """The address has no city, state or ZIP code."""


class ForeignAddressError(InputError):
    """The address is outside the US."""


def locate_address(address: Address) -> GeocodedLocation:
    """Geocode an address to the center of its ZIP code, or else of its city.

    Raises:
        ForeignAddressError: The address is outside the US.
        MissingLocalityError: The address is at most a street.
        InputError: The locality is unknown or ambiguous, or the ZIP code is in another state.
    """
    locality = find_locality(address)
    if locality.foreign_name:
        raise ForeignAddressError(
            f"The site is in {quote_value(locality.foreign_name)}, so no US city or ZIP code matches. If it is "
            "in the US, correct its state or country.",
            "address",
        )
    if locality.zip_place:
        return _locate_by_zip(locality, locality.zip_place)
    if locality.cities:
        notices = (location_notices.ZIP_UNKNOWN,) if locality.zip_code else ()
        location = _locate_by_city_or_postal_name(locality, address, notices)
        if locality.zip_code and not locality.state:
            # An unknown ZIP code with no state may be another country's postal code.
            return location._replace(is_uncertain=True)
        return location

    cause = "no US city or ZIP code matches"
    if locality.zip_code:
        cause = f"{locality.zip_code} is not a known ZIP code"
    has_locality = (
        locality.zip_code
        or locality.unknown_name
        or address.city
        or (locality.state and address.line)
    )
    error_type = InputError if has_locality else MissingLocalityError
    raise error_type(
        f"Cannot geocode {quote_value(address)}: {cause}. Provide a ZIP code, a city and state such as "
        "'Tulsa, OK', or coordinates.",
        "address",
    )


def _locate_by_zip(locality: ParsedLocality, zip_place: GazetteerPlace) -> GeocodedLocation:
    label = f"{_find_display_place(locality, zip_place).label} {zip_place.zip_code}"
    state = locality.state or zip_place.state
    location = GeocodedLocation(
        zip_place.lat, zip_place.lon, "zip", label, (location_notices.LOCATED_BY_ZIP,), state
    )
    if locality.zip_fits_city:
        return location
    if locality.state and not locality.zip_fits_state:
        raise InputError(
            f"ZIP {zip_place.zip_code} is in {zip_place.city}, {zip_place.state}, but the address says "
            f"{locality.state}. Correct the ZIP code or the state.",
            "address",
        )
    if not (locality.cities or locality.unknown_name):
        return location

    # The city conflicts with the ZIP code.
    city = None
    if locality.cities:
        with suppress(InputError):
            city = _locate_by_city(locality, Address(), ())
    if city:
        city_name = city.place
    else:
        city_name = locality.unknown_name or locality.cities[0].alias or locality.cities[0].city
    notice = location_notices.ZIP_CONFLICT.fill_placeholders(zip=label, city=quote_value(city_name))
    return GeocodedLocation(
        zip_place.lat,
        zip_place.lon,
        "zip",
        label,
        (*location.notices, notice),
        state,
        alternative=GazetteerPlace(city.lat, city.lon) if city else None,
        is_uncertain=city is None or city.is_uncertain,
    )


def _find_display_place(locality: ParsedLocality, zip_place: GazetteerPlace) -> GazetteerPlace:
    """Prefer the nearby suburb that the address names to the ZIP code's postal city."""
    for city in locality.cities:
        is_suburb = city.alias and city.state == zip_place.state
        if is_suburb and city.compute_distance_km(zip_place.lat, zip_place.lon) < _SUBURB_RADIUS_KM:
            return city
    return zip_place


def _locate_by_city_or_postal_name(
    locality: ParsedLocality, address: Address, notices: NoticeGroup
) -> GeocodedLocation:
    """Locate the city. If it is ambiguous, use the one with that postal name, as uncertain."""
    try:
        return _locate_by_city(locality, address, notices)
    except InputError:
        with suppress(InputError):
            postal = find_local_locality(address)
            if postal.cities:
                cities = tuple(map(move_to_zipcodes_location, postal.cities))
                location = _locate_by_city(postal._replace(cities=cities), address, notices)
                states = ", ".join(sorted({city.state for city in locality.cities + postal.cities}))
                notice = geocoding_notices.SEVERAL_PLACES.fill_placeholders(
                    used=location.place, states=states
                )
                return location._replace(notices=(*location.notices, notice), is_uncertain=True)
        raise


def _locate_by_city(
    locality: ParsedLocality, address: Address, notices: NoticeGroup
) -> GeocodedLocation:
    places_by_state = defaultdict(list)
    for place in locality.cities:
        places_by_state[place.state].append(place)
    places, *other_states = sorted(places_by_state.values(), key=len, reverse=True)
    center = find_central_place(places)
    if other_states and len(places) < _DOMINANT_ZIP_RATIO * len(other_states[0]):
        states = sorted({*places_by_state, *count_same_name_places(center)})
        candidates = [f"{center.alias or center.city}, {state}" for state in states]
        raise _build_ambiguity_error(address, candidates, "state")
    distant_count = sum(
        place.compute_distance_km(center.lat, center.lon) > SAME_LOCALITY_KM for place in places
    )
    if 3 * distant_count >= len(places):
        candidates = [f"{place.label} {place.zip_code}" for place in places]
        raise _build_ambiguity_error(address, candidates, "ZIP code")
    if other_states:
        ambiguity_notices: NoticeGroup = (location_notices.STATE_ASSUMED,)
    else:
        ambiguity_notices = _check_same_name_places(locality, center)
    notices += (location_notices.LOCATED_BY_CITY, *ambiguity_notices)
    return GeocodedLocation(
        center.lat,
        center.lon,
        "city",
        center.label,
        notices,
        center.state,
        is_uncertain=bool(ambiguity_notices),
    )


def _check_same_name_places(locality: ParsedLocality, center: GazetteerPlace) -> NoticeGroup:
    """Return a notice if another state has a comparable place that lacks the postal name.

    For example, the postal city of Apple Valley, MN is Saint Paul, so the name matches only CA.
    """
    if locality.state:
        return ()
    other_sizes = count_same_name_places(center)
    if len(locality.cities) <= _SMALL_CITY_MAX_ZIP_COUNT:
        # A small city can also be confused with an unincorporated place.
        other_sizes |= count_same_name_places(center, use_local_names=True)
    size = sum(city.size for city in locality.cities)
    if size >= _DOMINANT_ZIP_RATIO * max(other_sizes.values(), default=0):
        return ()
    states = ", ".join(sorted(other_sizes))
    return (
        location_notices.AMBIGUOUS_PLACE_NAME.fill_placeholders(used=center.label, states=states),
    )


def _build_ambiguity_error(
    address: Address, candidates: list[str], missing_part: str
) -> InputError:
    return InputError(
        f"{quote_value(address)} is ambiguous: it could be {'; '.join(candidates)}. Add the {missing_part}.",
        "address",
    )
