"""The bundled gazetteer, and its fallback to the `zipcodes` package."""

import random
import subprocess
import sys

import pytest
import zipcodes

from hazard import InputError, lookup
from hazard.site.geocoding.address_parsing import Address
from hazard.site.geocoding.gazetteer import GazetteerPlace
from hazard.site.geocoding.offline import locate_address
from hazard.site.geocoding.states import STATE_NAMES


def geocode_line(line):
    return locate_address(Address(line))


def test_common_addresses_do_not_import_zipcodes():
    script = """
import sys
from hazard.site.geocoding.offline import Address, locate_address
for line in sys.argv[1:]:
    locate_address(Address(line))
    assert "zipcodes" not in sys.modules, line
"""
    lines = ["100 Main St, Tulsa, OK", "100 Main St Tulsa OK", "74103", "100 Main St 74103"]
    lines += [
        "Tulsa",
        "Moore, OK",
        "700 S Telephone Rd, Moore, OK 73160",
        "New York",
        "St Louis MO",
    ]
    subprocess.run([sys.executable, "-c", script, *lines], check=True)


def test_sampled_zipcodes_entries_are_geocoded():
    entries = [e for e in zipcodes.list_all() if e["state"] in STATE_NAMES and float(e["lat"] or 0)]
    for entry in random.Random(0).sample(entries, 1500):
        state, code = entry["state"], entry["zip_code"]
        for name in (entry["city"], *entry["acceptable_cities"], *entry["unacceptable_cities"]):
            location = geocode_line(f"12 Oak St, {name}, {state} {code}")
            assert (location.state, location.place[-5:]) == (state, code)


@pytest.mark.parametrize(
    ("line", "lat", "lon"),
    [
        ("Hollywood, CA", 34.10, -118.33),  # a neighborhood, which the Census does not list
        ("10048", 40.71, -74.01),  # retired
        ("Rock Crest, CA", 39.92, -121.32),  # and not Crest, near San Diego
        ("Cranberry Township, PA", 40.69, -80.11),
        ("99505", 61.26, -149.66),  # GeoNames has it 500 km away
        ("18934", 40.35, -75.07),  # Mechanicsville in Bucks County, not another Mechanicsville
        ("Nome, AK", 64.50, -165.41),
    ],
)
def test_uncommon_place_is_geocoded_within_15_km(line, lat, lon):
    location = geocode_line(line)
    assert GazetteerPlace(lat, lon).compute_distance_km(location.lat, location.lon) < 15


def test_ambiguous_name_error_lists_suburb_without_postal_name():
    with pytest.raises(InputError, match=r"Moore, MT; Moore, OK; Moore, SC"):
        lookup(address="Moore", risk_category="III")


def test_ambiguous_township_is_uncertain():
    location = geocode_line("Hanover Township, PA")
    assert location.is_uncertain
    assert "several_places" in [notice.code for notice in location.notices]
