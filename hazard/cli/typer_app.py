"""A Typer application that starts quickly, and whose help shows no value for a boolean flag."""

from functools import partial
from typing import Any

import typer
from typer.core import TyperCommand, TyperGroup

_TEXT_TYPES = (str, str | None)
_TEXT_LIST_TYPES = (list[str], list[str] | None)


class _TextCoercion:
    """Replaces Typer's coercion of one parameter, to pass on missing values and text unchanged.

    Typer validates even those with Pydantic, whose import takes a sixth of a cold lookup.
    """

    def __init__(self, parameter: Any) -> None:
        self._parameter = parameter

    def coerce(self, value: Any, **context: Any) -> Any:
        annotation = self._parameter.type_descriptor.validation_annotation
        if value is None or (annotation in _TEXT_TYPES and _is_ascii_text(value)):
            return value
        if annotation in _TEXT_LIST_TYPES and all(map(_is_ascii_text, value)):
            return list(value)
        typer_coercion = type(self._parameter).get_runtime_param(self._parameter)
        return typer_coercion.coerce(value, **context)


def _is_ascii_text(value: object) -> bool:
    return isinstance(value, str) and value.isascii()  # other text may have undecodable bytes


class _ParameterMixin:
    def parse_args(self: Any, ctx: Any, args: list[str]) -> list[str]:
        for parameter in self.get_params(ctx):
            parameter.get_runtime_param = partial(_TextCoercion, parameter)
        return super().parse_args(ctx, args)  # type: ignore[misc]

    def format_help(self: Any, ctx: Any, formatter: Any) -> None:
        # Some releases of Typer show `<bool>` beside each flag.
        for parameter in self.get_params(ctx):
            if getattr(parameter, "is_flag", False):
                parameter.metavar = ""
        super().format_help(ctx, formatter)  # type: ignore[misc]


class _HazardCommand(_ParameterMixin, TyperCommand):
    pass


class _HazardGroup(_ParameterMixin, TyperGroup):
    pass


class HazardTyper(typer.Typer):
    """A group of commands that prints its help when it is run with no arguments."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(cls=_HazardGroup, no_args_is_help=True, **settings)

    def command(self, name: str | None = None, **settings: Any) -> Any:
        """Return a decorator that registers a function as the command `name`."""
        return super().command(name, cls=_HazardCommand, **settings)
