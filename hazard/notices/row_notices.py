"""The notices of many rows, stored once for each distinct combination."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hazard.notices.notice import Notice

RowSelector = NDArray[np.bool_] | NDArray[np.intp] | slice
NoticeGroup = tuple[Notice, ...]


@dataclass
class RowNotices:
    """The notices of each row, dictionary-encoded so that no text is built for a single row.

    Attributes:
        codes: Each row's index into `groups`.
        groups: The combinations of notices. The first is empty; others may be duplicate or unused.
    """

    codes: NDArray[np.int32]
    groups: list[NoticeGroup]

    @classmethod
    def create_empty(cls, row_count: int) -> RowNotices:
        """Return `row_count` rows with no notices."""
        return cls(np.zeros(row_count, np.int32), [()])

    @classmethod
    def concatenate(cls, chunks: Sequence[RowNotices]) -> RowNotices:
        """Join the rows of `chunks`."""
        codes = []
        groups: list[NoticeGroup] = [()]
        for chunk in chunks:
            codes.append(chunk.codes + len(groups))
            groups += chunk.groups
        return cls(np.concatenate(codes), groups)

    def __getitem__(self, rows: RowSelector) -> RowNotices:
        return RowNotices(self.codes[rows].copy(), self.groups.copy())

    def __setitem__(self, rows: RowSelector, others: RowNotices) -> None:
        self.codes[rows] = others.codes + len(self.groups)
        self.groups += others.groups

    def set_row(self, row: int, group: NoticeGroup) -> None:
        """Replace the notices of one row."""
        self.codes[row] = len(self.groups)
        self.groups.append(group)

    def add(self, notice: Notice, rows: RowSelector) -> None:
        """Add `notice` to each of `rows`."""
        old_codes = self.codes[rows]
        if not len(old_codes):
            return
        if len(self.groups) == 1 or not np.count_nonzero(old_codes != old_codes[0]):
            self.groups.append((*self.groups[old_codes.item(0)], notice))
            self.codes[rows] = len(self.groups) - 1
            return
        used_codes = np.bincount(old_codes).nonzero()[0]
        new_code_by_old = np.empty(len(self.groups), np.int32)
        new_code_by_old[used_codes] = range(len(self.groups), len(self.groups) + len(used_codes))
        self.groups += [(*self.groups[code], notice) for code in used_codes.tolist()]
        self.codes[rows] = new_code_by_old.take(old_codes)

    def add_groups(
        self, groups: Sequence[NoticeGroup], group_indices: NDArray[np.integer], rows: RowSelector
    ) -> None:
        """Add a different group of notices to each row.

        Args:
            groups: The groups to add.
            group_indices: For each of `rows`, its index into `groups`.
            rows: The rows to add to.
        """
        # Each distinct pair of an existing group and an added group becomes a new group.
        pairs = self.codes[rows].astype(np.int64) * len(groups) + group_indices
        distinct, codes = np.unique(pairs, return_inverse=True)
        self.codes[rows] = codes + len(self.groups)
        self.groups += [
            self.groups[pair // len(groups)] + groups[pair % len(groups)]
            for pair in distinct.tolist()
        ]

    def add_formatted(self, notice: Notice, rows: NDArray[np.bool_], **values: NDArray) -> None:
        """Add `notice` to each of `rows`, formatted with that row's values.

        Args:
            notice: A notice whose text has placeholders.
            rows: A mask of the rows to add to.
            **values: For each placeholder, the values of all rows. Floats are rounded to 0.1.
        """
        if not (values and rows.any()):
            self.add(notice, rows)
            return
        columns = [column[rows] for column in values.values()]
        columns = [column.round(1) if column.dtype.kind == "f" else column for column in columns]
        distinct, indices = np.unique(np.rec.fromarrays(columns), return_inverse=True)
        groups = [
            (notice.fill_placeholders(**dict(zip(values, row, strict=True))),)
            for row in distinct.tolist()
        ]
        self.add_groups(groups, indices, rows)

    def clear(self, rows: RowSelector) -> None:
        """Remove the notices of `rows`."""
        self.codes[rows] = 0

    def iter_used_groups(self) -> Iterator[tuple[int, NoticeGroup, int]]:
        """Yield the code, the group and the row count of each group that some row has."""
        counts = np.bincount(self.codes)
        for code in counts.nonzero()[0].tolist():
            yield code, self.groups[code], int(counts[code])
