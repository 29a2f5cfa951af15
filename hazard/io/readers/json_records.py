"""Find and flatten the lists of records in a JSON response, such as one from Overpass or CKAN."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from hazard.io.input_file import TableInterpreter
from hazard.io.readers.spool import ParsedFeature

_MAX_SEARCH_DEPTH = 4
_SAMPLE_RECORD_COUNT = 100
# Nested objects that describe the record itself, so that their members need no prefix.
_UNPREFIXED_KEYS = frozenset(
    {"tags", "center", "fields", "location", "position", "coordinates", "address", "geo"}
)


class RecordList(NamedTuple):
    """A list of located records inside a JSON response."""

    keys: tuple[str, ...]  # its path from the root
    records: list[Any]
    containers: tuple[dict[str, Any], ...]  # the objects that enclose it, outermost first


def find_record_lists(
    response: dict[str, Any], interpreter: TableInterpreter, max_depth: int = _MAX_SEARCH_DEPTH
) -> Iterator[RecordList]:
    """Yield each list of records that have locations.

    Args:
        response: A JSON object.
        interpreter: Decides whether a record without geometry has a location.
        max_depth: The number of levels of nested objects to search.
    """
    for key, value in response.items():
        if isinstance(value, dict) and max_depth:
            for keys, records, containers in find_record_lists(value, interpreter, max_depth - 1):
                yield RecordList((key, *keys), records, (response, *containers))
        elif isinstance(value, list):
            sample = value[:_SAMPLE_RECORD_COUNT]
            if any(_has_location(record, interpreter) for record in sample):
                yield RecordList((key,), value, (response,))


def index_record_lists(record_lists: list[RecordList]) -> dict[str, RecordList]:
    """Index each list by its key, or by its dotted path if the keys are not distinct."""
    names = []
    for keys, _, _ in record_lists:
        is_nested_collection = keys[-1] == "features" and len(keys) > 1
        names.append(keys[-2] if is_nested_collection else keys[-1])
    if len(set(names)) < len(names):
        names = [".".join(record_list.keys) for record_list in record_lists]
    return dict(zip(names, record_lists, strict=True))


def convert_record(record: dict[str, Any]) -> ParsedFeature:
    """Convert a record to a feature whose properties include the members of nested objects."""
    match record.get("geometry"):
        case [{"lat": _, "lon": _}, *_] as nodes:  # the outline of an Overpass way
            ring = [[node.get("lon"), node.get("lat")] for node in nodes if isinstance(node, dict)]
            geometry: dict[str, Any] = {"type": "LineString", "coordinates": ring}
            if len(ring) > 3 and ring[0] == ring[-1]:
                geometry = {"type": "Polygon", "coordinates": [ring]}
            properties = {key: value for key, value in record.items() if key != "geometry"}
            return ParsedFeature(_flatten_record(properties), geometry)
    return ParsedFeature(_flatten_record(record), None)


def _has_location(record: Any, interpreter: TableInterpreter) -> bool:
    if not isinstance(record, dict):
        return False
    if "geometry" in record or "geometries" in record:
        return True
    return interpreter.is_location_record(record, _flatten_record(record))


def _flatten_record(record: dict[str, Any], max_depth: int = _MAX_SEARCH_DEPTH) -> dict[str, Any]:
    """Flatten nested objects. The city of an owner becomes `owner.city`, but a tag keeps its name."""
    nested = {key: value for key, value in record.items() if isinstance(value, dict) and max_depth}
    flat_record = {key: value for key, value in record.items() if key not in nested}
    for key, members in nested.items():
        for name, value in _flatten_record(members, max_depth - 1).items():
            needs_prefix = key not in _UNPREFIXED_KEYS or name in flat_record
            flat_record[f"{key}.{name}" if needs_prefix else name] = value
    return flat_record
