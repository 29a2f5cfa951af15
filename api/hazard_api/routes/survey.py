"""`GET` and `POST /v1/survey`."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import HTMLResponse

import hazard
from hazard_api.jobs.concurrency import run_while_connected
from hazard_api.models.media_types import REPORT_HEADERS
from hazard_api.models.openapi import describe_errors, describe_request_body
from hazard_api.models.parsing import MAX_SMALL_BODY_BYTES, parse_json_body
from hazard_api.models.requests import (
    RequestModel,
    SurveyBody,
    SurveyQuery,
    create_format_field,
    get_supplied_values,
)
from hazard_api.models.responses import SurveyResponse
from hazard_api.models.result_types import serialize_json
from hazard_api.routes.error_listing import create_site_route_class
from hazard_api.settings import Settings
from hazard_api.state import get_service

router = APIRouter(tags=["Surveys"], route_class=create_site_route_class(SurveyBody))

_POST_OPTIONS: dict[str, Any] = {
    "responses": describe_errors(408, 413, 502),
    "openapi_extra": describe_request_body(
        "SurveyBody", by_address={"address": "Missoula, MT", "height_ft": 45}
    ),
}


class _SurveyFormatQuery(RequestModel):
    format: Literal["json", "html"] = create_format_field("json", "`html`")


class _SurveyQueryWithFormat(_SurveyFormatQuery, SurveyQuery):
    pass


@router.get(
    "/v1/survey",
    operation_id="survey_a_site",
    response_model=SurveyResponse,
    responses=describe_errors(502),
)
async def survey_site(
    request: Request, query: Annotated[_SurveyQueryWithFormat, Query()]
) -> Response:
    """Return V and VT for every risk category, and Ke, exposure and Kzt from terrain analysis.

    By default, the analysis uses the server's DEM, land cover and footprint files.
    """
    site = get_supplied_values(query)
    as_html = site.pop("format") == "html"
    return await _handle_site(request, site, as_html)


@router.get(
    "/v1/survey.html",
    operation_id="report_a_site",
    response_class=HTMLResponse,
    responses=describe_errors(502),
)
async def create_site_report(request: Request, query: Annotated[SurveyQuery, Query()]) -> Response:
    """Return the survey as one printable page, like `/v1/survey?format=html`."""
    return await _handle_site(request, get_supplied_values(query), as_html=True)


@router.post(
    "/v1/survey", operation_id="survey_a_footprint", response_model=SurveyResponse, **_POST_OPTIONS
)
async def survey_footprint(
    request: Request, query: Annotated[_SurveyFormatQuery, Query()]
) -> Response:
    """Survey a site whose inputs are in the body, which may include a `footprint`."""
    return await _handle_body(request, as_html=query.format == "html")


@router.post(
    "/v1/survey.html",
    operation_id="report_a_footprint",
    response_class=HTMLResponse,
    **_POST_OPTIONS,
)
async def create_footprint_report(
    request: Request, query: Annotated[RequestModel, Query()]
) -> Response:
    """Return the survey of the site in the body as one printable page."""
    return await _handle_body(request, as_html=True)


async def _handle_body(request: Request, as_html: bool) -> Response:
    body = await request.body()
    if len(body) <= MAX_SMALL_BODY_BYTES:
        return await _handle_site(request, _parse_site(body), as_html)
    service = get_service(request)
    job = service.run_in_process(_parse_and_run_survey, body, service.settings, as_html)
    return _build_response(await run_while_connected(request, job), as_html)


async def _handle_site(request: Request, site: dict[str, Any], as_html: bool) -> Response:
    service = get_service(request)
    arguments = _build_arguments(site, service.settings)
    content = await service.run_in_thread(arguments, _run_survey, arguments, as_html)
    return _build_response(content, as_html)


def _parse_site(body: bytes) -> dict[str, Any]:
    return get_supplied_values(parse_json_body(SurveyBody, body))


def _build_arguments(site: dict[str, Any], settings: Settings) -> dict[str, Any]:
    inputs = settings.local_site_data | site
    source_options = settings.pop_source_options(inputs)
    return source_options | inputs


def _parse_and_run_survey(body: bytes, settings: Settings, as_html: bool) -> bytes | str:
    return _run_survey(_build_arguments(_parse_site(body), settings), as_html)


def _run_survey(arguments: dict[str, Any], as_html: bool) -> bytes | str:
    ae_basis = arguments.pop("ae_basis", None)
    result = hazard.survey(**arguments)
    return (
        result.to_html(ae_basis=ae_basis)
        if as_html
        else serialize_json(SurveyResponse, result.to_dict())
    )


def _build_response(content: bytes | str, as_html: bool) -> Response:
    if as_html:
        return HTMLResponse(content, headers=REPORT_HEADERS)
    return Response(content, media_type="application/json")
