"""The state of column detection: a table's sampled values and the roles assigned so far."""

from collections.abc import Callable, Iterable, Sequence
from itertools import chain, count
from typing import Any, NamedTuple

import pyarrow as pa

from hazard.errors import InputError
from hazard.io import value_parsing
from hazard.io.tables.column_types import convert_to_text
from hazard.notices import column as column_notices
from hazard.notices.notice import Notice
from hazard.text import quote_value

# Returns the first values of the column with a given name.
ColumnSampler = Callable[[str], pa.Array]
# A cell matches if the result is true. A parser that raises InputError does not match.
CellPredicate = Callable[[str], Any]

# A column is dismissed if none of this many leading values matches.
PROBE_VALUE_COUNT = 8
_MAX_NAMES_IN_NOTICE = 5


class RejectedColumn(NamedTuple):
    """A column that was a candidate for a role, and the reason that it is not used."""

    column: str
    role: str
    reason: str


class SampledTable:
    """A table's first rows, and the roles that the detectors have assigned to its columns.

    Args:
        names: The column names, in file order.
        sampler: Returns the first values of a column.
        user_columns: The user's column for each role. None disables detection for that role.

    Attributes:
        columns: The column name for each assigned role.
        excluded_names: Columns that detection must skip.
        ambiguous_roles: Roles whose column may have another meaning.
        free_text_columns: Columns without a role that are searched for high-risk occupancies.
        rejected_columns: Candidates that were not assigned.
        notices: Notices about the detection.
    """

    def __init__(
        self, names: Sequence[str], sampler: ColumnSampler, user_columns: dict[str, str | None]
    ) -> None:
        self.names = list(names)
        self.user_columns = user_columns
        self.columns = {role: name for role, name in user_columns.items() if name}
        self.excluded_names: set[str] = set()
        self.ambiguous_roles: set[str] = set()
        self.free_text_columns: list[str] = []
        self.rejected_columns: list[RejectedColumn] = []
        self.notices: list[Notice] = []
        self._sampler = sampler
        self._cell_cache: dict[str, list[str | None]] = {}

    def get_cells(self, name: str) -> list[str | None]:
        """Return a column's sampled cells as text, with None for a blank cell."""
        if name not in self._cell_cache:
            texts = convert_to_text(self._sampler(name)).to_pylist()
            self._cell_cache[name] = list(map(value_parsing.clean_text, texts))
        return self._cell_cache[name]

    def get_values(self, name: str) -> list[str]:
        """Return a column's sampled cells that are not blank."""
        return [text for text in self.get_cells(name) if text]

    def can_hold_text(self, name: str) -> bool:
        """Return whether a column's Arrow type allows text."""
        data_type = self._sampler(name).type
        return not (pa.types.is_primitive(data_type) or pa.types.is_null(data_type))

    def compute_match_fraction(self, name: str, predicate: CellPredicate) -> float:
        """Return the fraction of a column's non-blank values that match, or 0 if it has none."""
        texts = self.get_values(name)
        return sum(matches_cell(predicate, text) for text in texts) / max(len(texts), 1)

    def has_any_match(self, name: str, predicate: CellPredicate) -> bool:
        """Return whether any of a column's non-blank values matches."""
        return any(matches_cell(predicate, text) for text in self.get_values(name))

    def matches_most(self, name: str, predicate: CellPredicate, min_fraction: float = 0.6) -> bool:
        """Return whether at least `min_fraction` of a column's non-blank values match.

        For speed, the result is False if none of the first `PROBE_VALUE_COUNT` values matches.
        """
        leading_values = self.get_values(name)[:PROBE_VALUE_COUNT]
        if not any(matches_cell(predicate, text) for text in leading_values):
            return False
        return self.compute_match_fraction(name, predicate) >= min_fraction

    def list_unassigned(self) -> list[str]:
        """Return the names of the columns that have no role and are not excluded."""
        unavailable = self.excluded_names | set(self.columns.values())
        return [name for name in self.names if name not in unavailable]

    def needs_role(self, role: str) -> bool:
        """Return whether `role` has no column and the user has not disabled it."""
        return role not in self.user_columns and role not in self.columns

    def has_any_role(self, *roles: str) -> bool:
        """Return whether at least one of `roles` has a column."""
        return any(role in self.columns for role in roles)

    def has_all_roles(self, *roles: str) -> bool:
        """Return whether all of `roles` have a column."""
        return all(role in self.columns for role in roles)

    def has_user_column(self, *roles: str) -> bool:
        """Return whether the user set or disabled at least one of `roles`."""
        return any(role in self.user_columns for role in roles)

    def get_next_name(self, name: str) -> str:
        """Return the name of the column after `name`, or "" for the last column."""
        return [*self.names, ""][self.names.index(name) + 1]

    def assign_first(self, role: str, candidates: Iterable[str]) -> None:
        """Assign `role` to the first candidate if it needs a column, and reject the others."""
        for name in candidates:
            if self.needs_role(role):
                self.columns[role] = name
            elif role in self.columns and name not in self.columns.values():
                self.reject_column(name, role, f"{quote_value(self.columns[role])} is used instead")

    def assign_all(self, role: str, candidates: Iterable[str]) -> None:
        """Assign `role`, `role_2`, `role_3`... to the candidates, unless the user set `role`."""
        if role not in self.user_columns:
            numbered_roles = chain([role], (f"{role}_{number}" for number in count(2)))
            open_roles = filter(self.needs_role, numbered_roles)
            self.columns.update(zip(open_roles, candidates, strict=False))

    def reject_column(self, name: str, role: str, reason: str, notify: bool = False) -> None:
        """Record that a candidate column is not used.

        Args:
            name: The column's name.
            role: The role for which it was a candidate.
            reason: A clause for the user, such as "it holds house numbers".
            notify: Whether to add a notice too, because the user may expect the column to be used.
        """
        self.rejected_columns.append(RejectedColumn(name, role, reason))
        if notify and self.needs_role(role):
            self.notices.append(
                column_notices.COLUMN_REJECTED.fill_placeholders(
                    name=quote_value(name), role=role, reason=reason
                )
            )

    def report_unused_columns(self, notice: Notice, names: Sequence[str]) -> None:
        """Add `notice` with its `{names}` placeholder formatted, unless `names` is empty."""
        if names:
            self.notices.append(
                notice.fill_placeholders(names=format_name_list(names, _MAX_NAMES_IN_NOTICE))
            )


def matches_cell(predicate: CellPredicate, text: str) -> bool:
    """Return whether `predicate` returns a true value for `text` without raising InputError."""
    try:
        return bool(predicate(text))
    except InputError:
        return False


def format_name_list(names: Sequence[str], max_count: int = 15) -> str:
    """Quote and join the first `max_count` column names, with an ellipsis if there are more."""
    text = ", ".join(map(quote_value, names[:max_count]))
    if len(names) > max_count:
        return f"{text}, ..."
    return text
