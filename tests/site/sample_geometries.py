"""Footprints of known size, defined in local feet and converted to WGS 84."""

import numpy as np
import pyproj
import shapely


def from_local_feet(geometry_ft, lat=36.15, lon=-95.99):
    """Convert a geometry in feet east and north of (`lat`, `lon`) to WGS 84."""
    projection = pyproj.Proj(proj="aeqd", lat_0=lat, lon_0=lon, ellps="WGS84")
    return shapely.transform(
        geometry_ft,
        lambda points_ft: np.column_stack(projection(*(points_ft.T * 0.3048), inverse=True)),
    )


def build_box(*bounds_ft, **origin):
    return from_local_feet(shapely.box(*bounds_ft), **origin)


# A 200 ft square without one quadrant. Its hull includes half of that quadrant: 35,000 ft².
L_SHAPE = from_local_feet(shapely.box(0, 0, 200, 200) - shapely.box(100, 100, 200, 200))
