"""Pair each dataset of a portfolio with its column mapping."""

from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from pathlib import Path

import pyarrow as pa

from hazard.errors import InputError
from hazard.io.dataset import Dataset
from hazard.io.footprint_loader import require_degrees
from hazard.io.geometry.crs import WGS84, parse_crs
from hazard.io.geometry.wkb import from_wkb
from hazard.io.tables.batch import Batch
from hazard.io.tables.column_escaping import unescape_column
from hazard.portfolio.column_detection.mapping import (
    SAMPLE_ROW_COUNT,
    ColumnMapping,
    detect_columns,
)
from hazard.portfolio.column_detection.sampled_table import format_name_list
from hazard.portfolio.default_occupancies import InputTable, resolve_default_occupancies
from hazard.portfolio.inputs.worklists import rename_previous_results
from hazard.portfolio.options import ScreeningOptions
from hazard.text import quote_value


@dataclass
class PortfolioPart:
    """A dataset with its column mapping: the unit of work, locally or on a cluster."""

    dataset: Dataset
    column_mapping: ColumnMapping

    def iter_batches(self) -> Iterator[Batch]:
        """Yield the rows. A last row whose mapped cell may be truncated is a separate batch."""
        for batch in self.dataset.iter_batches():
            unterminated_cells = batch.unterminated_cells
            terminated_batch = replace(batch, crs=self.dataset.crs, unterminated_cells={})
            if unterminated_cells.keys().isdisjoint(self.column_mapping.columns.values()):
                yield terminated_batch
                continue
            if batch.row_count > 1:
                yield _slice_text_batch(terminated_batch, range(batch.row_count - 1))
            last_row = _slice_text_batch(
                terminated_batch, range(batch.row_count - 1, batch.row_count)
            )
            yield replace(last_row, unterminated_cells=unterminated_cells)


def _slice_text_batch(batch: Batch, rows: range) -> Batch:
    columns = {name: column[rows.start : rows.stop] for name, column in batch.columns.items()}
    errors = {row - rows.start: error for row, error in batch.row_errors.items() if row in rows}
    return Batch(len(rows), columns, row_errors=errors)


def create_parts(
    datasets: Sequence[Dataset], options: ScreeningOptions, files: Sequence[tuple[Path, str]] = ()
) -> list[PortfolioPart]:
    """Detect the columns of each dataset. A user-named column applies to those that have it.

    Args:
        datasets: The tables of the run.
        options: The options of the run.
        files: The path and the display name of each input file.
    """
    datasets = list(map(rename_previous_results, datasets))
    _validate_table_names(datasets, options)
    column_names = collect_column_names(datasets)
    paths_by_name = {display_name: path for path, display_name in files}
    tables = []
    for dataset in datasets:
        path = paths_by_name.get(dataset.file_display_name, Path(dataset.file_display_name))
        tables.append(InputTable(path, dataset.display_name, dataset.layer))
    default_uses = resolve_default_occupancies(options.use, tables)
    return [
        create_part(dataset, options, column_names, default_use)
        for dataset, default_use in zip(datasets, default_uses, strict=True)
    ]


def _validate_table_names(datasets: Sequence[Dataset], options: ScreeningOptions) -> None:
    """Reject a `columns` choice for a table that the run does not read."""
    titles = [dataset.display_name for dataset in datasets]
    for choice in options.columns.values():
        if isinstance(choice, Mapping) and (unknown_titles := choice.keys() - titles):
            raise InputError(
                f"columns names the table {quote_value(min(unknown_titles, key=str))}, which is "
                f"not an input. Use one of: {format_name_list(titles)}.",
                "columns",
            )


def collect_column_names(datasets: Sequence[Dataset]) -> list[str]:
    """Return the distinct column names of `datasets`, in order of first appearance."""
    return list(dict.fromkeys(name for dataset in datasets for name in dataset.column_types))


def create_part(
    dataset: Dataset,
    options: ScreeningOptions,
    other_column_names: Sequence[str] = (),
    default_use: str | None = None,
) -> PortfolioPart:
    """Detect the columns of a dataset from its first rows, and set the CRS of its geometry.

    Args:
        dataset: The dataset. Its `crs` is updated in place.
        options: The options of the run.
        other_column_names: Names that the `columns` option may use although `dataset` lacks them.
        default_use: The part of the `use` option that applies to `dataset`.

    Returns:
        The dataset with its column mapping.

    Raises:
        InputError: A required column or the CRS cannot be determined.
    """
    batch = dataset.read_first_batch()
    if dataset.geometry_name:
        if not (options.crs or dataset.crs) and batch and batch.geometry is not None:
            require_degrees(from_wkb(batch.geometry[:SAMPLE_ROW_COUNT]), dataset.display_name)
        dataset.crs = options.crs or dataset.crs or parse_crs(WGS84)

    def sample_column(name: str) -> pa.Array:
        return unescape_column(batch.columns[name][:SAMPLE_ROW_COUNT]) if batch else pa.nulls(0)

    dataset_options = copy(options)  # `dataclasses.replace` would parse the options again
    dataset_options.use = default_use
    column_mapping = detect_columns(
        dataset.display_name,
        list(dataset.column_types),
        sample_column,
        dataset_options,
        has_geometry=dataset.geometry_name is not None,
        decimal_comma=dataset.decimal_comma,
        preamble=dataset.preamble,
        names_elsewhere=other_column_names,
    )
    return PortfolioPart(dataset, column_mapping)
