"""Ownership, cancellation, killed processes, quotas and expiry of jobs.

The two servers share a job directory as the processes of `--workers 2` do, and unlike those, each
can be addressed.
"""

import json
import sys

import pytest

from hazard_api.jobs.job_store import JobStore
from hazard_api.models.problems import CodedHttpError, current_request_id
from hazard_api.settings import BYTES_PER_MB, Settings
from tests.api.server import (
    assert_exited,
    assert_problem,
    create_job,
    list_workers,
    run_job,
    run_server,
    wait_for_job,
    wait_until,
)

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows lacks these signals")
SITES_CSV = "lat,lon,risk_category\n36,-96,IV\n"
OTHER_KEY = {"X-API-Key": "other"}
QUOTA_MB = 0.25


@pytest.fixture(scope="module")
def start_server(tmp_path_factory):
    """A function that returns the context manager of one more server on the shared directory."""
    settings = {
        "job_dir": tmp_path_factory.mktemp("jobs"),
        "api_keys": "first,other,third",
        "max_running_jobs": 1,
        "job_quota_mb": QUOTA_MB,
    }
    return lambda: run_server(tmp_path_factory.mktemp("server"), api_key="first", **settings)


@pytest.fixture(scope="module")
def peer(start_server):
    with start_server() as server:
        yield server


@pytest.fixture(scope="module")
def owner(start_server):
    with start_server() as server:
        yield server


def start_suspended_job(server):
    """Create a job whose worker is suspended, and return the job's URL and the worker."""
    server.http.delete(run_job(server, SITES_CSV))  # leaves an idle worker for the next job
    [worker] = list_workers(server)
    worker.suspend()
    job_url = create_job(server, SITES_CSV)
    wait_until(lambda: server.http.get(job_url).json()["status"] == "running")
    return job_url, worker


def get_job_directory(server, job_url):
    return server.job_directory / f"job-{job_url.rpartition('/')[2]}"


def test_other_process_cancels_running_job_and_queued_job_starts(owner, peer):
    running_url, worker = start_suspended_job(owner)
    queued_url = create_job(owner, SITES_CSV)
    statuses = [peer.http.get(url).json()["status"] for url in (running_url, queued_url)]
    assert statuses == ["running", "queued"]
    assert_problem(peer.http.get(f"{running_url}/rows"), 409, code="job_not_finished")
    for method, view in (("GET", ""), ("GET", "/result"), ("DELETE", "")):
        response = peer.http.request(method, running_url + view, headers=OTHER_KEY)
        assert_problem(response, 404, code="job_not_found")

    assert peer.http.delete(running_url).status_code == 204
    assert_exited([worker])
    assert not get_job_directory(peer, running_url).exists()
    assert wait_for_job(peer, queued_url)["status"] == "succeeded"
    assert peer.http.get(f"{queued_url}/rows").json()["numberMatched"] == 1
    peer.http.delete(queued_url)


def test_killed_worker_fails_job(owner, peer):
    job_url, worker = start_suspended_job(owner)
    worker.kill()
    job = wait_for_job(peer, job_url)
    assert (job["status"], job["error"]["code"]) == ("failed", "worker_died")
    assert not any(get_job_directory(peer, job_url).rglob("*.csv"))


@pytest.mark.parametrize("stop_method", ["kill", "terminate"])
def test_stopped_server_leaves_jobs_failed_or_intact(start_server, peer, stop_method):
    with start_server() as server:
        finished_url = run_job(server, SITES_CSV)
        [worker] = list_workers(server)
        worker.suspend()
        unfinished_urls = [create_job(server, SITES_CSV) for _ in range(2)]
        getattr(server.process, stop_method)()
        server.process.wait(60)
    if stop_method == "kill":
        worker.resume()
    assert_exited([worker])
    for job_url in unfinished_urls:
        job = peer.http.get(job_url).json()
        assert (job["status"], job["error"]["code"]) == ("failed", "job_interrupted")
    assert "required" in peer.http.get(f"{finished_url}/result").text
    peer.http.delete(finished_url)


def test_quota_is_for_each_key_and_counts_results(owner):
    def post_rows(row_count, api_key):
        content = "lat,lon,risk_category\n" + "36,-96,IV\n" * row_count
        files = {"file": ("sites.csv", content)}
        return owner.http.post("/v1/jobs", files=files, headers={"X-API-Key": api_key})

    assert_problem(post_rows(30_000, "first"), 413, "file")
    job_urls = []
    # Each upload has 32 bytes, so only the results can fill the quota.
    while (job := wait_for_job(owner, create_job(owner, SITES_CSV)))["status"] == "succeeded":
        job_urls.append(f"/v1/jobs/{job['job_id']}")
    assert job["error"]["code"] == "quota_exceeded"
    sizes = [path.stat().st_size for path in owner.job_directory.glob("*/result.parquet")]
    assert sum(sizes) <= QUOTA_MB * BYTES_PER_MB < sum(sizes) + max(sizes)
    assert_problem(post_rows(20_000, "first"), 429, code="quota_exceeded")
    assert post_rows(1, "third").status_code == 202
    owner.http.delete(job_urls[0])
    run_job(owner, SITES_CSV)


def test_finished_job_expires_and_running_job_does_not(tmp_path, monkeypatch):
    store = JobStore(Settings(job_dir=tmp_path, job_retention_s=100))
    monkeypatch.setattr("time.time", lambda: 1000)
    finished, running = (store.create_job("", "sites", "csv", 10) for _ in range(2))
    store.complete_job(finished.job_id, "{}")
    finished.lock.release()
    (tmp_path / "job-notes").mkdir()
    assert store.get_job(finished.job_id, "").expires_at_s == 1100

    monkeypatch.setattr("time.time", lambda: 1100)
    with pytest.raises(CodedHttpError, match="expired"):
        store.get_job(finished.job_id, "")
    store.delete_expired_jobs()
    assert store.get_job(running.job_id, "").status == "queued"
    assert {path.name for path in tmp_path.glob("job-*")} == {f"job-{running.job_id}", "job-notes"}
    running.lock.release()


def test_unwritable_job_directory_is_reported(tmp_path):
    (tmp_path / "file").touch()
    store = JobStore(Settings(job_dir=tmp_path / "file" / "jobs"))
    with pytest.raises(CodedHttpError, match="HAZARD_JOB_DIR"):
        store.create_job("", "sites", "csv", 10)


def test_interrupted_job_has_id_of_creating_request(tmp_path):
    store = JobStore(Settings(job_dir=tmp_path))
    with current_request_id.set("creating-request"):
        job = store.create_job("", "sites", "csv", 10)
    job.lock.release()
    store.delete_expired_jobs()
    record = store.get_job(job.job_id, "")
    problem = json.loads(record.outcome_json)
    assert (record.status, problem["code"]) == ("failed", "job_interrupted")
    assert problem["request_id"] == "creating-request"
