"""Test the drawings by parsing their SVG and DXF output."""

import cmath
import io
import math
import re
from xml.etree import ElementTree

import ezdxf
import pyproj
import pytest
import shapely
from shapely import affinity

from hazard import pressures
from hazard.notices.instructions import remove_instruction
from hazard.reports.calculation.drawings.axonometric import draw_axonometric_views
from hazard.reports.calculation.drawings.elevations import draw_elevations
from hazard.reports.calculation.drawings.geometry import to_polygon
from hazard.reports.calculation.drawings.model import DrawingModel
from hazard.reports.calculation.unit_formatter import UnitFormatter
from tests.building.buildings import (
    EXAMPLES,
    QH_PSF,
    QT_PSF,
    build_description,
    calculate_loads,
    compute_q_psf,
)

U_OUTLINE_FT = [[0, 0], [300, 0], [300, 200], [240, 200], [240, 60], [60, 60], [60, 200], [0, 200]]
NO_DIMENSIONS = {"length_ft": None, "width_ft": None}
US_UNITS = UnitFormatter(si=False)


def get_section(result, section_id):
    sections = result.to_sheets(only=[section_id])["sections"]
    [section] = [section for section in sections if section["id"] == section_id]
    return section


def list_labels(drawing):
    elements = ElementTree.fromstring(drawing["svg"]).iter("{http://www.w3.org/2000/svg}text")
    return [element.text for element in elements]


def read_dxf(result, **options):
    return ezdxf.read(io.StringIO(result.to_zones("dxf", **options).decode()))


def count_elevations(sketch):
    return len(re.findall(r"\b[A-Z]+ \(", sketch.title))


def build_tower(name="tower", h_ft=90):
    outline_ft = [[20, 20], [80, 20], [80, 70], [20, 70]]
    return {"levels": [{"name": name, "outline_ft": outline_ft, "roof_height_ft": h_ft}]}


def test_plan_shows_zone_dimensions_pressures_and_reference_point():
    [plan] = get_section(calculate_loads(), "plan")["drawings"]
    # h = 30 ft: an L 6 ft deep, then edges at 18 and 36 ft, on a plan of 200 by 100 ft.
    assert {"6", "12", "18", "128", "200", "28", "100"} <= set(list_labels(plan))
    uplift_psf = max(QH_PSF * 0.85 * (3.2 + 0.18), QT_PSF * (0.75 * 1.05 * 3.2 + 0.55))
    assert f"Zone 3: +16.0 / −{uplift_psf:.1f}" in list_labels(plan)
    assert "Reference point for torsion: x = 100, y = 50" in list_labels(plan)


def test_segment_plans_show_low_roof_zone_at_step():
    low_plan, high_plan = get_section(calculate_loads(building=build_tower(h_ft=50)), "zones")[
        "drawings"
    ]
    assert "1.5hs = 30 ft" in low_plan["caption"] and high_plan["caption"].startswith(
        "Zones of tower"
    )
    assert any(text.startswith("Low roof at step: +") for text in list_labels(low_plan))


def test_elevations_show_all_walls_of_u_shaped_building():
    result = calculate_loads(building=NO_DIMENSIONS | {"outline_ft": U_OUTLINE_FT})
    views = draw_elevations(DrawingModel(result, result.plan), US_UNITS)
    # The two ends are mirror images, as are the two sides of the courtyard.
    assert [count_elevations(view) for view in views] == [1, 2, 2, 1]

    def sum_area_ft2(style):
        repeated = (view for view in views for _ in range(count_elevations(view)))
        shapes = (shape for view in repeated for shape in view.shapes if shape.style == style)
        return sum(to_polygon([ring]).area for shape in shapes for ring in shape.polylines)

    assert sum_area_ft2("zone 4") == pytest.approx(shapely.Polygon(U_OUTLINE_FT).length * 30)
    assert sum_area_ft2("zone 5") == pytest.approx(6 * 2 * 12 * 30)  # six corners, and a = 0.4h


def test_school_elevations_show_one_segment_each_at_a_legible_scale():
    result = pressures(EXAMPLES / "school.toml")
    suctions_by_segment = {
        band.level: f"{band.min_psf:.1f}".replace("-", "−")
        for band in result.wall_bands
        if (band.zone, band.area_ft2) == ("5", 10)
    }
    sketches = draw_elevations(DrawingModel(result, result.plan), US_UNITS)
    assert sum(map(count_elevations, sketches)) == 6 + 3 + 4
    for sketch in sketches:
        assert sketch.scale.px_per_ft >= 96 / 50
        *pressure_labels, name_label = sketch.labels
        assert f" of {name_label.text}" in sketch.title
        walls = [to_polygon(shape.polylines) for shape in sketch.shapes if shape.style == "zone 4"]
        for label in pressure_labels:
            assert shapely.contains_xy(walls, label.anchor.real, label.anchor.imag).any()
        assert suctions_by_segment[name_label.text] in pressure_labels[-1].text


def test_long_low_wall_lists_pressures_above_it_and_fits_page():
    result = calculate_loads(
        building={"length_ft": 2400, "width_ft": 900, "mean_roof_height_ft": 12}
    )
    for drawing in get_section(result, "elevations")["drawings"]:
        assert any("4: +" in text and "5: +" in text for text in list_labels(drawing))
        assert "Scale 1 in = 400 ft" in drawing["caption"]


def test_elevation_shows_pressures_by_story():
    building = {"mean_roof_height_ft": 90, "storey_heights_ft": [30, 30, 30]}
    result = calculate_loads({"vt_mph": 61, "v_mph": 115}, building=building)
    texts = " ".join(list_labels(get_section(result, "elevations")["drawings"][0]))
    expected = [
        f"{0.85 * (compute_q_psf(z_ft) * 0.9 + compute_q_psf(90) * 0.18):.1f}"
        for z_ft in (30, 60, 90)
    ]
    assert re.findall(r"4: \+([\d.]+)", texts) == expected


def test_axonometric_view_paints_tower_over_roof_behind_it():
    result = calculate_loads(building=build_tower())
    view = draw_axonometric_views(DrawingModel(result, result.plan), US_UNITS)[0]

    def list_styles_at(x, y, z_ft):
        """Return the styles in painting order, for a camera 120° clockwise from x and 35° up."""
        rotated = complex(x, y) * cmath.rect(1, math.radians(120))
        tilt = math.radians(35)
        page_point = rotated.imag, z_ft * math.cos(tilt) - rotated.real * math.sin(tilt)
        return [
            shape.style
            for shape in view.shapes
            if sum(shapely.contains_xy(to_polygon([ring]), *page_point) for ring in shape.polylines)
            % 2
        ]

    # The middle of the tower's near wall, in zone 4, has the minimum suction.
    *hidden_styles, visible_style = list_styles_at(60, 20, 75)
    assert hidden_styles and "heat 0" not in hidden_styles and visible_style == "heat 0"
    assert list_styles_at(199, 99, 30)[-1] == "heat 6"  # zone 3


@pytest.mark.parametrize("roof", ["gable", "hip", "monoslope"])
def test_section_follows_sloped_roof(roof):
    result = calculate_loads(building={"roof": roof, "roof_slope_deg": 20})
    diagram = get_section(result, "frame")["drawings"][0]
    [outline] = re.findall(r'fill="#eef0f3"[^>]* d="M([^"]*)Z"', diagram["svg"])
    heights = {point.split(",")[1] for point in outline.split()}
    assert len(heights) == 3  # the ground, the eave and the top


def test_to_sheets_fills_only_requested_sections():
    sections = calculate_loads().to_sheets(only=["plan"])["sections"]
    assert [section["id"] for section in sections if section["drawings"] or section["tables"]] == [
        "plan"
    ]
    assert {"governing", "elevations", "load_cases"} <= {section["id"] for section in sections}


def test_segment_name_is_escaped_in_svg_and_dxf():
    result = calculate_loads(building=build_tower("</text><b>&%%c\\P"))
    assert "</text><b>&%%c\\P" in list_labels(get_section(result, "plan")["drawings"][0])
    assert "<b>&" not in result.to_html()
    assert not any(
        "\\P" in entity.dxf.text for entity in read_dxf(result).modelspace().query("TEXT")
    )


@pytest.mark.parametrize(("si", "units_per_ft"), [(False, 1), (True, 0.3048)])
def test_dxf_dimensions_measure_rotated_plan(si, units_per_ft):
    rotated = shapely.get_coordinates(affinity.rotate(shapely.box(0, 0, 200, 100), 31)).tolist()
    document = read_dxf(calculate_loads(building=NO_DIMENSIONS | {"outline_ft": rotated}), si=si)
    lengths_ft = {
        round(dimension.get_measurement() / units_per_ft, 2)
        for dimension in document.modelspace().query("DIMENSION")
    }
    assert {6, 12, 18, 128, 200, 100} <= lengths_ft
    assert not document.audit().has_errors


def test_dxf_notes_contain_design_data_and_all_notices():
    result = calculate_loads({"speed_source": "report_7 of 2 March"}, building=build_tower())
    notes = " ".join(
        entity.dxf.text for entity in read_dxf(result).modelspace().query("TEXT[layer=='NOTES']")
    )
    statements = [remove_instruction(notice).text for notice in result.notices]
    for text in ("115 mph", "GCpiT = +0.55", "report_7 of 2 March", *statements):
        assert text in notes


@pytest.mark.parametrize("si", [False, True])
@pytest.mark.parametrize(("lat", "lon"), [(35.34, -97.49), (44.0, -90.1), (-14.3, -170.7)])
def test_dxf_geolocation_places_plan_on_footprint(lat, lon, si):
    footprint = affinity.rotate(shapely.box(lon, lat, lon + 0.002, lat + 0.0006), 20)
    content = build_description(
        {"footprint": footprint.wkt, "ae_ft2": None}, building=NO_DIMENSIONS
    )
    modelspace = read_dxf(pressures(content), si=si).modelspace()
    matrix, epsg = modelspace.get_geodata().get_crs_transformation()
    utm_points = [
        matrix.transform(point).vec2
        for polyline in modelspace.query("LWPOLYLINE[layer=='ROOF-ZONE-3']")
        for point in polyline.vertices_in_wcs()
    ]
    for vertex in footprint.exterior.coords:
        expected_point = pyproj.Proj(f"EPSG:{epsg}")(*vertex)
        assert min(point.distance(ezdxf.math.Vec2(expected_point)) for point in utm_points) < 0.15


@pytest.mark.parametrize("example", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_example_drawings_fit_page_width(example):
    for section in pressures(example).to_sheets()["sections"]:
        for drawing in section["drawings"]:
            assert float(ElementTree.fromstring(drawing["svg"]).get("width")) <= 690
