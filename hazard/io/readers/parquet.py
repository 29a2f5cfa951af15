"""Read Parquet and GeoParquet."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote

import pyarrow as pa

from hazard.errors import LimitError
from hazard.io.column_names import deduplicate_names
from hazard.io.dataset import Dataset, convert_to_batch
from hazard.io.geometry.crs import parse_crs
from hazard.io.input_file import InputFile
from hazard.io.layers.parquet import ParquetLayer
from hazard.io.tables.batch import Batch

PART_ROWS = 1_000_000  # a larger file becomes several datasets, which a cluster reads in parallel


@dataclass
class _RowGroupReader:
    """Reads some row groups of a file. Unlike a closure, it can be pickled for a cluster."""

    layer: ParquetLayer
    row_groups: list[int]
    partition_values: dict[str, str]

    def iter_batches(self) -> Iterator[Batch]:
        names = deduplicate_names(self.layer.schema.names)
        for record_batch in self.layer.iter_record_batches(row_groups=self.row_groups):
            batch = convert_to_batch(record_batch.rename_columns(names), self.layer.geometry_name)
            for name, value in self.partition_values.items():
                batch.columns[name] = pa.repeat(value, batch.row_count)
            yield batch


def read_parquet(source: InputFile) -> list[Dataset]:
    """Read a Parquet file.

    Args:
        source: The file. Directories such as `state=OK` in its display name become columns.

    Returns:
        One dataset for each run of row groups that reaches `PART_ROWS` rows.

    Raises:
        InputError: The file is corrupt.
        LimitError: Its uncompressed size exceeds `max_unzipped_bytes`.
    """
    layer = ParquetLayer(source.path.absolute())
    if layer.uncompressed_bytes > source.max_unzipped_bytes:
        raise LimitError(
            f"{source.display_name} decompresses to over the limit of "
            f"{source.max_unzipped_bytes / 2**20:,.0f} MB. Split it."
        )
    column_types = dict(zip(deduplicate_names(layer.schema.names), layer.schema.types, strict=True))
    column_types.pop(layer.geometry_name or "", None)
    partition_values = {}
    for directory in Path(source.display_name).parent.parts:
        name, separator, value = directory.partition("=")
        if separator and name not in column_types:
            partition_values[name] = unquote(value)
    column_types |= dict.fromkeys(partition_values, pa.string())
    crs = parse_crs(layer.crs) if layer.crs and not source.ignore_crs else None
    return [
        Dataset(
            source.display_name,
            column_types,
            _RowGroupReader(layer, row_groups, partition_values).iter_batches,
            sum(layer.row_group_sizes[index] for index in row_groups),
            layer.geometry_name,
            crs,
            first_row=sum(layer.row_group_sizes[: min(row_groups, default=0)]),
            geo_columns=layer.geo_columns,
        )
        for row_groups in _partition_row_groups(layer.row_group_sizes)
    ]


def _partition_row_groups(row_group_sizes: list[int]) -> list[list[int]]:
    """Return the row group indexes of each dataset. An empty file has one empty dataset."""
    parts: list[list[int]] = [[]]
    row_count = 0
    for index, size in enumerate(row_group_sizes):
        if row_count >= PART_ROWS:
            parts.append([])
            row_count = 0
        parts[-1].append(index)
        row_count += size
    return parts
