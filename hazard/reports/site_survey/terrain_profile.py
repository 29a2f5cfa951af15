"""Draw the terrain profile in the governing wind direction, with H and Lh dimensioned."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from hazard.reports.drawing import Drawing
from hazard.site.terrain.analysis import WindSector
from hazard.site.terrain.profiles import TerrainProfile
from hazard.site.terrain.topography import TopographicFeature

_WIDTH_PX = 720
_HEIGHT_PX = 170
# The plot area, in page coordinates.
_LEFT_PX = 52
_RIGHT_PX = 712
_TOP_PX = 24
_BOTTOM_PX = 146
# With no topographic feature, these ranges keep flat terrain from looking steep.
_FLAT_HALF_LENGTH_FT = 5000.0
_FLAT_MIN_RELIEF_FT = 100.0


class _PlotAxes(NamedTuple):
    """The ranges of the plot. Distance is measured downwind from the site."""

    start_ft: float
    end_ft: float
    min_elevation_ft: float
    elevation_range_ft: float

    @property
    def x_px_per_ft(self) -> float:
        return (_RIGHT_PX - _LEFT_PX) / (self.end_ft - self.start_ft)

    @property
    def y_px_per_ft(self) -> float:
        return (_BOTTOM_PX - _TOP_PX) / self.elevation_range_ft

    def to_page(self, distance_ft: float, elevation_ft: float) -> tuple[float, float]:
        x_px = _LEFT_PX + (distance_ft - self.start_ft) * self.x_px_per_ft
        y_px = _BOTTOM_PX - (elevation_ft - self.min_elevation_ft) * self.y_px_per_ft
        return x_px, y_px


def _select_distance_range_ft(
    profile: TerrainProfile, feature: TopographicFeature | None
) -> tuple[float, float]:
    """Return the range that shows both the site and the feature, within the sampled profile."""
    start_ft = -_FLAT_HALF_LENGTH_FT
    end_ft = _FLAT_HALF_LENGTH_FT
    if feature:
        span_ft = 4 * max(feature.half_length_ft, feature.height_ft)
        start_ft = min(-feature.x_ft - span_ft, -span_ft / 4)
        end_ft = max(-feature.x_ft + 0.75 * span_ft, span_ft / 4)
    return max(start_ft, profile.along_ft[0]), min(end_ft, profile.along_ft[-1])


def _list_ticks(minimum: float, maximum: float, max_interval_count: int) -> list[float]:
    """Return ticks at a step of 1, 2 or 5 times a power of 10."""
    span = maximum - minimum
    magnitude = 10 ** math.floor(math.log10(span / max_interval_count))
    steps = (multiple * magnitude for multiple in (1, 2, 5, 10))
    step = next(step for step in steps if span / step <= max_interval_count)
    indexes = range(math.ceil(minimum / step), math.floor(maximum / step) + 1)
    return [step * index for index in indexes]


def _draw_ticks(drawing: Drawing, axes: _PlotAxes) -> None:
    for distance_ft in _list_ticks(axes.start_ft, axes.end_ft, 9):
        x_px, _ = axes.to_page(distance_ft, 0)
        drawing.add_geometry(
            shapely.LineString([(x_px, _BOTTOM_PX), (x_px, _BOTTOM_PX + 4)]), "thin"
        )
        drawing.add_label(min(x_px, _RIGHT_PX - 10), _BOTTOM_PX + 13, f"{distance_ft:,.0f}")
    max_elevation_ft = axes.min_elevation_ft + axes.elevation_range_ft
    for elevation_ft in _list_ticks(axes.min_elevation_ft, max_elevation_ft, 5):
        _, y_px = axes.to_page(0, elevation_ft)
        drawing.add_geometry(shapely.LineString([(_LEFT_PX - 4, y_px), (_LEFT_PX, y_px)]), "thin")
        drawing.add_label(_LEFT_PX - 7, y_px, f"{elevation_ft:,.0f}", "end")


def _draw_feature_dimensions(
    drawing: Drawing, feature: TopographicFeature, axes: _PlotAxes
) -> None:
    """Dimension H and Lh as Fig. 26.8-1 defines them."""
    crest_distance_ft = -feature.x_ft
    crest_elevation_ft = feature.crest_elevation_ft
    crest_x, crest_y = axes.to_page(crest_distance_ft, crest_elevation_ft)
    _, base_y = axes.to_page(crest_distance_ft, crest_elevation_ft - feature.height_ft)
    half_x, half_y = axes.to_page(
        crest_distance_ft - feature.half_length_ft, crest_elevation_ft - feature.height_ft / 2
    )
    drawing.add_geometry(shapely.LineString([(_LEFT_PX, base_y), (crest_x, base_y)]), "thin dashed")
    drawing.add_dimension((crest_x, crest_y), (crest_x, base_y))
    drawing.add_dimension((half_x, half_y), (crest_x, half_y))
    drawing.add_label(crest_x + 6, (half_y + base_y) / 2, f"H = {feature.height_ft:,.0f}", "strong")
    drawing.add_label(half_x - 8, half_y - 6, f"Lh = {feature.half_length_ft:,.0f}", "end strong")


def draw_terrain_profile(profile: TerrainProfile, sector: WindSector) -> Drawing:
    """Draw an elevation profile through the site, with the wind from left to right.

    Args:
        profile: The sampled elevations.
        sector: The wind direction, with its Kzt and any topographic feature.

    Returns:
        The drawing, with distances and elevations in ft.
    """
    feature = sector.feature
    start_ft, end_ft = _select_distance_range_ft(profile, feature)
    distances_ft = np.linspace(start_ft, end_ft, _RIGHT_PX - _LEFT_PX)
    elevations_ft = np.interp(distances_ft, profile.along_ft, profile.z_ft)
    if feature:
        lowest_ft = min(elevations_ft.min(), feature.crest_elevation_ft - feature.height_ft)
        relief_ft = float(elevations_ft.max() - lowest_ft)
        finding = f"{feature.shape}, Kzt = {sector.kzt:.2f}"
    else:
        lowest_ft = elevations_ft.min()
        relief_ft = max(float(elevations_ft.max() - lowest_ft), _FLAT_MIN_RELIEF_FT)
        finding = "no topographic speed-up"
    axes = _PlotAxes(start_ft, end_ft, lowest_ft - 0.1 * relief_ft, 1.1 * relief_ft)

    exaggeration = axes.y_px_per_ft / axes.x_px_per_ft
    caption = (
        f"Terrain profile for wind from the {sector.direction} ({profile.bearing_deg:.0f}°), left "
        f"to right: {finding}. Distances and elevations are in ft, with a vertical exaggeration "
        f"of {exaggeration:.1f}."
    )
    drawing = Drawing(caption, _WIDTH_PX, _HEIGHT_PX)
    surface = list(map(axes.to_page, distances_ft, elevations_ft, strict=True))
    ground = shapely.Polygon([*surface, (_RIGHT_PX, _BOTTOM_PX), (_LEFT_PX, _BOTTOM_PX)])
    drawing.add_geometry(ground, "ground")
    _draw_ticks(drawing, axes)
    if feature:
        _draw_feature_dimensions(drawing, feature, axes)
    x_px, y_px = axes.to_page(0, float(np.interp(0, distances_ft, elevations_ft)))
    drawing.add_geometry(
        shapely.Polygon([(x_px, y_px), (x_px - 4, y_px - 9), (x_px + 4, y_px - 9)]), "site"
    )
    drawing.add_label(x_px, y_px - 16, "Site", "middle strong")
    return drawing
