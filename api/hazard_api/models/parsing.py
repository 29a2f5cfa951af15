"""Parse and validate JSON bodies, query strings and forms.

Routes read a body as bytes, so that a large one can be parsed in a worker process. FastAPI would
parse it on the event loop.
"""

import difflib
import json
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from itertools import islice
from typing import Any

import pydantic_core
from pydantic import BaseModel, ValidationError

import hazard
from hazard_api.input_errors import combine_input_errors

# A body of up to this size is processed in a few milliseconds, so it needs no worker process.
MAX_SMALL_BODY_BYTES = 16_384

_MAX_JSON_DEPTH = 200  # pydantic-core's limit
_MAX_NAME_CHARACTERS = 60
_MAX_REPORTED_FIELDS = 100
_REPEATABLE_PARAMETERS = ("where", "sort", "verified")
# A misspelled name also makes the correct name missing, so it is reported first.
_ERROR_PRIORITY = {"extra_forbidden": 0, "value_error": 1}
_PARAMETER_SYNONYMS = {"area": "ae_ft2", "lng": "lon", "zip": "address"}


def parse_json_body[Model: BaseModel](model: type[Model], body: bytes) -> Model:
    """Parse a JSON object and validate it strictly.

    Args:
        model: The request model.
        body: JSON in UTF-8, UTF-16 or UTF-32.

    Returns:
        An instance of `model`.

    Raises:
        InputError: If `body` is not a JSON object, or a value is invalid.
        LimitError: If `body` is nested too deeply.
    """
    return validate_inputs(model, parse_json_object(body))


def parse_json_object(body: bytes) -> dict[str, Any]:
    """Parse a request body without validating its values, as `parse_json_body` does."""
    try:
        text = body.decode(json.detect_encoding(body))
    except UnicodeError:
        raise hazard.InputError(
            "The request body is not Unicode text. Send it as UTF-8.", "body"
        ) from None
    try:
        content = pydantic_core.from_json(text)
    except ValueError as error:
        if "recursion limit" in str(error):
            raise hazard.LimitError(
                f"The request body is nested more than {_MAX_JSON_DEPTH} levels deep. Flatten it.",
                "body",
            ) from None
        raise hazard.InputError(f"The request body is not valid JSON: {error}.", "body") from None
    if not isinstance(content, dict):
        raise hazard.InputError(
            "The request body must be a JSON object. See /docs for examples.", "body"
        )
    return content


def parse_parameters[Model: BaseModel](
    model: type[Model], pairs: Sequence[tuple[str, Any]]
) -> Model:
    """Validate the parameters of a query string or a form.

    Args:
        model: The request model.
        pairs: The names and values. An empty value is omitted, as forms send one for a blank field.

    Returns:
        An instance of `model`.

    Raises:
        InputError: If a value is invalid, or a name is repeated that takes only one value.
    """
    content: dict[str, Any] = {}
    seen_names = set()
    for name, value in pairs:
        if name in _REPEATABLE_PARAMETERS:
            if value != "":
                content.setdefault(name, []).append(value)
            continue
        if name in seen_names:
            raise hazard.InputError(f"{name} is repeated. Pass it only once.", name)
        seen_names.add(name)
        if value != "":
            content[name] = value
    return validate_inputs(model, content, strict=False)


def validate_inputs[Model: BaseModel](
    model: type[Model], content: Any, strict: bool = True
) -> Model:
    """Validate `content` against a request model.

    Args:
        model: The request model.
        content: The parsed request.
        strict: True for JSON, where `true` is not a number. False where every value is text.

    Returns:
        An instance of `model`.

    Raises:
        InputError: If `content` is invalid.
    """
    try:
        return model.model_validate(content, strict=strict)
    except ValidationError as error:
        raise convert_validation_errors(error.errors(), model.model_fields) from None


def convert_validation_errors(
    errors: Sequence[Mapping[str, Any]], valid_names: Collection[str], name_index: int = 0
) -> hazard.InputError:
    """Convert Pydantic's errors to an `InputError` that lists each invalid parameter once.

    Args:
        errors: The result of `ValidationError.errors`.
        valid_names: The parameter names to suggest for an unknown one.
        name_index: The index of the parameter's name in an error's `loc`.

    Returns:
        An error whose `field` is the name of the first invalid parameter.
    """
    errors_by_parameter = defaultdict(list)
    for error in sorted(errors, key=_rank_error):
        errors_by_parameter[error["loc"][: name_index + 1]].append(error)
    return combine_input_errors(
        [
            _convert_parameter_errors(parameter_errors, valid_names, name_index)
            for parameter_errors in islice(errors_by_parameter.values(), _MAX_REPORTED_FIELDS)
        ]
    )


def _rank_error(error: Mapping[str, Any]) -> int:
    return _ERROR_PRIORITY.get(error["type"], len(_ERROR_PRIORITY))


def _convert_parameter_errors(
    errors: Sequence[Mapping[str, Any]], valid_names: Collection[str], name_index: int
) -> hazard.InputError:
    primary = errors[0]
    if len(primary["loc"]) <= name_index:
        return hazard.InputError("Expected a JSON object of parameter names and values.")
    field = str(primary["loc"][name_index])[:_MAX_NAME_CHARACTERS]
    if primary["type"] == "extra_forbidden":
        suggestion = _suggest_parameter(field, valid_names)
        return hazard.InputError(f"Unknown parameter {field!r}. {suggestion}", field)
    if primary["type"] == "missing":
        return hazard.InputError(f"{field} is required.", field)
    if primary["type"] == "value_error":
        return hazard.InputError(str(primary["ctx"]["error"]), field)

    # Each member of a union reports a separate error for the same parameter.
    expectations = dict.fromkeys(
        error["msg"].removeprefix("Input should be ").split(", unable")[0] for error in errors
    )
    expected = " or ".join(expectations)
    if primary["msg"].startswith("Input should be "):
        return hazard.InputError(f"{field} must be {expected}.", field)
    return hazard.InputError(f"{field}: {expected}.", field)


def _suggest_parameter(unknown_name: str, valid_names: Collection[str]) -> str:
    name = _PARAMETER_SYNONYMS.get(unknown_name.lower(), unknown_name.lower())
    matches = [
        valid_name
        for valid_name in valid_names
        if valid_name.startswith(f"{name}_") or name.startswith(valid_name)
    ]
    matches = matches or difflib.get_close_matches(name, valid_names, 1)
    return f"Did you mean {matches[0]}?" if matches else "See /docs for the parameters."
