"""MGRS and USNG references."""

import pytest

from hazard.site.geocoding.grid_reference import parse_grid_reference


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("USNG: 18S UJ 23480 06470", (38.889386, -77.035269)),
        ("18s-uj-234-064", (38.889195, -77.035615)),
        ("4QFJ123456", (21.208887, -157.917506)),
        ("02LNK345234", (-14.260406, -170.679703)),
    ],
)
def test_reference_gives_center_of_square(text, expected):
    assert parse_grid_reference(text) == pytest.approx(expected, abs=1e-6)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    ["18TUJ234064", "28CFF991693", "18SAJ234064", "61SUJ234064", "18SUJ2340647", "18SUJ2306"],
    ids=["wrong band", "just outside band", "wrong square", "wrong zone", "odd digits", "1 km"],
)
def test_invalid_or_imprecise_reference_is_rejected(text):
    assert parse_grid_reference(text) is None
