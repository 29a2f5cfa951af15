"""An azimuthal equidistant projection between WGS 84 and feet east and north of an origin."""

import numpy as np
import pyproj
import shapely
from shapely.geometry.base import BaseGeometry

from hazard.units import M_PER_FT

_WGS84 = pyproj.Geod(ellps="WGS84")


def to_local_ft(geometry: BaseGeometry, lat: float, lon: float) -> BaseGeometry:
    """Project a geometry from longitude and latitude to feet east and north of (`lat`, `lon`)."""

    def project(points: np.ndarray) -> np.ndarray:
        origins = np.full(len(points), lon), np.full(len(points), lat)
        azimuth_deg, _, distance_m = _WGS84.inv(*origins, *points.T)
        azimuth_rad, distance_ft = np.radians(azimuth_deg), np.asarray(distance_m) / M_PER_FT
        return np.column_stack([np.sin(azimuth_rad), np.cos(azimuth_rad)]) * distance_ft[:, None]

    return shapely.transform(geometry, project)


def from_local_ft(geometry: BaseGeometry, lat: float, lon: float) -> BaseGeometry:
    """Convert a geometry from feet east and north of (`lat`, `lon`) to longitude and latitude."""

    def to_lon_lat(points: np.ndarray) -> np.ndarray:
        origins = np.full(len(points), lon), np.full(len(points), lat)
        azimuth_deg = np.degrees(np.arctan2(*points.T))
        return np.column_stack(
            _WGS84.fwd(*origins, azimuth_deg, np.hypot(*points.T) * M_PER_FT)[:2]
        )

    return shapely.transform(geometry, to_lon_lat)
