"""Stream the features of a JSON file of any size.

The `json` module parses each feature, and this module parses the structure between features. ijson
is no substitute, because it rejects the NaN that GIS programs write.
"""

import json
import re
from collections.abc import Generator, Iterator
from typing import Any, TextIO

from hazard.errors import LimitError
from hazard.io.json_depth import check_json_depth

MAX_FEATURE_CHARACTERS = 2**27
_CHUNK_CHARACTERS = 2**20
_MAX_TOKEN_CHARACTERS = 32  # of a number, keyword or escape that the end of a chunk may split
_WHITESPACE = re.compile(r"[\s\x1e\ufeff]*")  # with the record separator of RFC 8142


class JsonScanner:
    """An incremental parser for feature collections, arrays, and one JSON value per line.

    Attributes:
        list_key: The key of the array that was streamed, if it is a member of an object.
        collection_members: The other members of that object, complete after the last feature.
    """

    def __init__(self, file: TextIO, display_name: str) -> None:
        self._file = file
        self._display_name = display_name
        self._buffer = ""
        self._offset = 0  # in `_buffer`
        self._discarded_characters = 0
        self._discarded_lines = 0
        self._depth = 0  # the number of arrays and objects that are open at `_offset`
        self._decode = json.JSONDecoder().raw_decode
        self.list_key: str | None = None
        self.collection_members: dict[str, Any] = {}

    @property
    def characters_read(self) -> int:
        """The number of characters that have been parsed."""
        return self._discarded_characters + self._offset

    def iter_features(self) -> Iterator[Any]:
        """Yield the items of each collection or array, and each other top-level value.

        Raises:
            ValueError: The JSON is invalid.
            LimitError: A feature is too large or too deeply nested.
        """
        is_sequence = False
        while character := self._peek_character():
            if character == "[":
                yield from self._iter_array_items()
            elif not is_sequence:
                is_collection = yield from self._scan_object()
                is_sequence = not is_collection
            elif character == ",":
                self._offset += 1
            else:
                value = self._parse_value()
                if not (isinstance(value, dict) and "features" in value):
                    yield value
                elif isinstance(value["features"], list):
                    yield from value["features"]
                else:
                    yield None  # which the reader rejects

    def _scan_object(self) -> Generator[Any, None, bool]:
        """Yield a collection's features, or else the object. Return whether it is a collection."""
        members: dict[str, Any] = {}
        is_collection = False
        for _ in self._iter_container("{", "}"):
            key = self._parse_value()
            self._expect_character(":")
            is_overpass = key == "elements" and "version" in members
            if (key == "features" or is_overpass) and self._peek_character() == "[":
                is_collection = True
                self.list_key = key
                yield from self._iter_array_items()
            else:
                members[str(key)] = self._parse_value()
                if members.get("type") == "Topology":
                    break
        if is_collection:
            self.collection_members |= members
        else:
            yield members
        return is_collection

    def _iter_array_items(self) -> Iterator[Any]:
        return (self._parse_value() for _ in self._iter_container("[", "]"))

    def _iter_container(self, opening: str, closing: str) -> Iterator[None]:
        """Consume brackets and commas, and yield wherever the caller must parse an item."""
        self._expect_character(opening)
        self._depth += 1
        while self._peek_character() != closing:
            yield
            if self._peek_character() != closing:
                self._expect_character(",")
        self._offset += 1
        self._depth -= 1

    def _peek_character(self) -> str:
        """Skip whitespace, and return the next character, or "" at the end of the file."""
        while True:
            if whitespace := _WHITESPACE.match(self._buffer, self._offset):
                self._offset = whitespace.end()
            if self._offset < len(self._buffer) or not self._read_chunk():
                return self._buffer[self._offset : self._offset + 1]

    def _expect_character(self, character: str) -> None:
        if self._peek_character() != character:
            raise self._create_syntax_error(f"Expecting '{character}'", self._offset)
        self._offset += 1

    def _parse_value(self) -> Any:
        self._peek_character()
        while True:
            safe_end = len(self._buffer) - _MAX_TOKEN_CHARACTERS
            try:
                value, end = self._decode(self._buffer, self._offset)
            except json.JSONDecodeError as error:
                may_be_incomplete = error.pos > safe_end or "Unterminated" in error.msg
                if not (may_be_incomplete and self._read_chunk()):
                    raise self._create_syntax_error(error.msg, error.pos) from error
            else:
                if end <= safe_end or not self._read_chunk():
                    self._offset = end
                    return value

    def _read_chunk(self) -> bool:
        """Extend the buffer, and return False at the end of the file."""
        unparsed_count = len(self._buffer) - self._offset
        if unparsed_count >= MAX_FEATURE_CHARACTERS:
            raise LimitError(
                f"{self._display_name} has a feature of over {MAX_FEATURE_CHARACTERS:,} "
                "characters. Simplify it, or check that the file is GeoJSON."
            )
        # A long value doubles the buffer, so that it is parsed only a few times.
        chunk = self._file.read(max(_CHUNK_CHARACTERS, unparsed_count))
        if not chunk:
            return False
        self._discarded_lines += self._buffer.count("\n", 0, self._offset)
        self._discarded_characters += self._offset
        self._buffer = self._buffer[self._offset :] + chunk
        self._offset = 0
        check_json_depth(self._buffer, self._display_name, self._depth)
        return True

    def _create_syntax_error(self, cause: str, offset: int) -> ValueError:
        line_number = self._discarded_lines + self._buffer.count("\n", 0, offset) + 1
        character_number = self._discarded_characters + offset
        return ValueError(f"{cause}: line {line_number:,}, character {character_number:,}")
