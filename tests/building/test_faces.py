"""MWFRS loads from every exposed face: shear, torsional moment, and load cases at each floor."""

from collections import defaultdict
from math import radians, tan

import numpy as np
import pytest
import shapely
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from shapely import affinity

from hazard import InputError, pressures
from tests.building.buildings import (
    CASES,
    EXAMPLES,
    QT_PSF,
    calculate_case,
    calculate_loads,
    compute_q_psf,
    find_one,
    get_forces,
    get_notice_levels,
    to_approx,
)
from tests.building.test_plan import NO_SIDES, calculate_outline, list_vertices
from tests.loads.test_mwfrs_directional import ACROSS, ALONG, KD_G, KDT_GT, integrate_q

AT_120 = (120 / 115) ** 2
U_SHAPE = [[0, 0], [300, 0], [300, 200], [240, 200], [240, 60], [60, 60], [60, 200], [0, 200]]


def get_wind_shear_lb(result, direction=ALONG, part="base shear"):
    return get_forces(result, part=part, **direction)[0]


def build_segment(name, box, h_ft, **keys):
    outline = box if isinstance(box, shapely.Polygon) else shapely.box(*box)
    return {"name": name, "outline_ft": list_vertices(outline), "roof_height_ft": h_ft, **keys}


def calculate_segments(*levels, **keys):
    return calculate_loads(
        building=NO_SIDES | {"mean_roof_height_ft": None, "levels": list(levels), **keys}
    )


def compute_tower_shear_lb(width_ft):
    """From 18 to 74 ft, with a leeward Cp of -0.5."""
    per_ft = 0.8 * (integrate_q(74) - integrate_q(18)) + 0.5 * compute_q_psf(74) * 56
    return AT_120 * KD_G * width_ft * per_ft


def test_second_tower_adds_its_wall_shear():
    first, second = (
        get_wind_shear_lb(calculate_case("one_tower")),
        get_wind_shear_lb(calculate_case("two_towers")),
    )
    podium_lb = (
        AT_120 * KD_G * 120 * (0.8 * integrate_q(18) + (0.3 - 0.1 * 2 / 3) * compute_q_psf(74) * 18)
    )
    assert (first, second) == to_approx(
        podium_lb + compute_tower_shear_lb(120), podium_lb + 2 * compute_tower_shear_lb(120)
    )
    assert second == pytest.approx(569_000, rel=2e-3)
    assert get_wind_shear_lb(
        calculate_case("two_towers"), part="base shear, projected width"
    ) == to_approx(first)


def test_downwind_wing_uses_its_own_leeward_cp():
    result, per_ft = calculate_case("u_wing"), AT_120 * KD_G * compute_q_psf(15) * 15
    assert get_wind_shear_lb(result) == to_approx(
        per_ft * (2 * 140 * (0.8 + 0.5) + 60 * (0.8 + 0.4))
    )
    assert get_wind_shear_lb(result, part="base shear, projected width") == to_approx(
        per_ft * 200 * 1.2
    )
    short = find_one(result.rows, name="leeward wall, short part")
    assert short.wind_min_psf == to_approx(AT_120 * compute_q_psf(15) * (KD_G * -0.5 - 0.85 * 0.18))
    assert get_wind_shear_lb(result, ACROSS) == to_approx(per_ft * 300 * 1.3)


def test_projected_width_option_reports_omitted_shear():
    plan = NO_SIDES | {"outline_ft": U_SHAPE, "mean_roof_height_ft": 15, "storey_heights_ft": [15]}
    result = calculate_loads(building=plan, options={"projected_width": True})
    assert get_wind_shear_lb(result) == to_approx(KD_G * compute_q_psf(15) * 15 * 200 * 1.2)
    assert get_wind_shear_lb(result, part="base shear, every face") == to_approx(
        get_wind_shear_lb(calculate_loads(building=plan))
    )
    assert find_one(
        result.load_cases, case="1", hazard="wind", **ALONG
    ).shear_along_length_lb == to_approx(get_wind_shear_lb(result))
    notice = find_one(result.notices, code="projected_width")
    assert notice.level == "danger" and "45%" in notice.text  # 1 - 240/436
    assert (
        get_notice_levels(calculate_loads(options={"projected_width": True}))[
            "projected_width_same"
        ]
        == "info"
    )


def test_courtyard_walls_and_parapets_are_loaded():
    courtyard = [list_vertices(shapely.box(60, 70, 140, 130))]
    result = calculate_outline(
        list_vertices(shapely.box(0, 0, 200, 200)), courtyards_ft=courtyard, parapet_height_ft=3
    )
    per_ft = QT_PSF * (KDT_GT * 1.3 * 20 + 0.8 * 2.5 * 3)
    assert get_forces(result, part="base shear", **ALONG)[1] == to_approx(per_ft * (200 + 60))


@pytest.mark.parametrize("gap", [(100, 40, 105, 45), (80, 48, 140, 52), (100, 60, 104, 100)])
def test_gap_narrower_than_zone_width_adds_no_shear(gap):
    plan = shapely.box(0, 0, 200, 100) - shapely.box(*gap)
    holes = [list(ring.coords) for ring in plan.interiors]
    holes = [[list(point) for point in ring] for ring in holes]
    result = calculate_outline(list_vertices(plan), 30, courtyards_ft=holes, parapet_height_ft=3)
    box = calculate_loads(building={"parapet_height_ft": 3})
    assert (get_wind_shear_lb(result), get_wind_shear_lb(result, ACROSS)) == to_approx(
        get_wind_shear_lb(box), get_wind_shear_lb(box, ACROSS)
    )


def test_digitizing_noise_adds_negligible_shear():
    digitized = shapely.get_coordinates(shapely.box(0, 0, 200, 100).segmentize(2))[:-1]
    digitized += np.random.default_rng(0).uniform(-0.1, 0.1, digitized.shape)
    assert get_wind_shear_lb(calculate_outline(digitized.tolist(), 30)) == pytest.approx(
        get_wind_shear_lb(calculate_loads()), rel=0.01
    )


def test_torsional_moment_is_about_reference_point():
    def get_torsional_moments(result):
        cases = (find_one(result.load_cases, case=n, hazard="wind", **ACROSS) for n in "12")
        return tuple(load_case.torque_lb_ft for load_case in cases)

    result = calculate_case("one_tower")
    podium_lb = get_wind_shear_lb(result, ACROSS) - compute_tower_shear_lb(70)
    offset_moment = compute_tower_shear_lb(70) * 165
    assert result.reference_point_ft == [200, 60]
    assert get_torsional_moments(result) == to_approx(
        offset_moment,
        0.75 * (offset_moment + 0.15 * (compute_tower_shear_lb(70) * 70 + podium_lb * 400)),
    )
    assert get_torsional_moments(result) == pytest.approx((24_734_000, 30_713_000), rel=1e-3)
    assert get_torsional_moments(calculate_case("one_tower", reference_point_ft=[35, 60]))[
        0
    ] == to_approx(podium_lb * 165)


def test_story_load_cases_are_signed():
    result = calculate_case("one_tower")
    top = find_one(result.storey_cases, case="2", hazard="tornado", height_ft=74, **ACROSS)
    # Half of the top story, pushed toward +Y 165 ft on the -X side: clockwise.
    force_lb = 0.75 * QT_PSF * 1.21 * KDT_GT * 1.3 * 70 * 7
    assert (top.shear_along_width_lb, top.shear_along_length_lb) == to_approx(force_lb, 0)
    assert (top.width_torque_lb_ft, top.eccentric_torque_lb_ft, top.torque_lb_ft) == to_approx(
        -165 * force_lb, -10.5 * force_lb, -175.5 * force_lb
    )
    lifted = {story_case.height_ft for story_case in result.storey_cases if story_case.uplift_lb}
    assert lifted == {18, 74}


def test_parapet_is_loaded_only_on_exposed_edges():
    result = calculate_case("one_tower", parapet_height_ft=3)
    # The tower is the podium's west end, so one parapet is left, and it is taken as windward.
    podium = get_forces(result, part="shear, parapets", height_ft=21, **ALONG)
    assert podium[0] == to_approx(AT_120 * compute_q_psf(21) * 0.85 * 1.5 * 120 * 3)


def test_gable_segment_beside_flat_segment_shear():
    gym = build_segment("gym", (0, 60, 100, 120), 30, roof="gable", roof_slope_deg=45)
    gym |= {"roof_height_ft": 35, "ridge_angle_deg": 0}
    result = calculate_segments(build_segment("wing", (0, 0, 100, 60), 12), gym)
    # Its eave is at 20 ft and its ridge at 50. h/L = 35/60 puts the windward Cp at 0.4 - 0.1/6.
    walls, roof = 1.3 * 100 * 20, (0.4 - 0.1 / 6 + 1.1 * 0.6) * 100 * 30
    # The plan is 120 ft along y, which is its length, and its lower tier has an L/B of 1.2.
    walls -= 0.04 * 100 * 12
    assert get_forces(result, part="base shear", **ALONG)[1] == to_approx(
        QT_PSF * KDT_GT * (walls + roof)
    )
    ends_ft2 = 120 * 12 + 60 * 8 + 60 * 30 / 2
    assert get_forces(result, part="base shear", **ACROSS)[1] == to_approx(
        QT_PSF * KDT_GT * 1.3 * ends_ft2
    )


def test_two_gables_end_to_end_are_loaded_as_one():
    roof = {"roof": "gable", "roof_slope_deg": 25}
    halves = calculate_segments(
        build_segment("a", (0, 0, 100, 60), 30), build_segment("b", (100, 0, 200, 60), 30), **roof
    )
    single_roof = calculate_loads(building=roof | {"width_ft": 60})
    assert get_wind_shear_lb(halves, ACROSS) == to_approx(get_wind_shear_lb(single_roof, ACROSS))
    gables = [
        face for face in halves.plan.faces if face.surface == "wall" and face.rings_ft[0][0][2] > 20
    ]
    assert sorted(gable.rings_ft[0][0][0] for gable in gables) == [0, 200]


def test_monoslope_along_length_is_loaded_in_both_directions():
    shed = build_segment("shed", (100, 0, 140, 60), 20, roof="monoslope", roof_slope_deg=15)
    result = calculate_segments(
        build_segment("hall", (0, 0, 100, 60), 10), shed | {"ridge_angle_deg": -90}
    )
    high = max(
        result.plan.faces, key=lambda e: (e.surface == "wall", e.normal[0], e.rings_ft[0][0][2])
    )
    assert max(z for _, _, z in high.rings_ft[0]) == to_approx(20 + 20 * tan(radians(15)))
    assert {
        row.direction for row in result.rows if row.level == "shed" and row.zone == "windward"
    } == {"along_length"}
    assert find_one(result.rows, level="shed", zone="leeward").direction == "along_length_reversed"
    back = find_one(
        result.load_cases,
        case="1",
        hazard="wind",
        direction="along_length_reversed",
    )
    assert back.shear_along_length_lb > get_wind_shear_lb(result)


@pytest.mark.parametrize("name", ["u-school", "podium-hospital", "l-school", "school-gym"])
def test_faces_enclose_building(name):
    """With the ground they bound a solid, so their areas, as vectors, add up to the plan's."""
    plan, total_ft2 = pressures(EXAMPLES / f"{name}.toml").plan, np.zeros(3)
    for face in (face for face in plan.faces if face.surface != "parapet"):
        rings = [np.array(ring) for ring in face.rings_ft]
        vector = sum(np.cross(ring, np.roll(ring, -1, axis=0)).sum(axis=0) / 2 for ring in rings)
        assert vector / np.linalg.norm(vector) == pytest.approx(face.normal, abs=1e-4)
        total_ft2 += vector
    roofs_ft2 = sum(level.area_ft2 for level in plan.levels)
    assert total_ft2 == pytest.approx([0, 0, roofs_ft2], abs=0.5)


@st.composite
def generate_boxes(draw):
    """On a podium of 300 by 200 ft."""
    x, y = draw(st.integers(0, 13)), draw(st.integers(0, 8))
    return shapely.box(
        20 * x, 20 * y, 20 * draw(st.integers(x + 1, 15)), 20 * draw(st.integers(y + 1, 10))
    )


HEIGHTS = st.sampled_from([30, 45, 70])
ROOFS = st.sampled_from([{}, {"parapet_height_ft": 0}, {"roof": "gable", "roof_slope_deg": 9}])
PODIUM = {"length_ft": 300, "width_ft": 200, "mean_roof_height_ft": 15, "gust": {"rigid": True}}


def sum_shear_without_podium_parapet(result, direction):
    """A segment at the podium's edge removes a length of its parapet, and that length's load."""
    shear_lb = np.array(get_forces(result, part="base shear", **direction))
    for force in result.forces:
        is_parapet = (force.part, force.direction) == ("shear, parapets", direction["direction"])
        if is_parapet and force.height_ft in (None, 18):
            shear_lb -= (force.wind_lb, force.tornado_lb)
    return shear_lb


@settings(max_examples=25)
@given(generate_boxes(), generate_boxes(), HEIGHTS, HEIGHTS, st.sampled_from([0, 3]))
def test_added_segment_reduces_no_shear_but_that_on_podium_parapet(
    first, second, h1, h2, parapet_ft
):
    second -= first
    assume(second.geom_type == "Polygon" and second.area and not second.interiors)
    assume(first.area + second.area < 60_000)
    podium = PODIUM | {"parapet_height_ft": parapet_ft}
    levels = [build_segment("first", first, h1), build_segment("second", second, h2)]
    results = [calculate_loads(building=podium | {"levels": levels[:count]}) for count in range(3)]
    for direction in (ALONG, ACROSS):
        shears = np.array(
            [sum_shear_without_podium_parapet(result, direction) for result in results]
        )
        assert (np.diff(shears, axis=0) > -1e-3).all()


def test_segment_that_reaches_podium_edge_removes_parapet_load():
    podium = PODIUM | {"parapet_height_ft": 3}
    inset, flush = (
        calculate_loads(building=podium | {"levels": [build_segment("tower", box, 45)]})
        for box in [(0, 40, 260, 160), (0, 40, 300, 160)]
    )
    # The tower's wall only moves. The 120 ft of parapet that is gone was windward (GCpn = 1.5).
    inset_lb, flush_lb = (get_forces(x, part="base shear", **ALONG)[1] for x in (inset, flush))
    assert inset_lb - flush_lb == to_approx(QT_PSF * 0.8 * 1.5 * 120 * 3)


def calculate_tower_on_podium(box, h_ft, roof, transform_plan):
    podium = transform_plan(
        shapely.Polygon([(0, 0), (420, 0), (420, 90), (300, 90), (300, 200), (0, 200)])
    )
    tower = build_segment("tower", transform_plan(box), h_ft, **roof)
    story_keys = {
        "storey_heights_ft": [15, h_ft - 15],
        "parapet_height_ft": 3,
        "gust": {"rigid": True},
    }
    return calculate_outline(list_vertices(podium), 15, levels=[tower], **story_keys)


@settings(max_examples=15)
@given(generate_boxes(), HEIGHTS, ROOFS, st.floats(0, 360), st.sampled_from([1, -1]))
def test_rigid_transform_of_plan_changes_only_signs(box, h_ft, roof, angle_deg, mirror):
    assume(not roof.get("roof") or np.ptp(np.diff(np.reshape(box.bounds, (2, 2)), axis=0)))

    def transform_plan(plan):
        return affinity.rotate(
            affinity.scale(plan, mirror, 1, origin=(0, 0)), angle_deg, (9e3, -700)
        )

    def list_magnitudes(result):
        keys = ("shear_along_width_lb", "shear_along_length_lb", "torque_lb_ft", "uplift_lb")
        return [
            abs(getattr(load_case, key))
            for load_case in (*result.load_cases, *result.storey_cases)
            for key in keys
        ]

    first, second = (
        calculate_tower_on_podium(box, h_ft, roof, transform)
        for transform in (lambda plan: plan, transform_plan)
    )
    assert list_magnitudes(second) == pytest.approx(list_magnitudes(first), rel=1e-3, abs=20)
    assert second.reference_point_ft == pytest.approx(
        transform_plan(shapely.Point(210, 100)).coords[0], abs=0.01
    )


@settings(max_examples=15)
@given(generate_boxes(), HEIGHTS, ROOFS)
def test_story_cases_sum_to_base_cases(box, h_ft, roof):
    result = calculate_tower_on_podium(box, h_ft, roof, lambda plan: plan)
    keys = ("shear_along_width_lb", "shear_along_length_lb", "torque_lb_ft", "uplift_lb")
    sums = defaultdict(lambda: np.zeros(4))
    for story_case in result.storey_cases:
        sums[story_case.case, story_case.hazard, story_case.direction] += [
            getattr(story_case, key) for key in keys
        ]
    assert len(sums) == len(result.load_cases) == 14
    for base in result.load_cases:
        actual = abs(sums[base.case, base.hazard, base.direction])
        assert actual == pytest.approx([getattr(base, key) for key in keys], rel=1e-6, abs=50)


def test_separate_structure_has_own_mwfrs_and_counts_in_ae():
    plant = build_segment(
        "plant", affinity.rotate(shapely.box(300, 0, 360, 30), 30), 14, separate_structure=True
    )
    site = {"risk_category": "IV", "essential": True, "ae_ft2": None}
    result = calculate_loads(site, building={"levels": [plant], "storey_heights_ft": [15, 15]})
    main_only = calculate_loads(site, building={"storey_heights_ft": [15, 15]})
    assert [force.wind_lb for force in result.forces] == pytest.approx(
        [force.wind_lb for force in main_only.forces]
    )
    assert result.reference_point_ft == [100, 50] and result.site["ae_ft2"] > 25_000
    [structure] = result.structures
    assert (structure.name, structure.length_angle_deg, structure.qh_psf) == (
        "plant",
        to_approx(30),
        to_approx(compute_q_psf(14)),
    )
    assert get_wind_shear_lb(structure, ACROSS) == to_approx(
        KD_G * compute_q_psf(14) * 1.3 * 60 * 14
    )
    assert {story_case.height_ft for story_case in structure.storey_cases} == {0, 14}
    asd = pressures(result.inputs, asd=True).structures[0]
    assert (asd.qh_psf, get_wind_shear_lb(asd)) == to_approx(
        structure.qh_psf, 0.6 * get_wind_shear_lb(structure)
    )


def test_disconnected_segments_are_named_in_notice():
    result = calculate_segments(
        build_segment("hall", (0, 0, 100, 60), 20), build_segment("shed", (200, 0, 240, 60), 12)
    )
    text = find_one(result.notices, code="levels_apart").text
    assert '"hall"' in text and '"shed"' in text


def test_distant_reference_point_is_rejected():
    with pytest.raises(InputError, match=r"reference_point_ft: it is .* from the building"):
        calculate_loads(building={"reference_point_ft": [2_100_000, 700_000]})


def test_negligible_overhang_is_ignored():
    assert not [
        row for row in pressures(CASES / "tiny_overhang.toml").rows if row.surface == "overhang"
    ]


def test_l_shape_with_two_gables_matches_hand_calculation():
    wings = build_segment("a", (0, 0, 160, 40), 20), build_segment("b", (0, 40, 40, 120), 20)
    result = calculate_segments(*wings, roof="gable", roof_slope_deg=45)
    # The eaves are at 10 ft, each gable is 400 ft², and h/L = 0.5 puts the windward Cp at 0.4.
    slopes = (0.4 + 1.1 * 0.6) * 20
    across = 1.3 * (1600 + 400) + slopes * 160
    along = (0.8 + 0.5 - 0.2 / 3) * (400 + 400) + 1.3 * 800 + slopes * 80
    actual = tuple(
        get_forces(result, part="base shear", **direction)[1] for direction in (ACROSS, ALONG)
    )
    assert actual == to_approx(QT_PSF * KDT_GT * across, QT_PSF * KDT_GT * along)


def test_dome_uplift_matches_integral_over_circular_plan():
    dome = {"length_ft": 100, "roof": "dome", "roof_rise_ft": 50, "eave_height_ft": 0}
    result = calculate_loads(building=dome | {"mean_roof_height_ft": None})
    # On a hemisphere Cp is 0.8, -1.2 and 0 at 0°, 90° and 180°, and the plan at θ weighs sin²θ.
    angles = np.linspace(0, np.pi, 1801)
    cp = np.average(
        np.interp(angles, np.pi * np.array([0, 0.5, 1]), [0.8, -1.2, 0]),
        weights=np.sin(angles) ** 2,
    )
    uplift_lb = compute_q_psf(50) * (0.18 - 0.85 * cp) * np.pi * 50**2
    assert get_forces(result, part="roof uplift", **ACROSS)[0] == pytest.approx(uplift_lb, rel=0.03)


def test_slope_behind_penthouse_stays_leeward():
    gable = {"roof": "gable", "roof_slope_deg": 25, "width_ft": 60, "mean_roof_height_ft": 30}
    result = calculate_loads(
        building=gable | {"levels": [build_segment("vent", (50, 25, 150, 35), 30)]}
    )
    trace = find_one(result.forces, part="roof uplift", **ACROSS).working["wind"]
    assert tuple(
        find_one(trace.factors, symbol=symbol).value for symbol in ("A1", "A2")
    ) == to_approx(5500, 5500)
