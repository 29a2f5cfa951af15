"""Select the notices about input files that each output carries."""

from collections.abc import Iterable, Sequence

from hazard.io.dataset import Dataset
from hazard.notices.files import TRUNCATION_CODES
from hazard.notices.notice import Notice, sort_by_severity

_MAX_TITLE_CHARACTERS = 80  # so that a long name cannot push a notice's text off the brief


def summarize_file_notices(datasets: Iterable[Dataset]) -> list[Notice]:
    """Return one notice for each code, which names its first input and counts the others.

    Notices of truncation come first, and then the most severe.
    """
    first_notices: dict[str, Notice] = {}
    titles: dict[str, dict[str, None]] = {}
    for dataset in datasets:
        for notice in dataset.notices:
            first_notices.setdefault(notice.code, notice)
            titles.setdefault(notice.code, {})[dataset.display_name] = None
    summaries = []
    for code, notice in first_notices.items():
        title, *other_titles = titles[code]
        title = _shorten_title(title)
        if other_titles:
            title = f"{title} (and {len(other_titles):,} more)"
        summaries.append(notice.prefix_text(title))
    return sorted(sort_by_severity(summaries), key=lambda notice: not is_truncation(notice))


def select_row_notices(dataset: Dataset, file_notices: Sequence[Notice]) -> list[Notice]:
    """Return the notices for every row of `dataset`, for a reader who has only the rows.

    Args:
        dataset: One input of a run.
        file_notices: The run's notices, from `summarize_file_notices`.

    Returns:
        The input's `check` and `danger` notices, and the truncation of any other input.
    """
    title = _shorten_title(dataset.display_name)
    notices = [notice.prefix_text(title) for notice in dataset.notices if notice.level != "info"]
    codes = {notice.code for notice in notices}
    return notices + [
        notice for notice in file_notices if is_truncation(notice) and notice.code not in codes
    ]


def is_truncation(notice: Notice) -> bool:
    """Return whether `notice` says that an input lacks rows."""
    return notice.code in TRUNCATION_CODES


def _shorten_title(title: str) -> str:
    if len(title) <= _MAX_TITLE_CHARACTERS:
        return title
    return f"...{title[3 - _MAX_TITLE_CHARACTERS :]}"
