"""Create the ASGI application."""

import asyncio
import signal
import tempfile
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import FastAPI
from fastapi.middleware.cors import CORSMiddleware
from fastapi_offline import FastAPIOffline

from hazard_api.jobs.parent_process import watch_parent_process
from hazard_api.jobs.temp_directories import delete_abandoned_directories
from hazard_api.middleware.access_control import AccessControlMiddleware
from hazard_api.middleware.body_limits import BodyLimitMiddleware
from hazard_api.middleware.caching import CachingMiddleware
from hazard_api.middleware.cross_site import CrossSiteMiddleware
from hazard_api.middleware.exception_handlers import add_exception_handlers
from hazard_api.middleware.monitoring import MonitoringMiddleware, configure_logging
from hazard_api.middleware.paths import RootPathMiddleware
from hazard_api.middleware.trusted_host import TrustedHostMiddleware
from hazard_api.models.feature_sites import BatchCollection
from hazard_api.models.openapi import API_DESCRIPTION, extend_openapi
from hazard_api.models.problems import Problem
from hazard_api.models.requests import (
    BatchBody,
    BatchSite,
    JobUpload,
    LookupBody,
    ScreenUpload,
    SurveyBody,
)
from hazard_api.routes import (
    batch,
    job_views,
    jobs,
    layers,
    lookup,
    page,
    page_helpers,
    page_views,
    pressures,
    screen,
    status,
    survey,
)
from hazard_api.settings import Settings, load_settings
from hazard_api.state import ServiceState

_ROUTE_MODULES = (
    lookup,
    batch,
    survey,
    screen,
    jobs,
    job_views,
    pressures,
    layers,
    status,
    page,
    page_views,
    page_helpers,
)
# FastAPI cannot discover these, because the routes read their bodies as bytes.
_EXTRA_MODELS = (
    LookupBody,
    BatchBody,
    BatchCollection,
    BatchSite,
    SurveyBody,
    ScreenUpload,
    JobUpload,
    Problem,
)
# Time for requests that the server has just canceled to send a 503 and clean up.
_SHUTDOWN_DELAY_S = 0.1


def create_app(settings: Settings | None = None) -> FastAPI:
    """Create the ASGI application.

    Args:
        settings: The server's settings. If None, they are read from the environment.

    Returns:
        The application, with its routes, middleware and map page.

    Raises:
        InputError: If a HAZARD_* environment variable is invalid.
    """
    settings = settings or load_settings()
    configure_logging()
    app = FastAPIOffline(
        title="Tornado hazard",
        version=status.VERSION,
        description=API_DESCRIPTION,
        lifespan=_run_lifespan,
        root_path=settings.root_path,
        redoc_url=None,
        swagger_ui_parameters={"validatorUrl": None, "defaultModelsExpandDepth": 0},
    )
    service = ServiceState(settings)
    app.state.service = service
    for module in _ROUTE_MODULES:
        app.include_router(module.router)
    page.mount_static_files(app)
    add_exception_handlers(app)
    extend_openapi(app, _EXTRA_MODELS, requires_api_key=bool(settings.api_keys))
    _add_middleware(app, service)
    return app


def _add_middleware(app: FastAPI, service: ServiceState) -> None:
    # The last one added is outermost, so rejections get CORS headers and every request is logged.
    settings = service.settings
    app.add_middleware(CachingMiddleware)
    app.add_middleware(BodyLimitMiddleware, settings=settings)
    app.add_middleware(AccessControlMiddleware, settings=settings)
    app.add_middleware(CrossSiteMiddleware, settings=settings)
    app.add_middleware(TrustedHostMiddleware, allowed_hosts=settings.allowed_hosts)
    if settings.cors_origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=settings.cors_origins,
            allow_methods=["GET", "HEAD", "POST", "DELETE"],
            allow_headers=["Authorization", "If-None-Match", "X-API-Key", "X-Request-ID"],
            expose_headers=[
                "Content-Disposition",
                "ETag",
                "Location",
                "Retry-After",
                "X-Hazard-Summary",
                "X-Request-ID",
            ],
        )
    app.add_middleware(
        MonitoringMiddleware, metrics=service.metrics, log_requests=settings.request_log
    )
    if settings.root_path:
        app.add_middleware(RootPathMiddleware)


@asynccontextmanager
async def _run_lifespan(app: FastAPI) -> AsyncIterator[None]:
    service: ServiceState = app.state.service
    # With several server processes, shut this one down if uvicorn's supervisor is killed.
    watch_parent_process(lambda: signal.raise_signal(signal.SIGTERM))
    await asyncio.to_thread(delete_abandoned_directories, tempfile.gettempdir())
    await asyncio.to_thread(service.preload_data)
    service.jobs.start_cleanup()
    try:
        yield
    finally:
        await asyncio.sleep(_SHUTDOWN_DELAY_S)
        await service.jobs.stop_tasks()
        service.close()
        delete_abandoned_directories(tempfile.gettempdir())
