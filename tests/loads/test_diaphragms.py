"""Diaphragms: their names, story forces and torsion, unequal tower loads, and the ETABS table."""

import csv
import io
from collections import defaultdict

import pytest
import shapely
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from shapely import affinity

from hazard import InputError
from hazard.reports.calculation.csv_export import export_story_csv
from tests.building.buildings import (
    QT_PSF,
    calculate_case,
    calculate_loads,
    compute_q_psf,
    find_one,
    to_approx,
)
from tests.building.test_faces import AT_120, build_segment, calculate_segments, generate_boxes
from tests.loads.input_errors import expect_input_error
from tests.loads.test_mwfrs_directional import ACROSS, ALONG, KD_G, KDT_GT, integrate_q

WEST = build_segment("west", (0, 0, 90, 200), 150)
EAST = build_segment("east", (310, 0, 400, 200), 150)
WIND = {"hazard": "wind"}
# Both walls of a prism whose L/B is at most 1.
TORNADO_PSF = QT_PSF * KDT_GT * (0.8 + 0.5)


@pytest.fixture(scope="module")
def twin_towers():
    return calculate_case("twin_towers")


def calculate_towers(*levels, **keys):
    return calculate_case("twin_towers", levels=list(levels), **keys)


def compute_wall_shear_lb(width_ft, bottom_ft, top_ft):
    """Wind at 120 mph on a prism with a leeward Cp of -0.5, with qh at 150 ft."""
    windward_plf = 0.8 * (integrate_q(top_ft) - (integrate_q(bottom_ft) if bottom_ft else 0))
    leeward_plf = 0.5 * compute_q_psf(150) * (top_ft - bottom_ft)
    return AT_120 * KD_G * width_ft * (windward_plf + leeward_plf)


def list_diaphragm_names(result):
    return {
        story.height_ft: [diaphragm.name for diaphragm in story.diaphragms]
        for story in result.storeys
        if story.height_ft
    }


def get_diaphragm(entries, name, **attributes):
    return find_one(find_one(entries, **attributes).diaphragms, name=name)


def read_patterns(result):
    patterns = defaultdict(list)
    for row in csv.DictReader(io.StringIO(export_story_csv(result, False, False))):
        patterns[row["Name"]].append(row)
    return patterns


def sum_pattern(rows, point_ft):
    """Return a CSV pattern's Fx, Fy and Mz about `point_ft`."""
    fx_kip = fy_kip = mz_kip_ft = 0.0
    for row in rows:
        fx, fy, mz, x, y = map(float, list(row.values())[3:8])
        fx_kip += fx
        fy_kip += fy
        mz_kip_ft += mz + fy * (x - point_ft[0]) - fx * (y - point_ft[1])
    return fx_kip, fy_kip, mz_kip_ft


def test_each_tower_has_own_forces_and_reference_point(twin_towers):
    towers = ["west", "east"]
    assert list_diaphragm_names(twin_towers) == {30: ["D1"]} | dict.fromkeys(
        (60, 90, 120, 150), towers
    )
    east = get_diaphragm(twin_towers.storeys, "east", height_ft=60, **ACROSS)
    assert (east.reference_point_ft, east.breadth_ft, east.levels) == ([355, 100], 90, ["east"])
    assert (east.wind_lb, east.wind_shear_lb) == to_approx(
        compute_wall_shear_lb(90, 45, 75), compute_wall_shear_lb(90, 45, 150)
    )
    # The forces at 90, 120 and 150 ft have tributary heights of 30, 30 and 15 ft.
    assert east.tornado_overturning_lb_ft == to_approx(
        TORNADO_PSF * 90 * (30 * 30 + 30 * 60 + 15 * 90)
    )
    case_2 = get_diaphragm(
        twin_towers.storey_cases, "east", case="2", height_ft=60, **ACROSS, **WIND
    )
    assert case_2.torque_lb_ft == to_approx(0.75 * east.wind_lb * 0.15 * 90)


@pytest.mark.parametrize("story_heights_ft", [[30] * 5, [15] * 10, None])
def test_shared_floor_takes_eccentricity_of_own_width(story_heights_ft):
    result = calculate_case("twin_towers", storey_heights_ft=story_heights_ft)
    shear_lb = compute_wall_shear_lb(400, 0, 30) + 2 * compute_wall_shear_lb(90, 30, 150)
    expected_lb_ft = 0.75 * shear_lb * 0.15 * 400
    assert expected_lb_ft == pytest.approx(62_680_000, abs=1000)
    case_2 = find_one(result.load_cases, case="2", **ACROSS, **WIND)
    assert case_2.torque_lb_ft == to_approx(expected_lb_ft)


def test_unequal_pattern_loads_one_tower_and_podium(twin_towers):
    tower_lb = compute_wall_shear_lb(90, 30, 150)
    selector = {"case": "1 (east only)", **ACROSS, **WIND}
    base = find_one(twin_towers.load_cases, **selector)
    assert base.loaded_diaphragms == ["east"]
    assert (base.shear_along_width_lb, base.torque_lb_ft) == to_approx(
        compute_wall_shear_lb(400, 0, 30) + tower_lb, 155 * tower_lb
    )
    west = get_diaphragm(twin_towers.storey_cases, "west", height_ft=90, **selector)
    assert (west.shear_along_width_lb, west.torque_lb_ft) == (0, 0)
    # The podium's roof takes the lowest half story of the loaded tower only.
    podium = get_diaphragm(twin_towers.storey_cases, "D1", height_ft=30, **selector)
    half_story_lb = compute_wall_shear_lb(90, 30, 45)
    assert (podium.shear_along_width_lb, podium.torque_lb_ft) == to_approx(
        compute_wall_shear_lb(400, 15, 30) + half_story_lb, 155 * half_story_lb
    )


def test_towers_on_one_side_are_loaded_together():
    towers = [build_segment(f"T{n}", (100 * n, 0, 100 * n + 70, 200), 150) for n in range(4)]
    patterns = {" ".join(case.loaded_diaphragms) for case in calculate_towers(*towers).load_cases}
    assert patterns == {"", "T0", "T1", "T2", "T3", "T0 T1", "T2 T3"}


@pytest.mark.parametrize(
    ("west_name", "east_name", "expected"),
    [("A", "B", ["A", "B"]), ("A", "A", ["A"]), (None, "west", ["west"])],
)
def test_diaphragm_key_names_or_joins_towers(west_name, east_name, expected):
    result = calculate_towers(WEST | {"diaphragm": west_name}, EAST | {"diaphragm": east_name})
    names = list_diaphragm_names(result)
    assert (names[30], names[150]) == (["D1"], expected)
    is_joined = len(expected) == 1
    assert any(case.loaded_diaphragms for case in result.load_cases) != is_joined
    roof = find_one(result.storey_cases, case="2", height_ft=150, **ACROSS, **WIND)
    breadth_ft = 400 if is_joined else 90
    assert roof.torque_lb_ft == to_approx(roof.shear_along_width_lb * 0.15 * breadth_ft)


def test_low_link_divides_main_roof_into_towers():
    link = build_segment("link", (90, 0, 310, 200), 30)
    result = calculate_towers(link, mean_roof_height_ft=150)
    assert sorted(list_diaphragm_names(result)[150]) == ["main roof 1", "main roof 2"]
    case_2 = find_one(result.load_cases, case="2", **ACROSS, **WIND)
    assert case_2.torque_lb_ft == to_approx(62_680_000)


def test_roof_between_floors_is_no_floor_of_other_tower():
    result = calculate_towers(WEST, EAST | {"roof_height_ft": 100})
    names = list_diaphragm_names(result)
    assert (names[90], names[100], names[120]) == (["west", "east"], ["east"], ["west"])
    story = find_one(result.storeys, height_ft=100, **ACROSS)
    assert (story.tornado_lb, story.tornado_shear_lb) == to_approx(
        TORNADO_PSF * 90 * 5, TORNADO_PSF * 90 * (5 + 45)
    )


def test_towers_that_touch_at_corner_are_not_connected():
    result = calculate_towers(
        build_segment("a", (0, 0, 100, 100), 150), build_segment("b", (100, 100, 200, 200), 150)
    )
    assert list_diaphragm_names(result)[150] == ["a", "b"]


def test_towers_beside_narrow_joint_take_both_walls():
    result = calculate_towers(WEST, build_segment("east", (91, 0, 181, 200), 150))
    for name in ("west", "east"):
        roof = get_diaphragm(result.storeys, name, height_ft=150, **ALONG)
        assert roof.tornado_lb == to_approx(TORNADO_PSF * 200 * 15)
        roof_case = get_diaphragm(
            result.storey_cases, name, case="2", height_ft=150, **ACROSS, **WIND
        )
        assert abs(roof_case.torque_lb_ft) == to_approx(roof_case.shear_along_width_lb * 0.15 * 90)


def test_bulkhead_does_not_make_podium_shared():
    result = calculate_towers(WEST, build_segment("stair", (300, 90, 320, 110), 40))
    assert list_diaphragm_names(result)[40] == ["stair"]
    assert not any(case.loaded_diaphragms for case in result.load_cases)
    podium = find_one(result.storey_cases, case="2", height_ft=30, **ACROSS, **WIND)
    assert abs(podium.eccentric_torque_lb_ft) < podium.shear_along_width_lb * 0.15 * 400


def test_plain_box_has_one_diaphragm_equal_to_each_story():
    result = calculate_loads(building={"storey_heights_ft": [15, 15]})
    assert list_diaphragm_names(result) == {15: ["D1"], 30: ["D1"]}
    assert {case.case for case in result.load_cases} == {"1", "2", "3", "4", "minimum"}
    for entry in (*result.storeys, *result.storey_cases):
        for diaphragm in entry.diaphragms:
            shared_keys = vars(diaphragm).keys() & vars(entry).keys()
            assert all(getattr(diaphragm, key) == getattr(entry, key) for key in shared_keys)
            assert diaphragm.reference_point_ft == [100, 50]
    roof = find_one(result.storey_cases, case="2", hazard="tornado", height_ft=30, **ACROSS)
    assert roof.torque_lb_ft == to_approx(0.75 * TORNADO_PSF * 200 * 7.5 * 0.15 * 200)


@pytest.mark.parametrize(
    ("second", "field", "fragment"),
    [
        ({"diaphragm": "B"}, "building.levels[1].diaphragm", "expansion joint"),
        ({"diaphragm": "A", "separate_structure": True}, "building", "separate structure"),
    ],
)
def test_impossible_diaphragm_is_rejected(second, field, fragment):
    with expect_input_error(field, '"west"', '"east"', fragment):
        calculate_segments(
            WEST | {"diaphragm": "A"}, build_segment("east", (90, 0, 180, 200), 150, **second)
        )


def test_csv_has_etabs_fields_and_row_for_each_diaphragm(twin_towers):
    patterns = read_patterns(twin_towers)
    expected_rows = [(f"Story{n}", name) for n in (5, 4, 3, 2) for name in ("west", "east")]
    expected_rows += [("Story1", "D1"), ("Base", "")]
    for rows in patterns.values():
        assert [(row["Story"], row["Diaphragm"]) for row in rows] == expected_rows
        assert [(row["NumberSets"], row["Reversible"], row["SetNumber"]) for row in rows] == [
            ("1", "No", "1"),
            *[("", "", "1")] * 9,
        ]
    rows = patterns["wind 2 +width -e"]
    assert list(rows[0])[-4:] == ["assumed_inputs", "NumberSets", "Reversible", "SetNumber"]
    assert sum_pattern(rows, (200, 100)) == to_approx(0, 0.75 * 1392.89, -62_680)


@settings(max_examples=12)
@given(
    st.lists(generate_boxes(), min_size=2, max_size=3),
    st.lists(st.sampled_from([25, 45, 52, 75]), min_size=3, max_size=3),
    st.sampled_from([0, 30]),
)
def test_diaphragms_sum_to_base(boxes, heights_ft, angle_deg):
    levels = []
    for index, box in enumerate(boxes):
        outline = affinity.scale(box, 0.5, 0.5, origin=box.bounds[:2])
        outline = affinity.translate(outline, 0, 210 * (index % 2))
        rotated = affinity.rotate(outline, angle_deg, origin=(0, 0))
        levels.append(build_segment(f"T{index}", rotated, heights_ft[index] if index else 75))
    podium = affinity.rotate(shapely.box(0, 0, 500, 420), angle_deg, origin=(0, 0))
    outline_ft = build_segment("podium", podium, 15)["outline_ft"]
    try:
        result = calculate_segments(
            *levels,
            outline_ft=outline_ft,
            mean_roof_height_ft=15,
            parapet_height_ft=3,
            storey_heights_ft=[15] * 5,
        )
    except InputError as error:
        assume("overlaps" not in str(error))
        raise

    totals = defaultdict(list)
    for rows in read_patterns(result).values():
        key = (rows[0]["hazard"], rows[0]["case"])
        fx_kip, fy_kip, mz_kip_ft = sum_pattern(rows, result.reference_point_ft)
        totals[key].append((abs(complex(fx_kip, fy_kip)), abs(mz_kip_ft)))
    for case in result.load_cases:
        shear_kip = abs(complex(case.shear_along_length_lb, case.shear_along_width_lb)) / 1000
        expected = (
            pytest.approx(shear_kip, abs=0.02),
            pytest.approx(case.torque_lb_ft / 1000, abs=3),
        )
        assert expected in totals[case.hazard, case.case]
    for story in result.storeys:
        if story.height_ft:
            assert sum(part.wind_lb for part in story.diaphragms) == to_approx(story.wind_lb)


def calculate_bay_and_offices(offices_ft, story_heights_ft):
    """Return each floor's tornado force, for wind normal to the 80 ft fronts of two segments."""
    result = calculate_segments(
        build_segment("bay", (0, 0, 80, 70), sum(story_heights_ft)),
        build_segment("offices", (80, 0, 160, 70), offices_ft),
        story_heights_ft=story_heights_ft,
    )
    return {
        story.height_ft: story.tornado_lb
        for story in result.storeys
        if story.direction == "along_width"
    }


@pytest.mark.parametrize(
    ("offices_ft", "story_heights_ft", "tributary_heights_ft"),
    [
        # The bay's roof takes half of its 22 ft walls, and not only the 4 ft above 18 ft.
        (14, [22], {0: 7 + 7, 14: 4 + 7, 22: 11}),
        (26, [15, 15], {0: 7.5 + 7.5, 15: 15 + 13, 26: 5.5, 30: 7.5}),
        (17, [15, 15], {0: 7.5 + 7.5, 15: 15 + 8.5, 17: 1, 30: 7.5}),
    ],
)
def test_adjoining_roof_does_not_reduce_tributary_height_of_floor(
    offices_ft, story_heights_ft, tributary_heights_ft
):
    expected = {z_ft: TORNADO_PSF * 80 * h_ft for z_ft, h_ft in tributary_heights_ft.items()}
    assert calculate_bay_and_offices(offices_ft, story_heights_ft) == to_approx(expected)
