"""Extract zip and gzip archives within size limits."""

import gzip
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from hazard.errors import InputError, LimitError

MAX_UNZIPPED_BYTES = 64 * 2**30
MAX_MEMBER_COUNT = 10_000
MAX_ARCHIVE_DEPTH = 2  # such as a KMZ in a zip
# Tables compress by up to about 100 times, and zeros by 1,000 times.
MAX_COMPRESSION_RATIO = 400
RATIO_EXEMPT_BYTES = 64 * 2**20  # smaller content may have any compression ratio

_EXTRACT_CHUNK_BYTES = 2**22


@contextmanager
def translate_archive_errors(path: Path) -> Iterator[None]:
    """Convert the errors of a corrupt or encrypted archive to InputError."""
    try:
        yield
    except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(
            f"Cannot extract {path.name} ({error}). It may be truncated or password-protected. "
            "Copy or save it again."
        ) from error


def check_archive_depth(display_name: str, depth: int) -> None:
    """Raise LimitError if `depth` nested archives exceed `MAX_ARCHIVE_DEPTH`."""
    if depth > MAX_ARCHIVE_DEPTH:
        raise LimitError(
            f"{display_name} has archives nested more than {MAX_ARCHIVE_DEPTH} deep. Extract it first."
        )


def check_zip(path: Path, max_bytes: int = MAX_UNZIPPED_BYTES) -> None:
    """Reject a zip bomb by the sizes that its members declare.

    Args:
        path: The zip archive.
        max_bytes: The limit on its uncompressed size.

    Raises:
        InputError: The archive is corrupt.
        LimitError: It has too many members, or its content is too large.
    """
    with translate_archive_errors(path), zipfile.ZipFile(path) as archive:
        members = archive.infolist()
    if len(members) > MAX_MEMBER_COUNT:
        raise LimitError(
            f"{path.name} contains over {MAX_MEMBER_COUNT:,} files. Zip only the dataset."
        )
    _check_uncompressed_size(path, sum(member.file_size for member in members), max_bytes)


def extract_zip(path: Path, directory: Path, max_bytes: int = MAX_UNZIPPED_BYTES) -> None:
    """Extract a zip archive into `directory`, without macOS resource forks.

    `zipfile` stops at each member's declared size, creates no links and stays inside `directory`.

    Raises:
        InputError: The archive is corrupt or encrypted.
        LimitError: It fails `check_zip`.
    """
    check_zip(path, max_bytes)
    with translate_archive_errors(path), zipfile.ZipFile(path) as archive:
        for member in archive.infolist():
            member_path = PurePosixPath(member.filename)
            if "__MACOSX" not in member_path.parts and not member_path.name.startswith("._"):
                archive.extract(member, directory)


def extract_gzip(path: Path, directory: Path, max_bytes: int = MAX_UNZIPPED_BYTES) -> Path:
    """Decompress a gzip file into `directory`.

    Returns:
        The decompressed file, which has the name of `path` without `.gz`.

    Raises:
        InputError: The file is corrupt.
        LimitError: Its content exceeds `max_bytes` or `MAX_COMPRESSION_RATIO`.
    """
    target = directory / (path.stem if path.suffix.lower() == ".gz" else path.name)
    with translate_archive_errors(path), gzip.open(path) as archive, target.open("wb") as file:
        while chunk := archive.read(_EXTRACT_CHUNK_BYTES):
            _check_uncompressed_size(path, file.tell() + len(chunk), max_bytes)
            file.write(chunk)
    return target


def _check_uncompressed_size(path: Path, size_bytes: int, max_bytes: int) -> None:
    ratio_limit_bytes = max(RATIO_EXEMPT_BYTES, MAX_COMPRESSION_RATIO * path.stat().st_size)
    limit_bytes = min(max_bytes, ratio_limit_bytes)
    if size_bytes > limit_bytes:
        raise LimitError(
            f"{path.name} decompresses to over {limit_bytes / 2**20:,.0f} MB, the limit for an "
            "archive of its size. If you trust it, extract it yourself or split it."
        )
