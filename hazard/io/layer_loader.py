"""Open one layer of a vector file, extracting archives and dispatching on the format registry."""

import shutil
import tempfile
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from pkgutil import resolve_name

import numpy as np
import pyarrow as pa
lazy import geopandas

from hazard.errors import InputError
from hazard.io.archives import check_archive_depth, extract_gzip, extract_zip
from hazard.io.formats import GDAL_LAYER_READER, FileFormat, find_format
from hazard.io.geometry.wkb import from_wkb
from hazard.io.layer_selection import select_layer_name
from hazard.io.layers.base import LayerSelector, VectorLayer, translate_read_errors
lazy from hazard.io.layers.dataset_layer import open_dataset_layer


def open_layer(path: Path, select_layer: LayerSelector) -> VectorLayer:
    """Open one layer of a vector file. A format that is not in the registry is passed to GDAL.

    Args:
        path: The file, directory or archive.
        select_layer: Selects among the file's layers.

    Returns:
        The layer. Its temporary files, if any, are deleted when it is garbage collected.

    Raises:
        InputError: The file is unreadable or corrupt.
    """
    return _open_path(path, select_layer, archive_depth=0)


def read_geodataframe(
    path: Path, layer_name: str | None, geometry_only: bool = False
) -> geopandas.GeoDataFrame:
    """Read a whole layer of a vector file.

    Args:
        path: The file, directory or archive.
        layer_name: The layer to read, or None if the file has only one.
        geometry_only: Whether to omit the attribute columns.

    Returns:
        The layer's rows, in the CRS that the file declares.

    Raises:
        InputError: The file is corrupt or has no geometry, or `layer_name` selects no layer.
    """
    layer = open_layer(path, lambda layers: select_layer_name(list(layers), layer_name, path.name))
    if not layer.geometry_name:
        raise InputError(
            f"{path.name} has no geometry. Use a vector file, such as a GeoPackage.", "footprint"
        )
    record_batches = list(layer.iter_record_batches(geometry_only=geometry_only))
    if not record_batches:
        return geopandas.GeoDataFrame(geometry=[])
    table = pa.Table.from_batches(record_batches)
    # An attribute may have the same name as the geometry, which comes after it.
    geometry_index = table.schema.get_all_field_indices(layer.geometry_name)[-1]
    geometries = np.concatenate([from_wkb(chunk) for chunk in table[geometry_index].chunks])
    attributes = None
    if table.num_columns > 1:
        with translate_read_errors(path):
            attributes = table.remove_column(geometry_index).to_pandas(ignore_metadata=True)
    return geopandas.GeoDataFrame(attributes, geometry=geometries, crs=layer.crs)


def _open_path(path: Path, select_layer: LayerSelector, archive_depth: int) -> VectorLayer:
    with translate_read_errors(path):
        file_format = None if path.is_dir() else find_format(path)
    layer_reader = file_format.layer_reader if file_format else GDAL_LAYER_READER
    if file_format is None or layer_reader:
        return resolve_name(layer_reader)(path, select_layer)
    with _create_layer_directory() as directory:
        if file_format.is_archive:
            check_archive_depth(path.name, archive_depth + 1)
            content_path = _extract_archive(path, file_format, directory)
            layer = _open_path(content_path, select_layer, archive_depth + 1)
        else:
            with translate_read_errors(path):
                layer = open_dataset_layer(path, file_format, select_layer, directory)
    weakref.finalize(layer, shutil.rmtree, directory, ignore_errors=True)
    return layer


@contextmanager
def _create_layer_directory() -> Iterator[Path]:
    """Yield a temporary directory, which is deleted here only if the block fails."""
    directory = Path(tempfile.mkdtemp(prefix="hazard-"))
    try:
        yield directory
    except BaseException:
        shutil.rmtree(directory, ignore_errors=True)
        raise


def _extract_archive(path: Path, file_format: FileFormat, directory: Path) -> Path:
    """Return the archive's one file, geodatabase or KML document, or else its content directory."""
    with translate_read_errors(path):
        if file_format.name == "gz":
            return extract_gzip(path, directory)
        extract_zip(path, directory)
    entries = list(directory.iterdir())
    while len(entries) == 1:
        if entries[0].is_file() or entries[0].suffix.lower() == ".gdb":
            return entries[0]
        directory = entries[0]
        entries = list(directory.iterdir())
    # A KMZ keeps images beside its document. GDAL opens a directory of shapefiles by itself.
    documents = [entry for entry in entries if entry.suffix.lower() == ".kml"]
    has_shapefile = any(entry.suffix.lower() == ".shp" for entry in entries)
    if len(documents) == 1 and not has_shapefile:
        return documents[0]
    return directory
