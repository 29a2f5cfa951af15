"""Exact point-in-polygon tests, accelerated by a raster index for large batches."""

import threading
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import rasterio
import shapely
from numpy.typing import NDArray
lazy from rasterio.features import rasterize

from hazard.array_types import MISSING, BoolArray, FloatArray
from hazard.io.json_depth import parse_json

_NEAR_BOUNDARY = -2  # in the raster index: the cell's points need an exact test
_MIN_POINTS_FOR_RASTER = 10_000
_MAX_NEAREST_DEG = 0.3  # the farthest that a site, such as a ZIP code's center, lies offshore

# The raster index covers the conterminous US.
_CELL_DEG = 0.02
_WEST_DEG = -126.0
_NORTH_DEG = 50.0
_COLUMN_COUNT = 3000
_ROW_COUNT = 1300


class Regions:
    """Non-overlapping polygons with their GeoJSON properties.

    Args:
        geometries: The polygons, in EPSG:4326.
        properties: The properties of each polygon.
    """

    def __init__(
        self, geometries: Sequence[shapely.Geometry], properties: Sequence[dict[str, Any]]
    ) -> None:
        """Prepare the polygons for repeated tests."""
        self.geometries = list(geometries)
        self.properties = list(properties)
        shapely.prepare(self.geometries)
        self._bounds = shapely.bounds(self.geometries).reshape(-1, 4)
        self._lock = threading.Lock()  # GEOS builds a prepared geometry's index on first use

    @classmethod
    def from_geojson(cls, content: bytes) -> Regions:
        """Parse a FeatureCollection of Polygons and MultiPolygons."""
        features = parse_json(content, "The region file")["features"]
        return cls(
            [_parse_multipolygon(feature["geometry"]) for feature in features],
            [feature["properties"] or {} for feature in features],
        )

    def contains(self, lat: FloatArray, lon: FloatArray) -> BoolArray:
        """Test whether each point is in any polygon."""
        return self.find_indexes(lat, lon) != MISSING

    def find_indexes(self, lat: FloatArray, lon: FloatArray) -> NDArray[np.int16]:
        """Return the index of the polygon that contains each point, or `MISSING`."""
        if len(lat) < _MIN_POINTS_FOR_RASTER and "_raster_index" not in self.__dict__:
            return self._find_exact_indexes(lat, lon)
        column = np.fmin(np.fmax((lon - _WEST_DEG) / _CELL_DEG, 0), _COLUMN_COUNT - 1)
        row = np.fmin(np.fmax((_NORTH_DEG - lat) / _CELL_DEG, 0), _ROW_COUNT - 1)
        cells = row.astype(np.intp) * _COLUMN_COUNT + column.astype(np.intp)
        indexes = self._raster_index.take(cells)
        near_boundary = np.flatnonzero(indexes == _NEAR_BOUNDARY)
        if len(near_boundary):
            indexes[near_boundary] = self._find_exact_indexes(
                lat[near_boundary], lon[near_boundary]
            )
        return indexes

    def find_nearest_indexes(self, lat: FloatArray, lon: FloatArray) -> NDArray[np.int16]:
        """Return the index of the nearest polygon within `_MAX_NEAREST_DEG`, or `MISSING`."""
        indexes = np.full(len(lat), MISSING, np.int16)
        nearest_deg = np.full(len(lat), _MAX_NEAREST_DEG)
        points = shapely.points(lon, lat)
        with self._lock:
            for index, rows in self._iter_candidate_rows(lat, lon, _MAX_NEAREST_DEG):
                # Unlike `distance`, `shortest_line` uses the prepared geometry's index.
                lines = shapely.shortest_line(self.geometries[index], points[rows])
                distance_deg = shapely.length(lines)
                indexes[rows[distance_deg < nearest_deg[rows]]] = index
                nearest_deg[rows] = np.fmin(nearest_deg[rows], distance_deg)
        return indexes

    def _iter_candidate_rows(
        self, lat: FloatArray, lon: FloatArray, margin_deg: float = 0
    ) -> Iterator[tuple[int, NDArray[np.intp]]]:
        """Yield the index of each polygon with points within `margin_deg` of its bounds, and those."""
        west, south = self._bounds.T[:2, :, None] - margin_deg
        east, north = self._bounds.T[2:, :, None] + margin_deg
        in_bounds = (lon >= west) & (lon <= east) & (lat >= south) & (lat <= north)
        for index in np.flatnonzero(in_bounds.any(axis=1)).tolist():
            yield index, np.flatnonzero(in_bounds[index])

    def _find_exact_indexes(self, lat: FloatArray, lon: FloatArray) -> NDArray[np.int16]:
        indexes = np.full(len(lat), MISSING, np.int16)
        with self._lock:
            for index, rows in self._iter_candidate_rows(lat, lon):
                is_inside = shapely.intersects_xy(self.geometries[index], lon[rows], lat[rows])
                indexes[rows[is_inside]] = index
        return indexes

    @cached_property
    def _raster_index(self) -> NDArray[np.int16]:
        """The polygon index of each cell, `MISSING` or `_NEAR_BOUNDARY`, in row-major order."""
        cells = np.full((_ROW_COUNT, _COLUMN_COUNT), MISSING, np.int16)
        transform = rasterio.Affine(_CELL_DEG, 0, _WEST_DEG, 0, -_CELL_DEG, _NORTH_DEG)
        extent = shapely.box(*rasterio.transform.array_bounds(_ROW_COUNT, _COLUMN_COUNT, transform))
        parts, indexes = shapely.get_parts(self.geometries, return_index=True)
        in_extent = shapely.intersects(shapely.envelope(parts), extent)
        parts = parts[in_extent]
        indexes = indexes[in_extent]
        if len(parts):
            min_size_deg = np.ptp(shapely.bounds(parts).reshape(-1, 2, 2), axis=1).min(axis=1)
            is_wide = min_size_deg > _CELL_DEG
            if is_wide.any():
                polygons = map(_to_simplified_geojson, parts[is_wide])
                burn_values = indexes[is_wide].tolist()
                rasterize(zip(polygons, burn_values, strict=True), out=cells, transform=transform)
            _mark_boundary_cells(cells, parts)
        # Points outside the raster are clamped to its outermost cells.
        cells[[0, -1]] = _NEAR_BOUNDARY
        cells[:, [0, -1]] = _NEAR_BOUNDARY
        return cells.ravel()


def _mark_boundary_cells(cells: NDArray[np.int16], polygons: NDArray[np.object_]) -> None:
    # With vertices half a cell apart, every boundary point is within a quarter cell of a vertex.
    lon, lat = shapely.get_coordinates(shapely.segmentize(polygons, _CELL_DEG / 2)).T
    for east_deg in (-_CELL_DEG / 4, _CELL_DEG / 4):
        for north_deg in (-_CELL_DEG / 4, _CELL_DEG / 4):
            row = np.clip((_NORTH_DEG - lat - north_deg) / _CELL_DEG, 0, _ROW_COUNT - 1)
            column = np.clip((lon + east_deg - _WEST_DEG) / _CELL_DEG, 0, _COLUMN_COUNT - 1)
            cells[row.astype(np.intp), column.astype(np.intp)] = _NEAR_BOUNDARY


def _to_simplified_geojson(polygon: shapely.Polygon) -> dict[str, Any]:
    """Simplify by a tolerance that moves an edge only across cells that get an exact test."""
    lines = [
        shapely.linestrings(shapely.get_coordinates(ring)) for ring in shapely.get_rings(polygon)
    ]
    rings = []
    for line in shapely.simplify(lines, _CELL_DEG / 5, preserve_topology=False):
        vertices = shapely.get_coordinates(line).tolist()
        # A small island collapses to two vertices, and a ring needs four.
        rings.append([*vertices, vertices[0], vertices[0]])
    return {"type": "Polygon", "coordinates": rings}


def _parse_multipolygon(geometry: dict[str, Any]) -> shapely.Geometry:
    # On a coastline, shapely's GeoJSON readers take several times as long as its array functions.
    parts = geometry["coordinates"]
    if geometry["type"] == "Polygon":
        parts = [parts]
    polygons = []
    for shell, *holes in filter(None, parts):
        interior_rings = [shapely.linearrings(hole) for hole in holes]
        polygons.append(shapely.polygons(np.array(shell), interior_rings or None))
    return shapely.multipolygons(polygons)
