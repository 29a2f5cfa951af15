"""Terminal output. Results go to stdout, and everything else to stderr.

Rich's markup is off, so text from the user is printed literally.
"""

import json
import re
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from rich.console import Console
from rich.text import Text
lazy from rich.progress import MofNCompleteColumn, Progress

from hazard.cli.flags import append_flag

stdout_console = Console(markup=False, emoji=False, highlight=False)
stderr_console = Console(markup=False, emoji=False, highlight=False, stderr=True)

_PROGRESS_DELAY_S = 1.0

VERDICT_STYLES = {
    "required": "bold red",
    "not_required": "bold blue",
    "confirm": "bold yellow",
    "unknown": "bold magenta",
}
_NOTICE_STYLES = {
    "danger": ("DANGER:", "bold white on red", "bold"),
    "check": ("Check:", "yellow", ""),
    "info": ("Note:", "dim", "dim"),
}


def sanitize_text(text: object) -> str:
    """Replace the control characters in `text`, which a terminal could interpret as commands."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "\ufffd", str(text))


def print_json(content: object) -> None:
    """Print `content` to stdout as JSON."""
    sys.stdout.write(json.dumps(content, indent=2, allow_nan=False) + "\n")


def print_error(message: object) -> None:
    """Print an error to stderr."""
    stderr_console.print(
        Text.assemble(("Error: ", "bold red"), sanitize_text(message)), soft_wrap=True
    )


def print_warning(message: object) -> None:
    """Print a warning to stderr."""
    stderr_console.print(
        Text.assemble(("Warning: ", "yellow"), sanitize_text(message)), soft_wrap=True
    )


def print_written(path: object) -> None:
    """Report on stderr that an output file was written."""
    stderr_console.print(f"Wrote {sanitize_text(path)}", soft_wrap=True)


def print_line(text: str, style: str | None = None) -> None:
    """Print text from the user or a file to stdout, sanitized and without inserted line breaks."""
    stdout_console.print(sanitize_text(text), style=style, soft_wrap=True)


def format_data_source(result: Any) -> str:
    """Format the pack name, version and retrieval date of a lookup, a survey or a screening."""
    text = f"{result.pack_name} {result.pack_version}"
    return f"{text}, retrieved {result.retrieved}" if result.retrieved else text


def _format_notice(notice: Any) -> Text:
    text = sanitize_text(append_flag(notice.text, notice.field))
    row_count = getattr(notice, "rows", None)  # only a portfolio's notices have it
    if row_count:
        noun = "row" if row_count == 1 else "rows"
        text = f"{row_count:,} {noun}: {text}"
    label, label_style, text_style = _NOTICE_STYLES[notice.level]
    return Text.assemble((label, label_style), " ", (text, text_style))


def print_dangers(notices: Iterable[Any], console: Console = stdout_console) -> None:
    """Print the danger notices. They go to stdout by default, so that piped results keep them."""
    for notice in notices:
        if notice.level == "danger":
            console.print(_format_notice(notice), soft_wrap=True)


def print_other_notices(notices: Iterable[Any]) -> None:
    """Print the check and info notices to stderr."""
    for notice in notices:
        if notice.level != "danger":
            stderr_console.print(_format_notice(notice), soft_wrap=True)


@contextmanager
def show_progress(label: str) -> Iterator[Callable[[int, int], None]]:
    """Show a progress bar on stderr if it is a terminal, once the work has taken a second.

    Args:
        label: The text beside the bar.

    Yields:
        A callback that takes the numbers of completed and total steps.
    """
    if not sys.stderr.isatty():  # Rich would also draw it in a log, if FORCE_COLOR is set
        yield lambda completed, total: None
        return
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    bar = Progress(*columns, console=stderr_console, transient=True)
    task = bar.add_task(label, total=None)
    timer = threading.Timer(_PROGRESS_DELAY_S, bar.start)
    timer.start()
    try:
        yield lambda completed, total: bar.update(task, completed=completed, total=total)
    finally:
        timer.cancel()
        timer.join()
        if bar.live.is_started:
            bar.stop()
