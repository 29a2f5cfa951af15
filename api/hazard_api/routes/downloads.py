"""Stream temporary files, and delete them when the response ends."""

import asyncio
import secrets
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, suppress
from pathlib import Path
from urllib.parse import quote

from fastapi.responses import StreamingResponse
from starlette.types import Message, Receive, Scope, Send

from hazard_api.models.media_types import MEDIA_TYPES

_CHUNK_BYTES = 2**20
_CHUNK_TIMEOUT_S = 300  # disconnects a client that has stopped reading


def stream_file(path: Path, headers: Mapping[str, str], cleanup: ExitStack) -> StreamingResponse:
    """Stream one file as an attachment.

    Args:
        path: The file, whose extension determines the media type.
        headers: Additional response headers.
        cleanup: Callbacks that the response takes over, and runs when it ends for any reason.

    Returns:
        The response.
    """
    ascii_name = path.name.encode("ascii", "replace").decode().replace("?", "_")
    file_headers = {
        "Content-Type": MEDIA_TYPES[path.suffix[1:]],
        "Content-Length": str(path.stat().st_size),
        "Content-Disposition": f"attachment; filename=\"{ascii_name}\"; filename*=UTF-8''{quote(path.name)}",
    }
    return _DownloadResponse(_open_chunks(path, cleanup), {**file_headers, **headers}, cleanup)


def stream_multipart(
    paths: Mapping[str, Path], headers: Mapping[str, str], cleanup: ExitStack
) -> StreamingResponse:
    """Stream several files as multipart/form-data, which `Response.formData()` parses in a browser.

    Args:
        paths: The files, by part name.
        headers: Additional response headers.
        cleanup: Callbacks that the response takes over, and runs when it ends for any reason.

    Returns:
        The response.
    """
    boundary = secrets.token_hex(16)
    chunks_by_part = {name: _open_chunks(path, cleanup) for name, path in paths.items()}

    def iter_body() -> Iterator[bytes]:
        for name, path in paths.items():
            yield (
                f"--{boundary}\r\n"
                f'Content-Disposition: form-data; name="{name}"; filename="{path.name}"\r\n'
                f"Content-Type: {MEDIA_TYPES[path.suffix[1:]]}\r\n\r\n"
            ).encode()
            yield from chunks_by_part[name]
            yield b"\r\n"
        yield f"--{boundary}--\r\n".encode()

    content_type = f"multipart/form-data; boundary={boundary}"
    return _DownloadResponse(iter_body(), {"Content-Type": content_type, **headers}, cleanup)


class _DownloadResponse(StreamingResponse):
    def __init__(
        self, chunks: Iterator[bytes], headers: Mapping[str, str], cleanup: ExitStack
    ) -> None:
        super().__init__(chunks, headers=headers)
        self._cleanup = cleanup.pop_all()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_timeout(message: Message) -> None:
            await asyncio.wait_for(send(message), _CHUNK_TIMEOUT_S)

        with self._cleanup, suppress(TimeoutError):
            await super().__call__(scope, receive, send_with_timeout)


def _open_chunks(path: Path, cleanup: ExitStack) -> Iterator[bytes]:
    file = cleanup.enter_context(path.open("rb"))
    return iter(lambda: file.read(_CHUNK_BYTES), b"")
