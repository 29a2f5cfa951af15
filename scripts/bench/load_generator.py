"""A minimal HTTP client for loopback, fast enough that the server is the bottleneck."""

import asyncio
import re
import time
from collections.abc import Iterator, Sequence

_CONTENT_LENGTH = re.compile(rb"content-length: (\d+)", re.I)


def encode_get(target: str) -> bytes:
    """Encode a GET request for a path and query."""
    return f"GET {target} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode()


def encode_post(target: str, body: bytes) -> bytes:
    """Encode a POST request for a path and query."""
    headers = f"POST {target} HTTP/1.1\r\nHost: localhost\r\nContent-Length: {len(body)}\r\n\r\n"
    return headers.encode() + body


async def _run_connection(port: int, requests: Iterator[bytes]) -> None:
    reader, writer = await asyncio.open_connection("127.0.0.1", port, limit=2**22)
    for request in requests:
        writer.write(request)
        headers = await reader.readuntil(b"\r\n\r\n")
        content_length = _CONTENT_LENGTH.search(headers)
        if not headers.startswith(b"HTTP/1.1 200") or not content_length:
            raise RuntimeError(headers.decode())
        await reader.readexactly(int(content_length[1]))
    writer.close()


def send_requests(port: int, requests: Sequence[bytes], connection_count: int) -> float:
    """Send each request once, over keep-alive connections.

    Args:
        port: The server's port on 127.0.0.1.
        requests: The encoded requests.
        connection_count: The number of concurrent connections.

    Returns:
        The elapsed time in seconds.

    Raises:
        RuntimeError: A response has a status other than 200, or no Content-Length.
    """

    async def run_connections() -> None:
        pending_requests = iter(requests)
        await asyncio.gather(
            *(_run_connection(port, pending_requests) for _ in range(connection_count))
        )

    start_s = time.perf_counter()
    asyncio.run(run_connections())
    return time.perf_counter() - start_s
