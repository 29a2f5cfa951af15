"""Serve the map page, its static files and its settings."""

import mimetypes
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from fastapi import APIRouter, FastAPI, Request, Response
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles

import hazard
from hazard_api.models.requests import LookupBody
from hazard_api.settings import Settings
from hazard_api.state import get_service

router = APIRouter(include_in_schema=False)

_PAGE_DIRECTORY = Path(__file__).parents[1] / "page"
# Without revalidation, a browser could mix old and new modules after an upgrade.
_REVALIDATE_HEADERS = {"Cache-Control": "no-cache"}


class _RevalidatedStaticFiles(StaticFiles):
    def file_response(self, *arguments: Any, **options: Any) -> Response:
        response = super().file_response(*arguments, **options)
        response.headers.update(_REVALIDATE_HEADERS)
        return response


def mount_static_files(app: FastAPI) -> None:
    """Mount Leaflet at /leaflet, and the page's files at /page."""
    # The Windows registry often maps .js to text/plain, which browsers reject for a module.
    mimetypes.add_type("text/javascript", ".js")
    leaflet_directory = str(files("xstatic.pkg.leaflet") / "data")
    app.mount("/leaflet", StaticFiles(directory=leaflet_directory))
    app.mount("/page", _RevalidatedStaticFiles(directory=_PAGE_DIRECTORY))


@router.api_route("/", methods=["GET", "HEAD"])
async def get_page(request: Request) -> Response:
    """Return the page, with a content security policy that allows the configured basemaps."""
    basemaps = _describe_basemaps(get_service(request).settings)
    tile_urls = [urlsplit(basemap["tiles"]) for basemap in basemaps.values()]
    tile_origins = " ".join(f"{url.scheme}://{url.netloc}" for url in tile_urls)
    # A report that the page opens inherits this policy, and its styles are inline.
    policy = (
        f"default-src 'self'; img-src 'self' data: {tile_origins}; style-src 'self' 'unsafe-inline'; "
        "base-uri 'none'; object-src 'none'; form-action 'self'"
    )
    headers = {"Content-Security-Policy": policy, "Referrer-Policy": "strict-origin"}
    return FileResponse(_PAGE_DIRECTORY / "index.html", headers=headers | _REVALIDATE_HEADERS)


@router.get("/page-settings.json")
async def get_page_settings(request: Request) -> dict[str, Any]:
    """Return the server settings and the schemas that the page needs at startup."""
    settings = get_service(request).settings
    return {
        "needs_key": bool(settings.api_keys),
        "is_default_source_online": settings.source == "asce",
        **settings.offers,
        "basemaps": _describe_basemaps(settings),
        "max_upload_mb": settings.max_upload_mb,
        "building_schema": _get_building_schema(),
        "lookup_inputs": list(LookupBody.model_fields),
    }


def _describe_basemaps(settings: Settings) -> dict[str, dict[str, Any]]:
    basemaps: dict[str, dict[str, Any]] = {
        "street": {
            "tiles": settings.street_tiles,
            "credit": settings.street_credit,
            "max_zoom": settings.street_max_zoom,
        },
        "imagery": {
            "tiles": settings.imagery_tiles,
            "credit": settings.imagery_credit,
            "max_zoom": settings.imagery_max_zoom,
        },
    }
    return {name: basemap for name, basemap in basemaps.items() if basemap["tiles"] != "off"}


@cache
def _get_building_schema() -> dict[str, Any]:
    return hazard.BuildingFile.model_json_schema()
