"""Build the tornado-prone, hurricane-prone and special wind regions, in degrees."""

from typing import cast

import contourpy
import numpy as np
import shapely
from scipy import ndimage

from hazard.speed_maps.builder.raster_grid import Float64Array, RasterGrid
from scripts.layers.geometry import buffer_geodesic, round_coordinates
from scripts.layers.sources import read_source_features, read_source_table

_DIVIDE_BUFFER_M = 150_000
_SPECIAL_WIND_BUFFER_M = 3_000
_ISLAND_BUFFER_M = 10_000
_HURRICANE_V_MPH = 115
_NORTH_DEG = 50.0
_SOUTH_DEG = 24.0
_EAST_DEG = -66.0
_MIAMI = shapely.Point(-80.19, 25.77)


def read_continental_divide() -> shapely.LineString:
    """Read the line through the mountain passes, extended due north and south past the borders."""
    passes = read_source_table("continental_divide")[["lon", "lat"]].to_numpy()
    return shapely.LineString([(passes[0, 0], _NORTH_DEG), *passes, (passes[-1, 0], _SOUTH_DEG)])


def build_tornado_prone_region(divide: shapely.LineString) -> shapely.Geometry:
    """Approximate the tornado-prone region as the area east of `divide`, a north-to-south line."""
    vertices = [*divide.coords, (_EAST_DEG, _SOUTH_DEG), (_EAST_DEG, _NORTH_DEG)]
    return round_coordinates(shapely.Polygon(vertices))


def build_tornado_prone_margin(divide: shapely.LineString) -> shapely.Geometry:
    """Build the strip along `divide` in which the region's boundary is uncertain."""
    return round_coordinates(buffer_geodesic(divide, _DIVIDE_BUFFER_M, tolerance_m=300))


def build_special_wind_regions() -> shapely.Geometry:
    """Buffer and merge the digitized special wind regions."""
    buffers = [
        buffer_geodesic(region, _SPECIAL_WIND_BUFFER_M, tolerance_m=50)
        for region in read_source_features("special_wind_regions").geometry
    ]
    return round_coordinates(shapely.union_all(buffers))


def build_hurricane_coast(grid: RasterGrid, v_mph: Float64Array) -> shapely.Geometry:
    """Build the hurricane-prone region of the Atlantic and Gulf coasts (Section 26.2).

    Args:
        grid: The grid of `v_mph`, in degrees.
        v_mph: The Risk Category II basic wind speed, NaN offshore.

    Returns:
        The contiguous area around Miami in which the speed exceeds 115 mph.
    """
    lon, lat = grid.compute_cell_centers()
    # Offshore cells get the speed of the nearest land, which connects distant islands to the coast.
    nearest_land_indexes = ndimage.distance_transform_edt(
        np.isnan(v_mph), return_distances=False, return_indices=True
    )
    filled_v_mph = v_mph[tuple(nearest_land_indexes)]
    generator = contourpy.contour_generator(lon, lat, filled_v_mph, fill_type="OuterOffset")
    # The small increment excludes areas whose speed is exactly 115 mph.
    contours = generator.filled(_HURRICANE_V_MPH + 1e-6, np.inf)
    vertex_arrays, offset_arrays = cast(tuple[list, list], contours)
    polygons = (
        shapely.Polygon(vertices[: ring_offsets[1]])  # the exterior ring
        for vertices, ring_offsets in zip(vertex_arrays, offset_arrays, strict=True)
    )
    coast = next(polygon for polygon in polygons if polygon.contains(_MIAMI))
    return round_coordinates(
        shapely.make_valid(coast.simplify(grid.cell_size / 10), method="structure")
    )


def build_hurricane_islands(outlying: dict[str, shapely.Geometry]) -> dict[str, shapely.Geometry]:
    """Buffer the outlines of Hawaii and the island territories, keyed by USPS code."""
    return {
        code: round_coordinates(buffer_geodesic(outline, _ISLAND_BUFFER_M, tolerance_m=2_000))
        for code, outline in outlying.items()
        if code != "AK"
    }
