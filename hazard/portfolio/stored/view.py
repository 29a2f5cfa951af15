"""A selection of a stored result's rows. It shares the filters, totals and writers of a live run."""

from collections.abc import Collection, Iterator
from typing import Any

import numpy as np

from hazard.io.atomic_output import OutputTransaction
from hazard.portfolio import screened_rows
from hazard.portfolio.aggregation.completed_run import CompletedRun
from hazard.portfolio.aggregation.overview import PortfolioOverview
from hazard.portfolio.job import ScreeningJob
from hazard.portfolio.options import PathLike, ScreeningOptions
from hazard.portfolio.outputs.destination import OutputDestination
from hazard.portfolio.run_output import RunOutcome, summarize_run, write_parts
from hazard.portfolio.screened_rows import Columns, RowIndices, ScreenedRows, take_columns
from hazard.portfolio.stored.result_file import ResultFile

# The columns that the totals read, besides that of `group_by`.
_SUMMARY_KEYS = (
    screened_rows.ROW_NUMBER,
    screened_rows.NAME,
    screened_rows.ERROR_CAUSE,
    screened_rows.UNRECOGNIZED_OCCUPANCIES,
    screened_rows.get_result_key("problem"),
)


def create_view_options(file: ResultFile, arguments: dict[str, Any]) -> ScreeningOptions:
    """Return the options of a view: those of the run, overridden by `arguments` that are not None."""
    overrides = {name: value for name, value in arguments.items() if value is not None}
    return ScreeningOptions(**file.manifest.view_options | overrides)


def write_view(
    file: ResultFile, output: PathLike, options: ScreeningOptions, transaction: OutputTransaction
) -> RunOutcome:
    """Stage the selected rows in `transaction`, as `screen_files` would with the same options.

    Raises:
        InputError: The selection or the output is invalid, or no row passes the filter.
    """
    destination = OutputDestination(output, [file.path], options, transaction)
    view = ResultView(file, options, destination.format_name)
    job = view.job
    groups_by_part: list[list[int]] = [[] for _ in file.parts]
    for group, part_index in enumerate(file.manifest.part_indices):
        groups_by_part[part_index].append(group)
    part_batches = [
        map(job.build_unordered_batch, view.count_rows(groups)) for groups in groups_by_part
    ]

    def summarize() -> RunOutcome:
        view.require_rows()
        return summarize_run(job, view.accumulator, file.manifest.record)

    with destination.stage_output() as staging:
        write_parts(job, part_batches, staging, view.accumulator, summarize)
        return summarize()


class ResultView:
    """The rows of a stored result that a selection keeps. Each view is read once.

    Args:
        file: The stored result.
        options: The selection, from `create_view_options`.
        output_format: The format whose columns and CRS the rows get.

    Raises:
        InputError: The selection is invalid.
    """

    def __init__(
        self, file: ResultFile, options: ScreeningOptions, output_format: str = "parquet"
    ) -> None:
        self.file = file
        self.job = ScreeningJob.create(file.parts, output_format, options)
        self.accumulator = self.job.create_accumulator()

    def count_rows(
        self, groups: Collection[int], keys: Collection[str] | None = None
    ) -> Iterator[ScreenedRows]:
        """Yield the rows of `groups` that pass the filter, and add them to `accumulator`."""
        for group in groups:
            passing = self._filter_group(group)
            if len(passing):
                rows = self.file.read_rows(group, keys).take_rows(passing)
                self.job.count_rows(rows, self.accumulator)
                yield rows

    def summarize(self) -> RunOutcome:
        """Return the totals of the rows that pass the filter, of which there may be none."""
        group_column = self.job.selection.group_column
        keys = {*_SUMMARY_KEYS, *([group_column.key] if group_column else [])}
        for _ in self.count_rows(self.file.list_groups(), keys):
            pass
        return summarize_run(self.job, self.accumulator, self.file.manifest.record)

    def build_completed_run(self) -> CompletedRun:
        """Return the data for the reports, or raise InputError if no row passes the filter."""
        self.accumulator.overview = PortfolioOverview()
        run = self.summarize().run
        self.require_rows()
        assert run  # because there is an overview
        return run

    def require_rows(self) -> None:
        """Raise InputError if no row has been counted."""
        if not self.accumulator.row_count:
            statistics = self.accumulator.filter_statistics
            raise self.job.selection.filter.create_empty_result_error(statistics)

    def iter_columns(self, keys: Collection[str]) -> Iterator[tuple[int, RowIndices, Columns]]:
        """Yield each row group's index, the IDs of its rows that pass, and their columns."""
        for group in self.file.list_groups():
            passing = self._filter_group(group)
            if len(passing):
                columns = take_columns(self.file.read_columns(group, keys), passing)
                yield group, passing + self.file.group_starts[group], columns

    def list_ids(self) -> RowIndices:
        """Return the IDs of the selected rows, in order. An ID is a row's index in the file."""
        selection = self.job.selection
        return selection.order.order_indices(
            (ids, selection.order.build_keys(columns, self._has_decimal_comma(group)))
            for group, ids, columns in self.iter_columns({ref.key for ref in selection.columns})
        )

    def _filter_group(self, group: int) -> RowIndices:
        row_filter = self.job.selection.filter
        start, end = self.file.group_starts[group : group + 2].tolist()
        return row_filter.filter_columns(
            self.file.read_columns(group, row_filter.keys),
            end - start,
            self.accumulator.filter_statistics,
            self._has_decimal_comma(group),
        )

    def _has_decimal_comma(self, group: int) -> bool | None:
        return self.file.get_part(group).column_mapping.decimal_comma


def read_rows_by_id(
    file: ResultFile, ids: RowIndices, keys: Collection[str] | None = None
) -> Iterator[tuple[int, RowIndices, Columns]]:
    """Yield each row group that has some of `ids`, those IDs in ascending order, and their columns."""
    ids = np.sort(ids)
    bounds = np.searchsorted(ids, file.group_starts)
    for group in np.flatnonzero(np.diff(bounds)).tolist():
        group_ids = ids[bounds[group] : bounds[group + 1]]
        rows = group_ids - file.group_starts[group]
        yield group, group_ids, take_columns(file.read_columns(group, keys), rows)
