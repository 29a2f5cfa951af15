"""Derive the JSON type of a result's `to_dict()` from its class, so that the two cannot differ.

The types are `TypedDict` classes, which Pydantic serializes straight from dictionaries. Building a
model instance for each result would nearly double the time of a batch.
"""

import dataclasses
import inspect
import operator
from collections.abc import Callable, Mapping
from functools import cache, reduce
from types import UnionType
from typing import (
    Annotated,
    Any,
    Literal,
    TypedDict,
    Union,
    get_args,
    get_origin,
    get_type_hints,
    is_typeddict,
)

from pydantic import BaseModel, Field, TypeAdapter

SI_TYPE_SUFFIX = "InSi"

_NameConverter = Callable[[str], str]


def derive_field_types(
    result_class: type, to_si_name: _NameConverter | None = None, **overrides: Any
) -> dict[str, Any]:
    """Derive the JSON type of each public field of a result class.

    Args:
        result_class: A dataclass, a `TypedDict` or a Pydantic model.
        to_si_name: For the SI variant, a function that converts field names at every depth.
        **overrides: Types that replace the derived ones, by field name. None omits the field.

    Returns:
        The types, by JSON key.
    """
    field_types = {}
    for name, annotation in _get_annotations(result_class).items():
        is_omitted = name in overrides and overrides[name] is None
        if is_omitted or name.startswith("_"):
            continue
        key = to_si_name(name) if to_si_name else name
        if name in overrides:
            field_types[key] = overrides[name]
        else:
            field_types[key] = _convert_annotation(annotation, to_si_name)
    return field_types


def create_object_type(name: str, fields: Mapping[str, Any], description: str | None = None) -> Any:
    """Create the type of a JSON object.

    Args:
        name: The name of the OpenAPI component.
        fields: The types, by JSON key. Every key is required unless its type is `NotRequired`.
        description: The component's description.

    Returns:
        A `TypedDict` class.
    """
    object_type = TypedDict(name, dict(fields))  # type: ignore[misc]  # noqa: UP013
    object_type.__doc__ = description and inspect.cleandoc(description)
    return object_type


def derive_object_type(name: str, result_class: type, **overrides: Any) -> Any:
    """Create the JSON type `name` from a result class, with `derive_field_types`."""
    fields = derive_field_types(result_class, **overrides)
    return create_object_type(name, fields, result_class.__doc__)


def serialize_json(json_type: Any, content: Any) -> bytes:
    """Serialize `content` as `json_type`, the type that the OpenAPI document declares for it."""
    # A warning would write the request's values to the log.
    return _get_type_adapter(json_type).dump_json(content, warnings=False)


@cache
def _get_type_adapter(json_type: Any) -> TypeAdapter[Any]:
    return TypeAdapter(json_type)


def _get_annotations(result_class: type) -> dict[str, Any]:
    if issubclass(result_class, BaseModel):
        fields = result_class.model_fields
        return {name: field.annotation for name, field in fields.items() if not field.exclude}
    return get_type_hints(result_class, include_extras=True)


def _convert_annotation(annotation: Any, to_si_name: _NameConverter | None) -> Any:
    """Replace each result class within `annotation` with its JSON type."""
    origin = get_origin(annotation)
    arguments = get_args(annotation)
    if origin is Annotated:
        # String metadata is a description. Other metadata applies only to validation.
        json_type = _convert_annotation(arguments[0], to_si_name)
        descriptions = [metadata for metadata in arguments[1:] if isinstance(metadata, str)]
        if descriptions:
            return Annotated[json_type, _create_description_field(descriptions[0])]
        return json_type
    if origin is None and _has_fields(annotation):
        return _derive_nested_type(annotation, to_si_name)
    if origin is None or origin is Literal:
        return annotation
    arguments = tuple(_convert_annotation(argument, to_si_name) for argument in arguments)
    if origin in (Union, UnionType):
        return reduce(operator.or_, arguments)
    return origin[arguments if len(arguments) > 1 else arguments[0]]


def _has_fields(annotation: Any) -> bool:
    if not isinstance(annotation, type):
        return False
    return (
        is_typeddict(annotation)
        or dataclasses.is_dataclass(annotation)
        or issubclass(annotation, BaseModel)
    )


@cache  # so that two fields with the same type and description compare equal
def _create_description_field(description: str) -> Any:
    return Field(description=description)


@cache
def _derive_nested_type(result_class: type, to_si_name: _NameConverter | None) -> Any:
    fields = derive_field_types(result_class, to_si_name)
    if to_si_name is None:
        return create_object_type(result_class.__name__, fields, result_class.__doc__)
    if fields == derive_field_types(result_class):  # no field has a unit, so share the US type
        return _derive_nested_type(result_class, None)
    return create_object_type(result_class.__name__ + SI_TYPE_SUFFIX, fields, result_class.__doc__)
