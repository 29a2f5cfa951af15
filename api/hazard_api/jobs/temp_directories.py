"""Temporary directories that another process deletes if their server is killed."""

import os
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock

_DIRECTORY_PREFIXES = ("hazard-upload-", "hazard-view-", "hazard-metrics-")
# The OS releases a lock when its process exits for any reason. The marker is created only after the
# lock is acquired, so that cleanup cannot delete a directory that is still being set up.
_LOCK_FILE_NAME = ".lock"
_MARKER_FILE_NAME = ".locked"
_MAX_UNMARKED_AGE_S = 24 * 3600


@contextmanager
def create_temp_directory(purpose: str) -> Iterator[Path]:
    """Create a temporary directory that is locked during the `with` block, and then deleted.

    Args:
        purpose: "upload", "view" or "metrics", which becomes part of the directory's name.

    Yields:
        The directory.
    """
    prefix = f"hazard-{purpose}-"
    with tempfile.TemporaryDirectory(prefix=prefix, ignore_cleanup_errors=True) as name:
        directory = Path(name)
        with FileLock(directory / _LOCK_FILE_NAME, thread_local=False):
            (directory / _MARKER_FILE_NAME).touch()
            yield directory


@contextmanager
def redirect_temp_files(directory: Path) -> Iterator[None]:
    """Put a worker's temporary files in `directory`, so that none outlives a killed worker."""
    previous_directory = tempfile.gettempdir()
    _set_temp_directory(str(directory))
    try:
        yield
    finally:
        _set_temp_directory(previous_directory)


def _set_temp_directory(directory: str) -> None:
    tempfile.tempdir = directory
    os.environ["CPL_TMPDIR"] = directory  # GDAL
    os.environ["SQLITE_TMPDIR"] = directory


def delete_abandoned_directories(temp_root: str) -> None:
    """Delete this service's directories in `temp_root` that no running server has locked."""
    for prefix in _DIRECTORY_PREFIXES:
        for directory in Path(temp_root).glob(f"{prefix}*"):
            with suppress(OSError):  # includes the timeout of a lock that is held
                if _is_owned_by_current_user(directory):
                    _delete_if_abandoned(directory)


def _is_owned_by_current_user(directory: Path) -> bool:
    if directory.is_symlink():
        return False
    if not hasattr(os, "getuid"):  # Windows
        return True
    return directory.lstat().st_uid == os.getuid()


def _delete_if_abandoned(directory: Path) -> None:
    if (directory / _MARKER_FILE_NAME).exists():
        with FileLock(directory / _LOCK_FILE_NAME, timeout=0):  # raises if a server holds it
            pass
    elif time.time() - directory.stat().st_mtime < _MAX_UNMARKED_AGE_S:
        return
    # Rename first, so that a job that is still running cannot add files.
    shutil.rmtree(directory.rename(f"{directory}-deleted"))
