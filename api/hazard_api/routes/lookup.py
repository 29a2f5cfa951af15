"""`GET` and `POST /v1/lookup`."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response

import hazard
from hazard_api.input_errors import combine_input_errors, list_site_errors
from hazard_api.models.openapi import describe_errors, describe_request_body
from hazard_api.models.parsing import MAX_SMALL_BODY_BYTES, parse_json_body
from hazard_api.models.requests import LookupBody, LookupQuery, RequestModel, get_supplied_values
from hazard_api.models.responses import LookupResponse
from hazard_api.models.result_types import serialize_json
from hazard_api.routes.error_listing import BLOCKING_INPUTS, create_site_route_class
from hazard_api.settings import Settings
from hazard_api.state import ServiceState, get_service

router = APIRouter(tags=["Sites"], route_class=create_site_route_class(LookupBody))

_EXAMPLE_RING = [[-95.9935, 36.1537], [-95.9927, 36.1537], [-95.9927, 36.1543], [-95.9935, 36.1543]]
_EXAMPLES: dict[str, Any] = {
    "by_footprint": {
        "footprint": {"type": "Polygon", "coordinates": [[*_EXAMPLE_RING, _EXAMPLE_RING[0]]]},
        "risk_category": "IV",
        "essential": True,
        "exposure": "B",
    },
    "by_address": {"address": "Tulsa, OK", "risk_category": "IV", "ae_ft2": 50000, "exposure": "B"},
}


@router.get(
    "/v1/lookup",
    operation_id="look_up_a_site",
    response_model=LookupResponse,
    responses=describe_errors(502),
)
async def look_up_site(request: Request, query: Annotated[LookupQuery, Query()]) -> Response:
    """Return VT, V and whether tornado design is required, for coordinates or an address."""
    result = await _dispatch_lookup(get_service(request), get_supplied_values(query))
    return _build_response(result)


@router.post(
    "/v1/lookup",
    operation_id="look_up_a_footprint",
    response_model=LookupResponse,
    responses=describe_errors(408, 413, 502),
    openapi_extra=describe_request_body("LookupBody", **_EXAMPLES),
)
async def look_up_footprint(request: Request, query: Annotated[RequestModel, Query()]) -> Response:
    """Look up a site whose inputs are in the body, which may include a `footprint`."""
    service = get_service(request)
    body = await request.body()
    if len(body) > MAX_SMALL_BODY_BYTES:
        result = await service.run_in_process(_parse_and_run_lookup, body, service.settings)
    else:
        result = await _dispatch_lookup(service, _parse_site(body))
    return _build_response(result)


async def _dispatch_lookup(service: ServiceState, site: dict[str, Any]) -> dict[str, Any]:
    may_block = not BLOCKING_INPUTS.isdisjoint(site)
    options = _pop_options(site, service.settings)
    coalescer = service.coalescers.get(options["source"])
    if coalescer and not may_block:
        return await coalescer.submit_site(site)
    return await service.run_in_thread(options, _run_lookup, site, options)


def _parse_and_run_lookup(body: bytes, settings: Settings) -> dict[str, Any]:
    site = _parse_site(body)
    options = _pop_options(site, settings)
    return _run_lookup(site, options)


def _parse_site(body: bytes) -> dict[str, Any]:
    return get_supplied_values(parse_json_body(LookupBody, body))


def _pop_options(site: dict[str, Any], settings: Settings) -> dict[str, Any]:
    """Remove and return the inputs that `hazard.lookup_many` takes for all sites together."""
    return settings.pop_source_options(site) | {"mri_yr": site.pop("mri_yr", None)}


def _run_lookup(site: dict[str, Any], options: dict[str, Any]) -> dict[str, Any]:
    return hazard.lookup_many([site], details=True, **options)[0]


def _build_response(result: dict[str, Any]) -> Response:
    if "problem_field" in result:
        raise combine_input_errors(list_site_errors(result))
    return Response(serialize_json(LookupResponse, result), media_type="application/json")
