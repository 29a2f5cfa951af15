"""Build the list of values that the engineer of record must check against the standard."""

from collections.abc import Iterator
from typing import NamedTuple, get_args

from hazard.asce7.coefficient import SourceConfidence
from hazard.notices.building import STEPPED_ROOF
from hazard.notices.loads import SHELTER_ESTIMATE
from hazard.reports.calculation import summary
from hazard.reports.calculation.structures import split_structures
from hazard.reports.calculation.tables import (
    CONFIDENCE_LABELS,
    ReportTable,
    build_cells,
    capitalize_first,
    group_pairs,
)
from hazard.reports.calculation.unit_formatter import UnitFormatter
from hazard.results import Calculation, LoadCase, Traced

CHECKLIST_TITLE = "Values to check against the standard"


class _ChecklistItem(NamedTuple):
    subject: str
    text: str
    status: str


_NOT_REVIEWED = "Not reviewed"
_TO_CONFIRM = "To confirm"
_GENERAL_ITEMS = (
    _ChecklistItem(
        "Errata",
        "ASCE has published errata to ASCE 7-22, reportedly including Fig. 30.4-1. They were not "
        "available for this calculation.",
        _NOT_REVIEWED,
    ),
    _ChecklistItem(
        "All coefficients",
        "They come from secondary sources. Those that are listed below have the least support.",
        _TO_CONFIRM,
    ),
    _ChecklistItem(
        "Design data",
        "The items that IBC Section 1603.1.4 requires on the construction documents.",
        CONFIDENCE_LABELS["unconfirmed"],
    ),
)
_ITEMS_BY_NOTICE_CODE = {
    STEPPED_ROOF.code: _ChecklistItem(
        "Stepped roofs",
        "Fig. 30.3-3 was not available. The zones of a lower roof are conservative for each "
        "interpretation of it.",
        _NOT_REVIEWED,
    ),
    SHELTER_ESTIMATE.code: _ChecklistItem(
        "Shelter loads",
        "ICC 500 was not available. Its values come from secondary sources.",
        _NOT_REVIEWED,
    ),
}


def _list_loads(result: Calculation) -> list[Traced | LoadCase]:
    loads: list[Traced | LoadCase] = []
    for _, structure_result in split_structures(result):
        loads += [*structure_result.rows, *structure_result.forces, *structure_result.load_cases]
    loads += result.base_reactions
    if result.envelope:
        loads += [*result.envelope.rows, *result.envelope.load_cases]
    if result.comparison:
        loads += result.comparison.values
    return loads


def _collect_flagged_values(loads: list[Traced | LoadCase]) -> dict[tuple[str, str], list[float]]:
    """Return the values of each low-confidence factor in the traces, by symbol and source."""
    return group_pairs(
        ((factor.symbol, factor.source), factor.value)
        for load in loads
        if isinstance(load, Traced) and load.marks
        for trace in load.working.values()
        for factor in trace.factors
        if factor.mark and not factor.unit
    )


def _decode_mark(mark: str, values: dict[tuple[str, str], list[float]]) -> _ChecklistItem:
    """Decode an entry of `marks`, whose format is `[confidence] symbol: source`, and add its value."""
    confidence, _, description = mark.removeprefix("[").partition("] ")
    symbol, _, source = description.partition(": ")
    text = capitalize_first(source)
    if factors := values.get((symbol, source)):
        text += f" ({summary.format_range(factors).replace('-', '−')})"
    return _ChecklistItem(symbol, text, CONFIDENCE_LABELS[confidence])


def _iter_zone_items(result: Calculation) -> Iterator[_ChecklistItem]:
    for confidence in get_args(SourceConfidence):
        zones_by_figure = group_pairs(
            (zone.figure, f"{zone.surface} {zone.zone}")
            for zone in result.zones
            if zone.occurs and zone.mark == confidence
        )
        for figure, zone_names in zones_by_figure.items():
            text = f"Fig. {figure}: {', '.join(dict.fromkeys(zone_names))}"
            yield _ChecklistItem("Zone layout", text, CONFIDENCE_LABELS[confidence])


def _list_low_confidence_items(result: Calculation) -> list[_ChecklistItem]:
    """List every single-source or unconfirmed value, with one item per subject and confidence."""
    loads = _list_loads(result)
    marks = [mark for load in loads for mark in load.marks]
    items = list(_iter_zone_items(result))
    if shelter := result.shelter:
        marks += shelter.marks
        confidences = {
            "Shelter roof live load": {shelter.roof_live_load_mark},
            "Shelter combinations": {combination.mark for combination in shelter.combinations},
        }
        items += [
            _ChecklistItem(subject, "ICC 500", CONFIDENCE_LABELS[confidence])
            for subject, subject_confidences in confidences.items()
            for confidence in subject_confidences
            if confidence
        ]
    values = _collect_flagged_values(loads)
    items += [_decode_mark(mark, values) for mark in set(marks)]
    texts_by_subject = group_pairs(
        ((item.subject, item.status), item.text) for item in sorted(items)
    )
    return [
        _ChecklistItem(subject, "\n".join(texts), status)
        for (subject, status), texts in texts_by_subject.items()
    ]


def _iter_project_items(result: Calculation) -> Iterator[_ChecklistItem]:
    """Yield what depends on the project and its jurisdiction, and changes no load."""
    if summary.has_supplied_speed(result) and not summary.get_speed_citation(result):
        yield _ChecklistItem("Supplied speeds", "Their source is not cited.", _TO_CONFIRM)
    for label, text in summary.list_code_notes(result):
        yield _ChecklistItem(label, text, _TO_CONFIRM)
    for notice in result.notices:
        if subject := summary.CHECKLIST_NOTICE_SUBJECTS.get(notice.code):
            yield _ChecklistItem(subject, notice.text, _TO_CONFIRM)


def build_checklist_tables(result: Calculation, units: UnitFormatter) -> list[ReportTable]:
    """Build the one table of unreviewed sources, low-confidence values and code questions."""
    notice_codes = {notice.code for notice in result.notices}
    items = [
        *_GENERAL_ITEMS,
        *(item for code, item in _ITEMS_BY_NOTICE_CODE.items() if code in notice_codes),
        *_list_low_confidence_items(result),
        *_iter_project_items(result),
    ]
    rows = [build_cells(item.subject, units.add_si_units(item.text), item.status) for item in items]
    return [
        ReportTable(CHECKLIST_TITLE, ["Item", "Source (value used), or remark", "Status"], rows, 3)
    ]
