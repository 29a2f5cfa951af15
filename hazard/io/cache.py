"""A disk cache of responses from external services.

A cache failure never raises: it is a miss, which only makes the run slower.
"""

import os
import sqlite3
import struct
import sys
import time
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

import platformdirs
from diskcache import Cache, Disk, Timeout
from diskcache.core import DBNAME, MODE_RAW

from hazard.settings import read_number_setting

_DEFAULT_MAX_AGE_DAYS = 30.0
_DEFAULT_MAX_SIZE_MB = 500.0
_ROW_OVERHEAD_BYTES = 150  # a row's metadata and index entries
_LOCK_TIMEOUT_S = 2.0
# diskcache raises the built-in exceptions if the settings in its database are corrupt.
_CORRUPTION_ERRORS = (sqlite3.DatabaseError, AttributeError, KeyError, TypeError, ValueError)
_CACHE_ERRORS = (OSError, sqlite3.Error, Timeout, *_CORRUPTION_ERRORS)
# The file of earlier versions. It contains addresses, and nothing else would expire them.
_LEGACY_FILE_NAME = "answers-1.sqlite"
# A value is this header, with a CRC-32 and the Unix time of storage, and then UTF-8 text.
_VALUE_HEADER = struct.Struct("<Id")


class CacheEntry(NamedTuple):
    """A cached response.

    Attributes:
        text: The stored text.
        stored_at_s: The Unix time at which it was stored.
    """

    text: str
    stored_at_s: float


class _UntaggedCache(Cache):
    def drop_tag_index(self) -> None:
        """Do nothing, because this cache never has a tag index.

        diskcache calls this on every open with no lock timeout, so it fails during another write.
        """


class _BytesOnlyDisk(Disk):
    """Storage that never unpickles, or uses a file name, from a database that may be modified."""

    def fetch(self, mode: int, filename: str | None, value: Any, read: bool) -> bytes | None:
        return value if mode == MODE_RAW and isinstance(value, bytes) else None

    def remove(self, file_path: str) -> None:
        pass  # every value is inside the database


def get_cache_directory() -> Path:
    """Return HAZARD_CACHE_DIR, or by default the user's cache directory for this package."""
    if directory := os.environ.get("HAZARD_CACHE_DIR"):
        return Path(directory).expanduser()
    return platformdirs.user_cache_path("tornado-hazard")


def get_cache_path() -> Path:
    """Return the path of the cache's SQLite database."""
    return get_cache_directory() / "responses-2" / DBNAME


def format_utc_date(unix_s: float) -> str:
    """Format a Unix time as a UTC date, such as 2027-01-31."""
    return datetime.fromtimestamp(unix_s, UTC).date().isoformat()


def get_entries(scope: str, keys: Iterable[str]) -> dict[str, CacheEntry]:
    """Read entries from the cache.

    Args:
        scope: The namespace of the keys, which is the URL that was requested.
        keys: The keys to look up.

    Returns:
        The entries that are intact and newer than HAZARD_CACHE_DAYS, by key.
    """
    max_age_s = _get_max_age_s()
    if not max_age_s:
        return {}
    entries = {}
    database_keys = {key: _encode_key(scope, key) for key in keys}
    expiry_cutoff_s = time.time() - max_age_s
    with suppress(*_CACHE_ERRORS), _open_cache() as cache:
        for key, database_key in database_keys.items():
            entry = _decode_value(database_key, cache.get(database_key))
            if entry and entry.stored_at_s > expiry_cutoff_s:
                entries[key] = entry
    return entries


def set_entries(scope: str, texts: Mapping[str, str]) -> None:
    """Store entries, and evict the oldest ones to stay within HAZARD_CACHE_MB.

    Args:
        scope: The namespace of the keys, which is the URL that was requested.
        texts: The text to store, by key. Nothing is stored if the total exceeds the size limit.
    """
    max_age_s = _get_max_age_s()
    max_bytes = read_number_setting("HAZARD_CACHE_MB", _DEFAULT_MAX_SIZE_MB) * 2**20
    now_s = time.time()
    values = {}
    new_bytes = 0
    for key, text in texts.items():
        database_key = _encode_key(scope, key)
        values[database_key] = _encode_value(database_key, CacheEntry(text, now_s))
        # The key is stored twice: in the table and in its index.
        new_bytes += 2 * len(database_key) + len(values[database_key]) + _ROW_OVERHEAD_BYTES
    if not values or not max_age_s or new_bytes > max_bytes:
        return
    with suppress(*_CACHE_ERRORS), _open_cache() as cache:
        # Evict first, because `cull` deletes ten entries at a time and could delete the new ones.
        cache.reset("size_limit", max_bytes - new_bytes, update=False)
        cache.cull()
        with cache.transact():
            for database_key, value in values.items():
                cache.set(database_key, value, expire=max_age_s)
        (get_cache_directory() / _LEGACY_FILE_NAME).unlink(missing_ok=True)


def count_entries() -> int:
    """Delete the expired entries and count the rest. Return 0 if the cache is off or absent."""
    if _get_max_age_s() and get_cache_path().is_file():
        with suppress(*_CACHE_ERRORS), _open_cache() as cache:
            cache.expire()
            return len(cache)
    return 0


def _get_max_age_s() -> float:
    return read_number_setting("HAZARD_CACHE_DAYS", _DEFAULT_MAX_AGE_DAYS) * 86_400


def _encode_key(scope: str, key: str) -> bytes:
    return ascii((scope, key)).encode()


def _encode_value(database_key: bytes, entry: CacheEntry) -> bytes:
    content = entry.text.encode()
    checksum = _compute_checksum(database_key, entry.stored_at_s, content)
    return _VALUE_HEADER.pack(checksum, entry.stored_at_s) + content


def _decode_value(database_key: bytes, value: bytes | None) -> CacheEntry | None:
    """Return None for a missing or corrupt value. SQLite does not detect a changed digit."""
    if value is None or len(value) < _VALUE_HEADER.size:
        return None
    checksum, stored_at_s = _VALUE_HEADER.unpack_from(value)
    content = value[_VALUE_HEADER.size :]
    if checksum != _compute_checksum(database_key, stored_at_s, content):
        return None
    return CacheEntry(content.decode(), stored_at_s)


def _compute_checksum(database_key: bytes, stored_at_s: float, content: bytes) -> int:
    return zlib.crc32(database_key + repr(stored_at_s).encode() + content)


@contextmanager
def _open_cache() -> Iterator[Cache]:
    """Open the cache for one operation, so that its directory can be deleted at any time."""
    path = get_cache_path()
    for directory in (get_cache_directory(), path.parent):
        directory.mkdir(mode=0o700, parents=True, exist_ok=True)  # it contains users' addresses
    try:
        with _UntaggedCache(
            path.parent,
            timeout=_LOCK_TIMEOUT_S,
            disk=_BytesOnlyDisk,
            disk_min_file_size=sys.maxsize,  # store every value inside the database
            cull_limit=0,  # `set` evicts nothing
            sqlite_journal_mode="truncate",  # WAL does not work on a network drive
            sqlite_mmap_size=0,
            sqlite_synchronous=0,
        ) as cache:
            yield cache
    except _CORRUPTION_ERRORS as error:
        if not isinstance(error, sqlite3.OperationalError):  # corrupt, not just locked or read-only
            path.unlink(missing_ok=True)
        raise
