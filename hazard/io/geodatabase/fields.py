"""Choose field names and types that every version of ArcGIS accepts and that keep every value."""

import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from hazard.io.column_names import deduplicate_names
from hazard.io.tables.column_types import is_text_type

_MAX_NAME_LENGTH = 64
_SUFFIX_LENGTH = 6  # for the number that makes a name unique
_MAX_ALIAS_LENGTH = 255
_MIN_TEXT_WIDTH = 255  # the default of ArcGIS
_MAX_INT32 = 2**31 - 1
_MAX_EXACT_DOUBLE = 2**53
_RESERVED_WORDS = frozenset((
    "ADD", "ALTER", "AND", "BETWEEN", "BY", "COLUMN", "CREATE", "DELETE", "DROP", "EXISTS", "FOR",
    "FROM", "GROUP", "IN", "INSERT", "INTO", "IS", "LIKE", "NOT", "NULL", "OR", "ORDER", "SELECT",
    "SET", "TABLE", "UPDATE", "VALUES", "WHERE",
))  # fmt: skip


def get_feature_class_name(path: Path) -> str:
    """Return the name of the feature class of the rows in the geodatabase `path`."""
    name = _sanitize_name(path.stem)
    return re.sub("^(?=gdb_|sde_|delta_)", "F", name, flags=re.IGNORECASE)  # reserved prefixes


def sanitize_field_names(names: list[str]) -> list[str]:
    """Return a valid and unique field name for each of `names`. Valid names take precedence."""
    sanitized = list(map(_sanitize_name, names))
    order = sorted(range(len(names)), key=lambda index: sanitized[index] != names[index])
    used_names: set[str] = set()
    for index in order:
        if sanitized[index].casefold() in used_names:
            sanitized[index] = sanitized[index][: _MAX_NAME_LENGTH - _SUFFIX_LENGTH]
        used_names.add(sanitized[index].casefold())
    unique_names = deduplicate_names([sanitized[index] for index in order], ignore_case=True)
    return [name for _, name in sorted(zip(order, unique_names, strict=True))]


def _sanitize_name(name: str) -> str:
    name = unicodedata.normalize("NFKC", name)  # m² becomes m2
    if re.search(r"\W", name):
        name = re.sub(r"\W+", "_", name).strip("_")
    if not name[:1].isalpha():
        name = f"F{name}"
    if name.upper() in _RESERVED_WORDS:
        name += "_"
    return name[:_MAX_NAME_LENGTH]


def fit_fields(
    schema: pa.Schema, batches: Iterable[pa.RecordBatch], names: list[str]
) -> list[pa.Field]:
    """Choose the type, width and alias of each field.

    Args:
        schema: The schema of `batches`. Its names become the aliases.
        batches: All rows.
        names: The field names, from `sanitize_field_names`.

    Returns:
        The fields, with the metadata that GDAL reads.
    """
    max_sizes = [0] * len(schema)
    for batch in batches:
        sizes = map(_measure_column, batch.columns)
        max_sizes = list(map(max, max_sizes, sizes, strict=True))
    fields = []
    for source, name, max_size in zip(schema, names, max_sizes, strict=True):
        metadata = {}
        if name != source.name:
            metadata["GDAL:OGR:alternative_name"] = source.name[:_MAX_ALIAS_LENGTH]
        data_type = source.type
        if is_text_type(data_type):
            metadata["GDAL:OGR:width"] = str(max(max_size, _MIN_TEXT_WIDTH))
        elif data_type in (pa.int64(), pa.uint32()):
            data_type = _select_integer_type(max_size)
        fields.append(pa.field(name, data_type, metadata=metadata))
    return fields


def _measure_column(column: pa.Array) -> int:
    """Return the greatest length in bytes of a text column, or magnitude of an integer column."""
    if is_text_type(column.type):
        column = pc.binary_length(column)
    if not pa.types.is_integer(column.type):
        return 0
    return max(abs(value or 0) for value in pc.min_max(column).as_py().values())


def _select_integer_type(max_magnitude: int) -> pa.DataType:
    """Avoid the 64-bit integer type, which ArcGIS reads only from Pro 3.2 on."""
    if max_magnitude <= _MAX_INT32:
        return pa.int32()
    return pa.float64() if max_magnitude <= _MAX_EXACT_DOUBLE else pa.string()
