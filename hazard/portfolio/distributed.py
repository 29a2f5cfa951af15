"""Distribute a portfolio's parts over a Dask cluster that shares the client's file system."""

import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import pyarrow as pa
lazy from dask import delayed
lazy from distributed import Client, KilledWorker

from hazard.errors import HazardError, InputError
from hazard.io.formats import PARQUET_SUFFIXES, WRITERS
from hazard.portfolio.aggregation.summary import SummaryAccumulator
from hazard.portfolio.inputs.parts import PortfolioPart
from hazard.portfolio.job import ScreeningJob
from hazard.portfolio.options import ScreeningOptions
from hazard.portfolio.outputs.destination import format_part_name
from hazard.portfolio.screened_rows import ScreenedRows
from hazard.speed_maps.factory import open_source
from hazard.speed_maps.pack.source import Pack, get_bundled_pack

_CONNECT_TIMEOUT_S = 10
_NO_WORKER_TIMEOUT_S = 120
_POLL_INTERVAL_S = 2

_PartWriter = Callable[[Path, ScreeningJob, Iterator[ScreenedRows]], None]


class DaskCluster:
    """Runs one task for each part of a portfolio on a connected Dask client."""

    def __init__(self, client: Any) -> None:
        self._client = client

    def map_parts(
        self, task: Callable[..., Any], parts: list[PortfolioPart], *arguments: Any
    ) -> Iterator[Any]:
        """Yield `task(part, *arguments)` for each part, in order.

        Dask reruns the tasks of a lost worker on another.

        Raises:
            HazardError: A part cannot finish, or the cluster has no workers.
        """
        # Dask can recompute a task if its worker is lost, which it cannot do for scattered data.
        shared_arguments = self._client.compute(
            delayed(_OpaqueArguments(arguments), name=f"shared-{uuid.uuid4()}", traverse=False)
        )
        futures = [
            self._client.submit(
                _run_task, task, _OpaqueArguments((part,)), shared_arguments, pure=False
            )
            for part in parts
        ]
        try:
            while futures:
                yield self._wait_for_result(futures.pop(0))
        finally:
            self._client.cancel(futures)

    def screen_parts(
        self,
        job: ScreeningJob,
        parts: list[PortfolioPart],
        directory: Path,
        accumulator: SummaryAccumulator,
        report_progress: Callable[[], None],
    ) -> list[Iterator[pa.RecordBatch]]:
        """Screen each part on a worker, for the client to order and write.

        Args:
            job: The options and schema that the workers share.
            parts: The parts of the input.
            directory: A staging directory that the workers can write to.
            accumulator: The totals, which are updated as each part finishes.
            report_progress: Called after each part.

        Returns:
            Each part's batches from `build_unordered_batch`, which must be read in order.
        """
        paths = self._run_workers(_spool_part, job, parts, directory, accumulator, report_progress)

        def read_next_part() -> Iterator[pa.RecordBatch]:
            path = next(paths)
            with pa.OSFile(str(path)) as file:
                if file.size():
                    yield from pa.ipc.open_stream(file)
            path.unlink()

        return [read_next_part() for _ in parts]

    def write_parts(
        self,
        job: ScreeningJob,
        parts: list[PortfolioPart],
        directory: Path,
        accumulator: SummaryAccumulator,
        report_progress: Callable[[], None],
    ) -> None:
        """Like `screen_parts`, but the workers write GeoParquet parts for the staged `directory`."""
        paths = self._run_workers(
            _write_part, job, parts, directory.parent, accumulator, report_progress
        )
        for index, path in enumerate(paths):
            path.replace(directory / format_part_name(index))

    def _run_workers(
        self,
        write_part: _PartWriter,
        job: ScreeningJob,
        parts: list[PortfolioPart],
        directory: Path,
        accumulator: SummaryAccumulator,
        report_progress: Callable[[], None],
    ) -> Iterator[Path]:
        """Yield the file that a worker wrote for each part, in order."""
        worker_directory = directory / f"from-workers-{uuid.uuid4().hex[:8]}"
        worker_directory.mkdir()
        for path, totals in self.map_parts(_screen_part, parts, job, worker_directory, write_part):
            accumulator.merge_part(totals)
            report_progress()
            yield path

    def _wait_for_result(self, future: Any) -> Any:
        idle_s = 0
        while idle_s < _NO_WORKER_TIMEOUT_S:
            try:
                return future.result(timeout=_POLL_INTERVAL_S)
            except TimeoutError:
                has_workers = self._client.nthreads()
                idle_s = 0 if has_workers else idle_s + _POLL_INTERVAL_S
            except (KilledWorker, CancelledError) as error:
                raise HazardError(
                    f"The cluster could not finish a part ({error}). Check the scheduler and the "
                    "workers' memory."
                ) from error
        raise HazardError(
            f"The cluster has had no workers for {_NO_WORKER_TIMEOUT_S} s. Start at least one worker."
        )


@contextmanager
def connect_cluster(
    address: str, input_paths: list[Path], options: ScreeningOptions
) -> Iterator[DaskCluster]:
    """Connect to a Dask scheduler.

    Args:
        address: The scheduler's address.
        input_paths: The input files.
        options: The screening options. Their source and paths are made explicit, so that a worker's
            HAZARD_SOURCE or working directory cannot change the results.

    Yields:
        The cluster.

    Raises:
        InputError: An input is not Parquet, or an option uses an online service.
        HazardError: Dask is not installed, or the scheduler is unreachable.
    """
    for path in input_paths:
        if path.suffix.lower() not in PARQUET_SUFFIXES:
            raise InputError(
                f"A cluster screens only Parquet files. Convert {path.name}, or omit the scheduler.",
                "scheduler",
            )
    source = open_source(options.source)
    if not isinstance(source, Pack) or _has_online_option(options):
        raise InputError(
            "A cluster would overload an online service. Use a pack from 'hazard data sync', omit "
            "confirm_with, and use no online geocoder, footprints or land cover.",
            "scheduler",
        )
    options.source = "bundled" if source is get_bundled_pack() else str(source.directory)
    options.footprints = _to_absolute_path(options.footprints)
    options.land_cover = _to_absolute_path(options.land_cover)
    try:
        client = Client(address, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
    except ImportError as error:
        raise HazardError(
            "A cluster requires Dask. Install tornado-hazard with its extra: pip install '.[dask]'."
        ) from error
    except (OSError, ValueError) as error:
        raise HazardError(
            f"Cannot reach a Dask scheduler at {address} ({error}). Check the address."
        ) from error
    with client:
        yield DaskCluster(client)


def _has_online_option(options: ScreeningOptions) -> bool:
    if options.confirm_with or options.geocoder not in (None, "offline"):
        return True
    evidence_sources = {str(options.footprints).lower(), str(options.land_cover).lower()}
    return bool(evidence_sources & {"fema", "worldcover"})


def _to_absolute_path(value: Any) -> Any:
    if isinstance(value, str | Path):
        return Path(value).expanduser().absolute()
    return value


class _OpaqueArguments:
    """Prevents Dask from traversing the arguments in search of tasks."""

    def __init__(self, values: tuple[Any, ...]) -> None:
        self.values = values


def _run_task(task: Callable[..., Any], part: _OpaqueArguments, shared: _OpaqueArguments) -> Any:
    result = task(*part.values, *shared.values)
    return list(result) if isinstance(result, Iterator) else result


def _screen_part(
    part: PortfolioPart, job: ScreeningJob, directory: Path, write_part: _PartWriter
) -> tuple[Path, SummaryAccumulator]:
    """Write a part's rows to a uniquely named file, so that a partial attempt is never read."""
    path = directory / uuid.uuid4().hex
    accumulator = job.create_accumulator()
    write_part(path, job, job.screen_part(part, job.create_screener(), accumulator))
    return path, accumulator


def _write_part(path: Path, job: ScreeningJob, batches: Iterator[ScreenedRows]) -> None:
    output_batches = (job.build_output_batch(rows.part, rows.columns) for rows in batches)
    WRITERS["parquet"](path, job.output_plan.specification, output_batches)


def _spool_part(path: Path, job: ScreeningJob, batches: Iterator[ScreenedRows]) -> None:
    """Write an Arrow stream, or an empty file if there are no rows."""
    options = pa.ipc.IpcWriteOptions(compression="lz4")
    with ExitStack() as stack:
        file = stack.enter_context(pa.OSFile(str(path), "wb"))
        writer = None
        for batch in map(job.build_unordered_batch, batches):
            if writer is None:
                writer = stack.enter_context(pa.ipc.new_stream(file, batch.schema, options=options))
            writer.write_batch(batch)
