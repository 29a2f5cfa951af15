"""Read GeoPackage, Shapefile, FlatGeobuf, File Geodatabase and GML through GDAL.

GDAL selects a driver by content, and some formats refer to other files or to URLs. An input may be
an upload, so each reader first checks that the content is the expected format and nothing else.
"""

import re
import shutil
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from hazard.errors import InputError
from hazard.io import coded_domains
from hazard.io.column_names import deduplicate_names
from hazard.io.dataset import Dataset, convert_to_batch
from hazard.io.formats import FORMATS_BY_NAME, read_head
from hazard.io.geometry.crs import parse_crs
from hazard.io.geopackage.sqlite import query_input_geopackage, quote_identifier
from hazard.io.input_file import ALL_LAYERS, InputFile
from hazard.io.layers.gdal import GEODATABASE_CATALOG, GdalLayer, list_layers
from hazard.io.output_layers import exclude_county_totals, is_split_layer
from hazard.io.tables.batch import Batch

_SHAPEFILE_SIGNATURE = b"\x00\x00\x27\x0a"
_EXTERNAL_REFERENCE = re.compile(
    rb"OGRVRT|OGRWFS|WFS_Capabilities|gdal_streamed_alg|<!ENTITY|<!DOCTYPE", re.IGNORECASE
)
_SAFE_VIRTUAL_TABLE = re.compile(
    r"""create virtual table ("[^"]*"|\w+) using (rtree|fts\d)\(""", re.IGNORECASE
)
_SCHEMA_INCLUDE = re.compile(rb"include", re.IGNORECASE)
_MAX_SCHEMA_BYTES = 2**24


def read_geopackage(source: InputFile) -> list[Dataset]:
    """Read the selected layers of a GeoPackage.

    Raises:
        InputError: The file is corrupt, or has a virtual table that could read other files.
    """
    _check_signature(source, "gpkg")
    path = _ensure_suffix(source, ".gpkg")
    virtual_tables = query_input_geopackage(
        path, "select sql from sqlite_master where type = 'table' and not rootpage"
    )
    for (statement,) in virtual_tables:
        if not _SAFE_VIRTUAL_TABLE.match(re.sub(r"\s+", " ", statement)):
            raise _create_content_error(source, "gpkg")
    read_domains = coded_domains.read_geopackage_domains
    return _read_layers(source, path, has_named_layers=True, read_domains=read_domains)


def read_shapefile(source: InputFile) -> list[Dataset]:
    """Read a shapefile.

    Raises:
        InputError: The file is corrupt, or its .shx or .dbf file is missing.
    """
    path = source.path.absolute()
    if not read_head(path).startswith(_SHAPEFILE_SIGNATURE):
        raise _create_content_error(source, "shp")
    sibling_names = {sibling.name.lower() for sibling in path.parent.iterdir()}
    for suffix in (".shx", ".dbf"):
        if path.with_suffix(suffix).name.lower() not in sibling_names:
            raise InputError(
                f"{source.display_name} is missing its {suffix} file. Keep the files of a "
                "shapefile together, or zip them."
            )
    return _read_layers(source, path, encoding=source.encoding)


def read_flatgeobuf(source: InputFile) -> list[Dataset]:
    """Read a FlatGeobuf file.

    Raises:
        InputError: The file is corrupt.
    """
    _check_signature(source, "fgb")
    return _read_layers(source, _ensure_suffix(source, ".fgb"))


def read_geodatabase(source: InputFile) -> list[Dataset]:
    """Read the selected layers of a File Geodatabase.

    Raises:
        InputError: The directory is not a geodatabase, or is corrupt.
    """
    if not (source.path / GEODATABASE_CATALOG).is_file():
        raise _create_content_error(source, "gdb")
    path = source.path.absolute()
    read_domains = coded_domains.read_geodatabase_domains
    return _read_layers(source, path, has_named_layers=True, read_domains=read_domains)


def read_gml(source: InputFile) -> list[Dataset]:
    """Read the selected feature types of a GML file, with the column types of its .xsd file.

    Raises:
        InputError: The file is corrupt, or refers to other files.
    """
    _check_signature(source, "gml")
    # GDAL writes a .gfs file beside its input, and follows the includes of an .xsd file to any
    # path or URL. So it reads a copy, which has the schema only if that includes nothing.
    path = _copy_input(source, ".gml")
    schema_path = source.path.with_suffix(".xsd")
    if schema_path.is_file() and schema_path.stat().st_size <= _MAX_SCHEMA_BYTES:
        schema = schema_path.read_bytes()
        if not _SCHEMA_INCLUDE.search(schema):
            path.with_suffix(".xsd").write_bytes(schema)
    return _read_layers(source, path, has_named_layers=True)


def _check_signature(source: InputFile, format_name: str) -> None:
    head = read_head(source.path)
    text = head.partition(b"\0")[0]  # GDAL's drivers search the head as a C string
    if not FORMATS_BY_NAME[format_name].matches_signature(head) or _EXTERNAL_REFERENCE.search(text):
        raise _create_content_error(source, format_name)


def _create_content_error(source: InputFile, format_name: str) -> InputError:
    return InputError(
        f"{source.display_name} is not a self-contained .{format_name} file: its content is in "
        "another format, or refers to other files. Export the data again, such as to a GeoPackage."
    )


def _ensure_suffix(source: InputFile, suffix: str) -> Path:
    """Return the file, or a copy if it has another extension, since GDAL relies on that."""
    if source.path.suffix.lower() == suffix:
        return source.path.absolute()
    return _copy_input(source, suffix)


def _copy_input(source: InputFile, suffix: str) -> Path:
    directory = Path(tempfile.mkdtemp(dir=source.temporary_directory)).absolute()
    return shutil.copyfile(source.path, directory / f"{source.path.stem}{suffix}")


def _read_layers(
    source: InputFile,
    path: Path,
    *,
    has_named_layers: bool = False,
    encoding: str | None = None,
    read_domains: Callable[[Path, str], dict[str, coded_domains.CodedDomain]] | None = None,
) -> list[Dataset]:
    layer_names = list(list_layers(path))
    if has_named_layers and (source.layer is None or source.is_multi_layer):
        layer_names = exclude_county_totals(path, layer_names)
        if is_split_layer(layer_names):
            source = replace(source, layer=ALL_LAYERS)
    datasets = []
    for name in source.select_layers(layer_names):
        dataset = _build_dataset(GdalLayer(path, name, encoding), source)
        if read_domains:
            domains = read_domains(path, name)
            dataset = coded_domains.decode_columns(dataset, domains, source.interpreter)
        dataset.layer_names = layer_names
        if has_named_layers and source.is_multi_layer:
            dataset = dataset.with_layer_name(name)
        datasets.append(dataset)
    return datasets


def _build_dataset(layer: GdalLayer, source: InputFile) -> Dataset:
    include_ids = _has_informative_ids(layer)
    schema = layer.read_schema(include_ids)
    column_order = list(range(len(schema)))
    if include_ids:  # GDAL returns the IDs first. They become the last attribute.
        id_index = len(schema) - 2 if layer.geometry_name else len(schema) - 1
        column_order.insert(id_index, column_order.pop(0))
    names = [schema.names[index] for index in column_order]
    if layer.geometry_name:
        names[-1] = layer.geometry_name
    names = deduplicate_names(names)
    geometry_name = names[-1] if layer.geometry_name else None
    column_types = {
        name: schema.types[index]
        for name, index in zip(names, column_order, strict=True)
        if name != geometry_name
    }

    def iter_batches() -> Iterator[Batch]:
        for record_batch in layer.iter_record_batches(include_ids=include_ids):
            record_batch = record_batch.select(column_order).rename_columns(names)
            yield convert_to_batch(record_batch, geometry_name)

    crs = parse_crs(layer.crs) if layer.crs and not source.ignore_crs else None
    return Dataset(
        source.display_name, column_types, iter_batches, layer.row_count, geometry_name, crs
    )


def _has_informative_ids(layer: GdalLayer) -> bool:
    """Return whether the layer has row IDs other than a GeoPackage's default of 1, 2, 3."""
    if layer.id_column != "fid":
        return bool(layer.id_column)
    table = quote_identifier(layer.name)
    statement = f"select min(fid) = 1 and max(fid) = count(*) from {table}"
    [(is_sequential,)] = query_input_geopackage(layer.path, statement)
    return not is_sequential
