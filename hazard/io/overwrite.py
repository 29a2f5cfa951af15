"""The rule for an existing output file: without `overwrite`, only an unedited output is replaced."""

import re
from collections.abc import Callable
from pathlib import Path

from hazard.errors import InputError
from hazard.io.atomic_output import translate_write_errors

PRODUCT_NAME = "tornado-hazard"

_MAX_REPORT_BYTES = 2**28
_REPORT_CREDIT = re.compile(rf"[Bb]y {PRODUCT_NAME} \S+ on \d{{4}}-\d\d-\d\d".encode())


def has_content(path: Path) -> bool:
    """Return whether `path` is a file that is not empty."""
    return path.is_file() and path.stat().st_size > 0


def check_replaceable(
    target: Path, is_unedited_output: Callable[[Path], bool], overwrite: bool, user_work: str = ""
) -> None:
    """Reject an existing output that may hold the user's work.

    Args:
        target: The output file. A missing or empty one is always replaceable.
        is_unedited_output: Tests whether a file is an unedited output of this package.
        overwrite: Whether the user allows any file to be replaced.
        user_work: An example of what the file may hold, for the message.

    Raises:
        InputError: `target` is not recognized, and `overwrite` is false.
    """
    with translate_write_errors(target):
        if overwrite or not has_content(target) or is_unedited_output(target):
            return
    raise create_overwrite_error(str(target), user_work)


def create_overwrite_error(subject: str, user_work: str = "") -> InputError:
    """Return the error for replacing `subject`, a file or a layer, without `overwrite`."""
    example = f", such as {user_work}" if user_work else ""
    return InputError(
        f"{subject} was edited or is not an earlier output of this type, so it may hold your "
        f"work{example}. Nothing was written. Choose another name, or set overwrite to replace it.",
        "overwrite",
    )


def is_generated_report(path: Path) -> bool:
    """Return whether `path` is one of our HTML reports."""
    with path.open("rb") as file:
        content = file.read(_MAX_REPORT_BYTES)
    # A word processor or a browser rewrites the start of a document that it saves.
    is_original = re.match(rb'\s*<!DOCTYPE html>\s+<html lang="en[-\w]*">\s+<head>', content)
    return bool(is_original and _REPORT_CREDIT.search(content))
