"""Register the commands of `hazard`."""

from collections.abc import Sequence
from pkgutil import resolve_name
from typing import Annotated
lazy from importlib.metadata import version

import typer

from hazard.cli.console import stdout_console
from hazard.cli.flags import with_flag_hints
from hazard.cli.typer_app import HazardTyper

# Each is a function or a group of commands, named as `module:attribute` and imported on use.
_COMMANDS = {
    "lookup": "hazard.cli.lookup:run_lookup",
    "survey": "hazard.cli.survey:run_survey",
    "screen": "hazard.cli.screen:run_screen",
    "pressures": "hazard.cli.pressures:run_pressures",
    "serve": "hazard.cli.serve:run_server",
    "data": "hazard.cli.data:app",
}


def build_app(arguments: Sequence[str] = ()) -> HazardTyper:
    """Build the application with only the command that `arguments` start with, or else with all."""
    app = HazardTyper(
        help="Find ASCE 7-22 tornado and wind speeds, determine whether tornado design is required, and calculate design pressures.",
        add_completion=False,
        pretty_exceptions_enable=False,
    )
    app.callback()(_accept_global_options)
    requested_names = _COMMANDS.keys() & arguments[:1]
    for name in requested_names or _COMMANDS:
        command = resolve_name(_COMMANDS[name])
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name)(with_flag_hints(command))
    return app


def _show_version(is_requested: bool) -> None:
    if is_requested:
        stdout_console.print(f"tornado-hazard {version('tornado-hazard')}")
        raise typer.Exit


def _accept_global_options(
    version: Annotated[
        bool,
        typer.Option("--version", help="Print the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    pass
