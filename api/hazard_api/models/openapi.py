"""Describe what FastAPI cannot infer for the OpenAPI document: raw bodies, errors and API keys."""

import json
from collections.abc import Sequence
from typing import Any

from fastapi import FastAPI
from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from hazard_api.models.component_names import apply_published_names
from hazard_api.models.media_types import MEDIA_TYPES
from hazard_api.models.problems import PROBLEM_MEDIA_TYPE
from hazard_api.models.requests import SurveySourceInputs

API_DESCRIPTION = """\
ASCE 7-22 tornado and wind speeds, whether tornado design is required, and design pressures.

Every speed has a source. A `vt_source` of `estimate` comes from this project's model and is **not
ASCE's value**. Use it for screening, never for construction documents.

Errors are RFC 9457 problem details, with a `code` and a list of the invalid inputs in `errors`.
The [map](./) uses this API.
"""
_SECURITY_SCHEMES = {
    "key": {"type": "apiKey", "in": "header", "name": "X-API-Key"},
    "bearer": {"type": "http", "scheme": "bearer"},
}
_ERROR_DESCRIPTIONS = {
    400: "The request cannot be parsed, or its Host header is not allowed.",
    401: "The API key is missing or invalid.",
    403: "The request comes from an origin that is not in HAZARD_CORS_ORIGINS.",
    404: "The job, layer or tile does not exist.",
    408: "The request body stalled or arrived too slowly.",
    409: "The job is unfinished, or has failed.",
    413: "The request exceeds a size or time limit.",
    422: "An input is invalid. `errors` lists each one.",
    429: "There are too many requests or jobs, or the disk quota is full. Retry-After gives the delay in seconds.",
    502: "An external service failed.",
    503: "A worker process exited, or the server is shutting down. Send the request again.",
}
_RESULT_SUFFIXES = ("csv", "xlsx", "gpkg", "geojson", "parquet", "fgb", "zip")
_COMMON_ERROR_STATUSES = (400, 401, 403, 422, 429, 503)


def describe_errors(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """Return a route's error `responses`: `statuses`, and those common to every `/v1` route."""
    content = {PROBLEM_MEDIA_TYPE: {"schema": _build_reference("Problem")}}
    return {
        status: {"description": _ERROR_DESCRIPTIONS[status], "content": content}
        for status in sorted({*_COMMON_ERROR_STATUSES, *statuses})
    }


def describe_request_body(
    component_name: str | tuple[str, ...], media_type: str = "application/json", **examples: Any
) -> dict[str, Any]:
    """Describe a body that the route parses itself.

    Args:
        component_name: A response's component, or the name of a model passed to `extend_openapi`.
            A tuple lists alternatives.
        media_type: The body's media type.
        **examples: Example bodies, by name.

    Returns:
        The route's `openapi_extra`.
    """
    content: dict[str, Any]
    if isinstance(component_name, tuple):
        content = {"schema": {"anyOf": list(map(_build_reference, component_name))}}
    else:
        content = {"schema": _build_reference(component_name)}
    if examples:
        content["examples"] = {
            name: {"summary": name.replace("_", " "), "value": value}
            for name, value in examples.items()
        }
    return {"requestBody": {"required": True, "content": {media_type: content}}}


def describe_file_response(media_type: str) -> dict[int | str, dict[str, Any]]:
    """Return the `responses` entry of a route that returns a file."""
    return {200: {"content": {media_type: {"schema": {"type": "string", "format": "binary"}}}}}


def describe_result_file(*other_media_types: str) -> dict[int | str, dict[str, Any]]:
    """Return the `responses` entry of a route that returns a screened file."""
    media_types = [MEDIA_TYPES[suffix] for suffix in _RESULT_SUFFIXES] + list(other_media_types)
    summary_header = {
        "description": "JSON with the counts `rows`, `verdicts`, `outlooks` and `left_out`, "
        "the `notices` that fit in the header, and the count `notices_omitted`.",
        "schema": {"type": "string"},
    }
    return {
        200: {
            "description": "The input rows, with the result columns added.",
            "content": {media_type: {} for media_type in media_types},
            "headers": {"X-Hazard-Summary": summary_header},
        }
    }


def extend_openapi(
    app: FastAPI, extra_models: Sequence[type[BaseModel]], requires_api_key: bool
) -> None:
    """Replace `app.openapi` with a function that completes FastAPI's document.

    Args:
        app: The application.
        extra_models: Models that no route declares to FastAPI.
        requires_api_key: Whether to declare the security schemes.
    """
    generate_document = app.openapi

    def get_document() -> dict[str, Any]:
        if app.openapi_schema:
            return app.openapi_schema
        document = apply_published_names(generate_document())
        schemas = document["components"]["schemas"]
        _add_models(schemas, extra_models)
        _restrict_site_sources(schemas)
        for schema in schemas.values():
            _move_defaults_to_descriptions(schema.get("properties", {}))
        if requires_api_key:
            document["components"]["securitySchemes"] = _SECURITY_SCHEMES
            document["security"] = [{name: []} for name in _SECURITY_SCHEMES]
            document["paths"]["/healthz"]["get"]["security"] = []
        app.openapi_schema = document
        return document

    app.openapi = get_document  # type: ignore[method-assign]


def _build_reference(component_name: str) -> dict[str, str]:
    return {"$ref": f"#/components/schemas/{component_name}"}


def _add_models(schemas: dict[str, Any], models: Sequence[type[BaseModel]]) -> None:
    _, definitions = models_json_schema(
        [(model, "validation") for model in models], ref_template="#/components/schemas/{model}"
    )
    schemas.update(definitions["$defs"])
    schemas["BatchBody"]["properties"]["sites"]["items"] = _build_reference("BatchSite")


def _restrict_site_sources(schemas: dict[str, Any]) -> None:
    """List source names for the `[site]` keys that accept a path only in a file on disk."""
    site_properties = schemas["Site"]["properties"]
    source_properties = SurveySourceInputs.model_json_schema()["properties"]
    for name in site_properties.keys() & source_properties.keys():
        site_properties[name] = source_properties[name]


def _move_defaults_to_descriptions(properties: dict[str, Any]) -> None:
    # openapi-typescript makes a property required if it has a default.
    for schema in properties.values():
        default = schema.pop("default", None)
        if default is not None and not isinstance(default, dict):
            description = f"{schema.get('description', '')} The default is `{json.dumps(default)}`."
            schema["description"] = description.strip()
