"""Resolve the paths that a user supplies, and find the files that belong to a dataset."""

import glob
import os
import re
from html import unescape
from pathlib import Path

from hazard.errors import InputError
from hazard.io.encoding import read_text

# The files that shapefiles and rasters keep beside them, with the same base name.
SIDECAR_SUFFIXES = (
    ".dbf", ".shx", ".prj", ".cpg", ".qix", ".sbn", ".sbx", ".xml", ".aux", ".aux.xml", ".ovr",
    ".msk", ".rrd", ".ige", ".tfw", ".wld", ".hdr", ".vat.dbf", ".csvt", ".xsd",
)  # fmt: skip
SQLITE_LOG_SUFFIXES = ("-wal", "-shm", "-journal")  # exist while a program has the database open


def expand_path_pattern(pattern: str | os.PathLike[str]) -> list[Path]:
    """Return an existing path, or the matches of a glob, which Windows shells do not expand.

    Raises:
        InputError: Nothing matches `pattern`.
    """
    text = os.fspath(pattern)
    if os.path.exists(text):  # noqa: PTH110 - unlike Path.exists, it accepts any name
        return [Path(text)]
    if matches := sorted(glob.glob(text, recursive=True)):  # noqa: PTH207 - it may be absolute
        return list(map(Path, matches))
    raise InputError(f"No file matches {text}. Check the path.", "inputs")


def split_layer_source(source: str | os.PathLike[str]) -> tuple[str, str | None]:
    """Split a QGIS layer source, such as `~/city.gpkg|layername=roofs`, into a path and a layer."""
    path, _, layer = os.fspath(source).partition("|layername=")
    return os.path.expanduser(path), layer or None  # noqa: PTH111 - Path's rejects some names


def is_dataset_file(path: Path, dataset_path: Path) -> bool:
    """Return whether writing `path` would change the dataset at `dataset_path`.

    Args:
        path: The file to write, which need not exist.
        dataset_path: A file, a data pack, a geodatabase, a directory of parts or a VRT mosaic.
    """
    if _is_same_path(path, dataset_path):
        return True
    if dataset_path.is_dir():
        return _is_directory_member(path, dataset_path)
    if dataset_path.suffix.lower() == ".vrt" and dataset_path.is_file():
        tiles = re.findall(r"<SourceFilename[^>]*>([^<]+)", read_text(dataset_path))
        if any(_is_same_path(path, dataset_path.parent / unescape(tile)) for tile in tiles):
            return True
    return any(
        _is_sidecar(candidate, main_path)
        for candidate in (path, path.resolve())
        for main_path in (dataset_path, dataset_path.resolve())
    )


def _is_directory_member(path: Path, directory: Path) -> bool:
    manifest = directory / "manifest.json"
    if manifest.is_file():  # a data pack, which consists only of the files that it lists
        is_listed = path.name == manifest.name or f'"{path.name}":' in read_text(manifest)
        return is_listed and _is_same_path(path.parent, directory)
    is_inside = path.resolve().is_relative_to(directory.resolve())
    return is_inside and (path.exists() or directory.suffix.lower() == ".gdb")


def _is_same_path(first: Path, second: Path) -> bool:
    if first.exists() and second.exists():
        return first.samefile(second)
    return first.resolve() == second.resolve()


def _is_sidecar(path: Path, main_path: Path) -> bool:
    names = [main_path.stem + suffix for suffix in SIDECAR_SUFFIXES]
    names += [main_path.name + suffix for suffix in (*SIDECAR_SUFFIXES, *SQLITE_LOG_SUFFIXES)]
    has_sidecar_name = path.name.lower() in map(str.lower, names)
    is_same_esri_grid = path.suffix.lower() == main_path.suffix.lower() == ".adf"
    return (has_sidecar_name or is_same_esri_grid) and _is_same_path(path.parent, main_path.parent)
