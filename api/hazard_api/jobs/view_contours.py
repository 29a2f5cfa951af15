"""Compute contours and a legend for a map view in which a layer's contours are too sparse."""

import math
from typing import Any

import contourpy
import numpy as np

import hazard
from hazard_api.jobs import tiles

_SAMPLE_ROW_COUNT = 90
_SAMPLE_COLUMN_COUNT = 120
_CONTOUR_INTERVALS_MPH = (0.2, 0.5, 1, 2, 5, 10, 20)
_MIN_VISIBLE_LEVELS = 4


def compute_view_contours(
    layers: hazard.MapLayers, layer_id: str, bounds: tuple[float, float, float, float]
) -> dict[str, Any] | None:
    """Compute contours at the finest interval that a legend can show for one view.

    Args:
        layers: The map layers.
        layer_id: The ID of a speed layer.
        bounds: The view's west, south, east and north edges, in degrees.

    Returns:
        The view's speed range, contour levels, legend and GeoJSON contours. A view of constant
        speed has no levels. None if the view has no data, or already shows enough contours.
    """
    west, south, east, north = bounds
    layer = layers.layers[layer_id]
    lat = np.linspace(south, north, _SAMPLE_ROW_COUNT)
    lon = np.linspace(west, east, _SAMPLE_COLUMN_COUNT)
    speeds_mph = np.ma.masked_invalid(layers.speeds_mph(layer_id, lat[:, None], lon[None, :]))
    if not speeds_mph.count():
        return None
    min_mph = round(float(speeds_mph.min()), 1)
    max_mph = round(float(speeds_mph.max()), 1)
    visible_level_count = sum(min_mph < level_mph <= max_mph for level_mph in layer.levels_mph)
    if visible_level_count >= _MIN_VISIBLE_LEVELS:
        return None
    levels_mph = _select_levels(min_mph, max_mph)
    generator = contourpy.contour_generator(lon, lat, speeds_mph, line_type="Separate")
    return {
        "low_mph": min_mph,
        "high_mph": max_mph,
        "levels_mph": levels_mph,
        "legend": tiles.build_legend(layer.kind, levels_mph, layer.levels_mph),
        "features": [_trace_contour(generator, level_mph) for level_mph in levels_mph],
    }


def _select_levels(min_mph: float, max_mph: float) -> tuple[float, ...]:
    """Return the multiples, within the range, of the smallest interval that fits a legend."""
    for interval_mph in _CONTOUR_INTERVALS_MPH:
        min_multiple = math.floor(round(min_mph / interval_mph, 6))
        max_multiple = math.floor(round(max_mph / interval_mph, 6))
        if max_multiple - min_multiple <= tiles.MAX_VIEW_LEVELS:
            multiples = range(min_multiple + 1, max_multiple + 1)
            return tuple(round(multiple * interval_mph, 1) for multiple in multiples)
    return ()


def _trace_contour(generator: Any, level_mph: float) -> dict[str, Any]:
    lines = generator.lines(level_mph - tiles.LEVEL_TOLERANCE_MPH)
    coordinates = [line.round(5).tolist() for line in lines]
    geometry = {"type": "MultiLineString", "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": {"mph": level_mph}}
