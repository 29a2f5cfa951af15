"""Open a file as datasets, extracting archives and dispatching on the format registry."""

import tempfile
from dataclasses import replace
from pathlib import Path

from hazard.errors import InputError
from hazard.io.archives import MAX_ARCHIVE_DEPTH, check_archive_depth, extract_gzip, extract_zip
from hazard.io.dataset import Dataset
from hazard.io.formats import FORMATS_BY_SUFFIX, detect_format
from hazard.io.input_file import ALL_LAYERS, InputFile
from hazard.io.numbered_parts import check_numbered_parts
from hazard.notices import files as files_notices
from hazard.text import quote_value

_AUXILIARY_SUFFIXES = (".txt", ".json")  # in a zip, usually a README or metadata


def load_datasets(source: InputFile) -> list[Dataset]:
    """Open the selected layers of a file.

    Args:
        source: The file and its read options.

    Returns:
        One dataset for each layer, or several for a large Parquet file. If every layer was
        requested, those without locations are skipped with a notice.

    Raises:
        InputError: The file is unreadable, corrupt or unsupported, or `layer` is ambiguous.
        LimitError: The file exceeds a limit of size or nesting.
    """
    try:
        datasets = _read_file(source, archive_depth=0)
    except (PermissionError, IsADirectoryError, FileNotFoundError) as error:
        raise InputError(
            f"Cannot read {source.display_name}: {error.strerror}. Check the path, and close any "
            "program that has the file open."
        ) from error
    if datasets[0].layer:
        return _select_located_layers(datasets, source)
    return datasets


def _read_file(source: InputFile, archive_depth: int) -> list[Dataset]:
    file_format = detect_format(source.path, source.display_name)
    if not file_format.is_archive:
        return file_format.read_datasets(source)
    check_archive_depth(source.display_name, archive_depth + 1)
    directory = Path(tempfile.mkdtemp(dir=source.temporary_directory))
    if file_format.name == "gz":
        path = extract_gzip(source.path, directory, source.max_unzipped_bytes)
        return _read_file(replace(source, path=path), archive_depth + 1)
    extract_zip(source.path, directory, source.max_unzipped_bytes)
    return _read_zip_members(source, directory, archive_depth + 1)


def _read_zip_members(source: InputFile, directory: Path, archive_depth: int) -> list[Dataset]:
    """Read the members that were extracted to `directory`. If there are several, each is a layer."""
    paths = _find_data_members(source, directory)
    if len(paths) == 1:
        return _read_file(replace(source, path=paths[0]), archive_depth)
    paths_by_name = {path.relative_to(directory).as_posix(): path for path in paths}
    stem_matches = [name for name, path in paths_by_name.items() if path.stem == source.layer]
    if len(stem_matches) == 1:
        source = replace(source, layer=stem_matches[0])
    selected_names = source.select_layers(list(paths_by_name))
    if not source.is_multi_layer:
        member = replace(source, path=paths_by_name[selected_names[0]], layer=None)
        datasets = _read_file(member, archive_depth)
        for dataset in datasets:
            dataset.layer_names = list(paths_by_name)
        return datasets
    if not source.allow_missing_parts:
        check_numbered_parts(paths)
    return [
        dataset.with_layer_name(name)
        for name in selected_names
        for dataset in _read_file(replace(source, path=paths_by_name[name]), archive_depth)
    ]


def _find_data_members(source: InputFile, directory: Path) -> list[Path]:
    """Return the extracted members that hold data, preferring known formats to nested archives."""
    members = sorted(directory.rglob("*"))
    data_files, archives, auxiliary_files = [], [], []
    for path in members:
        suffix = path.suffix.lower()
        if suffix not in FORMATS_BY_SUFFIX:
            continue
        if FORMATS_BY_SUFFIX[suffix].is_archive:
            archives.append(path)
        elif suffix in _AUXILIARY_SUFFIXES:
            auxiliary_files.append(path)
        else:
            data_files.append(path)
    if primary_files := data_files or archives:
        tables = [path for path in auxiliary_files if _is_location_table(source, path)]
        return primary_files + tables
    return auxiliary_files or [path for path in members if path.is_file()]


def _is_location_table(source: InputFile, path: Path) -> bool:
    """Distinguish a text or JSON member that lists locations from a README or metadata."""
    try:
        datasets = _read_file(replace(source, path=path, layer=ALL_LAYERS), MAX_ARCHIVE_DEPTH)
        return any(
            dataset.row_count > 1 and source.interpreter.has_locations(dataset)
            for dataset in datasets
        )
    except InputError:
        return False


def _select_located_layers(layers: list[Dataset], source: InputFile) -> list[Dataset]:
    """Return the layers that have locations, or every nonempty layer if none has any."""
    located: list[Dataset] = []
    skipped: list[Dataset] = []
    for layer in layers:
        if not layer.row_count:
            continue
        if source.interpreter.has_locations(layer):
            located.append(layer)
        else:
            skipped.append(layer)
    if not (located or skipped):
        raise InputError(
            f"{source.display_name} has no rows. Check that it is the right file.", "inputs"
        )
    if not located:
        return skipped
    if skipped:
        names = ", ".join(quote_value(layer.layer) for layer in skipped)
        located[0].notices.append(files_notices.LAYERS_LEFT_OUT.fill_placeholders(names=names))
    if located[0] is not layers[0]:  # notices about the whole file are on its first layer
        located[0].notices += [notice for notice in layers[0].notices if notice.field == "layer"]
    return located
