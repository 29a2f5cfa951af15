"""A loopback HTTP server with error injection, the base class of the mock services."""

import json
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

# Environment variables that make the client's rate limit and retry delay negligible.
FAST_HTTP_SETTINGS = {"HAZARD_HTTP_RATE": "10000", "HAZARD_HTTP_BACKOFF_S": "0.001"}


@dataclass
class Request:
    path: str
    query: dict
    headers: dict
    body: bytes
    received_at_s: float


@dataclass
class Response:
    body: object
    status: int = 200
    headers: tuple = ()


@dataclass
class _ErrorRule:
    error: object
    path_substring: str
    remaining_count: int
    skip_count: int


def build_esri_error(code=400, message="Unable to complete operation."):
    """Return the JSON body of an ArcGIS error."""
    return {"error": {"code": code, "message": message, "details": []}}


class FakeServer:
    """A context manager that serves at `url`. Subclasses implement `handle_request`."""

    prefix = ""

    def __init__(self):
        self.requests = []
        self._error_rules = []
        self._lock = threading.Lock()
        self._closing = threading.Event()

    def inject_error(self, error, on="", times=10**9, after=0):
        """Respond to matching requests with `error`.

        Args:
            error: An HTTP status, a `Response`, a body to send with status 200, "hang" (no
                response), "slow" (one byte every 20 ms) or "truncate" (half of the body).
            on: A substring of the request paths to match.
            times: The number of requests that fail.
            after: The number of matching requests to skip first.
        """
        self._error_rules.append(_ErrorRule(error, on, remaining_count=times, skip_count=after))

    def clear_errors(self):
        self._error_rules.clear()

    def find_requests(self, path_substring):
        """Return the received requests whose path contains `path_substring`."""
        return [request for request in self.requests if path_substring in request.path]

    def __enter__(self):
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.fake = self
        self.url = f"http://127.0.0.1:{self._server.server_port}{self.prefix}"
        threading.Thread(target=self._server.serve_forever, args=(0.005,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self._closing.set()
        self._server.shutdown()
        self._server.server_close()

    def _record_request(self, request):
        """Append `request` to `requests` and return the error to inject, or None."""
        with self._lock:
            self.requests.append(request)
            for rule in self._error_rules:
                if rule.path_substring not in request.path or not rule.remaining_count:
                    continue
                if rule.skip_count > 0:
                    rule.skip_count -= 1
                    continue
                rule.remaining_count -= 1
                return rule.error
        return None


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        fake = self.server.fake
        request = self._parse_request(fake.prefix)
        error = fake._record_request(request)
        if error == "hang":
            fake._closing.wait(120)
            return
        if isinstance(error, int):
            response = Response(b"<html>Trouble</html>", error)
        elif error in (None, "truncate", "slow"):
            response = fake.handle_request(request)
        else:
            response = error
        if not isinstance(response, Response):
            response = Response(response)
        with suppress(ConnectionError):
            self._write_response(response, error)

    do_POST = do_GET

    def _parse_request(self, prefix):
        url = urlsplit(self.path)
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        is_form = "urlencoded" in self.headers.get("Content-Type", "")
        query = dict(parse_qsl(body.decode() if is_form else url.query))
        path = url.path.removeprefix(prefix).strip("/")
        return Request(path, query, dict(self.headers), body, time.monotonic())

    def _write_response(self, response, error):
        body = response.body
        if not isinstance(body, bytes):
            body = json.dumps(body).encode()
        self.send_response(response.status)
        for header in (("Content-Length", len(body)), *response.headers):
            self.send_header(*header)
        self.end_headers()
        if error == "slow":
            for byte in body:
                self.wfile.write(bytes([byte]))
                time.sleep(0.02)
        elif error == "truncate":
            self.wfile.write(body[: len(body) // 2])
        else:
            self.wfile.write(body)

    def log_message(self, *_):
        pass
