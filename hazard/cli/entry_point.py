"""The entry point, which converts errors to exit statuses."""

import io
import os
import sys

from hazard.cli.commands import build_app
from hazard.cli.console import print_error
from hazard.cli.signals import install_exit_handlers
from hazard.cli.startup import configure_garbage_collector
from hazard.errors import HazardError, InputError
lazy from hazard.io.atomic_output import is_disk_full_error


def main(arguments: list[str] | None = None) -> None:
    """Run the command, and exit with 0 on success, 2 for invalid input, or 1 for another error.

    Args:
        arguments: The command-line arguments. If None, they come from `sys.argv`, and the signal
            handlers and garbage collector of the process are configured too.
    """
    if arguments is None:
        configure_garbage_collector()
        install_exit_handlers()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a redirected Windows console is not UTF-8
    try:
        app = build_app(sys.argv[1:] if arguments is None else arguments)
        app(arguments, prog_name="hazard")
    except Exception as error:
        if is_disk_full_error(error):
            print_error(
                f"Not enough disk space ({error}). Free some space for temporary files, or set "
                "TMPDIR to another directory."
            )
        elif isinstance(error, HazardError | OSError):
            print_error(error)
        elif os.environ.get("HAZARD_DEBUG"):
            raise
        else:
            print_error(
                f"Unexpected {type(error).__name__}: {error}. This is a bug in tornado-hazard. "
                "Run again with HAZARD_DEBUG=1 and report the traceback."
            )
        sys.exit(2 if isinstance(error, InputError) else 1)
