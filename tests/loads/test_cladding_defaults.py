"""C&C pressures where the building file leaves the roof's geometry uncertain."""

import pytest

from tests.building.buildings import (
    QH_PSF,
    calculate_case,
    calculate_loads,
    get_notice_levels,
    get_pressures,
    to_approx,
)

ROOF = {"name": "roof", "area_ft2": 10}
L_OUTLINE_FT = [[0, 0], [200, 0], [200, 50], [60, 50], [60, 100], [0, 100]]


@pytest.mark.parametrize(
    ("building", "gcp"),
    [
        ({}, -3.2),
        # The roof may rise 300 × tan 1.19° = 6.2 ft.
        ({"parapet_height_ft": 9}, -3.2),
        ({"parapet_height_ft": 9.3}, -2.3),
        ({"parapet_follows_slope": True}, -2.3),
        ({"roof_slope_deg": None}, -2.3),
    ],
)
def test_level_parapet_relieves_zone_3_only_above_high_edge(building, gcp):
    result = calculate_case("parapet_on_slope", **building)
    expected_psf = QH_PSF * (120 / 115) ** 2 * 0.85 * (gcp - 0.18)
    assert get_pressures(result, zone="3", **ROOF)[1] == to_approx(expected_psf)
    assert round(expected_psf, 1) == (-103.8 if gcp == -3.2 else -76.2)
    assert ("parapet_on_fall" in get_notice_levels(result)) == (gcp == -3.2)


def test_sloped_roof_on_irregular_plan_takes_worst_zone_everywhere():
    building = {"length_ft": None, "width_ft": None, "outline_ft": L_OUTLINE_FT}
    result = calculate_loads(building=building | {"roof": "gable", "roof_slope_deg": 15})
    assert get_pressures(result, zone="1", **ROOF)[1] == to_approx(QH_PSF * 0.85 * (-3.6 - 0.18))
    assert get_pressures(result, name="wall", zone="4", area_ft2=10)[1] == to_approx(
        QH_PSF * 0.85 * (-1.4 - 0.18)
    )


def test_sloped_roof_on_rectangular_outline_keeps_its_zones():
    outline_ft = [[0, 0], [200, 0], [200, 100], [0, 100]]
    building = {"length_ft": None, "width_ft": None, "outline_ft": outline_ft}
    result = calculate_loads(building=building | {"roof": "gable", "roof_slope_deg": 15})
    assert get_pressures(result, zone="1", **ROOF)[1] == to_approx(QH_PSF * 0.85 * (-2.0 - 0.18))


def test_sides_around_irregular_footprint_take_worst_zone_everywhere():
    # One degree is about 296,000 ft of longitude and 364,000 ft of latitude at 36° N.
    ring = [[-96 + x / 296_000, 36 + y / 364_000] for x, y in [*L_OUTLINE_FT, L_OUTLINE_FT[0]]]
    result = calculate_loads(
        {"footprint": {"type": "Polygon", "coordinates": [ring]}, "ae_ft2": None}
    )
    assert "sides_hide_outline" in get_notice_levels(result)
    assert get_pressures(result, zone="1", **ROOF)[1] == to_approx(
        result.qh_psf * 0.85 * (-3.2 - 0.18)
    )
