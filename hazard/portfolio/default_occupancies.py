"""Resolve the `use` option: the default occupancy of every input, or of individual inputs."""

import os
from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase
from pathlib import Path, PurePath
from typing import Any, NamedTuple

from hazard.errors import InputError
from hazard.io import value_parsing
from hazard.io.formats import FORMATS_BY_SUFFIX
from hazard.portfolio.column_detection.sampled_table import format_name_list
from hazard.text import quote_value

# One occupancy; occupancies by file; or the values of `--use`, each TEXT or FILE=TEXT.
UseOption = str | Mapping[Any, str] | Sequence[str]


class InputTable(NamedTuple):
    """The names by which the `use` option can select one table of a run."""

    path: Path
    display_name: str
    layer: str | None = None

    def matches_selector(self, selector: str) -> bool:
        """Return whether `selector`, which may be a glob, is its name, stem, layer or path."""
        pattern = selector.strip().casefold()
        if not pattern:
            return False
        names = filter(None, (self.display_name, self.layer, self.path.name, self.path.stem))
        if any(name == pattern or fnmatchcase(name, pattern) for name in map(str.casefold, names)):
            return True
        path = _normalize_path(self.path)
        selected_path = _normalize_path(selector.strip())
        return path.is_relative_to(selected_path) or path.full_match(selected_path)


def resolve_default_occupancies(
    use: UseOption | None, tables: Sequence[InputTable]
) -> list[str | None]:
    """Return the default occupancy of each table.

    Args:
        use: The `use` option. If several selectors match a table, the last one applies.
        tables: The tables of the run.

    Raises:
        InputError: A selector matches no table or has no occupancy, or there are several
            occupancies without a selector.
    """
    run_default = None
    if isinstance(use, Mapping):
        assignments = [(str(selector), text) for selector, text in use.items()]
    elif isinstance(use, list | tuple):
        run_default, assignments = _parse_arguments(list(map(str, use)), tables)
    else:
        return [None if use is None else str(use)] * len(tables)

    occupancies = [run_default] * len(tables)
    for selector, text in assignments:
        indices = [index for index, table in enumerate(tables) if table.matches_selector(selector)]
        if not indices:
            names = list(dict.fromkeys(table.display_name for table in tables))
            raise InputError(
                f"use names {quote_value(selector)}, which is not an input. "
                f"Use one of: {format_name_list(names)}.",
                "use",
            )
        occupancy = value_parsing.clean_text(text)
        if occupancy is None:
            raise InputError(
                f"use has no occupancy for {quote_value(selector)}. Add one, such as school.", "use"
            )
        for index in indices:
            occupancies[index] = occupancy
    return occupancies


def format_use_option(use: UseOption) -> str:
    """Quote each value of the `use` option, as TEXT or FILE=TEXT."""
    if isinstance(use, Mapping):
        use = [f"{selector}={text}" for selector, text in use.items()]
    return ", ".join(map(quote_value, use if isinstance(use, list | tuple) else [use]))


def _parse_arguments(
    arguments: list[str], tables: Sequence[InputTable]
) -> tuple[str | None, list[tuple[str, str]]]:
    """Return the occupancy that has no selector, and the (selector, occupancy) pairs."""
    run_defaults = []
    assignments = []
    for argument in arguments:
        # Both a partitioned path and an occupancy can contain "=".
        splits = [
            (argument[:index], argument[index + 1 :])
            for index, character in enumerate(argument)
            if character == "="
        ]
        matching_splits = [
            split for split in splits if any(table.matches_selector(split[0]) for table in tables)
        ]
        if matching_splits:
            assignments.append(matching_splits[0])
        elif splits and (len(arguments) > 1 or _has_format_suffix(splits[0][0])):
            assignments.append(splits[0])  # a misspelled selector, which the caller rejects
        else:
            run_defaults.append(argument)
    if len(set(run_defaults)) > 1:
        raise InputError(
            f"use has several occupancies without a file: {format_name_list(run_defaults)}. Write "
            f"each as FILE=TEXT, as in {quote_value(f'{tables[0].path.name}={run_defaults[0]}')}.",
            "use",
        )
    return next(iter(run_defaults), None), assignments


def _has_format_suffix(selector: str) -> bool:
    return PurePath(selector.strip()).suffix.lower() in FORMATS_BY_SUFFIX


def _normalize_path(path: str | Path) -> PurePath:
    return PurePath(os.path.normpath(Path.cwd() / path))
