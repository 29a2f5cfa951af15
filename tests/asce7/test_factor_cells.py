"""Every published value in the tables of factors in Chapters 26 and 32."""

import math

import pytest

from hazard.asce7 import directionality, enclosure, velocity_pressure
from tests.asce7.tables import parse_numbers

KZ = """
    z   15   20   25   30   40   50   60   70   80   90  100  120  140  160  180  200  250  300  350  400  450  500
    B  .57  .62  .66  .70  .74  .79  .83  .86  .90  .92  .95 1.00 1.04 1.08 1.11 1.14 1.21 1.27 1.33 1.38 1.42 1.46
    C  .85  .90  .94  .98 1.04 1.09 1.13 1.17 1.21 1.24 1.26 1.31 1.34 1.39 1.41 1.44 1.51 1.57 1.62 1.66 1.70 1.74
    D 1.03 1.08 1.12 1.16 1.22 1.27 1.31 1.34 1.38 1.40 1.43 1.48 1.52 1.55 1.58 1.61 1.68 1.73 1.78 1.82 1.86 1.89
"""


@pytest.mark.parametrize("exposure", "BCD")
def test_kz(exposure):
    table = {line.split()[0]: parse_numbers(line) for line in KZ.strip().splitlines()}
    assert [velocity_pressure.interpolate_kz(z, exposure).value for z in table["z"]] == table[
        exposure
    ]


def test_kztor():
    actual = [velocity_pressure.interpolate_kztor(z).value for z in (0, 200, 250, 300, 329)]
    assert actual == [1, 1, 0.96, 0.92, 0.90]


def test_exposure_constants():
    assert velocity_pressure.EXPOSURE_CONSTANTS == {
        "B": (7.5, 3280, 1 / 4.5, 0.47, 0.30, 320, 1 / 3, 30),
        "C": (9.8, 2460, 1 / 6.4, 0.66, 0.20, 500, 1 / 5, 15),
        "D": (11.5, 1935, 1 / 8, 0.78, 0.15, 650, 1 / 8, 7),
    }


@pytest.mark.parametrize(
    ("shape", "ks", "gamma", "mu_downwind"),
    [
        ("ridge", (1.30, 1.45, 1.55), 3, 1.5),
        ("escarpment", (0.75, 0.85, 0.95), 2.5, 4),
        ("hill", (0.95, 1.05, 1.15), 4, 1.5),
    ],
)
def test_kzt_for_landform(shape, ks, gamma, mu_downwind):
    for exposure, k in zip("BCD", ks, strict=True):
        for x_ft, mu in ((-200, 1.5), (200, mu_downwind)):
            expected = (1 + k / 4 * (1 - 0.5 / mu) * math.exp(-gamma / 10)) ** 2
            actual = velocity_pressure.compute_kzt(40, exposure, shape, 100, 400, x_ft)
            assert actual.value == pytest.approx(expected)


def test_kd():
    for structure in (
        "building",
        "rooftop equipment",
        "wall or sign",
        "open sign or frame",
        "trussed tower",
    ):
        assert directionality.get_kd(structure).value == 0.85
    sections = ("square", "hexagonal", "octagonal", "round")
    assert [directionality.get_kd(section).value for section in sections] == [0.90, 0.95, 1, 1]


def test_kdt():
    assert directionality.KDT_MWFRS.value == 0.80
    cells = [(True, "1'"), (True, "3"), (False, "1'"), (False, "3")]
    assert [directionality.get_cladding_kdt(*cell).value for cell in cells] == [1, 1, 0.90, 0.75]


def test_kvt():
    assert (directionality.KVT_MWFRS_UPLIFT.value, directionality.KVT_NO_UPLIFT.value) == (1.1, 1)
    assert [directionality.get_cladding_uplift_kvt(zone, 7).value for zone in "123"] == [
        1.2,
        1.05,
        1.05,
    ]
    assert [directionality.get_cladding_uplift_kvt(zone, 8).value for zone in "123"] == [
        1.2,
        1.2,
        1.3,
    ]
    actual = [directionality.get_tank_cladding_uplift_kvt(zone, 0).value for zone in "1234"]
    assert actual == [1.2, 1.2, 1.05, 1.05]


@pytest.mark.parametrize(
    ("name", "wind", "tornado"),
    [
        ("enclosed", (0.18, -0.18), (0.55, -0.18)),
        ("partially_enclosed", (0.55, -0.55), (0.55, -0.55)),
        ("partially_open", (0.18, -0.18), (0.18, -0.18)),
        ("open", (0, 0), (0, 0)),
        ("sealed", None, (1, 0)),
    ],
)
def test_internal_pressure(name, wind, tornado):
    assert (enclosure.GCPI.get(name), enclosure.GCPI_T[name]) == (wind, tornado)
