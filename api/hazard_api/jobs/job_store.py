"""The jobs' records and files, which all server processes share.

The records are in SQLite, and each job has a directory. The process that runs a job holds a lock
on a file in that directory. The OS releases the lock when the process exits for any reason, so an
unfinished job whose lock is free was interrupted.
"""

import secrets
import shutil
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from filelock import BaseFileLock, FileLock, Timeout

import hazard
from hazard_api.models.jobs import JobStatus
from hazard_api.models.problems import CodedHttpError, Problem, create_problem
from hazard_api.settings import BYTES_PER_MB, Settings

_DATABASE_NAME = "jobs.sqlite"
_DIRECTORY_PREFIX = "job-"
_LOCK_FILE_NAME = ".lock"
_RESULT_FILE_NAME = "result.parquet"
_DATABASE_TIMEOUT_S = 30
_QUOTA_RETRY_HEADERS = {"Retry-After": "60"}
_IS_UNFINISHED = "status IN ('queued', 'running')"
_SCHEMA = """
CREATE TABLE IF NOT EXISTS jobs (
    job_id TEXT PRIMARY KEY,
    owner TEXT NOT NULL,
    file_stem TEXT NOT NULL,
    output_format TEXT NOT NULL,
    size_bytes INTEGER NOT NULL,
    created_at_s REAL NOT NULL,
    status TEXT NOT NULL DEFAULT 'queued',
    expires_at_s REAL,
    row_count INTEGER NOT NULL DEFAULT 0,
    total_row_count INTEGER,
    outcome_json TEXT
)
"""


@dataclass(frozen=True)
class JobRecord:
    """One row of the database.

    Attributes:
        job_id: 128 random bits, in hexadecimal.
        owner: The hash of the API key that created the job, or "" on a server without keys.
        file_stem: The stem of the uploaded file's name, for the names of downloads.
        output_format: The default format of the result.
        size_bytes: The disk space that counts against the owner's quota.
        created_at_s: The Unix time of creation.
        status: The job's state.
        expires_at_s: The Unix time of deletion, or None until the job finishes.
        row_count: The number of rows read so far.
        total_row_count: The expected number of rows, or None until the files are opened.
        outcome_json: The summary and columns if the job succeeded, or the problem if it failed.
            An unfinished job has the problem to report if it is interrupted.
    """

    job_id: str
    owner: str
    file_stem: str
    output_format: str
    size_bytes: int
    created_at_s: float
    status: JobStatus
    expires_at_s: float | None
    row_count: int
    total_row_count: int | None
    outcome_json: str | None


class NewJob(NamedTuple):
    """A queued job, and its acquired lock. Release the lock after the job has finished."""

    job_id: str
    lock: BaseFileLock


class JobStore:
    """The jobs in `settings.job_directory`. It can be pickled, and every method may block."""

    def __init__(self, settings: Settings) -> None:
        self._root = settings.job_directory
        self._quota_mb = settings.job_quota_mb
        self._retention_s = settings.job_retention_s

    def get_directory(self, job_id: str) -> Path:
        """Return the directory of a job that exists."""
        return self._root / f"{_DIRECTORY_PREFIX}{job_id}"

    def get_result_path(self, job_id: str) -> Path:
        """Return the path of a job's stored result."""
        return self.get_directory(job_id) / _RESULT_FILE_NAME

    def create_job(self, owner: str, file_stem: str, output_format: str, size_bytes: int) -> NewJob:
        """Create a queued job and its directory. `JobRecord` describes the arguments.

        Raises:
            LimitError: If `size_bytes` alone exceeds the quota.
            CodedHttpError: 429, if the owner's other jobs leave less than `size_bytes`.
        """
        self.delete_expired_jobs()
        job_id = secrets.token_hex(16)
        # Created now for this request's ID. An interruption may be detected outside any request.
        detail = "The server stopped before this job finished. Submit it again."
        problem_json = create_problem(503, detail, code="job_interrupted").to_json()
        with self._begin_transaction() as database:
            database.execute(
                "INSERT INTO jobs (job_id, owner, file_stem, output_format, size_bytes, "
                "created_at_s, outcome_json) VALUES (?, ?, ?, ?, ?, ?, ?)",
                (job_id, owner, file_stem, output_format, size_bytes, time.time(), problem_json),
            )
            self._check_quota(database, owner, size_bytes)
            self.get_directory(job_id).mkdir(0o700)
            lock = self._create_lock(job_id)
            lock.acquire()
        return NewJob(job_id, lock)

    def get_job(self, job_id: str, owner: str) -> JobRecord:
        """Return a job's record. An interrupted job is first marked as failed.

        Raises:
            CodedHttpError: 404, if the job does not exist, has expired, or has another owner.
        """
        with self._begin_transaction() as database:
            record = _select_job(database, job_id, owner)
            if record.status in ("queued", "running") and self._fail_if_interrupted(
                database, job_id
            ):
                return _select_job(database, job_id, owner)
            return record

    def start_job(self, job_id: str) -> None:
        """Change a job's status to running."""
        with self._begin_transaction() as database:
            database.execute("UPDATE jobs SET status = 'running' WHERE job_id = ?", (job_id,))

    def record_progress(self, job_id: str, row_count: int, total_row_count: int) -> None:
        """Store the number of rows that a job has read, and the expected total."""
        with self._begin_transaction() as database:
            database.execute(
                "UPDATE jobs SET row_count = ?, total_row_count = ? WHERE job_id = ?",
                (row_count, total_row_count, job_id),
            )

    def record_size(self, job_id: str, owner: str) -> None:
        """Measure a job's directory, and count it against its owner's quota.

        Raises:
            LimitError: If the job alone exceeds the quota.
            CodedHttpError: 429, if the job has grown past the quota. 404, if it was deleted.
        """
        size_bytes = _measure_directory(self.get_directory(job_id))
        with self._begin_transaction() as database:
            previous_size_bytes = _select_job(database, job_id, owner).size_bytes
            if size_bytes != previous_size_bytes:
                database.execute(
                    "UPDATE jobs SET size_bytes = ? WHERE job_id = ?", (size_bytes, job_id)
                )
            if size_bytes > previous_size_bytes:
                self._check_quota(database, owner, size_bytes)

    def complete_job(self, job_id: str, outcome_json: str) -> None:
        """Mark a job as succeeded, with its summary and columns."""
        with self._begin_transaction() as database:
            # The expected total of a text file was an estimate.
            database.execute(
                "UPDATE jobs SET total_row_count = row_count WHERE job_id = ?", (job_id,)
            )
            self._finish_job(database, job_id, "succeeded", outcome_json)

    def fail_job(self, job_id: str, problem: Problem) -> None:
        """Mark a job as failed, and delete its files."""
        self.delete_files(job_id)
        with self._begin_transaction() as database:
            self._finish_job(database, job_id, "failed", problem.to_json())

    def delete_record(self, job_id: str, owner: str) -> None:
        """Delete a job's record. The process that runs the job then stops it.

        Raises:
            CodedHttpError: 404, as in `get_job`.
        """
        with self._begin_transaction() as database:
            _select_job(database, job_id, owner)
            database.execute("DELETE FROM jobs WHERE job_id = ?", (job_id,))

    def delete_directory(self, job_id: str) -> bool:
        """Delete a job's directory, or return False if a process is still running the job."""
        # Another process may be deleting it too. What remains is left to `delete_expired_jobs`.
        with suppress(OSError):
            if self._is_locked(job_id):
                return False
            shutil.rmtree(self.get_directory(job_id))
        return True

    def delete_files(self, job_id: str, keep_result: bool = False) -> None:
        """Delete a job's uploads and temporary files, and its result unless `keep_result`."""
        kept_names = {_LOCK_FILE_NAME, _RESULT_FILE_NAME} if keep_result else {_LOCK_FILE_NAME}
        for path in self.get_directory(job_id).glob("*"):
            if path.is_dir():
                shutil.rmtree(path, ignore_errors=True)
            elif path.name not in kept_names:
                path.unlink(missing_ok=True)

    def delete_expired_jobs(self) -> None:
        """Fail the interrupted jobs, delete the expired ones, and delete every unused directory."""
        if not (self._root / _DATABASE_NAME).exists():
            return
        with self._begin_transaction() as database:
            database.execute("DELETE FROM jobs WHERE expires_at_s <= ?", (time.time(),))
            for job_id in _select_job_ids(database, _IS_UNFINISHED):
                self._fail_if_interrupted(database, job_id)
            # Listed within the transaction, so that a new job's directory cannot seem unused.
            directories = self._root.glob(f"{_DIRECTORY_PREFIX}{'[0-9a-f]' * 32}")
            job_ids = {directory.name.removeprefix(_DIRECTORY_PREFIX) for directory in directories}
            job_ids -= _select_job_ids(database, "status != 'failed'")
        for job_id in job_ids:
            self.delete_directory(job_id)

    @contextmanager
    def _begin_transaction(self) -> Iterator[sqlite3.Connection]:
        """Exclude every other transaction. Two concurrent tests of a lock would see it as held."""
        try:
            self._root.mkdir(0o700, parents=True, exist_ok=True)
            database = sqlite3.connect(self._root / _DATABASE_NAME, timeout=_DATABASE_TIMEOUT_S)
            with closing(database), database:
                database.execute("PRAGMA secure_delete = ON")  # a summary may quote cells
                database.execute("BEGIN IMMEDIATE")
                database.execute(_SCHEMA)
                yield database
        except (OSError, sqlite3.OperationalError) as error:
            raise CodedHttpError(
                503,
                "storage_unavailable",
                "The server cannot store jobs. Its administrator must set HAZARD_JOB_DIR to a "
                "writable directory that has free space.",
            ) from error

    def _create_lock(self, job_id: str) -> BaseFileLock:
        return FileLock(self.get_directory(job_id) / _LOCK_FILE_NAME, thread_local=False)

    def _is_locked(self, job_id: str) -> bool:
        with suppress(Timeout), self._create_lock(job_id).acquire(timeout=0):
            return False
        return True

    def _fail_if_interrupted(self, database: sqlite3.Connection, job_id: str) -> bool:
        if self._is_locked(job_id):
            return False
        query = "SELECT outcome_json FROM jobs WHERE job_id = ?"
        [problem_json] = database.execute(query, (job_id,)).fetchone()
        self._finish_job(database, job_id, "failed", problem_json)
        return True

    def _finish_job(
        self, database: sqlite3.Connection, job_id: str, status: JobStatus, outcome_json: str
    ) -> None:
        database.execute(
            "UPDATE jobs SET status = ?, outcome_json = ?, expires_at_s = ? WHERE job_id = ?",
            (status, outcome_json, time.time() + self._retention_s, job_id),
        )

    def _check_quota(self, database: sqlite3.Connection, owner: str, job_size_bytes: int) -> None:
        quota_bytes = self._quota_mb * BYTES_PER_MB
        if job_size_bytes > quota_bytes:
            raise hazard.LimitError(
                f"The job needs more than the disk quota of {self._quota_mb:g} MB. Split the input.",
                "file",
            )
        query = "SELECT total(size_bytes) FROM jobs WHERE owner = ? AND status != 'failed'"
        [used_bytes] = database.execute(query, (owner,)).fetchone()
        if used_bytes > quota_bytes:
            raise CodedHttpError(
                429,
                "quota_exceeded",
                f"Earlier jobs fill the disk quota of {self._quota_mb:g} MB. Delete the jobs that "
                "you no longer need, or wait for them to expire.",
                _QUOTA_RETRY_HEADERS,
            )


def _select_job(database: sqlite3.Connection, job_id: str, owner: str) -> JobRecord:
    row = database.execute(
        "SELECT * FROM jobs WHERE job_id = ? AND owner = ? "
        "AND (expires_at_s IS NULL OR expires_at_s > ?)",
        (job_id, owner, time.time()),
    ).fetchone()
    if row is None:
        raise CodedHttpError(
            404,
            "job_not_found",
            "The job does not exist. It may have expired or been deleted. Submit the file again.",
        )
    return JobRecord(*row)


def _select_job_ids(database: sqlite3.Connection, condition_sql: str) -> set[str]:
    return {
        job_id for [job_id] in database.execute(f"SELECT job_id FROM jobs WHERE {condition_sql}")
    }


def _measure_directory(directory: Path) -> int:
    size_bytes = 0
    for parent, _, file_names in directory.walk():
        for file_name in file_names:
            with suppress(OSError):  # the worker has just deleted or renamed the file
                size_bytes += (parent / file_name).stat().st_size
    return size_bytes
