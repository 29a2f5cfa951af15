"""Replace the layers of a GeoPackage that this package wrote, and keep everything else in it.

The description of a layer that we write ends with a signature: a checksum of the layer's state. The
layer may be replaced without `overwrite` only while that checksum is valid.
"""

import errno
import hashlib
import re
import shutil
import sqlite3
from collections.abc import Callable, Collection
from pathlib import Path

from hazard.errors import InputError
from hazard.io.geopackage.sqlite import (
    connect_database,
    convert_sqlite_errors,
    quote_identifier,
    run_query,
)
from hazard.io.geopackage.styles import delete_generated_styles
from hazard.io.overwrite import PRODUCT_NAME, create_overwrite_error, has_content
from hazard.text import quote_value

# Tests a layer that has no checksum by its columns, without the ID and geometry columns.
type ColumnTest = Callable[[list[str]], bool]

_SIGNATURE = re.compile(rf"Written by {PRODUCT_NAME} (\w+), checksum (\w+)\.")
_INVALID_FILE_ERRORS = ("SQLITE_NOTADB", "SQLITE_CORRUPT", "SQLITE_ERROR")
_WRITTEN_VERSION = 10_200  # GeoPackage 1.2, as SQLite's user_version


def find_replaced_layers(
    path: Path,
    layers: Collection[str],
    command: str,
    has_generated_columns: ColumnTest,
    overwrite: bool,
) -> list[str] | None:
    """Determine what must be dropped from an existing GeoPackage before `layers` are written.

    Args:
        path: The output file, which need not exist.
        layers: The names of the new layers.
        command: The command that writes them, as given to `sign_layer`.
        has_generated_columns: Recognizes a layer that we wrote without a signature, as
            `to_zones` does.
        overwrite: Whether a layer of the same name may be replaced even if we did not write it.

    Returns:
        The tables to drop, or None if there is no GeoPackage to keep.

    Raises:
        InputError: A layer, or a file that is not a GeoPackage, may hold the user's work.
    """
    if not has_content(path):
        return None
    try:
        data_types = dict(run_query(path, "select lower(table_name), data_type from gpkg_contents"))
        tables = run_query(path, "select name from sqlite_master where type in ('table', 'view')")
        folded_layers = {layer.lower() for layer in layers}  # SQLite ignores case
        replaced = [name for (name,) in tables if name.lower() in folded_layers]
        for name in replaced:
            subject = f"The layer {quote_value(name)} of {path}"
            if data_types.get(name.lower(), "attributes") not in ("features", "attributes"):
                raise InputError(
                    f"{subject} is a raster or a tile set, which is never replaced. Choose another "
                    "file name.",
                    "output" if command == "screen" else "zones",
                )
            if overwrite or _is_signed(path, name, command):
                continue
            has_no_other_layers = data_types.keys() <= folded_layers
            if not (
                has_no_other_layers and has_generated_columns(_read_unsigned_columns(path, name))
            ):
                raise create_overwrite_error(subject)
    except sqlite3.Error as error:
        if error.sqlite_errorname not in _INVALID_FILE_ERRORS:
            raise OSError(errno.EIO, str(error)) from error
        if overwrite:
            return None
        raise create_overwrite_error(f"{path}, which is not a valid GeoPackage,") from error
    return replaced


def list_signed_layers(path: Path, command: str) -> list[str]:
    """Return the layers of a GeoPackage that `command` wrote and that nothing has edited since."""
    with convert_sqlite_errors():
        names = run_query(
            path,
            "select table_name from gpkg_contents join sqlite_master on name = table_name"
            " where data_type = 'features'",
        )
        return [name for (name,) in names if _is_signed(path, name, command)]


def copy_without_layers(source: Path, destination: Path, layers: Collection[str]) -> None:
    """Copy the GeoPackage `source` to `destination`, without `layers` and our styles for them.

    Raises:
        OSError: The copy could not be written.
    """
    shutil.copyfile(source, destination)
    if not layers:
        return
    with connect_database(destination) as database:
        for layer in layers:
            _drop_layer(database, layer)
            delete_generated_styles(database, layer)
        database.commit()
        database.execute("vacuum")  # free pages would keep the dropped rows in the file


def sign_layer(path: Path, layer: str, command: str, remarks: str = "") -> None:
    """Sign a layer as this package's output. Call this after its last change.

    Args:
        path: The GeoPackage.
        layer: The layer's table name.
        command: The command that wrote it, such as `screen`.
        remarks: Text for the start of the description, which a GIS shows with the layer.

    Raises:
        OSError: The GeoPackage could not be updated.
    """
    with convert_sqlite_errors():
        checksum = _compute_checksum(path, layer)
    description = f"{remarks} Written by {PRODUCT_NAME} {command}, checksum {checksum}.".strip()
    trigger = quote_identifier(f"hazard_last_change_{layer}")
    with connect_database(path) as database:
        database.execute(
            "update gpkg_contents set description = ? where table_name = ?", (description, layer)
        )
        # Not every editor maintains last_change, on which the checksum depends.
        database.execute(f"drop trigger if exists {trigger}")
        database.execute(
            f"create trigger {trigger} after update on {quote_identifier(layer)} begin"
            " update gpkg_contents set last_change = strftime('%Y-%m-%dT%H:%M:%fZ', 'now')"
            f" where table_name = {_quote_text(layer)}; end"
        )
        database.commit()


def _is_signed(path: Path, layer: str, command: str) -> bool:
    statement = f"select description from gpkg_contents where table_name = {_quote_text(layer)}"
    for (description,) in run_query(path, statement):
        if signature := _SIGNATURE.search(str(description)):
            return signature.groups() == (command, _compute_checksum(path, layer))
    return False


def _read_unsigned_columns(path: Path, layer: str) -> list[str]:
    """Return a layer's attribute columns, or none unless the file is as `write_layer` creates it.

    A file that ever had a signed layer has a metadata table, even after that layer is rewritten.
    """
    has_metadata = run_query(path, "select 1 from sqlite_master where name = 'gpkg_metadata'")
    if has_metadata or run_query(path, "pragma user_version") != [(_WRITTEN_VERSION,)]:
        return []
    name = _quote_text(layer)
    columns = run_query(
        path,
        f"select name from pragma_table_info({name}) where not pk and name not in"
        f" (select column_name from gpkg_geometry_columns where table_name = {name})",
    )
    return [column for (column,) in columns]


def _compute_checksum(path: Path, layer: str) -> str:
    """Hash what any edit changes. Hashing the rows would take as long as writing them."""
    table, name = quote_identifier(layer), _quote_text(layer)
    statements = (
        f"select table_name, last_change from gpkg_contents where table_name = {name}",
        f"select name, type from pragma_table_info({name})",
        f"select (select count(*) from {table}), (select max(rowid) from {table})",
    )
    state = [run_query(path, statement) for statement in statements]
    return hashlib.sha256(ascii(state).encode()).hexdigest()[:12]


def _drop_layer(database: sqlite3.Connection, layer: str) -> None:
    """Drop a table, its spatial index, and its rows in the GeoPackage's system tables."""
    object_types = dict(
        database.execute("select name, type from sqlite_master where type != 'trigger'")
    )
    is_for_layer = "lower(table_name) = lower(?)"
    if "gpkg_geometry_columns" in object_types:
        statement = f"select column_name from gpkg_geometry_columns where {is_for_layer}"
        for (column,) in database.execute(statement, (layer,)).fetchall():
            database.execute(f"drop table if exists {quote_identifier(f'rtree_{layer}_{column}')}")
    if "gpkg_metadata_reference" in object_types:
        references = "select md_file_id from gpkg_metadata_reference where"
        database.execute(
            f"delete from gpkg_metadata where id in ({references} {is_for_layer})"
            f" and id not in ({references} not coalesce({is_for_layer}, 0))",
            (layer, layer),
        )
    registries = database.execute(
        "select name from sqlite_master as m where type = 'table' and name glob 'gpkg_*'"
        " and exists (select 1 from pragma_table_info(m.name) where name = 'table_name')"
    ).fetchall()
    for (registry,) in registries:
        database.execute(f"delete from {quote_identifier(registry)} where {is_for_layer}", (layer,))
    database.execute(f"drop {object_types[layer]} {quote_identifier(layer)}")


def _quote_text(text: str) -> str:
    return "'{}'".format(text.replace("'", "''"))
