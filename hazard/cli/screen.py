"""The `hazard screen` command."""

import inspect
from typing import Annotated, Any

from typer import Argument, Option

import hazard
from hazard.cli.console import (
    print_dangers,
    print_json,
    print_other_notices,
    print_written,
    show_progress,
    stderr_console,
)
from hazard.cli.explain_view import show_explanation
from hazard.cli.options import JsonFlag, with_options
from hazard.cli.screen_view import show_column_mappings, show_counts, show_groups
from hazard.errors import InputError
from hazard.options import SCREEN
from hazard.text import quote_value


@with_options(SCREEN)
def run_screen(
    inputs: Annotated[
        list[str],
        Argument(metavar="INPUT...", help="Files, glob patterns, or a directory of Parquet files."),
    ],
    output: Annotated[
        str | None,
        Option(
            "-o",
            "--output",
            metavar="OUTPUT",
            help="A .csv, .xlsx, .gpkg, .gdb, .fgb, .geojson or .parquet output, or DIRECTORY/ for Parquet parts.",
        ),
    ] = None,
    explain: Annotated[
        bool, Option("--explain", help="Show the detected column mapping, and write nothing.")
    ] = False,
    as_json: JsonFlag = False,
    **arguments: Any,
) -> None:
    """Add VT, V and the verdict to every row of a portfolio. Flags fill in values that a row lacks."""
    arguments["columns"] = dict(map(_parse_column_assignment, arguments["columns"] or []))
    if explain:
        accepted_names = inspect.signature(hazard.explain_file).parameters.keys() & arguments
        explanation = hazard.explain_file(
            inputs, **{name: arguments[name] for name in accepted_names}
        )
        if as_json:
            print_json(explanation.to_dict())
        else:
            show_explanation(explanation)
        return
    if output is None:
        raise InputError("No output file was given. Add one, such as -o screened.csv.", "output")
    with show_progress("Screening") as progress:
        summary = hazard.screen_file(inputs, output, progress=progress, **arguments)
    show_column_mappings(summary)
    print_dangers(summary.notices, stderr_console)
    if as_json:
        print_json(summary.to_dict())
    else:
        show_counts(summary, output)
        show_groups(summary, arguments["group_by"])
        for report_path in filter(None, (arguments["brief"], arguments["report"])):
            print_written(report_path)
    print_other_notices(summary.notices)


def _parse_column_assignment(text: str) -> tuple[str, str]:
    role, separator, name = text.partition("=")
    if not separator:
        raise InputError(f"--column takes ROLE=NAME, such as lat=Y_DEG, not {quote_value(text)}.")
    return role, name
