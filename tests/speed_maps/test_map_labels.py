import pytest

from hazard.speed_maps.map_labels import MapLabels


@pytest.fixture(scope="module")
def labels():
    return MapLabels()


@pytest.mark.parametrize(
    ("lat", "lon", "expected"),
    [
        (35.34, -97.49, ("Moore", "Cleveland County", "OK")),
        (35.47, -97.52, ("Oklahoma City", "Oklahoma County", "OK")),
        (39.70, -105.08, ("Lakewood", "Jefferson County", "CO")),
        (38.645, -90.33, ("Clayton", "St. Louis County", "MO")),
        (41.88, -87.63, ("Chicago", "Cook County", "IL")),
        (39.114, -94.627, ("Kansas City", "Wyandotte County", "KS")),
        (39.0, -117.0, (None, "Nye County", "NV")),
        (30.0, -60.0, (None, None, None)),
    ],
)
def test_point_is_labeled_with_its_locality(labels, lat, lon, expected):
    assert tuple(labels.describe_location(lat, lon).values()) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("saint lou", ("St. Louis", "MO")),
        ("sto", ("Stockton", "CA")),
        ("ft wor", ("Fort Worth", "TX")),
        ("Portland, m", ("Portland", "ME")),
        ("helena mt", ("Helena", "MT")),
    ],
)
def test_most_populous_prefix_match_is_first(labels, text, expected):
    [first] = labels.find_localities_by_prefix(text, 1)
    assert (first["name"], first["state"]) == expected


def test_prefix_without_alphanumerics_matches_nothing(labels):
    assert labels.find_localities_by_prefix(" ,", 5) == []
