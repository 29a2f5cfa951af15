"""Notices about the geocoding of an address."""

from hazard.notices.notice import create_check

STREET_NOT_FOUND = create_check(
    "street_not_found",
    "The geocoder did not match the street address, so the ZIP code or city is used.",
    "address",
)
GEOCODER_DOWN = create_check(
    "geocoder_down", "The geocoder did not respond, so the ZIP code or city is used."
)
INEXACT_MATCH = create_check(
    "inexact_match",
    "The geocoder's match, {matched}, differs from the supplied address and may be a different location. Verify it.",
    "address",
)
SEVERAL_PLACES = create_check(
    "several_places",
    "More than one place in {states} has this name. The one with the postal name {used} is used. Add the ZIP code.",
    "address",
)
