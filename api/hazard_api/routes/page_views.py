"""`/v1/views/*`: results in the form that the page displays.

These routes are not part of the public API. Each counts as a full request toward the rate limit.
"""

from typing import Any

import shapely
from fastapi import APIRouter, Request, Response
from pydantic import Field
from pydantic_core import to_json

import hazard
from hazard_api.jobs.cad_outlines import read_cad_outlines
from hazard_api.models.parsing import MAX_SMALL_BODY_BYTES, parse_json_body
from hazard_api.models.requests import LookupBody, RequestModel, get_supplied_values
from hazard_api.routes.pressures import PressureQuery, calculate_building
from hazard_api.settings import Settings
from hazard_api.state import get_service

router = APIRouter(prefix="/v1/views", include_in_schema=False)

# The fields of a `PressureResult` that the page reads, as Pydantic's `include` argument.
_DISPLAYED_FIELDS: dict[str, Any] = {
    "site": True,
    "qh_psf": True,
    "qht_psf": True,
    "v_mph": True,
    "v_source": True,
    "vt_mph": True,
    "vt_source": True,
    "enclosure": True,
    "essential": True,
    "exposure": True,
    "notices": True,
    "preliminary": True,
    "assumed_inputs": True,
    "uncovered_items": True,
    "plan": {"polygons_ft", "origin_lat", "origin_lon", "x_axis_deg"},
    "shelter": {"speed_mph", "level", "qh_psf", "qht_psf"},
}


class _LoadsViewBody(RequestModel):
    file: dict[str, Any]
    sections: list[str] = Field(max_length=100)
    si: bool = False
    asd: bool = False


@router.post("/site")
async def get_site_view(request: Request) -> Response:
    """Return a lookup, with its footprint's polygons in WGS 84 and the nearest place names."""
    service = get_service(request)
    body = await request.body()
    if len(body) > MAX_SMALL_BODY_BYTES:
        result = await service.run_in_process(_parse_and_look_up_site, body, service.settings)
    else:
        arguments = _parse_lookup_arguments(body, service.settings)
        result = await service.run_in_thread(arguments, _look_up_site, arguments)
    lat, lon = result["site_lat"], result["site_lon"]
    nearby_names = {}
    if lat is not None and not result["place"]:
        # The lambda also loads `labels` off the event loop.
        nearby_names = await service.run_in_map_thread(
            lambda: service.layers.labels.describe_location(lat, lon)
        )
    return _build_response(result | {"near": nearby_names})


@router.post("/loads")
async def get_loads_view(request: Request) -> Response:
    """Return a building's main results, and the requested sections of its report."""
    service = get_service(request)
    body = await request.body()
    return _build_response(await service.run_in_process(_build_loads_view, body, service.settings))


@router.post("/cad-outlines")
async def get_cad_outlines(request: Request, si: bool = False) -> Response:
    """Return the closed outlines of the DXF drawing in the body."""
    body = await request.body()
    return _build_response(await get_service(request).run_in_process(read_cad_outlines, body, si))


def _parse_lookup_arguments(body: bytes, settings: Settings) -> dict[str, Any]:
    site = get_supplied_values(parse_json_body(LookupBody, body))
    source_options = settings.pop_source_options(site)
    return source_options | site


def _parse_and_look_up_site(body: bytes, settings: Settings) -> dict[str, Any]:
    return _look_up_site(_parse_lookup_arguments(body, settings))


def _look_up_site(arguments: dict[str, Any]) -> dict[str, Any]:
    result = hazard.lookup(**arguments)
    # Twice, because a collection may contain MultiPolygons.
    parts = shapely.get_parts(shapely.get_parts(result.footprint))
    return result.to_dict() | {"outlines": [shapely.geometry.mapping(part) for part in parts]}


def _build_loads_view(body: bytes, settings: Settings) -> dict[str, Any]:
    view = parse_json_body(_LoadsViewBody, body)
    query = PressureQuery.model_validate({"asd": view.asd})
    result = calculate_building(view.file, query, settings)
    building = hazard.BuildingFile(**view.file)
    heights_ft = [structure.height_ft for _, structure in building.iter_freestanding_structures()]
    if result.dimensions:
        heights_ft.append(result.dimensions.mean_roof_height_ft)
    return result.model_dump(mode="json", include=_DISPLAYED_FIELDS) | {
        "height_ft": max(heights_ft),
        "sheets": result.to_sheets(si=view.si, only=view.sections),
    }


def _build_response(content: Any) -> Response:
    return Response(to_json(content), media_type="application/json")
