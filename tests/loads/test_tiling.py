"""Roof zones are constructible, and nowhere less severe than the figures of Chapter 30."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.building.buildings import calculate_loads

ZONE_RANKS = {"1'": 0, "1": 1, "2": 2, "3": 3}


def list_vertices(polygon):
    return shapely.get_coordinates(polygon.exterior).tolist()


def calculate_podium(length_ft, width_ft, h_ft, *towers):
    levels = [
        {
            "name": f"tower {number}",
            "outline_ft": list_vertices(shapely.box(*box)),
            "roof_height_ft": top_ft,
        }
        for number, (box, top_ft) in enumerate(towers)
    ]
    sides = {"length_ft": length_ft, "width_ft": width_ft, "mean_roof_height_ft": h_ft}
    return calculate_loads(building=sides | {"levels": levels})


def get_lowest_roof_zones(result):
    name = min(result.plan.levels, key=lambda segment: segment.roof_height_ft).name
    return {
        zone.zone: shapely.MultiPolygon([(outer, holes) for outer, *holes in zone.polygons_ft])
        for zone in result.zones
        if (zone.surface, zone.level) == ("roof", name) and zone.occurs
    }


def get_zone_ranks(zones, points):
    ranks = np.full(len(points), -1)
    for name, area in zones.items():
        ranks[shapely.intersects(area, points)] = ZONE_RANKS[name]
    return ranks


def test_podium_has_one_l_at_each_corner():
    zones = get_lowest_roof_zones(calculate_podium(300, 200, 18, ((40, 100, 220, 170), 90)))
    # 0.6 of the tower's 90 ft long, and a = 20 ft deep, which is more than 0.2 of 90 ft.
    corners = shapely.get_parts(zones["3"])
    assert shapely.area(corners) == pytest.approx([2 * 54 * 20 - 20**2] * 4, abs=0.01)
    assert shapely.get_num_coordinates(corners).tolist() == [7] * 4


def test_sliver_joins_adjacent_more_severe_zone():
    # 1.2h from each side leaves 1.6 ft of zone 1'.
    zones = get_lowest_roof_zones(calculate_loads(building={"mean_roof_height_ft": 41}))
    assert "1'" not in zones
    assert zones["1"].area == pytest.approx((200 - 49.2) * (100 - 49.2), abs=0.01)


@settings(max_examples=20)
@given(
    st.integers(12, 30),
    st.tuples(st.integers(0, 60), st.integers(0, 100), st.integers(2, 28)),
    st.tuples(st.integers(140, 230), st.integers(0, 100), st.integers(2, 28)),
)
def test_stepped_zones_are_square_complete_and_conservative(h_ft, first, second):
    towers = [((x, y, x + 70, y + 60), h_ft + rise_ft) for x, y, rise_ft in (first, second)]
    zones = get_lowest_roof_zones(calculate_podium(300, 160, h_ft, *towers))
    roof = shapely.box(0, 0, 300, 160) - shapely.union_all([shapely.box(*b) for b, _ in towers])
    assert sum(area.area for area in zones.values()) == pytest.approx(roof.area, abs=1)
    for name, area in zones.items():
        for part in shapely.get_parts(area):
            runs = abs(np.diff(shapely.get_coordinates(part.exterior), axis=0))
            assert runs.min(axis=1).max() < 1e-3
        # Only a ledge of roof that is itself narrow may have a narrow zone.
        thin, ledges = (
            geometry - geometry.buffer(-1.9, join_style="mitre").buffer(1.91, join_style="mitre")
            for geometry in (area, roof)
        )
        assert name == "3" or (thin - ledges).area < 0.1

    points = shapely.points(np.random.default_rng(0).uniform((0, 0), (300, 160), (3000, 2)))
    points = points[shapely.contains(roof, points)]
    heights_ft = np.full(len(points), float(h_ft))
    for box, top_ft in towers:
        is_near = shapely.distance(shapely.box(*box), points) < 1.5 * (top_ft - h_ft)
        heights_ft = np.where(is_near, np.maximum(heights_ft, top_ft), heights_ft)
    from_edge = shapely.distance(roof.boundary, points) / heights_ft
    required_ranks = np.select([from_edge < 0.6, from_edge < 1.2], [2, 1], default=0)
    assert (get_zone_ranks(zones, points) >= required_ranks).all()


@settings(max_examples=12)
@given(st.lists(st.integers(30, 200), min_size=3, max_size=14), st.sampled_from([12, 33]))
def test_zones_on_slanted_edges_are_conservative(radii_ft, h_ft):
    vertices = radii_ft * np.exp(2j * np.pi * np.arange(len(radii_ft)) / len(radii_ft))
    roof = shapely.Polygon(np.c_[vertices.real, vertices.imag])
    building = {"length_ft": None, "width_ft": None, "outline_ft": list_vertices(roof)}
    zones = get_lowest_roof_zones(
        calculate_loads(building=building | {"mean_roof_height_ft": h_ft})
    )
    points = shapely.points(np.random.default_rng(0).uniform(-200, 200, (8000, 2)))
    points = points[shapely.contains(roof.buffer(-0.01), points)]
    from_edge = shapely.distance(roof.boundary, points) / h_ft
    required_ranks = np.select([from_edge < 0.599, from_edge < 1.199], [2, 1], default=0)
    assert (get_zone_ranks(zones, points) >= required_ranks).all()


def test_traced_edge_band_is_straight_and_full_width():
    traced = shapely.get_coordinates(shapely.box(0, 0, 300, 200).segmentize(4))[:-1]
    traced += np.random.default_rng(0).uniform(-0.1, 0.1, traced.shape)
    building = {"length_ft": None, "width_ft": None, "outline_ft": traced.tolist()}
    inner = get_lowest_roof_zones(calculate_loads(building=building))["1'"]
    assert shapely.get_num_coordinates(inner) <= 6
    assert 36 <= inner.distance(shapely.LinearRing(traced)) < 36.5
