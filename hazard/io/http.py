"""The HTTP client for external services, with a rate limit, timeouts and retries.

Retries use tenacity around the whole attempt, including parsing. A retrying transport such as
httpx-retries ignores a delay that ArcGIS states in the body, and has no limit on elapsed time.
"""

import logging
import os
import re
import threading
import time
from collections.abc import Callable
from email.utils import parsedate_to_datetime
from functools import lru_cache
from importlib.metadata import version
from typing import Any

import httpx
import tenacity

from hazard.errors import InputError, ServiceError
from hazard.io.json_depth import parse_json
from hazard.settings import read_number_setting

MAX_RESPONSE_BYTES = 256 * 2**20

_DEFAULT_TIMEOUT_S = 15.0
_DEFAULT_BACKOFF_S = 1.0
_DEFAULT_REQUESTS_PER_S = 5.0
_MAX_ATTEMPTS = 5
# No attempt starts after this time, so with one last timeout a failure takes under a minute.
_RETRY_WINDOW_S = 40.0
# The longest delay that a service may request. It does not count toward the retry window.
_MAX_RETRY_AFTER_S = 120.0
# ArcGIS uses 498 for an invalid token, and 499 for a missing one.
_AUTHENTICATION_STATUSES = (401, 403, 498, 499)
# The argument that selects each service.
_FIELD_BY_URL_VARIABLE = {
    "HAZARD_ASCE_URL": "source",
    "HAZARD_CENSUS_URL": "geocoder",
    "HAZARD_FEMA_URL": "footprints",
    "HAZARD_USGS_URL": "dem",
    "HAZARD_WORLDCOVER_URL": "land_cover",
}

_logger = logging.getLogger("hazard")


class RequestRejectedError(ServiceError):
    """The service rejected a request, and a retry would not help.

    Attributes:
        status: The HTTP status code, or the error code in the response body.
    """

    def __init__(self, message: str, status: int = 400, field: str | None = None) -> None:
        super().__init__(message, field)
        self.status = status


class RequestAttemptError(Exception):
    """One attempt at a request failed. The message is a clause, such as "HTTP 502".

    Attributes:
        status: The HTTP status code, or the error code in the response body.
        is_transient: Whether a retry may succeed.
        retry_after_s: The delay that the service requested, in seconds, or 0.
    """

    def __init__(self, cause: str, status: int = 500, retry_after_s: float = 0.0) -> None:
        super().__init__(cause)
        self.status = status
        self.is_transient = status in (408, 429) or status >= 500
        self.retry_after_s = max(retry_after_s, 0.0)


class ServiceClient:
    """A thread-safe client for one service. All threads share its rate limit.

    Args:
        name: The service's name, for messages.
        url: The base URL, which may include credentials.
        variable: The environment variable that sets `url`, for messages.

    Attributes:
        name: The service's name.
        url: The base URL without credentials, which is safe to print and store.
        field: The argument that selects the service, for `ServiceError.field`.
    """

    def __init__(self, name: str, url: httpx.URL, variable: str) -> None:
        self.name = name
        self.url = str(url.copy_with(userinfo=b"")).rstrip("/")
        self.field = _FIELD_BY_URL_VARIABLE.get(variable)
        self._url_variable = variable
        user_agent = f"tornado-hazard/{version('tornado-hazard')} (ASCE 7-22 site lookups)"
        self._client = httpx.Client(
            headers={"User-Agent": user_agent},
            auth=(url.username, url.password) if url.userinfo else None,
        )
        self._rate_limit_lock = threading.Lock()
        self._next_slot_s = 0.0

    def request[T](
        self,
        path: str,
        parse: Callable[[bytes], T],
        timeout_factor: float = 1.0,
        **request_options: Any,
    ) -> T:
        """Send a request and parse the response, retrying after transient errors.

        Args:
            path: The path, relative to the base URL.
            parse: A function that parses the body. It raises `RequestAttemptError` if the body is invalid.
            timeout_factor: A multiplier of the timeout, for a request that takes the server longer.
            **request_options: httpx's `params`, `headers`, `data` and `files`. The method is POST
                if `data` is present, and GET otherwise.

        Returns:
            The result of `parse`.

        Raises:
            RequestRejectedError: If the service rejects the request.
            ServiceError: If every attempt fails.
        """
        url = f"{self.url}/{path}".rstrip("/")
        base_timeout_s = read_number_setting("HAZARD_HTTP_TIMEOUT_S", _DEFAULT_TIMEOUT_S)
        base_timeout_s = base_timeout_s or _DEFAULT_TIMEOUT_S
        timeout_s = base_timeout_s * timeout_factor
        retry_window_s = _RETRY_WINDOW_S + timeout_s - base_timeout_s
        retrying = _build_retry_policy(self.name, retry_window_s)
        try:
            return retrying(lambda: parse(self._fetch_body(url, timeout_s, request_options)))
        except RequestAttemptError as error:
            if error.is_transient:
                raise ServiceError(
                    f"{self.name} failed at {url}: {error}. Check the connection, or try again later.",
                    self.field,
                ) from error
            message = f"{self.name} rejected {url}: {error}. {self._describe_fix(error.status)}"
            raise RequestRejectedError(message, error.status, self.field) from error

    def _describe_fix(self, status: int) -> str:
        if 300 <= status < 400:
            return f"The service has moved. If you trust the new address, set {self._url_variable} to its base URL."
        if status in _AUTHENTICATION_STATUSES:
            return (
                "It requires a token or a login, which this client does not have. Use another "
                f"source, or set {self._url_variable} to a server that you can access."
            )
        return f"The service may have changed. Check {self._url_variable}, or use another source."

    def _fetch_body(self, url: str, timeout_s: float, request_options: dict[str, Any]) -> bytes:
        self._wait_for_rate_limit()
        method = "POST" if "data" in request_options else "GET"
        deadline_s = time.monotonic() + timeout_s
        body = bytearray()
        try:
            with self._client.stream(method, url, timeout=timeout_s, **request_options) as response:
                if not response.is_success:
                    raise _build_status_error(response)
                for chunk in response.iter_bytes():
                    body += chunk
                    if len(body) > MAX_RESPONSE_BYTES:
                        raise RequestAttemptError(
                            f"the response is over {MAX_RESPONSE_BYTES // 2**20} MB", 413
                        )
                    # httpx's timeout applies to each read, not to the complete response.
                    if time.monotonic() > deadline_s:
                        raise httpx.ReadTimeout("")
        except httpx.TimeoutException as error:
            raise RequestAttemptError(f"no complete response within {timeout_s:g} s") from error
        except httpx.HTTPError as error:
            raise RequestAttemptError(f"the connection failed ({error})") from error
        return bytes(body)

    def _wait_for_rate_limit(self) -> None:
        requests_per_s = read_number_setting("HAZARD_HTTP_RATE", _DEFAULT_REQUESTS_PER_S)
        interval_s = 1 / (requests_per_s or _DEFAULT_REQUESTS_PER_S)
        with self._rate_limit_lock:
            now_s = time.monotonic()
            slot_s = max(now_s, self._next_slot_s)
            self._next_slot_s = slot_s + interval_s
        time.sleep(slot_s - now_s)


_CLIENT_CACHE_LOCK = threading.Lock()
_get_cached_client = lru_cache(maxsize=16)(ServiceClient)


def get_service_client(name: str, variable: str, default_url: str) -> ServiceClient:
    """Return the process's shared client for a service.

    Args:
        name: The service's name, for messages.
        variable: The environment variable that overrides `default_url`.
        default_url: The service's public base URL.

    Returns:
        The client.

    Raises:
        InputError: If `variable` is not an HTTP base URL. The message omits the value, which may
            include a password.
    """
    try:
        url = httpx.URL(os.environ.get(variable, "").strip() or default_url)
    except httpx.InvalidURL:
        url = httpx.URL()
    if url.scheme not in ("http", "https") or not url.host or url.query:
        raise InputError(
            f"{variable} is not a valid base URL. Set it to a URL such as {default_url}, or unset it."
        )
    with _CLIENT_CACHE_LOCK:
        return _get_cached_client(name, url, variable)


def parse_json_object(content: bytes) -> dict[str, Any]:
    """Parse a response body as a JSON object, or raise `RequestAttemptError` if it is not one."""
    try:
        document = parse_json(content, "The response")
    except ValueError:
        document = None
    if not isinstance(document, dict):
        raise RequestAttemptError("the response is not a JSON object")
    return document


def find_retry_delay_s(body: bytes) -> float:
    """Return the delay in an error body's "Retry after N sec", as ArcGIS Online writes it, or 0."""
    match = re.search(rb"(?i)retry after (\d{1,9}) ?s", body)
    return float(match[1]) if match else 0.0


def _build_retry_policy(service_name: str, retry_window_s: float) -> tenacity.Retrying:
    """Build the policy for one request: exponential backoff, or the delay that the service sets."""
    backoff = tenacity.wait_exponential(
        read_number_setting("HAZARD_HTTP_BACKOFF_S", _DEFAULT_BACKOFF_S)
    )

    def get_retry_after_s(state: Any) -> float:
        return state.outcome.exception().retry_after_s

    def should_stop(state: Any) -> bool:
        if state.attempt_number >= _MAX_ATTEMPTS:
            return True
        if retry_after_s := get_retry_after_s(state):
            return retry_after_s > _MAX_RETRY_AFTER_S
        return state.seconds_since_start + state.upcoming_sleep >= retry_window_s

    def record_requested_delay(state: Any) -> None:
        nonlocal retry_window_s
        retry_after_s = get_retry_after_s(state)
        retry_window_s += retry_after_s
        if retry_after_s >= 1:
            message = "%s is busy or over its quota. Retrying in %.0f s, as it requested."
            _logger.warning(message, service_name, retry_after_s)

    return tenacity.Retrying(
        retry=tenacity.retry_if_exception(_is_transient_error),
        wait=lambda state: max(backoff(state), get_retry_after_s(state)),
        stop=should_stop,
        before_sleep=record_requested_delay,
        reraise=True,
    )


def _is_transient_error(error: BaseException) -> bool:
    return isinstance(error, RequestAttemptError) and error.is_transient


def _build_status_error(response: httpx.Response) -> RequestAttemptError:
    status = response.status_code
    # A redirect is never followed, because it could send users' addresses to any host.
    if response.has_redirect_location:
        location = ascii(response.headers["Location"].partition("?")[0][:300])
        return RequestAttemptError(f"HTTP {status}, a redirect to {location}", status)
    retry_after_s = _read_retry_after_s(response)
    cause = f"HTTP {status}"
    if retry_after_s >= 1:
        cause += f", with a retry delay of {retry_after_s:,.0f} s"
    return RequestAttemptError(cause, status, retry_after_s)


def _read_retry_after_s(response: httpx.Response) -> float:
    header = response.headers.get("Retry-After", "").strip()
    try:
        if header.isdigit():
            return float(header)
        return parsedate_to_datetime(header).timestamp() - time.time()
    except ValueError:  # the header is missing or invalid
        if response.status_code == 429:
            return find_retry_delay_s(next(response.iter_bytes(), b""))
        return 0.0
