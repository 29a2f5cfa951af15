"""Zones, uplift, shear and story forces on irregular outlines."""

import math

import geopandas
import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import affinity

from hazard import InputError, pressures
from tests.building.buildings import (
    DEFAULT_SITE,
    EXAMPLES,
    calculate_case,
    calculate_loads,
    compute_q_psf,
    find_one,
    get_forces,
    get_notice_levels,
    get_pressures,
    to_approx,
)

L_SHAPE = [[0, 0], [300, 0], [300, 100], [100, 100], [100, 200], [0, 200]]
NO_SIDES = {"length_ft": None, "width_ft": None}


def calculate_outline(outline_ft, h_ft=20, **keys):
    return calculate_loads(
        building=NO_SIDES | {"outline_ft": outline_ft, "mean_roof_height_ft": h_ft, **keys}
    )


def calculate_box_segments(*levels, **keys):
    segments = [
        {"name": name, "outline_ft": list_vertices(shapely.box(*box)), "roof_height_ft": h_ft}
        for name, box, h_ft in levels
    ]
    return calculate_loads(
        building=NO_SIDES | {"mean_roof_height_ft": None, "levels": segments, **keys}
    )


def list_vertices(polygon):
    return shapely.get_coordinates(polygon.exterior).tolist()


def get_roof_zones(result):
    return [zone for zone in result.zones if zone.surface == "roof"]


def get_zone_areas_ft2(result, level="roof"):
    return {zone.zone: zone.area_ft2 for zone in get_roof_zones(result) if zone.level == level}


def build_zone_polygon(zone):
    return shapely.MultiPolygon([(outer, holes) for outer, *holes in zone.polygons_ft])


def find_zone_at(result, x, y):
    [name] = [
        zone.zone
        for zone in get_roof_zones(result)
        if shapely.contains_xy(build_zone_polygon(zone), x, y)
    ]
    return name


def assert_tiled(result, area_ft2):
    shapes = [build_zone_polygon(zone) for zone in get_roof_zones(result)]
    assert sum(shapely.area(shapes)) == pytest.approx(area_ft2, rel=1e-4)
    assert shapely.union_all(shapes, grid_size=1e-4).area == pytest.approx(area_ft2, rel=1e-4)


def build_star(radii_ft):
    points = radii_ft * np.exp(2j * np.pi * np.arange(len(radii_ft)) / len(radii_ft))
    return shapely.Polygon(np.c_[points.real, points.imag])


@st.composite
def generate_outlines(draw):
    """Generate a union of overlapping rectangles, or a star polygon with arbitrary angles."""
    if draw(st.booleans()):
        sizes = st.integers(2, 30).map(lambda n: 10 * n)
        wings = draw(st.lists(st.tuples(sizes, sizes, sizes, sizes), min_size=1, max_size=3))
        boxes = [shapely.box(-a / 4, -b / 4, c, d) for a, b, c, d in wings]
        return shapely.Polygon(shapely.union_all(boxes).exterior)
    return build_star(draw(st.lists(st.integers(30, 200), min_size=3, max_size=14)))


@settings(max_examples=25)
@given(
    generate_outlines(), st.sampled_from([12, 33, 85]), st.floats(0, 360), st.sampled_from([1, -1])
)
def test_zones_tile_outline_under_rotation_and_mirroring(plan, h_ft, angle_deg, mirror):
    transformed = affinity.rotate(affinity.scale(plan, mirror, 1), angle_deg, (500, -70))
    first, second = (
        calculate_outline(list_vertices(plan), h_ft),
        calculate_outline(list_vertices(transformed), h_ft),
    )
    assert_tiled(first, plan.area)
    assert_tiled(second, plan.area)
    assert (
        shapely.union_all([build_zone_polygon(zone) for zone in get_roof_zones(second)])
        ^ transformed
    ).area < 1
    assert get_zone_areas_ft2(second) == pytest.approx(
        get_zone_areas_ft2(first), abs=plan.area * 1e-3
    )


@pytest.mark.parametrize(
    ("sides", "radius_ft", "width_ft"),
    [(5, 59, 59 * (1 + math.cos(math.pi / 5))), (6, 140, 140 * math.sqrt(3))],
)
def test_tall_roof_zones_meet_along_skewed_edges(sides, radius_ft, width_ft):
    plan = build_star([radius_ft] * sides)
    result = calculate_outline(list_vertices(plan), 85)
    assert_tiled(result, plan.area)
    shrunk = 1 - 0.1 * width_ft / (radius_ft * math.cos(math.pi / sides))
    assert get_zone_areas_ft2(result)["1"] == pytest.approx(plan.area * shrunk**2, rel=1e-3)


@settings(max_examples=15)
@given(
    generate_outlines(),
    st.lists(st.integers(9, 40), min_size=1, max_size=9),
    st.sampled_from([0, 4]),
)
def test_story_forces_sum_to_base_shear(plan, heights_ft, parapet_ft):
    keys = {"storey_heights_ft": heights_ft, "parapet_height_ft": parapet_ft}
    result = calculate_outline(list_vertices(plan), sum(heights_ft), **keys)
    for direction in ("along_width", "along_length"):
        stories = [story for story in result.storeys if story.direction == direction]
        assert len(stories) == len(heights_ft) + 1
        totals = sum(story.wind_lb for story in stories), sum(story.tornado_lb for story in stories)
        assert totals == to_approx(*get_forces(result, part="base shear", direction=direction))


def test_two_story_forces_match_hand_calculation():
    result = calculate_loads(building={"mean_roof_height_ft": 14, "storey_heights_ft": [8, 6]})
    per_ft_lb = compute_q_psf(14) * 0.85 * 0.85 * (0.8 + 0.5) * 200
    stories = sorted(
        (story for story in result.storeys if story.direction == "along_width"),
        key=lambda e: e.height_ft,
    )
    assert tuple(story.wind_lb / per_ft_lb for story in stories) == to_approx(4, 7, 3)
    assert tuple(story.wind_shear_lb / per_ft_lb for story in stories) == to_approx(14, 10, 3)
    assert stories[0].wind_overturning_lb_ft == to_approx(per_ft_lb * (7 * 8 + 3 * 14))


def test_l_shape_zones_follow_edges():
    result = calculate_outline(L_SHAPE)

    def compute_inset_area_ft2(d):
        return (300 - 2 * d + 100) * (100 - 2 * d)

    corners_ft2 = 5 * (2 * 12 * 4 - 4**2)
    expected = {
        "1'": compute_inset_area_ft2(24),
        "1": compute_inset_area_ft2(12) - compute_inset_area_ft2(24),
        "3": corners_ft2,
    }
    expected["2"] = 40_000 - compute_inset_area_ft2(12) - corners_ft2
    assert get_zone_areas_ft2(result) == pytest.approx(expected, abs=2)
    assert [find_zone_at(result, *point) for point in ((99, 99), (200, 99), (299, 99))] == [
        "2",
        "2",
        "3",
    ]
    at_corners = shapely.MultiLineString(find_one(result.zones, surface="wall", zone="5").lines_ft)
    assert at_corners.length == to_approx(5 * 2 * 8)  # a = 0.4h
    assert at_corners.distance(shapely.Point(100, 100)) > 50


def test_uplift_acts_on_footprint_area():
    result = calculate_case("l_shaped")
    assert result.plan.area_ft2 == pytest.approx(32_150, rel=2e-3)
    assert_tiled(result, result.plan.area_ft2)
    assert get_pressures(result, zone="2")[1] == pytest.approx(-64.4, abs=0.05)
    uplift_lb, _ = get_forces(result, part="roof uplift", direction="along_width")
    min_psf, max_psf = (compute_q_psf(20) * 0.85 * (0.85 * cp + 0.18) for cp in (0.3, 0.9))
    assert min_psf < uplift_lb / 32_150 < max_psf


def test_rectangular_outline_with_collinear_vertices_matches_sides():
    rectangle = affinity.rotate(shapely.box(0, 0, 200, 100).segmentize(3), 31)
    by_outline, by_sides = calculate_outline(list_vertices(rectangle), 30), calculate_loads()
    assert get_zone_areas_ft2(by_outline) == pytest.approx(get_zone_areas_ft2(by_sides), abs=0.01)
    for name, field in (("rows", "wind_min_psf"), ("forces", "wind_lb"), ("forces", "tornado_lb")):
        actual, expected = (
            [getattr(record, field) or 0 for record in getattr(result, name)]
            for result in (by_outline, by_sides)
        )
        assert actual == pytest.approx(expected, rel=1e-5)


def test_courtyard_has_edge_zones_but_no_corner_zones():
    courtyard = list_vertices(shapely.box(100, 70, 200, 130))
    result = calculate_outline(
        list_vertices(shapely.box(0, 0, 300, 200)), courtyards_ft=[courtyard]
    )
    assert_tiled(result, 60_000 - 6_000)
    assert [find_zone_at(result, *point) for point in ((99, 69), (150, 65), (150, 50))] == [
        "2",
        "2",
        "1",
    ]


def test_corner_detection_includes_chamfer_and_ignores_noise_and_obtuse_angle():
    chamfered = calculate_outline([[2, 0], [200, 0], [200, 100], [0, 100], [0, 2]])
    assert find_zone_at(chamfered, 2, 2) == "3"
    digitized = shapely.get_coordinates(shapely.box(0, 0, 300, 200).segmentize(0.5))[:-1]
    digitized += np.random.default_rng(0).uniform(-0.1, 0.1, digitized.shape)
    assert len(digitized) == 2000
    assert get_zone_areas_ft2(calculate_outline(digitized.tolist()))["3"] == pytest.approx(
        4 * 80, rel=0.25
    )
    bent = calculate_outline([[0, 0], [300, 0], [300, 100], [150, 130], [0, 100]])
    assert find_zone_at(bent, 150, 128) == "2"


def test_roof_step_adds_edge_zone_and_band_on_low_roof():
    result = calculate_box_segments(("low", (0, 0, 200, 150), 15), ("gym", (200, 0, 300, 150), 35))
    assert_tiled(result, 45_000)
    assert find_one(result.zones, surface="step").area_ft2 == to_approx(1.5 * 20 * 150)
    # Near the step the edge zone is 0.6 of the gym's height wide, and elsewhere of its own.
    assert [find_zone_at(result, x, 15) for x in (100, 175)] == ["1", "2"]
    assert find_zone_at(result, 195, 75) == "2" and result.qh_psf == to_approx(compute_q_psf(35))


def test_shear_uses_width_at_each_height():
    result = calculate_box_segments(("low", (0, 0, 200, 100), 8), ("high", (200, 0, 300, 100), 14))
    _, tornado_lb = get_forces(result, part="base shear", direction="along_width")
    assert tornado_lb == to_approx(25.6 * 0.8 * 0.85 * (0.8 + 0.5) * (200 * 8 + 100 * 14))


@pytest.mark.parametrize(
    ("building", "cause"),
    [
        (
            lambda: calculate_outline([[0, 0], [100, 100], [100, 0], [0, 100]]),
            r"crosses itself near \[50.0, 50.0\]",
        ),
        (lambda: calculate_outline([[0, 0], [50, 0], [100, 0]]), "encloses no area"),
        (lambda: calculate_outline([[n, n % 2] for n in range(100_000)]), "5,?000"),
        (
            lambda: calculate_outline([[-97.49, 35.34], [-97.489, 35.34], [-97.489, 35.341]]),
            "Check its units",
        ),
        (
            lambda: calculate_box_segments(("a", (0, 0, 90, 90), 9), ("b", (80, 0, 200, 90), 20)),
            "by 900 ft²",
        ),
    ],
)
def test_invalid_plan_is_rejected(building, cause):
    with pytest.raises(InputError, match=cause):
        building()


def test_sloped_roof_on_irregular_outline_adds_danger_notice():
    result = calculate_outline(L_SHAPE, roof="gable", roof_slope_deg=20)
    assert get_notice_levels(result)["sloped_roof_not_rectangle"] == "danger"


def test_example_school_is_georeferenced_by_footprint():
    result = pressures(EXAMPLES / "l-school.toml")
    assert_tiled(result, 200 * 70 + 170 * 70 + 100 * 120)
    assert (result.plan.origin_lat, result.plan.origin_lon) == pytest.approx(
        (35.34, -97.49), abs=1e-5
    )
    assert "danger" not in get_notice_levels(result).values()


def test_sample_footprints_give_zones(samples):
    footprints = geopandas.read_file(samples / "ua_tuscaloosa.geojson").geometry[::25]
    building = {"mean_roof_height_ft": 25, "enclosure": "enclosed"}
    for footprint, area_m2 in zip(footprints, footprints.to_crs(5070).area, strict=True):
        result = pressures(
            {"site": DEFAULT_SITE | {"footprint": footprint.wkt}, "building": building}
        )
        assert result.plan.area_ft2 == pytest.approx(area_m2 / 0.3048**2, rel=2e-3)
        assert_tiled(result, result.plan.area_ft2)
