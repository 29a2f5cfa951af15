"""Run `hazard serve` on loopback, and helpers for tests that call it."""

import io
import os
import re
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import httpx
import pandas as pd
import psutil

import hazard
from tests.stand_ins.fake_server import FAST_HTTP_SETTINGS

_WAIT_TIMEOUT_S = 60


@dataclass
class RunningServer:
    url: str
    http: httpx.Client
    process: subprocess.Popen
    log_path: Path
    temp_directory: Path
    job_directory: Path


@cache
def find_url_settings():
    """Find every HAZARD_*_URL name in the source, so that no test can reach a new live service."""
    names = set()
    for path in Path(hazard.__file__).parent.rglob("*.py"):
        names.update(re.findall(r"HAZARD_\w+_URL", path.read_text("utf-8")))
    return names


@contextmanager
def run_server(directory, *flags, api_key=None, **settings):
    """Start a server whose files are in `directory`. Each setting becomes a HAZARD_* variable."""
    temp_directory = directory / "tmp"
    temp_directory.mkdir()
    log_path = directory / "log"
    environment = {
        name: value for name, value in os.environ.items() if not name.startswith("HAZARD_")
    }
    environment |= FAST_HTTP_SETTINGS | dict.fromkeys(("TMPDIR", "TEMP"), str(temp_directory))
    environment |= dict.fromkeys(find_url_settings(), "no-server:")
    settings = {"cache_dir": directory, "job_dir": directory / "jobs"} | settings
    environment |= {f"HAZARD_{name.upper()}": str(value) for name, value in settings.items()}
    command = [sys.executable, "-m", "hazard", "serve", "--port", "0", *flags]
    with (
        log_path.open("wb") as log,
        subprocess.Popen(
            command, env=environment, stdout=subprocess.PIPE, stderr=log, text=True
        ) as process,
    ):
        try:
            url_match = re.search(r"http://127\.0\.0\.1:\d+/\S*", process.stdout.readline())
            assert url_match, log_path.read_text()
            headers = {"X-API-Key": api_key} if api_key else {}
            with httpx.Client(
                base_url=url_match[0], headers=headers, timeout=60, trust_env=False
            ) as http:
                yield RunningServer(
                    url_match[0], http, process, log_path, temp_directory, settings["job_dir"]
                )
        finally:
            process.terminate()


def assert_problem(response, status, field=None, code=None):
    """Assert that `response` is an RFC 9457 problem whose detail names no command-line flag."""
    assert response.status_code == status, response.text
    assert response.headers["content-type"] == "application/problem+json"
    problem = response.json()
    assert problem["status"] == status and problem["detail"]
    assert not re.search(r"\s--[a-z]", problem["detail"])
    assert field is None or problem["field"] == field
    assert problem["code"] and code in (None, problem["code"])
    assert problem["request_id"] == response.headers["x-request-id"]
    assert not problem["field"] or problem["errors"][0]["field"] == problem["field"]


def wait_until(condition):
    """Poll `condition` and return its first truthy result."""
    deadline_s = time.monotonic() + _WAIT_TIMEOUT_S
    while not (result := condition()):
        assert time.monotonic() < deadline_s
        time.sleep(0.01)
    return result


def post_portfolio(service, content, *, route="/v1/screen", name="sites.csv", files=(), **fields):
    return service.http.post(route, files=[("file", (name, content)), *files], data=fields)


def create_job(service, content, **form):
    """Submit a job, and return its URL, relative to the server's."""
    response = post_portfolio(service, content, route="/v1/jobs", **form)
    assert response.status_code == 202, response.text
    return f"/v1/jobs/{response.json()['job_id']}"


def wait_for_job(service, job_url):
    """Return a job once it has succeeded or failed."""

    def get_finished_job():
        time.sleep(0.05)
        job = service.http.get(job_url).json()
        return job if job["status"] in ("succeeded", "failed") else None

    return wait_until(get_finished_job)


def run_job(service, content, **form):
    """Submit a job, assert that it succeeds, and return its URL."""
    job_url = create_job(service, content, **form)
    job = wait_for_job(service, job_url)
    assert job["status"] == "succeeded", job["error"]
    return job_url


def list_children(service):
    return psutil.Process(service.process.pid).children(recursive=True)


def list_workers(service):
    workers = []
    for child in list_children(service):
        with suppress(psutil.NoSuchProcess):
            if "spawn_main" in " ".join(child.cmdline()):
                workers.append(child)
    return workers


def assert_exited(processes):
    def is_running(process):
        try:
            return process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    wait_until(lambda: not any(map(is_running, processes)))


def read_rows(response):
    assert response.is_success, response.text
    return pd.read_csv(io.BytesIO(response.content))
