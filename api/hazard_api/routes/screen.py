"""`POST /v1/screen` and `/v1/screen/explain`."""

import asyncio
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.responses import HTMLResponse

from hazard_api.jobs.concurrency import run_while_connected
from hazard_api.jobs.screening import explain_upload, report_crash_as_input_error, screen_upload
from hazard_api.jobs.temp_directories import create_temp_directory
from hazard_api.jobs.uploads import SavedUpload, save_upload
from hazard_api.models.media_types import MEDIA_TYPES, REPORT_HEADERS
from hazard_api.models.openapi import describe_errors, describe_request_body, describe_result_file
from hazard_api.models.requests import ScreenForm
from hazard_api.models.responses import ExplanationResponse
from hazard_api.routes.downloads import stream_file, stream_multipart
from hazard_api.routes.upload_form import receive_form
from hazard_api.state import get_service

router = APIRouter(tags=["Portfolios"])

_REQUEST_BODY = describe_request_body("ScreenUpload", "multipart/form-data")


@router.post(
    "/v1/screen",
    operation_id="screen_a_portfolio",
    response_class=Response,
    responses=describe_result_file(MEDIA_TYPES["html"], "multipart/form-data")
    | describe_errors(400, 408, 413, 502),
    openapi_extra=_REQUEST_BODY,
)
async def screen_portfolio(request: Request) -> Response:
    """Add speeds and a verdict to every row of a file. The server does not keep the file.

    Fields other than `file` may also be passed in the query string. For progress and paging, use
    `/v1/jobs`.
    """
    return await _handle_upload(request, explain=False)


@router.post(
    "/v1/screen/explain",
    operation_id="explain_a_portfolio",
    response_model=ExplanationResponse,
    responses=describe_errors(400, 408, 413),
    openapi_extra=_REQUEST_BODY,
)
async def explain_portfolio(request: Request) -> Response:
    """Show how a file would be read: each role's column, unit and samples, and near matches.

    No rows are screened. This is the same as `explain=true` on `/v1/screen`.
    """
    return await _handle_upload(request, explain=True)


async def _handle_upload(request: Request, explain: bool) -> Response:
    get_service(request).upload_limit.check_capacity()
    with ExitStack() as cleanup:
        async with receive_form(request, ScreenForm) as (files, form):
            directory = cleanup.enter_context(create_temp_directory("upload"))
            upload = await asyncio.to_thread(save_upload, files, directory)
        if explain or form.explain:
            content = await _run_upload_job(request, explain_upload, upload, form)
            return Response(content, media_type="application/json")
        output = await _run_upload_job(request, screen_upload, upload, form, files.stem)
        headers = {"X-Hazard-Summary": output.summary_header}
        if form.bundle:
            return stream_multipart(output.paths, headers, cleanup)
        if form.brief:
            brief = output.paths["brief"].read_bytes()
            return HTMLResponse(brief, headers=headers | REPORT_HEADERS)
        return stream_file(output.paths["result"], headers, cleanup)


async def _run_upload_job[T](
    request: Request,
    function: Callable[..., T],
    upload: SavedUpload,
    form: ScreenForm,
    *arguments: Any,
) -> T:
    service = get_service(request)
    # The slot is acquired after the body has arrived, so that a slow client does not hold one.
    with service.upload_limit.acquire_slot(), report_crash_as_input_error():
        job = service.portfolio_workers.run_job(
            function, upload, form, service.settings, *arguments
        )
        return await run_while_connected(request, job)
