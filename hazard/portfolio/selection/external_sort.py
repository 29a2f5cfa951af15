"""Sort more rows than fit in memory: a stable merge sort whose runs are in a temporary file."""

import tempfile
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import IO, Literal, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hazard.io.dataset import BATCH_ROW_COUNT

SortKey = tuple[str, Literal["ascending", "descending"]]  # nulls are last in either direction

RUN_BYTES = 24 * 2**20
# The merge holds about one block of each run, so it needs 1/64 of the data's size in memory.
_BLOCKS_PER_RUN = 64
_MAX_SHARED_BYTES = 4096  # a smaller dictionary is cheaper to repeat than to compact
_SEQUENCE = "sequence"


class _Block(NamedTuple):
    """The location in the temporary file of consecutive rows of a sorted run."""

    offset: int
    byte_count: int


def sort_batches(
    batches: Iterable[pa.RecordBatch],
    keys: Sequence[SortKey],
    prune_run: Callable[[pa.RecordBatch], pa.RecordBatch] = lambda run: run,
) -> Iterator[pa.RecordBatch]:
    """Yield the rows of `batches` in order. Rows with equal keys keep their order.

    Args:
        batches: The rows, all with one schema.
        keys: The columns to sort by.
        prune_run: Removes rows that the caller would discard from a sorted subset of the rows.
    """
    keys = [*keys, (_SEQUENCE, "ascending")]  # which makes every key unique
    with tempfile.TemporaryFile(prefix="hazard-") as file:
        spool = _RunSpool(file, keys)
        pending: list[pa.RecordBatch] = []
        pending_bytes = 0
        for batch in append_positions(batches, _SEQUENCE):
            pending.append(batch)
            pending_bytes += batch.nbytes
            if pending_bytes >= RUN_BYTES:
                spool.write_run(prune_run(_drain_sorted(pending, keys)))
                pending_bytes = 0
        last_run = [prune_run(_drain_sorted(pending, keys))] if pending else []
        pa.default_memory_pool().release_unused()  # what the threads that made `batches` have freed
        for rows in spool.merge_runs(last_run):
            for start in range(0, len(rows), BATCH_ROW_COUNT):
                yield _compact_dictionaries(rows.slice(start, BATCH_ROW_COUNT)).drop_columns(
                    _SEQUENCE
                )


class _RunSpool:
    """Writes sorted runs in blocks, and merges them by reading the blocks in order of first key."""

    def __init__(self, file: IO[bytes], keys: list[SortKey]) -> None:
        self._file = file
        self._keys = keys
        self._blocks: list[_Block] = []
        self._first_keys: list[pa.RecordBatch] = []  # one row for each block

    def write_run(self, run: pa.RecordBatch) -> None:
        """Append a sorted run to the file."""
        block_row_count = max(int(len(run) * RUN_BYTES / _BLOCKS_PER_RUN / run.nbytes), 1)
        starts = np.arange(0, len(run), block_row_count)
        self._first_keys.append(run.select([name for name, _ in self._keys]).take(starts))
        options = pa.ipc.IpcWriteOptions(compression="lz4", use_threads=False)
        for start in starts.tolist():
            sink = pa.BufferOutputStream()
            with pa.ipc.new_stream(sink, run.schema, options=options) as writer:
                writer.write_batch(_compact_dictionaries(run.slice(start, block_row_count)))
            offset = self._file.tell()
            self._blocks.append(_Block(offset, self._file.write(sink.getvalue())))

    def merge_runs(self, pending: list[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        """Yield all rows in order, with those of `pending`, which holds at most one sorted run."""
        if not self._blocks:
            yield from pending
            return
        if pending:
            self.write_run(pending.pop())
        first_keys = pa.concat_batches(self._first_keys)
        order = pc.sort_indices(first_keys, self._keys).to_pylist()
        for start in range(0, len(order), _BLOCKS_PER_RUN):
            end = start + _BLOCKS_PER_RUN
            pending += [self._read_block(self._blocks[index]) for index in order[start:end]]
            rows = _drain_sorted(pending, self._keys)
            # No unread row precedes the first row of the next block.
            final_count = len(rows)
            if end < len(order):
                final_count = self._count_preceding(rows, first_keys.slice(order[end], 1))
            pending = [_compact_dictionaries(rows.slice(final_count))]
            yield rows.slice(0, final_count)

    def _read_block(self, block: _Block) -> pa.RecordBatch:
        self._file.seek(block.offset)
        options = pa.ipc.IpcReadOptions(use_threads=False)
        stream = pa.ipc.open_stream(self._file.read(block.byte_count), options=options)
        return stream.read_next_batch()

    def _count_preceding(self, rows: pa.RecordBatch, key: pa.RecordBatch) -> int:
        """Return the number of the sorted `rows` that precede the one row of `key`, by bisection."""
        row_keys = rows.select(key.schema.names)

        def follows_key(row: int) -> bool:
            pair = pa.concat_batches([key, row_keys.slice(row, 1)])
            return pc.sort_indices(pair, self._keys)[0].as_py() == 0

        return bisect_left(range(len(rows)), True, key=follows_key)


def append_positions(batches: Iterable[pa.RecordBatch], name: str) -> Iterator[pa.RecordBatch]:
    """Append a column with each row's zero-based position, and skip empty batches."""
    row_count = 0
    for batch in filter(len, batches):
        yield batch.append_column(name, pa.arange(row_count, row_count + len(batch)))
        row_count += len(batch)


def _drain_sorted(batches: list[pa.RecordBatch], keys: list[SortKey]) -> pa.RecordBatch:
    """Return the sorted rows of `batches`, and empty that list to free its memory early."""
    rows = pa.concat_batches(batches)
    batches.clear()
    return rows.sort_by(keys)


def _compact_dictionaries(batch: pa.RecordBatch) -> pa.RecordBatch:
    """Drop the unused values of each dictionary, which a slice would otherwise carry along."""
    columns = []
    for column in batch.columns:
        if pa.types.is_dictionary(column.type) and column.dictionary.nbytes > _MAX_SHARED_BYTES:
            used = column.indices.dictionary_encode()
            dictionary = column.dictionary.take(used.dictionary)
            column = pa.DictionaryArray.from_arrays(used.indices, dictionary).cast(column.type)
        columns.append(column)
    return pa.RecordBatch.from_arrays(columns, schema=batch.schema)
