"""`POST /v1/pressures`, in each of its output formats."""

from typing import Annotated, Any, Literal, get_args

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import HTMLResponse
from pydantic import Field

import hazard
from hazard_api.jobs.concurrency import run_while_connected
from hazard_api.models.media_types import MEDIA_TYPES, REPORT_HEADERS
from hazard_api.models.openapi import describe_errors, describe_file_response, describe_request_body
from hazard_api.models.requests import ServiceInputs, create_format_field, get_supplied_values
from hazard_api.models.responses import PressureResponse, SiPressureResponse
from hazard_api.models.result_types import serialize_json
from hazard_api.routes.query_route import QueryModelRoute
from hazard_api.settings import PUBLIC_SITE_DATA, Settings
from hazard_api.state import get_service

router = APIRouter(tags=["Pressures"], route_class=QueryModelRoute)

_ZoneFormat = Literal["geojson", "gpkg", "dxf"]
_ReportDetail = Literal["summary", "full"]
_ZONE_FORMATS = get_args(_ZoneFormat)
_MEDIA_TYPES_BY_FORMAT = MEDIA_TYPES | {"storeys": MEDIA_TYPES["csv"]}
# The keys of [site] that select a source, and so must be allowed by the server's settings.
_SITE_SOURCE_KEYS = ("source", "dem", "land_cover")
_EXAMPLE = {
    "site": {
        "address": "Tulsa, OK",
        "risk_category": "IV",
        "essential": True,
        "exposure": "B",
        "vt_mph": 107,
        "v_mph": 120,
    },
    "building": {
        "length_ft": 200,
        "width_ft": 175,
        "mean_roof_height_ft": 70,
        "roof": "flat",
        "parapet_height_ft": 4,
        "enclosure": "enclosed",
        "glazing_protected": True,
    },
    "components": [{"name": "window", "surface": "wall", "area_ft2": 80}],
}
_REQUEST_BODY = describe_request_body("BuildingFile", hospital=_EXAMPLE)
_ERRORS = describe_errors(408, 413, 502)
_NO_ESCAPE_FORMULAS_HELP = "In CSV, write text that starts with =, +, - or @ unchanged."
_REPORT_DETAIL_HELP = (
    "In HTML, `summary` has the design values, and `full` adds the calculation trace. The default "
    "is the full report, or only the file's `report.sections`."
)


class PressureQuery(ServiceInputs):
    """The calculation options that every output format shares."""

    asd: bool = Field(False, description="Allowable stress design: 0.6 times strength level.")
    include_tornado: bool = Field(
        False, description="Calculate tornado loads even if they are not required."
    )
    compare_codes: bool = Field(
        False, description="Compare a rectangular building under international codes."
    )


class _UnitsQuery(PressureQuery):
    si: bool = Field(False, description="Use SI units.")


class _HtmlQuery(_UnitsQuery):
    report_detail: _ReportDetail | None = Field(None, description=_REPORT_DETAIL_HELP)


class _CsvQuery(_UnitsQuery):
    no_escape_formulas: bool = Field(False, description=_NO_ESCAPE_FORMULAS_HELP)


class _ZonesQuery(_UnitsQuery):
    format: _ZoneFormat = Field("geojson", description="GeoJSON, GeoPackage or DXF.")


class _AnyFormatQuery(PressureQuery):
    format: Literal["json", "html", "csv", "storeys", _ZoneFormat] = create_format_field(
        "json", "`html`, `csv`, `storeys`, `geojson`, `gpkg` or `dxf`"
    )
    si: bool = create_format_field(False, "`true`")
    report_detail: _ReportDetail | None = Field(None, description=_REPORT_DETAIL_HELP)
    no_escape_formulas: bool = Field(False, description=_NO_ESCAPE_FORMULAS_HELP)


@router.post(
    "/v1/pressures",
    operation_id="calculate_pressures",
    response_model=PressureResponse,
    responses=_ERRORS,
    openapi_extra=_REQUEST_BODY,
)
async def calculate_pressures(
    request: Request, query: Annotated[_AnyFormatQuery, Query()]
) -> Response:
    """Calculate the wind and tornado design pressures of a building file.

    The body is JSON, or TOML with the content type `application/toml`. With `format` or `si` in
    the query, this route responds as the route for that format does.
    """
    return await _handle_pressures(request, query)


@router.post(
    "/v1/pressures/si",
    operation_id="calculate_pressures_in_si",
    response_model=SiPressureResponse,
    responses=_ERRORS,
    openapi_extra=_REQUEST_BODY,
)
async def calculate_pressures_in_si(
    request: Request, query: Annotated[PressureQuery, Query()]
) -> Response:
    """Calculate the pressures in SI units. Keys end in their unit, so `qh_psf` becomes `qh_pa`."""
    return await _handle_pressures(request, query, si=True)


@router.post(
    "/v1/pressures.html",
    operation_id="report_pressures",
    response_class=HTMLResponse,
    responses=_ERRORS,
    openapi_extra=_REQUEST_BODY,
)
async def create_calculation_report(
    request: Request, query: Annotated[_HtmlQuery, Query()]
) -> Response:
    """Return the calculation report as one self-contained HTML page."""
    return await _handle_pressures(request, query, format="html")


@router.post(
    "/v1/pressures.csv",
    operation_id="tabulate_pressures",
    response_class=Response,
    responses=describe_file_response("text/csv") | _ERRORS,
    openapi_extra=_REQUEST_BODY,
)
async def export_pressures(request: Request, query: Annotated[_CsvQuery, Query()]) -> Response:
    """Return the pressure rows as CSV."""
    return await _handle_pressures(request, query, format="csv")


@router.post(
    "/v1/pressures/storeys.csv",
    operation_id="tabulate_storeys",
    response_class=Response,
    responses=describe_file_response("text/csv") | _ERRORS,
    openapi_extra=_REQUEST_BODY,
)
async def export_story_forces(request: Request, query: Annotated[_CsvQuery, Query()]) -> Response:
    """Return the story forces of each load case as CSV, for the diaphragms of an analysis model."""
    return await _handle_pressures(request, query, format="storeys")


@router.post(
    "/v1/pressures/zones",
    operation_id="draw_zones",
    response_class=Response,
    responses={200: {"content": {MEDIA_TYPES[name]: {} for name in _ZONE_FORMATS}}} | _ERRORS,
    openapi_extra=_REQUEST_BODY,
)
async def export_zones(request: Request, query: Annotated[_ZonesQuery, Query()]) -> Response:
    """Return the C&C zones and their pressures, georeferenced if the site has a footprint."""
    return await _handle_pressures(request, query, format=query.format)


def calculate_building(
    building: dict[str, Any], query: PressureQuery, settings: Settings
) -> hazard.PressureResult:
    """Calculate a building's pressures, using only sources that the settings allow.

    Args:
        building: A parsed building file. Its source keys are removed from `site` in place.
        query: The calculation options.
        settings: The server's settings.

    Returns:
        The calculation's result.

    Raises:
        InputError: If the building is invalid, or selects a source that is not allowed.
    """
    site = building.get("site")
    site_sources = {}
    if isinstance(site, dict):
        site_sources = {key: site.pop(key) for key in _SITE_SOURCE_KEYS if key in site}
    try:
        options = settings.pop_source_options(site_sources | get_supplied_values(query))
    except hazard.InputError as error:
        if error.field in PUBLIC_SITE_DATA:
            error.field = f"site.{error.field}"
        raise
    return hazard.pressures(
        building,
        asd=query.asd,
        include_tornado=query.include_tornado,
        compare_codes=query.compare_codes,
        **options,
    )


async def _handle_pressures(request: Request, query: PressureQuery, **overrides: Any) -> Response:
    service = get_service(request)
    body = await request.body()
    file_name = "body.toml" if "toml" in request.headers.get("content-type", "") else "body.json"
    full_query = _AnyFormatQuery(**get_supplied_values(query) | overrides)
    job = service.run_in_process(_render_pressures, body, file_name, full_query, service.settings)
    content = await run_while_connected(request, job)
    media_type = _MEDIA_TYPES_BY_FORMAT[full_query.format]
    return Response(content, headers=REPORT_HEADERS, media_type=media_type)


def _render_pressures(
    body: bytes, file_name: str, query: _AnyFormatQuery, settings: Settings
) -> bytes | str:
    # A building that is passed as a mapping, unlike a file on disk, cannot refer to other files.
    try:
        building = hazard.parse_building(body, file_name)
    except hazard.InputError as error:
        error.field = "body"
        raise
    result = calculate_building(building, query, settings)
    if query.format == "html":
        return result.to_html(si=query.si, report_detail=query.report_detail)
    if query.format == "csv":
        return result.to_csv(si=query.si, no_escape_formulas=query.no_escape_formulas)
    if query.format == "storeys":
        return result.to_storeys(si=query.si, no_escape_formulas=query.no_escape_formulas)
    if query.format in _ZONE_FORMATS:
        return result.to_zones(query.format, si=query.si)
    response_type = SiPressureResponse if query.si else PressureResponse
    return serialize_json(response_type, result.to_dict(si=query.si))
