"""Read and validate a building file, with errors that name the invalid key."""

import difflib
import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from hazard.building.schema.building_file import FORMAT_VERSION, MAX_VERTICES, BuildingFile
from hazard.errors import ErrorCollector, InputError, LimitError
from hazard.io.encoding import GUESSED_ENCODING, decode_text, detect_encoding
from hazard.io.json_depth import parse_json
from hazard.notices import building as building_notices
from hazard.notices.row_notices import NoticeGroup
from hazard.text import quote_value

MAX_FILE_BYTES = 2_000_000
WHOLE_FILE_KEY = "building file"
_MAX_ERRORS = 200  # suggesting a key for each of a large file's errors would take minutes
# Pydantic adds the type that it tried to the location of these keys.
_UNION_TYPED_KEYS = (("site", "footprint"), ("site", "lat"), ("site", "lon"))
_UNQUOTED_PITCH = re.compile(r'_deg"? *[=:] *([\d./]{1,8}[:/]12)')
_LIST_ERROR_TYPES = ("list_type", "too_short", "too_long")
# The page matches these phrases to convert their numbers to SI units (common/field-names.js).
_LIMIT_MESSAGES = {
    "less_than": "must be under {:,.12g}",
    "less_than_equal": "may be {:,.12g} at most",
    "greater_than_equal": "must be at least {:,.12g}",
    "string_too_long": "may be {:,} characters long at most",
}


class LoadedBuildingFile(NamedTuple):
    """A validated building file.

    Attributes:
        file: Its content.
        directory: The directory of a file on disk, or None for content that was passed directly.
            Only a file on disk may refer to other files.
        notices: Notices from decoding it.
    """

    file: BuildingFile
    directory: Path | None = None
    notices: NoticeGroup = ()


class ParsedBuilding(dict[str, Any]):
    """The unvalidated keys of a building file, with any notices from decoding it."""

    notices: NoticeGroup = ()


def parse_building(content: bytes, name: str = "The building file") -> ParsedBuilding:
    """Parse the bytes of a TOML or JSON building file, in any common text encoding.

    Args:
        content: The bytes of the file.
        name: The file name, for messages. It is parsed as JSON if this ends in ".json", or if the
            text starts with "{".

    Returns:
        The unvalidated keys, as a mapping that `pressures` accepts.

    Raises:
        InputError: The content is empty, malformed or nested too deeply.
    """
    text = decode_text(content, name)
    keys = _parse_text(re.sub(r"\r\n?", "\n", text).replace("\xa0", " "), name)
    if not isinstance(keys, dict):
        raise InputError(f"{name} should be a table of keys and values.", "building")
    parsed = ParsedBuilding(keys)
    if detect_encoding(content, name) == GUESSED_ENCODING:
        parsed.notices = (building_notices.BUILDING_ENCODING_GUESSED.fill_placeholders(name=name),)
    return parsed


class BuildingContent(NamedTuple):
    """An unvalidated building file. `directory` and `notices` are as in `LoadedBuildingFile`."""

    tables: Mapping[str, Any]
    directory: Path | None = None
    notices: NoticeGroup = ()

    def validate_tables(self) -> LoadedBuildingFile:
        """Validate the file.

        Raises:
            InputError: It is invalid. `field` is the first invalid key.
        """
        return LoadedBuildingFile(
            _validate_content(dict(self.tables)), self.directory, self.notices
        )


def read_building(
    building: str | PathLike[str] | Mapping[str, Any] | BuildingFile,
) -> BuildingContent:
    """Read a building file without validating it.

    Args:
        building: A path, a mapping of keys, or a `BuildingFile`.

    Returns:
        Its tables. Those of a `BuildingFile` are models, which are not validated again.

    Raises:
        InputError: The file is unreadable, too large or malformed.
    """
    if isinstance(building, BuildingFile):
        return BuildingContent(
            {name: table for name, table in building if name in building.model_fields_set}
        )
    if isinstance(building, Mapping):
        notices = building.notices if isinstance(building, ParsedBuilding) else ()
        return BuildingContent(building, None, notices)
    if not isinstance(building, str | PathLike):
        raise InputError("building must be a path, a mapping or a BuildingFile.", "building")
    path = Path(building)
    parsed = parse_building(_read_bytes(path), path.name)
    return BuildingContent(parsed, path.parent, parsed.notices)


def get_table_value(table: Any, key: str) -> Any:
    """Return the value of `key` in an unvalidated table or a model, or None if it has none."""
    return dict(table).get(key) if isinstance(table, Mapping | BaseModel) else None


def _read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot read {path}: {cause}. Check the path.", "building") from error
    if len(content) > MAX_FILE_BYTES:
        raise LimitError(
            f"{path} is over {MAX_FILE_BYTES:,} bytes, the limit for a building file. "
            "Keep a large footprint in a separate file.",
            "building",
        )
    return content


def _build_table_without_duplicates(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in pairs:
        if key in table:
            raise ValueError(f"the key {key!r} is given twice")
        table[key] = value
    return table


def _parse_text(text: str, name: str) -> Any:
    if not text.strip():
        raise InputError(f"{name} is empty.", "building")
    is_json = name.lower().endswith(".json") or text.lstrip().startswith("{")
    try:
        if is_json:
            return parse_json(text, name, object_pairs_hook=_build_table_without_duplicates)
        return tomllib.loads(text)
    except LimitError:
        raise
    except RecursionError as error:  # how tomllib reports its own nesting limit
        raise LimitError(f"{name} is nested too deeply to be a building file.") from error
    except ValueError as error:
        hint = " Use straight quotes, not curly ones." if {"“", "”"} & set(text) else ""
        if pitch := _UNQUOTED_PITCH.search(text):
            hint += f' Put a pitch in quotes: "{pitch[1]}".'
        file_format = "JSON" if is_json else "TOML"
        raise InputError(
            f"{name} is not valid {file_format}: {error}.{hint}", "building"
        ) from error


def _validate_content(content: Any) -> BuildingFile:
    try:
        return BuildingFile.model_validate(content)
    except ValidationError as error:
        # A misspelled key also causes a "missing" error for the correct key, so list it first.
        errors = sorted(error.errors(), key=lambda details: details["type"] != "extra_forbidden")
        collector = ErrorCollector(
            InputError(_format_error(details), _format_key(details["loc"]))
            for details in errors[:_MAX_ERRORS]
        )
        raise collector.combine_errors() from None


def _format_key(location: Sequence[int | str]) -> str:
    """Format a Pydantic error location as a key, such as "components[0].name"."""
    if tuple(location[:2]) in _UNION_TYPED_KEYS:
        location = location[:2]
    key = ""
    for step in location:
        if isinstance(step, int):
            key += f"[{step}]"
        else:
            escaped_name = repr(step)[1:-1]
            key += f".{escaped_name[:60]}"
    return key.lstrip(".") or WHOLE_FILE_KEY


def _format_outline_error(key: str, details: ErrorDetails) -> str:
    if details["type"] == "too_long" and details["ctx"]["max_length"] > MAX_VERTICES:
        count = len(details["input"])
        return f"{key} has {count:,} vertices, and the limit is {MAX_VERTICES:,}. Simplify it."
    if details["type"] == "too_long" and details["loc"][-1] == "courtyards_ft":
        return f"{key} may have {details['ctx']['max_length']} courtyards at most."
    key = key[: key.rindex("_ft") + 3]
    example = "[[0, 0], [90, 0], [0, 60]]"
    if key.endswith("courtyards_ft"):
        return f"{key} should be a list of outlines, even for one courtyard: [{example}]."
    return f"{key} should be a list of three or more vertices, each [x, y], such as {example}."


def _format_error(details: ErrorDetails) -> str:
    """Convert one Pydantic error to a sentence for the author of the file."""
    key = _format_key(details["loc"])
    value = details["input"]
    if details["type"] == "extra_forbidden":
        return f"{key} is not a known key.{_suggest_key(details['loc'])}"
    if details["type"] == "missing":
        return f"{key} is missing."
    if details["type"] == "value_error":
        return f"{key}: {details['ctx']['error']}."
    if details["type"] == "model_type":
        return f"{key} should be a table of keys and values."
    if key == "format_version" and details["type"] == "less_than_equal":
        return f"format_version is newer than {FORMAT_VERSION}. Upgrade tornado-hazard."
    if {"outline_ft", "courtyards_ft"} & set(details["loc"]) and details[
        "type"
    ] in _LIST_ERROR_TYPES:
        return _format_outline_error(key, details)
    if details["type"] in ("too_long", "too_short") and key.endswith("reference_point_ft"):
        return f"{key} should be one point, [x, y]."
    if details["type"] == "too_long":
        limit = details["ctx"]["max_length"]
        return f"{key} has {len(value):,} entries, and a file may have at most {limit:,}."
    if details["type"] == "too_short":
        return f"{key} is empty. Give it a value, or omit it."
    if details["type"] in _LIMIT_MESSAGES:
        [limit] = details["ctx"].values()
        return f"{key} {_LIMIT_MESSAGES[details['type']].format(limit)}{_format_rejected_value(value)}."
    if details["type"] == "string_pattern_mismatch":
        expected = 'a code such as "EPSG:2276"' if key == "site.crs" else "plain text on one line"
        return f"{key} should be {expected}."
    if details["type"] in ("float_type", "bool_type") and isinstance(value, str):
        expected = "a number" if details["type"] == "float_type" else "true or false"
        return f"{key} should be {expected}, with no quotes or unit, not {quote_value(value)}."
    return f"{key}: {details['msg'][0].lower()}{details['msg'][1:]}{_format_rejected_value(value)}."


def _format_rejected_value(value: Any) -> str:
    is_short = isinstance(value, str | float) or (isinstance(value, int) and abs(value) < 1e18)
    return f", not {repr(value)[:60]}" if is_short else ""


def _iter_models(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _iter_models(argument)


def _suggest_key(location: Sequence[int | str]) -> str:
    """Return a sentence that suggests the table or the spelling of an unknown key."""
    *table_path, unknown_key = [step for step in location if isinstance(step, str)]
    if len(table_path) < 2:
        for table in ("site", "building", "options", "overrides"):
            table_model = next(_iter_models(BuildingFile.model_fields[table].annotation))
            if unknown_key in table_model.model_fields:
                return f" Does it belong under [{table}]?"
    model: type[BaseModel] = BuildingFile
    for table in table_path:
        model = next(_iter_models(model.model_fields[table].annotation), model)
    keys = model.model_fields
    matches = difflib.get_close_matches(unknown_key[:60].lower(), keys, n=1, cutoff=0.5)
    return f" Did you mean {matches[0]}?" if matches else f" Use {', '.join(keys)}."
