"""Parquet and GeoParquet layers, which Arrow reads."""

import json
import re
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any, override

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
lazy import geopandas

from hazard.errors import InputError
from hazard.io.geometry.crs import WGS84, parse_crs
from hazard.io.json_depth import parse_json
from hazard.io.layers.base import BoundingBox, LayerSelector, VectorLayer, translate_read_errors

_PRIMARY_GEOMETRY_NAMES = ("geometry", "geom", "geography", "geog")
_MAX_BATCH_ROWS = 32_768
_MAX_BATCH_BYTES = 2**25
_COVERING_QUERY_COST = 20  # relative to a query of a spatial index


def open_parquet_layer(path: Path, select_layer: LayerSelector) -> ParquetLayer:
    """Open a Parquet file. It has one layer, so `select_layer` is not called."""
    return ParquetLayer(path)


class ParquetLayer(VectorLayer):
    """A Parquet file. GeoParquet's `covering` bounding boxes serve as its spatial index.

    Raises:
        InputError: The file or its GeoParquet metadata is corrupt.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        with translate_read_errors(path), self._open_file() as file:
            self.schema = file.schema_arrow
            metadata = file.metadata
        row_groups = [metadata.row_group(index) for index in range(metadata.num_row_groups)]
        self.row_count = metadata.num_rows
        self.row_group_sizes = [row_group.num_rows for row_group in row_groups]
        self.uncompressed_bytes = sum(row_group.total_byte_size for row_group in row_groups)
        self.crs = None
        self.geometry_name = None
        self.geo_columns: dict[str, Any] = {}  # GeoParquet metadata, by column
        if b"geo" in (self.schema.metadata or {}):
            try:
                self._apply_geo_metadata(
                    parse_json(self.schema.metadata[b"geo"], "The geo metadata")
                )
            except (ValueError, KeyError, TypeError, AttributeError) as error:
                raise InputError(
                    f"{path.name} has corrupt GeoParquet metadata. Export it again."
                ) from error
        elif native_columns := _describe_native_columns(metadata):
            primary_name = next(
                (name for name in native_columns if name.lower() in _PRIMARY_GEOMETRY_NAMES),
                next(iter(native_columns)),
            )
            self._apply_geo_metadata({"primary_column": primary_name, "columns": native_columns})

    @override
    def iter_geometries(self, box: BoundingBox | None = None) -> Iterator[pa.Array]:
        if box is None:
            yield from (batch.column(0) for batch in self.iter_record_batches(geometry_only=True))
            return
        west, south, east, north = box
        with translate_read_errors(self.path):
            xmin, ymin, xmax, ymax = (
                pc.field(*self._covering[side]) for side in ("xmin", "ymin", "xmax", "ymax")
            )
            intersects = (xmin <= east) & (ymin <= north) & (xmax >= west) & (ymax >= south)
            table = pq.read_table(self.path, columns=[self.geometry_name], filters=intersects)
            yield from map(self._convert_to_wkb, table[0].chunks)

    @override
    def iter_record_batches(
        self, *, geometry_only: bool = False, row_groups: Iterable[int] | None = None
    ) -> Iterator[pa.RecordBatch]:
        columns = [self.geometry_name] if geometry_only else None
        if row_groups is None:
            row_groups = range(len(self.row_group_sizes))
        with translate_read_errors(self.path), self._open_file() as file:
            for row_group in row_groups:
                batch_size = self._estimate_batch_size(file, row_group, geometry_only)
                for batch in file.iter_batches(batch_size, [row_group], columns, use_threads=False):
                    if self.geometry_name:
                        index = batch.schema.names.index(self.geometry_name)
                        geometries = self._convert_to_wkb(batch.column(index))
                        batch = batch.set_column(index, self.geometry_name, geometries)
                    yield batch

    def _apply_geo_metadata(self, metadata: dict[str, Any]) -> None:
        name = metadata["primary_column"]
        column = metadata["columns"][name]
        self._geometry_encoding = column["encoding"].lower()
        if name not in self.schema.names:
            return
        self.geometry_name = name
        crs = column.get("crs", WGS84)
        if not _is_proj_string(crs):
            self.crs = crs
        self.geo_columns = {
            key: value for key, value in metadata["columns"].items() if isinstance(value, dict)
        }
        covering = column.get("covering")
        if isinstance(covering, dict) and "bbox" in covering:
            self._covering = covering["bbox"]
            self.indexed_row_count = self.row_count // _COVERING_QUERY_COST

    def _open_file(self, **options: Any) -> pq.ParquetFile:
        return pq.ParquetFile(
            str(self.path),
            buffer_size=2**16,  # for each column
            pre_buffer=False,
            page_checksum_verification=True,
            **options,
        )

    def _estimate_batch_size(
        self, file: pq.ParquetFile, row_group: int, geometry_only: bool
    ) -> int:
        """Return the number of rows that decode to about `_MAX_BATCH_BYTES`."""
        metadata = file.metadata.row_group(row_group)
        row_bytes = max(
            metadata.total_byte_size / max(metadata.num_rows, 1), 8 * metadata.num_columns
        )
        # The declared size counts a dictionary-encoded value once, however many rows use it.
        text_columns = [
            column.path
            for column in file.schema
            if column.physical_type == "BYTE_ARRAY" and column.path != self.geometry_name
        ]
        if text_columns and not geometry_only:
            with self._open_file(
                metadata=file.metadata, read_dictionary=text_columns
            ) as encoded_file:
                for first_row in islice(
                    encoded_file.iter_batches(1, [row_group], use_threads=False), 1
                ):
                    row_bytes += sum(map(_estimate_value_bytes, first_row.columns))
        return max(min(_MAX_BATCH_ROWS, int(_MAX_BATCH_BYTES / row_bytes)), 1)

    def _convert_to_wkb(self, column: Any) -> pa.Array:
        column = getattr(column, "storage", column)  # unwraps a GeoArrow extension array
        if self._geometry_encoding == "wkb":
            return column.cast(pa.binary())
        extension = {"ARROW:extension:name": f"geoarrow.{self._geometry_encoding}"}
        schema = pa.schema([pa.field("geometry", column.type, metadata=extension)])
        frame = geopandas.GeoDataFrame.from_arrow(pa.table([column], schema=schema))
        return pa.array(frame.geometry.to_wkb(), pa.binary())


def _describe_native_columns(metadata: pq.FileMetaData) -> dict[str, Any]:
    """Return GeoParquet metadata for the columns of the GEOMETRY and GEOGRAPHY logical types."""
    columns: dict[str, Any] = {}
    for column in metadata.schema:
        is_top_level = column.path == column.name
        if is_top_level and column.logical_type.type in ("GEOMETRY", "GEOGRAPHY"):
            columns[column.name] = {"encoding": "WKB"}
            if crs := json.loads(column.logical_type.to_json()).get("crs"):  # the default is WGS 84
                columns[column.name]["crs"] = _parse_native_crs(crs, metadata.metadata or {})
    return columns


def _parse_native_crs(crs: str, file_metadata: dict[bytes, bytes]) -> Any:
    """Convert a logical type's CRS to PROJJSON, or to None if it is undefined or unknown."""
    if crs.startswith("projjson:"):
        crs = file_metadata.get(crs.removeprefix("projjson:").encode(), b"").decode(
            errors="replace"
        )
    if srid := re.fullmatch(r"(?:srid:)?(\d+)", crs):
        crs = f"EPSG:{srid[1]}"
    if _is_proj_string(crs):
        return None
    try:
        return parse_crs(crs).to_json_dict()
    except InputError:
        return None


def _is_proj_string(crs: Any) -> bool:
    """Return whether `crs` may be a PROJ string, which could make PROJ open any file."""
    return isinstance(crs, str) and "+" in crs.partition("[")[0]


def _estimate_value_bytes(column: pa.Array) -> float:
    """Return the mean size of a value, from a one-row array, which has the whole dictionary."""
    if pa.types.is_dictionary(column.type):
        return column.dictionary.nbytes / max(len(column.dictionary), 1)
    return column.nbytes
