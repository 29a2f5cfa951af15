"""Middleware that stops other sites from using the service through a visitor's browser.

CORS only hides a response from the other site, after the server has done the work.
"""

import re
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import RedirectResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from hazard_api.middleware.paths import API_PREFIXES, get_route_path
from hazard_api.models.problems import create_problem
from hazard_api.settings import Settings

# Matches browser engines, but not QGIS or PowerShell, whose User-Agent also starts with Mozilla.
_BROWSER_USER_AGENT = re.compile(r"AppleWebKit/|Gecko/")
# page/js/common/link.js reads this parameter.
_CROSS_SITE_PARAMETER = "cross_site=true"


class CrossSiteMiddleware:
    """Reject cross-site API requests, flag cross-site page links, and restrict framing."""

    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app = app
        self._settings = settings
        self._frame_policy = " ".join(["frame-ancestors 'self'", *settings.cors_origins])

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Handle one ASGI connection."""
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        path, headers = get_route_path(scope), Headers(scope=scope)
        if not path.startswith(API_PREFIXES):
            return await self._serve_static(path, headers, scope, receive, send)
        # A browser does not attach an API key by itself, so a key also proves a request's source.
        if self._is_trusted(headers, trust_unidentified=bool(self._settings.api_keys)):
            return await self._app(scope, receive, send)
        problem = create_problem(
            403,
            "The request comes from another site, or the browser did not identify its origin. Add "
            "that origin to the server's HAZARD_CORS_ORIGINS setting. If the server is behind a "
            "proxy, add the proxy's host name to HAZARD_ALLOWED_HOSTS.",
            "Origin",
        )
        await problem.to_response()(scope, receive, send)

    async def _serve_static(
        self, path: str, headers: Headers, scope: Scope, receive: Receive, send: Send
    ) -> None:
        # The page's requests are same-origin, so it must know where its link was opened.
        query = scope["query_string"].decode("latin-1")
        is_page = path == "/" or path.startswith("/page/")  # /page%2Findex.html also runs the page
        is_unflagged_link = is_page and query and _CROSS_SITE_PARAMETER not in query.split("&")
        if is_unflagged_link and not self._is_trusted(headers, trust_unidentified=False):
            redirect = RedirectResponse(f"?{_CROSS_SITE_PARAMETER}&{query}")
            return await redirect(scope, receive, send)

        async def send_with_frame_policy(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).append("Content-Security-Policy", self._frame_policy)
            await send(message)

        await self._app(scope, receive, send_with_frame_policy)

    def _is_trusted(self, headers: Headers, trust_unidentified: bool) -> bool:
        """Return whether the request's source is this service, an allowed origin or no site at all.

        Args:
            headers: The request's headers.
            trust_unidentified: The result for a browser that sends none of Sec-Fetch-Site, Origin
                and Referer. Over plain HTTP to a host other than loopback, another site can
                suppress all three.
        """
        # An img tag, a link and a no-cors GET send no Origin, but usually a Referer.
        origin = _parse_origin(headers.get("origin") or headers.get("referer"))
        cors_origins = self._settings.cors_origins
        if "*" in cors_origins or origin in cors_origins:
            return True
        if fetch_site := headers.get("sec-fetch-site"):
            # Another site's speculation rules send "none", as the address bar does.
            is_user_initiated = fetch_site == "none" and "sec-purpose" not in headers
            return fetch_site == "same-origin" or is_user_initiated
        if origin is not None:
            return self._is_same_origin(origin, headers.get("host", "").lower())
        return trust_unidentified or not _BROWSER_USER_AGENT.search(headers.get("user-agent", ""))

    def _is_same_origin(self, origin: str, host: str) -> bool:
        authority = origin.partition("://")[2]
        if authority == host:
            return True
        # A proxy may replace Host or drop its port. Otherwise another port is another origin.
        name = authority.partition(":")[0]
        return name in self._settings.allowed_hosts and not host.startswith(f"{name}:")


def _parse_origin(url: str | None) -> str | None:
    """Return the origin of `url`, "null" if it is opaque or invalid, or None if `url` is empty."""
    if not url:
        return None
    try:
        parts = urlsplit(url.lower())
    except ValueError:
        return "null"
    return f"{parts.scheme}://{parts.netloc}" if parts.netloc else "null"
