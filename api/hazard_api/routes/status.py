"""`GET /v1/offers`, `/healthz` and `/metrics`."""

from importlib.metadata import version

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_LATEST

from hazard_api.models.openapi import describe_errors
from hazard_api.models.responses import Health, Offers
from hazard_api.state import get_service

router = APIRouter(tags=["Operation"])
VERSION = version("tornado-hazard")


@router.get("/v1/offers", operation_id="list_offers", responses=describe_errors())
async def list_allowed_sources(request: Request) -> Offers:
    """List the data sources that requests may select. This contacts no external service."""
    return Offers.model_validate(get_service(request).settings.offers)


@router.get("/healthz", operation_id="check_health")
async def check_health() -> Health:
    """Report that the server is running and has loaded its maps. No API key is required."""
    return Health(status="ok", version=VERSION)


@router.get("/metrics", operation_id="read_metrics", response_class=PlainTextResponse)
def get_metrics(request: Request) -> Response:
    """Return request counts and durations in Prometheus's text format."""
    return Response(get_service(request).metrics.render_text(), media_type=CONTENT_TYPE_LATEST)
