"""Receive the multipart form that `/v1/jobs` and `/v1/screen` share."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

from fastapi import Request
from starlette.datastructures import UploadFile

import hazard
from hazard_api.input_errors import combine_input_errors
from hazard_api.jobs.uploads import ReceivedFiles
from hazard_api.models.parsing import parse_parameters
from hazard_api.models.requests import JobForm, get_supplied_values
from hazard_api.routes.error_listing import find_upload_errors
from hazard_api.state import get_service

_MAX_FILES = 32
_MAX_FIELDS = 100
_MISSING_FILE_MESSAGE = (
    "No file was uploaded. Send one as the multipart field `file`: curl -F file=@sites.csv"
)


@asynccontextmanager
async def receive_form[Form: JobForm](
    request: Request, form_model: type[Form]
) -> AsyncIterator[tuple[ReceivedFiles, Form]]:
    """Read and validate an upload.

    Args:
        request: A request whose options are in its form or in its query string.
        form_model: The model of the options.

    Yields:
        The files, which are open during the `with` block, and the options.

    Raises:
        InputError: If there is no file, or an option is invalid.
    """
    if not request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
        raise hazard.InputError(_MISSING_FILE_MESSAGE, "file")
    async with request.form(max_files=_MAX_FILES, max_fields=_MAX_FIELDS) as form_data:
        parts = [(name, part) for name, part in form_data.multi_items() if not _is_blank_file(part)]
        inputs = _select_files(parts, "file")
        if not inputs:
            raise hazard.InputError(_MISSING_FILE_MESSAGE, "file")
        parameters = [(name, part) for name, part in parts if name != "file"]
        parameters += request.query_params.multi_items()
        use_map = next(iter(_select_files(parts, "use_map")), None)
        # The uploaded `use_map` becomes a blank value, so that a second one is still rejected.
        parameters = [(name, "" if part is use_map else part) for name, part in parameters]
        settings = get_service(request).settings
        try:
            form = parse_parameters(form_model, parameters)
            # Reject a source that the server does not allow before the upload takes a worker.
            settings.pop_source_options(get_supplied_values(form))
        except hazard.InputError as error:
            other_errors = await find_upload_errors(parameters, error, settings)
            raise combine_input_errors([error, *other_errors]) from None
        yield ReceivedFiles(inputs, use_map), form


def _is_blank_file(part: Any) -> bool:
    """Detect an empty file input, which a browser sends as a file with no name or content."""
    return isinstance(part, UploadFile) and not (part.filename or part.size)


def _select_files(parts: list[tuple[str, Any]], field: str) -> list[UploadFile]:
    return [part for name, part in parts if name == field and isinstance(part, UploadFile)]
