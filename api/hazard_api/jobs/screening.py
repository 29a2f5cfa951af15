"""Screen or explain an uploaded portfolio. These functions run in a worker process."""

import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from pydantic_core import to_json

import hazard
from hazard_api.input_errors import combine_input_errors
from hazard_api.jobs.result_views import write_download
from hazard_api.jobs.summary_header import format_summary_header
from hazard_api.jobs.temp_directories import redirect_temp_files
from hazard_api.jobs.uploads import SavedUpload
from hazard_api.models.problems import WorkerDiedError
from hazard_api.models.requests import JobForm, ScreenForm, ScreenInputs, get_supplied_values
from hazard_api.models.responses import ExplanationResponse
from hazard_api.models.result_types import serialize_json
from hazard_api.settings import BYTES_PER_MB, Settings


class ScreenedUpload(NamedTuple):
    """The output of a screening job.

    Attributes:
        paths: The output files, by the name of their part in a multipart response.
        summary_header: The value of the `X-Hazard-Summary` header.
    """

    paths: dict[str, Path]
    summary_header: str


def explain_upload(upload: SavedUpload, form: ScreenForm, settings: Settings) -> bytes:
    """Describe how an upload would be read, without screening it.

    Args:
        upload: The uploaded files.
        form: The request's options. Those that do not affect reading are ignored.
        settings: The server's settings.

    Returns:
        The explanation, as JSON.

    Raises:
        InputError: If a file or an option is invalid.
    """
    parameters = inspect.signature(hazard.explain_file).parameters
    options = _build_options(upload, form, settings)
    options = {name: value for name, value in options.items() if name in parameters}
    with _enter_upload_directory(upload):
        explanation = hazard.explain_file(upload.input_paths, **options)
    return serialize_json(ExplanationResponse, upload.redact_paths(explanation.to_dict()))


def store_upload(
    upload: SavedUpload,
    form: JobForm,
    settings: Settings,
    result_path: Path,
    progress: Callable[[int, int], None],
) -> str:
    """Screen a job's upload, and store the result.

    Args:
        upload: The uploaded files.
        form: The request's options.
        settings: The server's settings.
        result_path: The Parquet file to write.
        progress: A callback that takes the number of rows read and the expected total.

    Returns:
        A JSON object with the result's `summary` and `columns`.

    Raises:
        InputError: If a file or an option is invalid.
    """
    with _enter_upload_directory(upload):
        options = _build_options(upload, form, settings)
        result = hazard.StoredResult.create(
            upload.input_paths, result_path, progress=progress, **options
        )
        outcome = {"summary": result.summary.to_dict(), "columns": result.columns}
    return to_json(upload.redact_paths(outcome), inf_nan_mode="null").decode()


def screen_upload(
    upload: SavedUpload, form: ScreenForm, settings: Settings, file_stem: str
) -> ScreenedUpload:
    """Screen an upload, and write the requested outputs to its directory.

    The rows are read only once, so they go to the writer directly. Storing them as a job does
    would compute every result field, and would delay the check of a worksheet's row limit.

    Args:
        upload: The uploaded files.
        form: The request's options.
        settings: The server's settings.
        file_stem: The start of the result's file name.

    Returns:
        The output files and the summary header.

    Raises:
        InputError: If a file or an option is invalid.
    """
    directory = upload.directory
    report_paths: dict[str, Any] = {}
    if form.bundle:
        report_paths["report"] = directory / "report.html"
    if form.bundle or form.brief:
        report_paths["brief"] = directory / "brief.html"
    with _enter_upload_directory(upload):
        options = _build_options(upload, form, settings) | report_paths
        write_output = partial(hazard.screen_file, upload.input_paths, **options)
        result_path, summary = write_download(write_output, directory, file_stem, form.format)
    summary = upload.redact_paths(summary)
    paths = {"summary": directory / "summary.json", **report_paths, "result": result_path}
    paths["summary"].write_bytes(to_json(summary, inf_nan_mode="null"))
    return ScreenedUpload(paths, format_summary_header(summary))


@contextmanager
def report_crash_as_input_error() -> Iterator[None]:
    """In the server process, attribute a worker's crash to the file that it was reading."""
    try:
        yield
    except WorkerDiedError as error:
        if error.was_killed:
            raise
        raise hazard.InputError(
            "The file could not be read. It is corrupt, or needs too much memory. Export it again, or split it.",
            "file",
        ) from None


def _build_options(upload: SavedUpload, form: JobForm, settings: Settings) -> dict[str, Any]:
    options = {
        name: value
        for name, value in get_supplied_values(form).items()
        if name in ScreenInputs.model_fields
    }
    source_options = settings.pop_source_options(options)
    options |= source_options
    options["max_unzipped_bytes"] = int(settings.max_unzipped_mb * BYTES_PER_MB)
    options["max_rows"] = settings.max_upload_rows
    if upload.use_map_path:
        options["use_map"] = upload.use_map_path
    return options


@contextmanager
def _enter_upload_directory(upload: SavedUpload) -> Iterator[None]:
    """Put temporary files in the upload's directory, and remove its path from input errors."""
    try:
        with redirect_temp_files(upload.directory):
            yield
    except hazard.InputError as error:
        raise combine_input_errors([_redact_error(part, upload) for part in error.errors]) from None


def _redact_error(error: hazard.InputError, upload: SavedUpload) -> hazard.InputError:
    field = "file" if error.field in (None, "inputs", "output") else error.field
    return type(error)(upload.redact_paths(str(error)), field)
