"""The location and effective plan area Ae of one structure, from its footprint."""

import math
from dataclasses import dataclass

import numpy as np
import pyproj
import shapely

from hazard.asce7.plan_area import compute_wall_ae_ft2
from hazard.errors import InputError, LimitError
from hazard.io.geometry.crs import to_wgs84
from hazard.io.geometry.types import MAX_VERTICES, GeometryArray
from hazard.notices import area as area_notices
from hazard.notices import footprint as footprint_notices
from hazard.notices import location as location_notices
from hazard.notices.row_notices import NoticeGroup
from hazard.site.footprints.hulls import MAX_SPAN_KM, measure_hulls
from hazard.units import M_PER_FT

TOO_LARGE_MESSAGE = (
    f"The footprint is over {MAX_SPAN_KM} km across or has over {MAX_VERTICES:,} vertices. "
    "Check its CRS, and that it is one facility."
)
NO_AREA_MESSAGE = "The footprint encloses no area. Provide a polygon."
INVALID_COORDINATES_MESSAGE = (
    "The footprint's coordinates are not a valid location. Check them and their CRS."
)
_MAX_PART_GAP_FT = 500 / M_PER_FT


@dataclass(frozen=True)
class MeasuredFootprint:
    """The measurements of a footprint.

    Attributes:
        lat: Latitude of the center of its bounding box, in degrees.
        lon: Longitude of that center, in degrees.
        ae_ft2: The effective plan area, or None for a point.
        footprint: The geometry in WGS 84.
        hull: The convex hull of the part that governs Ae, in WGS 84.
        notices: Notices about the geometry.
    """

    lat: float
    lon: float
    ae_ft2: float | None
    footprint: shapely.Geometry
    hull: shapely.Geometry
    notices: NoticeGroup


def measure_footprint(
    geometries: GeometryArray, crs: pyproj.CRS, structure: str
) -> MeasuredFootprint:
    """Measure the effective plan area Ae (Section 32.5.4 or 32.16.1).

    Args:
        geometries: The parts of one structure.
        crs: Their CRS.
        structure: `building` uses one hull around all parts, `wall` uses the part with the largest
            Ae as a wall, and any other value uses the largest hull of one part.

    Raises:
        LimitError: The footprint exceeds `MAX_SPAN_KM` or `MAX_VERTICES`.
        InputError: Its coordinates are invalid, or it has no area and is not a point.
    """
    combined = (
        geometries[0] if len(geometries) == 1 else shapely.GeometryCollection(list(geometries))
    )
    overall = measure_hulls(np.array([combined], object), crs)
    if overall.too_large[0]:
        raise LimitError(TOO_LARGE_MESSAGE, "footprint")
    lat = float(overall.lat[0])
    lon = float(overall.lon[0])
    if not (abs(lat) <= 90 and abs(lon) <= 180):
        raise InputError(INVALID_COORDINATES_MESSAGE, "footprint")
    notices: NoticeGroup = (location_notices.COORDINATES_SWAPPED,) if overall.swapped[0] else ()
    footprint = to_wgs84(combined, crs)
    if combined.geom_type == "Point":
        return MeasuredFootprint(lat, lon, None, footprint, footprint, notices)
    parts = shapely.get_parts(footprint)
    if structure == "building":
        governing = footprint
        ae_ft2 = float(overall.area_ft2[0])
        if len(geometries) > 1:
            notices += (area_notices.SEVERAL_FEATURES,)
        if _has_distant_parts(parts):
            notices += (footprint_notices.PARTS_FAR_APART,)
    else:
        if structure == "wall":
            areas_ft2: np.ndarray = np.array([_measure_wall_ae_ft2(part) for part in parts])
        else:
            areas_ft2 = measure_hulls(shapely.get_parts(combined), crs).area_ft2
        governing = parts[areas_ft2.argmax()]
        ae_ft2 = float(areas_ft2.max())
    if not ae_ft2 > 0:
        raise InputError(NO_AREA_MESSAGE, "footprint")
    return MeasuredFootprint(lat, lon, ae_ft2, footprint, governing.convex_hull, notices)


def to_local_feet(geometry: shapely.Geometry) -> shapely.Geometry:
    """Project a WGS 84 geometry to feet east and north of the center of its bounding box."""
    west, south, east, north = geometry.bounds
    projection = pyproj.Proj(
        proj="aeqd", lon_0=(west + east) / 2, lat_0=(south + north) / 2, ellps="WGS84"
    )
    return shapely.transform(
        geometry, lambda points: np.column_stack(projection(*points.T)) / M_PER_FT
    )


def _has_distant_parts(parts: GeometryArray) -> bool:
    """Return whether the parts form several clusters that are over `_MAX_PART_GAP_FT` apart."""
    parts = shapely.get_parts(parts)
    if len(parts) < 2:
        return False
    boxes = to_local_feet(shapely.GeometryCollection(list(shapely.envelope(parts))))
    if math.dist(boxes.bounds[:2], boxes.bounds[2:]) < _MAX_PART_GAP_FT:
        return False
    buffers = shapely.buffer(shapely.get_parts(boxes), _MAX_PART_GAP_FT / 2, quad_segs=2)
    return bool(shapely.get_num_geometries(shapely.union_all(buffers)) > 1)


def _measure_wall_ae_ft2(wall: shapely.Geometry) -> float:
    """Compute Ae from a wall's developed length, whether it is drawn as a line or as an outline."""
    wall_ft = to_local_feet(wall)
    if not wall_ft.area:
        return compute_wall_ae_ft2(wall_ft.length)
    # Use the sides of the rectangle that has the outline's perimeter and area.
    quarter_perimeter_ft = wall_ft.length / 4
    length_ft = quarter_perimeter_ft + max(quarter_perimeter_ft**2 - wall_ft.area, 0) ** 0.5
    return compute_wall_ae_ft2(length_ft, wall_ft.area / length_ft)
