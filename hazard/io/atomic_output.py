"""Write outputs so that a failure, a signal or a full disk leaves the earlier ones intact."""

import errno
import os
import secrets
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from hazard.errors import HazardError, InputError
from hazard.io.paths import SQLITE_LOG_SUFFIXES, is_dataset_file, split_layer_source

_DISK_FULL_FIX = "Free some space, or choose another disk."
_PERMISSION_FIX = "Choose a writable directory, and close any program that has the file open."
_FIXES_BY_ERRNO = {
    errno.ENOSPC: _DISK_FULL_FIX,
    errno.EDQUOT: _DISK_FULL_FIX,
    errno.EFBIG: "Choose a disk that supports larger files, or split the job.",
    errno.EACCES: _PERMISSION_FIX,
    errno.EPERM: _PERMISSION_FIX,
    errno.ENAMETOOLONG: "Choose a shorter name.",
    errno.EINVAL: "Choose a name without special characters.",
    errno.EROFS: "Choose another directory.",
    errno.ENOENT: "Its directory no longer exists, or does not accept files. Choose another.",
}
_DEFAULT_FIX = "Check the free space, and that no other program has the file open."
# On Windows, a file moved out of a private directory would stay private to its owner.
_STAGING_MODE = 0o777 if os.name == "nt" else 0o700


def check_outputs(
    outputs: Mapping[str, str | os.PathLike[str] | None], inputs: Iterable[object]
) -> None:
    """Check, before any work, that no output would overwrite an input or another output.

    Args:
        outputs: The path of each output, or None, by the name of its argument.
        inputs: The input arguments. Those that name no file, such as None or `fema`, are ignored.

    Raises:
        InputError: An output is not a writable file path, or would overwrite another file of the run.
        HazardError: The file system rejects an output.
    """
    protected_paths = _find_input_paths(inputs)
    for field, name in outputs.items():
        if name is not None:
            check_output_file(Path(name), protected_paths, field)
            protected_paths.append(Path(name))


def check_output_directory(directory: Path, inputs: Iterable[object]) -> None:
    """Raise InputError if an output directory contains any of `inputs`, as in `check_outputs`."""
    for path in _find_input_paths(inputs):
        if path.resolve().is_relative_to(directory.resolve()):
            raise InputError(
                f"Writing {directory} would overwrite {path}. Choose another name.", "output"
            )


def _find_input_paths(inputs: Iterable[object]) -> list[Path]:
    names = [name for name in inputs if isinstance(name, str | os.PathLike)]
    names += [split_layer_source(name)[0] for name in (*names, os.environ.get("HAZARD_SOURCE", ""))]
    return [Path(name) for name in names if os.path.exists(name)]  # noqa: PTH110 - it accepts any name


def check_output_file(
    target: Path, protected_paths: Iterable[Path] = (), field: str = "output"
) -> None:
    """Check that one output file can be written.

    Args:
        target: The output file.
        protected_paths: Datasets of which `target` must not be a part.
        field: The argument that names `target`, for errors.

    Raises:
        InputError: `target` is not a writable file path, or is part of a protected dataset.
        HazardError: The file system rejects `target`.
    """
    with translate_write_errors(target):
        if message := _find_target_error(target, protected_paths):
            raise InputError(message, field)
        # Only creating a file reveals a missing permission or an invalid name.
        with tempfile.TemporaryDirectory(
            prefix=".hazard-", dir=target.parent, ignore_cleanup_errors=True
        ) as directory:
            (Path(directory) / target.name).touch()


def _find_target_error(target: Path, protected_paths: Iterable[Path]) -> str | None:
    """Return the reason that `target` must not be replaced, or None."""
    if target.is_dir():
        return f"{target} is a directory. Specify a file name."
    if target.exists() and not target.is_file():
        return (
            f"{target} is a device or a pipe, which the output would replace. Specify a file name."
        )
    if target.parent.exists() and not target.parent.is_dir():
        return f"{target.parent} is a file, not a directory. Choose another path."
    if not target.parent.is_dir():
        return f"The directory {target.parent} does not exist. Create it first."
    for path in protected_paths:
        if is_dataset_file(target, path):
            subject = path if target.name == path.name else f"part of {path}"
            return f"Writing {target} would overwrite {subject}. Choose another name."
    if is_read_only(target):
        return f"{target} is read-only. Choose another name, or make it writable."
    # SQLite would replay the old file's log on the new file.
    for suffix in SQLITE_LOG_SUFFIXES:
        log = f"{target}{suffix}"
        if os.path.exists(log):  # noqa: PTH110 - the name may now be too long
            return (
                f"{target} is open in another program, such as a GIS. Close it there, or choose "
                f"another name. If nothing has it open, delete {Path(log).name}."
            )
    return None


def is_disk_full_error(error: Exception) -> bool:
    """Return whether `error` reports a full disk, an exceeded quota or a file size limit."""
    return isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def is_read_only(path: Path) -> bool:
    """Return whether `path` exists and is write-protected.

    A rename ignores the mode of the file that it replaces, and root passes `os.access` on any file.
    """
    return path.exists() and not (path.stat().st_mode & 0o222 and os.access(path, os.W_OK))


@contextmanager
def translate_write_errors(target: Path) -> Iterator[None]:
    """Convert an OSError while writing `target` to a HazardError that suggests a fix."""
    try:
        yield
    except OSError as error:
        raise HazardError(
            f"Could not write {target}: {error.strerror or error}. Any earlier file is unchanged. "
            f"{_FIXES_BY_ERRNO.get(error.errno or 0, _DEFAULT_FIX)}"
        ) from error


@dataclass
class _StagedOutput:
    target: Path
    field: str
    staging_directory: Path
    is_directory: bool
    initial_state: dict[Path, tuple[int, int]]

    @property
    def path(self) -> Path:
        return self.staging_directory / self.target.name

    @property
    def backup(self) -> Path:
        name = "backup" if self.target.name.casefold() != "backup" else "backup-2"
        return self.staging_directory / name

    def prepare_commit(self) -> None:
        """Flush the new content, and check the target again: a long run gives it time to change."""
        paths = list(self.path.iterdir()) if self.is_directory else [self.path]
        for path in paths:
            with path.open("r+b") as file:
                os.fsync(file.fileno())
        message = None if self.is_directory else _find_target_error(self.target, ())
        if message:
            raise InputError(message, self.field)
        if _read_state(self.target) != self.initial_state:
            raise InputError(
                f"{self.target} changed during the run, so no output was written. Run again, or "
                "choose another name.",
                self.field,
            )
        if self.target.exists():
            shutil.copymode(self.target, self.path)

    def create_backup(self) -> None:
        if not os.path.lexists(self.target):
            return
        # With a hard link the target is never missing. Windows may not delete a link to an open file.
        if os.name != "nt" and not self.is_directory:
            with suppress(OSError, NotImplementedError):
                os.link(self.target, self.backup, follow_symlinks=False)
                return
        self.target.replace(self.backup)

    def restore_target(self) -> None:
        """Undo what the file system shows was done, since a signal can interrupt any step."""
        is_published = not self.path.exists()
        has_backup = os.path.lexists(self.backup)
        if is_published and (self.is_directory or not has_backup):
            self.target.replace(self.path)
        if has_backup and (is_published or not os.path.lexists(self.target)):
            self.backup.replace(self.target)


def _read_state(path: Path) -> dict[Path, tuple[int, int]]:
    """Return the size and modification time of `path` and of its entries, if they exist."""
    paths = [path, *path.iterdir()] if path.is_dir() else [path]
    statuses = {entry: entry.stat() for entry in paths if entry.exists()}
    return {entry: (status.st_size, status.st_mtime_ns) for entry, status in statuses.items()}


class OutputTransaction:
    """A context manager that publishes all of a run's outputs on success, and otherwise none.

    Each output is written in a staging directory beside its target. If one cannot be moved to its
    target, those already moved are restored.
    """

    def __init__(self) -> None:
        self._outputs: list[_StagedOutput] = []
        self._staged_paths: dict[Path, Path] = {}
        self._staging_directories: list[Path] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        try:
            if error_type is None and self._outputs:
                self._commit_outputs()
        finally:
            for directory in self._staging_directories:
                shutil.rmtree(directory, ignore_errors=True)

    def stage_file(self, target: Path, field: str = "output") -> Path:
        """Return the path at which to write the new content of `target`.

        Args:
            target: The output file. From the first call on, a change to it fails the transaction.
            field: The argument that names `target`, for errors.

        Raises:
            InputError: `target` is not a path that a file may replace.
            HazardError: The staging directory cannot be created.
        """
        if target not in self._staged_paths:
            path = self._find_path_in_staged_directory(target)
            if path is None:
                check_output_file(target, field=field)
                path = self._add_output(target, field, is_directory=False)
            self._staged_paths[target] = path
        return self._staged_paths[target]

    def stage_directory(self, target: Path, field: str = "output") -> Path:
        """Return an empty directory that will replace `target`, with all that `target` holds."""
        path = self._add_output(target.resolve(), field, is_directory=True)
        with translate_write_errors(target):
            path.mkdir()
        return path

    def write_bytes(self, target: Path, content: bytes, field: str = "output") -> None:
        """Stage `content` as the new content of `target`."""
        path = self.stage_file(target, field)
        with translate_write_errors(target):
            path.write_bytes(content)

    def _find_path_in_staged_directory(self, target: Path) -> Path | None:
        """Return the staged path of a file that is published with its directory, or None."""
        for output in self._outputs:
            if output.is_directory and output.target == target.parent.resolve():
                return output.path / target.name
        return None

    def _add_output(self, target: Path, field: str, is_directory: bool) -> Path:
        with translate_write_errors(target):
            directory = target.parent.absolute() / f".hazard-{secrets.token_hex(4)}"
            directory.mkdir(_STAGING_MODE)
            self._staging_directories.append(directory)
            output = _StagedOutput(target, field, directory, is_directory, _read_state(target))
        self._outputs.append(output)
        return output.path

    def _commit_outputs(self) -> None:
        for output in self._outputs:
            with translate_write_errors(output.target):
                output.prepare_commit()
        last_output = self._outputs[-1]
        try:
            for output in self._outputs:
                with translate_write_errors(output.target):
                    # The last move commits the transaction, so it is never undone.
                    if output is not last_output or output.is_directory:
                        output.create_backup()
                    output.path.replace(output.target)
        except BaseException:
            if last_output.path.exists():
                self._restore_targets()
            raise

    def _restore_targets(self) -> None:
        failures = []
        for output in reversed(self._outputs):
            try:
                output.restore_target()
            except OSError as error:
                failure = f"{output.target} could not be restored ({error.strerror or error})."
                if os.path.lexists(output.backup):
                    self._staging_directories.remove(output.staging_directory)
                    failure += f" Its earlier content is in {output.backup}."
                failures.append(failure)
        if failures:
            raise HazardError(f"Not every output could be written. {' '.join(failures)}")


@contextmanager
def stage_output_file(target: Path) -> Iterator[Path]:
    """Yield a staged path with the name of `target`, and publish it on success."""
    with OutputTransaction() as transaction, translate_write_errors(target):
        yield transaction.stage_file(target)


def write_text_atomically(target: Path, text: str) -> None:
    """Replace `target` atomically with `text` in UTF-8, without translating line endings."""
    with stage_output_file(target) as staged_path:
        staged_path.write_text(text, encoding="utf-8", newline="")
