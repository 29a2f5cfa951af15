"""Access a GeoPackage with SQLite, for what GDAL does not support."""

import errno
import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import quote

from hazard.errors import InputError


def run_query(path: Path, statement: str) -> list[Any]:
    """Run an SQL statement on a read-only connection, and return its rows.

    Raises:
        sqlite3.Error: The file or the statement is invalid.
    """
    # The whole path is escaped. `as_uri` would make a Windows share's server the URI's authority,
    # which SQLite rejects.
    uri = f"file:{quote(os.fsencode(path), safe='')}?mode=ro"
    # Immutable mode needs no lock and creates no file, but ignores a write-ahead log.
    if not Path(f"{path}-wal").exists():
        uri += "&immutable=1"
    with closing(sqlite3.connect(uri, uri=True)) as database:
        return database.execute(statement).fetchall()


def query_input_geopackage(path: Path, statement: str) -> list[Any]:
    """Run an SQL statement on a user's GeoPackage, and return its rows.

    Raises:
        InputError: The file is corrupt.
    """
    try:
        return run_query(path, statement)
    except sqlite3.Error as error:
        raise InputError(
            f"{path.name} is a corrupt GeoPackage ({error}). Export it again."
        ) from error


def quote_identifier(name: str) -> str:
    """Quote a table or column name for SQL."""
    return '"{}"'.format(name.replace('"', '""'))


@contextmanager
def connect_database(path: Path) -> Iterator[sqlite3.Connection]:
    """Open a GeoPackage for writing. An SQLite error becomes an OSError."""
    with convert_sqlite_errors(), closing(sqlite3.connect(path)) as database:
        yield database


@contextmanager
def convert_sqlite_errors() -> Iterator[None]:
    """Convert an SQLite error to an OSError."""
    try:
        yield
    except sqlite3.Error as error:
        raise OSError(errno.EIO, str(error)) from error
