"""Run the screening pipeline on files: read, detect columns, screen, summarize and write."""

import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hazard.errors import InputError, LimitError
from hazard.io.atomic_output import OutputTransaction
from hazard.io.formats import check_worksheet_row_count
from hazard.portfolio import facilities
from hazard.portfolio.aggregation.summary import SummaryAccumulator
from hazard.portfolio.batch_screener import BatchScreener
from hazard.portfolio.inputs.loader import PortfolioInput, find_input_files, open_datasets
from hazard.portfolio.inputs.parts import PortfolioPart, create_parts
from hazard.portfolio.job import ScreeningJob, iter_part_members, prefetch_batches, read_part_keys
from hazard.portfolio.options import PathLike, ScreeningOptions
from hazard.portfolio.outputs.destination import OutputDestination
from hazard.portfolio.run_output import RunOutcome, summarize_run, write_parts
from hazard.portfolio.run_record import RunRecord, record_run
from hazard.portfolio.screened_rows import ScreenedRows
from hazard.text import quote_value
lazy from hazard.portfolio.distributed import connect_cluster

if TYPE_CHECKING:
    from hazard.portfolio.distributed import DaskCluster

# Receives the number of rows read so far and the expected total.
ProgressCallback = Callable[[int, int], None]


@dataclass
class ActiveRun:
    """A run whose inputs are open, and whose rows are ready to be screened.

    Attributes:
        parts: The inputs, with their column mappings.
        job: How to screen, count and output the rows.
        screener: The open data sources.
        accumulator: The totals so far.
        input_row_count: The expected number of rows, which is approximate for text files.
        cluster: The Dask cluster, or None to screen locally.
        progress: Called after each batch.
    """

    parts: list[PortfolioPart]
    job: ScreeningJob
    screener: BatchScreener
    accumulator: SummaryAccumulator
    input_row_count: int
    cluster: DaskCluster | None
    progress: ProgressCallback | None

    def screen_part(self, part: PortfolioPart) -> Iterator[ScreenedRows]:
        """Yield the rows of a part that pass the filter, screening the next batch in a thread."""
        for rows in prefetch_batches(self.job.screen_part(part, self.screener, self.accumulator)):
            self.report_progress()
            yield rows
        self.report_progress()

    def report_progress(self) -> None:
        """Call `progress`, and raise LimitError if more than `max_rows` rows have been read."""
        row_count = self.accumulator.row_count + self.accumulator.filter_statistics.excluded_count
        _check_max_rows(row_count, self.job.options)
        if self.progress:
            self.progress(row_count, max(self.input_row_count, row_count))

    def create_record(self) -> RunRecord:
        """Return how the rows were screened, after the last one.

        Raises:
            InputError: No row passed the filter, or none could be screened.
        """
        titles = {part.dataset.file_display_name for part in self.parts}
        title = titles.pop() if len(titles) == 1 else "The input"
        _require_usable_rows(self.accumulator, self.job, title)
        return record_run(self.parts, self.screener)


def screen_files(
    inputs: PathLike | Iterable[PathLike],
    output: PathLike,
    options: ScreeningOptions,
    progress: ProgressCallback | None,
    transaction: OutputTransaction,
) -> RunOutcome:
    """Screen the input files, and stage the output in `transaction`.

    Args:
        inputs: Files, directories or glob patterns.
        output: The output path. Its suffix determines the format.
        options: The screening options.
        progress: Called after each batch.
        transaction: Publishes the output when the caller commits it.

    Returns:
        The summary, and the data for the reports if the run has a report, a brief or a workbook.

    Raises:
        InputError: An input or option is invalid, or no row can be screened.
        LimitError: There are too many rows for `max_rows`, the output format or an online source.
    """
    files = find_input_files(inputs, options.verified)
    destination = OutputDestination(output, [path for path, _ in files], options, transaction)
    with open_run(files, destination.format_name, options, progress) as run:
        job, accumulator = run.job, run.accumulator

        def summarize() -> RunOutcome:
            return summarize_run(job, accumulator, run.create_record())

        with destination.stage_output() as staging:
            if run.cluster and staging.is_directory and not job.selection.order.sort_columns:
                run.cluster.write_parts(
                    job, run.parts, staging.path, accumulator, run.report_progress
                )
                return summarize()
            if run.cluster:
                part_batches = run.cluster.screen_parts(
                    job, run.parts, staging.path.parent, accumulator, run.report_progress
                )
            else:
                part_batches = [
                    map(job.build_unordered_batch, run.screen_part(part)) for part in run.parts
                ]
            write_parts(job, part_batches, staging, accumulator, summarize)
            return summarize()


@contextmanager
def open_run(
    files: list[tuple[Path, str]],
    output_format: str,
    options: ScreeningOptions,
    progress: ProgressCallback | None,
    is_stored: bool = False,
) -> Iterator[ActiveRun]:
    """Open the inputs and the data sources, detect the columns, and measure the facilities.

    Args:
        files: The path and the display name of each input, from `find_input_files`.
        output_format: The name of the output's format in the registry.
        options: The screening options.
        progress: Called after each batch.
        is_stored: Whether the rows will be stored instead of written to an output.

    Raises:
        InputError: An input or option is invalid.
        LimitError: There are too many rows for `max_rows`, the output format or an online source.
    """
    with ExitStack() as stack:
        cluster = None
        if options.scheduler:
            paths = [path for path, _ in files]
            cluster = stack.enter_context(connect_cluster(options.scheduler, paths, options))
        temporary_directory = Path(
            stack.enter_context(tempfile.TemporaryDirectory(prefix="hazard-"))
        )
        datasets = [
            dataset
            for path, title in files
            for dataset in open_datasets(PortfolioInput(path, title, options, temporary_directory))
        ]
        input_row_count = sum(dataset.row_count for dataset in datasets)
        _check_max_rows(input_row_count, options)
        parts = create_parts(datasets, options, files)
        job = ScreeningJob.create(parts, output_format, options)
        job.is_stored = is_stored
        screener = job.create_screener()
        _check_row_limits(job, parts, screener, input_row_count)
        map_parts = cluster.map_parts if cluster else _map_parts_locally
        job.facility_areas = _measure_facilities(parts, options, map_parts)
        screener.facility_areas = job.facility_areas
        run = ActiveRun(
            parts, job, screener, job.create_accumulator(), input_row_count, cluster, progress
        )
        run.report_progress()
        yield run


def _check_row_limits(
    job: ScreeningJob, parts: list[PortfolioPart], screener: BatchScreener, input_row_count: int
) -> None:
    """Reject too many rows for a worksheet or an online source, allowing for the filter."""

    def check_row_count(row_count: int) -> None:
        screener.check_row_count(row_count)
        if job.is_workbook and not (job.selection.filter.has_result_conditions or job.options.top):
            check_worksheet_row_count(row_count)

    try:
        check_row_count(input_row_count)
    except LimitError:
        if not job.selection.filter.conditions:
            raise
        check_row_count(sum(map(job.count_candidate_rows, parts)))


def _check_max_rows(row_count: int, options: ScreeningOptions) -> None:
    if options.max_rows is not None and row_count > options.max_rows:
        raise LimitError(
            f"The input has over {options.max_rows:,} rows. Split it into smaller files.", "inputs"
        )


def _map_parts_locally(
    task: Callable[..., Any], parts: list[PortfolioPart], *arguments: Any
) -> Iterator[Any]:
    return (task(part, *arguments) for part in parts)


def _measure_facilities(
    parts: list[PortfolioPart], options: ScreeningOptions, map_parts: Callable[..., Iterator[Any]]
) -> facilities.FacilityAreas | None:
    parts = [part for part in parts if facilities.has_facility_ids(part.column_mapping)]
    repeated_keys = facilities.find_repeated_keys(map_parts(read_part_keys, parts, options))
    if not len(repeated_keys):
        return None
    members = chain.from_iterable(map_parts(iter_part_members, parts, options, repeated_keys))
    return facilities.FacilityAreas.from_members(repeated_keys, members)


def _require_usable_rows(accumulator: SummaryAccumulator, job: ScreeningJob, title: str) -> None:
    if not accumulator.row_count:
        if accumulator.filter_statistics.excluded_count:
            raise job.selection.filter.create_empty_result_error(accumulator.filter_statistics)
        if job.options.layer:
            raise InputError(
                f"{quote_value(job.options.layer)} in {title} is empty. Select a layer or worksheet "
                "that has rows.",
                "layer",
            )
        raise InputError(f"{title} has no rows. Check that it is the correct file.", "inputs")
    if not accumulator.has_usable_row:
        raise InputError(
            f"{title} has no row with a usable location. First error: {accumulator.first_error} "
            "If all rows are at one site, give one address for all rows.",
            "inputs",
        )
