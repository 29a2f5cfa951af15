"""Run large jobs in worker processes. A thread would compete with single lookups for the GIL.

Each worker has a private pipe, so one that is killed affects no other. The workers of
`ProcessPoolExecutor` and of pebble share a channel: a kill can break or deadlock the whole pool.
"""

import asyncio
import gc
import multiprocessing
import multiprocessing.util
import os
import signal
import tempfile
import time
import traceback
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker
from typing import Any, NamedTuple

from starlette.exceptions import HTTPException

import hazard
from hazard_api.jobs.parent_process import watch_parent_process
from hazard_api.jobs.temp_directories import delete_abandoned_directories
from hazard_api.models.problems import WorkerDiedError

# An idle worker is stopped after this time, to release its memory.
_IDLE_TIMEOUT_S = 300
# Windows has no signal.SIGKILL (9), and reports a kill as SIGTERM.
_KILLED_EXIT_CODES = (-9, -signal.SIGTERM)
# Ctrl+C, systemd and a closing terminal signal every process. Workers ignore these signals, so that
# the server can finish its active requests before it stops them.
_SHUTDOWN_SIGNALS = [
    member
    for member in signal.Signals
    if member.name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
]


class _JobOutcome(NamedTuple):
    result: Any = None
    error: Exception | None = None


class WorkerPool:
    """A pool of processes that start on demand and can be stopped individually.

    Args:
        max_workers: The maximum number of processes. Further jobs wait.
        timeout_s: The maximum run time of a job, in seconds.
    """

    def __init__(self, max_workers: int, timeout_s: float) -> None:
        self._semaphore = asyncio.Semaphore(max_workers)
        self._pipe_executor = ThreadPoolExecutor(max_workers, "worker-pipe")
        self._timeout_s = timeout_s
        self._idle_timers: dict[_WorkerProcess, asyncio.TimerHandle] = {}
        self._busy_workers: set[_WorkerProcess] = set()

    async def run_job[T](self, function: Callable[..., T], *arguments: Any) -> T:
        """Run `function(*arguments)` in a worker. Cancellation kills that worker.

        Args:
            function: A module-level function.
            *arguments: Its arguments, which must be picklable.

        Returns:
            The function's result.

        Raises:
            LimitError: If the job times out.
            WorkerDiedError: If the worker exits before it returns a result.
            Exception: The job's `InputError`, `ServiceError` or `HTTPException`. Any other
                exception becomes a `RuntimeError`, with the traceback as a note.
        """
        loop = asyncio.get_running_loop()
        async with self._semaphore:
            worker = self._pop_idle_worker() or _WorkerProcess()
            self._busy_workers.add(worker)
            try:
                future = loop.run_in_executor(
                    self._pipe_executor, worker.run_job, function, *arguments
                )
                outcome = await asyncio.wait_for(future, self._timeout_s)
            except TimeoutError:
                worker.kill()
                raise hazard.LimitError(
                    f"The job exceeded the time limit of {self._timeout_s:g} s. Split the input, or use the hazard command."
                ) from None
            except asyncio.CancelledError:
                worker.kill()
                raise
            finally:
                self._busy_workers.discard(worker)
            if isinstance(outcome.error, WorkerDiedError):
                worker.kill()
            else:
                timer = loop.call_later(_IDLE_TIMEOUT_S, self._stop_idle_worker, worker)
                self._idle_timers[worker] = timer
        if outcome.error:
            raise outcome.error
        return outcome.result

    def close(self) -> None:
        """Kill every worker, including those that are running a job."""
        for worker in list(self._idle_timers):
            self._stop_idle_worker(worker)
        for worker in list(self._busy_workers):
            worker.kill()
        self._pipe_executor.shutdown()

    def _pop_idle_worker(self) -> _WorkerProcess | None:
        while self._idle_timers:
            worker, timer = self._idle_timers.popitem()
            timer.cancel()
            if worker.process.is_alive():
                return worker
        return None

    def _stop_idle_worker(self, worker: _WorkerProcess) -> None:
        self._idle_timers.pop(worker).cancel()
        worker.kill()


class _WorkerProcess:
    """The server's handle to one worker."""

    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._connection, child_connection = context.Pipe()
        self.process = context.Process(target=_serve_jobs, args=(child_connection,), daemon=True)
        with _mask_shutdown_signals():
            self.process.start()
        # After a forced exit, `multiprocessing` would send the ignored SIGTERM and wait forever.
        multiprocessing.util.Finalize(self, self.process.kill, exitpriority=0)
        child_connection.close()

    def run_job(self, function: Callable[..., Any], *arguments: Any) -> _JobOutcome:
        try:
            self._connection.send((function, arguments))
            return self._connection.recv()
        except EOFError, OSError:
            self.process.join(1)
            was_killed = self.process.exitcode in _KILLED_EXIT_CODES
            return _JobOutcome(error=WorkerDiedError(was_killed))

    def kill(self) -> None:
        self.process.kill()
        self.process.join()


@contextmanager
def _mask_shutdown_signals() -> Iterator[None]:
    """Block the shutdown signals. A new process inherits the mask, which protects its startup."""
    if not hasattr(signal, "pthread_sigmask"):  # Windows
        yield
        return
    previous_mask = signal.pthread_sigmask(signal.SIG_BLOCK, _SHUTDOWN_SIGNALS)
    try:
        resource_tracker.ensure_running()  # its first start unblocks the signals
        signal.pthread_sigmask(signal.SIG_BLOCK, _SHUTDOWN_SIGNALS)
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, previous_mask)


def _serve_jobs(connection: Any) -> None:
    """Run a worker's main loop, until the server closes `connection` or exits."""
    for signal_number in _SHUTDOWN_SIGNALS:
        signal.signal(signal_number, signal.SIG_IGN)
    gc.set_threshold(100_000)  # a batch allocates many objects, and none of them is garbage
    temp_root = tempfile.gettempdir()  # read now, because a job may change it

    def clean_up_and_exit() -> None:
        time.sleep(0.1)  # lets the OS release the server's directory locks
        delete_abandoned_directories(temp_root)
        os._exit(1)

    watch_parent_process(clean_up_and_exit)
    with suppress(EOFError, OSError):
        while True:
            # No local variable, which would keep a large body or result in memory while idle.
            connection.send(_execute_job(*connection.recv()))
    clean_up_and_exit()


def _execute_job(function: Callable[..., Any], arguments: tuple[Any, ...]) -> _JobOutcome:
    try:
        return _JobOutcome(result=function(*arguments))
    except (hazard.InputError, hazard.ServiceError, HTTPException) as error:
        return _JobOutcome(error=error)
    except Exception as error:
        picklable_error = RuntimeError()  # the original may not be picklable
        stack_trace = "".join(traceback.format_tb(error.__traceback__))
        picklable_error.add_note(f"{stack_trace}{type(error)}")
        return _JobOutcome(error=picklable_error)
