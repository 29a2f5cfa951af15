"""Middleware that validates the Host header, against DNS rebinding.

Starlette's TrustedHostMiddleware cannot allow every IP address or name a setting in its error.
"""

import ipaddress
import re
from collections.abc import Collection
from fnmatch import fnmatchcase

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from hazard_api.middleware.paths import get_route_path
from hazard_api.models.problems import create_problem

_HOST = re.compile(r"(?:\[(?P<ipv6>[0-9a-f:.]+)\]|(?P<name>[a-z0-9_.-]+?)\.?)(?::[0-9]*)?")
_LOOPBACK_PATTERNS = ("localhost", "*.localhost")
_HEALTH_PATH = "/healthz"


class TrustedHostMiddleware:
    """Reject a request whose Host is a name that a third party's DNS could control.

    Args:
        app: The wrapped application.
        allowed_hosts: Lowercase names and wildcard patterns, besides localhost and IP addresses.
    """

    def __init__(self, app: ASGIApp, allowed_hosts: Collection[str]) -> None:
        self._app = app
        self._patterns = (*_LOOPBACK_PATTERNS, *allowed_hosts)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Handle one ASGI connection."""
        if scope["type"] != "http" or get_route_path(scope) == _HEALTH_PATH:
            return await self._app(scope, receive, send)
        # Browsers always send Host; HTTP/1.0 clients may omit it.
        host = Headers(scope=scope).get("host", "").lower()
        if not host or self._is_allowed(host, scope):
            return await self._app(scope, receive, send)
        problem = create_problem(
            400,
            f"The Host header {host[:100]!r} is not allowed. Use localhost or an IP address, or "
            "add the name to the server's HAZARD_ALLOWED_HOSTS setting.",
            "Host",
            "host_not_allowed",
        )
        await problem.to_response()(scope, receive, send)

    def _is_allowed(self, host: str, scope: Scope) -> bool:
        match = _HOST.fullmatch(host)
        if match is None:
            return False
        name = match["ipv6"] or match["name"]
        return (
            _is_ip_address(name)
            or any(fnmatchcase(name, pattern) for pattern in self._patterns)
            or _is_in_process_client(name, scope)
        )


def _is_ip_address(name: str) -> bool:
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True


def _is_in_process_client(name: str, scope: Scope) -> bool:
    """Detect a test client, which reports a name such as testserver as the socket's address."""
    server = scope.get("server")
    return server is not None and server[0] == name and "." not in name
