"""Find the errors that a building file's first errors hide, so that all are reported together.

Validation, the site lookup, the geometry and the loads run in sequence, and each stops at its own
errors. The invalid tables are then removed with their dependents, and the rest is run again.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from hazard.building.schema.reader import WHOLE_FILE_KEY, get_table_value
from hazard.errors import ErrorCollector, HazardError, InputError

_MAX_PASSES = 5
_TABLE_KEY = re.compile(r"(\w+)(?:\[(\d+)\])?")
_ENTRY_KEY = re.compile(r"(?<![\w.])(\w+)\[(\d+)\]")
# Risk Category II has no tornado case, so it requires no further input from the other tables.
_PLACEHOLDER_SITE = {"risk_category": "II", "exposure": "C", "v_mph": 115, "vt_mph": 50}
# A file must have a building or a freestanding structure.
_PLACEHOLDER_SIGN = {"name": "placeholder", "width_ft": 1, "height_ft": 1}
_TABLES_WITHOUT_ROWS = {"project", "report", "site", "beyond_code", "shelter", "comparison"}
_DEPENDENT_TABLES = {
    "site": ("beyond_code", "shelter", "comparison"),
    "options": ("building",),
    "overrides": ("building",),
    "building": ("components", "equipment", "pavers", "shelter"),
}


class _TableKey(NamedTuple):
    """A top-level table, or with `entry_index` one entry of an array table."""

    name: str
    entry_index: int | None = None


@dataclass
class _ReducedFile:
    """The content of a building file, without the tables and entries in `removed`."""

    content: Mapping[str, Any]
    removed: set[_TableKey] = field(default_factory=set)

    def find_table(self, error: InputError) -> _TableKey | None:
        """Return the remaining table or entry that `error` refers to, if there is one."""
        match = _TABLE_KEY.match(error.field or "")
        if not match or error.field == WHOLE_FILE_KEY:
            return None
        key = _TableKey(match[1], int(match[2]) if match[2] else None)
        is_in_file = key.name in self.content or key.name == "site"
        return key if is_in_file and not self._is_removed(key) else None

    def _is_removed(self, key: _TableKey) -> bool:
        return key in self.removed or _TableKey(key.name) in self.removed

    def _iter_entries(self, table_name: str) -> Iterator[tuple[_TableKey, Any]]:
        entries = self.content.get(table_name)
        if isinstance(entries, list | tuple):
            for index, entry in enumerate(entries):
                yield _TableKey(table_name, index), entry

    def _list_remaining_indexes(self, table_name: str) -> list[int]:
        entries = enumerate(self._iter_entries(table_name))
        return [index for index, (key, _) in entries if not self._is_removed(key)]

    def remove_table(self, key: _TableKey) -> None:
        """Remove a table or an entry, and whatever cannot be checked without it."""
        self.removed.add(key)
        dependent_names = list(_DEPENDENT_TABLES.get(key.name, ()))
        if key.name == "site" and get_table_value(self.content.get("site"), "footprint"):
            dependent_names.append("building")
        for name in dependent_names:
            self.remove_table(_TableKey(name))
        if key.name == "building":
            for array_key, array in self._iter_entries("solar"):
                if str(get_table_value(array, "mounting")).lower() != "ground":
                    self.removed.add(array_key)

    def _remove_orphan_members(self) -> None:
        """Remove each entry of `loads` whose `applies_to` may name a row of a removed table."""
        remaining_names: list[object] = []
        removed_names: list[object] = []
        for table_name in self.content:
            for key, entry in self._iter_entries(table_name):
                if table_name != "loads":
                    names = removed_names if self._is_removed(key) else remaining_names
                    names.append(get_table_value(entry, "name"))
        has_unknown_rows = None in removed_names or any(
            _TableKey(name) in self.removed for name in self.content.keys() - _TABLES_WITHOUT_ROWS
        )
        for key, member in self._iter_entries("loads"):
            row_name = get_table_value(member, "applies_to")
            is_unknown = has_unknown_rows and row_name not in remaining_names
            if row_name and (is_unknown or row_name in removed_names):
                self.removed.add(key)

    def build_content(self) -> dict[str, Any]:
        """Return the remaining content, with placeholders for the tables that a file requires."""
        self._remove_orphan_members()
        content = {}
        for name, table in self.content.items():
            if self._is_removed(_TableKey(name)):
                continue
            if isinstance(table, list | tuple):
                table = [table[index] for index in self._list_remaining_indexes(name)]
            content[name] = table
        if _TableKey("site") in self.removed:
            content["site"] = _PLACEHOLDER_SITE
        if "building" not in content and not content.get("signs"):
            content["signs"] = [_PLACEHOLDER_SIGN]
        return content

    def restore_indexes(self, error: InputError) -> InputError:
        """Return an error in the remaining content, with the entry indexes of the original file."""

        def restore_index(match: re.Match[str]) -> str:
            indexes = dict(enumerate(self._list_remaining_indexes(match[1])))
            return f"{match[1]}[{indexes.get(int(match[2]), match[2])}]"

        key = _ENTRY_KEY.sub(restore_index, error.field or "")
        return InputError(_ENTRY_KEY.sub(restore_index, str(error)), key)


def collect_file_errors(
    content: Mapping[str, Any], error: InputError, calculate: Callable[[dict[str, Any]], object]
) -> InputError:
    """Combine `error` with the errors in the tables that do not depend on its cause.

    Args:
        content: The unvalidated keys of a building file.
        error: The error that `calculate` raised for `content`.
        calculate: Validates and calculates the keys of a building file.

    Returns:
        `error` if there are no others. Otherwise one error that lists all, with `error` first.
    """
    collector = ErrorCollector([error])
    reduced = _ReducedFile(content)
    new_errors = list(error.errors)
    for _ in range(_MAX_PASSES):
        invalid_keys = set(filter(None, map(reduced.find_table, new_errors)))
        if not invalid_keys:
            break
        for key in invalid_keys:
            reduced.remove_table(key)
        try:
            calculate(reduced.build_content())
            break
        except InputError as next_error:
            restored_errors = map(reduced.restore_indexes, next_error.errors)
            new_errors = list(filter(reduced.find_table, restored_errors))
            collector.errors += new_errors
        except HazardError:  # A service that fails must not replace the errors in the file.
            break
    return collector.combine_errors() if len(collector.errors) > 1 else error
