"""The request paths that the middleware distinguishes, and the root path behind a proxy."""

from starlette.types import ASGIApp, Receive, Scope, Send

# Every other path is static: the page, the API's docs and the health check.
API_PREFIXES = ("/v1/", "/metrics")


class RootPathMiddleware:
    """Restore the root path if the proxy has removed it. ASGI expects `path` to include it."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Handle one ASGI connection."""
        if scope["type"] == "http" and scope["path"] != scope["root_path"]:
            scope["path"] = scope["root_path"] + get_route_path(scope)
        await self._app(scope, receive, send)


def get_route_path(scope: Scope) -> str:
    """Return the path that the router matches, without a proxy's prefix."""
    prefix = scope.get("root_path", "")
    if scope["path"].startswith(prefix + "/"):
        return scope["path"].removeprefix(prefix)
    return scope["path"]
