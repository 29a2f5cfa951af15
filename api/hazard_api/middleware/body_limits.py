"""Middleware that limits a request body's size and speed, and the total size of all uploads.

FastAPI's `max_body_size` is not used: its 413 response is plain text that no handler can replace,
whereas clients expect problem details that state the limit.
"""

import asyncio
from dataclasses import dataclass

from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from hazard_api.middleware.paths import get_route_path
from hazard_api.models.problems import RETRY_AFTER_HEADERS
from hazard_api.settings import BYTES_PER_MB, Settings

_UPLOAD_PATH_PREFIXES = ("/v1/screen", "/v1/jobs")


@dataclass
class _DiskQuota:
    """The space that uploads share. Each is charged for the bytes received, not those declared."""

    free_bytes: float


class BodyLimitMiddleware:
    """Enforce the limits while a POST body arrives, because it may have no Content-Length."""

    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app = app
        self._settings = settings
        quota_bytes = settings.max_uploads * settings.max_upload_mb * BYTES_PER_MB
        self._upload_quota = _DiskQuota(quota_bytes)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Handle one ASGI connection."""
        if scope["type"] != "http" or scope["method"] != "POST":
            return await self._app(scope, receive, send)
        is_upload = get_route_path(scope).startswith(_UPLOAD_PATH_PREFIXES)
        quota = self._upload_quota if is_upload else None
        body = _LimitedBody(scope, receive, self._settings, quota)
        try:
            await self._app(scope, body.receive_message, send)
        finally:
            body.release_quota()


class _LimitedBody:
    """A wrapper of one request's `receive`. `quota` is None unless the request is an upload."""

    def __init__(
        self, scope: Scope, receive: Receive, settings: Settings, quota: _DiskQuota | None
    ) -> None:
        self._receive = receive
        self._settings = settings
        self._quota = quota
        self._limit_mb = settings.max_upload_mb if quota else settings.max_body_mb
        content_length = Headers(scope=scope).get("content-length", "")
        self._declared_bytes = int(content_length) if content_length.isdecimal() else 0
        self._received_bytes = 0
        self._is_complete = False
        self._timeout_s = settings.max_silence_s

    async def receive_message(self) -> Message:
        if self._is_complete:
            return await self._receive()
        self._check_size(self._declared_bytes)
        message = await self._receive_with_timeout()
        self._is_complete = not message.get("more_body")
        chunk_bytes = len(message.get("body", b""))
        self._received_bytes += chunk_bytes
        if self._quota:
            self._quota.free_bytes -= chunk_bytes
        self._check_size(self._received_bytes)
        if self._quota and self._quota.free_bytes < 0:
            detail = "The server's disk quota for uploads is in use. Try again shortly."
            raise HTTPException(429, detail, RETRY_AFTER_HEADERS)
        return message

    def release_quota(self) -> None:
        if self._quota:
            self._quota.free_bytes += self._received_bytes

    async def _receive_with_timeout(self) -> Message:
        """Receive a message. Waiting shortens the next timeout, and received bytes extend it."""
        max_silence_s = self._settings.max_silence_s
        min_kb_per_s = self._settings.min_body_kb_per_s
        loop = asyncio.get_running_loop()
        deadline_s = loop.time() + self._timeout_s
        try:
            async with asyncio.timeout_at(deadline_s):
                message = await self._receive()
        except TimeoutError:
            detail = f"The request body stalled for {max_silence_s:g} s, or arrived at less than {min_kb_per_s:g} kB/s. Send the request again."
            raise HTTPException(408, detail, {"Connection": "close"}) from None
        extension_s = len(message.get("body", b"")) / 1000 / min_kb_per_s
        self._timeout_s = min(max_silence_s, deadline_s - loop.time() + extension_s)
        return message

    def _check_size(self, size_bytes: int) -> None:
        if size_bytes > self._limit_mb * BYTES_PER_MB:
            detail = f"The request body exceeds this route's limit of {self._limit_mb:g} MB. Split it into smaller requests."
            raise HTTPException(413, detail)
