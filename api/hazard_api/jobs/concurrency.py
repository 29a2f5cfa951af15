"""Limit the number of concurrent jobs, and cancel a job whose client has disconnected."""

import asyncio
from collections.abc import Callable, Coroutine, Iterator
from contextlib import contextmanager
from typing import Any

from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request

from hazard_api.jobs.worker_pool import WorkerPool
from hazard_api.models.problems import RETRY_AFTER_HEADERS

MAX_PENDING_TASKS = 64  # running or queued, of each type

# Finishing a nearly complete job costs less than starting another worker process.
_CANCEL_DELAY_S = 0.5


class ConcurrencyLimit:
    """A semaphore that rejects a job instead of waiting. Use it only on the event loop.

    Args:
        slot_count: The maximum number of concurrent jobs.
        job_description: A plural noun for the error message, such as "uploads".
    """

    def __init__(self, slot_count: int, job_description: str) -> None:
        self._free_slot_count = slot_count
        self._message = f"The server is at its limit of {slot_count} concurrent {job_description}. Try again shortly."

    def check_capacity(self) -> None:
        """Raise a 429 `HTTPException` if no slot is free."""
        if not self._free_slot_count:
            raise HTTPException(429, self._message, RETRY_AFTER_HEADERS)

    @contextmanager
    def acquire_slot(self) -> Iterator[None]:
        """Hold a slot for the `with` block, or raise a 429 `HTTPException` if none is free."""
        self.check_capacity()
        self._free_slot_count -= 1
        try:
            yield
        finally:
            self._free_slot_count += 1


class WorkerQueue:
    """A bounded queue of tasks that share some of a pool's processes.

    Args:
        workers: The pool.
        process_count: The maximum number of tasks that run at once.
        task_description: A plural noun for the error message, such as "downloads".
    """

    def __init__(self, workers: WorkerPool, process_count: int, task_description: str) -> None:
        self._workers = workers
        self._pending_limit = ConcurrencyLimit(MAX_PENDING_TASKS, task_description)
        self._running_slots = asyncio.Semaphore(process_count)

    async def run_task[T](self, function: Callable[..., T], *arguments: Any) -> T:
        """Call `WorkerPool.run_job` in turn, or raise a 429 `HTTPException` if the queue is full."""
        with self._pending_limit.acquire_slot():
            async with self._running_slots:
                return await self._workers.run_job(function, *arguments)


async def run_while_connected[T](request: Request, job: Coroutine[Any, Any, T]) -> T:
    """Await `job`, and cancel it if the client disconnects.

    Args:
        request: A request whose body has been read, so that its next message is the disconnect.
        job: The coroutine to run.

    Returns:
        The result of `job`.

    Raises:
        ClientDisconnect: If the job was canceled.
    """
    job_task = asyncio.ensure_future(job)
    disconnect_task = asyncio.ensure_future(request.receive())
    try:
        await asyncio.wait([job_task, disconnect_task], return_when=asyncio.FIRST_COMPLETED)
        await asyncio.wait([job_task], timeout=_CANCEL_DELAY_S)
    finally:
        disconnect_task.cancel()
        job_task.cancel()
        # The worker process must exit before the caller deletes its temporary directory.
        await asyncio.wait([job_task])
    if job_task.cancelled():
        raise ClientDisconnect
    return job_task.result()
