"""Hold row batches in a temporary file, for a writer that must see every row before the first."""

import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

import pyarrow as pa


@contextmanager
def spool_batches(
    directory: Path, schema: pa.Schema, batches: Iterable[pa.RecordBatch]
) -> Iterator[BatchSpool]:
    """Consume `batches` into a compressed temporary file in `directory`, and yield its reader."""
    with tempfile.TemporaryFile(dir=directory) as file:
        options = pa.ipc.IpcWriteOptions(compression="lz4", use_threads=False)
        with pa.ipc.new_stream(file, schema, options=options) as writer:
            for batch in batches:
                writer.write_batch(batch)
        yield BatchSpool(file)


class BatchSpool:
    """Row batches in a file. Each iteration starts again at the first row."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file

    def __iter__(self) -> Iterator[pa.RecordBatch]:
        self._file.seek(0)
        return iter(pa.ipc.open_stream(self._file))
