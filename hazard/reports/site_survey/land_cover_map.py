"""Draw the land cover around a site, with the upwind sectors and the fetch distances."""

import base64
import io
import math
from typing import NamedTuple

import numpy as np
import shapely
from PIL import Image, ImageColor

from hazard.reports.drawing import Drawing
from hazard.site.terrain.analysis import TerrainAnalysis
from hazard.site.terrain.land_cover import LandCover, round_up_height_ft
from hazard.site.terrain.roughness import SampleRays
from hazard.units import M_PER_FT

_MAP_SIZE_PX = 340
_CENTER_PX = _MAP_SIZE_PX / 2
_RADIUS_PX = 142
_RASTER_SIZE_PX = 400
# The color and label of each surface roughness class, indexed by its code in a land cover legend.
# The colors also differ in lightness, for grayscale printing.
_ROUGHNESS_LEGEND = (
    ("#4f8a5b", "Rough: forest, urban"),
    ("#a9c98f", "Rough or open: parks, shrub"),
    ("#f6edc4", "Open: crops, grass"),
    ("#d9b98c", "Open or smooth: barren"),
    ("#8fc1e8", "Smooth: water, ice"),
    ("#d5d5d5", "No data"),
)
_BACKGROUND_INDEX = len(_ROUGHNESS_LEGEND)


class LandCoverMap(NamedTuple):
    """A square raster image with a vector overlay.

    Attributes:
        overlay: The sectors, rings and labels.
        png_base64: The image.
        image_offset_px: The x and y of the image's top left corner in `overlay`.
        image_size_px: The image's width and height in `overlay`.
        legend: The color and label of each roughness class that the image contains.
    """

    overlay: Drawing
    png_base64: str
    image_offset_px: float
    image_size_px: float
    legend: list[tuple[str, str]]


def _sample_roughness(land_cover: LandCover, lat: float, lon: float, radius_m: float) -> np.ndarray:
    """Return a north-up raster of roughness codes, with the background index outside the radius."""
    axis_m = ((np.arange(_RASTER_SIZE_PX) + 0.5) / _RASTER_SIZE_PX * 2 - 1) * radius_m
    east_m, north_m = np.meshgrid(axis_m, -axis_m)
    is_inside = np.hypot(east_m, north_m) <= radius_m
    offsets_m = np.array([east_m[is_inside], north_m[is_inside]], np.float32)
    [classes], _ = land_cover.sample(np.array([lat]), np.array([lon]), offsets_m)
    pixels = np.full(is_inside.shape, _BACKGROUND_INDEX, np.uint8)
    pixels[is_inside] = land_cover.legend.surfaces[classes]
    return pixels


def _encode_png_base64(pixels: np.ndarray) -> str:
    colors = [*(color for color, _ in _ROUGHNESS_LEGEND), "#fff"]
    image = Image.fromarray(pixels)
    image.putpalette([channel for color in colors for channel in ImageColor.getrgb(color)])
    buffer = io.BytesIO()
    image.save(buffer, "PNG")
    return base64.b64encode(buffer.getvalue()).decode()


def _draw_overlay(terrain: TerrainAnalysis, rays: SampleRays) -> Drawing:
    ring_radii = ", ".join(f"{radius_ft:,.0f}" for radius_ft in rays.rings_ft)
    caption = (
        f"Land cover, with true north up. The rings at {ring_radii} ft are used to test for "
        f"Exposure B, and the outer ring at {rays.radius_ft:,.0f} ft for Exposure D."
    )
    drawing = Drawing(caption, _MAP_SIZE_PX, _MAP_SIZE_PX)
    center = shapely.Point(_CENTER_PX, _CENTER_PX)
    lines = [
        center.buffer(_RADIUS_PX * radius_ft / rays.radius_ft, 32).exterior
        for radius_ft in (*rays.rings_ft, rays.radius_ft)
    ]
    for index, sector in enumerate(terrain.sectors):
        bearing_rad = index * math.pi / 4
        unit_x = math.sin(bearing_rad)
        unit_y = -math.cos(bearing_rad)
        edge_point = (_CENTER_PX + _RADIUS_PX * unit_x, _CENTER_PX + _RADIUS_PX * unit_y)
        lines.append(shapely.LineString([center, edge_point]))
        exposure = str(sector.exposure_low)
        if sector.exposure_high != sector.exposure_low:
            exposure += f"–{sector.exposure_high}"
        label_x = _CENTER_PX + (_RADIUS_PX + 15) * unit_x
        label_y = _CENTER_PX + (_RADIUS_PX + 15) * unit_y
        drawing.add_label(label_x, label_y - 5, sector.direction)
        drawing.add_label(label_x, label_y + 6, exposure, "middle strong")
    drawing.add_geometry(shapely.GeometryCollection(lines), "thin")
    drawing.add_geometry(center.buffer(3), "site")
    return drawing


def draw_land_cover_map(
    terrain: TerrainAnalysis, lat: float, lon: float, height_ft: float
) -> LandCoverMap:
    """Draw the land cover that determines the exposure category (Section 26.7).

    Args:
        terrain: The terrain analysis. It must include land cover.
        lat: The site's latitude, in degrees.
        lon: The site's longitude, in degrees.
        height_ft: The mean roof height, which sets the fetch distances.

    Returns:
        The image, its overlay and its legend.
    """
    assert terrain.land_cover
    rays = SampleRays(float(round_up_height_ft(height_ft)))
    pixels = _sample_roughness(terrain.land_cover, lat, lon, rays.radius_ft * M_PER_FT)
    codes = np.unique(pixels[pixels != _BACKGROUND_INDEX]).tolist()
    return LandCoverMap(
        overlay=_draw_overlay(terrain, rays),
        png_base64=_encode_png_base64(pixels),
        image_offset_px=_CENTER_PX - _RADIUS_PX,
        image_size_px=2 * _RADIUS_PX,
        legend=[_ROUGHNESS_LEGEND[code] for code in codes],
    )
