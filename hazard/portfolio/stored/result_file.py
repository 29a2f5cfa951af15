"""Write and read a stored result: a Parquet file with one row group for each screened batch."""

import json
from collections.abc import Collection
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from hazard.assessment.results.result_arrays import ResultArrays
from hazard.errors import HazardError
from hazard.io.writers.parquet import open_parquet_writer
from hazard.notices import filter as filter_notices
from hazard.notices.notice import Notice
from hazard.notices.row_notices import RowNotices
from hazard.portfolio.inputs.parts import PortfolioPart
from hazard.portfolio.pipeline import ActiveRun
from hazard.portfolio.screened_rows import Columns, ScreenedRows
from hazard.portfolio.stored.manifest import (
    Manifest,
    StoredPart,
    collect_view_options,
    get_library_version,
)

_MANIFEST_KEY = b"hazard_result"
# Besides `ScreenedRows.columns`, the file has these, from which `ResultArrays` is restored.
_ARRAYS = "arrays"
_NOTICES = "notices"


def write_result_file(path: Path, run: ActiveRun) -> None:
    """Screen the rows of `run`, and store those that pass its filter in input order.

    Raises:
        InputError: No row passed the filter, or none could be screened.
    """
    part_indices = []
    with ExitStack() as stack:
        writer: Any = None
        for part_index, part in enumerate(run.parts):
            for rows in run.screen_part(part):
                table = pa.table(rows.columns | _encode_results(rows.results))
                if writer is None:
                    writer = stack.enter_context(open_parquet_writer(path, table))
                writer.write_table(table.select(writer.schema.names), row_group_size=len(table))
                part_indices.append(part_index)
        manifest = _create_manifest(run, part_indices)
        writer.add_key_value_metadata({_MANIFEST_KEY: manifest.model_dump_json()})


def _create_manifest(run: ActiveRun, part_indices: list[int]) -> Manifest:
    record = run.create_record()
    selection = run.job.selection
    statistics = run.accumulator.filter_statistics
    selection_notices = [
        notice
        for notice in selection.list_notices(statistics)
        if notice.code != filter_notices.TOP_ROWS_ONLY.code  # each view has its own `top`
    ]
    return Manifest(
        library_version=get_library_version(),
        record=replace(
            record,
            notices=record.notices + selection_notices,
            filter_text=str(selection.filter),
            excluded_count=statistics.excluded_count,
        ),
        view_options=collect_view_options(run.job.options),
        parts=list(map(StoredPart.from_part, run.parts)),
        part_indices=part_indices,
    )


def is_result_file(path: Path) -> bool:
    """Return whether an existing file is a stored result, of any version."""
    try:
        return _MANIFEST_KEY in (pq.read_metadata(path).metadata or {})
    except pa.ArrowException:
        return False


class ResultFile:
    """A stored result. It keeps no file open, so the file can be deleted on Windows.

    Attributes:
        path: The file.
        manifest: Its metadata.
        parts: The inputs, without their rows.
        group_starts: The index of each row group's first row, and then the number of rows.

    Raises:
        HazardError: The file is not a stored result of this version of the library.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            self._metadata = pq.read_metadata(path)
            self.manifest = Manifest.model_validate_json(self._metadata.metadata[_MANIFEST_KEY])
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise HazardError(
                f"{path.name} is missing, corrupt or not a stored result. Screen the inputs again."
            ) from error
        if self.manifest.library_version != get_library_version():
            raise HazardError(
                f"{path.name} was stored by version {self.manifest.library_version} of "
                "tornado-hazard. Screen the inputs again."
            )
        self.parts = [part.to_part() for part in self.manifest.parts]
        sizes = [self._metadata.row_group(group).num_rows for group in self.list_groups()]
        self.group_starts = np.cumsum([0, *sizes])

    def list_groups(self) -> range:
        """Return the indices of the row groups."""
        return range(self._metadata.num_row_groups)

    def get_part(self, group: int) -> PortfolioPart:
        """Return the input that a row group is from."""
        return self.parts[self.manifest.part_indices[group]]

    def read_columns(self, group: int, keys: Collection[str] | None = None) -> Columns:
        """Read the columns with `keys` from a row group, or all of `ScreenedRows.columns`."""
        with pq.ParquetFile(self.path, metadata=self._metadata) as file:
            if keys is None:
                keys = set(file.schema_arrow.names) - {_ARRAYS, _NOTICES}
            table = file.read_row_group(group, columns=list(keys))
        return {key: table[key].combine_chunks() for key in keys}

    def read_rows(self, group: int, keys: Collection[str] | None = None) -> ScreenedRows:
        """Read a row group with its results, and with the columns of `read_columns`."""
        encoded = self.read_columns(group, [_ARRAYS, _NOTICES])
        results = _decode_results(encoded)
        return ScreenedRows(self.get_part(group), self.read_columns(group, keys), results)


def _encode_results(results: ResultArrays) -> Columns:
    arrays = {}
    for name, values in results.get_columns().items():
        if values.ndim == 1:  # the only other is VT by area, which no total reads
            # A code's integer type can differ between batches.
            arrays[name] = values.astype(np.int64) if values.dtype.kind in "iu" else values
    return {
        _ARRAYS: pa.record_batch(arrays).to_struct_array(),
        _NOTICES: _encode_notices(results.notices),
    }


def _decode_results(columns: Columns) -> ResultArrays:
    arrays = columns[_ARRAYS]
    values = {name: arrays.field(name).to_numpy(False) for name in arrays.type.names}
    return ResultArrays(**values, notices=_decode_notices(columns[_NOTICES]))


def _encode_notices(notices: RowNotices) -> pa.DictionaryArray:
    """Return each row's notices as JSON, which is built once for each distinct group."""
    indices_by_json: dict[str, int] = {}
    indices = np.zeros(len(notices.groups), np.int32)
    for code, group, _ in notices.iter_used_groups():
        text = json.dumps([notice.to_dict() for notice in group])
        indices[code] = indices_by_json.setdefault(text, len(indices_by_json))
    return pa.DictionaryArray.from_arrays(indices.take(notices.codes), list(indices_by_json))


def _decode_notices(cells: pa.DictionaryArray) -> RowNotices:
    groups = [
        tuple(Notice(**notice) for notice in json.loads(text))
        for text in cells.dictionary.to_pylist()
    ]
    return RowNotices(cells.indices.to_numpy() + 1, [(), *groups])
