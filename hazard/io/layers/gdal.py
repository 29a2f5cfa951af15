"""Vector layers that GDAL reads, with checks that none is read only in part."""

import re
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any, override

import numpy as np
import pyarrow as pa
import pyogrio
from pyogrio._err import _ERROR_STACK, capture_errors
from pyogrio._geometry import GEOMETRY_TYPES
from pyogrio.errors import DataLayerError, DataSourceError

from hazard.io import integrity
from hazard.io.geometry.curves import SURFACE_TYPE_CODES
from hazard.io.geometry.wkb import MAX_LINEAR_TYPE_CODE, flatten_surfaces, list_type_codes
from hazard.io.geopackage.sqlite import query_input_geopackage, quote_identifier
from hazard.io.layers.base import (
    BoundingBox,
    LayerSelector,
    VectorLayer,
    sanitize_error_message,
    translate_read_errors,
)

GEODATABASE_CATALOG = "a00000001.gdbtable"

_MAX_BATCH_ROWS = 16_384
_MAX_BATCH_CELLS = 2**21
_QGIS_TABLES = {"layer_styles", "qgis_projects"}
_CSV_OPEN_OPTIONS = {"GEOM_POSSIBLE_NAMES": "geom*,the_geom,wkt*,shape,footprint*,polygon"}
_SHAPEFILE_DRIVER = "ESRI Shapefile"

pyogrio.set_gdal_config_options(
    {
        # The driver's native Arrow stream returns a corrupt column if a feature has no geometry.
        "OGR_FLATGEOBUF_STREAM_BASE_IMPL": "YES",
        # Never fetch the schema that a GML file names. GDAL 3.10 renamed the first option.
        "GML_DOWNLOAD_WFS_SCHEMA": "NO",
        "GML_DOWNLOAD_SCHEMA": "NO",
        # Without a schema, inferring types would turn the code 007 into the number 7.
        "GML_FIELDTYPES": "ALWAYS_STRING",
    }
)
# pyogrio rejects a file in which any layer's type is missing from this table. A geodatabase's
# MultiPatch layer has GDAL's code for an unknown 3D type, and other formats declare a surface.
GEOMETRY_TYPES.setdefault(0x8000_0000, "Unknown")
for _code in SURFACE_TYPE_CODES:
    GEOMETRY_TYPES.update(dict.fromkeys(range(_code, 4000, 1000), "Unknown"))


def open_gdal_layer(path: Path, select_layer: LayerSelector) -> GdalLayer:
    """Open the layer of `path` that `select_layer` selects."""
    return GdalLayer(path, select_layer(list_layers(path)))


def list_layers(path: Path) -> dict[str, str | None]:
    """Return the geometry type of each layer by name, without the style tables of QGIS.

    Raises:
        InputError: GDAL cannot open `path`, or it is a geodatabase with a corrupt table.
    """
    with _translate_gdal_errors(path):
        if (path / GEODATABASE_CATALOG).is_file():
            integrity.check_geodatabase(path, list_geodatabase_tables(path))
        layers = pyogrio.list_layers(_build_connection_string(path)).tolist()
    return {name: geometry_type for name, geometry_type in layers if name not in _QGIS_TABLES}


def list_geodatabase_tables(path: Path) -> dict[int, str]:
    """Return the name of each table of a File Geodatabase by its ID, system tables included."""
    with _translate_gdal_errors(path):
        _, table_ids, _, [names] = pyogrio.raw.read(
            path, layer="GDB_SystemCatalog", columns=["Name"], return_fids=True
        )
    return dict(zip(table_ids.tolist(), names, strict=True))


class GdalLayer(VectorLayer):
    """A layer of any format that GDAL reads.

    Args:
        path: The file or directory.
        name: The layer's name.
        encoding: The encoding of a shapefile's attributes, or None for the one that it declares.

    Raises:
        InputError: The file is unreadable or corrupt.
    """

    def __init__(self, path: Path, name: str, encoding: str | None = None) -> None:
        self.path = path
        self.name = name
        self._is_index_checked = False
        self._open_options: dict[str, Any] = {"layer": name, "encoding": encoding}
        with _translate_gdal_errors(path):
            self._connection_string = _build_connection_string(path)
            is_csv = self._connection_string.startswith("CSV:")
            if is_csv:
                self._open_options |= _CSV_OPEN_OPTIONS
            # Counting the rows of a CSV file would take an extra pass.
            info = pyogrio.read_info(
                self._connection_string, force_feature_count=not is_csv, **self._open_options
            )
            self._driver = info["driver"]
            self.row_count = info["features"]
            self._check_integrity()
        self.geometry_type = info["geometry_type"]
        self.geometry_name = self.geometry_type and (info["geometry_name"] or "geometry")
        self.crs = None if re.match(r'\w+\["Undefined', info["crs"] or "") else info["crs"]
        self.bounds = info["total_bounds"] or ()
        # Empty if the row IDs have no name, or are an attribute already.
        self.id_column = "" if info["fid_column"] in info["fields"] else info["fid_column"]
        if info["capabilities"]["fast_spatial_filter"] and self._driver != "GeoJSON":
            self.indexed_row_count = self.row_count
        self._batch_row_count = min(_MAX_BATCH_ROWS, _MAX_BATCH_CELLS // (len(info["fields"]) + 1))

    def read_schema(self, include_ids: bool = False) -> pa.Schema:
        """Read the schema of the record batches: any row IDs first, and the geometry last."""
        with (
            _translate_gdal_errors(self.path),
            self._open_stream(return_fids=include_ids) as (_, reader),
        ):
            columns = [pa.nulls(0, data_type) for data_type in reader.schema.types]
            return _restore_codes(pa.record_batch(columns, schema=reader.schema)).schema

    @override
    def iter_geometries(self, box: BoundingBox | None = None) -> Iterator[pa.Array]:
        if box is not None and not self._is_index_checked and self._driver == _SHAPEFILE_DRIVER:
            integrity.check_quadtree(self._find_shapefile())
            self._is_index_checked = True
        return map(_get_geometry_column, self._read_stream(columns=[], bbox=box))

    @override
    def iter_record_batches(
        self, *, geometry_only: bool = False, include_ids: bool = False
    ) -> Iterator[pa.RecordBatch]:
        first_row = 0
        for batch in self._read_stream(
            columns=[] if geometry_only else None, return_fids=include_ids
        ):
            with _translate_gdal_errors(self.path):
                batch = _restore_codes(batch)
                batch.validate(full=True)  # rejects text in the wrong encoding
                if self.geometry_name:
                    geometries = self._linearize_curves(_get_geometry_column(batch), first_row)
                    geometries = flatten_surfaces(geometries)
                    batch = batch.set_column(batch.num_columns - 1, self.geometry_name, geometries)
            first_row += batch.num_rows
            yield batch

    def _check_integrity(self) -> None:
        if self._driver == _SHAPEFILE_DRIVER:
            integrity.check_shapefile(self._find_shapefile())
        elif self._driver == "CSV":
            integrity.check_csv(self.path)
        elif self._driver == "GeoJSONSeq":
            integrity.check_geojson_sequence(self.path)
        elif self._driver in ("GPKG", "SQLite"):
            integrity.check_sqlite(self.path)
        elif self._driver == "FlatGeobuf" and self.path.is_file():
            integrity.check_flatgeobuf(self.path, self.row_count)

    def _open_stream(self, **query: Any) -> Any:
        return pyogrio.open_arrow(
            self._connection_string,
            batch_size=self._batch_row_count,
            use_pyarrow=True,
            **self._open_options,
            **query,
        )

    def _read_stream(self, **query: Any) -> Iterator[pa.RecordBatch]:
        read_count = 0
        with _translate_gdal_errors(self.path), self._open_stream(**query) as (_, reader):
            while True:
                # Errors are captured per thread, and any thread may request the next batch.
                with _raise_feature_errors(self.path):
                    batch = next(reader, None)
                if batch is None:
                    break
                read_count += batch.num_rows
                yield batch
            is_short = query.get("bbox") is None and read_count < self.row_count
            if is_short and read_count < self._count_existing_rows():
                raise integrity.create_corrupt_file_error(
                    self.path, f"only {read_count:,} of its {self.row_count:,} rows can be read"
                )

    def _count_existing_rows(self) -> int:
        """Count the rows again, because editing can leave a valid file's stored count too high."""
        if self._driver == _SHAPEFILE_DRIVER:
            return self.row_count - integrity.count_deleted_rows(self._find_shapefile())
        if self._driver == "GPKG":
            statement = f"select count(*) from {quote_identifier(self.name)}"
            return query_input_geopackage(self.path, statement)[0][0]
        return self.row_count

    def _find_shapefile(self) -> Path:
        """Return the .shp file. GDAL also opens a shapefile by its directory or a sidecar file."""
        path = self.path / f"{self.name}.shp" if self.path.is_dir() else self.path
        return integrity.find_sidecar(path, ".shp") or path

    def _linearize_curves(self, geometries: pa.Array, first_row: int) -> pa.Array:
        """Reread a batch that has true curves, which GDAL linearizes except in its Arrow stream."""
        base_types = list_type_codes(geometries) % 1000
        if not np.any((base_types > MAX_LINEAR_TYPE_CODE) & (base_types < min(SURFACE_TYPE_CODES))):
            return geometries
        _, _, linearized, _ = pyogrio.raw.read(
            self._connection_string,
            columns=[],
            skip_features=first_row,
            max_features=len(geometries),
            **self._open_options,
        )
        return pa.array(linearized, pa.binary())


def _build_connection_string(path: Path) -> str:
    """Return the name by which GDAL opens `path`, with a driver prefix for text files."""
    if path.suffix.lower() not in (".csv", ".txt"):
        return str(path)
    with path.open("rb") as file:  # Microsoft's footprints are GeoJSON lines, named .csv
        is_json = file.read(64).lstrip(b"\xef\xbb\xbf\x1e \r\n").startswith(b"{")
    return f"GeoJSONSeq:{path}" if is_json else f"CSV:{path}"


def _translate_gdal_errors(path: Path) -> AbstractContextManager[None]:
    return translate_read_errors(path, DataSourceError, DataLayerError)


@contextmanager
def _raise_feature_errors(path: Path) -> Iterator[None]:
    """Raise the error that GDAL only logs when it skips a feature. pyogrio has no public API for it."""
    with capture_errors():
        yield
        errors = _ERROR_STACK.get()
    if errors:
        raise integrity.create_corrupt_file_error(path, sanitize_error_message(errors[0], path))


def _restore_codes(batch: pa.RecordBatch) -> pa.RecordBatch:
    """Replace each dictionary column by its indexes.

    GDAL uses the codes of some integer domains as indexes, so a code outside its domain is invalid.
    """
    for index, field in enumerate(batch.schema):
        if pa.types.is_dictionary(field.type):
            batch = batch.set_column(index, field.name, batch.column(index).indices)
    return batch


def _get_geometry_column(batch: pa.RecordBatch) -> pa.Array:
    column = batch.column(batch.num_columns - 1)
    return getattr(column, "storage", column)  # unwraps a GeoArrow extension array
