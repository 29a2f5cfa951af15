"""The state that routes share: settings, loaded maps, and thread and process pools."""

import asyncio
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from fastapi import Request

import hazard
from hazard_api.jobs.concurrency import MAX_PENDING_TASKS, ConcurrencyLimit, WorkerQueue
from hazard_api.jobs.job_runner import JobRunner
from hazard_api.jobs.lookup_coalescer import LookupCoalescer
from hazard_api.jobs.worker_pool import WorkerPool
from hazard_api.middleware.monitoring import RequestMetrics
from hazard_api.settings import Settings, needs_network

_QUERY_PROCESS_COUNT = 2
_EXPORT_PROCESS_COUNT = 2
_NETWORK_THREAD_COUNT = 8


class ServiceState:
    """The resources of one server process.

    Attributes:
        settings: The server's settings.
        metrics: The Prometheus metrics.
        coalescers: A coalescer for each in-memory source, by source name.
        layers: The map layers of the default source.
        upload_limit: The limit on uploads that are being screened.
        portfolio_workers: The processes for uploads, jobs and views. These share one pool so that
            an idle process, which has imported the library, serves whichever comes next.
        jobs: The background jobs.
        query_queue: The queue for a job's rows and counts.
        export_queue: The queue for a job's files and reports, which can take minutes.
    """

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.metrics = RequestMetrics()
        offline_sources = {"bundled", settings.source} - {"asce"}
        self._packs = {name: hazard.open_source(name) for name in offline_sources}
        self.coalescers = {name: LookupCoalescer(pack) for name, pack in self._packs.items()}
        self.layers = hazard.MapLayers(self._packs.get(settings.source, "bundled"))
        self.upload_limit = ConcurrencyLimit(settings.max_uploads, "uploads")
        screening_count = settings.max_uploads + settings.max_running_jobs
        view_count = _QUERY_PROCESS_COUNT + _EXPORT_PROCESS_COUNT
        self.portfolio_workers = WorkerPool(screening_count + view_count, settings.max_job_s)
        self.jobs = JobRunner(settings, self.portfolio_workers)
        self.query_queue = WorkerQueue(self.portfolio_workers, _QUERY_PROCESS_COUNT, "job queries")
        self.export_queue = WorkerQueue(self.portfolio_workers, _EXPORT_PROCESS_COUNT, "downloads")
        self._job_limit = ConcurrencyLimit(MAX_PENDING_TASKS, "large requests")
        self._job_workers = WorkerPool(settings.job_processes, settings.max_job_s)
        # A separate pool, so that a slow external service cannot delay offline requests.
        self._network_limit = ConcurrencyLimit(MAX_PENDING_TASKS, "requests to external services")
        self._network_executor = ThreadPoolExecutor(_NETWORK_THREAD_COUNT, "online")
        self._map_executor = ThreadPoolExecutor(1, "map")

    def preload_data(self) -> None:
        """Load the grids and the gazetteer, so that the first request does not wait for them."""
        sites = [{"address": "Tulsa, OK", "risk_category": category} for category in (1, 2, 3, 4)]
        for pack in self._packs.values():
            hazard.lookup_many(sites, details=True, source=pack)

    async def run_in_process[T](self, function: Callable[..., T], *arguments: Any) -> T:
        """Run `function(*arguments)` in a worker process.

        Args:
            function: A module-level function.
            *arguments: Its arguments, which must be picklable.

        Returns:
            The function's result.

        Raises:
            HTTPException: 429, if too many jobs are running or queued.
        """
        with self._job_limit.acquire_slot():
            return await self._job_workers.run_job(function, *arguments)

    async def run_in_thread[T](
        self, options: Mapping[str, Any], function: Callable[..., T], *arguments: Any
    ) -> T:
        """Run `function(*arguments)` in a thread.

        Args:
            options: The job's source options, which determine whether it uses the network pool.
            function: The function to run.
            *arguments: Its arguments.

        Returns:
            The function's result.

        Raises:
            HTTPException: 429, if too many jobs are waiting for external services.
        """
        if not needs_network(options):
            return await asyncio.to_thread(function, *arguments)
        with self._network_limit.acquire_slot():
            loop = asyncio.get_running_loop()
            return await loop.run_in_executor(self._network_executor, function, *arguments)

    async def run_in_map_thread[T](self, function: Callable[..., T], *arguments: Any) -> T:
        """Run `function(*arguments)` in the one thread that serves tiles, contours and names."""
        loop = asyncio.get_running_loop()
        return await loop.run_in_executor(self._map_executor, function, *arguments)

    def close(self) -> None:
        """Stop the worker processes and threads."""
        self.portfolio_workers.close()
        self._job_workers.close()
        self._network_executor.shutdown(wait=False, cancel_futures=True)
        self._map_executor.shutdown(cancel_futures=True)


def get_service(request: Request) -> ServiceState:
    """Return the state of the application that received `request`."""
    return request.app.state.service
