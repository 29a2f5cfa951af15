"""Packed degrees, a ZIP code before the state, and a state in the city field."""

import pandas as pd
import pytest

import hazard
from hazard.site.geocoding.address_parsing import Address, parse_locality
from hazard.site.geocoding.coordinates import parse_lat_lon

MOORE = (35 + 20 / 60 + 24 / 3600, -(97 + 29 / 60 + 24 / 3600))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("352024N 0972924W", MOORE),
        ("352024N0972924W", MOORE),
        ("352024.000N/972924.000W", MOORE),
        ("N352024 W0972924", MOORE),
        ("352024 n, 0972924 w", MOORE),
        ("0972924W 352024N", MOORE),
        ("3520.40N 09729.40W", MOORE),
        ("+352024-0972924/", MOORE),
        ("3520N09729W", (35 + 20 / 60, -97 - 29 / 60)),
        ("132830N 1444500E", (13.475, 144.75)),
        ("3500 N 9700 W", None),  # a street address
    ],
)
def test_packed_pair_is_parsed(text, expected):
    assert parse_lat_lon(text) == (expected and pytest.approx(expected))


@pytest.mark.parametrize(
    "columns",
    [
        {"latitude": "352024N", "longitude": "0972924W"},
        {"y": "352024N", "x": "0972924W"},
        {"position": "352024N0972924W"},
    ],
)
def test_packed_columns_are_screened(columns):
    result = hazard.screen(pd.DataFrame([columns]), "IV")
    assert result.site_county[0] == "Cleveland County, OK"


@pytest.mark.parametrize(
    ("lat", "lon"),
    [
        ("352024", "-972924"),  # or 35.2024 and -97.2924
        ("35202400N", "97292400W"),  # hundredths of a second, or millionths of a degree
        ("356024N", "0972924W"),
        ("127224.000N", "350964.000W"),  # total seconds
        ("202024.000N", "350104.000W"),
    ],
)
def test_ambiguous_packed_coordinates_are_rejected(lat, lon):
    with pytest.raises(hazard.InputError):
        hazard.lookup(lat=lat, lon=lon, risk_category="IV")


@pytest.mark.parametrize(
    ("line", "zip_code"),
    [
        ("10 Alder Ave Moore 73160-0901 OK", "73160"),
        ("10 Alder Ave, Moore, 73160, Oklahoma, USA", "73160"),
        ("73160 OK", "73160"),
        ("1 Main St, New York 10001 NY", "10001"),
        ("Amherst 01002 Mass.", "01002"),
        ("48201 Michigan", None),
        ("PO Box 73160, OK", None),
        ("County Road 73160 OK", None),
    ],
)
def test_zip_code_before_state_is_parsed(line, zip_code):
    assert parse_locality(Address(line)).zip_code == zip_code


@pytest.mark.parametrize(
    ("city", "state", "expected"),
    [
        ("Buffalo, NY", "NY", "Buffalo"),
        ("BUFFALO NY", "New York", "Buffalo"),
        ("Buffalo, New York, USA", "NY", "Buffalo"),
        ("Buffalo (NY)", "NY", "Buffalo"),
        ("Buffalo, NY 14201", "NY", "Buffalo"),
        ("Tulsa, Oklahoma", "OK", "Tulsa"),
        ("New York", "NY", "New York"),
        ("New York, NY", "NY", "New York"),
        ("Washington, DC", "DC", "Washington"),
    ],
)
def test_state_in_city_field_is_ignored(city, state, expected):
    locality = parse_locality(Address(city=city, state=state))
    assert {place.city for place in locality.cities} == {expected}


def test_state_in_city_field_is_no_conflict():
    row = {"lat": 42.89, "lon": -78.87, "city": "Buffalo, NY", "state": "NY"}
    frame = pd.DataFrame([row, row | {"city": "Yonkers, NY"}])
    notices = hazard.screen(frame, "IV").warnings
    assert ["city (" in str(notice) for notice in notices] == [False, True]
