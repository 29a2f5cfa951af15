"""List every invalid input of a request.

The schema, the source options and the library validate a request in turn, and the first to fail
ends it. These functions then pass the remaining inputs to the later steps, without I/O.
"""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from typing import Any

from fastapi import Request, Response

import hazard
from hazard_api.input_errors import combine_input_errors, list_site_errors
from hazard_api.models.parsing import (
    MAX_SMALL_BODY_BYTES,
    parse_json_object,
    parse_parameters,
    validate_inputs,
)
from hazard_api.models.requests import (
    LookupQuery,
    RequestModel,
    ScreenInputs,
    get_supplied_values,
)
from hazard_api.routes.query_route import QueryModelRoute
from hazard_api.settings import Settings
from hazard_api.state import get_service

# With any of these inputs a lookup may do file or network I/O.
BLOCKING_INPUTS = frozenset({"address", "footprint", "crs", "mri_yr", "footprints", "land_cover"})


def create_site_route_class(body_model: type[RequestModel]) -> type[QueryModelRoute]:
    """Return a route class that lists every error in the inputs of `body_model`, by GET or POST."""

    class SiteRoute(QueryModelRoute):
        def get_route_handler(self) -> Callable[[Request], Awaitable[Response]]:  # type: ignore[override]
            handle_request = super().get_route_handler()

            async def handle_and_list_errors(request: Request) -> Response:
                try:
                    return await handle_request(request)
                except hazard.InputError as error:
                    errors = [error]
                # A body that cannot be parsed has no further errors.
                with suppress(hazard.InputError):
                    errors += await _find_site_errors(request, body_model, errors[0])
                raise combine_input_errors(errors)

            return handle_and_list_errors

    return SiteRoute


async def find_upload_errors(
    parameters: Sequence[tuple[str, Any]], error: hazard.InputError, settings: Settings
) -> list[hazard.InputError]:
    """Return the errors in an upload's `parameters`, other than in the fields that `error` names."""
    try:
        unchecked = _select_unchecked(parameters, ScreenInputs, error)
        options = get_supplied_values(parse_parameters(ScreenInputs, unchecked))
    except hazard.InputError as schema_error:  # `error` was about a repeated parameter
        return [schema_error]
    errors = _pop_sources(options, settings)
    try:
        # The library validates the options before it rejects the empty list of inputs.
        await asyncio.to_thread(hazard.screen_file, [], "unused.csv", **options)
    except hazard.InputError as value_error:
        errors += [part for part in value_error.errors if part.field in options]
    return errors


async def _find_site_errors(
    request: Request, model: type[RequestModel], error: hazard.InputError
) -> list[hazard.InputError]:
    if request.method == "POST":
        body = await request.body()
        # Parsing a larger body would block the event loop.
        pairs = list(parse_json_object(body).items()) if len(body) <= MAX_SMALL_BODY_BYTES else []
        inputs = validate_inputs(model, dict(_select_unchecked(pairs, model, error)), strict=False)
    else:
        pairs = request.query_params.multi_items()
        inputs = parse_parameters(model, _select_unchecked(pairs, model, error))
    site = get_supplied_values(inputs)
    errors = _pop_sources(site, get_service(request).settings)
    names = LookupQuery.model_fields.keys() - BLOCKING_INPUTS
    if "crs" in dict(pairs):  # the coordinates are then not degrees
        names -= {"lat", "lon"}
    site = {name: value for name, value in site.items() if name in names}
    [result] = hazard.lookup_many([site], source="bundled")
    # An error about an absent input results from the removal of another.
    return errors + [part for part in list_site_errors(result) if part.field in site]


def _select_unchecked(
    pairs: Sequence[tuple[str, Any]], model: type[RequestModel], error: hazard.InputError
) -> list[tuple[str, Any]]:
    """Return the pairs that are fields of `model`, and that `error` does not name."""
    names = model.model_fields.keys() - {part.field for part in error.errors}
    return [(name, value) for name, value in pairs if name in names]


def _pop_sources(inputs: dict[str, Any], settings: Settings) -> list[hazard.InputError]:
    """Remove the source options from `inputs`, and return their errors."""
    try:
        settings.pop_source_options(inputs)
    except hazard.InputError as error:
        return [error]
    return []
