"""Run this server process's jobs in the background."""

import asyncio
from contextlib import ExitStack, suppress
from functools import partial

from hazard_api.jobs.concurrency import MAX_PENDING_TASKS, ConcurrencyLimit
from hazard_api.jobs.job_store import JobStore, NewJob
from hazard_api.jobs.screening import report_crash_as_input_error, store_upload
from hazard_api.jobs.uploads import ReceivedFiles, SavedUpload, save_upload
from hazard_api.jobs.worker_pool import WorkerPool
from hazard_api.middleware.monitoring import log_exception
from hazard_api.models.problems import (
    EXPECTED_ERROR_TYPES,
    INTERNAL_ERROR_DETAIL,
    convert_error,
    create_problem,
)
from hazard_api.models.requests import JobForm
from hazard_api.settings import Settings

# Another server process may delete a job, so its record is polled.
_POLL_INTERVAL_S = 0.25
_CANCEL_TIMEOUT_S = 5
_CLEANUP_INTERVAL_S = 60


class JobRunner:
    """A queue of jobs, each supervised by a task until it finishes or is deleted.

    Args:
        settings: The server's settings.
        workers: A pool with `settings.max_running_jobs` processes for this queue.

    Attributes:
        store: The jobs of all server processes.
    """

    def __init__(self, settings: Settings, workers: WorkerPool) -> None:
        self.store = JobStore(settings)
        self._settings = settings
        self._workers = workers
        self._pending_limit = ConcurrencyLimit(MAX_PENDING_TASKS, "unfinished jobs")
        self._running_slots = asyncio.Semaphore(settings.max_running_jobs)
        self._tasks: set[asyncio.Task[None]] = set()

    def start_cleanup(self) -> None:
        """Delete expired jobs now, and periodically until `stop_tasks`."""
        self._tasks.add(asyncio.create_task(self._clean_up_periodically()))

    async def stop_tasks(self) -> None:
        """Interrupt the unfinished jobs, which makes them failed."""
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)
        await self._clean_up()

    def check_capacity(self) -> None:
        """Raise a 429 `HTTPException` if the queue is full."""
        self._pending_limit.check_capacity()

    async def submit_job(self, owner: str, files: ReceivedFiles, form: JobForm) -> str:
        """Save an upload, and queue the job that screens it.

        Args:
            owner: The hash of the request's API key.
            files: The request's files.
            form: The request's options.

        Returns:
            The job's ID.

        Raises:
            HTTPException: 429, if the queue or the owner's disk quota is full.
            InputError: If the files cannot be saved, or alone exceed the quota.
        """
        with ExitStack() as cleanup:
            cleanup.enter_context(self._pending_limit.acquire_slot())
            job, upload = await asyncio.to_thread(self._create_job, owner, files, form)
            cleanup.callback(job.lock.release)
            task = asyncio.create_task(self._finish_job(job.job_id, owner, upload, form))
            self._tasks.add(task)
            task.add_done_callback(self._tasks.discard)
            release_job = cleanup.pop_all().close
            task.add_done_callback(lambda _: release_job())
        return job.job_id

    async def delete_job(self, job_id: str, owner: str) -> None:
        """Delete a job of any server process, and wait briefly for that process to stop it.

        Raises:
            CodedHttpError: 404, if `owner` has no such job.
        """
        await asyncio.to_thread(self.store.delete_record, job_id, owner)
        with suppress(TimeoutError):  # the periodic cleanup then deletes the directory
            async with asyncio.timeout(_CANCEL_TIMEOUT_S):
                while not await asyncio.to_thread(self.store.delete_directory, job_id):
                    await asyncio.sleep(_POLL_INTERVAL_S / 2)

    def _create_job(
        self, owner: str, files: ReceivedFiles, form: JobForm
    ) -> tuple[NewJob, SavedUpload]:
        job = self.store.create_job(owner, files.stem, form.format, files.size_bytes)
        try:
            return job, save_upload(files, self.store.get_directory(job.job_id))
        except Exception:
            job.lock.release()
            self.store.delete_record(job.job_id, owner)
            self.store.delete_directory(job.job_id)
            raise

    async def _finish_job(
        self, job_id: str, owner: str, upload: SavedUpload, form: JobForm
    ) -> None:
        """Run a job, and record its outcome. A deleted job has no record to update."""
        try:
            outcome_json = await self._supervise_job(job_id, owner, upload, form)
            await asyncio.to_thread(self.store.delete_files, job_id, keep_result=True)
            await asyncio.to_thread(self.store.record_size, job_id, owner)
            return await asyncio.to_thread(self.store.complete_job, job_id, outcome_json)
        except EXPECTED_ERROR_TYPES as error:
            problem = convert_error(error, self._settings.redact_paths)
        except Exception as error:
            log_exception(error)
            problem = create_problem(500, INTERNAL_ERROR_DETAIL)
        await asyncio.to_thread(self.store.fail_job, job_id, problem)

    async def _supervise_job(
        self, job_id: str, owner: str, upload: SavedUpload, form: JobForm
    ) -> str:
        """Run a job, and kill its worker if the job is deleted or exceeds the disk quota."""
        screening = asyncio.create_task(self._screen_in_worker(job_id, upload, form))
        try:
            while True:
                await asyncio.wait([screening], timeout=_POLL_INTERVAL_S)
                if screening.done():
                    return screening.result()
                await asyncio.to_thread(self.store.record_size, job_id, owner)
        finally:
            screening.cancel()
            # The worker must exit before its files are deleted.
            await asyncio.gather(screening, return_exceptions=True)

    async def _screen_in_worker(self, job_id: str, upload: SavedUpload, form: JobForm) -> str:
        async with self._running_slots:
            await asyncio.to_thread(self.store.start_job, job_id)
            result_path = self.store.get_result_path(job_id)
            progress = partial(self.store.record_progress, job_id)
            with report_crash_as_input_error():
                return await self._workers.run_job(
                    store_upload, upload, form, self._settings, result_path, progress
                )

    async def _clean_up_periodically(self) -> None:
        while True:
            await self._clean_up()
            await asyncio.sleep(_CLEANUP_INTERVAL_S)

    async def _clean_up(self) -> None:
        try:
            await asyncio.to_thread(self.store.delete_expired_jobs)
        except Exception as error:  # such as a full disk, which must not end later cleanups
            log_exception(error)
