"""Outlines from DXF floor plans whose walls are drawn with two lines."""

import io

import ezdxf
import pytest
import shapely
from shapely import box

from hazard import InputError
from hazard_api.jobs.cad_outlines import read_cad_outlines

OUTER = box(0, 0, 200, 120)
WALL = OUTER - box(1, 1, 199, 119)
COURTYARD = box(70, 40, 130, 80)
L_SHAPE = OUTER - box(100, 60, 200, 120)
SLOTTED = OUTER - box(95, 60, 105, 120)
PARTITION = box(60, 0, 60.5, 120)
WINDOWS = shapely.union_all([box(x_ft, -1, x_ft + 6, 2) for x_ft in range(70, 190, 8)])
DOORS = box(20, -1, 26, 2) | box(150, 118, 162, 121) | box(-1, 50, 2, 53)


def read_polygons(*geometries):
    document = ezdxf.new(units=2)
    for ring in shapely.get_rings(shapely.get_parts(geometries)):
        document.modelspace().add_lwpolyline(ring.coords[:-1], close=True)
    text = io.StringIO()
    document.write(text)
    outlines = read_cad_outlines(text.getvalue().encode(), si=False)["blocks"]
    return [shapely.Polygon(outline["rings"][0], outline["rings"][1:]) for outline in outlines]


@pytest.mark.parametrize(
    ("drawing", "expected"),
    [
        ([WALL], OUTER),
        ([L_SHAPE - L_SHAPE.buffer(-0.67, join_style="mitre")], L_SHAPE),
        ([WALL, OUTER.buffer(-0.33)], OUTER),
        ([WALL | box(60, 0, 60.5, 120) | box(0, 50, 200, 50.5)], OUTER),
        ([WALL, box(90, 50, 102, 62) - box(91, 51, 101, 61), box(30, 30, 32, 32)], OUTER),
        ([WALL - DOORS], OUTER),
        ([(WALL | PARTITION) - box(150, -1, 156, 2)], OUTER),
        ([(WALL | (box(0, 80, 30, 120) - box(1, 81, 29, 119))) - DOORS], OUTER),
        ([SLOTTED - SLOTTED.buffer(-1, join_style="mitre") - DOORS], SLOTTED),
        ([(WALL | PARTITION) - WINDOWS, box(20, -12, 22, -10)], OUTER),
        ([WALL, box(69, 39, 131, 81) - COURTYARD], OUTER - COURTYARD),
        ([WALL, COURTYARD], OUTER - COURTYARD),
        ([OUTER, COURTYARD], OUTER - COURTYARD),
        ([OUTER, box(30, 30, 32, 32)], OUTER),
    ],
    ids=[
        "rectangle",
        "l_shape",
        "veneer",
        "partitions",
        "shaft_and_column",
        "door_openings",
        "door_beside_closed_room",
        "doors_and_corner_room",
        "doors_and_narrow_recess",
        "piers_and_exterior_column",
        "double_line_courtyard",
        "single_line_courtyard",
        "single_lines",
        "single_line_with_column",
    ],
)
def test_walls_give_outer_face(drawing, expected):
    [polygon] = read_polygons(*drawing)
    assert polygon.symmetric_difference(expected).area < 1


def test_single_line_annex_stays_separate_outline():
    polygons = read_polygons(WALL, box(200, 0, 240, 30))
    assert sorted(polygon.area for polygon in polygons) == [1200, 24_000]


def test_wall_that_encloses_nothing_is_rejected():
    with pytest.raises(InputError, match="16 ft"):
        read_polygons(WALL - box(50, -1, 90, 2), box(300, 0, 340, 30))


def test_wide_opening_is_rejected_although_another_room_is_closed():
    with pytest.raises(InputError, match="16 ft"):
        read_polygons((WALL | PARTITION) - box(100, -1, 140, 2))
