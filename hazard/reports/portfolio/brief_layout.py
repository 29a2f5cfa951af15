"""Select the notices that the brief prints, and budget the space on its one page."""

import math
from dataclasses import dataclass

from hazard.notices.notice import NOTICE_LEVELS, Notice
from hazard.portfolio.aggregation.completed_run import CompletedRun
from hazard.portfolio.file_notices import is_truncation

_MAX_BUILDINGS = 10
_MIN_BUILDINGS = 5
_MAX_GROUPS = 12
_MIN_GROUPS = 6
# Heights in CSS pixels, which must match brief.css.
_NOTICE_LINE_PX = 12.5
_NOTICE_SPACING_PX = 5
_BUILDING_PX = 28
_GROUP_PX = 14
_LINE_CHARACTERS = 130
_MAX_NOTICE_LINES = 3
_LABELS = {"danger": "Danger", "check": "Check", "info": "Note"}


@dataclass(frozen=True)
class BriefNotice:
    """A notice as the brief prints it, after a bold `label`."""

    level: str
    label: str
    text: str

    @property
    def line_count(self) -> int:
        """The number of lines reserved for it. The template clips any others."""
        character_count = len(f"{self.label}. {self.text}")
        return min(math.ceil(character_count / _LINE_CHARACTERS), _MAX_NOTICE_LINES)

    @property
    def height_px(self) -> float:
        """Its height, including the spacing below it."""
        return self.line_count * _NOTICE_LINE_PX + _NOTICE_SPACING_PX


@dataclass(frozen=True)
class BriefLayout:
    """The notices to print, and the numbers of groups and buildings that fit beside them."""

    notices: list[BriefNotice]
    group_count: int
    building_count: int


def compute_brief_layout(run: CompletedRun) -> BriefLayout:
    """Fit the notices on the page, by listing fewer groups and then fewer buildings.

    Those that still do not fit are named in a last notice.
    """
    groups_px = (_MAX_GROUPS - _MIN_GROUPS) * _GROUP_PX
    available_px = groups_px + (_MAX_BUILDINGS - _MIN_BUILDINGS) * _BUILDING_PX
    printed = _rank_notices(run)
    omitted: list[Notice] = []
    notices = _format_notices(printed, omitted)
    while _sum_heights(notices) > available_px:
        omitted.insert(0, printed.pop())
        notices = _format_notices(printed, omitted)
    height_px = _sum_heights(notices)
    return BriefLayout(
        notices,
        group_count=max(_MAX_GROUPS - math.ceil(height_px / _GROUP_PX), _MIN_GROUPS),
        building_count=_MAX_BUILDINGS - math.ceil(max(height_px - groups_px, 0) / _BUILDING_PX),
    )


def _rank_notices(run: CompletedRun) -> list[Notice]:
    """Return one notice for each code, in descending order of importance."""
    file_notices = run.file_notices
    run_notices = run.summary.notices
    candidates = [
        *(notice for notice in file_notices if notice.level != "info"),
        *(notice for notice in run_notices if notice.level == "danger"),
        *(notice for notice in run_notices if notice.level == "check" and notice.rows is None),
        *file_notices,
    ]
    by_code: dict[str, Notice] = {}
    for notice in candidates:
        by_code.setdefault(notice.code, notice)
    return list(by_code.values())


def _format_notices(printed: list[Notice], omitted: list[Notice]) -> list[BriefNotice]:
    def get_sort_key(notice: Notice) -> tuple[bool, int]:
        return not is_truncation(notice), -NOTICE_LEVELS.index(notice.level)

    notices = []
    for notice in sorted(printed, key=get_sort_key):
        text = notice.text
        if row_count := getattr(notice, "rows", None):
            text = f"{row_count:,} {'row' if row_count == 1 else 'rows'}: {text}"
        notices.append(BriefNotice(notice.level, _LABELS[notice.level], text))
    if omitted:
        level = max((notice.level for notice in omitted), key=NOTICE_LEVELS.index)
        names = "; ".join(notice.code.replace("_", " ") for notice in omitted)
        notices.append(BriefNotice(level, f"{len(omitted)} more in the full report", f"{names}."))
    return notices


def _sum_heights(notices: list[BriefNotice]) -> float:
    return sum(notice.height_px for notice in notices)
