"""Append command-line flags to the library's messages, which name inputs but never flags."""

from collections.abc import Callable
from contextvars import ContextVar
from functools import wraps
from inspect import signature
from typing import Any

from hazard.errors import InputError
from hazard.options import OPTIONS_BY_NAME

# Phrases in the library's messages that offer a fix for which the CLI has a flag.
_SINGLE_ADDRESS_PHRASE = "one address for all rows"
_ASCE_SOURCE_PHRASE = "asce as the source"
_POSITIONAL_FIELDS = {"inputs", "building", "pack"}
_current_command: ContextVar[Callable[..., None] | None] = ContextVar("command", default=None)


def _format_flag(command: Callable[..., None], name: str) -> str | None:
    """Return the flag of `command` that sets the input `name`, or None if it has none."""
    option = OPTIONS_BY_NAME.get(name)
    spellings = option.cli_flags if option else (f"--{name.replace('_', '-')}",)
    flag_parameter = spellings[0].removeprefix("--").replace("-", "_")
    parameters = signature(command).parameters
    if name not in parameters and flag_parameter not in parameters:
        return None
    flag = " or ".join(spellings)
    if option and option.value_type == "pairs":
        flag += f" {option.metavar}"
    return flag


def append_flag(text: str, field: str | None) -> str:
    """Append the running command's flag for an input to a message.

    Args:
        text: The text of an error or a notice.
        field: The input that it concerns.

    Returns:
        The text with the flag in parentheses. If there is no such flag, a building file's key is
        appended instead, unless the text already has it.
    """
    command = _current_command.get()
    if not field or command is None:
        return text
    if field != "address":
        text = text.replace(_SINGLE_ADDRESS_PHRASE, f"{_SINGLE_ADDRESS_PHRASE} (--address)")
    if field in _POSITIONAL_FIELDS:
        return text
    name = "source" if field == "site.source" else field
    flag = _format_flag(command, name)
    if flag is None:
        return f"{text} ({field})" if "." in field and field not in text else text
    if name == "source" and _ASCE_SOURCE_PHRASE in text:
        flag += " asce"
    return f"{text} ({flag})"


def with_flag_hints(command: Callable[..., None]) -> Callable[..., None]:
    """Wrap a command so that its input errors and notices name the flag to change."""

    @wraps(command)
    def run_command(**arguments: Any) -> None:
        _current_command.set(command)
        try:
            command(**arguments)
        except InputError as error:
            raise type(error)(append_flag(str(error), error.field), error.field) from error

    return run_command
