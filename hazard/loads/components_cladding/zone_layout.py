"""The C&C zones of each segment, as descriptions and as plan geometry.

They do not depend on the speed, so they are cached on the geometry. Copy a zone to modify it.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import shapely
from shapely.geometry.base import BaseGeometry

from hazard.asce7 import cladding
from hazard.asce7.coefficient import SourceConfidence
from hazard.building.geometry.building_geometry import BuildingGeometry
from hazard.building.geometry.export import export_lines, export_polygons
from hazard.building.geometry.plan import ADJACENCY_TOLERANCE_FT, merge_outlines
from hazard.building.geometry.segment import BuildingSegment
from hazard.building.roofs.corners import split_at_corners
from hazard.building.roofs.flat import FlatRoof
from hazard.building.roofs.zone_layouts import RoofPlan, ZoneLayer, offset_polygon
from hazard.loads.components_cladding import coefficients
from hazard.loads.components_cladding.tiling import (
    StepRegion,
    clip_band,
    select_governing_steps,
    tile_roof,
)
from hazard.loads.trace.terms import cache_method
from hazard.results import Zone

# Beside a sloped roof, a lower wall is not treated as a step.
_MIN_SLOPED_STEP_FT = 2.0


class _RoofStep(NamedTuple):
    """A higher segment near a roof (Fig. 30.3-3).

    Attributes:
        higher_segment: The higher segment.
        influence_ft: The distance from it within which its h sizes the roof's zones.
        band_width_ft: The width of the band of downward pressure beside it.
    """

    higher_segment: BuildingSegment
    influence_ft: float
    band_width_ft: float


def compute_roof_edge_distance_ft(shape: BuildingGeometry, is_tall: bool = False) -> float:
    """Return a roof's edge distance a, by Section 30.4 if `is_tall` and otherwise Section 30.3."""
    return shape.roof_shape.compute_edge_distance(shape.min_width_ft, shape.h_ft, is_tall).value


def _compute_wall_edge_distance_ft(shape: BuildingGeometry, is_tall: bool = False) -> float:
    return cladding.compute_edge_distance(
        shape.min_width_ft, shape.h_ft, shape.slope_deg, is_tall
    ).value


def _measure_step_height_ft(higher: BuildingSegment, lower: BuildingSegment) -> float:
    """Return the height of the wall of `higher` above the roof of `lower`, to a gable's peak."""
    if higher.has_flat_roof and lower.has_flat_roof:
        return higher.h_ft - lower.h_ft
    height_ft = higher.eave_ft - lower.eave_ft
    if higher.has_gable_facing(lower):
        # Beside another sloped roof, only the part above that roof's ridge counts.
        height_ft = max(height_ft, higher.ridge_ft - lower.ridge_ft)
    return height_ft if height_ft >= _MIN_SLOPED_STEP_FT else 0.0


def _find_steps(shape: BuildingGeometry, segment: BuildingSegment) -> list[_RoofStep]:
    """Return the steps whose influence reaches a segment's roof, even if they do not touch it."""
    steps = []
    for other in shape.segments:
        if other is segment:
            continue
        height_ft = _measure_step_height_ft(other, segment)
        if height_ft <= 0:
            continue
        influence_ft, band_width_ft = cladding.compute_step_bands(height_ft)
        if segment.roof.distance(other.outline) < influence_ft:
            steps.append(_RoofStep(other, influence_ft, band_width_ft))
    return steps


def _select_corner_confidence(outline: BaseGeometry) -> SourceConfidence | None:
    """Return a corner zone's source confidence. The figures define corners only on a rectangle."""
    return "single" if outline.area < 0.999 * outline.envelope.area else None


def _find_continuous_roof(shape: BuildingGeometry, segment: BuildingSegment) -> BaseGeometry:
    """Return the roof that includes a segment's. Flat roofs at one height have no edge between."""
    if segment.has_flat_roof:
        for roof in shape.roofs:
            if roof.has_flat_roof and roof.h_ft == segment.h_ft:
                return roof.roof
    return segment.roof


def _build_step_region(segment: BuildingSegment, step: _RoofStep) -> StepRegion:
    higher = step.higher_segment
    region = segment.to_roof_axes(offset_polygon(higher.outline, step.influence_ft))
    return StepRegion(higher.name, max(higher.h_ft, segment.h_ft), region)


def _describe_extent(layers: list[ZoneLayer], has_steps: bool) -> str:
    first, *others = (layer.extent for layer in layers)
    extent = "; or ".join([first, *(text[0].lower() + text[1:] for text in others)])
    if has_steps:
        extent += ". Within 1.5hs of a step, h is that of the higher segment"
    return extent


def _collect_dimensions_ft(
    layers: list[ZoneLayer], a_ft: float, h_ft: float, steps: list[StepRegion]
) -> dict[str, float]:
    """Return a zone's dimensions by symbol, with the multiples of each higher segment's h."""
    dimensions_ft: dict[str, float] = {}
    for layer in layers:
        dimensions_ft |= layer.compute_dimensions_ft(a_ft, h_ft)
    for step in steps:
        for layer in layers:
            for symbol, size_ft in layer.compute_dimensions_ft(a_ft, step.h_ft).items():
                if symbol.endswith("h"):
                    dimensions_ft[f"{symbol} of {step.segment_name}"] = size_ft
    return dimensions_ft


def _build_segment_zones(
    shape: BuildingGeometry, segment: BuildingSegment, figures: Sequence[str], surface: str
) -> list[Zone]:
    """Return the zones of a roof or an underside. A second figure only enlarges the edge zones."""
    segment_shape = replace(shape, segment=segment)
    a_ft = compute_roof_edge_distance_ft(
        segment_shape, is_tall=cladding.TALL_BUILDING_FIGURE in figures
    )
    is_underside = surface == "underside"
    steps = [] if is_underside else _find_steps(shape, segment)
    outline = segment.roof if is_underside else _find_continuous_roof(shape, segment)
    roof = RoofPlan(segment.to_roof_axes(outline), _compute_wall_edge_distance_ft(segment_shape))
    area = roof.outline if outline is segment.roof else segment.roof

    layers = list(segment.roof_shape.get_zone_layers(figures[0]))
    for figure in figures[1:]:
        layers += segment.roof_shape.get_zone_layers(figure)[1:]
    step_regions = []
    if any(layer.is_sized_by_height for layer in layers):
        candidates = [_build_step_region(segment, step) for step in steps]
        step_regions = select_governing_steps(area, candidates)
    is_stepped = bool(step_regions) or any(
        segment.roof.dwithin(step.higher_segment.outline, ADJACENCY_TOLERANCE_FT) for step in steps
    )

    zones = []
    for name, geometry in tile_roof(roof, area, layers, a_ft, segment.h_ft, step_regions).items():
        zone_layers = [layer for layer in layers if layer.zone == name]
        extent = _describe_extent(zone_layers, has_steps=bool(step_regions))
        confidence = next((layer.mark for layer in zone_layers if layer.mark), None)
        if is_stepped:
            confidence = "unconfirmed"
        elif confidence is None and name == "3":
            confidence = _select_corner_confidence(roof.outline)
        zones.append(
            Zone(
                surface=surface,
                zone=name,
                figure=" and ".join(figures),
                extent=extent.replace("roof", "underside") if is_underside else extent,
                dimensions_ft=_collect_dimensions_ft(zone_layers, a_ft, segment.h_ft, step_regions),
                occurs=geometry.area > 1e-3,
                mark=confidence,
                level=segment.name,
                area_ft2=round(geometry.area, 3),
                polygons_ft=export_polygons(shape.plan, segment.from_roof_axes(geometry)),
            )
        )
    return zones


def build_figure_zones(
    shape: BuildingGeometry, segments: Sequence[BuildingSegment], figure: str, surface: str
) -> list[Zone]:
    """Lay out the zones of one figure on several roofs.

    Args:
        shape: The building.
        segments: The segments whose roofs are zoned.
        figure: The figure of Chapter 29 or 30 that defines the zones.
        surface: The zones' `surface` in the result.

    Returns:
        The zones, by segment and then by increasing severity.
    """
    zones = []
    for segment in segments:
        zones += _build_segment_zones(shape, segment, [figure], surface)
    return zones


@cache_method
def build_underside_zones(shape: BuildingGeometry) -> list[Zone]:
    """Return the zones of an underside, as a flat roof at its height (Fig. 30.3-2A or 30.4-1)."""
    outline = shape.plan.outline
    z_ft = shape.underside_ft
    flat_roof = FlatRoof(shape.length_ft, shape.width_ft, shape.slope_deg)
    floor = BuildingSegment(shape.segments[0].name, outline, outline, z_ft, z_ft, flat_roof)
    figure = coefficients.select_underside_figure(shape)
    return _build_segment_zones(shape, floor, [figure], "underside")


@cache_method
def build_roof_zones(shape: BuildingGeometry, segment_index: int) -> list[Zone]:
    """Return the zones of a segment's roof, by its figures in Sections 30.3 and 30.4.

    Raises:
        NotCoveredError: No figure covers the roof.
    """
    segment = shape.segments[segment_index]
    figures = coefficients.list_roof_figures(shape.with_cladding_segment(segment))
    return _build_segment_zones(shape, segment, figures, "roof")


@cache_method
def build_step_zones(shape: BuildingGeometry) -> list[Zone]:
    """Return the bands of downward pressure at steps (Fig. 30.3-3), which overlay roof zones."""
    zones = []
    for segment in shape.segments:
        steps = _find_steps(shape, segment)
        if not steps:
            continue
        bands = [offset_polygon(step.higher_segment.outline, step.band_width_ft) for step in steps]
        geometry = clip_band(segment.roof, shapely.union_all(bands))
        if not geometry.area:
            continue
        zones.append(
            Zone(
                surface="step",
                zone="4",
                figure=cladding.STEPPED_ROOF_FIGURE,
                extent="Within 1.5hs of a step of height hs, up to 100 ft, overlaying the roof zones",
                dimensions_ft={"1.5hs": max(step.band_width_ft for step in steps)},
                mark="unconfirmed",
                level=segment.name,
                area_ft2=round(geometry.area, 3),
                polygons_ft=export_polygons(shape.plan, geometry),
            )
        )
    return zones


def _split_walls(
    shape: BuildingGeometry, segment: BuildingSegment, a_ft: float
) -> dict[str, BaseGeometry]:
    """Return the plan lines of zones 4 and 5 on the walls just below a segment's roof.

    The corners are those of the union of the segments that reach that height.
    """
    search_radius_ft = 4 * a_ft + ADJACENCY_TOLERANCE_FT
    outlines = [
        other.outline
        for other in shape.segments
        if other.eave_ft >= segment.eave_ft
        and other.outline.dwithin(segment.outline, search_radius_ft)
    ]
    mass = merge_outlines(outlines)
    if segment.roof_shape.plan_is_round:
        # Suction on a cylinder is as high as at a corner, and can occur anywhere on it.
        lines_by_zone = {"4": shapely.MultiLineString(), "5": mass.boundary}
    else:
        interior, corners = split_at_corners(mass, _compute_wall_edge_distance_ft(shape), a_ft)
        lines_by_zone = {"4": interior, "5": corners}
    if len(shape.segments) == 1:
        return lines_by_zone
    segment_area = segment.outline.buffer(ADJACENCY_TOLERANCE_FT / 20, join_style="mitre")
    return {name: lines & segment_area for name, lines in lines_by_zone.items()}


@cache_method
def build_wall_zones(shape: BuildingGeometry) -> list[Zone]:
    """Return zones 4 and 5 of each segment that has exterior walls (Figs. 30.3-1 and 30.4-1)."""
    zones = []
    for segment in shape.walled_segments:
        segment_shape = shape.with_cladding_segment(segment)
        a_ft = _compute_wall_edge_distance_ft(segment_shape, segment_shape.tall_cladding)
        figures = [
            cladding.TALL_BUILDING_FIGURE if is_tall else "30.3-1"
            for is_tall in coefficients.list_wall_height_classes(segment_shape)
        ]
        extents = {"4": "More than a from a corner", "5": "Within a of a corner"}
        if segment.roof_shape.plan_is_round:
            extents["5"] = "All of a round wall"
        for name, lines in _split_walls(shape, segment, a_ft).items():
            lines_ft = export_lines(shape.plan, lines)
            zones.append(
                Zone(
                    surface="wall",
                    zone=name,
                    figure=" and ".join(figures),
                    extent=extents[name],
                    dimensions_ft={"a": a_ft},
                    occurs=bool(lines_ft),
                    mark=_select_corner_confidence(shape.plan.outline) if name == "5" else None,
                    level=segment.name,
                    lines_ft=lines_ft,
                )
            )
    return zones
