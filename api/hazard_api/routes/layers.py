"""`GET /v1/layers`, and each layer's tiles and features."""

from functools import lru_cache
from typing import Annotated, Any

from fastapi import APIRouter, HTTPException, Path, Query, Request, Response
from pydantic import FiniteFloat

import hazard
from hazard_api.jobs import tiles
from hazard_api.jobs.view_contours import compute_view_contours
from hazard_api.models.geojson import GeoJsonResponse
from hazard_api.models.media_types import MEDIA_TYPES
from hazard_api.models.openapi import describe_errors, describe_file_response
from hazard_api.models.responses import LayerCatalog, LayerFeatureCollection, LayerMetadata
from hazard_api.models.result_types import serialize_json
from hazard_api.state import get_service

router = APIRouter(tags=["Layers"])

# A map view can extend past the antimeridian.
Degrees = Annotated[float, Query(ge=-720, le=720)]
_LayerId = Annotated[
    str, Path(description="An `id` from /v1/layers.", examples=["vt_3000yr_100000ft2"])
]
# The page passes the `levels_mph` that `get_view_contours` returned.
_ViewLevels = Annotated[
    list[FiniteFloat] | None, Query(max_length=tiles.MAX_VIEW_LEVELS, include_in_schema=False)
]
_CACHE_HEADERS = {"Cache-Control": "private, max-age=600"}
_render_cached_tile = lru_cache(maxsize=4096)(tiles.render_tile)  # a tile is about 2 kB


@router.get("/v1/layers", operation_id="list_layers", responses=describe_errors())
async def list_layers(request: Request) -> LayerCatalog:
    """List the map layers, with their sources, legends and URLs."""
    layers = get_service(request).layers
    base_url = str(request.base_url)
    return LayerCatalog(
        pack_name=layers.pack_name,
        pack_version=layers.pack_version,
        origin=layers.origin,
        layers=[_describe_layer(layers, layer_id, base_url) for layer_id in layers.layers],
    )


@router.get(
    "/v1/layers/{layer}/tiles/{z}/{x}/{y}.png",
    operation_id="get_a_tile",
    response_class=Response,
    responses=describe_file_response("image/png") | describe_errors(404),
)
async def get_tile(
    request: Request,
    layer: _LayerId,
    z: Annotated[int, Path(ge=0, le=tiles.MAX_ZOOM, examples=[4])],
    x: Annotated[int, Path(ge=0, examples=[3])],
    y: Annotated[int, Path(ge=0, examples=[6])],
    level: _ViewLevels = None,
) -> Response:
    """Return a Web Mercator tile of a speed layer. It is transparent where there is no data."""
    service = get_service(request)
    _require_layer(service.layers, layer)
    if max(x, y) >= 2**z:
        raise HTTPException(404, f"At zoom {z}, x and y must be from 0 to {2**z - 1}.")
    view_levels_mph = tuple(sorted(level or ()))
    png = await service.run_in_map_thread(
        _render_cached_tile, service.layers, layer, z, x, y, view_levels_mph
    )
    return Response(png, headers=_CACHE_HEADERS, media_type="image/png")


@router.get(
    "/v1/layers/{layer}/features.geojson",
    operation_id="get_features",
    response_model=LayerFeatureCollection,
    response_class=GeoJsonResponse,
    responses=describe_errors(404),
)
async def get_features(request: Request, layer: _LayerId) -> Response:
    """Return a speed layer's contours or a region's polygons, simplified for display."""
    service = get_service(request)
    _require_layer(service.layers, layer)
    content = await service.run_in_map_thread(_serialize_features, service.layers, layer)
    return Response(content, headers=_CACHE_HEADERS, media_type=MEDIA_TYPES["geojson"])


@router.get("/v1/layers/{layer}/view", include_in_schema=False)
async def get_view_contours(
    request: Request, layer: _LayerId, west: Degrees, south: Degrees, east: Degrees, north: Degrees
) -> dict[str, Any] | None:
    """Return finer contours for the page's current map view, or null if it needs none."""
    service = get_service(request)
    _require_layer(service.layers, layer)
    bounds = (west, south, east, north)
    return await service.run_in_map_thread(compute_view_contours, service.layers, layer, bounds)


def _require_layer(layers: hazard.MapLayers, layer_id: str) -> None:
    if layer_id not in layers.layers:
        raise HTTPException(404, f"Unknown layer {layer_id[:60]!r}. Use an id from /v1/layers.")


@lru_cache(maxsize=64)
def _serialize_features(layers: hazard.MapLayers, layer_id: str) -> bytes:
    return serialize_json(LayerFeatureCollection, layers.features(layer_id))


def _describe_layer(layers: hazard.MapLayers, layer_id: str, base_url: str) -> LayerMetadata:
    layer = layers.layers[layer_id]
    url = f"{base_url}v1/layers/{layer_id}"
    is_speed_layer = bool(layer.levels_mph)
    return LayerMetadata.model_validate(
        {
            "id": layer_id,
            "kind": layer.kind,
            "title": layer.title,
            "source": layer.source,
            "risk_category": layer.risk_category,
            "mri_yr": layer.mri_yr,
            "ae_ft2": layer.ae_ft2,
            "legend": tiles.build_legend(layer.kind, layer.levels_mph) if is_speed_layer else None,
            "tiles": url + "/tiles/{z}/{x}/{y}.png" if is_speed_layer else None,
            "features": url + "/features.geojson",
        }
    )
