"""Terminal output of `hazard pressures`."""

from rich.table import Table
from rich.text import Text

from hazard.cli.console import (
    VERDICT_STYLES,
    print_dangers,
    print_other_notices,
    print_warning,
    sanitize_text,
    stdout_console,
)
from hazard.reports.calculation import summary, tables
from hazard.reports.calculation.assumptions import PRELIMINARY_HEADLINE, format_preliminary_reasons
from hazard.reports.calculation.sections import (
    CHECKLIST_SECTION,
    GOVERNING_SECTION,
    NOTES_SECTION,
    list_sections,
)
from hazard.reports.calculation.unit_formatter import UnitFormatter
from hazard.results import Calculation

# Each has one table, whose title serves as the heading.
_UNRULED_SECTIONS = (GOVERNING_SECTION, NOTES_SECTION, CHECKLIST_SECTION)


def _format_cell(cell: tables.TableCell, column_has_star: bool) -> Text:
    """Star a governing value. Pad the others in its column, so that the digits align."""
    if not column_has_star:
        return Text(sanitize_text(cell.text))
    return Text(f"{cell.text}*", "bold") if cell.governs else Text(f"{cell.text} ")


def _show_table(content: tables.ReportTable, suffix: str = "") -> None:
    stdout_console.print(Text(f"\n{sanitize_text(content.title)}{suffix}", "bold"))
    table = Table(box=None, pad_edge=False, padding=(0, 1, 0, 0), header_style="dim")
    column_has_star = [
        index >= content.text_column_count and any(cell.governs for cell in column)
        for index, column in enumerate(zip(*content.rows, strict=True))
    ]
    for index, heading in enumerate(content.column_names):
        if index < content.text_column_count:
            table.add_column(heading, overflow="fold")
        else:
            table.add_column(heading, justify="right", no_wrap=True, min_width=7 if heading else 0)
    for line in content.rows:
        table.add_row(*map(_format_cell, line, column_has_star, strict=True))
    stdout_console.print(table)
    for note in content.notes:
        stdout_console.print(Text(sanitize_text(note), "dim"))


def _show_summary(result: Calculation, units: UnitFormatter) -> None:
    if result.preliminary:
        stdout_console.print(Text(PRELIMINARY_HEADLINE, "bold yellow"))
        for assumed_input in result.assumed_inputs:
            stdout_console.print(Text(assumed_input.text))
        if result.uncovered_items:
            names = ", ".join(dict.fromkeys(item.name for item in result.uncovered_items))
            stdout_console.print(Text(f"Not covered, in whole or in part: {sanitize_text(names)}."))
    stdout_console.print(units.add_si_units(result.site["reason"]), end="\n\n")
    table = Table.grid(padding=(0, 2))
    table.add_column(style="bold", no_wrap=True)
    for row in summary.list_design_data(result, units):
        table.add_row(*map(sanitize_text, row))
    stdout_console.print(table)


def _show_sections(result: Calculation, units: UnitFormatter) -> list[tables.ReportTable]:
    """Print the tables of each section of the results, and return them."""
    assumptions_suffix = f", {format_preliminary_reasons(result)}" if result.assumed_inputs else ""
    shown_tables = []
    for section in (GOVERNING_SECTION, *list_sections(result)):
        section_tables = (section.build_terminal_tables or section.build_tables)(result, units)
        if section_tables and section not in _UNRULED_SECTIONS:
            stdout_console.print()
            stdout_console.rule(Text(section.title), characters="-", style="dim", align="left")
        for table in section_tables:
            # The title of a table of loads ends with their unit, in parentheses.
            has_loads = section is GOVERNING_SECTION or table.title.endswith(")")
            _show_table(table, assumptions_suffix if has_loads else "")
        shown_tables += section_tables
    return shown_tables


def _show_legend(result: Calculation, shown_tables: list[tables.ReportTable]) -> None:
    load_level = summary.LOAD_LEVEL_LABELS[result.load_level].capitalize()
    stdout_console.print(f"\n{load_level}. A positive pressure acts toward the surface.")
    has_star = any(cell.governs for table in shown_tables for row in table.rows for cell in row)
    legend = {"*": "governs"} if has_star else {}
    for symbol, meaning in (legend | tables.build_flag_legend(shown_tables)).items():
        stdout_console.print(f"{symbol}  {meaning}")


def show_pressures(result: Calculation, si: bool) -> None:
    """Print the verdict, the design inputs, the load tables and the notices.

    Args:
        result: The calculation.
        si: Whether to print SI units.
    """
    units = UnitFormatter(si)
    verdict = result.site["tornado_design"]
    heading = Text.assemble("Tornado design: ", (verdict, VERDICT_STYLES[verdict]))
    stdout_console.print(heading, style="bold")
    verified_notices, notices = summary.partition_verified(summary.format_notices(result, units))
    print_dangers(notices)
    for notice in verified_notices:
        stdout_console.print(Text.assemble(("Verified. ", "bold"), sanitize_text(notice.text)))
    _show_summary(result, units)
    _show_legend(result, _show_sections(result, units))
    if result.enclosure and result.enclosure.glazing_protection:
        stdout_console.print(f"\n{result.enclosure.glazing_protection}")
    for text in result.not_covered:
        print_warning(f"Not covered. {units.add_si_units(text)}")
    print_other_notices(notices)
