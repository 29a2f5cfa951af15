"""C&C pressures, compared with the equations of Chapters 30 and 32 evaluated independently."""

from math import log, radians, tan

import pytest

from tests.building.buildings import (
    QH_PSF,
    QT_PSF,
    calculate_case,
    calculate_component,
    calculate_loads,
    compute_q_psf,
    find_one,
    get_notice_levels,
    get_pressures,
    to_approx,
)
from tests.loads.input_errors import assert_not_covered, expect_input_error


def describe_sloped_roof(roof, slope_deg, **overrides):
    return {"roof": roof, "roof_slope_deg": slope_deg, "width_ft": 60, **overrides}


@pytest.mark.parametrize(
    ("building", "zone", "gcp", "kdt", "kvt"),
    [
        ({}, "1'", -0.9, 0.90, 1.2),
        ({}, "1", -1.7, 0.75, 1.2),
        ({}, "2", -2.3, 0.75, 1.05),
        ({}, "3", -3.2, 0.75, 1.05),
        ({"parapet_height_ft": 3}, "3", -2.3, 0.75, 1.05),
        ({"parapet_height_ft": 2.9}, "3", -3.2, 0.75, 1.05),
        (describe_sloped_roof("gable", 7), "3", -3.2, 0.75, 1.05),
        (describe_sloped_roof("gable", 7.1), "1", -2.0, 0.75, 1.2),
        (describe_sloped_roof("gable", 20), "2", -2.7, 0.75, 1.2),
        (describe_sloped_roof("gable", 20), "3", -3.6, 0.75, 1.3),
        (describe_sloped_roof("gable", 27), "3", -3.0, 0.75, 1.3),
        (describe_sloped_roof("gable", 45), "3", -2.5, 0.75, 1.3),
        (describe_sloped_roof("hip", 20), "2", -2.4, 0.75, 1.2),
        (describe_sloped_roof("hip", 25), "3", -2.0, 0.75, 1.3),
        (describe_sloped_roof("hip", 36), "3", -2.2, 0.75, 1.3),
        (describe_sloped_roof("monoslope", 3), "3", -3.2, 0.75, 1.05),
        (describe_sloped_roof("monoslope", 5), "2'", -1.6, 0.75, 1.05),
        (describe_sloped_roof("monoslope", 10), "3'", -2.6, 0.75, 1.3),
        (describe_sloped_roof("monoslope", 30), "3", -2.9, 0.75, 1.3),
    ],
)
def test_roof_uplift_by_shape_slope_and_zone(building, zone, gcp, kdt, kvt):
    _, wind, _, tornado = get_pressures(
        calculate_component("roof", 10, building), system="cc", zone=zone
    )
    assert (wind, tornado) == to_approx(
        QH_PSF * 0.85 * (gcp - 0.18), QT_PSF * (kdt * kvt * gcp - 0.55)
    )


def test_minimum_applies_only_to_wind_and_kvt_only_to_uplift():
    row = find_one(calculate_component("roof").rows, name="piece", zone="1")
    assert (row.wind_max_psf, row.tornado_max_psf) == to_approx(16, QT_PSF * (0.75 * 0.3 + 0.18))
    assert row.working["wind_max"].value == to_approx(QH_PSF * 0.85 * 0.48)
    assert row.governs_max == "wind"


def test_essential_facility_has_kdt_of_one():
    result = calculate_component("roof", site={"risk_category": "IV", "essential": True})
    assert get_pressures(result, system="cc", zone="1'")[3] == to_approx(
        QT_PSF * (1.2 * -0.9 - 0.55)
    )


def test_parapet_gives_edge_zones_positive_wall_gcp():
    result = calculate_component("roof", 10, {"parapet_height_ft": 3})
    assert get_pressures(result, system="cc", zone="2")[0] == to_approx(
        QH_PSF * 0.85 * (0.9 + 0.18)
    )


@pytest.mark.parametrize(
    ("building", "reduction"), [({}, 0.9), (describe_sloped_roof("gable", 10.5), 1.0)]
)
def test_low_rise_wall_pressures(building, reduction):
    log_fraction = log(50 / 10) / log(500 / 10)
    positive, corner = (
        reduction * (1.0 - 0.3 * log_fraction),
        reduction * (-1.4 + 0.6 * log_fraction),
    )
    assert get_pressures(calculate_component("wall", 50, building), zone="5") == to_approx(
        QH_PSF * 0.85 * (positive + 0.18),
        QH_PSF * 0.85 * (corner - 0.18),
        QT_PSF * (0.75 * positive + 0.18),
        QT_PSF * (0.75 * corner - 0.55),
    )


TOWER = {"mean_roof_height_ft": 400}
QT_250 = QT_PSF * (2570 / 2620) ** 2


def test_tall_wall_uses_qz_except_for_wind_suction():
    assert get_pressures(
        calculate_component("wall", 20, TOWER, height_ft=250), zone="4"
    ) == to_approx(
        0.85 * (compute_q_psf(250) * 0.9 + compute_q_psf(400) * 0.18),
        0.85 * compute_q_psf(400) * (-0.9 - 0.18),
        QT_250 * (0.75 * 0.9 + 0.18),
        QT_250 * (0.75 * -0.9 - 0.55),
    )


def test_partially_enclosed_tower_uses_qi_at_openings():
    openings = {"lowest_opening_ft": 250, "highest_opening_ft": 300}
    result = calculate_component("roof", 10, TOWER | {"enclosure": "partially_enclosed"} | openings)
    assert get_pressures(result, system="cc", zone="2") == to_approx(
        0.85 * compute_q_psf(400) * 0.55,
        0.85 * (compute_q_psf(400) * -2.3 - compute_q_psf(300) * 0.55),
        QT_250 * 0.55,
        0.9 * QT_PSF * 0.75 * 1.05 * -2.3 - QT_250 * 0.55,
    )


def test_tall_wall_adds_lower_row_for_tornado():
    result = calculate_component("wall", 20, TOWER)
    assert get_pressures(result, name="piece", zone="5")[3] == to_approx(
        0.9 * QT_PSF * (0.75 * -1.8 - 0.55)
    )
    assert get_pressures(result, name="piece, lower wall", zone="5")[3] == to_approx(
        QT_PSF * (0.75 * -1.8 - 0.55)
    )


@pytest.mark.parametrize(("slope_deg", "gcp"), [(7, -2.3), (9, -2.3), (11, -1.8)])
def test_tall_sloped_roof_envelopes_figures_from_7_to_10_degrees(slope_deg, gcp):
    result = calculate_component(
        "roof", 500, describe_sloped_roof("gable", slope_deg, mean_roof_height_ft=80)
    )
    assert get_pressures(result, system="cc", zone="3")[1] == to_approx(
        compute_q_psf(80) * 0.85 * (gcp - 0.18)
    )


def test_low_rise_option_requires_h_under_90_ft():
    options = {"low_rise_cladding": True}
    result = calculate_loads(building={"mean_roof_height_ft": 80}, options=options)
    actual = get_pressures(result, name="roof", zone="1", area_ft2=10)[1]
    assert actual == to_approx(compute_q_psf(80) * 0.85 * (-1.7 - 0.18))
    with expect_input_error("options.low_rise_cladding"):
        calculate_loads(building={"mean_roof_height_ft": 90}, options=options)


def test_overhang_pressures():
    flat = get_pressures(calculate_component("overhang", 100), system="cc", zone="1")
    assert flat[1::2] == to_approx(
        QH_PSF * 0.85 * (-1.6 - 0.18), QT_PSF * (0.75 * 1.2 * -1.6 - 0.55)
    )
    solid = get_pressures(
        calculate_component("overhang", 10, describe_sloped_roof("hip", 15), interior="solid"),
        zone="3",
    )
    assert solid == to_approx(
        QH_PSF * 0.85 * (0.7 + 1.4),
        QH_PSF * 0.85 * (-2.6 - 1.0),
        QT_PSF * 0.75 * (0.7 + 1.4),
        QT_PSF * 0.75 * 1.3 * (-2.6 - 1.0),
    )


def test_hollow_parapet_has_no_kvt_and_no_net_internal_pressure():
    result = calculate_component("parapet", 10, {"parapet_height_ft": 2}, interior="enclosed")
    qp = compute_q_psf(32) * 0.85
    assert get_pressures(result, part="inner face", zone="3")[1::2] == to_approx(
        qp * (-3.2 - 0.18), QT_PSF * (0.75 * -3.2 - 0.55)
    )
    case_a, case_b = 0.9 + 3.2, -1.26 - 0.9
    assert get_pressures(result, part="both faces", zone="5") == to_approx(
        qp * case_a, qp * case_b, QT_PSF * 0.75 * case_a, QT_PSF * 0.75 * case_b
    )


@pytest.mark.parametrize(("height_ft", "gcp"), [(27, -1.4), (20, -0.9), (15, -0.6), (None, -1.4)])
def test_canopy_has_no_kvt_or_internal_pressure(height_ft, gcp):
    actual = get_pressures(calculate_component("canopy", height_ft=height_ft), part="net")
    assert actual == to_approx(
        QH_PSF * 0.85 * 0.9, QH_PSF * 0.85 * gcp, QT_PSF * 0.75 * 0.9, QT_PSF * 0.75 * gcp
    )


@pytest.mark.parametrize(
    ("height_ft", "area_ft2", "net"),
    [
        (66, 10, -2.3),
        (66, 100, -2.1),
        (66, 1000, -1.2),
        (20, 10, -1.3),
        (20, 400, -0.75),
        (5, 10, -1.3),
    ],
)
def test_canopy_on_tall_building_uses_tall_figure(height_ft, area_ft2, net):
    result = calculate_component(
        "canopy", area_ft2, {"mean_roof_height_ft": 70}, height_ft=height_ft
    )
    _, wind, _, tornado = get_pressures(result, part="net")
    assert (wind, tornado) == to_approx(compute_q_psf(70) * 0.85 * net, QT_PSF * 0.75 * net)
    assert ("canopy_below_curves" in get_notice_levels(result)) == (height_ft < 7)


def test_canopy_on_tall_building_has_face_pressures():
    result = calculate_component("canopy", 100, {"mean_roof_height_ft": 70})
    assert get_pressures(result, part="upper face")[1] == to_approx(compute_q_psf(70) * 0.85 * -1.7)
    assert get_pressures(result, part="lower face")[:2] == to_approx(
        compute_q_psf(70) * 0.85 * 0.6, compute_q_psf(70) * 0.85 * -0.8
    )
    assert [row.part for row in calculate_case("tall_canopy").rows if row.surface == "canopy"]


def test_listed_component_keeps_default_table():
    default_rows = [
        row for row in calculate_component("wall").rows if row.system == "cc" and not row.listed
    ]
    assert default_rows == [row for row in calculate_loads().rows if row.system == "cc"]


@pytest.mark.parametrize(("follows_slope", "tornado_psf"), [(None, -114.6), (True, -86.9)])
def test_parapet_reduces_zone_3_only_above_all_edges(follows_slope, tornado_psf):
    result = calculate_case("low_parapet", parapet_follows_slope=follows_slope)
    assert get_pressures(result, zone="3")[3] == pytest.approx(tornado_psf, abs=0.05)
    top_ft = 16 + 3
    if follows_slope:
        top_ft += 120 * tan(radians(2.4))
    parapet = find_one(result.rows, surface="parapet", system="cc", zone="4", area_ft2=10)
    assert parapet.height_ft == to_approx(top_ft)


def test_hip_parapet_has_zone_3_behind_full_length():
    wind_psf, *_ = get_pressures(calculate_case("hip_parapet"), zone="4", part="both faces")
    assert wind_psf == pytest.approx(68.4, abs=0.05)


def test_low_rise_option_uses_qh_at_any_height():
    assert get_pressures(calculate_case("low_rise_option"), zone="4")[0] == pytest.approx(
        36.1, abs=0.05
    )


def test_default_table_has_all_zones_at_six_areas():
    rows = [row for row in calculate_loads().rows if row.system == "cc"]
    assert [(row.zone, row.area_ft2) for row in rows] == [
        (zone, area_ft2)
        for zone in ("4", "5", "1'", "1", "2", "3")
        for area_ft2 in (10, 20, 50, 100, 200, 500)
    ]


def test_steep_roof_is_not_covered():
    steep = calculate_component("roof", 10, describe_sloped_roof("gable", 46))
    assert_not_covered(steep, "components[0]", "gable", "45", "46", "overrides.gcp_negative")
    result = calculate_loads(building=describe_sloped_roof("monoslope", 31))
    assert not [row for row in result.rows if (row.system, row.surface) == ("cc", "roof")]
    assert any("30°" in text for text in result.not_covered)


def test_zones_have_dimensions_and_occurrence():
    assert find_one(calculate_loads().zones, zone="3").dimensions_ft == {"0.6h": 18, "0.2h": 6}
    assert find_one(calculate_loads().zones, zone="1'").occurs
    narrow = calculate_component("roof", 10, {"width_ft": 72})
    assert not find_one(narrow.zones, zone="1'").occurs
    assert "zone 1'" in find_one(narrow.rows, name="piece", zone="1'").notes[0]
