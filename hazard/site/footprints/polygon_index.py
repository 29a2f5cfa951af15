"""A grid index over millions of polygons, whose WKB is kept in a memory-mapped temporary file."""

import mmap
import tempfile
from collections.abc import Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely
from numpy.typing import NDArray

from hazard.array_types import FloatArray
from hazard.io.geometry.wkb import from_wkb
from hazard.site.footprints.matching import CandidatePairs, RowIndexes

_MIN_CELL_SIZE_M = 100.0
_MAX_BUILDING_WIDTH_M = 20_000.0
_BOX_BATCH_SIZE = 500_000
# Little-endian WKB headers, up to the vertex count.
_SINGLE_RING_POLYGON = b"\x01\x03\x00\x00\x00\x01\x00\x00\x00"
_SINGLE_RING_MULTIPOLYGON = b"\x01\x06\x00\x00\x00\x01\x00\x00\x00" + _SINGLE_RING_POLYGON
_COUNT_BYTES = 4
_VERTEX_BYTES = 16
_MIN_RING_BYTES = 4 * _VERTEX_BYTES


class PolygonIndex:
    """A spatial index of bounding boxes on a uniform grid.

    Args:
        columns: Arrays of WKB. Only polygons of building size are indexed.
        unit_m: The approximate length of the coordinates' unit, in meters.
    """

    def __init__(self, columns: Iterable[pa.Array], unit_m: float) -> None:
        self._boxes, self._wkb = _spool_polygons(columns, _MAX_BUILDING_WIDTH_M / unit_m)
        widths = (self._boxes[:, 2:] - self._boxes[:, :2]).max(axis=1)
        rms_width = float(np.sqrt(np.square(widths).sum(dtype=float) / max(len(self), 1)))
        self._cell_size = max(_MIN_CELL_SIZE_M / unit_m, 4 * rms_width)

        # The index is one entry for each (cell, polygon) pair, sorted by cell key.
        row_batches = [np.empty(0, np.uint32)]
        key_batches = [np.empty(0, np.int64)]
        for start in range(0, len(self), _BOX_BATCH_SIZE):
            rows, keys = self._list_cells(
                self._boxes[start : start + _BOX_BATCH_SIZE].astype(float)
            )
            row_batches.append((rows + start).astype(np.uint32))
            key_batches.append(keys)
        self._cell_keys = np.concatenate(key_batches)
        del key_batches  # Reduces peak memory.
        self._polygon_rows = np.concatenate(row_batches)[self._cell_keys.argsort()]
        self._cell_keys.sort()

    def __len__(self) -> int:
        return len(self._boxes)

    def query_boxes(self, boxes: FloatArray) -> CandidatePairs:
        """Find the polygons whose bounds intersect each row (west, south, east, north) of `boxes`."""
        box_rows, keys = self._list_cells(boxes)
        order = keys.argsort()  # Sorted searches make better use of the CPU cache.
        box_rows = box_rows[order]
        keys = keys[order]
        starts = self._cell_keys.searchsorted(keys)
        key_rows, offsets = _expand_counts(self._cell_keys.searchsorted(keys, "right") - starts)
        box_rows = box_rows[key_rows]
        polygon_rows = self._polygon_rows[starts[key_rows] + offsets].astype(np.int64)

        queried = boxes[box_rows]
        indexed = self._boxes[polygon_rows]
        overlaps = (queried[:, :2] <= indexed[:, 2:]) & (indexed[:, :2] <= queried[:, 2:])
        intersects = overlaps.all(axis=1)
        # A pair that shares several cells occurs once for each. Packing a pair into one integer
        # lets a single sort remove the duplicates.
        packed_pairs = np.sort(polygon_rows[intersects] * len(boxes) + box_rows[intersects])
        unique_pairs = packed_pairs[np.diff(packed_pairs, prepend=-1) != 0]
        polygon_rows, box_rows = np.divmod(unique_pairs, max(len(boxes), 1))

        # Decode each polygon only once.
        is_first = np.diff(polygon_rows, prepend=-1) != 0
        polygons = from_wkb(self._wkb.take(polygon_rows[is_first]))
        return CandidatePairs(box_rows, polygons[is_first.cumsum() - 1])

    def _list_cells(self, boxes: FloatArray) -> tuple[RowIndexes, NDArray[np.int64]]:
        """Return a box's row and a cell's key for each cell that each box intersects."""
        cell_bounds = np.floor(boxes / self._cell_size).clip(-(2**30), 2**30).astype(np.int64)
        column_counts, row_counts = (cell_bounds[:, 2:] - cell_bounds[:, :2] + 1).T
        box_rows, offsets = _expand_counts(column_counts * row_counts)
        row_offsets, column_offsets = np.divmod(offsets, column_counts[box_rows])
        grid_rows = cell_bounds[box_rows, 1] + row_offsets
        return box_rows, (grid_rows << 32) + cell_bounds[box_rows, 0] + column_offsets


def _spool_polygons(
    columns: Iterable[pa.Array], max_width: float
) -> tuple[NDArray[np.float32], pa.Array]:
    """Write the polygons to a temporary file. Return their boxes and their memory-mapped WKB."""
    box_batches = [np.empty((0, 4), np.float32)]
    length_batches = [np.zeros(1, np.int32)]
    outward = np.array([-np.inf, -np.inf, np.inf, np.inf], np.float32)
    with tempfile.TemporaryFile(prefix="hazard-") as spool:
        for column in columns:
            column = column.cast(pa.large_binary())
            bounds = _compute_polygon_bounds(column)
            is_building = (bounds[:, 2:] - bounds[:, :2]).max(axis=1) < max_width
            column = column.filter(is_building)
            # Single precision halves the memory. Rounding outward keeps each polygon in its box.
            box_batches.append(np.nextafter(bounds[is_building].astype(np.float32), outward))
            length_batches.append(pc.binary_length(column).to_numpy().astype(np.int32))
            spool.write(_get_data_bytes(column))
        spool.write(b"\0")  # An empty file cannot be mapped.
        spool.flush()
        content = pa.py_buffer(mmap.mmap(spool.fileno(), 0, access=mmap.ACCESS_READ))
    boxes = np.concatenate(box_batches)
    offsets = pa.py_buffer(np.concatenate(length_batches).cumsum(dtype=np.int64))
    return boxes, pa.Array.from_buffers(pa.large_binary(), len(boxes), [None, offsets, content])


def _expand_counts(counts: NDArray[np.int64]) -> tuple[RowIndexes, RowIndexes]:
    """Enumerate `range(count)` for each count: [2, 0, 1] gives rows [0, 0, 2], offsets [0, 1, 0]."""
    rows = np.arange(len(counts)).repeat(counts)
    return rows, np.arange(len(rows)) - (counts.cumsum() - counts)[rows]


def _get_data_bytes(column: pa.Array) -> memoryview:
    """Return the concatenated values of a `large_binary` array, without copying."""
    if not len(column):
        return memoryview(b"")
    _, offsets, content = column.buffers()
    start, end = np.frombuffer(offsets, np.int64)[[column.offset, column.offset + len(column)]]
    return memoryview(content)[start:end]


def _compute_polygon_bounds(column: pa.Array) -> FloatArray:
    """Compute (west, south, east, north) for each WKB value, with NaN for a non-polygon.

    A single-ring polygon is read directly from its bytes, which is much faster than GEOS.
    """
    bounds = np.full((len(column), 4), np.nan)
    lengths = pc.binary_length(column).fill_null(0).to_numpy()
    needs_geos = lengths > 0
    for header in (_SINGLE_RING_POLYGON, _SINGLE_RING_MULTIPOLYGON):
        header_bytes = len(header) + _COUNT_BYTES
        ring_bytes = lengths - header_bytes
        is_simple = pc.starts_with(column, header).fill_null(False).to_numpy(False)
        is_simple &= (ring_bytes >= _MIN_RING_BYTES) & (ring_bytes % _VERTEX_BYTES == 0)
        if not is_simple.any():
            continue
        rings = pc.binary_replace_slice(column.filter(is_simple), 0, header_bytes, b"")
        x, y = np.frombuffer(_get_data_bytes(rings), "<f8").reshape(-1, 2).T
        vertex_counts = ring_bytes[is_simple] // _VERTEX_BYTES
        starts = vertex_counts.cumsum() - vertex_counts
        minimums = [np.minimum.reduceat(axis, starts) for axis in (x, y)]
        maximums = [np.maximum.reduceat(axis, starts) for axis in (x, y)]
        bounds[is_simple] = np.column_stack(minimums + maximums)
        needs_geos &= ~is_simple
    geometries = from_wkb(column.filter(needs_geos))
    geometries[shapely.get_dimensions(geometries) != 2] = None
    bounds[needs_geos] = shapely.bounds(geometries)
    return np.where(abs(bounds) < 1e12, bounds, np.nan)
