"""Conservative enclosure classes, and a given class that conflicts with the evidence."""

from math import radians, sqrt, tan

import pytest

from tests.building.buildings import (
    QH_PSF,
    calculate_case,
    calculate_loads,
    find_one,
    get_forces,
    get_notice_levels,
    get_pressures,
    to_approx,
)

VERIFIED = {"verified": ["enclosure"]}
ACROSS = {"direction": "along_width"}
WALL_AREAS_FT2 = {"side_1": 6000, "side_2": 6000, "end_1": 3000, "end_2": 3000}


def get_classes(result):
    return result.enclosure.wind, result.enclosure.tornado


def list_openings(fraction):
    return [{"wall": wall, "open_area_ft2": fraction * ft2} for wall, ft2 in WALL_AREAS_FT2.items()]


@pytest.mark.parametrize(
    ("tornado_enclosure", "gcpit", "expected_kip"),
    [(None, 0.55, 1606), ("partially_open", 0.18, 918)],
)
def test_small_louvers_do_not_lower_tornado_uplift(tornado_enclosure, gcpit, expected_kip):
    result = calculate_case("two_louvers", tornado_enclosure=tornado_enclosure)
    cp_times_length_ft = 0.9 * 30 + 0.5 * 30 + 0.3 * 140
    uplift_lb = 0.00256 * 110**2 * 300 * (0.85 * 0.8 * 1.1 * cp_times_length_ft + gcpit * 200)
    assert get_forces(result, part="roof uplift", **ACROSS)[1] == to_approx(uplift_lb)
    assert round(uplift_lb / 1000) == expected_kip
    assert ("barely_open" in get_notice_levels(result)) == (tornado_enclosure is None)
    assert "danger" not in get_notice_levels(result).values()


@pytest.mark.parametrize(
    ("building", "expected"),
    [
        ({}, "enclosed"),
        ({"glazing_protected": False}, "partially_enclosed"),
        ({"glazing_protected": False, "tornado_enclosure": "partially_open"}, "partially_open"),
        ({"openings": list_openings(0.19)}, "enclosed"),
        ({"openings": list_openings(0.4)}, "partially_open"),
    ],
)
def test_partially_open_tornado_class_requires_large_openings(building, expected):
    result = calculate_loads(building={"enclosure": "partially_open"} | building)
    assert get_classes(result) == ("partially_open", expected)


@pytest.mark.parametrize(
    ("site", "gcpi", "expected_psf", "code"),
    [
        ({}, 0.55, -33.3, "enclosure_disagrees"),
        (VERIFIED, 0.18, -25.3, "enclosure_disagrees_verified"),
    ],
)
def test_openings_override_unverified_class(site, gcpi, expected_psf, code):
    result = calculate_case("enclosure_conflict", site)
    qh_psf = 0.00256 * 2.41 * (30 / 3280) ** (2 / 7.5) * 120**2
    pressure_psf = get_pressures(result, name="wall", zone="4", area_ft2=10)[1]
    assert pressure_psf == to_approx(qh_psf * 0.85 * (-0.99 - gcpi))
    assert round(pressure_psf, 1) == expected_psf
    text = find_one(result.notices, code=code).text
    assert "partially enclosed" in text
    assert "enclosed" in text.replace("partially enclosed", "")


def test_doors_conflict_with_given_class():
    result = calculate_loads(building={"openings": [{"wall": "end_1", "door_area_ft2": 400}]})
    assert get_classes(result) == ("partially_enclosed", "partially_enclosed")


def test_milder_tornado_class_requires_verification():
    building = {"tornado_enclosure": "partially_open"}
    assert calculate_loads(building=building).enclosure.tornado == "enclosed"
    verified = calculate_loads(VERIFIED, building=building)
    assert verified.enclosure.tornado == "partially_open"
    assert "tornado_enclosure_milder_verified" in get_notice_levels(verified)


@pytest.mark.parametrize(
    "building",
    [
        {"enclosure": "open", "flow": "clear", "openings": list_openings(0.4)},
        {"enclosure": "partially_open", "flow": "clear", "openings": list_openings(0.9)},
    ],
)
def test_conflict_with_open_class_takes_both_sets_of_loads(building):
    result = calculate_loads(building=building)
    with_walls = calculate_loads(building={"enclosure": "partially_open"})
    shear = {"part": "base shear", **ACROSS}
    assert get_forces(result, **shear) == to_approx(*get_forces(with_walls, **shear))
    # Fig. 27.3-4, case A: CN is 1.2 and 0.3 on the halves. Fig. 30.5-1, zone 3: CN is 2.4.
    downward_lb = get_forces(result, part="roof downward", **ACROSS)[0]
    assert downward_lb == to_approx(QH_PSF * 0.7225 * (1.2 + 0.3) * 10_000)
    assert get_pressures(result, name="roof", zone="3", area_ft2=10)[0] == to_approx(
        QH_PSF * 0.7225 * 2.4
    )


def test_conflict_with_open_class_takes_greater_drag():
    openings = [{"wall": "side_1", "open_area_ft2": 10}]
    building = {"enclosure": "open", "roof": "monoslope", "roof_slope_deg": 30}
    result = calculate_loads(building=building | {"mean_roof_height_ft": 35, "openings": openings})
    # Fig. 27.3-4, wind on the low edge in clear flow: CN is 2.1 on both halves.
    drag_lb = result.qh_psf * 0.7225 * 2.1 * 200 * 100 * tan(radians(30))
    assert get_forces(result, part="base shear", **ACROSS)[0] == to_approx(drag_lb)


def test_troughed_roof_with_conflicting_openings_still_calculates():
    building = {"enclosure": "open", "roof": "troughed", "roof_slope_deg": 10}
    result = calculate_loads(building=building | {"openings": list_openings(0.4)})
    assert result.enclosure.wind == "open"
    assert any("openings" in text for text in result.not_covered)


@pytest.mark.parametrize(
    ("site", "building", "gcpi"),
    [({}, {}, 0.55), ({}, {"glazing_protected": True}, 0.18), (VERIFIED, {}, 0.18)],
)
def test_unprotected_glazing_in_debris_region_is_an_opening(site, building, gcpi):
    result = calculate_case("miami_glazing", site, **building)
    qh_psf = QH_PSF * (result.v_mph / 115) ** 2
    pressure_psf = get_pressures(result, name="wall", zone="4", area_ft2=10)[1]
    assert pressure_psf == to_approx(qh_psf * 0.85 * (-0.99 - gcpi))


@pytest.mark.parametrize(
    ("site", "expected"),
    [
        ({"v_mph": 135}, "partially_enclosed"),
        ({"v_mph": 129}, "enclosed"),
        ({"v_mph": 150, "risk_category": "I"}, "enclosed"),
        ({"v_mph": 135, "lat": 39.9, "lon": -105.2}, "enclosed"),
    ],
)
def test_debris_applies_wherever_region_is_possible(site, expected):
    assert calculate_loads(site, building={"glazing_protected": False}).enclosure.wind == expected


def test_broken_glazing_sets_ri_and_opening_height_for_wind():
    building = {
        "glazing_protected": False,
        "openings": [{"wall": "end_1", "open_area_ft2": 1, "glazing_area_ft2": 99}],
        "undivided_volume_ft3": 600_000,
        "highest_opening_ft": 5,
    }
    result = calculate_loads({"v_mph": 150}, building=building)
    gcpi = 0.55 * 0.5 * (1 + 1 / sqrt(1 + 600_000 / (22_800 * 100)))
    expected_psf = result.qh_psf * 0.85 * (0.85 * -0.5 - gcpi)
    assert get_pressures(result, zone="leeward", **ACROSS)[1] == to_approx(expected_psf)


def test_longer_return_period_keeps_enclosure_class():
    beyond_code = {"mri_yr": 10_000, "v_mph": 150, "vt_mph": 150}
    result = calculate_loads(building={"glazing_protected": False}, beyond_code=beyond_code)
    load = find_one(result.beyond_code.loads, name="C&C, wall zone 4, 10 ft², suction")
    assert load.chosen_wind == to_approx(load.code_wind * (150 / 115) ** 2)
