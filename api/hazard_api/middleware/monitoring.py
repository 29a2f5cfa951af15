"""Request IDs, the request log and the metrics. They record a route, and never its content."""

import asyncio
import logging
import os
import re
import secrets
import time
import traceback
from functools import cache

from prometheus_client import CollectorRegistry, Histogram, ProcessCollector, generate_latest
from prometheus_client.multiprocess import MultiProcessCollector
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from hazard_api.models.problems import (
    CLIENT_CLOSED_REQUEST,
    INTERNAL_ERROR_DETAIL,
    RETRY_AFTER_HEADERS,
    create_problem,
    current_request_id,
)

_logger = logging.getLogger("hazard_api")

_DURATION_BUCKETS_S = (0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10, 60, 300)
_KNOWN_METHODS = {"GET", "HEAD", "POST", "DELETE", "OPTIONS"}
_NOSNIFF_HEADER = (b"x-content-type-options", b"nosniff")
_REQUEST_ID_HEADER = b"x-request-id"
# Any other ID from a client or a proxy is replaced, because it is written to the log.
_VALID_REQUEST_ID = re.compile(rb"[\w.:-]{1,128}")


def configure_logging() -> None:
    """Log to stderr, unless the host application has already configured a handler."""
    if not _logger.hasHandlers():
        handler = logging.StreamHandler()
        handler.setFormatter(logging.Formatter("%(asctime)s %(message)s", "%Y-%m-%dT%H:%M:%S%z"))
        _logger.addHandler(handler)
        _logger.setLevel(logging.INFO)


class RequestMetrics:
    """The Prometheus metrics of one server process."""

    def __init__(self) -> None:
        self._registry = CollectorRegistry()
        ProcessCollector(registry=self._registry)
        durations = Histogram(
            "hazard_request_duration_seconds",
            "Request duration in seconds.",
            ("method", "route", "status"),
            buckets=_DURATION_BUCKETS_S,
            registry=self._registry,
        )
        self._get_histogram = cache(durations.labels)

    def record_request(self, method: str, route: str, status: int, duration_s: float) -> None:
        """Add one request to the duration histogram."""
        self._get_histogram(method, route, status).observe(duration_s)

    def render_text(self) -> bytes:
        """Return the metrics of all server processes, in Prometheus's text format."""
        if "PROMETHEUS_MULTIPROC_DIR" not in os.environ:
            return generate_latest(self._registry)
        combined_registry = CollectorRegistry()
        MultiProcessCollector(combined_registry)
        return generate_latest(combined_registry)


class MonitoringMiddleware:
    """Identify, log and time every request, and convert an unhandled exception to a problem."""

    def __init__(self, app: ASGIApp, metrics: RequestMetrics, log_requests: bool) -> None:
        self._app = app
        self._metrics = metrics
        self._log_requests = log_requests

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Handle one ASGI connection."""
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        start_s = time.perf_counter()
        status: int | None = None  # until the response starts
        request_id = _select_request_id(scope)
        current_request_id.set(request_id.decode())
        added_headers = [_NOSNIFF_HEADER, (_REQUEST_ID_HEADER, request_id)]

        async def send_and_record_status(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [*message["headers"], *added_headers]
            await send(message)

        try:
            await self._app(scope, receive, send_and_record_status)
        except asyncio.CancelledError:  # the server's shutdown timeout has expired
            if status is not None:
                raise
            detail = "The server is shutting down. Send the request again after it restarts."
            response = create_problem(503, detail, code="shutting_down").to_response(
                RETRY_AFTER_HEADERS
            )
            await response(scope, receive, send_and_record_status)
        except Exception as error:
            log_exception(error)
            if status is None:
                response = create_problem(500, INTERNAL_ERROR_DETAIL).to_response()
                await response(scope, receive, send_and_record_status)
        finally:
            duration_s = time.perf_counter() - start_s
            self._record_request(scope, status or CLIENT_CLOSED_REQUEST, duration_s)

    def _record_request(self, scope: Scope, status: int, duration_s: float) -> None:
        method = scope["method"] if scope["method"] in _KNOWN_METHODS else "other"
        route = getattr(scope.get("route"), "path", "other")
        self._metrics.record_request(method, route, status, duration_s)
        if self._log_requests:
            message = "method=%s route=%s status=%d ms=%.1f request_id=%s"
            _logger.info(message, method, route, status, duration_s * 1e3, current_request_id.get())


def _select_request_id(scope: Scope) -> bytes:
    for name, value in scope["headers"]:
        if name == _REQUEST_ID_HEADER and _VALID_REQUEST_ID.fullmatch(value):
            return value
    return secrets.token_hex(16).encode()


def log_exception(error: Exception) -> None:
    """Log the type and traceback of `error`, but not its message, which may contain an address."""
    frames = traceback.format_tb(error.__traceback__) + getattr(error, "__notes__", [])
    message = "exception=%s request_id=%s\n%s"
    _logger.error(message, type(error).__name__, current_request_id.get(), "".join(frames))
