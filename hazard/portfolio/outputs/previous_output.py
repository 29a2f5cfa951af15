"""Recognize an earlier screening run's output that no other program has saved since."""

import csv
import json
import re
import zipfile
from collections.abc import Collection, Sequence
from pathlib import Path

import pyarrow as pa
lazy import pyarrow.parquet as pq

from hazard.portfolio.result_fields import RESULT_FIELD_TYPES

_SHEET_NAMES = ("screened", "summary", "worklist")
# Result columns that a user's facility list would not have.
_DISTINCTIVE_FIELDS = frozenset(
    ("tornado_design", "tornado_prone", "vt_source", "outlook", "chance_required", "notice_level")
)
_TRAILING_COLUMNS = ("input_file", "input_layer", "geometry", "geometry_crs")
_MAX_LINE_BYTES = 2**26
_QUOTED_HEADER = re.compile(r'(?:"(?:[^"]|"")*+"[,\t])*+"(?:[^"]|"")*+"\r?\n')
_MAX_HEADER_BYTES = 2**20


def has_result_columns(names: Sequence[str], run_fields: Collection[str]) -> bool:
    """Return whether a table ends with our result columns, so that the user has appended none.

    Args:
        names: The table's columns, in order.
        run_fields: The result fields of the current run, which identify a rerun with few fields.
    """
    fields = [re.sub("^(hz_)+", "", name) for name in names]
    while fields and fields[-1] in _TRAILING_COLUMNS:
        fields.pop()
    results = set()
    while fields and fields[-1] in RESULT_FIELD_TYPES:
        results.add(fields.pop())
    return bool(results & _DISTINCTIVE_FIELDS) or results.issuperset(run_fields)


def is_unedited_screening_output(
    path: Path, output_format: str, run_fields: Collection[str]
) -> bool:
    """Return whether `path` appears to be an unedited screening output in `output_format`.

    Args:
        path: An existing file.
        output_format: The name of its format in the registry.
        run_fields: The result fields of the current run.
    """
    try:
        if output_format == "xlsx":
            return _is_unedited_workbook(path)
        return has_result_columns(_COLUMN_READERS[output_format](path), run_fields)
    except ValueError, LookupError, TypeError, csv.Error, zipfile.BadZipFile, pa.ArrowException:
        return False


def _read_csv_columns(path: Path) -> list[str]:
    """Return the column names if all are quoted, as we write them and a spreadsheet does not."""
    with path.open("rb") as file:
        header = _QUOTED_HEADER.match(file.read(_MAX_HEADER_BYTES).decode(errors="replace"))
    if not header:
        return []
    delimiter = "\t" if path.suffix.lower() == ".tsv" else ","
    return next(csv.reader([header[0]], delimiter=delimiter))


def _read_geojson_columns(path: Path) -> list[str]:
    """Return the property names if the file has our layout, which a GIS changes when it saves."""
    with path.open("rb") as file:
        first_line = file.readline(_MAX_LINE_BYTES)
        feature = file.readline(_MAX_LINE_BYTES)
    if not re.fullmatch(rb'\{"type":"FeatureCollection",.*"features":\[\r?\n', first_line):
        return []
    return list(json.loads(feature.rstrip(b",\r\n"))["properties"])


def _read_parquet_columns(path: Path) -> list[str]:
    """Return the column names if the file has only our metadata, which other writers change."""
    with path.open("rb") as file:
        schema = pq.read_schema(file)
    metadata = schema.metadata or {}
    if metadata.keys() - {b"geo", b"PANDAS_ATTRS"}:
        return []
    geometry_name = json.loads(metadata[b"geo"])["primary_column"]
    return [name for name in schema.names if name != geometry_name]


_COLUMN_READERS = {
    "csv": _read_csv_columns,
    "geojson": _read_geojson_columns,
    "parquet": _read_parquet_columns,
}


def _is_unedited_workbook(path: Path) -> bool:
    """Test for our sheets, in XlsxWriter's packaging, which every spreadsheet program replaces."""
    with zipfile.ZipFile(path) as archive:
        members = archive.infolist()
        with archive.open("xl/workbook.xml") as member:
            workbook = member.read(_MAX_HEADER_BYTES).decode()
    return (
        tuple(re.findall(r'<sheet name="([^"]*)"', workbook)) == _SHEET_NAMES
        and 'rupBuild="4505"' in workbook
        and all(member.date_time[0] == 1980 for member in members)
        and not any("sharedStrings" in member.filename for member in members)
    )
