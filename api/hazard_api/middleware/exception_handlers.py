"""Respond to exceptions with RFC 9457 problem details."""

from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.requests import ClientDisconnect

from hazard_api.models.parsing import convert_validation_errors
from hazard_api.models.problems import (
    CLIENT_CLOSED_REQUEST,
    EXPECTED_ERROR_TYPES,
    RETRY_AFTER_HEADERS,
    convert_error,
)


def add_exception_handlers(app: FastAPI) -> None:
    """Register a handler for every expected exception type."""
    for error_type in EXPECTED_ERROR_TYPES:
        app.add_exception_handler(error_type, _handle_expected_error)
    app.add_exception_handler(RequestValidationError, _handle_validation_error)
    app.add_exception_handler(ClientDisconnect, _handle_disconnect)


async def _handle_expected_error(request: Request, error: Exception) -> Response:
    problem = convert_error(error, request.app.state.service.settings.redact_paths)
    if problem.status == 503:
        return problem.to_response(RETRY_AFTER_HEADERS)
    return problem.to_response(getattr(error, "headers", None))


async def _handle_validation_error(request: Request, error: Any) -> Response:
    operations = request.app.openapi()["paths"].get(request.scope["route"].path, {})
    parameters = operations.get(request.method.lower(), {}).get("parameters", [])
    valid_names = [parameter["name"] for parameter in parameters]
    # FastAPI's error locations start with "query" or "path".
    input_error = convert_validation_errors(error.errors(), valid_names, name_index=1)
    return await _handle_expected_error(request, input_error)


async def _handle_disconnect(request: Request, error: Exception) -> Response:
    return Response(status_code=CLIENT_CLOSED_REQUEST)
