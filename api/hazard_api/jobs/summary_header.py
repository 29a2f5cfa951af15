"""The `X-Hazard-Summary` header of `/v1/screen`."""

import json
from typing import Any

# Proxies commonly allow 4 kB for all of a response's headers.
MAX_HEADER_BYTES = 2500

_COUNT_KEYS = ("rows", "verdicts", "outlooks", "left_out")
_MAX_TEXT_CHARACTERS = 300


def format_summary_header(summary: dict[str, Any]) -> str:
    """Return a run's counts and notices as ASCII JSON of at most `MAX_HEADER_BYTES`.

    Args:
        summary: The result of `ScreenSummary.to_dict`, whose notices are the most severe first.

    Returns:
        The counts, with one of `notices` for each code. From the least important on, notices lose
        their `text` until the header fits, and are then only counted in `notices_omitted`.
    """
    notices_by_code: dict[str, dict[str, Any]] = {}
    for notice in sorted(summary["notices"], key=_get_rank):
        text = notice["text"]
        if len(text) > _MAX_TEXT_CHARACTERS:
            text = f"{text[: _MAX_TEXT_CHARACTERS - 3]}..."
        entry = {key: notice[key] for key in ("code", "level", "rows")} | {"text": text}
        notices_by_code.setdefault(notice["code"], entry)
    notices = list(notices_by_code.values())

    def serialize_header() -> str:
        content = {name: summary[name] for name in _COUNT_KEYS}
        content |= {"notices": notices, "notices_omitted": len(notices_by_code) - len(notices)}
        return json.dumps(content)

    for notice in reversed(notices):
        if len(serialize_header()) > MAX_HEADER_BYTES:
            del notice["text"]
    while len(serialize_header()) > MAX_HEADER_BYTES:
        notices.pop()
    return serialize_header()


def _get_rank(notice: dict[str, Any]) -> tuple[bool, bool]:
    """Rank a notice about a file above those about rows, which the rows themselves carry."""
    return notice["level"] == "info", notice["rows"] is not None
