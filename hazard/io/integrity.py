"""Check that a file contains all that its headers and indexes declare.

GDAL reads what it can of a truncated or zero-filled file, and reports no error.
"""

import math
import re
import struct
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from hazard.errors import InputError

_SAMPLE_RECORD_COUNT = 2_000  # evenly spaced, so that a lookup need not read all of a large file
_ZERO_SECTOR = bytes(512)  # an interrupted download may leave the rest of a file as zeros
_SHAPEFILE_HEADER_BYTES = 100
_SHAPE_HEADER_WORDS = 4  # a shapefile measures offsets and lengths in words of two bytes
_FLATGEOBUF_HEADER_OFFSET = 12  # after the signature and the header's length
_FLATGEOBUF_NODE_SIZE_SLOT = 22  # in the header's FlatBuffers vtable, for its tenth field
_FLATGEOBUF_DEFAULT_NODE_SIZE = 16
_FLATGEOBUF_NODE_BYTES = 40  # a bounding box, and then an 8-byte offset


class _TextEnding(NamedTuple):
    first_line: bytes
    last_line: bytes  # empty if the file ends with a line break
    quote_count: int  # after the first line


class _DbfHeader(NamedTuple):
    row_count: int
    header_bytes: int
    row_bytes: int


def create_corrupt_file_error(path: Path, cause: str) -> InputError:
    """Return the error for a corrupt file. `cause` is a clause, such as "it is truncated"."""
    return InputError(f"{path.name} is corrupt: {cause}. Copy, download or export it again.")


def check_not_zero_filled(path: Path, chunk: bytes) -> None:
    """Raise InputError if a chunk of the text file `path` contains a disk sector of zeros."""
    if _ZERO_SECTOR in chunk:
        raise create_corrupt_file_error(path, "part of its text is zero-filled")


def check_csv(path: Path) -> None:
    """Raise InputError if a CSV file is zero-filled or ends inside a row.

    GDAL drops a truncated last geometry, or closes its ring where the text stops.
    """
    header, last_line, quote_count = _scan_text(path)
    if not last_line:
        return
    delimiter = max((b",", b";", b"\t", b"|"), key=header.count)
    if last_line.count(b'"') % 2:  # an earlier line may have opened the quote
        is_truncated = quote_count % 2 == 1
    else:
        is_truncated = _count_delimiters(last_line, delimiter) < _count_delimiters(
            header, delimiter
        )
    if is_truncated or last_line.count(b"(") > last_line.count(b")"):
        raise create_corrupt_file_error(path, "it ends in the middle of a row")


def check_geojson_sequence(path: Path) -> None:
    """Raise InputError if a file of GeoJSON lines is zero-filled or ends inside a feature."""
    structure = re.sub(rb'"(?:[^"\\]|\\.)*"', b"", _scan_text(path).last_line)
    if structure.count(b"{") > structure.count(b"}"):
        raise create_corrupt_file_error(path, "it ends in the middle of a feature")


def _scan_text(path: Path) -> _TextEnding:
    last_line = b""
    quote_count = 0
    with path.open("rb") as file:
        first_line = file.readline(2**16)
        while chunk := file.read(2**22):
            check_not_zero_filled(path, chunk)
            line_end = max(chunk.rfind(b"\n"), chunk.rfind(b"\r"))
            last_line = chunk[line_end + 1 :] if line_end >= 0 else last_line + chunk
            quote_count += chunk.count(b'"')
    return _TextEnding(first_line, last_line, quote_count)


def _count_delimiters(line: bytes, delimiter: bytes) -> int:
    return re.sub(rb'"[^"]*"', b"", line).count(delimiter)


def _sample_indexes(count: int) -> list[int]:
    return np.linspace(0, count - 1, min(count, _SAMPLE_RECORD_COUNT)).round().astype(int).tolist()


def _read_bytes(file: BinaryIO, offset: int, size: int) -> bytes:
    """Read `size` bytes at `offset`, with zeros for any that are past the end of the file."""
    file.seek(offset)
    return file.read(size).ljust(size, b"\0")


def _read_integer(file: BinaryIO, offset: int, struct_format: str) -> int:
    content = _read_bytes(file, offset, struct.calcsize(struct_format))
    return struct.unpack(struct_format, content)[0]


def find_sidecar(path: Path, suffix: str) -> Path | None:
    """Return the file beside `path` that has `suffix`, in lowercase or uppercase."""
    candidates = (path.with_suffix(suffix), path.with_suffix(suffix.upper()))
    return next((candidate for candidate in candidates if candidate.is_file()), None)


def check_shapefile(path: Path) -> None:
    """Raise InputError if a shapefile's .shp, .shx and .dbf files are incomplete or disagree."""
    index_path = find_sidecar(path, ".shx")
    if not index_path:
        return  # GDAL rejects it
    content = index_path.read_bytes()[_SHAPEFILE_HEADER_BYTES:]
    # Each entry is the offset and the length of one shape.
    entries = np.frombuffer(content, ">u4", len(content) // 8 * 2).reshape(-1, 2)
    if len(entries):
        _check_shape_records(path, entries, index_path.suffix)
    if dbf_path := find_sidecar(path, ".dbf"):
        _check_dbf(path, dbf_path, len(entries))


def check_quadtree(path: Path) -> None:
    """Raise InputError if a shapefile's .qix is zero-filled, so that a query would miss features."""
    index_path = find_sidecar(path, ".qix")
    if index_path and _ZERO_SECTOR in index_path.read_bytes():
        raise InputError(
            f"{index_path.name}, the spatial index of {path.name}, is corrupt. Delete or rebuild it."
        )


def _check_shape_records(path: Path, entries: np.ndarray, index_suffix: str) -> None:
    shape_count = len(entries)
    size_bytes = path.stat().st_size
    last_row = int(entries[:, 0].argmax())  # an edited shape moves to the end of the file
    with path.open("rb") as file:
        for row in (last_row, *_sample_indexes(shape_count)):
            offset, indexed_length = entries[row].tolist()
            length = _read_integer(file, 2 * offset + 4, ">I")  # after the record number
            if 2 * (offset + _SHAPE_HEADER_WORDS + length) > size_bytes:
                raise create_corrupt_file_error(
                    path,
                    f"it ends before the last of the {shape_count:,} shapes in its {index_suffix}",
                )
            # Some writers include the record's header in the length in the index.
            if not length or indexed_length - length not in (0, _SHAPE_HEADER_WORDS):
                raise create_corrupt_file_error(
                    path, f"shape {row + 1:,} is not at the offset in its {index_suffix}"
                )
        end_offset = 2 * (sum(entries[last_row].tolist()) + _SHAPE_HEADER_WORDS)
        if _read_integer(file, end_offset, ">I") == shape_count + 1:
            raise create_corrupt_file_error(
                path, f"it has more shapes than the {shape_count:,} in its {index_suffix}"
            )


def _read_dbf_header(file: BinaryIO) -> _DbfHeader:
    return _DbfHeader(*struct.unpack("<IHH", _read_bytes(file, 4, 8)))


def _check_dbf(path: Path, dbf_path: Path, shape_count: int) -> None:
    with dbf_path.open("rb") as file:
        row_count, header_bytes, row_bytes = _read_dbf_header(file)
        if row_bytes == 1:  # only the deletion flag, so it has no columns
            return
        data_bytes = max(dbf_path.stat().st_size - header_bytes, 0)
        stored_count = min(row_count, data_bytes // max(row_bytes, 1))
        if row_count != shape_count or stored_count < row_count:
            raise create_corrupt_file_error(
                path,
                f"it has {shape_count:,} shapes, but its {dbf_path.suffix} has {stored_count:,} rows",
            )
        for row in _sample_indexes(row_count):
            if not any(_read_bytes(file, header_bytes + row * row_bytes, row_bytes)):
                raise create_corrupt_file_error(
                    path, f"row {row + 1:,} of its {dbf_path.suffix} is zero-filled"
                )


def count_deleted_rows(path: Path) -> int:
    """Count the rows of a shapefile that are flagged as deleted, which its header still counts."""
    dbf_path = find_sidecar(path, ".dbf")
    if not dbf_path:
        return 0
    with dbf_path.open("rb") as file:
        header = _read_dbf_header(file)
        file.seek(header.header_bytes)
        return sum(file.read(header.row_bytes).startswith(b"*") for _ in range(header.row_count))


def check_flatgeobuf(path: Path, feature_count: int) -> None:
    """Raise InputError if an indexed FlatGeobuf file ends before the end of its last feature.

    A bounding box query would return nothing from the missing part, without an error.
    """
    size_bytes = path.stat().st_size
    with path.open("rb") as file:
        node_size = _read_flatgeobuf_node_size(file)
        if node_size < 2 or feature_count < 1:  # it has no index
            return
        level_sizes = [feature_count, math.ceil(feature_count / node_size)]
        while level_sizes[-1] > 1:
            level_sizes.append(math.ceil(level_sizes[-1] / node_size))
        index_offset = _FLATGEOBUF_HEADER_OFFSET + _read_integer(file, 8, "<I")
        features_offset = index_offset + _FLATGEOBUF_NODE_BYTES * sum(level_sizes)
        last_offset = features_offset + _read_integer(file, features_offset - 8, "<Q")
        available_bytes = size_bytes - last_offset - 4  # each feature starts with its length
        if available_bytes < 0 or not 0 < _read_integer(file, last_offset, "<I") <= available_bytes:
            raise create_corrupt_file_error(
                path, f"it ends before the last of its {feature_count:,} features"
            )


def _read_flatgeobuf_node_size(file: BinaryIO) -> int:
    table_offset = _FLATGEOBUF_HEADER_OFFSET + _read_integer(file, _FLATGEOBUF_HEADER_OFFSET, "<I")
    vtable_offset = table_offset - _read_integer(file, table_offset, "<i")
    if _read_integer(file, vtable_offset, "<H") <= _FLATGEOBUF_NODE_SIZE_SLOT:
        return _FLATGEOBUF_DEFAULT_NODE_SIZE
    field_offset = _read_integer(file, vtable_offset + _FLATGEOBUF_NODE_SIZE_SLOT, "<H")
    if not field_offset:
        return _FLATGEOBUF_DEFAULT_NODE_SIZE
    return _read_integer(file, table_offset + field_offset, "<H")


def check_sqlite(path: Path) -> None:
    """Raise InputError if an SQLite file is truncated. SQLite pads its last page with zeros."""
    with path.open("rb") as file:
        header = _read_bytes(file, 0, 100)
    if not header.startswith(b"SQLite format 3"):
        return
    page_bytes, change_counter, page_count, valid_for_change = struct.unpack(
        ">16xH6xII60xI4x", header
    )
    # The page count is valid only if the last writer updated it, and no log holds later pages.
    if change_counter != valid_for_change or Path(f"{path}-wal").exists():
        return
    expected_bytes = page_count * (page_bytes if page_bytes > 1 else 65_536)
    if path.stat().st_size < expected_bytes:
        raise create_corrupt_file_error(
            path, f"it is shorter than the {expected_bytes:,} bytes that it declares"
        )


def check_geodatabase(path: Path, table_names: dict[int, str]) -> None:
    """Check every table of a File Geodatabase, since GDAL omits any that it cannot open.

    Args:
        path: The .gdb directory.
        table_names: The tables in its catalog, by ID.

    Raises:
        InputError: A table's files are missing, truncated or zero-filled.
    """
    for table_id, name in table_names.items():
        table_path = path / f"a{table_id:08x}.gdbtable"
        index_path = table_path.with_suffix(".gdbtablx")
        if table_path.is_file() and index_path.is_file():
            if defect := _find_table_defect(table_path, index_path):
                raise create_corrupt_file_error(path, f"its table {name} {defect}")
        # Some system tables are listed but never created, and a compressed table has other files.
        elif not name.startswith("GDB_") and not any(path.glob(f"{table_path.name}.?df")):
            raise create_corrupt_file_error(path, f"a file of its table {name} is missing")


def _find_table_defect(table_path: Path, index_path: Path) -> str | None:
    """Describe the first defect of a geodatabase table, or return None."""
    with index_path.open("rb") as file:
        version, block_count, _, offset_bytes = struct.unpack("<IIII", _read_bytes(file, 0, 16))
        entries_bytes = block_count * 1024 * offset_bytes
        trailer_bytes = 8 if block_count else 0
        min_size_bytes = 16 + entries_bytes + trailer_bytes
        if not 4 <= offset_bytes <= 6 or index_path.stat().st_size < min_size_bytes:
            return "has a truncated index"
        entries = np.frombuffer(file.read(entries_bytes), np.uint8).reshape(-1, offset_bytes)
        if version == 3 and block_count and not any(file.read(16)):
            return "has a zero-filled index"
    offsets = np.pad(entries, ((0, 0), (0, 8 - offset_bytes))).view("<u8").ravel()
    offsets = offsets[offsets > 0]  # a deleted row has no offset
    size_bytes = table_path.stat().st_size
    with table_path.open("rb") as file:
        last_offset = int(offsets.max(initial=0))
        last_row_bytes = _read_integer(file, min(last_offset, size_bytes), "<i")
        if len(offsets) and last_offset + 4 + last_row_bytes > size_bytes:
            return "is truncated"
        row_count = _read_integer(file, 4, "<I")
        if version == 3 and len(offsets) < row_count:
            return f"has {row_count:,} rows, but its index lists {len(offsets):,}"
        # Each row starts with its length.
        lengths = [
            _read_integer(file, int(offsets[row]), "<I") for row in _sample_indexes(len(offsets))
        ]
        if any(lengths) and not all(lengths):
            return "has zero-filled rows"
    return None
