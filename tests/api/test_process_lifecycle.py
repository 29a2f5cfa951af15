"""Slow clients, worker process failures, and server shutdown."""

import os
import signal
import socket
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import httpx
import pytest

from hazard_api.jobs.temp_directories import create_temp_directory, delete_abandoned_directories
from tests.api.server import (
    assert_exited,
    assert_problem,
    list_children,
    list_workers,
    run_server,
    wait_until,
)

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows lacks these signals")
SITE = {"lat": 36, "lon": -96, "risk_category": "IV", "ae_ft2": 100_000}


@pytest.fixture(scope="module")
def limited_service(tmp_path_factory):
    limits = {"max_uploads": 1, "max_upload_mb": 0.2, "max_silence_s": 3}
    with run_server(tmp_path_factory.mktemp("small"), **limits) as server:
        yield server


def upload_sites(service, row_count=1, **fields):
    file = {"file": ("a.csv", "lat,lon\n" + "36,-96\n" * row_count)}
    return service.http.post("/v1/screen?risk_category=IV", files=file, data=fields)


@contextmanager
def start_incomplete_upload(service):
    with socket.create_connection(("127.0.0.1", service.http.base_url.port), 30) as connection:
        connection.sendall(
            b"POST /v1/screen HTTP/1.1\r\nHost: localhost\r\nContent-Length: 200000\r\n"
            b"Content-Type: multipart/form-data; boundary=b\r\n\r\n--b\r\n"
            b'Content-Disposition: form-data; name="file"; filename="a.csv"\r\n\r\n'
        )
        assert service.http.get("/healthz").is_success  # lets the server accept the connection
        yield connection


def has_upload(service):
    return any(service.temp_directory.glob("hazard-upload-*/file/*"))


def test_slow_upload_times_out_without_taking_slot(limited_service):
    with start_incomplete_upload(limited_service) as connection, ThreadPoolExecutor() as pool:
        other_upload = pool.submit(upload_sites, limited_service)
        slow_response = pool.submit(connection.recv, 1000)
        for _ in range(100):  # within max_silence_s, but below min_body_kb_per_s
            time.sleep(0.2)
            if slow_response.done():
                break
            connection.sendall(b"1")
        assert slow_response.done() and slow_response.result().startswith(b"HTTP/1.1 408")
        assert other_upload.result().is_success


def test_running_upload_blocks_another_and_killed_worker_returns_503(limited_service):
    assert upload_sites(limited_service).is_success
    wait_until(lambda: not has_upload(limited_service))
    [worker] = list_workers(limited_service)
    worker.suspend()
    with ThreadPoolExecutor() as pool:
        response = pool.submit(upload_sites, limited_service)
        wait_until(lambda: has_upload(limited_service))
        assert limited_service.http.get("/v1/lookup", params=SITE).is_success
        assert_problem(upload_sites(limited_service), 429)
        worker.kill()
        assert_problem(response.result(), 503)
    assert upload_sites(limited_service).is_success


def test_batch_can_be_retried_after_worker_is_killed(limited_service):
    def send_batch():
        return limited_service.http.post("/v1/lookup/batch", json={"sites": [SITE] * 500})

    existing_workers = list_workers(limited_service)
    with ThreadPoolExecutor() as pool:
        response = pool.submit(send_batch)
        wait_until(lambda: set(list_workers(limited_service)) - set(existing_workers)).pop().kill()
    assert_problem(response.result(), 503)
    assert (
        response.result().headers["retry-after"] and "again" in response.result().json()["detail"]
    )
    assert send_batch().is_success and "exception=" not in limited_service.log_path.read_text()


def test_shutdown_finishes_active_requests_and_cleans_up(tmp_path):
    with (
        run_server(tmp_path, "--workers", "2", shutdown_s=60) as service,
        ThreadPoolExecutor() as pool,
    ):
        response = pool.submit(upload_sites, service)
        wait_until(lambda: response.done() or has_upload(service))
        processes = list_children(service)
        service.process.terminate()
        assert "required" in response.result().text and service.process.wait(60) == 0
    assert_exited(processes)
    assert not any(service.temp_directory.iterdir())


def test_shutdown_timeout_cancels_uploads(tmp_path):
    with run_server(tmp_path, shutdown_s=1) as service, ThreadPoolExecutor() as pool:
        response = pool.submit(upload_sites, service)
        [worker] = wait_until(lambda: list_workers(service))
        worker.suspend()
        with start_incomplete_upload(service) as connection:
            service.process.terminate()
            assert connection.recv(1000).startswith(b"HTTP/1.1 503")
        assert_problem(response.result(), 503)
        assert service.process.wait(60) == 0
    assert_exited([worker])
    assert (
        not any(service.temp_directory.iterdir())
        and "Traceback" not in service.log_path.read_text()
    )


@pytest.mark.parametrize("server_count", ["1", "2"])
def test_sigkill_leaves_no_process_or_directory(tmp_path, server_count):
    with (
        run_server(tmp_path, "--workers", server_count, shutdown_s=1) as service,
        ThreadPoolExecutor() as pool,
    ):
        pool.submit(upload_sites, service, 500_000, format="xlsx")
        wait_until(lambda: any(service.temp_directory.glob("hazard-upload-*/.hazard-*")))
        processes = list_children(service)
        service.process.send_signal(signal.SIGKILL)
        assert_exited(processes)
    assert not any(service.temp_directory.iterdir())


def test_cleanup_deletes_only_abandoned_directories(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    for name in ("hazard-upload-killed", "hazard-upload-old", "hazard-upload-new", "other"):
        (tmp_path / name / "in").mkdir(parents=True)
    (tmp_path / "hazard-upload-killed" / ".locked").touch()
    for name in ("hazard-upload-old", "other"):
        os.utime(tmp_path / name, (0, 0))
    with create_temp_directory("upload") as active_directory:
        delete_abandoned_directories(str(tmp_path))
        assert {path.name for path in tmp_path.iterdir()} == {
            active_directory.name,
            "hazard-upload-new",
            "other",
        }


@pytest.mark.parametrize(
    ("signal_name", "server_count"), [("SIGTERM", "1"), ("SIGHUP", "1"), ("SIGHUP", "2")]
)
def test_signal_to_all_processes_lets_active_requests_finish(tmp_path, signal_name, server_count):
    with (
        run_server(tmp_path, "--workers", server_count, shutdown_s=60) as service,
        ThreadPoolExecutor() as pool,
    ):
        response = pool.submit(upload_sites, service, 20_000)
        server_child_count = 2 if server_count == "2" else 0  # uvicorn also spawns its processes
        wait_until(lambda: has_upload(service) and len(list_workers(service)) > server_child_count)
        processes = list_children(service)  # the worker process is still starting
        for process in (service.process, *processes):
            process.send_signal(getattr(signal, signal_name))
        assert response.result().text.count("\n") == 20_001 and service.process.wait(60) == 0
    assert_exited(processes)
    assert (
        not any(service.temp_directory.iterdir())
        and "Traceback" not in service.log_path.read_text()
    )


def test_client_disconnect_stops_pressures_job(tmp_path):
    building = (Path(__file__).parents[2] / "examples" / "school-gym.toml").read_bytes()
    request = {"content": building, "headers": {"Content-Type": "application/toml"}}
    with run_server(tmp_path) as service:
        assert service.http.post("/v1/pressures", **request).is_success
        [worker] = list_workers(service)
        worker.suspend()  # so that the next job never ends
        with pytest.raises(httpx.ReadTimeout):
            service.http.post("/v1/pressures", **request, timeout=0.5)
        assert_exited([worker])
        assert service.http.post("/v1/pressures", **request).is_success
    assert "exception=" not in service.log_path.read_text()
