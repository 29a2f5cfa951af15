"""The argument that every reader takes: a file, its read options and a table interpreter."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from hazard.io.archives import MAX_UNZIPPED_BYTES
from hazard.io.dataset import Dataset
from hazard.io.header import Header
from hazard.io.layer_selection import select_layer_name
from hazard.notices.notice import Notice
lazy from hazard.io.spreadsheets.markup import MarkupWorkbook
lazy from hazard.io.spreadsheets.workbook import Workbook

type AnyWorkbook = Workbook | MarkupWorkbook

ALL_LAYERS = "all"


class WorksheetSelection(NamedTuple):
    """The worksheets to read, and notices that explain the selection."""

    names: list[str]
    notices: list[Notice]


class TableInterpreter:
    """The decisions of a reader that depend on what the caller expects a table to contain.

    These defaults assume nothing about column names. Portfolio screening overrides them.
    """

    def find_header(
        self, rows: Sequence[Sequence[str]], merged_rows: Collection[tuple[int, int]] = ()
    ) -> Header:
        """Find the header of a CSV file or a worksheet.

        Args:
            rows: The text of the table's first rows.
            merged_rows: The first and last row index of each vertically merged cell.

        Returns:
            The header, which by default is the first row.
        """
        return Header(0, rows[0] if rows else [])

    def select_worksheets(self, workbook: AnyWorkbook, source: InputFile) -> WorksheetSelection:
        """Select the worksheets to read from `workbook`, which was opened from `source`."""
        return WorksheetSelection(source.select_layers(workbook.sheet_names, "sheet"), [])

    def find_cover_rows(
        self,
        workbook: AnyWorkbook,
        sheet_name: str,
        header: Header,
        preamble: Sequence[Sequence[str]],
    ) -> list[Sequence[str]]:
        """Find the rows of other worksheets that apply to a table, as if they were above it.

        Args:
            workbook: The workbook.
            sheet_name: The table's worksheet.
            header: The table's header.
            preamble: The rows above that header.
        """
        return []

    def has_locations(self, dataset: Dataset) -> bool:
        """Return whether the rows of `dataset` can be located."""
        return bool(dataset.geometry_name)

    def is_location_column(self, name: str) -> bool:
        """Return whether the column `name` holds a coordinate or part of an address."""
        return False

    def should_keep_codes(self, name: str, domain: Mapping[str, str]) -> bool:
        """Return whether to keep the codes of the column `name`, whose descriptions `domain` has."""
        return False

    def is_location_record(self, record: Mapping[str, Any], flat_record: Mapping[str, Any]) -> bool:
        """Return whether a JSON object without geometry has a location.

        Args:
            record: The object.
            flat_record: The same object with its nested objects flattened into columns.
        """
        return False


@dataclass(frozen=True)
class InputFile:
    """A file to read, with the options for reading it."""

    path: Path  # for a compressed file, becomes the path of the extracted copy
    display_name: str
    temporary_directory: Path  # must exist for as long as the datasets are read
    interpreter: TableInterpreter = field(default_factory=TableInterpreter)
    layer: str | None = None  # a layer, worksheet, JSON list or zip member, or `ALL_LAYERS`
    encoding: str | None = None  # None to detect it
    ignore_crs: bool = False  # the caller supplies a CRS, so the file's is not parsed
    allow_missing_parts: bool = False  # accept a gap in the numbered files of a zip
    max_unzipped_bytes: int = MAX_UNZIPPED_BYTES

    @property
    def is_multi_layer(self) -> bool:
        """Whether `layer` is `ALL_LAYERS` in any case, so datasets are labeled with their layer."""
        return str(self.layer).casefold() == ALL_LAYERS

    def should_read_all(self, names: Sequence[str]) -> bool:
        """Return whether to read all of the layers `names`.

        A layer that is itself named "All" is selected by spelling its name exactly.
        """
        return self.is_multi_layer and self.layer not in names

    def select_layers(self, names: Sequence[str], layer_type: str = "layer") -> list[str]:
        """Select the layers to read.

        Args:
            names: The layers of the file.
            layer_type: The format's term for a layer, such as "sheet", for the error message.

        Returns:
            The selected names, in file order.

        Raises:
            InputError: `layer` is not in `names`, or is None although there are several.
        """
        if names and self.should_read_all(names):
            return list(names)
        return [select_layer_name(names, self.layer, self.display_name, layer_type, or_all=True)]
