"""Horizontal forces on overhangs, monoslope end walls and free monoslope roofs."""

from math import radians, tan

import pytest

from hazard import pressures
from tests.building.buildings import (
    QT_PSF,
    build_description,
    calculate_case,
    calculate_loads,
    compute_q_psf,
    find_one,
    get_forces,
    to_approx,
)

ACROSS, ALONG = {"direction": "along_width"}, {"direction": "along_length"}
KD_G = 0.85 * 0.85

# gable_overhang.toml: 48 by 32 ft, with a 10 ft eave, a 40° roof and 4 ft overhangs, at 120 mph.
GRADIENT = tan(radians(40))
H_FT = 10 + 8 * GRADIENT
QH_PSF, WALL_Q_PSF = (compute_q_psf(z_ft) * (120 / 115) ** 2 for z_ft in (H_FT, 15))
# Fig. 27.3-1 at 40°, from 0.35 at h/L = 0.5 to 0.25 at h/L = 1.
WINDWARD_CP = 0.35 - 0.1 * (H_FT / 32 - 0.5) / 0.5
WALLS_LB = KD_G * 480 * (0.8 * WALL_Q_PSF + 0.5 * QH_PSF)


def test_gable_overhangs_add_to_base_shear():
    top_ft2, underside_ft2 = 56 * 20 * GRADIENT, 56 * 4 * GRADIENT
    wind_lb = WALLS_LB + QH_PSF * KD_G * ((WINDWARD_CP + 0.6) * top_ft2 - 0.8 * underside_ft2)
    tornado_roof_ft2 = (WINDWARD_CP + 1.1 * 0.6) * top_ft2 - 0.8 * underside_ft2
    tornado_lb = QT_PSF * 0.8 * 0.85 * (1.3 * 480 + tornado_roof_ft2)
    assert get_forces(calculate_case("gable_overhang"), part="base shear", **ACROSS) == to_approx(
        wind_lb, tornado_lb
    )
    assert round(wind_lb, -2) == 31_400


def test_overhang_shear_loads_roof_level():
    with_overhang, without = (
        calculate_case("gable_overhang", storey_heights_ft=[10], overhang_ft=overhang_ft)
        for overhang_ft in (4, 0)
    )
    added_lb = get_forces(with_overhang, part="shear, overhangs", **ACROSS)[0]
    for height_ft, expected_lb in ((0, 0), (10, added_lb)):
        stories = (
            find_one(variant.storeys, height_ft=height_ft, **ACROSS)
            for variant in (with_overhang, without)
        )
        new_lb, old_lb = (story.wind_lb for story in stories)
        assert new_lb - old_lb == to_approx(expected_lb)


def test_rakes_add_to_minimum_shear():
    minimum_lb = get_forces(calculate_case("gable_overhang"), part="minimum shear", **ACROSS)[0]
    assert minimum_lb == to_approx(16 * 480 + 8 * 56 * 16 * GRADIENT)


def test_uplift_covers_eaves_and_rakes():
    suction = 0.1  # Fig. 27.3-1: halfway from -0.2 at 35° to 0 at 45°
    eave_ft2 = 4 * 0.85 * (suction + 0.8)
    slopes_ft2 = 16 * (0.85 * suction + 0.18) + 20 * (0.85 * 0.6 + 0.18)
    uplift_lb = get_forces(calculate_case("gable_overhang"), part="roof uplift", **ACROSS)[0]
    assert uplift_lb == to_approx(QH_PSF * 0.85 * 56 * (eave_ft2 + slopes_ft2))


def test_hip_overhangs_load_only_eaves_that_face_wind():
    force_lb = get_forces(
        calculate_case("gable_overhang", roof="hip"), part="shear, overhangs", **ACROSS
    )[0]
    assert force_lb == to_approx(QH_PSF * KD_G * (WINDWARD_CP - 0.8 + 0.6) * 56 * 4 * GRADIENT)


def test_monoslope_high_eave_takes_wind_on_underside():
    result = calculate_case("gable_overhang", roof="monoslope", roof_slope_deg=20)
    gradient, overhang_ft2 = tan(radians(20)), 56 * 40 - 48 * 32
    force_lb = get_forces(result, part="shear, overhangs", direction="along_width_reversed")[0]
    assert force_lb == to_approx(
        result.qh_psf * KD_G * gradient * (0.6 * overhang_ft2 + 0.8 * 56 * 4)
    )


@pytest.mark.parametrize(
    "roof",
    [
        {"roof": "flat", "roof_slope_deg": None},
        {"roof": "hip", "roof_slope_deg": 12},
        {"roof": "monoslope", "roof_slope_deg": 5},
        {"roof": "mansard", "roof_slope_deg": 60, "roof_rise_ft": 8},
        {"roof": "sawtooth", "roof_slope_deg": 20, "roof_spans": 3},
        {"roof": "multispan_gable", "roof_slope_deg": 30, "roof_spans": 2},
        {"roof": "arch", "roof_slope_deg": None, "roof_rise_ft": 8},
        {"roof": "dome", "roof_slope_deg": None, "roof_rise_ft": 8, "length_ft": 32},
    ],
    ids=lambda roof: roof["roof"],
)
def test_overhangs_never_lower_base_shear(roof):
    with_overhang, without = (
        calculate_case("gable_overhang", overhang_ft=ft, **roof) for ft in (4, 0)
    )
    for force in without.forces:
        if force.part == "base shear":
            shear_lb = get_forces(with_overhang, part=force.part, direction=force.direction)[0]
            assert shear_lb >= force.wind_lb - 1e-6


def test_envelope_method_includes_overhangs():
    building = {"roof": "gable", "roof_slope_deg": 40, "length_ft": 48, "width_ft": 32}
    contents = (
        build_description(building=building | {"overhang_ft": ft}, options={"envelope": True})
        for ft in (4, 0)
    )
    with_overhang, without = (pressures(content).envelope for content in contents)
    # Fig. 28.3-1 from 30° to 45°: zones 2 and 3 are 0.21 and -0.43, and 2E and 3E 0.27 and -0.53.
    end_strip_ft = 2 * 3.2
    end_ft2 = 4 * 20 + end_strip_ft * 4
    interior_ft2 = 4 * 20 + (48 - end_strip_ft) * 4
    added_ft2 = GRADIENT * (0.80 * end_ft2 + 0.64 * interior_ft2 - 0.7 * 56 * 4)
    new_lb, old_lb = (
        find_one(variant.load_cases, case="1").shear_lb for variant in (with_overhang, without)
    )
    assert new_lb - old_lb == to_approx(without.qh_psf * 0.85 * added_ft2)


MONOSLOPE = {"roof": "monoslope", "mean_roof_height_ft": None, "length_ft": 80, "width_ft": 40}


def test_monoslope_end_wall_is_loaded_at_centroid():
    result = calculate_loads(building=MONOSLOPE | {"eave_height_ft": 10, "roof_slope_deg": 25})
    # qzT is uniform. The triangle above the eave acts B/6 from the center; L/B = 2 gives Cp = -0.3.
    triangle_lb = QT_PSF * 0.8 * 0.85 * (0.8 + 0.3) * 40 * 40 * tan(radians(25)) / 2
    first, second = (find_one(result.load_cases, case=n, hazard="tornado", **ALONG) for n in "12")
    assert first.torque_lb_ft == to_approx(triangle_lb * 40 / 6)
    eccentric_lb_ft = first.shear_along_length_lb * 0.15 * 40
    assert second.torque_lb_ft == to_approx(0.75 * (first.torque_lb_ft + eccentric_lb_ft))


def test_free_monoslope_has_transverse_shear_under_wind_along_ridge():
    rise_ft = 40 * tan(radians(15))
    building = {"enclosure": "open", "roof_slope_deg": 15, "mean_roof_height_ft": 20}
    result = calculate_loads(building=MONOSLOPE | building | {"storey_heights_ft": [20]})
    # Fig. 27.3-7, obstructed, case A: CN, length and distance from the center of each strip.
    strips = (1.2, 20, 30), (0.9, 20, 10), (0.6, 40, -20)
    force_lb = (
        compute_q_psf(20) * KD_G * rise_ft * sum(cn * length_ft for cn, length_ft, _ in strips)
    )
    moment_lb_ft = (
        compute_q_psf(20) * KD_G * rise_ft * sum(cn * ft * arm_ft for cn, ft, arm_ft in strips)
    )
    assert get_forces(result, part="transverse shear, roof", **ALONG)[0] == to_approx(force_lb)
    load_case = find_one(result.load_cases, case="1", hazard="wind", **ALONG)
    assert (load_case.shear_along_width_lb, load_case.torque_lb_ft) == to_approx(
        force_lb, moment_lb_ft
    )
    assert load_case.shear_along_length_lb is None
    stories = [
        story for story in result.storey_cases if (story.case, story.hazard) == ("1", "wind")
    ]
    along = [story.shear_along_width_lb for story in stories if story.direction == "along_length"]
    assert abs(sum(along)) == to_approx(force_lb)


def test_free_gable_has_no_transverse_shear():
    result = calculate_loads(building={"enclosure": "open", "roof": "gable", "roof_slope_deg": 15})
    assert find_one(result.load_cases, case="1", hazard="wind", **ALONG).shear_along_width_lb == 0
