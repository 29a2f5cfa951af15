"""The `hazard survey` command."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

import hazard
from hazard.cli.console import print_json, print_written
from hazard.cli.options import JsonFlag, OverwriteFlag, with_options
from hazard.io.atomic_output import check_outputs, write_text_atomically
from hazard.io.overwrite import check_replaceable, is_generated_report
from hazard.options import SURVEY
lazy from hazard.cli.survey_view import show_survey

_INPUT_FILE_OPTIONS = ("dem", "land_cover", "footprint", "footprints", "source")


@with_options(SURVEY)
def run_survey(
    report: Annotated[
        Path | None,
        Option(metavar="FILE.html", help="Write the results as a printable HTML report."),
    ] = None,
    as_json: JsonFlag = False,
    overwrite: OverwriteFlag = False,
    **arguments: Any,
) -> None:
    """Analyze one site: V and VT for each risk category, and Ke, exposure and Kzt from the terrain."""
    check_outputs({"report": report}, [arguments[name] for name in _INPUT_FILE_OPTIONS])
    if report:
        check_replaceable(report, is_generated_report, overwrite)
    result = hazard.survey(**arguments)
    if report:
        write_text_atomically(report, result.to_html())
    if as_json:
        print_json(result.to_dict())
    else:
        show_survey(result)
    if report:
        print_written(report)
