"""Middleware that adds HEAD, ETag validation and gzip to every route."""

import hashlib
import re

from starlette.middleware.gzip import DEFAULT_EXCLUDED_CONTENT_TYPES, GZipMiddleware
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from hazard_api.models.media_types import COMPRESSED_MEDIA_TYPES

# A smaller body fits in a connection's first round trip, and gzip would slow a lookup by a fifth.
_MIN_GZIP_BYTES = 8192
_GZIP_LEVEL = 3
_GZIP_DISABLED = re.compile(rb"gzip\s*;\s*q=0(\.0*)?\s*(,|$)")
_ENTITY_TAG = re.compile(rb'"[^"]*"')
_NOT_MODIFIED_HEADER_NAMES = (b"cache-control", b"content-security-policy", b"etag", b"vary")
_VARY_HEADER = (b"vary", b"Accept-Encoding")


class CachingMiddleware:
    """Serve HEAD as GET, return 304 for a matching ETag, and compress large responses."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app
        self._gzip_app = GZipMiddleware(
            self._serve_with_etag,
            _MIN_GZIP_BYTES,
            _GZIP_LEVEL,
            exclude_content_types=(*DEFAULT_EXCLUDED_CONTENT_TYPES, *COMPRESSED_MEDIA_TYPES),
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Handle one ASGI connection."""
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        encodings = _get_header(scope["headers"], b"accept-encoding")
        may_compress = encodings and not _GZIP_DISABLED.search(encodings)
        app = self._gzip_app if may_compress else self._serve_with_etag
        if scope["method"] != "HEAD":
            return await app(scope, receive, send)
        # The ASGI server still sees HEAD in the original scope, and omits the body.
        get_scope = {**scope, "method": "GET"}
        try:
            await app(get_scope, receive, send)
        finally:
            scope["route"] = get_scope.get("route")  # for the request log

    async def _serve_with_etag(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["method"] == "GET":
            if_none_match = _get_header(scope["headers"], b"if-none-match")
            send = _ETagSender(send, if_none_match).send_message
        await self._app(scope, receive, send)


class _ETagSender:
    """A wrapper of `send` that delays a 200 response's headers until its ETag is known."""

    def __init__(self, send: Send, if_none_match: bytes) -> None:
        self._send = send
        self._if_none_match = if_none_match
        self._pending_start: Message | None = None
        self._sent_not_modified = False

    async def send_message(self, message: Message) -> None:
        if message["type"] == "http.response.start" and message["status"] == 200:
            self._pending_start = message
            return
        if self._pending_start:
            start = self._pending_start
            self._pending_start = None
            etag = _set_weak_etag(start, message)
            if etag and self._matches_etag(etag):
                await self._send_not_modified(start)
            else:
                await self._send(start)
        if not self._sent_not_modified:
            await self._send(message)

    def _matches_etag(self, etag: bytes) -> bool:
        return self._if_none_match == b"*" or etag in _ENTITY_TAG.findall(self._if_none_match)

    async def _send_not_modified(self, start: Message) -> None:
        self._sent_not_modified = True
        headers = [header for header in start["headers"] if header[0] in _NOT_MODIFIED_HEADER_NAMES]
        await self._send({**start, "status": 304, "headers": [*headers, _VARY_HEADER]})
        await self._send({"type": "http.response.body"})


def _set_weak_etag(start: Message, first_chunk: Message) -> bytes:
    """Set the ETag header in `start`, and return its opaque tag, or b"" for a streamed body.

    A static file keeps its tag. Every tag is weak, because gzip changes the bytes.
    """
    etag = _get_header(start["headers"], b"etag").removeprefix(b"W/")
    if etag:
        start["headers"] = [header for header in start["headers"] if header[0] != b"etag"]
    elif "body" in first_chunk and not first_chunk.get("more_body"):
        etag = b'"%s"' % hashlib.sha256(first_chunk["body"]).hexdigest()[:32].encode()
    if etag:
        start["headers"] = [*start["headers"], (b"etag", b"W/" + etag)]
    return etag


def _get_header(headers: list[tuple[bytes, bytes]], name: bytes) -> bytes:
    return b",".join([value for key, value in headers if key == name])
