"""Read a stored result. These functions run in a worker process.

In each, `selection` has the keyword arguments by which `hazard.StoredResult` selects rows.
"""

import shutil
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from pydantic_core import to_json

import hazard
from hazard_api.jobs.temp_directories import redirect_temp_files
from hazard_api.models.problems import CodedHttpError

_MAX_FILTER_VALUES = 5000  # more than there are counties


class WrittenResult(NamedTuple):
    """The file to download, and the summary of its rows."""

    path: Path
    summary: dict[str, Any]


def read_view[T](
    result_path: Path,
    view: Callable[..., T],
    temp_directory: Path,
    arguments: Mapping[str, Any],
) -> T:
    """Open a job's result, and return `view(result, **arguments)`.

    Args:
        result_path: The stored result.
        view: A function of this module.
        temp_directory: The directory for temporary files, which the server deletes.
        arguments: The keyword arguments of `view`.

    Returns:
        The result of `view`.

    Raises:
        InputError: If an argument is invalid.
        CodedHttpError: 409, if another version of the library stored the result.
    """
    try:
        result = hazard.StoredResult(result_path)
    except hazard.HazardError:
        detail = "The job's result cannot be read by this version of the server. Submit it again."
        raise CodedHttpError(409, "job_failed", detail) from None
    with redirect_temp_files(temp_directory):
        return view(result, **arguments)


def serialize_rows(result: hazard.StoredResult, **arguments: Any) -> bytes:
    """Return a page of rows as GeoJSON. `arguments` has `limit`, `offset` and a selection."""
    return _serialize(result.read_page(**arguments))


def serialize_row(result: hazard.StoredResult, row_id: int) -> bytes:
    """Return the row whose feature has the `id` `row_id`, as GeoJSON."""
    return _serialize(result.read_feature(row_id))


def serialize_summary(result: hazard.StoredResult, **selection: Any) -> bytes:
    """Return the counts, groups and notices of the selected rows, as JSON."""
    return _serialize(result.summarize(**selection).to_dict())


def serialize_points(result: hazard.StoredResult, **selection: Any) -> bytes:
    """Return the location and outlook of each selected row, as JSON arrays."""
    return _serialize(result.list_points(**selection))


def serialize_values(result: hazard.StoredResult, column: str, **selection: Any) -> bytes:
    """Return the most frequent values of `column` among the selected rows, as JSON."""
    return _serialize(result.count_values(column, _MAX_FILTER_VALUES, **selection))


def render_brief(result: hazard.StoredResult, **selection: Any) -> str:
    """Return the brief of the selected rows, as HTML."""
    return result.render_brief(**selection)


def render_report(result: hazard.StoredResult, **selection: Any) -> str:
    """Return the report of the selected rows, as HTML."""
    return result.render_report(**selection)


def write_result(
    result: hazard.StoredResult,
    directory: Path,
    file_stem: str,
    output_format: str,
    **selection: Any,
) -> WrittenResult:
    """Write the selected rows to one file. `write_download` describes the arguments."""
    return write_download(partial(result.write, **selection), directory, file_stem, output_format)


def write_download(
    write_output: Callable[[Path], hazard.ScreenSummary],
    directory: Path,
    file_stem: str,
    output_format: str,
) -> WrittenResult:
    """Write an output as one file. A geodatabase, which is a directory, is zipped.

    Args:
        write_output: A function that writes the rows to a path.
        directory: The directory in which to write.
        file_stem: The start of the file's name.
        output_format: The format's suffix, without the dot.

    Returns:
        The file and its summary.
    """
    path = directory / f"{file_stem}-screened.{output_format}"
    summary = write_output(path)
    if path.is_dir():
        path = Path(shutil.make_archive(str(path), "zip", directory, path.name))
    return WrittenResult(path, summary.to_dict() | {"map_points": summary.map_points})


def _serialize(content: Any) -> bytes:
    return to_json(content, inf_nan_mode="null")
