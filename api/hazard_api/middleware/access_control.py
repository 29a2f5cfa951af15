"""Middleware that checks a request's API key and rate limit."""

import hashlib
import math
import re

from fastapi import Request, Response
from starlette.types import ASGIApp, Receive, Scope, Send

from hazard_api.middleware.paths import API_PREFIXES, get_route_path
from hazard_api.middleware.rate_limit import RateLimiter
from hazard_api.models.problems import create_problem
from hazard_api.settings import Settings

_LAYER_PATH_PREFIX = "/v1/layers/"
_PAGE_HELPER_PATH_PREFIX = "/v1/page/"
_JOB_PATH = re.compile(r"/v1/jobs/\w+")
_KEY_HASH_NAME = "api_key_hash"  # in the ASGI scope
_MINOR_REQUEST_COST = 1 / 50  # a map view requests dozens of tiles, and a client polls a job


class AccessControlMiddleware:
    """Reject an API request with 429 if it exceeds the rate limit, or 401 if its key is invalid."""

    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app = app
        self._key_hashes = {_hash_key(key) for key in settings.api_keys}
        self._requests_per_minute = settings.rate_limit_per_minute
        self._rate_limiter: RateLimiter | None = None
        if self._requests_per_minute:
            self._rate_limiter = RateLimiter(self._requests_per_minute)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Handle one ASGI connection."""
        if scope["type"] == "http" and (self._key_hashes or self._rate_limiter):
            rejection = self._check_access(Request(scope), get_route_path(scope))
            if rejection is not None:
                return await rejection(scope, receive, send)
        await self._app(scope, receive, send)

    def _check_access(self, request: Request, path: str) -> Response | None:
        """Return the error response, or None if the request may proceed."""
        if not path.startswith(API_PREFIXES):
            return None
        # GIS software fetches tiles by URL alone, so layer routes accept a key in the query.
        key_hash = _hash_key(_get_api_key(request, path.startswith(_LAYER_PATH_PREFIX)))
        has_valid_key = key_hash in self._key_hashes
        if has_valid_key:
            request.scope[_KEY_HASH_NAME] = key_hash.hex()
        is_authorized = has_valid_key or not self._key_hashes
        if self._rate_limiter:
            client_address = request.client.host if request.client else None
            client_id = key_hash if has_valid_key else client_address
            cost = _MINOR_REQUEST_COST if is_authorized and _is_minor_request(path) else 1
            retry_after_s = math.ceil(self._rate_limiter.consume_tokens(client_id, cost))
            if retry_after_s:
                problem = create_problem(
                    429,
                    f"The rate limit is {self._requests_per_minute:,} requests per minute. "
                    f"Wait {retry_after_s} s, or send many sites in one batch.",
                    code="rate_limited",
                )
                return problem.to_response({"Retry-After": str(retry_after_s)})
        if is_authorized:
            return None
        problem = create_problem(
            401,
            "This server requires a valid API key. Send it in the X-API-Key header.",
            "X-API-Key",
        )
        return problem.to_response({"WWW-Authenticate": "Bearer"})


def get_key_hash(request: Request) -> str:
    """Return the hash of the request's valid API key, or "" if the server has no keys."""
    return request.scope.get(_KEY_HASH_NAME, "")


def _is_minor_request(path: str) -> bool:
    is_map_request = path.startswith((_LAYER_PATH_PREFIX, _PAGE_HELPER_PATH_PREFIX))
    return is_map_request or bool(_JOB_PATH.fullmatch(path))


def _hash_key(key: str) -> bytes:
    """Hash `key`, so that the time of a comparison reveals nothing about a valid key."""
    return hashlib.sha256(key.strip().encode()).digest()


def _get_api_key(request: Request, allow_query_parameter: bool) -> str:
    if key := request.headers.get("x-api-key"):
        return key
    scheme, _, token = request.headers.get("authorization", "").partition(" ")
    if scheme.lower() == "bearer" and token:
        return token
    return request.query_params.get("api_key", "") if allow_query_parameter else ""
