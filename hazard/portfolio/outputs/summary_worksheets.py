"""The summary and worklist worksheets of an XLSX output, which are written after the last row."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from hazard.assessment.messages import DECIDING_INPUT_NAMES, OUTLOOK_NAMES, OUTLOOKS
from hazard.io.writers.workbook import write_table, write_text_cell
from hazard.portfolio.aggregation.completed_run import OUTLOOK_COLORS, CompletedRun
from hazard.portfolio.aggregation.overview import PortfolioOverview
from hazard.portfolio.aggregation.summary import SummaryNotice


class _EditableColumn(NamedTuple):
    tooltip: str
    choices: tuple[str, ...] = ()  # for a drop-down list


class _SummaryRow(NamedTuple):
    style: str  # a key of `_create_summary_formats`, or "" for none
    cells: list[Any]


_OFFICIAL_SPEED_TOOLTIP = "From ascehazardtool.org, in mph, for this location and risk category"
_EDITABLE_COLUMNS = {
    "latitude": _EditableColumn("In degrees. Empty if the row's locations conflict."),
    "longitude": _EditableColumn("In degrees, negative in the west."),
    "risk_category": _EditableColumn(
        "A range remains a range until you select one risk category.", ("I", "II", "III", "IV")
    ),
    "official_vt_mph": _EditableColumn(f"{_OFFICIAL_SPEED_TOOLTIP}, and for the Ae in this row."),
    "official_v_mph": _EditableColumn(f"{_OFFICIAL_SPEED_TOOLTIP}."),
    "ae_ft2": _EditableColumn("The effective plan area in ft²: the footprint's convex hull."),
    "exposure": _EditableColumn("The most severe exposure category at the site.", ("B", "C", "D")),
}
_WORKLIST_COLUMN_WIDTHS = {"rank": 8, "row": 8, "name": 44, "site_county": 26, "next_step": 32}
_WORKLIST_INSTRUCTIONS = (
    "The worklist has the first sheet's rows to confirm, in order of priority. Fill in its shaded cells, save, "
    "and screen this workbook again with worklist as the sheet to read."
)
_SUMMARY_COLUMN_COUNT = 8
_LINE_CHARACTERS = 125  # of a paragraph that is merged across the summary's columns
_LINE_HEIGHT_POINTS = 15
_MAX_GROUP_NAME_CHARACTERS = 255
_BLANK_ROW = _SummaryRow("", [])


def add_worklist(workbook: Any, overview: PortfolioOverview) -> None:
    """Add the rows to confirm to an XlsxWriter workbook, and shade the cells to fill in."""
    worksheet = workbook.add_worksheet("worklist")
    table = overview.pop_worklist()
    shaded_format = workbook.add_format({"bg_color": "#fff6d6"})
    for column, name in enumerate(table.column_names):
        cell_format = (
            workbook.add_format({"num_format": "0%"}) if name == "chance_required" else None
        )
        width = _WORKLIST_COLUMN_WIDTHS.get(name, max(len(name) + 4, 12))
        worksheet.set_column(column, column, width, cell_format)
        if name in _EDITABLE_COLUMNS and len(table):
            cell_range = (1, column, len(table), column)
            worksheet.data_validation(*cell_range, _build_validation(_EDITABLE_COLUMNS[name]))
            condition = {"type": "blanks"}
            if name == "risk_category":  # a range, such as "II to IV"
                condition = {"type": "text", "criteria": "containing", "value": " to "}
            worksheet.conditional_format(*cell_range, condition | {"format": shaded_format})
    write_table(workbook, worksheet, table.column_names, table.to_batches(10_000))
    worksheet.freeze_panes(1, 3)


def _build_validation(column: _EditableColumn) -> dict[str, Any]:
    validation: dict[str, Any] = {"validate": "any"}
    if column.choices:
        validation = {"validate": "list", "source": list(column.choices)}
    return validation | {"input_message": column.tooltip, "show_error": False}


def add_summary(workbook: Any, outcome: CompletedRun) -> None:
    """Add the counts and the notices of a run to an XlsxWriter workbook."""
    worksheet = workbook.add_worksheet("summary")
    worksheet.hide_gridlines(2)
    worksheet.fit_to_pages(1, 0)
    worksheet.set_column(0, 0, 40)
    last_column = _SUMMARY_COLUMN_COUNT - 1
    worksheet.set_column(1, last_column, 13, workbook.add_format({"num_format": "#,##0"}))
    formats = _create_summary_formats(workbook)
    for row, (style, cells) in enumerate(_iter_summary_rows(outcome)):
        if style == "paragraph":
            line_count = 1 + len(cells[0]) // _LINE_CHARACTERS
            worksheet.set_row(row, _LINE_HEIGHT_POINTS * line_count)
            worksheet.merge_range(row, 0, row, last_column, "", formats[style])
        for column, value in enumerate(cells):
            if isinstance(value, str):
                cell_format = formats.get("number header" if column else style)
                write_text_cell(worksheet, row, column, value, cell_format)
            else:
                cell_format = formats["percent"] if type(value) is float else None
                worksheet.write_number(row, column, value, cell_format)


def _create_summary_formats(workbook: Any) -> dict[str, Any]:
    header_style = {"bold": True, "bottom": 1}
    formats = {
        "title": workbook.add_format({"bold": True, "font_size": 14}),
        "header": workbook.add_format(header_style),
        "number header": workbook.add_format(header_style | {"align": "right"}),
        "paragraph": workbook.add_format({"text_wrap": True, "valign": "top"}),
        "percent": workbook.add_format({"num_format": "0.0%"}),
    }
    for likelihood, color in OUTLOOK_COLORS.items():
        formats[likelihood] = workbook.add_format({"left": 5, "left_color": color, "indent": 1})
    return formats


def _iter_summary_rows(outcome: CompletedRun) -> Iterator[_SummaryRow]:
    summary = outcome.summary
    yield _SummaryRow("title", ["Tornado screening per ASCE 7-22 Section 32.5.2"])
    sentences = (
        f"{outcome.title}.",
        outcome.filter_note,
        outcome.top_note,
        outcome.defaults_note,
        outcome.data_note,
    )
    yield _SummaryRow("paragraph", [" ".join(filter(None, sentences))])
    yield _SummaryRow("paragraph", [outcome.caveat])
    for notice in summary.notices:
        if notice.level == "danger":
            yield _SummaryRow("paragraph", [f"Danger. {_format_notice(notice)}"])
    for file_notice in outcome.file_notices:
        if file_notice.level == "check":
            yield _SummaryRow("paragraph", [f"Check. {file_notice.text}"])

    yield _BLANK_ROW
    yield _SummaryRow("header", ["Is tornado design required?", "Rows", "Percent"])
    for likelihood, count in summary.outlooks.items():
        yield _SummaryRow(likelihood, [OUTLOOK_NAMES[likelihood], count, count / summary.rows])
    yield _SummaryRow("", ["All", summary.rows])

    if outcome.overview.settled_by:
        yield _BLANK_ROW
        yield _SummaryRow("header", ["Input that would resolve the most rows", "Rows"])
        for name, count in outcome.overview.settled_by.most_common():
            step = DECIDING_INPUT_NAMES[name]
            yield _SummaryRow("", [step[0].upper() + step[1:], count])
        yield _SummaryRow("paragraph", [_WORKLIST_INSTRUCTIONS])
    if summary.problems:
        yield _BLANK_ROW
        yield _SummaryRow("header", ["Rows with no result", "Rows"])
        for cause, count in summary.problems.items():
            yield _SummaryRow("", [cause, count])
    if summary.groups:
        yield _BLANK_ROW
        labels = [OUTLOOK_NAMES[likelihood] for likelihood in OUTLOOKS]
        yield _SummaryRow("header", [f"By {outcome.selection.grouped_by}", "Rows", *labels])
        for group in summary.groups:
            name = group["name"][:_MAX_GROUP_NAME_CHARACTERS]
            yield _SummaryRow("", [name, group["rows"], *group["outlooks"].values()])
    other_notices = [notice for notice in summary.notices if notice.level != "danger"]
    if other_notices:
        yield _BLANK_ROW
        yield _SummaryRow("header", ["Notices"])
        for notice in other_notices:
            yield _SummaryRow("paragraph", [_format_notice(notice)])


def _format_notice(notice: SummaryNotice) -> str:
    return f"{notice.text} Rows: {notice.rows:,}." if notice.rows else notice.text
