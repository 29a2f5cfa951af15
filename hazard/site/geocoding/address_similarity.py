"""Comparison of a geocoder's match with the input address, allowing for abbreviations."""

import re

from hazard.site.geocoding.gazetteer import split_words

_DIRECTION_ABBREVIATIONS = {"north": "n", "south": "s", "east": "e", "west": "w"}
_DIRECTION_NAME = re.compile("|".join(_DIRECTION_ABBREVIATIONS))
_DIRECTIONALS = {"n", "s", "e", "w", "ne", "nw", "se", "sw"}
_UNIT = re.compile(r"(#|\b(suite|ste|unit|apt|room|floor|bldg|building)\b)\.?\s*\w{1,5}\b", re.I)


def is_same_address(street: str, city: str, zip_code: str, matched_address: str) -> bool:
    """Return whether a match differs from the input only by abbreviations.

    Args:
        street: The input street. If `city` is empty, it may end with the city and state.
        city: The input city, or an empty string.
        zip_code: The input ZIP code, or an empty string.
        matched_address: The match in the Census format: street, city, state, ZIP code.
    """
    matched_street, _, matched_locality = matched_address.partition(",")
    input_words = _normalize_words(street)
    matched_words = _normalize_words(matched_street)
    if not city:
        input_words = input_words[: len(matched_words)]
    if not _has_equivalent_words(input_words, matched_words):
        return False
    if zip_code:
        return zip_code in split_words(matched_locality)
    matched_city = matched_locality.partition(",")[0]
    return not city or _has_equivalent_words(_normalize_words(city), _normalize_words(matched_city))


def _normalize_words(text: str) -> list[str]:
    """Split `text` into words, without unit numbers and with directionals abbreviated."""
    normalized = []
    for word in split_words(_UNIT.sub("", text)):
        abbreviated = _DIRECTION_NAME.sub(lambda match: _DIRECTION_ABBREVIATIONS[match[0]], word)
        normalized.append(abbreviated if abbreviated in _DIRECTIONALS else word)
    return normalized


def _has_equivalent_words(input_words: list[str], matched_words: list[str]) -> bool:
    if len(input_words) != len(matched_words):
        return False
    return all(map(_is_equivalent_word, matched_words, input_words, strict=True))


def _is_equivalent_word(first: str, second: str) -> bool:
    """Match ST to Street and BLVD to Boulevard. A number or directional matches only itself."""
    shorter, longer = sorted((first, second), key=len)
    if shorter in _DIRECTIONALS or not shorter.isalpha() or not 2 <= len(shorter) <= 4:
        return shorter == longer
    return re.match(".*".join(shorter), longer) is not None
