"""RFC 9457 problem details, the format of every error response and of a failed job's `error`."""

import json
from collections.abc import Callable, Mapping, Sequence
from contextvars import ContextVar
from http import HTTPStatus

from fastapi import Response
from pydantic import BaseModel, Field
from starlette.exceptions import HTTPException

import hazard

PROBLEM_MEDIA_TYPE = "application/problem+json"
RETRY_AFTER_HEADERS = {"Retry-After": "5"}
CLIENT_CLOSED_REQUEST = 499  # nginx's status code, which appears only in logs and metrics
INTERNAL_ERROR_DETAIL = "An internal error occurred. Report it to the server's administrator."

# The monitoring middleware sets this. A job's task inherits it from the request that created it.
current_request_id: ContextVar[str] = ContextVar("current_request_id", default="")

_DEFAULT_CODES = {
    401: "unauthorized",
    403: "cross_site",
    404: "not_found",
    405: "method_not_allowed",
    408: "request_timeout",
    413: "limit_exceeded",
    422: "invalid_input",
    429: "server_busy",
    500: "internal_error",
    502: "service_failed",
    503: "worker_died",
}
# Replacements for Starlette's default details.
_ROUTING_DETAILS = {
    "Not Found": "No route matches this path. See /docs for the routes.",
    "Method Not Allowed": "This route does not support that method. See /docs for its methods.",
}


class CodedHttpError(HTTPException):
    """An HTTP error whose `code` is more specific than its status."""

    def __init__(
        self, status: int, code: str, detail: str, headers: Mapping[str, str] | None = None
    ) -> None:
        super().__init__(status, detail, headers)
        self.code = code


class WorkerDiedError(hazard.HazardError):
    """A worker process exited before it finished its job.

    Attributes:
        was_killed: True if the process was killed, and False if it crashed.
    """

    def __init__(self, was_killed: bool) -> None:
        super().__init__(
            "The worker process exited before it finished this job. It may have run out of memory. "
            "Send the request again, and split the input if it fails again."
        )
        self.was_killed = was_killed


# The first match applies, so a subclass precedes its base class.
_STATUS_BY_ERROR_TYPE: dict[type[Exception], int] = {
    hazard.LimitError: 413,
    hazard.InputError: 422,
    hazard.ServiceError: 502,
    WorkerDiedError: 503,
}
# Any other exception is a defect, and its message is neither returned nor logged.
EXPECTED_ERROR_TYPES: tuple[type[Exception], ...] = (HTTPException, *_STATUS_BY_ERROR_TYPE)


class FieldError(BaseModel):
    """One invalid input."""

    field: str | None = Field(examples=["risk_category"])
    detail: str = Field(examples=["'V' is not a risk category. Use I, II, III or IV."])


class Problem(BaseModel):
    """RFC 9457 problem details."""

    type: str = Field(examples=["about:blank"])
    title: str = Field(examples=["Unprocessable Entity"])
    status: int = Field(examples=[422])
    detail: str = Field(examples=["'V' is not a risk category. Use I, II, III or IV."])
    field: str | None = Field(description="The first invalid input.", examples=["risk_category"])
    code: str = Field(description="A stable name for the cause.", examples=["invalid_input"])
    errors: list[FieldError] = Field(description="Every invalid input.")
    request_id: str = Field(description="The request's `X-Request-ID`, as in the server's log.")

    def to_json(self) -> str:
        """Return ASCII JSON. Pydantic's encoder would reject a quoted lone surrogate."""
        return json.dumps(self.model_dump())

    def to_response(self, headers: Mapping[str, str] | None = None) -> Response:
        """Return an error response with this body and the additional `headers`."""
        return Response(self.to_json(), self.status, headers, PROBLEM_MEDIA_TYPE)


def create_problem(
    status: int,
    detail: str,
    field: str | None = None,
    code: str | None = None,
    errors: Sequence[FieldError] = (),
) -> Problem:
    """Create the problem details of the current request.

    Args:
        status: The HTTP status code.
        detail: A message that states the error and its fix.
        field: The name of the first invalid input, if any.
        code: The cause, if it is more specific than `status`.
        errors: Every invalid input. The default is `field` alone.

    Returns:
        The problem details.
    """
    if field and not errors:
        errors = [FieldError(field=field, detail=detail)]
    return Problem(
        type="about:blank",
        title=HTTPStatus(status).phrase,
        status=status,
        detail=detail,
        field=field,
        code=code or _DEFAULT_CODES.get(status, "bad_request"),
        errors=list(errors),
        request_id=current_request_id.get(),
    )


def convert_error(error: Exception, redact_paths: Callable[[str], str]) -> Problem:
    """Convert an exception to problem details.

    Args:
        error: An instance of one of `EXPECTED_ERROR_TYPES`.
        redact_paths: A function that removes the server's paths from a message.

    Returns:
        The problem details.
    """
    if isinstance(error, HTTPException):
        detail = _ROUTING_DETAILS.get(error.detail, error.detail)
        return create_problem(error.status_code, detail, code=getattr(error, "code", None))
    status = next(
        status
        for error_type, status in _STATUS_BY_ERROR_TYPE.items()
        if isinstance(error, error_type)
    )
    errors = [
        FieldError(field=part.field, detail=redact_paths(str(part)))
        for part in getattr(error, "errors", ())
    ]
    field = getattr(error, "field", None)
    return create_problem(status, redact_paths(str(error)), field, errors=errors)
