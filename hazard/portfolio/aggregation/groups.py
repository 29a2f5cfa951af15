"""Count rows by group and by `outlook`.

The counts are in a temporary SQLite database, which spills to disk, so they stay exact in bounded
memory even if every row is a separate group.
"""

import sqlite3
from collections.abc import Iterable, Sequence
from typing import Any, TypedDict

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from hazard.assessment.messages import OUTLOOKS
from hazard.portfolio.selection.columns import encode_texts

MAX_LISTED_GROUPS = 10_000
_BLANK_GROUP = "(blank)"
_REMAINDER_GROUP = "(all others)"
_ORDER_SQL = f"required + likely DESC, toss_up DESC, {' + '.join(OUTLOOKS)} DESC, name"
_UPSERT_SQL = (
    f"INSERT INTO counts VALUES (?{', ?' * len(OUTLOOKS)}) ON CONFLICT DO UPDATE SET "
    + ", ".join(f"{outlook} = {outlook} + excluded.{outlook}" for outlook in OUTLOOKS)
)


class GroupCounts(TypedDict):
    """The number of rows in one group, in total and by `outlook`."""

    name: str
    rows: int
    outlooks: dict[str, int]


def create_group(name: str, counts: Sequence[int]) -> GroupCounts:
    """Return a group from its name and its row count for each of `OUTLOOKS`."""
    outlooks = dict(zip(OUTLOOKS, map(int, counts), strict=True))
    return {"name": name or _BLANK_GROUP, "rows": sum(outlooks.values()), "outlooks": outlooks}


def rank_group(group: GroupCounts) -> tuple[Any, ...]:
    """Return a sort key that puts first the groups with most `required` or `likely` rows."""
    counts = group["outlooks"]
    is_remainder = group["name"] == _REMAINDER_GROUP
    return is_remainder, -counts["required"] - counts["likely"], -counts["toss_up"], -group["rows"]


def count_by_outlook(
    group_indices: NDArray, group_count: int, outlooks: NDArray
) -> NDArray[np.intp]:
    """Cross-tabulate rows by group and outlook.

    Args:
        group_indices: Each row's group. `MISSING` counts as the last group.
        group_count: The number of groups.
        outlooks: Each row's `Outlook` code.

    Returns:
        The row counts, with shape (groups, outlooks).
    """
    flat_indices = group_indices.astype(np.intp) % group_count * len(OUTLOOKS) + outlooks
    return np.bincount(flat_indices, minlength=group_count * len(OUTLOOKS)).reshape(group_count, -1)


class GroupCounter:
    """Accumulates the row counts of each group. It can be pickled, to return from a worker.

    Args:
        records: Initial counts. Each is a group's name and its count for each of `OUTLOOKS`.
    """

    def __init__(self, records: Iterable[Sequence[Any]] = ()) -> None:
        self._database = sqlite3.connect("", check_same_thread=False)
        self._database.execute(
            f"CREATE TABLE counts (name TEXT PRIMARY KEY, {', '.join(OUTLOOKS)}) WITHOUT ROWID"
        )
        self._database.executemany(_UPSERT_SQL, records)

    def __reduce__(self) -> tuple[type, tuple[list[Any]]]:
        return GroupCounter, (self._database.execute("SELECT * FROM counts").fetchall(),)

    def __del__(self) -> None:
        self._database.close()

    def __len__(self) -> int:
        return self._database.execute("SELECT count(*) FROM counts").fetchone()[0]

    def add_rows(self, group_cells: pa.Array, outlooks: NDArray) -> None:
        """Count rows, given each one's cell in the `group_by` column and its `Outlook` code."""
        names, indices = encode_texts(group_cells)
        counts = count_by_outlook(indices, len(names), outlooks)
        has_rows = counts.any(axis=1)
        columns = (names.filter(has_rows).to_pylist(), *counts[has_rows].T.tolist())
        self._database.executemany(_UPSERT_SQL, sorted(zip(*columns, strict=True)))

    def merge_counts(self, other: GroupCounter) -> None:
        """Add the counts of `other`."""
        self._database.executemany(_UPSERT_SQL, other._database.execute("SELECT * FROM counts"))

    def list_top_groups(self) -> list[GroupCounts]:
        """Return up to `MAX_LISTED_GROUPS` groups by rank, and one more that sums any others."""
        query = f"SELECT * FROM counts ORDER BY {_ORDER_SQL} LIMIT {MAX_LISTED_GROUPS}"
        records = self._database.execute(query).fetchall()
        if len(self) > len(records):
            sums = ", ".join(f"sum({outlook})" for outlook in OUTLOOKS)
            totals = self._database.execute(f"SELECT {sums} FROM counts").fetchone()
            listed_totals = np.sum([record[1:] for record in records], axis=0)
            records.append((_REMAINDER_GROUP, *(totals - listed_totals)))
        return [create_group(name, counts) for name, *counts in records]
