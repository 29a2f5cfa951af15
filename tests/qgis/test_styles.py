"""How QGIS draws the outputs of `hazard screen`."""

import re
from pathlib import Path

import geopandas as gpd
import pytest
import shapely

import hazard
from tests.qgis.images import list_colors

PAGE_CSS_PATH = Path(__file__).parents[2] / "api/hazard_api/page/css/base.css"
LEGEND = [
    ["Required", "#8c2d04"],
    ["Likely required", "#e6731c"],
    ["Could go either way", "#f0c020"],
    ["Unlikely, not ruled out", "#f7efc6"],
    ["Not required", "#0065a3"],
    ["No answer", "#666a75"],
]
REQUIRED_COLOR, NOT_REQUIRED_COLOR = LEGEND[0][1], LEGEND[4][1]
OKLAHOMA_BOUNDS = (-99, 34, -95, 38)
HOSPITAL = shapely.box(-95.9935, 36.1537, -95.9927, 36.1543)
WAREHOUSE = shapely.box(-97.4905, 35.3397, -97.4897, 35.3403)


def screen_geometries(directory, geometries, name="out.gpkg", **options):
    """Screen a hospital and a warehouse, and return the output's path."""
    frame = gpd.GeoDataFrame({"use": ["hospital", "warehouse"]}, geometry=geometries, crs=4326)
    frame.to_parquet(directory / "in.parquet")
    hazard.screen_file(
        directory / "in.parquet", directory / name, risk_category="by-use", **options
    )
    return directory / name


@pytest.fixture
def render_colors(call_qgis, tmp_path):
    def render_file(path, bounds):
        call_qgis("open_file", path=path, bounds=bounds, image_path=tmp_path / "map.png")
        return list_colors(tmp_path / "map.png")

    return render_file


def test_legend_has_colors_of_page(call_qgis, tmp_path):
    path = screen_geometries(tmp_path, [HOSPITAL.centroid, WAREHOUSE.centroid])
    [layer] = call_qgis("open_file", path=path)
    assert layer["legend"] == LEGEND
    page_colors = re.findall("#[0-9a-f]{6}", PAGE_CSS_PATH.read_text("utf-8"))
    assert {color for _, color in LEGEND} <= set(page_colors)


@pytest.mark.parametrize(
    "geometries",
    [
        [HOSPITAL.centroid, WAREHOUSE.centroid],
        [HOSPITAL, WAREHOUSE],
        [HOSPITAL, WAREHOUSE.centroid],
    ],
    ids=["points", "footprints", "mixed"],
)
def test_every_row_is_visible_at_state_and_site_scale(render_colors, tmp_path, geometries):
    path = screen_geometries(tmp_path, geometries)
    assert {REQUIRED_COLOR, NOT_REQUIRED_COLOR} <= render_colors(path, OKLAHOMA_BOUNDS)
    colors = render_colors(path, HOSPITAL.buffer(0.001).bounds)
    assert REQUIRED_COLOR in colors and NOT_REQUIRED_COLOR not in colors


def test_county_layer_is_translucent_in_colors_of_brief(call_qgis, render_colors, tmp_path):
    path = screen_geometries(tmp_path, [HOSPITAL, WAREHOUSE], group_by="site_county")
    layers = {layer["name"]: layer for layer in call_qgis("open_file", path=path)}
    assert layers.keys() == {"out", "counties"}
    shades = dict(layers["counties"]["legend"])
    assert shades["All required"] == REQUIRED_COLOR and len(shades) == 7
    [color] = render_colors(path, (-95.91, 36.09, -95.89, 36.11))  # within Tulsa County
    expected_rgb = [0.4 * value + 0.6 * 255 for value in bytes.fromhex(REQUIRED_COLOR[1:])]
    assert list(bytes.fromhex(color[1:])) == pytest.approx(expected_rgb, abs=1)


@pytest.mark.parametrize("style_name", ["mine", "tornado-hazard"])
def test_rerun_keeps_style_that_user_saved(call_qgis, tmp_path, style_name):
    path = screen_geometries(tmp_path, [HOSPITAL, WAREHOUSE])
    call_qgis("save_default_style", path=path, layer_name="out", style_name=style_name, label="Act")
    screen_geometries(tmp_path, [HOSPITAL, WAREHOUSE])
    [layer] = call_qgis("open_file", path=path)
    assert layer["legend"][0] == ["Act", REQUIRED_COLOR]


@pytest.mark.parametrize("name", ["out.gdb", "out.fgb"])
def test_qgis_opens_mixed_geometry_types(call_qgis, tmp_path, name):
    path = screen_geometries(tmp_path, [HOSPITAL, WAREHOUSE.centroid], name)
    layers = call_qgis("open_file", path=path)
    assert sorted(row["outlook"] for layer in layers for row in layer["rows"]) == [
        "not_required",
        "required",
    ]
