"""Write one layer of a GeoPackage, and verify that all of it was saved."""

import errno
import sqlite3
from collections.abc import Collection, Iterable
from pathlib import Path

import pyarrow as pa

from hazard.io.gdal_output import write_gdal_layer
from hazard.io.geopackage.sqlite import quote_identifier, run_query


def write_layer(
    path: Path,
    layer: str,
    schema: pa.Schema,
    batches: Iterable[pa.RecordBatch],
    *,
    geometry_name: str,
    shape_codes: Collection[int],
    crs: str,
    id_column: str = "fid",
    metadata: dict[str, str] | None = None,
) -> None:
    """Add a layer to a GeoPackage, with one geometry type if possible, as ArcGIS requires.

    Args:
        path: The GeoPackage, which is created if it does not exist.
        layer: The name of the layer, which must not exist yet.
        schema: The schema of `batches`.
        batches: The rows.
        geometry_name: The column of WKB.
        shape_codes: The ISO WKB type codes that occur in that column.
        crs: The CRS of the geometry, as a code or WKT.
        id_column: The name of the row ID column that GDAL adds.
        metadata: The layer's metadata.

    Raises:
        OSError: The layer or its spatial index could not be written.
    """
    row_count = write_gdal_layer(
        path,
        layer,
        schema,
        batches,
        geometry_name=geometry_name,
        type_codes=shape_codes,
        driver="GPKG",
        crs=crs,
        layer_metadata=metadata,
        dataset_options={"VERSION": "1.2"},  # older QGIS warns about the default, 1.4
        layer_options={"FID": id_column, "GEOMETRY_NAME": geometry_name},
    )
    if not _is_layer_complete(path, layer, geometry_name, row_count):
        raise OSError(errno.EIO, "its last rows or its spatial index could not be saved")


def _is_layer_complete(path: Path, layer: str, geometry_name: str, row_count: int) -> bool:
    """Check the rows and the index, which GDAL builds on close without reporting a failure."""
    table = quote_identifier(layer)
    index_table = quote_identifier(f"rtree_{layer}_{geometry_name}_rowid")
    # Bit 4 of the fourth byte of a GeoPackage geometry marks it as empty.
    is_nonempty = f"hex(substr({quote_identifier(geometry_name)}, 4, 1)) glob '[02468ACE]?'"
    try:
        [(saved_count, geometry_count)] = run_query(
            path, f"select count(*), total({is_nonempty}) from {table}"
        )
        [(indexed_count, extension_count, trigger_count)] = run_query(
            path,
            f"select (select count(*) from {index_table}),"
            " (select count(*) from gpkg_extensions where extension_name = 'gpkg_rtree_index'),"
            " (select count(*) from sqlite_master where type = 'trigger' and name like 'rtree%')",
        )
    except sqlite3.Error:
        return False
    has_index = (indexed_count or not geometry_count) and extension_count and trigger_count
    has_open_transaction = Path(f"{path}-journal").exists()
    return saved_count == row_count and bool(has_index) and not has_open_transaction
