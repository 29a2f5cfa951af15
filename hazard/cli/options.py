"""Build Typer flags from the declared options. Most values stay text, for the library to parse."""

import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

from hazard.options import OPTIONS_BY_NAME, Option, OptionGroup

Command = Callable[..., None]
_ANNOTATIONS_BY_TYPE = {
    "switch": bool,
    "integer": int | None,
    "pairs": list[str] | None,
    "names": list[str] | None,
}


def _build_flag(option: Option) -> Any:
    return typer.Option(*option.cli_flags, metavar=option.metavar, help=option.help)


def _get_annotation(option: Option) -> Any:
    if option.is_repeatable_flag:
        return list[str] | None
    return _ANNOTATIONS_BY_TYPE.get(option.value_type, str | None)


def with_options(options: OptionGroup) -> Callable[[Command], Command]:
    """Return a decorator that adds a flag for each of `options` to a command.

    The command's last parameter must be `**arguments`. It receives the values under the library's
    names.
    """

    def add_flags(command: Command) -> Command:
        *declared, _ = inspect.signature(command).parameters.values()
        flags = [
            inspect.Parameter(
                option.name,
                inspect.Parameter.KEYWORD_ONLY,
                default=False if option.value_type == "switch" else None,
                annotation=Annotated[_get_annotation(option), _build_flag(option)],
            )
            for option in options
            if option.value_type != "record"
        ]
        command.__signature__ = inspect.Signature([*declared, *flags])  # type: ignore[attr-defined]
        return command

    return add_flags


JsonFlag = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
SourceFlag = Annotated[str | None, _build_flag(OPTIONS_BY_NAME["source"])]
GeocoderFlag = Annotated[str | None, _build_flag(OPTIONS_BY_NAME["geocoder"])]
CrsFlag = Annotated[str | None, _build_flag(OPTIONS_BY_NAME["crs"])]
OverwriteFlag = Annotated[bool, _build_flag(OPTIONS_BY_NAME["overwrite"])]
NoEscapeFormulasFlag = Annotated[bool, _build_flag(OPTIONS_BY_NAME["no_escape_formulas"])]
LayerFlag = Annotated[str | None, _build_flag(OPTIONS_BY_NAME["layer"])]
