"""Enclosure classes and glazing protection."""

import pytest

from tests.building.buildings import (
    QH_PSF,
    QT_PSF,
    calculate_case,
    calculate_component,
    calculate_loads,
    get_forces,
    get_notice_levels,
    get_pressures,
    to_approx,
)
from tests.loads.input_errors import expect_input_error


def classify_enclosure(site=None, **building):
    enclosure = calculate_loads(site, building={"glazing_protected": None} | building).enclosure
    return enclosure.wind, enclosure.tornado


def test_unprotected_glazing_changes_only_tornado_class():
    result = calculate_component("wall", 10, {"glazing_protected": False})
    assert get_pressures(result, zone="4")[::2] == to_approx(
        QH_PSF * 0.85 * 1.08, QT_PSF * (0.75 * 0.9 + 0.55)
    )
    assert classify_enclosure(openings=[{"wall": "end_1"}]) == ("enclosed", "partially_enclosed")


@pytest.mark.parametrize(("glazing_ft2", "tornado"), [(4, "enclosed"), (4.5, "partially_enclosed")])
def test_glazing_is_breached_one_wall_at_a_time(glazing_ft2, tornado):
    openings = [{"wall": wall, "glazing_area_ft2": glazing_ft2} for wall in ("side_1", "side_2")]
    assert classify_enclosure(enclosure=None, openings=openings) == ("enclosed", tornado)


def test_balanced_openings_stay_enclosed():
    walls = ("side_1", "side_2", "end_1", "end_2")
    openings = [{"wall": wall, "open_area_ft2": 4, "glazing_area_ft2": 8} for wall in walls]
    result = calculate_loads(
        building={"enclosure": None, "glazing_protected": False, "openings": openings}
    )
    assert (result.enclosure.tornado, result.enclosure.gcpit) == ("enclosed", (0.55, -0.18))


def test_tornado_enclosure_sets_tornado_class():
    result = calculate_case("two_louvres", tornado_enclosure="enclosed")
    assert (result.enclosure.wind, result.enclosure.gcpit) == ("partially_open", (0.55, -0.18))
    assert (
        round(get_forces(result, part="roof uplift", direction="along_width")[1], -3) == 1_520_000
    )
    assert "danger" not in get_notice_levels(result).values()
    milder = calculate_loads(building={"tornado_enclosure": "partially_open"})
    assert get_notice_levels(milder)["tornado_enclosure_milder"] == "danger"


@pytest.mark.parametrize(
    ("glazing_ft2", "tornado"),
    [(None, "partially_enclosed"), (0, "enclosed"), (200, "partially_enclosed")],
)
def test_louvers_do_not_skip_glazing_check(glazing_ft2, tornado):
    louver = {"wall": "side_1", "open_area_ft2": 5}
    openings = [louver | {"glazing_area_ft2": glazing_ft2}, louver | {"wall": "side_2"}]
    assert classify_enclosure(enclosure=None, openings=openings) == ("partially_open", tornado)


def test_large_openings_give_info_notice():
    walls = [{"wall": wall, "open_area_ft2": 3000} for wall in ("side_1", "side_2")]
    garage = calculate_loads(building={"enclosure": None, "openings": walls})
    assert get_notice_levels(garage)["partially_open"] == "info"


def test_conservative_supplied_class_gives_check_notice():
    assert (
        get_notice_levels(calculate_case("two_louvres", enclosure="enclosed"))["enclosure_cautious"]
        == "check"
    )


@pytest.mark.parametrize(
    ("site", "conjunction"),
    [
        ({}, "Because"),
        ({"vt_mph": 50}, "Because"),
        ({"v_mph": 135, "verified": ["v_mph"]}, "If"),
        ({"lat": None, "lon": None}, "If"),
    ],
)
def test_debris_region_requires_cyclic_test(site, conjunction):
    text = calculate_case("debris_region", site).enclosure.glazing_protection
    assert "no cyclic test" not in text
    assert f"{conjunction} the site" in text
    requirement = text[text.index(f"{conjunction} the site") :]
    for fragment in ("cyclic", "E1996", "E1886", "enhanced", "26.12.3"):
        assert fragment in requirement


def test_inland_site_requires_no_cyclic_test():
    inland = calculate_case("debris_region", {"lat": 36.15, "lon": -95.99})
    assert "no cyclic test" in inland.enclosure.glazing_protection


def test_unprotected_glazing_is_danger_only_in_certain_debris_region():
    unprotected = {"glazing_protected": False}
    assert (
        get_notice_levels(calculate_case("debris_region", **unprotected))[
            "debris_glazing_unprotected"
        ]
        == "danger"
    )
    school = calculate_case(
        "debris_region", {"risk_category": "III", "essential": False}, **unprotected
    )
    assert get_notice_levels(school)["debris_glazing"] == "check"


def test_essential_facility_requires_protected_glazing():
    site = {"risk_category": "IV", "essential": True}
    unprotected = calculate_loads(site, building={"glazing_protected": False})
    assert get_notice_levels(unprotected)["glazing_unprotected"] == "danger"
    assert unprotected.enclosure.tornado == "partially_enclosed"
    assert "ASTM E1996" in calculate_loads(site).enclosure.glazing_protection


def test_ri_reduces_internal_pressure_of_large_volume():
    openings = [{"wall": "end_1", "open_area_ft2": 10}]
    hangar = {"enclosure": None, "openings": openings, "undivided_volume_ft3": 3 * 22_800 * 10}
    result = calculate_component("wall", 10, hangar)
    assert get_pressures(result, zone="4")[3] == to_approx(QT_PSF * (0.75 * -0.99 - 0.75 * 0.55))
    assert result.rows[-1].marks[0].startswith("[unconfirmed] Ri")


def test_openings_larger_than_wall_are_rejected():
    with expect_input_error("building.openings", "end_1"):
        classify_enclosure(openings=[{"wall": "end_1", "open_area_ft2": 3100}])
