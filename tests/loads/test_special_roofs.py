"""Arches, domes, multispan gables, sawtooth and mansard roofs, on a 20 ft eave."""

import math

import pytest

from tests.building.buildings import (
    QT_PSF,
    calculate_component,
    calculate_loads,
    compute_q_psf,
    find_one,
    get_forces,
    get_notice_levels,
    get_pressures,
    to_approx,
)
from tests.loads.input_errors import assert_not_covered, expect_input_error

ROOFS = {
    "arch": {"roof_rise_ft": 25},
    "dome": {"roof_rise_ft": 25, "length_ft": 100},
    "multispan_gable": {"roof_slope_deg": 45, "roof_spans": 2},
    "sawtooth": {"roof_slope_deg": 20, "roof_spans": 4},
    "mansard": {"roof_slope_deg": 45, "roof_rise_ft": 10},
}
TOOTH_FT = 25 * math.tan(math.radians(20))


def describe_building(roof, **changes):
    return {
        "roof": roof,
        "mean_roof_height_ft": None,
        "eave_height_ft": 20,
        **ROOFS[roof],
        **changes,
    }


def calculate_building(roof, **changes):
    return calculate_loads(building=describe_building(roof, **changes))


def get_zone_areas_ft2(result):
    return {zone.zone: zone.area_ft2 for zone in result.zones if zone.surface == "roof"}


def sum_roof_shear_lb(result, direction="along_width"):
    parts = (
        force
        for force in result.forces
        if force.part.startswith("shear, roof") and force.direction == direction
    )
    return sum(force.wind_lb for force in parts)


@pytest.mark.parametrize("changes", [{}, {"overhang_ft": 3}, {"parapet_height_ft": 4}], ids=str)
@pytest.mark.parametrize("roof", ROOFS)
def test_roof_is_tiled_drawn_and_exported(roof, changes):
    result = calculate_building(roof, **changes)
    assert sum(get_zone_areas_ft2(result).values()) == to_approx(result.plan.levels[0].area_ft2)
    assert not result.not_covered
    assert roof.replace("_", " ") in result.to_html().lower()
    assert result.to_zones("dxf") and result.to_zones("geojson")


def test_arch_with_wind_normal_to_axis():
    result, qh = calculate_building("arch"), compute_q_psf(32.5)  # r = 0.25
    actual = get_pressures(result, name="roof", zone="centre half", direction="along_width")
    assert actual[1::2] == to_approx(
        qh * 0.85 * (0.85 * -0.95 - 0.18), QT_PSF * (0.85 * 0.85 * 1.1 * -0.95 - 0.55)
    )
    actual = get_pressures(result, name="roof", zone="windward quarter", direction="along_width")
    assert actual[:2] == to_approx(
        qh * 0.85 * (0.85 * 0.075 + 0.18), qh * 0.85 * (0.85 * -0.6 - 0.18)
    )
    quarter_ft = math.sqrt(62.5**2 - 25**2) - 37.5
    assert sum_roof_shear_lb(result) == to_approx(
        qh * 0.85 * 0.85 * (0.075 + 0.5) * 200 * quarter_ft
    )


def test_arch_end_wall_is_circular_segment():
    segment_ft2 = 62.5**2 * math.asin(0.8) - 50 * 37.5
    actual = get_forces(
        calculate_building("arch"), part="shear, leeward wall", direction="along_length"
    )[1]
    assert actual == pytest.approx(QT_PSF * 0.85 * 0.8 * 0.3 * (2000 + segment_ft2), rel=2e-3)


def test_arch_cladding():
    result, qh = (
        calculate_component("roof", building=describe_building("arch")),
        compute_q_psf(32.5),
    )
    assert get_pressures(result, zone="B")[1::2] == to_approx(
        qh * 0.85 * (-1.14 - 0.18), QT_PSF * (0.85 * 1.2 * -1.14 - 0.55)
    )
    assert get_pressures(result, zone="C3")[1::2] == to_approx(
        qh * 0.85 * (-2.5 - 0.18), QT_PSF * (0.85 * 1.3 * -2.5 - 0.55)
    )
    assert get_zone_areas_ft2(result) == pytest.approx(
        {"A": 180 * 30, "B": 180 * 50, "C2": 5200, "C3": 400}
    )
    assert get_notice_levels(result)["arch_steep_at_springline"] == "check"
    large = calculate_component("roof", 500, describe_building("arch"))
    assert get_pressures(large, zone="C2")[1] == to_approx(qh * 0.85 * (-1.14 - 0.18))


def test_arch_from_grade_has_pressure_on_windward_quarter():
    result = calculate_component(
        "roof", building=describe_building("arch", eave_height_ft=0, roof_rise_ft=50)
    )
    assert get_pressures(result, zone="A")[0] == to_approx(
        compute_q_psf(25) * 0.85 * (1.68 * 0.5 + 0.18)
    )


def test_shallow_arch_from_grade_has_mean_height():
    result = calculate_building("arch", eave_height_ft=0, roof_rise_ft=2)
    assert result.dimensions.mean_roof_height_ft == 1


def test_hemisphere_on_grade():
    result = calculate_building("dome", eave_height_ft=0, roof_rise_ft=50)
    crown = get_pressures(result, name="roof", zone="at 90°", direction="along_width")
    assert crown[1::2] == to_approx(
        compute_q_psf(50) * (0.85 * -1.2 - 0.18), QT_PSF * (0.85 * 1.1 * -1.2 - 0.55)
    )
    # Case B, summed over slices: the area that faces the wind is πR²/2 sin²t.
    steps = [math.radians(tenth / 10 + 0.05) for tenth in range(1800)]
    windward_cps = [min(0.8, 0.8 - 2 * (math.degrees(t) - 25) / 65) for t in steps[:900]]
    leeward_cps = [-2.4 + 2.4 * t / math.pi for t in steps[900:]]
    cps = windward_cps + leeward_cps
    drag_ft2 = (
        sum(cp * math.sin(2 * t) for cp, t in zip(cps, steps, strict=True))
        * math.pi**2
        * 1250
        / 1800
    )
    assert sum_roof_shear_lb(result) == pytest.approx(compute_q_psf(50) * 0.85 * drag_ft2, rel=0.03)


def test_dome_cladding():
    result = calculate_component(
        "roof", building=describe_building("dome"), site={"essential": True}
    )
    assert get_pressures(result, zone="2") == to_approx(
        compute_q_psf(45) * 1.08,
        compute_q_psf(45) * -1.08,
        QT_PSF * 1.08,
        QT_PSF * (1.2 * -0.9 - 0.55),
    )
    assert get_pressures(result, zone="1")[0] == to_approx(compute_q_psf(45) * 0.68)
    crown_ft = 62.5 * math.sin(math.asin(0.8) * 29 / 90)
    assert get_zone_areas_ft2(result)["1"] == pytest.approx(math.pi * crown_ft**2, rel=0.02)


def test_shallow_dome_has_mwfrs_but_no_cladding():
    result = calculate_building("dome", roof_rise_ft=10)
    assert result.load_cases and any("0.2" in text and "0.5" in text for text in result.not_covered)


def test_multispan_roof_zones_use_one_span():
    result = calculate_component("roof", building=describe_building("multispan_gable"))
    # a = 5 ft: strips 40 ft wide in all along the length, and 10 ft across it.
    assert get_zone_areas_ft2(result) == pytest.approx(
        {"1": 190 * 60, "2": 190 * 40 + 600, "3": 400}
    )
    assert find_one(result.zones, surface="wall", zone="5").dimensions_ft == {"a": 10}
    assert get_pressures(result, zone="3")[1::2] == to_approx(
        compute_q_psf(32.5) * 0.85 * -2.78, QT_PSF * (0.75 * 1.3 * -2.6 - 0.55)
    )


def test_multispan_shear_sums_all_spans():
    result = calculate_building("multispan_gable")
    assert sum_roof_shear_lb(result) == to_approx(
        compute_q_psf(32.5) * 0.85 * 0.85 * (0.4 + 0.6) * 2 * 200 * 25
    )
    assert get_notice_levels(result)["spans_frame_assumed"] == "check"
    shear = find_one(result.forces, part="base shear", direction="along_width")
    assert shear.marks[0].startswith("[unconfirmed]")


def test_shallow_multispan_is_zoned_as_flat():
    result = calculate_building("multispan_gable", roof_slope_deg=9)
    assert {zone.figure for zone in result.zones if zone.surface == "roof"} == {"30.3-2A"}


def test_sawtooth_zone_3a_is_behind_high_wall():
    result = calculate_component(
        "roof", building=describe_building("sawtooth", width_ft=240, roof_slope_deg=15)
    )
    h_ft = 20 + 30 * math.tan(math.radians(15))
    assert get_pressures(result, zone="3A")[1] == to_approx(
        compute_q_psf(h_ft) * 0.85 * (-4.1 - 0.18)
    )
    assert get_pressures(result, zone="2")[1] < get_pressures(result, zone="3")[1]
    zone = find_one(result.zones, surface="roof", zone="3A")
    assert zone.area_ft2 == to_approx(4 * 2 * (0.4 * h_ft) ** 2)
    assert min(y for polygon in zone.polygons_ft for _, y in polygon[0]) == to_approx(180)


def test_sawtooth_vertical_faces_add_shear():
    actual = sum_roof_shear_lb(calculate_building("sawtooth"), "along_width_reversed")
    assert actual == to_approx(
        compute_q_psf(20 + TOOTH_FT / 2) * 0.85 * 0.85 * 200 * TOOTH_FT * (3 * 0.8 + 4 * 0.6)
    )


def test_mansard_mwfrs_and_cladding():
    result = calculate_component("roof", building=describe_building("mansard"))
    top = get_pressures(result, name="roof", zone="top", direction="along_width")
    assert top[1] == to_approx(compute_q_psf(25) * 0.85 * (0.85 * -0.6 - 0.18))
    assert sum_roof_shear_lb(result) == to_approx(
        compute_q_psf(25) * 0.85 * 0.85 * (0.4 + 0.6) * 190 * 10
    )
    assert get_pressures(result, zone="S")[:2] == to_approx(
        compute_q_psf(25) * 0.85 * 1.18, compute_q_psf(25) * 0.85 * -2.58
    )
    assert get_pressures(result, zone="3")[3] == to_approx(QT_PSF * (0.75 * 1.05 * -3.2 - 0.55))
    assert get_zone_areas_ft2(result)["S"] == to_approx(20_000 - 180 * 80)
    assert get_zone_areas_ft2(result)["3"] == to_approx(4 * (2 * 15 * 5 - 25))


@pytest.mark.parametrize(
    ("roof", "changes", "field", "fragment"),
    [
        ("arch", {"roof_rise_ft": 61}, "building.roof_rise_ft", "0.6"),
        ("arch", {"roof_rise_ft": None}, "building", "roof_rise_ft"),
        ("dome", {"roof_rise_ft": 51}, "building.roof_rise_ft", "0.5"),
        ("dome", {"length_ft": 200}, "building.roof", "200"),
        ("multispan_gable", {"roof_spans": 1}, "building.roof_spans", "2"),
        ("mansard", {"roof_rise_ft": 50}, "building.roof_rise_ft", "hip"),
        ("mansard", {"roof_slope_deg": 8}, "building.roof_slope_deg", "10"),
        ("sawtooth", {"enclosure": "open"}, "building.roof", "open"),
    ],
)
def test_roof_outside_figure_is_rejected(roof, changes, field, fragment):
    with expect_input_error(field, fragment):
        calculate_building(roof, **changes)


@pytest.mark.parametrize(
    ("roof", "changes", "limit"),
    [
        ("sawtooth", {"eave_height_ft": 70}, "60 ft"),
        ("multispan_gable", {"roof_slope_deg": 50}, "45°"),
    ],
)
def test_cladding_outside_figure_is_not_covered(roof, changes, limit):
    result = calculate_component("roof", building=describe_building(roof, **changes))
    assert_not_covered(result, "components[0]", limit)
