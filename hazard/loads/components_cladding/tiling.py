"""The division of a roof into constructible C&C zones.

The zones have square corners and no slivers, and are nowhere less severe than the figures of
Chapter 30.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from hazard.building.polygons import extract_polygons
from hazard.building.roofs.corners import Polyline, build_edge_strips
from hazard.building.roofs.zone_layouts import CornerRegion, RoofPlan, ZoneLayer, offset_polygon

# A board of roof insulation is 4 ft wide, so a narrower strip is a sliver.
_MIN_WIDTH_FT = 4.0
_EPSILON_FT = 1e-6
_NEGLIGIBLE_AREA_FT2 = 1e-2
_MITER_LIMIT = 10
_MAX_LINES_PER_OVERLAY = 16
# The fraction of a sliver's perimeter that a more severe zone must border to absorb it.
_MIN_SHARED_PERIMETER = 0.2


class StepRegion(NamedTuple):
    """The `region` near a higher segment, in which zones are sized by that segment's `h_ft`."""

    segment_name: str
    h_ft: float
    region: BaseGeometry


def select_governing_steps(area: BaseGeometry, steps: Sequence[StepRegion]) -> list[StepRegion]:
    """Return the steps, highest first, that reach a part of `area` that no higher one does."""
    governing_steps = []
    for step in sorted(steps, key=lambda step: -step.h_ft):
        if not area.intersects(step.region):
            continue
        remainder = area - step.region
        if remainder.area < area.area - _NEGLIGIBLE_AREA_FT2:
            governing_steps.append(step)
            area = remainder
    return governing_steps


def _extract_polygons(geometry: BaseGeometry) -> BaseGeometry:
    """Return the polygons of `geometry`, without its lines, points and negligible areas."""
    if isinstance(geometry, shapely.Polygon) and geometry.area > _NEGLIGIBLE_AREA_FT2:
        return geometry
    return extract_polygons(geometry, _NEGLIGIBLE_AREA_FT2)


def _dilate_sliver(sliver: BaseGeometry) -> BaseGeometry:
    return offset_polygon(sliver, 20 * _EPSILON_FT, _MITER_LIMIT)


def _build_corner_ls(
    roof: RoofPlan, sizes: list[tuple[CornerRegion, BaseGeometry | None]]
) -> list[BaseGeometry]:
    """Return a complete L at each corner, with the longest leg and greatest depth that apply.

    Each of `sizes` has the region in which it applies, or None if that is the whole roof.
    """
    legs_by_depth: dict[float, list[Polyline]] = {}
    for corner in roof.outside_corners:
        corner_sizes = [
            size
            for size, region in sizes
            if region is None
            or shapely.intersects(
                region, build_edge_strips(corner.extract_legs(size.leg_ft), size.depth_ft)
            ).any()
        ]
        if corner_sizes:
            leg_ft = max(size.leg_ft for size in corner_sizes)
            depth_ft = max(size.depth_ft for size in corner_sizes)
            legs_by_depth.setdefault(depth_ft, []).extend(corner.extract_legs(leg_ft))
    return [
        strip
        for depth_ft, legs in legs_by_depth.items()
        for strip in build_edge_strips(legs, depth_ft)
    ]


def _list_sizing_heights(
    roof: RoofPlan, h_ft: float, steps: Sequence[StepRegion]
) -> list[tuple[float, BaseGeometry | None]]:
    """Return each h that sizes a zone, with its region, or None if that is the whole roof."""
    heights: list[tuple[float, BaseGeometry | None]] = [(h_ft, None)]
    for step in reversed(steps):
        if step.region.covers(roof.outline):
            # It supersedes every lower height.
            heights = [(step.h_ft, None)]
        else:
            heights.append((step.h_ft, step.region))
    return heights


def _union_layers(
    roof: RoofPlan,
    layers: Sequence[ZoneLayer],
    a_ft: float,
    h_ft: float,
    steps: Sequence[StepRegion],
) -> BaseGeometry:
    """Return the area that one zone's layers cover."""
    areas = []
    corner_sizes = []
    for layer in layers:
        layer_steps = steps if layer.is_sized_by_height else ()
        for height_ft, region in _list_sizing_heights(roof, h_ft, layer_steps):
            extent = layer.build_region(roof, a_ft, height_ft)
            if isinstance(extent, CornerRegion):
                corner_sizes.append((extent, region))
            else:
                areas.append(extent if region is None else extent & region)
    if corner_sizes:
        areas += _build_corner_ls(roof, corner_sizes)
    if any(area is roof.outline for area in areas):
        return roof.outline
    return _union_areas(areas)


def _find_slivers(area: BaseGeometry, min_width_ft: float) -> list[BaseGeometry]:
    """Return the parts of `area` narrower than `min_width_ft`, and fragments little wider."""
    # Simplify first, because the offset would turn a microscopic jog into a bevel.
    simplified = shapely.simplify(area, 20 * _EPSILON_FT)
    eroded = offset_polygon(simplified, -min_width_ft / 2, _MITER_LIMIT)
    eroded_parts = shapely.get_parts(eroded)
    is_fragment = shapely.area(eroded_parts) < min_width_ft**2
    if is_fragment.any():
        eroded = shapely.multipolygons(eroded_parts[~is_fragment]) or shapely.Polygon()
    wide_area = offset_polygon(eroded, min_width_ft / 2 + 5 * _EPSILON_FT, _MITER_LIMIT)
    if abs(wide_area.area - area.area) < _NEGLIGIBLE_AREA_FT2:
        return []
    return [
        part for part in shapely.get_parts(area - wide_area) if part.area > _NEGLIGIBLE_AREA_FT2
    ]


def clip_band(roof: BaseGeometry, extent: BaseGeometry) -> BaseGeometry:
    """Return the part of `roof` within `extent`, plus any sliver that it would leave beside it."""
    band = _extract_polygons(roof & extent)
    remainder = _extract_polygons(roof - extent)
    if band.is_empty or remainder.is_empty:
        return band
    slivers = [
        _dilate_sliver(sliver)
        for sliver in _find_slivers(remainder, _MIN_WIDTH_FT)
        if sliver.dwithin(band, _EPSILON_FT)
    ]
    return _extract_polygons(roof & shapely.union_all([extent, *slivers])) if slivers else band


def _measure_lengths_within_ft(
    lines: NDArray[np.object_], area: BaseGeometry
) -> NDArray[np.float64]:
    """Return the length of each of `lines` that is inside `area`.

    An intersection takes time in proportion to the vertices of `area`, so many lines are divided
    in two, recursively, and each half is intersected with only the part of `area` around it.
    """
    if len(lines) <= _MAX_LINES_PER_OVERLAY:
        return np.asarray(shapely.length(shapely.intersection(lines, area)))
    origins_ft = shapely.bounds(lines)[:, :2]
    longer_axis = np.ptp(origins_ft, axis=0).argmax()
    lengths_ft = np.zeros(len(lines))
    for indexes in np.array_split(origins_ft[:, longer_axis].argsort(), 2):
        window = shapely.box(*shapely.total_bounds(lines[indexes]) + np.array([-1, -1, 1, 1]))
        nearby_area = extract_polygons(area & window, least_ft2=0.0)
        lengths_ft[indexes] = _measure_lengths_within_ft(lines[indexes], nearby_area)
    return lengths_ft


def _group_by_adjacent_zone(
    slivers: list[BaseGeometry], zones: dict[str, BaseGeometry], min_fraction: float
) -> dict[str | None, list[BaseGeometry]]:
    """Group slivers by the zone that borders most of each.

    A sliver is under None unless that zone borders over `min_fraction` of its perimeter.
    """
    if not slivers:
        return {}
    perimeters = np.array(
        [offset_polygon(sliver, 100 * _EPSILON_FT).boundary for sliver in slivers]
    )
    lengths_ft = np.array([_measure_lengths_within_ft(perimeters, area) for area in zones.values()])
    has_neighbor = lengths_ft.max(axis=0) > min_fraction * shapely.length(perimeters)
    zone_names = list(zones)
    groups = defaultdict(list)
    for index, sliver in enumerate(slivers):
        zone_name = zone_names[lengths_ft[:, index].argmax()] if has_neighbor[index] else None
        groups[zone_name].append(sliver)
    return dict(groups)


def _union_areas(areas: list[BaseGeometry]) -> BaseGeometry:
    return areas[0] if len(areas) == 1 else shapely.union_all(areas)


def _compute_min_width_ft(layers: Sequence[ZoneLayer], a_ft: float, h_ft: float) -> float:
    """Return the width below which a part of the zone of `layers` is a sliver."""
    # A band that the figure makes narrow is no sliver, nor is the 2/3 of it behind a corner's L.
    sizes_ft = [
        size_ft for layer in layers for size_ft in layer.compute_dimensions_ft(a_ft, h_ft).values()
    ]
    return min([_MIN_WIDTH_FT, *(0.66 * size_ft for size_ft in sizes_ft)])


def tile_roof(
    roof: RoofPlan,
    area: BaseGeometry,
    layers: Sequence[ZoneLayer],
    a_ft: float,
    h_ft: float,
    steps: Sequence[StepRegion] = (),
) -> dict[str, BaseGeometry]:
    """Divide a roof into the zones of its figure in Chapter 30.

    Zones are assigned from the most severe down. A sliver joins an adjacent, more severe zone, or
    else is widened into the less severe area.

    Args:
        roof: The whole roof, whose edges locate the zones.
        area: The part of it to divide.
        layers: The figure's zone definitions, by increasing severity. The first is the interior.
        a_ft: The edge distance a.
        h_ft: The roof's mean height.
        steps: The regions in which a higher segment's h applies, highest first.

    Returns:
        The polygons of each zone by its name, least severe first.
    """
    zone_names = list(dict.fromkeys(layer.zone for layer in layers))
    zones: dict[str, BaseGeometry] = {}
    unassigned = area
    for rank, name in reversed(list(enumerate(zone_names))):
        is_interior = rank == 0
        zone_layers = [layer for layer in layers if layer.zone == name]
        zone_area = unassigned
        remainder = shapely.Polygon()
        if not is_interior and not unassigned.is_empty:
            extent = _union_layers(roof, zone_layers, a_ft, h_ft, steps)
            if extent is not roof.outline:
                # A more severe zone grows more, so that coincident edges leave no gap.
                extent = offset_polygon(extent, _EPSILON_FT * rank)
                zone_area = _extract_polygons(unassigned & extent)
                remainder = _extract_polygons(unassigned - extent)
        if zones and not zone_area.is_empty:
            min_width_ft = _compute_min_width_ft(zone_layers, a_ft, h_ft)
            min_fraction = 0.0 if is_interior else _MIN_SHARED_PERIMETER
            slivers = _find_slivers(zone_area, min_width_ft)
            for adjacent, group in _group_by_adjacent_zone(slivers, zones, min_fraction).items():
                if adjacent:
                    dilated = _union_areas([_dilate_sliver(sliver) for sliver in group])
                    zones[adjacent] = _extract_polygons(zones[adjacent] | (zone_area & dilated))
                    zone_area = _extract_polygons(zone_area - dilated)
                elif not remainder.is_empty:
                    widened = _union_areas(
                        [offset_polygon(sliver, min_width_ft / 2) for sliver in group]
                    )
                    zone_area = _extract_polygons(zone_area | (remainder & widened))
                    remainder = _extract_polygons(remainder - widened)
        zones[name] = zone_area
        unassigned = remainder
    return dict(reversed(zones.items()))
