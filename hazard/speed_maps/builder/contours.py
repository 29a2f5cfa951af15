"""Interpolate speeds between contour lines and point values, in Albers coordinates (meters)."""

from collections.abc import Sequence

import numpy as np
import pyproj
import shapely
from scipy.interpolate import LinearNDInterpolator

from hazard.array_types import FloatArray
from hazard.speed_maps.builder.raster_grid import ALBERS, fill_holes, project_geometry

_LAND_MARGIN_M = 16_000  # includes every cell of a grid's offshore margin
_EXTENSION_M = 60_000
_VERTEX_SPACING_M = 3_000
_CUT_HALF_WIDTH_M = 1.0


def build_land_area(
    boundary: shapely.Geometry, projection: pyproj.Proj = ALBERS
) -> shapely.Geometry:
    """Build the projected, buffered area that contours divide, from a boundary in degrees."""
    return fill_holes(project_geometry(boundary, projection).simplify(1_000).buffer(_LAND_MARGIN_M))


def extend_contour_ends(contour: shapely.Geometry, land: shapely.Geometry) -> shapely.Geometry:
    """Extend each end of an open contour that stops within `land`, so that it divides `land`."""
    if contour.geom_type == "Point" or contour.is_closed:
        return contour
    vertices = shapely.get_coordinates(contour)
    for _ in range(2):  # the last end, and then, after a reversal, the first
        if shapely.contains_xy(land, *vertices[-1]):
            direction = vertices[-1] - vertices[-2]
            new_end = vertices[-1] + direction / np.hypot(*direction) * _EXTENSION_M
            vertices = np.vstack([vertices, new_end])
        vertices = vertices[::-1]
    return shapely.LineString(vertices)


def interpolate_speeds(
    geometries: Sequence[shapely.Geometry],
    mph: FloatArray,
    land: shapely.Geometry,
    x: FloatArray,
    y: FloatArray,
) -> FloatArray:
    """Interpolate speeds linearly between contours.

    Args:
        geometries: Contour lines and points.
        mph: The speed of each geometry.
        land: The area that the lines divide into faces.
        x: The eastings of the points to evaluate, in meters.
        y: Their northings, in meters.

    Returns:
        Speeds in mph, each clipped to the range of the contours that bound its face.
    """
    speeds_mph = _interpolate_on_triangulation(geometries, mph, x, y)
    lines = [geometry for geometry in geometries if geometry.geom_type != "Point"]
    cuts = shapely.union_all(shapely.buffer(lines, _CUT_HALF_WIDTH_M))
    faces = shapely.get_parts(land.difference(cuts))
    # An offshore contour touches no face, so it bounds the nearest one.
    tree = shapely.STRtree(faces)
    _, distances_m = tree.query_nearest(geometries, return_distance=True, all_matches=False)
    contour_indexes, face_indexes = tree.query(
        geometries, "dwithin", distances_m + 2 * _CUT_HALF_WIDTH_M
    )
    for face_index in np.unique(face_indexes):
        face = faces[face_index]
        west, south, east, north = face.bounds
        in_bounds = np.flatnonzero((x >= west) & (x <= east) & (y >= south) & (y <= north))
        in_face = in_bounds[shapely.contains_xy(face, x[in_bounds], y[in_bounds])]
        bounding_mph = mph[contour_indexes[face_indexes == face_index]]
        speeds_mph[in_face] = speeds_mph[in_face].clip(bounding_mph.min(), bounding_mph.max())
    return speeds_mph


def _interpolate_on_triangulation(
    geometries: Sequence[shapely.Geometry], mph: FloatArray, x: FloatArray, y: FloatArray
) -> FloatArray:
    vertices, geometry_indexes = shapely.get_coordinates(
        shapely.segmentize(geometries, _VERTEX_SPACING_M), return_index=True
    )
    interpolator = LinearNDInterpolator(vertices, mph[geometry_indexes])
    speeds_mph = interpolator(x, y)
    # Outside the triangulation, use the nearest point on its hull. The nearest vertex gives steps.
    is_outside = np.isnan(speeds_mph)
    hull = shapely.multipoints(vertices).convex_hull.buffer(-_CUT_HALF_WIDTH_M)
    lines_to_hull = shapely.shortest_line(hull, shapely.points(x[is_outside], y[is_outside]))
    speeds_mph[is_outside] = interpolator(shapely.get_coordinates(lines_to_hull)[::2])
    return speeds_mph
