"""Write the files of `hazard pressures`: all of them or none."""

import csv
import io
import json
import re
from collections.abc import Collection, Mapping
from functools import partial
from pathlib import Path

lazy import pyogrio

from hazard.io.atomic_output import OutputTransaction, translate_write_errors
from hazard.io.geometry.wkb import list_type_codes
from hazard.io.overwrite import check_replaceable, is_generated_report
from hazard.public_api.pressures import PressureResult
from hazard.reports.calculation.html_report import ReportDetail
from hazard.reports.zone_exports.formats import resolve_zone_format
from hazard.results.si_units import convert_key_to_si
lazy from hazard.io.geopackage.layer_replacement import (
    copy_without_layers,
    find_replaced_layers,
    list_signed_layers,
    sign_layer,
)
lazy from hazard.io.geopackage.layer_writer import write_layer

_COMMAND = "pressures"
# Without the byte-order mark, Excel reads UTF-8 as a legacy code page.
_CSV_ENCODING = "utf-8-sig"
_REQUIRED_COLUMNS = frozenset(("load_level", "vt_source"))
# The columns that differ from one building or system of units to another.
_VARIABLE_COLUMN = re.compile(r"shelter_\w+|\w+_at_[\d.]+\w+|(F[xy]|Mz|[XY]|Height) \(.+\)")
_MAX_READ_BYTES = 2**28


def write_pressure_files(
    result: PressureResult,
    targets: Mapping[str, Path],
    *,
    si: bool,
    report_detail: ReportDetail | None,
    overwrite: bool,
    no_escape_formulas: bool,
) -> None:
    """Write a result's files in one transaction.

    Args:
        result: The calculation.
        targets: The path for any of `report`, `csv`, `storeys` and `zones`.
        si: Whether to write SI units.
        report_detail: As in `PressureResult.to_html`.
        overwrite: Whether to replace a file or layer that is not this program's unmodified output.
        no_escape_formulas: Whether to write CSV text that starts like a formula unchanged.

    Raises:
        InputError: The result has no such output, or a target may hold the user's work.
        HazardError: A file could not be written. No target has changed.
    """
    with OutputTransaction() as transaction:
        for field, target in targets.items():
            staged_path = transaction.stage_file(target, field)
            if field == "zones" and resolve_zone_format(target.suffix) == "gpkg":
                content = result.to_zones("gpkg", si=si)
                with translate_write_errors(target):
                    _merge_zone_layers(content, target, staged_path, overwrite)
                continue
            if field == "report":
                content = result.to_html(si=si, report_detail=report_detail).encode()
                check_replaceable(target, is_generated_report, overwrite)
            elif field == "zones":
                content = result.to_zones(target.suffix, si=si)
                is_dxf = resolve_zone_format(target.suffix) == "dxf"
                is_generated = (
                    _is_generated_dxf
                    if is_dxf
                    else partial(_is_generated_geojson, new_content=content)
                )
                check_replaceable(target, is_generated, overwrite)
            else:
                format_csv = result.to_csv if field == "csv" else result.to_storeys
                text = format_csv(si=si, no_escape_formulas=no_escape_formulas)
                content = text.encode(_CSV_ENCODING)
                check_replaceable(
                    target, partial(_is_generated_csv, new_content=content), overwrite
                )
            transaction.write_bytes(target, content)


def _merge_zone_layers(content: bytes, target: Path, staged_path: Path, overwrite: bool) -> None:
    """Stage `target` with the layers of the GeoPackage `content` in place of our earlier ones."""
    source = staged_path.with_name(f"new-{staged_path.name}"[-100:])
    source.write_bytes(content)
    layers = {name: pyogrio.read_arrow(source, name) for name, _ in pyogrio.list_layers(source)}
    columns = {name for _, table in layers.values() for name in table.column_names}
    has_generated_columns = partial(_has_generated_columns, new_columns=columns)
    replaced = find_replaced_layers(target, layers, _COMMAND, has_generated_columns, overwrite)
    if replaced is not None:
        # A layer that this building no longer has would keep the pressures of an earlier run.
        obsolete = list_signed_layers(target, _COMMAND)
        copy_without_layers(target, staged_path, {*replaced, *obsolete})
    for name, (metadata, table) in layers.items():
        geometry_name = metadata["geometry_name"]
        write_layer(
            staged_path,
            name,
            table.schema,
            table.to_batches(),
            geometry_name=geometry_name,
            shape_codes=set(list_type_codes(table[geometry_name].combine_chunks()).tolist()),
            crs=metadata["crs"],
            metadata={"hazard_command": _COMMAND},
        )
        sign_layer(staged_path, name, _COMMAND)


def _has_generated_columns(columns: Collection[str], new_columns: Collection[str]) -> bool:
    """Return whether an existing table has our columns and none that the user added."""
    known_columns = set(map(convert_key_to_si, new_columns))
    return _REQUIRED_COLUMNS.issubset(columns) and all(
        convert_key_to_si(name) in known_columns or _VARIABLE_COLUMN.fullmatch(name)
        for name in columns
    )


def _read_existing(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_MAX_READ_BYTES)


def _is_generated_csv(path: Path, new_content: bytes) -> bool:
    content = _read_existing(path)
    try:
        rows, new_rows = (_parse_csv(csv_content) for csv_content in (content, new_content))
    except UnicodeError, csv.Error:
        return False
    has_byte_order_mark = content.startswith("".encode(_CSV_ENCODING))
    return has_byte_order_mark and bool(rows) and _has_generated_columns(rows[0], new_rows[0])


def _parse_csv(content: bytes) -> list[list[str]]:
    return list(csv.reader(io.StringIO(content.decode(_CSV_ENCODING), newline="")))


def _is_generated_geojson(path: Path, new_content: bytes) -> bool:
    """A generated file is one line, which a GIS reformats when it saves."""
    content = _read_existing(path)
    try:
        columns, new_columns = map(_list_properties, (content, new_content))
    except ValueError, LookupError, TypeError, RecursionError:
        return False
    return b"\n" not in content and _has_generated_columns(columns, new_columns)


def _list_properties(content: bytes) -> set[str]:
    return {name for feature in json.loads(content)["features"] for name in feature["properties"]}


def _is_generated_dxf(path: Path) -> bool:
    """A CAD program changes the first lines or $LASTSAVEDBY when it saves."""
    content = _read_existing(path)
    markers = (b"\n$LASTSAVEDBY\n  1\nezdxf\n", b"\nTORNADO_HAZARD\n")
    return content.startswith(b"  0\nSECTION\n") and all(marker in content for marker in markers)
