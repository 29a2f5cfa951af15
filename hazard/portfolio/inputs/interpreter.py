"""Tell the file readers which rows, worksheets, layers and JSON lists hold a portfolio's sites."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from copy import copy
from typing import Any, override

from hazard.errors import InputError
from hazard.io import value_parsing
from hazard.io.dataset import Dataset
from hazard.io.header import HEADER_SEARCH_ROW_COUNT, Header
from hazard.io.input_file import AnyWorkbook, InputFile, TableInterpreter, WorksheetSelection
from hazard.notices import column as column_notices
from hazard.notices import files as files_notices
from hazard.portfolio.column_detection.name_matching import (
    LOCATION_ROLES,
    flatten_column_choices,
    infer_roles,
)
from hazard.portfolio.column_detection.preamble import find_preamble_location
from hazard.portfolio.inputs.cover_sheets import (
    WorksheetPreview,
    collect_cover_rows,
    is_reference_name,
)
from hazard.portfolio.inputs.header_detection import detect_header
from hazard.portfolio.inputs.parts import create_part
from hazard.portfolio.options import ScreeningOptions
from hazard.site.geocoding.states import parse_state_code
from hazard.site.geocoding.zip_codes import parse_zip_code
from hazard.text import quote_value
lazy from hazard.io.readers.workbook import convert_rows_to_text, find_worksheet_header

_DERIVED_WORKSHEETS = ("summary", "worklist")  # in our output, they repeat the rows of "screened"
_LOCATION_COMPONENT_ROLES = {*LOCATION_ROLES, "lon", "y", "state"}
_COORDINATE_ROLES = {"lat", "x", "footprint"}
_LOCALITY_ROLES = {*LOCATION_ROLES} - {"address"}  # an address column may hold only streets
_MAX_COVER_SHEETS = 5
_MAX_COVER_VALUES = 5_000
_CODE_PARSERS: dict[str, Callable[[str], object]] = {
    "risk_category": value_parsing.parse_risk_range,
    "exposure": value_parsing.parse_exposure,
    "essential": value_parsing.parse_yes_no,
    "storeys": value_parsing.parse_story_count,
    "state": parse_state_code,
    "zip": parse_zip_code,
}


class PortfolioInterpreter(TableInterpreter):
    """Interprets tables by the known column names, and by those in the `columns` option."""

    def __init__(self, options: ScreeningOptions) -> None:
        self._options = options
        self._user_column_names = flatten_column_choices(*options.columns.values())

    @override
    def find_header(
        self, rows: Sequence[Sequence[str]], merged_rows: Collection[tuple[int, int]] = ()
    ) -> Header:
        return detect_header(rows, self._user_column_names, merged_rows)

    @override
    def select_worksheets(self, workbook: AnyWorkbook, source: InputFile) -> WorksheetSelection:
        all_names = workbook.sheet_names
        is_previous_output = "screened" in all_names and "worklist" in all_names
        candidates = all_names
        if is_previous_output and (source.should_read_all(all_names) or not source.layer):
            candidates = [name for name in all_names if name not in _DERIVED_WORKSHEETS]
        visible_names = [name for name in workbook.visible_sheet_names if name in candidates]
        if source.should_read_all(candidates):
            return self._select_all_worksheets(workbook, visible_names or candidates)
        if not source.layer and len(candidates) > 1:
            hidden_names = [name for name in candidates if name not in visible_names]
            candidates = (
                self._find_site_worksheets(workbook, visible_names, hidden_names)
                or visible_names
                or candidates
            )
        names = source.select_layers(candidates, "sheet")
        if source.layer or len(all_names) == 1:
            return WorksheetSelection(names, [])
        notice = (
            column_notices.WORKLIST_NOT_READ if is_previous_output else files_notices.SHEET_CHOSEN
        )
        return WorksheetSelection(names, [notice.fill_placeholders(name=quote_value(names[0]))])

    @override
    def has_locations(self, dataset: Dataset) -> bool:
        if dataset.geometry_name:
            return True
        options = copy(self._options)  # `dataclasses.replace` would parse the options again
        options.explaining = True  # so that missing columns raise no error
        # A column that the user named may be in another layer or file.
        column_mapping = create_part(dataset, options, self._user_column_names).column_mapping
        return bool(
            column_mapping.preamble_location or column_mapping.columns.keys() & LOCATION_ROLES
        )

    @override
    def is_location_column(self, name: str) -> bool:
        return bool(infer_roles([name]) & _LOCATION_COMPONENT_ROLES)

    @override
    def is_location_record(self, record: Mapping[str, Any], flat_record: Mapping[str, Any]) -> bool:
        if infer_roles(record) & _COORDINATE_ROLES:
            return True
        return not infer_roles(flat_record).isdisjoint(LOCATION_ROLES)

    @override
    def should_keep_codes(self, name: str, domain: Mapping[str, str]) -> bool:
        # For example, the exposure C may have the description "Open terrain".
        for role in infer_roles([name]) & _CODE_PARSERS.keys():
            parse = _CODE_PARSERS[role]
            if _can_parse_all(parse, domain) and not _can_parse_all(parse, domain.values()):
                return True
        return False

    @override
    def find_cover_rows(
        self,
        workbook: AnyWorkbook,
        sheet_name: str,
        header: Header,
        preamble: Sequence[Sequence[str]],
    ) -> list[Sequence[str]]:
        roles = infer_roles(header.cells)
        has_localities = header.has_location_values or roles & _LOCALITY_ROLES
        if not roles or has_localities or len(workbook.visible_sheet_names) == 1:
            return []
        if is_reference_name(sheet_name) or find_preamble_location(preamble):
            return []
        names = _list_possible_covers(workbook, workbook.visible_sheet_names)
        return collect_cover_rows(self._load_previews(workbook, names))

    def _select_all_worksheets(self, workbook: AnyWorkbook, names: list[str]) -> WorksheetSelection:
        """Select every worksheet but the covers."""
        previews = self._load_previews(workbook, _list_possible_covers(workbook, names))
        cover_names = [preview.name for preview in previews if preview.is_cover]
        if len(cover_names) in (0, len(names)):
            return WorksheetSelection(names, [])
        notice = files_notices.LAYERS_LEFT_OUT.fill_placeholders(
            names=", ".join(map(quote_value, cover_names))
        )
        return WorksheetSelection([name for name in names if name not in cover_names], [notice])

    def _find_site_worksheets(
        self, workbook: AnyWorkbook, visible_names: list[str], hidden_names: list[str]
    ) -> list[str]:
        """Return the worksheets with the strongest evidence that they list the sites."""
        previews = self._load_previews(workbook, visible_names)
        schedules = [preview for preview in previews if preview.is_schedule]
        if located_names := _list_located_names(schedules):
            return located_names
        schedule_names = [preview.name for preview in schedules]
        if schedules and find_preamble_location(collect_cover_rows(previews)):
            return schedule_names
        if not schedules and (located_names := _list_located_names(previews)):
            return located_names
        return _list_located_names(self._load_previews(workbook, hidden_names)) or schedule_names

    def _load_previews(self, workbook: AnyWorkbook, names: list[str]) -> list[WorksheetPreview]:
        previews = []
        for name in names:
            worksheet = workbook.load_sheet_values(name, HEADER_SEARCH_ROW_COUNT + 1)
            header = find_worksheet_header(worksheet, self)
            previews.append(WorksheetPreview(name, convert_rows_to_text(worksheet.rows), header))
        return previews


def _list_possible_covers(workbook: AnyWorkbook, names: list[str]) -> list[str]:
    """Return the first worksheets, without those that are too large to load twice."""
    return [
        name
        for name in names[:_MAX_COVER_SHEETS]
        if workbook.count_values(name) <= _MAX_COVER_VALUES
    ]


def _list_located_names(previews: list[WorksheetPreview]) -> list[str]:
    return [
        preview.name
        for preview in previews
        if preview.header.has_locations and preview.has_data_rows
    ]


def _can_parse_all(parse: Callable[[str], object], texts: Iterable[str]) -> bool:
    try:
        return all(parse(text) is not None for text in texts)
    except InputError:
        return False
