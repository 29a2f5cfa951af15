"""The FEMA/NIST guide's hospital, against its arithmetic redone without rounding."""

import pytest

from hazard import pressures
from tests.building.buildings import EXAMPLES, calculate_loads, find_one


@pytest.fixture(scope="module")
def tulsa():
    return pressures(EXAMPLES / "tulsa-hospital.toml")


ROOF = {"name": "roof", "zone": "0 to h/2", "direction": "along_width"}
OVERHANG = {"surface": "overhang", "direction": "along_width"}


@pytest.mark.parametrize(
    ("row", "sign", "wind_psf", "tornado_psf", "governs"),
    [
        (ROOF, "min", -25.58, -35.85, "tornado"),
        (ROOF, "max", 0.73, 1.69, "tornado"),
        (OVERHANG, "min", -39.12, -35.68, "wind"),
        ({"name": "window", "zone": "4"}, "max", 25.74, 27.87, "tornado"),
        ({"name": "window", "zone": "4"}, "min", -26.90, -39.97, "tornado"),
        ({"name": "window", "zone": "5"}, "min", -44.27, -58.78, "tornado"),
        ({"part": "outer face"}, "max", 24.73, 26.38, "tornado"),
        ({"part": "inner face"}, "min", -87.92, -93.79, "tornado"),
        ({"part": "both faces", "listed": True}, "max", 24.73 + 87.92, 26.38 + 93.79, "tornado"),
        ({"part": "lateral"}, "max", 51.43, 47.33, "wind"),
        ({"part": "uplift"}, "min", -40.61, -41.11, "tornado"),
    ],
)
def test_pressures(tulsa, row, sign, wind_psf, tornado_psf, governs):
    actual = find_one(tulsa.rows, **row).model_dump()
    assert actual[f"wind_{sign}_psf"] == pytest.approx(wind_psf, abs=0.01)
    assert actual[f"tornado_{sign}_psf"] == pytest.approx(tornado_psf, abs=0.01)
    assert actual[f"governs_{sign}"] == governs


def test_intermediate_values(tulsa):
    assert (tulsa.qh_psf, tulsa.qht_psf) == pytest.approx((31.85, 29.31), abs=0.005)
    at_parapet = find_one(tulsa.velocity_pressures, height_ft=74)
    assert (at_parapet.kz, at_parapet.qz_psf) == pytest.approx((0.8768, 32.32), rel=2e-4)
    assert find_one(tulsa.zones, zone="5").dimensions_ft == {"a": 17.5}
    assert find_one(tulsa.rows, part="inner face").area_ft2 == pytest.approx(5.33, abs=0.005)


def test_only_inner_face_is_overridden(tulsa):
    assert [row.part for row in tulsa.rows if row.overridden] == ["both faces", "inner face"]


def calculate_hospital(exposure):
    site = {"risk_category": "IV", "essential": True, "vt_mph": 107, "v_mph": 120}
    building = {
        "width_ft": 175,
        "mean_roof_height_ft": 70,
        "parapet_height_ft": 4,
        "gust": {"rigid": True},
    }
    components = [
        {"name": "window", "surface": "wall", "area_ft2": 80},
        {"name": "parapet", "surface": "parapet", "area_ft2": 5.33},
    ]
    return calculate_loads(site | {"exposure": exposure}, building=building, components=components)


def test_parapet_reduces_zone_3_without_override():
    face = find_one(calculate_hospital("B").rows, part="inner face", zone="3")
    assert (face.wind_min_psf, face.tornado_min_psf) == pytest.approx((-63.2, -67.4), abs=0.05)


def test_exposure_c_wind_governs_except_roof_and_zone_4_suction():
    rows = calculate_hospital("C").rows
    assert find_one(rows, **ROOF).governs_min == "tornado"
    assert find_one(rows, name="window", zone="4").governs_min == "tornado"
    assert find_one(rows, name="window", zone="4").governs_max == "wind"
    assert find_one(rows, name="window", zone="5").governs_min == "wind"
