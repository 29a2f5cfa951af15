"""Adapt a format's dataset reader to the `Layer` interface."""

from collections.abc import Iterator
from pathlib import Path
from typing import override

import pyarrow as pa

from hazard.errors import InputError
from hazard.io.column_names import make_unique_name
from hazard.io.dataset import Dataset
from hazard.io.formats import FileFormat
from hazard.io.geometry.types import infer_geometry_type
from hazard.io.geometry.wkb import list_type_codes
from hazard.io.input_file import ALL_LAYERS, InputFile
from hazard.io.layers.base import BoundingBox, LayerSelector, VectorLayer
from hazard.io.tables.column_types import MIXED_TYPE, convert_to_text


class DatasetLayer(VectorLayer):
    """A layer that reads a `Dataset`. It has no spatial index."""

    def __init__(self, path: Path, dataset: Dataset) -> None:
        self._dataset = dataset
        self.path = path
        self.crs = dataset.crs
        self.row_count = dataset.row_count
        self.geometry_name = None
        self.geometry_type = None
        if dataset.geometry_name:
            self.geometry_name = make_unique_name(dataset.geometry_name, dataset.column_types)
            wkb_type_codes: set[int] = set()
            for batch in dataset.iter_batches():
                wkb_type_codes.update(list_type_codes(batch.geometry).tolist())
            self.geometry_type = infer_geometry_type(wkb_type_codes)

    @override
    def iter_geometries(self, box: BoundingBox | None = None) -> Iterator[pa.Array]:
        return (batch.column(0) for batch in self.iter_record_batches(geometry_only=True))

    @override
    def iter_record_batches(self, *, geometry_only: bool = False) -> Iterator[pa.RecordBatch]:
        row_count = 0
        for batch in self._dataset.iter_batches():
            # A portfolio reports an invalid row and continues, but a layer must be complete.
            if batch.row_errors:
                row_number = row_count + min(batch.row_errors) + 1
                raise InputError(
                    f"Feature {row_number:,} of {self.path.name} has invalid geometry. Correct "
                    "it, or export the file again."
                )
            columns = {}
            if not geometry_only:
                for name, column in batch.columns.items():
                    columns[name] = convert_to_text(column) if column.type == MIXED_TYPE else column
            if self.geometry_name:
                columns[self.geometry_name] = batch.geometry
            row_count += batch.row_count
            yield pa.record_batch(columns)


def open_dataset_layer(
    path: Path, file_format: FileFormat, select_layer: LayerSelector, temporary_directory: Path
) -> DatasetLayer:
    """Open one layer of a file with the dataset reader of its format.

    Args:
        path: The file.
        file_format: Its format.
        select_layer: Selects among the file's layers.
        temporary_directory: A directory that outlives the layer.

    Returns:
        The selected layer.
    """
    source = InputFile(path, path.name, temporary_directory, layer=ALL_LAYERS)
    layers = {
        dataset.layer or path.stem: DatasetLayer(path, dataset)
        for dataset in file_format.read_datasets(source)
    }
    return layers[select_layer({name: layer.geometry_type for name, layer in layers.items()})]
