"""A route class that validates the query string in one step.

FastAPI extracts each field of a query model separately, which more than halves lookup throughput.
It also uses the last value of a repeated parameter without reporting an error.
"""

from collections.abc import Awaitable, Callable
from typing import get_type_hints
from urllib.parse import parse_qsl

from fastapi import Request, Response
from fastapi.routing import APIRoute

from hazard_api.models.parsing import parse_parameters


class QueryModelRoute(APIRoute):
    """A route whose endpoint takes `request`, a `query` model and any path parameters as text."""

    def get_route_handler(self) -> Callable[[Request], Awaitable[Response]]:  # type: ignore[override]
        """Return a handler that calls the endpoint without FastAPI's dependency injection."""
        endpoint = self.endpoint
        query_model = get_type_hints(endpoint)["query"]

        async def handle_request(request: Request) -> Response:
            query_string = request.scope["query_string"].decode("latin-1")
            pairs = parse_qsl(query_string, keep_blank_values=True)
            return await endpoint(
                request, parse_parameters(query_model, pairs), **request.path_params
            )

        return handle_request
