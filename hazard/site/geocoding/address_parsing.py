"""Extraction of the ZIP code, state, city and country from an address.

Street names often equal city or state names, so most rules here keep a street from matching one.
"""

import re
from difflib import SequenceMatcher
from typing import NamedTuple

from hazard.io.value_parsing import clean_text
from hazard.site.geocoding.gazetteer import (
    GazetteerPlace,
    build_name_key,
    find_city,
    find_country,
    find_zip,
    split_words,
)
from hazard.site.geocoding.states import STATE_CODES, STATE_NAMES, parse_state_code
from hazard.site.geocoding.zip_codes import parse_zip_code, split_trailing_zip

SAME_LOCALITY_KM = 60  # Places within this distance count as one locality.

_MIN_MISSPELLING_SIMILARITY = 0.8
_TRAILING_STATE_AND_ZIP = re.compile(r"(?:^|[ ,])([A-Z]{2}),? (\d{5})(?:-\d{4})?$")
_TRAILING_US = re.compile(r"[\s,]+(u\.?s\.?a?\.?|united states( of america)?)$", re.I)
_EMBEDDED_ZIP = re.compile(r"(?<=[A-Za-z.])[\s,-]*(\d{5})(?:\d{4})?(?!\d)")
_UNIT = r"suite|ste|unit|apt|room|rm|bldg|building|lot"
# A parenthesis, a unit number after the state, or a county.
_IGNORED_TEXT = re.compile(
    rf"\s*\([^()]*\)|(?<=[A-Z]{{2}}),? +(?i:{_UNIT}|floor|#)\.? *(\d\w{{0,3}}|\b\w)$"
    r"|,[^,\d]+ (?i:county|parish)(?= *,)"
)
# Text that is followed by a unit, box or route number, which can resemble a ZIP code.
_NUMBER_DESIGNATOR = re.compile(
    rf"(\b({_UNIT}|box|pmb|no|parcel|route|rte?|highway|hwy|cr|fm|sr|rr)|#"
    r"|(\b(county|co|state|farm|ranch|market|private|township|twp|forest)|^\d+( [nsew])?)"
    r"\.? (road|rd))\.?\s*$",
    re.I,
)
STREET_TYPES = frozenset(
    "street st avenue ave av road rd boulevard blvd drive dr lane ln way wy court ct place pl "  # noqa: SIM905
    "parkway pkwy highway hwy circle cir terrace ter trail trl plaza square sq loop pike alley "
    "broadway box route".split()
)
# State codes that also end a street name: court, northeast, lane, alley, private road and way.
_STREET_SUFFIX_STATE_CODES = "ct|ne|la|al|pr|wy"
_CITY_NAME_PREFIXES = frozenset(
    "new old north south east west n s e w upper lower little big grand port lake fort ft mount mt "  # noqa: SIM905
    "saint san santa".split()
)


class Address(NamedTuple):
    """An address, either as separate fields or as one `line`."""

    line: str = ""
    street: str = ""
    city: str = ""
    state: str = ""
    zip_code: str = ""
    country: str = ""

    def __str__(self) -> str:
        parts = (self.street, self.city, f"{self.state} {self.zip_code}".strip())
        return self.line or ", ".join(part for part in parts if part)


class ParsedLocality(NamedTuple):
    """The locality parts of an address. They may conflict with each other.

    Attributes:
        zip_code: The five-digit ZIP code in the address.
        zip_place: The place with that ZIP code, if it is known.
        state: The state's postal code.
        cities: The ZIP codes or places that have the city's name.
        unknown_name: A city or state name that is not known in the US.
        foreign_name: The country or locality, if the address is outside the US.
    """

    zip_code: str | None = None
    zip_place: GazetteerPlace | None = None
    state: str | None = None
    cities: tuple[GazetteerPlace, ...] = ()
    unknown_name: str = ""
    foreign_name: str = ""

    @property
    def zip_fits_city(self) -> bool:
        """Whether the ZIP code is in or near a place with the city's name."""
        zip_place = self.zip_place
        if zip_place is None:
            return False
        return any(
            city is zip_place
            or city.compute_distance_km(zip_place.lat, zip_place.lon) < SAME_LOCALITY_KM
            for city in self.cities
        )

    @property
    def zip_fits_state(self) -> bool:
        """Whether the ZIP code is in the state, or may extend into it."""
        if self.zip_place is None or not self.state:
            return False
        return self.state in (self.zip_place.state, *self.zip_place.adjacent_states.split())


def parse_locality(address: Address) -> ParsedLocality:
    """Parse the locality parts of `address`, and look them up in the gazetteer."""
    if address.line or not (address.city or address.zip_code):
        line = str(address)
        locality = _parse_standard_ending(line) or _parse_line(line, address)
    else:
        line = f"{address.city}, {address.state} {address.zip_code}"
        locality = _parse_standard_ending(line) or _parse_fields(address)
    if not address.country:
        return locality
    country = find_country(address.country)
    if country == "US":
        return locality
    if country is None:
        # Text that is not a country, such as a county, is ignored if the other parts agree.
        is_consistent = (
            locality.zip_fits_city
            or locality.zip_fits_state
            or bool(locality.state and locality.cities)
        )
        country = "" if is_consistent else address.country
    return locality._replace(foreign_name=country)


def _parse_standard_ending(text: str) -> ParsedLocality | None:
    """Parse the common case quickly: a ZIP code after its postal city and state."""
    match = _TRAILING_STATE_AND_ZIP.search(text)
    if not match:
        return None
    state, zip_code = match.groups()
    zip_place = find_zip(zip_code)
    if not zip_place or zip_place.state != state:
        return None
    prefix = text[: match.start()].rstrip(" ,").lower()
    city = zip_place.city.lower()
    if prefix == city or prefix.endswith((f" {city}", f",{city}")):
        return ParsedLocality(zip_code, zip_place, state, (zip_place,))
    return None


def _parse_fields(address: Address) -> ParsedLocality:
    """Parse separate fields. The street is ignored: it could be mistaken for a city or ZIP code."""
    zip_code = parse_zip_code(address.zip_code)
    state = parse_state_code(address.state)
    cities = tuple(find_city(split_words(address.city), state))
    locality = ParsedLocality(zip_code, find_zip(zip_code) if zip_code else None, state, cities)
    if locality.zip_fits_city or (state and cities and (zip_code or not address.zip_code)):
        return locality
    if state and not cities and (repaired := _remove_repeated_state(address, state)):
        return _parse_fields(repaired)
    # One field may contain several parts, so parse the fields again as one line.
    zip_text = zip_code if zip_code and address.zip_code[0].isdigit() else address.zip_code
    joined = _parse_line(f"{address.city}, {state or address.state}, {zip_text}", address)
    if joined.state or not (address.state and address.city):
        return joined
    if state:
        return locality
    if locality.zip_place and _is_similar_name(
        address.state, STATE_NAMES[locality.zip_place.state]
    ):
        return locality
    return ParsedLocality(foreign_name=f"{address.city}, {address.state}")


def _remove_repeated_state(address: Address, state: str) -> Address | None:
    """Reduce a city field such as "Buffalo, NY 14201" to the city, if it repeats `state`."""
    text = _TRAILING_US.sub("", re.sub(r"[()/]| - ", ",", address.city)).strip(" ,")
    text, zip_code = _split_zip(text, has_zip_field=False)
    city, city_state = _split_state(text)
    if not city or city_state != state:
        return None
    return address._replace(city=city, zip_code=address.zip_code or zip_code or "")


def _parse_line(text: str, address: Address) -> ParsedLocality:
    """Parse `text` from its end. `address` shows which fields the text came from."""
    text = clean_text(text.replace("\n", ", ")) or ""
    text = _TRAILING_US.sub("", _IGNORED_TEXT.sub("", text)).strip(" ,.")
    text = _move_zip_after_state(text)
    text, zip_code = _split_zip(text, has_zip_field=bool(address.zip_code))
    zip_place = find_zip(zip_code) if zip_code else None
    prefix, state = _split_state(text)
    is_zip_in_state = zip_place is not None and zip_place.state == state
    is_street_field = not (address.line or address.city or address.zip_code)

    city_text = "Washington" if state == "DC" and not prefix else prefix
    cities = _find_trailing_city(city_text, state)
    if state and not (cities or address.state):
        # The state's name may be part of the city's, as in New York or Port Washington.
        cities = _find_trailing_city(text, None)
        if cities:
            state = None
    if state and re.search(rf"[^,] ({_STREET_SUFFIX_STATE_CODES})$", text, re.I):
        is_state = is_zip_in_state or (cities and _has_street_before_city(text, prefix, state))
        if not is_state and (is_street_field or text[-2:].istitle() or prefix[:1].isdigit()):
            cities = []
            state = None
    is_state_confirmed = cities or address.state or is_zip_in_state
    if state and not is_state_confirmed and _is_state_name_a_street(text, prefix, is_street_field):
        text = f"{text} St"
        state = None

    if state:
        return ParsedLocality(zip_code, zip_place, state, tuple(cities))
    if is_street_field and "," not in text:
        # A street field holds only a street, unless a house number and name precede a ZIP code.
        return (
            ParsedLocality(zip_code, zip_place)
            if re.match(r"\d+\w? +\S", text)
            else ParsedLocality()
        )
    return _resolve_without_state(
        text, ParsedLocality(zip_code, zip_place, None, tuple(cities)), address
    )


def _move_zip_after_state(text: str) -> str:
    """Reorder an ending such as "Moore 73160 OK", unless the digits may be part of the street."""
    before_state, state = _split_state(text)
    if not state or not before_state[-1:].isdigit():
        return text
    prefix, zip_code = _split_zip(before_state, has_zip_field=False)
    if not zip_code:
        return text
    zip_place = find_zip(zip_code)
    is_zip_in_state = zip_place is not None and zip_place.state == state
    # In "48201 Michigan", the digits are a house number.
    is_abbreviated = len(text[len(before_state) :].strip(" ,.")) == 2
    if (is_zip_in_state and (prefix or is_abbreviated)) or _find_trailing_city(prefix, state):
        return f"{prefix}, {state} {zip_code}".lstrip(" ,")
    return text


def _has_street_before_city(text: str, prefix: str, state: str) -> bool:
    """Return whether `prefix`, the part of `text` before `state`, has both a street and a city."""
    prefix_words = split_words(prefix)
    is_long = state != "CT" and text[-2:].isupper() and len(prefix_words) > 3
    return "," in prefix or is_long or not STREET_TYPES.isdisjoint(prefix_words[:-1])


def _is_state_name_a_street(text: str, prefix: str, is_street_field: bool) -> bool:
    """Return whether the state name after `prefix` is a street name, as in 500 W Washington."""
    state_text = text[len(prefix) :]
    if re.search(r"\d(st|nd|rd|th) fl\.?$", text, re.I):
        return True  # FL is a floor here.
    if "," in state_text or len(state_text.strip(" .")) <= 2:
        return False
    if re.search(r"(&|/|\b(and|at|of))$", prefix, re.I):
        return True  # an intersection
    street_words = split_words(prefix.rpartition(",")[2])
    has_house_number = bool(street_words) and street_words[0][0].isdigit()
    return (is_street_field or has_house_number) and STREET_TYPES.isdisjoint(street_words)


def _resolve_without_state(text: str, locality: ParsedLocality, address: Address) -> ParsedLocality:
    """Classify the last part of `text` as a city, a street, a country or an unknown name."""
    last_part = text.rpartition(",")[2].strip()
    zip_place = locality.zip_place
    if zip_place:
        in_zip_state = locality._replace(
            cities=tuple(find_city(split_words(last_part), zip_place.state))
        )
        if in_zip_state.zip_fits_city or _is_similar_name(last_part, zip_place.city):
            return locality._replace(cities=(zip_place,))
    if _is_street_name(last_part) and not any(
        _is_similar_name(last_part, city.city) for city in locality.cities
    ):
        return locality._replace(cities=())  # Wall Street is also a local name in New York.
    if locality.zip_fits_city or (locality.cities and not locality.zip_code):
        return locality
    if len(last_part) <= 2:
        return locality
    country = find_country(last_part) if "," in text or zip_place else None
    if country:
        return locality if country == "US" else locality._replace(foreign_name=country)
    is_name = not re.search(rf"\d|\b({_UNIT}|floor)\b", last_part, re.I)
    if is_name and (address.city or "," in text) and not locality.cities:
        return locality._replace(unknown_name=last_part)
    return locality


def _split_zip(text: str, has_zip_field: bool) -> tuple[str, str | None]:
    """Return the text before the ZIP code, and the ZIP code or None."""
    for match in reversed(list(_EMBEDDED_ZIP.finditer(text))):
        zip_place = find_zip(match[1])
        prefix = text[: match.start()]
        if zip_place and _split_state(prefix)[1] == zip_place.state:
            return prefix, match[1]
    parts = split_trailing_zip(text)
    if not parts:
        return text, None
    raw_prefix, digits = parts
    prefix = raw_prefix.strip(" ,")
    is_zip_expected = has_zip_field or not prefix or _split_state(prefix)[1]
    if not is_zip_expected:
        # Elsewhere the digits may be a house or unit number, as in "Suite 1200".
        is_house_number = _is_street_name(prefix) and not re.search(r"\d|^one ", prefix, re.I)
        if len(digits) < 5 or is_house_number or _NUMBER_DESIGNATOR.search(raw_prefix):
            return text, None
    return prefix, digits.zfill(5)


def _split_state(text: str) -> tuple[str, str | None]:
    """Return the text before a trailing state name, and the state's postal code or None."""
    word_starts = [match.start() for match in re.finditer(r"(?<![^\s,])[^\s,]", text)]
    for start in word_starts[-3:]:
        name = " ".join(split_words(text[start:]))
        if name != "washington dc" and name in STATE_CODES:
            return text[:start].strip(" ,"), STATE_CODES[name]
    return text, None


def _find_trailing_city(text: str, state: str | None) -> list[GazetteerPlace]:
    """Find the places with the longest city name that ends `text`."""
    *earlier_parts, last_part = text.split(",")
    name_words = split_words(last_part)
    if not name_words:
        return []
    if not state:
        # The city must be alone or follow a street: England is also in AR, and Indiana in PA.
        previous_part = earlier_parts[-1] if earlier_parts else ""
        follows_city = split_words(previous_part) and not re.search(r"\d", previous_part)
        is_state_name = STATE_CODES.get(" ".join(name_words)) not in (None, "NY", "DC")
        return [] if follows_city or is_state_name else find_city(name_words, None)
    for start in range(len(name_words)):
        if _can_precede_city(name_words[:start]):
            places = find_city(name_words[start:], state)
            if places:
                return places
    return []


def _can_precede_city(prefix_words: list[str]) -> bool:
    """Return whether a city name can follow these words. It cannot follow "New" or "12"."""
    if not prefix_words or not STREET_TYPES.isdisjoint(prefix_words[1:]):
        return True
    has_number = len(prefix_words) > 2 and any(word[0].isdigit() for word in prefix_words)
    return has_number or (len(prefix_words) > 1 and prefix_words[-1] not in _CITY_NAME_PREFIXES)


def _is_street_name(text: str) -> bool:
    name_words = split_words(text)
    return len(name_words) > 1 and name_words[-1] in STREET_TYPES


def _is_similar_name(name: str, expected_name: str) -> bool:
    matcher = SequenceMatcher(
        None, build_name_key(split_words(name)), build_name_key(split_words(expected_name))
    )
    return matcher.ratio() >= _MIN_MISSPELLING_SIMILARITY
