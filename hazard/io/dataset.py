"""The table that every reader returns."""

from collections.abc import Callable, Generator, Iterator, Sequence
from copy import copy
from dataclasses import dataclass, field
from typing import Any

import pyarrow as pa
import pyproj

from hazard.io.tables.batch import Batch
from hazard.notices.notice import Notice

BATCH_ROW_COUNT = 65_536


@dataclass
class Dataset:
    """A table that can be read in batches any number of times."""

    display_name: (
        str  # names the file, and the layer if every layer is read, in messages and outputs
    )
    column_types: dict[str, pa.DataType]  # by column name, without the geometry column
    iter_batches: Callable[[], Iterator[Batch]]  # each call starts again at the first row
    row_count: int  # approximate for text files
    geometry_name: str | None = None
    crs: pyproj.CRS | None = None
    decimal_comma: bool | None = False  # None if only the values can tell
    notices: list[Notice] = field(default_factory=list)
    first_row: int = 0  # the index of its first row, if it is one part of a larger file
    feature_id_column: str | None = None  # holds the `id` members of GeoJSON features
    layer: str | None = None  # set only if every layer of the file is read
    layer_names: list[str] = field(default_factory=list)  # every layer that the file has
    number_formats: dict[str, str] = field(default_factory=dict)  # spreadsheet codes, by column
    geo_columns: dict[str, Any] = field(default_factory=dict)  # GeoParquet metadata, by column
    preamble: Sequence[Sequence[str]] = ()  # the rows above the header

    @property
    def file_display_name(self) -> str:
        """The display name without the layer."""
        return (
            self.display_name.removesuffix(f" ({self.layer})") if self.layer else self.display_name
        )

    def read_first_batch(self) -> Batch | None:
        """Read the first batch and close the file. Return None if there are no rows."""
        batches = self.iter_batches()
        batch = next(batches, None)
        if isinstance(batches, Generator):
            batches.close()
        return batch

    def with_layer_name(self, name: str) -> Dataset:
        """Return a copy labeled with the layer `name`.

        If the dataset has a layer already, `name` is that of its zip member and becomes a prefix.
        """
        dataset = copy(self)
        dataset.layer = f"{name}/{self.layer}" if self.layer else name
        dataset.display_name = f"{self.file_display_name} ({dataset.layer})"
        return dataset


def convert_to_batch(table: pa.Table | pa.RecordBatch, geometry_name: str | None = None) -> Batch:
    """Convert an Arrow table to a batch, with the column `geometry_name` as its geometry."""
    columns = {
        name: column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column
        for name, column in zip(table.schema.names, table.columns, strict=True)
    }
    geometry = columns.pop(geometry_name) if geometry_name else None
    return Batch(table.num_rows, columns, geometry)


def split_into_batches(table: pa.Table) -> Iterator[Batch]:
    """Yield the rows of an Arrow table in batches of `BATCH_ROW_COUNT`."""
    for start in range(0, table.num_rows, BATCH_ROW_COUNT):
        yield convert_to_batch(table.slice(start, BATCH_ROW_COUNT))
