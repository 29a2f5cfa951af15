"""The views of a job's stored result. All take the same selection of rows."""

from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import HTMLResponse
from pydantic import Field

from hazard_api.jobs import result_views
from hazard_api.jobs.concurrency import run_while_connected
from hazard_api.jobs.job_store import JobRecord
from hazard_api.jobs.summary_header import format_summary_header
from hazard_api.jobs.temp_directories import create_temp_directory
from hazard_api.models.geojson import GeoJsonResponse
from hazard_api.models.jobs import (
    ResultQuery,
    RowFeatureCollection,
    RowsQuery,
    ScreenSummaryResponse,
    SelectionQuery,
)
from hazard_api.models.media_types import MEDIA_TYPES, REPORT_HEADERS
from hazard_api.models.openapi import describe_errors, describe_result_file
from hazard_api.models.problems import CodedHttpError
from hazard_api.models.requests import RequestModel, get_supplied_values
from hazard_api.routes.downloads import stream_file
from hazard_api.routes.jobs import PRIVATE_HEADERS, get_job_record
from hazard_api.routes.query_route import QueryModelRoute
from hazard_api.state import get_service

router = APIRouter(tags=["Jobs"], route_class=QueryModelRoute)

_VIEW_ERRORS = describe_errors(404, 409, 413)

_Selection = Annotated[SelectionQuery, Query()]


class _RowQuery(RequestModel):
    row_id: int


class _ValuesQuery(SelectionQuery):
    column: str = Field(min_length=1)


@router.get(
    "/v1/jobs/{job_id}/rows",
    operation_id="list_job_rows",
    response_model=RowFeatureCollection,
    response_class=GeoJsonResponse,
    responses=_VIEW_ERRORS,
)
async def list_rows(
    request: Request, query: Annotated[RowsQuery, Query()], job_id: str
) -> Response:
    """Return a page of the selected rows as GeoJSON features, with `numberMatched`."""
    return await _respond_with_json(request, job_id, result_views.serialize_rows, query, "geojson")


@router.get(
    "/v1/jobs/{job_id}/summary",
    operation_id="summarize_job_rows",
    response_model=ScreenSummaryResponse,
    responses=_VIEW_ERRORS,
)
async def summarize_rows(request: Request, query: _Selection, job_id: str) -> Response:
    """Return the counts, groups and notices of the selected rows."""
    return await _respond_with_json(request, job_id, result_views.serialize_summary, query)


@router.get(
    "/v1/jobs/{job_id}/result",
    operation_id="download_job_result",
    response_class=Response,
    responses=describe_result_file() | _VIEW_ERRORS,
)
async def download_result(
    request: Request, query: Annotated[ResultQuery, Query()], job_id: str
) -> Response:
    """Return the selected rows as a file, in any output format."""
    record = await _get_succeeded_record(request, job_id)
    arguments = get_supplied_values(query)
    arguments["output_format"] = arguments.pop("format", record.output_format)
    with ExitStack() as cleanup:
        directory = cleanup.enter_context(create_temp_directory("view"))
        arguments |= {"directory": directory, "file_stem": record.file_stem}
        path, summary = await _read_view(
            request, job_id, result_views.write_result, directory, arguments, is_export=True
        )
        headers = {"X-Hazard-Summary": format_summary_header(summary)} | PRIVATE_HEADERS
        return stream_file(path, headers, cleanup)


@router.get(
    "/v1/jobs/{job_id}/brief",
    operation_id="get_job_brief",
    response_class=HTMLResponse,
    responses=_VIEW_ERRORS,
)
async def get_brief(request: Request, query: _Selection, job_id: str) -> Response:
    """Return the one-page brief of the selected rows."""
    return await _respond_with_html(request, job_id, result_views.render_brief, query)


@router.get(
    "/v1/jobs/{job_id}/report",
    operation_id="get_job_report",
    response_class=HTMLResponse,
    responses=_VIEW_ERRORS,
)
async def get_report(request: Request, query: _Selection, job_id: str) -> Response:
    """Return the full report of the selected rows."""
    return await _respond_with_html(request, job_id, result_views.render_report, query)


@router.get("/v1/views/jobs/{job_id}/points", include_in_schema=False)
async def list_points(request: Request, query: _Selection, job_id: str) -> Response:
    """Return the markers of the page's map."""
    return await _respond_with_json(request, job_id, result_views.serialize_points, query)


@router.get("/v1/views/jobs/{job_id}/row", include_in_schema=False)
async def get_row(request: Request, query: Annotated[_RowQuery, Query()], job_id: str) -> Response:
    """Return the row of a marker that was clicked on the page's map."""
    return await _respond_with_json(request, job_id, result_views.serialize_row, query)


@router.get("/v1/views/jobs/{job_id}/values", include_in_schema=False)
async def list_values(
    request: Request, query: Annotated[_ValuesQuery, Query()], job_id: str
) -> Response:
    """Return the values that the page's filter offers for a column."""
    return await _respond_with_json(request, job_id, result_views.serialize_values, query)


async def _get_succeeded_record(request: Request, job_id: str) -> JobRecord:
    record = await get_job_record(request, job_id)
    if record.status == "failed":
        detail = "The job failed, so it has no result. Its `error` gives the cause."
        raise CodedHttpError(409, "job_failed", detail)
    if record.status != "succeeded":
        detail = f"The job is {record.status}. Wait until its `status` is succeeded."
        raise CodedHttpError(409, "job_not_finished", detail, {"Retry-After": "1"})
    return record


async def _respond_with_json(
    request: Request,
    job_id: str,
    view: Callable[..., bytes],
    query: RequestModel,
    format_name: str = "json",
) -> Response:
    await _get_succeeded_record(request, job_id)
    with create_temp_directory("view") as directory:
        content = await _read_view(request, job_id, view, directory, get_supplied_values(query))
    return Response(content, headers=PRIVATE_HEADERS, media_type=MEDIA_TYPES[format_name])


async def _respond_with_html(
    request: Request, job_id: str, view: Callable[..., str], query: SelectionQuery
) -> Response:
    await _get_succeeded_record(request, job_id)
    with create_temp_directory("view") as directory:
        arguments = get_supplied_values(query)
        html = await _read_view(request, job_id, view, directory, arguments, is_export=True)
    return HTMLResponse(html, headers=PRIVATE_HEADERS | REPORT_HEADERS)


async def _read_view[T](
    request: Request,
    job_id: str,
    view: Callable[..., T],
    temp_directory: Path,
    arguments: dict[str, Any],
    is_export: bool = False,
) -> T:
    service = get_service(request)
    queue = service.export_queue if is_export else service.query_queue
    result_path = service.jobs.store.get_result_path(job_id)
    await anext(request.stream())  # a GET has one empty message before the client's disconnect
    task = queue.run_task(result_views.read_view, result_path, view, temp_directory, arguments)
    try:
        return await run_while_connected(request, task)
    except Exception:
        await get_job_record(request, job_id)  # raises 404 if the job was deleted during the read
        raise
