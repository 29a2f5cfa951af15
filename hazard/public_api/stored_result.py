"""`hazard.StoredResult`."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, TypedDict, Unpack

import numpy as np
import pyarrow as pa

from hazard.errors import InputError
from hazard.io.atomic_output import OutputTransaction, check_outputs, stage_output_file
from hazard.io.overwrite import check_replaceable
from hazard.portfolio.aggregation.summary import ScreenSummary
from hazard.portfolio.inputs.loader import find_input_files
from hazard.portfolio.options import PathLike, ScreeningOptions, SortOption, WhereOption
from hazard.portfolio.pipeline import ProgressCallback, open_run
from hazard.portfolio.run_output import summarize_run
from hazard.portfolio.stored import queries
from hazard.portfolio.stored.result_file import ResultFile, is_result_file, write_result_file
from hazard.portfolio.stored.view import ResultView, create_view_options, write_view
lazy from hazard.reports.portfolio import pages

_UNSUPPORTED_OPTIONS = ("report", "brief", "scheduler", "search", "bbox")


class Selection(TypedDict, total=False):
    """The arguments that select rows. `StoredResult` describes them."""

    where: WhereOption | None
    search: str | None
    bbox: str | Sequence[float] | None
    sort: SortOption | None
    top: int | None
    group_by: str | None


class StoredResult:
    """A portfolio that was screened once, and can be filtered, paged and written many times.

    The methods take the same selection. `where`, `sort`, `top` and `group_by` are those of
    `screen_file`. `search` keeps the rows in whose name each of its words starts a word. `bbox`
    keeps those within west, south, east and north bounds, in degrees. `top` never limits a count.

    Args:
        path: A file from `create`. Any number of processes may read it at once.

    Raises:
        HazardError: The file is not a stored result of this version of the library.
    """

    def __init__(self, path: PathLike) -> None:
        self._file = ResultFile(Path(path))

    @classmethod
    def create(
        cls,
        inputs: PathLike | Iterable[PathLike],
        path: PathLike,
        *,
        progress: ProgressCallback | None = None,
        **options: Any,
    ) -> StoredResult:
        """Screen the input files, and store the rows that pass `where`.

        Args:
            inputs: The files or glob patterns. They are not read again.
            path: The file to write, which is Parquet with internal columns.
            progress: A callback that takes the number of rows read and the expected total.
            **options: Those of `screen_file`, except `report`, `brief` and `scheduler`. `sort`,
                `top` and `group_by` become the defaults of every selection.

        Raises:
            InputError: An argument or an input is invalid.
            HazardError: The file could not be written, or an online source failed.
        """
        for name in _UNSUPPORTED_OPTIONS:
            if options.get(name) is not None:
                raise InputError(f"StoredResult.create does not take {name}. Omit it.", name)
        options["columns"] = options.get("columns") or {}
        run_options = ScreeningOptions(**options)
        files = find_input_files(inputs, run_options.verified)
        check_outputs({"path": path}, [*(file for file, _ in files), *run_options.input_paths])
        check_replaceable(Path(path), is_result_file, run_options.overwrite)
        with (
            open_run(files, "parquet", run_options, progress, is_stored=True) as run,
            stage_output_file(Path(path)) as staged_path,
        ):
            write_result_file(staged_path, run)
            summary, _ = summarize_run(run.job, run.accumulator, run.create_record())
        result = cls(path)
        result.summary = summary
        return result

    @cached_property
    def summary(self) -> ScreenSummary:
        """The totals of all the stored rows."""
        return self.summarize()

    @property
    def columns(self) -> list[dict[str, Any]]:
        """An output's columns: each one's `name`, result `field`, input `role` and `is_numeric`."""
        plan = self._create_view({}).job.output_plan
        fields = {name: field for field, name in plan.result_names.items()}
        roles = {
            name: role
            for part in self._file.parts
            for role, name in part.column_mapping.columns.items()
        }
        return [
            {
                "name": column.name,
                "field": fields.get(column.name),
                "role": roles.get(column.name),
                "is_numeric": pa.types.is_floating(column.type) or pa.types.is_integer(column.type),
            }
            for column in plan.specification.schema
            if column.name != plan.specification.geometry_name
        ]

    def summarize(self, **selection: Unpack[Selection]) -> ScreenSummary:
        """Return the totals of the selected rows, of which there may be none."""
        return self._create_view(selection).summarize().summary

    def read_page(
        self, limit: int = 100, offset: int = 0, **selection: Unpack[Selection]
    ) -> dict[str, Any]:
        """Return up to `limit` selected rows, after the first `offset`, as GeoJSON in WGS 84.

        Returns:
            A FeatureCollection with `numberMatched` and `numberReturned`. Besides its `id` in this
            result, a feature has its `input` file, its `input_row` number from 1, its `name`, and
            `site`: its exact inputs, as in the worklist.
        """
        _require_nonnegative(limit=limit, offset=offset)
        ids = self._create_view(selection).list_ids()
        features = queries.read_features(self._file, ids[offset : offset + limit])
        return {
            "type": "FeatureCollection",
            "numberMatched": len(ids),
            "numberReturned": len(features),
            "features": features,
        }

    def read_feature(self, feature_id: int) -> dict[str, Any]:
        """Return the feature of `read_page` that has this `id`."""
        row_count = self._file.group_starts[-1]
        if not 0 <= feature_id < row_count:
            raise InputError(f"id must be from 0 to {row_count - 1}, not {feature_id}.", "id")
        return queries.read_features(self._file, np.array([feature_id]))[0]

    def count_values(
        self, column: str, limit: int = 1000, **selection: Unpack[Selection]
    ) -> dict[str, Any]:
        """Count the distinct values of a column in the selected rows, ignoring case.

        Returns:
            `values`, the `limit` most frequent as `value` and `count`, and `distinct_count`.
        """
        _require_nonnegative(limit=limit)
        return queries.count_values(self._create_view(selection), column, limit)

    def list_points(self, **selection: Unpack[Selection]) -> dict[str, Any]:
        """Return the selected rows that have a location, compactly, for a map.

        Returns:
            The lists `id`, `lon`, `lat` and `outlook`, whose items index the list `outlooks`.
            Past 250,000 rows, only one row in every `step` is listed.
        """
        return queries.list_points(self._create_view(selection))

    def write(
        self,
        output: PathLike,
        *,
        brief: PathLike | None = None,
        report: PathLike | None = None,
        overwrite: bool = False,
        **selection: Unpack[Selection],
    ) -> ScreenSummary:
        """Write the files that `screen_file` would write with these arguments.

        Raises:
            InputError: An argument is invalid, or no row is selected.
            HazardError: An output could not be written.
        """
        outputs = {"brief": brief, "report": report, "overwrite": overwrite}
        options = create_view_options(self._file, {**selection, **outputs})
        with OutputTransaction() as transaction:
            summary, run = write_view(self._file, output, options, transaction)
            if run:
                pages.stage_reports(run, transaction)
        return summary

    def render_brief(self, **selection: Unpack[Selection]) -> str:
        """Return the one-page brief of the selected rows as HTML. There must be at least one."""
        return pages.render_portfolio_brief(self._create_view(selection).build_completed_run())

    def render_report(self, **selection: Unpack[Selection]) -> str:
        """Return the full report of the selected rows as HTML. There must be at least one."""
        return pages.render_portfolio_report(self._create_view(selection).build_completed_run())

    def _create_view(self, selection: Selection) -> ResultView:
        return ResultView(self._file, create_view_options(self._file, dict(selection)))


def _require_nonnegative(**arguments: int) -> None:
    for name, value in arguments.items():
        if value < 0:
            raise InputError(f"{name} must be 0 or more, not {value}.", name)
