"""Write and summarize screened rows, whether they were just screened or were stored."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import pyarrow as pa

from hazard.notices import filter as filter_notices
from hazard.portfolio.aggregation.completed_run import CompletedRun
from hazard.portfolio.aggregation.groups import MAX_LISTED_GROUPS
from hazard.portfolio.aggregation.summary import ScreenSummary, SummaryAccumulator
from hazard.portfolio.job import ScreeningJob
from hazard.portfolio.outputs.destination import StagedDestination
from hazard.portfolio.run_record import RunRecord


class RunOutcome(NamedTuple):
    """A run's summary, and the data for its reports if it has an overview."""

    summary: ScreenSummary
    run: CompletedRun | None


def write_parts(
    job: ScreeningJob,
    part_batches: Sequence[Iterable[pa.RecordBatch]],
    staging: StagedDestination,
    accumulator: SummaryAccumulator,
    summarize: Callable[[], RunOutcome],
) -> None:
    """Order the rows and write them. Sorted rows form one part.

    Args:
        job: The output's plan and the order of its rows.
        part_batches: Each part's batches from `job.build_unordered_batch`.
        staging: The staged output.
        accumulator: The totals, which receive the worklist.
        summarize: Returns the totals, for a writer that adds them after the last row.
    """
    if job.selection.order.sort_columns:
        part_batches = [chain.from_iterable(part_batches)]
    output = replace(job.output_plan.specification, get_outcome=lambda: summarize().run)
    staging.write_parts(output, [job.finish_batches(part, accumulator) for part in part_batches])


def summarize_run(
    job: ScreeningJob, accumulator: SummaryAccumulator, record: RunRecord
) -> RunOutcome:
    """Return the outcome of the rows in `accumulator`."""
    notices = [
        *record.notices,
        *job.selection.list_notices(accumulator.filter_statistics),
        *job.output_plan.specification.notices,
    ]
    group_count = len(accumulator.groups or ())
    if group_count > MAX_LISTED_GROUPS:
        notices.append(
            filter_notices.TOO_MANY_GROUPS.fill_placeholders(
                group_count=group_count, listed_count=MAX_LISTED_GROUPS
            )
        )
    summary = accumulator.build_summary(record.columns, record.units, notices, record.source_info)
    summary = replace(summary, left_out=summary.left_out + record.excluded_count)
    if accumulator.overview is None:
        return RunOutcome(summary, None)
    run = CompletedRun(
        summary,
        accumulator,
        accumulator.overview,
        job.selection,
        record,
        job.options,
        job.file_notices,
    )
    return RunOutcome(summary, run)
