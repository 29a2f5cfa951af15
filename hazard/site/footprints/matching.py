"""Matching of points to the building footprints that contain them or are nearest to them."""

import os
from abc import ABC, abstractmethod
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pyproj
import shapely
from numpy.typing import NDArray

from hazard.array_types import BoolArray, FloatArray
from hazard.io.geometry.crs import WGS84, parse_crs
from hazard.io.geometry.types import GeometryArray
from hazard.site.footprints.hulls import measure_hulls
from hazard.units import M_PER_FT

MAX_MATCH_DISTANCE_FT = (
    100.0  # The typical distance from a point on a street or driveway to its building.
)
M_PER_DEGREE = 111_200.0

RowIndexes = NDArray[np.intp]

_POINT_BATCH_SIZE = 8_000


class FootprintMatches(NamedTuple):
    """The building matched to each point.

    Attributes:
        hull_ft2: The area of its convex hull, or NaN for a point with no building.
        is_inside: Whether it contains the point.
        geometries: Its geometry in the source's CRS, if requested, or else None.
    """

    hull_ft2: FloatArray
    is_inside: BoolArray
    geometries: GeometryArray


class CandidatePairs(NamedTuple):
    """Parallel arrays of a query's row and a polygon that may match it. Rows may repeat."""

    rows: RowIndexes
    geometries: GeometryArray

    def select_pairs(self, mask: BoolArray) -> CandidatePairs:
        """Return the pairs where `mask` is true."""
        return CandidatePairs(self.rows[mask], self.geometries[mask])


class _SelectedBuildings(NamedTuple):
    """At most one building for each row."""

    rows: RowIndexes
    geometries: GeometryArray
    hull_ft2: FloatArray


class FootprintSource(ABC):
    """A source of building footprints.

    Attributes:
        name: Its name in messages and reports.
        credit: The attribution that reports must show.
        online: Whether queries use the network.
        crs: The CRS of its geometries.
    """

    name: str
    credit: str | None = None
    online = False
    crs: pyproj.CRS = parse_crs(WGS84)

    @abstractmethod
    def query_boxes(self, boxes: FloatArray) -> CandidatePairs:
        """Find the polygons whose bounds intersect each box.

        Args:
            boxes: Shape (n, 4): west, south, east and north, in `crs`.
        """

    def check_count(self, site_count: int) -> None:  # noqa: B027 - most sources have no limit
        """Raise `LimitError` before a run starts if `site_count` exceeds the source's limit."""

    def prepare_queries(self, point_count: int) -> None:  # noqa: B027
        """Choose a read strategy before `point_count` points are matched."""

    def match(
        self, lat: FloatArray, lon: FloatArray, keep_shapes: bool = False
    ) -> FootprintMatches:
        """Match each point to the largest building that contains it, or else to the nearest.

        Args:
            lat: Latitudes in degrees.
            lon: Longitudes in degrees.
            keep_shapes: Whether to return the matched geometries.

        Returns:
            The matches. A point has none if no building is within `MAX_MATCH_DISTANCE_FT`.
        """
        count = len(lat)
        matches = FootprintMatches(
            np.full(count, np.nan), np.zeros(count, bool), np.full(count, None, object)
        )
        self.prepare_queries(count)
        xy = self._project_points(lat, lon)
        valid_rows = np.flatnonzero(np.isfinite(xy).all(axis=1))

        def match_batch(start: int) -> None:
            rows = valid_rows[start : start + _POINT_BATCH_SIZE]
            containing, nearest = self._find_buildings(lat[rows], lon[rows], xy[rows])
            matches.is_inside[rows[containing.rows]] = True
            for buildings in (containing, nearest):
                matches.hull_ft2[rows[buildings.rows]] = buildings.hull_ft2
                if keep_shapes:
                    matches.geometries[rows[buildings.rows]] = buildings.geometries

        # GEOS releases the GIL. An online service is queried sequentially.
        thread_count = 1 if self.online else min(os.cpu_count() or 1, 4)
        with ThreadPoolExecutor(thread_count) as pool:
            list(pool.map(match_batch, range(0, len(valid_rows), _POINT_BATCH_SIZE)))
        return matches

    def _find_buildings(
        self, lat: FloatArray, lon: FloatArray, xy: FloatArray
    ) -> tuple[_SelectedBuildings, _SelectedBuildings]:
        """Return the containing buildings, and the nearest buildings of the remaining points."""
        # A service gets one query with the full search radius. A local source first gets only the
        # points, because most are inside a building.
        radii = self._compute_search_radii(lat, lon, xy) if self.online else np.zeros_like(xy)
        pairs = self.query_boxes(np.hstack([xy - radii, xy + radii]))
        contains_point = shapely.intersects_xy(pairs.geometries, *xy[pairs.rows].T)
        containing = self._select_buildings(pairs.select_pairs(contains_point), None)

        is_unmatched = np.ones(len(xy), bool)
        is_unmatched[containing.rows] = False
        if self.online:
            pairs = pairs.select_pairs(is_unmatched[pairs.rows])
        else:
            rows = np.flatnonzero(is_unmatched)
            radii[rows] = self._compute_search_radii(lat[rows], lon[rows], xy[rows])
            pairs = self.query_boxes(np.hstack([xy[rows] - radii[rows], xy[rows] + radii[rows]]))
            pairs = CandidatePairs(rows[pairs.rows], pairs.geometries)
        distances = _compute_relative_distances(pairs.geometries, xy[pairs.rows], radii[pairs.rows])
        is_near = distances <= 1
        return containing, self._select_buildings(pairs.select_pairs(is_near), distances[is_near])

    def _select_buildings(
        self, pairs: CandidatePairs, distances: FloatArray | None
    ) -> _SelectedBuildings:
        """Select each row's nearest building, or its largest if `distances` is None."""
        hulls = measure_hulls(pairs.geometries, self.crs)
        usable = np.flatnonzero((hulls.area_ft2 >= 1) & ~hulls.too_large)
        rank = -hulls.area_ft2 if distances is None else distances
        order = usable[np.lexsort((rank[usable], pairs.rows[usable]))]
        best = order[np.diff(pairs.rows[order], prepend=-1) != 0]
        return _SelectedBuildings(pairs.rows[best], pairs.geometries[best], hulls.area_ft2[best])

    def _project_points(self, lat: FloatArray, lon: FloatArray) -> FloatArray:
        transformer = _get_transformer_from_wgs84(self.crs)
        if transformer is None:
            return np.column_stack([lon, lat])
        # pyproj treats a one-element array as a scalar, so a dummy point is appended.
        return np.column_stack(transformer.transform(np.r_[lon, 0], np.r_[lat, 0]))[:-1]

    def _compute_search_radii(self, lat: FloatArray, lon: FloatArray, xy: FloatArray) -> FloatArray:
        """Compute `MAX_MATCH_DISTANCE_FT` in units of each CRS axis, with shape (n, 2)."""
        radius_deg = MAX_MATCH_DISTANCE_FT * M_PER_FT / M_PER_DEGREE
        east = self._project_points(lat, lon + radius_deg / np.cos(np.radians(lat)))
        north = self._project_points(lat + radius_deg, lon)
        return np.nan_to_num(np.hypot(east - xy, north - xy), posinf=0)


def find_candidate_pairs(boxes: FloatArray, geometries: GeometryArray) -> CandidatePairs:
    """Pair each box with the polygons among `geometries` whose bounds intersect it."""
    polygons = geometries[shapely.get_dimensions(geometries) == 2]
    diagonals = shapely.linestrings(boxes.reshape(-1, 2, 2))
    box_rows, polygon_rows = shapely.STRtree(polygons).query(diagonals)
    return CandidatePairs(box_rows, polygons[polygon_rows])


@lru_cache(maxsize=16)
def _get_transformer_from_wgs84(crs: pyproj.CRS) -> pyproj.Transformer | None:
    if crs.equals(WGS84, ignore_axis_order=True):
        return None
    return pyproj.Transformer.from_crs(WGS84, crs, always_xy=True)


def _compute_relative_distances(
    geometries: GeometryArray, xy: FloatArray, radii: FloatArray
) -> FloatArray:
    """Compute each point's distance to its geometry, as a fraction of its search radius."""
    vertex_rows = np.arange(len(geometries)).repeat(shapely.get_num_coordinates(geometries))
    with np.errstate(all="ignore"):
        scaled = shapely.transform(
            geometries, lambda vertices: (vertices - xy[vertex_rows]) / radii[vertex_rows]
        )
        return shapely.distance(scaled, shapely.Point(0, 0))
