"""`POST /v1/lookup/batch`."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Request, Response

import hazard
from hazard_api.jobs.concurrency import run_while_connected
from hazard_api.models.feature_sites import BatchCollection
from hazard_api.models.geojson import GeoJsonResponse
from hazard_api.models.media_types import MEDIA_TYPES
from hazard_api.models.openapi import describe_errors, describe_request_body
from hazard_api.models.parsing import MAX_SMALL_BODY_BYTES, parse_json_object, validate_inputs
from hazard_api.models.requests import (
    BatchBody,
    BatchOptions,
    BatchSite,
    RequestModel,
    create_format_field,
    get_supplied_values,
)
from hazard_api.models.responses import BatchFeatureCollection, BatchResponse
from hazard_api.models.result_types import serialize_json
from hazard_api.routes.query_route import QueryModelRoute
from hazard_api.settings import Settings
from hazard_api.state import get_service

router = APIRouter(tags=["Sites"], route_class=QueryModelRoute)

# A detailed result is several times larger, so the site limit is divided by this.
_DETAILS_LIMIT_DIVISOR = 10
_EXAMPLE = {
    "sites": [
        {"id": "hospital", "lat": 36.15, "lon": -95.99, "risk_category": "IV", "ae_ft2": 50000},
        {"id": "school", "address": "Boise, ID", "risk_category": "III"},
        {"id": "invalid", "lat": 36.15, "lon": 95.99, "risk_category": "IV"},
    ]
}
_COLLECTION_EXAMPLE = {
    "type": "FeatureCollection",
    "features": [
        {
            "type": "Feature",
            "id": "hospital",
            "geometry": {"type": "Point", "coordinates": [-95.99, 36.15]},
            "properties": {"use": "hospital", "ae_ft2": 50000},
        }
    ],
}
_ROUTE_OPTIONS: dict[str, Any] = {
    "responses": describe_errors(408, 413, 502),
    "openapi_extra": describe_request_body(
        ("BatchBody", "BatchCollection"),
        three_sites=_EXAMPLE,
        feature_collection=_COLLECTION_EXAMPLE,
    ),
}


class _BatchQuery(RequestModel):
    format: Literal["json", "geojson"] = create_format_field("json", "`geojson`")


@router.post(
    "/v1/lookup/batch",
    operation_id="look_up_many_sites",
    response_model=BatchResponse,
    **_ROUTE_OPTIONS,
)
async def look_up_batch(request: Request, query: Annotated[_BatchQuery, Query()]) -> Response:
    """Return one result for each site, in order. An invalid site is `unknown`, with a `problem`."""
    if "format" in query.model_fields_set:
        as_geojson = query.format == "geojson"
    else:
        as_geojson = MEDIA_TYPES["geojson"] in request.headers.get("accept", "")
    return await _handle_batch(request, as_geojson)


@router.post(
    "/v1/lookup/batch.geojson",
    operation_id="map_many_sites",
    response_model=BatchFeatureCollection,
    response_class=GeoJsonResponse,
    **_ROUTE_OPTIONS,
)
async def look_up_batch_as_geojson(
    request: Request, query: Annotated[RequestModel, Query()]
) -> Response:
    """Return the batch's results as points, like `/v1/lookup/batch?format=geojson`."""
    return await _handle_batch(request, as_geojson=True)


async def _handle_batch(request: Request, as_geojson: bool) -> Response:
    service = get_service(request)
    body = await request.body()
    if len(body) > MAX_SMALL_BODY_BYTES:
        job = service.run_in_process(_parse_and_run_batch, body, service.settings, as_geojson)
        content = await run_while_connected(request, job)
    else:
        batch = _parse_batch(body, service.settings)
        options = service.settings.pop_source_options(get_supplied_values(batch))
        content = await service.run_in_thread(options, _run_batch, batch, options, as_geojson)
    return Response(content, media_type=MEDIA_TYPES["geojson" if as_geojson else "json"])


def _parse_and_run_batch(body: bytes, settings: Settings, as_geojson: bool) -> bytes:
    batch = _parse_batch(body, settings)
    options = settings.pop_source_options(get_supplied_values(batch))
    return _run_batch(batch, options, as_geojson)


def _parse_batch(body: bytes, settings: Settings) -> BatchBody:
    content = parse_json_object(body)
    if "sites" not in content and content.keys() & {"type", "features"}:
        collection = validate_inputs(BatchCollection, content)
        options = {name: getattr(collection, name) for name in BatchOptions.model_fields}
        batch = BatchBody.model_construct(sites=collection.list_sites(), **options)
    else:
        batch = validate_inputs(BatchBody, content)
    max_sites = settings.max_batch_sites
    if batch.details:
        max_sites = max(1, max_sites // _DETAILS_LIMIT_DIVISOR)
    if len(batch.sites) > max_sites:
        raise hazard.LimitError(
            f"The batch has {len(batch.sites):,} sites, but the limit is {max_sites:,}. Split the batch, or upload a file to /v1/jobs.",
            "sites",
        )
    return batch


def _run_batch(batch: BatchBody, options: dict[str, Any], as_geojson: bool) -> bytes:
    extra_fields = _validate_sites(batch.sites)
    results = hazard.lookup_many(batch.sites, details=batch.details, mri_yr=batch.mri_yr, **options)
    for index, fields in extra_fields.items():
        results[index].update(fields)
    if as_geojson:
        features = [_build_feature(result) for result in results]
        collection = {"type": "FeatureCollection", "features": features}
        return serialize_json(BatchFeatureCollection, collection)
    return serialize_json(BatchResponse, {"results": results})


def _validate_sites(sites: list[Any]) -> dict[int, dict[str, Any]]:
    """Replace each site with its validated inputs, and return its `id` and error by index."""
    extra_fields: dict[int, dict[str, Any]] = {}
    for index, site in enumerate(sites):
        if isinstance(site, dict) and type(site.get("id")) in (str, int):
            extra_fields[index] = {"id": site.pop("id")}
        try:
            sites[index] = get_supplied_values(validate_inputs(BatchSite, site))
        except hazard.InputError as error:
            sites[index] = {}  # the verdict of an empty site is `unknown`
            extra_fields.setdefault(index, {}).update(
                problem=str(error),
                problem_field=error.field,
                errors=[{"field": part.field, "detail": str(part)} for part in error.errors],
            )
    return extra_fields


def _build_feature(result: dict[str, Any]) -> dict[str, Any]:
    geometry = None
    if result["site_lat"] is not None:
        geometry = {"type": "Point", "coordinates": [result["site_lon"], result["site_lat"]]}
    feature = {"type": "Feature", "geometry": geometry, "properties": result}
    if "id" in result:
        feature["id"] = result["id"]
    return feature
