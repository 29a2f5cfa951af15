"""Footprint sources for a vector file and for a GeoDataFrame."""

import threading
from abc import abstractmethod
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import shapely

from hazard.array_types import FloatArray
from hazard.errors import InputError
from hazard.io.geometry.crs import WGS84, parse_crs
from hazard.io.geometry.wkb import from_wkb, to_wkb
from hazard.io.layer_loader import open_layer
from hazard.io.layer_selection import select_layer_name
from hazard.io.layers.base import BoundingBox
from hazard.site.footprints.matching import (
    M_PER_DEGREE,
    CandidatePairs,
    FootprintSource,
    find_candidate_pairs,
)
from hazard.site.footprints.polygon_index import PolygonIndex

_BATCH_ROWS = 65_536
# Indexing this many features takes as long as one query of a file's spatial index.
_FEATURES_PER_QUERY = 5_000
_QUERY_PADDING = np.array([-1, -1, 1, 1]) * 1e-7  # GDAL finds nothing in a box of zero size.


class LocalFootprints(FootprintSource):
    """A source that uses a file's spatial index for few points, and a `PolygonIndex` for many.

    Args:
        name: The source's name in messages.
        crs: The declared CRS, or None to assume WGS 84.
        indexed_features: The feature count if the source has a spatial index, or else 0.
    """

    def __init__(self, name: str, crs: Any, indexed_features: int = 0) -> None:
        self.name = name
        self.crs = parse_crs(crs or WGS84)
        self._declares_crs = bool(crs)
        self._indexed_features = indexed_features
        self._index: PolygonIndex | None = None
        self._lock = threading.Lock()

    @abstractmethod
    def _iter_wkb(self, box: BoundingBox | None = None) -> Iterator[pa.Array]:
        """Yield arrays of WKB for all features, or for those that may intersect `box`."""

    def prepare_queries(self, point_count: int) -> None:
        """Build the in-memory index if that is faster than `point_count` queries of the file."""
        with self._lock:
            if self._index is None and point_count * _FEATURES_PER_QUERY > self._indexed_features:
                self._index = self._build_index()

    def query_boxes(self, boxes: FloatArray) -> CandidatePairs:
        """Find the footprints whose bounds intersect each box."""
        if self._index is not None:
            return self._index.query_boxes(boxes)
        batches = [np.empty(0, object)]
        for box in boxes:
            batches.extend(map(from_wkb, self._iter_wkb(tuple(box + _QUERY_PADDING))))
        return find_candidate_pairs(boxes, np.concatenate(batches))

    def _build_index(self) -> PolygonIndex:
        unit_m = (
            M_PER_DEGREE if self.crs.is_geographic else self.crs.axis_info[0].unit_conversion_factor
        )
        index = PolygonIndex(self._iter_validated_wkb(), unit_m)
        if not len(index):
            raise self._build_no_polygons_error()
        return index

    def _iter_validated_wkb(self) -> Iterator[pa.Array]:
        for column in self._iter_wkb():
            self._validate_bounds(shapely.bounds(from_wkb(column[:100])))
            yield column

    def _validate_bounds(self, bounds: Any) -> None:
        if self.crs.is_geographic and (abs(np.asarray(bounds, float)) > 360).any():
            declaration = "declares a geographic CRS" if self._declares_crs else "declares no CRS"
            raise InputError(
                f"{self.name} {declaration}, but its coordinates are not degrees. Save it with its "
                "CRS (a shapefile stores it in the .prj file).",
                "footprints",
            )

    def _build_no_polygons_error(self) -> InputError:
        return InputError(
            f"{self.name} contains no polygons of building size. Set footprints to a file of building footprints.",
            "footprints",
        )


class FrameFootprints(LocalFootprints):
    """The footprints in a GeoDataFrame or GeoSeries."""

    def __init__(self, frame: Any) -> None:
        super().__init__("The table of footprints", frame.crs)
        self._geometries = frame.geometry.to_numpy()

    def _iter_wkb(self, box: BoundingBox | None = None) -> Iterator[pa.Array]:
        for start in range(0, len(self._geometries), _BATCH_ROWS):
            yield to_wkb(self._geometries[start : start + _BATCH_ROWS])


class FileFootprints(LocalFootprints):
    """The footprints in the layer `layer_name` of a file, or by default its only polygon layer."""

    def __init__(self, path: Path, layer_name: str | None) -> None:
        layer = open_layer(path, partial(_select_polygon_layer, layer_name, path.name))
        super().__init__(path.name, layer.crs, layer.indexed_row_count)
        self._layer = layer
        if not (layer.geometry_name and _can_contain_polygons(layer.geometry_type)):
            raise self._build_no_polygons_error()
        self._validate_bounds(layer.bounds)

    def _iter_wkb(self, box: BoundingBox | None = None) -> Iterator[pa.Array]:
        return self._layer.iter_geometries(box)


def _can_contain_polygons(geometry_type: str | None) -> bool:
    return any(word in (geometry_type or "") for word in ("Polygon", "Surface", "Unknown", "Coll"))


def _select_polygon_layer(
    layer_name: str | None, file_name: str, geometry_types: Mapping[str, str | None]
) -> str:
    names = list(geometry_types)
    if not layer_name:
        names = [name for name in names if _can_contain_polygons(geometry_types[name])] or names[:1]
    try:
        return select_layer_name(names, layer_name, file_name)
    except InputError as error:
        raise InputError(
            f'{error} Set footprints to "{file_name}|layername=NAME".', "footprints"
        ) from error
