"""Buffer and round the geometries of the pack's vector layers."""

import pyproj
import shapely

from hazard.speed_maps.builder.raster_grid import project_geometry

_PRECISION_DEG = 1e-4
# A projected segment this short stays straight to about 10 m in geographic coordinates.
_MAX_SEGMENT_M = 20_000


def buffer_geodesic(
    geometry: shapely.Geometry, distance_m: float, tolerance_m: float
) -> shapely.Geometry:
    """Buffer a geometry in a local azimuthal equidistant projection, and simplify it.

    Args:
        geometry: A geometry in degrees.
        distance_m: The buffer distance on the ground.
        tolerance_m: The simplification tolerance.

    Returns:
        The buffered geometry, in degrees.
    """
    center = geometry.representative_point()
    projection = pyproj.Proj(proj="aeqd", lon_0=center.x, lat_0=center.y, ellps="GRS80")
    buffers = shapely.buffer(shapely.get_parts(project_geometry(geometry, projection)), distance_m)
    return _to_degrees(shapely.union_all(buffers).simplify(tolerance_m), projection)


def round_coordinates(geometry: shapely.Geometry) -> shapely.Geometry:
    """Round to 0.0001°, keeping the geometry valid and its rings oriented as GeoJSON requires."""
    return shapely.orient_polygons(shapely.set_precision(geometry, _PRECISION_DEG))


def _to_degrees(geometry: shapely.Geometry, projection: pyproj.Proj) -> shapely.Geometry:
    return shapely.transform(
        shapely.segmentize(geometry, _MAX_SEGMENT_M),
        lambda x, y: projection(x, y, inverse=True),
        interleaved=False,
    )
