"""Penthouses, expansion joints, and other segments that change each other's loads."""

import pytest

from tests.building.buildings import (
    QT_PSF,
    calculate_case,
    calculate_loads,
    compute_q_psf,
    find_one,
    get_forces,
    get_notice_levels,
    get_pressures,
    to_approx,
)

ACROSS = {"direction": "along_width"}
NO_PLAN = {"length_ft": None, "width_ft": None, "mean_roof_height_ft": None}
PENTHOUSE_LATERAL = "penthouse as a rooftop structure, lateral"
RIGID = {"gust": {"rigid": True}}


def make_segment(name, bounds_ft, height_ft, **keys):
    x0, y0, x1, y1 = bounds_ft
    outline_ft = [[x0, y0], [x1, y0], [x1, y1], [x0, y1]]
    return {"name": name, "outline_ft": outline_ft, "roof_height_ft": height_ft, **keys}


def compute_q_120_psf(z_ft):
    """Return qz in Exposure C at 120 mph."""
    return compute_q_psf(z_ft) * (120 / 115) ** 2


def run_penthouse(**keys):
    return calculate_case(
        "penthouse", levels=[make_segment("penthouse", (80, 60, 120, 90), 56, **keys)]
    )


def test_penthouse_takes_rooftop_structure_force():
    result = calculate_case("penthouse")
    expected_lb = [q_psf * 0.85 * 1.9 * 40 * 14 for q_psf in (compute_q_120_psf(56), QT_PSF)]
    assert get_forces(result, part=PENTHOUSE_LATERAL, **ACROSS) == to_approx(*expected_lb)
    assert expected_lb[0] >= 35_000
    # The top story's force acts on the upper half of its walls, and the rest on the main roof.
    as_story = run_penthouse(rooftop_structure=False)
    walls_lb = 0.7225 * 40 * sum(0.8 * compute_q_120_psf(42.5 + n) for n in range(14))
    walls_lb += 0.7225 * 560 * 0.5 * compute_q_120_psf(56)
    new_lb, old_lb = (
        get_forces(variant, part="base shear", **ACROSS)[0] for variant in (result, as_story)
    )
    assert new_lb - old_lb == to_approx(expected_lb[0] - walls_lb)
    new_lb, old_lb = (
        find_one(variant.storeys, height_ft=42, **ACROSS) for variant in (result, as_story)
    )
    assert new_lb.wind_shear_lb - old_lb.wind_shear_lb == to_approx(expected_lb[0] - walls_lb)


def test_penthouse_uplift_is_in_story_cases_and_pressure_sets():
    result, uplift_psf = calculate_case("penthouse"), compute_q_120_psf(56) * 0.85 * 1.5
    top = find_one(result.storey_cases, case="1", hazard="wind", height_ft=56, **ACROSS)
    assert top.uplift_lb == to_approx(uplift_psf * 1200)
    labels = {"hazard": "wind", "internal": "positive", "roof_case": "uplift", **ACROSS}
    pressures = find_one(result.pressure_sets, **labels).pressures
    assert find_one(pressures, zone="net uplift").pressure_psf == to_approx(-uplift_psf)
    assert find_one(pressures, zone="net lateral").pressure_psf == to_approx(uplift_psf * 1.9 / 1.5)


def test_penthouse_cladding_follows_section_30_8():
    result, q_kd_psf = calculate_case("penthouse"), compute_q_120_psf(56) * 0.85
    wall, roof = ({"name": name, "area_ft2": 500} for name in ("wall", "roof"))
    penthouse_psf = get_pressures(result, level="penthouse", zone="4", **wall)[:2]
    assert penthouse_psf == to_approx(1.9 * q_kd_psf, -1.9 * q_kd_psf)
    assert get_pressures(result, level="penthouse", zone="1", **roof)[1] == to_approx(
        -1.5 * q_kd_psf
    )
    assert get_pressures(result, level="main roof", zone="4", **wall)[0] == to_approx(
        (0.63 + 0.18) * q_kd_psf
    )


def test_penthouse_face_includes_parapet():
    force_lb = get_forces(run_penthouse(parapet_height_ft=2), part=PENTHOUSE_LATERAL, **ACROSS)
    assert force_lb[0] == to_approx(compute_q_120_psf(56) * 0.85 * 1.9 * 40 * 16)


@pytest.mark.parametrize(
    ("segments", "expected_names"),
    [
        ([("bulkhead", (0, 0, 20, 12), 40)], {"bulkhead"}),
        ([("a", (50, 30, 70, 60), 42), ("b", (70, 30, 90, 60), 48)], {"a and b"}),
        ([("a", (20, 30, 40, 60), 42), ("b", (120, 30, 140, 60), 42)], {"a", "b"}),
        ([("gym", (0, 0, 80, 60), 45)], set()),
        ([("tower", (80, 30, 120, 70), 100)], set()),
        ([("story", (10, 10, 190, 90), 44)], set()),
        ([("stair", (200, 40, 212, 60), 40)], set()),
    ],
)
def test_rooftop_structures_are_detected_by_geometry(segments, expected_names):
    result = calculate_loads(building={"levels": [make_segment(*segment) for segment in segments]})
    names = {force.name for force in result.forces if "rooftop structure" in force.part}
    assert names == expected_names


def test_declared_rooftop_structure_takes_reduced_gcr():
    segment = make_segment("plant", (10, 10, 190, 90), 44, rooftop_structure=True)
    gcr = 1.9 - (180 * 14 / (200 * 44) - 0.1)
    force_lb = get_forces(
        calculate_loads(building={"levels": [segment]}),
        part="plant as a rooftop structure, lateral",
        **ACROSS,
    )
    assert force_lb[0] == to_approx(compute_q_psf(44) * 0.85 * gcr * 180 * 14)


def test_expansion_joint_does_not_lower_cladding_pressure():
    pressure_psf = get_pressures(
        calculate_case("expansion_joint"), name="roof", level="wing", zone="3", area_ft2=10
    )
    assert pressure_psf[1] == to_approx(compute_q_120_psf(150) * 0.85 * (-3.2 - 0.18))
    assert round(pressure_psf[1], 1) == -144.2


@pytest.mark.parametrize(
    ("wing_x_ft", "separate_name", "expected_h_ft"),
    [(402, "wing", 150), (402, "tower", 150), (430, "wing", 20), (-200, "wing", 150)],
)
def test_separate_structure_takes_local_qh_only_if_clear(wing_x_ft, separate_name, expected_h_ft):
    segments = [
        make_segment("tower", (0, 0, 100, 200), 150),
        make_segment("podium", (100, 0, 400, 200), 20),
        make_segment("wing", (wing_x_ft, 0, wing_x_ft + 100, 200), 20),
    ]
    for segment in segments:
        segment["separate_structure"] = segment["name"] == separate_name
    result = calculate_loads(building=NO_PLAN | RIGID | {"levels": segments})
    pressure_psf = get_pressures(result, name="roof", level="wing", zone="3", area_ft2=10)[1]
    assert pressure_psf == to_approx(compute_q_psf(expected_h_ft) * 0.85 * (-3.2 - 0.18))


def test_filled_gap_gives_shear_of_one_prism():
    def compute_shear_lb(link_height_ft, **keys):
        segments = [
            make_segment("west", (0, 0, 60, 60), 50),
            make_segment("link", (60, 0, 180, 60), link_height_ft, **keys),
            make_segment("east", (180, 0, 240, 60), 50),
        ]
        result = calculate_loads(building=NO_PLAN | RIGID | {"levels": segments})
        return get_forces(result, part="base shear", direction="along_length")[1]

    # Fig. 27.3-1: leeward Cp is -0.2 for the prism's L/B of 4, and -0.5 for each tower's 1.
    unit_plf = QT_PSF * 0.8 * 0.85 * 60
    assert compute_shear_lb(50) == to_approx(unit_plf * 50 * 1.0)
    assert compute_shear_lb(20) == to_approx(unit_plf * (20 * 1.0 + 2 * 30 * 1.3))
    assert compute_shear_lb(50, separate_structure=True) == to_approx(unit_plf * 2 * 50 * 1.3)


def test_solar_array_without_level_takes_worst_level():
    segments = [make_segment("high", (0, 0, 100, 100), 40, parapet_height_ft=0)]
    array = {"name": "array", "mounting": "tilted", "area_ft2": 20, "high_edge_ft": 1}
    array |= {"tilt_deg": 10, "chord_ft": 3}
    building = {"levels": segments, "parapet_height_ft": 4}
    unnamed, high = (
        get_pressures(
            calculate_loads(building=building, solar=[array | keys]),
            name="array",
            zone="1",
            part="interior",
        )
        for keys in ({}, {"level": "high"})
    )
    # The parapet factor is 0.9 + 4/40 on the main roof, and 0.9 on the high one.
    assert unnamed[0] == to_approx(high[0] * 1.0 / 0.9)


def test_equipment_without_level_takes_highest_structure():
    tower = make_segment("tower", (900, 0, 1000, 100), 80, separate_structure=True)
    unit = {"name": "unit", "face_area_ft2": 50, "plan_area_ft2": 50}
    result = calculate_loads(building={"levels": [tower]}, equipment=[unit])
    assert get_forces(result, name="unit", part="lateral")[0] == to_approx(
        compute_q_psf(80) * 0.85 * 1.9 * 50
    )
    assert "rooftop_structure" not in get_notice_levels(result)
