"""Conventions of ArcGIS REST services: errors in HTTP 200 responses, and paginated queries."""

import json
import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import shapely
from shapely.errors import ShapelyError

from hazard.errors import ServiceError
from hazard.io.http import (
    RequestAttemptError,
    RequestRejectedError,
    ServiceClient,
    find_retry_delay_s,
    parse_json_object,
)
from hazard.text import quote_value

_MAX_PAGES = 1_000
_QUOTA_PERIOD_S = 60.0  # ArcGIS Online's request quota is per minute
_OBJECT_ID_FIELD_TYPE = "esriFieldTypeOID"


class _QueryPage(NamedTuple):
    features: list[Any]
    polygons: list[shapely.Geometry]
    has_more: bool


def parse_arcgis_response(content: bytes) -> dict[str, Any]:
    """Parse a JSON response, and check it for an ArcGIS error.

    Args:
        content: The response body.

    Returns:
        The JSON object.

    Raises:
        RequestAttemptError: If the body is not a JSON object, or has an `error` member.
    """
    document = parse_json_object(content)
    error = document.get("error")
    if error is None:
        return document
    if isinstance(error, dict):
        code = error.get("code")
        message = error.get("message")
    else:
        code = None
        message = error
    status = int(str(code)) if re.fullmatch(r"[45]\d\d", str(code)) else 500
    cause = f"error {code or status}, {quote_value(message)}"
    retry_after_s = find_retry_delay_s(content)
    if retry_after_s or status == 429:
        raise RequestAttemptError(cause, 429, retry_after_s or _QUOTA_PERIOD_S)
    raise RequestAttemptError(cause, status)


def request_json[T](
    service: ServiceClient,
    path: str,
    extract: Callable[[dict[str, Any]], T],
    **request_options: Any,
) -> T:
    """Request JSON from an ArcGIS service, and extract a value from it.

    Args:
        service: The service's client.
        path: The path, relative to the service's base URL.
        extract: A function of the JSON object. If it fails on the object's structure, the request
            is retried.
        **request_options: Arguments for the client's `request` method.

    Returns:
        The result of `extract`.

    Raises:
        ServiceError: If the service rejects the request, or every attempt fails.
    """
    return service.request(path, partial(_extract_from_json, extract), **request_options)


def require_list(value: Any) -> list[Any]:
    """Return `value` if it is a list, and raise `TypeError` otherwise."""
    if not isinstance(value, list):
        raise TypeError("expected a list")
    return value


def fetch_metadata(service: ServiceClient, path: str) -> dict[str, Any]:
    """Fetch the metadata of a service or a layer, or return {} if the request is rejected."""
    try:
        return request_json(service, path, dict, params={"f": "json"})
    except RequestRejectedError:
        return {}


def query_polygons(
    service: ServiceClient, layer: str, query: dict[str, Any], max_pages: int = _MAX_PAGES
) -> Iterator[shapely.Geometry]:
    """Query a feature layer, and read every page of the result.

    Args:
        service: The service's client.
        layer: The layer's path, relative to the service's base URL.
        query: The parameters of the ArcGIS `query` operation, including `outFields`.
        max_pages: The maximum number of pages to request.

    Yields:
        Valid 2D polygons in WGS 84. A polygon may be repeated.

    Raises:
        ServiceError: If a request fails, or the service never returns a last page.
    """
    path = f"{layer}/query".lstrip("/")
    query = query | {"outSR": 4326, "f": "geojson"}
    page = request_json(service, path, _parse_page, params=query)
    if not page.has_more:
        yield from page.polygons
        return

    # Pages are consistent only with an explicit sort order, so the first is requested again.
    pagination = _build_pagination_parameters(fetch_metadata(service, layer), query["outFields"])
    page_size = pagination.get("resultRecordCount", 1)
    offset = 0
    previous_page_had_new_features = True
    seen_features: set[str] = set()
    for _ in range(max_pages):
        parameters = query | pagination | {"resultOffset": offset}
        page = request_json(service, path, _parse_page, params=parameters)
        new_features = {json.dumps(feature) for feature in page.features} - seen_features
        is_repeated_page = page.features and not new_features
        if is_repeated_page and page.has_more and not previous_page_had_new_features:
            break  # the server ignores resultOffset
        yield from page.polygons
        if not page.has_more:
            return
        # The offset counts candidates before the exact spatial filter, which may leave few or none.
        # A short page may instead have been truncated for size, so advance by a full page only
        # after a page with no new features.
        page_size = max(page_size, len(page.features))
        offset += len(page.features) if new_features else page_size
        previous_page_had_new_features = bool(new_features)
        seen_features |= new_features
    raise ServiceError(
        f"{service.name} did not return the last page of {service.url}/{path}. Try again later.",
        service.field,
    )


def _build_pagination_parameters(metadata: dict[str, Any], out_fields: str) -> dict[str, Any]:
    parameters: dict[str, Any] = {}
    sort_field = _find_object_id_field(metadata) or out_fields.strip("*")
    if sort_field:
        parameters["orderByFields"] = sort_field
    max_record_count = metadata.get("maxRecordCount")
    if type(max_record_count) is int and max_record_count > 0:
        parameters["resultRecordCount"] = max_record_count
    return parameters


def _find_object_id_field(metadata: dict[str, Any]) -> str | None:
    if name := metadata.get("objectIdField"):
        return name
    fields = metadata.get("fields")
    if isinstance(fields, list):
        for field in fields:
            if isinstance(field, dict) and field.get("type") == _OBJECT_ID_FIELD_TYPE:
                return field.get("name")
    return None


def _extract_from_json[T](extract: Callable[[dict[str, Any]], T], content: bytes) -> T:
    document = parse_arcgis_response(content)
    try:
        return extract(document)
    except (LookupError, TypeError, ValueError, AttributeError, ShapelyError) as error:
        raise RequestAttemptError(
            f"the response has an unexpected structure ({quote_value(error)})"
        ) from error


def _parse_page(document: dict[str, Any]) -> _QueryPage:
    features = require_list(document["features"])
    geometries = [
        shapely.geometry.shape(feature["geometry"]) for feature in features if feature["geometry"]
    ]
    if features and not geometries:
        raise ValueError("the features have no geometry")
    if geometries and (abs(shapely.total_bounds(geometries)) > 360).any():
        raise ValueError("the polygons are not in degrees")
    polygons = [
        shapely.make_valid(shapely.force_2d(geometry), method="structure", keep_collapsed=False)
        for geometry in geometries
        if shapely.get_dimensions(geometry) == 2
    ]
    # Servers put this flag at the top level or in `properties`.
    containers = (document, document.get("properties") or {})
    has_more = any(container.get("exceededTransferLimit") for container in containers)
    return _QueryPage(features, polygons, has_more)
