"""The registry of file formats, and the detection of a file's format.

To add a format, write a module with its reader or writer and add one entry to `FORMATS`. A reader
then serves portfolios, footprints and map imports.
"""

import codecs
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from pkgutil import resolve_name

import pyarrow as pa

from hazard.errors import InputError, LimitError
from hazard.io.archives import translate_archive_errors
lazy from hazard.io.dataset import Dataset
lazy from hazard.io.input_file import InputFile
lazy from hazard.io.output_specification import OutputSpecification, Writer

MAX_SHEET_ROWS = 1_048_575  # Excel's limit, less the header


@dataclass(frozen=True, kw_only=True)
class FileFormat:
    """A file format.

    Functions are named as `module:function` and imported on first use, because importing GDAL
    alone takes longer than reading most files.

    Attributes:
        name: The format's identifier.
        display_name: Its name in messages.
        suffixes: Its file extensions, in lowercase.
        signature: A regular expression that matches the start of its content.
        zip_members: For a zip-based format, the lowercase member names that identify it.
        trusts_suffix: Whether a file with one of `suffixes` and no known signature goes to the
            reader, which can explain the problem, instead of being tried as CSV.
        is_directory: Whether a dataset is a directory.
        is_archive: Whether it only contains other files, which the loaders extract.
        reader: A function from an `InputFile` to a list of `Dataset`.
        layer_reader: A function from a path and a `LayerSelector` to a `Layer`. Without one,
            footprints and map imports use `reader`.
        writer: A `Writer`.
        output_suffixes: The extensions that select `writer`.
        writes_wkt: Whether it has no geometry type, so that `writer` stores geometry as WKT.
    """

    name: str
    display_name: str
    suffixes: tuple[str, ...]
    signature: bytes | None = None
    zip_members: tuple[str, ...] = ()
    trusts_suffix: bool = False
    is_directory: bool = False
    is_archive: bool = False
    reader: str = ""
    layer_reader: str = ""
    writer: str = ""
    output_suffixes: tuple[str, ...] = ()
    writes_wkt: bool = False

    def matches_signature(self, head: bytes) -> bool:
        """Return whether `head`, the start of a file, has this format's signature."""
        return bool(self.signature and re.match(self.signature, head, re.DOTALL))

    def read_datasets(self, source: InputFile) -> list[Dataset]:
        """Read the selected layers of a file in this format."""
        return resolve_name(self.reader)(source)

    def write_batches(
        self, path: Path, output: OutputSpecification, batches: Iterator[pa.RecordBatch]
    ) -> None:
        """Write `batches` to `path` in this format."""
        resolve_name(self.writer)(path, output, batches)


GDAL_LAYER_READER = "hazard.io.layers.gdal:open_gdal_layer"
_WORKBOOK_READER = "hazard.io.readers.workbook:read_workbook"
_XML_PROLOG = rb"\s*(?=<[?!\w]).*?"

# Signatures are tried in this order.
FORMATS = (
    FileFormat(
        name="csv",
        display_name="CSV",
        suffixes=(".csv", ".tsv", ".tab", ".txt", ".psv"),
        reader="hazard.io.readers.delimited:read_delimited",
        layer_reader=GDAL_LAYER_READER,
        writer="hazard.io.writers.delimited:write_csv",
        output_suffixes=(".csv", ".tsv"),
        writes_wkt=True,
    ),
    FileFormat(
        name="xlsx",
        display_name="XLSX",
        suffixes=(".xlsx", ".xlsm"),
        zip_members=("xl/workbook.xml",),
        reader=_WORKBOOK_READER,
        writer="hazard.io.writers.workbook:write_workbook",
        output_suffixes=(".xlsx",),
        writes_wkt=True,
    ),
    FileFormat(
        name="xls",
        display_name="XLS",
        suffixes=(".xls",),
        signature=rb"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1",
        reader=_WORKBOOK_READER,
    ),
    FileFormat(
        name="ods",
        display_name="ODS",
        suffixes=(".ods",),
        zip_members=("content.xml", "meta-inf/manifest.xml"),
        reader=_WORKBOOK_READER,
    ),
    FileFormat(
        name="gpkg",
        display_name="GeoPackage",
        suffixes=(".gpkg",),
        signature=rb"SQLite format 3\x00",
        trusts_suffix=True,
        reader="hazard.io.readers.gdal:read_geopackage",
        layer_reader=GDAL_LAYER_READER,
        writer="hazard.io.writers.geopackage:write_geopackage",
        output_suffixes=(".gpkg",),
    ),
    FileFormat(
        name="geojson",
        display_name="GeoJSON, Esri JSON",
        suffixes=(
            *(".geojson", ".json", ".esrijson"),
            *(".jsonl", ".ndjson", ".geojsonl", ".geojsons", ".geojsonseq"),
        ),
        signature=rb'[\s\x1e]*(\[\s*)?\{\s*(\}|"[^"]*"\s*:)',
        reader="hazard.io.readers.json_features:read_json",
        layer_reader=GDAL_LAYER_READER,
        writer="hazard.io.writers.geojson:write_geojson",
        output_suffixes=(".geojson", ".json"),
    ),
    FileFormat(
        name="shp",
        display_name="Shapefile",
        suffixes=(".shp",),  # no signature: the .shx file starts with the same bytes
        trusts_suffix=True,
        reader="hazard.io.readers.gdal:read_shapefile",
        layer_reader=GDAL_LAYER_READER,
    ),
    FileFormat(
        name="fgb",
        display_name="FlatGeobuf",
        suffixes=(".fgb",),
        signature=rb"fgb\x03fgb",
        trusts_suffix=True,
        reader="hazard.io.readers.gdal:read_flatgeobuf",
        layer_reader=GDAL_LAYER_READER,
        writer="hazard.io.writers.flatgeobuf:write_flatgeobuf",
        output_suffixes=(".fgb",),
    ),
    FileFormat(
        name="gdb",
        display_name="File Geodatabase",
        suffixes=(".gdb",),
        is_directory=True,
        reader="hazard.io.readers.gdal:read_geodatabase",
        layer_reader=GDAL_LAYER_READER,
        writer="hazard.io.writers.geodatabase:write_geodatabase",
        output_suffixes=(".gdb",),
    ),
    FileFormat(
        name="kml",
        display_name="KML",
        suffixes=(".kml",),
        signature=_XML_PROLOG + rb"<(\w+:)?kml[\s>]",
        reader="hazard.io.readers.kml:read_kml",
    ),
    FileFormat(
        name="gml",
        display_name="GML",
        suffixes=(".gml",),
        signature=_XML_PROLOG + rb"""xmlns(:\w+)?\s*=\s*["']http://www\.opengis\.net/gml""",
        reader="hazard.io.readers.gdal:read_gml",
        layer_reader=GDAL_LAYER_READER,
    ),
    FileFormat(
        name="html",
        display_name="HTML table",
        suffixes=(),  # in a zip, an .html file is documentation
        signature=_XML_PROLOG + rb"(?i:<(!doctype html|html|table|(ss:)?workbook)[\s>])",
        reader="hazard.io.readers.workbook:read_markup_tables",
    ),
    FileFormat(
        name="parquet",
        display_name="Parquet",
        suffixes=(".parquet", ".geoparquet", ".pq"),
        signature=rb"PAR1\x15",
        trusts_suffix=True,
        reader="hazard.io.readers.parquet:read_parquet",
        layer_reader="hazard.io.layers.parquet:open_parquet_layer",
        writer="hazard.io.writers.parquet:write_parquet",
        output_suffixes=(".parquet", ".geoparquet"),
    ),
    FileFormat(name="zip", display_name="zip", suffixes=(".zip", ".kmz", ".shz"), is_archive=True),
    FileFormat(
        name="gz", display_name="gzip", suffixes=(".gz",), signature=rb"\x1f\x8b", is_archive=True
    ),
)

FORMATS_BY_NAME = {file_format.name: file_format for file_format in FORMATS}
FORMATS_BY_SUFFIX = {
    suffix: file_format for file_format in FORMATS for suffix in file_format.suffixes
}
WRITERS: dict[str, Writer] = {
    file_format.name: file_format.write_batches for file_format in FORMATS if file_format.writer
}
WKT_FORMAT_NAMES = tuple(file_format.name for file_format in FORMATS if file_format.writes_wkt)


def get_output_format(path: Path) -> FileFormat:
    """Return the format that the extension of an output path selects.

    Raises:
        InputError: No writer has that extension.
    """
    for file_format in FORMATS:
        if path.suffix.lower() in file_format.output_suffixes:
            return file_format
    suffixes = ", ".join(FORMATS_BY_NAME[name].output_suffixes[0] for name in WRITERS)
    raise InputError(
        f"Cannot write {path.name}: its extension is not supported. End output in one of "
        f"{suffixes}, or in / for a directory of GeoParquet parts.",
        "output",
    )


def check_worksheet_row_count(row_count: int) -> None:
    """Raise LimitError if `row_count` data rows do not fit in an XLSX worksheet."""
    if row_count > MAX_SHEET_ROWS:
        raise LimitError(
            f"An XLSX worksheet holds at most {MAX_SHEET_ROWS:,} rows. Set output to a CSV, "
            "GeoPackage or Parquet file instead.",
            "output",
        )


PARQUET_SUFFIXES = FORMATS_BY_NAME["parquet"].suffixes

_HEAD_BYTES = 2**15
_ZIP_SIGNATURE = b"PK\x03\x04"
_XML_OR_HTML = re.compile(rb"(?is)\s*(?=<[?!\w]).*?(<\?xml|<!doctype|<html|<table|<meta|xmlns)")


def find_format(path: Path) -> FileFormat | None:
    """Return the format of a file, or None if it is not in the registry.

    Raises:
        InputError: The file is a corrupt zip archive.
        OSError: The file cannot be read.
    """
    suffix_format = FORMATS_BY_SUFFIX.get(path.suffix.lower())
    if suffix_format and suffix_format.is_directory:
        return suffix_format
    head = read_head(path)
    if head.startswith(_ZIP_SIGNATURE):
        return _find_zip_format(path)
    for file_format in FORMATS:
        if file_format.matches_signature(head):
            return file_format
    if suffix_format and suffix_format.trusts_suffix:
        return suffix_format
    if _XML_OR_HTML.match(head):
        return None
    # Many systems export tab-separated text as .xls, and browsers decompress a .gz but keep its name.
    is_delimited_text = not is_binary_content(head) and re.search(rb"[,;\t|]", head)
    if is_delimited_text and suffix_format is not FORMATS_BY_NAME["geojson"]:
        return FORMATS_BY_NAME["csv"]
    return suffix_format


def detect_format(path: Path, display_name: str) -> FileFormat:
    """Detect the format of a file.

    Args:
        path: The file.
        display_name: Its name in error messages.

    Returns:
        The format's entry in the registry.

    Raises:
        InputError: The file is empty, or its format is not supported.
        OSError: The file cannot be read.
    """
    if path.is_file() and not path.stat().st_size:
        raise InputError(f"{display_name} is empty. Check that it is the right file.")
    if file_format := find_format(path):
        return file_format
    if _XML_OR_HTML.match(read_head(path)):
        raise create_web_page_error(display_name)
    names = ", ".join(entry.display_name for entry in FORMATS if entry.reader)
    raise InputError(f"{display_name} is not in a supported format. Use one of: {names}.", "inputs")


def create_web_page_error(display_name: str) -> InputError:
    """Return the error for an HTML or XML file that has no table."""
    return InputError(
        f"{display_name} is a web page or XML, not a table, KML or GML. If a spreadsheet "
        "application opens it, save it as XLSX. If you downloaded it, check the link."
    )


def read_head(path: Path) -> bytes:
    """Read the start of a file for matching signatures, as UTF-8 if it has a byte order mark."""
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return head.decode("utf-16", "replace").encode()
    return head.removeprefix(codecs.BOM_UTF8)


def is_binary_content(head: bytes) -> bool:
    """Return whether the start of a file has more NULs than the few that databases export in text."""
    return head.count(0, 0, 1024) > 4


def _find_zip_format(path: Path) -> FileFormat | None:
    with translate_archive_errors(path), zipfile.ZipFile(path) as archive:
        names = {name.lower().replace("\\", "/") for name in archive.namelist()}
    for file_format in FORMATS:
        if file_format.zip_members and names.issuperset(file_format.zip_members):
            return file_format
    if "[content_types].xml" in names:  # XLSB, or another Microsoft Office format
        return None
    return FORMATS_BY_NAME["zip"]
