"""`/v1/page/*`: autocomplete, map labels and file parsing for the page.

These routes are not part of the public API. Each counts as a tile does toward the rate limit.
"""

import re
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from pydantic import ValidationError
from pydantic_core import to_json

import hazard
from hazard_api.routes.layers import Degrees
from hazard_api.state import get_service

router = APIRouter(prefix="/v1/page", include_in_schema=False)

_MAX_SUGGESTIONS = 6
_MAX_LOCALITY_LABELS = 300
_MAX_COUNTY_LABELS = 400
# The maximum sum of the latitude and longitude differences between two points of one locality.
_SAME_LOCALITY_DEG = 0.4
# The Pydantic error types for which the page's editor has no control. It can show any other error.
_STRUCTURAL_ERROR_TYPES = ("extra_forbidden", "model_type", "list_type")


@router.get("/suggestions")
async def suggest_addresses(
    request: Request, text: Annotated[str, Query(max_length=200)]
) -> Response:
    """Return the localities that start with `text`, or the locality of a ZIP code."""
    service = get_service(request)
    suggestions = await service.run_in_map_thread(_find_suggestions, service.layers, text.strip())
    return _build_response(suggestions)


@router.get("/names")
async def list_map_labels(
    request: Request, west: Degrees, south: Degrees, east: Degrees, north: Degrees
) -> Response:
    """Return the localities and counties in a map view, and those at its center."""
    service = get_service(request)
    bounds = (west, south, east, north)

    def find_labels() -> dict[str, Any]:
        labels = service.layers.labels
        return {
            "localities": labels.find_localities_in_bounds(bounds, _MAX_LOCALITY_LABELS),
            "counties": labels.find_counties_in_bounds(bounds, _MAX_COUNTY_LABELS),
            "center": labels.describe_location((south + north) / 2, (west + east) / 2),
        }

    return _build_response(await service.run_in_map_thread(find_labels))


@router.post("/building-file")
async def convert_building_file(request: Request) -> Response:
    """Convert a TOML or JSON building file to JSON, without opening any file that it names."""
    body = await request.body()
    building = await get_service(request).run_in_process(_normalize_building_file, body)
    return _build_response(building)


def _find_suggestions(layers: hazard.MapLayers, text: str) -> list[dict[str, str]]:
    """Suggest only addresses that a lookup geocodes to the suggested locality."""
    if re.fullmatch(r"\d{5}", text):
        [result] = hazard.lookup_many([{"address": text, "risk_category": "I"}], details=True)
        return [{"address": result["place"]}] if result.get("place") else []
    localities = layers.labels.find_localities_by_prefix(text, 2 * _MAX_SUGGESTIONS)
    addresses = [f"{locality['name']}, {locality['state']}" for locality in localities]
    sites = [{"address": address, "risk_category": "I"} for address in addresses]
    results = hazard.lookup_many(sites)
    suggestions = []
    for address, locality, result in zip(addresses, localities, results, strict=True):
        if result["site_lat"] is None:
            continue
        lat_offset_deg = abs(result["site_lat"] - locality["lat"])
        lon_offset_deg = abs(result["site_lon"] - locality["lon"])
        if lat_offset_deg + lon_offset_deg < _SAME_LOCALITY_DEG:
            county = layers.labels.describe_location(locality["lat"], locality["lon"])["county"]
            suggestions.append({"address": address, "county": county or ""})
    return suggestions[:_MAX_SUGGESTIONS]


def _normalize_building_file(body: bytes) -> dict[str, Any]:
    """Return the file with canonical keys and values, or unchanged if its errors are editable."""
    content = hazard.parse_building(body)
    try:
        building = hazard.BuildingFile.model_validate(content)
    except ValidationError as error:
        is_editable = not any(
            detail["type"] in _STRUCTURAL_ERROR_TYPES or detail["loc"] == ("format_version",)
            for detail in error.errors()
        )
        if content and is_editable:
            return dict(content)
        hazard.pressures(content)  # raises an InputError that names the invalid key
        raise
    tables = building.model_dump(mode="json", exclude_unset=True, exclude_none=True, by_alias=True)
    # The page drops an empty table, but an empty [shelter] requests shelter loads. Add defaults.
    empty_tables = {name for name, table in tables.items() if table == {} and name != "site"}
    defaults = building.model_dump(
        mode="json", include=empty_tables, exclude_none=True, by_alias=True
    )
    return tables | defaults


def _build_response(content: Any) -> Response:
    return Response(to_json(content, inf_nan_mode="strings"), media_type="application/json")
