"""Convert a stream of features to a dataset, in constant memory."""

import json
import pickle
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from hazard.io.column_names import make_unique_name
from hazard.io.dataset import Dataset
from hazard.io.geometry.geojson import parse_geometries
from hazard.io.geometry.wkb import to_wkb
from hazard.io.header import check_column_count
from hazard.io.input_file import InputFile
from hazard.io.tables.batch import Batch
from hazard.io.tables.column_types import MIXED_TYPE, build_column, cast_column, find_common_type

_MAX_BUFFERED_FEATURES = 16_384
_MAX_BUFFERED_CHARACTERS = 2**23
_MAX_EXACT_FLOAT_INTEGER = 2**53


class ParsedFeature(NamedTuple):
    """A feature of a JSON or KML file."""

    properties: dict[str, Any]
    geometry: Any  # GeoJSON, or None
    id: Any = None


class FeatureSpool:
    """Spools features to a temporary file, since column types are known only after the last one."""

    def __init__(self, source: InputFile) -> None:
        self._display_name = source.display_name
        self._path = Path(tempfile.mkdtemp(dir=source.temporary_directory)) / "batches"
        self._buffer: list[ParsedFeature] = []
        self._buffered_characters = 0
        self._row_count = 0
        self._batch_count = 0
        self._types_by_column: dict[str, set[pa.DataType]] = {}
        self._large_integer_columns: set[str] = set()  # a float would round their values
        self._id_types: set[pa.DataType] = set()

    def add_feature(self, feature: ParsedFeature, character_count: int) -> None:
        """Add a feature, whose source text has `character_count` characters."""
        self._buffer.append(feature)
        self._buffered_characters += character_count
        if (
            len(self._buffer) >= _MAX_BUFFERED_FEATURES
            or self._buffered_characters >= _MAX_BUFFERED_CHARACTERS
        ):
            self.flush_buffer()

    def flush_buffer(self) -> None:
        """Write the buffered features to the temporary file as one batch.

        Raises:
            LimitError: The features have too many distinct properties.
        """
        features = self._buffer
        if not features:
            return
        geometries, errors = parse_geometries([feature.geometry for feature in features])
        rows = [feature.properties for feature in features]
        for index in errors:
            rows[index]["hz_unread_geometry"] = json.dumps(features[index].geometry)
        names = dict.fromkeys(name for row in rows for name in row)
        check_column_count(self._display_name, len(names.keys() | self._types_by_column.keys()))
        columns = {}
        for name in names:
            valid_name = name.encode(errors="backslashreplace").decode()  # JSON allows surrogates
            columns[valid_name] = build_column([row.get(name) for row in rows])
        for name, column in columns.items():
            self._types_by_column.setdefault(name, set()).add(column.type)
            is_integer = column.type == pa.int64()
            if is_integer and pc.max(pc.abs(column)).as_py() > _MAX_EXACT_FLOAT_INTEGER:
                self._large_integer_columns.add(name)
        ids = build_column([feature.id for feature in features])
        self._id_types.add(ids.type)
        batch = Batch(len(rows), columns, to_wkb(geometries), row_errors=errors)
        with self._path.open("ab") as file:
            pickle.dump((batch, ids), file)
        self._row_count += len(rows)
        self._batch_count += 1
        self._buffer = []
        self._buffered_characters = 0

    def build_dataset(self) -> Dataset:
        """Return the features as a dataset, in which each column has a type that fits every batch."""
        self.flush_buffer()
        column_types = {
            name: find_common_type(list(types)) for name, types in self._types_by_column.items()
        }
        for name in self._large_integer_columns:
            if column_types[name] == pa.float64():
                column_types[name] = MIXED_TYPE
        id_column = None
        if self._id_types - {pa.null()}:
            id_column = make_unique_name("id", column_types)
            column_types[id_column] = find_common_type(list(self._id_types))

        def iter_batches() -> Iterator[Batch]:
            offset = 0
            for _ in range(self._batch_count):
                with self._path.open("rb") as file:
                    file.seek(offset)
                    batch, ids = pickle.load(file)
                    offset = file.tell()
                columns = batch.columns | {id_column: ids}
                batch.columns = {
                    name: cast_column(columns.get(name, pa.nulls(len(ids))), data_type)
                    for name, data_type in column_types.items()
                }
                yield batch

        return Dataset(
            self._display_name,
            column_types,
            iter_batches,
            self._row_count,
            "geometry",
            feature_id_column=id_column,
        )
