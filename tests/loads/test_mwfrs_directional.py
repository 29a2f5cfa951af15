"""MWFRS loads, compared with the equations of Chapters 27 and 32 evaluated independently."""

from math import exp, hypot, log, radians, sqrt, tan

import pytest

from hazard.errors import InputError
from tests.building.buildings import (
    QH_PSF,
    QT_PSF,
    calculate_case,
    calculate_component,
    calculate_loads,
    compute_q_psf,
    find_one,
    get_forces,
    get_notice_levels,
    get_pressures,
    to_approx,
)

ACROSS, ALONG = {"direction": "along_width"}, {"direction": "along_length"}
KD_G, KDT_GT = 0.85 * 0.85, 0.80 * 0.85  # Kd G and KdT GT


def integrate_q(top_ft):
    """Return the integral of qz from grade to `top_ft`, in closed form."""
    power = 1 + 2 / 9.8
    return (
        15 * compute_q_psf(15) + (top_ft * compute_q_psf(top_ft) - 15 * compute_q_psf(15)) / power
    )


def test_walls_by_height_and_direction():
    result = calculate_loads()
    assert get_pressures(result, zone="windward", height_ft=15, **ACROSS) == to_approx(
        compute_q_psf(15) * KD_G * 0.8 + QH_PSF * 0.85 * 0.18,
        compute_q_psf(15) * KD_G * 0.8 - QH_PSF * 0.85 * 0.18,
        QT_PSF * (KDT_GT * 0.8 + 0.18),
        QT_PSF * (KDT_GT * 0.8 - 0.55),
    )
    assert get_pressures(result, zone="leeward", **ACROSS)[1] == to_approx(
        QH_PSF * (KD_G * -0.5 - 0.85 * 0.18)
    )
    assert get_pressures(result, zone="leeward", **ALONG)[1] == to_approx(
        QH_PSF * (KD_G * -0.3 - 0.85 * 0.18)
    )


def test_tornado_q_varies_on_all_walls_above_200_ft():
    result = calculate_loads(building={"mean_roof_height_ft": 400, "gust": {"rigid": True}})
    for height_ft, kztor in ((200, 1.0), (300, (2520 / 2620) ** 2), (400, 0.9)):
        assert get_pressures(result, zone="side", height_ft=height_ft, **ACROSS)[1::2] == to_approx(
            compute_q_psf(400) * (KD_G * -0.7 - 0.85 * 0.18),
            kztor * QT_PSF * (KDT_GT * -0.7 - 0.55),
        )


def test_partially_enclosed_tower_defaults_qi_to_grade():
    result = calculate_loads(
        building={"mean_roof_height_ft": 400, "enclosure": "partially_enclosed"}
    )
    assert get_pressures(result, zone="0 to h/2", **ACROSS)[2:] == to_approx(
        0.9 * QT_PSF * KDT_GT * -0.18 + QT_PSF * 0.55,
        0.9 * QT_PSF * KDT_GT * 1.1 * -1.3 - QT_PSF * 0.55,
    )


@pytest.mark.parametrize("roof", ["gable", "hip"])
def test_sloped_roof_has_slopes_normal_and_strips_parallel_to_ridge(roof):
    result = calculate_loads(building={"roof": roof, "roof_slope_deg": 25, "width_ft": 60})
    assert get_pressures(result, name="roof", zone="windward") == to_approx(
        QH_PSF * (KD_G * 0.2 + 0.85 * 0.18),
        QH_PSF * (KD_G * -0.3 - 0.85 * 0.18),
        QT_PSF * (KDT_GT * 0.2 + 0.18),
        QT_PSF * (KDT_GT * 1.1 * -0.3 - 0.55),
    )
    assert get_pressures(result, name="roof", zone="leeward")[3] == to_approx(
        QT_PSF * (KDT_GT * 1.1 * -0.6 - 0.55)
    )
    assert get_pressures(result, zone="h to 2h", **ALONG)[1] == to_approx(
        QH_PSF * (KD_G * -0.5 - 0.85 * 0.18)
    )


def test_monoslope_is_all_windward_or_all_leeward():
    result = calculate_loads(building={"roof": "monoslope", "roof_slope_deg": 15, "width_ft": 60})
    roofs = [row for row in result.rows if row.name == "roof" and "width" in (row.direction or "")]
    assert [(row.direction, row.zone) for row in roofs] == [
        ("along_width", "windward"),
        ("along_width_reversed", "leeward"),
    ]
    assert roofs[0].wind_min_psf == to_approx(QH_PSF * (KD_G * -0.7 - 0.85 * 0.18))
    # Suction on the windward slope may not lower the shear; on the leeward one it adds.
    rise_ft = 60 * tan(radians(15))
    walls = KD_G * 200 * (0.8 * integrate_q(30 - rise_ft / 2) + 0.5 * QH_PSF * (30 + rise_ft / 2))
    assert get_forces(result, part="base shear", **ACROSS)[0] == to_approx(walls)
    walls = KD_G * 200 * (0.8 * integrate_q(30 + rise_ft / 2) + 0.5 * QH_PSF * (30 - rise_ft / 2))
    reversed_lb = get_forces(result, part="base shear", direction="along_width_reversed")[0]
    assert reversed_lb == to_approx(walls + QH_PSF * KD_G * 0.5 * 200 * rise_ft)


@pytest.mark.parametrize(("slope_deg", "h_ft"), [(10, 20), (45, 45)])
def test_h_is_eave_height_up_to_10_degrees(slope_deg, h_ft):
    shape = {"roof": "gable", "roof_slope_deg": slope_deg, "eave_height_ft": 20}
    assert calculate_loads(building=shape | {"mean_roof_height_ft": None}).qh_psf == to_approx(
        compute_q_psf(h_ft)
    )


def test_gable_base_shear():
    result = calculate_loads(building={"roof": "gable", "roof_slope_deg": 45, "width_ft": 40})
    # The eave is at 20 ft and the ridge at 40; h/L = 0.75 puts the windward Cp at 0.35.
    assert get_forces(result, part="base shear", **ACROSS) == to_approx(
        KD_G * 200 * (0.8 * integrate_q(20) + 0.5 * QH_PSF * 20 + QH_PSF * (0.35 + 0.6) * 20),
        QT_PSF * KDT_GT * 200 * (1.3 * 20 + (0.35 + 1.1 * 0.6) * 20),
    )
    end_ft2 = 40 * 20 + 40 * 20 / 2
    assert get_forces(result, part="base shear", **ALONG)[1] == to_approx(
        QT_PSF * KDT_GT * (0.8 + 0.2) * end_ft2
    )
    assert get_forces(result, part="minimum shear", **ACROSS)[0] == to_approx(16 * 4000 + 8 * 4000)


def test_parapets_add_to_shear():
    result = calculate_loads(building={"parapet_height_ft": 4})
    assert get_forces(result, part="base shear", **ACROSS) == to_approx(
        KD_G * 200 * (0.8 * integrate_q(30) + 0.5 * QH_PSF * 30)
        + compute_q_psf(34) * 0.85 * 2.5 * 800,
        QT_PSF * KDT_GT * 1.3 * 6000 + QT_PSF * 0.8 * 2.5 * 800,
    )


def test_minimum_load_is_separate_wind_case():
    result = calculate_loads({"exposure": "B", "v_mph": 90, "vt_mph": 60})
    assert get_forces(result, part="design shear", **ACROSS) == to_approx(
        16 * 6000, 9.216 * KDT_GT * 1.3 * 6000
    )
    assert get_pressures(result, zone="windward", height_ft=30, **ACROSS)[0] < 16
    assert find_one(result.load_cases, case="minimum", **ALONG).shear_along_length_lb == 16 * 3000


def compute_suction_psf(cp):
    return QT_PSF * (KDT_GT * 1.1 * cp + 0.55)


def test_four_load_cases():
    cases = [
        load_case for load_case in calculate_loads().load_cases if load_case.hazard == "tornado"
    ]
    across_lb, along_lb = QT_PSF * KDT_GT * 1.3 * 6000, QT_PSF * KDT_GT * 1.1 * 3000
    uplift_lb = 200 * (
        30 * compute_suction_psf(0.9)
        + 30 * compute_suction_psf(0.5)
        + 40 * compute_suction_psf(0.3)
    )
    # The strips of the two directions overlap in an L at one corner.
    first_ft2, second_ft2 = 20_000 - 170 * 70, 170 * 70 - 140 * 40
    enveloped_lb = (
        first_ft2 * compute_suction_psf(0.9)
        + second_ft2 * compute_suction_psf(0.5)
        + 140 * 40 * compute_suction_psf(0.3)
    )
    expected = {
        ("1", "along_width"): (across_lb, 0, 0, uplift_lb),
        ("2", "along_width"): (0.75 * across_lb, 0, 0.75 * across_lb * 30, 0.75 * uplift_lb),
        ("3", None): (0.75 * across_lb, 0.75 * along_lb, 0, enveloped_lb),
        ("4", None): (
            0.563 * across_lb,
            0.563 * along_lb,
            0.563 * (across_lb * 30 + along_lb * 15),
            0.75 * enveloped_lb,
        ),
    }
    for (number, direction), forces in expected.items():
        actual = find_one(cases, case=number, direction=direction)
        shears = (actual.shear_along_width_lb, actual.shear_along_length_lb)
        assert (*shears, actual.torque_lb_ft, actual.uplift_lb) == to_approx(*forces)


def test_torsion_exemption_applies_only_to_wind():
    cases = calculate_loads(options={"wind_torsion_exempt": True}).load_cases
    assert {load_case.hazard for load_case in cases if load_case.case in "24"} == {"tornado"}


def get_gust_factors(result):
    working = find_one(result.rows, zone="0 to h/2", **ACROSS).working
    return [
        find_one(working[key].factors, symbol=g)
        for key, g in (("wind_min", "G"), ("tornado_min", "GT"))
    ]


def test_calculated_gt_uses_exposure_c():
    # B: z = 30, Iz = 0.3048, Lz = 310.0, Q = 0.8106. C: z = 18, Iz = 0.2213, Lz = 442.9, Q = 0.8401.
    g, gt = get_gust_factors(
        calculate_loads({"exposure": "B"}, building={"gust": {"calculate": True}})
    )
    assert (g.value, gt.value) == pytest.approx((0.8132, 0.8420), abs=1e-4)


def test_flexible_building_has_gf_for_wind_only():
    tower = {"mean_roof_height_ft": 200, "gust": {"frame": "steel_moment_frame"}}
    assert "β = 0.015" in get_gust_factors(calculate_loads(building=tower))[0].source
    tower["gust"]["damping_ratio"] = 0.01
    result = calculate_loads(building=tower)
    g, gt = get_gust_factors(result)
    assert "n1 = 0.320 Hz" in g.source  # 22.2 / 200^0.8
    assert g.value > 0.9
    assert gt.value == 0.85


def compute_eccentricity_ft(result, hazard):
    actual = find_one(result.load_cases, case="2", hazard=hazard, **ACROSS)
    return actual.torque_lb_ft / actual.shear_along_width_lb


@pytest.mark.parametrize("offset_ft", [None, 0, 22.5, 40])
def test_flexible_eccentricity_applies_only_to_wind(offset_ft):
    result = calculate_case("flexible", shear_centre_offset_ft=offset_ft)
    # Exposure B, h = 120, B = 150, L = 100, V = 120, n1 = 22.2/120^0.8 and β = 0.01.
    n1, iz, lz = 22.2 / 120**0.8, 0.3 * (33 / 72) ** (1 / 6), 320 * (72 / 33) ** (1 / 3)
    per_ft = n1 / (0.47 * (72 / 33) ** (1 / 4.5) * 176)
    sizes = [
        1 / eta - (1 - exp(-2 * eta)) / (2 * eta * eta)
        for eta in (552 * per_ft, 690 * per_ft, 1540 * per_ft)
    ]
    rn = 7.47 * per_ft * lz / (1 + 10.3 * per_ft * lz) ** (5 / 3)
    root = sqrt(2 * log(3600 * n1))
    gr_r = (root + 0.577 / root) * sqrt(rn * sizes[0] * sizes[1] * (0.53 + 0.47 * sizes[2]) / 0.01)
    gq_q = 3.4 / sqrt(1 + 0.63 * (270 / lz) ** 0.63)
    numerator = 22.5 + 1.7 * iz * hypot(
        gq_q * 22.5, gr_r * (22.5 if offset_ft is None else offset_ft)
    )
    assert compute_eccentricity_ft(result, "wind") == to_approx(
        numerator / (1 + 1.7 * iz * hypot(gq_q, gr_r))
    )
    assert compute_eccentricity_ft(result, "tornado") == to_approx(22.5)
    assert ("shear_centre_assumed" in get_notice_levels(result)) == (offset_ft is None)
    assert not result.not_covered


def test_overridden_g_without_damping_keeps_rigid_eccentricity():
    tower = {"mean_roof_height_ft": 200, "gust": {"natural_frequency_hz": 0.4}}
    result = calculate_loads(building=tower, overrides={"g": 1.0})
    assert (
        compute_eccentricity_ft(result, "wind"),
        compute_eccentricity_ft(result, "tornado"),
    ) == to_approx(30, 30)
    assert not result.not_covered


def test_low_rise_building_is_rigid():
    assert (
        get_gust_factors(calculate_loads(building={"gust": {"natural_frequency_hz": 0.5}}))[0].value
        == 0.85
    )
    assert not {"rigid_assumed", "flexible_assumed"} & set(get_notice_levels(calculate_loads()))


def test_kzt_affects_wind_and_ke_affects_both():
    hill = {"shape": "ridge", "height_ft": 100, "half_length_ft": 400, "distance_ft": 150}
    result = calculate_loads({"hill": hill, "elevation_ft": 5000})
    kzt = (1 + 1.45 * 0.25 * 0.75 * 0.79852) ** 2  # K3 = exp(−3 × 30/400)
    assert (result.qh_psf, result.qht_psf) == to_approx(QH_PSF * kzt * 0.83444, QT_PSF * 0.83444)


ELEVATED = {
    "underside_height_ft": 10,
    "support_area_along_width_ft2": 400,
    "support_area_along_length_ft2": 800,
    "support_plan_area_ft2": 500,
}


def test_elevated_building_by_direction():
    result = calculate_loads(building={"elevated": ELEVATED})
    assert get_forces(result, part="shear, supports") == to_approx(
        compute_q_psf(15) * KD_G * 1.3 * 400, QT_PSF * KDT_GT * 1.3 * 400
    )
    assert get_forces(result, part="base shear", **ACROSS)[1] == to_approx(
        QT_PSF * KDT_GT * 1.3 * (4000 + 400)
    )
    assert get_pressures(result, name="underside", zone="0 to h/2")[1::2] == to_approx(
        compute_q_psf(15) * KD_G * -0.9 - QH_PSF * 0.85 * 0.18, QT_PSF * (KDT_GT * -0.9 - 0.55)
    )
    # 800 ft² blocks 80% of the space under the end wall, so that way it is solid to grade.
    assert get_forces(result, part="base shear", **ALONG)[1] == to_approx(
        QT_PSF * KDT_GT * 1.1 * 3000
    )
    assert "solid_to_grade" in get_notice_levels(result)


def test_underside_cladding_has_no_kvt():
    low = calculate_component("underside", 10, {"elevated": ELEVATED})
    assert get_pressures(low, zone="2")[1::2] == to_approx(
        QH_PSF * 0.85 * -2.48, QT_PSF * (0.75 * -2.3 - 0.55)
    )
    assert get_pressures(low, zone="4")[0] == to_approx(QH_PSF * 0.85 * (0.9 + 0.18))
    tall = calculate_component("underside", 10, {"elevated": ELEVATED, "mean_roof_height_ft": 90})
    assert get_pressures(tall, zone="1")[1] == to_approx(
        0.85 * (compute_q_psf(30) * -1.4 - compute_q_psf(90) * 0.18)
    )


OPEN_GABLE = {"enclosure": "open", "roof": "gable", "roof_slope_deg": 15, "width_ft": 60}


def test_open_building_pressures_and_forces():
    result = calculate_loads(building=OPEN_GABLE | {"flow": "clear"})
    leeward = get_pressures(result, zone="leeward", part="case B, clear")
    assert leeward[1::2] == to_approx(QH_PSF * KD_G * -1.1, QT_PSF * KDT_GT * -1.1)
    assert get_pressures(result, zone="h to 2h", part="case A, clear")[1] == to_approx(
        QH_PSF * KD_G * -0.6
    )
    projection_ft2 = 200 * 30 * tan(radians(15))
    assert get_forces(result, part="base shear", **ACROSS)[0] == to_approx(
        QH_PSF * KD_G * 1.5 * projection_ft2
    )
    assert get_forces(result, part="minimum shear", **ACROSS)[0] == to_approx(16 * projection_ft2)
    assert get_forces(result, part="roof uplift", **ACROSS)[1] == to_approx(
        QT_PSF * KDT_GT * 1.0 * 6000
    )
    assert get_forces(result, part="roof downward", **ACROSS)[1] == to_approx(
        QT_PSF * KDT_GT * 0.7 * 6000
    )


@pytest.mark.parametrize(("area_ft2", "cn"), [(36, -3.2), (144, -2.4), (145, -1.6)])
def test_free_roof_cladding_depends_on_area_over_a_squared(area_ft2, cn):
    actual = get_pressures(
        calculate_component("roof", area_ft2, OPEN_GABLE), zone="3", part="obstructed"
    )
    assert actual[1::2] == to_approx(QH_PSF * KD_G * cn, QT_PSF * 0.75 * 0.85 * cn)


@pytest.mark.parametrize(
    ("change", "key"),
    [
        ({"roof": "hip"}, "building.roof"),
        ({"width_ft": 130}, "building.width_ft"),
        ({"width_ft": 29}, "building.width_ft"),
        ({"roof_slope_deg": 46, "width_ft": 40}, "building.roof_slope_deg"),
        ({"parapet_height_ft": 2}, "building.parapet_height_ft"),
    ],
)
def test_free_roof_outside_figures_is_rejected(change, key):
    with pytest.raises(InputError) as caught:
        calculate_loads(building=OPEN_GABLE | change)
    assert caught.value.field == key


def test_wide_flat_free_roof_uses_strips_and_fascia():
    canopy = {"enclosure": "open", "mean_roof_height_ft": 16, "parapet_height_ft": 3}
    result = calculate_loads(building=canopy)
    actual = get_pressures(result, zone="0 to h", part="case A, obstructed", **ACROSS)
    assert actual[1] == to_approx(compute_q_psf(16) * KD_G * -1.2)
    assert get_pressures(result, name="windward fascia", **ACROSS)[::2] == to_approx(
        compute_q_psf(16) * 1.275, QT_PSF * 1.2
    )


@pytest.mark.parametrize(
    "change", [{}, {"roof": "monoslope"}, {"roof": "flat", "roof_slope_deg": 0}]
)
def test_uncovered_open_building_shear_is_null(change):
    result = calculate_case("open_gable", **change)
    for part in ("base shear", "minimum shear", "design shear"):
        assert get_forces(result, part=part, **ALONG) == (None, None)
    along = [
        load_case
        for load_case in result.load_cases
        if load_case.direction in (None, "along_length")
    ]
    assert {load_case.shear_along_length_lb for load_case in along} == {None}
    assert {load_case.torque_lb_ft for load_case in along if load_case.case in "24"} == {None}
    assert any(text.startswith("Shear") for text in result.not_covered)
    assert "not covered" in result.to_html()


def test_ridge_force_on_open_gable():
    result = calculate_case("open_gable", frame_count=5, end_solidity=0.1)
    wind_lb, tornado_lb = get_forces(result, part="shear, frames")
    assert wind_lb == pytest.approx(7940, abs=5)
    assert tornado_lb == to_approx(
        0.00256 * 85**2 * 0.8 * 0.69 * 1.4 * (0.746 + 1.25 * 0.1**1.8) * 640
    )
    # a = 4 ft, so the end zone's mean height is 18 ft below the ridge of a 20 ft slope.
    end_zone = 0.35 * 4 * (16 - 8 * tan(radians(15))) / (0.69 * 640)
    assert get_forces(result, part="design shear", **ALONG) == to_approx(
        wind_lb * (1 + end_zone), tornado_lb * (1 + end_zone)
    )
    assert get_forces(result, part="minimum shear", **ALONG)[0] == to_approx(16 * 64)
    assert get_notice_levels(result)["ridge_force_in_tornado"] == "info"


def test_partly_clad_gable_takes_greater_of_walls_and_frames():
    def compute_shear_lb(**frames):
        result = calculate_case("open_gable", enclosure="partially_enclosed", flow=None, **frames)
        return get_forces(result, part="base shear", **ALONG)[1]

    q_kdt = 0.00256 * 85**2 * 0.8
    assert compute_shear_lb() == to_approx(q_kdt * 0.85 * 1.1 * 640)
    assert compute_shear_lb(frame_count=3, end_solidity=0) == to_approx(compute_shear_lb())
    face_ft2 = 0.69 * 640 + 0.35 * 4 * (16 - 8 * tan(radians(15)))
    assert compute_shear_lb(frame_count=3, end_solidity=1) == to_approx(
        q_kdt * 1.4 * 1.85 * face_ft2
    )


@pytest.mark.parametrize(
    ("change", "key"),
    [
        ({"end_solidity": None}, "building.end_solidity"),
        ({"roof": "monoslope"}, "building.frame_count"),
        ({"enclosure": "enclosed", "flow": None}, "building.frame_count"),
    ],
)
def test_inapplicable_frame_inputs_are_rejected(change, key):
    with pytest.raises(InputError) as caught:
        calculate_case("open_gable", **{"frame_count": 5, "end_solidity": 0.1} | change)
    assert caught.value.field == key
