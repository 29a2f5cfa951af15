"""A storm shelter's area, missile and estimated pressures."""

import pytest

from hazard import pressures
from tests.building.buildings import (
    EXAMPLES,
    QH_PSF,
    build_description,
    calculate_loads,
    find_one,
    get_notice_levels,
    to_approx,
)
from tests.loads.input_errors import expect_input_error

KZ = 2.41 * (30 / 2460) ** (2 / 9.8)
WALL = {"name": "wall", "zone": "5", "area_ft2": 10}


def calculate_shelter(site=None, **keys):
    return calculate_loads(site, shelter=keys).shelter


@pytest.mark.parametrize(
    ("speed_mph", "psf"), [(130, 43.3), (160, 65.5), (200, 102.4), (250, 160.0)]
)
def test_shelter_q_uses_exposure_c_at_sea_level(speed_mph, psf):
    actual = calculate_shelter({"exposure": "B", "elevation_ft": 5000}, speed_mph=speed_mph)
    assert actual.qh_psf / KZ == pytest.approx(psf, abs=0.05)


def test_shelter_cladding_lists_both_forms_and_host():
    row = find_one(calculate_shelter().rows, **WALL)
    assert (row.max_psf, row.min_psf) == to_approx(
        160 * KZ * (0.9 + 0.55), 160 * KZ * (-1.26 - 0.55)
    )
    assert (row.chapter_32_max_psf, row.chapter_32_min_psf) == to_approx(
        160 * (0.9 + 0.55), 160 * (-1.26 - 0.55)
    )
    assert (row.host_max_psf, row.host_min_psf) == to_approx(
        QH_PSF * 0.85 * 1.08, QH_PSF * 0.85 * -1.44
    )
    assert {mark.split(":")[0] for mark in row.marks} == {
        "[unconfirmed] Kz",
        "[unconfirmed] Kzt",
        "[single] Kd",
        "[single] KdT",
        "[single] GCpi",
    }


def test_shelter_mwfrs_pressures_and_forces():
    result = calculate_loads(shelter={})
    side = find_one(result.shelter.rows, name="side wall", direction="along_width")
    assert side.min_psf == to_approx(160 * KZ * (0.85 * -0.7 - 0.55))
    force = find_one(result.shelter.forces, part="design shear", direction="along_width")
    host_lb = find_one(result.forces, part="design shear", direction="along_width").wind_lb
    assert (force.force_lb, force.host_lb) == to_approx(host_lb / 0.85 * (250 / 115) ** 2, host_lb)
    assert force.chapter_32_lb == to_approx(160 * 0.85 * 1.3 * 6000)


def test_shelter_leaves_ordinary_loads_unchanged():
    with_shelter, without = calculate_loads(shelter={"overrides": {"kd": 0.9}}), calculate_loads()
    fields = {"wind_max_psf", "wind_min_psf", "tornado_max_psf", "tornado_min_psf"}
    fields |= {"wind_lb", "tornado_lb"}
    for key in ("rows", "forces"):
        actual, expected = (
            [load.model_dump(include=fields) for load in getattr(result, key)]
            for result in (with_shelter, without)
        )
        assert actual == expected
    assert with_shelter.zones == without.zones
    assert with_shelter.velocity_pressures == without.velocity_pressures


def test_overrides_clear_all_confidence_marks():
    overrides = {"kd": 0.9, "kdt": 0.9, "gcpi_positive": 0.3, "gcpi_negative": -0.3}
    row = find_one(calculate_shelter(exposure="C", kzt=1.1, overrides=overrides).rows, **WALL)
    assert row.min_psf == to_approx(160 * KZ * 1.1 * 0.9 * (-1.26 - 0.3)) and not row.marks


def test_venting_lowers_gcpi_with_a_notice():
    result = calculate_loads(shelter={"vented": True})
    assert find_one(result.shelter.rows, **WALL).min_psf == to_approx(160 * KZ * (-1.26 - 0.18))
    assert get_notice_levels(result)["shelter_vented"] == "check"


@pytest.mark.parametrize(
    ("keys", "usable_ft2", "unusable_fraction"),
    [
        ({"occupants": 200}, 199 * 5 + 10, 0.15),
        ({"occupants": 201, "furnishing": "loose"}, 199 * 5 + 20, 0.35),
        (
            {"occupants": 100, "wheelchairs": 6, "beds": 20, "furnishing": "fixed"},
            370 + 60 + 600,
            0.5,
        ),
        ({"occupants": 450, "wheelchairs": 0, "unusable_share": 0.2}, 447 * 5 + 30, 0.2),
        ({"occupants": 6, "kind": "dwelling"}, 18, 0.15),
        ({"occupants": 16, "kind": "residential"}, 80, 0.15),
    ],
)
def test_floor_area(keys, usable_ft2, unusable_fraction):
    actual = calculate_shelter(**keys)
    assert (actual.usable_area_ft2, actual.gross_area_ft2) == to_approx(
        usable_ft2, usable_ft2 / (1 - unusable_fraction)
    )
    assert any("Floor area" in mark for mark in actual.marks) == ("unusable_share" not in keys)


@pytest.mark.parametrize(
    ("speed_mph", "zone_speeds"),
    [(130, "80 mph and 53"), (160, "84 mph and 56"), (180, "90 mph and 60"), (250, None)],
)
def test_missile_is_for_250_mph_zone_and_lighter_one_is_marked(speed_mph, zone_speeds):
    shelter = calculate_shelter(speed_mph=speed_mph)
    missile = shelter.missile
    assert "100 mph against walls and 67 mph against roofs" in missile
    assert (zone_speeds or "") in missile
    is_marked = any(mark.startswith("[unconfirmed] Test missile") for mark in shelter.marks)
    assert is_marked == bool(zone_speeds)


JOPLIN = {"lat": 37.07, "lon": -94.5}


@pytest.mark.parametrize(
    ("site", "supplied_mph", "expected_mph", "code"),
    [
        (JOPLIN, 200, 250, "shelter_speed_low"),
        (JOPLIN, 111, 250, "shelter_speed_low"),
        ({"shelter_speed_mph": 200}, 160, 200, "shelter_speed_low"),
        ({"shelter_speed_mph": 160}, 100, 160, "shelter_speed_low"),
        ({}, 100, 250, "shelter_speed_unmapped"),
    ],
)
def test_speed_below_zone_is_raised_unless_verified(site, supplied_mph, expected_mph, code):
    result = calculate_loads(site, shelter={"speed_mph": supplied_mph})
    assert (result.shelter.speed_mph, get_notice_levels(result)[code]) == (expected_mph, "danger")
    assert result.shelter.qht_psf == to_approx(0.00256 * expected_mph**2)

    verified = calculate_loads(
        site | {"verified": ["shelter_speed_mph"]}, shelter={"speed_mph": supplied_mph}
    )
    assert verified.shelter.speed_mph == supplied_mph
    assert f"{code}_verified" in get_notice_levels(verified)


@pytest.mark.parametrize(
    ("site", "speed_mph"), [(JOPLIN, 250), ({}, 130), ({"shelter_speed_mph": 200.5}, 200)]
)
def test_speed_of_zone_has_no_conflict(site, speed_mph):
    result = calculate_loads(site, shelter={"speed_mph": speed_mph})
    assert result.shelter.speed_mph == speed_mph
    assert not any(code.startswith("shelter_speed") for code in get_notice_levels(result))


def test_site_terrain_applies_where_more_severe_unless_verified():
    site, milder = {"exposure": "D", "kzt": 1.2}, {"exposure": "C", "kzt": 1.0}
    expected_psf = 160 * 2.41 * (30 / 1935) ** (2 / 11.5) * 1.2
    omitted, supplied = calculate_loads(site, shelter={}), calculate_loads(site, shelter=milder)
    assert (omitted.shelter.qh_psf, supplied.shelter.qh_psf) == to_approx(
        expected_psf, expected_psf
    )
    assert "shelter_ground_milder" not in get_notice_levels(omitted)
    assert {
        notice.field for notice in supplied.notices if notice.code == "shelter_ground_milder"
    } == {
        "shelter.exposure",
        "shelter.kzt",
    }
    verified = calculate_loads(site | {"verified": ["exposure", "kzt"]}, shelter=milder)
    assert verified.shelter.qh_psf == to_approx(160 * KZ)


def test_floor_area_above_plan_gets_notice():
    result = calculate_loads(shelter={"occupants": 5000})
    assert {"shelter_estimate", "shelter_too_small"} <= set(get_notice_levels(result))


def test_segment_is_loaded_alone_and_report_claims_no_compliance():
    result = pressures(EXAMPLES / "u-school.toml")
    qh = 160 * 2.41 * (15 / 2460) ** (2 / 9.8)
    force = find_one(result.shelter.forces, part="design shear", direction="along_length")
    # The wing is 60 ft along the plan's length and 70 ft across it, with a 3 ft parapet.
    qp = qh * 1.2 ** (2 / 9.8)
    assert force.force_lb == to_approx(qh * 0.85 * 1.3 * 70 * 15 + qp * 2.5 * 70 * 3)
    page = result.to_html()
    assert "ESTIMATE, from ASCE 7-22" in page and "complies" not in page


def test_asd_scales_only_shelter_loads():
    strength, asd = (
        pressures(build_description(shelter={"occupants": 50}), asd=is_asd).shelter
        for is_asd in (False, True)
    )
    assert find_one(asd.rows, **WALL).min_psf == to_approx(
        0.6 * find_one(strength.rows, **WALL).min_psf
    )
    assert (asd.qh_psf, asd.gross_area_ft2) == (strength.qh_psf, strength.gross_area_ft2)


@pytest.mark.parametrize(
    ("tables", "field", "fragment"),
    [
        ({"shelter": {"occupants": 10, "beds": 11}}, "shelter", "beds"),
        ({"shelter": {"occupants": 17, "kind": "dwelling"}}, "shelter", "16"),
        ({"shelter": {"level": "gym"}}, "shelter.level", "gym"),
        ({"shelter": {}, "building": {"enclosure": "open"}}, "shelter", "open"),
    ],
)
def test_invalid_shelter_is_rejected(tables, field, fragment):
    with expect_input_error(field, fragment):
        calculate_loads(**tables)
