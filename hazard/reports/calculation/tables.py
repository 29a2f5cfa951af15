"""The table type that the report, the terminal, the page and the DXF share, and its helpers."""

from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple, get_args

from hazard.reports.calculation.unit_formatter import UnitFormatter
from hazard.results import (
    Calculation,
    DesignCaseName,
    Hazard,
    LoadCase,
    PressureSet,
    StoryForces,
    Traced,
)

# "s" and "u" are the initials of the source confidence values "single" and "unconfirmed".
FLAG_DESCRIPTIONS = {
    "m": "the minimum wind load applies",
    "o": "a coefficient is overridden",
    "s": "uses a value from a single secondary source",
    "u": "uses an unconfirmed value",
}
CONFIDENCE_LABELS = {"single": "One source", "unconfirmed": "Unconfirmed"}
NOT_COVERED = "not covered"
DESIGN_CASES: tuple[DesignCaseName, ...] = get_args(DesignCaseName)
# Documented values of `part` and `zone` whose labels use the standard's terms.
_DISPLAY_LABELS = {"foot of a step": "at step", "centre half": "center half"}
_CELL_WRAP_CHARACTERS = 45
_MAX_UNBROKEN_LINE_COUNT = 15


class TableCell(NamedTuple):
    """The text of a table cell, and whether it is highlighted as the governing value."""

    text: str
    governs: bool = False


class ReportTable(NamedTuple):
    """A table of formatted text.

    Attributes:
        title: The caption.
        column_names: The column names, which may contain a line break. If the last is empty, that
            column contains flag letters.
        rows: The rows.
        text_column_count: The number of leading columns that contain text. The rest contain numbers.
        notes: The footnotes.
    """

    title: str
    column_names: list[str]
    rows: list[list[TableCell]]
    text_column_count: int = 1
    notes: Sequence[str] = ()

    @property
    def is_short(self) -> bool:
        """Whether to keep the table on one page, counting the lines that long cells wrap to."""
        row_lengths = (max(len(cell.text) for cell in row) for row in self.rows)
        line_count = sum(1 + length // _CELL_WRAP_CHARACTERS for length in row_lengths)
        return line_count <= _MAX_UNBROKEN_LINE_COUNT

    def drop_empty_columns(self) -> ReportTable:
        """Return a copy without the columns in which every cell is empty."""
        indexes = range(len(self.column_names))
        return self.select_columns(
            [index for index in indexes if any(row[index].text for row in self.rows)]
        )

    def select_columns(self, indexes: list[int]) -> ReportTable:
        """Return a copy with only the columns at `indexes`."""
        column_names = [self.column_names[index] for index in indexes]
        rows = [[row[index] for index in indexes] for row in self.rows]
        text_column_count = sum(index < self.text_column_count for index in indexes)
        return ReportTable(self.title, column_names, rows, text_column_count, self.notes)


def group_pairs[Key: Hashable, Item](pairs: Iterable[tuple[Key, Item]]) -> dict[Key, list[Item]]:
    """Group (key, item) pairs by key, preserving the order of both keys and items."""
    groups: dict[Key, list[Item]] = {}
    for key, item in pairs:
        groups.setdefault(key, []).append(item)
    return groups


def truncate_text(text: str, max_length: int = 24) -> str:
    """Truncate `text` to `max_length` characters, ending it with an ellipsis."""
    return text if len(text) <= max_length else f"{text[: max_length - 1]}…"


def capitalize_first(text: str) -> str:
    """Capitalize the first character. Unlike `str.capitalize`, leave the rest unchanged."""
    return text[:1].upper() + text[1:]


def get_display_label(value: str | None) -> str | None:
    """Return the label for a result's `part` or `zone`, which is usually the value itself."""
    return _DISPLAY_LABELS.get(value or "", value)


def join_nonempty(*parts: str | None, separator: str = ", ") -> str:
    """Join the parts that are neither None nor empty."""
    return separator.join(part for part in parts if part)


def list_hazards(result: Calculation) -> tuple[Hazard, ...]:
    """Return the hazards for which `result` has loads."""
    return ("wind", "tornado") if result.vt_mph else ("wind",)


def list_design_cases(result: Calculation, has_shelter: bool) -> tuple[DesignCaseName, ...]:
    """Return the result's hazards, followed by the shelter case if `has_shelter`."""
    return (*list_hazards(result), "shelter") if has_shelter else list_hazards(result)


def format_case_name(case: LoadCase | PressureSet) -> str:
    """Return the design case's name, with the chapter for a shelter: `shelter (Ch. 32)`."""
    if case.shelter_form is None:
        return case.hazard
    return f"{case.hazard} (Ch. {case.shelter_form.removeprefix('chapter_')})"


def format_title(subject: str, unit: str, result: Calculation, units: UnitFormatter) -> str:
    """Append the unit and any "ASD" to `subject`, so that a copied table stays unambiguous."""
    level_suffix = ", ASD" if result.load_level == "allowable_stress" else ""
    return f"{subject} ({units.get_label(unit)}{level_suffix})"


def build_cells(*texts: str) -> list[TableCell]:
    """Build one cell for each text, with none highlighted."""
    return [TableCell(text) for text in texts]


def build_flag_cell(
    *loads: Traced | LoadCase | PressureSet | StoryForces, include_minimum: bool = True
) -> TableCell:
    """Build the last cell of a table row.

    Args:
        *loads: The loads that the row shows.
        include_minimum: Whether to flag a load to which the minimum wind load applies.

    Returns:
        A cell with each letter of `FLAG_DESCRIPTIONS` that applies to any of `loads`.
    """
    letters: set[str] = set()
    for load in loads:
        # A mark starts with its source confidence in brackets, as in "[single] GCp: ...".
        letters.update(mark[1] for mark in load.marks)
        if load.overridden:
            letters.add("o")
        traces = load.working.values() if isinstance(load, Traced) else ()
        if include_minimum and any(trace.minimum is not None for trace in traces):
            letters.add("m")
    return TableCell("".join(sorted(letters)))


def get_confidence_flag(confidence: str | None) -> str:
    """Return the flag letter for a source confidence, or "" if there is none."""
    return confidence[0] if confidence else ""


def collect_notes(loads: Iterable[Traced], units: UnitFormatter) -> list[str]:
    """Return the distinct notes of `loads`, in order."""
    notes = dict.fromkeys(note for load in loads for note in load.notes)
    return [units.add_si_units(note) for note in notes]


def build_case_cells(
    values: Sequence[float | None], governing_case: str | None, unit: str, units: UnitFormatter
) -> list[TableCell]:
    """Build the wind, tornado and shelter cells of one load.

    Args:
        values: The load in `unit` for each of `DESIGN_CASES`, or None where there is none.
        governing_case: The case to highlight. Nothing is highlighted if only one has a value.
        unit: The US unit of `values`.
        units: The display units.

    Returns:
        One cell for each design case.
    """
    is_compared = sum(value is not None for value in values) > 1
    return [
        TableCell(units.format_number(value, unit), is_compared and governing_case == case)
        for case, value in zip(DESIGN_CASES, values, strict=True)
    ]


def build_flag_legend(tables: Iterable[ReportTable]) -> dict[str, str]:
    """Return the description of each flag letter that `tables` use."""
    flagged_tables = (
        table for table in tables if table.column_names and not table.column_names[-1]
    )
    letters = "".join(row[-1].text for table in flagged_tables for row in table.rows)
    return {letter: text for letter, text in FLAG_DESCRIPTIONS.items() if letter in letters}


def list_footnotes(table: ReportTable) -> list[str]:
    """Return a table's notes, followed by a sentence for each flag letter that it uses."""
    legend = [f"{letter}: {text}." for letter, text in build_flag_legend([table]).items()]
    return [*table.notes, *legend]
