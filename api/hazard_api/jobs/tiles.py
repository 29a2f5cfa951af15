"""Render a speed grid as XYZ tiles, and build the matching legend."""

import io
from itertools import pairwise
from typing import Any

import numpy as np
from PIL import Image, ImageColor

import hazard

MAX_ZOOM = 22
# The maximum number of contour levels that are computed for one map view.
MAX_VIEW_LEVELS = 8
# Places a region whose speed is exactly a level inside that level's contour.
LEVEL_TOLERANCE_MPH = 0.005

_TILE_SIZE_PX = 256
# The fraction of the color ramp that MAX_VIEW_LEVELS levels span.
_VIEW_RAMP_FRACTION = 0.5
# Lightness decreases monotonically, so the order is clear with color blindness and in grayscale.
_COLOR_RAMPS = {
    "vt": ("#f7f2e6", "#fbdfae", "#f8b583", "#e98572", "#c25c7c", "#86437f", "#45306b"),
    "v": ("#f4f7e6", "#cfe9c6", "#93d0c0", "#57acc0", "#3a80b2", "#34549a", "#262a66"),
}


def build_legend(
    speed_type: str, levels_mph: tuple[float, ...], layer_levels_mph: tuple[int, ...] = ()
) -> list[dict[str, Any]]:
    """Assign a color to each speed class.

    Args:
        speed_type: "vt" or "v", which selects the color ramp.
        levels_mph: The class boundaries, in ascending order.
        layer_levels_mph: The layer's default levels, if `levels_mph` are for one view. The classes
            then use only the part of the ramp around their color in the default legend.

    Returns:
        `from_mph`, `to_mph` and `colour` for each class, including the two open-ended ones.
    """
    ramp = np.array([ImageColor.getrgb(color) for color in _COLOR_RAMPS[speed_type]])
    ramp_start = 0.0
    ramp_span = 1.0
    if layer_levels_mph and levels_mph:
        ramp_span = _VIEW_RAMP_FRACTION * max(len(levels_mph), 3) / MAX_VIEW_LEVELS
        layer_fractions = np.linspace(0, 1, len(layer_levels_mph))
        ramp_center = np.interp(np.mean(levels_mph), layer_levels_mph, layer_fractions)
        ramp_start = np.clip(ramp_center - ramp_span / 2, 0, 1 - ramp_span)
    fractions = np.linspace(ramp_start, ramp_start + ramp_span, len(levels_mph) + 1)
    ramp_indexes = fractions * (len(ramp) - 1)
    channels = [np.interp(ramp_indexes, np.arange(len(ramp)), channel) for channel in ramp.T]
    colors = np.column_stack(channels).round().astype(np.uint8)
    ranges_mph = pairwise((None, *levels_mph, None))
    return [
        {"from_mph": from_mph, "to_mph": to_mph, "colour": f"#{color.tobytes().hex()}"}
        for (from_mph, to_mph), color in zip(ranges_mph, colors, strict=True)
    ]


def render_tile(
    layers: hazard.MapLayers,
    layer_id: str,
    zoom: int,
    x: int,
    y: int,
    view_levels_mph: tuple[float, ...] = (),
) -> bytes:
    """Render one Web Mercator tile.

    Args:
        layers: The map layers.
        layer_id: The ID of a speed layer.
        zoom: The zoom level.
        x: The tile's column, from the west.
        y: The tile's row, from the north.
        view_levels_mph: Class boundaries that replace the layer's, in ascending order.

    Returns:
        A paletted PNG that is transparent where the layer has no data.
    """
    pixel_centers = (np.arange(_TILE_SIZE_PX) + 0.5) / _TILE_SIZE_PX
    lon = (x + pixel_centers) / 2**zoom * 360 - 180
    lat = np.degrees(np.arctan(np.sinh(np.pi * (1 - 2 * (y + pixel_centers) / 2**zoom))))
    speeds_mph = layers.speeds_mph(layer_id, lat[:, None], lon[None, :])

    layer = layers.layers[layer_id]
    levels_mph = view_levels_mph or layer.levels_mph
    layer_levels_mph = layer.levels_mph if view_levels_mph else ()
    colors = [entry["colour"] for entry in build_legend(layer.kind, levels_mph, layer_levels_mph)]
    nodata_index = len(colors)
    palette_indexes = np.digitize(speeds_mph + LEVEL_TOLERANCE_MPH, levels_mph).astype(np.uint8)
    palette_indexes[np.isnan(speeds_mph)] = nodata_index

    image = Image.fromarray(palette_indexes)
    image.putpalette(bytes.fromhex("".join(colors).replace("#", "") + "ffffff"))
    buffer = io.BytesIO()
    image.save(buffer, "PNG", transparency=nodata_index)
    return buffer.getvalue()
