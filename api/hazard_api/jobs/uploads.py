"""Save uploaded files under names that are safe on every operating system."""

import os
import re
import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from starlette.datastructures import UploadFile

import hazard

_SIDECAR_SUFFIXES = {".dbf", ".shx", ".prj", ".cpg", ".sbn", ".sbx", ".qix", ".xsd"}
_WINDOWS_DEVICE_NAME = re.compile(r"(con|prn|aux|nul|com\w|lpt\w) *(\.|$)", re.I)
_MAX_NAME_CHARACTERS = 60  # each is up to 4 bytes, and file systems allow 255
_MAX_STEM_CHARACTERS = 40


@dataclass(frozen=True)
class ReceivedFiles:
    """The files of a request's form.

    Attributes:
        inputs: The parts of the field `file`, of which there is at least one.
        use_map: The part of the field `use_map`, if it is a file.
    """

    inputs: Sequence[UploadFile]
    use_map: UploadFile | None

    @property
    def stem(self) -> str:
        """The start of the first file's name, for the names of outputs."""
        name = _sanitize_file_name(self.inputs[0].filename)
        return name.partition(".")[0][:_MAX_STEM_CHARACTERS]

    @property
    def size_bytes(self) -> int:
        """The total size of the files."""
        return sum(file.size or 0 for file in (*self.inputs, self.use_map) if file)


@dataclass(frozen=True)
class SavedUpload:
    """The files of one request.

    Attributes:
        directory: The directory of the request or its job, which the server deletes.
        input_paths: The datasets to screen, without the sidecar files of a shapefile or a GML file.
        use_map_path: The uploaded `use_map`, if any.
    """

    directory: Path
    input_paths: list[Path]
    use_map_path: Path | None

    def redact_paths(self, content: Any) -> Any:
        """Remove the upload's directories from every string in a JSON value, including keys."""
        if isinstance(content, dict):
            return {
                self.redact_paths(key): self.redact_paths(value) for key, value in content.items()
            }
        if isinstance(content, list):
            return [self.redact_paths(item) for item in content]
        if isinstance(content, str):
            for directory in (self.directory / "file", self.directory / "use_map", self.directory):
                content = content.replace(f"{directory}{os.sep}", "")
        return content


def save_upload(files: ReceivedFiles, directory: Path) -> SavedUpload:
    """Copy a request's files to `directory`.

    Args:
        files: The request's files.
        directory: The directory of the request or its job.

    Returns:
        The saved paths.

    Raises:
        InputError: If two files have the same name.
    """
    paths = _save_files(files.inputs, directory / "file")
    input_paths = [path for path in paths if path.suffix.lower() not in _SIDECAR_SUFFIXES]
    use_map_path = None
    if files.use_map:
        [use_map_path] = _save_files([files.use_map], directory / "use_map")
    return SavedUpload(directory, input_paths or paths, use_map_path)


def _save_files(files: Sequence[UploadFile], directory: Path) -> list[Path]:
    directory.mkdir()
    paths = [directory / _sanitize_file_name(file.filename) for file in files]
    for file, path in zip(files, paths, strict=True):
        if path.exists():
            raise hazard.InputError(f"Two files are named {path.name}. Rename one.", "file")
        with path.open("wb") as destination:
            shutil.copyfileobj(file.file, destination)
    return paths


def _sanitize_file_name(client_name: str | None) -> str:
    name = re.split(r"[/\\]", client_name or "")[-1]
    name = re.sub(r"[^\w .()-]", "_", name)
    # Truncate from the start, because some formats depend on the extension.
    name = name[-_MAX_NAME_CHARACTERS:].strip(" .")
    if _WINDOWS_DEVICE_NAME.match(name):
        return f"_{name}"
    return name or "upload"
