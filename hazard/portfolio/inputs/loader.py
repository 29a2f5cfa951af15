"""Find the input files of a portfolio, and open them as datasets."""

import os
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from hazard.errors import InputError
from hazard.io.dataset import Dataset
from hazard.io.dataset_loader import load_datasets
from hazard.io.formats import FORMATS_BY_SUFFIX, PARQUET_SUFFIXES
from hazard.io.input_file import InputFile
from hazard.io.numbered_parts import check_numbered_parts
from hazard.io.paths import expand_path_pattern
from hazard.portfolio.inputs.interpreter import PortfolioInterpreter
from hazard.portfolio.options import PathLike, ScreeningOptions


@dataclass
class PortfolioInput:
    """An input file of a screening run."""

    path: Path
    display_name: str
    options: ScreeningOptions
    temporary_directory: Path  # must exist for as long as the file's datasets are read


class InputPath(NamedTuple):
    """An input file, and its name in messages and outputs."""

    path: Path
    display_name: str


def find_input_files(
    patterns: PathLike | Iterable[PathLike], verified: Collection[str] = ()
) -> list[tuple[Path, str]]:
    """Expand the inputs of a run into files.

    Args:
        patterns: Files, globs, and directories of Parquet parts.
        verified: The `verified` option. With "inputs", a gap in numbered parts is accepted.

    Returns:
        The path and the unique display name of each file, without duplicates.

    Raises:
        InputError: A pattern matches nothing, or a numbered part is missing.
    """
    if isinstance(patterns, str | os.PathLike):
        patterns = [patterns]
    files_by_real_path: dict[Path, InputPath] = {}
    is_expanded = False
    for pattern in patterns:
        for path in expand_path_pattern(pattern):
            for file in _iter_files(path):
                files_by_real_path.setdefault(file.path.resolve(), file)
                is_expanded |= file.path != Path(pattern)
    files = list(files_by_real_path.values())
    if not files:
        raise InputError("inputs is empty. Specify at least one file.", "inputs")
    # A shell expands a glob into a list of files, so such a list is checked too.
    if "inputs" not in verified and (is_expanded or len(files) > 1):
        check_numbered_parts([file.path for file in files])
    name_counts = Counter(file.display_name for file in files)
    return [InputPath(path, name if name_counts[name] == 1 else str(path)) for path, name in files]


def open_datasets(source: PortfolioInput) -> list[Dataset]:
    """Open an input file with the run's read options and the header detection for portfolios.

    Args:
        source: The file.

    Returns:
        The datasets of its selected layers.

    Raises:
        InputError: The file is unreadable, corrupt or unsupported, or `layer` is ambiguous.
    """
    options = source.options
    input_file = InputFile(
        source.path,
        source.display_name,
        source.temporary_directory,
        PortfolioInterpreter(options),
        layer=options.layer,
        encoding=options.encoding,
        ignore_crs=bool(options.crs),
        allow_missing_parts="inputs" in options.verified,
        max_unzipped_bytes=options.max_unzipped_bytes,
    )
    return load_datasets(input_file)


def _iter_files(path: Path) -> Iterator[InputPath]:
    """Yield `path` itself, or the Parquet parts of a directory.

    A display name includes any key=value directories, which the Parquet reader turns into columns.
    """
    suffix_format = FORMATS_BY_SUFFIX.get(path.suffix.lower())
    if not path.is_dir() or (suffix_format and suffix_format.is_directory):
        partitions = [directory for directory in path.parent.parts if "=" in directory]
        yield InputPath(path, "/".join([*partitions, path.name]))
        return
    parts = []
    for file in path.rglob("*"):
        relative_path = file.relative_to(path)
        is_hidden = any(name.startswith((".", "_")) for name in relative_path.parts)
        if file.suffix.lower() in PARQUET_SUFFIXES and file.is_file() and not is_hidden:
            parts.append(relative_path)
    if not parts:
        raise InputError(
            f"The directory {path} contains no Parquet files. List its files, or use a glob.",
            "inputs",
        )
    for part in sorted(parts, key=_get_natural_sort_key):
        yield InputPath(path / part, part.as_posix())


def _get_natural_sort_key(path: Path) -> str:
    """Pad the numbers in `path`, so that part.2 sorts before part.10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), path.as_posix())
