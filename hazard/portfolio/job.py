"""Screen one part of a portfolio into output rows, locally or on a worker."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import islice, repeat, takewhile
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from hazard.io.tables.batch import Batch
from hazard.io.tables.column_escaping import unescape_batch
from hazard.io.tables.column_types import cast_column, convert_to_text
from hazard.notices.notice import Notice
from hazard.portfolio import facilities, screened_rows
from hazard.portfolio.aggregation.groups import GroupCounter
from hazard.portfolio.aggregation.overview import OVERVIEW_FIELDS, PortfolioOverview
from hazard.portfolio.aggregation.summary import SummaryAccumulator
from hazard.portfolio.aggregation.worklist import build_exact_inputs, build_worklist_entries
from hazard.portfolio.batch_screener import BatchScreener, ScreenedBatch
from hazard.portfolio.file_notices import is_truncation, select_row_notices, summarize_file_notices
from hazard.portfolio.inputs.parts import PortfolioPart
from hazard.portfolio.options import ScreeningOptions
from hazard.portfolio.output_geometry import build_output_geometry, read_input_geometry
from hazard.portfolio.outputs.plan import OutputPlan, plan_output
from hazard.portfolio.result_columns import to_arrow_columns
from hazard.portfolio.result_fields import RESULT_FIELD_TYPES, select_result_fields
from hazard.portfolio.row_parsing.row_errors import RowErrors
from hazard.portfolio.screened_rows import Columns, ScreenedRows, get_input_key, get_result_key
from hazard.portfolio.selection.filters import FilterStatistics
from hazard.portfolio.selection.row_selection import RowSelection

_WORKLIST = "worklist"
_VIEW_REPLACEMENTS = {pa.string_view(): pa.string(), pa.binary_view(): pa.binary()}  # no `take`


def prefetch_batches[T](batches: Iterator[T]) -> Iterator[T]:
    """Yield `batches`, producing the next one in a thread while the caller uses the current one."""
    with ThreadPoolExecutor(max_workers=1) as executor:
        results = executor.map(next, repeat(batches), repeat(None), buffersize=1)
        yield from takewhile(lambda batch: batch is not None, results)


def _map_in_threads[T, R](
    function: Callable[[T], R], batches: Iterator[T], thread_count: int
) -> Iterator[R]:
    # The first batch runs alone, or each thread would load the same maps.
    yield from map(function, islice(batches, 1))
    with ThreadPoolExecutor(thread_count) as executor:
        yield from executor.map(function, batches, buffersize=thread_count)


def read_part_keys(part: PortfolioPart, options: ScreeningOptions) -> facilities.FacilityKeys:
    """Return the facility keys of a part's essential rows: the first pass over facilities."""
    return facilities.concatenate_keys(
        facilities.compute_facility_keys(
            batch, part.column_mapping, options, RowErrors(batch.row_count)
        )
        for batch in map(unescape_batch, part.iter_batches())
    )


def iter_part_members(
    part: PortfolioPart, options: ScreeningOptions, repeated_keys: facilities.FacilityKeys
) -> Iterator[facilities.FacilityMembers]:
    """Yield each batch's members of the facilities in `repeated_keys`: the second pass."""
    for batch in map(unescape_batch, part.iter_batches()):
        yield facilities.collect_members(batch, part.column_mapping, options, repeated_keys)


@dataclass
class ScreeningJob:
    """How a run screens, counts and outputs rows. It can be pickled, to send to a worker.

    Attributes:
        options: The screening options.
        output_plan: The columns of the output.
        selection: The filter, the grouping and the order.
        output_format: The output's format, such as "csv".
        has_several_inputs: Whether a row number is ambiguous without its input's name.
        is_stored: Whether the rows are stored, and so need every value that any view reads.
        facility_areas: The effective plan areas of the facilities that have several rows.
    """

    options: ScreeningOptions
    output_plan: OutputPlan
    selection: RowSelection
    output_format: str
    has_several_inputs: bool
    is_stored: bool = False
    facility_areas: facilities.FacilityAreas | None = None

    @classmethod
    def create(
        cls, parts: list[PortfolioPart], output_format: str, options: ScreeningOptions
    ) -> ScreeningJob:
        """Plan the output of `parts`, and resolve the selection against its columns."""
        file_notices = summarize_file_notices(part.dataset for part in parts)
        if any(map(is_truncation, file_notices)):
            options.add_notice_fields()
        if options.sort or options.top:
            parts = list(map(_convert_to_sortable_types, parts))
        plan = plan_output(parts, output_format, options, file_notices)
        input_names = [*plan.input_types, *filter(None, (plan.file_column, plan.layer_column))]
        has_several_inputs = len({part.dataset.display_name for part in parts}) > 1
        selection = RowSelection(options, input_names)
        return cls(options, plan, selection, output_format, has_several_inputs)

    @property
    def is_workbook(self) -> bool:
        """Whether the output is an Excel workbook."""
        return self.output_format == "xlsx"

    @property
    def file_notices(self) -> list[Notice]:
        """The notices about the input files."""
        return self.output_plan.specification.file_notices

    @property
    def needs_overview(self) -> bool:
        """Whether the run writes a report, a brief, a workbook or county totals."""
        options = self.options
        has_reports = options.report is not None or options.brief is not None
        return self.is_workbook or has_reports or options.groups_by_county

    @property
    def result_fields(self) -> dict[str, Any]:
        """The type of each result field that the output, the selection or the totals need."""
        if self.is_stored:
            return select_result_fields(None, self.options.all_areas, self.options.pressures)
        names = {*self.options.result_fields, *self.selection.result_fields, "problem"}
        if self.output_plan.specification.geometry_name:
            names |= {"site_lat", "site_lon"}
        if self.needs_overview:
            names |= OVERVIEW_FIELDS
        return {name: RESULT_FIELD_TYPES[name] for name in names}

    def create_screener(self) -> BatchScreener:
        """Open the data sources."""
        return BatchScreener(self.options, self.facility_areas, self.result_fields)

    def create_accumulator(self) -> SummaryAccumulator:
        """Return empty totals for this job."""
        accumulator = SummaryAccumulator()
        if self.selection.group_column:
            accumulator.groups = GroupCounter()
        if self.needs_overview:
            accumulator.overview = PortfolioOverview()
        return accumulator

    def count_candidate_rows(self, part: PortfolioPart) -> int:
        """Return the number of a part's rows that pass the conditions on input columns."""
        return sum(batch.row_count for batch, _ in self._read_candidates(part, FilterStatistics()))

    def screen_part(
        self, part: PortfolioPart, screener: BatchScreener, accumulator: SummaryAccumulator
    ) -> Iterator[ScreenedRows]:
        """Yield the rows of a part that pass the filter, screened, and count them.

        Args:
            part: The input and its column mapping.
            screener: From `create_screener`.
            accumulator: The totals, which are updated as each batch is produced.
        """
        file_notices = select_row_notices(part.dataset, self.file_notices)
        statistics = accumulator.filter_statistics

        def screen_rows(candidates: tuple[Batch, NDArray[np.intp]]) -> ScreenedRows:
            batch, row_numbers = candidates
            screened = screener.screen_batch(unescape_batch(batch), part.column_mapping)
            for notice in file_notices:
                screened.results.notices.add(notice, slice(None))
            columns = self._build_columns(part, batch, screened)
            columns[screened_rows.ROW_NUMBER] = pa.array(row_numbers)
            return ScreenedRows(part, columns, screened.results)

        candidates = self._read_candidates(part, statistics)
        for rows in _map_in_threads(screen_rows, candidates, screener.thread_count):
            passing = self.selection.filter.filter_results(rows.columns, len(rows), statistics)
            if len(passing):
                passing_rows = rows.take_rows(passing)
                self.count_rows(passing_rows, accumulator)
                yield passing_rows

    def count_rows(self, rows: ScreenedRows, accumulator: SummaryAccumulator) -> None:
        """Add rows that passed the filter to the totals."""
        accumulator.add_rows(rows, select_row_notices(rows.part.dataset, self.file_notices))
        group_column = self.selection.group_column
        if accumulator.groups is not None and group_column:
            accumulator.groups.add_rows(rows.columns[group_column.key], rows.results.outlook)
        if accumulator.overview:
            accumulator.overview.add_rows(rows, self._get_input_label(rows.part))

    def build_output_batch(self, part: PortfolioPart, columns: Columns) -> pa.RecordBatch:
        """Return rows in the output's schema, from their `ScreenedRows.columns`."""
        plan = self.output_plan
        output = plan.specification
        arrays = {name: columns.get(get_input_key(name)) for name in output.schema.names}
        for name, data_type in plan.input_types.items():
            arrays[name] = cast_column(arrays[name], data_type)
        for field, name in plan.result_names.items():
            arrays[name] = columns[get_result_key(field)]
        if plan.crs_column:
            row_count = len(columns[screened_rows.ROW_NUMBER])
            arrays[plan.crs_column] = pa.repeat(plan.crs_label, row_count)
        if output.geometry_name:
            arrays[output.geometry_name] = build_output_geometry(part, columns, output.crs)
        return pa.RecordBatch.from_arrays(list(arrays.values()), schema=output.schema)

    def build_unordered_batch(self, rows: ScreenedRows) -> pa.RecordBatch:
        """Return the output's columns, followed by those that `finish_batches` consumes."""
        batch = self.build_output_batch(rows.part, rows.columns)
        columns = {f"output:{index}": column for index, column in enumerate(batch.columns)}
        if self.is_workbook:
            columns[_WORKLIST] = build_worklist_entries(rows, self._get_input_label(rows.part))
        decimal_comma = rows.part.column_mapping.decimal_comma
        return pa.record_batch(
            columns | self.selection.order.build_keys(rows.columns, decimal_comma)
        )

    def finish_batches(
        self, batches: Iterable[pa.RecordBatch], accumulator: SummaryAccumulator
    ) -> Iterator[pa.RecordBatch]:
        """Apply `sort` and `top` to batches from `build_unordered_batch`, and collect the worklist.

        Yields:
            Batches in the output's schema.
        """
        schema = self.output_plan.specification.schema
        for batch in self.selection.order.order_batches(batches):
            if self.is_workbook and accumulator.overview:
                accumulator.overview.worklist_entries.append(batch[_WORKLIST].drop_null())
            if self.selection.order.top:
                accumulator.top_row_count = (accumulator.top_row_count or 0) + len(batch)
            yield pa.RecordBatch.from_arrays(batch.columns[: len(schema)], schema=schema)

    def _get_input_label(self, part: PortfolioPart) -> str:
        return part.dataset.display_name if self.has_several_inputs else ""

    def _read_candidates(
        self, part: PortfolioPart, statistics: FilterStatistics
    ) -> Iterator[tuple[Batch, NDArray[np.intp]]]:
        """Yield the rows that pass the conditions on input columns, with their row numbers."""
        source_columns = {
            self.output_plan.file_column: part.dataset.file_display_name,
            self.output_plan.layer_column: part.dataset.layer,
        }
        first_row_number = part.dataset.first_row + 1
        for batch in prefetch_batches(part.iter_batches()):
            columns = batch.columns | {
                name: pa.repeat(pa.scalar(value, pa.string()), batch.row_count)
                for name, value in source_columns.items()
                if name
            }
            candidates, rows = self.selection.filter.filter_inputs(
                replace(batch, columns=columns), statistics, part.column_mapping.decimal_comma
            )
            if len(rows):
                yield candidates, rows + first_row_number
            first_row_number += batch.row_count

    def _build_columns(self, part: PortfolioPart, batch: Batch, screened: ScreenedBatch) -> Columns:
        blanks = pa.nulls(batch.row_count)
        inputs = batch.columns | {
            name: cast_column(batch.columns.get(name, blanks), data_type)
            for name, data_type in self.output_plan.input_types.items()
        }
        columns = {get_input_key(name): cells for name, cells in inputs.items()}
        for field, cells in to_arrow_columns(screened, self.result_fields).items():
            columns[get_result_key(field)] = cells
        names = batch.columns.get(part.column_mapping.columns.get("name", ""), blanks)
        columns[screened_rows.NAME] = convert_to_text(names)
        columns[screened_rows.ERROR_CAUSE] = screened.errors.list_causes()
        columns[screened_rows.UNRECOGNIZED_OCCUPANCIES] = screened_rows.stack_text_columns(
            screened.unrecognized_occupancies, batch.row_count
        )
        if self.output_plan.specification.geometry_name:
            columns[screened_rows.GEOMETRY] = read_input_geometry(part, batch, screened)
        if self.is_workbook or self.is_stored:
            columns[screened_rows.EXACT_INPUTS] = build_exact_inputs(screened)
        return columns


def _convert_to_sortable_types(part: PortfolioPart) -> PortfolioPart:
    """Return a part whose column types allow rows of different batches to be interleaved."""
    column_types = {}
    for name, data_type in part.dataset.column_types.items():
        if pa.types.is_dictionary(data_type):  # the union of dictionaries may overflow its indices
            data_type = data_type.value_type
        column_types[name] = _VIEW_REPLACEMENTS.get(data_type, data_type)
    return replace(part, dataset=replace(part.dataset, column_types=column_types))
