"""Convert a building's geometry to result models, with coordinates as lists in user axes.

Rounded coordinates have 0.0 added, which turns -0.0 into 0.0.
"""

import cmath
from collections.abc import Iterator

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from hazard.building.geometry.building_geometry import BuildingGeometry
from hazard.building.geometry.faces import iter_roof_facets
from hazard.building.geometry.plan import Plan
from hazard.building.geometry.segment import BuildingSegment
from hazard.building.polygons import extract_polygons
from hazard.building.roofs.base import compute_area_vector
from hazard.results import BuildingPlan, Dimensions, Face, Line, Polygon, RoofLevel, Zone

_GRID_FT = 1e-5
_MIN_LINE_LENGTH_FT = 0.1


def _to_rounded_points(line: BaseGeometry) -> Line:
    points: Line = (shapely.get_coordinates(line).round(5) + 0.0).tolist()
    return points


def export_polygons(plan: Plan, area: BaseGeometry) -> list[Polygon]:
    """Convert an area in plan axes to lists of rings in user axes."""
    if area.is_empty:
        return []
    transformed = plan.to_user_axes(area)
    if not transformed.is_valid:
        # Rotation can make a sliver self-intersect, and snapping needs a valid geometry.
        transformed = shapely.make_valid(transformed, method="structure", keep_collapsed=False)
    snapped = extract_polygons(
        shapely.set_precision(transformed, _GRID_FT), least_ft2=min(1e-3, area.area / 2)
    )
    parts = shapely.get_parts(shapely.orient_polygons(shapely.simplify(snapped, 0)))
    return [[_to_rounded_points(ring) for ring in shapely.get_rings(part)] for part in parts]


def export_lines(plan: Plan, lines: BaseGeometry) -> list[Line]:
    """Convert lines in plan axes to lists of points in user axes, without very short ones."""
    snapped = shapely.set_precision(plan.to_user_axes(lines), _GRID_FT)
    parts = shapely.get_parts(shapely.line_merge(snapped))
    return [_to_rounded_points(part) for part in parts if part.length > _MIN_LINE_LENGTH_FT]


def _to_multipolygon(polygons: list[Polygon]) -> BaseGeometry:
    return shapely.MultiPolygon([(outer, holes) for outer, *holes in polygons])


def build_zone_geometry(zone: Zone) -> BaseGeometry:
    """Return a zone's geometry in user axes: lines for a wall, and otherwise polygons."""
    return (
        shapely.MultiLineString(zone.lines_ft)
        if zone.lines_ft
        else _to_multipolygon(zone.polygons_ft)
    )


def _iter_wall_faces(geometry: BuildingGeometry, has_walls: bool) -> Iterator[Face]:
    # Points are complex numbers here, so multiplying by `rotation` rotates them to user axes.
    rotation = cmath.rect(1, geometry.plan.angle_rad)
    base_ft = geometry.underside_ft
    for wall in geometry.walls:
        is_parapet = wall.surface == "parapet"
        if not (has_walls or is_parapet) or wall.top_ft <= base_ft:
            continue
        start = (complex(*wall.start) + complex(*geometry.plan.origin_ft)) * rotation
        normal = complex(*wall.normal) * rotation
        ring = []
        for distance_ft, z_ft in wall.vertices:
            point = start + 1j * normal * distance_ft
            vertex = (point.real, point.imag, max(z_ft, base_ft))
            ring.append([round(coordinate, 5) + 0.0 for coordinate in vertex])
        yield Face(
            level=wall.segment.name,
            surface="parapet" if is_parapet else "wall",
            rings_ft=[ring],
            normal=[round(normal.real, 9) + 0.0, round(normal.imag, 9) + 0.0, 0.0],
        )


def _iter_roof_faces(geometry: BuildingGeometry) -> Iterator[Face]:
    for segment in geometry.segments:
        for rings in iter_roof_facets(segment, geometry.overhang_ft):
            for ring in rings:
                ring[:, :2] = geometry.plan.transform_points_to_user_axes(ring[:, :2])
            vector = (
                np.array([0.0, 0.0, 1.0])
                if segment.has_flat_roof
                else compute_area_vector(rings[0])
            )
            magnitude = np.linalg.norm(vector)
            if magnitude:
                yield Face(
                    level=segment.name,
                    surface="roof",
                    rings_ft=[(ring.round(5) + 0.0).tolist() for ring in rings],
                    normal=((vector / magnitude).round(9) + 0.0).tolist(),
                )


def export_point_ft(plan: Plan, point_ft: tuple[float, float]) -> list[float]:
    """Convert a point in plan axes to [x, y] in user axes."""
    [point] = plan.transform_points_to_user_axes(np.array([point_ft]))
    coordinates_ft: list[float] = (point.round(5) + 0.0).tolist()
    return coordinates_ft


def export_reference_point_ft(geometry: BuildingGeometry) -> list[float]:
    """Return the reference point for torsional moments as [x, y] in user axes."""
    return export_point_ft(geometry.plan, geometry.reference_point_ft)


def describe_dimensions(geometry: BuildingGeometry) -> Dimensions:
    """Return the overall dimensions of a building."""
    return Dimensions(
        length_ft=geometry.length_ft,
        width_ft=geometry.width_ft,
        mean_roof_height_ft=geometry.h_ft,
        eave_height_ft=geometry.eave_ft,
        ridge_height_ft=geometry.ridge_ft,
    )


def _describe_segment(geometry: BuildingGeometry, segment: BuildingSegment) -> RoofLevel:
    roof_polygons = export_polygons(geometry.plan, segment.roof)
    wall_polygons = roof_polygons
    if geometry.overhang_ft:
        wall_polygons = export_polygons(geometry.plan, segment.outline)
    return RoofLevel(
        name=segment.name,
        roof_height_ft=segment.h_ft,
        area_ft2=segment.roof.area,
        polygons_ft=roof_polygons,
        outline_ft=wall_polygons,
        roof=segment.roof_shape.name,
        roof_slope_deg=segment.roof_shape.slope_deg,
        eave_height_ft=segment.eave_ft,
        ridge_height_ft=segment.ridge_ft,
        parapet_height_ft=segment.parapet_ft,
        separate_structure=segment.is_separate,
    )


def describe_plan(geometry: BuildingGeometry, has_walls: bool) -> BuildingPlan:
    """Convert a building's geometry to the `plan` of a result.

    Args:
        geometry: The building's geometry.
        has_walls: False for an open building, whose only vertical faces are fascias.

    Returns:
        The plan with its segments, faces and floors, in user axes.
    """
    plan = geometry.plan
    georeference = plan.georeference
    return BuildingPlan(
        source=plan.source,
        area_ft2=plan.outline.area,
        least_width_ft=plan.min_width_ft,
        length_angle_deg=round(plan.angle_deg, 6) + 0.0,
        polygons_ft=export_polygons(plan, plan.outline),
        levels=[_describe_segment(geometry, segment) for segment in geometry.segments],
        origin_lat=georeference.lat if georeference else None,
        origin_lon=georeference.lon if georeference else None,
        x_axis_deg=georeference.x_axis_deg if georeference else None,
        faces=[*_iter_wall_faces(geometry, has_walls), *_iter_roof_faces(geometry)],
        floors_ft=geometry.mwfrs_structures[0].floors_ft,
    )
