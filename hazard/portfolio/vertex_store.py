"""Group footprint vertices by facility in bounded memory."""

import tempfile
from collections.abc import Iterator
from itertools import pairwise
from typing import Self

import numpy as np
import shapely
from numpy.typing import NDArray

from hazard.array_types import FloatArray
from hazard.io.geometry.types import GeometryArray

FacilityIndices = NDArray[np.intp]

_PARTITION_COUNT = 128
_IN_MEMORY_BYTES = 2**24
_MIN_VERTICES_TO_REDUCE = 32
_RECORD_DTYPE = np.dtype([("facility", np.intp), ("vertex", np.float64, 2)])


class VertexStore:
    """A context manager that partitions vertices by facility, and spills to a temporary file."""

    def __init__(self) -> None:
        # For each call to `add_vertices`, the byte offsets of its partition boundaries.
        self._offsets: list[NDArray[np.intp]] = []

    def __enter__(self) -> Self:
        """Open the temporary file."""
        self._file = tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES)
        return self

    def __exit__(self, *_: object) -> None:
        """Delete the temporary file."""
        self._file.close()

    def add_vertices(self, facilities: FacilityIndices, vertices: FloatArray) -> None:
        """Store `vertices`, of shape (n, 2), with the facility index of each."""
        partitions = (facilities % _PARTITION_COUNT).astype(np.uint8)
        order = np.argsort(partitions, kind="stable")
        records = np.empty(len(facilities), _RECORD_DTYPE)
        records["facility"] = facilities[order]
        records["vertex"] = vertices[order]
        starts = np.searchsorted(partitions[order], np.arange(_PARTITION_COUNT + 1))
        self._offsets.append(self._file.tell() + starts * _RECORD_DTYPE.itemsize)
        self._file.write(records.tobytes())

    def iter_partitions(self) -> Iterator[tuple[FacilityIndices, FloatArray]]:
        """Yield facility indices and vertices. Each facility is in exactly one partition."""
        for spans in zip(*map(pairwise, self._offsets), strict=True):
            content = b"".join(self._read_span(start, end) for start, end in spans)
            if content:
                records = np.frombuffer(content, _RECORD_DTYPE)
                yield records["facility"], records["vertex"]

    def _read_span(self, start: int, end: int) -> bytes:
        self._file.seek(start)
        return self._file.read(end - start)


def build_linestrings(
    facilities: FacilityIndices, vertices: FloatArray
) -> tuple[FacilityIndices, GeometryArray]:
    """Return the distinct facility indices, and a line string through the vertices of each."""
    order = np.argsort(facilities, kind="stable")
    distinct_facilities, indices = np.unique(facilities[order], return_inverse=True)
    # A line string needs two vertices, so each is repeated.
    lines = shapely.linestrings(vertices[order].repeat(2, axis=0), indices=indices.repeat(2))
    return distinct_facilities, lines


def reduce_to_hulls(
    facilities: FacilityIndices, vertices: FloatArray
) -> tuple[FacilityIndices, FloatArray]:
    """For each facility with many vertices, keep only those of its convex hull."""
    _, indices, counts = np.unique(facilities, return_inverse=True, return_counts=True)
    is_large = counts[indices] > _MIN_VERTICES_TO_REDUCE
    if not is_large.any():
        return facilities, vertices
    large_facilities, lines = build_linestrings(facilities[is_large], vertices[is_large])
    hull_vertices, hull_indices = shapely.get_coordinates(
        shapely.convex_hull(lines), return_index=True
    )
    return (
        np.concatenate([facilities[~is_large], large_facilities[hull_indices]]),
        np.vstack([vertices[~is_large], hull_vertices]),
    )
