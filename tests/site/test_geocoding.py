"""Site locations from coordinates and from addresses, without an online geocoder."""

import pytest

import hazard

NO_MATCH = "no US city or ZIP"


def look_up_site(*coordinates, **options):
    return hazard.lookup(*coordinates, risk_category="IV", **options)


@pytest.mark.parametrize(
    "text",
    [
        "36.15, -95.99",
        "36.15 -95.99",
        "(36.15,-95.99)",
        "36.15 N 95.99 W",
        "N36.15 W95.99",
        "95.99°W, 36.15°N",
        "36°09'00\"N 95°59'24\"W",
        "36° 9′ 0″ N, 95° 59′ 24″ W",
        "36 09 00 N 95 59 24 W",
        "36°9.0'N 95°59.4'W",
        "36,15; −95,99",
        "lat: 36.15 lon: -95.99",
    ],
)
def test_coordinate_pair_formats_are_parsed(text):
    result = look_up_site(address=text)
    assert (result.site_lat, result.site_lon) == pytest.approx((36.15, -95.99))
    assert result.located_by == "coordinates"


def test_separate_coordinates_are_parsed():
    result = look_up_site("36d 9m 0s N", "95.99 west")
    assert (result.site_lat, result.site_lon) == pytest.approx((36.15, -95.99))


def test_swapped_coordinates_are_corrected_with_notice():
    result = look_up_site(-95.99, 36.15)
    assert (result.site_lat, result.site_lon) == (36.15, -95.99)
    assert "swapped" in [notice.code for notice in result.notices]


@pytest.mark.parametrize(
    ("coordinates", "field"),
    [
        ((36.15, 95.99), "lon"),
        ((51.5, -0.12), "lat"),
        ((42.315, -83.03), "lat"),  # Windsor, across the river from Detroit
        ((31.738, -106.487), "lat"),  # Ciudad Juárez
        ((4_000_000, 230_000), "lat"),
        (("36°75'N", -96), "lat"),
        ((36.15, None), "lon"),
        ((float("nan"), -96), "lat"),
        ((None, None), "lat"),
    ],
)
def test_invalid_coordinates_are_rejected(coordinates, field):
    with pytest.raises(hazard.InputError) as raised:
        look_up_site(*coordinates)
    assert raised.value.field == field


@pytest.mark.parametrize(
    ("address", "located_by", "expected"),
    [
        ("Tulsa, OK", "city", (36.15, -95.99)),
        ("tulsa oklahoma", "city", (36.15, -95.99)),
        ("St. Louis", "city", (38.63, -90.2)),
        ("Saint Louis, Missouri, USA", "city", (38.63, -90.2)),
        ("New York", "city", (40.75, -73.99)),
        ("350 5th Ave, New York", "city", (40.75, -73.99)),
        ("Indiana, PA", "city", (40.62, -79.15)),
        ("Washington, D.C.", "city", (38.9, -77.03)),
        ("Kansas City, KS", "city", (39.11, -94.68)),
        ("1923 S Utica Ave Tulsa OK", "city", (36.15, -95.99)),
        ("1923 S Utica Ave, Suite 1200, Tulsa, OK 74104", "zip", (36.15, -95.95)),
        ("74104-6520", "zip", (36.15, -95.95)),
        ("Boston, MA 2108", "zip", (42.36, -71.06)),
        ("1 Elm St NW, Washington, DC", "city", (38.9, -77.03)),
        ("750 West 800 North Orem UT", "city", (40.3, -111.7)),
        ("1 Elm St, Tulsa, OK (rear)", "city", (36.15, -95.99)),
        ("1 Elm St, Tulsa, OK Suite 5", "city", (36.15, -95.99)),
        ("1 ELM ST, FLINT, MI", "city", (43.01, -83.69)),
        ("hartford ct", "city", (41.76, -72.68)),
        ("12 Elm Ct 74104", "zip", (36.15, -95.95)),
    ],
)
def test_address_is_geocoded_offline(address, located_by, expected):
    result = look_up_site(address=address)
    assert result.located_by == located_by
    assert (result.site_lat, result.site_lon) == pytest.approx(expected, abs=0.12)


@pytest.mark.parametrize("address", ["Moore, OK", "Moore, OK 73160", "Hollywood, CA"])
def test_suburb_keeps_name_instead_of_postal_city(address):
    assert look_up_site(address=address.upper()).place == address


@pytest.mark.parametrize(
    ("address", "pattern"),
    [
        ("Springfield", "Springfield, IL.*Springfield, MO"),
        ("Portland", "Portland, ME.*Portland, OR"),
        ("Dallas, TX 74104", "74104.*Tulsa, OK.*TX"),
        ("Toronto, Ontario", NO_MATCH),
        ("London, England", NO_MATCH),
        ("Smallville, Indiana", NO_MATCH),
        ("12 Main St, Smallville, New York", NO_MATCH),
        ("Nevada", NO_MATCH),
        ("東京", NO_MATCH),
        ("PO Box 12345", NO_MATCH),
        ("99999", "99999.*ZIP"),
        ("12 Madison Ct", NO_MATCH),
        ("12 N MADISON CT", NO_MATCH),
        ("Wall Street", NO_MATCH),
        ("Old Tulsa, OK", NO_MATCH),
        ("880 Co. Rd. 12345", NO_MATCH),
        ("1 Rue Exemple, Paris, France 75001", "'France'"),
    ],
)
def test_ambiguous_or_unknown_address_is_rejected(address, pattern):
    with pytest.raises(hazard.InputError, match=pattern) as raised:
        look_up_site(address=address)
    assert raised.value.field == "address"


def test_coordinates_with_address_are_rejected():
    with pytest.raises(hazard.InputError) as raised:
        look_up_site(36, -96, address="Tulsa, OK")
    assert raised.value.field == "address"


def test_assumed_state_blocks_not_required():
    assert look_up_site(address="Oakland").tornado_design == "confirm"  # there is one in Maryland
    assert look_up_site(address="Oakland, CA").tornado_design == "not_required"


@pytest.mark.parametrize(
    ("city", "state", "other_state"), [("Apple Valley", "CA", "MN"), ("Boardman", "OR", "OH")]
)
def test_ambiguous_place_name_blocks_not_required(city, state, other_state):
    city_only = look_up_site(address=city)
    assert (city_only.place, city_only.tornado_design) == (f"{city}, {state}", "confirm")
    assert other_state in next(
        notice.text for notice in city_only.notices if notice.code == "namesake"
    )
    assert look_up_site(address=f"{city}, {state}").tornado_design == "not_required"


@pytest.mark.parametrize("city", ["Seattle", "Los Angeles"])
def test_dominant_city_needs_no_state(city):
    assert look_up_site(address=city).tornado_design == "not_required"
