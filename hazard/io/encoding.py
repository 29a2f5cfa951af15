"""Detect the encoding of text, and decode it."""

import math
from pathlib import Path

lazy from charset_normalizer import from_bytes

from hazard.errors import InputError

UTF_8 = "utf_8"
# Almost any bytes are valid in this code page, so unlike UTF-8 and UTF-16 it is only a guess.
GUESSED_ENCODING = "cp1252"


def detect_encoding(content: bytes, name: str) -> str:
    """Detect whether text is UTF-8, UTF-16 with a byte order mark, or Windows-1252.

    Args:
        content: The text, or a sample of it that ends at a character boundary.
        name: The input's name, for the error message.

    Returns:
        The name of a Python codec.

    Raises:
        InputError: `content` is invalid in all three encodings.
    """
    # Short tables of symbols and proper names mislead the library's statistics for prose. These
    # settings turn the statistics off, so the first encoding that decodes all of `content` wins.
    match = from_bytes(
        content,
        cp_isolation=[UTF_8, "utf_16", GUESSED_ENCODING],
        steps=1,
        chunk_size=1,
        threshold=math.inf,
        preemptive_behaviour=False,
    ).best()
    if match is None:
        raise InputError(
            f"{name} is not UTF-8, UTF-16 or Windows-1252 text. Save it as UTF-8.", "encoding"
        )
    return match.encoding


def decode_text(content: bytes, name: str) -> str:
    """Decode text in its detected encoding, and remove any byte order mark.

    Args:
        content: The encoded text.
        name: The input's name, for the error message.

    Returns:
        The decoded text.

    Raises:
        InputError: The encoding is not one that `detect_encoding` supports.
    """
    return content.decode(detect_encoding(content, name)).removeprefix("\ufeff")


def read_text(path: Path) -> str:
    """Read a whole text file in its detected encoding.

    Raises:
        InputError: The file cannot be read or decoded.
    """
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    return decode_text(content, path.name)
