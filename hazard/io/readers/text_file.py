"""Convert text files of any size to UTF-8 and count their lines, in constant memory."""

import codecs
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hazard.errors import InputError
from hazard.io.encoding import GUESSED_ENCODING, UTF_8, detect_encoding
from hazard.io.formats import is_binary_content, read_head
from hazard.io.input_file import InputFile
from hazard.io.integrity import check_not_zero_filled
from hazard.notices import files as files_notices
from hazard.notices.notice import Notice

_CHUNK_BYTES = 2**22


class Utf8File(NamedTuple):
    """A text file that is valid UTF-8."""

    path: Path  # the original file, or a converted copy
    notices: list[Notice]


def convert_to_utf8(source: InputFile) -> Utf8File:
    """Convert a text file to UTF-8, unless it is UTF-8 already.

    Args:
        source: The file. Its encoding is detected unless the user supplied one.

    Returns:
        The UTF-8 file, with a notice if the encoding was guessed.

    Raises:
        InputError: The file is empty, binary, or invalid in its encoding.
    """
    if not source.path.stat().st_size:
        raise InputError(f"{source.display_name} is empty. Check that it is the right file.")
    encoding = source.encoding
    notices = []
    if not encoding:
        sample = _read_sample(source.path)
        encoding = detect_encoding(sample, source.display_name)
        if encoding in (UTF_8, GUESSED_ENCODING):
            _check_not_binary(source)
        if encoding == UTF_8 and (sample.isascii() or _is_valid_utf8(source.path)):
            return Utf8File(source.path, [])
        if encoding == GUESSED_ENCODING:
            notices.append(files_notices.ENCODING_GUESSED.fill_placeholders(encoding=encoding))
    try:
        return Utf8File(_write_utf8_copy(source, encoding), notices)
    except (UnicodeError, LookupError) as error:
        raise InputError(
            f"{source.display_name} is not valid {encoding} text. Save it as UTF-8, or set encoding.",
            "encoding",
        ) from error


def count_lines(path: Path, display_name: str) -> int:
    """Count the lines of a UTF-8 file, whether they end in LF, CRLF or CR.

    Raises:
        InputError: Part of the file is zero-filled.
    """
    line_count = 0
    chunk = b"\n"
    for chunk in _iter_chunks(path):
        check_not_zero_filled(Path(display_name), chunk)
        line_feed_count = int(np.count_nonzero(np.frombuffer(chunk, np.uint8) == ord("\n")))
        line_count += line_feed_count or chunk.count(b"\r")
    if not chunk.endswith((b"\n", b"\r")):
        line_count += 1
    return line_count


def _iter_chunks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        while chunk := file.read(_CHUNK_BYTES):
            yield chunk


def _read_sample(path: Path) -> bytes:
    """Return the first chunks that have non-ASCII bytes, or nothing if the file has none."""
    chunks = _iter_chunks(path)
    sample = next((chunk for chunk in chunks if not chunk.isascii()), b"") + next(chunks, b"")
    # The sample, or a truncated file, may end inside a character. An even length that ends with
    # an ASCII byte is a character boundary in both UTF-8 and UTF-16.
    end = len(sample) // 2 * 2
    while end and sample[end - 1] > 0x7F:
        end -= 2
    return sample if sample[:end].isascii() else sample[:end]


def _check_not_binary(source: InputFile) -> None:
    if is_binary_content(read_head(source.path)):
        raise InputError(
            f"{source.display_name} is not a text file. Rename it with the extension of its format. If it "
            "is UTF-16 without a byte order mark, or UTF-32, set encoding.",
            "encoding",
        )


def _is_valid_utf8(path: Path) -> bool:
    decoder = codecs.getincrementaldecoder(UTF_8)()
    try:
        for chunk in _iter_chunks(path):
            decoder.decode(chunk)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    return True


def _write_utf8_copy(source: InputFile, encoding: str) -> Path:
    "".encode(encoding)  # raises LookupError for a codec that is not a text encoding, such as zlib
    decoder = codecs.getincrementaldecoder(encoding)()
    path = Path(tempfile.mkdtemp(dir=source.temporary_directory)) / "utf8.txt"
    with path.open("w", encoding="utf-8", newline="") as file:
        for chunk in _iter_chunks(source.path):
            file.write(decoder.decode(chunk))
        # If the file is truncated inside its last character, the reader reports the last row.
        decoder.errors = "replace"
        file.write(decoder.decode(b"", final=True))
    return path
