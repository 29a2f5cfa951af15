"""Parse tables that are typed in the layout of the references, for easy comparison with them."""

import math
import re
from itertools import pairwise

import pytest


def parse_rows(text):
    """Split a table into rows of cells, with "|" as the separator."""
    return [[cell.strip() for cell in line.split("|")] for line in text.strip().splitlines()]


def parse_numbers(text):
    """Return every number in `text`."""
    return [float(number) for number in re.findall(r"-?\d*\.?\d+", text)]


def sample_curve(text):
    """Return (area, value) samples of a log-linear curve such as "-1.1@10 > -0.8@500".

    They lie at each point, midway between adjacent points, and beyond both ends.
    """
    if "@" not in text:
        return [(area, float(text)) for area in (1, 100, 10_000)]
    points = [tuple(reversed(parse_numbers(point))) for point in text.split(">")]
    midpoints = [(math.sqrt(a1 * a2), (v1 + v2) / 2) for (a1, v1), (a2, v2) in pairwise(points)]
    first_area, first_value = points[0]
    last_area, last_value = points[-1]
    return [(first_area / 5, first_value), *points, *midpoints, (last_area * 5, last_value)]


def assert_matches_curve(text, compute_coefficient):
    """Assert that `compute_coefficient(area)` follows the curve in `text`."""
    areas, expected = zip(*sample_curve(text), strict=True)
    assert [compute_coefficient(area).value for area in areas] == pytest.approx(expected)
